//! The model: a population of instances of one schema.

mod borrowed;
mod computed;
mod edit;
mod extent;
pub(crate) mod fit;
mod graph;
mod instance;
pub(crate) mod link;
pub(crate) mod load;
mod sections;
mod side_table;
pub(crate) mod text;
mod transaction;
mod usage;
mod written;

use std::fmt;
use std::sync::OnceLock;

use crate::schema::Shapes;
use crate::store::{Handle, Index, Owner, Store};
use crate::{Error, Finding, Header, Result, Schema};
pub use borrowed::{Aggregate, Elements, Item, Typed, ValueRef};
use computed::Computed;
use extent::Extents;
pub use instance::Instance;
pub use sections::{Anchor, DataSection, ExternalReference, Sections};
pub use side_table::SideTable;
use transaction::Journal;
pub use transaction::{Change, Transaction};
use usage::Usage;
pub(crate) use written::Written;

/// Instances of one schema, with the header of their file.
///
/// This type knows no schema at compile time. The `Model` in generated code wraps one, and adds
/// typed access. Two models are equal if they have the same header, sections and instances, with
/// the same ids and in the same order.
pub struct Model {
    pub(crate) owner: Owner,
    schema: Schema,
    pub(crate) shapes: Shapes,
    pub(crate) store: Store,
    header: Header,
    pub(crate) sections: Sections,
    findings: Vec<Finding>,
    source: Option<String>,
    extents: OnceLock<Extents>,
    usage: OnceLock<Usage>,
    computed: OnceLock<Computed>,
    journal: Journal,
    /// How many edits have been made and not rolled back.
    edits: u64,
}

impl Model {
    /// An empty model with a valid header.
    pub fn new(schema: &Schema) -> Self {
        Self {
            owner: Owner::fresh(),
            schema: schema.clone(),
            shapes: Shapes::default(),
            store: Store::default(),
            header: Header::new(schema.name()),
            sections: Sections::default(),
            findings: Vec::new(),
            source: None,
            extents: OnceLock::new(),
            usage: OnceLock::new(),
            computed: OnceLock::new(),
            journal: Journal::default(),
            edits: 0,
        }
    }

    /// The schema.
    #[inline]
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// The header section.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The header section, for changing.
    pub fn header_mut(&mut self) -> &mut Header {
        self.journal.keep_header(&self.header);
        self.edits += 1;
        &mut self.header
    }

    /// The edition 3 sections.
    pub fn sections(&self) -> &Sections {
        &self.sections
    }

    /// What reading found: quirks, misfits, and the damage that salvage dropped.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The name of the file that the model was read from.
    pub fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }

    /// The number of instances.
    pub fn len(&self) -> usize {
        self.store.live
    }

    /// Whether there are no instances.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Every instance, in file order and then in order of creation.
    pub fn instances(&self) -> impl DoubleEndedIterator<Item = Instance<'_>> + Clone {
        self.instances_in(0..self.store.records.len())
    }

    /// The instance that a file calls `#id`.
    #[inline]
    pub fn by_id(&self, id: u64) -> Option<Instance<'_>> {
        self.store.ids.get(id).map(|index| self.at(index))
    }

    /// The greatest id that an instance, removed or not, or a reference has had. Fresh ids are above it.
    pub fn greatest_id(&self) -> u64 {
        self.store.greatest_id
    }

    /// Keeps fresh ids above this one. A file does not remember the ids of removed instances, so a
    /// program that must never reuse one stores [`greatest_id`](Self::greatest_id) beside it.
    pub fn reserve_ids(&mut self, through: u64) {
        self.store.greatest_id = self.store.greatest_id.max(through);
    }

    /// The instance that a handle names.
    ///
    /// # Errors
    ///
    /// [`Error::StaleHandle`] or [`Error::ForeignHandle`].
    #[inline]
    pub fn instance(&self, handle: impl Into<Handle>) -> Result<Instance<'_>> {
        let handle = handle.into();
        if self.computed.get().is_some_and(|computed| computed.owner == handle.owner) {
            return Ok(self.at(handle.index));
        }
        self.stored(handle).map(|index| self.at(index))
    }

    /// The index of a handle's instance, which must not be a derived one.
    #[inline]
    pub(crate) fn stored(&self, handle: Handle) -> Result<Index> {
        match self.store.records.get(handle.index.get()) {
            Some(record) if handle.owner == self.owner && record.is_live() => Ok(handle.index),
            _ if handle.owner == self.owner => Err(Error::StaleHandle),
            _ => Err(Error::ForeignHandle),
        }
    }

    /// The instance at an index, which must be live.
    #[inline]
    pub(crate) fn at(&self, index: Index) -> Instance<'_> {
        Instance { model: self, index }
    }

    /// The live instances among a range of records.
    pub(crate) fn instances_in(
        &self,
        records: std::ops::Range<usize>,
    ) -> impl DoubleEndedIterator<Item = Instance<'_>> + Clone {
        let live = records.filter(|&position| self.store.records[position].is_live());
        live.map(|position| self.at(Index(position as u32)))
    }

    /// Whether the `REFERENCE` section gives this id.
    pub(crate) fn is_external(&self, id: u64) -> bool {
        self.sections.external_ids.contains(&id)
    }

    /// Whether anything has changed since the model was read.
    pub(crate) fn is_edited(&self) -> bool {
        self.edits > 0
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        let alike = |(a, b): (Instance<'_>, Instance<'_>)| a.id() == b.id() && a.is_written_like(b);
        self.len() == other.len()
            && self.header == other.header
            && self.has_sections_of(other)
            && self.instances().zip(other.instances()).all(alike)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Model({:?}, {} instances)", self.schema.name(), self.len())
    }
}
