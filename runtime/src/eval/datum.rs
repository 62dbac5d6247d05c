//! The values that the evaluator computes with. All are cheap to clone.

use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

use express_dictionary::{AttributeId, DomainId, Id, NameId, TypeId};
use foldhash::fast::FixedState;

use super::Collection;
use super::construct::Made;
use super::memory::{Bulk, Charge};
use crate::Logical;
use crate::store::{Cell, Index};

/// An EXPRESS value.
#[derive(Clone, Debug, Default)]
pub(crate) enum Datum<'m> {
    /// `?`
    #[default]
    Indeterminate,
    Logical(Logical, Mark),
    Integer(i64, Mark),
    /// Always finite.
    Real(f64, Mark),
    Item(NameId, Mark),
    /// A string of the model or of the schema.
    Text(&'m str, Mark),
    /// An instance that the model holds.
    Instance(Index),
    /// An aggregate that the model holds. It is never inside a `Collection` or a `Made`.
    Listed(Listed),
    /// Any instance but those on the trail, or an inverse attribute of it. See [`super::stranger`].
    Stranger(Option<AttributeId>),
    /// An instance of a view, or of a map's target. See [`super::extension`].
    Product(u32),
    /// A computed string.
    Built(Rc<Buffer>, Mark),
    /// A binary, as the characters `0` and `1`.
    Bits(Rc<Buffer>, Mark),
    /// An instance from an entity constructor.
    Made(Rc<Made<'m>>),
    Collection(Rc<Collection<'m>>),
}

/// The defined type of a value, if it has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mark(u32);

impl Mark {
    pub const NONE: Self = Self(Self::SELECTED - 1);
    const SELECTED: u32 = 1 << 31;

    #[inline]
    pub fn of(defined: TypeId) -> Self {
        Self(defined.index() as u32)
    }

    /// The type that a select's value was written with.
    pub fn selected(defined: TypeId) -> Self {
        Self(Self::of(defined).0 | Self::SELECTED)
    }

    #[inline]
    pub fn get(self) -> Option<TypeId> {
        (self != Self::NONE).then(|| TypeId::new((self.0 & !Self::SELECTED) as usize))
    }

    /// Whether these tell equal values apart, as `HEIGHT(1.)` and `WIDTH(1.)` are in a set.
    #[inline]
    fn clashes_with(self, other: Self) -> bool {
        self != other && self.0 & other.0 & Self::SELECTED != 0
    }
}

/// A stored aggregate, whose elements are decoded when they are asked for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Listed {
    pub owner: Index,
    pub list: Cell,
    /// What was declared for it, which in a misfit is no aggregate.
    pub domain: DomainId,
    pub mark: Mark,
}

/// Computed text.
#[derive(Debug)]
pub(crate) struct Buffer {
    pub text: String,
    _charge: Charge,
}

impl Buffer {
    pub fn new(text: String) -> Rc<Self> {
        Rc::new(Self { _charge: Charge::new(text.len() + size_of::<Self>()), text })
    }
}

impl<'m> Datum<'m> {
    #[inline]
    pub fn integer(integer: i64) -> Self {
        Self::Integer(integer, Mark::NONE)
    }

    #[inline]
    pub fn count(count: usize) -> Self {
        Self::integer(count as i64)
    }

    /// A real, or `?` for a result that is no number.
    #[inline]
    pub fn real(real: f64) -> Self {
        if real.is_finite() { Self::Real(real, Mark::NONE) } else { Self::Indeterminate }
    }

    #[inline]
    pub fn logical(logical: impl Into<Logical>) -> Self {
        Self::Logical(logical.into(), Mark::NONE)
    }

    pub fn string(text: String) -> Self {
        Self::Built(Buffer::new(text), Mark::NONE)
    }

    pub fn bits(bits: impl Iterator<Item = bool>) -> Self {
        Self::Bits(Buffer::new(bits.map(|bit| if bit { '1' } else { '0' }).collect()), Mark::NONE)
    }

    /// A clone, with the commonest values inlined.
    #[inline(always)]
    pub fn share(&self) -> Self {
        match *self {
            Self::Instance(index) => Self::Instance(index),
            Self::Integer(integer, mark) => Self::Integer(integer, mark),
            Self::Collection(ref all) => Self::Collection(all.clone()),
            _ => self.clone(),
        }
    }

    #[inline]
    pub fn exists(&self) -> bool {
        !matches!(self, Self::Indeterminate)
    }

    #[inline]
    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Listed(_) | Self::Collection(_))
    }

    #[inline]
    pub fn is_entity(&self) -> bool {
        matches!(self, Self::Instance(_) | Self::Made(_) | Self::Product(_))
    }

    #[inline]
    pub fn as_stored(&self) -> Option<Index> {
        if let Self::Instance(index) = *self { Some(index) } else { None }
    }

    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text, _) => Some(text),
            Self::Built(buffer, _) => Some(&buffer.text),
            _ => None,
        }
    }

    #[inline]
    pub fn as_real(&self) -> Option<f64> {
        match *self {
            Self::Integer(integer, _) => Some(integer as f64),
            Self::Real(real, _) => Some(real),
            _ => None,
        }
    }

    /// The integer, or a real without its fraction.
    #[inline]
    pub fn as_integer(&self) -> Option<i64> {
        match *self {
            Self::Integer(integer, _) => Some(integer),
            Self::Real(real, _) => Some(real as i64),
            _ => None,
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        match self {
            Self::Logical(_, mark)
            | Self::Integer(_, mark)
            | Self::Real(_, mark)
            | Self::Item(_, mark)
            | Self::Text(_, mark)
            | Self::Built(_, mark)
            | Self::Bits(_, mark)
            | Self::Listed(Listed { mark, .. }) => *mark,
            Self::Collection(collection) => collection.mark,
            _ => Mark::NONE,
        }
    }

    /// The value as one of a defined type. Instances have none.
    pub fn marked(mut self, new: Mark) -> Self {
        match &mut self {
            Self::Logical(_, mark)
            | Self::Integer(_, mark)
            | Self::Real(_, mark)
            | Self::Item(_, mark)
            | Self::Text(_, mark)
            | Self::Built(_, mark)
            | Self::Bits(_, mark)
            | Self::Listed(Listed { mark, .. }) => *mark = new,
            Self::Collection(all) if all.mark != new => Rc::make_mut(all).mark = new,
            _ => {}
        }
        self
    }

    #[inline]
    pub(super) fn bulk(&self) -> Bulk {
        match self {
            Self::Collection(collection) => collection.bulk(),
            Self::Made(made) => made.bulk(),
            _ => Bulk::default(),
        }
    }

    /// Whether two values that are not `Listed` count as one element of an aggregate.
    #[inline]
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Instance(a), Self::Instance(b)) => a == b,
            _ => self.is_same_value(other) && !self.mark().clashes_with(other.mark()),
        }
    }

    /// Instance equality (ISO 10303-11, 12.2.2), with `?` the same as itself.
    pub fn is_same_value(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Instance(a), Self::Instance(b)) => a == b,
            (Self::Indeterminate, Self::Indeterminate) => true,
            (Self::Product(a), Self::Product(b)) => a == b,
            (Self::Logical(a, _), Self::Logical(b, _)) => a == b,
            (Self::Integer(a, _), Self::Integer(b, _)) => a == b,
            (Self::Item(a, _), Self::Item(b, _)) => a == b,
            (Self::Bits(a, _), Self::Bits(b, _)) => a.text == b.text,
            (Self::Made(a), Self::Made(b)) => Rc::ptr_eq(a, b),
            (Self::Collection(a), Self::Collection(b)) => a.is_same(b),
            (Self::Integer(..) | Self::Real(..), _) => self.as_real() == other.as_real(),
            (Self::Text(..) | Self::Built(..), _) => self.as_str() == other.as_str(),
            _ => false,
        }
    }

    /// A hash that agrees with [`is_same`](Self::is_same).
    pub fn fingerprint(&self) -> u64 {
        fn hash(value: impl Hash) -> u64 {
            FixedState::default().hash_one(value)
        }
        match self {
            Self::Instance(index) => u64::from(index.0),
            Self::Logical(logical, _) => hash(logical),
            Self::Product(product) => hash(product),
            Self::Item(item, _) => hash(item),
            // Adding zero makes -0 into 0.
            Self::Integer(..) | Self::Real(..) => {
                hash(self.as_real().map(|it| (it + 0.0).to_bits()))
            }
            Self::Text(text, _) => hash(text),
            Self::Built(buffer, _) | Self::Bits(buffer, _) => hash(buffer.text.as_str()),
            Self::Made(made) => hash(Rc::as_ptr(made)),
            Self::Collection(all) => {
                all.iter().fold(0, |sum, it| sum.wrapping_add(hash(it.fingerprint())))
            }
            Self::Indeterminate | Self::Listed(_) | Self::Stranger(_) => u64::MAX,
        }
    }

    /// What kind of value this is, for messages.
    pub fn describe(&self) -> &'static str {
        match self {
            Self::Indeterminate => "`?`",
            Self::Logical(..) => "a logical",
            Self::Integer(..) => "an integer",
            Self::Real(..) => "a real",
            Self::Item(..) => "an enumeration item",
            Self::Text(..) | Self::Built(..) => "a string",
            Self::Bits(..) => "a binary",
            Self::Instance(_) | Self::Made(_) | Self::Product(_) | Self::Stranger(_) => {
                "an instance"
            }
            Self::Listed(_) | Self::Collection(_) => "an aggregate",
        }
    }
}
