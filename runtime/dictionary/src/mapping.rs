//! Compiled EXPRESS-X (ISO 10303-14): views and maps.
//!
//! Only [`Mapping`] is public API. The rest changes whenever the compiler and the runtime do.
//!
//! A partition's frame has its `FROM` parameters in the first slots, and then its locals.

use serde::{Deserialize, Serialize};

use crate::code::{Control, Local};
use crate::{
    AttributeId, Declaration, Dictionary, DomainId, EntityId, ExprId, NameId, ProjectionId,
    StatementId, Table,
};

/// A compiled `SCHEMA_VIEW` or `SCHEMA_MAP`, for the runtime's `mapping` module.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mapping {
    /// Its name and place.
    pub schema: Declaration,
    /// The source schema, if the compiler had to find it.
    pub source: Option<Dictionary>,
    /// The target schema of a `SCHEMA_MAP`.
    pub target: Option<Dictionary>,
    /// The source's declarations under their own ids, then the target's, then the mapping's.
    #[doc(hidden)]
    pub code: Dictionary,
    #[doc(hidden)]
    pub source_entities: usize,
    #[doc(hidden)]
    pub projections: Table<ProjectionId, Projection>,
}

/// A view or a map.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Projection {
    pub declaration: Declaration,
    pub is_map: bool,
    /// Whether calls give its parameters, so that it has no extent.
    pub is_dependent: bool,
    pub is_abstract: bool,
    /// The entity that stands for a `SELECT` view.
    pub entity: Option<EntityId>,
    /// The type of a view's instances, or of what it returns.
    pub result: DomainId,
    /// What one binding makes, with what it inherits. A `SELECT` view has one, named [`OWN`].
    pub targets: Vec<Target>,
    pub supertypes: Vec<ProjectionId>,
    /// The supertype that has the `FROM` clauses, or else itself.
    pub root: ProjectionId,
    /// For a root: its subtypes at any depth, each after its own supertypes.
    pub subtypes: Vec<ProjectionId>,
    pub partitions: Vec<Partition>,
}

/// The name of a view's own instance among its targets.
pub const OWN: Option<NameId> = None;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Target {
    pub name: Option<NameId>,
    pub entities: Vec<EntityId>,
    pub is_aggregate: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Partition {
    pub name: Option<NameId>,
    pub line: u32,
    /// The position of the root's partition that this is, or refines.
    pub root: usize,
    pub sources: Vec<Source>,
    /// A subtype's begin with those of its supertype.
    pub locals: Vec<Local>,
    pub conditions: Vec<ExprId>,
    /// The `IDENTIFIED_BY` values, or else the parameters.
    pub keys: Vec<Key>,
    pub order: Vec<ExprId>,
    pub steps: Vec<Step>,
    pub returned: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    pub extent: Extent,
    pub domain: DomainId,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Extent {
    Entity(EntityId),
    View(ProjectionId),
    /// Any value of the domain that a call gives.
    Given,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Key {
    pub name: Option<NameId>,
    pub value: ExprId,
    pub domain: DomainId,
}

/// What runs as a whole, and in any order with other steps: one assignment, or all of a body that
/// changes its variables.
pub type Step = Vec<Group>;

/// A `SELECT` clause, or a part of one, with the instantiation loop round it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub control: Option<Control>,
    pub actions: Vec<Action>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Action {
    Assign(Assignment),
    /// An assignment to a variable, on its line.
    Run(StatementId, u32),
}

/// `owner.attribute[index] := value`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    pub owner: ExprId,
    /// The declaration that the text names, which may be a redeclaration.
    pub attribute: AttributeId,
    pub index: Option<ExprId>,
    pub value: ExprId,
    pub line: u32,
}
