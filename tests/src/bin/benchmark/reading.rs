//! Reading and writing large files.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, bail};
use express_runtime::dictionary::Dictionary;
use express_runtime::{Format, Model, Schema};

use crate::Bench;
use crate::chart::{self, Speed};
use crate::inputs::{IFC, PARTS, SPARSE, STEP, Sample};
use crate::measure::{table, with};

const MB: f64 = 1e6;

const OPEN_WITH_IFCOPENSHELL: &str = "\
import ifcopenshell, os, sys, time
start = time.perf_counter()
model = ifcopenshell.open(sys.argv[1], format='.ifc')
print(time.perf_counter() - start, flush=True)
os._exit(0)";

impl Bench {
    pub fn read(&self) -> Result<()> {
        table(
            "Eager reading",
            &["Input", "Reader", "MB/s", "Peak memory ÷ file", "Expressway is faster by"],
        );
        let mut speeds = Vec::new();
        for recipe in [IFC, STEP, PARTS] {
            let sample = self.sample(recipe, self.bytes())?;
            let mut contestants = vec![("Expressway", self.load_job("read", &sample)?)];
            if !self.alone {
                let peer =
                    |name| Ok::<_, anyhow::Error>((name, with(self.peer(name)?, [&sample.path])));
                contestants.push(peer("ifc-lite-core")?);
                if sample.label != "IFC" {
                    contestants.extend([peer("step-io")?, peer("ruststep")?]);
                } else {
                    contestants.push((
                        "IfcOpenShell",
                        with(self.python()?, ["-c", OPEN_WITH_IFCOPENSHELL, &sample.path]),
                    ));
                }
            }
            let (names, mut commands): (Vec<_>, Vec<_>) = contestants.into_iter().unzip();
            let runs = self.in_turns(&mut commands)?;
            for (name, run) in names.iter().zip(&runs) {
                let input = format!("{}, {:.0} MB", sample.label, sample.bytes / MB);
                let Some(seconds) = run.printed.first() else {
                    println!("| {input} | {name} | refuses the file | | |");
                    continue;
                };
                let (speed, memory) = (sample.bytes / MB / seconds, run.peak_bytes / sample.bytes);
                speeds.push(Speed { input: sample.label, reader: name, megabytes_a_second: speed });
                println!(
                    "| {input} | {name} | {speed:.0} | {memory:.2} | {:.1} |",
                    seconds / runs[0].printed[0]
                );
            }
        }
        Ok(std::fs::write(self.scratch.join("reading.svg"), chart::svg(&speeds)?)?)
    }

    pub fn shapes(&self) -> Result<()> {
        table("Reading unusual files", &["Input", "MB/s", "Peak memory ÷ file"]);
        let bytes = self.bytes();
        // One instance holds at most 1 GiB of values.
        let mesh = self.tessellation(bytes * 3 / 4)?;
        let small = self.sample(IFC, bytes / 10)?;
        let [json, xml] = ["json", "xml"].map(|extension| self.converted(&small, extension));
        for sample in [self.sample(SPARSE, bytes)?, mesh, json?, xml?] {
            let run = self.in_turns(&mut [self.load_job("read", &sample)?])?.remove(0);
            let (size, memory) = (sample.bytes / MB, run.peak_bytes / sample.bytes);
            println!(
                "| {}, {size:.0} MB | {:.0} | {memory:.2} |",
                sample.label,
                size / run.printed[0]
            );
        }
        Ok(())
    }

    pub fn write(&self) -> Result<()> {
        table(
            "Writing",
            &["Input", "Saving Part 21 ÷ reading it", "Part 21 MB/s", "XML MB/s", "JSON MB/s"],
        );
        for recipe in [IFC, STEP] {
            let sample = self.sample(recipe, self.bytes())?;
            let run = self.in_turns(&mut [self.load_job("write", &sample)?])?.remove(0);
            let [read, save, part21, xml, json] = run.printed[..] else { bail!("the job failed") };
            let [part21, xml, json] = [part21, xml, json].map(f64::recip);
            println!(
                "| {} | {:.2} | {part21:.0} | {xml:.0} | {json:.0} |",
                sample.label,
                save / read
            );
        }
        Ok(())
    }

    /// A job on a sample. The schema comes as generated code embeds it, so that compiling it is not
    /// counted in the memory.
    pub fn load_job(&self, job: &str, sample: &Sample) -> Result<std::process::Command> {
        let dictionary = self.scratch.join(format!("{}.dictionary", sample.schema));
        std::fs::write(&dictionary, self.corpus.schema(sample.schema).dictionary().to_bytes())?;
        self.job(&[job, &dictionary.display().to_string(), &sample.path])
    }
}

/// Reads a file, does a job on its model, and prints the seconds for each step.
pub fn job(words: &[String]) -> Result<()> {
    let [job, dictionary, file] = words else {
        bail!("a job needs a name, a dictionary and a file")
    };
    let start = Instant::now();
    let schema = Schema::new(Dictionary::from_bytes(&std::fs::read(dictionary)?)?);
    let model = black_box(Model::open(&schema, file)?);
    println!("{}", start.elapsed().as_secs_f64());
    if job == "write" {
        write(&model, &format!("{file}.saved"))?;
    }
    std::mem::forget(model);
    Ok(())
}

/// Prints the seconds to save, then each format's seconds for a megabyte when nothing is stored.
fn write(model: &Model, target: &str) -> Result<()> {
    struct Counter(usize);
    impl std::io::Write for Counter {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0 += black_box(bytes).len();
            Ok(bytes.len())
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let start = Instant::now();
    model.save(target)?;
    println!("{}", start.elapsed().as_secs_f64());
    std::fs::remove_file(target)?;
    for format in [Format::Part21, Format::Xml, Format::Json] {
        let (start, mut counter) = (Instant::now(), Counter(0));
        model.write(&mut counter, format)?;
        println!("{}", start.elapsed().as_secs_f64() / (counter.0 as f64 / MB));
    }
    Ok(())
}
