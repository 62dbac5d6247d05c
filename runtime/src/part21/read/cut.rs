//! Cuts the text into blocks where a record seems to end.

use super::recovery::begins_record;
use crate::Result;
use crate::reading::Source;

/// How far past a semicolon a cut looks. Two threads must agree on a cut whatever each has read.
const LOOK_AHEAD: usize = 128;

/// What is read beyond a block's size in the hope of holding its end.
const SLACK: usize = 8 << 10;

/// Finds blocks of about one size in a source.
#[derive(Clone, Copy)]
pub(super) struct Cutter<'a> {
    pub source: &'a Source<'a>,
    /// Where the first block begins.
    pub start: u64,
    pub size: usize,
}

impl Cutter<'_> {
    /// A position near each block.
    pub fn places(self) -> impl Iterator<Item = u64> {
        (self.start..self.source.len()).step_by(self.size)
    }

    /// Hands over the text from the first cut within `size` bytes of `near` to the first cut beyond
    /// them, and its position. If there is no cut within, those bytes belong to an earlier block.
    pub fn with_block<T>(
        self,
        near: u64,
        buffer: &mut Vec<u8>,
        take: impl FnOnce(&[u8], u64) -> T,
    ) -> Result<Option<T>> {
        let Self { source, size, .. } = self;
        let text = source.range(near, near + (size + SLACK + LOOK_AHEAD) as u64, buffer)?;
        let Some(first) = (if near == self.start { Some(0) } else { first_in(text, 0, size) })
        else {
            return Ok(None);
        };
        let start = near + first as u64;
        if let Some(end) = first_in(text, size, size + SLACK) {
            return Ok(Some(take(&text[first..end], start)));
        }
        let end = self.first_from(near + (size + SLACK) as u64, buffer)?;
        Ok(Some(take(source.range(start, end, &mut Vec::new())?, start)))
    }

    /// The first cut from a position on, or the end of the source.
    fn first_from(self, position: u64, buffer: &mut Vec<u8>) -> Result<u64> {
        let Self { source, size, .. } = self;
        for window in (position..source.len()).step_by(size) {
            let text = source.range(window, window + (size + LOOK_AHEAD) as u64, buffer)?;
            if let Some(cut) = first_in(text, 0, size) {
                return Ok(window + cut as u64);
            }
        }
        Ok(source.len())
    }
}

/// The position after the first semicolon in `text[from..to]` that seems to end a record.
fn first_in(text: &[u8], from: usize, to: usize) -> Option<usize> {
    let semicolons = memchr::memchr_iter(b';', text.get(from..to.min(text.len()))?);
    semicolons.map(|it| from + it + 1).find(|&cut| is_cut(text, cut))
}

/// The last such position up to `to`.
pub(super) fn last_before(text: &[u8], to: usize) -> Option<usize> {
    memchr::memrchr_iter(b';', &text[..to]).map(|it| it + 1).find(|&cut| is_cut(text, cut))
}

fn is_cut(text: &[u8], position: usize) -> bool {
    let next = text[position..(position + LOOK_AHEAD).min(text.len())].trim_ascii_start();
    begins_record(next) || next.starts_with(b"/*")
}
