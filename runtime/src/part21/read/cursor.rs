//! A position in a block of text, with its line, and the skipping of what means nothing.

use super::fault::{Damage, OPEN_COMMENT, Parsed, SYNTAX, TRUNCATED};
use super::plain::{self, Window};

#[derive(Clone, Copy)]
pub(super) struct Cursor<'t> {
    pub text: &'t [u8],
    pub position: usize,
    /// How many line ends lie between the start of the block and here.
    pub line: u32,
    line_start: usize,
    /// Where the last comment ended.
    pub comment_end: usize,
}

/// A place in a block. All three numbers count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Spot {
    pub position: usize,
    pub line: u32,
    pub column: u32,
}

/// Control characters are ignored wherever they stand, even inside a token (ISO 10303-21, 5.2).
#[inline(always)]
pub(super) fn is_control(byte: u8) -> bool {
    byte < 0x20 || byte == 0x7f
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t [u8]) -> Self {
        Self { text, position: 0, line: 0, line_start: 0, comment_end: 0 }
    }

    /// The byte here, or 0 at the end.
    #[inline(always)]
    pub fn peek(&self) -> u8 {
        self.byte_at(self.position)
    }

    #[inline(always)]
    pub fn byte_at(&self, position: usize) -> u8 {
        self.text.get(position).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub fn window(&self) -> Option<&'t Window> {
        plain::window(self.text, self.position)
    }

    #[inline]
    pub fn is_at_end(&self) -> bool {
        self.position >= self.text.len()
    }

    pub fn rest(&self) -> &'t [u8] {
        self.text.get(self.position..).unwrap_or_default()
    }

    pub fn spot(&self) -> Spot {
        let column = u32::try_from(self.position - self.line_start).unwrap_or(u32::MAX);
        Spot { position: self.position, line: self.line, column }
    }

    /// Steps over one byte. A line ends at LF with any CRs before it, or at a CR without one.
    #[inline]
    pub fn step(&mut self) {
        let byte = self.peek();
        self.position += 1;
        if byte == b'\r' {
            let returns = self.rest().iter().take_while(|&&it| it == b'\r').count();
            self.position += returns;
            if self.peek() == b'\n' {
                return;
            }
            self.line = self.line.saturating_add(returns as u32);
        } else if byte != b'\n' {
            return;
        }
        self.line = self.line.saturating_add(1);
        self.line_start = self.position;
    }

    /// Steps over one LF or CR LF, if it is here.
    #[inline(always)]
    pub fn skip_line_end(&mut self) {
        let after_return = self.position + usize::from(self.peek() == b'\r');
        if self.byte_at(after_return) == b'\n' {
            self.position = after_return + 1;
            (self.line, self.line_start) = (self.line.saturating_add(1), self.position);
        }
    }

    /// The next byte that is not a control character. The cursor stops in front of it.
    #[inline]
    pub fn significant(&mut self) -> Option<u8> {
        loop {
            match *self.text.get(self.position)? {
                byte if is_control(byte) => self.step(),
                byte => return Some(byte),
            }
        }
    }

    /// Takes the next byte that is not a control character.
    #[inline]
    pub fn take(&mut self) -> Option<u8> {
        self.significant().inspect(|_| self.position += 1)
    }

    /// Takes these bytes if they come next, control characters aside.
    pub fn take_all(&mut self, wanted: &[u8]) -> bool {
        let mut ahead = *self;
        let found = wanted.iter().all(|&byte| ahead.take() == Some(byte));
        if found {
            *self = ahead;
        }
        found
    }

    /// Skips spaces, control characters and comments, and gives the byte after them, or 0.
    #[inline(always)]
    pub fn next_token(&mut self) -> Parsed<u8> {
        loop {
            match self.peek() {
                b' ' => self.position += 1,
                b'\n' | b'\r' => self.step(),
                byte if byte > b'/' && byte != 0x7f || (b'!'..b'/').contains(&byte) => {
                    return Ok(byte);
                }
                _ => return self.skip_the_rest(),
            }
        }
    }

    fn skip_the_rest(&mut self) -> Parsed<u8> {
        loop {
            match self.significant() {
                Some(b' ') => self.position += 1,
                Some(b'/') if self.skip_comment()? => {}
                other => return Ok(other.unwrap_or(0)),
            }
        }
    }

    fn skip_comment(&mut self) -> Parsed<bool> {
        let open = self.spot();
        if !self.take_all(b"/*") {
            return Ok(false);
        }
        while let Some(distance) = memchr::memchr3(b'*', b'\n', b'\r', self.rest()) {
            self.position += distance;
            if self.peek() == b'*' && self.take_all(b"*/") {
                self.comment_end = self.position;
                return Ok(true);
            }
            self.step();
        }
        self.position = self.text.len();
        self.comment_end = self.position;
        Damage::at(open, OPEN_COMMENT, "this comment is never closed")
    }

    /// Takes a mark that must come next.
    #[inline(always)]
    pub fn expect(&mut self, mark: u8, wanted: &str) -> Parsed<()> {
        if self.peek() != mark && self.next_token()? != mark {
            return self.unexpected(wanted);
        }
        self.position += 1;
        Ok(())
    }

    #[cold]
    pub fn unexpected<T>(&self, wanted: &str) -> Parsed<T> {
        let found = match self.text.get(self.position) {
            None => {
                return Damage::at(
                    self.spot(),
                    TRUNCATED,
                    format!("the file stops where {wanted} should be"),
                );
            }
            Some(&byte) if byte.is_ascii() => format!("`{}`", char::from(byte)),
            Some(byte) => format!("the byte 0x{byte:02X}"),
        };
        Damage::at(self.spot(), SYNTAX, format!("expected {wanted}, found {found}"))
    }

    /// Takes bytes while they pass a test, control characters aside. The test passes only ASCII.
    pub fn gather(&mut self, test: impl Fn(u8) -> bool) -> String {
        let mut word = String::new();
        let mut ahead = *self;
        while let Some(byte) = ahead.take().filter(|&byte| test(byte)) {
            word.push(char::from(byte));
            *self = ahead;
        }
        word
    }
}
