//! Lowers the expressions that EXPRESS-X adds (ISO 10303-14, 10 and 11).

use express_dictionary::code::{Control, Counter, Expr, Extension, Filter};
use express_dictionary::{ExprId, NameId, Named, ProjectionId};

use super::body::shape_of;
use super::declare::reference_of;
use crate::finding::Code;
use crate::lower::Lowerer;
use crate::lower::expression::Typed;
use crate::lower::scope::Binding;
use crate::lower::shape::{Core, Shape};
use crate::source::Span;
use crate::symbol::Name;
use crate::syntax::ast::{self, ExprKind, Qualifier};
use crate::syntax::mapping::{self as tree, Call, Path, Reference};

impl Lowerer<'_> {
    pub(super) fn extended(&mut self, extension: Extension, shape: Shape) -> Typed {
        self.typed(Expr::Extension(Box::new(extension)), shape)
    }

    pub(in crate::lower) fn extension(&mut self, tree: &tree::Extension, hint: Shape) -> Typed {
        let mut common: Option<Shape> = None;
        let mut branch = |lowerer: &mut Self, tree: &ast::Expr| {
            let value = lowerer.expression(tree, hint);
            common = Some(common.map_or(value.shape, |others| others.or(value.shape)));
            value.id
        };
        let extension = match tree {
            tree::Extension::If { branches, otherwise } => Extension::If {
                branches: (branches.iter())
                    .map(|(test, value)| (self.expect(test, Shape::LOGICAL), branch(self, value)))
                    .collect(),
                otherwise: otherwise.as_ref().map(|value| branch(self, value)),
            },
            tree::Extension::Case { selector, actions, otherwise } => {
                let selector = self.expression(selector, Shape::ANY);
                let action = |(labels, value): &(Vec<ast::Expr>, ast::Expr)| {
                    (
                        labels.iter().map(|it| self.expect(it, selector.shape)).collect(),
                        branch(self, value),
                    )
                };
                let actions = actions.iter().map(action).collect();
                let otherwise = otherwise.as_ref().map(|value| branch(self, value));
                Extension::Case { selector: selector.id, actions, otherwise }
            }
            tree::Extension::For { control, value } => {
                let (control, value) =
                    self.controlled(control, |it| it.expression(value, hint.element()));
                return self.extended(
                    Extension::For { control, value: value.id },
                    value.shape.aggregated(),
                );
            }
            tree::Extension::Call(call) => return self.extended_call(call),
        };
        self.extended(extension, common.unwrap_or(Shape::ANY))
    }

    /// Lowers the head of a loop, and its body with the loop's variables in sight.
    pub(super) fn controlled<T>(
        &mut self,
        tree: &tree::Control,
        body: impl FnOnce(&mut Self) -> T,
    ) -> (Control, T) {
        let outer = self.site.temporaries.len();
        let control = match tree {
            tree::Control::Each { variable, source: written, index, conditions } => {
                let source = self.expression(written, Shape::AGGREGATE);
                let source = self.coerce(source, Shape::AGGREGATE, written.span);
                Control::Each {
                    variable: self.temporary(*variable, source.shape.element()),
                    source: source.id,
                    index: index.map(|index| self.temporary(index, Shape::NUMBER)),
                    conditions: conditions
                        .iter()
                        .map(|it| self.expect(&it.condition, Shape::LOGICAL))
                        .collect(),
                }
            }
            tree::Control::Repeat { counter, before, after } => {
                let counter = counter.as_ref().map(|it| {
                    let [from, to] =
                        [&it.from, &it.to].map(|bound| self.expect(bound, Shape::NUMBER));
                    let step = it.step.as_ref().map(|step| self.expect(step, Shape::NUMBER));
                    Counter { variable: self.temporary(it.variable, Shape::NUMBER), from, to, step }
                });
                let [before, after] =
                    [before, after].map(|it| Some(self.expect(it.as_ref()?, Shape::LOGICAL)));
                Control::Repeat { counter, before, after }
            }
        };
        let lowered = body(self);
        self.site.temporaries.truncate(outer);
        (control, lowered)
    }

    /// A call that looks like a function's, if it is of a view, a map or `EXTENT`.
    pub(in crate::lower) fn mapping_call(
        &mut self,
        name: Name,
        trees: &[ast::Expr],
    ) -> Option<Typed> {
        let is_function = matches!(self.find(name, Some), Some(Binding::Function(_)));
        if self.projections.own == self.projections.source
            || is_function
            || self.site.only.is_some()
        {
            return None;
        }
        let callee = Reference { schema: None, name };
        if self.projection(callee).is_some() {
            let arguments = trees.iter().cloned().map(Some).collect();
            return Some(self.extended_call(&Call {
                target: None,
                callee,
                partition: None,
                arguments,
            }));
        }
        (&self.symbols[name.key] == "extent").then(|| {
            match self.arguments(name, &[Shape::STRING], trees) {
                Ok(arguments) => self.extent(arguments[0], trees[0].span),
                Err(message) => self.faulty(Code::ArgumentCount, name.span, message),
            }
        })
    }

    fn extent(&mut self, argument: ExprId, span: Span) -> Typed {
        let Expr::String(text) = self.out[argument].clone() else {
            return self.extended(Extension::ExtentNamed(argument), Shape::AGGREGATE);
        };
        let name = |text| self.symbols.key(text).map(|key| Name { spelling: key, key, span });
        let reference = match text.split_once('.') {
            Some((schema, rest)) => name(schema).zip(name(rest)).map(|(a, b)| (Some(a), b)),
            None => name(&text).map(|it| (None, it)),
        };
        let reference = reference.map(|(schema, name)| Reference { schema, name });
        let view = reference.and_then(|it| self.projection(it));
        if let Some(view) = view.filter(|&it| !self.projections.all[it].is_map) {
            let shape = self.shape_of(self.projections.all[view].result).aggregated();
            return self.extended(Extension::Extent(view), shape);
        }
        let source = self.projections.source;
        let is_source = |it: Name| self.projections.schemas.get(&it.key) == Some(&source);
        let reference = reference.filter(|it| it.schema.is_none_or(is_source));
        match reference.and_then(|it| self.scopes[source].names.get(&it.name.key)) {
            Some(&(Binding::Entity(entity), _)) => {
                self.typed(Expr::Population(entity), Shape::of(Core::Entity(entity)).aggregated())
            }
            _ => self.faulty(
                Code::UnknownName,
                span,
                format!("`{text}` names no source entity or view"),
            ),
        }
    }

    fn extended_call(&mut self, call: &Call) -> Typed {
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

    /// The start of `schema.type.item`, `schema.constant` or `target[index]`, and what follows it.
    pub(in crate::lower) fn mapping_base<'q>(
        &mut self,
        base: &ast::Expr,
        qualifiers: &'q [Qualifier],
    ) -> Option<(Typed, &'q [Qualifier])> {
        let ExprKind::Name(first) = base.kind else { return None };
        if self.top == Default::default()
            || self.site.temporaries.iter().any(|it| it.0 == first.key)
        {
            return None;
        }
        match (self.find(first, Some), qualifiers) {
            (Some(Binding::Target(id, at)), [Qualifier::Index(index, None), rest @ ..])
                if self.projections.all[id].targets[at].is_aggregate =>
            {
                let index = self.expect(index, Shape::NUMBER);
                Some((self.target(id, at, Some(index)), rest))
            }
            (Some(Binding::Variable(..) | Binding::Target(..) | Binding::ViewAttribute(_)), _) => {
                None
            }
            (_, [Qualifier::Attribute(name), rest @ ..]) => {
                let scope = *self.projections.schemas.get(&first.key)?;
                Some(self.only_in(scope, |it| match (it.find(*name, Binding::named), rest) {
                    (Some(Named::Type(of)), [Qualifier::Attribute(item), rest @ ..]) => {
                        (it.qualified_item(of, *item), rest)
                    }
                    _ => (it.name(*name, Shape::ANY), rest),
                }))
            }
            _ => None,
        }
    }

    pub(in crate::lower) fn path(&mut self, base: Typed, path: &Path) -> Typed {
        let lowered = match path {
            Path::Forward(name, filter) => self.forward(base, *name, filter.as_ref()),
            Path::Backward(name, filter) => self.backward(base.id, *name, filter),
        };
        lowered.unwrap_or_else(|| {
            self.typed(Expr::Faulty("a path does not compile".into()), Shape::ANY)
        })
    }

    fn forward(&mut self, base: Typed, name: Name, filter: Option<&tree::Filter>) -> Option<Typed> {
        let one = self.attribute(Typed { shape: Shape::of(base.shape.core), ..base }, name);
        if matches!(self.out[one.id], Expr::Faulty(_)) {
            return Some(one);
        }
        let filter = if let Some(tree) = filter { Some(self.filter(tree)?) } else { None };
        let core = filter.map_or(one.shape.core, |it| Core::Entity(it.entity));
        let attribute = self.name_id(name);
        Some(self.extended(
            Extension::Forward { base: base.id, attribute, filter },
            Shape::of(core).aggregated(),
        ))
    }

    fn backward(&mut self, base: ExprId, name: Option<Name>, tree: &tree::Filter) -> Option<Typed> {
        let filter = self.filter(tree)?;
        let mut attribute = None;
        if let Some(name) = name {
            let found = self.require_attribute(filter.entity, name)?;
            attribute = Some(self.out.original(found));
        }
        let shape = Shape::of(Core::Entity(filter.entity)).aggregated();
        Some(self.extended(Extension::Backward { base, attribute, filter }, shape))
    }

    fn filter(&mut self, tree: &tree::Filter) -> Option<Filter> {
        let entity = self.require_entity_reference(tree.extent)?;
        let (variable, condition) =
            self.with_temporary(tree.extent.name, Shape::of(Core::Entity(entity)), |it| {
                tree.condition.as_ref().map(|condition| it.expect(condition, Shape::LOGICAL))
            });
        Some(Filter { entity, variable, condition })
    }
}
