//! Spells numbers, strings and the values that stand outside instances.

use crate::store::Decimal;
use crate::token::logical_letter;
use crate::{Logical, Value};

/// The characters that a string may hold without an escape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Alphabet {
    /// Printable ASCII.
    #[default]
    Basic,
    /// All but control characters.
    Utf8,
}

/// Part 21 text in the making.
pub(crate) struct Text {
    pub bytes: Vec<u8>,
    alphabet: Alphabet,
}

impl Text {
    pub fn new(alphabet: Alphabet) -> Self {
        Self { bytes: Vec::new(), alphabet }
    }

    pub fn into_string(self) -> String {
        String::from_utf8(self.bytes).expect("only UTF-8 is written")
    }

    #[inline]
    pub fn push(&mut self, text: &str) -> &mut Self {
        self.bytes.extend_from_slice(text.as_bytes());
        self
    }

    #[inline]
    pub fn upper(&mut self, name: &str) -> &mut Self {
        self.bytes.extend(name.bytes().map(|byte| byte.to_ascii_uppercase()));
        self
    }

    #[inline]
    pub fn id(&mut self, id: u64) {
        self.bytes.push(b'#');
        self.natural(id);
    }

    #[inline]
    pub fn integer(&mut self, integer: i64) {
        if integer < 0 {
            self.bytes.push(b'-');
        }
        self.natural(integer.unsigned_abs());
    }

    /// Writes up to eight digits with no branch on their number.
    #[inline]
    fn natural(&mut self, number: u64) {
        if number >= 100_000_000 {
            self.push(itoa::Buffer::new().format(number));
            return;
        }
        let lanes = eight_digits(number);
        let zeros = (lanes.trailing_zeros() / 8).min(7);
        self.lanes(lanes >> (8 * zeros), 8 - zeros as usize);
    }

    /// Writes the first `count` digits of eight.
    #[inline]
    fn lanes(&mut self, lanes: u64, count: usize) {
        let len = self.bytes.len();
        self.bytes.extend_from_slice(&(lanes | 0x3030_3030_3030_3030).to_le_bytes());
        self.bytes.truncate(len + count);
    }

    /// The fewest digits that read back as the same double.
    pub fn real(&mut self, real: f64) {
        let mut buffer = zmij::Buffer::new();
        let shortest = buffer.format_finite(real);
        match shortest.bytes().rev().take(5).position(|byte| byte == b'e') {
            None if shortest.ends_with(".0") => self.push(&shortest[..shortest.len() - 1]),
            None => self.push(shortest),
            Some(from_end) => {
                let (digits, exponent) = shortest.split_at(shortest.len() - from_end - 1);
                let point = if digits.contains('.') { "E" } else { ".E" };
                self.push(digits).push(point).push(exponent.trim_start_matches(['e', '+']))
            }
        };
    }

    /// The same text as [`real`](Self::real) gives, from the at most seven digits that were read.
    #[inline]
    pub fn decimal(&mut self, decimal: Decimal) {
        let (lanes, decimals) = (eight_digits(decimal.digits), decimal.decimals);
        if decimals > 7 || (decimals > 4 && decimal.digits < 1000) {
            return self.real(decimal.to_f64());
        }
        if decimal.negative {
            self.bytes.push(b'-');
        }
        let whole = 8 - decimals;
        let zeros = (lanes.trailing_zeros() / 8).min(whole - 1);
        self.lanes(lanes >> (8 * zeros), (whole - zeros) as usize);
        self.bytes.push(b'.');
        let fraction = lanes.unbounded_shr(8 * whole);
        self.lanes(fraction, 8 - fraction.leading_zeros() as usize / 8);
    }

    pub fn logical(&mut self, logical: Logical) {
        self.bytes.extend_from_slice(&[b'.', logical_letter(logical), b'.']);
    }

    #[inline]
    pub fn string(&mut self, utf8: &[u8]) {
        let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) & (byte != b'\'') & (byte != b'\\');
        self.bytes.push(b'\'');
        if utf8.iter().fold(true, |plain, &byte| plain & is_plain(byte)) {
            self.bytes.extend_from_slice(utf8);
        } else {
            self.escaped(&String::from_utf8_lossy(utf8));
        }
        self.bytes.push(b'\'');
    }

    fn escaped(&mut self, text: &str) {
        // The number of digits for each character in the `\X2\` or `\X4\` run that is open.
        let mut run = 0;
        for letter in text.chars() {
            let is_raw =
                !letter.is_control() && (letter.is_ascii() || self.alphabet == Alphabet::Utf8);
            let width = if is_raw { 0 } else { 4 * letter.len_utf16() };
            if width != run {
                self.push(if run == 0 { "" } else { "\\X0\\" })
                    .push(["", "\\X2\\", "\\X4\\"][width / 4]);
                run = width;
            }
            match letter {
                '\'' => _ = self.push("''"),
                '\\' => _ = self.push("\\\\"),
                _ if is_raw => _ = self.push(letter.encode_utf8(&mut [0; 4])),
                _ => self.bytes.extend(
                    (0..width)
                        .rev()
                        .map(|it| b"0123456789ABCDEF"[letter as usize >> (4 * it) & 15]),
                ),
            }
        }
        if run != 0 {
            self.push("\\X0\\");
        }
    }

    /// Writes a value that holds no handle.
    pub fn value(&mut self, value: &Value) -> &mut Self {
        match value {
            Value::Unset | Value::Instance(_) => return self.push("$"),
            Value::Derived => return self.push("*"),
            Value::Binary(bits) => return self.push("\"").push(bits.digits()).push("\""),
            Value::Enumeration(item) => return self.push(".").upper(item).push("."),
            Value::Aggregate(elements) => return self.list(elements),
            Value::Typed(name, inner) => return self.upper(name).push("(").value(inner).push(")"),
            Value::External(token) | Value::Verbatim(token) => return self.push(token),
            Value::Integer(integer) => self.integer(*integer),
            Value::Real(real) => self.real(*real),
            Value::Logical(logical) => self.logical(*logical),
            Value::String(text) => self.string(text.as_bytes()),
            Value::Unresolved(id) => self.id(*id),
        }
        self
    }

    pub fn list(&mut self, values: &[Value]) -> &mut Self {
        self.push("(");
        for (position, value) in values.iter().enumerate() {
            self.push(if position == 0 { "" } else { "," }).value(value);
        }
        self.push(")")
    }
}

/// The decimal digits of a number below 10^8, one in each byte, the first in the lowest.
#[inline]
fn eight_digits(number: u64) -> u64 {
    // Each step halves the lanes. The multiplications divide by 100 and by 10.
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let pairs = hundreds | (fours - hundreds * 100) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | (pairs - tens * 10) << 8
}
