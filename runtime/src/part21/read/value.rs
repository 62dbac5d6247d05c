//! Parses one value into a cell.

use express_dictionary::Named;

use super::block::Parser;
use super::cursor::{Cursor, Spot};
use super::fault::{Damage, NESTING_LIMIT, Parsed, Quirk, SYNTAX};
use super::{number, plain};
use crate::Binary;
use crate::store::{Cell, Tag};
use crate::token::{self, logical_of};

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl Parser<'_> {
    pub(super) fn value(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Cell> {
        cursor.next_token()?;
        let Some((cell, end)) = self.plain_value(cursor.text, cursor.position) else {
            return self.other_value(cursor, depth);
        };
        cursor.position = end;
        Ok(cell)
    }

    /// A value with no parts, in its usual spelling, and the position after it.
    #[inline(always)]
    pub(super) fn plain_value(&mut self, text: &[u8], start: usize) -> Option<(Cell, usize)> {
        let (window, words) = (plain::window(text, start)?, &mut self.words);
        let limit = self.context.options.limits.token_bytes;
        let (cell, len) = match window[0] {
            b'#' => plain::id(window).map(|(id, len)| (words.id(id), len))?,
            b'0'..=b'9' | b'-' => plain::number(window, words).filter(|&(_, len)| len <= limit)?,
            b'$' => (Cell::UNSET, 1),
            b'*' => (Cell::DERIVED, 1),
            b'\'' => plain::string(text, start, limit, words)?,
            b'.' => return self.items.get(text, start + 1),
            _ => return None,
        };
        Some((cell, start + len))
    }

    /// Takes the value that begins at the cursor, in any spelling.
    pub(super) fn other_value(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Cell> {
        match cursor.peek() {
            b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'!' => self.typed(cursor, depth),
            b'0'..=b'9' | b'-' | b'+' => self.number(cursor),
            b'#' | b'@' => self.name(cursor),
            b'\'' => self.string(cursor),
            b'.' => self.item(cursor),
            b'"' => self.binary(cursor),
            mark @ (b'$' | b'*') => {
                cursor.position += 1;
                Ok(if mark == b'$' { Cell::UNSET } else { Cell::DERIVED })
            }
            b'(' => {
                self.check_depth(cursor, depth)?;
                cursor.position += 1;
                let first = self.stack.len();
                self.elements(cursor, depth + 1)?;
                Ok(self.close_list(first))
            }
            b'<' => {
                let resource = self.resource(cursor)?;
                Ok(self.words.text(Tag::Token, format!("<{resource}>").as_bytes()))
            }
            _ => cursor.unexpected("a value"),
        }
    }

    #[inline(always)]
    fn check_depth(&self, cursor: &Cursor<'_>, depth: usize) -> Parsed<()> {
        #[cold]
        fn too_deep(spot: Spot, limit: usize) -> Parsed<()> {
            Damage::at(spot, NESTING_LIMIT, format!("values nest deeper than the limit of {limit}"))
        }
        let limit = self.context.options.limits.nesting;
        if depth >= limit { too_deep(cursor.spot(), limit) } else { Ok(()) }
    }

    fn typed(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Cell> {
        self.check_depth(cursor, depth)?;
        let name = if let Some(name) = self.types.take(cursor) {
            name
        } else {
            let (start, mut ahead) = (cursor.spot(), *cursor);
            let word = ahead.gather(is_word);
            if ahead.next_token()? != b'(' && token::is_odd_number(&word) {
                return self.number(cursor);
            }
            let keyword = self.keyword(cursor, "a value")?;
            if cursor.next_token()? != b'(' && !cursor.is_at_end() {
                return Damage::at(
                    start,
                    SYNTAX,
                    format!("expected a value, found the bare word {keyword}"),
                );
            }
            cursor.expect(b'(', "`(`")?;
            self.type_name(keyword, cursor.text, start.position)
        };
        let inner = self.value(cursor, depth + 1)?;
        cursor.expect(b')', "`)` after a typed value")?;
        Ok(self.words.typed(name, inner))
    }

    fn type_name(&mut self, keyword: String, text: &[u8], start: usize) -> Cell {
        match self.declared(keyword) {
            (_, Some(Named::Type(defined))) => {
                self.types.insert(text, start, Cell::type_id(defined));
                Cell::type_id(defined)
            }
            (keyword, _) => self.words.text(Tag::String, keyword.as_bytes()),
        }
    }

    /// What a keyword names, with the full name in place of a short one.
    pub(super) fn declared(&self, keyword: String) -> (String, Option<Named>) {
        let schema = self.context.empty.schema();
        let named = schema.keyword(keyword.as_bytes());
        match self.context.options.short_names.expand(&keyword) {
            Some(full) if named.is_none() && token::is_keyword(full) => {
                (full.to_owned(), schema.keyword(full.as_bytes()))
            }
            _ => (keyword, named),
        }
    }

    /// Takes a standard or user-defined keyword, and gives it in upper case.
    pub(super) fn keyword(&mut self, cursor: &mut Cursor<'_>, wanted: &str) -> Parsed<String> {
        let start = *cursor;
        let prefix = if cursor.take_all(b"!") { "!" } else { "" };
        let keyword = prefix.to_owned() + &self.upper_word(cursor)?;
        if !token::is_keyword(&keyword) {
            *cursor = start;
            return cursor.unexpected(wanted);
        }
        Ok(keyword)
    }

    fn upper_word(&mut self, cursor: &mut Cursor<'_>) -> Parsed<String> {
        let start = cursor.spot();
        let mut word = cursor.gather(is_word);
        self.check_length(start, cursor)?;
        if word.bytes().any(|byte| byte.is_ascii_lowercase()) {
            self.quirk(start, Quirk::LowerCase);
            word.make_ascii_uppercase();
        }
        Ok(word)
    }

    fn item(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Cell> {
        let (start, mut ahead) = (*cursor, *cursor);
        ahead.position += 1;
        let is_numeric = ahead.gather(is_word).starts_with(|first: char| first.is_ascii_digit());
        if is_numeric && ahead.significant() != Some(b'.') {
            return self.number(cursor);
        }
        cursor.position += 1;
        let word = self.upper_word(cursor)?;
        if word.is_empty() || !cursor.take_all(b".") {
            return match cursor.significant() {
                None => cursor.unexpected("`.`"),
                _ => Damage::at(
                    start.spot(),
                    SYNTAX,
                    "an enumeration item must be a name between dots",
                ),
            };
        }
        let schema = self.context.empty.schema();
        let known = logical_of(&word).map(Cell::logical);
        let Some(cell) = known.or_else(|| schema.upper_name(word.as_bytes()).map(Cell::item))
        else {
            return Ok(self.words.text(Tag::UnknownItem, word.to_ascii_lowercase().as_bytes()));
        };
        self.items.insert(cursor.text, start.position + 1, cell);
        Ok(cell)
    }

    fn binary(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Cell> {
        let start = cursor.spot();
        cursor.position += 1;
        let digits = self.upper_word(cursor)?;
        if !cursor.take_all(b"\"") {
            cursor.significant();
            return cursor.unexpected("a hexadecimal digit or `\"`");
        }
        match Binary::parse(&digits) {
            Some(_) => Ok(self.words.text(Tag::Binary, digits.as_bytes())),
            None => Damage::at(
                start,
                SYNTAX,
                "a binary must be a digit from 0 to 3, then hexadecimal digits",
            ),
        }
    }

    /// Takes an instance, value or constant name: `#1`, `@1`, `#NAME` or `@NAME`.
    #[cold]
    fn name(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Cell> {
        let (mark, mut ahead) = (cursor.peek(), *cursor);
        ahead.position += 1;
        let name = format!("{}{}", char::from(mark), self.upper_word(&mut ahead)?);
        if token::is_external(&name) {
            *cursor = ahead;
            return Ok(self.words.text(Tag::Token, name.as_bytes()));
        }
        if mark == b'@' {
            return ahead.unexpected("a value's name");
        }
        let id = number::id(cursor)?;
        Ok(self.words.id(id))
    }

    /// Takes `<…>` and gives what is inside.
    pub(super) fn resource(&mut self, cursor: &mut Cursor<'_>) -> Parsed<String> {
        cursor.expect(b'<', "`<`")?;
        let start = cursor.spot();
        let mut bytes = Vec::new();
        while let Some(byte) = cursor.significant().filter(|byte| !b"<>".contains(byte)) {
            bytes.push(byte);
            cursor.position += 1;
        }
        cursor.expect(b'>', "`>`")?;
        self.check_length(start, cursor)?;
        String::from_utf8(bytes).or_else(|_| Damage::at(start, SYNTAX, "this address is not UTF-8"))
    }
}
