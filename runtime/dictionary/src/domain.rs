//! Type expressions and defined types.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::{
    Declaration, Dictionary, DomainId, EntityId, ExprId, NameId, Presence, TypeId, WhereRule,
};

/// A type as it is written after a colon: the set of values that something may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Domain {
    /// `INTEGER`
    Integer,
    /// `REAL`. A stated precision is only a minimum, and is not kept.
    Real,
    /// `NUMBER`
    Number,
    /// `BOOLEAN`
    Boolean,
    /// `LOGICAL`
    Logical,
    /// `STRING`, with its width in characters.
    String(Width),
    /// `BINARY`, with its width in bits.
    Binary(Width),
    /// An instance of an entity or of a subtype.
    Entity(EntityId),
    /// A defined type.
    Defined(TypeId),
    /// An array, list, set or bag.
    Aggregate(AggregateDomain),
    /// `GENERIC`
    Generic,
    /// `GENERIC_ENTITY`
    GenericEntity,
}

/// The length that a string or binary may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Width {
    /// Any.
    Any,
    /// Up to this.
    AtMost(Bound),
    /// Exactly this.
    Fixed(Bound),
}

/// An aggregate type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct AggregateDomain {
    /// Which aggregate it is.
    pub kind: AggregateKind,
    /// The first index of an array, or the least size of the others.
    pub lower: Bound,
    /// The last index of an array, or the greatest size of the others.
    pub upper: Bound,
    /// Whether it is declared `OF UNIQUE`. A set is unique without that.
    pub unique: bool,
    /// Whether an element may be unset.
    pub presence: Presence,
    /// The elements' type.
    pub element: DomainId,
}

/// The kinds of aggregate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum AggregateKind {
    /// `ARRAY`
    Array,
    /// `LIST`
    List,
    /// `SET`
    Set,
    /// `BAG`
    Bag,
    /// `AGGREGATE`, which stands for any of the others.
    Any,
}

/// An aggregate's bound or a width. Bounds that are left out are `[0:?]`, or `[?:?]` on an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Bound {
    /// `?`
    Open,
    /// A number known at compile time.
    Literal(i64),
    /// An expression, evaluated in the scope of the declaration that has the type.
    Computed(ExprId),
}

/// A `TYPE` declaration.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DefinedType {
    /// Its name and wording.
    pub declaration: Declaration,
    /// What it is made of.
    pub underlying: Underlying,
    /// The extensible type that it extends.
    pub based_on: Option<TypeId>,
    /// Its `WHERE` clause, with the value as `SELF`.
    pub where_rules: Vec<WhereRule>,
}

impl DefinedType {
    /// The name as it was declared.
    pub fn name(&self) -> &str {
        &self.declaration.name
    }
}

/// The right-hand side of a `TYPE`. Lists are complete: bases and extensions are merged in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Underlying {
    /// Another type under a new name.
    Domain(DomainId),
    /// `ENUMERATION`, with its items in order.
    Enumeration(Vec<NameId>),
    /// `SELECT`, with its direct members in order.
    Select(Vec<Named>),
}

impl Default for Underlying {
    fn default() -> Self {
        Self::Select(Vec::new())
    }
}

/// An entity or a defined type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Named {
    /// An entity.
    Entity(EntityId),
    /// A defined type.
    Type(TypeId),
}

impl Dictionary {
    /// The name of an entity or a defined type.
    pub fn name_of(&self, named: Named) -> &str {
        match named {
            Named::Entity(entity) => self[entity].name(),
            Named::Type(defined) => self[defined].name(),
        }
    }

    /// A type, then the type that it renames, and so on: `positive_length`, `length`.
    pub fn aliases(&self, start: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(start), |&defined| match self[defined].underlying {
            Underlying::Domain(domain) => match self[domain] {
                Domain::Defined(next) => Some(next),
                _ => None,
            },
            _ => None,
        })
    }

    /// What a type is made of once all renaming is seen through.
    pub fn fundamental(&self, defined: TypeId) -> &Underlying {
        &self[self.aliases(defined).last().unwrap_or(defined)].underlying
    }

    /// A domain with all renaming seen through. Only enumerations and selects stay `Defined`.
    pub fn fundamental_domain(&self, domain: DomainId) -> Domain {
        let Domain::Defined(defined) = self[domain] else { return self[domain] };
        let last = self.aliases(defined).last().unwrap_or(defined);
        match self[last].underlying {
            Underlying::Domain(inner) => self[inner],
            _ => Domain::Defined(last),
        }
    }

    /// Everything that a select holds, through nested selects, which are listed too.
    pub fn select_closure(&self, select: TypeId) -> BTreeSet<Named> {
        let mut found = BTreeSet::new();
        let mut pending = vec![select];
        while let Some(next) = pending.pop() {
            let Underlying::Select(members) = self.fundamental(next) else { continue };
            for &member in members {
                if found.insert(member)
                    && let Named::Type(nested) = member
                {
                    pending.push(nested);
                }
            }
        }
        found
    }

    /// A domain as EXPRESS text, for messages. A computed bound shows as `…`.
    pub fn domain_text(&self, domain: DomainId) -> String {
        let mut text = String::new();
        let mut domain = self[domain];
        while let Domain::Aggregate(aggregate) = domain {
            text += &aggregate.head();
            domain = self[aggregate.element];
        }
        text + match domain {
            Domain::Entity(entity) => self[entity].name(),
            Domain::Defined(defined) => self[defined].name(),
            Domain::GenericEntity => "GENERIC_ENTITY",
            other => other.keyword().unwrap_or("GENERIC"),
        }
    }
}

impl Domain {
    /// The keyword of a simple type.
    pub fn keyword(self) -> Option<&'static str> {
        Some(match self {
            Self::Integer => "INTEGER",
            Self::Real => "REAL",
            Self::Number => "NUMBER",
            Self::Boolean => "BOOLEAN",
            Self::Logical => "LOGICAL",
            Self::String(_) => "STRING",
            Self::Binary(_) => "BINARY",
            _ => return None,
        })
    }
}

impl AggregateDomain {
    fn head(&self) -> String {
        let keyword = match self.kind {
            AggregateKind::Array => "ARRAY",
            AggregateKind::List => "LIST",
            AggregateKind::Set => "SET",
            AggregateKind::Bag => "BAG",
            AggregateKind::Any => "AGGREGATE",
        };
        let [lower, upper] = [self.lower, self.upper].map(|bound| match bound {
            Bound::Open => "?".to_owned(),
            Bound::Literal(number) => number.to_string(),
            Bound::Computed(_) => "…".to_owned(),
        });
        format!("{keyword} [{lower}:{upper}] OF ")
    }
}
