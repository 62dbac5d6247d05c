//! Parses the record of an instance, simple or complex.

use express_dictionary::{EntityId, Named};
use smallvec::SmallVec;

use super::block::Parser;
use super::cursor::Cursor;
use super::fault::{Damage, Parsed, Quirk, TOKEN_LIMIT};
use super::{number, plain};
use crate::Value;
use crate::schema::shape::{Part, ShapeId};
use crate::store::Record;

impl Parser<'_> {
    /// Takes sound records that begin like `#1=NAME(` with a known name, while there are any.
    #[inline(never)]
    pub(super) fn plain_records(&mut self, cursor: &mut Cursor<'_>) {
        loop {
            cursor.skip_line_end();
            let Some((id, shape, after)) = self.plain_head(cursor) else { return };
            let (start, mark) = (*cursor, self.mark());
            cursor.position = after;
            let is_sound = self.elements(cursor, 0).is_ok();
            let root = self.close_list(0);
            if !is_sound || cursor.expect(b';', "`;`").is_err() || self.words.is_overfull() {
                // The careful code comes to the same place, and says what is wrong.
                *cursor = start;
                return self.forget(mark);
            }
            self.records.push(Record { id, shape, line: start.line, segment: 0, root });
        }
    }

    /// A record's id and shape, and the position of its first value.
    #[inline(always)]
    fn plain_head(&self, cursor: &Cursor<'_>) -> Option<(u64, ShapeId, usize)> {
        let window = cursor.window().filter(|window| window[0] == b'#')?;
        let (id, mut len) = plain::id(window).filter(|&(id, _)| id != 0)?;
        if window[len] == b' ' {
            len += 1;
        }
        let [b'=', next] = *window.get(len..len + 2)? else { return None };
        let keyword = cursor.position + len + 1 + usize::from(next == b' ');
        self.shapes.get(cursor.text, keyword).map(|(shape, after)| (id, shape, after))
    }

    /// Takes any record.
    pub(super) fn record(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        let start = cursor.spot();
        let id = number::id(cursor)?;
        self.instance = Some(id);
        cursor.expect(b'=', "`=`")?;
        let shape = match cursor.next_token()? {
            b'(' => self.complex(cursor)?,
            b'<' => return self.reference(start, Value::Unresolved(id), cursor),
            _ => {
                let shape = self.simple_shape(cursor)?;
                self.elements(cursor, 0)?;
                shape
            }
        };
        let root = self.close_list(0);
        cursor.expect(b';', "`;`")?;
        if self.words.is_overfull() {
            let message = "the values of this instance take more than 1 GiB";
            return Damage::at(start, TOKEN_LIMIT, message);
        }
        if id == 0 {
            self.quirk(start, Quirk::IdZero);
        }
        self.records.push(Record { id, shape, line: start.line, segment: 0, root });
        Ok(())
    }

    /// Takes an entity's keyword and its `(`.
    fn simple_shape(&mut self, cursor: &mut Cursor<'_>) -> Parsed<ShapeId> {
        let start = cursor.position;
        if let Some(shape) = self.shapes.take(cursor) {
            return Ok(shape);
        }
        let (schema, shapes) = (self.context.empty.schema(), self.context.shapes);
        let shape = match self.entity_keyword(cursor)? {
            Keyword::Known(entity) => shapes.simple(schema, entity),
            Keyword::Unknown(keyword) => shapes.unknown(schema, &keyword),
        };
        self.shapes.insert(cursor.text, start, shape);
        Ok(shape)
    }

    fn entity_keyword(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Keyword> {
        let start = cursor.position;
        if let Some(entity) = self.entities.take(cursor) {
            return Ok(Keyword::Known(entity));
        }
        let keyword = self.keyword(cursor, "an entity's name")?;
        cursor.expect(b'(', "`(`")?;
        Ok(match self.declared(keyword) {
            (_, Some(Named::Entity(entity))) => {
                self.entities.insert(cursor.text, start, entity);
                Keyword::Known(entity)
            }
            (keyword, _) => Keyword::Unknown(keyword),
        })
    }

    /// Takes the parts of a complex instance, and leaves their values on the stack in keyword order.
    fn complex(&mut self, cursor: &mut Cursor<'_>) -> Parsed<ShapeId> {
        let start = cursor.spot();
        cursor.position += 1;
        let mut written = Combination::new();
        while written.is_empty() || cursor.next_token()? != b')' {
            cursor.next_token()?;
            let (keyword, first) = (self.entity_keyword(cursor)?, self.stack.len());
            self.elements(cursor, 0)?;
            written.push((keyword, self.stack.len() - first));
        }
        cursor.position += 1;
        if let Some(&shape) = self.combinations.get(&written) {
            return Ok(shape);
        }
        let (schema, shapes) = (self.context.empty.schema(), self.context.shapes);
        let part = |(keyword, count): &(Keyword, usize)| match keyword {
            Keyword::Known(entity) => Part { count: *count, ..Part::of(schema, *entity) },
            Keyword::Unknown(name) => {
                Part { keyword: (**name).into(), entity: None, count: *count }
            }
        };
        let mut parts: Vec<Part> = written.iter().map(part).collect();
        if !parts.is_sorted_by_key(|part| &part.keyword) {
            self.quirk(start, Quirk::UnsortedParts);
            self.sort(&mut parts);
            return Ok(shapes.complex(schema, parts));
        }
        Ok(*self.combinations.entry(written).or_insert(shapes.complex(schema, parts)))
    }

    /// Sorts parts by keyword, and their values on the stack with them.
    fn sort(&mut self, parts: &mut [Part]) {
        let mut rest = &self.stack[..];
        let mut runs: Vec<_> =
            parts.iter().map(|part| (&part.keyword, rest.split_off(..part.count))).collect();
        runs.sort_by_key(|&(keyword, _)| keyword);
        self.stack = runs.into_iter().flat_map(|(_, run)| run).flatten().copied().collect();
        parts.sort_by(|a, b| a.keyword.cmp(&b.keyword));
    }
}

/// The parts of a complex instance as they are written, each with its number of values.
pub(super) type Combination = SmallVec<[(Keyword, usize); 8]>;

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Keyword {
    Known(EntityId),
    Unknown(String),
}
