//! Makes large inputs by repeating corpus files with fresh ids.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::Bench;
use crate::measure::succeed;

/// A made input.
pub struct Sample {
    pub label: &'static str,
    /// The stem of its schema in the corpus.
    pub schema: &'static str,
    pub path: String,
    pub bytes: f64,
}

/// What a sample is made of.
#[derive(Clone, Copy)]
pub struct Recipe {
    label: &'static str,
    schema: &'static str,
    files: &'static [&'static str],
    /// What ids are multiplied by.
    spread: u64,
}

pub const IFC: Recipe = Recipe {
    label: "IFC",
    schema: "ifc2x3",
    files: &[
        "ifc2x3/webifc_duplex.ifc",
        "ifc2x3/webifc_ISSUE_021_Mini_Project.ifc",
        "ifc2x3/webifc_tested_sample_project.ifc",
    ],
    spread: 1,
};

pub const STEP: Recipe = Recipe {
    label: "STEP",
    schema: "ap242e4",
    files: &[
        "ap242/nist_ctc_02_asme1_ap242.stp",
        "ap242/nist_ctc_04_asme1_ap242.stp",
        "ap242/nist_ftc_07_asme1_ap242-e2.stp",
        "ap242/nist_stc_08_asme1_ap242-e3.stp",
    ],
    spread: 1,
};

/// Other STEP parts, in files that ruststep accepts.
pub const PARTS: Recipe = Recipe::of(
    "parts",
    "ap242e4",
    &[
        "ap242/nist_stc_06_asme1_ap242-e3.stp",
        "ap242/sparkfun_2x10_P2.54mm_Socket_SMD_RA.stp",
        "ap214/sparkfun_Ag9900M_MT.stp",
        "ap214/ublox_NINA-B501.step",
        "ap203e2/nist_ctc_02_asme1_ap203.stp",
    ],
);

pub const SPARSE: Recipe = Recipe { label: "sparse-ids", spread: 1_000_003, ..IFC };

impl Recipe {
    /// One file, of a schema.
    pub const fn of(
        label: &'static str,
        schema: &'static str,
        files: &'static [&'static str],
    ) -> Self {
        Self { label, schema, files, spread: 1 }
    }
}

const CLOSING: &[u8] = b"ENDSEC;\nEND-ISO-10303-21;\n";

impl Bench {
    /// Whole copies of a recipe's files, until there are this many bytes.
    pub fn sample(&self, recipe: Recipe, bytes: u64) -> Result<Sample> {
        self.made(recipe.label, recipe.schema, bytes, |out| {
            let read = |name| fs::read(self.corpus.path(&format!("files/{name}")));
            let texts = recipe.files.iter().map(read).collect::<Result<Vec<_>, _>>()?;
            out.write_all(split(&texts[0])?.0)?;
            let (mut written, mut offset) = (0, 0);
            for text in texts.iter().cycle() {
                let (copy, greatest) = renumber(split(text)?.1, offset, recipe.spread);
                out.write_all(&copy)?;
                (written, offset) = (written + copy.len() as u64, greatest);
                if written >= bytes {
                    break;
                }
            }
            Ok(())
        })
    }

    /// A sample in the format that an extension names.
    pub fn converted(&self, sample: &Sample, extension: &'static str) -> Result<Sample> {
        let path = format!("{}.{extension}", sample.path);
        if !fs::exists(&path)? {
            let schema = self.corpus.path(&format!("schemas/{}.exp", sample.schema));
            succeed(
                self.expressway()?.args(["convert", &sample.path, "-o", &path, "-s"]).arg(schema),
            )?;
        }
        Ok(Sample { label: extension, bytes: fs::metadata(&path)?.len() as f64, path, ..*sample })
    }

    /// One schema with the declarations of a longform several times over, under fresh names.
    pub fn repeated_schema(&self, stem: &str, copies: u64) -> Result<PathBuf> {
        let schema = self.corpus.schema(stem);
        let known = schema.dictionary();
        let names: HashSet<String> = (known.entities.values().map(|it| &it.declaration))
            .chain(known.types.values().map(|it| &it.declaration))
            .chain(known.algorithms.values().map(|it| &it.declaration))
            .chain(known.rules.values().map(|it| &it.declaration))
            .map(|declaration| declaration.name.to_ascii_lowercase())
            .collect();
        let source = self.corpus.path(&format!("schemas/{stem}.exp"));
        let text = express_codegen::decode(fs::read(source)?);
        let start = text.find("END_CONSTANT;").context("no constants")? + "END_CONSTANT;".len();
        let end = text.rfind("END_SCHEMA").context("no end")?;
        let (mut all, is_word) =
            (text[..end].to_owned(), |it: char| it.is_alphanumeric() || it == '_');
        for copy in 1..copies {
            for piece in text[start..end].split_inclusive(|it| !is_word(it)) {
                let (word, mark) = piece.split_at(piece.trim_end_matches(|it| !is_word(it)).len());
                all += word;
                all.extend(names.contains(&word.to_ascii_lowercase()).then(|| format!("_c{copy}")));
                all += mark;
            }
        }
        let path = self.scratch.join(format!("{stem}-{copies}.exp"));
        fs::write(&path, all + &text[end..])?;
        Ok(path)
    }

    /// A mesh of this size in just two instances.
    pub fn tessellation(&self, bytes: u64) -> Result<Sample> {
        self.made("tessellation", "ifc4", bytes, |out| {
            let text = expressway_tests::file("ifc4", "");
            out.write_all(split(text.as_bytes())?.0)?;
            let points = bytes / 80;
            write!(out, "\n#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.)")?;
            for point in 1..points {
                let [x, y, z] = [7919, 104_729, 1_299_709]
                    .map(|prime| (point * prime % 100_000_007) as f64 / 1e4);
                write!(out, ",({x:.4},{y:.4},{z:.4})")?;
            }
            write!(out, "));\n#2=IFCTRIANGULATEDFACESET(#1,$,.T.,((1,2,3)")?;
            for face in 0..2 * (points - 3) {
                write!(out, ",({},{},{})", face / 2 + 1, face / 2 + 2 + face % 2, face / 2 + 4)?;
            }
            Ok(writeln!(out, "),$);")?)
        })
    }

    fn made(
        &self,
        label: &'static str,
        schema: &'static str,
        bytes: u64,
        fill: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<Sample> {
        let path = self.scratch.join(format!("{label}-{bytes}.p21"));
        if !path.exists() {
            let draft = path.with_extension("new");
            let mut out = BufWriter::new(File::create(&draft)?);
            fill(&mut out)?;
            out.write_all(CLOSING)?;
            out.into_inner()?.sync_all()?;
            fs::rename(draft, &path)?;
        }
        Ok(Sample {
            label,
            schema,
            bytes: fs::metadata(&path)?.len() as f64,
            path: path.display().to_string(),
        })
    }
}

/// A file's text up to its records, and the records.
fn split(text: &[u8]) -> Result<(&[u8], &[u8])> {
    let start = text.windows(5).position(|it| it == b"DATA;").context("no data section")? + 5;
    let end = text.windows(7).rposition(|it| it == b"ENDSEC;").context("no end")?;
    Ok((&text[..start], &text[start..end]))
}

/// Adds `offset` to each id outside strings and comments. Gives the text and its greatest id.
fn renumber(mut records: &[u8], offset: u64, spread: u64) -> (Vec<u8>, u64) {
    let (mut copy, mut greatest) = (Vec::with_capacity(records.len() * 5 / 4), offset);
    loop {
        let up_to = |end: &[u8]| {
            records[1..]
                .windows(end.len())
                .position(|it| it == end)
                .map_or(1, |it| it + 1 + end.len())
        };
        let len = match records {
            [] => return (copy, greatest),
            [b'#', rest @ ..] => {
                let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
                let id = offset
                    + rest[..digits].iter().fold(0, |id, digit| id * 10 + u64::from(digit - b'0'));
                copy.extend(format!("#{}", id * spread).bytes());
                (records, greatest) = (&rest[digits..], greatest.max(id));
                continue;
            }
            [b'\'', ..] => up_to(b"'"),
            [b'/', b'*', ..] => up_to(b"*/"),
            _ => 1,
        };
        copy.extend_from_slice(&records[..len]);
        records = &records[len..];
    }
}
