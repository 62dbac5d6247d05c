//! JSON in both directions, and serde support for instances and generated structs.
//!
//! `Model::open` and `Model::save` read and write whole models. [`Instance`], [`View`] and
//! [`Header`] implement `Serialize` in the same form, for any serde format. A struct's references
//! only have ids in a model, so it is serialized as [`TypedModel::detached`] and deserialized
//! through [`TypedModel::seed`]. All of it runs on the dictionary, so no generated type needs a
//! derive.
//!
//! ```json
//! {"version": 1, "header": {"name": "…"}, "instances": [
//!   {"id": 10, "type": ["wheel"], "attributes": {
//!     "hub": {"ref": 20}, "size": {"type": "length", "value": 0.35}, "colour": "red", "note": null}}
//! ]}
//! ```
//!
//! [`Instance`]: crate::Instance
//! [`View`]: crate::View
//! [`TypedModel::detached`]: crate::TypedModel::detached
//! [`TypedModel::seed`]: crate::TypedModel::seed

mod decode;
mod encode;
mod header;
mod patch;

use std::io::Write;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::model::load::Loader;
use crate::{
    Code, Error, Finding, FindingKind, Header, Model, ReadOptions, Result, Schema, parallel,
};
use decode::Decoder;
pub(crate) use decode::InstanceForm;
use header::{HeaderForm, SectionsForm};

/// The version of the form that is written. A document without one is of version 1.
const VERSION: u32 = 1;

const BAD_JSON: Code = Code::new("bad-json");

/// How many instances one thread writes at a time.
const BATCH: usize = 2048;

#[derive(Deserialize)]
struct Document<'a> {
    version: Option<u32>,
    header: Option<HeaderForm>,
    #[serde(default)]
    sections: SectionsForm,
    #[serde(borrow)]
    instances: Vec<&'a RawValue>,
}

pub(crate) fn write_model(model: &Model, out: &mut dyn Write) -> Result<Vec<Finding>> {
    let (signatures, warnings) = model.signatures_to_write();
    write!(out, "{{\"version\":{VERSION},\n\"header\":{},\n", text(model.header()))?;
    let sections = SectionsForm::of(model, signatures);
    if sections != SectionsForm::default() {
        writeln!(out, "\"sections\":{},", text(&sections))?;
    }
    out.write_all(b"\"instances\":[")?;
    let records = model.store.records.len();
    let mut skipped_comma = 1;
    parallel::in_order(
        parallel::thread_count(None),
        (0..records).step_by(BATCH),
        encode::Keys::default,
        |keys, start| {
            let mut bytes = Vec::new();
            for instance in model.instances_in(start..records.min(start + BATCH)) {
                bytes.extend_from_slice(b",\n");
                serde_json::to_writer(&mut bytes, &keys.encode(instance))
                    .expect("memory takes any JSON");
            }
            bytes
        },
        |bytes| {
            if bytes.is_empty() {
                Ok(())
            } else {
                out.write_all(&bytes[std::mem::take(&mut skipped_comma)..])
            }
        },
    )?;
    out.write_all(b"\n]}\n")?;
    Ok(warnings)
}

pub(crate) fn read_model(schema: &Schema, bytes: &[u8], options: &ReadOptions) -> Result<Model> {
    let text = decode_text(bytes, options)?;
    let document: Document<'_> = parse(&text, options)?;
    check_version(document.version)?;
    let mut loader = Loader::new(schema, options);
    let outside = |error: Error| refusal(fault(&error), options);
    loader.header = document
        .header
        .map_or_else(|| Ok(Header::new(schema.name())), HeaderForm::into_header)
        .map_err(outside)?;
    loader.sections = document.sections.into_sections().map_err(outside)?;
    let mut starts: Vec<usize> = loader.sections.data.iter().map(|section| section.start).collect();
    let shapes = loader.shapes.clone();
    let decoder = Decoder { schema, shapes: &shapes, model: None, nesting: options.limits.nesting };
    let (mut line, mut counted) = (1, 0);
    for raw in document.instances {
        let offset = raw.get().as_ptr().addr() - text.as_ptr().addr();
        line += memchr::memchr_iter(
            b'\n',
            &text.as_bytes()[std::mem::replace(&mut counted, offset)..offset],
        )
        .count() as u32;
        let loaded = decoder
            .instance(raw.get())
            .and_then(|it| loader.push(it.id, it.shape, &it.values, line));
        if let Err(error) = loaded {
            loader.report(fault(&error).at_line(line));
            let position = loader.len();
            starts.iter_mut().filter(|start| **start > position).for_each(|start| *start -= 1);
        }
    }
    drop(shapes);
    let total = loader.len();
    loader
        .sections
        .data
        .iter_mut()
        .zip(starts)
        .for_each(|(section, start)| section.start = start.min(total));
    loader.finish()
}

pub(crate) fn read_header(bytes: &[u8], options: &ReadOptions) -> Result<Header> {
    #[derive(Deserialize)]
    struct Opening {
        header: Option<HeaderForm>,
    }
    let opening: Opening = parse(&decode_text(bytes, options)?, options)?;
    opening.header.map_or_else(|| Ok(Header::default()), HeaderForm::into_header)
}

fn text(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("our forms have only strings as keys")
}

/// UTF-8, or UTF-16 after a byte-order mark.
fn decode_text<'a>(bytes: &'a [u8], options: &ReadOptions) -> Result<std::borrow::Cow<'a, str>> {
    match options.encoding.unwrap_or(encoding_rs::UTF_8).decode(bytes) {
        (text, _, false) => Ok(text),
        (_, encoding, true) => {
            let message = format!("the JSON is not in {}; name its encoding", encoding.name());
            Err(refusal(Finding::error(FindingKind::Syntax, BAD_JSON, message), options))
        }
    }
}

fn parse<'a, T: Deserialize<'a>>(text: &'a str, options: &ReadOptions) -> Result<T> {
    serde_json::from_str(text).map_err(|error| {
        let finding =
            Finding { column: Some(error.column().max(1) as u32), ..fault(&malformed(&error)) };
        refusal(finding.at_line(error.line() as u32), options)
    })
}

fn check_version(version: Option<u32>) -> Result<()> {
    match version {
        Some(newer) if newer > VERSION => Err(Error::Unsupported(format!(
            "this JSON is of version {newer}, which needs a newer Expressway"
        ))),
        _ => Ok(()),
    }
}

/// The error for JSON that is not of our form. serde's own position is left off.
fn malformed(reason: &dyn std::fmt::Display) -> Error {
    let message = reason.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(message, _)| message);
    Finding::error(FindingKind::Syntax, BAD_JSON, message).into()
}

/// An error as damage.
fn fault(error: &Error) -> Finding {
    match error {
        Error::Misfit(finding) => (**finding).clone(),
        other => Finding::error(FindingKind::Syntax, BAD_JSON, other.to_string()),
    }
}

fn refusal(finding: Finding, options: &ReadOptions) -> Error {
    Error::Rejected(vec![Finding { file: options.name.clone(), ..finding }])
}
