//! Finds the qualified binding extent (ISO 10303-14, 9.2.3) without forming the Cartesian product.
//!
//! Parameters are bound one by one, each by the cheapest join with those before it, and a
//! condition is tested as soon as all that it needs is bound. A join only proposes candidates.

use std::rc::Rc;

use express_dictionary::code::Slot;
use express_dictionary::mapping::{Extent, Partition};
use express_dictionary::{ExprId, ProjectionId};
use foldhash::HashMap;
use smallvec::SmallVec;

use super::join::{self, Join, Kind, Set};
use super::state::Binding;
use crate::eval::{Collection, Datum, Frame, Machine, Outcome, walk};
use crate::{Error, Logical};

/// The values that an argument may have, unless it is left open.
pub(crate) type Argument<'m> = Option<Rc<Collection<'m>>>;

/// An instance with more referrers than this is joined by hashing, which does not list them all.
const FEW_REFERRERS: usize = 32;

/// An instance, with its place in the order of its extent.
type Candidate<'m> = (usize, Datum<'m>);
type Candidates<'m> = Rc<[Candidate<'m>]>;
type Table<'m> = HashMap<u64, SmallVec<[Candidate<'m>; 1]>>;
type Ranks = SmallVec<[usize; 4]>;

struct Search<'m> {
    id: ProjectionId,
    partition: &'m Partition,
    tests: Vec<Test<'m>>,
    joins: Vec<Join>,
    /// For each parameter: its extent, less what fails the tests that need nothing else.
    filtered: Vec<Option<Candidates<'m>>>,
    /// By the `own` side of their joins.
    tables: HashMap<Vec<ExprId>, Rc<Table<'m>>>,
    ranks: Ranks,
    found: Vec<(Ranks, Binding<'m>)>,
}

/// A condition, or a key that must have one of some values.
struct Test<'m> {
    expression: ExprId,
    wanted: Argument<'m>,
    needs: Set,
}

struct Level<'m> {
    source: usize,
    access: Access<'m>,
    /// The parameters that are bound once this one is.
    bound: Set,
}

enum Access<'m> {
    Given(Rc<Collection<'m>>),
    Direct(Join),
    Referrers(Join),
    /// Any number of equalities, or one `IN`.
    Hashed(Vec<Join>),
    Scan,
}

impl<'m> Machine<'m> {
    /// The bindings that meet the conditions and have these keys, in the order of the product.
    pub(crate) fn search(
        &mut self,
        id: ProjectionId,
        partition: &'m Partition,
        arguments: &[Argument<'m>],
    ) -> Outcome<Vec<Binding<'m>>> {
        let (code, count) = (self.dictionary, partition.sources.len());
        let conditions: Vec<_> =
            partition.conditions.iter().flat_map(|&it| walk::conjuncts(code, it)).collect();
        let keys = partition.keys.iter().zip(arguments).filter(|(_, it)| it.is_some());
        let tests = keys
            .map(|(key, it)| (key.value, it.clone()))
            .chain(conditions.iter().map(|&it| (it, None)));
        let test = |(expression, wanted)| Test {
            expression,
            wanted,
            needs: join::needs(code, partition, expression),
        };
        let mut search = Search {
            id,
            partition,
            tests: tests.map(test).collect(),
            joins: conditions.iter().flat_map(|&it| join::joins(code, partition, it)).collect(),
            filtered: vec![None; count],
            tables: HashMap::default(),
            ranks: Ranks::from_elem(0, count),
            found: Vec::new(),
        };
        self.framed(Frame::default(), vec![Datum::Indeterminate; count], |machine| {
            if machine.passes(&search, |needs| needs == 0)? {
                let levels = machine.levels(&mut search)?;
                machine.descend(&mut search, &levels)?;
            }
            Ok(())
        })?;
        search.found.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        Ok(search.found.into_iter().map(|(_, binding)| binding).collect())
    }

    fn levels(&mut self, search: &mut Search<'m>) -> Outcome<Vec<Level<'m>>> {
        let (mut levels, mut bound) = (Vec::new(), 0);
        loop {
            let open: Vec<_> = (0..search.ranks.len()).filter(|it| bound & 1 << it == 0).collect();
            if open.is_empty() {
                return Ok(levels);
            }
            let (source, access) = match self.cheap_access(search, &open, bound) {
                Some(cheap) => cheap,
                None => self.dear_access(search, &open, bound)?,
            };
            bound |= 1 << source;
            levels.push(Level { source, access, bound });
        }
    }

    /// A way to bind some parameter that does not go through its extent.
    fn cheap_access(
        &mut self,
        search: &Search<'m>,
        open: &[usize],
        bound: Set,
    ) -> Option<(usize, Access<'m>)> {
        let code = self.dictionary;
        let is_stored =
            |&it: &usize| matches!(search.partition.sources[it].extent, Extent::Entity(_));
        let given = search.tests.iter().find_map(|test| {
            let source = walk::own_slot(&code[test.expression])?.0 as usize;
            let wanted =
                test.wanted.clone().filter(|_| open.contains(&source) && is_stored(&source))?;
            Some((source, Access::Given(wanted)))
        });
        let usable = || {
            search.joins.iter().filter(|it| {
                it.needs & !bound == 0 && open.contains(&it.source) && is_stored(&it.source)
            })
        };
        let direct = |kind| {
            usable()
                .find(|it| it.kind == kind && it.is_direct(code))
                .map(|&it| (it.source, Access::Direct(it)))
        };
        given.or_else(|| direct(Kind::Equal)).or_else(|| direct(Kind::Within)).or_else(|| {
            let refers = |it: &&Join| {
                it.reference(code).is_some_and(|it| self.may_hold_instances(code[it].domain))
            };
            usable().find(refers).map(|&it| (it.source, Access::Referrers(it)))
        })
    }

    fn may_hold_instances(&self, domain: express_dictionary::DomainId) -> bool {
        use crate::schema::Expect;
        let whole = self.schema.expect(domain);
        [whole, whole.element(self.schema)]
            .iter()
            .any(|it| matches!(it, Expect::Entity(_) | Expect::Select(_)))
    }

    /// The hash join with the smallest buckets, or else the smallest extent.
    fn dear_access(
        &mut self,
        search: &mut Search<'m>,
        open: &[usize],
        bound: Set,
    ) -> Outcome<(usize, Access<'m>)> {
        let mut best = ((true, usize::MAX), open[0], Access::Scan);
        for &source in open {
            let usable =
                search.joins.iter().filter(|it| it.source == source && it.needs & !bound == 0);
            let (equal, members): (Vec<Join>, Vec<_>) =
                usable.partition(|it| it.kind == Kind::Equal);
            let size = self.filtered(search, source)?.len();
            if (true, size) < best.0 {
                best = ((true, size), source, Access::Scan);
            }
            for joins in
                members.into_iter().map(|it| vec![it]).chain([equal]).filter(|it| !it.is_empty())
            {
                let cost = (false, size / self.table(search, &joins)?.len().max(1));
                if cost < best.0 {
                    best = (cost, source, Access::Hashed(joins));
                }
            }
        }
        Ok((best.1, best.2))
    }

    fn descend(&mut self, search: &mut Search<'m>, levels: &[Level<'m>]) -> Outcome<()> {
        let Some((level, deeper)) = levels.split_first() else {
            self.count_binding(search.id)?;
            let binding = self.frame_values()[..search.ranks.len()].to_vec();
            search.found.push((search.ranks.clone(), binding));
            return Ok(());
        };
        let own = 1 << level.source;
        for (rank, value) in self.proposals(search, level)?.iter() {
            self.try_candidate(search, level.source, value)?;
            search.ranks[level.source] = *rank;
            if self.passes(search, |needs| needs & own != 0 && needs & !level.bound == 0)? {
                self.with_stack(|machine| machine.descend(search, deeper))?;
            }
        }
        Ok(())
    }

    fn try_candidate(
        &mut self,
        search: &Search<'m>,
        source: usize,
        value: &Datum<'m>,
    ) -> Outcome<()> {
        let (size, state) = (self.model.len() as u64, self.state());
        let limit = state.limits.combinations.saturating_add(100 * size);
        state.tried += 1;
        if state.tried > limit {
            let why = format!(
                "tries more than {limit} combinations; join its parameters with `=`, `:=:` or `IN`"
            );
            return Err(self.fail(search.id, Error::Limit, &why));
        }
        self.refill();
        self.bind(Slot(source as u32), value.clone());
        Ok(())
    }

    pub(crate) fn count_binding(&mut self, id: ProjectionId) -> Outcome<()> {
        let (size, state) = (self.model.len() as u64, self.state());
        let limit = state.limits.bindings.saturating_add(10 * size);
        state.kept += 1;
        match state.kept > limit {
            true => Err(self.fail(id, Error::Limit, &format!("has more than {limit} bindings"))),
            false => Ok(()),
        }
    }

    fn operand(&mut self, search: &Search<'m>, expression: ExprId) -> Outcome<Datum<'m>> {
        let value = self.header_value(search.partition, expression);
        self.tolerate(value, search.id, search.partition.line)
    }

    fn passes(&mut self, search: &Search<'m>, is_due: impl Fn(Set) -> bool) -> Outcome<bool> {
        for test in search.tests.iter().filter(|test| is_due(test.needs)) {
            let value = self.operand(search, test.expression)?;
            let holds = match &test.wanted {
                Some(wanted) => value.exists() && wanted.position(&value).is_some(),
                None => matches!(value, Datum::Logical(Logical::True, _)),
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Every instance that can meet the level's join, each once.
    fn proposals(&mut self, search: &mut Search<'m>, level: &Level<'m>) -> Outcome<Candidates<'m>> {
        let values = match &level.access {
            Access::Scan => return self.filtered(search, level.source),
            Access::Hashed(joins) => return self.probe(search, joins),
            Access::Given(values) => values.to_vec(),
            Access::Direct(join) => match self.operand(search, join.other)? {
                Datum::Collection(all) => all.to_vec(),
                one => vec![one],
            },
            Access::Referrers(join) => {
                let target =
                    self.operand(search, join.other)?.as_stored().filter(|it| it.is_stored());
                let uses = target.map(|it| self.model.at(it).uses().take(FEW_REFERRERS + 1));
                match uses.map(|all| Vec::from_iter(all.map(|it| Datum::Instance(it.referrer)))) {
                    Some(few) if few.len() <= FEW_REFERRERS => few,
                    _ => return self.probe(search, &[*join]),
                }
            }
        };
        let extent = search.partition.sources[level.source].extent;
        let stored = values.iter().filter_map(Datum::as_stored).filter(|&index| {
            matches!(extent, Extent::Entity(entity) if index.is_stored() && self.model.at(index).is(entity))
        });
        Ok(distinct(stored.map(|index| (index.get(), Datum::Instance(index))).collect()))
    }

    fn filtered(&mut self, search: &mut Search<'m>, source: usize) -> Outcome<Candidates<'m>> {
        if let Some(known) = &search.filtered[source] {
            return Ok(known.clone());
        }
        let all: Vec<Candidate> = match search.partition.sources[source].extent {
            Extent::Entity(it) => self
                .model
                .extent(it)
                .map(|it| (it.index.get(), Datum::Instance(it.index)))
                .collect(),
            Extent::View(view) => {
                let extent = self.view_extent(view)?;
                self.collection(extent)?.iter().cloned().enumerate().collect()
            }
            Extent::Given => Vec::new(),
        };
        let mut kept = Vec::new();
        for candidate in all {
            self.try_candidate(search, source, &candidate.1)?;
            kept.extend(self.passes(search, |needs| needs == 1 << source)?.then_some(candidate));
        }
        Ok(search.filtered[source].insert(kept.into()).clone())
    }

    fn table(&mut self, search: &mut Search<'m>, joins: &[Join]) -> Outcome<Rc<Table<'m>>> {
        let (name, source) = (Vec::from_iter(joins.iter().map(|it| it.own)), joins[0].source);
        if let Some(known) = search.tables.get(&name) {
            return Ok(known.clone());
        }
        let mut table = Table::default();
        for candidate in self.filtered(search, source)?.iter() {
            self.try_candidate(search, source, &candidate.1)?;
            for hash in self.hashes(search, joins, Kind::Holds, |join| join.own)? {
                table.entry(hash).or_default().push(candidate.clone());
            }
        }
        Ok(search.tables.entry(name).or_insert(Rc::new(table)).clone())
    }

    fn probe(&mut self, search: &mut Search<'m>, joins: &[Join]) -> Outcome<Candidates<'m>> {
        let table = self.table(search, joins)?;
        let hashes = self.hashes(search, joins, Kind::Within, |join| join.other)?;
        Ok(distinct(hashes.iter().filter_map(|hash| table.get(hash)).flatten().cloned().collect()))
    }

    /// The hash of one side of some joins, or those of its elements for a join of the kind `spread`.
    fn hashes(
        &mut self,
        search: &Search<'m>,
        joins: &[Join],
        spread: Kind,
        side: fn(&Join) -> ExprId,
    ) -> Outcome<Vec<u64>> {
        let mut whole = 0_u64;
        for join in joins {
            match self.operand(search, side(join))? {
                Datum::Indeterminate => return Ok(Vec::new()),
                Datum::Collection(all) if join.kind == spread => {
                    return all.iter().map(|it| self.join_hash(it, false)).collect();
                }
                value => {
                    whole = whole.rotate_left(17) ^ self.join_hash(&value, join.is_by_value)?
                }
            }
        }
        Ok(vec![whole])
    }
}

fn distinct(mut candidates: Vec<Candidate<'_>>) -> Candidates<'_> {
    candidates.sort_unstable_by_key(|it| it.0);
    candidates.dedup_by_key(|it| it.0);
    candidates.into()
}
