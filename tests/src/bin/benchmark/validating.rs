//! Validation, as whole processes.

use anyhow::Result;

use crate::Bench;
use crate::inputs::{IFC, Recipe, STEP};
use crate::measure::{table, with};

const LARGEST_NIST: &str = "ap242/nist_stc_08_asme1_ap242-e3.stp";

impl Bench {
    pub fn validate(&self) -> Result<()> {
        table("Validation, as a whole process", &["Input", "Command", "Seconds"]);
        let path = |relative: &str| self.corpus.path(relative).display().to_string();
        let ours = |verb: &str, file: &str, schema: &str| {
            Ok::<_, anyhow::Error>(with(
                self.expressway()?,
                [verb, file, "-s", &path(&format!("schemas/{schema}.exp"))],
            ))
        };
        let (duplex, nist) =
            (path("files/ifc2x3/webifc_duplex.ifc"), path(&format!("files/{LARGEST_NIST}")));
        let tenfold = self.sample(
            Recipe::of("nist", "ap242e4", &[LARGEST_NIST]),
            std::fs::metadata(&nist)?.len() * 99 / 10,
        )?;
        let mut rows = vec![
            (("largest NIST AP242 file", "`expressway info`"), ours("info", &nist, "ap242e4")?),
            (
                ("largest NIST AP242 file", "`expressway validate`"),
                ours("validate", &nist, "ap242e4")?,
            ),
            (
                ("ten copies of it", "`expressway validate`"),
                ours("validate", &tenfold.path, "ap242e4")?,
            ),
            (("IFC duplex, 2.4 MB", "`expressway validate`"), ours("validate", &duplex, "ifc2x3")?),
        ];
        for (recipe, label) in
            [(IFC, "a tenth of the IFC input"), (STEP, "a tenth of the STEP input")]
        {
            let sample = self.sample(recipe, self.bytes() / 10)?;
            rows.push((
                (label, "`expressway validate`"),
                ours("validate", &sample.path, sample.schema)?,
            ));
        }
        if !self.alone {
            let theirs = with(self.python()?, ["-m", "ifcopenshell.validate", "--rules", &duplex]);
            rows.push((("IFC duplex, 2.4 MB", "`ifcopenshell.validate --rules`"), theirs));
        }
        let (labels, mut commands): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        for ((input, command), run) in labels.into_iter().zip(self.in_turns(&mut commands)?) {
            println!("| {input} | {command} | {:.3} |", run.wall);
        }
        Ok(())
    }
}
