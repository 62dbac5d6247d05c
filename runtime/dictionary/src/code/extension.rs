//! The expressions that EXPRESS-X (ISO 10303-14) adds.

use serde::{Deserialize, Serialize};

use super::{Counter, Slot};
use crate::{AttributeId, EntityId, ExprId, NameId, ProjectionId};

/// The head of a `FOR` expression or an instantiation loop.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Control {
    Each { variable: Slot, source: ExprId, index: Option<Slot>, conditions: Vec<ExprId> },
    Repeat { counter: Option<Counter>, before: Option<ExprId>, after: Option<ExprId> },
}

/// An expression that EXPRESS lacks (ISO 10303-14, 10 and 11).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Extension {
    If {
        branches: Vec<(ExprId, ExprId)>,
        otherwise: Option<ExprId>,
    },
    Case {
        selector: ExprId,
        actions: Vec<(Vec<ExprId>, ExprId)>,
        otherwise: Option<ExprId>,
    },
    For {
        control: Control,
        value: ExprId,
    },
    /// `base::attribute{filter}`
    Forward {
        base: ExprId,
        attribute: NameId,
        filter: Option<Filter>,
    },
    /// `base<-attribute{filter}`
    Backward {
        base: ExprId,
        attribute: Option<AttributeId>,
        filter: Filter,
    },
    Extent(ProjectionId),
    /// `EXTENT` of a name that is computed.
    ExtentNamed(ExprId),
    /// A view call or a map call. An argument that is left out is `_`.
    Call {
        callee: ProjectionId,
        partition: Option<NameId>,
        target: Option<NameId>,
        arguments: Vec<Option<ExprId>>,
    },
    /// A target of the running binding, or one instance of an aggregate target.
    Target {
        name: Option<NameId>,
        index: Option<ExprId>,
    },
}

/// `{entity | condition}`, where the entity's name is the `variable`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Filter {
    pub entity: EntityId,
    pub variable: Slot,
    pub condition: Option<ExprId>,
}

impl Extension {
    /// The expressions that stand directly in it.
    pub fn operands(&self) -> Vec<ExprId> {
        match self {
            Self::If { branches, otherwise } => {
                branches.iter().flat_map(|&(a, b)| [a, b]).chain(*otherwise).collect()
            }
            Self::Case { selector, actions, otherwise } => {
                let all = actions.iter().flat_map(|(labels, value)| labels.iter().chain([value]));
                all.chain([selector]).chain(otherwise).copied().collect()
            }
            Self::For { control: Control::Each { source, conditions, .. }, value } => {
                conditions.iter().chain([source, value]).copied().collect()
            }
            Self::For { control: Control::Repeat { counter, before, after }, value } => {
                let counts = counter.iter().flat_map(|it| [Some(it.from), Some(it.to), it.step]);
                counts.chain([*before, *after, Some(*value)]).flatten().collect()
            }
            Self::Forward { base, filter, .. } => {
                filter.and_then(|it| it.condition).into_iter().chain([*base]).collect()
            }
            Self::Backward { base, filter, .. } => {
                filter.condition.into_iter().chain([*base]).collect()
            }
            Self::Extent(_) => Vec::new(),
            Self::ExtentNamed(name) => vec![*name],
            Self::Call { arguments, .. } => arguments.iter().flatten().copied().collect(),
            Self::Target { index, .. } => Vec::from_iter(*index),
        }
    }
}
