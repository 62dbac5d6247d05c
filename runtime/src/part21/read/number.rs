//! Parses ids, integers and reals in any spelling. A real becomes the nearest double.

use super::block::Parser;
use super::cursor::Cursor;
use super::fault::{Damage, Parsed, Quirk, SYNTAX};
use super::plain;
use crate::store::{Cell, Tag};
use crate::token;

impl Parser<'_> {
    /// Takes any number.
    pub(super) fn number(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Cell> {
        match plain::long_real(cursor.rest()) {
            Some((real, len)) if len <= self.context.options.limits.token_bytes => {
                cursor.position += len;
                Ok(self.words.brief_real(real))
            }
            _ => self.rare_number(cursor),
        }
    }

    #[cold]
    fn rare_number(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Cell> {
        let start = cursor.spot();
        let word = cursor.gather(|byte| byte.is_ascii_alphanumeric() || b"+-.#".contains(&byte));
        self.check_length(start, cursor)?;
        if token::is_odd_number(&word) {
            return Ok(self.words.text(Tag::Token, word.as_bytes()));
        }
        if let Ok(integer) = word.parse() {
            return Ok(self.words.integer(integer));
        }
        let Ok(real) = word.parse() else {
            if cursor.significant().is_none() {
                return cursor.unexpected("the rest of a number");
            }
            let shown = word.get(..40).unwrap_or(&word);
            return Damage::at(start, SYNTAX, format!("`{shown}` is not a number"));
        };
        if word.contains('e') {
            self.quirk(start, Quirk::LowerCase);
        }
        if word.trim_start_matches(['+', '-']).find('.').is_none_or(|point| point == 0) {
            self.quirk(start, Quirk::LooseReal);
        }
        Ok(self.words.brief_real(real))
    }
}

/// Takes `#` and digits.
#[inline(always)]
pub(super) fn id(cursor: &mut Cursor<'_>) -> Parsed<u64> {
    let Some((id, len)) = cursor.window().and_then(plain::id) else { return rare_id(cursor) };
    cursor.position += len;
    Ok(id)
}

#[cold]
fn rare_id(cursor: &mut Cursor<'_>) -> Parsed<u64> {
    let start = cursor.spot();
    cursor.position += 1;
    match cursor.gather(|byte| byte.is_ascii_digit()) {
        word if word.is_empty() => cursor.unexpected("the digits of an id"),
        word => {
            word.parse().or_else(|_| Damage::at(start, SYNTAX, "this id does not fit in 64 bits"))
        }
    }
}
