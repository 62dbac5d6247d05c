//! Runs a `SCHEMA_MAP`, and builds the target model from what it made.

use std::fmt;

use express_dictionary::{AttributeId, EntityId, Id, Mapping};

use super::{Limits, Program, Session, State};
use crate::eval::{Machine, Outcome};
use crate::schema::shape::Slot;
use crate::{Code, Error, Finding, FindingKind, Handle, Model, Result, Schema, Value};

const UNSET: Code = Code::new("unset-attribute");
const MISFIT: Code = Code::new("mapped-value");

/// A compiled `SCHEMA_MAP`, which converts models of one schema to models of another.
pub struct Map {
    program: Program,
    target: Schema,
    limits: Limits,
}

/// What a map made.
#[derive(Debug)]
#[non_exhaustive]
pub struct Mapped {
    /// The target instances, with ids from 1.
    pub model: Model,
    /// Warnings, each on a line of the map: required attributes that are unset, values that do not
    /// fit, and expressions that were not evaluated.
    pub findings: Vec<Finding>,
}

impl Map {
    /// Prepares a map that was compiled with both its schemas.
    ///
    /// # Errors
    ///
    /// It is a `SCHEMA_VIEW`, or was compiled for a given source, which takes [`between`](Self::between).
    pub fn new(mut mapping: Mapping) -> Result<Self> {
        match (mapping.source.take(), mapping.target.clone()) {
            (Some(source), Some(target)) => Self::between(&source.into(), &target.into(), mapping),
            _ => Err(Error::Unsupported(format!(
                "`{}` is not a SCHEMA_MAP with its schemas",
                mapping.schema.name
            ))),
        }
    }

    /// Prepares a map for schemas that the program already has, such as generated ones.
    ///
    /// # Errors
    ///
    /// It was compiled for other dictionaries.
    pub fn between(source: &Schema, target: &Schema, mapping: Mapping) -> Result<Self> {
        if mapping.target.as_ref() != Some(target.dictionary()) {
            return Err(Error::Unsupported(format!(
                "`{}` does not map to this {}",
                mapping.schema.name,
                target.name()
            )));
        }
        Ok(Self {
            program: Program::new(source, mapping)?,
            target: target.clone(),
            limits: Limits::default(),
        })
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The schema to read the input with.
    pub fn source(&self) -> &Schema {
        &self.program.source
    }

    /// The schema of the result.
    pub fn target(&self) -> &Schema {
        &self.target
    }

    /// Converts a model. The result may be incomplete, which its findings say.
    ///
    /// # Errors
    ///
    /// The model is not of the source schema, a map needs its own result, or a limit is passed.
    pub fn run(&self, source: &Model) -> Result<Mapped> {
        let mut session = Session::new(&self.program, source, self.limits)?;
        session.run(Machine::run_maps)?;
        let mut mapped = Mapped { model: Model::new(&self.target), findings: Vec::new() };
        let state = session.machine.state();
        let create = |product| self.create(state, product, &mut mapped.model);
        let handles: Vec<_> =
            (0..state.products.len() as u32).map(create).collect::<Result<_>>()?;
        for (product, handle) in (0..).zip(&handles).filter_map(|(at, it)| Some((at, (*it)?))) {
            let values = session.run(|machine| machine.product_values(product))?;
            let values = values.into_iter().map(|value| linked(value, &handles));
            self.fill(session.machine.state(), product, handle, values, &mut mapped);
        }
        mapped.findings.splice(..0, std::mem::take(&mut session.machine.state().findings));
        Ok(mapped)
    }

    fn entity(&self, entity: EntityId) -> Option<EntityId> {
        let index = entity.index().checked_sub(self.source().dictionary().entities.len())?;
        Some(EntityId::new(index)).filter(|&it| self.target.dictionary().entities.get(it).is_some())
    }

    /// A blank instance, unless the product is a view's. One that is abstract is left to validation.
    fn create(&self, state: &State<'_>, product: u32, model: &mut Model) -> Result<Option<Handle>> {
        let entities: Option<Vec<_>> =
            state.shape(product).leaves.iter().map(|&it| self.entity(it)).collect();
        let Some(entities) = entities.filter(|_| state.products[product as usize].exists) else {
            return Ok(None);
        };
        let shape = model.shapes.combining(&self.target, &entities);
        model
            .append(model.free_id(None)?, shape, model.encode(&model.shapes[shape].blank())?)
            .map(Some)
    }

    fn fill(
        &self,
        state: &State<'_>,
        product: u32,
        handle: Handle,
        values: impl Iterator<Item = Option<Value>>,
        mapped: &mut Mapped,
    ) {
        let (code, made, shape) =
            (self.program.code(), &state.products[product as usize], state.shape(product));
        let (id, first) =
            (mapped.model.at(handle.index).id(), self.source().dictionary().attributes.len());
        // An attribute that nothing assigns is a gap in the last map that has the target.
        let stages = made
            .origin
            .iter()
            .flat_map(|&(class, _)| &state.classes[class].stages)
            .map(|it| it.projection);
        let has_target = |&it: &_| {
            let projection: &express_dictionary::mapping::Projection =
                &self.program.projections[it];
            projection.targets.iter().any(|target| Some(target.name) == made.origin.map(|it| it.1))
        };
        let map = stages.rev().find(has_target).unwrap_or_default();
        let declared = &self.program.projections[map].declaration;
        for (&slot, value) in shape.slots.iter().zip(values) {
            let Slot::Explicit { original, effective, .. } = slot else { continue };
            let (kind, message) = match value {
                Some(Value::Unset) if code[effective].is_optional() => continue,
                Some(Value::Unset) => {
                    let entity = shape.name(&self.program.schema);
                    (
                        UNSET,
                        format!(
                            "the map `{}` leaves this required attribute of {entity} unset",
                            declared.name
                        ),
                    )
                }
                Some(value) => match mapped
                    .model
                    .set_values(handle, [(AttributeId::new(original.index() - first), value)])
                {
                    Ok(()) => continue,
                    Err(Error::Misfit(finding)) => {
                        (MISFIT, format!("{}; it is left unset", finding.message))
                    }
                    Err(other) => (MISFIT, format!("{other}; it is left unset")),
                },
                None => (
                    MISFIT,
                    "a source instance cannot stand in the target; call its map".to_owned(),
                ),
            };
            let assigned = made.values.iter().find(|it| it.0 == original && it.2 > 0);
            let finding = Finding::warning(FindingKind::Structure, kind, message)
                .at_attribute(code[effective].name());
            let line = assigned.map_or(declared.place.line, |it| it.2);
            mapped.findings.push(state.located(
                Finding { instance: Some(id), ..finding },
                map,
                line,
            ));
        }
    }
}

/// A value with handles for its products, unless it holds an instance of the source.
fn linked(value: Value, handles: &[Option<Handle>]) -> Option<Value> {
    Some(match value {
        Value::Instance(_) => return None,
        Value::Unresolved(product) => handles.get(product as usize).copied().flatten().into(),
        Value::Aggregate(all) => {
            Value::Aggregate(all.into_iter().map(|it| linked(it, handles)).collect::<Option<_>>()?)
        }
        Value::Typed(name, inner) => Value::typed(name, linked(*inner, handles)?),
        other => other,
    })
}

impl Machine<'_> {
    fn run_maps(&mut self) -> Outcome<()> {
        let projections = &self.program().projections;
        for (id, map) in projections.iter() {
            if map.is_map && map.root == id && !map.is_dependent {
                self.all_classes(id)?;
            }
        }
        // Calls of dependent maps add classes meanwhile.
        let mut next = 0;
        while let Some(class) = self.state().classes.get(next) {
            if projections[class.root].is_map {
                self.complete(next)?;
            }
            next += 1;
        }
        Ok(())
    }
}

impl fmt::Debug for Map {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Map").field(&self.program.name).finish()
    }
}
