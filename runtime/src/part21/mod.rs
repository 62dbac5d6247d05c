//! The clear text encoding of ISO 10303-21, editions 1 to 3.

mod read;
mod write;

pub(crate) use read::{read, read_header};
pub use write::Part21Writer;
