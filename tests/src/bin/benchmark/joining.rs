//! A view that joins three extents, on a model and on one ten times as large.

use std::fmt::Write;
use std::time::Instant;

use anyhow::{Result, ensure};
use express_codegen::Compiler;
use express_runtime::mapping::Views;
use expressway_tests::{model, schema};

use crate::Bench;
use crate::measure::table;

const SCHEMA: &str = "SCHEMA trade;
    ENTITY part; code : STRING; END_ENTITY;
    ENTITY offer; item : part; seller : STRING; END_ENTITY;
    ENTITY supplier; name : STRING; END_ENTITY;
    END_SCHEMA;";

/// One join is by reference, and one by value.
const VIEWS: &str = "SCHEMA_VIEW sourcing; REFERENCE FROM trade;
    VIEW supply; FROM p : part; o : offer; s : supplier;
    WHERE o.item :=: p; o.seller = s.name;
    SELECT code : STRING := p.code; seller : STRING := s.name; END_VIEW;
    END_SCHEMA_VIEW;";

impl Bench {
    pub fn join(&self) -> Result<()> {
        table(
            "A three-way join, on a fresh model",
            &["Instances", "Rows", "Seconds", "Against the first"],
        );
        let schema = schema(SCHEMA);
        let compiled =
            Compiler::new().mapping_text("sourcing.exx", VIEWS, Some(schema.dictionary()));
        let views = Views::new(&schema, compiled.into_mapping()?)?;
        let mut first = None;
        for parts in [5_000, 50_000].map(|parts| parts * self.scale as usize) {
            let (records, mut best) = (records(parts)?, f64::MAX);
            for _ in 0..self.rounds {
                let model = model(&schema, &records);
                let start = Instant::now();
                ensure!(views.query(&model, "supply", &[])?.len() == 2 * parts);
                best = best.min(start.elapsed().as_secs_f64());
            }
            println!(
                "| {} | {} | {best:.3} | {:.1} |",
                4 * parts,
                2 * parts,
                best / *first.get_or_insert(best)
            );
        }
        Ok(())
    }
}

fn records(parts: usize) -> Result<String> {
    let mut text = String::new();
    for at in 0..parts {
        let (id, other) = (4 * at + 1, at * 7919 % parts);
        writeln!(text, "#{id}=PART('p{at}');#{}=SUPPLIER('s{at}');", id + 1)?;
        writeln!(text, "#{}=OFFER(#{id},'s{at}');#{}=OFFER(#{id},'s{other}');", id + 2, id + 3)?;
    }
    Ok(text)
}
