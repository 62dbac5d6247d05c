//! The 32-bit cell that stands for each value.

use express_dictionary::{Id, NameId, TypeId};

use super::{Decimal, Index};
use crate::Logical;

/// A four-bit [`Tag`] under a 28-bit payload: the value itself, or an offset into its segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cell(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tag {
    /// `$` or `*`
    Absent,
    /// The payload is a record's index.
    Instance,
    /// The payload is an id that has not been resolved.
    Id,
    /// The payload is a signed integer.
    Integer,
    /// The payload is 23 bits of digits, four bits that count the decimals, and a sign.
    Decimal,
    Logical,
    /// The payload is the item's [`NameId`].
    Item,
    /// Points at two words, the bits of an `f64`.
    Real,
    /// Points at a length in bytes, then UTF-8. Offset 0 is the empty string.
    String,
    /// Points at a count, then cells. Offset 0 is the empty list.
    List,
    /// Points at two cells: the type, as an `Integer` id or a `String` name, and the value.
    Typed,
    /// Points at two words.
    WideInteger,
    /// Points at two words: an id that has not been resolved.
    WideId,
    /// Points at an item's name that the dictionary lacks, stored as a string is.
    UnknownItem,
    /// Points at a binary's digits as Part 21 has them, stored as a string is.
    Binary,
    /// Points at a token that is kept as it was written, stored as a string is.
    Token,
}

pub(super) const PAYLOAD_BITS: u32 = 28;

impl Cell {
    pub const UNSET: Self = Self::new(Tag::Absent, 0);
    pub const DERIVED: Self = Self::new(Tag::Absent, 1);
    pub const EMPTY_STRING: Self = Self::new(Tag::String, 0);
    pub const EMPTY_LIST: Self = Self::new(Tag::List, 0);

    #[inline]
    pub(super) const fn new(tag: Tag, payload: u32) -> Self {
        Self(payload << 4 | tag as u32)
    }

    #[inline]
    pub fn tag(self) -> Tag {
        match self.0 & 15 {
            0 => Tag::Absent,
            1 => Tag::Instance,
            2 => Tag::Id,
            3 => Tag::Integer,
            4 => Tag::Decimal,
            5 => Tag::Logical,
            6 => Tag::Item,
            7 => Tag::Real,
            8 => Tag::String,
            9 => Tag::List,
            10 => Tag::Typed,
            11 => Tag::WideInteger,
            12 => Tag::WideId,
            13 => Tag::UnknownItem,
            14 => Tag::Binary,
            _ => Tag::Token,
        }
    }

    #[inline]
    pub fn payload(self) -> u32 {
        self.0 >> 4
    }

    #[inline]
    pub fn offset(self) -> usize {
        self.payload() as usize
    }

    #[inline]
    pub fn instance(index: Index) -> Self {
        Self::new(Tag::Instance, index.0)
    }

    #[inline]
    pub fn logical(value: Logical) -> Self {
        Self::new(Tag::Logical, value as u32)
    }

    #[inline]
    pub fn item(name: NameId) -> Self {
        Self::new(Tag::Item, name.index() as u32)
    }

    #[inline]
    pub fn type_id(defined: TypeId) -> Self {
        Self::new(Tag::Integer, defined.index() as u32)
    }

    /// The cell for a decimal that is short enough to need no words.
    #[inline]
    pub fn decimal(Decimal { negative, digits, decimals }: Decimal) -> Option<Self> {
        (digits < 1 << 23 && decimals < 16).then(|| {
            Self::new(Tag::Decimal, (digits as u32) << 5 | decimals << 1 | u32::from(negative))
        })
    }

    #[inline]
    pub fn as_decimal(self) -> Decimal {
        let payload = self.payload();
        Decimal {
            negative: payload & 1 == 1,
            digits: u64::from(payload >> 5),
            decimals: payload >> 1 & 15,
        }
    }

    #[inline]
    pub fn as_integer(self) -> i64 {
        i64::from(self.0.cast_signed() >> 4)
    }

    #[inline]
    pub fn as_logical(self) -> Logical {
        match self.payload() {
            0 => Logical::False,
            1 => Logical::Unknown,
            _ => Logical::True,
        }
    }

    #[inline]
    pub fn wide(self, words: &[u32]) -> u64 {
        let pair = &words[self.offset()..self.offset() + 2];
        u64::from(pair[0]) | u64::from(pair[1]) << 32
    }

    #[inline]
    pub fn bytes(self, words: &[u32]) -> &[u8] {
        &bytemuck::cast_slice(&words[self.offset() + 1..])[..words[self.offset()] as usize]
    }

    #[inline]
    pub fn text(self, words: &[u32]) -> &str {
        std::str::from_utf8(self.bytes(words)).expect("only UTF-8 is stored")
    }

    /// The positions of a list's cells.
    #[inline]
    pub fn span(self, words: &[u32]) -> std::ops::Range<usize> {
        let first = self.offset() + 1;
        first..first + words[self.offset()] as usize
    }

    /// The type and the value of a typed cell.
    #[inline]
    pub fn pair(self, words: &[u32]) -> (Cell, Cell) {
        (Cell(words[self.offset()]), Cell(words[self.offset() + 1]))
    }
}

/// A set of cells that goes by their lowest six bits, which hold a tag, and tell `$` from `*` and
/// the truth values from each other.
#[derive(Clone, Copy)]
pub(crate) struct CellSet(u64);

impl CellSet {
    pub const fn of(tag: Tag) -> Self {
        Self(0x0001_0001_0001_0001 << tag as u32)
    }

    /// Just `$`, `*` or one truth value.
    pub const fn only(cell: Cell) -> Self {
        Self(1 << cell.0)
    }

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline]
    pub fn contains(self, cell: Cell) -> bool {
        self.0 >> (cell.0 & 63) & 1 == 1
    }
}
