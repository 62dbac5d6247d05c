//! The bytes of a file, or bytes in memory.

use std::borrow::Cow;
use std::fs::File;
use std::io;

use crate::{Error, Result};

/// Bytes that several threads can read at once, each where it likes.
#[derive(Debug)]
pub(crate) enum Source<'a> {
    Memory(Cow<'a, [u8]>),
    /// A file is read in blocks, so it is never in memory as a whole.
    File {
        file: File,
        len: u64,
    },
}

impl Source<'_> {
    pub fn len(&self) -> u64 {
        match self {
            Self::Memory(bytes) => bytes.len() as u64,
            Self::File { len, .. } => *len,
        }
    }

    /// The bytes from `start` up to `end` or the source's end. `buffer` is for a file's.
    pub fn range<'s>(&'s self, start: u64, end: u64, buffer: &'s mut Vec<u8>) -> Result<&'s [u8]> {
        let end = end.min(self.len());
        let start = start.min(end);
        let file = match self {
            Self::Memory(bytes) => return Ok(&bytes[start as usize..end as usize]),
            Self::File { file, .. } => file,
        };
        let len = usize::try_from(end - start)
            .map_err(|_| Error::Limit("the file does not fit in memory".into()))?;
        if buffer.len() < len {
            // Freed first, and not copied: one huge instance makes this buffer huge.
            *buffer = Vec::new();
            *buffer = vec![0; len];
        }
        read_exact_at(file, &mut buffer[..len], start)?;
        Ok(&buffer[..len])
    }

    /// At most the first `len` bytes.
    pub fn start(&self, len: u64) -> Result<Cow<'_, [u8]>> {
        if let Self::Memory(bytes) = self {
            return Ok(Cow::Borrowed(&bytes[..len.min(self.len()) as usize]));
        }
        let mut buffer = Vec::new();
        self.range(0, len, &mut buffer)?;
        Ok(Cow::Owned(buffer))
    }

    pub fn whole(&self) -> Result<Cow<'_, [u8]>> {
        self.start(u64::MAX)
    }
}

#[cfg(unix)]
fn read_exact_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(not(unix))]
fn read_exact_at(mut file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    static CURSOR: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _held = CURSOR.lock();
    io::Seek::seek(&mut file, io::SeekFrom::Start(offset))?;
    file.read_exact(buffer)
}
