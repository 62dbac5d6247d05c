//! The table that lets a file abbreviate entity names (ISO 10303-21, 12.2.11).

use std::str::FromStr;
use std::sync::Arc;

use foldhash::HashMap;

use crate::{Error, token};

/// Short entity names and what they stand for. Files are always written with the full names.
///
/// As text, each line holds a name and its short name in either order, with a comma, a semicolon
/// or white space between them. Anything after the two is ignored, as are lines that begin with
/// `#`.
///
/// ```
/// use express_runtime::{ReadOptions, ShortNames};
///
/// let names: ShortNames = "direction, DRCTN\nCRTPNT cartesian_point".parse()?;
/// let options = ReadOptions::new().short_names(names);
/// # Ok::<(), express_runtime::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ShortNames(Arc<HashMap<String, String>>);

impl ShortNames {
    /// The full name for an upper-case keyword.
    pub(crate) fn expand(&self, short: &str) -> Option<&str> {
        self.0.get(short).map(String::as_str)
    }
}

/// Collects pairs of a short name and a full name.
impl<S: AsRef<str>, F: AsRef<str>> FromIterator<(S, F)> for ShortNames {
    fn from_iter<I: IntoIterator<Item = (S, F)>>(pairs: I) -> Self {
        let upper = |(short, full): (S, F)| {
            (short.as_ref().to_ascii_uppercase(), full.as_ref().to_ascii_uppercase())
        };
        Self(Arc::new(pairs.into_iter().map(upper).collect()))
    }
}

impl FromStr for ShortNames {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
        let pair = |(number, line): (usize, _)| {
            let words =
                str::split(line, [',', ';', ' ', '\t', '"']).filter(|word| !word.is_empty());
            match words.take(2).collect::<Vec<_>>()[..] {
                [a, b] if token::is_keyword(a) && token::is_keyword(b) => {
                    Ok(if a.len() < b.len() { (a, b) } else { (b, a) })
                }
                _ => Err(Error::Unsupported(format!(
                    "line {number} is not a name and its short name"
                ))),
            }
        };
        lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')).map(pair).collect()
    }
}
