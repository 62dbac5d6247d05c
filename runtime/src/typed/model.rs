//! A model whose schema is known at compile time.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::path::Path;

use express_dictionary::{AttributeId, EntityId};

use super::{Complex, Entity, GeneratedSchema, Ref, View, assignments};
use crate::schema::shape::{Shape, Slot};
use crate::{Error, Handle, Input, Instance, Model, ReadOptions, Result, Transaction, Value};

/// The `Model` of generated code. It dereferences to [`Model`], which has saving, removal,
/// validation and all access by name.
#[derive(bytemuck::TransparentWrapper)]
#[repr(transparent)]
#[transparent(Model)]
pub struct TypedModel<S> {
    model: Model,
    schema: PhantomData<fn() -> S>,
}

impl<S: GeneratedSchema> TypedModel<S> {
    /// An empty model with a valid header.
    pub fn new() -> Self {
        Self::wrap(Model::new(S::schema()))
    }

    /// Reads a file in any format.
    ///
    /// # Errors
    ///
    /// As [`Model::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Model::open(S::schema(), path).map(Self::wrap)
    }

    /// Reads bytes or text in any format.
    ///
    /// # Errors
    ///
    /// As [`Model::open`].
    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self> {
        Model::from_bytes(S::schema(), bytes).map(Self::wrap)
    }

    /// Reads an input with options.
    ///
    /// # Errors
    ///
    /// As [`Model::open`].
    pub fn read(input: &Input<'_>, options: &ReadOptions) -> Result<Self> {
        Model::read(S::schema(), input, options).map(Self::wrap)
    }

    /// Typed access to a model that was made with this type's own schema.
    ///
    /// # Errors
    ///
    /// The model has another schema, even if that was compiled from the same text.
    #[doc(hidden)]
    pub fn from_ref(model: &Model) -> Result<&Self> {
        Self::check_schema(model).map(|()| bytemuck::TransparentWrapper::wrap_ref(model))
    }

    /// [`from_ref`](Self::from_ref), for changing.
    ///
    /// # Errors
    ///
    /// As `from_ref`.
    #[doc(hidden)]
    pub fn from_mut(model: &mut Model) -> Result<&mut Self> {
        Self::check_schema(model)?;
        Ok(bytemuck::TransparentWrapper::wrap_mut(model))
    }

    /// The model without its type.
    pub fn into_inner(self) -> Model {
        self.model
    }

    /// The instances of an entity, with subtypes and complex instances, in the model's order.
    pub fn all<T: Entity<Schema = S>>(
        &self,
    ) -> impl DoubleEndedIterator<Item = View<'_, T>> + Clone {
        self.model.extent(T::entity_id()).map(View::new)
    }

    /// The view of an instance.
    ///
    /// # Errors
    ///
    /// The handle is stale or foreign.
    pub fn view<T: Entity<Schema = S>>(&self, reference: Ref<T>) -> Result<View<'_, T>> {
        self.model.instance(reference).map(View::new)
    }

    /// Checks that an instance is of `T`. It takes a [`Ref`] of any entity, a [`Handle`] or an
    /// [`Instance`].
    ///
    /// # Errors
    ///
    /// The handle is stale or foreign, or [`Error::WrongEntity`].
    pub fn cast<T: Entity<Schema = S>>(&self, instance: impl Into<Handle>) -> Result<Ref<T>> {
        self.model.instance(instance)?.cast(T::entity_id()).map(|it| Ref::new(it.handle()))
    }

    /// A copy of an instance's attributes. Where a subtype derives one, the copy has its value.
    ///
    /// # Errors
    ///
    /// The handle is stale or foreign, or an attribute does not fit the schema.
    pub fn get<T: Entity<Schema = S>>(&self, reference: Ref<T>) -> Result<T> {
        super::read::<T>(self.model.instance(reference)?)
    }

    /// Replaces the attributes that `T` has. Those of subtypes and other parts stay, as do those
    /// that the instance derives.
    ///
    /// # Errors
    ///
    /// A handle is stale or foreign, or a subtype has narrowed an attribute and the value is not of
    /// the narrower type. Nothing is changed then.
    pub fn set<T: Entity<Schema = S>>(&mut self, reference: Ref<T>, fields: T) -> Result<()> {
        let instance = self.model.instance(reference)?;
        let mut changed = assignments(&fields);
        // What has not changed is left as it was written, which a struct cannot always show.
        if let Ok(before) = super::read::<T>(instance) {
            let mut before = before.values().into_iter();
            changed.retain(|(_, value)| before.next().is_none_or(|old| !value.is_identical(&old)));
        }
        let changed = without_derived(instance.shape(), changed);
        self.model.set_values(reference, changed)
    }

    /// Adds an instance, with a fresh id.
    ///
    /// # Errors
    ///
    /// The entity is abstract, a handle is stale or foreign, or a real is not finite.
    pub fn insert<T: Entity<Schema = S>>(&mut self, fields: T) -> Result<Ref<T>> {
        self.model.create_with(None, &[T::entity_id()], assignments(&fields)).map(Ref::new)
    }

    /// Adds an instance of several entities. Whether they may be combined is left to validation.
    ///
    /// # Errors
    ///
    /// As [`insert`](Self::insert).
    pub fn insert_complex<T: Entity<Schema = S>>(&mut self, parts: Complex<T>) -> Result<Ref<T>> {
        insert_complex(&mut self.model, &parts.entities, parts.attributes).map(Ref::new)
    }

    /// A struct as an instance that is not part of the model, for writing or serializing on its
    /// own. It has id 0, and its memory is held until the next edit.
    ///
    /// # Errors
    ///
    /// A handle is stale or foreign, or a real is not finite.
    pub fn detached<T: Entity<Schema = S>>(&self, fields: &T) -> Result<Instance<'_>> {
        self.model.detached(T::entity_id(), assignments(fields))
    }

    /// Begins a transaction that keeps typed access.
    pub fn transaction(&mut self) -> Transaction<'_, Self> {
        Transaction::begin(self)
    }

    fn wrap(model: Model) -> Self {
        Self { model, schema: PhantomData }
    }

    fn check_schema(model: &Model) -> Result<()> {
        if model.schema().is_same(S::schema()) {
            return Ok(());
        }
        Err(Error::Unsupported(format!(
            "the model was not made with the generated {}",
            S::schema().name()
        )))
    }
}

fn insert_complex(
    model: &mut Model,
    entities: &[EntityId],
    attributes: Vec<(AttributeId, Value)>,
) -> Result<Handle> {
    let attributes = without_derived(&model.shapes[model.instantiable(entities)?], attributes);
    model.create_with(None, entities, attributes)
}

fn without_derived(
    shape: &Shape,
    mut attributes: Vec<(AttributeId, Value)>,
) -> Vec<(AttributeId, Value)> {
    let is_derived =
        |id| shape.slot_of(id).is_some_and(|it| matches!(shape.slots[it], Slot::Derived { .. }));
    attributes.retain(|&(attribute, _)| !is_derived(attribute));
    attributes
}

impl<S: GeneratedSchema> TryFrom<Model> for TypedModel<S> {
    type Error = Error;

    fn try_from(model: Model) -> Result<Self> {
        Self::check_schema(&model).map(|()| Self::wrap(model))
    }
}

impl<S: GeneratedSchema> Default for TypedModel<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S> Deref for TypedModel<S> {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.model
    }
}

impl<S> DerefMut for TypedModel<S> {
    fn deref_mut(&mut self) -> &mut Model {
        &mut self.model
    }
}

impl<S> AsRef<Model> for TypedModel<S> {
    fn as_ref(&self) -> &Model {
        &self.model
    }
}

impl<S> AsMut<Model> for TypedModel<S> {
    fn as_mut(&mut self) -> &mut Model {
        &mut self.model
    }
}

impl<S> PartialEq for TypedModel<S> {
    fn eq(&self, other: &Self) -> bool {
        self.model == other.model
    }
}

impl<S> fmt::Debug for TypedModel<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.model.fmt(f)
    }
}
