//! Compiles EXPRESS (ISO 10303-11) text to a dictionary, and a dictionary to Rust.
//!
//! ```
//! let dictionary = express_codegen::compile_str(
//!     "SCHEMA shop; ENTITY tool; name : STRING; END_ENTITY; END_SCHEMA;",
//! )?;
//! assert!(dictionary.entity_named("tool").is_some());
//! # Ok::<(), express_codegen::Error>(())
//! ```
//!
//! A [`Compiler`] reads files, follows `USE` and `REFERENCE` into search paths, and keeps warnings.

mod builtin;
mod compilation;
mod compiler;
mod finding;
mod format;
mod graph;
mod kind;
mod library;
mod limits;
mod link;
mod longform;
mod lower;
mod mapping;
mod pipeline;
mod print;
mod remarks;
mod render;
mod resolve;
pub mod rust;
mod session;
#[cfg(feature = "site")]
pub mod site;
mod source;
mod symbol;
mod syntax;

use std::io;
use std::path::Path;

pub use compilation::{Check, Compilation, Error, Longform, MappingCompilation, Summary};
pub use compiler::Compiler;
pub use express_dictionary::{Dictionary, Mapping};
pub use finding::{Finding, Severity};
pub use limits::Limits;
pub use render::{Colour, render};
#[doc(hidden)]
pub use source::decode;

/// Compiles the last schema in a text, with any before it that it interfaces.
///
/// # Errors
///
/// The text has errors. Warnings are dropped.
pub fn compile_str(text: &str) -> Result<Dictionary, Error> {
    Compiler::new().compile_text("schema.exp", text).into_dictionary()
}

/// The names of the schemas in a file, as they are spelled there, found without parsing it.
///
/// # Errors
///
/// The file cannot be read, or is larger than the default limit.
#[doc(hidden)]
pub fn schema_names(path: impl AsRef<Path>) -> io::Result<Vec<String>> {
    let text = session::read(path.as_ref(), Limits::default().file_size)?;
    Ok(syntax::lexer::schema_names(&text))
}
