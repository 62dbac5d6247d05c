//! Assembles a model from what a reader of any format finds, with references by id.

use std::convert::Infallible;

use express_dictionary::EntityId;
use foldhash::HashMap;

use super::link::{Linked, Linker};
use super::{ExternalReference, Model, Sections};
use crate::model::fit;
use crate::schema::Shapes;
use crate::schema::shape::{Shape, ShapeId};
use crate::store::{IdGatherer, IdMap, Index, Record, Words};
use crate::value::Encoder;
use crate::{
    Code, Error, Finding, FindingKind, Header, ReadOptions, Result, Schema, SchemaMatch, Severity,
    Value, parallel,
};

const DUPLICATE_ID: Code = Code::new("duplicate-id");
const INTEGER_FOR_REAL: Code = Code::new("integer-for-real");
const OTHER_SCHEMA: Code = Code::new("other-schema");
const OMITTED: Code = Code::new("findings-omitted");

/// Words gathered by [`Loader::push`] become a segment when there are this many.
const SEGMENT_WORDS: usize = 1 << 18;

/// A model under construction. Errors among its findings are damage.
pub(crate) struct Loader<'a> {
    pub schema: &'a Schema,
    pub options: &'a ReadOptions,
    pub header: Header,
    pub sections: Sections,
    pub shapes: std::sync::Arc<Shapes>,
    records: Vec<Record>,
    ids: IdGatherer,
    segments: Vec<Box<[u32]>>,
    /// For each segment, the position after its last record.
    segment_ends: Vec<usize>,
    pending: Words,
    findings: Vec<Finding>,
    counts: HashMap<Code, usize>,
}

impl<'a> Loader<'a> {
    pub fn new(schema: &'a Schema, options: &'a ReadOptions) -> Self {
        Self {
            schema,
            options,
            header: Header::default(),
            sections: Sections::default(),
            shapes: Default::default(),
            records: Vec::new(),
            ids: IdGatherer::default(),
            segments: Vec::new(),
            segment_ends: Vec::new(),
            pending: Words::default(),
            findings: Vec::new(),
            counts: HashMap::default(),
        }
    }

    /// How many records there are so far.
    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn shape(&self, id: ShapeId) -> &Shape {
        &self.shapes[id]
    }

    /// The shape of an instance of all these entities.
    pub fn shape_of(&self, entities: &[EntityId]) -> ShapeId {
        self.shapes.combining(self.schema, entities)
    }

    /// Adds an instance whose values, in slot order, refer to others by [`Value::Unresolved`].
    pub fn push(&mut self, id: u64, shape: ShapeId, values: &[Value], line: u32) -> Result<()> {
        let resolve = &|_| Err(Error::ForeignHandle);
        let root =
            Encoder { schema: self.schema, words: &mut self.pending, resolve }.record(values)?;
        self.ids.add(id, Index(self.records.len() as u32));
        self.records.push(Record { id, shape, line, segment: self.segments.len() as u32, root });
        if self.pending.len() >= SEGMENT_WORDS {
            self.close_segment();
        }
        Ok(())
    }

    /// Adds records whose values are all in `words`. Their lines count from `first_line`.
    pub fn push_segment(&mut self, records: &[Record], words: Box<[u32]>, first_line: u32) {
        let segment = self.segments.len() as u32;
        let placed =
            |it: &Record| Record { segment, line: it.line.saturating_add(first_line), ..*it };
        for (index, record) in (self.records.len() as u32..).zip(records) {
            self.ids.add(record.id, Index(index));
        }
        self.records.extend(records.iter().map(placed));
        self.segments.push(words);
        self.segment_ends.push(self.records.len());
    }

    fn close_segment(&mut self) {
        self.segments.push(self.pending.take());
        self.segment_ends.push(self.records.len());
    }

    /// Notes a finding, unless the limit for its code is reached.
    pub fn report(&mut self, finding: Finding) {
        let count = self.counts.entry(finding.code).or_default();
        *count += 1;
        if *count <= self.options.limits.findings_per_code {
            self.findings.push(finding);
        }
    }

    /// Resolves references, checks the header and the instances, and decides whether the model
    /// stands.
    pub fn finish(mut self) -> Result<Model> {
        if self.records.len() > Index::STORED as usize {
            return Err(Error::Limit(format!("a model holds at most {} instances", Index::STORED)));
        }
        self.close_segment();
        let in_header = self.header.entities.iter_mut().flat_map(|entity| &mut entity.values);
        in_header.chain(self.sections.values_mut()).for_each(crate::value::normalize);
        self.check_header();
        let mut model = Model::new(self.schema);
        let ids = self.map_ids(&mut model);
        let linked = self.link(&ids);
        model.source.clone_from(&self.options.name);
        model.header = std::mem::take(&mut self.header);
        model.sections = std::mem::take(&mut self.sections);
        model.shapes = std::sync::Arc::into_inner(std::mem::take(&mut self.shapes))
            .expect("readers let go of the shapes before they finish");
        model.store.ids = ids;
        model.store.records = std::mem::take(&mut self.records);
        model.store.shared_segments = self.segments.len();
        model.store.segments = std::mem::take(&mut self.segments);
        model.store.greatest_id = model.store.greatest_id.max(linked.greatest_unresolved);
        model.store.has_external_names =
            linked.suspects.iter().any(|&it| model.at(it).values().has_external_name());
        self.report_misfits(&model, &linked);
        model.findings = self.verdict()?;
        Ok(model)
    }

    fn check_header(&mut self) {
        for finding in self.header.check() {
            self.report(finding.with_severity(Severity::Warning));
        }
        let (asked, name) = (self.header.schemas(), self.schema.name());
        let best = asked.iter().filter_map(|identifier| identifier.matches(name)).max();
        if !self.schema.is_none() && !asked.is_empty() && best != Some(SchemaMatch::Exact) {
            let asked: Vec<_> = asked.iter().map(|identifier| identifier.name()).collect();
            let message =
                format!("the header names {}; the file is read as {name}", asked.join(" and "));
            self.report(Finding::warning(FindingKind::Schema, OTHER_SCHEMA, message));
        }
    }

    /// Maps each id to its first record, and drops later records with the same id.
    fn map_ids(&mut self, model: &mut Model) -> IdMap {
        let external = |reference: &ExternalReference| match reference.name {
            Value::Unresolved(id) => Some(id),
            _ => None,
        };
        self.sections.external_ids = self.sections.references.iter().filter_map(external).collect();
        let greatest = self.sections.external_ids.iter().copied().max().unwrap_or(0);
        model.store.greatest_id = greatest.max(self.ids.greatest);
        let (ids, repeats) = std::mem::take(&mut self.ids).finish();
        model.store.live = self.records.len() - repeats.len();
        for index in repeats {
            let repeat = self.records[index.get()];
            self.records[index.get()] = repeat.removed();
            let first_line = ids.get(repeat.id).map_or(0, |first| self.records[first.get()].line);
            let place =
                if first_line == 0 { String::new() } else { format!(" on line {first_line}") };
            let message = format!("an earlier instance{place} has this id");
            let finding = Finding::error(FindingKind::Syntax, DUPLICATE_ID, message);
            self.report(Finding { instance: Some(repeat.id), ..finding.at_line(repeat.line) });
        }
        ids
    }

    fn link(&mut self, ids: &IdMap) -> Linked {
        let linker = Linker::new(self.schema, &self.shapes, &self.records, ids);
        let starts = std::iter::once(0).chain(self.segment_ends.iter().copied());
        let ranges = starts.zip(&self.segment_ends).map(|(start, &end)| start..end);
        let mut all = Linked::default();
        let Ok(()) = parallel::in_order::<_, _, _, Infallible>(
            parallel::thread_count(self.options.threads),
            ranges.zip(&mut self.segments).filter(|(range, _)| !range.is_empty()),
            || (),
            |(), (range, words)| linker.link(range, words),
            |linked| {
                all.suspects.extend(linked.suspects);
                all.greatest_unresolved = all.greatest_unresolved.max(linked.greatest_unresolved);
                if let Some((first, count)) = linked.loose_reals {
                    all.loose_reals.get_or_insert((first, 0)).1 += count;
                }
                Ok(())
            },
        );
        all
    }

    fn report_misfits(&mut self, model: &Model, linked: &Linked) {
        for finding in linked.suspects.iter().flat_map(|&index| fit::misfits(model.at(index))) {
            self.report(finding.with_severity(Severity::Warning));
        }
        if let Some((first, count)) = linked.loose_reals {
            let message = format!("an integer stands for a REAL (instances like this: {count})");
            let finding = Finding::warning(FindingKind::Syntax, INTEGER_FOR_REAL, message);
            self.report(model.at(first).locate(finding));
        }
    }

    /// The findings in file order, or the error that they amount to.
    fn verdict(self) -> Result<Vec<Finding>> {
        let Self { mut findings, counts, options, .. } = self;
        findings.sort_by_key(|finding| (finding.line, finding.column));
        let limit = options.limits.findings_per_code;
        let mut omitted: Vec<_> = counts.into_iter().filter(|&(_, count)| count > limit).collect();
        omitted.sort_unstable();
        findings.extend(omitted.into_iter().map(|(code, count)| {
            let message = format!("{} more findings of {code} are not listed", count - limit);
            Finding {
                omitted: Some(code),
                ..Finding::warning(FindingKind::Syntax, OMITTED, message)
            }
        }));
        for finding in &mut findings {
            finding.file.clone_from(&options.name);
            if finding.severity == Severity::Error && options.salvage {
                finding.severity = Severity::Warning;
                finding.dropped = true;
                finding.message += "; what is damaged is dropped";
            } else if options.strict {
                finding.severity = Severity::Error;
            }
        }
        if findings.iter().any(|finding| finding.severity == Severity::Error) {
            return Err(Error::Rejected(findings));
        }
        Ok(findings)
    }
}
