//! Tells how a file's characters are encoded.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::reading::Source;
use crate::{ReadOptions, Result};

/// A source in which ASCII is ASCII.
pub(super) struct Text<'a> {
    original: &'a Source<'a>,
    /// The UTF-8 form of a UTF-16 original.
    transcoded: Option<Source<'static>>,
    /// The position after any byte-order mark.
    pub start: u64,
    /// The encoding that a byte-order mark, or the zeros of UTF-16, showed.
    pub marked: Option<&'static Encoding>,
    /// How to decode the raw bytes in strings.
    pub encoding: &'static Encoding,
    pub trust: Trust,
}

/// How far an encoding is relied on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trust {
    /// The caller, UTF-16 or a guess has settled it.
    Certain,
    /// It holds until a string fails to decode.
    OnTrial,
}

impl<'a> Text<'a> {
    pub fn of(original: &'a Source<'a>, options: &ReadOptions) -> Result<Self> {
        let first = original.start(4)?;
        let asked_wide = options.encoding.filter(|&it| it == UTF_16LE || it == UTF_16BE);
        let (marked, start) = match (Encoding::for_bom(&first), &first[..]) {
            (Some((encoding, len)), _) => (Some(encoding), len),
            (None, [1..=127, 0, 1..=127, 0]) => (Some(UTF_16LE), 0),
            (None, [0, 1..=127, 0, 1..=127]) => (Some(UTF_16BE), 0),
            (None, _) => (asked_wide, 0),
        };
        let (encoding, trust) =
            options.encoding.map_or((UTF_8, Trust::OnTrial), |it| (it, Trust::Certain));
        let plain =
            Self { original, transcoded: None, start: start as u64, marked, encoding, trust };
        let Some(wide) = marked.filter(|&it| it != UTF_8) else { return Ok(plain) };
        let utf8 = wide.decode_without_bom_handling(&original.whole()?[start..]).0.into_owned();
        let transcoded = Some(Source::Memory(Cow::Owned(utf8.into_bytes())));
        Ok(Self { transcoded, start: 0, encoding: UTF_8, trust: Trust::Certain, ..plain })
    }

    pub fn source(&self) -> &Source<'a> {
        self.transcoded.as_ref().unwrap_or(self.original)
    }
}

/// The strings of a file that hold raw bytes above 127, as evidence of their encoding.
#[derive(Default)]
pub(super) struct Sample {
    bytes: Vec<u8>,
    /// Whether any string, in the sample or not, failed to decode.
    malformed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct SampleExtent {
    len: usize,
    malformed: bool,
}

/// More than a detector needs.
const SAMPLE_BYTES: usize = 256 << 10;

impl Sample {
    pub fn add(&mut self, raw: &[u8], malformed: bool) {
        // The first malformed string always gets in, or the sample could be all UTF-8.
        if self.bytes.len() < SAMPLE_BYTES || (malformed && !self.malformed) {
            self.bytes.extend(raw.iter().filter(|byte| !byte.is_ascii_control()));
            self.bytes.push(b' ');
        }
        self.malformed |= malformed;
    }

    #[inline]
    pub fn extent(&self) -> SampleExtent {
        SampleExtent { len: self.bytes.len(), malformed: self.malformed }
    }

    pub fn truncate(&mut self, to: SampleExtent) {
        self.bytes.truncate(to.len);
        self.malformed = to.malformed;
    }

    /// Whether the raw bytes stand singly and are of few kinds. The detector knows prose, and takes
    /// the `Ø`, `±` and `µ` of drawings for Baltic letters or for halves of ideographs.
    fn is_a_few_western_marks(&self) -> bool {
        const FEW: usize = 6;
        let raw: foldhash::HashSet<u8> =
            self.bytes.iter().copied().filter(|byte| !byte.is_ascii()).collect();
        raw.len() <= FEW
            && raw.iter().all(|&byte| byte >= 0xa0)
            && self.bytes.windows(2).all(|pair| pair[0].is_ascii() || pair[1].is_ascii())
    }

    /// Whether another encoding has to be found.
    pub fn refutes(&self, trust: Trust) -> bool {
        self.malformed && trust == Trust::OnTrial
    }

    pub fn merge(&mut self, other: &Self) {
        if !other.bytes.is_empty() {
            self.add(&other.bytes, other.malformed);
        }
    }
}

/// A legacy encoding chosen for a whole file: one string in it may be valid UTF-8 by chance.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub encoding: &'static Encoding,
}

impl Guess {
    pub fn from_sample(sample: &Sample) -> Self {
        if sample.is_a_few_western_marks() {
            return Self { encoding: encoding_rs::WINDOWS_1252 };
        }
        let mut detector = chardetng::EncodingDetector::new();
        detector.feed(&sample.bytes, true);
        Self { encoding: detector.guess(None, false) }
    }
}

/// Whether a byte begins a pair, whose second byte may look like a backslash.
pub(super) fn is_lead_byte(encoding: &'static Encoding, byte: u8) -> bool {
    if encoding == encoding_rs::SHIFT_JIS {
        return matches!(byte, 0x81..=0x9f | 0xe0..=0xfc);
    }
    encoding != UTF_8 && !encoding.is_single_byte() && byte > 0x80
}
