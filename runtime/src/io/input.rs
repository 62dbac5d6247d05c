//! Where a model's bytes come from, and how their format is told.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;

use super::Format;
use crate::reading::{ReadOptions, Source};
use crate::{Header, Model, Result, Schema, part21};

/// A file or bytes to read a model from. The content tells the format, not the name.
///
/// An archive is unpacked once, however often it is read.
#[derive(Debug)]
pub struct Input<'a> {
    source: Source<'a>,
    name: Option<String>,
    /// What an archive holds, once it has been unpacked.
    content: OnceLock<Option<Source<'static>>>,
}

/// How many bytes are looked at to tell the format.
const SNIFFED: u64 = 4096;

impl<'a> Input<'a> {
    /// Opens a file. A pipe is read to its end.
    ///
    /// # Errors
    ///
    /// The file cannot be opened.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let open = || -> Result<Self> {
            let file = File::open(path)?;
            match file.metadata()? {
                about if about.is_file() => Ok(Self::of(Source::File { file, len: about.len() })),
                _ => Self::from_reader(file),
            }
        };
        Ok(open().map_err(|error| error.in_file(path))?.named(path.display().to_string()))
    }

    /// Borrows bytes or text.
    pub fn from_bytes(bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self::of(Source::Memory(Cow::Borrowed(bytes.as_ref())))
    }

    /// Reads a stream, such as standard input, to its end.
    ///
    /// # Errors
    ///
    /// The stream fails.
    pub fn from_reader(mut reader: impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes)?;
        Ok(Self::of(Source::Memory(Cow::Owned(bytes))))
    }

    fn of(source: Source<'a>) -> Self {
        Self { source, name: None, content: OnceLock::new() }
    }

    /// Sets the name that findings give as their file.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Reads only the header, to learn which schema the data needs. It is not checked.
    ///
    /// # Errors
    ///
    /// The input cannot be read, unpacked or decoded.
    pub fn header(&self, options: &ReadOptions) -> Result<Header> {
        self.unpacked(options, |source, format, options| match format {
            Format::Part21 => part21::read_header(source, options),
            #[cfg(feature = "xml")]
            Format::Xml => crate::ceb::read_header(&source.whole()?, options),
            #[cfg(feature = "json")]
            Format::Json => crate::json::read_header(&source.whole()?, options),
            #[cfg(not(all(feature = "xml", feature = "json")))]
            other => Err(other.left_out()),
        })
    }

    /// Calls `read` on the content, taken out of any archive.
    fn unpacked<T>(
        &self,
        options: &ReadOptions,
        read: impl FnOnce(&Source<'_>, Format, &ReadOptions) -> Result<T>,
    ) -> Result<T> {
        let options = &ReadOptions { name: self.name.clone(), ..options.clone() };
        let run = || {
            let is_allowed = |content: &Source<'_>| content.len() <= options.limits.unpacked_bytes;
            let content = match self.content.get().filter(|it| it.as_ref().is_none_or(is_allowed)) {
                Some(content) => content,
                None => {
                    let unpacked = unpack(&self.source, options)?;
                    self.content.get_or_init(|| unpacked)
                }
            };
            let source = content.as_ref().unwrap_or(&self.source);
            read(source, format_of(&source.start(SNIFFED)?), options)
        };
        run().map_err(|error| match &self.name {
            Some(name) => error.in_file(Path::new(name)),
            None => error,
        })
    }
}

#[cfg(feature = "archive")]
use super::archive::unpack;

#[cfg(not(feature = "archive"))]
fn unpack(source: &Source<'_>, _: &ReadOptions) -> Result<Option<Source<'static>>> {
    match source.start(4)?[..] {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4] => Err(super::needs_feature("archive")),
        _ => Ok(None),
    }
}

/// Tells the format by the first mark, passing over white space, byte-order marks and the zeros
/// of UTF-16.
fn format_of(start: &[u8]) -> Format {
    match start.iter().find(|byte| byte.is_ascii_graphic()) {
        Some(b'<') => Format::Xml,
        Some(b'{') => Format::Json,
        _ => Format::Part21,
    }
}

impl Model {
    /// Reads a file in any format, with the default options.
    ///
    /// # Errors
    ///
    /// The file cannot be read, or is damaged: [`Error::Rejected`](crate::Error::Rejected) lists
    /// every damaged place.
    pub fn open(schema: &Schema, path: impl AsRef<Path>) -> Result<Self> {
        Self::read(schema, &Input::open(path)?, &ReadOptions::new())
    }

    /// Reads bytes or text in any format, with the default options.
    ///
    /// # Errors
    ///
    /// As [`open`](Self::open).
    pub fn from_bytes(schema: &Schema, bytes: impl AsRef<[u8]>) -> Result<Self> {
        Self::read(schema, &Input::from_bytes(&bytes), &ReadOptions::new())
    }

    /// Reads an input in any format. Every value is decoded and every reference resolved when this
    /// returns, and [`findings`](Self::findings) has the warnings.
    ///
    /// # Errors
    ///
    /// As [`open`](Self::open).
    pub fn read(schema: &Schema, input: &Input<'_>, options: &ReadOptions) -> Result<Self> {
        input.unpacked(options, |source, format, options| match format {
            Format::Part21 => part21::read(schema, source, options),
            #[cfg(feature = "xml")]
            Format::Xml => crate::ceb::read_model(schema, &source.whole()?, options),
            #[cfg(feature = "json")]
            Format::Json => crate::json::read_model(schema, &source.whole()?, options),
            #[cfg(not(all(feature = "xml", feature = "json")))]
            other => Err(other.left_out()),
        })
    }
}
