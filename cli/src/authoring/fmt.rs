//! `expressway fmt`

use std::fs;
use std::path::{Path, PathBuf};

use express_codegen::Compiler;

use super::SchemaLimits;
use crate::report;
use crate::status::{self, Outcome, Status};

/// Lay out schemas in place, keeping their remarks and their meaning
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  expressway fmt shop.exp lists.exx
  expressway fmt --check shop.exp")]
pub struct Fmt {
    /// Schema files, or `-` to format standard input to standard output
    #[arg(required = true, value_name = "SCHEMA")]
    schemas: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    limits: SchemaLimits,
}

impl Fmt {
    pub fn run(self) -> Outcome {
        let each =
            |schema: &PathBuf| self.format(schema).unwrap_or_else(|error| status::explain(&error));
        Ok(self.schemas.iter().map(each).max().unwrap_or(Status::Done))
    }

    fn format(&self, schema: &Path) -> Outcome {
        let compiler = self.limits.apply(Compiler::new());
        let (new, old) = match self.limits.piped(schema)? {
            Some(text) => (compiler.format_text(schema, &text)?, text.into_bytes()),
            None => (compiler.format_file(schema)?, fs::read(schema)?),
        };
        let differs = new.as_bytes() != old;
        if self.check && differs {
            report::text(&format!("{}\n", schema.display()))?;
            return Ok(Status::Faulty);
        }
        if !self.check && (differs || schema == "-") {
            super::save(&new, schema)?;
        }
        Ok(Status::Done)
    }
}
