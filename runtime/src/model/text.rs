//! Spells an instance as Part 21 does, straight from its cells.

use std::fmt;

use express_dictionary::{Id, NameId, TypeId};

use crate::schema::shape::Mapping;
use crate::store::{Cell, Index, Tag};
use crate::value::text::{Alphabet, Text};
use crate::{Instance, Model};

pub(crate) struct RecordWriter<'m> {
    pub model: &'m Model,
    pub text: Text,
}

impl RecordWriter<'_> {
    #[inline]
    pub fn record(&mut self, instance: Instance<'_>) {
        self.text.id(instance.id());
        self.text.bytes.push(b'=');
        self.body(instance);
        self.text.bytes.push(b';');
    }

    #[inline]
    pub fn body(&mut self, instance: Instance<'_>) {
        let (shape, values) = (instance.shape(), instance.values());
        match shape.mapping {
            Mapping::Internal => {
                self.text.push(&shape.parts[0].keyword);
                self.list(values.words, values.cells());
            }
            Mapping::External => {
                let mut rest = values.cells();
                self.text.bytes.push(b'(');
                for part in &shape.parts {
                    self.text.push(&part.keyword);
                    self.list(values.words, rest.split_off(..part.count).unwrap_or_default());
                }
                self.text.bytes.push(b')');
            }
        }
    }

    fn list(&mut self, words: &[u32], cells: &[u32]) {
        self.text.bytes.push(b'(');
        for &cell in cells {
            self.cell(words, Cell(cell));
            self.text.bytes.push(b',');
        }
        if !cells.is_empty() {
            self.text.bytes.pop();
        }
        self.text.bytes.push(b')');
    }

    #[inline(always)]
    fn cell(&mut self, words: &[u32], cell: Cell) {
        let (text, dictionary) = (&mut self.text, self.model.schema().dictionary());
        match cell.tag() {
            Tag::Absent => text.bytes.push(if cell == Cell::UNSET { b'$' } else { b'*' }),
            Tag::Instance => text.id(self.model.at(Index(cell.payload())).id()),
            Tag::Id => text.id(cell.payload().into()),
            Tag::WideId => text.id(cell.wide(words)),
            Tag::Integer => text.integer(cell.as_integer()),
            Tag::WideInteger => text.integer(cell.wide(words).cast_signed()),
            Tag::Decimal => text.decimal(cell.as_decimal()),
            Tag::Real => text.real(f64::from_bits(cell.wide(words))),
            Tag::Logical => text.logical(cell.as_logical()),
            Tag::String => text.string(cell.bytes(words)),
            Tag::List => self.list(words, &words[cell.span(words)]),
            Tag::Item => {
                _ = text.push(".").upper(&dictionary[NameId::new(cell.offset())]).push(".")
            }
            Tag::UnknownItem => _ = text.push(".").upper(cell.text(words)).push("."),
            Tag::Binary => _ = text.push("\"").push(cell.text(words)).push("\""),
            Tag::Token => _ = text.push(cell.text(words)),
            Tag::Typed => {
                let (name, inner) = cell.pair(words);
                text.upper(match name.tag() {
                    Tag::Integer => dictionary[TypeId::new(name.offset())].name(),
                    _ => name.text(words),
                });
                self.list(words, &[inner.0]);
            }
        }
    }
}

impl Instance<'_> {
    /// Its keywords and values, without its name.
    pub(crate) fn record_text(self) -> String {
        let mut writer = RecordWriter { model: self.model, text: Text::new(Alphabet::Basic) };
        writer.body(self);
        writer.text.into_string()
    }
}

impl fmt::Display for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut writer = RecordWriter { model: self.model, text: Text::new(Alphabet::Utf8) };
        writer.record(*self);
        f.write_str(&writer.text.into_string())
    }
}
