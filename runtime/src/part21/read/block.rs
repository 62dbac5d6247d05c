//! Parses the statements of one block.

use encoding_rs::Encoding;
use express_dictionary::EntityId;
use foldhash::HashMap;

use super::cursor::{Cursor, Spot};
use super::encoding::{Sample, SampleExtent};
use super::fault::{Damage, Parsed, Quirk, TOKEN_LIMIT};
use super::record::Combination;
use super::spellings::Spellings;
use super::statement::Statement;
use super::{cut, recovery};
use crate::reading::Source;
use crate::schema::Shapes;
use crate::schema::shape::ShapeId;
use crate::store::{Cell, Record, Words};
use crate::{Model, ReadOptions};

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

/// How much a parser held before a statement.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    words: usize,
    events: usize,
    sample: SampleExtent,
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

    /// Parses a block that begins at `start` in the source.
    pub fn parse(&mut self, text: &[u8], start: u64) -> Block {
        let end = start + text.len() as u64;
        let is_last = end == self.context.source.len();
        let mut cursor = Cursor::new(text);
        let mut unfinished = None;
        while !cursor.is_at_end() {
            self.plain_records(&mut cursor);
            let (before, mark) = (cursor, self.mark());
            let Err(damage) = self.statement(&mut cursor) else { continue };
            self.forget(mark);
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

    /// Parses only the statements that hold raw bytes, for their sample.
    pub fn sample(&mut self, mut text: &[u8]) -> Sample {
        let first_raw =
            |text: &[u8]| Some(Encoding::ascii_valid_up_to(text)).filter(|&it| it < text.len());
        while let Some(raw) = first_raw(text) {
            let start = cut::last_before(text, raw).unwrap_or(0);
            let mut cursor = Cursor::new(&text[start..]);
            while start + cursor.position <= raw {
                let mark = self.mark();
                if self.statement(&mut cursor).is_err() {
                    self.forget(mark);
                    break;
                }
            }
            text = text.get((start + cursor.position).max(raw + 1)..).unwrap_or_default();
        }
        self.words.truncate(1);
        self.records.clear();
        self.events.clear();
        std::mem::take(&mut self.sample)
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { words: self.words.len(), events: self.events.len(), sample: self.sample.extent() }
    }

    /// Drops what a statement that failed has added. Even its strings may have been none.
    pub fn forget(&mut self, mark: Mark) {
        self.stack.clear();
        self.words.truncate(mark.words);
        self.sample.truncate(mark.sample);
        for event in self.events.drain(mark.events..) {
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
