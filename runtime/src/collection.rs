//! Arrays, lists, sets and bags that keep to their EXPRESS bounds.

use std::hash::{Hash, Hasher};

use express_dictionary::{AggregateKind, Bound, Domain};
use foldhash::HashMap;

use crate::eval::{Budget, Datum, Machine};
use crate::misfit::{VALUE_TYPE, misfit};
use crate::{Code, Error, Instance, Result, Value};

const OUT_OF_RANGE: Code = Code::new("index-out-of-range");
const FULL: Code = Code::new("aggregate-full");
const DUPLICATE: Code = Code::new("duplicate-element");
const WRONG_KIND: Code = Code::new("wrong-aggregate-kind");

/// An aggregate to work on and then store with [`Model::set_attribute`](crate::Model::set_attribute).
///
/// Indexes are those of EXPRESS: from 1, or from an array's lower bound. No operation passes the
/// upper bound or repeats an element where that is forbidden, and one that fails changes nothing.
/// The lower bound is left to validation, so that an aggregate can be filled from empty.
///
/// ```
/// use express_runtime::Collection;
///
/// let mut sizes = Collection::set(Some(2));
/// sizes.add(8)?;
/// assert!(!sizes.add(8)?);
/// sizes.add(10)?;
/// assert!(sizes.add(12).is_err());
/// # Ok::<(), express_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Collection {
    kind: AggregateKind,
    first_index: i64,
    capacity: Option<usize>,
    is_unique: bool,
    elements: Vec<Value>,
    /// How often each element is there.
    counts: HashMap<Element, usize>,
}

impl Collection {
    /// An empty `LIST` of at most `upper` elements.
    pub fn list(upper: Option<usize>) -> Self {
        Self::new(AggregateKind::List, upper)
    }

    /// An empty `SET` of at most `upper` elements.
    pub fn set(upper: Option<usize>) -> Self {
        Self::new(AggregateKind::Set, upper)
    }

    /// An empty `BAG` of at most `upper` elements.
    pub fn bag(upper: Option<usize>) -> Self {
        Self::new(AggregateKind::Bag, upper)
    }

    /// An `ARRAY` of `len` unset elements, the first at index `lower`.
    pub fn array(lower: i64, len: usize) -> Self {
        Self { first_index: lower, ..Self::new(AggregateKind::Array, Some(len)) }
            .holding(vec![Value::Unset; len])
    }

    fn new(kind: AggregateKind, capacity: Option<usize>) -> Self {
        let is_unique = kind == AggregateKind::Set;
        Self {
            kind,
            first_index: 1,
            capacity,
            is_unique,
            elements: Vec::new(),
            counts: HashMap::default(),
        }
    }

    fn holding(mut self, elements: Vec<Value>) -> Self {
        self.counts.clear();
        elements
            .iter()
            .for_each(|element| *self.counts.entry(Element(element.clone())).or_default() += 1);
        Self { elements, ..self }
    }

    /// Which aggregate it is.
    pub fn kind(&self) -> AggregateKind {
        self.kind
    }

    /// The elements, in order.
    pub fn elements(&self) -> &[Value] {
        &self.elements
    }

    /// The index of the first element.
    pub fn lower_index(&self) -> i64 {
        self.first_index
    }

    /// The greatest index that it may ever have, if it is bounded.
    pub fn upper_bound(&self) -> Option<i64> {
        self.capacity.map(|capacity| self.first_index.saturating_add_unsigned(capacity as u64) - 1)
    }

    /// How often a value is in it.
    pub fn count(&self, value: &Value) -> usize {
        self.counts.get(&Element(value.clone())).copied().unwrap_or(0)
    }

    /// Whether a value is in it.
    pub fn contains(&self, value: &Value) -> bool {
        self.count(value) > 0
    }

    /// Whether each element is in `other` at least as often as it is here.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.counts
            .iter()
            .all(|(element, count)| other.counts.get(element).is_some_and(|theirs| theirs >= count))
    }

    /// The element at an index.
    ///
    /// # Errors
    ///
    /// `index-out-of-range`
    pub fn get(&self, index: i64) -> Result<&Value> {
        Ok(&self.elements[self.position(index, self.elements.len())?])
    }

    /// Replaces the element at an index, and returns the old one.
    ///
    /// # Errors
    ///
    /// `index-out-of-range` or `duplicate-element`
    pub fn put(&mut self, index: i64, value: impl Into<Value>) -> Result<Value> {
        let (position, value) = (self.position(index, self.elements.len())?, value.into());
        if !self.elements[position].is_identical(&value) {
            self.check_unique(&value)?;
        }
        self.note(&value);
        let old = std::mem::replace(&mut self.elements[position], value);
        self.forget(&old);
        Ok(old)
    }

    /// Puts an element in front of the one at an index, or at the end for the index after the last.
    ///
    /// # Errors
    ///
    /// `index-out-of-range`, `aggregate-full`, `duplicate-element`, or `wrong-aggregate-kind` for an
    /// array.
    pub fn insert(&mut self, index: i64, value: impl Into<Value>) -> Result<()> {
        self.check_resizable()?;
        let (position, value) = (self.position(index, self.elements.len() + 1)?, value.into());
        self.check_unique(&value)?;
        if let Some(capacity) = self.capacity.filter(|&capacity| self.elements.len() >= capacity) {
            return Err(refusal(FULL, format!("the aggregate holds at most {capacity} elements")));
        }
        self.note(&value);
        self.elements.insert(position, value);
        Ok(())
    }

    /// Adds an element at the end, and says whether it did: a set passes over one that it has.
    ///
    /// # Errors
    ///
    /// As [`insert`](Self::insert).
    pub fn add(&mut self, value: impl Into<Value>) -> Result<bool> {
        let value = value.into();
        if self.kind == AggregateKind::Set && self.contains(&value) {
            return Ok(false);
        }
        self.insert(self.elements.len() as i64 + 1, value).map(|()| true)
    }

    /// Takes out the element at an index.
    ///
    /// # Errors
    ///
    /// `index-out-of-range`, or `wrong-aggregate-kind` for an array.
    pub fn remove_at(&mut self, index: i64) -> Result<Value> {
        self.check_resizable()?;
        let old = self.elements.remove(self.position(index, self.elements.len())?);
        self.forget(&old);
        Ok(old)
    }

    /// Takes out one occurrence of a value, and says whether there was one.
    ///
    /// # Errors
    ///
    /// `wrong-aggregate-kind` for an array.
    pub fn remove(&mut self, value: &Value) -> Result<bool> {
        self.check_resizable()?;
        let position = self.elements.iter().position(|element| element == value);
        position.map_or(Ok(false), |position| self.remove_at(position as i64 + 1).map(|_| true))
    }

    /// Adds the elements of another: the union of sets or bags, or the concatenation of lists.
    ///
    /// # Errors
    ///
    /// As [`insert`](Self::insert).
    pub fn unite(&mut self, other: &Self) -> Result<()> {
        let mut united = self.clone();
        other.elements.iter().try_for_each(|element| united.add(element.clone()).map(drop))?;
        *self = united;
        Ok(())
    }

    /// Keeps each element only as often as `other` has it.
    ///
    /// # Errors
    ///
    /// `wrong-aggregate-kind` for an array.
    pub fn intersect(&mut self, other: &Self) -> Result<()> {
        self.split(other, |shared, _| shared)
    }

    /// Takes each element out as often as `other` has it.
    ///
    /// # Errors
    ///
    /// `wrong-aggregate-kind` for an array.
    pub fn subtract(&mut self, other: &Self) -> Result<()> {
        self.split(other, |_, rest| rest)
    }

    /// Pairs elements off with those of `other`, and keeps the paired ones or the rest.
    fn split(
        &mut self,
        other: &Self,
        keep: fn(Vec<Value>, Vec<Value>) -> Vec<Value>,
    ) -> Result<()> {
        self.check_resizable()?;
        let mut unpaired = other.counts.clone();
        let (shared, rest) = std::mem::take(&mut self.elements).into_iter().partition(|element| {
            unpaired
                .get_mut(&Element(element.clone()))
                .filter(|count| **count > 0)
                .map(|count| *count -= 1)
                .is_some()
        });
        *self = self.clone().holding(keep(shared, rest));
        Ok(())
    }

    fn position(&self, index: i64, positions: usize) -> Result<usize> {
        let position = index.checked_sub(self.first_index).and_then(|it| usize::try_from(it).ok());
        position.filter(|&position| position < positions).ok_or_else(|| {
            let last = self.first_index.saturating_add_unsigned(positions as u64) - 1;
            refusal(
                OUT_OF_RANGE,
                format!("the index {index} is not in [{}:{last}]", self.first_index),
            )
        })
    }

    fn check_resizable(&self) -> Result<()> {
        match self.kind {
            AggregateKind::Array => Err(refusal(WRONG_KIND, "an array's size is fixed".into())),
            _ => Ok(()),
        }
    }

    fn check_unique(&self, value: &Value) -> Result<()> {
        if self.is_unique && *value != Value::Unset && self.contains(value) {
            return Err(refusal(DUPLICATE, "the aggregate has this element already".into()));
        }
        Ok(())
    }

    fn note(&mut self, value: &Value) {
        *self.counts.entry(Element(value.clone())).or_default() += 1;
    }

    fn forget(&mut self, value: &Value) {
        let element = Element(value.clone());
        if let Some(count) = self.counts.remove(&element).filter(|&count| count > 1) {
            self.counts.insert(element, count - 1);
        }
    }
}

fn refusal(code: Code, message: String) -> Error {
    misfit(code, message).into()
}

impl From<Collection> for Value {
    fn from(collection: Collection) -> Self {
        Self::Aggregate(collection.elements)
    }
}

impl Instance<'_> {
    /// A copy of an aggregate attribute, with the kind and bounds that the schema declares. An
    /// unset attribute gives an empty one.
    ///
    /// # Errors
    ///
    /// As [`attribute`](Self::attribute), or the attribute is not an aggregate.
    pub fn collection(self, name: &str) -> Result<Collection> {
        let (dictionary, attribute) =
            (self.model().schema().dictionary(), self.attribute_id(name)?);
        let (domain, value) =
            (dictionary[self.member(attribute)?.effective].domain, self.get(attribute)?);
        let (Domain::Aggregate(declared), true) = (
            dictionary.fundamental_domain(domain),
            value.is_unset() || value.as_aggregate().is_some(),
        ) else {
            return Err(self
                .locate(misfit(VALUE_TYPE, "the value is not an aggregate").at_attribute(name))
                .into());
        };
        let bound = |bound| match bound {
            Bound::Open => None,
            Bound::Literal(number) => Some(number),
            Bound::Computed(_) => {
                let mut machine = Machine::new(self.model(), Budget::default());
                machine.run(Datum::Instance(self.index), |it| it.bound(bound)).ok().flatten()
            }
        };
        let mut elements = value.as_aggregate().map(|it| it.to_vec()).unwrap_or_default();
        let is_array = declared.kind == AggregateKind::Array;
        let first_index = bound(declared.lower).filter(|_| is_array).unwrap_or(1);
        let capacity = bound(declared.upper)
            .map(|upper| usize::try_from(upper.saturating_sub(first_index) + 1).unwrap_or(0));
        if is_array && value.is_unset() {
            elements.resize(capacity.unwrap_or(0), Value::Unset);
        }
        let empty = Collection::new(declared.kind, capacity);
        Ok(Collection { first_index, is_unique: empty.is_unique || declared.unique, ..empty }
            .holding(elements))
    }
}

/// A value as a key.
#[derive(Clone, Debug, PartialEq)]
struct Element(Value);

/// Only a NaN differs from itself, and a model holds none.
impl Eq for Element {}

impl Hash for Element {
    fn hash<H: Hasher>(&self, state: &mut H) {
        fn feed(value: &Value, state: &mut impl Hasher) {
            match value {
                Value::Integer(integer) => integer.hash(state),
                // Adding zero makes `-0.` into `0.`, which it equals.
                Value::Real(real) => (real + 0.0).to_bits().hash(state),
                Value::String(text) | Value::Enumeration(text) => text.hash(state),
                Value::Binary(bits) => bits.hash(state),
                Value::Instance(handle) => handle.hash(state),
                Value::Unresolved(id) => id.hash(state),
                Value::Aggregate(elements) => {
                    elements.iter().for_each(|element| feed(element, state))
                }
                Value::Typed(_, inner) => feed(inner, state),
                _ => {}
            }
        }
        feed(&self.0, state);
    }
}
