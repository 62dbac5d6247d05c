//! The formatter: prints a file's schemas, then puts each remark back between the same two tokens.

use crate::print::Printer;
use crate::session::{Input, Session};
use crate::syntax::lexer::{Piece, Scanner};

/// The result has CR LF line ends if the input's first line has one.
pub(crate) fn format(input: Input, session: &mut Session) -> Option<String> {
    let text = session.text_of(input)?;
    let schemas = session.parse(input.path, &text);
    let first = schemas.first().filter(|_| !session.findings.has_errors())?;
    let printed = Printer::new(&session.symbols).text(|printer| printer.schemas(&schemas));
    let formatted = with_remarks(&session.sources.file(first.span).text, &printed);
    let is_crlf = text.split_once('\n').is_some_and(|(line, _)| line.ends_with('\r'));
    Some(if is_crlf { formatted.replace('\n', "\r\n") } else { formatted })
}

/// The two texts have the same tokens, but for those that EXPRESS-X lets a text leave out.
fn with_remarks(source: &str, printed: &str) -> String {
    let (mut old, mut new) = (Scanner::new(source), Scanner::new(printed));
    let mut page = Page::default();
    loop {
        let last_end = new.at;
        let next = new.next_piece();
        let remarks =
            remarks_before(next.map_or("", |(_, start)| &printed[start..new.at]), source, &mut old);
        let Some((_, start)) = next else {
            page.weave(&remarks, "\n", "");
            return page.text;
        };
        let token = &printed[start..new.at];
        page.weave(&remarks, &printed[last_end..start], token);
        page.text += token;
    }
}

struct Remark<'t> {
    text: &'t str,
    /// The line ends before and after it in the source.
    before: usize,
    after: usize,
}

/// Reads up to and including `token`, if the source has it.
fn remarks_before<'t>(token: &str, source: &'t str, scanner: &mut Scanner) -> Vec<Remark<'t>> {
    let start = scanner.at;
    let (mut remarks, found) = remarks_before_token(source, scanner);
    match (found, token) {
        (";" | ":", ";") => {}
        (";", _) => remarks.extend(remarks_before_token(source, scanner).0),
        (_, ";" | "THEN") if !found.eq_ignore_ascii_case(token) => {
            scanner.at = start;
            remarks.clear();
        }
        _ => {}
    }
    remarks
}

/// Reads up to and including the next token, which is given too.
fn remarks_before_token<'t>(source: &'t str, scanner: &mut Scanner) -> (Vec<Remark<'t>>, &'t str) {
    let mut remarks: Vec<Remark> = Vec::new();
    loop {
        let last_end = scanner.at;
        let next = scanner.next_piece();
        let line_ends = |start| source[last_end..start].matches('\n').count();
        if let Some(last) = remarks.last_mut() {
            last.after = next.map_or(1, |(_, start)| line_ends(start));
        }
        let Some((Piece::Remark, start)) = next else {
            return (remarks, next.map_or("", |(_, start)| &source[start..scanner.at]));
        };
        let text = source[start..scanner.at].trim_end();
        remarks.push(Remark { text, before: line_ends(start), after: 0 });
    }
}

#[derive(Default)]
struct Page {
    text: String,
    /// The indentation of the printer's current line.
    indent: usize,
}

impl Page {
    /// Writes what stands before the token `next`: the printer's `space`, and any remarks.
    fn weave(&mut self, remarks: &[Remark], space: &str, next: &str) {
        let mut line_ends = space.matches('\n').count();
        let (last_indent, starts_line) = (self.indent, line_ends > 0 || self.text.is_empty());
        if starts_line {
            self.indent = space.len() - line_ends;
        }
        let Some(last) = remarks.last() else { return self.text += space };
        let token_indent = if starts_line { self.indent } else { self.indent + 4 };
        // A remark before the end of a block belongs inside the block.
        let remark_indent =
            if next.starts_with("END") { token_indent.max(last_indent) } else { token_indent };
        for remark in remarks {
            if remark.before > 0 {
                self.new_line(remark.before.max(line_ends), remark_indent);
                line_ends = 0;
            } else if !self.text.is_empty() {
                self.text.push(' ');
            }
            self.text += remark.text;
        }
        let stands_alone = remarks.iter().any(|remark| remark.before > 0);
        if line_ends > 0 {
            self.new_line(line_ends, token_indent);
        } else if last.after > 0 && (starts_line || stands_alone) || last.text.starts_with("--") {
            self.new_line(last.after, token_indent);
        } else if !matches!(next, ";" | "," | ")" | "]") {
            self.text.push(' ');
        }
    }

    /// Ends the line, and leaves one blank if `line_ends` is more than one.
    fn new_line(&mut self, line_ends: usize, indent: usize) {
        if !self.text.is_empty() {
            self.text += if line_ends > 1 { "\n\n" } else { "\n" };
            self.text += &" ".repeat(indent);
        }
    }
}
