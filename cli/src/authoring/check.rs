//! `expressway check`

use std::collections::HashSet;
use std::path::PathBuf;

use express_codegen::Summary;
use serde_json::json;

use super::SchemaLimits;
use crate::report;
use crate::schemas::SearchPaths;
use crate::status::Outcome;

/// Check schemas, and show each fault with its source line
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  expressway check ap242.exp
  expressway check mim.exp -I modules --json")]
pub struct Check {
    /// Schema files, .exp or .exx; every schema in each is checked
    #[arg(required = true, value_name = "SCHEMA")]
    schemas: Vec<PathBuf>,
    #[command(flatten)]
    search: SearchPaths,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Make every warning an error
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    limits: SchemaLimits,
}

impl Check {
    pub fn run(self) -> Outcome {
        let mut compiler = self.limits.apply(self.search.compiler()).strict(self.strict);
        if self.schemas.len() > 1 {
            // The files of one command may interface each other.
            let files = self.schemas.iter().filter(|path| path.is_file());
            compiler = files.fold(compiler, |compiler, file| compiler.search_path(file));
        }
        let (mut summaries, mut findings, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for schema in &self.schemas {
            let check = match self.limits.piped(schema)? {
                Some(text) => compiler.check_text(schema, &text),
                None => compiler.check_file(schema),
            };
            summaries.extend_from_slice(check.schemas());
            findings.extend(check.findings().iter().filter(|&it| seen.insert(it.clone())).cloned());
        }
        if self.json {
            let schemas: Vec<_> = summaries.iter().map(summary_json).collect();
            let findings: Vec<_> = findings.iter().map(report::schema_finding).collect();
            report::json(&json!({"schemas": schemas, "findings": findings}))?;
        } else {
            super::show(&findings);
            report::text(&summaries.iter().map(summary_line).collect::<String>())?;
        }
        Ok(super::status(&findings))
    }
}

fn summary_json(
    Summary { name, entities, types, functions, rules, views, maps, .. }: &Summary,
) -> serde_json::Value {
    let mut object = json!({"name": name, "entities": entities, "types": types, "functions": functions, "rules": rules});
    if views + maps > 0 {
        (object["views"], object["maps"]) = (json!(views), json!(maps));
    }
    object
}

fn summary_line(summary: &Summary) -> String {
    let mut counts = [
        (summary.entities, "entity", "entities"),
        (summary.types, "type", "types"),
        (summary.functions, "function", "functions"),
        (summary.rules, "rule", "rules"),
    ];
    if summary.views + summary.maps > 0 {
        (counts[0], counts[1]) = ((summary.views, "view", "views"), (summary.maps, "map", "maps"));
    }
    let counts =
        counts.map(|(count, one, many)| format!("{count} {}", if count == 1 { one } else { many }));
    format!("{}: {}\n", summary.name, counts.join(", "))
}
