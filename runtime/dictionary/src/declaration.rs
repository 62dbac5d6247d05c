//! What every kind of declaration has in common.

use serde::{Deserialize, Serialize};

use crate::{ExprId, FileId};

/// The name, origin and wording of a declaration.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Declaration {
    /// The name in the case it was declared in. EXPRESS compares names without case.
    pub name: String,
    /// Where the name stands.
    pub place: Place,
    /// The declaration in the printer's layout, without remarks. Algorithms keep only their head.
    pub text: String,
    /// The tagged remarks that name this declaration, joined by blank lines.
    pub remark: Option<String>,
}

/// A position in a schema's source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Place {
    /// The file.
    pub file: FileId,
    /// The line, from 1.
    pub line: u32,
}

/// One condition of a `WHERE` clause.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WhereRule {
    /// The label, or the rule's position from 1 if it has none. The text is the bare condition.
    pub declaration: Declaration,
    /// What must not be false.
    pub condition: ExprId,
}
