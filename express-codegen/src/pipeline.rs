//! The passes in order: parse, load what is interfaced, link, lower, and convert to edition 1.

use std::borrow::Cow;
use std::path::PathBuf;

use express_dictionary::{Dictionary, Mapping};
use foldhash::HashSet;

use crate::finding::Code;
use crate::library::{Library, neighbours};
use crate::mapping::compile_mapping;
use crate::resolve::compile;
use crate::session::{Input, Session};
use crate::symbol::Name;
use crate::syntax::ast::{Schema, SchemaKind};
use crate::syntax::lexer::is_identifier;
use crate::{Summary, longform};

pub(crate) struct Pipeline<'p> {
    pub library: Library<'p>,
    session: &'p mut Session,
    root: Name,
    /// The name of the result.
    name: Name,
    /// The schemas that a check covers.
    checked: Vec<Name>,
}

/// Which schema is compiled, from where, and under what name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    pub search_paths: Vec<PathBuf>,
    pub root: Option<String>,
    pub rename: Option<String>,
}

impl<'p> Pipeline<'p> {
    /// Parses the root file.
    pub fn start(options: &'p Choices, input: Input, session: &'p mut Session) -> Option<Self> {
        let text = session.text_of(input)?;
        let schemas = session.parse(input.path, &text);
        if session.findings.has_errors() {
            return None;
        }
        let root = match &options.root {
            Some(wanted) => root_named(wanted, &schemas, input, session)?,
            None => default_root(&schemas)?,
        };
        let name = match &options.rename {
            Some(new) if is_identifier(new) => session.symbols.name(new, root.span),
            Some(new) => {
                let message = format!("`{new}` cannot be the name of a schema");
                session.findings.file_error(Code::Syntax, input.path, message);
                return None;
            }
            None => root,
        };
        let all = schemas.iter().map(|schema| schema.name);
        let checked = all.filter(|name| options.root.is_none() || name.key == root.key).collect();
        let has_mapping = schemas.iter().any(|schema| schema.kind != SchemaKind::Express);
        let search_paths =
            match has_mapping && options.search_paths.is_empty() && input.text.is_none() {
                true => Cow::Owned(neighbours(input.path)),
                false => Cow::Borrowed(&options.search_paths[..]),
            };
        let library = Library::new(schemas, search_paths, session);
        Some(Self { library, session, root, name, checked })
    }

    pub fn dictionary(&mut self) -> Option<Dictionary> {
        Some(compile(&mut self.library, self.root, self.name, self.session)?.1)
    }

    pub fn mapping(&mut self, source: Option<&Dictionary>) -> Option<Mapping> {
        if self.library.schema(self.root.key)?.kind == SchemaKind::Express {
            let message = "this is a `SCHEMA`, not a `SCHEMA_VIEW` or a `SCHEMA_MAP`".to_owned();
            self.session.findings.error(Code::WrongKind, self.root.span, message);
            return None;
        }
        compile_mapping(&mut self.library, self.root, source, self.session)
    }

    pub fn summaries(&mut self) -> Vec<Summary> {
        let summary = |&root: &Name| {
            Some(match self.library.schema(root.key)?.kind {
                SchemaKind::Express => {
                    Summary::of(&compile(&mut self.library, root, root, self.session)?.1)
                }
                _ => Summary::of_mapping(&compile_mapping(
                    &mut self.library,
                    root,
                    None,
                    self.session,
                )?),
            })
        };
        self.checked.iter().filter_map(summary).collect()
    }

    pub fn longform(&mut self) -> Option<String> {
        let (schema, dictionary) = compile(&mut self.library, self.root, self.name, self.session)?;
        // Edition 1 cannot say these two things. The conversion reports the first in its own words.
        self.session.findings.withdraw(Code::EmptySelect);
        self.session.findings.escalate(Code::EmptyRule);
        if self.session.findings.has_errors() {
            return None;
        }
        Some(longform::edition_1(schema.into_owned(), &dictionary, self.session))
    }
}

fn default_root(schemas: &[Schema]) -> Option<Name> {
    let interfaces = schemas.iter().flat_map(|schema| &schema.interfaces);
    let interfaced: HashSet<_> = interfaces.map(|interface| interface.schema.key).collect();
    let topmost = schemas.iter().rfind(|schema| !interfaced.contains(&schema.name.key));
    Some(topmost.or(schemas.last())?.name)
}

fn root_named(
    wanted: &str,
    schemas: &[Schema],
    input: Input,
    session: &mut Session,
) -> Option<Name> {
    let names = || schemas.iter().map(|schema| schema.name);
    let root = names().find(|&name| session.symbols[name].eq_ignore_ascii_case(wanted));
    if root.is_none() {
        let hint =
            session.findings.did_you_mean(wanted, names().map(|name| &session.symbols[name]));
        let message = format!("this file has no schema `{wanted}`{hint}");
        session.findings.file_error(Code::MissingSchema, input.path, message);
    }
    root
}
