//! What an evaluation may cost.

use crate::Model;

/// What one evaluation of one rule may cost. A rule that needs more is not evaluated.
///
/// ```
/// use express_runtime::validate::{Budget, Options};
///
/// let mut budget = Budget::default();
/// budget.steps *= 10;
/// let options = Options::new().budget(budget);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// How deep calls and derived attributes may nest. The default is 10,000.
    pub depth: usize,
    /// The statements, calls and aggregate elements that it may go through, for each 10,000
    /// instances of the model or part of that. The default is 50 million.
    pub steps: u64,
    /// The bytes that its computed values may hold at once. The default is 1 GiB.
    pub memory: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { depth: 10_000, steps: 50_000_000, memory: 1 << 30 }
    }
}

impl Budget {
    #[inline]
    pub(crate) fn steps_for(self, model: &Model) -> u64 {
        self.steps.saturating_mul(portions(model))
    }

    /// What is left to a rule that keeps overrunning: enough where the data is not to blame.
    pub(crate) fn for_runaway(self, model: &Model) -> Self {
        let steps = self.steps.min(10_000_u64.div_ceil(portions(model)));
        Self { depth: self.depth.min(200), steps, ..self }
    }
}

fn portions(model: &Model) -> u64 {
    model.len().div_ceil(10_000).max(1) as u64
}
