//! Writes Part 21, keeping ids, order and values.

mod level;

use std::io::Write;
use std::num::NonZero;

use crate::model::text::RecordWriter;
use crate::value::text::{Alphabet, Text};
use crate::{Finding, Model, Result, parallel};

/// How many records one thread writes at a time.
const BATCH: usize = 4096;

/// The Part 21 [`OutputModule`](crate::OutputModule). It writes one instance to a line, and states the lowest
/// implementation level that the content allows.
///
/// Comments and layout are not kept. Signatures are, unless the model has been edited.
#[derive(Clone, Copy, Debug, Default)]
pub struct Part21Writer {
    alphabet: Alphabet,
    threads: Option<NonZero<usize>>,
}

impl Part21Writer {
    /// The defaults: escapes for all that is not ASCII, and one thread for each core.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes strings as raw UTF-8, which only edition 3 allows, in place of `\X2\` and `\X4\`.
    pub fn utf8(self, utf8: bool) -> Self {
        Self { alphabet: if utf8 { Alphabet::Utf8 } else { Alphabet::Basic }, ..self }
    }

    /// Uses this many threads. The default, 0, is one for each core. The bytes are the same.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZero::new(threads), ..self }
    }

    fn text(&self) -> Text {
        Text::new(self.alphabet)
    }

    /// Everything before the first data section.
    fn opening(&self, model: &Model) -> Text {
        let mut text = self.text();
        text.push("ISO-10303-21;\nHEADER;\n");
        for entity in model.header().at_level(level::lowest(model, self.alphabet)) {
            text.push(&entity.keyword).list(&entity.values).push(";\n");
        }
        text.push("ENDSEC;\n");
        let sections = model.sections();
        if !sections.anchors.is_empty() {
            text.push("ANCHOR;\n");
            for anchor in &sections.anchors {
                text.push("<").push(&anchor.name).push(">=").value(&anchor.value);
                for (tag, value) in &anchor.tags {
                    text.push("{").push(tag).push(":").value(value).push("}");
                }
                text.push(";\n");
            }
            text.push("ENDSEC;\n");
        }
        if !sections.references.is_empty() {
            text.push("REFERENCE;\n");
            for reference in &sections.references {
                text.value(&reference.name).push("=<").push(&reference.resource).push(">;\n");
            }
            text.push("ENDSEC;\n");
        }
        text
    }

    fn records(
        &self,
        model: &Model,
        records: std::ops::Range<usize>,
        out: &mut dyn Write,
    ) -> Result<()> {
        let end = records.end;
        parallel::in_order(
            parallel::thread_count(self.threads),
            records.step_by(BATCH),
            || 0,
            |capacity, start| {
                let mut writer = RecordWriter { model, text: self.text() };
                writer.text.bytes.reserve(*capacity);
                for instance in model.instances_in(start..end.min(start + BATCH)) {
                    writer.record(instance);
                    writer.text.bytes.push(b'\n');
                }
                *capacity = (writer.text.bytes.len() * 5 / 4).min(1 << 20);
                writer.text.bytes
            },
            |bytes| Ok(out.write_all(&bytes)?),
        )
    }

    pub(crate) fn write_model(&self, model: &Model, out: &mut dyn Write) -> Result<Vec<Finding>> {
        let mut text = self.opening(model);
        for (parameters, records) in model.data_sections() {
            text.push("DATA");
            if !parameters.is_empty() {
                text.list(parameters);
            }
            out.write_all(&std::mem::take(&mut text.push(";\n").bytes))?;
            self.records(model, records, out)?;
            text.push("ENDSEC;\n");
        }
        text.push("END-ISO-10303-21;\n");
        let (signatures, warnings) = model.signatures_to_write();
        for signature in signatures {
            text.push("SIGNATURE;\n");
            for line in signature.as_bytes().chunks(76) {
                text.bytes.extend_from_slice(line);
                text.push("\n");
            }
            text.push("ENDSEC;\n");
        }
        out.write_all(&text.bytes)?;
        Ok(warnings)
    }
}
