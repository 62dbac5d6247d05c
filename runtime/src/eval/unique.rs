//! `UNIQUE` rules, by hashing (ISO 10303-11, 9.2.2.1).

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use express_dictionary::{AttributeId, EntityId};
use foldhash::HashMap;
use smallvec::SmallVec;

use super::{Datum, Machine, Outcome};
use crate::Instance;
use crate::eval::Verdict;
use crate::store::Index;

/// How the instances of an entity fare under one `UNIQUE` rule.
#[derive(Default)]
pub(crate) struct Uniqueness {
    /// For each instance that shares its values, another that has them.
    twins: HashMap<Index, Index>,
    undecided: HashMap<Index, Verdict>,
}

impl Uniqueness {
    pub fn verdict(&self, instance: Index) -> Verdict {
        match self.undecided.get(&instance) {
            Some(verdict) => verdict.clone(),
            None if self.twins.contains_key(&instance) => Verdict::Violated,
            None => Verdict::Satisfied,
        }
    }

    pub fn twin(&self, instance: Index) -> Option<Index> {
        self.twins.get(&instance).copied()
    }
}

/// A settled value as the key of a hash table.
pub(crate) struct Distinct<'m>(pub Datum<'m>);

impl PartialEq for Distinct<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.is_same(&other.0)
    }
}

impl Eq for Distinct<'_> {}

impl Hash for Distinct<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.fingerprint());
    }
}

type Key<'m> = SmallVec<[Distinct<'m>; 1]>;

impl<'m> Machine<'m> {
    /// Judges an instance by the `UNIQUE` rule at a position among those that `entity` declares.
    /// Every instance that shares its values violates the rule.
    #[cfg_attr(not(feature = "xml"), allow(dead_code))]
    pub fn unique_rule(
        &mut self,
        instance: Instance<'m>,
        entity: EntityId,
        rule: usize,
    ) -> Verdict {
        let known = self.memo.unique_rules.get(&(entity, rule)).cloned();
        let all = known.unwrap_or_else(|| Rc::new(self.uniqueness(entity, rule)));
        self.memo.unique_rules.entry((entity, rule)).or_insert(all).verdict(instance.index)
    }

    /// Judges all instances of `entity` by one of its `UNIQUE` rules.
    #[expect(clippy::mutable_key_type, reason = "a collection's index is no part of its value")]
    pub fn uniqueness(&mut self, entity: EntityId, rule: usize) -> Uniqueness {
        let attributes = &self.dictionary[entity].unique_rules[rule].attributes;
        let mut found = Uniqueness::default();
        let mut firsts: HashMap<Key<'m>, Index> = HashMap::default();
        for index in self.model.extent(entity).map(|instance| instance.index) {
            match self.run(Datum::Instance(index), |machine| machine.key(attributes)) {
                Ok(key) if key.iter().all(|part| part.0.exists()) => {
                    let first = *firsts.entry(key).or_insert(index);
                    if first != index {
                        found.twins.insert(index, first);
                        found.twins.entry(first).or_insert(index);
                    }
                }
                Ok(_) => _ = found.undecided.insert(index, Verdict::Unknown),
                Err(stop) => _ = found.undecided.insert(index, stop.into()),
            }
        }
        found
    }

    fn key(&mut self, attributes: &[AttributeId]) -> Outcome<Key<'m>> {
        let this = self.this.clone();
        let part = |&attribute: &AttributeId| {
            let value = self.attribute(&this, attribute)?;

            self.settled(value).map(Distinct)
        };
        attributes.iter().map(part).collect()
    }
}
