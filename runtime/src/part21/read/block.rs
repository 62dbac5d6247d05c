//! Cuts a block out of the text and parses its statements.

use encoding_rs::Encoding;
use express_dictionary::EntityId;
use foldhash::HashMap;

use super::cursor::{Cursor, Spot};
use super::encoding::Sample;
use super::fault::{Damage, Parsed, Quirk, TOKEN_LIMIT};
use super::record::Combination;
use super::recovery;
use super::spellings::Spellings;
use super::statement::Statement;
use crate::reading::Source;
use crate::schema::Shapes;
use crate::schema::shape::ShapeId;
use crate::store::{Cell, Record, Words};
use crate::{Model, ReadOptions, Result};

/// What the threads of one reading share.
pub(super) struct Context<'a> {
    /// A model with nothing but the schema, through which header values are decoded.
    pub empty: Model,
    pub shapes: &'a Shapes,
    pub options: &'a ReadOptions,
    pub encoding: &'static Encoding,
    pub source: &'a Source<'a>,
}

/// What one block holds. Its lines count from its own start.
pub(super) struct Block {
    /// The position in the source after it.
    pub end: u64,
    /// Where in the source the statement begins that ran past its end.
    pub unfinished: Option<u64>,
    /// The place after the last statement that it finished.
    pub stop: Spot,
    pub records: Vec<Record>,
    pub words: Box<[u32]>,
    pub events: Vec<Event>,
    pub sample: Sample,
}

/// Anything in a block that is not an instance.
pub(super) struct Event {
    pub spot: Spot,
    /// How many of the block's records come before it.
    pub after: usize,
    pub what: Happening,
}

pub(super) enum Happening {
    Statement(Statement),
    Quirk(Quirk),
    Damage(Box<Damage>),
}

/// One thread's parser. Its buffers and caches last from block to block.
pub(super) struct Parser<'a> {
    pub context: &'a Context<'a>,
    pub words: Words,
    /// The cells of the lists that are open.
    pub stack: Vec<u32>,
    pub records: Vec<Record>,
    pub events: Vec<Event>,
    pub sample: Sample,
    pub shapes: Spellings<ShapeId, b'('>,
    pub entities: Spellings<EntityId, b'('>,
    pub types: Spellings<Cell, b'('>,
    pub items: Spellings<Cell, b'.'>,
    /// The shapes of complex instances whose parts are in order.
    pub combinations: HashMap<Combination, ShapeId>,
    /// The habits reported in this block.
    habits: Vec<Quirk>,
    /// The id of the record being parsed.
    pub instance: Option<u64>,
}

/// How far past a semicolon a cut looks. Two threads must agree on a cut whatever each has read.
const LOOK_AHEAD: usize = 128;

/// The position after the first semicolon in `text[from..to]` that seems to end a record.
fn first_cut(text: &[u8], from: usize, to: usize) -> Option<usize> {
    let after =
        memchr::memchr_iter(b';', text.get(from..to.min(text.len()))?).map(|it| from + it + 1);
    after.into_iter().find(|&cut| {
        let next = text[cut..(cut + LOOK_AHEAD).min(text.len())].trim_ascii_start();
        recovery::begins_record(next) || next.starts_with(b"/*")
    })
}

impl<'a> Parser<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self {
            context,
            words: Words::default(),
            stack: Vec::new(),
            records: Vec::new(),
            events: Vec::new(),
            sample: Sample::default(),
            shapes: Spellings::default(),
            entities: Spellings::default(),
            combinations: HashMap::default(),
            types: Spellings::default(),
            items: Spellings::default(),
            habits: Vec::new(),
            instance: None,
        }
    }

    /// Parses from the first cut within `size` bytes of `near` to the first cut beyond them. If
    /// there is no cut within, those bytes belong to an earlier block.
    pub fn block_near(
        &mut self,
        near: u64,
        is_first: bool,
        size: u64,
        buffer: &mut Vec<u8>,
    ) -> Result<Option<Block>> {
        const SLACK: usize = 8 << 10;
        let (source, size) = (self.context.source, size as usize);
        let text = source.range(near, near + (size + SLACK + LOOK_AHEAD) as u64, buffer)?;
        let Some(start) = (if is_first { Some(0) } else { first_cut(text, 0, size) }) else {
            return Ok(None);
        };
        if let Some(end) = first_cut(text, size, size + SLACK) {
            return Ok(Some(self.parse(&text[start..end], near + start as u64)));
        }
        let mut window = near + (size + SLACK) as u64;
        while window < source.len() {
            let text = source.range(window, window + (size + LOOK_AHEAD) as u64, buffer)?;
            if let Some(cut) = first_cut(text, 0, size) {
                return self.block_at(near + start as u64, window + cut as u64).map(Some);
            }
            window += size as u64;
        }
        self.block_at(near + start as u64, source.len()).map(Some)
    }

    pub fn block_at(&mut self, start: u64, end: u64) -> Result<Block> {
        Ok(self.parse(self.context.source.range(start, end, &mut Vec::new())?, start))
    }

    fn parse(&mut self, text: &[u8], start: u64) -> Block {
        let end = start + text.len() as u64;
        let is_last = end == self.context.source.len();
        let mut cursor = Cursor::new(text);
        let mut unfinished = None;
        while !cursor.is_at_end() {
            self.plain_records(&mut cursor);
            let (before, words, events) = (cursor, self.words.len(), self.events.len());
            let Err(damage) = self.statement(&mut cursor) else { continue };
            self.forget(words, events);
            let ran_out = cursor.is_at_end();
            let mut damage = recovery::recover(before, &mut cursor, damage);
            if (ran_out || cursor.is_at_end()) && !is_last {
                unfinished = Some(start + before.position as u64);
                cursor = before;
                break;
            }
            damage.instance = self.instance;
            self.note(damage.spot, Happening::Damage(damage));
        }
        self.habits.clear();
        let capacity = self.records.len() + self.records.len() / 4;
        Block {
            end,
            unfinished,
            stop: cursor.spot(),
            records: std::mem::replace(&mut self.records, Vec::with_capacity(capacity)),
            words: self.words.take(),
            events: std::mem::take(&mut self.events),
            sample: std::mem::take(&mut self.sample),
        }
    }

    /// Drops what a statement that failed has added to this many words and events.
    pub fn forget(&mut self, words: usize, events: usize) {
        self.stack.clear();
        self.words.truncate(words);
        for event in self.events.drain(events..) {
            if let Happening::Quirk(quirk) = event.what {
                self.habits.retain(|&habit| habit != quirk);
            }
        }
    }

    pub fn note(&mut self, spot: Spot, what: Happening) {
        self.events.push(Event { spot, after: self.records.len(), what });
    }

    #[cold]
    pub fn quirk(&mut self, spot: Spot, quirk: Quirk) {
        if quirk.is_habit() {
            if self.habits.contains(&quirk) {
                return;
            }
            self.habits.push(quirk);
        }
        self.note(spot, Happening::Quirk(quirk));
    }

    /// Checks the length of the token that runs from `start` to the cursor.
    pub fn check_length(&self, start: Spot, cursor: &Cursor<'_>) -> Parsed<()> {
        let limit = self.context.options.limits.token_bytes;
        if cursor.position - start.position > limit {
            return Damage::at(
                start,
                TOKEN_LIMIT,
                format!("this token is longer than the limit of {limit} bytes"),
            );
        }
        Ok(())
    }
}
