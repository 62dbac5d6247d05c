//! The kinds of misfit: ways in which data is not as its schema declares.

use crate::{Code, Finding, FindingKind};

pub(crate) const UNKNOWN_ENTITY: Code = Code::new("unknown-entity");
pub(crate) const VALUE_COUNT: Code = Code::new("wrong-value-count");
pub(crate) const VALUE_TYPE: Code = Code::new("wrong-value-type");
pub(crate) const DANGLING: Code = Code::new("dangling-reference");
pub(crate) const BAD_NUMBER: Code = Code::new("bad-number");
pub(crate) const DERIVED_PLACE: Code = Code::new("misplaced-derived");
pub(crate) const COMPLEX_PARTS: Code = Code::new("wrong-complex-parts");
pub(crate) const MISSING_VALUE: Code = Code::new("missing-value");

/// A structure error that has no place yet.
pub(crate) fn misfit(code: Code, message: impl Into<String>) -> Finding {
    Finding::error(FindingKind::Structure, code, message)
}
