//! Finds the schemas that a `SCHEMA_VIEW` or a `SCHEMA_MAP` references, and lowers it on them.

use std::borrow::Cow;

use express_dictionary::{Dictionary, Mapping};

use crate::finding::Code;
use crate::library::Library;
use crate::lower::{Unit, lower_mapping};
use crate::resolve::compile;
use crate::session::Session;
use crate::symbol::Name;
use crate::syntax::ast::{Interface, Schema, SchemaKind, Side};

/// Compiles `root`, on `given` if there is one and otherwise on the source that it names.
pub(crate) fn compile_mapping(
    library: &mut Library,
    root: Name,
    given: Option<&Dictionary>,
    session: &mut Session,
) -> Option<Mapping> {
    let schemas = with_referenced_views(library, root, given, session)?;
    let is_view = |it: &Interface| schemas.iter().any(|schema| schema.name.key == it.schema.key);
    let interfaces = schemas.iter().flat_map(|schema| &schema.interfaces).filter(|it| !is_view(it));
    let interfaces: Vec<_> = interfaces.map(|it| (it, it.side.unwrap_or(Side::Source))).collect();
    let [source, target] =
        [Side::Source, Side::Target].map(|side| only(&interfaces, side, session));
    let is_map = schemas.last()?.kind == SchemaKind::Map;
    if is_map != target.is_some() || is_map && source.is_none() {
        let message = match is_map {
            true => "a `SCHEMA_MAP` references a schema `AS SOURCE` and one `AS TARGET`",
            false => "a `SCHEMA_VIEW` has no target",
        };
        session.findings.error(Code::MissingSchema, root.span, message.to_owned());
    }
    if session.findings.has_errors() {
        return None;
    }
    let source = match (given, source) {
        (Some(given), name) => {
            name.inspect(|&name| warn_of_other_schema(name, given, session));
            Cow::Borrowed(given)
        }
        (None, Some(name)) => Cow::Owned(referenced(library, name, root, session)?),
        (None, None) => Cow::Owned(Dictionary::default()),
    };
    let target = match target {
        Some(name) => Some(referenced(library, name, root, session)?),
        None => None,
    };
    let schemas = schemas.iter().collect();
    let unit = Unit { schemas, interfaces, source: &source, target: target.as_ref() };
    let mut mapping = lower_mapping(&unit, session)?;
    mapping.source = given.is_none().then(|| source.into_owned());
    mapping.target = target;
    Some(mapping)
}

/// The schema views that `root` reaches, and then `root`.
fn with_referenced_views(
    library: &mut Library,
    root: Name,
    given: Option<&Dictionary>,
    session: &mut Session,
) -> Option<Vec<Schema>> {
    let mut schemas = vec![library.schema(root.key)?.clone()];
    let mut next = 0;
    while let Some(schema) = schemas.get(next) {
        for name in Vec::from_iter(schema.interfaces.iter().map(|it| it.schema)) {
            let is_given =
                given.is_some_and(|it| it.name().eq_ignore_ascii_case(&session.symbols[name]));
            let is_known = schemas.iter().any(|it| it.name.key == name.key);
            if !is_given
                && !is_known
                && library.offers(name, session)
                && library.load(name, root, session)
            {
                schemas.extend(
                    library.schema(name.key).filter(|it| it.kind == SchemaKind::View).cloned(),
                );
            }
        }
        next += 1;
    }
    schemas.reverse();
    Some(schemas)
}

/// The one schema on a side.
fn only(interfaces: &[(&Interface, Side)], side: Side, session: &mut Session) -> Option<Name> {
    let mut names = interfaces.iter().filter(|it| it.1 == side).map(|it| it.0.schema);
    let first = names.next()?;
    if let Some(second) = names.find(|name| name.key != first.key) {
        let message = format!(
            "a model has one schema; reference one that `USE`s both `{}` and `{}`",
            &session.symbols[first], &session.symbols[second]
        );
        session.findings.error(Code::Misplaced, second.span, message);
    }
    Some(first)
}

fn warn_of_other_schema(name: Name, given: &Dictionary, session: &mut Session) {
    let (named, actual) = (&session.symbols[name], given.name());
    if !named.eq_ignore_ascii_case(actual) {
        let message = format!("this names `{named}`, and is compiled for `{actual}`");
        session.findings.warning(Code::OtherSchema, name.span, message);
    }
}

/// A referenced schema. Its warnings are not the mapping's.
fn referenced(
    library: &mut Library,
    name: Name,
    root: Name,
    session: &mut Session,
) -> Option<Dictionary> {
    let before = session.findings.len();
    let declared = library.load(name, root, session).then(|| library.schema(name.key))??.name;
    let (_, dictionary) = compile(library, declared, declared, session)?;
    session.findings.withdraw_warnings_after(before);
    (!session.findings.has_errors()).then_some(dictionary)
}
