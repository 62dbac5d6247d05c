//! One run of a program on a model: Rust values go in, and rows come out.

use std::rc::Rc;

use express_dictionary::{AggregateKind, AttributeId, ProjectionId};
use foldhash::HashMap;

use super::rows::{Record, Rows};
use super::{Limits, Program, State};
use crate::eval::extension::Argument;
use crate::eval::{Collection, Datum, Machine, Mark, Outcome, Reason};
use crate::{Error, Handle, Model, Result, Value};

pub(crate) struct Session<'m> {
    pub(super) machine: Machine<'m>,
}

impl<'m> Session<'m> {
    pub(super) fn new(program: &'m Program, model: &'m Model, limits: Limits) -> Result<Self> {
        if !model.schema().is_same(&program.source) {
            return Err(Error::Unsupported(format!(
                "the model was not made with the schema of `{}`",
                program.name
            )));
        }
        let machine = Machine::extended(model, limits.budget, program, State::new(program, limits));
        Ok(Self { machine })
    }

    pub(super) fn run<T>(
        &mut self,
        work: impl FnOnce(&mut Machine<'m>) -> Outcome<T>,
    ) -> Result<T> {
        let outcome = self.machine.run(Datum::Indeterminate, work);
        match (self.machine.state().failure.take(), outcome.map_err(|stop| stop.into_reason())) {
            (Some(failure), _) => Err(failure),
            (_, Ok(value)) => Ok(value),
            (_, Err(spent @ (Reason::Depth | Reason::Steps | Reason::Memory))) => {
                Err(Error::Limit(spent.to_string()))
            }
            (_, Err(reason)) => Err(Error::Unsupported(reason.to_string())),
        }
    }

    pub fn import(&self, value: &Value) -> Result<Datum<'m>> {
        self.import_to(value, crate::store::MAX_DEPTH)
    }

    fn import_to(&self, value: &Value, depth: usize) -> Result<Datum<'m>> {
        let depth = depth
            .checked_sub(1)
            .ok_or_else(|| Error::Limit("an argument nests too deep".into()))?;
        Ok(match value {
            Value::Integer(integer) => Datum::integer(*integer),
            Value::Real(real) => Datum::real(*real),
            Value::Logical(logical) => Datum::logical(*logical),
            Value::String(text) => Datum::string(text.clone()),
            Value::Binary(binary) => Datum::bits(binary.bits()),
            Value::Enumeration(name) => self
                .machine
                .schema
                .name_id(name)
                .map_or(Datum::Indeterminate, |it| Datum::Item(it, Mark::NONE)),
            Value::Instance(handle) => Datum::Instance(self.machine.model.instance(*handle)?.index),
            Value::Typed(_, inner) => self.import_to(inner, depth)?,
            Value::Aggregate(all) => {
                let all: Result<Vec<_>> = all.iter().map(|it| self.import_to(it, depth)).collect();
                Datum::Collection(Rc::new(Collection::of(AggregateKind::Any, all?)))
            }
            _ => Datum::Indeterminate,
        })
    }

    /// What a view gives where each argument is open, or is any one of some values.
    pub fn bind(
        &mut self,
        view: ProjectionId,
        arguments: Vec<Option<Vec<Datum<'m>>>>,
    ) -> Result<Vec<Datum<'m>>> {
        self.run(|machine| {
            let program = machine.program();
            let root = program.projections[view].root;
            let classes = if program.projections[root].is_dependent {
                let one = |it: Option<Vec<Datum<'m>>>| {
                    it.map(|all| all.into_iter().next().unwrap_or_default())
                };
                let mut given: Vec<_> = arguments.into_iter().map(one).collect();
                let fewest =
                    program.projections[root].partitions.iter().map(|it| it.keys.len()).min();
                let count = given.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
                given.resize(count.max(fewest.unwrap_or(0)), None);
                machine.called(root, None, &given)?
            } else {
                let set = |all| Rc::new(Collection::of(AggregateKind::Bag, all));
                let arguments: Vec<Argument> =
                    arguments.into_iter().map(|it| it.map(set)).collect();
                machine.classes(root, &arguments)?
            };
            let mut results = Vec::new();
            for class in classes {
                machine.refill();
                results.extend(machine.results(view, None, &[class])?);
            }
            Ok(results)
        })
    }

    /// Where the attribute of each of these instances is stored.
    pub fn origins(
        &mut self,
        instances: &[Datum<'m>],
        name: &str,
    ) -> Result<Vec<(Handle, AttributeId)>> {
        let (mut found, key) = (Vec::new(), self.machine.schema.name_id(name));
        for instance in instances {
            let attribute = key.and_then(|key| self.machine.attribute_named(instance, key));
            let unknown =
                || Error::UnknownAttribute { entity: "the view".into(), attribute: name.into() };
            let attribute = attribute.ok_or_else(unknown)?;
            self.run(|machine| machine.origins(instance, attribute, &mut found)).map_err(
                |error| match error {
                    Error::Unsupported(why) => {
                        Error::Unsupported(format!("`{name}` cannot be set: {why}"))
                    }
                    other => other,
                },
            )?;
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    pub fn export(&mut self, view: ProjectionId, result: &Datum<'m>) -> Result<Value> {
        let domain = self.machine.program().projections[view].result;
        self.run(|machine| machine.export(result, domain))
    }

    /// Some results, with every view instance that they reach.
    pub fn into_rows(mut self, results: &[Value]) -> Result<Rows<'m>> {
        let (model, program) = (self.machine.model, self.machine.program());
        let (mut records, mut pending) = (HashMap::default(), Vec::new());
        results.iter().for_each(|value| products_in(value, &mut pending));
        while let Some(product) = pending.pop() {
            if records.contains_key(&product) {
                continue;
            }
            let values = self.run(|machine| machine.product_values(product as u32))?;
            values.iter().for_each(|value| products_in(value, &mut pending));
            let shape = self.machine.state().products[product as usize].shape;
            records.insert(product, (shape, Record::of(model, &values)?));
        }
        let state = self.machine.state();
        let (shapes, findings) =
            (std::mem::take(&mut state.shapes), std::mem::take(&mut state.findings));
        Ok(Rows { model, program, results: Record::of(model, results)?, records, shapes, findings })
    }
}

impl Machine<'_> {
    /// One value for each slot of a product. Another product shows as `Unresolved`.
    pub(super) fn product_values(&mut self, product: u32) -> Outcome<Vec<Value>> {
        use crate::schema::shape::Slot;
        let slots = self.state().shape(product).slots.clone();
        let value = |slot| {
            let Slot::Explicit { original, effective, .. } = slot else {
                return Ok(Value::Derived);
            };
            let (value, domain) =
                (self.product_attribute(product, original)?, self.dictionary[effective].domain);
            let value = self.coerce(value, domain)?;
            self.export(&value, domain)
        };
        slots.into_iter().map(value).collect()
    }
}

fn products_in(value: &Value, found: &mut Vec<u64>) {
    match value {
        Value::Unresolved(product) => found.push(*product),
        Value::Aggregate(all) => all.iter().for_each(|it| products_in(it, found)),
        Value::Typed(_, inner) => products_in(inner, found),
        _ => {}
    }
}
