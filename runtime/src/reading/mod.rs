//! What the reader of any format is given: bytes, and options.

mod options;
mod short_names;
mod source;

pub use options::{Limits, Progress, ReadOptions};
pub use short_names::ShortNames;
pub(crate) use source::Source;
