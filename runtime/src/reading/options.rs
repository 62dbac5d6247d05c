//! How a model is to be read.

use std::fmt;
use std::num::NonZero;
use std::sync::Arc;

use encoding_rs::Encoding;

use crate::{Error, Result, ShortNames};

/// Choices for reading. By default quirks and misfits are warnings, and damage is an error.
///
/// ```
/// use express_runtime::{Input, Model, ReadOptions, Schema};
///
/// let input = Input::from_bytes("ISO-10303-21; DATA; #1=A(1); #2=B(3.14.5); #3=C(");
/// let model = Model::read(&Schema::none(), &input, &ReadOptions::new().salvage(true))?;
/// assert_eq!(model.len(), 1);
/// # Ok::<(), express_runtime::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct ReadOptions {
    pub(crate) strict: bool,
    pub(crate) salvage: bool,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) threads: Option<NonZero<usize>>,
    pub(crate) limits: Limits,
    pub(crate) short_names: ShortNames,
    pub(crate) progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    /// The file's name, for findings.
    pub(crate) name: Option<String>,
    /// How much Part 21 text one thread takes at a time.
    pub(crate) block_bytes: Option<NonZero<usize>>,
}

/// Bounds on what input may ask of the reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How deep lists and typed values may nest. The default is 64, and the most is 256.
    pub nesting: usize,
    /// The longest string, binary, name or number, in bytes. The default is 256 MiB.
    pub token_bytes: usize,
    /// The most that an archive may unpack to, in bytes. The default is 4 GiB.
    pub unpacked_bytes: u64,
    /// How many findings of one code are listed. The rest are counted. The default is 10,000.
    pub findings_per_code: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            nesting: 64,
            token_bytes: 256 << 20,
            unpacked_bytes: 4 << 30,
            findings_per_code: 10_000,
        }
    }
}

/// How far a read has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The bytes that are read.
    pub done: u64,
    /// The bytes that there are.
    pub total: u64,
}

impl ReadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every warning an error.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Loads what is sound in a damaged file. The findings say what was dropped.
    pub fn salvage(self, salvage: bool) -> Self {
        Self { salvage, ..self }
    }

    /// Names the encoding of raw bytes in Part 21 strings, such as `gbk` or `windows-1251`, in
    /// place of a guess.
    ///
    /// # Errors
    ///
    /// The label is not one of the WHATWG Encoding Standard.
    pub fn encoding(self, label: &str) -> Result<Self> {
        match Encoding::for_label_no_replacement(label.as_bytes()) {
            None => Err(Error::Unsupported(format!("`{label}` is not the name of an encoding"))),
            encoding => Ok(Self { encoding, ..self }),
        }
    }

    /// Uses this many threads. The default, 0, is one for each core. The result is the same.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZero::new(threads), ..self }
    }

    /// Replaces the limits.
    pub fn limits(self, mut limits: Limits) -> Self {
        limits.nesting = limits.nesting.min(crate::store::MAX_DEPTH);
        limits.findings_per_code = limits.findings_per_code.max(1);
        Self { limits, ..self }
    }

    /// Reads these short names as the entities and types that they stand for.
    pub fn short_names(self, short_names: ShortNames) -> Self {
        Self { short_names, ..self }
    }

    /// Calls `report` about once for each megabyte of Part 21.
    pub fn on_progress(self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// Cuts Part 21 into blocks of this size, so that tests can put a cut anywhere.
    #[doc(hidden)]
    pub fn block_bytes(self, bytes: usize) -> Self {
        Self { block_bytes: NonZero::new(bytes), ..self }
    }
}

impl fmt::Debug for ReadOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReadOptions")
            .field("strict", &self.strict)
            .field("salvage", &self.salvage)
            .field("encoding", &self.encoding)
            .field("threads", &self.threads)
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}
