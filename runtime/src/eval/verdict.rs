//! How the evaluation of one rule ends.

use std::fmt;

/// The end of one rule on one instance or value, or of one condition of a global rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is `TRUE`.
    Satisfied,
    /// It is `FALSE`.
    Violated,
    /// It is `UNKNOWN` or `?`, which does not violate it.
    Unknown,
    /// It has no result.
    NotEvaluated(Reason),
}

/// Why a rule was not evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It reached schema text that did not compile, with the compiler's message.
    FaultySchema(String),
    /// It read a value that is missing from the file or does not fit the schema.
    Misfit(String),
    /// It applied an operation to values that the operation is not defined on.
    Undefined(String),
    /// It went past [`Budget::depth`](super::Budget::depth), or built a value over 256 levels deep.
    Depth,
    /// It went past [`Budget::steps`](super::Budget::steps).
    Steps,
    /// It went past [`Budget::memory`](super::Budget::memory).
    Memory,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FaultySchema(message) => write!(f, "the schema is faulty: {message}"),
            Self::Misfit(message) | Self::Undefined(message) => f.write_str(message),
            Self::Depth => {
                f.write_str("it nests deeper than the depth budget; the data may be cyclic")
            }
            Self::Steps => f.write_str("it takes more steps than the budget"),
            Self::Memory => f.write_str("it takes more memory than the budget"),
        }
    }
}
