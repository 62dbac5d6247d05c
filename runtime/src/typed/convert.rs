//! Conversions between stored values and generated types. Generated code calls this module `rt`.
//!
//! It is not public API. A conversion only says whether it worked, which keeps generated code
//! small; the runtime works out why it did not.

pub use std::sync::LazyLock;

use express_dictionary::{AttributeId, Dictionary, Id, Named, TypeId, Underlying};

use super::Ref;
pub use super::rows::{Cells, FromCells, query, views};
pub use super::{Entity, GeneratedSchema, SubtypeOf, TypedModel, View};
pub use crate::mapping::Views;
use crate::misfit::{MISSING_VALUE, misfit};
use crate::model::fit;
use crate::schema::shape::Slot;
pub use crate::{
    __enumeration as enumeration, __newtype as newtype, __select as select, Binary, Handle,
    Instance, Logical, Schema, Value, ValueRef,
};
use crate::{Error, Result};

/// A type that a stored value may convert to.
pub trait FromValue<'m>: Sized {
    fn from_value(value: ValueRef<'m>) -> Option<Self>;
}

/// A type that converts to a value.
pub trait ToValue: std::fmt::Debug {
    fn to_value(&self) -> Value;
}

/// Decodes the dictionary that generated code embeds.
pub fn schema(bytes: &[u8]) -> Schema {
    Schema::new(
        Dictionary::from_bytes(bytes).expect("express-build and express-runtime have one version"),
    )
}

/// The attributes of an instance, by their index in the dictionary.
#[derive(Clone, Copy)]
pub struct Source<'m>(pub(super) Instance<'m>);

impl<'m> Source<'m> {
    /// The body of a getter.
    #[inline]
    pub fn get<T: FromValue<'m>>(self, attribute: u32) -> Result<T> {
        self.convert(AttributeId::new(attribute as usize))
    }

    /// The body of the getter for an inverse set or bag.
    pub fn inverse<T: Entity>(self, attribute: u32) -> Result<Vec<View<'m, T>>> {
        Ok(self.0.inverse(AttributeId::new(attribute as usize)).map(View::new).collect())
    }

    #[inline]
    fn convert<T: FromValue<'m>>(self, attribute: AttributeId) -> Result<T> {
        let value = self.0.get(attribute)?;
        T::from_value(value).ok_or_else(|| explain(self.0, attribute, value))
    }
}

/// The attributes that a struct has yet to read.
pub struct Fields<'m> {
    pub(super) source: Source<'m>,
    pub(super) slots: std::slice::Iter<'static, Slot>,
}

impl<'m> Fields<'m> {
    /// Reads the next few fields. One call for a tuple compiles much faster than one for each.
    pub fn take<T: FromFields<'m>>(&mut self) -> Result<T> {
        T::from_fields(self)
    }

    fn next<T: FromValue<'m>>(&mut self) -> Result<T> {
        let attribute = self.slots.find_map(|slot| slot.stored());
        self.source.convert(attribute.expect("a struct has a field for each stored attribute"))
    }
}

/// A tuple of up to twelve fields.
pub trait FromFields<'m>: Sized {
    fn from_fields(fields: &mut Fields<'m>) -> Result<Self>;
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<'m, $first: FromValue<'m>, $($rest: FromValue<'m>),*> FromFields<'m> for ($first, $($rest),*) {
            fn from_fields(fields: &mut Fields<'m>) -> Result<Self> {
                Ok((fields.next()?, $(fields.next::<$rest>()?),*))
            }
        }
        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L);

/// Why an attribute's value is not of its Rust type.
#[cold]
fn explain(instance: Instance<'_>, attribute: AttributeId, value: ValueRef<'_>) -> Error {
    let dictionary = instance.model().schema().dictionary();
    let original = dictionary.original(attribute);
    let declared =
        &dictionary[instance.member(original).map_or(attribute, |member| member.effective)];
    let checked = fit::check_redeclared(
        instance.model(),
        value,
        dictionary[original].domain,
        declared.domain,
    );
    let finding = checked.err().map(|it| *it).unwrap_or_else(|| match value {
        ValueRef::Unset if declared.is_derived() => {
            misfit(MISSING_VALUE, "the derived value is indeterminate")
        }
        ValueRef::Unset => misfit(MISSING_VALUE, "the attribute is required, but is unset"),
        _ => misfit(
            MISSING_VALUE,
            format!("{value} is unset in part, or stands for something in another file"),
        ),
    });
    instance.locate(finding.at_attribute(declared.name())).into()
}

/// The position among a select's members of the one that a value belongs to: the nearest entity or
/// type that is listed, or else the nearest nested select that holds it.
pub fn member(value: ValueRef<'_>, select: u32) -> Option<usize> {
    let (schema, kinds, nearest_first): (_, _, smallvec::SmallVec<[Named; 16]>) = match value {
        ValueRef::Instance(it) => {
            let lineage = it.shape().lineage.iter().rev().copied();
            (it.model().schema(), &it.shape().kinds, lineage.map(Named::Entity).collect())
        }
        ValueRef::Typed(it) => {
            let (schema, defined) = (it.model().schema(), it.type_id()?);
            (
                schema,
                schema.type_kinds(defined),
                schema.dictionary().aliases(defined).map(Named::Type).collect(),
            )
        }
        _ => return None,
    };
    let dictionary = schema.dictionary();
    let members = |select: TypeId| match dictionary.fundamental(select) {
        Underlying::Select(members) => &members[..],
        _ => &[],
    };
    let select =
        Some(TypeId::new(select as usize)).filter(|&it| dictionary.types.get(it).is_some())?;
    let listed = |select| {
        nearest_first.iter().find_map(|it| members(select).iter().position(|member| member == it))
    };
    if let Some(position) = listed(select) {
        return Some(position);
    }
    // Breadth first, since selects that hold each other would otherwise pass the value round.
    let nested = |select| {
        members(select).iter().enumerate().filter_map(|(position, &member)| match member {
            Named::Type(nested) if kinds.contains(schema.kind_bit(member)) => {
                Some((position, nested))
            }
            _ => None,
        })
    };
    let mut queue: smallvec::SmallVec<[(usize, TypeId); 8]> = nested(select).collect();
    let mut next = 0;
    while let Some(&(position, candidate)) = queue.get(next) {
        if listed(candidate).is_some() {
            return Some(position);
        }
        for (_, deeper) in nested(candidate) {
            if queue.iter().all(|&(_, seen)| seen != deeper) {
                queue.push((position, deeper));
            }
        }
        next += 1;
    }
    None
}

/// Converts a member of a select, for `map` to wrap.
#[inline]
pub fn from<'m, T: FromValue<'m>>(value: ValueRef<'m>) -> Option<T> {
    T::from_value(value)
}

/// What a select's variant holds, with the name of the defined type that must mark it, or "".
pub type Member<'a> = (&'static str, &'a dyn ToValue);

/// A select's value.
pub fn marked((name, value): Member<'_>) -> Value {
    if name.is_empty() { value.to_value() } else { Value::typed(name, value.to_value()) }
}

/// The values of a struct's fields.
pub fn values(fields: &[&dyn ToValue]) -> Vec<Value> {
    fields.iter().map(|field| field.to_value()).collect()
}

/// The position of a stored item among an enumeration's lower-case names.
pub fn item(value: ValueRef<'_>, names: &[&str]) -> Option<usize> {
    let ValueRef::Enumeration(item) = value.untyped() else { return None };
    names.iter().position(|&name| name == item.name())
}

macro_rules! conversions {
    ($($type:ty: |$value:ident| $from:expr, |$this:ident| $to:expr;)*) => {$(
        impl<'m> FromValue<'m> for $type {
            #[inline]
            fn from_value($value: ValueRef<'m>) -> Option<Self> {
                $from
            }
        }

        impl<'m> ToValue for $type {
            fn to_value(&self) -> Value {
                let $this = self;
                $to
            }
        }
    )*};
}

conversions! {
    i64: |value| value.as_integer().or_else(|| whole(value.as_real()?)), |this| Value::Integer(*this);
    f64: |value| value.as_real(), |this| Value::Real(*this);
    bool: |value| value.as_logical().filter(|&it| it != Logical::Unknown).map(|it| it == Logical::True), |this| Value::from(*this);
    Logical: |value| value.as_logical(), |this| Value::Logical(*this);
    &'m str: |value| value.as_str(), |this| Value::from(*this);
    String: |value| value.as_str().map(str::to_owned), |this| Value::String(this.clone());
    Binary: |value| if let ValueRef::Binary(digits) = value.untyped() { Binary::parse(digits) } else { None }, |this| Value::Binary(this.clone());
    Instance<'m>: |value| value.as_instance(), |this| Value::from(*this);
    Handle: |value| value.as_instance().map(Instance::handle), |this| Value::Instance(*this);
    ValueRef<'m>: |value| Some(value), |this| ValueRef::to_value(*this);
    Value: |value| Some(value.to_value()), |this| this.clone();
}

/// A `NUMBER` that a subtype has narrowed to `INTEGER` is still written as a real.
fn whole(real: f64) -> Option<i64> {
    Some(real as i64).filter(|&integer| integer as f64 == real)
}

impl<'m, T: Entity> FromValue<'m> for View<'m, T> {
    #[inline]
    fn from_value(value: ValueRef<'m>) -> Option<Self> {
        value.as_instance().filter(|it| it.is(T::entity_id())).map(View::new)
    }
}

impl<T: Entity> ToValue for View<'_, T> {
    fn to_value(&self) -> Value {
        self.as_instance().into()
    }
}

impl<T: Entity> FromValue<'_> for Ref<T> {
    fn from_value(value: ValueRef<'_>) -> Option<Self> {
        value.as_instance().filter(|it| it.is(T::entity_id())).map(|it| Ref::new(it.handle()))
    }
}

impl<T: Entity> ToValue for Ref<T> {
    fn to_value(&self) -> Value {
        Value::Instance(self.handle())
    }
}

impl<'m, T: FromValue<'m>> FromValue<'m> for Option<T> {
    #[inline]
    fn from_value(value: ValueRef<'m>) -> Option<Self> {
        if value.is_unset() { Some(None) } else { T::from_value(value).map(Some) }
    }
}

impl<T: ToValue> ToValue for Option<T> {
    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::Unset, T::to_value)
    }
}

impl<'m, T: FromValue<'m>> FromValue<'m> for Vec<T> {
    fn from_value(value: ValueRef<'m>) -> Option<Self> {
        let elements = value.as_aggregate()?;
        let mut converted = Vec::with_capacity(elements.len());
        for element in elements {
            converted.push(T::from_value(element)?);
        }
        Some(converted)
    }
}

impl<T: ToValue> ToValue for Vec<T> {
    fn to_value(&self) -> Value {
        Value::Aggregate(self.iter().map(T::to_value).collect())
    }
}

impl<T: ToValue> ToValue for Box<T> {
    fn to_value(&self) -> Value {
        T::to_value(self)
    }
}
