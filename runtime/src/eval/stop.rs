//! Why an evaluation ends without a value.

use std::fmt;

use super::Datum;
use crate::eval::Reason;

/// Why an evaluation ended without a value.
#[derive(Clone, Debug)]
pub(crate) struct Stop(Box<Reason>);

pub(crate) type Outcome<T> = Result<T, Stop>;

impl Stop {
    #[cold]
    pub fn new(reason: Reason) -> Self {
        Self(Box::new(reason))
    }

    /// An operation met values that it is not defined on.
    #[cold]
    pub fn undefined(message: impl Into<String>) -> Self {
        Self::new(Reason::Undefined(message.into()))
    }

    #[cold]
    pub fn expected(wanted: &str, found: &Datum<'_>) -> Self {
        Self::undefined(format!("expected {wanted}, found {}", found.describe()))
    }

    pub fn is_undefined(&self) -> bool {
        matches!(*self.0, Reason::Undefined(_))
    }

    pub fn into_reason(self) -> Reason {
        *self.0
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
