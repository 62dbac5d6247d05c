//! Turns the entity tags of a document into instances, merging copies and parts.

use std::collections::BTreeMap;
use std::rc::Rc;

use express_dictionary::{AttributeId, EntityId};
use foldhash::HashMap;

use super::read::finding;
use crate::ceb::decode::{Attributes, Decoder, Role, Status, ValueTag, is_raw, value_tags};
use crate::ceb::fault::{ErrorCode, Outcome};
use crate::ceb::names::{self, Identity};
use crate::ceb::xml::{Space, Tag};
use crate::misfit::{VALUE_TYPE, misfit};
use crate::model::Written;
use crate::model::load::Loader;
use crate::schema::shape::{Part, ShapeId, Slot};
use crate::{Error, Finding, Value};

pub struct Gatherer<'a> {
    pub loader: Loader<'a>,
    pub decoder: Decoder<'a>,
    ids: Ids<'a>,
    by_tag_name: HashMap<String, Rc<Attributes>>,
    /// The instances so far, unless each is known to come once and can be loaded at once.
    merged: Option<BTreeMap<u64, Draft>>,
}

/// What the tags of one instance have said.
struct Draft {
    line: u32,
    content: Content,
}

enum Content {
    Described { entities: Vec<EntityId>, is_external: bool, values: Vec<(AttributeId, Value)> },
    Raw(Written),
}

/// An entity tag that is still to be read.
#[derive(Clone, Copy)]
struct Nested<'t> {
    value: ValueTag<'t>,
    /// The identifier space around it.
    space: &'t str,
    /// None for an instance that a derived attribute made, which only the tags inside it outlive.
    id: Option<u64>,
}

/// Gives ids to the tags that have none of the server's.
struct Ids<'a> {
    greatest_in_document: &'a dyn Fn() -> u64,
    last: Option<u64>,
    of_clients: HashMap<(String, String), u64>,
}

impl Ids<'_> {
    fn of(&mut self, tag: Tag<'_>, space: &str) -> Outcome<u64> {
        let unknown = |detail| tag.fault(ErrorCode::UNKNOWN_IDENTIFIER, detail);
        let key = match tag.identity() {
            Identity::Server(id) => return Ok(id),
            Identity::Illegal => {
                return Err(unknown("an identifier that begins with I reads like I-12"));
            }
            Identity::Client(name) => {
                Some((tag.get(Space::Ceb, "is").unwrap_or(space).to_owned(), name.to_owned()))
            }
            Identity::Anonymous => None,
        };
        if let Some(&known) = key.as_ref().and_then(|key| self.of_clients.get(key)) {
            return Ok(known);
        }
        let last = self.last.unwrap_or_else(self.greatest_in_document);
        let fresh =
            last.checked_add(1).ok_or_else(|| unknown("no id is left for this instance"))?;
        self.last = Some(fresh);
        self.of_clients.extend(key.map(|key| (key, fresh)));
        Ok(fresh)
    }
}

impl<'a> Gatherer<'a> {
    pub fn new(
        loader: Loader<'a>,
        decoder: Decoder<'a>,
        is_whole_model: bool,
        greatest_id: &'a dyn Fn() -> u64,
    ) -> Self {
        Self {
            loader,
            decoder,
            ids: Ids {
                greatest_in_document: greatest_id,
                last: None,
                of_clients: HashMap::default(),
            },
            by_tag_name: HashMap::default(),
            merged: (!is_whole_model).then(BTreeMap::new),
        }
    }

    /// Reads a root element and all instances nested in it.
    pub fn root(&mut self, root: Tag<'_>) {
        let (value, space) = (ValueTag::plain(root), names::DEFAULT_SPACE);
        let mut pending = Vec::new();
        match Status::of(root) {
            Ok(Some(Status::Rule | Status::View)) => {}
            _ => match self.ids.of(root, space) {
                Ok(id) => pending.push(Nested { value, space, id: Some(id) }),
                Err(fault) => self.loader.report(finding(&fault)),
            },
        }
        while let Some(nested) = pending.pop() {
            match (self.entity(nested, &mut pending), nested.id) {
                (Ok(Some(content)), Some(id)) => {
                    self.add(id, Draft { line: nested.value.tag.line(), content })
                }
                (Ok(_), _) => {}
                (Err(fault), instance) => {
                    self.loader.report(Finding { instance, ..finding(&fault) })
                }
            }
        }
    }

    pub fn finish(mut self) -> Loader<'a> {
        for (id, draft) in self.merged.take().into_iter().flatten() {
            self.load(id, draft);
        }
        self.loader
    }

    fn entity<'t>(
        &mut self,
        nested: Nested<'t>,
        pending: &mut Vec<Nested<'t>>,
    ) -> Outcome<Option<Content>>
    where
        'a: 't,
    {
        let (tag, schema) = (nested.value.tag, self.loader.schema);
        if is_reference(tag)? {
            return Ok(None);
        }
        let space = tag.get(Space::Ceb, "is").unwrap_or(nested.space);
        let is_external = tag.get(Space::Ours, "mapping") == Some("external");
        let attributes = if is_raw(tag) { None } else { Some(self.attributes(nested.value)?) };
        let mut computed = Vec::new();
        let refer = &mut |value: ValueTag<'t>| {
            let id = self.ids.of(value.tag, space)?;
            pending.push(Nested { value, space, id: Some(id) });
            Ok(Value::Unresolved(id))
        };
        let Some(attributes) = attributes else {
            let part = |part: Tag<'t>| {
                let keyword = part.get(Space::None, "keyword").unwrap_or_default().to_owned();
                Ok((keyword, self.decoder.raw_values(part, refer)?))
            };
            let mut parts = tag.children().map(part).collect::<Outcome<Vec<_>>>()?;
            return Ok(Some(Content::Raw(match (parts.len(), is_external) {
                (1, false) => parts
                    .pop()
                    .map_or(Written::Complex(parts), |(it, values)| Written::Simple(it, values)),
                _ => Written::Complex(parts),
            })));
        };
        let mut values = Vec::new();
        for found in attributes.find(schema, nested.value)? {
            match (found.role, found.stored()) {
                (Role::Rule, _) => {}
                (role, _) if role == Role::Computed || nested.id.is_none() => computed.push(found),
                (_, Some(stored)) => {
                    let value =
                        self.decoder.value(found.tag, schema.dictionary()[stored.domain], refer)?;
                    values.push((stored.original, stored.marked(schema, value, is_raw(found.tag))));
                }
                (_, None) => {
                    let detail =
                        format!("{} has no such explicit attribute, or several", nested.value.name);
                    return Err(found.tag.fault(ErrorCode::UNKNOWN_ATTRIBUTE_IN_NEW, detail));
                }
            }
        }
        for found in computed {
            let mut tags = value_tags(schema, found.tag, found.domain(schema));
            while let Some(value) = tags.pop() {
                let id =
                    if let Identity::Server(id) = value.tag.identity() { Some(id) } else { None };
                match value.is_entity(schema) {
                    true => pending.push(Nested { value, space, id }),
                    false => tags.extend(value.tag.children().map(ValueTag::plain)),
                }
            }
        }
        Ok(Some(Content::Described { entities: attributes.leaves.clone(), is_external, values }))
    }

    fn attributes(&mut self, value: ValueTag<'_>) -> Outcome<Rc<Attributes>> {
        if let Some(known) = self.by_tag_name.get(value.name) {
            return Ok(known.clone());
        }
        let schema = self.loader.schema;
        let entities = names::entities_of(schema, value.name).filter(|_| value.tag.is_plain());
        let entities = entities.ok_or_else(|| {
            let detail = match schema.is_none() {
                true => {
                    "CEB XML names attributes, and cannot be read without its schema".to_owned()
                }
                false => format!("{} has no entity {}", schema.name(), value.name),
            };
            value.tag.fault(ErrorCode::UNKNOWN_ENTITY_IN_NEW, detail)
        })?;
        let attributes =
            Rc::new(Attributes::of(schema, self.loader.shape(self.loader.shape_of(&entities))));
        self.by_tag_name.insert(value.name.to_owned(), attributes.clone());
        Ok(attributes)
    }

    fn add(&mut self, id: u64, draft: Draft) {
        let Some(merged) = &mut self.merged else { return self.load(id, draft) };
        let Some(earlier) = merged.get_mut(&id) else {
            merged.insert(id, draft);
            return;
        };
        if !earlier.content.merge(draft.content) {
            let message = format!("this copy differs from the one on line {}", earlier.line);
            let finding = misfit(crate::Code::new("differing-copies"), message).at_line(draft.line);
            self.loader.report(Finding { instance: Some(id), ..finding });
        }
    }

    fn load(&mut self, id: u64, Draft { line, content }: Draft) {
        let shaped = match content {
            Content::Raw(written) => written.into_shape(self.loader.schema, &self.loader.shapes),
            Content::Described { entities, is_external, values } => {
                let shape = self.shape(&entities, is_external);
                Ok((shape, in_slots(&self.loader.shape(shape).slots, values)))
            }
        };
        if let Err(error) =
            shaped.and_then(|(shape, values)| self.loader.push(id, shape, &values, line))
        {
            let finding = match error {
                Error::Misfit(finding) => *finding,
                other => misfit(VALUE_TYPE, other.to_string()),
            };
            self.loader.report(Finding { instance: Some(id), ..finding.at_line(line) });
        }
    }

    fn shape(&self, entities: &[EntityId], is_external: bool) -> ShapeId {
        if !is_external {
            return self.loader.shape_of(entities);
        }
        let schema = self.loader.schema;
        let lineage = schema.dictionary().lineage(entities);
        let mut parts: Vec<_> = lineage.into_iter().map(|it| Part::of(schema, it)).collect();
        parts.sort_by(|a, b| a.keyword.cmp(&b.keyword));
        self.loader.shapes.complex(schema, parts)
    }
}

impl Content {
    /// Adds what another tag of the instance says, and tells whether the two agree.
    fn merge(&mut self, other: Self) -> bool {
        match (self, other) {
            (
                Self::Described { entities, values, .. },
                Self::Described { entities: more, values: others, .. },
            ) => {
                for entity in more {
                    entities.extend((!entities.contains(&entity)).then_some(entity));
                }
                others.into_iter().all(|(attribute, value)| {
                    match values.iter().find(|it| it.0 == attribute) {
                        Some((_, earlier)) => *earlier == value,
                        None => {
                            values.push((attribute, value));
                            true
                        }
                    }
                })
            }
            (
                Self::Raw(Written::Simple(keyword, values)),
                Self::Raw(Written::Simple(other, others)),
            ) => (&*keyword, &*values) == (&other, &others),
            (Self::Raw(Written::Complex(parts)), Self::Raw(Written::Complex(others))) => {
                *parts == others
            }
            _ => false,
        }
    }
}

/// Whether a tag only names an instance.
fn is_reference(tag: Tag<'_>) -> Outcome<bool> {
    Ok(Status::of(tag)? == Some(Status::Truncated) || tag.is_our("unresolved"))
}

fn in_slots(slots: &[Slot], given: Vec<(AttributeId, Value)>) -> Vec<Value> {
    let blank =
        |slot: &Slot| if let Slot::Derived { .. } = slot { Value::Derived } else { Value::Unset };
    let mut values: Vec<_> = slots.iter().map(blank).collect();
    for (attribute, value) in given {
        if let Some(position) = slots.iter().position(|slot| slot.original() == Some(attribute)) {
            values[position] = value;
        }
    }
    values
}
