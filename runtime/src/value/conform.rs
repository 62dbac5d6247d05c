//! Gives a new value the form in which Part 21 writes it for its attribute.

use express_dictionary::{Domain, DomainId, Named};

use super::Value;
use crate::schema::shape::{Shape, Slot};
use crate::schema::{Expect, Schema};
use crate::store::MAX_DEPTH;

/// Makes reals of integers that stand for them, and names a value's type where a select was
/// redeclared as one defined type (ISO 10303-21, 12.2.8). What does not fit is left as it is.
pub(crate) fn conform(schema: &Schema, value: &mut Value, slot: Slot) {
    let Slot::Explicit { original, effective, expect } = slot else { return };
    make_reals(schema, value, expect, 0);
    if original != effective {
        let dictionary = schema.dictionary();
        mark_narrowed(schema, value, dictionary[original].domain, dictionary[effective].domain);
    }
}

/// Names a value's type where its first declaration is a select, and the narrowed one is not.
pub(crate) fn mark_narrowed(
    schema: &Schema,
    value: &mut Value,
    original: DomainId,
    narrowed: DomainId,
) {
    name_types(schema, value, original, narrowed, 0);
}

fn make_reals(schema: &Schema, value: &mut Value, expect: Expect, depth: usize) {
    match (&mut *value, expect) {
        _ if depth > MAX_DEPTH => {}
        (Value::Integer(integer), Expect::Real) => *value = Value::Real(*integer as f64),
        (Value::Aggregate(elements), Expect::Aggregate(element)) => {
            elements
                .iter_mut()
                .for_each(|it| make_reals(schema, it, schema.expect(element), depth + 1));
        }
        (Value::Typed(name, inner), _) => {
            if let Some(Named::Type(defined)) = schema.named(name) {
                make_reals(schema, inner, schema.expect_type(defined), depth + 1);
            }
        }
        _ => {}
    }
}

fn name_types(
    schema: &Schema,
    value: &mut Value,
    original: DomainId,
    narrowed: DomainId,
    depth: usize,
) {
    let dictionary = schema.dictionary();
    match (&mut *value, schema.expect(original), schema.expect(narrowed), dictionary[narrowed]) {
        _ if depth > MAX_DEPTH => {}
        (Value::Unset | Value::Instance(_) | Value::Typed(..), ..)
        | (_, _, Expect::Select(_), _) => {}
        (
            Value::Aggregate(elements),
            Expect::Aggregate(original),
            Expect::Aggregate(narrowed),
            _,
        ) => {
            elements
                .iter_mut()
                .for_each(|it| name_types(schema, it, original, narrowed, depth + 1));
        }
        (_, Expect::Select(select), _, Domain::Defined(defined))
            if schema.selects_type(select, defined) =>
        {
            *value = Value::typed(dictionary[defined].name(), std::mem::take(value));
        }
        _ => {}
    }
}

impl Shape {
    /// `$` for each slot, or `*` where that belongs.
    pub fn blank(&self) -> Vec<Value> {
        let blank = |slot: &Slot| {
            if let Slot::Derived { .. } = slot { Value::Derived } else { Value::Unset }
        };
        self.slots.iter().map(blank).collect()
    }
}
