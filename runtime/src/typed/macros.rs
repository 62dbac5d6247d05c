//! The macro that includes generated code, and those that spare it the same impls on each type.

/// Includes the code that `express-build` generated for a schema.
///
/// The name is the stem of the schema's file, unless the build script chose another. Put the call
/// in a module of its own: `pub mod ap242 { express_runtime::include_schema!("ap242"); }`.
#[macro_export]
macro_rules! include_schema {
    ($name:literal) => {
        ::core::include!(::core::concat!(::core::env!("OUT_DIR"), "/", $name, ".rs"));
    };
}

/// Gives a select's enum all that can go through its one `match`. Deriving `Debug` and `PartialEq`
/// for enums of hundreds of variants costs rustc far more.
#[doc(hidden)]
#[macro_export]
macro_rules! __select {
    ($name:ident $(<$lifetime:lifetime>)?) => {
        impl$(<$lifetime>)? ::core::fmt::Debug for $name$(<$lifetime>)? {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_tuple(::core::stringify!($name)).field(&self.member().1).finish()
            }
        }
        impl$(<$lifetime>)? ::core::cmp::PartialEq for $name$(<$lifetime>)? {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                ::core::mem::discriminant(self) == ::core::mem::discriminant(other)
                    && $crate::rt::marked(self.member()) == $crate::rt::marked(other.member())
            }
        }
        impl$(<$lifetime>)? $crate::rt::ToValue for $name$(<$lifetime>)? {
            #[inline]
            fn to_value(&self) -> $crate::Value {
                $crate::rt::marked(self.member())
            }
        }
    };
}

/// Gives an enumeration its display and conversions.
#[doc(hidden)]
#[macro_export]
macro_rules! __enumeration {
    ($name:ident) => {
        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(self.name())
            }
        }
        impl $crate::rt::FromValue<'_> for $name {
            #[inline]
            fn from_value(value: $crate::ValueRef<'_>) -> ::core::option::Option<Self> {
                $crate::rt::item(value, Self::NAMES)
                    .and_then(|position| Self::ALL.get(position).copied())
            }
        }
        impl $crate::rt::ToValue for $name {
            #[inline]
            fn to_value(&self) -> $crate::Value {
                $crate::Value::item(self.name())
            }
        }
    };
}

/// Gives a newtype its conversions. `display` adds that; `text` and `scalar` also add comparison
/// with what is inside, under any other newtypes.
#[doc(hidden)]
#[macro_export]
macro_rules! __newtype {
    ($name:ident, $inner:ty) => {
        impl ::core::ops::Deref for $name {
            type Target = $inner;
            #[inline]
            fn deref(&self) -> &$inner {
                &self.0
            }
        }
        impl ::core::ops::DerefMut for $name {
            #[inline]
            fn deref_mut(&mut self) -> &mut $inner {
                &mut self.0
            }
        }
        impl ::core::convert::From<$name> for $inner {
            #[inline]
            fn from(value: $name) -> Self {
                value.0
            }
        }
        impl ::core::convert::From<$inner> for $name {
            #[inline]
            fn from(value: $inner) -> Self {
                Self(value)
            }
        }
        impl $crate::rt::FromValue<'_> for $name {
            #[inline]
            fn from_value(value: $crate::ValueRef<'_>) -> ::core::option::Option<Self> {
                $crate::rt::from(value).map(Self)
            }
        }
        impl $crate::rt::ToValue for $name {
            #[inline]
            fn to_value(&self) -> $crate::Value {
                $crate::rt::ToValue::to_value(&self.0)
            }
        }
    };
    ($name:ident, $inner:ty, display) => {
        $crate::__newtype!($name, $inner);
        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&self.0, f)
            }
        }
    };
    ($name:ident, $inner:ty, text) => {
        $crate::__newtype!($name, $inner, scalar & str);
        impl $name {
            /// The text.
            #[inline]
            pub fn as_str(&self) -> &str {
                self.0.as_str()
            }
        }
    };
    ($name:ident, $inner:ty, scalar $scalar:ty) => {
        $crate::__newtype!($name, $inner, display);
        impl ::core::cmp::PartialEq<$scalar> for $name {
            #[inline]
            fn eq(&self, other: &$scalar) -> bool {
                self.0 == *other
            }
        }
    };
}
