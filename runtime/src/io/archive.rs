//! `.stpZ` and `.ifczip`: one file in gzip or in a zip archive.

use std::borrow::Cow;
use std::io::{self, BufWriter, Cursor, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::reading::{ReadOptions, Source};
use crate::{Code, Error, Finding, FindingKind, Model, Result};

const BAD_ARCHIVE: Code = Code::new("bad-archive");
const UNPACKED_LIMIT: Code = Code::new("unpacked-limit");

/// Content up to this size is unpacked to memory, and larger content to a temporary file. So an
/// archive that unpacks past the limit costs no more memory than this.
const IN_MEMORY: u64 = 32 << 20;

/// The endings of the members that a zip archive is searched for, best first.
const DATA_ENDINGS: [&str; 9] =
    ["iso-10303.p21", ".ifc", ".stp", ".step", ".p21", ".spf", ".ifcxml", ".xml", ".json"];

/// The content of an archive, or `None` if the source is not one.
pub(super) fn unpack(
    source: &Source<'_>,
    options: &ReadOptions,
) -> Result<Option<Source<'static>>> {
    match source.start(4)?[..] {
        [0x1f, 0x8b, ..] => spool(MultiGzDecoder::new(&*source.whole()?), options).map(Some),
        [b'P', b'K', 3, 4] | [b'P', b'K', 5, 6] => {
            let broken = |error| {
                refusal(BAD_ARCHIVE, format!("the zip archive is damaged: {error}"), options)
            };
            let mut archive = ZipArchive::new(Cursor::new(source.whole()?)).map_err(broken)?;
            let name = member(archive.file_names().collect())
                .map_err(|why| refusal(BAD_ARCHIVE, why, options))?;
            let member = archive.by_name(&name).map_err(broken)?;
            if member.size() > options.limits.unpacked_bytes {
                return Err(too_large(options));
            }
            spool(member, options).map(Some)
        }
        _ => Ok(None),
    }
}

/// Chooses the member that holds the model.
fn member(mut names: Vec<&str>) -> Result<String, String> {
    names.retain(|name| !name.ends_with('/') && !name.starts_with("__MACOSX/"));
    let with_ending = |ending| {
        names.iter().copied().filter(|it| it.to_ascii_lowercase().ends_with(ending)).collect()
    };
    let best = DATA_ENDINGS.into_iter().map(with_ending).find(|found: &Vec<_>| !found.is_empty());
    match best.unwrap_or(names)[..] {
        [only] => Ok(only.to_owned()),
        [] => Err("the zip archive is empty".into()),
        ref several => Err(format!(
            "the zip archive holds several files; unpack one of {}",
            several.join(", ")
        )),
    }
}

fn spool(content: impl Read, options: &ReadOptions) -> Result<Source<'static>> {
    let limit = options.limits.unpacked_bytes;
    let mut content = content.take(limit.saturating_add(1));
    let mut next = |buffer: &mut Vec<u8>| {
        buffer.clear();
        let broken =
            |error| refusal(BAD_ARCHIVE, format!("the archive is damaged: {error}"), options);
        content.by_ref().take(IN_MEMORY).read_to_end(buffer).map(|len| len as u64).map_err(broken)
    };
    let mut buffer = Vec::new();
    let mut len = next(&mut buffer)?;
    let source = if len < IN_MEMORY {
        Source::Memory(Cow::Owned(buffer))
    } else {
        let mut file = tempfile::tempfile()?;
        while !buffer.is_empty() {
            file.write_all(&buffer)?;
            len += next(&mut buffer)?;
        }
        Source::File { file, len }
    };
    if len > limit { Err(too_large(options)) } else { Ok(source) }
}

fn too_large(options: &ReadOptions) -> Error {
    let message = format!(
        "the archive unpacks to more than the limit of {} bytes",
        options.limits.unpacked_bytes
    );
    refusal(UNPACKED_LIMIT, message, options)
}

fn refusal(code: Code, message: String, options: &ReadOptions) -> Error {
    let finding = Finding::error(FindingKind::Syntax, code, message);
    Error::Rejected(vec![Finding { file: options.name.clone(), ..finding }])
}

/// Calls `write` to fill a gzip stream.
pub(super) fn gzip<T>(
    out: impl Write,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let mut packer = GzEncoder::new(out, Compression::default());
    let outcome = write(&mut packer)?;
    packer.finish()?;
    Ok(outcome)
}

/// Calls `write` to fill the only member of a zip archive.
pub(super) fn zip<T>(
    out: impl Write + io::Seek,
    member: &Path,
    model: &Model,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let mut packer = ZipWriter::new(BufWriter::new(out));
    // Not every reader knows Zip64, so it is used only where the text could pass 4 GiB.
    let words: usize = model.store.segments.iter().map(|segment| segment.len()).sum();
    let options = SimpleFileOptions::default().large_file(words > 16 << 20);
    packer.start_file(member.to_string_lossy(), options).map_err(io::Error::from)?;
    let outcome = write(&mut packer)?;
    packer.finish().map_err(io::Error::from)?.flush()?;
    Ok(outcome)
}
