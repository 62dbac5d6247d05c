//! A dictionary with the look-up tables that the runtime needs.

mod expect;
mod identifier;
pub(crate) mod shape;
mod shapes;

use std::any::Any;
use std::fmt;
use std::sync::{Arc, OnceLock};

use express_dictionary::{
    AttributeId, Dictionary, DomainId, EntityId, Id, NameId, Named, Table, TypeId, Underlying,
};
use fixedbitset::FixedBitSet;
use foldhash::HashMap;

use crate::{Error, Result};
pub(crate) use expect::Expect;
pub use identifier::{SchemaIdentifier, SchemaMatch};
use shape::Shape;
pub(crate) use shapes::Shapes;

/// A compiled schema, ready to read data with. Clones share it.
///
/// Generated code has one built in. Any other comes from the compiler's [`Dictionary`].
#[derive(Clone)]
pub struct Schema(Arc<Tables>);

struct Tables {
    dictionary: Dictionary,
    /// Entities and types by upper-case name, as Part 21 spells them.
    declarations: HashMap<Box<[u8]>, Named>,
    names: HashMap<Box<[u8]>, NameId>,
    expectations: Table<DomainId, Expect>,
    type_expectations: Table<TypeId, Expect>,
    /// For each entity and type, the selects that list it and the types that rename it, if it is
    /// a select.
    holders: HashMap<Named, Vec<TypeId>>,
    simple_shapes: Table<EntityId, OnceLock<Arc<Shape>>>,
    type_kinds: Table<TypeId, OnceLock<FixedBitSet>>,
    /// The evaluator's, which knows their type.
    plans: OnceLock<Box<dyn Any + Send + Sync>>,
}

impl Schema {
    /// Prepares a dictionary for use.
    pub fn new(dictionary: Dictionary) -> Self {
        let key = |name: &str| name.to_ascii_uppercase().into_bytes().into_boxed_slice();
        let entities = dictionary.entities.ids().map(Named::Entity);
        let named = entities.chain(dictionary.types.ids().map(Named::Type));
        Self(Arc::new(Tables {
            declarations: named.map(|named| (key(dictionary.name_of(named)), named)).collect(),
            names: dictionary.names.iter().map(|(id, name)| (key(name), id)).collect(),
            expectations: dictionary.domains.ids().map(|id| Expect::of(&dictionary, id)).collect(),
            type_expectations: (dictionary.types.ids())
                .map(|id| Expect::of_type(&dictionary, id))
                .collect(),
            plans: OnceLock::new(),
            holders: holders(&dictionary),
            simple_shapes: dictionary.entities.ids().map(|_| OnceLock::new()).collect(),
            type_kinds: dictionary.types.ids().map(|_| OnceLock::new()).collect(),
            dictionary,
        }))
    }

    /// The schema that declares nothing. Any file reads with it, as keywords and raw values.
    pub fn none() -> Self {
        Self::new(Dictionary::default())
    }

    /// Whether this is [`Schema::none`].
    pub fn is_none(&self) -> bool {
        self.name().is_empty()
    }

    /// The schema's name.
    pub fn name(&self) -> &str {
        self.dictionary().name()
    }

    /// The declarations.
    #[inline]
    pub fn dictionary(&self) -> &Dictionary {
        &self.0.dictionary
    }

    /// The entity or defined type with this name, in any case.
    pub fn named(&self, name: &str) -> Option<Named> {
        self.keyword(name.to_ascii_uppercase().as_bytes())
    }

    /// The entity with this name, in any case.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownEntity`]
    pub fn entity(&self, name: &str) -> Result<EntityId> {
        match self.named(name) {
            Some(Named::Entity(entity)) => Ok(entity),
            _ => Err(Error::UnknownEntity(name.to_owned())),
        }
    }

    /// A ready handle for an attribute that `entity` declares or inherits, to save looking its
    /// name up for each instance. An ambiguous name is written `owner.name`.
    ///
    /// # Errors
    ///
    /// There is no such entity or attribute, or the name is ambiguous.
    pub fn attribute(&self, entity: &str, name: &str) -> Result<AttributeId> {
        self.simple_shape(self.entity(entity)?).attribute_named(self, name)
    }

    /// The [`entity`](Self::entity) for each name.
    pub(crate) fn entities(&self, names: &[impl AsRef<str>]) -> Result<Vec<EntityId>> {
        names.iter().map(|name| self.entity(name.as_ref())).collect()
    }

    /// The entity or type that an upper-case keyword names.
    #[inline]
    pub(crate) fn keyword(&self, upper: &[u8]) -> Option<Named> {
        self.0.declarations.get(upper).copied()
    }

    /// The id of an upper-case enumeration item or attribute name.
    #[inline]
    pub(crate) fn upper_name(&self, upper: &[u8]) -> Option<NameId> {
        self.0.names.get(upper).copied()
    }

    /// The id of an enumeration item or attribute name, in any case.
    pub(crate) fn name_id(&self, name: &str) -> Option<NameId> {
        self.upper_name(name.to_ascii_uppercase().as_bytes())
    }

    #[inline]
    pub(crate) fn expect(&self, domain: DomainId) -> Expect {
        self.0.expectations[domain]
    }

    #[inline]
    pub(crate) fn expect_type(&self, defined: TypeId) -> Expect {
        self.0.type_expectations[defined]
    }

    /// The items of an enumeration, or of a type that renames one.
    #[inline]
    pub(crate) fn items(&self, enumeration: TypeId) -> &[NameId] {
        match self.dictionary().fundamental(enumeration) {
            Underlying::Enumeration(items) => items,
            _ => &[],
        }
    }

    pub(crate) fn simple_shape(&self, entity: EntityId) -> &Arc<Shape> {
        self.0.simple_shapes[entity].get_or_init(|| Arc::new(Shape::simple(self, entity)))
    }

    /// The position of an entity or type in a set of kinds.
    #[inline]
    pub(crate) fn kind_bit(&self, named: Named) -> usize {
        match named {
            Named::Entity(entity) => entity.index(),
            Named::Type(defined) => self.dictionary().entities.len() + defined.index(),
        }
    }

    /// The kinds of a value of this type: the type, those it renames, and the selects that hold
    /// any of them.
    #[inline]
    pub(crate) fn type_kinds(&self, defined: TypeId) -> &FixedBitSet {
        self.0.type_kinds[defined]
            .get_or_init(|| self.kinds(self.dictionary().aliases(defined).map(Named::Type)))
    }

    /// Whether a select holds values of a defined type, directly or through nested selects.
    #[inline]
    pub(crate) fn selects_type(&self, select: TypeId, defined: TypeId) -> bool {
        self.type_kinds(defined).contains(self.kind_bit(Named::Type(select)))
    }

    /// These entities and types with every select that holds one, as a set of kinds.
    pub(crate) fn kinds(&self, members: impl IntoIterator<Item = Named>) -> FixedBitSet {
        let dictionary = self.dictionary();
        let mut kinds =
            FixedBitSet::with_capacity(dictionary.entities.len() + dictionary.types.len());
        let mut pending: Vec<Named> = members.into_iter().collect();
        while let Some(named) = pending.pop() {
            if !kinds.put(self.kind_bit(named)) {
                let holders = self.0.holders.get(&named).into_iter().flatten();
                pending.extend(holders.copied().map(Named::Type));
            }
        }
        kinds
    }

    /// What the evaluator has worked out about the schema's expressions.
    pub(crate) fn plans<P: Any + Send + Sync>(&self, new: fn(&Dictionary) -> P) -> &P {
        let plans = self.0.plans.get_or_init(|| Box::new(new(self.dictionary())));
        plans.downcast_ref().expect("plans are of one type")
    }

    /// Whether ids of one schema mean the same in the other.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

fn holders(dictionary: &Dictionary) -> HashMap<Named, Vec<TypeId>> {
    let mut holders: HashMap<Named, Vec<TypeId>> = HashMap::default();
    for holder in dictionary.types.ids() {
        let Underlying::Select(members) = dictionary.fundamental(holder) else { continue };
        match dictionary.aliases(holder).nth(1) {
            Some(renamed) => holders.entry(Named::Type(renamed)).or_default().push(holder),
            None => members.iter().for_each(|&held| holders.entry(held).or_default().push(holder)),
        }
    }
    holders
}

impl From<Dictionary> for Schema {
    fn from(dictionary: Dictionary) -> Self {
        Self::new(dictionary)
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Schema").field(&self.name()).finish()
    }
}
