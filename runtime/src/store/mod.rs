//! Flat storage: a table of records, whose values are 32-bit cells in large segments.

mod cell;
mod decimal;
mod handle;
mod ids;
mod words;

use express_dictionary::Id;

use crate::schema::shape::ShapeId;
pub(crate) use cell::{Cell, CellSet, Tag};
pub(crate) use decimal::Decimal;
pub use handle::Handle;
pub(crate) use handle::Owner;
pub(crate) use ids::{IdGatherer, IdMap};
pub(crate) use words::Words;

/// No stored value nests deeper than this, so code may recurse on one.
pub(crate) const MAX_DEPTH: usize = 256;

/// The instances of a model.
#[derive(Default)]
pub(crate) struct Store {
    /// In file order, then in order of creation. A removed record keeps its place.
    pub records: Vec<Record>,
    /// The values. A segment from reading is shared by many records; an edit makes a private one.
    pub segments: Vec<Box<[u32]>>,
    /// Segments from this one on are private.
    pub shared_segments: usize,
    free_segments: Vec<u32>,
    pub ids: IdMap,
    /// How many records are not removed.
    pub live: usize,
    /// The greatest id that an instance or a reference has had.
    pub greatest_id: u64,
    /// Whether any instance has held a resource, value name or constant name of edition 3.
    pub has_external_names: bool,
}

/// The position of a record. It is never reused, which is how a stale handle is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Index(pub u32);

impl Index {
    /// The most records that a model holds. Indexes from here on are of derived instances.
    pub const STORED: u32 = 1 << 27;

    #[inline]
    pub fn get(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_stored(self) -> bool {
        self.0 < Self::STORED
    }
}

/// One instance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    pub id: u64,
    pub shape: ShapeId,
    /// The line on which it began, or 0.
    pub line: u32,
    pub segment: u32,
    /// The list of its values.
    pub root: Cell,
}

impl Record {
    #[inline]
    pub fn is_live(&self) -> bool {
        self.root != Cell::UNSET
    }

    pub fn removed(self) -> Self {
        Self { root: Cell::UNSET, shape: ShapeId::new(0), ..self }
    }
}

impl Store {
    /// Adds a segment for one record.
    pub fn add_private(&mut self, words: Box<[u32]>) -> u32 {
        let Some(free) = self.free_segments.pop() else {
            self.segments.push(words);
            return self.segments.len() as u32 - 1;
        };
        self.segments[free as usize] = words;
        free
    }

    /// Frees the values of a record that is no longer in the table, if they were its own.
    pub fn release(&mut self, record: Record) {
        if record.is_live() && record.segment as usize >= self.shared_segments {
            self.segments[record.segment as usize] = Box::default();
            self.free_segments.push(record.segment);
        }
    }
}
