//! Turns one self-contained schema into a dictionary: resolves its names and checks it.

mod access;
mod algorithm;
mod attribute;
mod call;
mod constraint;
mod declare;
mod defined;
mod domain;
mod expression;
mod inheritance;
mod legality;
mod mapping;
mod operator;
mod scope;
mod shape;
mod specialization;
mod statement;

use std::collections::BTreeMap;

use express_dictionary::{
    AlgorithmId, AttributeId, ConstantId, Declaration, Dictionary, Domain, DomainId, EntityId,
    FileId, NameId, RuleId, Table, TypeId,
};
use foldhash::{HashMap, HashSet};

use crate::Limits;
use crate::finding::Findings;
use crate::print::Printer;
use crate::remarks::Remarks;
use crate::session::Session;
use crate::source::Sources;
use crate::symbol::{Name, Symbol, Symbols};
use crate::syntax::{ast, literal};
pub(crate) use mapping::{Unit, lower_mapping};
use scope::{Scope, ScopeId, Site};
use shape::Shape;

/// What lowering needs to know beyond the schema's tree.
#[derive(Default)]
pub(crate) struct Surroundings {
    /// The attribute names of entities that a longform leaves out. Its rules may still name them.
    pub pruned_attributes: HashSet<Symbol>,
    /// The entities that may not stand alone.
    pub dependent: HashSet<Symbol>,
}

/// The dictionary means nothing if errors were reported.
pub(crate) fn lower(
    schema: &ast::Schema,
    around: &Surroundings,
    session: &mut Session,
) -> Dictionary {
    let mut lowerer = Lowerer::new(Dictionary::default(), around, session);
    lowerer.declare_schema(schema);
    lowerer.link_supertypes();
    lowerer.declare_attributes();
    lowerer.define_types();
    lowerer.type_attributes();
    lowerer.constrain_subtypes();
    lowerer.sign_algorithms();
    lowerer.check_declarations();
    // Every declaration now has its type, so expressions can be checked.
    lowerer.lower_bounds();
    lowerer.lower_constants();
    lowerer.lower_declared_expressions();
    lowerer.lower_algorithms();
    lowerer.out.version = schema.version.map(|version| literal::string(&lowerer.symbols[version]));
    lowerer.out
}

struct Lowerer<'a> {
    sources: &'a Sources,
    symbols: &'a Symbols,
    findings: &'a mut Findings,
    limits: Limits,
    around: &'a Surroundings,
    remarks: &'a Remarks,
    printer: Printer<'a>,
    out: Dictionary,
    trees: Trees<'a>,
    known: Known<'a>,
    scopes: Table<ScopeId, Scope>,
    /// The scope of the schema that is being lowered.
    top: ScopeId,
    projections: mapping::Projections<'a>,
    site: Site,
}

/// The tree of each declaration in the dictionary, and the scope in which its names are looked up.
#[derive(Default)]
struct Trees<'a> {
    entities: Table<EntityId, (&'a ast::Entity, ScopeId)>,
    attributes: Table<AttributeId, (&'a ast::Attributes, &'a ast::AttributeName)>,
    types: Table<TypeId, (&'a ast::DefinedType, ScopeId)>,
    // A mapping has no trees for those of the schemas below it.
    constants: BTreeMap<ConstantId, &'a ast::Constant>,
    algorithms: BTreeMap<AlgorithmId, (&'a ast::Algorithm, ScopeId)>,
    rules: BTreeMap<RuleId, (&'a ast::Algorithm, ScopeId)>,
    constraints: Vec<(&'a ast::Constraint, ScopeId)>,
}

/// What the passes have worked out for later ones.
#[derive(Default)]
struct Known<'a> {
    files: HashMap<u32, FileId>,
    names: HashMap<Symbol, NameId>,
    domains: HashMap<Domain, DomainId>,
    shapes: HashMap<DomainId, Shape>,
    hierarchy: inheritance::Hierarchy,
    /// Each entity's own attributes.
    attributes: HashMap<(EntityId, Symbol), AttributeId>,
    /// The declaration that each redeclaration names.
    redeclared: HashMap<AttributeId, AttributeId>,
    /// The declaration that each inverse attribute names.
    inverted: HashMap<AttributeId, AttributeId>,
    /// The families of entities in which an attribute name occurs.
    attribute_families: HashMap<Symbol, HashSet<EntityId>>,
    /// The enumerations that declare an item.
    item_types: HashMap<Symbol, Vec<TypeId>>,
    /// The completed enumerations.
    items: HashSet<(TypeId, Symbol)>,
    constant_integers: HashMap<ConstantId, Option<i64>>,
    bounds: Vec<domain::PendingBound<'a>>,
}

impl<'a> Lowerer<'a> {
    /// A lowerer that adds to `out`.
    fn new(out: Dictionary, around: &'a Surroundings, session: &'a mut Session) -> Self {
        let Session { sources, symbols, findings, limits, remarks, .. } = session;
        Self {
            sources,
            symbols,
            findings,
            limits: *limits,
            around,
            remarks,
            printer: Printer::new(symbols),
            out,
            trees: Trees::default(),
            known: Known::default(),
            scopes: Table::default(),
            top: ScopeId::default(),
            projections: Default::default(),
            site: Site::default(),
        }
    }

    fn spelling(&self, name: Name) -> &'a str {
        &self.symbols[name]
    }

    fn declaration(&mut self, name: Name, print: impl FnOnce(&mut Printer)) -> Declaration {
        let source = self.sources.file(name.span);
        let file = *self.known.files.entry(source.start).or_insert_with(|| {
            let name = source.path.file_name().unwrap_or_default();
            self.out.files.push(name.to_string_lossy().into_owned())
        });
        let mut declaration = Declaration::default();
        declaration.name = self.spelling(name).to_owned();
        (declaration.place.file, declaration.place.line) = (file, source.line(name.span));
        declaration.text = self.printer.text(print);
        declaration.remark = self.remarks.get(&name.span.start).cloned();
        declaration
    }

    fn name_id(&mut self, name: Name) -> NameId {
        let key = &self.symbols[name.key];
        *self.known.names.entry(name.key).or_insert_with(|| self.out.names.push(key.to_owned()))
    }
}
