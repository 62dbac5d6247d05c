//! Sorts bindings into classes by identity, and finds the classes that a call means
//! (ISO 10303-14, 9.2.4 to 9.2.6 and 10.2 to 10.4).

use std::cmp::Ordering;
use std::rc::Rc;

use express_dictionary::mapping::Partition;
use express_dictionary::{AggregateKind, DomainId, ExprId, NameId, ProjectionId};

use super::planner::Argument;
use super::state::{Binding, Class, Key, Lookup};
use crate::Logical;
use crate::eval::{Collection, Datum, Distinct, Frame, Machine, Outcome};
use crate::schema::Expect;

fn key_of<'a, 'm: 'a>(values: impl IntoIterator<Item = &'a Datum<'m>>) -> Key<'m> {
    values.into_iter().cloned().map(Distinct).collect()
}

impl<'m> Machine<'m> {
    /// The classes of a root whose keys fit the arguments, in order.
    pub(crate) fn classes(
        &mut self,
        root: ProjectionId,
        arguments: &[Argument<'m>],
    ) -> Outcome<Vec<usize>> {
        let mut classes = Vec::new();
        for (position, partition) in self.program().projections[root].partitions.iter().enumerate()
        {
            if arguments.iter().skip(partition.keys.len()).any(Option::is_some) {
                continue;
            }
            let bindings = self.search(root, partition, arguments)?;
            let (mut keyed, keys) =
                (Vec::new(), Vec::from_iter(partition.keys.iter().map(|it| it.value)));
            for binding in bindings {
                self.refill();
                let key = self.header_values(root, partition, &binding, &keys)?;
                keyed.push((
                    self.header_values(root, partition, &binding, &partition.order)?,
                    key,
                    binding,
                ));
            }
            keyed.sort_by(|a, b| self.precedence(&a.0, &b.0));
            let (first_new, mut seen) = (self.state().classes.len(), foldhash::HashSet::default());
            for (_, key, binding) in keyed {
                let class = self.class(root, position, key);
                // An earlier search that found a class found all of it.
                if class >= first_new {
                    self.state().classes[class].bindings.push(binding);
                }
                classes.extend(seen.insert(class).then_some(class));
            }
        }
        Ok(classes)
    }

    fn class(&mut self, root: ProjectionId, partition: usize, key: Vec<Datum<'m>>) -> usize {
        let state = self.state();
        *state.identities.entry((root, partition, key_of(&key))).or_insert_with(|| {
            let (bindings, opening, stages, tasks, products, returned) = Default::default();
            state.classes.push(Class {
                root,
                partition,
                key,
                bindings,
                opening,
                stages,
                tasks,
                products,
                returned,
            });
            state.classes.len() - 1
        })
    }

    fn header_values(
        &mut self,
        id: ProjectionId,
        partition: &Partition,
        binding: &Binding<'m>,
        all: &[ExprId],
    ) -> Outcome<Vec<Datum<'m>>> {
        self.framed(Frame::default(), binding.iter().cloned(), |machine| {
            let one = |&expression: &ExprId| {
                let value = machine.header_value(partition, expression);
                machine.tolerate(value, id, partition.line)
            };
            all.iter().map(one).collect()
        })
    }

    pub(crate) fn qualifies(
        &mut self,
        id: ProjectionId,
        partition: &Partition,
        binding: &Binding<'m>,
    ) -> Outcome<bool> {
        for &condition in &partition.conditions {
            let value = self.header_values(id, partition, binding, &[condition])?;
            if !matches!(value[0], Datum::Logical(Logical::True, _)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A total order: values of one kind ascend, instances go by id, and `?` comes last.
    fn precedence(&self, left: &[Datum<'m>], right: &[Datum<'m>]) -> Ordering {
        let rank = |value: &Datum<'m>| match *value {
            Datum::Integer(..) | Datum::Real(..) => (0, value.as_real().unwrap_or(0.0) + 0.0),
            Datum::Text(..) | Datum::Built(..) => (1, 0.0),
            Datum::Logical(logical, _) => (2, f64::from(logical as u8)),
            Datum::Item(item, mark) => {
                let items = mark.get().map_or(&[][..], |of| self.schema.items(of));
                (3, items.iter().position(|&it| it == item).unwrap_or(0) as f64)
            }
            Datum::Instance(index) => (4, self.model.at(index).id() as f64),
            Datum::Product(product) => (5, product.into()),
            _ => (6, 0.0),
        };
        let compare = |(a, b): (&Datum<'m>, &Datum<'m>)| {
            let (first, second) = (rank(a), rank(b));
            first
                .0
                .cmp(&second.0)
                .then(first.1.total_cmp(&second.1))
                .then(a.as_str().cmp(&b.as_str()))
        };
        left.iter().zip(right).map(compare).find(|it| it.is_ne()).unwrap_or(Ordering::Equal)
    }

    pub(crate) fn all_classes(&mut self, root: ProjectionId) -> Outcome<Rc<[usize]>> {
        match self.state().bound.get(&root).cloned() {
            Some(Some(known)) => return Ok(known),
            Some(None) => return Err(self.cycle(root)),
            None => _ = self.state().bound.insert(root, None),
        }
        let all: Rc<[usize]> = self.classes(root, &[])?.into();
        self.state().bound.insert(root, Some(all.clone()));
        Ok(all)
    }

    pub(crate) fn view_extent(&mut self, view: ProjectionId) -> Outcome<Datum<'m>> {
        if let Some(known) = self.state().extents.get(&view) {
            return Ok(known.clone());
        }
        let root = self.program().projections[view].root;
        let classes = self.all_classes(root)?;
        let extent = self.results(view, None, &classes)?;
        let extent = self.collected(Collection::of(AggregateKind::List, extent))?;
        Ok(self.state().extents.entry(view).or_insert(extent).clone())
    }

    /// What each class is as `id`, where it is anything.
    pub(crate) fn results(
        &mut self,
        id: ProjectionId,
        target: Option<NameId>,
        classes: &[usize],
    ) -> Outcome<Vec<Datum<'m>>> {
        let mut results = Vec::new();
        for &class in classes {
            results.extend(Some(self.result(class, id, target)?).filter(Datum::exists));
        }
        Ok(results)
    }

    /// The classes that a call in an expression means.
    pub(crate) fn called(
        &mut self,
        root: ProjectionId,
        partition: Option<NameId>,
        arguments: &[Option<Datum<'m>>],
    ) -> Outcome<Vec<usize>> {
        let projection = &self.program().projections[root];
        let given: Vec<bool> = arguments.iter().map(Option::is_some).collect();
        if arguments.iter().flatten().any(|it| !it.exists()) {
            return Ok(Vec::new());
        }
        if projection.is_dependent {
            let Some(binding) = arguments.iter().cloned().collect() else {
                return Err(self.fail(
                    root,
                    crate::Error::Unsupported,
                    "is dependent, and needs every argument",
                ));
            };
            return Ok(Vec::from_iter(self.dependent_class(root, partition, binding)?));
        }
        let lookup = self.lookup(root, given)?;
        let found = lookup.get(&key_of(arguments.iter().flatten())).into_iter().flatten().copied();
        let classes = &self.state().classes;
        let is_meant = |&it: &usize| {
            partition.is_none() || projection.partitions[classes[it].partition].name == partition
        };
        Ok(found.filter(is_meant).collect())
    }

    fn lookup(&mut self, root: ProjectionId, given: Vec<bool>) -> Outcome<Rc<Lookup<'m>>> {
        let name = (root, given);
        if let Some(known) = self.state().lookups.get(&name) {
            return Ok(known.clone());
        }
        let (all, mut lookup) = (self.all_classes(root)?, Lookup::default());
        let state = self.state();
        for &class in all.iter().filter(|&&it| state.classes[it].key.len() == name.1.len()) {
            let parts =
                state.classes[class].key.iter().zip(&name.1).filter(|(_, is_given)| **is_given);
            lookup.entry(key_of(parts.map(|it| it.0))).or_default().push(class);
        }
        Ok(state.lookups.entry(name).or_insert(Rc::new(lookup)).clone())
    }

    /// The class in the first partition that takes these values (9.4.7).
    fn dependent_class(
        &mut self,
        root: ProjectionId,
        name: Option<NameId>,
        given: Binding<'m>,
    ) -> Outcome<Option<usize>> {
        for (position, partition) in self.program().projections[root].partitions.iter().enumerate()
        {
            let pairs = || given.iter().zip(&partition.sources);
            let fits = given.len() == partition.sources.len()
                && (name.is_none() || partition.name == name);
            if !fits || !pairs().all(|(value, source)| self.takes(source.domain, value)) {
                continue;
            }
            let binding: Binding = pairs()
                .map(|(it, source)| self.coerce(it.clone(), source.domain))
                .collect::<Outcome<_>>()?;
            if self.qualifies(root, partition, &binding)? {
                let class = self.class(root, position, binding.clone());
                if self.state().classes[class].bindings.is_empty() {
                    self.count_binding(root)?;
                    self.state().classes[class].bindings.push(binding);
                }
                return Ok(Some(class));
            }
        }
        Ok(None)
    }

    fn takes(&self, domain: DomainId, value: &Datum<'m>) -> bool {
        match self.schema.expect(domain) {
            Expect::Entity(entity) => self.is_instance_of(value, entity),
            Expect::Integer => matches!(value, Datum::Integer(..)),
            Expect::Real | Expect::Number => value.as_real().is_some(),
            Expect::String => value.as_str().is_some(),
            Expect::Boolean | Expect::Logical => matches!(value, Datum::Logical(..)),
            Expect::Binary => matches!(value, Datum::Bits(..)),
            Expect::Enumeration(of) => {
                matches!(value, Datum::Item(it, _) if self.schema.items(of).contains(it))
            }
            Expect::Aggregate(_) => value.is_aggregate(),
            Expect::Select(_) | Expect::AnyEntity | Expect::Anything => true,
        }
    }
}
