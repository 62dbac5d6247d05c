//! The name and the attribute tags of an entity tag (CEB 2.4.5.2, 2.4.5.4).

use std::cell::RefCell;
use std::rc::Rc;

use express_dictionary::{
    AttributeId, AttributeKind, Declaration, Dictionary, Domain, DomainId, EntityId, Member, Named,
    TypeId,
};
use foldhash::HashMap;

use super::names::entity_tag;
use super::settings::{Setting, Settings};
use crate::schema::Expect;
use crate::schema::shape::{Mapping, Part, Shape, ShapeId, Slot};
use crate::store::Owner;
use crate::value::conform::mark_narrowed;
use crate::{Instance, Schema, Value};

/// How instances of one shape are written under one controlling type.
pub struct Layout {
    pub name: String,
    /// The most specific entities that the tag describes.
    pub leaves: Vec<EntityId>,
    pub is_partial: bool,
    /// Whether the schema describes every keyword and slot of the shape.
    pub is_sound: bool,
    pub fields: Vec<Field>,
}

/// One attribute tag.
pub struct Field {
    pub name: String,
    pub content: Content,
    /// The entity that first declares it.
    origin: EntityId,
    /// The entity that declares it last.
    owner: EntityId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Explicit(Stored),
    /// A subtype derives the attribute. It is written only if something other than `*` is stored.
    Overridden(Stored),
    Inverse(AttributeId),
    Derived(AttributeId),
    /// An entity's rule at a position in its clause.
    Unique(EntityId, usize),
    Where(EntityId, usize),
}

/// An attribute that has a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stored {
    pub slot: usize,
    pub original: AttributeId,
    pub domain: DomainId,
    /// Where a select is narrowed to one defined type, Part 21 names that type and CEB does not.
    /// This is the type, and the number of aggregates around it.
    pub narrowed: Option<(usize, TypeId)>,
}

impl Stored {
    /// A value that was read from a tag, with the type name that Part 21 wants. A raw one has it.
    pub fn marked(self, schema: &Schema, mut value: Value, is_raw: bool) -> Value {
        if self.narrowed.is_some() && !is_raw {
            mark_narrowed(
                schema,
                &mut value,
                schema.dictionary()[self.original].domain,
                self.domain,
            );
        }
        value
    }
}

/// The layouts that one piece of work has needed.
#[derive(Default)]
pub struct Layouts(HashMap<Key, Rc<Layout>>);

type Key = (ShapeId, Option<Named>, Settings);

/// How many layouts a thread keeps before it starts afresh.
const KEPT: usize = 4096;

thread_local! {
    /// The layouts of earlier work. Making them would be much of the cost of a small query.
    static EARLIER: RefCell<HashMap<(Owner, Key), Rc<Layout>>> = RefCell::default();
}

impl Layouts {
    #[inline]
    pub fn of(
        &mut self,
        instance: Instance<'_>,
        control: Option<Named>,
        settings: Settings,
    ) -> &Rc<Layout> {
        let key = (instance.shape_id(), control, settings.computed_fields());
        self.0.entry(key).or_insert_with(|| recall(instance, key))
    }
}

fn recall(instance: Instance<'_>, key @ (_, control, settings): Key) -> Rc<Layout> {
    let model = instance.model();
    let make = || Rc::new(Layout::new(model.schema(), instance.shape(), control, settings));
    EARLIER.with_borrow_mut(|earlier| {
        if earlier.len() >= KEPT {
            earlier.clear();
        }
        earlier.entry((model.owner, key)).or_insert_with(make).clone()
    })
}

impl Layout {
    pub fn new(schema: &Schema, shape: &Shape, control: Option<Named>, settings: Settings) -> Self {
        let is_sound = is_sound(schema, shape);
        let is_relevant = |&leaf: &EntityId| {
            control.is_none_or(|it| schema.simple_shape(leaf).kinds.contains(schema.kind_bit(it)))
        };
        let mut leaves: Vec<_> = shape.leaves.iter().copied().filter(is_relevant).collect();
        if leaves.is_empty() || !is_sound {
            leaves.clone_from(&shape.leaves);
        }
        let dictionary = schema.dictionary();
        leaves.sort_by_cached_key(|&leaf| entity_tag(dictionary[leaf].name()));
        let names: Vec<_> = match is_sound {
            true => leaves.iter().map(|&leaf| entity_tag(dictionary[leaf].name())).collect(),
            false => shape.type_names(schema).map(entity_tag).collect(),
        };
        let mut fields =
            if is_sound { fields(schema, shape, &leaves, settings) } else { Vec::new() };
        qualify(schema, &mut fields, control, &leaves);
        let is_partial = leaves.len() < shape.leaves.len();
        Self { name: names.join("-"), leaves, is_partial, is_sound, fields }
    }

    /// Whether a tag of this layout says all that one of the other would.
    pub fn covers(&self, other: &Self) -> bool {
        other.leaves.iter().all(|leaf| self.leaves.contains(leaf))
    }

    /// Whether tags of both layouts repeat something of the instance.
    pub fn overlaps(&self, other: &Self) -> bool {
        let is_shared = |field: &Field| other.fields.iter().any(|it| it.content == field.content);
        self.leaves == other.leaves || self.fields.iter().any(is_shared)
    }
}

impl Field {
    /// The name without any qualifier.
    pub fn bare_name(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or_default()
    }

    /// `Owner.name`
    pub fn qualified_name(&self, dictionary: &Dictionary) -> String {
        format!("{}.{}", entity_tag(dictionary[self.owner].name()), self.bare_name())
    }

    /// The value of `ceb:type`, unless it is the default.
    pub fn type_property(&self) -> Option<&'static str> {
        match self.content {
            Content::Explicit(_) | Content::Overridden(_) => None,
            Content::Inverse(_) => Some("inverse"),
            Content::Derived(_) => Some("derived"),
            Content::Unique(..) => Some("unique rule"),
            Content::Where(..) => Some("where rule"),
        }
    }
}

/// Whether a rule has a label. One that has none goes by its position.
pub fn is_labelled(rule: &Declaration) -> bool {
    rule.name.starts_with(|first: char| first.is_ascii_alphabetic())
}

fn is_sound(schema: &Schema, shape: &Shape) -> bool {
    let is_declared = |part: &Part| part.entity.is_some_and(|it| Part::of(schema, it) == *part);
    match shape.mapping {
        Mapping::Internal => shape.is_known(),
        Mapping::External => {
            shape.parts.len() == shape.lineage.len()
                && shape.parts.iter().all(is_declared)
                && shape.parts.windows(2).all(|pair| pair[0].keyword != pair[1].keyword)
        }
    }
}

fn fields(schema: &Schema, shape: &Shape, leaves: &[EntityId], settings: Settings) -> Vec<Field> {
    let dictionary = schema.dictionary();
    let (mut explicit, mut inverse, mut derived) = (Vec::new(), Vec::new(), Vec::new());
    for member in dictionary.members(leaves) {
        let declared = &dictionary[member.effective];
        let field = |content| Field {
            name: dictionary[declared.key].to_owned(),
            content,
            origin: dictionary[member.original].owner,
            owner: declared.owner,
        };
        // A part that the tag leaves out may redeclare the attribute, so the shape has the last word.
        let in_force = shape.member(member.original).unwrap_or(&member);
        explicit.extend(stored(schema, shape, &member).map(field));
        match dictionary[in_force.effective].kind {
            AttributeKind::Inverse { .. } if settings.has(Setting::Inverse) => {
                inverse.push(field(Content::Inverse(member.effective)));
            }
            AttributeKind::Derived(_) if settings.has(Setting::Derived) => {
                derived.push(field(Content::Derived(member.effective)));
            }
            _ => {}
        }
    }
    let rules = rules(dictionary, leaves, settings);
    explicit.into_iter().chain(inverse).chain(derived).chain(rules).collect()
}

fn stored(schema: &Schema, shape: &Shape, member: &Member) -> Option<Content> {
    let (original, slot) = (member.original, shape.slot_of(member.original)?);
    let [first, domain] = [original, member.effective].map(|it| schema.dictionary()[it].domain);
    let stored = Stored { slot, original, domain, narrowed: narrowed(schema, first, domain) };
    Some(match shape.slots[slot] {
        Slot::Explicit { .. } => Content::Explicit(stored),
        _ => Content::Overridden(stored),
    })
}

fn narrowed(schema: &Schema, mut first: DomainId, mut last: DomainId) -> Option<(usize, TypeId)> {
    for depth in 0..crate::store::MAX_DEPTH {
        match (schema.expect(first), schema.expect(last), schema.dictionary()[last]) {
            (_, Expect::Select(_), _) => break,
            (Expect::Aggregate(wide), Expect::Aggregate(narrow), _) => {
                (first, last) = (wide, narrow)
            }
            (Expect::Select(select), _, Domain::Defined(defined)) => {
                return schema.selects_type(select, defined).then_some((depth, defined));
            }
            _ => break,
        }
    }
    None
}

fn rules(dictionary: &Dictionary, leaves: &[EntityId], settings: Settings) -> Vec<Field> {
    let (mut unique, mut conditions) = (Vec::new(), Vec::new());
    for owner in dictionary.lineage(leaves) {
        let field = |rule: &Declaration, content| {
            let name = rule.name.to_ascii_lowercase();
            is_labelled(rule).then_some(Field { name, content, origin: owner, owner })
        };
        if settings.has(Setting::UniqueRules) {
            let rules = dictionary[owner].unique_rules.iter().enumerate();
            unique.extend(
                rules.filter_map(|(at, it)| field(&it.declaration, Content::Unique(owner, at))),
            );
        }
        if settings.has(Setting::WhereRules) {
            let rules = dictionary[owner].where_rules.iter().enumerate();
            conditions.extend(
                rules.filter_map(|(at, it)| field(&it.declaration, Content::Where(owner, at))),
            );
        }
    }
    unique.into_iter().chain(conditions).collect()
}

/// Qualifies clashing names, but for the one that a reader who knows the controlling type expects.
fn qualify(schema: &Schema, fields: &mut [Field], control: Option<Named>, leaves: &[EntityId]) {
    let is_controlled = |entity: EntityId| {
        control.is_some_and(|it| schema.simple_shape(entity).kinds.contains(schema.kind_bit(it)))
    };
    let is_overridden = |field: &Field| matches!(field.content, Content::Overridden(_));
    let has_rival = |field: &Field| {
        fields.iter().filter(|it| it.name == field.name && !is_overridden(it)).nth(1).is_some()
    };
    if !fields.iter().any(|it| is_overridden(it) || has_rival(it)) {
        return;
    }
    // Supertypes come first, so the controlling entities are the controlled ones with none above.
    let dictionary = schema.dictionary();
    let mut controlling = dictionary.lineage(leaves);
    controlling.retain(|&it| {
        is_controlled(it) && !dictionary[it].supertypes.iter().any(|&it| is_controlled(it))
    });
    let claim = |field: &Field| {
        let is_inherited = controlling.iter().any(|&it| schema.simple_shape(it).is(field.origin));
        (is_inherited, is_inherited || is_controlled(field.origin))
    };
    let keeps_name = |field: &Field| {
        let mut namesakes = fields.iter().filter(|it| it.name == field.name && !is_overridden(it));
        !is_overridden(field)
            && namesakes.all(|it| std::ptr::eq(it, field) || claim(it) < claim(field))
    };
    let keeps: Vec<bool> = fields.iter().map(keeps_name).collect();
    for (field, _) in fields.iter_mut().zip(keeps).filter(|(_, keeps)| !keeps) {
        field.name = field.qualified_name(dictionary);
    }
}
