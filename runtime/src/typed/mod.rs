//! The layer that generated types stand on.

mod complex;
#[doc(hidden)]
pub mod convert;
mod macros;
mod model;
mod reference;
mod rows;
#[cfg(feature = "json")]
mod seed;
mod view;

pub use complex::Complex;
pub use model::TypedModel;
pub use reference::Ref;
#[cfg(feature = "json")]
pub use seed::Seed;
pub use view::View;

use express_dictionary::{AttributeId, EntityId, Id};

use crate::{Instance, Result, Schema, Value};

/// The marker type of a generated schema.
pub trait GeneratedSchema: Sized + 'static {
    /// The schema, which is decoded on first use.
    fn schema() -> &'static Schema;
}

/// The struct generated for an entity. Only generated code implements this.
pub trait Entity: Sized + 'static {
    /// The schema that declares it.
    type Schema: GeneratedSchema;
    /// The getters of its attributes, to which a [`View`] dereferences.
    type Attributes<'m>: Copy;

    #[doc(hidden)]
    const INDEX: u32;
    #[doc(hidden)]
    fn attributes(source: convert::Source<'_>) -> Self::Attributes<'_>;
    #[doc(hidden)]
    fn read(fields: &mut convert::Fields<'_>) -> Result<Self>;
    /// One value for each field.
    #[doc(hidden)]
    fn values(&self) -> Vec<Value>;

    /// The entity's id in its schema's dictionary.
    fn entity_id() -> EntityId {
        EntityId::new(Self::INDEX as usize)
    }

    /// This struct as the right-hand side of a Part 21 record, such as `PERSON('Ada',#12)`. The
    /// model gives the ids of the instances that it refers to.
    ///
    /// # Errors
    ///
    /// As [`TypedModel::insert`].
    fn to_part21(&self, model: &TypedModel<Self::Schema>) -> Result<String> {
        Ok(model.detached(self)?.record_text())
    }

    /// This struct as a CEB XML element. A view goes to [`instance_to_xml`](crate::ceb::instance_to_xml).
    ///
    /// # Errors
    ///
    /// As [`TypedModel::detached`].
    #[cfg(feature = "xml")]
    fn to_xml(&self, model: &TypedModel<Self::Schema>) -> Result<String> {
        crate::ceb::instance_to_xml(model.detached(self)?)
    }
}

#[cfg(feature = "xml")]
impl crate::ceb::Pick {
    /// The instances of a generated entity.
    pub fn of<T: Entity>() -> Self {
        Self::entity(T::Schema::schema().dictionary()[T::entity_id()].name())
    }
}

/// Holds between the structs of an entity and of each of its supertypes, and itself.
#[diagnostic::on_unimplemented(message = "the entity `{Self}` is not a subtype of `{T}`")]
pub trait SubtypeOf<T: Entity>: Entity {}

impl<T: Entity> SubtypeOf<T> for T {}

/// A struct's values with their attributes.
fn assignments<T: Entity>(fields: &T) -> Vec<(AttributeId, Value)> {
    let slots = &T::Schema::schema().simple_shape(T::entity_id()).slots;
    slots.iter().filter_map(|slot| slot.stored()).zip(fields.values()).collect()
}

/// The struct of an instance that is known to be of `T`.
pub(crate) fn read<T: Entity>(instance: Instance<'_>) -> Result<T> {
    let slots = T::Schema::schema().simple_shape(T::entity_id()).slots.iter();
    T::read(&mut convert::Fields { source: convert::Source(instance), slots })
}
