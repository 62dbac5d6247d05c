//! Scans tokens in their usual spelling, eight bytes at a time, and gives up at anything else.
//!
//! Ids and numbers are seen through a [`Window`], which spares checks of bounds. Each function gives
//! its token's length. What it gives up at is left to the careful code, which knows every quirk.

use crate::store::{Cell, Decimal, Tag, Words};

pub(super) type Window = [u8; 32];

/// The window at a position, unless the text ends within it.
#[inline(always)]
pub(super) fn window(text: &[u8], position: usize) -> Option<&Window> {
    text.get(position..position + size_of::<Window>())?.first_chunk()
}

/// Eight bytes, the first in the lowest lane.
#[derive(Clone, Copy)]
pub(super) struct Lanes(pub u64);

const ONES: u64 = 0x0101_0101_0101_0101;
const TOPS: u64 = ONES * 0x80;

/// Any number of this many digits fits in an `i64`.
const SAFE_DIGITS: usize = 18;

const TENS: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

// A test sets the top bit of each lane that passes it. A carry only spoils lanes after the first
// such, so only that one is asked for.
impl Lanes {
    #[inline(always)]
    fn at(text: &[u8], position: usize) -> Option<Self> {
        Some(Self(u64::from_le_bytes(*text.get(position..position + 8)?.first_chunk()?)))
    }

    #[inline(always)]
    fn before(test: u64) -> usize {
        (test & TOPS).trailing_zeros() as usize / 8
    }

    #[inline(always)]
    fn equal_to(self, byte: u8) -> u64 {
        let differences = self.0 ^ (ONES * u64::from(byte));
        differences.wrapping_sub(ONES) & !differences
    }

    /// How many lanes come before a byte: 8 if none holds it.
    #[inline(always)]
    pub fn up_to(self, byte: u8) -> usize {
        Self::before(self.equal_to(byte))
    }

    /// How many lanes at the start simply stand for themselves in a string.
    #[inline(always)]
    fn letters(self) -> usize {
        let outside_ascii = self.0.wrapping_sub(ONES * 0x20) | self.0.wrapping_add(ONES) | self.0;
        Self::before(self.equal_to(b'\'') | self.equal_to(b'\\') | outside_ascii)
    }

    /// How many lanes at the start hold digits.
    #[inline(always)]
    fn digits(self) -> usize {
        let values = self.0 ^ (ONES * u64::from(b'0'));
        Self::before(values.wrapping_add(ONES * 0x76) | values)
    }

    /// How many lanes at the start hold the digit 0.
    #[inline(always)]
    fn zeros(self) -> usize {
        (self.0 ^ (ONES * u64::from(b'0'))).trailing_zeros() as usize / 8
    }

    /// The first `count` lanes, of fewer than eight, with zeros after them.
    #[inline(always)]
    fn first(self, count: usize) -> Self {
        Self(self.0 & !(u64::MAX << (8 * count)))
    }

    /// The number that the first `count` digits spell.
    #[inline(always)]
    fn value(self, count: usize) -> u64 {
        // Shifting the digits to the top puts zeros in front of them. Then neighbours are merged.
        let digits = self.0.unbounded_shl(64 - 8 * count as u32) & (ONES * 15);
        let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
        fours.wrapping_mul(10_000 << 32 | 1) >> 32
    }
}

/// The value and the number of the digits that begin in `first` and go on at `next`. It sees at
/// most 24, and the value wraps if there are too many.
#[inline(always)]
fn digits(first: Lanes, window: &Window, next: usize) -> Option<(u64, usize)> {
    let mut count = first.digits();
    let mut value = first.value(count);
    for seen in [8, 16] {
        if count < seen {
            break;
        }
        let lanes = Lanes::at(window, next + seen - 8)?;
        let more = lanes.digits();
        value = value.wrapping_mul(TENS[more]).wrapping_add(lanes.value(more));
        count += more;
    }
    Some((value, count))
}

/// Whether a byte is sure to end a number. A line end is not: the number may go on after it.
#[inline(always)]
fn ends_number(byte: u8) -> bool {
    matches!(byte, b',' | b')' | b' ' | b'=')
}

/// `#` and digits.
#[inline(always)]
pub(super) fn id(window: &Window) -> Option<(u64, usize)> {
    let (id, count) = digits(Lanes::at(window, 1)?, window, 9)?;
    let is_plain = (1..=SAFE_DIGITS).contains(&count) && ends_number(window[1 + count]);
    is_plain.then_some((id, 1 + count))
}

/// An integer, or a real with a point among its first eight characters.
#[inline(always)]
pub(super) fn number(window: &Window, words: &mut Words) -> Option<(Cell, usize)> {
    let negative = window[0] == b'-';
    let sign = usize::from(negative);
    let lanes = Lanes::at(window, sign)?;
    let whole = lanes.digits();
    if whole == 0 {
        return None;
    }
    if whole == 8 || window[sign + whole] != b'.' {
        let (value, count) = digits(lanes, window, sign + 8)?;
        let value = if negative { value.wrapping_neg() } else { value }.cast_signed();
        let is_plain = count <= SAFE_DIGITS && ends_number(window[sign + count]);
        return if is_plain { Some((words.integer(value), sign + count)) } else { None };
    }
    let after = Lanes::at(window, sign + 1)?;
    let without_point = Lanes(after.0 ^ Lanes(after.0 ^ lanes.0).first(whole).0);
    let (value, count) = digits(without_point, window, sign + 9)?;
    let len = sign + count + 1;
    let decimal = Decimal { negative, digits: value, decimals: (count - whole) as u32 };
    if count > SAFE_DIGITS || value >= 1 << 53 || !ends_number(window[len]) {
        let significant = count - without_point.zeros();
        return if significant <= 19 { precise(decimal, window, len, words) } else { None };
    }
    match Cell::decimal(decimal) {
        Some(short) => Some((short, len)),
        None => Some((words.real(decimal.to_f64()), len)),
    }
}

/// A real whose digits end at `len`, and that has many of them or an exponent.
#[inline(never)]
fn precise(
    mut decimal: Decimal,
    window: &Window,
    mut len: usize,
    words: &mut Words,
) -> Option<(Cell, usize)> {
    if window[len] == b'E' {
        let sign = window[len + 1];
        len += 1 + usize::from(matches!(sign, b'+' | b'-'));
        let written = window[len..].iter().take(3).take_while(|byte| byte.is_ascii_digit());
        let exponent = written.inspect(|_| len += 1).map(|digit| u32::from(digit - b'0'));
        let exponent = exponent.reduce(|sum, digit| 10 * sum + digit)?;
        decimal.decimals = match sign {
            b'-' => decimal.decimals + exponent,
            _ => decimal.decimals.checked_sub(exponent)?,
        };
    }
    let real = decimal.nearest().filter(|_| ends_number(window[len]))?;
    Some((words.brief_real(real), len))
}

/// A real with any number of digits, or an exponent. It begins the text, which need be no window.
pub(super) fn long_real(text: &[u8]) -> Option<(f64, usize)> {
    let sign = usize::from(text.first() == Some(&b'-'));
    let whole = text[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    if whole == 0 || text.get(sign + whole) != Some(&b'.') {
        return None;
    }
    let (real, len) = fast_float2::parse_partial::<f64, _>(text).ok()?;
    let mark = text[..len].iter().rfind(|byte| !matches!(byte, b'0'..=b'9' | b'+' | b'-'));
    (real.is_finite() && mark != Some(&b'e') && ends_number(*text.get(len)?)).then_some((real, len))
}

/// A string with no escape, of at most `limit` bytes, whose quote is at `start`.
#[inline(always)]
pub(super) fn string(
    text: &[u8],
    start: usize,
    limit: usize,
    words: &mut Words,
) -> Option<(Cell, usize)> {
    let mut end = start + 1;
    loop {
        let letters = Lanes::at(text, end)?.letters();
        end += letters;
        if letters < 8 {
            break;
        }
    }
    let [b'\'', b',' | b')' | b' '] = *text.get(end..end + 2)? else { return None };
    let len = end + 1 - start;
    match len {
        _ if len > limit => None,
        2 => Some((Cell::EMPTY_STRING, len)),
        _ => Some((words.text_within(Tag::String, &text[start + 1..], len - 2), len)),
    }
}
