//! Links one schema with those that it interfaces, and lowers the result.

use std::borrow::Cow;

use express_dictionary::Dictionary;

use crate::finding::Code;
use crate::library::Library;
use crate::link::link;
use crate::lower::{Surroundings, lower};
use crate::session::Session;
use crate::symbol::Name;
use crate::syntax::ast::{Schema, SchemaKind};

/// The self-contained schema that `root` stands for, under `name`, and its dictionary.
pub(crate) fn compile<'l>(
    library: &'l mut Library,
    root: Name,
    name: Name,
    session: &mut Session,
) -> Option<(Cow<'l, Schema>, Dictionary)> {
    let schemas = library.closure(root, session).filter(|_| !session.has_syntax_fault)?;
    if let Some(mapping) = schemas.iter().find(|schema| schema.kind != SchemaKind::Express) {
        let message = "this is EXPRESS-X, where a `SCHEMA` is wanted".to_owned();
        session.findings.error(Code::WrongKind, mapping.name.span, message);
        return None;
    }
    let (schema, around) = match schemas[..] {
        [alone] if alone.interfaces.is_empty() && name.spelling == root.spelling => {
            (Cow::Borrowed(alone), Surroundings::default())
        }
        _ => link(&schemas, name, session).map(|(merged, around)| (Cow::Owned(merged), around))?,
    };
    let dictionary = lower(&schema, &around, session);
    Some((schema, dictionary))
}
