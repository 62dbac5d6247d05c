//! Decodes strings: doubled apostrophes, control directives and raw bytes (ISO 10303-21, 6.4.3).

use encoding_rs::Encoding;

use super::block::Parser;
use super::cursor::Cursor;
use super::encoding::is_lead_byte;
use super::fault::{Damage, OPEN_STRING, Parsed, Quirk};
use crate::store::{Cell, Tag};

/// The position of the first byte from the cursor on that does not simply stand for itself.
fn plain_run_end(cursor: &Cursor<'_>) -> usize {
    let is_plain = |byte: &&u8| matches!(byte, b' '..=b'~') && !matches!(byte, b'\'' | b'\\');
    cursor.position + cursor.rest().iter().take_while(is_plain).count()
}

impl Parser<'_> {
    pub(super) fn string(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Cell> {
        let open = cursor.spot();
        cursor.position += 1;
        let mut string = Decoded::default();
        loop {
            let end = plain_run_end(cursor);
            string.text.extend(cursor.text[cursor.position..end].iter().copied().map(char::from));
            cursor.position = end;
            let Some(byte) = cursor.significant() else {
                return Damage::at(open, OPEN_STRING, "this string is never closed");
            };
            let spot = cursor.spot();
            let quirk = match byte {
                b'\'' => {
                    cursor.position += 1;
                    if !cursor.take_all(b"'") {
                        break;
                    }
                    string.text.push('\'');
                    None
                }
                b'\\' => string.directive(cursor),
                0x80.. => {
                    self.quirk(spot, Quirk::RawBytes);
                    string.raw_bytes(cursor, self.context.encoding)
                }
                _ => None,
            };
            if let Some(quirk) =
                quirk.filter(|&quirk| string.last_quirk.replace(quirk) != Some(quirk))
            {
                self.quirk(spot, quirk);
            }
        }
        self.check_length(open, cursor)?;
        if string.has_raw_bytes {
            self.sample
                .add(&cursor.text[open.position + 1..cursor.position - 1], string.is_undecodable);
        }
        Ok(self.words.text(Tag::String, string.text.as_bytes()))
    }
}

#[derive(Default)]
struct Decoded {
    text: String,
    /// The part of ISO 8859 that `\P` chose, unless it is the first.
    alphabet: Option<&'static Encoding>,
    has_raw_bytes: bool,
    is_undecodable: bool,
    /// A path with five backslashes gets one warning.
    last_quirk: Option<Quirk>,
}

impl Decoded {
    /// Takes a run of characters that are not ASCII.
    fn raw_bytes(&mut self, cursor: &mut Cursor<'_>, encoding: &'static Encoding) -> Option<Quirk> {
        let mut run = Vec::new();
        while let Some(byte) = cursor.significant().filter(|byte| !byte.is_ascii()) {
            run.push(byte);
            cursor.position += 1;
            if is_lead_byte(encoding, byte)
                && cursor.significant().is_some_and(|trail| trail >= b'0')
            {
                run.extend(cursor.take());
            }
        }
        self.has_raw_bytes = true;
        if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&run) {
            self.text += &text;
            return None;
        }
        self.text.extend(run.into_iter().map(char::from));
        self.is_undecodable = true;
        Some(Quirk::UndecodableBytes)
    }

    /// Takes what begins with a backslash. If that is no directive, the backslash stands for itself.
    fn directive(&mut self, cursor: &mut Cursor<'_>) -> Option<Quirk> {
        cursor.position += 1;
        let (mut ahead, len) = (*cursor, self.text.len());
        let letter = ahead.take();
        let outcome = match letter {
            Some(b'\\') => self.push('\\'),
            Some(b'N' | b'F') if ahead.take_all(b"\\") => Some(None),
            Some(b'S') if ahead.take_all(b"\\") => self.page(&mut ahead),
            Some(b'P') => self.choose_alphabet(&mut ahead),
            Some(b'X') if ahead.take_all(b"\\") => {
                hex(&mut ahead, 2).and_then(|code| self.push(char::from(code as u8)))
            }
            Some(b'X') if ahead.take_all(b"2\\") => self.extended(&mut ahead, 4),
            Some(b'X') if ahead.take_all(b"4\\") => self.extended(&mut ahead, 8),
            _ => None,
        };
        if let Some(quirk) = outcome {
            *cursor = ahead;
            return quirk;
        }
        self.text.truncate(len);
        self.text.push('\\');
        Some(if letter == Some(b'X') { Quirk::MalformedEscape } else { Quirk::LoneBackslash })
    }

    fn push(&mut self, letter: char) -> Directive {
        self.text.push(letter);
        Some(None)
    }

    /// `\S\c`: the character 128 above `c`. Even an apostrophe is such a `c`.
    fn page(&mut self, cursor: &mut Cursor<'_>) -> Directive {
        let low = cursor.take().filter(u8::is_ascii)?;
        match self.alphabet {
            Some(part) => {
                self.text +=
                    &part.decode_without_bom_handling_and_without_replacement(&[low | 0x80])?
            }
            None => self.text.push(char::from(low | 0x80)),
        }
        // Some writers double the apostrophe all the same, which shows in what follows it.
        let mut ahead = *cursor;
        if low == b'\''
            && ahead.take_all(b"'")
            && ahead.take().is_some_and(|next| !b"',) /;".contains(&next))
        {
            cursor.take();
            return Some(Some(Quirk::MalformedEscape));
        }
        Some(None)
    }

    /// `\PA\` to `\PI\`: ISO 8859-1 to 8859-9.
    fn choose_alphabet(&mut self, cursor: &mut Cursor<'_>) -> Directive {
        let part = cursor.take().filter(|part| (b'A'..=b'I').contains(part))? - b'A' + 1;
        cursor.take_all(b"\\").then(|| {
            let label = format!("iso-8859-{part}");
            self.alphabet = Encoding::for_label(label.as_bytes()).filter(|_| part > 1);
            None
        })
    }

    /// `\X2\` and `\X4\`: codes of `width` digits, up to `\X0\`.
    fn extended(&mut self, cursor: &mut Cursor<'_>, width: usize) -> Directive {
        let len = self.text.len();
        while !cursor.take_all(b"\\X0\\") {
            let letter = match hex(cursor, width)? {
                // Many writers put UTF-16 here, though the standard has `\X4\` for what needs pairs.
                high @ 0xd800..0xdc00 => {
                    let low = u16::try_from(hex(cursor, width)?).ok()?;
                    char::decode_utf16([high as u16, low]).next()?.ok()?
                }
                code => char::from_u32(code)?,
            };
            self.text.push(letter);
        }
        Some((self.text.len() == len).then_some(Quirk::MalformedEscape))
    }
}

/// `None` if the text was no directive after all, or else any quirk in it.
type Directive = Option<Option<Quirk>>;

fn hex(cursor: &mut Cursor<'_>, width: usize) -> Option<u32> {
    (0..width).try_fold(0, |code, _| Some(code << 4 | char::from(cursor.take()?).to_digit(16)?))
}
