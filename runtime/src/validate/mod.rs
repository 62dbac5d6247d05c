//! Checks a model against everything that its schema demands.
//!
//! [`Model::validate`] checks the header, each instance's structure, and every rule.
//! [`Model::validate_with`] takes [`Options`] that choose instances and kinds, and set the budgets.
//!
//! ```
//! use express_runtime::validate::{Options, Report};
//! use express_runtime::{FindingKind, Model};
//!
//! /// Lists the broken `WHERE` rules of one instance.
//! fn broken_rules(model: &Model, id: u64) -> Vec<String> {
//!     let options = Options::new().instances(model.by_id(id)).kinds([FindingKind::Where]);
//!     let report: Report = model.validate_with(&options);
//!     report.errors().filter_map(|finding| finding.rule.clone()).collect()
//! }
//! # assert!(broken_rules(&Model::new(&express_runtime::Schema::none()), 1).is_empty());
//! ```

mod checker;
mod combination;
mod dependent;
mod instance;
mod options;
mod report;
mod rules;
mod type_rules;
mod value;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use express_dictionary::{EntityId, RuleId};

pub use crate::eval::{Budget, Reason, Verdict};
use crate::store::Index;
use crate::{Code, Error, Finding, FindingKind, Model, parallel};
use checker::{Checker, Overruns};
pub use options::Options;
pub use report::{Report, RuleCounts};

const FOREIGN_HANDLE: Code = Code::new("foreign-handle");

/// How many neighbouring instances a thread takes at a time.
const BATCH: usize = 512;

/// A piece of work for one thread.
enum Job<'a> {
    Global(RuleId),
    Unique(EntityId, usize),
    Instances(&'a [Index]),
}

impl Model {
    /// Checks the header, every instance and every rule, on all cores.
    pub fn validate(&self) -> Report {
        self.validate_with(&Options::new())
    }

    /// Checks what the options choose.
    pub fn validate_with(&self, options: &Options) -> Report {
        let mut report = Report::default();
        if options.wants(FindingKind::Header) {
            report.findings = self.header().check();
        }
        let chosen = self.chosen(options, &mut report);
        let jobs = self.jobs(options, &chosen);
        self.work_through(&jobs, options, &chosen).into_iter().for_each(|it| report.append(it));
        report.finish(self.source())
    }

    /// The instances to check, ascending.
    fn chosen(&self, options: &Options, report: &mut Report) -> Vec<Index> {
        let Some(handles) = &options.instances else {
            return self.instances().map(|instance| instance.index).collect();
        };
        if handles.iter().any(|&it| matches!(self.stored(it), Err(Error::ForeignHandle))) {
            let message = "an instance that was chosen for validation is not of this model";
            report.findings.push(Finding::error(FindingKind::Structure, FOREIGN_HANDLE, message));
        }
        let mut chosen: Vec<_> = handles.iter().filter_map(|&it| self.stored(it).ok()).collect();
        chosen.sort_unstable();
        chosen.dedup();
        chosen
    }

    /// The jobs that may be long come first, so that the threads end together.
    fn jobs<'a>(&self, options: &Options, chosen: &'a [Index]) -> Vec<Job<'a>> {
        let dictionary = self.schema().dictionary();
        let mut jobs = Vec::new();
        if options.wants(FindingKind::Global) {
            jobs.extend(dictionary.rules.ids().map(Job::Global));
        }
        if options.wants(FindingKind::Unique) {
            let mut shapes: Vec<_> = chosen.iter().map(|&it| self.at(it).shape_id()).collect();
            shapes.sort_unstable();
            shapes.dedup();
            for (id, entity) in dictionary.entities.iter() {
                let rules = 0..entity.unique_rules.len();
                if !rules.is_empty() && shapes.iter().any(|&shape| self.shapes[shape].is(id)) {
                    jobs.extend(rules.map(|rule| Job::Unique(id, rule)));
                }
            }
        }
        jobs.extend(chosen.chunks(BATCH).map(Job::Instances));
        jobs
    }

    /// Each job's report, in job order. A thread takes the next job whenever it is free.
    fn work_through(&self, jobs: &[Job<'_>], options: &Options, chosen: &[Index]) -> Vec<Report> {
        let (next, overruns) = (AtomicUsize::new(0), Overruns::default());
        let work = || {
            let mut checker = Checker::new(self, options, &overruns);
            let take = || {
                let position = next.fetch_add(1, Ordering::Relaxed);
                match *jobs.get(position)? {
                    Job::Global(rule) => checker.global_rule(rule),
                    Job::Unique(entity, rule) => checker.unique_rule(entity, rule, chosen),
                    Job::Instances(all) => all.iter().for_each(|&it| checker.instance(self.at(it))),
                }
                Some((position, std::mem::take(&mut checker.report)))
            };
            std::iter::from_fn(take).collect::<Vec<_>>()
        };
        let size = if options.wants(FindingKind::Global) { self.len() } else { chosen.len() };
        let threads = parallel::thread_count(options.threads).min(size.div_ceil(BATCH));
        let mut reports = thread::scope(|scope| {
            // A thread that cannot be had leaves its share to the others.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..threads).filter_map(spawn).collect();
            let mut reports = work();
            for other in others {
                reports
                    .extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            reports
        });
        reports.sort_by_key(|&(position, _)| position);
        reports.into_iter().map(|(_, report)| report).collect()
    }
}
