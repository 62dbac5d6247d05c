//! A resolved EXPRESS schema as data.
//!
//! The compiler produces a [`Dictionary`] and the runtime is driven by one. It holds a single,
//! self-contained schema: interfaces are followed, extensible types are completed, and every name
//! is an id into one of the dictionary's tables.
//!
//! ```
//! use express_dictionary::Dictionary;
//!
//! fn abstract_entities(dictionary: &Dictionary) -> Vec<&str> {
//!     dictionary.entities.values().filter(|it| it.is_abstract).map(|it| it.name()).collect()
//! }
//! # assert!(abstract_entities(&Dictionary::default()).is_empty());
//! ```

mod append;
#[doc(hidden)]
pub mod code;
mod declaration;
mod domain;
mod encoding;
mod entity;
mod inheritance;
#[doc(hidden)]
pub mod mapping;
mod table;

use std::ops::Index;

use serde::{Deserialize, Serialize};

use code::{Algorithm, Constant, Expr, GlobalRule, Statement};
pub use declaration::{Declaration, Place, WhereRule};
pub use domain::{
    AggregateDomain, AggregateKind, Bound, DefinedType, Domain, Named, Underlying, Width,
};
pub use encoding::DecodeError;
pub use entity::{
    Attribute, AttributeKind, Entity, Instantiation, Presence, SubtypeConstraint, SubtypeExpr,
    UniqueRule,
};
pub use inheritance::Member;
pub use mapping::Mapping;
#[doc(hidden)]
pub use table::{AlgorithmId, ConstantId, ProjectionId, RuleId, StatementId};
pub use table::{AttributeId, DomainId, EntityId, ExprId, FileId, Id, NameId, Table, TypeId};

/// One resolved schema. Index it with any id: `dictionary[entity]`, `dictionary[domain]`.
///
/// The compiler guarantees that every id is in range, and that neither supertypes nor chains of
/// [`Underlying::Domain`] aliases form a cycle. A select may hold itself, and a type may hold
/// itself through an aggregate.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dictionary {
    /// The schema's own name, place and remark. Its text is empty.
    pub schema: Declaration,
    /// The schema version identifier, without its quotes.
    pub version: Option<String>,
    /// The names, without folders, of the files that places point into.
    pub files: Table<FileId, String>,
    /// Enumeration items and attribute names, in lower case, each once.
    pub names: Table<NameId, String>,
    /// The entities.
    pub entities: Table<EntityId, Entity>,
    /// The attributes of all entities, redeclarations included.
    pub attributes: Table<AttributeId, Attribute>,
    /// The `TYPE` declarations.
    pub types: Table<TypeId, DefinedType>,
    /// The type expressions that declarations use. Equal ones share an id.
    pub domains: Table<DomainId, Domain>,
    /// The constants.
    #[doc(hidden)]
    pub constants: Table<ConstantId, Constant>,
    /// The functions and procedures, nested ones included.
    #[doc(hidden)]
    pub algorithms: Table<AlgorithmId, Algorithm>,
    /// The global rules.
    #[doc(hidden)]
    pub rules: Table<RuleId, GlobalRule>,
    #[doc(hidden)]
    pub expressions: Table<ExprId, Expr>,
    #[doc(hidden)]
    pub statements: Table<StatementId, Statement>,
}

impl Dictionary {
    /// The schema's name as it was declared.
    pub fn name(&self) -> &str {
        &self.schema.name
    }

    /// Searches the entities for a name, in any case.
    pub fn entity_named(&self, name: &str) -> Option<EntityId> {
        self.entities.position(|entity| entity.name().eq_ignore_ascii_case(name))
    }

    /// Searches the defined types for a name, in any case.
    pub fn type_named(&self, name: &str) -> Option<TypeId> {
        self.types.position(|defined| defined.name().eq_ignore_ascii_case(name))
    }
}

macro_rules! index_by {
    ($($id:ty => $table:ident: $item:ty),* $(,)?) => {$(
        impl Index<$id> for Dictionary {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$table[id]
            }
        }
    )*};
}

index_by! {
    FileId => files: str,
    NameId => names: str,
    EntityId => entities: Entity,
    AttributeId => attributes: Attribute,
    TypeId => types: DefinedType,
    DomainId => domains: Domain,
    ConstantId => constants: Constant,
    AlgorithmId => algorithms: Algorithm,
    RuleId => rules: GlobalRule,
    ExprId => expressions: Expr,
    StatementId => statements: Statement,
}
