//! Measures Expressway beside its peers, in turns, and prints Markdown tables.
//!
//! Each measurement is a fresh process, and the best of the rounds counts.

mod building;
mod chart;
mod inputs;
mod joining;
mod measure;
mod messaging;
mod reading;
mod serving;
mod validating;

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};
use expressway_tests::{Corpus, corpus, workspace};

#[derive(Parser)]
struct Arguments {
    /// What to measure [default: all]
    sections: Vec<Section>,
    /// What the sizes of the made inputs are multiplied by. At 1, the largest are 200 MB.
    #[arg(long, default_value_t = 1)]
    scale: u64,
    /// How often each contestant runs
    #[arg(long, default_value_t = 5)]
    rounds: usize,
    /// Leave the peers out, as for inputs that they would not hold in memory
    #[arg(long)]
    alone: bool,
    /// Do one job in this process
    #[arg(long, hide = true, num_args = 1..)]
    job: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Section {
    Read,
    Shapes,
    Write,
    Check,
    Longform,
    Build,
    Validate,
    Message,
    Join,
    Serve,
}

/// What all sections share.
struct Bench {
    corpus: Corpus,
    /// Where inputs and builds are kept between runs.
    scratch: PathBuf,
    scale: u64,
    rounds: usize,
    alone: bool,
}

fn main() -> Result<()> {
    let Arguments { sections, scale, rounds, alone, job } = Arguments::parse();
    let corpus = corpus().context("the benchmark needs the corpus")?;
    if !job.is_empty() {
        return reading::job(&job);
    }
    let bench =
        Bench { corpus, scratch: workspace().join("target/benchmark"), scale, rounds, alone };
    std::fs::create_dir_all(&bench.scratch)?;
    let [section] = sections[..] else { return bench.in_processes(&sections) };
    match section {
        Section::Read => bench.read(),
        Section::Shapes => bench.shapes(),
        Section::Write => bench.write(),
        Section::Check => bench.check(),
        Section::Longform => bench.longform(),
        Section::Message => bench.message(),
        Section::Serve => bench.serve(),
        Section::Join => bench.join(),
        Section::Build => bench.build(),
        Section::Validate => bench.validate(),
    }
}

impl Bench {
    /// The size of a large input.
    fn bytes(&self) -> u64 {
        self.scale * 200_000_000
    }

    /// Runs each section in a process of its own, because a child's peak memory counts from its
    /// parent's.
    fn in_processes(&self, sections: &[Section]) -> Result<()> {
        for section in if sections.is_empty() { Section::value_variants() } else { sections } {
            let mut command = std::process::Command::new(std::env::current_exe()?);
            command.args(section.to_possible_value().as_ref().map(|it| it.get_name()));
            command.args([format!("--scale={}", self.scale), format!("--rounds={}", self.rounds)]);
            measure::succeed(command.args(self.alone.then_some("--alone")))?;
        }
        Ok(())
    }
}
