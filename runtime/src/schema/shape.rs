//! Shapes: the entities that an instance is of, and where each of its values stands.

use express_dictionary::{AttributeId, EntityId, Id, Member, NameId, Named};
use fixedbitset::FixedBitSet;

use super::{Expect, Schema};
use crate::{Error, Result};

/// What all instances of one entity, or of one combination of entities, have in common.
#[derive(Debug)]
pub(crate) struct Shape {
    pub mapping: Mapping,
    /// The records that Part 21 writes: one for the internal mapping, else sorted by keyword.
    pub parts: Vec<Part>,
    /// The known entities, supertypes first.
    pub lineage: Vec<EntityId>,
    /// The known entities that are no other's supertype, sorted by name.
    pub leaves: Vec<EntityId>,
    /// Its entities and the selects that hold any of them. See [`Schema::kind_bit`].
    pub kinds: FixedBitSet,
    /// Its attributes of every kind.
    pub members: Vec<Member>,
    /// What each stored value is.
    pub slots: Vec<Slot>,
}

/// How Part 21 writes an instance (ISO 10303-21, 12.2.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mapping {
    /// `B(1,2)`
    Internal,
    /// `(A(1)B(2))`
    External,
}

/// One keyword of an instance, with the number of values behind it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    /// In upper case.
    pub keyword: Box<str>,
    pub entity: Option<EntityId>,
    /// As written in the external mapping, and as declared in the internal one.
    pub count: usize,
}

/// One stored value's meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    /// `effective` is the declaration in force, and `expect` its domain.
    Explicit { original: AttributeId, effective: AttributeId, expect: Expect },
    /// A subtype derives the attribute, so `*` stands here.
    Derived { original: AttributeId, effective: AttributeId },
    /// The value is in a part that the schema lacks, or that has the wrong number of values.
    Unknown,
}

impl Slot {
    #[inline]
    pub fn original(self) -> Option<AttributeId> {
        match self {
            Self::Explicit { original, .. } | Self::Derived { original, .. } => Some(original),
            Self::Unknown => None,
        }
    }

    /// The first declaration of its attribute, if that is not derived here.
    #[inline]
    pub fn stored(self) -> Option<AttributeId> {
        if let Self::Explicit { original, .. } = self { Some(original) } else { None }
    }

    /// What a value here should be.
    pub fn expect(self) -> Expect {
        if let Self::Explicit { expect, .. } = self { expect } else { Expect::Anything }
    }

    fn of(schema: &Schema, member: &Member) -> Self {
        let Member { original, effective, .. } = *member;
        let declared = &schema.dictionary()[effective];
        if declared.is_derived() {
            Self::Derived { original, effective }
        } else {
            Self::Explicit { original, effective, expect: schema.expect(declared.domain) }
        }
    }
}

impl Part {
    /// The part of a complex instance for an entity, with the values that it declares.
    pub fn of(schema: &Schema, entity: EntityId) -> Self {
        Self {
            keyword: schema.dictionary()[entity].name().to_ascii_uppercase().into(),
            entity: Some(entity),
            count: own_stored(schema, entity).count(),
        }
    }
}

/// The attributes whose values stand in an entity's own part.
pub(crate) fn own_stored(schema: &Schema, entity: EntityId) -> impl Iterator<Item = AttributeId> {
    let dictionary = schema.dictionary();
    let is_stored =
        |&id: &AttributeId| dictionary[id].is_explicit() && dictionary[id].redeclares.is_none();
    dictionary[entity].attributes.iter().copied().filter(is_stored)
}

impl Shape {
    pub(super) fn simple(schema: &Schema, entity: EntityId) -> Self {
        let mut shape =
            Self::without_slots(schema, Mapping::Internal, vec![Part::of(schema, entity)]);
        let stored = |member: &&Member| schema.dictionary()[member.original].is_explicit();
        shape.slots = shape.members.iter().filter(stored).map(|it| Slot::of(schema, it)).collect();
        shape.parts[0].count = shape.slots.len();
        shape
    }

    pub(super) fn complex(schema: &Schema, parts: Vec<Part>) -> Self {
        let mut shape = Self::without_slots(schema, Mapping::External, parts);
        for part in &shape.parts {
            let own: Vec<_> =
                part.entity.into_iter().flat_map(|it| own_stored(schema, it)).collect();
            if own.len() == part.count {
                let members = shape.members.iter().filter(|member| own.contains(&member.original));
                shape.slots.extend(members.map(|member| Slot::of(schema, member)));
            } else {
                shape.slots.extend(std::iter::repeat_n(Slot::Unknown, part.count));
            }
        }
        shape
    }

    pub(super) fn without_slots(schema: &Schema, mapping: Mapping, parts: Vec<Part>) -> Self {
        let dictionary = schema.dictionary();
        let entities: Vec<_> = parts.iter().filter_map(|part| part.entity).collect();
        let lineage = dictionary.lineage(&entities);
        Self {
            mapping,
            parts,
            leaves: leaves(schema, &lineage),
            kinds: schema.kinds(lineage.iter().copied().map(Named::Entity)),
            members: dictionary.members(&entities),
            lineage,
            slots: Vec::new(),
        }
    }

    #[inline]
    pub fn is(&self, entity: EntityId) -> bool {
        self.kinds.contains(entity.index())
    }

    /// Whether the schema declares every keyword.
    pub fn is_known(&self) -> bool {
        self.parts.iter().all(|part| part.entity.is_some())
    }

    /// Whether nothing is wrong with its keywords, whatever its instances hold.
    pub fn is_sound(&self, schema: &Schema) -> bool {
        let is_as_declared =
            |part: &Part| part.entity.is_some_and(|entity| Part::of(schema, entity) == *part);
        match self.mapping {
            Mapping::Internal => self.is_known(),
            Mapping::External => {
                self.parts.len() == self.lineage.len()
                    && self.parts.iter().all(is_as_declared)
                    && self.parts.windows(2).all(|pair| pair[0] != pair[1])
            }
        }
    }

    /// The position of an attribute's value, given its first declaration.
    #[inline]
    pub fn slot_of(&self, original: AttributeId) -> Option<usize> {
        self.slots.iter().position(|slot| slot.original() == Some(original))
    }

    #[inline]
    pub fn member(&self, original: AttributeId) -> Option<&Member> {
        self.members.iter().find(|member| member.original == original)
    }

    /// The members that go by a name, originally or after `RENAMED`.
    pub fn members_named(&self, schema: &Schema, key: NameId) -> impl Iterator<Item = &Member> {
        self.members.iter().filter(move |member| {
            let mut declarations = std::iter::once(&member.original).chain(&member.redeclarations);
            declarations.any(|&id| schema.dictionary()[id].key == key)
        })
    }

    /// The first declaration of the attribute that `name` or `owner.name` means.
    pub fn attribute_named(&self, schema: &Schema, text: &str) -> Result<AttributeId> {
        let dictionary = schema.dictionary();
        let (owner, name) = match text.split_once('.') {
            Some((owner, name)) => (Some(schema.entity(owner)?), name),
            None => (None, text),
        };
        let named =
            schema.name_id(name).into_iter().flat_map(|key| self.members_named(schema, key));
        let mut found: Vec<_> = named.map(|member| member.original).collect();
        if let Some(owner) = owner {
            found.retain(|&id| schema.simple_shape(owner).is(dictionary[id].owner));
            if let Some(&own) = found.iter().find(|&&id| dictionary[id].owner == owner) {
                return Ok(own);
            }
        }
        match found[..] {
            [only] => Ok(only),
            [] => {
                Err(Error::UnknownAttribute { entity: self.name(schema), attribute: text.into() })
            }
            _ => Err(Error::AmbiguousAttribute {
                attribute: text.to_owned(),
                choices: found.iter().map(|&id| qualified_name(schema, id)).collect(),
            }),
        }
    }

    /// The declared names of the leaves, then the keywords that the schema lacks.
    pub fn type_names<'a>(&'a self, schema: &'a Schema) -> impl Iterator<Item = &'a str> {
        let unknown = self.parts.iter().filter(|part| part.entity.is_none());
        let leaves = self.leaves.iter().map(|&leaf| schema.dictionary()[leaf].name());
        leaves.chain(unknown.map(|part| &*part.keyword))
    }

    /// `product`, or `length_unit+si_unit`.
    pub fn name(&self, schema: &Schema) -> String {
        self.type_names(schema).collect::<Vec<_>>().join("+")
    }
}

/// `owner.name`
pub(crate) fn qualified_name(schema: &Schema, attribute: AttributeId) -> String {
    let dictionary = schema.dictionary();
    format!("{}.{}", dictionary[dictionary[attribute].owner].name(), dictionary[attribute].name())
}

pub(super) fn leaves(schema: &Schema, lineage: &[EntityId]) -> Vec<EntityId> {
    let dictionary = schema.dictionary();
    let supertypes: foldhash::HashSet<_> =
        lineage.iter().flat_map(|&entity| &dictionary[entity].supertypes).collect();
    let mut leaves: Vec<_> =
        lineage.iter().filter(|it| !supertypes.contains(it)).copied().collect();
    leaves.sort_by_cached_key(|&leaf| dictionary[leaf].name().to_ascii_uppercase());
    leaves
}

express_dictionary::ids! {
    /// Identifies a shape in one model. The numbering depends on thread timing: never sort by it.
    pub(crate) struct ShapeId;
}
