//! What EXPRESS-X (ISO 10303-14) adds to the machine: binding classes, and their expressions.

mod assignment;
mod binding;
mod expression;
mod foreign;
mod instantiation;
mod join;
mod planner;
mod program;
mod state;

use super::Budget;
pub(crate) use planner::Argument;
pub(crate) use program::Program;
pub(crate) use state::State;

/// What one query, or one run of a map, may cost. Passing a limit is [`Error::Limit`](crate::Error).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The combinations of instances that may be tried, besides 100 for each instance of the
    /// model. The default is 20 million.
    pub combinations: u64,
    /// The bindings that may be kept, besides 10 for each instance of the model. The default is
    /// 1 million.
    pub bindings: u64,
    /// What the expressions of one binding may cost.
    pub budget: Budget,
}

impl Default for Limits {
    fn default() -> Self {
        Self { combinations: 20_000_000, bindings: 1_000_000, budget: Budget::default() }
    }
}
