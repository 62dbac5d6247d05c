//! Findings as text for a terminal or a build log.

use foldhash::HashMap;

use crate::finding::{Excerpt, Finding, Severity};

/// Whether rendered text holds terminal escapes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colour {
    /// Text alone.
    #[default]
    Plain,
    /// ANSI colours.
    Ansi,
}

/// Shows findings with their source lines. One that repeats is shown once, with its other places.
pub fn render<'f>(findings: impl IntoIterator<Item = &'f Finding>, colour: Colour) -> String {
    let mut groups: Vec<Vec<&Finding>> = Vec::new();
    let mut positions = HashMap::default();
    for finding in findings {
        let key = (finding.severity, finding.code, &finding.message);
        let position = *positions.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push(finding);
    }
    let blocks: Vec<String> = groups.iter().map(|group| block(group, colour)).collect();
    blocks.join("\n")
}

const BOLD: &str = "1";
const MARGIN: &str = "1;34";

impl Colour {
    fn paint(self, style: &str, text: &str) -> String {
        match self {
            Self::Plain => text.to_owned(),
            Self::Ansi => format!("\x1b[{style}m{text}\x1b[0m"),
        }
    }
}

fn block(group: &[&Finding], colour: Colour) -> String {
    let (first, repeats) = (group[0], &group[1..]);
    let style = match first.severity {
        Severity::Error => "1;31",
        Severity::Warning => "1;33",
    };
    let title = colour.paint(style, &format!("{}[{}]", first.severity, first.code()));
    let message = colour.paint(BOLD, &printable(&first.message));
    let gap = " ".repeat(first.line().to_string().len());
    let arrow = colour.paint(MARGIN, "-->");
    let mut text = format!("{title}: {message}\n{gap}{arrow} {}\n", printable(&first.place()));
    if let Some(Excerpt { line, before, marked, after, .. }) = &first.excerpt {
        let [before, marked, after] = [before, marked, after].map(|part| printable(part));
        let (number, bar) = (colour.paint(MARGIN, &line.to_string()), colour.paint(MARGIN, "|"));
        let lead = " ".repeat(before.chars().count());
        let carets = colour.paint(style, &"^".repeat(marked.chars().count().max(1)));
        text += format!("{number} {bar} {before}{marked}{after}").trim_end();
        text += &format!("\n{gap} {bar} {lead}{carets}\n");
    }
    if !repeats.is_empty() {
        text += &format!("{gap} = also at {}\n", printable(&other_places(first, repeats)));
    }
    text
}

fn other_places(first: &Finding, repeats: &[&Finding]) -> String {
    const LISTED: usize = 5;
    let place = |repeat: &&Finding| match repeat.file == first.file {
        true => format!("{}:{}", repeat.line(), repeat.column()),
        false => repeat.place(),
    };
    let listed = repeats.iter().take(LISTED).map(place).collect::<Vec<_>>().join(", ");
    match repeats.len().saturating_sub(LISTED) {
        0 => listed,
        more => format!("{listed} and {more} more"),
    }
}

/// Keeps a schema's control characters away from the terminal.
fn printable(text: &str) -> String {
    text.replace('\t', "    ").replace(char::is_control, "\u{fffd}")
}
