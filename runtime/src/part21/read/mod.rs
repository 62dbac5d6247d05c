//! Reads Part 21 straight into flat storage.
//!
//! The text is cut into blocks at guessed record boundaries. Threads parse the blocks, and
//! [`assembly`] takes them in order. A guess that lay inside a string or a comment leaves the block
//! before it unfinished, and that stretch is parsed again. The cuts do not depend on the number of
//! threads, so neither does the result.

mod assembly;
mod block;
mod cursor;
mod cut;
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
use crate::schema::Shapes;
use crate::{Error, Header, Model, Progress, ReadOptions, Result, Schema, parallel};
use assembly::Assembly;
use block::{Block, Context, Parser};
use cut::Cutter;
use encoding::{Guess, Sample, Text, Trust};

/// Small enough that a block and its cells stay in a core's cache.
const BLOCK_BYTES: usize = 512 << 10;

pub(crate) fn read(schema: &Schema, source: &Source<'_>, options: &ReadOptions) -> Result<Model> {
    let text = Text::of(source, options)?;
    let reading = Reading { schema, text: &text, options };
    let mut assembly = reading.assemble(text.encoding, text.trust)?;
    let mut guess = None;
    if assembly.sample.refutes(text.trust) {
        let sample = reading.sample(std::mem::take(&mut assembly.sample))?;
        drop(assembly);
        let Guess { encoding } = *guess.insert(Guess::from_sample(&sample));
        assembly = reading.assemble(encoding, Trust::Certain)?;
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
        let assembly =
            Reading { schema, text: &text, options }.assemble(text.encoding, Trust::Certain)?;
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

/// Why parsing ends before the text does.
enum Halt {
    Failed(Error),
    WrongEncoding,
}

impl<'a> Reading<'a, '_> {
    /// Parses the text, or as much of it as shows that an encoding on trial is wrong.
    fn assemble(&self, encoding: &'static Encoding, trust: Trust) -> Result<Assembly<'a>> {
        let (source, loader) = (self.text.source(), Loader::new(self.schema, self.options));
        let shapes = loader.shapes.clone();
        let (context, mut assembly) = (self.context(&shapes, encoding), Assembly::new(loader));
        let mut resume: Option<Resume> = None;
        let ended = self.each_block(&context, Parser::parse, |block| {
            let mut block: Block = block.map_err(Halt::Failed)?;
            if let Some(Resume { start, tried }) = resume {
                // Doubling keeps the work linear when a comment runs on for many blocks.
                if block.end - start < 2 * tried && block.end < source.len() {
                    return Ok(());
                }
                let mut buffer = Vec::new();
                let text = source.range(start, block.end, &mut buffer).map_err(Halt::Failed)?;
                block = Parser::new(&context).parse(text, start);
            }
            resume = block.unfinished.map(|start| Resume { start, tried: block.end - start });
            if let Some(report) = &self.options.progress {
                report(Progress { done: block.end, total: source.len() });
            }
            assembly.take(block);
            if assembly.sample.refutes(trust) { Err(Halt::WrongEncoding) } else { Ok(()) }
        });
        match ended {
            Ok(()) | Err(Halt::WrongEncoding) => Ok(assembly),
            Err(Halt::Failed(error)) => Err(error),
        }
    }

    /// The evidence of the whole text's encoding. `first` stands in if damage hides it all.
    fn sample(&self, first: Sample) -> Result<Sample> {
        let (shapes, mut all) = (Shapes::default(), Sample::default());
        self.each_block(
            &self.context(&shapes, self.text.encoding),
            |parser, text, _| parser.sample(text),
            |sample| sample.map(|sample| all.merge(&sample)),
        )?;
        Ok(if all.refutes(Trust::OnTrial) { all } else { first })
    }

    fn context<'c>(&'c self, shapes: &'c Shapes, encoding: &'static Encoding) -> Context<'c> {
        let Self { schema, text, options } = *self;
        Context { empty: Model::new(schema), shapes, options, encoding, source: text.source() }
    }

    /// Works on the blocks on all threads, and takes the results in order.
    fn each_block<'c, T: Send, E>(
        &self,
        context: &'c Context<'c>,
        work: impl Fn(&mut Parser<'c>, &[u8], u64) -> T + Sync,
        mut take: impl FnMut(Result<T>) -> Result<(), E>,
    ) -> Result<(), E> {
        let size = self.options.block_bytes.map_or(BLOCK_BYTES, NonZero::get);
        let cutter = Cutter { source: context.source, start: self.text.start, size };
        parallel::in_order(
            parallel::thread_count(self.options.threads),
            cutter.places(),
            || (Parser::new(context), Vec::new()),
            |(parser, buffer), near| {
                cutter.with_block(near, buffer, |text, start| work(parser, text, start))
            },
            |found| found.transpose().map_or(Ok(()), &mut take),
        )
    }
}
