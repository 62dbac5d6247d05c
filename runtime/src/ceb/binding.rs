//! Evaluates binding tags on views (CEB 2.2.3, 2.4.11).

use express_dictionary::{AggregateKind, ProjectionId};

use super::decode::{Role, Status, TagKind, ValueTag, basic, check_properties, nested_root_tag};
use super::fault::{ErrorCode, Fault, Outcome};
use super::names::Identity;
use super::select::resolved;
use super::xml::Tag;
use crate::eval::extension::Program;
use crate::eval::{Collection, Datum};
use crate::mapping::{Session, Views};
use crate::schema::Expect;
use crate::{Error, Model, Value};

/// How deep bindings may stand in each other's arguments.
const NESTING: usize = 64;

pub struct Binder<'m> {
    model: &'m Model,
    program: &'m Program,
    pub session: Session<'m>,
}

pub fn is_binding(tag: Tag<'_>) -> bool {
    matches!(Status::of(tag), Ok(Some(Status::Binding)))
}

/// The fault for an error in evaluating a tag.
pub fn failure(tag: Tag<'_>, error: Error) -> Fault {
    let code =
        if let Error::Limit(_) = error { ErrorCode::LIMIT } else { ErrorCode::BINDING_FAILED };
    tag.fault(code, error.to_string())
}

impl<'m> Binder<'m> {
    /// `first` is the message's first binding tag.
    pub fn new(first: Tag<'_>, model: &'m Model, views: Option<&'m Views>) -> Outcome<Self> {
        let views = views.filter(|it| it.schema().is_same(model.schema()));
        let views =
            views.ok_or_else(|| first.fault(ErrorCode::UNKNOWN_BINDING, "there are no views"))?;
        let session = views.session(model).map_err(|error| failure(first, error))?;
        Ok(Self { model, program: &views.program, session })
    }

    /// The view that a tag names, and what it gives. In an update, a tag may also set attributes.
    pub fn bind(
        &mut self,
        tag: Tag<'_>,
        may_update: bool,
    ) -> Outcome<(ProjectionId, Vec<Datum<'m>>)> {
        tag.descendants().try_for_each(nested_root_tag)?;
        self.nested(tag, may_update, 0)
    }

    fn nested(
        &mut self,
        tag: Tag<'_>,
        may_update: bool,
        depth: usize,
    ) -> Outcome<(ProjectionId, Vec<Datum<'m>>)> {
        check_properties(tag, TagKind::Instance)?;
        if depth > NESTING {
            return Err(
                tag.fault(ErrorCode::LIMIT, format!("bindings nest more than {NESTING} deep"))
            );
        }
        let view = self.program.view(tag.name());
        let view =
            view.ok_or_else(|| tag.fault(ErrorCode::UNKNOWN_BINDING, "there is no such view"))?;
        let mut arguments = vec![None; self.program.arity(view)];
        if tag.has_text() {
            return Err(tag
                .fault(ErrorCode::UNKNOWN_ARGUMENT, "a value goes in a tag such as <argument-1>"));
        }
        for child in tag.children() {
            check_properties(child, TagKind::Discriminator)?;
            if may_update && Role::of(child)? == Role::Update {
                continue;
            }
            let number = child.name().rsplit_once('-').and_then(|(_, it)| it.parse::<usize>().ok());
            let position = number
                .and_then(|it| it.checked_sub(1))
                .filter(|&it| matches!(arguments.get(it), Some(None)));
            let Some(position) = position else {
                let detail = format!(
                    "the view takes {} arguments, each once, as in <argument-1>",
                    arguments.len()
                );
                return Err(child.fault(ErrorCode::UNKNOWN_ARGUMENT, detail));
            };
            arguments[position] =
                Some(self.argument(child, self.expected(view, position), depth)?);
        }
        Ok((view, self.session.bind(view, arguments).map_err(|error| failure(tag, error))?))
    }

    fn expected(&self, view: ProjectionId, position: usize) -> Expect {
        let partitions = &self.program.projections[self.program.projections[view].root].partitions;
        let mut all = partitions
            .iter()
            .filter_map(|it| it.keys.get(position))
            .map(|it| self.program.schema.expect(it.domain));
        all.next().filter(|&first| all.all(|it| it == first)).unwrap_or(Expect::Anything)
    }

    /// The values that an argument tag offers. A binding matches if its key is any of them.
    fn argument(&mut self, tag: Tag<'_>, expect: Expect, depth: usize) -> Outcome<Vec<Datum<'m>>> {
        let mut values = Vec::new();
        for child in tag.children() {
            match is_binding(child) {
                true => values.extend(self.nested(child, false, depth + 1)?.1),
                false => values.push(self.value(child)?),
            }
        }
        match expect {
            Expect::Aggregate(_) if !tag.has_text() && !values.iter().any(Datum::is_aggregate) => {
                Ok(vec![Datum::Collection(Collection::of(AggregateKind::Any, values).into())])
            }
            _ if tag.children().next().is_some() => Ok(values),
            // Bare text may be anything that it spells.
            Expect::Anything | Expect::Select(_) => {
                let readings =
                    [Expect::Number, Expect::Logical, Expect::String].map(|it| self.basic(tag, it));
                let item = self.session.import(&Value::item(tag.text().trim_ascii()));
                Ok(readings.into_iter().flatten().chain(item).collect())
            }
            _ => Ok(vec![self.basic(tag, expect)?]),
        }
    }

    fn basic(&self, tag: Tag<'_>, expect: Expect) -> Outcome<Datum<'m>> {
        let value = basic(&self.program.schema, tag, expect)
            .map_err(|it| it.with_code(ErrorCode::BINDING_FAILED))?;
        self.session.import(&value).map_err(|error| failure(tag, error))
    }

    /// An entity tag or a label tag.
    fn value(&self, tag: Tag<'_>) -> Outcome<Datum<'m>> {
        let (value, schema) = (ValueTag::plain(tag), self.model.schema());
        match (tag.identity(), value.label(schema)) {
            _ if value.is_null() => Ok(Datum::Indeterminate),
            (Identity::Server(id), _) if let Some(it) = self.model.by_id(id) => {
                Ok(Datum::Instance(it.index))
            }
            (Identity::Anonymous, Some(label)) => self.basic(tag, resolved(schema, label)),
            _ => Err(tag.fault(
                ErrorCode::BINDING_FAILED,
                "this is no instance of the model, label or binding",
            )),
        }
    }
}
