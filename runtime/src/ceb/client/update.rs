//! Builds a STEP-UPDATE, checked against the schema.

use std::fmt;

use express_dictionary::{DomainId, EntityId};
use foldhash::HashMap;

use crate::ceb::encode::{AttributeTag, Nesting, Numbering, Scribe, Spaths};
use crate::ceb::layout::{Content, Layout, Stored};
use crate::ceb::select::as_aggregate;
use crate::ceb::settings::Settings;
use crate::ceb::xml::Markup;
use crate::ceb::{Envelope, Reply, RequestKind};
use crate::model::fit;
use crate::{Error, Handle, Instance, Model, Result, Schema, Value, ValueRef};

/// An update in the making. Its handles stand for instances on the server, or for new ones, and
/// mean nothing outside it. A call that fails adds nothing.
///
/// ```
/// use express_runtime::ceb::{self, Update};
/// use express_runtime::Schema;
///
/// let mut model = ceb::dictionary_model(&Schema::none());
/// let mut update = Update::new(model.schema());
/// let schema = update.existing(&["schema_definition"], 1)?;
/// update.set(schema, "name", "gears")?;
/// let other = update.create(&["external_schema"], [("native_schema", schema.into())])?;
///
/// let reply = ceb::respond(update.to_xml(), &mut model);
/// assert_eq!(update.id_in(&reply, other), Some(2));
/// # Ok::<(), express_runtime::Error>(())
/// ```
pub struct Update {
    /// Holds a stand-in with no values for each handle.
    scratch: Model,
    subjects: HashMap<Handle, Subject>,
    roots: Markup,
    spaths: Spaths,
    envelope: Envelope,
    /// The attribute that the last root tag appends to. Further elements join that tag, as the
    /// server rewrites the instance once for each.
    appending: Option<(Handle, String)>,
}

/// The tag name and the identifier of an instance.
struct Subject {
    name: String,
    identifier: String,
}

/// What an attribute tag says.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change<'a> {
    Initial,
    Whole,
    /// An element at these EXPRESS indexes, or with none at the end.
    Insert(&'a [i64]),
    /// The element at these indexes, or with none every occurrence of an instance.
    Remove(&'a [i64]),
}

impl Update {
    /// An update that changes nothing yet.
    pub fn new(schema: &Schema) -> Self {
        Self {
            scratch: Model::new(schema),
            subjects: HashMap::default(),
            roots: Markup::default(),
            spaths: Spaths::new(Numbering::BySchema),
            envelope: Envelope::Bare,
            appending: None,
        }
    }

    /// Wraps the message.
    #[must_use]
    pub fn envelope(self, envelope: Envelope) -> Self {
        Self { envelope, ..self }
    }

    /// A handle for the server's instance with this id, which is of these entities.
    ///
    /// # Errors
    ///
    /// The schema has no such entity.
    pub fn existing(&mut self, entities: &[&str], id: u64) -> Result<Handle> {
        self.stand_in(&self.entities(entities)?, format!("I-{id}"))
    }

    /// Creates an instance. Attributes that are not given are unset.
    ///
    /// # Errors
    ///
    /// As [`Model::create`].
    pub fn create<'a>(
        &mut self,
        entities: &[&str],
        attributes: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<Handle> {
        let entities = self.entities(entities)?;
        self.scratch.instantiable(&entities)?;
        let handle = self.stand_in(&entities, format!("n{}", self.subjects.len()))?;
        let tags = attributes
            .into_iter()
            .map(|(name, value)| self.attribute(handle, name, value, Change::Initial));
        let tags = tags.collect::<Result<Vec<_>>>()?;
        self.root(handle, "new", &tags)?;
        Ok(handle)
    }

    /// Creates an instance like one of a local model, or like a generated struct by way of
    /// [`TypedModel::detached`](crate::TypedModel::detached). What it refers to must have
    /// the same ids on the server.
    ///
    /// # Errors
    ///
    /// As [`create`](Self::create), or the instance does not fit its entities.
    pub fn create_like<'m>(&mut self, instance: impl Into<Instance<'m>>) -> Result<Handle> {
        let instance: Instance<'m> = instance.into();
        let mut stand_ins = HashMap::default();
        for target in instance.references().filter(|it| it.is_stored()) {
            let entities: Vec<_> = target.type_names().collect();
            stand_ins.insert(target.index, self.existing(&entities, target.id())?);
        }
        let refer =
            |it: Instance<'m>| stand_ins.get(&it.index).copied().unwrap_or(it.handle()).into();
        let layout = Layout::new(instance.model().schema(), instance.shape(), None, Settings::NONE);
        let mut attributes = Vec::new();
        for field in &layout.fields {
            if let Content::Explicit(stored) = field.content {
                attributes
                    .push((&*field.name, instance.get(stored.original)?.to_value_with(&refer)));
            }
        }
        self.create(&instance.type_names().collect::<Vec<_>>(), attributes)
    }

    /// Gives an explicit attribute a whole new value.
    ///
    /// # Errors
    ///
    /// As [`Model::set_attribute`].
    pub fn set(
        &mut self,
        instance: Handle,
        attribute: &str,
        value: impl Into<Value>,
    ) -> Result<()> {
        self.change(instance, attribute, value.into(), Change::Whole)
    }

    /// Appends an element to a list, set or bag.
    ///
    /// # Errors
    ///
    /// As [`set`](Self::set), or the element is itself an aggregate.
    pub fn push(
        &mut self,
        instance: Handle,
        attribute: &str,
        element: impl Into<Value>,
    ) -> Result<()> {
        self.set_element(instance, attribute, &[], element)
    }

    /// Replaces the element at these EXPRESS indexes, one for each level of aggregate.
    ///
    /// # Errors
    ///
    /// As [`push`](Self::push), or there are too many indexes.
    pub fn set_element(
        &mut self,
        instance: Handle,
        attribute: &str,
        indexes: &[i64],
        element: impl Into<Value>,
    ) -> Result<()> {
        self.change(instance, attribute, element.into(), Change::Insert(indexes))
    }

    /// Takes out the element at these EXPRESS indexes. A slot of an array is left unset.
    ///
    /// # Errors
    ///
    /// As [`set_element`](Self::set_element).
    pub fn remove_element(
        &mut self,
        instance: Handle,
        attribute: &str,
        indexes: &[i64],
    ) -> Result<()> {
        self.change(instance, attribute, Value::Unset, Change::Remove(indexes))
    }

    /// Takes every occurrence of an instance out of an aggregate. The instance stays.
    ///
    /// # Errors
    ///
    /// As [`push`](Self::push).
    pub fn remove_member(
        &mut self,
        instance: Handle,
        attribute: &str,
        member: Handle,
    ) -> Result<()> {
        self.change(instance, attribute, member.into(), Change::Remove(&[]))
    }

    /// Deletes an instance, unless something still refers to it when the update ends.
    ///
    /// # Errors
    ///
    /// The handle is not of this update.
    pub fn delete(&mut self, instance: Handle) -> Result<()> {
        self.root(instance, "delete", &[])
    }

    /// The message.
    pub fn to_xml(&self) -> String {
        let mut roots = self.roots.clone();
        self.spaths.write(self.scratch.schema().dictionary(), &mut roots);
        super::message(RequestKind::Update, self.envelope, &roots)
    }

    /// The id that the server gave an instance that this update created.
    pub fn id_in(&self, reply: &Reply, instance: Handle) -> Option<u64> {
        let identifier = &self.subjects.get(&instance)?.identifier;
        reply.created().iter().find(|it| it.client_id.as_ref() == Some(identifier)).map(|it| it.id)
    }

    fn entities(&self, names: &[&str]) -> Result<Vec<EntityId>> {
        let names = if names.is_empty() { &[""] } else { names };
        self.scratch.schema().entities(names)
    }

    fn stand_in(&mut self, entities: &[EntityId], identifier: String) -> Result<Handle> {
        let shape = self.scratch.shapes.combining(self.scratch.schema(), entities);
        let instance = self.scratch.construct(shape, &[])?;
        self.subjects
            .insert(instance.handle(), Subject { name: layout(instance).name, identifier });
        Ok(instance.handle())
    }

    fn change(
        &mut self,
        instance: Handle,
        attribute: &str,
        value: Value,
        change: Change<'_>,
    ) -> Result<()> {
        let tag = self.attribute(instance, attribute, value, change)?;
        let appending = (change == Change::Insert(&[])).then(|| (instance, attribute.to_owned()));
        if appending.is_some() && appending == self.appending {
            self.join(&tag);
            return Ok(());
        }
        self.root(instance, "update", &[tag])?;
        self.appending = appending;
        Ok(())
    }

    /// Adds the value tags of an attribute tag to the last one. Each tag begins a line.
    fn join(&mut self, attribute: &Markup) {
        let roots = &mut self.roots.bytes;
        let end_tags = memchr::memrchr_iter(b'\n', roots).nth(1).unwrap_or(roots.len());
        let mut lines = memchr::memchr_iter(b'\n', &attribute.bytes);
        if let (Some(start), Some(end)) = (lines.nth(1), lines.next_back()) {
            roots.splice(end_tags..end_tags, attribute.bytes[start..end].iter().copied());
        }
    }

    fn root(&mut self, instance: Handle, status: &str, attributes: &[Markup]) -> Result<()> {
        let subject = self.subjects.get(&instance).ok_or(Error::ForeignHandle)?;
        self.appending = None;
        subject.begin(status, self.roots.push("\n")).push(">");
        attributes.iter().for_each(|tag| _ = self.roots.indented(&tag.bytes, 0));
        self.roots.push("\n").close(&subject.name);
        Ok(())
    }

    fn attribute(
        &mut self,
        instance: Handle,
        name: &str,
        value: Value,
        change: Change<'_>,
    ) -> Result<Markup> {
        let (owner, value) = (self.scratch.instance(instance)?, self.scratch.hold(value)?);
        let (name, stored) = explicit_field(owner, name)?;
        let domain = domain_at(self.scratch.schema(), stored.domain, value, change)?;
        fit::check_domain(&self.scratch, value, domain).map_err(|it| it.at_attribute(&name))?;
        let mut scribe = Scribe::new(&self.scratch, Nesting::LeaveHoles, Numbering::BySchema);
        let mut tag =
            AttributeTag::new(owner, &name, (change != Change::Initial).then_some("update"));
        let domain = self.scratch.schema().dictionary()[domain];
        tag.is_loose = true;
        match change {
            Change::Initial => scribe.attribute(tag, value, domain),
            Change::Whole => {
                tag.properties = " xw:replace=\"true\"";
                scribe.attribute(tag, value, domain);
            }
            Change::Insert(indexes) => scribe.element(tag, "new", indexes, value, domain)?,
            Change::Remove(indexes) => scribe.element(tag, "delete", indexes, value, domain)?,
        }
        scribe.spaths.selects().into_iter().for_each(|select| _ = self.spaths.number(select));
        let (mut out, mut start) = (Markup::default(), 0);
        for hole in &scribe.holes {
            let subject = self.subjects.get(&hole.target.handle()).ok_or(Error::ForeignHandle)?;
            out.indented(&scribe.out.bytes[start..hole.at], 0);
            subject.begin("truncated", &mut out).indented(&hole.properties.bytes, 0).push("/>");
            start = hole.at;
        }
        out.indented(&scribe.out.bytes[start..], 0);
        Ok(out)
    }
}

impl Subject {
    fn begin<'o>(&self, status: &str, out: &'o mut Markup) -> &'o mut Markup {
        out.push("<")
            .push(&self.name)
            .property("ceb:id", &self.identifier)
            .property("ceb:status", status)
    }
}

fn layout(instance: Instance<'_>) -> Layout {
    Layout::new(instance.model().schema(), instance.shape(), None, Settings::NONE)
}

/// The tag name of an explicit attribute, and where it is stored.
fn explicit_field(owner: Instance<'_>, name: &str) -> Result<(String, Stored)> {
    let mut fields = layout(owner).fields.into_iter().filter_map(|field| match field.content {
        Content::Explicit(stored) => Some((field.name, stored)),
        _ => None,
    });
    let original = owner.attribute_id(name)?;
    let found = fields.find(|(_, stored)| stored.original == original);
    found.ok_or_else(|| Error::Unsupported(format!("`{name}` is not an explicit attribute")))
}

/// The type of the value that a change is about.
fn domain_at(
    schema: &Schema,
    attribute: DomainId,
    value: ValueRef<'_>,
    change: Change<'_>,
) -> Result<DomainId> {
    let (Change::Insert(indexes) | Change::Remove(indexes)) = change else { return Ok(attribute) };
    if value.as_aggregate().is_some() {
        return Err(Error::Unsupported(
            "to change an inner aggregate, set the whole attribute".into(),
        ));
    }
    let dictionary = schema.dictionary();
    (0..indexes.len().max(1)).try_fold(attribute, |domain, _| {
        let aggregate = as_aggregate(dictionary, dictionary[domain]).map(|it| it.element);
        aggregate.ok_or_else(|| {
            Error::Unsupported(format!("{} has no elements", dictionary.domain_text(domain)))
        })
    })
}

impl fmt::Debug for Update {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_xml())
    }
}
