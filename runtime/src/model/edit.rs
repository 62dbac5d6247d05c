//! Creating, changing and removing instances. Each edit is checked first, and then cannot fail.

use express_dictionary::{AttributeId, EntityId};
use foldhash::HashSet;

use super::{Model, usage};
use crate::misfit::{VALUE_COUNT, misfit};
use crate::model::fit;
use crate::schema::shape::{ShapeId, Slot};
use crate::store::{Cell, Index, Record, Words};
use crate::value::Encoder;
use crate::value::conform::conform;
use crate::{Aggregate, Code, Error, Finding, Handle, Instance, Result, Value};

const ABSTRACT: Code = Code::new("abstract-entity");
const READ_ONLY: Code = Code::new("read-only-attribute");

/// The values of one record, in a segment of their own.
pub(crate) struct Encoded {
    root: Cell,
    words: Box<[u32]>,
}

impl Model {
    /// Creates an instance of one entity, or a complex instance of several, with a fresh id.
    /// Attributes that are not given are unset.
    ///
    /// # Errors
    ///
    /// A name is unknown, an entity is abstract, or a value is not of its attribute's type.
    pub fn create<'a>(
        &mut self,
        entities: &[&str],
        attributes: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<Handle> {
        let entities = self.schema.entities(entities)?;
        let shape = &self.shapes[self.instantiable(&entities)?];
        let named = |(name, value)| Ok((shape.attribute_named(&self.schema, name)?, value));
        let attributes = attributes.into_iter().map(named).collect::<Result<Vec<_>>>()?;
        self.create_with(None, &entities, attributes)
    }

    /// [`create`](Self::create) with ready handles, and with the id chosen by the caller if it is
    /// given.
    ///
    /// # Errors
    ///
    /// As `create`, or the id is taken.
    pub fn create_with(
        &mut self,
        id: Option<u64>,
        entities: &[EntityId],
        attributes: impl IntoIterator<Item = (AttributeId, Value)>,
    ) -> Result<Handle> {
        let shape = self.instantiable(entities)?;
        let id = self.free_id(id)?;
        let encoded = self.assign(shape, self.shapes[shape].blank(), attributes)?;
        self.append(id, shape, encoded)
    }

    /// Sets the explicit attribute with this name. An ambiguous name is written `owner.name`.
    ///
    /// # Errors
    ///
    /// As [`set_values`](Self::set_values), or the name is ambiguous.
    pub fn set_attribute(
        &mut self,
        instance: impl Into<Handle>,
        name: &str,
        value: impl Into<Value>,
    ) -> Result<()> {
        let handle = instance.into();
        let attribute = self.instance(handle)?.attribute_id(name)?;
        self.set_values(handle, [(attribute, value.into())])
    }

    /// Sets explicit attributes by their handles: all of them, or on an error none.
    ///
    /// Types are checked here. Bounds, required values and rules are left to validation, so that a
    /// model can be built in any order. An instance with the wrong number of values is mended by
    /// setting all of its attributes at once.
    ///
    /// # Errors
    ///
    /// A handle is stale or foreign, the instance does not store the attribute, or a value is not
    /// of its attribute's type.
    pub fn set_values(
        &mut self,
        instance: impl Into<Handle>,
        attributes: impl IntoIterator<Item = (AttributeId, Value)>,
    ) -> Result<()> {
        let instance = self.at(self.stored(instance.into())?);
        let attributes: Vec<_> = attributes.into_iter().collect();
        let is_given = |original| {
            attributes.iter().any(|(id, _)| instance.first_declaration(*id).ok() == Some(original))
        };
        let is_replaced =
            |slot: &Slot| !matches!(*slot, Slot::Explicit { original, .. } if !is_given(original));
        let values = if instance.has_declared_count() {
            instance.values().to_vec()
        } else if instance.shape().is_known() && instance.shape().slots.iter().all(is_replaced) {
            instance.shape().blank()
        } else {
            return Err(instance.keyword_error());
        };
        let encoded =
            self.assign(instance.shape_id(), values, attributes).map_err(|error| match error {
                Error::Misfit(finding) => instance.locate(*finding).into(),
                other => other,
            })?;
        self.rewrite(instance.index, encoded);
        Ok(())
    }

    /// Removes an instance that nothing refers to.
    ///
    /// # Errors
    ///
    /// The handle is stale or foreign, or [`Error::StillReferenced`], which names the referrers.
    pub fn remove(&mut self, instance: impl Into<Handle>) -> Result<()> {
        self.remove_all([instance.into()])
    }

    /// Removes instances that nothing refers to but one another: all of them, or on an error none.
    ///
    /// # Errors
    ///
    /// As [`remove`](Self::remove).
    pub fn remove_all(&mut self, instances: impl IntoIterator<Item = Handle>) -> Result<()> {
        let mut doomed: Vec<Index> =
            instances.into_iter().map(|it| self.stored(it)).collect::<Result<_>>()?;
        doomed.sort_unstable();
        doomed.dedup();
        let set: HashSet<Index> = doomed.iter().copied().collect();
        for instance in doomed.iter().map(|&index| self.at(index)) {
            let staying = instance.used_in().filter(|referrer| !set.contains(&referrer.index));
            let referrers: Vec<u64> = staying.map(|referrer| referrer.id()).collect();
            if !referrers.is_empty() {
                return Err(Error::StillReferenced { instance: instance.id(), referrers });
            }
            if let Some(anchor) = self.sections.anchor_of(instance.id()) {
                let id = instance.id();
                return Err(Error::Unsupported(format!("#{id} is named by the anchor <{anchor}>")));
            }
        }
        doomed.into_iter().for_each(|index| self.discard(index));
        Ok(())
    }

    /// An instance of one entity that is not part of the model.
    pub(crate) fn detached(
        &self,
        entity: EntityId,
        attributes: Vec<(AttributeId, Value)>,
    ) -> Result<Instance<'_>> {
        let shape = self.shapes.simple(&self.schema, entity);
        let mut values = self.shapes[shape].blank();
        self.place(shape, &mut values, attributes)?;
        self.construct(shape, &values)
    }

    /// The shape of a new instance of these entities.
    pub(crate) fn instantiable(&self, entities: &[EntityId]) -> Result<ShapeId> {
        let dictionary = self.schema.dictionary();
        if entities.is_empty() || entities.iter().any(|&it| dictionary.entities.get(it).is_none()) {
            return Err(Error::Unsupported(
                "an instance needs entities of its model's schema".into(),
            ));
        }
        let shape = self.shapes.combining(&self.schema, entities);
        match self.shapes[shape].leaves.iter().find(|&&leaf| dictionary[leaf].is_abstract) {
            Some(&leaf) => {
                let name = dictionary[leaf].name();
                Err(misfit(ABSTRACT, format!("{name} is abstract; create one of its subtypes"))
                    .into())
            }
            None => Ok(shape),
        }
    }

    /// The id asked for if it is free, or else one above all that the model has seen.
    pub(crate) fn free_id(&self, asked: Option<u64>) -> Result<u64> {
        match asked {
            Some(id) if self.store.ids.get(id).is_some() || self.is_external(id) => {
                Err(Error::IdTaken(id))
            }
            Some(id) => Ok(id),
            None => (self.store.greatest_id.checked_add(1))
                .ok_or_else(|| Error::Limit("no id above the greatest is left; choose one".into())),
        }
    }

    /// Encodes `values` with some attributes replaced, and checks the replacements.
    fn assign(
        &self,
        shape: ShapeId,
        mut values: Vec<Value>,
        attributes: impl IntoIterator<Item = (AttributeId, Value)>,
    ) -> Result<Encoded> {
        let assigned = self.place(shape, &mut values, attributes)?;
        let encoded = self.encode(&values)?;
        let stored = Aggregate { model: self, words: &encoded.words, list: encoded.root };
        for position in assigned {
            let slot = self.shapes[shape].slots[position];
            stored
                .get(position)
                .map_or(Ok(()), |value| fit::check_slot(self, value, slot))
                .map_err(Error::Misfit)?;
        }
        Ok(encoded)
    }

    /// Puts each attribute's value in its slot, and gives the positions of those slots.
    fn place(
        &self,
        shape: ShapeId,
        values: &mut [Value],
        attributes: impl IntoIterator<Item = (AttributeId, Value)>,
    ) -> Result<Vec<usize>> {
        let place = |(attribute, mut value)| {
            let position = self.writable_slot(shape, attribute)?;
            conform(&self.schema, &mut value, self.shapes[shape].slots[position]);
            values[position] = value;
            Ok(position)
        };
        attributes.into_iter().map(place).collect()
    }

    fn writable_slot(&self, shape: ShapeId, attribute: AttributeId) -> Result<usize> {
        let (dictionary, shape) = (self.schema.dictionary(), &self.shapes[shape]);
        let Some(declared) = dictionary.attributes.get(attribute) else {
            return Err(Error::Unsupported("the attribute handle is of another schema".into()));
        };
        let original = dictionary.original(attribute);
        let refusal =
            |code, message| Finding::at_attribute(misfit(code, message), declared.name()).into();
        match (shape.slot_of(original), shape.member(original)) {
            (Some(position), _) if matches!(shape.slots[position], Slot::Explicit { .. }) => {
                Ok(position)
            }
            (_, Some(member)) if dictionary[member.effective].is_explicit() => {
                Err(refusal(VALUE_COUNT, "its part is missing or has the wrong number of values"))
            }
            (_, Some(_)) => Err(refusal(READ_ONLY, "a derived or inverse attribute cannot be set")),
            (_, None) => Err(Error::UnknownAttribute {
                entity: shape.name(&self.schema),
                attribute: declared.name().to_owned(),
            }),
        }
    }

    /// Encodes values without checking them against any type.
    pub(crate) fn encode(&self, values: &[Value]) -> Result<Encoded> {
        let mut words = Words::default();
        let resolve = &|handle| self.stored(handle);
        let root = Encoder { schema: &self.schema, words: &mut words, resolve }.record(values)?;
        Ok(Encoded { root, words: words.take() })
    }

    /// Adds a record with a free id.
    pub(crate) fn append(&mut self, id: u64, shape: ShapeId, encoded: Encoded) -> Result<Handle> {
        let index = Index(self.store.records.len() as u32);
        if !index.is_stored() {
            return Err(Error::Limit(format!("a model holds at most {} instances", Index::STORED)));
        }
        let segment = self.store.add_private(encoded.words);
        let record = Record { id, shape, line: 0, segment, root: encoded.root };
        self.store.records.push(record.removed());
        self.store.greatest_id = self.store.greatest_id.max(id);
        self.put(index, record);
        Ok(Handle { owner: self.owner, index })
    }

    /// Replaces the values of a live record.
    pub(crate) fn rewrite(&mut self, index: Index, encoded: Encoded) {
        let segment = self.store.add_private(encoded.words);
        self.put(index, Record { segment, root: encoded.root, ..self.store.records[index.get()] });
    }

    /// Removes a record, whatever refers to it.
    pub(crate) fn discard(&mut self, index: Index) {
        self.put(index, self.store.records[index.get()].removed());
    }

    fn put(&mut self, index: Index, record: Record) {
        let before = self.swap(index, record);
        self.edits += 1;
        self.store.has_external_names |=
            record.is_live() && self.at(index).values().has_external_name();
        if let Some(unwanted) = self.journal.keep_record(index, before) {
            self.store.release(unwanted);
        }
    }

    /// The one place where a record changes, and with it every index. Returns the old record.
    pub(super) fn swap(&mut self, index: Index, after: Record) -> Record {
        let targets_before = self.indexed_targets(index);
        let before = std::mem::replace(&mut self.store.records[index.get()], after);
        let targets_after = self.indexed_targets(index);
        if let Some(usage) = self.usage.get_mut() {
            usage.replace(index, &targets_before, &targets_after);
        }
        if after.is_live() && !before.is_live() {
            self.store.live += 1;
            self.store.ids.insert(after.id, index);
            if let Some(extents) = self.extents.get_mut() {
                extents.add(index, after.shape, &self.shapes[after.shape]);
            }
        } else if before.is_live() && !after.is_live() {
            self.store.live -= 1;
            self.store.ids.remove(before.id);
        }
        self.computed.take();
        before
    }

    /// What a record refers to, as far as the reverse index needs to know.
    fn indexed_targets(&self, index: Index) -> Vec<(Index, u32)> {
        let mut found = Vec::new();
        if self.usage.get().is_some() && self.store.records[index.get()].is_live() {
            usage::targets(self.at(index).values(), &mut found);
        }
        found
    }
}
