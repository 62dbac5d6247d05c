//! The evaluator of EXPRESS expressions and algorithms.
//!
//! A [`Machine`] walks the dictionary's lowered code over one model, and computes with [`Datum`]s.
//! It remembers what it has worked out, so keep one for as many rules as a thread has to judge.
//! [`Plans`] holds what is known of the code alone.

mod access;
mod algebra;
mod arithmetic;
mod assign;
mod budget;
mod builtin;
mod call;
mod coerce;
mod collection;
mod compare;
mod construct;
mod datum;
mod decode;
mod export;
mod expression;
pub(crate) mod extension;
mod format;
mod getter;
mod judge;
mod kinds;
mod like;
mod machine;
mod memo;
mod memory;
mod parameters;
mod plan;
mod query;
mod roles;
mod statement;
mod stop;
mod stranger;
mod unique;
mod verdict;
mod walk;

pub use budget::Budget;
pub(crate) use collection::Collection;
pub(crate) use datum::{Datum, Mark};
pub(crate) use machine::{Frame, Machine};
pub(crate) use plan::Plans;
pub(crate) use stop::{Outcome, Stop};
pub(crate) use unique::Distinct;
pub use verdict::{Reason, Verdict};
