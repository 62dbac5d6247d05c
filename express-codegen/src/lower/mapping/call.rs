//! Lowers calls of views and maps (ISO 10303-14, 10).

use express_dictionary::code::Extension;
use express_dictionary::{NameId, ProjectionId};

use super::body::shape_of;
use super::declare::reference_of;
use crate::finding::Code;
use crate::lower::Lowerer;
use crate::lower::expression::Typed;
use crate::lower::scope::Binding;
use crate::lower::shape::Shape;
use crate::syntax::ast::{self};
use crate::syntax::mapping::{self as tree, Call, Reference};

impl Lowerer<'_> {
    pub(super) fn extended_call(&mut self, call: &Call) -> Typed {
        let name = call.callee.name;
        let Some(callee) = self.projection(call.callee) else { return self.foreign_call(call) };
        let checked = self
            .called_target(callee, call)
            .and_then(|it| Ok((it, self.parameters(callee, call)?)));
        let ((target, shape), wanted) = match checked {
            Ok(checked) => checked,
            Err((code, message)) => return self.faulty(code, name.span, message),
        };
        let arguments = call.arguments.iter().zip(wanted);
        let arguments: Vec<_> =
            arguments.map(|(it, shape)| Some(self.expect(it.as_ref()?, shape))).collect();
        let shape = if arguments.contains(&None) { shape.aggregated() } else { shape };
        let partition = call.partition.map(|name| self.name_id(name));
        self.extended(Extension::Call { callee, partition, target, arguments }, shape)
    }

    /// `schema.function(…)` or `schema.entity(…)`
    fn foreign_call(&mut self, call: &Call) -> Typed {
        let name = call.callee.name;
        let trees: Option<Vec<_>> = call.arguments.iter().cloned().collect();
        let Some(trees) = trees.filter(|_| call.target.or(call.partition).is_none()) else {
            let message = format!(
                "`{}` is not a view or a map{}",
                self.spelling(name),
                self.like_projection(name)
            );
            return self.faulty(Code::UnknownName, name.span, message);
        };
        match self.within(call.callee.schema, |it| it.find(name, Some)) {
            Some(declared) => self.call_declared(name, Some(declared), &trees),
            None => self.faulty(
                Code::UnknownName,
                name.span,
                format!("this schema has no `{}`", self.spelling(name)),
            ),
        }
    }

    fn called_target(
        &mut self,
        callee: ProjectionId,
        call: &Call,
    ) -> Result<(Option<NameId>, Shape), (Code, String)> {
        let wanted = call.target.map(|name| self.name_id(name));
        let (projection, text) = (&self.projections.all[callee], self.spelling(call.callee.name));
        // Published maps also ask a map for a target that only its subtypes have.
        let all = &self.projections.all;
        let above = |id| {
            std::iter::successors(Some(id), |&it: &ProjectionId| {
                all[it].supertypes.first().copied()
            })
        };
        let subtypes =
            all[projection.root].subtypes.iter().filter(|&&it| above(it).any(|it| it == callee));
        let below = subtypes.flat_map(|&it| &all[it].targets);
        match (call.target, &projection.targets[..]) {
            (None, _) if !projection.is_map => Ok((None, self.shape_of(projection.result))),
            (None, [only]) => Ok((only.name, shape_of(only))),
            (None, _) => Err((
                Code::AmbiguousName,
                format!("`{text}` has several targets; write `target@{text}(…)`"),
            )),
            (Some(name), targets) => match targets.iter().chain(below).find(|it| it.name == wanted)
            {
                Some(target) => Ok((wanted, shape_of(target))),
                None => Err((
                    Code::UnknownName,
                    format!("`{text}` has no target `{}`", self.spelling(name)),
                )),
            },
        }
    }

    /// The shapes of the arguments. They come from the tree, as the callee may not be lowered yet.
    fn parameters(
        &mut self,
        callee: ProjectionId,
        call: &Call,
    ) -> Result<Vec<Shape>, (Code, String)> {
        let (root, given) = (self.projections.all[callee].root, call.arguments.len());
        let (tree, text) = (self.projections.trees[root], self.spelling(call.callee.name));
        let is_meant = |it: &&tree::Partition| {
            call.partition.is_none_or(|name| it.name.is_some_and(|it| it.key == name.key))
        };
        let arity = |it: &tree::Partition| match it.identity.len() {
            0 => it.sources.iter().map(|(names, _)| names.len()).sum(),
            count => count,
        };
        let meant: Vec<_> = tree.partitions.iter().filter(is_meant).collect();
        let fitting: Vec<_> = meant.iter().filter(|it| arity(it) == given).collect();
        match (&meant[..], &fitting[..]) {
            ([], _) => Err((Code::UnknownName, format!("`{text}` has no such partition"))),
            ([first, ..], []) => {
                let noun = if arity(first) == 1 { "argument" } else { "arguments" };
                Err((
                    Code::ArgumentCount,
                    format!("`{text}` takes {} {noun}, not {given}", arity(first)),
                ))
            }
            (_, [only]) if only.identity.is_empty() => {
                let domains =
                    only.sources.iter().flat_map(|(names, it)| names.iter().map(move |_| it));
                Ok(domains.map(|it| self.parameter_shape(root, it)).collect())
            }
            _ => Ok(vec![Shape::ANY; given]),
        }
    }

    fn parameter_shape(&mut self, callee: ProjectionId, domain: &ast::Domain) -> Shape {
        let reference = reference_of(domain).filter(|_| self.source_view(callee, domain).is_none());
        let Some(Reference { schema, name }) = reference else { return Shape::ANY };
        let scope = schema.and_then(|it| self.projections.schemas.get(&it.key).copied());
        let scope = scope.unwrap_or(self.projections.source);
        let named = self.only_in(scope, |it| it.find(name, Binding::named));
        named.map_or(Shape::ANY, |named| self.shape_of_named(named))
    }
}
