//! The result of a query on a view.

use std::fmt;

use express_dictionary::{AttributeId, EntityId};
use foldhash::HashMap;

use super::Program;
use crate::schema::Shapes;
use crate::schema::shape::{Shape, ShapeId};
use crate::store::{Cell, Words};
use crate::value::Encoder;
use crate::{Aggregate, Error, Finding, Model, Result, Value, ValueRef};

/// What a view gave, in order. It borrows the model, and adds nothing to it.
pub struct Rows<'m> {
    pub(super) model: &'m Model,
    pub(super) program: &'m Program,
    pub(super) results: Record,
    pub(super) records: HashMap<u64, (ShapeId, Record)>,
    pub(super) shapes: Shapes,
    pub(super) findings: Vec<Finding>,
}

/// Values in the model's own form.
pub(super) struct Record {
    words: Box<[u32]>,
    list: Cell,
}

impl Record {
    pub fn of(model: &Model, values: &[Value]) -> Result<Self> {
        let (mut words, resolve) = (Words::default(), &|handle| Ok(model.instance(handle)?.index));
        let list = Encoder { schema: model.schema(), words: &mut words, resolve }.record(values)?;
        Ok(Self { words: words.take(), list })
    }

    fn values<'r>(&'r self, model: &'r Model) -> Aggregate<'r> {
        Aggregate { model, words: &self.words, list: self.list }
    }
}

impl Rows<'_> {
    /// The number of rows.
    pub fn len(&self) -> usize {
        self.results.values(self.model).len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The row at a position, from 0.
    pub fn get(&self, position: usize) -> Option<Row<'_>> {
        self.results.values(self.model).get(position).map(|value| Row { rows: self, value })
    }

    /// Each row.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.results.values(self.model).iter().map(|value| Row { rows: self, value })
    }

    /// A warning for each expression that met data that it could not use, and so was `?`.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }
}

/// An instance of a `SELECT` view, or the value of a `RETURN` view.
///
/// A view instance is not in the model, so as a value it is [`ValueRef::Unresolved`], with a
/// number that means something only to [`follow`](Self::follow).
#[derive(Clone, Copy)]
pub struct Row<'r> {
    rows: &'r Rows<'r>,
    value: ValueRef<'r>,
}

impl<'r> Row<'r> {
    /// What a `RETURN` view returned.
    pub fn value(self) -> ValueRef<'r> {
        self.value
    }

    /// An attribute of the view instance, or of the instance that was returned.
    ///
    /// # Errors
    ///
    /// It has no such attribute.
    pub fn get(self, name: &str) -> Result<ValueRef<'r>> {
        if let Some(instance) = self.value.as_instance() {
            return instance.attribute(name);
        }
        let found = self.attributes().find(|(other, _)| other.eq_ignore_ascii_case(name));
        let entity = || self.view_names().next().unwrap_or("the value").to_owned();
        found
            .map(|it| it.1)
            .ok_or_else(|| Error::UnknownAttribute { entity: entity(), attribute: name.into() })
    }

    /// The names and values of a view instance's attributes, inherited ones first.
    pub fn attributes(self) -> impl Iterator<Item = (&'r str, ValueRef<'r>)> {
        self.fields().map(move |(attribute, value)| (self.code()[attribute].name(), value))
    }

    /// The most specific views that it is an instance of: several, if it is of several subtypes.
    pub(crate) fn view_names(self) -> impl Iterator<Item = &'r str> {
        self.views().iter().map(move |&view| self.code()[view].name())
    }

    /// The view instance that one of this row's values stands for.
    pub fn follow(self, value: ValueRef<'r>) -> Option<Self> {
        Some(self.with(value)).filter(|row| row.record().is_some())
    }

    pub(crate) fn with(self, value: ValueRef<'r>) -> Self {
        Self { value, ..self }
    }

    pub(crate) fn code(self) -> &'r express_dictionary::Dictionary {
        self.rows.program.code()
    }

    pub(crate) fn views(self) -> &'r [EntityId] {
        self.record().map_or(&[], |(shape, _)| &shape.leaves)
    }

    pub(crate) fn fields(self) -> impl Iterator<Item = (AttributeId, ValueRef<'r>)> {
        let fields = |(shape, values): (&'r Shape, Aggregate<'r>)| {
            shape.slots.iter().filter_map(|it| it.original()).zip(values)
        };
        self.record().into_iter().flat_map(fields)
    }

    fn record(self) -> Option<(&'r Shape, Aggregate<'r>)> {
        let ValueRef::Unresolved(number) = self.value else { return None };
        let (shape, record) = self.rows.records.get(&number)?;
        Some((&self.rows.shapes[*shape], record.values(self.rows.model)))
    }
}

/// As Part 21 would write it: `STAFF('Ada',#7)`.
impl fmt::Display for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((_, values)) = self.record() else { return self.value.fmt(f) };
        let name = Vec::from_iter(self.view_names()).join("+").to_ascii_uppercase();
        write!(f, "{name}{}", ValueRef::Aggregate(values))
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
