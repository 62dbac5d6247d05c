//! Lowers the expressions that EXPRESS-X adds (ISO 10303-14, 10 and 11).

use express_dictionary::code::{Control, Counter, Expr, Extension, Filter};
use express_dictionary::{ExprId, Named};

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
