//! Runs a map's assignments, and merges what its bindings write (ISO 10303-14, 9.4).

use std::collections::BTreeMap;

use express_dictionary::mapping::{Action, Assignment, Group, Step};
use express_dictionary::{AggregateKind, AttributeId, ProjectionId};

use crate::eval::{Collection, Datum, Machine, Outcome, Stop};
use crate::schema::Expect;

/// The values that the bindings of a class give each attribute, or element of one, and the line.
pub(super) type Writes<'m> = BTreeMap<(u32, AttributeId, Option<i64>), (Vec<Datum<'m>>, u32)>;

impl<'m> Machine<'m> {
    pub(super) fn step(
        &mut self,
        id: ProjectionId,
        step: &Step,
        writes: &mut Writes<'m>,
    ) -> Outcome<()> {
        for Group { control, actions } in step {
            let line = |action: &Action| match *action {
                Action::Assign(Assignment { line, .. }) | Action::Run(_, line) => line,
            };
            let mut body = |machine: &mut Self| {
                actions.iter().try_for_each(|action| {
                    let outcome = match action {
                        Action::Assign(assignment) => machine.write(assignment, writes),
                        Action::Run(statement, _) => machine.block(&[*statement]).map(drop),
                    };
                    machine
                        .tolerate(outcome.map(|()| Datum::Indeterminate), id, line(action))
                        .map(drop)
                })
            };
            let outcome = match control {
                Some(control) => self.iterate(control, &mut body),
                None => body(self),
            };
            self.tolerate(
                outcome.map(|()| Datum::Indeterminate),
                id,
                actions.first().map_or(0, line),
            )?;
        }
        Ok(())
    }

    fn write(&mut self, assignment: &Assignment, writes: &mut Writes<'m>) -> Outcome<()> {
        let product = match self.value(assignment.owner)? {
            Datum::Product(product) => product,
            other => return Err(Stop::expected("a target instance", &other)),
        };
        self.state().products[product as usize].exists = true;
        let index = match assignment.index.map(|it| self.whole_number(it)).transpose()? {
            Some(None) => return Err(Stop::undefined("the index is `?`")),
            index => index.flatten(),
        };
        let place = (product, self.dictionary.original(assignment.attribute), index);
        let (values, _) = writes.entry(place).or_insert((Vec::new(), assignment.line));
        let value = self.value(assignment.value)?;
        values.push(self.settled(value)?);
        Ok(())
    }

    pub(super) fn keep_writes(&mut self, class: usize, writes: Writes<'m>) -> Outcome<()> {
        for ((product, attribute, index), (values, line)) in writes {
            let member = self.state().shape(product).member(attribute).map(|it| it.effective);
            let domain = self.dictionary[member.unwrap_or(attribute)].domain;
            let all = &mut self.state().products[product as usize].values;
            let old = all.iter().position(|it| it.0 == attribute).map(|at| all.swap_remove(at).1);
            let value = match (index, self.aggregate_domain(domain)) {
                (Some(index), Some(aggregate)) => {
                    self.merged(values, aggregate.element).and_then(|it| {
                        let first = if aggregate.kind == AggregateKind::Array {
                            self.bound(aggregate.lower)?
                        } else {
                            None
                        };
                        self.with_element_at(old, index.saturating_sub(first.unwrap_or(1)), it)
                    })
                }
                _ => self.merged(values, domain),
            };
            let root = self.state().classes[class].root;
            let value = self.tolerate(value, root, line)?;
            self.state().products[product as usize].values.push((attribute, value, line));
        }
        Ok(())
    }

    fn with_element_at(
        &mut self,
        old: Option<Datum<'m>>,
        offset: i64,
        element: Datum<'m>,
    ) -> Outcome<Datum<'m>> {
        let offset =
            usize::try_from(offset).map_err(|_| Stop::undefined("the index is below the first"))?;
        let mut all = match old {
            Some(Datum::Collection(all)) => std::rc::Rc::unwrap_or_clone(all),
            _ => Collection::new(AggregateKind::Any),
        };
        self.pad(&mut all, offset)?;
        match offset < all.len() {
            true => all.change(offset, |_| Outcome::Ok(element))?,
            false => all.push(element),
        }
        Ok(Datum::Collection(all.into()))
    }

    /// The value that all bindings agree on. An aggregate gathers what they give, and anything
    /// else is `?` if they differ.
    pub(super) fn merged(
        &mut self,
        mut values: Vec<Datum<'m>>,
        domain: express_dictionary::DomainId,
    ) -> Outcome<Datum<'m>> {
        values.retain(Datum::exists);
        let gathers = matches!(self.schema.expect(domain), Expect::Aggregate(_));
        let value = match values.first() {
            None => return Ok(Datum::Indeterminate),
            Some(first)
                if (!gathers || first.is_aggregate())
                    && values.iter().all(|it| it.is_same_value(first)) =>
            {
                first.clone()
            }
            Some(_) if gathers => {
                let elements = values.iter().flat_map(|value| match value {
                    Datum::Collection(all) => &all[..],
                    one => std::slice::from_ref(one),
                });
                self.collected(Collection::of(AggregateKind::Any, elements.cloned()))?
            }
            Some(_) => return Ok(Datum::Indeterminate),
        };
        self.coerce(value, domain)
    }
}
