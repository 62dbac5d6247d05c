//! The compiler's options, and what it can be asked to do.

use std::path::{Path, PathBuf};

use express_dictionary::Dictionary;

use crate::finding::Finding;
use crate::pipeline::{Choices, Pipeline};
use crate::session::{Input, Session};
use crate::{Check, Compilation, Error, Limits, Longform, MappingCompilation};

/// Compiles, checks, converts and formats EXPRESS schemas.
///
/// ```no_run
/// use express_codegen::{Colour, Compiler};
///
/// let compilation = Compiler::new().search_path("modules").compile_file("shortform.exp");
/// eprint!("{}", compilation.render(Colour::Plain));
/// let dictionary = compilation.into_dictionary()?;
/// # Ok::<(), express_codegen::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Compiler {
    choices: Choices,
    strict: bool,
    limits: Limits,
}

impl Compiler {
    /// A compiler with no search path and the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a folder whose `.exp` files, at any depth, hold schemas that others may interface.
    pub fn search_path(mut self, folder: impl AsRef<Path>) -> Self {
        self.choices.search_paths.push(folder.as_ref().to_owned());
        self
    }

    /// Names the schema to compile. Otherwise it is the file's last that no other there interfaces.
    pub fn root(mut self, schema: impl Into<String>) -> Self {
        self.choices.root = Some(schema.into());
        self
    }

    /// Gives the result this schema name, also in its strings, in place of the root's.
    pub fn rename(mut self, schema: impl Into<String>) -> Self {
        self.choices.rename = Some(schema.into());
        self
    }

    /// Turns warnings into errors.
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Replaces the default limits.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Compiles a file in UTF-8, UTF-16 or Latin-1.
    pub fn compile_file(&self, path: impl AsRef<Path>) -> Compilation {
        self.compile(Input::file(&path))
    }

    /// Compiles a text. `file_name` is what findings call it.
    pub fn compile_text(&self, file_name: impl AsRef<Path>, text: &str) -> Compilation {
        self.compile(Input::text(&file_name, text))
    }

    /// Compiles a `SCHEMA_VIEW` or a `SCHEMA_MAP` (ISO 10303-14).
    ///
    /// With a `source`, it is compiled for that schema, whichever it names. Any other schema is looked
    /// for in the file, and on the search paths or, if there are none, beside the file.
    pub fn mapping_file(
        &self,
        path: impl AsRef<Path>,
        source: Option<&Dictionary>,
    ) -> MappingCompilation {
        self.mapping(Input::file(&path), source)
    }

    /// Does to a text what [`mapping_file`](Self::mapping_file) does to a file.
    ///
    /// ```
    /// let shop = express_codegen::compile_str("SCHEMA shop; ENTITY tool; name : STRING; END_ENTITY; END_SCHEMA;")?;
    /// let text = "SCHEMA_VIEW lists; REFERENCE FROM shop;
    ///     VIEW names; FROM t : tool; RETURN t.name; END_VIEW; END_SCHEMA_VIEW;";
    /// let compilation = express_codegen::Compiler::new().mapping_text("lists.exx", text, Some(&shop));
    /// assert_eq!(compilation.into_mapping()?.schema.name, "lists");
    /// # Ok::<(), express_codegen::Error>(())
    /// ```
    pub fn mapping_text(
        &self,
        file_name: impl AsRef<Path>,
        text: &str,
        source: Option<&Dictionary>,
    ) -> MappingCompilation {
        self.mapping(Input::text(&file_name, text), source)
    }

    /// Compiles every schema of a file, or only the [`root`](Self::root) if one is named.
    pub fn check_file(&self, path: impl AsRef<Path>) -> Check {
        self.check(Input::file(&path))
    }

    /// Does to a text what [`check_file`](Self::check_file) does to a file.
    pub fn check_text(&self, file_name: impl AsRef<Path>, text: &str) -> Check {
        self.check(Input::text(&file_name, text))
    }

    /// Converts a shortform to a longform in edition 1 of EXPRESS (ISO 10303-11, annex G).
    pub fn longform_file(&self, path: impl AsRef<Path>) -> Longform {
        self.longform(Input::file(&path))
    }

    /// Does to a text what [`longform_file`](Self::longform_file) does to a file.
    ///
    /// ```
    /// let longform = express_codegen::Compiler::new().longform_text(
    ///     "lights.exp",
    ///     "SCHEMA base; TYPE state = EXTENSIBLE ENUMERATION OF (off); END_TYPE; END_SCHEMA;
    ///      SCHEMA lights; USE FROM base;
    ///        TYPE glow = ENUMERATION BASED_ON state WITH (dim); END_TYPE;
    ///      END_SCHEMA;",
    /// );
    /// assert!(longform.into_text()?.contains("TYPE state = ENUMERATION OF (off, dim);"));
    /// # Ok::<(), express_codegen::Error>(())
    /// ```
    pub fn longform_text(&self, file_name: impl AsRef<Path>, text: &str) -> Longform {
        self.longform(Input::text(&file_name, text))
    }

    /// The text of a file in the printer's layout, with its remarks. The file is not changed.
    ///
    /// # Errors
    ///
    /// The file cannot be read or has a syntax fault. Names are not checked.
    pub fn format_file(&self, path: impl AsRef<Path>) -> Result<String, Error> {
        self.format(Input::file(&path))
    }

    /// Does to a text what [`format_file`](Self::format_file) does to a file.
    ///
    /// ```
    /// let text = express_codegen::Compiler::new().format_text("a.exp", "schema a;end_schema;")?;
    /// assert_eq!(text, "SCHEMA a;\n\nEND_SCHEMA;\n");
    /// # Ok::<(), express_codegen::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The text has a syntax fault.
    pub fn format_text(&self, file_name: impl AsRef<Path>, text: &str) -> Result<String, Error> {
        self.format(Input::text(&file_name, text))
    }

    /// Parses files and does nothing more: the yardstick of the benchmarks. Counts the schemas.
    #[doc(hidden)]
    pub fn parse_files(&self, paths: &[PathBuf]) -> usize {
        self.limits.on_own_stack(|| {
            let mut session = Session::default();
            let parse = |path: &PathBuf| {
                session.read(path).map_or(0, |text| session.parse(path, &text).len())
            };
            paths.iter().map(parse).sum()
        })
    }

    fn compile(&self, input: Input) -> Compilation {
        let outcome = self.run(input, |pipeline| pipeline.dictionary());
        Compilation {
            dictionary: outcome.product,
            findings: outcome.findings,
            inputs: outcome.inputs,
        }
    }

    fn mapping(&self, input: Input, source: Option<&Dictionary>) -> MappingCompilation {
        let Outcome { product, findings, inputs } =
            self.run(input, |pipeline| pipeline.mapping(source));
        MappingCompilation { mapping: product, findings, inputs }
    }

    fn check(&self, input: Input) -> Check {
        let outcome = self.run(input, |pipeline| Some(pipeline.summaries()));
        Check { schemas: outcome.product.unwrap_or_default(), findings: outcome.findings }
    }

    fn longform(&self, input: Input) -> Longform {
        let outcome = self.run(input, |pipeline| pipeline.longform());
        Longform { text: outcome.product, findings: outcome.findings }
    }

    fn format(&self, input: Input) -> Result<String, Error> {
        self.limits.on_own_stack(|| {
            let mut session = Session { limits: self.limits, ..Session::default() };
            let formatted = crate::format::format(input, &mut session);
            formatted.ok_or_else(|| Error::new(session.findings.finish(&session.sources, false)))
        })
    }

    fn run<T: Send>(
        &self,
        input: Input,
        goal: impl Fn(&mut Pipeline) -> Option<T> + Sync,
    ) -> Outcome<T> {
        self.limits.on_own_stack(|| {
            let mut session = Session { limits: self.limits, ..Session::default() };
            let mut inputs = Vec::from_iter(input.text.is_none().then(|| input.path.to_owned()));
            let product =
                Pipeline::start(&self.choices, input, &mut session).and_then(|mut pipeline| {
                    let product = goal(&mut pipeline);
                    inputs.append(&mut pipeline.library.inputs);
                    product
                });
            let findings = session.findings.finish(&session.sources, self.strict);
            Outcome {
                product: product.filter(|_| !findings.iter().any(Finding::is_error)),
                findings,
                inputs,
            }
        })
    }
}

struct Outcome<T> {
    product: Option<T>,
    findings: Vec<Finding>,
    inputs: Vec<PathBuf>,
}
