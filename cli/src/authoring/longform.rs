//! `expressway longform`

use std::path::PathBuf;

use super::SchemaLimits;
use crate::schemas::SearchPaths;
use crate::status::Outcome;

/// Write a shortform and all that it interfaces as one edition 1 schema
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  expressway longform mim.exp -I modules -o mim_lf.exp
  expressway longform arm.exp -I modules --name my_arm_lf")]
pub struct Longform {
    /// The shortform
    schema: PathBuf,
    #[command(flatten)]
    search: SearchPaths,
    /// The longform's schema name [default: the shortform's]
    #[arg(long)]
    name: Option<String>,
    /// The schema to convert, if the file has several [default: the last that no other interfaces]
    #[arg(long, value_name = "NAME")]
    root: Option<String>,
    /// Where to write it
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Make every warning an error
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    limits: SchemaLimits,
}

impl Longform {
    pub fn run(self) -> Outcome {
        let mut compiler = self.limits.apply(self.search.compiler()).strict(self.strict);
        if let Some(name) = self.name {
            compiler = compiler.rename(name);
        }
        if let Some(root) = self.root {
            compiler = compiler.root(root);
        }
        let longform = match self.limits.piped(&self.schema)? {
            Some(text) => compiler.longform_text(&self.schema, &text),
            None => compiler.longform_file(&self.schema),
        };
        super::show(longform.findings());
        let status = super::status(longform.findings());
        if let Ok(text) = longform.into_text() {
            super::save(&text, &self.output)?;
        }
        Ok(status)
    }
}
