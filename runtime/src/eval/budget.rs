//! What an evaluation may cost, and how the machine pays.

use std::rc::Rc;

use super::memory::{self, Bulk};
use super::{Collection, Datum, Machine, Outcome, Reason, Stop};
use crate::Model;
use crate::store::MAX_DEPTH;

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

impl<'m> Machine<'m> {
    /// Starts the budgets anew.
    pub fn refill(&mut self) {
        self.steps_left = self.budget.steps_for(self.model);
        self.memory_ceiling = memory::held().saturating_add(self.budget.memory);
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        let (left, is_over) = self.steps_left.overflowing_sub(steps as u64);
        self.steps_left = if is_over { 0 } else { left };
        if is_over { Err(Stop::new(Reason::Steps)) } else { Ok(()) }
    }

    /// Checks that the budget has room for so many more bytes.
    #[inline]
    pub fn afford(&mut self, bytes: usize) -> Outcome<()> {
        if memory::held().saturating_add(bytes) > self.memory_ceiling {
            self.memo.forget_results();
            if memory::held().saturating_add(bytes) > self.memory_ceiling {
                return Err(Stop::new(Reason::Memory));
            }
        }
        Ok(())
    }

    /// Pays ahead for so many new elements.
    pub(super) fn afford_elements(&mut self, count: usize) -> Outcome<()> {
        self.afford(count.saturating_mul(size_of::<Datum>()))?;
        self.spend(count)
    }

    /// Checks a value that has just been built or has grown.
    #[inline]
    pub(super) fn admit(&mut self, bulk: Bulk) -> Outcome<()> {
        if bulk.depth > MAX_DEPTH {
            return Err(Stop::new(Reason::Depth));
        }
        if bulk.values > self.budget.memory / size_of::<Datum>() {
            return Err(Stop::new(Reason::Memory));
        }
        self.afford(0)
    }

    /// A new collection as a value, within the budgets.
    #[inline]
    pub fn collected(&mut self, collection: Collection<'m>) -> Outcome<Datum<'m>> {
        self.spend(collection.len())?;
        self.admit(collection.bulk())?;
        Ok(Datum::Collection(Rc::new(collection)))
    }

    /// A collection for changing, which is copied and paid for if it is shared.
    #[inline]
    pub(super) fn unshared<'c>(
        &mut self,
        collection: &'c mut Rc<Collection<'m>>,
    ) -> Outcome<&'c mut Collection<'m>> {
        if Rc::strong_count(collection) > 1 {
            self.afford_elements(collection.len())?;
        }
        Ok(Rc::make_mut(collection))
    }
}
