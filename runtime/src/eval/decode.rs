//! Turns what the model stores into data to compute with.

use std::rc::Rc;

use express_dictionary::{AggregateKind, Domain, DomainId, Underlying};

use super::datum::Listed;
use super::{Collection, Datum, Machine, Mark, Outcome, Stop};
use crate::eval::Reason;
use crate::schema::Expect;
use crate::store::{Cell, Index, Tag};
use crate::{Binary, ValueRef};

/// A stored aggregate with more elements than this is decoded once, and searched by hashing.
pub(super) const LONG: usize = 64;

impl<'m> Machine<'m> {
    /// A cell among the `words` of `owner`, as a value of `domain`.
    #[inline]
    pub fn decode(
        &self,
        owner: Index,
        words: &'m [u32],
        cell: Cell,
        domain: DomainId,
    ) -> Outcome<Datum<'m>> {
        match cell.tag() {
            Tag::Instance => Ok(Datum::Instance(Index(cell.payload()))),
            Tag::List => {
                Ok(Datum::Listed(Listed { owner, list: cell, domain, mark: self.mark_of(domain) }))
            }
            _ => self.decode_value(owner, words, cell, domain),
        }
    }

    fn decode_value(
        &self,
        owner: Index,
        words: &'m [u32],
        cell: Cell,
        domain: DomainId,
    ) -> Outcome<Datum<'m>> {
        match ValueRef::decode(self.model, words, cell) {
            ValueRef::Typed(typed) => {
                let defined = typed.type_id().ok_or_else(|| unreadable(ValueRef::Typed(typed)))?;
                let (inner, mark) = (cell.pair(words).1, Mark::selected(defined));
                let value = match self.dictionary[defined].underlying {
                    Underlying::Domain(underlying) => {
                        self.decode(owner, words, inner, underlying)?
                    }
                    _ => self.decode(owner, words, inner, domain)?,
                };
                Ok(if inner.tag() == Tag::Typed { value } else { value.marked(mark) })
            }
            ValueRef::Integer(integer) if self.schema.expect(domain) == Expect::Real => {
                Ok(Datum::Real(integer as f64, self.mark_of(domain)))
            }
            value => scalar(value, self.mark_of(domain)),
        }
    }

    /// The defined type that a domain gives its values. A select gives none.
    #[inline]
    pub(super) fn mark_of(&self, domain: DomainId) -> Mark {
        match (self.dictionary[domain], self.schema.expect(domain)) {
            (_, Expect::Select(_)) => Mark::NONE,
            (Domain::Defined(defined), _) => Mark::of(defined),
            _ => Mark::NONE,
        }
    }

    /// An aggregate with all its elements at hand.
    #[inline]
    pub fn collection(&mut self, value: Datum<'m>) -> Outcome<Rc<Collection<'m>>> {
        match self.settled(value)? {
            Datum::Collection(collection) => Ok(collection),
            other => Err(Stop::expected("an aggregate", &other)),
        }
    }

    /// The value, decoded in full if it is a stored aggregate.
    #[inline]
    pub fn settled(&mut self, value: Datum<'m>) -> Outcome<Datum<'m>> {
        match value {
            Datum::Listed(listed) => self.with_stack(|machine| machine.decode_all(listed)),
            other => Ok(other),
        }
    }

    fn decode_all(&mut self, listed: Listed) -> Outcome<Datum<'m>> {
        let ((words, cells), domain) = (self.cells(listed), self.element_domain(listed));
        let (whole, key) = (Datum::Listed(listed), (listed.owner, listed.list.0));
        if cells.len() > LONG
            && let Some(known) = self.memo.aggregates.get(&key)
        {
            return Ok(known.clone());
        }
        let mut all = Collection::new(self.kind(&whole).unwrap_or(AggregateKind::List));
        (all.bounds, all.mark) = (self.bounds(&whole)?, listed.mark);
        all.declared_layers = self.layers(listed.domain);
        all.reserve(cells.len());
        for &cell in cells {
            let element = self.decode(listed.owner, words, Cell(cell), domain)?;
            all.push(self.settled(element)?);
        }
        let all = self.collected(all)?;
        if cells.len() > LONG {
            self.memo.keep_aggregate(key, all.clone());
        }
        Ok(all)
    }
}

/// A stored value that is neither an aggregate nor typed.
#[inline]
pub(super) fn scalar(value: ValueRef<'_>, mark: Mark) -> Outcome<Datum<'_>> {
    Ok(match value {
        ValueRef::Unset | ValueRef::Derived => Datum::Indeterminate,
        ValueRef::Integer(integer) => Datum::Integer(integer, mark),
        ValueRef::Real(real) => Datum::Real(real, mark),
        ValueRef::Logical(logical) => Datum::Logical(logical, mark),
        ValueRef::String(text) => Datum::Text(text, mark),
        ValueRef::Binary(digits) => {
            Datum::bits(Binary::parse(digits).unwrap_or_default().bits()).marked(mark)
        }
        ValueRef::Enumeration(item) => {
            Datum::Item(item.id().ok_or_else(|| unreadable(value))?, mark)
        }
        ValueRef::Instance(instance) => Datum::Instance(instance.index),
        _ => return Err(unreadable(value)),
    })
}

#[cold]
pub(super) fn unreadable(value: ValueRef<'_>) -> Stop {
    misfit(match value {
        ValueRef::Unresolved(_) | ValueRef::External(_) => format!("{value} is not in the file"),
        _ => format!("{} does not fit the schema", value.describe()),
    })
}

pub(super) fn misfit(message: String) -> Stop {
    Stop::new(Reason::Misfit(message))
}
