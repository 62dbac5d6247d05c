//! The JSON forms of the header and of the edition 3 sections.

use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value as Json;

use super::decode::Decoder;
use super::encode::Expected;
use super::malformed;
use crate::schema::{Expect, Shapes};
use crate::store::MAX_DEPTH;
use crate::value::check_writable;
use crate::{
    Anchor, DataSection, ExternalReference, Header, Model, Result, Schema, Sections, Value, token,
};

/// The standard attributes by their own names. Where those do not say all, `entities` has the
/// header as it was written, and is what is read.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct HeaderForm {
    description: Vec<String>,
    implementation_level: String,
    name: String,
    time_stamp: String,
    author: Vec<String>,
    organization: Vec<String>,
    preprocessor_version: String,
    originating_system: String,
    authorization: String,
    schema_identifiers: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    entities: Option<Vec<EntityForm>>,
}

#[derive(Serialize, Deserialize)]
struct EntityForm {
    #[serde(rename = "type")]
    keyword: String,
    values: Vec<Json>,
}

impl HeaderForm {
    fn of(header: &Header) -> Self {
        let owned = |texts: Vec<&str>| texts.into_iter().map(str::to_owned).collect();
        let mut form = Self {
            description: owned(header.description()),
            implementation_level: header.implementation_level().into(),
            name: header.name().into(),
            time_stamp: header.time_stamp().into(),
            author: owned(header.authors()),
            organization: owned(header.organizations()),
            preprocessor_version: header.preprocessor_version().into(),
            originating_system: header.originating_system().into(),
            authorization: header.authorization().into(),
            schema_identifiers: owned(header.schema_identifiers()),
            entities: None,
        };
        if form.standard() != *header {
            let entity = |it: &crate::HeaderEntity| EntityForm {
                keyword: it.keyword.to_ascii_lowercase(),
                values: encode(&it.values),
            };
            form.entities = Some(header.entities().iter().map(entity).collect());
        }
        form
    }

    fn standard(&self) -> Header {
        let mut header = Header::default();
        header.set_description(&self.description);
        header.set_implementation_level(if self.implementation_level.is_empty() {
            "2;1"
        } else {
            &self.implementation_level
        });
        header.set_name(&self.name);
        header.set_time_stamp(&self.time_stamp);
        header.set_authors(&self.author);
        header.set_organizations(&self.organization);
        header.set_preprocessor_version(&self.preprocessor_version);
        header.set_originating_system(&self.originating_system);
        header.set_authorization(&self.authorization);
        header.set_schemas(&self.schema_identifiers);
        header
    }

    pub fn into_header(self) -> Result<Header> {
        let Some(entities) = &self.entities else { return Ok(self.standard()) };
        let mut header = Header::default();
        entities
            .iter()
            .try_for_each(|entity| header.push(&entity.keyword, decode(&entity.values)?))?;
        Ok(header)
    }
}

impl Serialize for Header {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        HeaderForm::of(self).serialize(serializer)
    }
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct SectionsForm {
    anchors: Vec<AnchorForm>,
    references: Vec<ReferenceForm>,
    data: Vec<DataForm>,
    signatures: Vec<String>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct AnchorForm {
    name: String,
    value: Json,
    tags: Vec<(String, Json)>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct ReferenceForm {
    name: Json,
    resource: String,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct DataForm {
    parameters: Vec<Json>,
    /// How many of the document's instances are in it.
    instances: usize,
}

impl SectionsForm {
    pub fn of(model: &Model, signatures: &[String]) -> Self {
        let one = |value: &Value| encode(std::slice::from_ref(value)).remove(0);
        let anchor = |it: &Anchor| AnchorForm {
            name: it.name.clone(),
            value: one(&it.value),
            tags: it.tags.iter().map(|(tag, value)| (tag.clone(), one(value))).collect(),
        };
        let reference = |it: &ExternalReference| ReferenceForm {
            name: one(&it.name),
            resource: it.resource.clone(),
        };
        let data = |(parameters, records)| DataForm {
            parameters: encode(parameters),
            instances: model.instances_in(records).count(),
        };
        let sections = model.sections();
        Self {
            anchors: sections.anchors.iter().map(anchor).collect(),
            references: sections.references.iter().map(reference).collect(),
            data: model.data_sections().take(sections.data.len()).map(data).collect(),
            signatures: signatures.to_vec(),
        }
    }

    pub fn into_sections(self) -> Result<Sections> {
        let one = |json: Json| Ok::<_, crate::Error>(decode(&[json])?.remove(0));
        let mut sections = Sections::default();
        for AnchorForm { name, value, tags } in self.anchors {
            let tag = |(tag, value)| Ok((checked(tag, token::is_item)?, one(value)?));
            let tags = tags.into_iter().map(tag).collect::<Result<_>>()?;
            sections.anchors.push(Anchor {
                name: checked(name, token::is_uri)?,
                value: one(value)?,
                tags,
            });
        }
        for ReferenceForm { name, resource } in self.references {
            let name = one(name)?;
            if !matches!(&name, Value::Unresolved(_))
                && !matches!(&name, Value::External(text) if text.starts_with('@'))
            {
                return Err(malformed(&"a reference's name must be an instance's or a value's"));
            }
            sections
                .references
                .push(ExternalReference { name, resource: checked(resource, token::is_uri)? });
        }
        let mut start = 0usize;
        for DataForm { parameters, instances } in self.data {
            sections.data.push(DataSection { parameters: decode(&parameters)?, start });
            start = start.saturating_add(instances);
        }
        let signatures = self.signatures.into_iter().map(|it| checked(it, token::is_base64));
        sections.signatures = signatures.collect::<Result<_>>()?;
        Ok(sections)
    }
}

fn checked(text: String, is_legal: fn(&str) -> bool) -> Result<String> {
    if is_legal(&text) {
        Ok(text)
    } else {
        Err(malformed(&format!("{text:?} cannot stand in an edition 3 section")))
    }
}

/// Values from outside any instance, which were checked when they came in.
fn encode(values: &[Value]) -> Vec<Json> {
    let holder = Model::new(&Schema::none());
    let json = |value: &Value| {
        let value = holder.hold(value.clone()).ok()?;
        serde_json::to_value(Expected { schema: holder.schema(), value, expect: Expect::Anything })
            .ok()
    };
    values.iter().map(|value| json(value).unwrap_or_default()).collect()
}

fn decode(values: &[Json]) -> Result<Vec<Value>> {
    let decoder = Decoder {
        schema: &Schema::none(),
        shapes: &Shapes::default(),
        model: None,
        nesting: MAX_DEPTH,
    };
    let values = decoder.raw(values)?;
    check_writable(&values).map(|()| values)
}
