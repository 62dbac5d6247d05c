//! Lowers the `SELECT` and `RETURN` clauses of views and maps (ISO 10303-14, 9.3.2 and 9.4.2).

use express_dictionary::code::Extension;
use express_dictionary::mapping::{Action, Assignment, Group, OWN, Partition, Step, Target};
use express_dictionary::{AttributeId, EntityId, ExprId, ProjectionId};

use crate::finding::Code;
use crate::lower::Lowerer;
use crate::lower::expression::Typed;
use crate::lower::scope::Binding;
use crate::lower::shape::{Core, Shape};
use crate::symbol::Name;
use crate::syntax::ast::{self, ExprKind, Qualifier, StatementKind};
use crate::syntax::mapping::{self as tree, Body, ViewAttribute};

impl Lowerer<'_> {
    pub(super) fn body(
        &mut self,
        id: ProjectionId,
        tree: &tree::Partition,
        partition: &mut Partition,
    ) {
        (partition.steps, partition.returned) = (Vec::new(), None);
        let projection = &self.projections.all[id];
        match (&tree.body, projection.entity) {
            (Body::Attributes(all), Some(entity)) => {
                partition.steps = self.view_steps(entity, all, tree)
            }
            (Body::Assignments(groups), _) => partition.steps = self.map_steps(id, groups),
            (Body::Return(value), None) => partition.returned = Some(self.returned(id, value)),
            _ => self.misplaced(
                tree.span,
                "the partitions of a view all have `SELECT`, or all `RETURN`",
            ),
        }
    }

    fn returned(&mut self, id: ProjectionId, tree: &ast::Expr) -> ExprId {
        let written = self.projections.trees[id];
        if written.result.is_some() {
            let wanted = self.shape_of(self.projections.all[id].result);
            return self.expect(tree, wanted);
        }
        let value = self.expression(tree, Shape::ANY);
        let (domain, any) =
            (self.domain_of(value), self.intern(express_dictionary::Domain::Generic));
        let projection = &mut self.projections.all[id];
        let agrees = projection.partitions.is_empty() || projection.result == domain;
        projection.result = if agrees { domain } else { any };
        value.id
    }

    fn view_steps(
        &mut self,
        entity: EntityId,
        trees: &[ViewAttribute],
        partition: &tree::Partition,
    ) -> Vec<Step> {
        self.require_distinct(trees.iter().map(|it| it.name));
        let key = |id: AttributeId| self.symbols.key(self.out[id].name()).unwrap_or_default();
        let (mut missing, mut visible) = (Vec::new(), Vec::new());
        for id in self.out.members(&[entity]).iter().map(|member| member.original) {
            let name = Name { key: key(id), spelling: key(id), span: partition.span };
            if self.out[id].owner == entity && trees.iter().all(|it| it.name.key != name.key) {
                missing.push(format!("this partition gives no `{}`", self.out[id].name()));
            }
            if !matches!(self.find(name, Some), Some(Binding::Variable(..))) {
                visible.push((name.key, (Binding::ViewAttribute(id), name)));
            }
        }
        missing.into_iter().for_each(|it| self.fault(Code::UnknownAttribute, partition.span, it));
        self.scopes[self.site.scope].names.extend(visible);
        let owner = self.own_instance(entity).id;
        let step = |tree: &ViewAttribute| {
            let attribute = self.require_attribute(entity, tree.name)?;
            // Inside its own value, an attribute's name means what it hides.
            let hidden = self.scopes[self.site.scope].names.remove(&tree.name.key);
            let value = self.assigned_value(&tree.value, attribute, false);
            self.scopes[self.site.scope].names.extend(hidden.map(|it| (tree.name.key, it)));
            let line = self.line(tree.name.span);
            let action = Action::Assign(Assignment { owner, attribute, index: None, value, line });
            Some(vec![Group { control: None, actions: vec![action] }])
        };
        trees.iter().filter_map(step).collect()
    }

    pub(in crate::lower) fn own_instance(&mut self, entity: EntityId) -> Typed {
        self.extended(Extension::Target { name: OWN, index: None }, Shape::of(Core::Entity(entity)))
    }

    /// An aggregate attribute may be given one element by each binding of an identity (9.2.5).
    fn assigned_value(
        &mut self,
        tree: &ast::Expr,
        attribute: AttributeId,
        is_element: bool,
    ) -> ExprId {
        let whole = self.shape_of(self.out[attribute].domain);
        let wanted = if is_element { whole.element() } else { whole };
        let value = self.expression(tree, wanted);
        if !is_element && whole.layers == 1 && self.compatible(value.shape, whole.element()) {
            return value.id;
        }
        self.coerce(value, wanted, tree.span).id
    }

    fn map_steps(
        &mut self,
        id: ProjectionId,
        trees: &[(Option<tree::Control>, Vec<tree::Assignment>)],
    ) -> Vec<Step> {
        for (position, target) in self.projections.all[id].targets.iter().enumerate() {
            let key =
                target.name.and_then(|name| self.symbols.key(&self.out[name])).unwrap_or_default();
            let name = Name { key, spelling: key, span: self.projections.trees[id].name.span };
            self.scopes[self.site.scope].names.insert(key, (Binding::Target(id, position), name));
        }
        let group = |(control, all): &(Option<tree::Control>, Vec<tree::Assignment>)| {
            let actions = |it: &mut Self| all.iter().filter_map(|one| it.action(id, one)).collect();
            match control {
                Some(control) => {
                    let (control, actions) = self.controlled(control, actions);
                    Group { control: Some(control), actions }
                }
                None => Group { control: None, actions: actions(self) },
            }
        };
        let groups: Vec<Group> = trees.iter().map(group).collect();
        if groups.iter().flat_map(|it| &it.actions).any(|it| matches!(it, Action::Run(..))) {
            return vec![groups];
        }
        let split = |Group { control, actions }| {
            actions
                .into_iter()
                .map(move |it| vec![Group { control: control.clone(), actions: vec![it] }])
        };
        groups.into_iter().flat_map(split).collect()
    }

    pub(in crate::lower) fn target(
        &mut self,
        id: ProjectionId,
        position: usize,
        index: Option<ExprId>,
    ) -> Typed {
        let target = &self.projections.all[id].targets[position];
        let shape = if index.is_some() { shape_of(target).element() } else { shape_of(target) };
        self.extended(Extension::Target { name: target.name, index }, shape)
    }

    fn action(&mut self, id: ProjectionId, tree: &tree::Assignment) -> Option<Action> {
        let (base, qualifiers) = match &tree.place.kind {
            ExprKind::Qualified(base, qualifiers) => (&**base, &qualifiers[..]),
            _ => (&tree.place, &[][..]),
        };
        let ExprKind::Name(name) = base.kind else { return None };
        let line = self.line(name.span);
        let (index, qualifiers) = match qualifiers {
            [rest @ .., Qualifier::Index(index, None)] => (Some(index), rest),
            _ => (None, qualifiers),
        };
        let (owner, attribute) = match (self.find(name, Some), qualifiers) {
            (Some(Binding::Variable(..)), []) => {
                let kind =
                    StatementKind::Assign { target: tree.place.clone(), value: tree.value.clone() };
                return Some(Action::Run(
                    self.block(&[ast::Statement { kind, span: tree.place.span }])[0],
                    line,
                ));
            }
            (
                Some(Binding::Target(..) | Binding::Variable(..)),
                [path @ .., Qualifier::Attribute(last)],
            ) => self.place(base, name, path, *last)?,
            (_, []) => self.bare_place(id, name)?,
            _ => {
                return self
                    .refuse(name, "is not a target with an attribute, as in `target.attribute`");
            }
        };
        if !self.out[attribute].is_explicit() {
            let message =
                format!("`{}` is computed, so it cannot be set", self.out[attribute].name());
            self.fault(Code::WrongKind, tree.place.span, message);
            return None;
        }
        let index = index.map(|index| self.expect(index, Shape::NUMBER));
        let value = self.assigned_value(&tree.value, attribute, index.is_some());
        Some(Action::Assign(Assignment { owner, attribute, index, value, line }))
    }

    fn refuse<T>(&mut self, name: Name, why: &str) -> Option<T> {
        self.findings.error(Code::WrongKind, name.span, format!("`{}` {why}", self.spelling(name)));
        None
    }

    /// The instance and the attribute in `name[index]\group.attribute`.
    fn place(
        &mut self,
        base: &ast::Expr,
        name: Name,
        path: &[Qualifier],
        attribute: Name,
    ) -> Option<(ExprId, AttributeId)> {
        let (group, path) = match path {
            [path @ .., Qualifier::Group(group)] => (Some(*group), path),
            _ => (None, path),
        };
        let owner = self.qualified(base, path);
        let is_direct = path.iter().all(|it| matches!(it, Qualifier::Index(..)));
        let mut entities = match (self.find(name, Some), owner.shape) {
            (_, Shape { layers: 1.., .. }) => {
                return self.refuse(name, "is an aggregate; give an index");
            }
            (Some(Binding::Target(id, at)), _) if is_direct => {
                self.projections.all[id].targets[at].entities.clone()
            }
            (_, Shape { core: Core::Entity(entity), .. }) if !self.is_source_entity(entity) => {
                vec![entity]
            }
            _ => return self.refuse(name, "is not of an entity of the target schema"),
        };
        if let Some(group) = group {
            let lineage = self.out.lineage(&entities);
            let named =
                |&it: &EntityId| self.out[it].name().eq_ignore_ascii_case(self.spelling(group));
            let Some(found) = lineage.into_iter().find(named) else {
                return self.refuse(group, "is not an entity of this target");
            };
            entities = vec![found];
        }
        let has_it = |&&it: &&EntityId| self.attributes_named(it, attribute).next().is_some();
        let entity = *entities.iter().find(has_it).or(entities.first())?;
        let part = std::mem::take(&mut self.site.part);
        let found = self.require_attribute(entity, attribute);
        self.site.part = part;
        Some((owner.id, found?))
    }

    /// An attribute may stand alone if just one target has it.
    fn bare_place(&mut self, id: ProjectionId, name: Name) -> Option<(ExprId, AttributeId)> {
        let targets = self.projections.all[id].targets.iter().enumerate();
        let of = |(at, target): (usize, &Target)| {
            let found =
                target.entities.iter().find_map(|&it| self.attributes_named(it, name).next());
            found.filter(|_| !target.is_aggregate).map(|attribute| (at, attribute))
        };
        match targets.filter_map(of).collect::<Vec<_>>()[..] {
            [(position, attribute)] => Some((self.target(id, position, None).id, attribute)),
            [] => self.refuse(name, "is neither a variable nor an attribute of a target"),
            _ => self.refuse(name, "is an attribute of several targets; say which"),
        }
    }
}

pub(super) fn shape_of(target: &Target) -> Shape {
    let one = target.entities.first().map_or(Shape::ANY, |&it| Shape::of(Core::Entity(it)));
    if target.is_aggregate { one.aggregated() } else { one }
}
