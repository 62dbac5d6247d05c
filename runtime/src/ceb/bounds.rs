//! The EXPRESS index at which an aggregate begins.

use express_dictionary::{AggregateDomain, AggregateKind, Bound};

use crate::Instance;
use crate::eval::{Budget, Datum, Machine};

/// An array's lower bound, or 1. A computed bound needs the instance that has the array.
#[inline]
pub fn first_index(aggregate: AggregateDomain, owner: Option<Instance<'_>>) -> i64 {
    match (aggregate.kind, aggregate.lower, owner) {
        (AggregateKind::Array, Bound::Literal(first), _) => first,
        (AggregateKind::Array, bound @ Bound::Computed(_), Some(owner)) => {
            computed(bound, owner).unwrap_or(1)
        }
        _ => 1,
    }
}

#[cold]
fn computed(bound: Bound, owner: Instance<'_>) -> Option<i64> {
    let mut machine = Machine::new(owner.model(), Budget::default());
    machine.run(Datum::Instance(owner.index), |machine| machine.bound(bound)).ok()?
}
