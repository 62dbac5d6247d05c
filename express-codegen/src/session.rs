//! The state that all passes of one compilation share, and the reading of files into it.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

use crate::Limits;
use crate::finding::{Code, Findings};
use crate::remarks::{self, Remarks};
use crate::source::{self, Sources};
use crate::symbol::{Name, Symbols};
use crate::syntax::ast::Schema;
use crate::syntax::{lexer, parser};

#[derive(Default)]
pub(crate) struct Session {
    pub sources: Sources,
    pub symbols: Symbols,
    pub findings: Findings,
    pub limits: Limits,
    pub remarks: Remarks,
    /// Whether a declaration may be missing from a tree, so that its name would seem unknown.
    pub has_syntax_fault: bool,
}

/// A file to read, or a text and what to call it.
#[derive(Clone, Copy)]
pub(crate) struct Input<'i> {
    pub path: &'i Path,
    pub text: Option<&'i str>,
}

impl<'i> Input<'i> {
    pub fn file(path: &'i impl AsRef<Path>) -> Self {
        Self { path: path.as_ref(), text: None }
    }

    pub fn text(file_name: &'i impl AsRef<Path>, text: &'i str) -> Self {
        Self { path: file_name.as_ref(), text: Some(text) }
    }
}

impl Session {
    pub fn read(&mut self, path: &Path) -> Option<String> {
        let report = |error: io::Error| match error.kind() {
            io::ErrorKind::FileTooLarge => {
                self.findings.file_error(Code::Limit, path, error.to_string())
            }
            _ => self.findings.file_error(
                Code::Unreadable,
                path,
                format!("cannot read this file: {error}"),
            ),
        };
        read(path, self.limits.file_size).map_err(report).ok()
    }

    pub fn text_of<'i>(&mut self, input: Input<'i>) -> Option<Cow<'i, str>> {
        input.text.map(Cow::Borrowed).or_else(|| self.read(input.path).map(Cow::Owned))
    }

    pub fn parse(&mut self, path: &Path, text: &str) -> Vec<Schema> {
        let Self { sources, symbols, findings, .. } = self;
        let Some(file) = sources.add(path, text) else {
            findings.file_error(Code::Limit, path, "the schemas exceed 4 GB in all".to_owned());
            return Vec::new();
        };
        let errors = findings.errors();
        let lexed = lexer::lex(file, symbols, findings);
        let schemas = parser::parse(file, &lexed.tokens, self.limits.nesting, findings);
        if let [end] = lexed.tokens[..] {
            findings.error(Code::Syntax, end.span, "this file holds no `SCHEMA`".to_owned());
        }
        self.has_syntax_fault |= findings.errors() > errors;
        remarks::attach(file, &lexed.remarks, &schemas, symbols, &mut self.remarks);
        schemas
    }

    pub fn already_declared(&self, name: Name, other: Name) -> String {
        already_declared(name, other, &self.sources, &self.symbols)
    }
}

pub(crate) fn already_declared(
    name: Name,
    other: Name,
    sources: &Sources,
    symbols: &Symbols,
) -> String {
    format!("`{}` is also declared at {}", &symbols[name], sources.mention(other.span, name.span))
}

/// Reads a schema file of at most `limit` bytes, in whatever encoding it has.
pub(crate) fn read(path: &Path, limit: u64) -> io::Result<String> {
    let file = std::fs::File::open(path)?;
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize);
    if file.take(limit.saturating_add(1)).read_to_end(&mut bytes)? as u64 > limit {
        let message = format!("this file is larger than {limit} bytes");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(source::decode(bytes))
}
