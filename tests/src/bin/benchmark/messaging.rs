//! CEB messages on a small model and a large one.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use express_runtime::Model;
use express_runtime::ceb::{self, Class};

use crate::Bench;
use crate::inputs::IFC;
use crate::measure::table;

/// How many messages make one timing.
const MESSAGES: u32 = 1000;

impl Bench {
    pub fn message(&self) -> Result<()> {
        table(
            "CEB messages, once the indexes exist",
            &["Model", "Pick by id, µs", "One-value update, µs"],
        );
        for bytes in [2_000_000, self.bytes()] {
            let sample = self.sample(IFC, bytes)?;
            let mut model = Model::open(&self.corpus.schema(sample.schema), &sample.path)?;
            let id = model.instances_of("IfcDoor")?.next().context("no door")?.id();
            let message = |kind, body| {
                format!(r#"<ceb:{kind} xmlns:ceb="urn:iso10303-28:ceb">{body}</ceb:{kind}>"#)
            };
            let pick = message("STEP-QUERY", format!(r#"<no-value ceb:id="I-{id}"/>"#));
            let name = r#"<name ceb:type="update">renamed</name>"#;
            let update = message(
                "STEP-UPDATE",
                format!(r#"<Ifcdoor ceb:id="I-{id}" ceb:status="update">{name}</Ifcdoor>"#),
            );
            let [pick, update] =
                [pick, update].map(|message| self.microseconds(&message, &mut model));
            println!("| {:.0} MB | {:.1} | {:.1} |", sample.bytes / 1e6, pick?, update?);
        }
        Ok(())
    }

    fn microseconds(&self, message: &str, model: &mut Model) -> Result<f64> {
        let first = ceb::respond(message, model);
        ensure!(first.class() == Class::Result, "{}", first.as_str());
        let round = |_| {
            let start = Instant::now();
            (0..MESSAGES).for_each(|_| drop(black_box(ceb::respond(message, model))));
            (start.elapsed() / MESSAGES).as_secs_f64() * 1e6
        };
        Ok((0..self.rounds).map(round).fold(f64::INFINITY, f64::min))
    }
}
