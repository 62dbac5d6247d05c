//! Opening and saving models in any format.

#[cfg(feature = "archive")]
mod archive;
mod input;
mod output;

pub use input::Input;
pub use output::{Format, OutputModule};

use crate::Error;

/// The error for something that this build of the crate has left out.
#[cfg_attr(all(feature = "archive", feature = "json", feature = "xml"), expect(dead_code))]
fn needs_feature(feature: &str) -> Error {
    Error::Unsupported(format!("this format needs the `{feature}` feature of express-runtime"))
}
