//! Serializes instances and values.
//!
//! A value of the type that its attribute declares takes the plain form. Any other takes a marked
//! form, such as `{"item": "red"}`, that needs no schema to be read.

use foldhash::HashMap;
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::schema::Expect;
use crate::schema::shape::{Mapping, Shape, ShapeId, Slot, qualified_name};
use crate::{Aggregate, Instance, Logical, Schema, ValueRef};

/// The names of shapes and of their slots, each worked out once.
#[derive(Default)]
pub(super) struct Keys(HashMap<ShapeId, ShapeKeys>);

struct ShapeKeys {
    types: Vec<String>,
    /// Absent if the keywords do not fit the schema.
    attributes: Option<Vec<String>>,
}

impl ShapeKeys {
    fn of(schema: &Schema, shape: &Shape) -> Self {
        let key = |slot: &Slot| {
            let original = slot.original()?;
            let name = schema.dictionary()[original].key;
            Some(match shape.members_named(schema, name).count() {
                1 => schema.dictionary()[name].to_owned(),
                _ => qualified_name(schema, original).to_ascii_lowercase(),
            })
        };
        // A list of one type reads back as a simple instance.
        let is_regular =
            shape.is_sound(schema) && (shape.mapping == Mapping::Internal || shape.parts.len() > 1);
        Self {
            types: shape.parts.iter().map(|part| part.keyword.to_ascii_lowercase()).collect(),
            attributes: shape.slots.iter().map(key).collect::<Option<_>>().filter(|_| is_regular),
        }
    }
}

impl Keys {
    pub fn encode<'a>(&'a mut self, instance: Instance<'a>) -> impl Serialize + 'a {
        let keys = || ShapeKeys::of(instance.model().schema(), instance.shape());
        Record { instance, keys: self.0.entry(instance.shape_id()).or_insert_with(keys) }
    }
}

struct Record<'a> {
    instance: Instance<'a>,
    keys: &'a ShapeKeys,
}

impl Serialize for Record<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { instance, keys } = *self;
        let mut map = serializer.serialize_map(Some(2 + usize::from(instance.is_stored())))?;
        if instance.is_stored() {
            map.serialize_entry("id", &instance.id())?;
        }
        map.serialize_entry("type", &keys.types)?;
        let (schema, shape) = (instance.model().schema(), instance.shape());
        let mut raw = instance.values().iter().map(|value| Expected {
            schema,
            value,
            expect: Expect::Anything,
        });
        match (&keys.attributes, shape.mapping) {
            (Some(names), _) if instance.has_declared_count() => {
                map.serialize_entry("attributes", &Attributes(instance, names))?
            }
            (_, Mapping::Internal) => map.serialize_entry("values", &raw.collect::<Vec<_>>())?,
            (_, Mapping::External) => {
                let parts = shape
                    .parts
                    .iter()
                    .map(|part| raw.by_ref().take(part.count).collect::<Vec<_>>());
                map.serialize_entry("parts", &parts.collect::<Vec<_>>())?;
            }
        }
        map.end()
    }
}

struct Attributes<'a>(Instance<'a>, &'a [String]);

impl Serialize for Attributes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (schema, slots) = (self.0.model().schema(), &self.0.shape().slots);
        let entries = self.1.iter().zip(slots).zip(self.0.values());
        serializer.collect_map(entries.filter_map(|((name, slot), value)| match (*slot, value) {
            (Slot::Derived { .. }, ValueRef::Derived) => None,
            (slot, value) => Some((name, Expected { schema, value, expect: slot.expect() })),
        }))
    }
}

/// A value with what its place declares.
pub(super) struct Expected<'a> {
    pub schema: &'a Schema,
    pub value: ValueRef<'a>,
    pub expect: Expect,
}

impl Expected<'_> {
    fn elements<S: Serializer>(
        &self,
        elements: Aggregate<'_>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let (schema, expect) = (self.schema, self.expect.element(self.schema));
        serializer.collect_seq(elements.iter().map(|value| Expected { schema, value, expect }))
    }
}

impl Serialize for Expected<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        fn marked<S: Serializer>(
            serializer: S,
            mark: &str,
            value: impl Serialize,
        ) -> Result<S::Ok, S::Error> {
            serializer.collect_map([(mark, value)])
        }
        let schema = self.schema;
        match (self.value, self.expect) {
            (ValueRef::Unset, _) => serializer.serialize_none(),
            (ValueRef::Derived, _) => marked(serializer, "derived", true),
            (ValueRef::Integer(integer), Expect::Real) => marked(serializer, "integer", integer),
            (ValueRef::Integer(integer), _) => serializer.serialize_i64(integer),
            (ValueRef::Real(real), _) => serializer.serialize_f64(real),
            (ValueRef::Logical(Logical::Unknown), Expect::Logical) => {
                serializer.serialize_str("unknown")
            }
            (ValueRef::Logical(Logical::Unknown), _) => marked(serializer, "logical", "unknown"),
            (ValueRef::Logical(known), _) => serializer.serialize_bool(known == Logical::True),
            (ValueRef::String(text), Expect::Enumeration(_) | Expect::Binary | Expect::Logical) => {
                marked(serializer, "string", text)
            }
            (ValueRef::String(text), _) | (ValueRef::Binary(text), Expect::Binary) => {
                serializer.serialize_str(text)
            }
            (ValueRef::Binary(digits), _) => marked(serializer, "binary", digits),
            (ValueRef::Enumeration(item), Expect::Enumeration(_)) => {
                serializer.serialize_str(item.name())
            }
            (ValueRef::Enumeration(item), _) => marked(serializer, "item", item.name()),
            (ValueRef::Instance(target), _) if !target.is_stored() => target.serialize(serializer),
            (ValueRef::Instance(target), _) => marked(serializer, "ref", target.id()),
            (ValueRef::Unresolved(id), _) => marked(serializer, "ref", id),
            (ValueRef::External(token) | ValueRef::Verbatim(token), _) => {
                marked(serializer, "token", token)
            }
            (ValueRef::Aggregate(elements), _) => self.elements(elements, serializer),
            (ValueRef::Typed(typed), _) => {
                let expect =
                    typed.type_id().map_or(Expect::Anything, |defined| schema.expect_type(defined));
                let mut map = serializer.serialize_map(Some(2))?;
                map.serialize_entry("type", &typed.name().to_ascii_lowercase())?;
                map.serialize_entry("value", &Expected { schema, value: typed.value(), expect })?;
                map.end()
            }
        }
    }
}

impl Serialize for Instance<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Keys::default().encode(*self).serialize(serializer)
    }
}

impl<'m> Instance<'m> {
    /// An explicit, derived or inverse attribute's value, in the form that `attributes` has in JSON.
    ///
    /// # Errors
    ///
    /// As [`get`](Self::get).
    #[doc(hidden)]
    pub fn serializable(
        self,
        attribute: express_dictionary::AttributeId,
    ) -> crate::Result<impl Serialize + use<'m>> {
        let (schema, value) = (self.model().schema(), self.get(attribute)?);
        let effective = self.member(self.first_declaration(attribute)?)?.effective;
        Ok(Expected { schema, value, expect: schema.expect(schema.dictionary()[effective].domain) })
    }
}
