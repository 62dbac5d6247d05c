//! The map from the ids in a file to the positions of records.

use foldhash::HashMap;

use super::Index;

/// A table for the ids that lie close together, and a sorted list for the rest. Both keep
/// neighbours together in memory, as a hash map would not, and most references are to neighbours.
#[derive(Default)]
pub(crate) struct IdMap {
    table: Vec<Entry>,
    far: FarIds,
    /// The ids that edits have added outside both.
    added: HashMap<u64, Entry>,
}

/// One more than an index, or 0.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u32);

impl Entry {
    #[inline]
    fn of(index: Index) -> Self {
        Self(index.0 + 1)
    }

    #[inline]
    fn index(self) -> Option<Index> {
        self.0.checked_sub(1).map(Index)
    }
}

impl IdMap {
    #[inline]
    pub fn get(&self, id: u64) -> Option<Index> {
        match self.table.get(position(id)) {
            Some(entry) => entry.index(),
            None => self.get_far(id),
        }
    }

    fn get_far(&self, id: u64) -> Option<Index> {
        match self.far.find(id) {
            Some(found) => self.far.sorted[found].1.index(),
            None => self.added.get(&id)?.index(),
        }
    }

    pub fn insert(&mut self, id: u64, index: Index) {
        match self.loaded_entry(id) {
            Some(entry) => *entry = Entry::of(index),
            None => _ = self.added.insert(id, Entry::of(index)),
        }
    }

    pub fn remove(&mut self, id: u64) {
        match self.loaded_entry(id) {
            Some(entry) => *entry = Entry::default(),
            None => _ = self.added.remove(&id),
        }
    }

    fn loaded_entry(&mut self, id: u64) -> Option<&mut Entry> {
        match self.far.find(id) {
            Some(found) => Some(&mut self.far.sorted[found].1),
            None => self.table.get_mut(position(id)),
        }
    }
}

#[inline]
fn position(id: u64) -> usize {
    usize::try_from(id).unwrap_or(usize::MAX)
}

/// Sorted ids, whose range is cut into equal buckets so that a search is short.
#[derive(Default)]
struct FarIds {
    sorted: Vec<(u64, Entry)>,
    /// The logarithm of a bucket's width.
    shift: u32,
    /// Where each bucket begins, and then where the last one ends.
    starts: Vec<u32>,
}

impl FarIds {
    fn new(sorted: Vec<(u64, Entry)>) -> Self {
        let (Some(&(least, _)), Some(&(greatest, _))) = (sorted.first(), sorted.last()) else {
            return Self::default();
        };
        let shift = ((greatest - least) / sorted.len() as u64).checked_ilog2().unwrap_or(0);
        let mut starts = Vec::new();
        for (start, (id, _)) in (0..).zip(&sorted) {
            starts.resize(position((id - least) >> shift) + 1, start);
        }
        starts.push(sorted.len() as u32);
        Self { sorted, shift, starts }
    }

    #[inline]
    fn find(&self, id: u64) -> Option<usize> {
        let bucket = position(id.checked_sub(self.sorted.first()?.0)? >> self.shift);
        let &[start, end] = self.starts.get(bucket..)?.first_chunk()?;
        let candidates = &self.sorted[start as usize..end as usize];
        Some(start as usize + candidates.binary_search_by_key(&id, |it| it.0).ok()?)
    }
}

/// Gathers the ids of records as they are read. The first record with an id keeps it.
#[derive(Default)]
pub(crate) struct IdGatherer {
    table: Vec<Entry>,
    far: Vec<(u64, Entry)>,
    repeats: Vec<Index>,
    pub greatest: u64,
}

/// How many table entries one record may pay for: about what a far id costs.
const SPREAD: u64 = 8;

/// The table grows by this many entries.
const PAGE: usize = 1024;

impl IdGatherer {
    /// Adds the next record.
    #[inline]
    pub fn add(&mut self, id: u64, index: Index) {
        self.greatest = self.greatest.max(id);
        if position(id) >= self.table.len() && id < SPREAD * (u64::from(index.0) + PAGE as u64) {
            self.table.resize((position(id) + 1).next_multiple_of(PAGE), Entry::default());
        }
        match self.table.get_mut(position(id)) {
            Some(entry @ Entry(0)) => *entry = Entry::of(index),
            Some(_) => self.repeats.push(index),
            None => self.far.push((id, Entry::of(index))),
        }
    }

    /// The map, and in order the records whose id an earlier one has.
    pub fn finish(self) -> (IdMap, Vec<Index>) {
        let Self { mut table, mut far, mut repeats, .. } = self;
        far.sort_unstable();
        far.dedup_by(|later, first| {
            repeats.extend(later.1.index().filter(|_| later.0 == first.0));
            later.0 == first.0
        });
        // These came before the table reached them, and so before any that it holds.
        let reached = far.partition_point(|&(id, _)| position(id) < table.len());
        for (id, entry) in far.drain(..reached) {
            repeats.extend(std::mem::replace(&mut table[position(id)], entry).index());
        }
        far.shrink_to_fit();
        repeats.sort_unstable();
        (IdMap { table, far: FarIds::new(far), added: HashMap::default() }, repeats)
    }
}
