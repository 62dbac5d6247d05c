//! `USEDIN`, `ROLESOF` and inverse attributes, from the reverse index (ISO 10303-11, 15.20, 15.26).

use std::rc::Rc;

use express_dictionary::{AggregateKind, AttributeId, AttributeKind, EntityId};
use smallvec::SmallVec;

use super::decode::LONG;
use super::kinds::unqualified;
use super::{Collection, Datum, Machine, Outcome, Stop};
use crate::Schema;
use crate::schema::shape::qualified_name;
use crate::store::Index;

/// Which references count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Any,
    /// Those from instances of the entity, through the attribute with this first declaration.
    Through(EntityId, AttributeId),
    /// The name is of no attribute.
    Nothing,
}

impl Role {
    /// Reads `SCHEMA.ENTITY.ATTRIBUTE`, or the empty string for any role.
    pub fn named(schema: &Schema, name: &str) -> Self {
        let through = || {
            let rest = unqualified(schema, name)?;
            let entity = schema.entity(rest.split_once('.')?.0).ok()?;
            let attribute = schema.simple_shape(entity).attribute_named(schema, rest).ok()?;
            Some(Self::Through(entity, attribute))
        };
        if name.is_empty() { Self::Any } else { through().unwrap_or(Self::Nothing) }
    }
}

impl<'m> Machine<'m> {
    pub(super) fn role(&mut self, name: &str) -> Role {
        if let Some(&known) = self.memo.roles.get(name) {
            return known;
        }
        let role = Role::named(self.model.schema(), name);
        if !matches!(role, Role::Nothing) {
            self.memo.roles.insert(name.into(), role);
        }
        role
    }

    /// `USEDIN(target, role)`
    pub(super) fn used_in(&mut self, target: &Datum<'m>, role: Role) -> Outcome<Datum<'m>> {
        if !target.exists() {
            return Ok(Datum::Indeterminate);
        }
        let key = target.as_stored().map(|index| (index, role));
        if let Some(known) = key.and_then(|key| self.memo.users.get(&key)) {
            return Ok(known.clone());
        }
        let (mut users, steps) = (SmallVec::<[Index; 8]>::new(), self.steps_left);
        self.each_user(target, role, |user| users.push(user))?;
        let users = self.bag(&users)?;
        if let Some(key) = key.filter(|_| steps - self.steps_left > LONG as u64) {
            self.memo.keep_users(key, users.clone());
        }
        Ok(users)
    }

    fn bag(&mut self, users: &[Index]) -> Outcome<Datum<'m>> {
        if users.is_empty() {
            let empty = || Rc::new(Collection::new(AggregateKind::Bag));
            return Ok(Datum::Collection(self.memo.empty_bag.get_or_insert_with(empty).clone()));
        }
        self.collected(Collection::of(
            AggregateKind::Bag,
            users.iter().map(|&it| Datum::Instance(it)),
        ))
    }

    /// Visits the instances that refer to `target` in a role, once for each attribute.
    #[inline]
    pub(super) fn each_user(
        &mut self,
        target: &Datum<'m>,
        role: Role,
        mut visit: impl FnMut(Index),
    ) -> Outcome<()> {
        const USES_PER_STEP: usize = 4;
        let Some(target) = target.as_stored() else { return Ok(()) };
        let mut count = 0;
        for used in self.model.at(target).uses() {
            count += 1;
            let counts = match role {
                Role::Any => true,
                Role::Through(entity, attribute) => {
                    let user = self.model.at(used.referrer);
                    let shape = user.shape();
                    let slot = shape.slots.get(used.slot as usize);
                    slot.is_some_and(|slot| slot.original() == Some(attribute))
                        && shape.is(entity)
                        && user.has_declared_count()
                }
                Role::Nothing => false,
            };
            if counts {
                visit(used.referrer);
            }
        }
        self.spend(count / USES_PER_STEP)
    }

    /// `ROLESOF(target)`
    pub(super) fn roles_of(&mut self, target: &Datum<'m>) -> Outcome<Datum<'m>> {
        if !target.exists() {
            return Ok(Datum::Indeterminate);
        }
        let uses = target.as_stored().into_iter().flat_map(|it| self.model.at(it).roles());
        let mut roles: Vec<AttributeId> = uses.filter_map(|(_, role)| role).collect();
        self.spend(roles.len())?;
        roles.sort_unstable();
        roles.dedup();
        let names =
            roles.into_iter().map(|role| self.qualified(&qualified_name(self.schema, role)));
        let mut names = Collection::of(AggregateKind::Set, names);
        names.holds_names = true;
        self.collected(names)
    }

    /// An inverse attribute. One that is not an aggregate is `?` unless just one instance refers.
    pub(super) fn inverse(
        &mut self,
        target: &Datum<'m>,
        inverse: AttributeId,
    ) -> Outcome<Datum<'m>> {
        let declared = &self.dictionary[inverse];
        let AttributeKind::Inverse { entity, attribute } = declared.kind else {
            return Err(Stop::undefined(format!("{} is not an inverse", declared.name())));
        };
        let domain = self.aggregate_domain(declared.domain);
        let mut all = Collection::new(domain.map_or(AggregateKind::Set, |it| it.kind));
        self.each_user(target, Role::Through(entity, attribute), |it| {
            all.push(Datum::Instance(it))
        })?;
        match (domain, &all[..]) {
            (Some(domain), _) => {
                all.bounds = self.as_this(target.clone(), |machine| machine.limits(domain))?;
                self.collected(all)
            }
            (None, [only]) => Ok(only.clone()),
            (None, _) => Ok(Datum::Indeterminate),
        }
    }
}
