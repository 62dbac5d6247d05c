//! Reads attributes and elements (ISO 10303-11, 12.6.1 and 12.7).

use express_dictionary::{
    AggregateDomain, AggregateKind, AttributeId, AttributeKind, Domain, DomainId, ExprId, NameId,
};

use super::datum::{Buffer, Listed};
use super::decode::misfit;
use super::memo::WORTH_KEEPING;
use super::{Datum, Machine, Mark, Outcome};
use crate::Instance;
use crate::schema::Expect;
use crate::schema::shape::{Shape, ShapeId, Slot};
use crate::store::Cell;

impl<'m> Machine<'m> {
    /// The attribute with this first declaration, or `?` if `base` has none.
    pub fn attribute(&mut self, base: &Datum<'m>, attribute: AttributeId) -> Outcome<Datum<'m>> {
        match *base {
            Datum::Instance(index) => {
                let instance = self.model.at(index);
                let (shape, values) = (instance.shape(), instance.values());
                if let Some(position) = shape.slot_of(attribute)
                    && let Slot::Explicit { effective, .. } = shape.slots[position]
                    && values.len() == shape.slots.len()
                {
                    let cell = Cell(values.cells()[position]);
                    return self.decode(
                        index,
                        values.words,
                        cell,
                        self.dictionary[effective].domain,
                    );
                }
                self.unstored_attribute(instance, attribute)
            }
            Datum::Made(ref made) => {
                let effective =
                    self.model.shapes[made.shape].member(attribute).map(|it| it.effective);
                match effective.filter(|&it| !self.dictionary[it].is_explicit()) {
                    Some(effective) => self.compute(base.clone(), effective),
                    None => Ok(made.get(attribute).cloned().unwrap_or_default()),
                }
            }
            Datum::Stranger(_) => Ok(Datum::Stranger(Some(attribute))),
            Datum::Product(product) => self.product_attribute(product, attribute),
            _ => Ok(Datum::Indeterminate),
        }
    }

    fn unstored_attribute(
        &mut self,
        instance: Instance<'m>,
        attribute: AttributeId,
    ) -> Outcome<Datum<'m>> {
        let key = (instance.index, attribute);
        if let Some(known) = self.memo.attributes.get(&key) {
            return Ok(known.clone());
        }
        let effective = match instance.shape().member(attribute) {
            Some(member) if !self.dictionary[member.effective].is_explicit() => member.effective,
            None if instance.shape().is_known() => return Ok(Datum::Indeterminate),
            _ => {
                let id = instance.id();
                return Err(misfit(format!("the values of #{id} do not fit its entity")));
            }
        };
        let steps = self.steps_left;
        let value = self.compute(Datum::Instance(instance.index), effective)?;
        if steps - self.steps_left >= WORTH_KEEPING {
            self.memo.keep_attribute(key, value.clone());
        }
        Ok(value)
    }

    pub fn compute(&mut self, this: Datum<'m>, effective: AttributeId) -> Outcome<Datum<'m>> {
        let declared = &self.dictionary[effective];
        let AttributeKind::Derived(expression) = declared.kind else {
            return self.inverse(&this, effective);
        };
        self.as_this(this, |machine| {
            let value = machine.value(expression)?;
            machine.coerce(value, declared.domain)
        })
    }

    /// The first declaration of the attribute that a name means on this value.
    pub fn attribute_named(&mut self, base: &Datum<'m>, name: NameId) -> Option<AttributeId> {
        if let Datum::Product(product) = *base {
            return self.product_attribute_named(product, name);
        }
        let shape = self.shape_id(base)?;
        let find = || self.model.shapes[shape].members_named(self.schema, name).next();
        *self.memo.named_attributes.entry((shape, name)).or_insert_with(|| Some(find()?.original))
    }

    #[inline]
    pub(super) fn shape_id(&self, value: &Datum<'m>) -> Option<ShapeId> {
        match value {
            Datum::Instance(index) => Some(self.model.at(*index).shape_id()),
            Datum::Made(made) => Some(made.shape),
            _ => None,
        }
    }

    #[inline]
    pub fn shape(&self, value: &Datum<'m>) -> Option<&'m Shape> {
        self.shape_id(value).map(|id| &self.model.shapes[id])
    }

    #[inline]
    pub fn aggregate_domain(&self, domain: DomainId) -> Option<AggregateDomain> {
        match self.dictionary.fundamental_domain(domain) {
            Domain::Aggregate(aggregate) => Some(aggregate),
            _ => None,
        }
    }

    /// The words of a stored aggregate's owner, and its own cells among them.
    #[inline]
    pub(super) fn cells(&self, listed: Listed) -> (&'m [u32], &'m [u32]) {
        let words = self.model.at(listed.owner).values().words;
        (words, &words[listed.list.span(words)])
    }

    #[inline]
    pub(super) fn element_domain(&self, listed: Listed) -> DomainId {
        match self.schema.expect(listed.domain) {
            Expect::Aggregate(element) => element,
            _ => listed.domain,
        }
    }

    /// The kind of an aggregate.
    #[inline]
    pub fn kind(&self, value: &Datum<'m>) -> Option<AggregateKind> {
        match value {
            Datum::Collection(collection) => Some(collection.kind),
            Datum::Listed(listed) => {
                Some(self.aggregate_domain(listed.domain).map_or(AggregateKind::List, |it| it.kind))
            }
            _ => None,
        }
    }

    /// The number of an aggregate's elements.
    #[inline]
    pub fn size(&self, value: &Datum<'m>) -> Option<usize> {
        match value {
            Datum::Collection(collection) => Some(collection.len()),
            Datum::Listed(listed) => Some(self.cells(*listed).1.len()),
            _ => None,
        }
    }

    /// The bounds that were declared for an aggregate.
    pub(super) fn bounds(&mut self, value: &Datum<'m>) -> Outcome<[Option<i64>; 2]> {
        match value {
            Datum::Collection(collection) => Ok(collection.bounds),
            Datum::Listed(listed) => match self.aggregate_domain(listed.domain) {
                Some(domain) => self.as_this(Datum::Instance(listed.owner), |it| it.limits(domain)),
                None => Ok([None; 2]),
            },
            _ => Ok([None; 2]),
        }
    }

    #[inline]
    pub(super) fn first_index(&mut self, value: &Datum<'m>) -> Outcome<i64> {
        if self.kind(value) != Some(AggregateKind::Array) {
            return Ok(1);
        }
        Ok(self.bounds(value)?[0].unwrap_or(1))
    }

    /// `base[index]`, which is `?` out of range.
    pub fn element(&mut self, base: &Datum<'m>, index: i64) -> Outcome<Datum<'m>> {
        let position = position(index, self.first_index(base)?).unwrap_or(usize::MAX);
        match *base {
            Datum::Collection(ref all) => {
                Ok(all.get(position).map_or(Datum::Indeterminate, Datum::share))
            }
            Datum::Listed(listed) => {
                let ((words, cells), domain) = (self.cells(listed), self.element_domain(listed));
                let decode = |&cell| self.decode(listed.owner, words, Cell(cell), domain);
                cells.get(position).map_or(Ok(Datum::Indeterminate), decode)
            }
            _ => self.substring(base, index, index),
        }
    }

    pub(super) fn slice(
        &mut self,
        base: ExprId,
        first: ExprId,
        last: ExprId,
    ) -> Outcome<Datum<'m>> {
        match (self.value(base)?, self.whole_number(first)?, self.whole_number(last)?) {
            (base, Some(first), Some(last)) if base.is_aggregate() && first == last => {
                self.element(&base, first)
            }
            (base, Some(first), Some(last)) => self.substring(&base, first, last),
            _ => Ok(Datum::Indeterminate),
        }
    }

    fn substring(&mut self, base: &Datum<'m>, first: i64, last: i64) -> Outcome<Datum<'m>> {
        self.spend_on_text(base)?;
        let part = |text: &str| Some(Buffer::new(text[span(text, first, last)?].to_owned()));
        Ok(match base {
            Datum::Text(text, _) => {
                span(text, first, last).map(|it| Datum::Text(&text[it], Mark::NONE))
            }
            Datum::Built(whole, _) => part(&whole.text).map(|it| Datum::Built(it, Mark::NONE)),
            Datum::Bits(whole, _) => part(&whole.text).map(|it| Datum::Bits(it, Mark::NONE)),
            _ => None,
        }
        .unwrap_or_default())
    }

    /// Pays for one pass over a string or a binary.
    pub(super) fn spend_on_text(&mut self, value: &Datum<'m>) -> Outcome<()> {
        const BYTES_PER_STEP: usize = 32;
        match value {
            Datum::Text(text, _) => self.spend(text.len() / BYTES_PER_STEP),
            Datum::Built(it, _) | Datum::Bits(it, _) => self.spend(it.text.len() / BYTES_PER_STEP),
            _ => Ok(()),
        }
    }
}

/// How far an index is from the first one.
#[inline]
pub(super) fn position(index: i64, first_index: i64) -> Option<usize> {
    usize::try_from(index.checked_sub(first_index)?).ok()
}

/// The bytes of the characters from `first` to `last`, which count from 1.
pub(super) fn span(text: &str, first: i64, last: i64) -> Option<std::ops::Range<usize>> {
    let mut starts = text.char_indices().map(|(start, _)| start).chain([text.len()]);
    Some(starts.nth(position(first, 1)?)?..starts.nth(position(last, first)?)?)
}
