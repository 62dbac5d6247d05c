//! Edits on an instance together with what it refers to.

use foldhash::{HashMap, HashSet};

use super::{Handle, Model, Written};
use crate::misfit::{DANGLING, misfit};
use crate::schema::shape::{Mapping, ShapeId};
use crate::store::Index;
use crate::{Error, Instance, Result, Value, ValueRef};

impl Model {
    /// Copies an instance of another model, with all that it refers to at any distance, and gives
    /// the copy's handle. The copies get fresh ids and keep their order.
    ///
    /// # Errors
    ///
    /// As [`copy_all_from`](Self::copy_all_from).
    pub fn copy_from<'a>(&mut self, root: impl Into<Instance<'a>>) -> Result<Handle> {
        Ok(self.copy_all_from([root.into()])?[0])
    }

    /// Copies several instances of one other model as [`copy_from`](Self::copy_from) does. What they
    /// share is copied once.
    ///
    /// Between different schemas, entities are matched by name and values by position.
    ///
    /// # Errors
    ///
    /// A reference leads out of the source, or an instance that fitted its own schema does not fit
    /// this one. Nothing is copied then.
    pub fn copy_all_from<'a>(
        &mut self,
        roots: impl IntoIterator<Item = Instance<'a>>,
    ) -> Result<Vec<Handle>> {
        let roots: Vec<_> = roots.into_iter().collect();
        if roots.windows(2).any(|pair| !std::ptr::eq(pair[0].model(), pair[1].model())) {
            return Err(Error::Unsupported("the instances to copy are of different models".into()));
        }
        let sources = closure(&roots);
        let mut model = self.transaction();
        let mut copies = HashMap::default();
        for &source in &sources {
            if let Some(id) = unresolved(ValueRef::Aggregate(source.values())) {
                let message =
                    format!("#{id} is not in the model, so the reference cannot be copied");
                return Err(source.locate(misfit(DANGLING, message)).into());
            }
            let (id, shape, empty) =
                (model.free_id(None)?, model.shape_like(source)?, model.encode(&[])?);
            copies.insert(source.index, model.append(id, shape, empty)?);
        }
        for &source in &sources {
            let copy = |value: ValueRef<'a>| {
                value.to_value_with(&|target| Value::Instance(copies[&target.index]))
            };
            let encoded = model.encode(&source.values().iter().map(copy).collect::<Vec<_>>())?;
            model.rewrite(copies[&source.index].index, encoded);
        }
        for &source in sources.iter().filter(|it| !it.model().schema.is_same(&model.schema)) {
            if let Some(misfit) = model.at(copies[&source.index].index).misfits().into_iter().next()
                && source.misfits().is_empty()
            {
                return Err(source.locate(misfit).into());
            }
        }
        model.commit();
        Ok(roots.iter().map(|root| copies[&root.index]).collect())
    }

    /// Removes an instance, and with it whatever nothing else leads to. Gives the removed ids.
    ///
    /// # Errors
    ///
    /// As [`remove`](Self::remove): the instance itself must have no referrers that stay.
    pub fn remove_with_dependents(&mut self, instance: impl Into<Handle>) -> Result<Vec<u64>> {
        let root = self.at(self.stored(instance.into())?);
        let reached = closure(&[root]);
        let inside: HashSet<Index> = reached.iter().map(|it| it.index).collect();
        let is_needed = |it: &&Instance<'_>| {
            it.used_in().any(|referrer| !inside.contains(&referrer.index))
                || self.sections.anchor_of(it.id()).is_some()
        };
        let needed: Vec<_> =
            reached.iter().filter(|&&it| it != root).filter(is_needed).copied().collect();
        let kept: HashSet<Index> = closure(&needed).iter().map(|it| it.index).collect();
        let doomed = reached.iter().filter(|&&it| it == root || !kept.contains(&it.index));
        let (ids, handles): (Vec<_>, Vec<_>) = doomed.map(|it| (it.id(), it.handle())).unzip();
        self.remove_all(handles).map(|()| ids)
    }

    /// The shape in this model that has the keywords of an instance in another.
    fn shape_like(&self, source: Instance<'_>) -> Result<ShapeId> {
        let shape = source.shape();
        let written = match shape.mapping {
            Mapping::Internal => Written::Simple(shape.parts[0].keyword.to_string(), Vec::new()),
            Mapping::External => {
                let parts = shape
                    .parts
                    .iter()
                    .map(|it| (it.keyword.to_string(), vec![Value::Unset; it.count]));
                Written::Complex(parts.collect())
            }
        };
        Ok(written.into_shape(&self.schema, &self.shapes)?.0)
    }
}

/// The roots and all that they lead to, in their model's order.
fn closure<'m>(roots: &[Instance<'m>]) -> Vec<Instance<'m>> {
    let mut seen = HashSet::default();
    let mut found: Vec<_> = roots.iter().copied().filter(|it| seen.insert(it.index)).collect();
    let mut next = 0;
    while let Some(&instance) = found.get(next) {
        found.extend(instance.references().filter(|it| seen.insert(it.index)));
        next += 1;
    }
    found.sort_unstable_by_key(|it| it.index);
    found
}

fn unresolved(value: ValueRef<'_>) -> Option<u64> {
    match value.untyped() {
        ValueRef::Unresolved(id) => Some(id),
        ValueRef::Aggregate(elements) => elements.iter().find_map(unresolved),
        _ => None,
    }
}
