//! Makes the instances of a class (ISO 10303-14, 9.2.5, 9.3 and 9.4).
//!
//! A call only makes blank instances. An assignment runs when its attribute is read, or at the
//! end, so maps may call each other in any order and in cycles.

use express_dictionary::code::{Expr, Extension, Slot};
use express_dictionary::mapping::{Action, Assignment, Group, Partition, Step};
use express_dictionary::{AggregateKind, AttributeId, Dictionary, EntityId, NameId, ProjectionId};

use super::assignment::Writes;
use super::state::{Product, Progress, Stage};
use crate::eval::{Collection, Datum, Frame, Machine, Outcome};

pub(crate) fn assignments(step: &Step) -> impl Iterator<Item = &Assignment> {
    step.iter().flat_map(|group| &group.actions).filter_map(|action| match action {
        Action::Assign(assignment) => Some(assignment),
        Action::Run(..) => None,
    })
}

/// The target that an assignment is to, unless it goes through a variable.
fn target_of(code: &Dictionary, assignment: &Assignment) -> Option<Option<NameId>> {
    let Expr::Extension(owner) = &code[assignment.owner] else { return None };
    if let Extension::Target { name, .. } = **owner { Some(name) } else { None }
}

/// The target and the attribute of a step that is one plain assignment.
fn plain_place(code: &Dictionary, step: &Step) -> Option<(Option<NameId>, AttributeId)> {
    let [Group { control: None, actions }] = &step[..] else { return None };
    let [Action::Assign(only @ Assignment { index: None, .. })] = &actions[..] else { return None };
    let is_whole = matches!(&code[only.owner], Expr::Extension(it) if it.operands().is_empty());
    Some((target_of(code, only).filter(|_| is_whole)?, code.original(only.attribute)))
}

impl<'m> Machine<'m> {
    /// What a class is as `id`: a target, what it returns, or `?` if it is not of that subtype.
    pub(crate) fn result(
        &mut self,
        class: usize,
        id: ProjectionId,
        target: Option<NameId>,
    ) -> Outcome<Datum<'m>> {
        self.open(class)?;
        let (projections, stages) =
            (&self.program().projections, &self.state().classes[class].stages);
        let mut targets = stages.iter().flat_map(|it| &projections[it.projection].targets);
        match stages.iter().any(|it| it.projection == id) {
            true if stages[0].partition.returned.is_some() => self.returned(class),
            true if targets.any(|it| it.name == target) => self.target(class, target, None),
            _ => Ok(Datum::Indeterminate),
        }
    }

    /// Finds the subtypes that apply to a class, and makes its instances.
    fn open(&mut self, class: usize) -> Outcome<()> {
        let found = &mut self.state().classes[class];
        let root = found.root;
        match std::mem::replace(&mut found.opening, Progress::Running) {
            Progress::Pending => {}
            Progress::Running => return Err(self.cycle(root)),
            Progress::Done => {
                found.opening = Progress::Done;
                return Ok(());
            }
        }
        let (stages, code) = (self.stages(class)?, self.dictionary);
        let mut tasks = Vec::new();
        for (position, stage) in stages.iter().enumerate() {
            let later = stages[position + 1..].iter().flat_map(|it| &it.partition.steps);
            let replaced: Vec<_> = later.filter_map(|step| plain_place(code, step)).collect();
            let is_kept = |step: &&Step| {
                replaced.is_empty()
                    || plain_place(code, step).is_none_or(|it| !replaced.contains(&it))
            };
            tasks.extend(
                stage
                    .partition
                    .steps
                    .iter()
                    .filter(is_kept)
                    .map(|it| (position, it, Progress::Pending)),
            );
        }
        let projections = &self.program().projections;
        let making = stages.iter().filter(|_| stages[0].partition.returned.is_none());
        let targets = making.flat_map(|it| &projections[it.projection].targets);
        let names: Vec<_> = targets.filter(|it| !it.is_aggregate).map(|it| it.name).collect();
        let found = &mut self.state().classes[class];
        (found.stages, found.tasks, found.opening) = (stages, tasks, Progress::Done);
        names.into_iter().for_each(|name| _ = self.product(class, name, None));
        Ok(())
    }

    fn stages(&mut self, class: usize) -> Outcome<Vec<Stage<'m>>> {
        let projections = &self.program().projections;
        let found = &mut self.state().classes[class];
        let (root, position, frames) = (found.root, found.partition, found.bindings.clone());
        let stage = |projection, partition, frames| Stage {
            projection,
            partition,
            frames,
            locals: Progress::Pending,
        };
        let mut stages = vec![stage(root, &projections[root].partitions[position], frames)];
        for &id in &projections[root].subtypes {
            let applied =
                |it: &ProjectionId| stages.iter().position(|stage| stage.projection == *it);
            let above: Option<Vec<usize>> =
                projections[id].supertypes.iter().map(applied).collect();
            let Some(&[first, ..]) = above.as_deref() else { continue };
            for partition in projections[id].partitions.iter().filter(|it| it.root == position) {
                let mut frames = Vec::new();
                for binding in &stages[first].frames {
                    frames.extend(self.qualifies(id, partition, binding)?.then(|| binding.clone()));
                }
                if !frames.is_empty() {
                    stages.push(stage(id, partition, frames));
                    break;
                }
            }
        }
        // An abstract view applies only with one of its subtypes.
        for at in (0..stages.len()).rev() {
            let id = stages[at].projection;
            let is_subtype = |it: &Stage| projections[it.projection].supertypes.contains(&id);
            if projections[id].is_abstract && !stages.iter().any(is_subtype) {
                stages.remove(at);
            }
        }
        Ok(stages)
    }

    fn product(&mut self, class: usize, name: Option<NameId>, index: Option<i64>) -> u32 {
        let (projections, state) = (&self.program().projections, self.state());
        if let Some(&known) = state.classes[class].products.get(&(name, index)) {
            return known;
        }
        let targets =
            state.classes[class].stages.iter().flat_map(|it| &projections[it.projection].targets);
        let entities: Vec<_> =
            targets.filter(|it| it.name == name).flat_map(|it| it.entities.clone()).collect();
        let product = self.new_product(&entities, Some((class, name)), index.is_none());
        *self.state().classes[class].products.entry((name, index)).or_insert(product)
    }

    pub(crate) fn new_product(
        &mut self,
        entities: &[EntityId],
        origin: Option<(usize, Option<NameId>)>,
        exists: bool,
    ) -> u32 {
        let (schema, state) = (self.schema, self.state());
        let shape = state.shapes.combining(schema, entities);
        state.products.push(Product { shape, origin, values: Vec::new(), exists });
        state.products.len() as u32 - 1
    }

    /// One instance of a class, or all of an aggregate target.
    pub(crate) fn target(
        &mut self,
        class: usize,
        name: Option<NameId>,
        index: Option<i64>,
    ) -> Outcome<Datum<'m>> {
        if index.is_some() || self.state().classes[class].products.contains_key(&(name, None)) {
            return Ok(Datum::Product(self.product(class, name, index)));
        }
        let code = self.dictionary;
        self.run_tasks(class, |it| target_of(code, it) == Some(name))?;
        let state = self.state();
        let all = state.classes[class].products.range((name, None)..=(name, Some(i64::MAX)));
        let all = all.map(|(_, &it)| it).filter(|&it| state.products[it as usize].exists);
        let all = Collection::of(AggregateKind::List, all.map(Datum::Product));
        self.collected(all)
    }

    pub(crate) fn product_attribute(
        &mut self,
        product: u32,
        attribute: AttributeId,
    ) -> Outcome<Datum<'m>> {
        let code = self.dictionary;
        match self.state().shape(product).member(attribute).map(|it| it.effective) {
            None => return Ok(Datum::Indeterminate),
            Some(it) if !code[it].is_explicit() => {
                return self.compute(Datum::Product(product), it);
            }
            Some(_) => {}
        }
        if let Some((class, name)) = self.state().products[product as usize].origin {
            self.run_tasks(class, |it| {
                code.original(it.attribute) == attribute
                    && target_of(code, it).is_none_or(|it| it == name)
            })?;
        }
        let values = &self.state().products[product as usize].values;
        Ok(values
            .iter()
            .find(|it| it.0 == attribute)
            .map_or(Datum::Indeterminate, |it| it.1.clone()))
    }

    /// Runs all that is left of a class's body.
    pub(crate) fn complete(&mut self, class: usize) -> Outcome<()> {
        self.refill();
        self.open(class)?;
        let stages = &self.state().classes[class].stages;
        if stages.first().is_some_and(|it| it.partition.returned.is_some()) {
            self.returned(class)?;
        }
        self.run_tasks(class, |_| true)
    }

    fn run_tasks(&mut self, class: usize, is_wanted: impl Fn(&Assignment) -> bool) -> Outcome<()> {
        for task in 0..self.state().classes[class].tasks.len() {
            let (stage, step, progress) = self.state().classes[class].tasks[task];
            if progress == Progress::Pending && assignments(step).any(&is_wanted) {
                self.state().classes[class].tasks[task].2 = Progress::Running;
                let mut writes = Writes::new();
                self.in_each_frame(class, stage, |machine, id| {
                    machine.step(id, step, &mut writes)
                })?;
                self.keep_writes(class, writes)?;
                self.state().classes[class].tasks[task].2 = Progress::Done;
            }
        }
        Ok(())
    }

    fn returned(&mut self, class: usize) -> Outcome<Datum<'m>> {
        let found = &mut self.state().classes[class];
        let (root, partition) = (found.root, found.stages[0].partition);
        match (found.returned.1, partition.returned) {
            (Progress::Running, _) => Err(self.cycle(root)),
            (Progress::Pending, Some(expression)) => {
                found.returned.1 = Progress::Running;
                let mut values = Vec::new();
                self.in_each_frame(class, 0, |machine, id| {
                    let value = machine.value(expression).and_then(|it| machine.settled(it));
                    values.push(machine.tolerate(value, id, partition.line)?);
                    Ok(())
                })?;
                let domain = self.program().projections[root].result;
                let value = self.merged(values, domain)?;
                self.state().classes[class].returned = (value.clone(), Progress::Done);
                Ok(value)
            }
            _ => Ok(found.returned.0.clone()),
        }
    }

    /// Does `work` for each binding of a stage, with its locals set.
    pub(crate) fn in_each_frame(
        &mut self,
        class: usize,
        stage: usize,
        mut work: impl FnMut(&mut Self, ProjectionId) -> Outcome<()>,
    ) -> Outcome<()> {
        self.start_locals(class, stage)?;
        let outer = std::mem::replace(&mut self.state().current, class);
        let found = &self.state().classes[class].stages[stage];
        let id = found.projection;
        let outcome = (0..found.frames.len()).try_for_each(|frame| {
            let values = self.state().classes[class].stages[stage].frames[frame].clone();
            self.framed(Frame::default(), values, |machine| machine.with_stack(|it| work(it, id)))
        });
        self.state().current = outer;
        outcome
    }

    fn start_locals(&mut self, class: usize, stage: usize) -> Outcome<()> {
        let found = &mut self.state().classes[class].stages[stage];
        let (id, partition) = (found.projection, found.partition);
        match found.locals {
            Progress::Pending if !partition.locals.is_empty() => found.locals = Progress::Running,
            Progress::Running => return Err(self.cycle(id)),
            _ => return Ok(()),
        }
        let (mut frames, first) = (std::mem::take(&mut found.frames), partition.sources.len());
        for frame in &mut frames {
            *frame = self.framed(Frame::default(), std::mem::take(frame), |machine| {
                for slot in first..first + partition.locals.len() {
                    let outcome = machine.start_local(partition, slot);
                    machine.tolerate(outcome.map(|()| Datum::Indeterminate), id, partition.line)?;
                }
                Ok(machine.frame_values().to_vec())
            })?;
        }
        let found = &mut self.state().classes[class].stages[stage];
        (found.frames, found.locals) = (frames, Progress::Done);
        Ok(())
    }

    pub(crate) fn start_local(&mut self, partition: &Partition, slot: usize) -> Outcome<()> {
        let local = partition.locals[slot - partition.sources.len()];
        let value = local.initial.map_or(Ok(Datum::Indeterminate), |it| self.value(it));
        let value = value.and_then(|it| self.coerce(it, local.domain));
        self.bind(Slot(slot as u32), value.clone().unwrap_or_default());
        value.map(drop)
    }
}
