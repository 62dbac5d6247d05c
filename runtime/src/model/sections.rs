//! The sections that editions 2 and 3 of Part 21 add around the instances.

use foldhash::HashSet;

use super::Model;
use crate::{Code, Finding, FindingKind, Instance, Value};

/// A file's anchors, external references, data sections and signatures. Instances stand in their
/// values as [`Value::Unresolved`] ids.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sections {
    /// The `ANCHOR` section.
    pub anchors: Vec<Anchor>,
    /// The `REFERENCE` section. Nothing in it is ever fetched.
    pub references: Vec<ExternalReference>,
    /// The `DATA` sections, or none if there is just one and it has no name.
    pub data: Vec<DataSection>,
    /// The Base64 content of each `SIGNATURE` section. It is kept, not verified.
    pub signatures: Vec<String>,
    /// The instance ids that `references` gives.
    pub(crate) external_ids: HashSet<u64>,
}

/// A name by which other files refer to something in this one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Anchor {
    /// The name, without its angle brackets.
    pub name: String,
    /// What it names.
    pub value: Value,
    /// Its tags and their values.
    pub tags: Vec<(String, Value)>,
}

/// An instance or value name that stands for something in another file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExternalReference {
    /// [`Value::Unresolved`] for `#1`, or [`Value::External`] for `@1`.
    pub name: Value,
    /// The address, without its angle brackets.
    pub resource: String,
}

/// One `DATA` section. New instances join the last.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DataSection {
    /// The values behind `DATA`: the section's name and a list of its schema's name.
    pub parameters: Vec<Value>,
    /// The position of its first record.
    pub(crate) start: usize,
}

impl DataSection {
    /// The section's name.
    pub fn name(&self) -> Option<&str> {
        self.parameters.first()?.as_str()
    }
}

impl Sections {
    /// Every value in the sections.
    pub(super) fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let anchors = self.anchors.iter_mut().flat_map(|anchor| {
            std::iter::once(&mut anchor.value).chain(anchor.tags.iter_mut().map(|(_, value)| value))
        });
        let references = self.references.iter_mut().map(|reference| &mut reference.name);
        anchors
            .chain(references)
            .chain(self.data.iter_mut().flat_map(|section| &mut section.parameters))
    }

    /// The name of an anchor that refers to an id.
    pub(super) fn anchor_of(&self, id: u64) -> Option<&str> {
        fn mentions(value: &Value, id: u64) -> bool {
            match value {
                Value::Aggregate(elements) => elements.iter().any(|it| mentions(it, id)),
                other => *other == Value::Unresolved(id),
            }
        }
        let refers = |it: &&Anchor| {
            mentions(&it.value, id) || it.tags.iter().any(|tag| mentions(&tag.1, id))
        };
        self.anchors.iter().find(refers).map(|anchor| anchor.name.as_str())
    }
}

impl Model {
    /// The instances of the data section with this name.
    pub fn section<'m>(
        &'m self,
        name: &str,
    ) -> Option<impl Iterator<Item = Instance<'m>> + use<'m>> {
        let (_, records) = self
            .data_sections()
            .find(|(parameters, _)| parameters.first().and_then(Value::as_str) == Some(name))?;
        Some(self.instances_in(records))
    }

    /// The parameters and the records of each data section. There is at least one.
    pub(crate) fn data_sections(&self) -> impl Iterator<Item = (&[Value], std::ops::Range<usize>)> {
        let (data, total) = (&self.sections.data, self.store.records.len());
        (0..data.len().max(1)).map(move |position| {
            let end = data.get(position + 1).map_or(total, |next| next.start);
            data.get(position).map_or((&[][..], 0..end), |it| (&it.parameters[..], it.start..end))
        })
    }

    pub(super) fn has_sections_of(&self, other: &Self) -> bool {
        fn outline(model: &Model) -> impl Iterator<Item = (&[Value], usize)> {
            model
                .data_sections()
                .map(|(values, records)| (values, model.instances_in(records).count()))
        }
        let (ours, theirs) = (&self.sections, &other.sections);
        ours.anchors == theirs.anchors
            && ours.references == theirs.references
            && ours.signatures == theirs.signatures
            && outline(self).eq(outline(other))
    }
}

const SIGNATURE_DROPPED: Code = Code::new("signature-dropped");

impl super::Model {
    /// The signatures that still apply, and a warning if any no longer do.
    pub(crate) fn signatures_to_write(&self) -> (&[String], Vec<Finding>) {
        let signatures = &self.sections().signatures;
        if signatures.is_empty() || !self.is_edited() {
            return (signatures, Vec::new());
        }
        let message = "the signature is dropped because the content has changed";
        (&[], vec![Finding::warning(FindingKind::Syntax, SIGNATURE_DROPPED, message)])
    }
}
