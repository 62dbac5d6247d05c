//! Lowers a `SCHEMA_VIEW` or a `SCHEMA_MAP` on top of the dictionaries that it is about.

mod adopt;
mod body;
mod call;
mod declare;
mod extension;
mod partition;

use express_dictionary::code::Expr;
use express_dictionary::mapping::{Mapping, Projection};
use express_dictionary::{Dictionary, EntityId, Id, ProjectionId, Table};
use foldhash::HashMap;

use super::scope::{Binding, ScopeId};
use super::{Lowerer, Surroundings};
use crate::finding::Code;
use crate::session::Session;
use crate::symbol::{Name, Symbol};
use crate::syntax::ast::{Interface, Schema, Side};
use crate::syntax::mapping::{self as ast, Reference};

/// A mapping with all that it references.
pub(crate) struct Unit<'a> {
    /// The schema views that it references, and then itself.
    pub schemas: Vec<&'a Schema>,
    pub interfaces: Vec<(&'a Interface, Side)>,
    pub source: &'a Dictionary,
    pub target: Option<&'a Dictionary>,
}

/// What the lowerer knows of a mapping. It is empty for a plain schema.
#[derive(Default)]
pub(super) struct Projections<'a> {
    all: Table<ProjectionId, Projection>,
    trees: Table<ProjectionId, &'a ast::Projection>,
    named: HashMap<Symbol, ProjectionId>,
    /// The scope of each partition's binding header.
    scopes: HashMap<(ProjectionId, usize), ScopeId>,
    /// The scope of each schema, by its name and by its alias.
    schemas: HashMap<Symbol, ScopeId>,
    own: ScopeId,
    source: ScopeId,
    target: ScopeId,
    source_entities: usize,
}

impl Projections<'_> {
    pub fn result(&self, view: ProjectionId) -> express_dictionary::DomainId {
        self.all[view].result
    }
}

/// The result means nothing if errors were reported.
pub(crate) fn lower_mapping(unit: &Unit, session: &mut Session) -> Option<Mapping> {
    let root = *unit.schemas.last()?;
    let mut code = unit.source.clone();
    unit.target.inspect(|target| code.append(target));
    let declared = adopt::declarations(&code, unit.source, root.name.span, &mut session.symbols);
    let (around, first_expression) = (Surroundings::default(), code.expressions.len());
    let mut lowerer = Lowerer::new(code, &around, session);
    lowerer.adopt(unit, declared);
    let order = lowerer.declare_projections(unit);
    lowerer.sign_algorithms();
    lowerer.lower_constants();
    order.into_iter().for_each(|id| lowerer.lower_projection(id));
    lowerer.lower_algorithms();
    lowerer.lower_bounds();
    lowerer.rename_source_in_strings(unit, first_expression);

    let mut mapping = Mapping::default();
    mapping.schema = lowerer.declaration(root.name, |_| ());
    mapping.source_entities = unit.source.entities.len();
    (mapping.code, mapping.projections) = (lowerer.out, lowerer.projections.all);
    Some(mapping)
}

impl Lowerer<'_> {
    /// Runs `work` with the names of a schema, if one is named, as the visible ones.
    pub(super) fn within<T>(
        &mut self,
        schema: Option<Name>,
        work: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let Some(schema) = schema else { return work(self) };
        let Some(&scope) = self.projections.schemas.get(&schema.key) else {
            let text = self.spelling(schema);
            let known = self.projections.schemas.keys().map(|&key| &self.symbols[key]);
            let hint = self.findings.did_you_mean(text, known);
            let message = format!("`{text}` is not a referenced schema{hint}");
            self.fault(Code::UnknownName, schema.span, message);
            return None;
        };
        self.only_in(scope, work)
    }

    /// Runs `work` with the names of one scope as the only visible ones.
    fn only_in<T>(&mut self, scope: ScopeId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.site.only.replace(scope);
        let result = work(self);
        self.site.only = outer;
        result
    }

    fn require_entity_reference(&mut self, reference: Reference) -> Option<EntityId> {
        self.within(reference.schema, |lowerer| lowerer.require_entity(reference.name))
    }

    /// The view or map that a reference names.
    fn projection(&self, reference: Reference) -> Option<ProjectionId> {
        let is_own =
            |schema: Name| self.projections.schemas.get(&schema.key) == Some(&self.projections.own);
        let found = self.projections.named.get(&reference.name.key).copied();
        found.filter(|_| reference.schema.is_none_or(is_own))
    }

    /// The entity of this name, in any of the schemas, that an instance of `entity` may also be.
    pub(super) fn relative(&self, entity: EntityId, name: Name) -> Option<EntityId> {
        let Projections { own, source, target, .. } = self.projections;
        let families = &self.known.hierarchy.families;
        let scopes = [own, source, target].into_iter().filter(|_| own != source);
        scopes.filter_map(|scope| self.scopes[scope].names.get(&name.key)).find_map(|it| {
            match it.0 {
                Binding::Entity(other) if families[other] == families[entity] => Some(other),
                _ => None,
            }
        })
    }

    fn is_source_entity(&self, entity: EntityId) -> bool {
        entity.index() < self.projections.source_entities
    }

    fn line(&self, span: crate::source::Span) -> u32 {
        self.sources.file(span).line(span)
    }

    /// Views may be used on another schema than they name, such as a later edition of it.
    fn rename_source_in_strings(&mut self, unit: &Unit, first_expression: usize) {
        let sources = unit.interfaces.iter().filter(|(_, side)| *side == Side::Source);
        let names: Vec<_> = sources.map(|(it, _)| &self.symbols[it.schema]).collect();
        let actual = unit.source.name();
        for expression in self.out.expressions.values_mut().skip(first_expression) {
            if let Expr::String(text) = expression
                && let Some((schema, rest)) = text.split_once('.')
                && !schema.eq_ignore_ascii_case(actual)
                && names.iter().any(|name| name.eq_ignore_ascii_case(schema))
            {
                *text = format!("{}.{rest}", actual.to_ascii_uppercase()).into();
            }
        }
    }
}
