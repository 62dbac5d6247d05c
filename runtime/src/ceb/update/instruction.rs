//! Searches an update for its new, update and delete tags, and checks the properties of all tags.

use std::rc::Rc;

use foldhash::HashMap;

use crate::Schema;
use crate::ceb::decode::{
    Attributes, Role, Status, TagKind, ValueTag, check_properties, nested_root_tag, value_tags,
};
use crate::ceb::fault::Outcome;
use crate::ceb::names::{self, Identity};
use crate::ceb::xml::{Space, Tag};
use crate::schema::Shapes;

#[derive(Clone, Copy)]
pub struct Instruction<'t> {
    pub action: Action,
    pub value: ValueTag<'t>,
    /// The identifier space in force.
    pub space: &'t str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    New,
    Update,
    Delete,
}

/// What a value tag asks of the aggregate that it stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    New,
    Delete,
    /// Nothing: it only shows where its neighbours belong.
    Context,
}

impl Mark {
    pub fn of(tag: Tag<'_>) -> Outcome<Self> {
        Ok(match (Role::of(tag)?, Status::of(tag)?) {
            (Role::Remove, _) | (_, Some(Status::Delete)) => Self::Delete,
            (Role::Insert, _) | (_, Some(Status::New)) => Self::New,
            _ => Self::Context,
        })
    }
}

/// The instructions of a message, in the order of their start tags.
pub fn instructions<'t>(schema: &'t Schema, message: Tag<'t>) -> Outcome<Vec<Instruction<'t>>> {
    message.children().flat_map(Tag::descendants).try_for_each(nested_root_tag)?;
    let space = message.get(Space::Ceb, "is").unwrap_or(names::DEFAULT_SPACE);
    let pending = message.children().map(|root| (ValueTag::plain(root), space)).collect();
    let mut search =
        Search { schema, shapes: Shapes::default(), attributes: HashMap::default(), pending };
    let mut found = Vec::new();
    search.pending.reverse();
    while let Some((value, outer)) = search.pending.pop() {
        let (space, siblings) =
            (value.tag.get(Space::Ceb, "is").unwrap_or(outer), search.pending.len());
        found.extend(search.visit(value, space)?.map(|action| Instruction {
            action,
            value,
            space,
        }));
        search.pending[siblings..].reverse();
    }
    Ok(found)
}

struct Search<'t> {
    schema: &'t Schema,
    shapes: Shapes,
    attributes: HashMap<&'t str, Option<Rc<Attributes>>>,
    /// Value tags with the identifier space around them, the next one last.
    pending: Vec<(ValueTag<'t>, &'t str)>,
}

impl<'t> Search<'t> {
    fn visit(&mut self, value: ValueTag<'t>, space: &'t str) -> Outcome<Option<Action>> {
        let (tag, schema) = (value.tag, self.schema);
        let (status, role) = (Status::of(tag)?, Role::of(tag)?);
        let attributes = self.attributes_of(value.name);
        let is_named = attributes.is_some() || tag.identifier().is_some();
        let is_instance =
            value.is_entity(schema) && (is_named || status.is_some() || role == Role::Insert);
        check_properties(tag, if is_instance { TagKind::Instance } else { TagKind::Value })?;
        match status {
            Some(Status::Binding | Status::Configure | Status::Pick) => return Ok(None),
            _ if is_instance => {}
            // A label, or some element of the client's that may hold instructions (2.3.6).
            _ => {
                self.pending.extend(tag.children().map(|child| (ValueTag::plain(child), space)));
                return Ok(None);
            }
        }
        let mut has_update = false;
        for found in attributes.unwrap_or_default().find(schema, value)? {
            let values = value_tags(schema, found.tag, found.domain(schema));
            if values
                .first()
                .is_none_or(|first| first.tag.index != found.tag.index || !first.is_entity(schema))
            {
                check_properties(found.tag, TagKind::Discriminator)?;
            }
            has_update |= found.role == Role::Update;
            self.pending.extend(values.into_iter().map(|value| (value, space)));
        }
        let is_described = match tag.identity() {
            Identity::Anonymous => true,
            Identity::Client(_) => tag.children().next().is_some(),
            _ => false,
        };
        Ok(match (status, role) {
            (Some(Status::New), _) => Some(Action::New),
            (Some(Status::Update), _) => Some(Action::Update),
            (Some(Status::Delete), _) => Some(Action::Delete),
            (None, Role::Insert) if is_described => Some(Action::New),
            (None, Role::Remove) if tag.identifier().is_some() => Some(Action::Delete),
            (None, _) if has_update => Some(Action::Update),
            _ => None,
        })
    }

    fn attributes_of(&mut self, name: &'t str) -> Option<Rc<Attributes>> {
        let Self { schema, shapes, .. } = self;
        let attributes = || {
            let shape = shapes.combining(schema, &names::entities_of(schema, name)?);
            Some(Rc::new(Attributes::of(schema, &shapes[shape])))
        };
        self.attributes.entry(name).or_insert_with(attributes).clone()
    }
}
