//! Parses lists of values. This loop is where reading spends most of its time.

use super::block::Parser;
use super::cursor::Cursor;
use super::fault::Parsed;
use crate::store::Cell;

/// How many lists one call keeps open. It recurses for those within them.
const OPEN: usize = 4;

impl Parser<'_> {
    /// Takes the values after a `(` and their `)`, and leaves their cells on the stack.
    #[inline]
    pub(super) fn elements(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<()> {
        // The position stays in a register, and the cursor has it only when it is called.
        let (text, mut position) = (cursor.text, cursor.position);
        let byte_at = |position: usize| text.get(position).copied().unwrap_or(0);
        let room = self.context.options.limits.nesting.saturating_sub(depth).min(OPEN);
        // Where on the stack each open list begins.
        let (mut starts, mut open) = ([0; OPEN], 0);
        let mut start = self.stack.len();
        loop {
            // A value, or the start of a list.
            if let Some((cell, end)) = self.plain_value(text, position) {
                self.stack.push(cell.0);
                position = end;
            } else {
                match byte_at(position) {
                    b'(' if open < room => {
                        starts[open] = std::mem::replace(&mut start, self.stack.len());
                        (open, position) = (open + 1, position + 1);
                        continue;
                    }
                    b' ' => {
                        position += 1;
                        continue;
                    }
                    b')' if self.stack.len() == start => {}
                    _ => {
                        cursor.position = position;
                        cursor.next_token()?;
                        let has_skipped = cursor.position > position;
                        if !has_skipped {
                            let cell = self.other_value(cursor, depth + open)?;
                            self.stack.push(cell.0);
                        }
                        position = cursor.position;
                        if has_skipped {
                            continue;
                        }
                    }
                }
            }
            // The marks after it, up to a comma.
            loop {
                position += 1;
                match byte_at(position - 1) {
                    b',' => break,
                    b' ' => {}
                    b')' if open == 0 => {
                        cursor.position = position;
                        return Ok(());
                    }
                    b')' => {
                        let list = self.close_list(start);
                        self.stack.push(list.0);
                        open -= 1;
                        start = starts[open];
                    }
                    _ => {
                        cursor.position = position - 1;
                        if !matches!(cursor.next_token()?, b',' | b')') {
                            return cursor.unexpected("`,` or `)`");
                        }
                        position = cursor.position;
                    }
                }
            }
        }
    }

    /// Makes a list of the cells on the stack from `first` on.
    #[inline(always)]
    pub(super) fn close_list(&mut self, first: usize) -> Cell {
        let list = self.words.list(&self.stack[first..]);
        self.stack.truncate(first);
        list
    }
}
