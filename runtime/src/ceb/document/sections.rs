//! The Part 21 header and the sections of edition 3, written and read.

use std::slice::from_ref;

use crate::ceb::decode::{Decoder, ValueTag};
use crate::ceb::encode::write_raw;
use crate::ceb::fault::{ErrorCode, Fault, Outcome};
use crate::ceb::names::Identity;
use crate::ceb::xml::{Markup, Space, Tag};
use crate::model::load::Loader;
use crate::value::check_writable;
use crate::{Anchor, DataSection, ExternalReference, Header, HeaderEntity, Model, Value, token};

/// Writes all that comes before the first data section.
pub fn write_opening(model: &Model, out: &mut Markup) {
    out.push("\n<xw:header>");
    for entity in model.header().entities() {
        out.push("\n  <xw:part").property("keyword", &entity.keyword).push(">");
        write_values(out, &entity.values).close("xw:part");
    }
    out.push("\n</xw:header>");
    for anchor in &model.sections().anchors {
        // The name, the value, and then each tag's name and value.
        let tags =
            anchor.tags.iter().flat_map(|(name, value)| [name.as_str().into(), value.clone()]);
        let values: Vec<_> =
            [anchor.name.as_str().into(), anchor.value.clone()].into_iter().chain(tags).collect();
        write_values(out.push("\n<xw:anchor>"), &values).close("xw:anchor");
    }
    for reference in &model.sections().references {
        write_values(out.push("\n<xw:reference>"), from_ref(&reference.name));
        out.element("STRING", &reference.resource).close("xw:reference");
    }
}

/// Writes the mark at which a data section begins.
pub fn write_data(parameters: &[Value], out: &mut Markup) {
    write_values(out.push("\n<xw:data>"), parameters).close("xw:data");
}

fn write_values<'o>(out: &'o mut Markup, values: &[Value]) -> &'o mut Markup {
    write_raw(out, values, &mut |_, _| {});
    out
}

pub fn read_header(decoder: &Decoder<'_>, header: Tag<'_>) -> Outcome<Header> {
    let entity = |part: Tag<'_>| {
        let keyword = part.get(Space::None, "keyword").unwrap_or_default();
        let entity = HeaderEntity::new(keyword, read_values(decoder, part)?);
        Ok(HeaderEntity { line: part.line(), ..entity.map_err(|error| illegal(part, error))? })
    };
    Ok(Header { entities: header.children().map(entity).collect::<Outcome<_>>()? })
}

/// Reads a root element of our namespace. What could break out of its place in Part 21 is refused.
pub fn read(decoder: &Decoder<'_>, tag: Tag<'_>, loader: &mut Loader<'_>) -> Outcome<()> {
    match tag.name() {
        "header" => loader.header = read_header(decoder, tag)?,
        "anchor" => {
            let anchor = anchor(&read_values(decoder, tag)?);
            loader
                .sections
                .anchors
                .push(anchor.ok_or_else(|| illegal(tag, "this is not an anchor"))?);
        }
        "reference" => {
            let reference = reference(&read_values(decoder, tag)?);
            loader
                .sections
                .references
                .push(reference.ok_or_else(|| illegal(tag, "this is not a reference"))?);
        }
        "data" => {
            let (parameters, start) = (read_values(decoder, tag)?, loader.len());
            if start > 0 && loader.sections.data.is_empty() {
                loader.sections.data.push(DataSection { parameters: Vec::new(), start: 0 });
            }
            loader.sections.data.push(DataSection { parameters, start });
        }
        "signature" => {
            let content: String = tag.text().split_ascii_whitespace().collect();
            if !content.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte)) {
                return Err(illegal(tag, "a signature holds Base64"));
            }
            loader.sections.signatures.push(content);
        }
        _ => return Err(illegal(tag, "this element is not known")),
    }
    Ok(())
}

fn anchor(values: &[Value]) -> Option<Anchor> {
    let ([[name, value], tags @ ..], []) = values.as_chunks() else { return None };
    let tag = |[name, value]: &[Value; 2]| {
        Some((name.as_str().filter(|it| token::is_item(it))?.to_owned(), value.clone()))
    };
    Some(Anchor {
        name: name.as_str().filter(|it| token::is_uri(it))?.to_owned(),
        value: value.clone(),
        tags: tags.iter().map(tag).collect::<Option<_>>()?,
    })
}

fn reference(values: &[Value]) -> Option<ExternalReference> {
    let [name, Value::String(resource)] = values else { return None };
    let is_name = match name {
        Value::External(name) => name.starts_with('@'),
        other => matches!(other, Value::Unresolved(_)),
    };
    let reference = ExternalReference { name: name.clone(), resource: resource.clone() };
    (is_name && token::is_uri(resource)).then_some(reference)
}

fn read_values(decoder: &Decoder<'_>, parent: Tag<'_>) -> Outcome<Vec<Value>> {
    let values =
        decoder.raw_values(parent, &mut |value: ValueTag<'_>| match value.tag.identity() {
            Identity::Server(id) => Ok(Value::Unresolved(id)),
            _ => Err(illegal(value.tag, "this is not a value")),
        })?;
    check_writable(&values).map_err(|error| illegal(parent, error))?;
    Ok(values)
}

fn illegal(tag: Tag<'_>, detail: impl ToString) -> Fault {
    tag.fault(ErrorCode::ILLEGAL_BASIC_VALUE, detail.to_string())
}
