//! What to validate.

use std::num::NonZero;

use crate::eval::Budget;
use crate::{FindingKind, Handle};

/// Chooses what [`Model::validate_with`](crate::Model::validate_with) checks. The default is everything.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) instances: Option<Vec<Handle>>,
    kinds: Option<Vec<FindingKind>>,
    pub(super) budget: Budget,
    pub(super) threads: Option<NonZero<usize>>,
    pub(super) lists_unknown: bool,
}

impl Options {
    /// Everything, on all cores, within the default budget.
    pub fn new() -> Self {
        Self::default()
    }

    /// Checks only these instances, and passes over any that has been removed. The header and the
    /// global rules are then left out, unless [`kinds`](Self::kinds) names them.
    pub fn instances(mut self, instances: impl IntoIterator<Item: Into<Handle>>) -> Self {
        self.instances = Some(instances.into_iter().map(Into::into).collect());
        self
    }

    /// Makes only these kinds of check.
    pub fn kinds(mut self, kinds: impl IntoIterator<Item = FindingKind>) -> Self {
        self.kinds = Some(kinds.into_iter().collect());
        self
    }

    /// Sets what one evaluation of one rule may cost.
    pub fn budget(mut self, budget: Budget) -> Self {
        self.budget = budget;
        self
    }

    /// Sets the number of threads. 0 is one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = NonZero::new(threads);
        self
    }

    /// Gives a warning for each rule that ends as unknown, which is otherwise only counted.
    pub fn list_unknown(mut self, list: bool) -> Self {
        self.lists_unknown = list;
        self
    }

    pub(super) fn wants(&self, kind: FindingKind) -> bool {
        match &self.kinds {
            Some(kinds) => kinds.contains(&kind),
            None if self.instances.is_none() => true,
            None => !matches!(kind, FindingKind::Header | FindingKind::Global),
        }
    }
}
