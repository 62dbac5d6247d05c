//! Owned values, and how they are stored and spelled.

mod binary;
pub(crate) mod conform;
mod encode;
mod loose;
pub(crate) mod text;

pub use binary::Binary;
pub(crate) use encode::Encoder;
pub(crate) use loose::{check_writable, normalize};

use crate::{Handle, Logical};

/// A value to put into a model. [`ValueRef`](crate::ValueRef) is the same, borrowed from one.
///
/// ```
/// use express_runtime::Value;
///
/// let point = Value::from(vec![1.0, 2.5]);
/// assert_eq!(point, Value::Aggregate(vec![Value::Real(1.0), Value::Real(2.5)]));
/// assert_eq!(Value::from(None::<i64>), Value::Unset);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `$`
    #[default]
    Unset,
    /// `*`: a subtype derives the attribute.
    Derived,
    /// An integer.
    Integer(i64),
    /// A finite real.
    Real(f64),
    /// A `BOOLEAN` or a `LOGICAL`.
    Logical(Logical),
    /// A string, with all escapes decoded.
    String(String),
    /// A binary.
    Binary(Binary),
    /// An enumeration item's name, in any case.
    Enumeration(String),
    /// A reference to an instance.
    Instance(Handle),
    /// An array, list, set or bag.
    Aggregate(Vec<Value>),
    /// A value with the name of its defined type, as a `SELECT` needs it.
    Typed(String, Box<Value>),
    /// A reference to an id that is not in the model: dangling, or in the `REFERENCE` section.
    Unresolved(u64),
    /// An edition 3 resource, value name or constant name as it is written: `<a.stp#x>`, `@1`.
    External(String),
    /// A number that cannot be held, as it was written: `1.#IND`, `1.E999`.
    Verbatim(String),
}

impl Value {
    /// A value of a defined type, for a `SELECT`.
    pub fn typed(name: impl Into<String>, value: impl Into<Value>) -> Self {
        Self::Typed(name.into(), Box::new(value.into()))
    }

    /// An enumeration item.
    pub fn item(name: impl Into<String>) -> Self {
        Self::Enumeration(name.into())
    }

    /// Equality that tells `0.` from `-0.`.
    pub(crate) fn is_identical(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Real(a), Self::Real(b)) => a.to_bits() == b.to_bits(),
            (Self::Aggregate(a), Self::Aggregate(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is_identical(b))
            }
            (Self::Typed(a, inner_a), Self::Typed(b, inner_b)) => {
                a == b && inner_a.is_identical(inner_b)
            }
            _ => self == other,
        }
    }

    /// The text, if this is a string.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }
}

macro_rules! value_from {
    ($($source:ty => $variant:ident),* $(,)?) => {$(
        impl From<$source> for Value {
            fn from(source: $source) -> Self {
                Self::$variant(source.into())
            }
        }
    )*};
}

value_from! {
    i32 => Integer,
    i64 => Integer,
    f64 => Real,
    bool => Logical,
    Logical => Logical,
    &str => String,
    String => String,
    Binary => Binary,
    Handle => Instance,
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(elements: Vec<T>) -> Self {
        Self::Aggregate(elements.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(optional: Option<T>) -> Self {
        optional.map_or(Self::Unset, Into::into)
    }
}
