//! One instance, borrowed from its model.

use std::fmt;
use std::hash::{Hash, Hasher};

use express_dictionary::{AttributeId, EntityId, Member};

use super::Model;
use crate::misfit::{VALUE_COUNT, misfit};
use crate::model::fit;
use crate::schema::shape::{Mapping, Shape, ShapeId};
use crate::store::{Index, Record};
use crate::{Aggregate, Error, Finding, Handle, Result, Value};

/// An instance of any entity. It displays as its Part 21 record.
///
/// A derived attribute may give an instance that an entity constructor made. Such an instance is
/// not stored in the model, has id 0, and lasts until the next edit.
#[derive(Clone, Copy)]
pub struct Instance<'m> {
    pub(super) model: &'m Model,
    pub(crate) index: Index,
}

impl<'m> Instance<'m> {
    /// The model that it is in.
    #[inline]
    pub fn model(self) -> &'m Model {
        self.model
    }

    /// A handle that outlives this borrow.
    #[inline]
    pub fn handle(self) -> Handle {
        let owner = if self.is_stored() { self.model.owner } else { self.model.computed().owner };
        Handle { owner, index: self.index }
    }

    /// The number behind `#` in Part 21.
    #[inline]
    pub fn id(self) -> u64 {
        self.record().id
    }

    /// The line on which it began, if it was read from a file.
    pub fn line(self) -> Option<u32> {
        Some(self.record().line).filter(|&line| line != 0)
    }

    /// Whether it is part of the model, rather than made by a derived attribute.
    #[inline]
    pub fn is_stored(self) -> bool {
        self.index.is_stored()
    }

    /// Whether it is of an entity, or of a subtype.
    #[inline]
    pub fn is(self, entity: EntityId) -> bool {
        self.shape().is(entity)
    }

    /// Whether it is of the entity with this name, or of a subtype.
    pub fn is_a(self, entity: &str) -> bool {
        self.model.schema.entity(entity).is_ok_and(|entity| self.is(entity))
    }

    /// The same instance, if it is of an entity.
    ///
    /// # Errors
    ///
    /// [`Error::WrongEntity`]
    pub fn cast(self, entity: EntityId) -> Result<Self> {
        if self.is(entity) {
            return Ok(self);
        }
        let expected =
            self.model.schema.dictionary().entities.get(entity).map_or("?", |it| it.name());
        Err(Error::WrongEntity {
            instance: self.id(),
            expected: expected.into(),
            found: self.type_name(),
        })
    }

    /// Whether Part 21 writes it as a list of records.
    pub fn is_complex(self) -> bool {
        self.shape().mapping == Mapping::External
    }

    /// Its most specific entities, by name: one, unless it is complex or the schema lacks it.
    pub fn entities(self) -> &'m [EntityId] {
        &self.shape().leaves
    }

    /// The names of its most specific entities, then its keywords that the schema lacks.
    pub fn type_names(self) -> impl Iterator<Item = &'m str> {
        self.shape().type_names(&self.model.schema)
    }

    /// Its type names in one: `product`, or `length_unit+si_unit`.
    pub fn type_name(self) -> String {
        self.shape().name(&self.model.schema)
    }

    /// Its explicit, derived and inverse attributes, inherited ones first.
    pub fn members(self) -> &'m [Member] {
        &self.shape().members
    }

    /// Its values as Part 21 lists them, misfits included. The parts of a complex instance follow
    /// one another in keyword order.
    #[inline]
    pub fn values(self) -> Aggregate<'m> {
        let record = self.record();
        let words = if self.is_stored() {
            &self.model.store.segments[record.segment as usize]
        } else {
            self.model.computed().words(self.index)
        };
        Aggregate { model: self.model, words, list: record.root }
    }

    /// The handle of its attribute with this name.
    ///
    /// # Errors
    ///
    /// It has no such attribute, or the name is ambiguous.
    pub fn attribute_id(self, name: &str) -> Result<AttributeId> {
        self.shape().attribute_named(&self.model.schema, name)
    }

    /// Every way in which it does not fit the schema's entities and types. Missing values, bounds
    /// and rules are a matter for validation.
    pub fn misfits(self) -> Vec<Finding> {
        fit::misfits(self)
    }

    #[inline]
    pub(crate) fn record(self) -> &'m Record {
        match self.model.store.records.get(self.index.get()) {
            Some(record) => record,
            None => self.model.computed().record(self.index),
        }
    }

    #[inline]
    pub(crate) fn shape_id(self) -> ShapeId {
        self.record().shape
    }

    #[inline]
    pub(crate) fn shape(self) -> &'m Shape {
        &self.model.shapes[self.shape_id()]
    }

    /// Whether its values line up with its shape's slots.
    #[inline]
    pub(crate) fn has_declared_count(self) -> bool {
        self.values().len() == self.shape().slots.len()
    }

    #[inline]
    pub(crate) fn first_declaration(self, attribute: AttributeId) -> Result<AttributeId> {
        match self.model.schema.dictionary().attributes.get(attribute) {
            Some(declared) => Ok(declared.redeclares.unwrap_or(attribute)),
            None => Err(Error::Unsupported("the attribute handle is of another schema".into())),
        }
    }

    pub(crate) fn member(self, original: AttributeId) -> Result<&'m Member> {
        self.shape().member(original).ok_or_else(|| Error::UnknownAttribute {
            entity: self.type_name(),
            attribute: self.model.schema.dictionary()[original].name().to_owned(),
        })
    }

    /// Why a stored attribute has no slot.
    pub(crate) fn keyword_error(self) -> Error {
        let first = fit::keyword_misfits(self).into_iter().next();
        let finding = first.unwrap_or_else(|| misfit(VALUE_COUNT, "its values do not fit"));
        self.locate(finding).into()
    }

    /// Gives a finding this instance's id, file and line.
    pub(crate) fn locate(self, finding: Finding) -> Finding {
        let file = self.model.source.clone();
        Finding { instance: Some(self.id()), file, ..finding.at_line(self.record().line) }
    }

    /// Whether Part 21 would write the same keywords and values for both.
    pub(crate) fn is_written_like(self, other: Instance<'_>) -> bool {
        let (a, b) = (self.shape(), other.shape());
        let counts_agree =
            || a.parts.iter().map(|it| it.count).eq(b.parts.iter().map(|it| it.count));
        a.mapping == b.mapping
            && a.parts.iter().map(|it| &it.keyword).eq(b.parts.iter().map(|it| &it.keyword))
            && (a.mapping == Mapping::Internal || counts_agree())
            && self.values() == other.values()
    }
}

impl From<Instance<'_>> for Handle {
    fn from(instance: Instance<'_>) -> Self {
        instance.handle()
    }
}

impl From<Instance<'_>> for Value {
    fn from(instance: Instance<'_>) -> Self {
        Self::Instance(instance.handle())
    }
}

impl PartialEq for Instance<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && std::ptr::eq(self.model, other.model)
    }
}

impl Eq for Instance<'_> {}

impl Hash for Instance<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
