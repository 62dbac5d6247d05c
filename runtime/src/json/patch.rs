//! A transaction's changes as JSON, for a log that another copy of the model can replay.

use serde::{Deserialize, Serialize};

use super::decode::{Decoder, InstanceForm};
use super::header::HeaderForm;
use super::{VERSION, check_version, malformed, text};
use crate::store::MAX_DEPTH;
use crate::{Change, Error, Header, Instance, Model, Result, Transaction};

#[derive(Serialize, Deserialize)]
struct Patch<H, I> {
    version: u32,
    header: Option<H>,
    removed: Vec<u64>,
    /// Each new or changed instance, whole.
    instances: Vec<I>,
}

impl<M: AsMut<Model> + AsRef<Model>> Transaction<'_, M> {
    /// The changes so far, as versioned JSON for [`Model::apply_patch`]. It names entities and
    /// attributes, so it outlives a recompiled schema.
    pub fn patch(&self) -> String {
        let model: &Model = (**self).as_ref();
        let mut patch: Patch<&Header, Instance<'_>> =
            Patch { version: VERSION, header: None, removed: Vec::new(), instances: Vec::new() };
        for change in self.changes() {
            match change {
                Change::Created(handle) | Change::Updated(handle) => {
                    patch.instances.extend(model.instance(handle))
                }
                Change::Removed(id) => patch.removed.push(id),
                Change::Header => patch.header = Some(model.header()),
            }
        }
        text(&patch)
    }
}

impl Model {
    /// Repeats the changes of a [`Transaction::patch`] on a model that is as that transaction found
    /// its own: all of them, or on an error none.
    ///
    /// # Errors
    ///
    /// The text is not a patch, or does not fit this model or its schema.
    pub fn apply_patch(&mut self, patch: &str) -> Result<()> {
        let patch: Patch<HeaderForm, InstanceForm> =
            serde_json::from_str(patch).map_err(|error| malformed(&error))?;
        check_version(Some(patch.version))?;
        let mut model = self.transaction();
        if let Some(header) = patch.header {
            *model.header_mut() = header.into_header()?;
        }
        let absent =
            |id| Error::Unsupported(format!("the patch removes #{id}, which is not in the model"));
        // Those that still refer to a removed instance are about to be rewritten.
        let mut removed = Vec::new();
        for id in patch.removed {
            let index = model.store.ids.get(id).ok_or_else(|| absent(id))?;
            removed.push((id, index));
            model.discard(index);
        }
        model.put_all(&patch.instances)?;
        for (instance, index) in removed {
            let referrers: Vec<_> = model.at(index).used_in().map(Instance::id).collect();
            if !referrers.is_empty() {
                return Err(Error::StillReferenced { instance, referrers });
            }
        }
        model.commit();
        Ok(())
    }

    fn put_all(&mut self, forms: &[InstanceForm]) -> Result<()> {
        // New instances exist before anything names them.
        for form in forms {
            let (id, shape) = (form.id()?, self.decoder().shape(form)?);
            match self.by_id(id) {
                None => _ = self.append(id, shape, self.encode(&[])?)?,
                Some(known) if known.shape_id() == shape => {}
                Some(_) => return Err(Error::IdTaken(id)),
            }
        }
        for form in forms {
            let decoded = self.decoder().form(form)?;
            if let Some(index) = self.store.ids.get(decoded.id) {
                self.rewrite(index, self.encode(&decoded.values)?);
            }
        }
        Ok(())
    }

    pub(super) fn decoder(&self) -> Decoder<'_> {
        Decoder {
            schema: self.schema(),
            shapes: &self.shapes,
            model: Some(self),
            nesting: MAX_DEPTH,
        }
    }
}
