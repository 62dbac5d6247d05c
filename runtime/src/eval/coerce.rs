//! Gives a value the type of what it is assigned to (ISO 10303-11, 13.3.2).

use express_dictionary::{
    AggregateDomain, AggregateKind, Bound, Domain, DomainId, TypeId, Underlying,
};

use super::access::position;
use super::decode::{scalar, unreadable};
use super::{Collection, Datum, Machine, Mark, Outcome};
use crate::ValueRef;
use crate::schema::Expect;

impl<'m> Machine<'m> {
    /// The value as a variable, parameter, result or attribute of `domain` holds it. A value that
    /// is not of the domain at all stays as it is.
    #[inline]
    pub fn coerce(&mut self, value: Datum<'m>, domain: DomainId) -> Outcome<Datum<'m>> {
        match (&value, &self.dictionary[domain]) {
            (Datum::Instance(_) | Datum::Made(_) | Datum::Indeterminate, _)
            | (Datum::Integer(..), Domain::Integer)
            | (Datum::Real(..), Domain::Real)
            | (Datum::Logical(..), Domain::Logical | Domain::Boolean) => Ok(value),
            (Datum::Collection(all), Domain::Aggregate(wanted))
                if all.kind == wanted.kind && all.kind != AggregateKind::Array =>
            {
                Ok(value)
            }
            _ => self.with_stack(|machine| machine.coerce_any(value, domain)),
        }
    }

    fn coerce_any(&mut self, value: Datum<'m>, domain: DomainId) -> Outcome<Datum<'m>> {
        let value = match (value, self.schema.expect(domain)) {
            (Datum::Integer(integer, mark), Expect::Real) => Datum::Real(integer as f64, mark),
            (value, Expect::Aggregate(_)) if value.is_aggregate() => self.reshape(value, domain)?,
            (value, _) => value,
        };
        Ok(if value.mark() == Mark::NONE { value.marked(self.mark_of(domain)) } else { value })
    }

    fn reshape(&mut self, value: Datum<'m>, domain: DomainId) -> Outcome<Datum<'m>> {
        let Some(wanted) = self.aggregate_domain(domain) else { return Ok(value) };
        let is_array = wanted.kind == AggregateKind::Array;
        let is_of_kind = self.kind(&value) == Some(wanted.kind);
        if wanted.kind == AggregateKind::Any || is_of_kind && !is_array {
            return Ok(value);
        }
        let bounds = self.limits(wanted)?;
        if is_of_kind && (bounds[0].is_none() || bounds[0] == Some(self.first_index(&value)?)) {
            return Ok(value);
        }
        let source = self.collection(value)?;
        let mut all = Collection::new(wanted.kind);
        (all.bounds, all.mark, all.declared_layers) = (bounds, source.mark, self.layers(domain));
        all.reserve(source.len());
        for element in source.iter() {
            all.add(self.coerce(element.clone(), wanted.element)?);
        }
        if let (true, [Some(first), Some(last)]) = (is_array, bounds) {
            self.pad(&mut all, position(last, first).map_or(0, |it| it.saturating_add(1)))?;
        }
        self.collected(all)
    }

    /// Adds `?` until there are `size` elements.
    pub fn pad(&mut self, all: &mut Collection<'m>, size: usize) -> Outcome<()> {
        self.afford_elements(size.saturating_sub(all.len()))?;
        (all.len()..size).for_each(|_| all.push(Datum::Indeterminate));
        Ok(())
    }

    /// The bounds of an aggregate type, in the running frame.
    pub fn limits(&mut self, domain: AggregateDomain) -> Outcome<[Option<i64>; 2]> {
        Ok([self.bound(domain.lower)?, self.bound(domain.upper)?])
    }

    pub fn bound(&mut self, bound: Bound) -> Outcome<Option<i64>> {
        match bound {
            Bound::Open => Ok(None),
            Bound::Literal(number) => Ok(Some(number)),
            Bound::Computed(expression) => self.whole_number(expression),
        }
    }

    /// How many aggregates deep a domain is. One that holds itself has no end, so this stops.
    pub(super) fn layers(&self, domain: DomainId) -> u8 {
        let inner = |&outer: &DomainId| match self.schema.expect(outer) {
            Expect::Aggregate(element) => Some(element),
            _ => None,
        };
        std::iter::successors(inner(&domain), inner).take(8).count().max(1) as u8
    }

    /// The value as one of a defined type, whatever type it had.
    pub fn convert(&mut self, value: Datum<'m>, to: TypeId) -> Outcome<Datum<'m>> {
        Ok(match (self.schema.expect_type(to), &self.dictionary[to].underlying) {
            (Expect::Select(_), _) => value,
            (_, &Underlying::Domain(domain)) => self.coerce(value, domain)?.marked(Mark::of(to)),
            _ => value.marked(Mark::of(to)),
        })
    }

    /// A borrowed value as one of a defined type, unless it names a type of its own.
    pub fn import_as(&mut self, value: ValueRef<'m>, defined: TypeId) -> Outcome<Datum<'m>> {
        let value = self.import(value)?;
        if value.mark() == Mark::NONE { self.convert(value, defined) } else { Ok(value) }
    }

    /// A borrowed value whose type is not known. Its aggregates are like initializers.
    pub fn import(&mut self, value: ValueRef<'m>) -> Outcome<Datum<'m>> {
        self.with_stack(|machine| match value {
            ValueRef::Typed(typed) => {
                let defined = typed.type_id().ok_or_else(|| unreadable(value))?;
                let inner = machine.import_as(typed.value(), defined)?;
                let mark = inner.mark().get().map_or(Mark::NONE, Mark::selected);
                Ok(inner.marked(mark))
            }
            ValueRef::Aggregate(elements) => {
                let all: Outcome<Vec<_>> = elements.iter().map(|it| machine.import(it)).collect();
                machine.collected(Collection::of(AggregateKind::Any, all?))
            }
            _ => scalar(value, Mark::NONE),
        })
    }
}
