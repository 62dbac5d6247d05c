//! Paths through selects, and which of their indexes a position leaves out (CEB 2.4.4.5).

use std::collections::BTreeSet;
use std::rc::Rc;

use express_dictionary::{AggregateDomain, Dictionary, Domain, Named, TypeId, Underlying};
use foldhash::{HashMap, HashSet};

use crate::Schema;
use crate::schema::Expect;

/// A select that holds aggregates this deep is taken to hold itself, and keeps its index.
const RECURSIVE: usize = 16;

/// What one piece of work has learnt of the schema's selects.
pub struct Selects<'s> {
    schema: &'s Schema,
    facts: HashMap<TypeId, Rc<Facts>>,
    routes: HashMap<(TypeId, Named), Option<Rc<[Turn]>>>,
}

pub struct Facts {
    /// Whether tags and aggregate indexes tell all of its paths apart, so that its index is
    /// deleted. Then so are those of the selects inside it.
    pub is_evident: bool,
    /// All that it lists, through nested selects.
    pub closure: BTreeSet<Named>,
}

/// The choice of one case of one select.
#[derive(Clone, Copy)]
pub struct Turn {
    pub select: TypeId,
    /// From 0.
    pub case: usize,
    pub chosen: Named,
    pub is_written: bool,
    /// Whether another case leads to the same end.
    pub is_fork: bool,
}

impl<'s> Selects<'s> {
    pub fn new(schema: &'s Schema) -> Self {
        Self { schema, facts: HashMap::default(), routes: HashMap::default() }
    }

    pub fn facts(&mut self, select: TypeId) -> &Rc<Facts> {
        let schema = self.schema;
        self.facts.entry(select).or_insert_with(|| {
            let closure = schema.dictionary().select_closure(select);
            Rc::new(Facts { is_evident: is_evident(schema, select), closure })
        })
    }

    /// The first path to an entity or type, or else to the nearest supertype or renamed type.
    pub fn route(&mut self, select: TypeId, end: Named) -> Option<Rc<[Turn]>> {
        if let Some(known) = self.routes.get(&(select, end)) {
            return known.clone();
        }
        let route = self.listed(select, end).and_then(|listed| self.search(select, listed));
        self.routes.insert((select, end), route.clone());
        route
    }

    /// What a select lists that admits an entity or type.
    pub fn listed(&mut self, select: TypeId, end: Named) -> Option<Named> {
        let schema = self.schema;
        let closure = &self.facts(select).closure;
        let is_listed = |named: &Named| closure.contains(named);
        match end {
            Named::Type(defined) => {
                schema.dictionary().aliases(defined).map(Named::Type).find(is_listed)
            }
            Named::Entity(entity) => {
                let lineage = &schema.simple_shape(entity).lineage;
                lineage.iter().rev().copied().map(Named::Entity).find(is_listed)
            }
        }
    }

    /// Whether more than one case of a select leads to something that it lists.
    pub fn forks(&mut self, select: TypeId, listed: Named) -> bool {
        let cases = cases(self.schema.dictionary(), select).iter();
        cases.filter(|&&case| self.leads(case, listed)).nth(1).is_some()
    }

    fn leads(&mut self, case: Named, listed: Named) -> bool {
        case == listed
            || as_select(self.schema, case)
                .is_some_and(|it| self.facts(it).closure.contains(&listed))
    }

    /// A search in depth that enters no select twice, since one may hold itself.
    fn search(&mut self, root: TypeId, listed: Named) -> Option<Rc<[Turn]>> {
        let dictionary = self.schema.dictionary();
        let mut entered = HashSet::from_iter([root]);
        let mut path = vec![(root, 0)];
        loop {
            let &(select, case) = path.last()?;
            match cases(dictionary, select).get(case) {
                Some(&found) if found == listed => break,
                Some(&other) => match as_select(self.schema, other) {
                    Some(nested) if entered.insert(nested) => path.push((nested, 0)),
                    _ => path.last_mut()?.1 += 1,
                },
                None => _ = path.pop(),
            }
        }
        let turn = |(select, case): (TypeId, usize)| Turn {
            select,
            case,
            chosen: cases(dictionary, select)[case],
            is_written: !self.facts(select).is_evident,
            is_fork: self.forks(select, listed),
        };
        Some(path.into_iter().map(turn).collect())
    }
}

/// The direct members of a select, in order.
pub fn cases(dictionary: &Dictionary, select: TypeId) -> &[Named] {
    match dictionary.fundamental(select) {
        Underlying::Select(cases) => cases,
        _ => &[],
    }
}

/// The select that a name is, or renames.
pub fn as_select(schema: &Schema, named: Named) -> Option<TypeId> {
    let Named::Type(defined) = named else { return None };
    if let Expect::Select(select) = schema.expect_type(defined) { Some(select) } else { None }
}

/// What a value tag shows of the path to it, besides its number of aggregate indexes.
#[derive(PartialEq, Eq, Hash)]
enum Sign {
    Named(Named),
    Simple(Option<&'static str>),
}

fn is_evident(schema: &Schema, select: TypeId) -> bool {
    let dictionary = schema.dictionary();
    let mut signs = HashSet::default();
    let mut pending = vec![(0, Domain::Defined(select), false)];
    while let Some((depth, domain, is_case)) = pending.pop() {
        let mut shown = Vec::new();
        match (domain, resolved(schema, domain)) {
            _ if depth > RECURSIVE => return false,
            (_, Expect::Anything | Expect::AnyEntity) => return false,
            (_, Expect::Aggregate(element)) => {
                pending.push((depth + 1, dictionary[element], false))
            }
            (_, Expect::Select(inner)) => {
                shown.push(Sign::Named(Named::Type(inner)));
                pending.extend(
                    cases(dictionary, inner).iter().map(|&it| (depth, domain_of(it), true)),
                );
            }
            (_, Expect::Entity(entity)) => {
                let mut family = HashSet::from_iter([entity]);
                let mut unvisited = vec![entity];
                while let Some(next) = unvisited.pop() {
                    unvisited
                        .extend(dictionary[next].subtypes.iter().filter(|&&it| family.insert(it)));
                }
                shown.extend(family.into_iter().map(Named::Entity).map(Sign::Named));
            }
            // A value in a select may go by any type that renames the listed one.
            (Domain::Defined(defined), _) if is_case && depth > 0 => {
                let renames = |&other: &TypeId| dictionary.aliases(other).any(|it| it == defined);
                shown.extend(
                    dictionary.types.ids().filter(renames).map(Named::Type).map(Sign::Named),
                );
            }
            (Domain::Defined(defined), _) => shown.push(Sign::Named(Named::Type(defined))),
            (simple, _) => shown.push(Sign::Simple(simple.keyword())),
        }
        if !shown.into_iter().all(|sign| signs.insert((depth, sign))) {
            return false;
        }
    }
    true
}

pub fn domain_of(named: Named) -> Domain {
    match named {
        Named::Entity(entity) => Domain::Entity(entity),
        Named::Type(defined) => Domain::Defined(defined),
    }
}

/// What the values of a domain look like, where the domain need not be in the dictionary's table.
#[inline]
pub fn resolved(schema: &Schema, domain: Domain) -> Expect {
    match domain {
        Domain::Integer => Expect::Integer,
        Domain::Real => Expect::Real,
        Domain::Number => Expect::Number,
        Domain::Boolean => Expect::Boolean,
        Domain::Logical => Expect::Logical,
        Domain::String(_) => Expect::String,
        Domain::Binary(_) => Expect::Binary,
        Domain::Entity(entity) => Expect::Entity(entity),
        Domain::Defined(defined) => schema.expect_type(defined),
        Domain::Aggregate(aggregate) => Expect::Aggregate(aggregate.element),
        Domain::Generic => Expect::Anything,
        Domain::GenericEntity => Expect::AnyEntity,
    }
}

/// The aggregate that a domain is, or renames.
#[inline]
pub fn as_aggregate(dictionary: &Dictionary, domain: Domain) -> Option<AggregateDomain> {
    let fundamental = match domain {
        Domain::Defined(defined) => match *dictionary.fundamental(defined) {
            Underlying::Domain(domain) => dictionary[domain],
            _ => return None,
        },
        other => other,
    };
    if let Domain::Aggregate(aggregate) = fundamental { Some(aggregate) } else { None }
}
