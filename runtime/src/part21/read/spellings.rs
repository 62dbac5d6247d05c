//! Remembers what keywords and items mean, as one file spells them.

use super::cursor::Cursor;
use super::plain::Lanes;

/// A cache from the text before an `END` mark to its meaning. It may forget.
pub(super) struct Spellings<T, const END: u8> {
    /// Empty until the first insertion, so that a small file pays little.
    slots: Box<[Option<Entry<T>>]>,
}

struct Entry<T> {
    whole: Box<[[u8; 8]]>,
    last: u64,
    len: u8,
    meaning: T,
}

/// A spelling where it stands.
struct Spelling<'t> {
    /// As much as fills words of eight bytes.
    whole: &'t [[u8; 8]],
    /// The rest with the mark, at the top of a word.
    last: u64,
    hash: u64,
    len: usize,
}

/// Several times the number of keywords that a real file uses.
const SLOTS: usize = 1024;

/// How many slots are tried for one spelling.
const PROBES: usize = 8;

/// More than any published keyword takes.
const LONGEST: usize = 128;

impl<T, const END: u8> Default for Spellings<T, END> {
    fn default() -> Self {
        Self { slots: Box::default() }
    }
}

impl<T: Copy, const END: u8> Spellings<T, END> {
    /// The meaning of the spelling at `start`, and the position after its mark.
    #[inline(always)]
    pub fn get(&self, text: &[u8], start: usize) -> Option<(T, usize)> {
        let (spelling, slots) =
            (Spelling::at(text, start, END)?, self.slots.first_chunk::<SLOTS>()?);
        for probe in 0..PROBES {
            let entry = slots[spelling.slot(probe)].as_ref()?;
            if (entry.last, usize::from(entry.len)) == (spelling.last, spelling.len)
                && entry.whole.iter().zip(spelling.whole).all(|(a, b)| a == b)
            {
                return Some((entry.meaning, start + spelling.len + 1));
            }
        }
        None
    }

    /// Takes a known spelling and its mark.
    #[inline(always)]
    pub fn take(&self, cursor: &mut Cursor<'_>) -> Option<T> {
        let (meaning, end) = self.get(cursor.text, cursor.position)?;
        cursor.position = end;
        Some(meaning)
    }

    /// Remembers the spelling at `start`, if skipping it passes no quirk and no line end.
    pub fn insert(&mut self, text: &[u8], start: usize, meaning: T) {
        let Some(spelling) = Spelling::at(text, start, END) else { return };
        let is_plain = |byte: &u8| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_' | b' ');
        if !text[start..][..spelling.len].iter().all(is_plain) {
            return;
        }
        if self.slots.is_empty() {
            self.slots = (0..SLOTS).map(|_| None).collect();
        }
        let mut slots = (0..PROBES).map(|probe| spelling.slot(probe));
        if let Some(free) = slots.find(|&slot| self.slots[slot].is_none()) {
            let Spelling { whole, last, len, .. } = spelling;
            self.slots[free] = Some(Entry { whole: whole.into(), last, len: len as u8, meaning });
        }
    }
}

impl<'t> Spelling<'t> {
    #[inline(always)]
    fn at(text: &'t [u8], start: usize, mark: u8) -> Option<Self> {
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        let (words, _) = text.get(start..)?.first_chunk::<LONGEST>()?.as_chunks();
        let mut sum = 0_u64;
        for (index, &word) in words.iter().enumerate() {
            let lanes = Lanes(u64::from_le_bytes(word));
            let count = lanes.up_to(mark);
            if count < 8 {
                let last = lanes.0 << (56 - 8 * count);
                let hash = (sum ^ last.swap_bytes()).wrapping_mul(GOLDEN_RATIO);
                return Some(Self { whole: &words[..index], last, hash, len: 8 * index + count });
            }
            sum = sum.rotate_left(5) ^ lanes.0;
        }
        None
    }

    #[inline(always)]
    fn slot(&self, probe: usize) -> usize {
        ((self.hash >> (64 - SLOTS.ilog2())) as usize + probe) % SLOTS
    }
}
