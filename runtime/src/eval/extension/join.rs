//! Reads a partition's conditions for what a planner can use: who needs whom, and which are joins.

use std::hash::BuildHasher;
use std::rc::Rc;

use express_dictionary::code::{BinaryOperator, Expr};
use express_dictionary::mapping::Partition;
use express_dictionary::{AttributeId, Dictionary, ExprId};
use foldhash::fast::FixedState;

use crate::eval::walk::{self, own_slot};
use crate::eval::{Datum, Machine, Outcome};

/// A set of a partition's parameters.
pub(crate) type Set = u64;

/// A condition between `own`, which needs only one parameter, and `other`, which needs others.
#[derive(Clone, Copy)]
pub(crate) struct Join {
    pub source: usize,
    pub own: ExprId,
    pub other: ExprId,
    pub needs: Set,
    pub kind: Kind,
    /// Whether it compares instances by their values.
    pub is_by_value: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Equal,
    /// `own IN other`
    Within,
    /// `other IN own`
    Holds,
}

/// The slots that an expression reads, itself or through locals, ascending.
pub(crate) fn slots(code: &Dictionary, partition: &Partition, expression: ExprId) -> Vec<usize> {
    let first_local = partition.sources.len();
    let mut is_read = vec![false; first_local + partition.locals.len()];
    let mark = |is_read: &mut [bool], root| {
        for slot in walk::expressions(code, root).filter_map(own_slot) {
            is_read.get_mut(slot.0 as usize).into_iter().for_each(|it| *it = true);
        }
    };
    mark(&mut is_read, Some(expression));
    for (slot, local) in (first_local..is_read.len()).zip(&partition.locals).rev() {
        if is_read[slot] {
            mark(&mut is_read[..slot], local.initial);
        }
    }
    (0..is_read.len()).filter(|&slot| is_read[slot]).collect()
}

pub(crate) fn needs(code: &Dictionary, partition: &Partition, expression: ExprId) -> Set {
    let sources =
        slots(code, partition, expression).into_iter().filter(|&it| it < partition.sources.len());
    sources.fold(0, |set, source| set | 1 << source)
}

/// The ways to read a condition as a join.
pub(crate) fn joins(code: &Dictionary, partition: &Partition, condition: ExprId) -> Vec<Join> {
    let Expr::Binary { operator, left, right } = code[condition] else { return Vec::new() };
    let kinds = match operator {
        BinaryOperator::Equal | BinaryOperator::Same => [Kind::Equal; 2],
        BinaryOperator::In => [Kind::Within, Kind::Holds],
        _ => return Vec::new(),
    };
    let join = |((own, other), kind): ((ExprId, ExprId), Kind)| {
        let [mine, needs] = [own, other].map(|side| needs(code, partition, side));
        let (source, is_by_value) =
            (mine.trailing_zeros() as usize, operator == BinaryOperator::Equal);
        (mine.is_power_of_two() && needs != 0 && needs & mine == 0).then_some(Join {
            source,
            own,
            other,
            needs,
            kind,
            is_by_value,
        })
    };
    [(left, right), (right, left)].into_iter().zip(kinds).filter_map(join).collect()
}

impl Join {
    /// Whether `other` gives the parameter's instances outright.
    pub fn is_direct(self, code: &Dictionary) -> bool {
        !self.is_by_value && self.kind != Kind::Holds && self.is_parameter(&code[self.own])
    }

    /// The stored attribute through which the parameter must refer to `other`.
    pub fn reference(self, code: &Dictionary) -> Option<AttributeId> {
        let Expr::Attribute { base, attribute } = code[self.own] else { return None };
        let derives = |it: &express_dictionary::Attribute| {
            it.redeclares == Some(attribute) && it.is_derived()
        };
        let fits = !self.is_by_value
            && self.kind != Kind::Within
            && self.is_parameter(walk::ungrouped(code, base))
            && code[attribute].is_explicit()
            && !code.attributes.values().any(derives);
        fits.then_some(attribute)
    }

    fn is_parameter(self, expression: &Expr) -> bool {
        own_slot(expression).is_some_and(|slot| slot.0 as usize == self.source)
    }
}

/// How many references deep the hash of an instance's value looks.
const DEPTH: usize = 3;
/// The hash of a longer aggregate is that of its length.
const WIDTH: usize = 16;

impl<'m> Machine<'m> {
    /// A hash that two values share if they are equal. The condition itself has the last word.
    pub(crate) fn join_hash(&mut self, value: &Datum<'m>, is_by_value: bool) -> Outcome<u64> {
        self.hash_to(value, is_by_value.then_some(DEPTH))
    }

    fn hash_to(&mut self, value: &Datum<'m>, depth: Option<usize>) -> Outcome<u64> {
        let state = FixedState::default();
        if let Some(text) = value.as_str() {
            // The names from TYPEOF match in any case.
            return Ok(state.hash_one(text.to_ascii_lowercase()));
        }
        let mut sum = 0_u64;
        match (self.size(value), self.shape(value), depth) {
            (Some(size), ..) if size > WIDTH || depth == Some(0) => sum = size as u64,
            (Some(_), ..) => {
                for element in self.collection(value.clone())?.iter() {
                    sum = sum.wrapping_add(self.hash_to(element, depth.map(|it| it - 1))?);
                }
            }
            (_, Some(shape), Some(depth)) => {
                for attribute in
                    shape.slots.iter().filter_map(|it| it.stored()).filter(|_| depth > 0)
                {
                    let held = self.attribute(value, attribute).unwrap_or_default();
                    let hash = self.hash_to(&held, Some(depth - 1)).unwrap_or(0);
                    sum = sum.wrapping_add(state.hash_one((attribute, hash)));
                }
            }
            _ => sum = value.fingerprint(),
        }
        Ok(state.hash_one(sum))
    }

    /// Evaluates a part of a binding header, after just those locals that it needs.
    pub(crate) fn header_value(
        &mut self,
        partition: &Partition,
        expression: ExprId,
    ) -> Outcome<Datum<'m>> {
        if !partition.locals.is_empty() {
            let code = self.dictionary;
            let find = || Rc::from(slots(code, partition, expression));
            let needed = self.state().needs.entry(expression).or_insert_with(find).clone();
            for &slot in needed.iter().filter(|&&slot| slot >= partition.sources.len()) {
                self.start_local(partition, slot)?;
            }
        }
        let value = self.value(expression)?;
        self.settled(value)
    }
}
