//! Runs the Rust examples in the manual as doctests.

macro_rules! pages {
    ($($module:ident: $file:literal,)*) => {$(
        #[doc = include_str!(concat!("../../", $file))]
        mod $module {}
    )*};
}

pages! {
    ceb: "docs/ceb.md",
    express_x: "docs/express-x.md",
    getting_started: "docs/getting-started.md",
    json: "docs/json.md",
    longforms: "docs/longforms.md",
    part21: "docs/part21.md",
    rust_types: "docs/rust-types.md",
    schema_site: "docs/schema-site.md",
    server: "docs/server.md",
    validation: "docs/validation.md",
    working_form: "docs/working-form.md",
}
