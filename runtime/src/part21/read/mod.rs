//! Reads Part 21 straight into flat storage.
//!
//! The text is cut into blocks at guessed record boundaries. Threads parse the blocks, and
//! [`assembly`] takes them in order. A guess that lay inside a string or a comment leaves the block
//! before it unfinished, and that stretch is parsed again. The cuts do not depend on the number of
//! threads, so neither does the result.

mod assembly;
mod block;
mod cursor;
mod encoding;
mod fault;
mod list;
mod number;
mod plain;
mod record;
mod recovery;
mod spellings;
mod statement;
mod string;
mod value;

use std::borrow::Cow;
use std::num::NonZero;

use encoding_rs::Encoding;

use crate::model::load::Loader;
use crate::reading::Source;
use crate::{Header, Model, Progress, ReadOptions, Result, Schema, parallel};
use assembly::Assembly;
use block::{Block, Context, Parser};
use encoding::{Guess, Text};

/// Small enough that a block and its cells stay in a core's cache.
const BLOCK_BYTES: usize = 512 << 10;

pub(crate) fn read(schema: &Schema, source: &Source<'_>, options: &ReadOptions) -> Result<Model> {
    let text = Text::of(source, options)?;
    let assemble = |encoding| Reading { schema, text: &text, options }.assemble(encoding);
    let mut assembly = assemble(text.encoding)?;
    let guess = if text.is_certain { None } else { Guess::from_sample(&assembly.sample) };
    if let Some(guess) = guess {
        drop(assembly);
        assembly = assemble(guess.encoding)?;
    }
    assembly.finish(&text, guess).finish()
}

/// Reads the header alone, as far as it is sound.
pub(crate) fn read_header(source: &Source<'_>, options: &ReadOptions) -> Result<Header> {
    let options = &ReadOptions { progress: None, ..options.clone() };
    let schema = &Schema::none();
    let mut len = 16 << 10;
    loop {
        let start = Source::Memory(Cow::Owned(source.start(len)?.into_owned()));
        let text = Text::of(&start, options)?;
        let assembly = Reading { schema, text: &text, options }.assemble(text.encoding)?;
        if assembly.is_past_header() || len >= source.len() {
            return Ok(assembly.loader.header);
        }
        len *= 16;
    }
}

struct Reading<'a, 't> {
    schema: &'a Schema,
    text: &'t Text<'t>,
    options: &'a ReadOptions,
}

/// Where a block stopped short, and how much text its second parse has been tried on.
struct Resume {
    start: u64,
    tried: u64,
}

impl<'a> Reading<'a, '_> {
    fn assemble(&self, encoding: &'static Encoding) -> Result<Assembly<'a>> {
        let Self { schema, text, options } = *self;
        let loader = Loader::new(schema, options);
        let (source, shapes) = (text.source(), loader.shapes.clone());
        let context =
            Context { empty: Model::new(schema), shapes: &shapes, options, encoding, source };
        let size = options.block_bytes.map_or(BLOCK_BYTES, NonZero::get) as u64;
        let mut assembly = Assembly::new(loader);
        let mut resume: Option<Resume> = None;
        parallel::in_order(
            parallel::thread_count(options.threads),
            (text.start..source.len()).step_by(size as usize),
            || (Parser::new(&context), Vec::new()),
            |(parser, buffer), start| parser.block_near(start, start == text.start, size, buffer),
            |block: Result<Option<Block>>| -> Result<()> {
                let Some(mut block) = block? else { return Ok(()) };
                if let Some(Resume { start, tried }) = resume {
                    // Doubling keeps the work linear when a comment runs on for many blocks.
                    if block.end - start < 2 * tried && block.end < source.len() {
                        return Ok(());
                    }
                    block = Parser::new(&context).block_at(start, block.end)?;
                }
                resume = block.unfinished.map(|start| Resume { start, tried: block.end - start });
                if let Some(report) = &options.progress {
                    report(Progress { done: block.end, total: source.len() });
                }
                assembly.take(block);
                Ok(())
            },
        )?;
        Ok(assembly)
    }
}
