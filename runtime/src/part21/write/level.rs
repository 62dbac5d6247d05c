//! Finds the lowest implementation level that a model's content allows (ISO 10303-21, 8.2.2).

use crate::value::text::Alphabet;
use crate::{Model, Value};

pub(super) fn lowest(model: &Model, alphabet: Alphabet) -> &'static str {
    let (header, sections) = (model.header(), model.sections());
    let has = |keyword| header.all(keyword).next().is_some();
    let names_values = sections.references.iter().any(|it| matches!(it.name, Value::External(_)));
    if names_values || model.store.has_external_names {
        "4;3"
    } else if !sections.references.is_empty() {
        "4;2"
    } else if alphabet == Alphabet::Utf8
        || !sections.anchors.is_empty()
        || !model.signatures_to_write().0.is_empty()
        || has("SCHEMA_POPULATION")
    {
        "4;1"
    } else if !sections.data.is_empty()
        || ["FILE_POPULATION", "SECTION_LANGUAGE", "SECTION_CONTEXT"].into_iter().any(has)
    {
        "3;1"
    } else {
        "2;1"
    }
}
