//! Groups of edits that take effect together or not at all.

use std::ops::{Deref, DerefMut};

use foldhash::HashSet;

use super::Model;
use crate::Header;
use crate::store::{Handle, Index, Owner, Record};

/// A model whose edits are undone when this is dropped, unless it is committed first.
///
/// It dereferences to the model, so all reads and edits work through it. Transactions nest.
/// Handles of instances that a rollback takes away are stale.
///
/// ```
/// # use express_runtime::{Model, Schema};
/// # let mut model = Model::new(&Schema::none());
/// let mut transaction = model.transaction();
/// transaction.header_mut().set_name("draft");
/// drop(transaction);
/// assert_eq!(model.header().name(), "");
/// ```
#[must_use = "a transaction that is dropped rolls back"]
pub struct Transaction<'m, M: AsMut<Model> = Model> {
    model: &'m mut M,
    /// `None` once it is committed.
    savepoint: Option<Savepoint>,
}

/// The net effect of a transaction on one thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// The instance is new.
    Created(Handle),
    /// Values of the instance were set.
    Updated(Handle),
    /// The instance that had this id is gone.
    Removed(u64),
    /// The header was open to change.
    Header,
}

#[derive(Clone, Copy)]
struct Savepoint {
    /// Guards against the model being replaced through the transaction.
    owner: Owner,
    undos: usize,
    open: usize,
    greatest_id: u64,
    edits: u64,
}

/// How to undo the edits of the open transactions.
#[derive(Default)]
pub(super) struct Journal {
    open: usize,
    undos: Vec<Undo>,
}

enum Undo {
    Record(Index, Record),
    Header(Box<Header>),
}

impl Journal {
    /// Keeps a replaced record for a rollback, or hands it back if there can be none.
    pub fn keep_record(&mut self, index: Index, before: Record) -> Option<Record> {
        if self.open == 0 {
            return Some(before);
        }
        self.undos.push(Undo::Record(index, before));
        None
    }

    pub fn keep_header(&mut self, before: &Header) {
        if self.open > 0 {
            self.undos.push(Undo::Header(Box::new(before.clone())));
        }
    }
}

impl Model {
    /// Begins a transaction.
    pub fn transaction(&mut self) -> Transaction<'_> {
        Transaction::begin(self)
    }
}

impl<'m, M: AsMut<Model>> Transaction<'m, M> {
    pub(crate) fn begin(owner: &'m mut M) -> Self {
        let model = owner.as_mut();
        let savepoint = Savepoint {
            owner: model.owner,
            undos: model.journal.undos.len(),
            open: model.journal.open,
            greatest_id: model.store.greatest_id,
            edits: model.edits,
        };
        model.journal.open += 1;
        Self { model: owner, savepoint: Some(savepoint) }
    }

    /// Keeps the edits. Those of a nested transaction can still be undone by the outer one.
    pub fn commit(mut self) {
        let model = self.model.as_mut();
        let Some(savepoint) = self.savepoint.take().filter(|it| it.owner == model.owner) else {
            return;
        };
        model.journal.open = savepoint.open;
        if savepoint.open == 0 {
            for undo in std::mem::take(&mut model.journal.undos) {
                if let Undo::Record(_, replaced) = undo {
                    model.store.release(replaced);
                }
            }
        }
    }

    /// Undoes the edits, as dropping does.
    pub fn rollback(self) {}

    /// What has changed so far, in the order in which things were first touched.
    pub fn changes(&self) -> Vec<Change>
    where
        M: AsRef<Model>,
    {
        let model: &Model = (*self.model).as_ref();
        let undos =
            self.savepoint.and_then(|it| model.journal.undos.get(it.undos..)).unwrap_or_default();
        let mut seen = HashSet::default();
        let change = |undo: &Undo| match *undo {
            Undo::Header(_) => seen.insert(None).then_some(Change::Header),
            Undo::Record(index, _) if !seen.insert(Some(index)) => None,
            Undo::Record(index, before) => {
                let handle = Handle { owner: model.owner, index };
                match (before.is_live(), model.store.records[index.get()].is_live()) {
                    (false, true) => Some(Change::Created(handle)),
                    (true, true) => Some(Change::Updated(handle)),
                    (true, false) => Some(Change::Removed(before.id)),
                    (false, false) => None,
                }
            }
        };
        undos.iter().filter_map(change).collect()
    }
}

impl<M: AsMut<Model>> Drop for Transaction<'_, M> {
    fn drop(&mut self) {
        let model = self.model.as_mut();
        let Some(savepoint) = self.savepoint.filter(|it| it.owner == model.owner) else { return };
        for undo in model.journal.undos.split_off(savepoint.undos).into_iter().rev() {
            match undo {
                Undo::Record(index, before) => {
                    let undone = model.swap(index, before);
                    model.store.release(undone);
                }
                Undo::Header(before) => model.header = *before,
            }
        }
        model.journal.open = savepoint.open;
        model.store.greatest_id = savepoint.greatest_id;
        model.edits = savepoint.edits;
    }
}

impl<M: AsMut<Model>> Deref for Transaction<'_, M> {
    type Target = M;

    fn deref(&self) -> &M {
        self.model
    }
}

impl<M: AsMut<Model>> DerefMut for Transaction<'_, M> {
    fn deref_mut(&mut self) -> &mut M {
        self.model
    }
}

impl AsRef<Model> for Model {
    fn as_ref(&self) -> &Model {
        self
    }
}

impl AsMut<Model> for Model {
    fn as_mut(&mut self) -> &mut Model {
        self
    }
}
