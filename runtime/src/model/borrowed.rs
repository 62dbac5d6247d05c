//! Values as they stand in a model, decoded on demand.

use std::fmt;

use express_dictionary::{Id, NameId, TypeId};

use crate::store::{Cell, Index, Tag};
use crate::value::text::{Alphabet, Text};
use crate::{Binary, Instance, Logical, Model, Value};

/// A value borrowed from a model. It displays as Part 21 writes it.
///
/// Two values are equal if they are written alike, even in different models.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum ValueRef<'m> {
    /// `$`
    Unset,
    /// `*`: a subtype derives the attribute.
    Derived,
    /// An integer.
    Integer(i64),
    /// A finite real.
    Real(f64),
    /// A `BOOLEAN` or a `LOGICAL`.
    Logical(Logical),
    /// A string, with all escapes decoded.
    String(&'m str),
    /// A binary's digits, which [`Binary::parse`] reads.
    Binary(&'m str),
    /// An enumeration item.
    Enumeration(Item<'m>),
    /// A reference to an instance.
    Instance(Instance<'m>),
    /// An array, list, set or bag.
    Aggregate(Aggregate<'m>),
    /// A value with the name of its defined type.
    Typed(Typed<'m>),
    /// A reference to an id that is not in the model: dangling, or in the `REFERENCE` section.
    Unresolved(u64),
    /// An edition 3 resource, value name or constant name as it is written: `<a.stp#x>`, `@1`.
    External(&'m str),
    /// A number that cannot be held, as it was written: `1.#IND`, `1.E999`.
    Verbatim(&'m str),
}

impl<'m> ValueRef<'m> {
    #[inline]
    pub(crate) fn decode(model: &'m Model, words: &'m [u32], cell: Cell) -> Self {
        match cell.tag() {
            Tag::Absent if cell == Cell::UNSET => Self::Unset,
            Tag::Absent => Self::Derived,
            Tag::Instance => Self::Instance(model.at(Index(cell.payload()))),
            Tag::Id => Self::Unresolved(cell.payload().into()),
            Tag::WideId => Self::Unresolved(cell.wide(words)),
            Tag::Integer => Self::Integer(cell.as_integer()),
            Tag::WideInteger => Self::Integer(cell.wide(words).cast_signed()),
            Tag::Decimal => Self::Real(cell.as_decimal().to_f64()),
            Tag::Real => Self::Real(f64::from_bits(cell.wide(words))),
            Tag::Logical => Self::Logical(cell.as_logical()),
            Tag::Item => {
                let id = NameId::new(cell.offset());
                Self::Enumeration(Item { name: &model.schema().dictionary()[id], id: Some(id) })
            }
            Tag::UnknownItem => Self::Enumeration(Item { name: cell.text(words), id: None }),
            Tag::String => Self::String(cell.text(words)),
            Tag::Binary => Self::Binary(cell.text(words)),
            Tag::List => Self::Aggregate(Aggregate { model, words, list: cell }),
            Tag::Typed => Self::Typed(Typed { model, words, pair: cell }),
            Tag::Token => match cell.text(words) {
                text if text.starts_with(['<', '@', '#']) => Self::External(text),
                text => Self::Verbatim(text),
            },
        }
    }

    /// The value inside any type names around it.
    #[inline]
    pub fn untyped(mut self) -> Self {
        while let Self::Typed(typed) = self {
            self = typed.value();
        }
        self
    }

    /// Whether this is `$`.
    pub fn is_unset(self) -> bool {
        matches!(self, Self::Unset)
    }

    /// The integer, typed or not.
    pub fn as_integer(self) -> Option<i64> {
        if let Self::Integer(integer) = self.untyped() { Some(integer) } else { None }
    }

    /// The real or integer, typed or not.
    #[inline]
    pub fn as_real(self) -> Option<f64> {
        match self.untyped() {
            Self::Real(real) => Some(real),
            Self::Integer(integer) => Some(integer as f64),
            _ => None,
        }
    }

    /// The truth value, typed or not.
    pub fn as_logical(self) -> Option<Logical> {
        if let Self::Logical(logical) = self.untyped() { Some(logical) } else { None }
    }

    /// The string, typed or not.
    pub fn as_str(self) -> Option<&'m str> {
        if let Self::String(text) = self.untyped() { Some(text) } else { None }
    }

    /// The instance referred to.
    #[inline]
    pub fn as_instance(self) -> Option<Instance<'m>> {
        if let Self::Instance(instance) = self.untyped() { Some(instance) } else { None }
    }

    /// The aggregate, typed or not.
    #[inline]
    pub fn as_aggregate(self) -> Option<Aggregate<'m>> {
        if let Self::Aggregate(aggregate) = self.untyped() { Some(aggregate) } else { None }
    }

    /// An owned copy.
    pub fn to_value(self) -> Value {
        self.to_value_with(&|instance| Value::Instance(instance.handle()))
    }

    /// An owned copy in which `refer` stands in for each reference.
    pub(crate) fn to_value_with(self, refer: &dyn Fn(Instance<'m>) -> Value) -> Value {
        match self {
            Self::Unset => Value::Unset,
            Self::Derived => Value::Derived,
            Self::Integer(integer) => Value::Integer(integer),
            Self::Real(real) => Value::Real(real),
            Self::Logical(logical) => Value::Logical(logical),
            Self::String(text) => Value::String(text.to_owned()),
            Self::Binary(digits) => Value::Binary(Binary::parse(digits).unwrap_or_default()),
            Self::Enumeration(item) => Value::item(item.name),
            Self::Instance(instance) => refer(instance),
            Self::Aggregate(elements) => {
                Value::Aggregate(elements.iter().map(|it| it.to_value_with(refer)).collect())
            }
            Self::Typed(typed) => Value::typed(typed.name(), typed.value().to_value_with(refer)),
            Self::Unresolved(id) => Value::Unresolved(id),
            Self::External(text) => Value::External(text.to_owned()),
            Self::Verbatim(text) => Value::Verbatim(text.to_owned()),
        }
    }

    /// What kind of value this is, for messages.
    pub(crate) fn describe(self) -> String {
        match self {
            Self::Unset => "no value".into(),
            Self::Integer(_) => format!("the integer {self}"),
            Self::Real(_) => format!("the real {self}"),
            Self::String(_) => "a string".into(),
            Self::Binary(_) => "a binary".into(),
            Self::Aggregate(_) => "an aggregate".into(),
            Self::Instance(target) => format!("{self}, which is {}", target.type_name()),
            Self::Typed(typed) => format!("a value marked {}", typed.name()),
            _ => self.to_string(),
        }
    }
}

impl PartialEq for ValueRef<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Unset, Self::Unset) | (Self::Derived, Self::Derived) => true,
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Real(a), Self::Real(b)) => a.to_bits() == b.to_bits(),
            (Self::Logical(a), Self::Logical(b)) => a == b,
            (Self::String(a), Self::String(b))
            | (Self::Binary(a), Self::Binary(b))
            | (Self::External(a), Self::External(b))
            | (Self::Verbatim(a), Self::Verbatim(b)) => a == b,
            (Self::Enumeration(a), Self::Enumeration(b)) => a.name == b.name,
            (Self::Instance(a), Self::Instance(b)) => a.id() == b.id(),
            (Self::Unresolved(a), Self::Unresolved(b)) => a == b,
            (Self::Aggregate(a), Self::Aggregate(b)) => a == b,
            (Self::Typed(a), Self::Typed(b)) => {
                a.name().eq_ignore_ascii_case(b.name()) && a.value() == b.value()
            }
            _ => false,
        }
    }
}

impl fmt::Display for ValueRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Text::new(Alphabet::Utf8);
        text.value(&self.to_value_with(&|it| Value::Unresolved(it.id())));
        f.pad(&text.into_string())
    }
}

/// An enumeration item in a model.
#[derive(Clone, Copy, Debug)]
pub struct Item<'m> {
    name: &'m str,
    id: Option<NameId>,
}

impl<'m> Item<'m> {
    /// The name in lower case.
    pub fn name(self) -> &'m str {
        self.name
    }

    /// The name's id, if the dictionary has the name.
    #[inline]
    pub fn id(self) -> Option<NameId> {
        self.id
    }
}

/// A value in a model that is marked with its defined type: `LENGTH_MEASURE(2.)`.
#[derive(Clone, Copy)]
pub struct Typed<'m> {
    model: &'m Model,
    words: &'m [u32],
    pair: Cell,
}

impl<'m> Typed<'m> {
    pub(crate) fn model(self) -> &'m Model {
        self.model
    }

    /// The type, if the schema has it.
    #[inline]
    pub fn type_id(self) -> Option<TypeId> {
        let (name, _) = self.pair.pair(self.words);
        (name.tag() == Tag::Integer).then(|| TypeId::new(name.offset()))
    }

    /// The type's declared name, or the keyword if the schema lacks it.
    pub fn name(self) -> &'m str {
        match self.type_id() {
            Some(defined) => self.model.schema().dictionary()[defined].name(),
            None => self.pair.pair(self.words).0.text(self.words),
        }
    }

    /// The value inside.
    #[inline]
    pub fn value(self) -> ValueRef<'m> {
        ValueRef::decode(self.model, self.words, self.pair.pair(self.words).1)
    }
}

impl fmt::Debug for Typed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple(self.name()).field(&self.value()).finish()
    }
}

/// A sequence of values in a model. Its length and any element take constant time.
#[derive(Clone, Copy)]
pub struct Aggregate<'m> {
    pub(crate) model: &'m Model,
    pub(crate) words: &'m [u32],
    pub(crate) list: Cell,
}

impl<'m> Aggregate<'m> {
    #[inline]
    pub(crate) fn cells(self) -> &'m [u32] {
        &self.words[self.list.span(self.words)]
    }

    /// The number of elements.
    #[inline]
    pub fn len(self) -> usize {
        self.words[self.list.offset()] as usize
    }

    /// Whether there are no elements.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The element at a position, from 0.
    #[inline]
    pub fn get(self, position: usize) -> Option<ValueRef<'m>> {
        let cell = Cell(*self.cells().get(position)?);
        Some(ValueRef::decode(self.model, self.words, cell))
    }

    /// The elements, in the order they were written.
    #[inline]
    pub fn iter(self) -> Elements<'m> {
        Elements { model: self.model, words: self.words, cells: self.cells().iter() }
    }

    /// Whether a [`ValueRef::External`] is in it, at any depth.
    pub(crate) fn has_external_name(self) -> bool {
        self.iter().any(|element| match element.untyped() {
            ValueRef::Aggregate(inner) => inner.has_external_name(),
            other => matches!(other, ValueRef::External(_)),
        })
    }

    /// Owned copies of the elements.
    pub fn to_vec(self) -> Vec<Value> {
        self.iter().map(ValueRef::to_value).collect()
    }
}

impl<'m> IntoIterator for Aggregate<'m> {
    type Item = ValueRef<'m>;
    type IntoIter = Elements<'m>;

    #[inline]
    fn into_iter(self) -> Elements<'m> {
        self.iter()
    }
}

impl PartialEq for Aggregate<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl fmt::Debug for Aggregate<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(*self).finish()
    }
}

/// The elements of an [`Aggregate`].
#[derive(Clone)]
pub struct Elements<'m> {
    model: &'m Model,
    words: &'m [u32],
    cells: std::slice::Iter<'m, u32>,
}

impl<'m> Iterator for Elements<'m> {
    type Item = ValueRef<'m>;

    #[inline]
    fn next(&mut self) -> Option<ValueRef<'m>> {
        self.cells.next().map(|&cell| ValueRef::decode(self.model, self.words, Cell(cell)))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.cells.size_hint()
    }
}

impl DoubleEndedIterator for Elements<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.cells.next_back().map(|&cell| ValueRef::decode(self.model, self.words, Cell(cell)))
    }
}

impl ExactSizeIterator for Elements<'_> {}
