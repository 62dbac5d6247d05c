//! Assignment, `INSERT` and `REMOVE` (ISO 10303-11, 13.3 and 16).
//!
//! A variable owns its value: changing a part of it changes neither the model nor another variable.

use std::rc::Rc;

use express_dictionary::code::{BinaryOperator, Expr};
use express_dictionary::{AggregateKind, AttributeId, DomainId, ExprId, NameId};
use smallvec::SmallVec;

use super::access::{position, span};
use super::construct::Made;
use super::datum::Buffer;
use super::{Collection, Datum, Machine, Mark, Outcome, Stop};
use crate::eval::Reason;

/// What to do to a target.
pub(super) enum Edit<'m> {
    Set(Datum<'m>),
    /// Puts an element behind a position.
    Insert(Datum<'m>, Option<i64>),
    Remove(Option<i64>),
}

/// One qualifier of a target.
#[derive(Clone, Copy)]
enum Step {
    Attribute(AttributeId),
    Named(NameId),
    /// The first and last index, which differ only in a string or a binary.
    Index(i64, i64),
}

/// The qualifiers of a target, from the last to the first.
type Path = SmallVec<[Step; 4]>;

impl<'m> Machine<'m> {
    pub(super) fn assignment(&mut self, target: ExprId, value: ExprId) -> Outcome<()> {
        let code = self.dictionary;
        let (Expr::Variable(variable), true) = (&code[target], self.aliases.is_empty()) else {
            let value = self.value(value)?;
            return self.assign(target, value);
        };
        let (position, domain) = self.locate(*variable);
        let mut terms = SmallVec::<[ExprId; 4]>::new();
        let mut first = value;
        while let Expr::Binary { operator: BinaryOperator::Add, left, right } = code[first] {
            terms.push(right);
            first = left;
        }
        let value = match code[first] {
            Expr::Variable(added_to) if added_to == *variable => self.grown(position, &terms)?,
            _ => self.value(value)?,
        };
        self.store(position, domain, value)
    }

    /// `v + a + b` for `v := v + a + b`. The variable lets go of its value, which grows in place.
    fn grown(&mut self, position: usize, last_first: &[ExprId]) -> Outcome<Datum<'m>> {
        let mut terms = SmallVec::<[Datum<'m>; 2]>::new();
        for &term in last_first.iter().rev() {
            terms.push(self.value(term)?);
        }
        let start = std::mem::take(&mut self.variables[position]);
        terms
            .into_iter()
            .try_fold(start, |sum, term| self.calculate(sum, BinaryOperator::Add, term))
    }

    #[inline]
    fn store(
        &mut self,
        position: usize,
        domain: Option<DomainId>,
        value: Datum<'m>,
    ) -> Outcome<()> {
        self.variables[position] = match domain {
            Some(domain) => self.coerce(value, domain)?,
            None => value,
        };
        Ok(())
    }

    pub fn assign(&mut self, target: ExprId, value: Datum<'m>) -> Outcome<()> {
        self.edit(target, Edit::Set(value))
    }

    pub(super) fn edit(&mut self, target: ExprId, edit: Edit<'m>) -> Outcome<()> {
        let mut path = Path::new();
        let (position, domain) = self.follow(target, &mut path)?;
        // Older schemas fill in the elements of an aggregate that they never initialised.
        if !self.variables[position].exists() && matches!(path.last(), Some(Step::Index(..))) {
            let empty = self.collected(Collection::new(AggregateKind::Any))?;
            self.store(position, domain, empty)?;
        }
        let whole = std::mem::take(&mut self.variables[position]);
        let whole = self.edited(whole, &path, edit)?;
        self.store(position, domain, whole)
    }

    /// What the variable at a position stands for, if an `ALIAS` has bound it.
    pub(super) fn alias_at(&self, position: usize) -> Option<ExprId> {
        self.aliases.iter().rev().find(|(at, _)| *at == position).map(|&(_, target)| target)
    }

    /// Finds a target's variable, and notes the qualifiers on the way.
    fn follow(
        &mut self,
        mut target: ExprId,
        path: &mut Path,
    ) -> Outcome<(usize, Option<DomainId>)> {
        loop {
            let (base, step) = match self.dictionary[target] {
                Expr::Variable(variable) => {
                    let place = self.locate(variable);
                    let Some(aliased) = self.alias_at(place.0) else { return Ok(place) };
                    (aliased, None)
                }
                Expr::Group { base, .. } => (base, None),
                Expr::Attribute { base, attribute } => (base, Some(Step::Attribute(attribute))),
                Expr::AttributeNamed { base, name } => (base, Some(Step::Named(name))),
                Expr::Index { base, index } => {
                    let index = self.target_index(index)?;
                    (base, Some(Step::Index(index, index)))
                }
                Expr::Slice { base, first, last } => {
                    (base, Some(Step::Index(self.target_index(first)?, self.target_index(last)?)))
                }
                Expr::Faulty(ref why) => {
                    return Err(Stop::new(Reason::FaultySchema(why.to_string())));
                }
                _ => return Err(Stop::undefined("only a variable can be changed")),
            };
            path.extend(step);
            target = base;
        }
    }

    fn target_index(&mut self, index: ExprId) -> Outcome<i64> {
        self.whole_number(index)?.ok_or_else(out_of_range)
    }

    fn edited(&mut self, whole: Datum<'m>, path: &[Step], edit: Edit<'m>) -> Outcome<Datum<'m>> {
        let Some((&step, rest)) = path.split_last() else { return self.applied(whole, edit) };
        self.with_stack(|machine| match step {
            Step::Attribute(attribute) => machine.with_attribute(whole, attribute, rest, edit),
            Step::Named(name) => {
                let missing =
                    || format!("there is no attribute {} to set", &machine.dictionary[name]);
                let missing = Stop::undefined(missing());
                let attribute = machine.attribute_named(&whole, name).ok_or(missing)?;
                machine.with_attribute(whole, attribute, rest, edit)
            }
            Step::Index(index, _) if whole.is_aggregate() || !whole.exists() => {
                machine.with_element(whole, index, rest, edit)
            }
            Step::Index(first, last) => machine.with_text(&whole, first, last, edit),
        })
    }

    fn with_attribute(
        &mut self,
        whole: Datum<'m>,
        attribute: AttributeId,
        rest: &[Step],
        edit: Edit<'m>,
    ) -> Outcome<Datum<'m>> {
        let mut made = match whole {
            Datum::Indeterminate => Made::new(self.simple_shape(self.dictionary[attribute].owner)),
            whole => self.copy(whole)?,
        };
        let value = self.edited(made.take(attribute), rest, edit)?;
        self.fill(&mut made, attribute, value)?;
        self.made(made)
    }

    fn with_element(
        &mut self,
        whole: Datum<'m>,
        index: i64,
        rest: &[Step],
        edit: Edit<'m>,
    ) -> Outcome<Datum<'m>> {
        let mut shared = match whole {
            Datum::Indeterminate => Rc::new(Collection::new(AggregateKind::Any)),
            whole => self.collection(whole)?,
        };
        let all = self.unshared(&mut shared)?;
        let is_fixed = all.kind == AggregateKind::Array && all.bounds[1].is_some();
        let position = position(index, all.first_index()).filter(|&it| it < all.len() || !is_fixed);
        let position = position.ok_or_else(out_of_range)?;
        self.pad(all, position.saturating_add(1))?;
        all.change(position, |old| {
            let new = self.edited(old, rest, edit)?;
            self.settled(new)
        })?;
        self.admit(shared.bulk())?;
        Ok(Datum::Collection(shared))
    }

    fn with_text(
        &mut self,
        whole: &Datum<'m>,
        first: i64,
        last: i64,
        edit: Edit<'m>,
    ) -> Outcome<Datum<'m>> {
        let mut spliced = |text: &str, part: &str| {
            let span = span(text, first, last).ok_or_else(out_of_range)?;
            self.joined(&[&text[..span.start], part, &text[span.end..]])
        };
        match (whole, edit) {
            (Datum::Bits(bits, _), Edit::Set(Datum::Bits(part, _))) => {
                Ok(Datum::Bits(Buffer::new(spliced(&bits.text, &part.text)?), Mark::NONE))
            }
            (_, Edit::Set(Datum::Indeterminate)) => Ok(Datum::Indeterminate),
            (_, Edit::Set(ref part))
                if let Some((text, part)) = whole.as_str().zip(part.as_str()) =>
            {
                spliced(text, part).map(Datum::string)
            }
            _ => Err(Stop::expected("an aggregate", whole)),
        }
    }

    fn applied(&mut self, old: Datum<'m>, edit: Edit<'m>) -> Outcome<Datum<'m>> {
        let (element, index) = match edit {
            Edit::Set(new) => return Ok(new),
            Edit::Insert(element, Some(index)) if old.exists() && element.exists() => {
                (Some(self.settled(element)?), index)
            }
            Edit::Remove(Some(index)) if old.exists() => (None, index),
            _ => return Ok(Datum::Indeterminate),
        };
        let mut shared = self.collection(old)?;
        let all = self.unshared(&mut shared)?;
        let index = position(index, 0).filter(|&it| it <= all.len()).ok_or_else(out_of_range)?;
        self.spend((all.len() - index) / 16)?;
        match element {
            Some(element) => all.insert(index, element),
            None => all.remove(index.checked_sub(1).ok_or_else(out_of_range)?),
        }
        self.admit(shared.bulk())?;
        Ok(Datum::Collection(shared))
    }
}

fn out_of_range() -> Stop {
    Stop::undefined("an element to be changed is out of range")
}
