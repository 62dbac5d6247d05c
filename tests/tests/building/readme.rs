//! The README's program builds and runs as it stands.

use expressway_tests::{examples, file};

use super::*;

/// As much of a product schema as the program uses.
const SCHEMA: &str = "SCHEMA products;
    ENTITY product; name : STRING; END_ENTITY;
    ENTITY version; of_product : product; END_ENTITY;
    ENTITY product_definition; formation : version; END_ENTITY;
    END_SCHEMA;";

#[test]
fn it_prints_each_product() {
    let package = Package::new("readme", "");
    for (path, text) in ["build.rs", "src/main.rs"].into_iter().zip(examples("README.md", "rust")) {
        package.write(path, &text);
    }
    package.write("schemas/ap242.exp", SCHEMA);
    let records = "#1=PRODUCT('bracket'); #2=VERSION(#1); #3=PRODUCT_DEFINITION(#2);";
    package.write("part.stp", &file("products", records));
    assert_eq!(package.succeed(&["run"]).0, "bracket\n");
}
