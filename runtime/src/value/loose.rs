//! Values that stand outside any instance: in the header, and in the sections of edition 3.

use super::{Encoder, Value};
use crate::store::Words;
use crate::token::logical_of;
use crate::{Error, Result, Schema};

/// Checks that values which stand outside any instance would read back as themselves.
pub(crate) fn check_writable(values: &[Value]) -> Result<()> {
    let resolve = &|_| Err(Error::Unsupported("a handle cannot stand outside an instance".into()));
    Encoder { schema: &Schema::none(), words: &mut Words::default(), resolve }
        .record(values)
        .map(drop)
}

/// Spells a value from outside any instance in one way, whatever format it came from.
pub(crate) fn normalize(value: &mut Value) {
    match value {
        Value::Enumeration(item) => {
            *value = logical_of(item)
                .map_or_else(|| Value::item(item.to_ascii_lowercase()), Value::Logical);
        }
        Value::External(name) if !name.starts_with('<') => name.make_ascii_uppercase(),
        Value::Aggregate(elements) => elements.iter_mut().for_each(normalize),
        Value::Typed(name, inner) => {
            name.make_ascii_uppercase();
            normalize(inner);
        }
        _ => {}
    }
}
