//! The words behind the values that are too large for a cell.

use super::Decimal;
use super::cell::{Cell, PAYLOAD_BITS, Tag};

/// A segment that is being written. Its first word is 0, the length of whatever is empty.
pub(crate) struct Words(Vec<u32>);

impl Default for Words {
    fn default() -> Self {
        Self(vec![0])
    }
}

impl Words {
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn as_slice(&self) -> &[u32] {
        &self.0
    }

    /// Whether offsets have outgrown a payload, which makes the latest cells meaningless.
    #[inline]
    pub fn is_overfull(&self) -> bool {
        self.0.len() >= 1 << PAYLOAD_BITS
    }

    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    /// The finished segment. A small buffer stays for the next one; a large one is not copied.
    pub fn take(&mut self) -> Box<[u32]> {
        if self.0.len() > 1 << 20 {
            return std::mem::take(self).0.into_boxed_slice();
        }
        let segment = self.0.as_slice().into();
        self.0.truncate(1);
        segment
    }

    #[inline]
    fn here(&self, tag: Tag) -> Cell {
        Cell::new(tag, self.0.len() as u32)
    }

    #[inline(always)]
    fn two(&mut self, tag: Tag, pair: [u32; 2]) -> Cell {
        let cell = self.here(tag);
        self.0.extend_from_slice(&pair);
        cell
    }

    #[inline]
    fn wide(&mut self, tag: Tag, bits: u64) -> Cell {
        self.two(tag, [bits as u32, (bits >> 32) as u32])
    }

    #[inline]
    pub fn integer(&mut self, value: i64) -> Cell {
        let narrow = Cell::new(Tag::Integer, value as u32);
        if narrow.as_integer() == value {
            narrow
        } else {
            self.wide(Tag::WideInteger, value as u64)
        }
    }

    #[inline]
    pub fn real(&mut self, value: f64) -> Cell {
        self.wide(Tag::Real, value.to_bits())
    }

    /// Some exporters write every zero and one at length. Whole numbers need no words.
    #[inline]
    pub fn brief_real(&mut self, real: f64) -> Cell {
        let digits = real.abs() as u32;
        let whole =
            Decimal { negative: real.is_sign_negative(), digits: digits.into(), decimals: 0 };
        let short = Cell::decimal(whole).filter(|_| f64::from(digits) == real.abs());
        short.unwrap_or_else(|| self.real(real))
    }

    #[inline]
    pub fn id(&mut self, id: u64) -> Cell {
        if id < 1 << PAYLOAD_BITS {
            Cell::new(Tag::Id, id as u32)
        } else {
            self.wide(Tag::WideId, id)
        }
    }

    /// Stores UTF-8 under one of the tags that point at text.
    #[inline]
    pub fn text(&mut self, tag: Tag, utf8: &[u8]) -> Cell {
        if utf8.is_empty() {
            return Cell::new(tag, 0);
        }
        let cell = self.here(tag);
        self.0.push(utf8.len() as u32);
        let (whole, rest) = utf8.as_chunks::<4>();
        self.0.extend(whole.iter().copied().map(u32::from_ne_bytes));
        if !rest.is_empty() {
            let byte = |position| rest.get(position).copied().unwrap_or(0);
            self.0.push(u32::from_ne_bytes([byte(0), byte(1), byte(2), 0]));
        }
        cell
    }

    /// [`text`](Self::text) for the first `len` bytes. A short text is copied with the bytes after
    /// it, which spares a loop.
    #[inline(always)]
    pub fn text_within(&mut self, tag: Tag, bytes: &[u8], len: usize) -> Cell {
        let Some(&block) = bytes.first_chunk::<32>().filter(|_| len <= 32) else {
            return self.text(tag, &bytes[..len]);
        };
        let (cell, start) = (self.here(tag), self.0.len());
        self.0.push(len as u32);
        self.0.extend_from_slice(&bytemuck::cast::<_, [u32; 8]>(block));
        self.0.truncate(start + 1 + len.div_ceil(4));
        cell
    }

    /// The commonest lengths take no call and no loop.
    #[inline(always)]
    pub fn list(&mut self, cells: &[u32]) -> Cell {
        let (cell, start, len) = (self.here(Tag::List), self.0.len(), cells.len());
        match len {
            0 => return Cell::EMPTY_LIST,
            1..=4 => {
                let at = |index: usize| cells[index.min(len - 1)];
                self.0.extend_from_slice(&[len as u32, at(0), at(1), at(2), at(3)]);
                self.0.truncate(start + 1 + len);
            }
            _ => {
                self.0.push(len as u32);
                self.0.extend_from_slice(cells);
            }
        }
        cell
    }

    #[inline]
    pub fn typed(&mut self, name: Cell, value: Cell) -> Cell {
        self.two(Tag::Typed, [name.0, value.0])
    }
}
