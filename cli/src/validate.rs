//! `expressway validate`

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use express_runtime::validate::{Budget, Options, RuleCounts};
use express_runtime::{Finding, FindingKind, Model, Severity};
use serde::Serialize;

use crate::data::Reading;
use crate::report;
use crate::status::{self, Outcome, Status};

#[derive(clap::Subcommand)]
pub enum Command {
    Validate(Validate),
}

impl Command {
    pub fn run(self) -> Outcome {
        let Self::Validate(command) = self;
        command.run()
    }
}

/// Check files against their schema: the header, the structure and every rule
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  expressway validate part.stp -s ap242.exp
  expressway validate *.ifc -s schemas/ --json
  expressway validate part.stp -s ap242.exp --kind where --instance 120")]
pub struct Validate {
    /// The files to check, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Make only these kinds of check
    #[arg(long = "kind", value_name = "KIND", value_delimiter = ',')]
    kinds: Vec<Kind>,
    /// Check only the instances with these ids
    #[arg(long = "instance", value_name = "ID", value_delimiter = ',')]
    instances: Vec<u64>,
    /// List every finding, and not only the first few of each rule or code
    #[arg(long)]
    all: bool,
    /// Also list the rules that end as unknown
    #[arg(long)]
    unknown: bool,
    #[command(flatten)]
    reading: Reading,
    /// How deep the calls of one rule may nest
    #[arg(long, value_name = "N", default_value_t = Budget::default().depth, help_heading = "Limits")]
    max_depth: usize,
    /// The steps that one rule may take, for each 10,000 instances
    #[arg(long, value_name = "N", default_value_t = Budget::default().steps, help_heading = "Limits")]
    max_steps: u64,
    /// The memory that one rule may take
    #[arg(long, value_name = "BYTES", default_value_t = Budget::default().memory, help_heading = "Limits")]
    max_memory: usize,
}

#[derive(Clone, Copy, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
enum Kind {
    Header,
    Structure,
    Where,
    TypeRule,
    Unique,
    Inverse,
    Global,
}

impl From<Kind> for FindingKind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Header => Self::Header,
            Kind::Structure => Self::Structure,
            Kind::Where => Self::Where,
            Kind::TypeRule => Self::TypeRule,
            Kind::Unique => Self::Unique,
            Kind::Inverse => Self::Inverse,
            Kind::Global => Self::Global,
        }
    }
}

/// What `--json` prints, for all files together.
#[derive(Default, Serialize)]
struct Document {
    findings: Vec<Entry>,
    rules: RuleCounts,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Entry {
    Found(Finding),
    /// Why a file could not be checked.
    Failed(serde_json::Value),
}

/// How many findings of one rule or code are listed before the rest are only counted.
const REPEATS: usize = 5;

impl Validate {
    fn run(self) -> Outcome {
        let (mut document, mut status) = (Document::default(), Status::Done);
        for file in &self.files {
            let outcome = match self.check(file) {
                Ok((findings, rules)) => {
                    let is_faulty = findings.iter().any(|it| it.severity == Severity::Error);
                    if self.json {
                        document.findings.extend(findings.into_iter().map(Entry::Found));
                        document.rules += rules;
                    } else {
                        report::text(
                            &(self.listing(&findings)? + &summary(file, &findings, rules)),
                        )?;
                    }
                    if is_faulty { Status::Faulty } else { Status::Done }
                }
                Err(error) if self.json => {
                    let findings = report::error_findings(&error);
                    document.findings.extend(findings.into_iter().map(Entry::Failed));
                    status::of(&error)
                }
                Err(error) => status::explain(&error),
            };
            status = status.max(outcome);
        }
        if self.json {
            report::json(&document)?;
        }
        Ok(status)
    }

    /// What reading found and validation does not find again, then what validation finds.
    fn check(&self, file: &Path) -> Result<(Vec<Finding>, RuleCounts)> {
        self.reading.schemas.required()?;
        let model = self.reading.read(file)?;
        let report = model.validate_with(&self.options(&model)?);
        let rules = report.rules();
        let mut findings = self.only_from_reading(&model, report.findings());
        findings.extend(report.into_findings());
        if self.reading.strict {
            findings.iter_mut().for_each(|finding| finding.severity = Severity::Error);
        }
        Ok((findings, rules))
    }

    fn only_from_reading(&self, model: &Model, validated: &[Finding]) -> Vec<Finding> {
        let places: HashSet<_> = validated.iter().map(|it| (it.code, it.instance)).collect();
        let codes: HashSet<_> = validated.iter().map(|it| it.code).collect();
        let checks_all = self.kinds.is_empty() && self.instances.is_empty();
        let is_news = |finding: &&Finding| match finding.kind {
            _ if finding.dropped => true,
            FindingKind::Header | FindingKind::Structure => {
                checks_all && !places.contains(&(finding.code, finding.instance))
            }
            _ => finding.omitted.is_none_or(|code| !codes.contains(&code)),
        };
        model.findings().iter().filter(is_news).cloned().collect()
    }

    fn options(&self, model: &Model) -> Result<Options> {
        let mut budget = Budget::default();
        (budget.depth, budget.steps, budget.memory) =
            (self.max_depth, self.max_steps, self.max_memory);
        let mut options =
            Options::new().budget(budget).threads(self.reading.threads).list_unknown(self.unknown);
        if !self.kinds.is_empty() {
            options = options.kinds(self.kinds.iter().map(|&kind| kind.into()));
        }
        if !self.instances.is_empty() {
            let source = model.source().unwrap_or("the file");
            let find = |&id: &u64| model.by_id(id).ok_or_else(|| anyhow!("{source} has no #{id}"));
            options =
                options.instances(self.instances.iter().map(find).collect::<Result<Vec<_>>>()?);
        }
        Ok(options)
    }

    /// The findings in groups of one rule or code, each with the rule's text.
    fn listing(&self, findings: &[Finding]) -> Result<String> {
        let mut groups: Vec<Vec<&Finding>> = Vec::new();
        let mut positions = HashMap::new();
        for finding in findings {
            let key = (finding.code, &finding.rule, &finding.attribute, finding.dropped);
            let position = *positions.entry(key).or_insert(groups.len());
            groups.resize_with(groups.len().max(position + 1), Vec::new);
            groups[position].push(finding);
        }
        let mut text = String::new();
        for group in groups {
            let shown = if self.all || group[0].dropped { group.len() } else { REPEATS };
            text.extend(group.iter().take(shown).map(|finding| report::line(finding)));
            if group.len() > shown {
                writeln!(text, "  and {} more like these", group.len() - shown)?;
            }
            for line in group[0].rule_text.iter().flat_map(|rule| rule.lines()) {
                writeln!(text, "    | {}", report::printable(line))?;
            }
        }
        Ok(text)
    }
}

fn summary(file: &Path, findings: &[Finding], rules: RuleCounts) -> String {
    let errors = findings.iter().filter(|finding| finding.severity == Severity::Error).count();
    let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    format!(
        "{}: {}, {}; rules: {} evaluated, {} violated, {} unknown, {} not evaluated\n",
        report::printable(&file.display().to_string()),
        counted(errors, "error"),
        counted(findings.len() - errors, "warning"),
        rules.evaluated,
        rules.violated,
        rules.unknown,
        rules.not_evaluated,
    )
}
