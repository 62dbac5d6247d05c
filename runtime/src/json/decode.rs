//! Turns JSON into shapes and values.

use express_dictionary::{EntityId, Named};
use serde::Deserialize;
use serde_json::{Map, Value as Json};

use super::malformed;
use crate::model::Written;
use crate::schema::shape::{Part, ShapeId};
use crate::schema::{Expect, Shapes};
use crate::{Binary, Error, Finding, Instance, Logical, Model, Result, Schema, Value, token};

pub(super) struct Decoder<'a> {
    pub schema: &'a Schema,
    pub shapes: &'a Shapes,
    /// The model in which to resolve references. Without one they stay ids.
    pub model: Option<&'a Model>,
    pub nesting: usize,
}

/// An instance as JSON has it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct InstanceForm {
    pub id: Option<u64>,
    #[serde(rename = "type", default)]
    pub types: Vec<String>,
    pub attributes: Option<Map<String, Json>>,
    values: Option<Vec<Json>>,
    parts: Option<Vec<Vec<Json>>>,
}

impl InstanceForm {
    pub fn id(&self) -> Result<u64> {
        self.id.ok_or_else(|| malformed(&"an instance needs an `id`"))
    }

    /// The instance of `entity` that this describes, made without becoming part of the model.
    pub fn detached<'m>(&self, model: &'m Model, entity: EntityId) -> Result<Instance<'m>> {
        let schema = model.schema();
        let mut entities = schema.entities(&self.types)?;
        if entities.is_empty() {
            entities.push(entity);
        }
        let shape = model.shapes.combining(schema, &entities);
        let values = model.decoder().attributes(shape, self.attributes.iter().flatten())?;
        model.construct(shape, &values)?.cast(entity)
    }
}

pub(super) struct Decoded {
    pub id: u64,
    pub shape: ShapeId,
    pub values: Vec<Value>,
}

impl Decoder<'_> {
    pub fn instance(&self, text: &str) -> Result<Decoded> {
        self.form(&serde_json::from_str(text).map_err(|error| malformed(&error))?)
    }

    pub fn form(&self, form: &InstanceForm) -> Result<Decoded> {
        let id = form.id()?;
        let (shape, values) = self.content(form).map_err(in_instance(id))?;
        Ok(Decoded { id, shape, values })
    }

    /// An instance's shape. Only a misfit's values have to be decoded for that.
    pub fn shape(&self, form: &InstanceForm) -> Result<ShapeId> {
        match (&form.types[..], &form.values, &form.parts) {
            ([_, ..], None, None) => {
                self.declared_shape(&form.types).map_err(in_instance(form.id()?))
            }
            _ => Ok(self.form(form)?.shape),
        }
    }

    fn content(&self, form: &InstanceForm) -> Result<(ShapeId, Vec<Value>)> {
        let written = match (&form.types[..], &form.attributes, &form.values, &form.parts) {
            ([_, ..], attributes, None, None) => {
                let shape = self.declared_shape(&form.types)?;
                return Ok((shape, self.attributes(shape, attributes.iter().flatten())?));
            }
            ([keyword], None, Some(values), None) => {
                Written::Simple(keyword.clone(), self.raw(values)?)
            }
            (keywords, None, None, Some(parts)) if keywords.len() == parts.len() => {
                let part = |(keyword, values): (&String, &Vec<Json>)| {
                    Ok((keyword.clone(), self.raw(values)?))
                };
                Written::Complex(keywords.iter().zip(parts).map(part).collect::<Result<_>>()?)
            }
            _ => {
                return Err(malformed(
                    &"an instance needs a `type`, and `attributes`, `values` or `parts` to match",
                ));
            }
        };
        written.into_shape(self.schema, self.shapes)
    }

    /// The shape for a list of entities. One that lists every supertype is complex, as written.
    fn declared_shape(&self, names: &[String]) -> Result<ShapeId> {
        let entities = self.schema.entities(names)?;
        if entities.len() > 1 && self.schema.dictionary().lineage(&entities).len() == entities.len()
        {
            let mut parts: Vec<_> =
                entities.iter().map(|&entity| Part::of(self.schema, entity)).collect();
            parts.sort_by(|a, b| a.keyword.cmp(&b.keyword));
            return Ok(self.shapes.complex(self.schema, parts));
        }
        Ok(self.shapes.combining(self.schema, &entities))
    }

    /// A value for each slot of a shape. What is not given is unset.
    pub fn attributes<'j>(
        &self,
        shape: ShapeId,
        given: impl Iterator<Item = (&'j String, &'j Json)>,
    ) -> Result<Vec<Value>> {
        let shape = &self.shapes[shape];
        let mut values = shape.blank();
        for (name, json) in given {
            let position = shape.slot_of(shape.attribute_named(self.schema, name)?);
            let position = position.ok_or_else(|| {
                malformed(&format!("`{name}` is derived or inverse, and is not stored"))
            })?;
            let value = self.value(json, shape.slots[position].expect(), 0);
            values[position] = value.map_err(|error| super::fault(&error).at_attribute(name))?;
        }
        Ok(values)
    }

    pub fn raw(&self, values: &[Json]) -> Result<Vec<Value>> {
        values.iter().map(|json| self.value(json, Expect::Anything, 0)).collect()
    }

    fn value(&self, json: &Json, expect: Expect, depth: usize) -> Result<Value> {
        if depth > self.nesting {
            return Err(Error::Limit(format!(
                "values nest deeper than the limit of {}",
                self.nesting
            )));
        }
        Ok(match (json, expect) {
            (Json::Null, _) => Value::Unset,
            (Json::Bool(truth), _) => Value::from(*truth),
            (Json::Number(number), _) => match (number.as_i64(), number.as_f64()) {
                (Some(integer), _) if expect != Expect::Real => Value::Integer(integer),
                (_, Some(real)) if number.is_f64() || expect == Expect::Real => Value::Real(real),
                _ => Value::Verbatim(number.to_string()),
            },
            (Json::String(item), Expect::Enumeration(_)) => Value::item(item),
            (Json::String(digits), Expect::Binary) => binary(digits)?,
            (Json::String(text), Expect::Logical) if text == "unknown" => Logical::Unknown.into(),
            (Json::String(text), _) => text.as_str().into(),
            (Json::Array(elements), _) => {
                let element = |json| self.value(json, expect.element(self.schema), depth + 1);
                Value::Aggregate(elements.iter().map(element).collect::<Result<_>>()?)
            }
            (Json::Object(marked), _) => self.marked(marked, depth)?,
        })
    }

    fn marked(&self, object: &Map<String, Json>, depth: usize) -> Result<Value> {
        if let (2, Some(Json::String(name)), Some(inner)) =
            (object.len(), object.get("type"), object.get("value"))
        {
            let expect = match self.schema.named(name) {
                Some(Named::Type(defined)) => self.schema.expect_type(defined),
                _ => Expect::Anything,
            };
            return Ok(Value::typed(name, self.value(inner, expect, depth + 1)?));
        }
        let only = object.iter().next().filter(|_| object.len() == 1);
        let value = match only.map(|(mark, content)| (mark.as_str(), content)) {
            Some(("ref", id)) => id.as_u64().map(|id| self.reference(id)),
            Some(("derived", Json::Bool(true))) => Some(Value::Derived),
            Some(("integer", integer)) => integer.as_i64().map(Value::Integer),
            Some(("logical", word)) if word == "unknown" => Some(Logical::Unknown.into()),
            Some(("string", Json::String(text))) => Some(text.as_str().into()),
            Some(("binary", Json::String(digits))) => Some(binary(digits)?),
            Some(("item", Json::String(item))) => Some(Value::item(item)),
            Some(("token", Json::String(text))) if token::is_external(text) => {
                Some(Value::External(text.clone()))
            }
            Some(("token", Json::String(text))) => Some(Value::Verbatim(text.clone())),
            _ => None,
        };
        value.ok_or_else(|| {
            malformed(
                &r#"an object must be {"ref": ID}, {"type": NAME, "value": …} or a marked value"#,
            )
        })
    }

    fn reference(&self, id: u64) -> Value {
        self.model.and_then(|model| model.by_id(id)).map_or(Value::Unresolved(id), Value::from)
    }
}

fn in_instance(id: u64) -> impl Fn(Error) -> Error {
    move |error| Finding { instance: Some(id), ..super::fault(&error) }.into()
}

fn binary(digits: &str) -> Result<Value> {
    let bits = Binary::parse(digits).map(Value::Binary);
    bits.ok_or_else(|| malformed(&"a binary must be a digit from 0 to 3, then hexadecimal digits"))
}
