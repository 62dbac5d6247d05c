//! Serde for views and generated structs.

use std::marker::PhantomData;

use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error as _};
use serde::{Serialize, Serializer};

use crate::json::InstanceForm;
use crate::{Entity, GeneratedSchema, Model, TypedModel, View};

/// Deserializes a `T` whose references are ids in a model. Any self-describing format will do.
#[derive(Debug)]
pub struct Seed<'m, T> {
    model: &'m Model,
    entity: PhantomData<fn() -> T>,
}

impl<S: GeneratedSchema> TypedModel<S> {
    /// A serde seed that reads a struct from the form in which instances serialize. The `id` is
    /// ignored, and the `type` may be left out. Its memory is held until the next edit.
    pub fn seed<T: Entity<Schema = S>>(&self) -> Seed<'_, T> {
        Seed { model: self, entity: PhantomData }
    }
}

impl<'de, T: Entity> DeserializeSeed<'de> for Seed<'_, T> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        let instance =
            InstanceForm::deserialize(deserializer)?.detached(self.model, T::entity_id());
        instance.and_then(super::read).map_err(D::Error::custom)
    }
}

impl<T: Entity> Serialize for View<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.as_instance().serialize(serializer)
    }
}
