//! Checking schemas, and building the code that is generated from them.

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use express_codegen::Compiler;
use expressway_tests::workspace;

use crate::Bench;
use crate::measure::{Run, cargo, succeed, table, with};

impl Bench {
    pub fn check(&self) -> Result<()> {
        table("Checking a schema, as a whole process", &["Tool", "Schema", "Seconds", "MB/s"]);
        let ours = self.repeated_schema("ap242e4", self.scale)?;
        let theirs = self.corpus.path("schemas/ap203e1.exp");
        let mut commands = [
            with(self.expressway()?, [Path::new("check"), &ours]),
            with(self.peer("espr")?, [&theirs]),
        ];
        let rows = [("Expressway", "AP242 edition 4", &ours), ("espr", "AP203", &theirs)];
        for ((tool, schema, file), run) in rows.into_iter().zip(self.in_turns(&mut commands)?) {
            println!(
                "| {tool} | {schema} | {:.3} | {:.2} |",
                run.wall,
                fs::metadata(file)?.len() as f64 / 1e6 / run.wall
            );
        }
        Ok(())
    }

    pub fn longform(&self) -> Result<()> {
        table("The AP203 edition 2 MIM", &["Step", "Milliseconds"]);
        let library = self.corpus.path("shortforms/ap203e2/library");
        let is_root =
            |entry: &fs::DirEntry| entry.file_name().to_string_lossy().starts_with("ap203_");
        let root = fs::read_dir(library.join("modules"))?
            .flatten()
            .find(is_root)
            .context("no AP203 module")?;
        let files =
            walkdir::WalkDir::new(&library).into_iter().flatten().map(walkdir::DirEntry::into_path);
        let files: Vec<_> =
            files.filter(|file| file.extension().is_some_and(|it| it == "exp")).collect();
        let compiler = Compiler::new().search_path(&library);
        let steps: [(&str, &dyn Fn()); 2] = [
            ("Parsing its library", &|| _ = black_box(compiler.parse_files(&files))),
            ("Converting it to a longform", &|| {
                _ = black_box(compiler.longform_file(root.path().join("mim.exp")))
            }),
        ];
        for (name, step) in steps {
            let time = |_| {
                let start = Instant::now();
                step();
                start.elapsed()
            };
            println!(
                "| {name} | {:.1} |",
                (0..self.rounds).map(time).min().unwrap_or_default().as_secs_f64() * 1e3
            );
        }
        Ok(())
    }

    pub fn build(&self) -> Result<()> {
        table(
            "Debug build of generated code, without dependencies",
            &["Crate", "CPU seconds", "Peak MB"],
        );
        let crates = [
            ("Expressway, AP242 edition 4, a program", self.our_crate("program", "main.rs")?),
            ("Expressway, AP242 edition 4, a library", self.our_crate("library", "lib.rs")?),
            ("espr, AP203, a library", self.espr_crate()?),
        ];
        for (label, folder) in crates {
            succeed(cargo().args(["build", "--quiet"]).current_dir(&folder))?;
            succeed(cargo().args(["clean", "--quiet", "-p", "generated"]).current_dir(&folder))?;
            let run = Run::of(cargo().arg("build").current_dir(&folder))?;
            println!("| {label} | {:.1} | {:.0} |", run.cpu, run.peak_bytes / 1e6);
        }
        self.part21_only()
    }

    /// Builds a crate with no schema and none of the runtime's features, from nothing.
    fn part21_only(&self) -> Result<()> {
        let runtime = workspace().join("runtime");
        let dependency =
            format!("express-runtime = {{ path = {runtime:?}, default-features = false }}");
        let folder = self.make_crate("part21", &dependency)?;
        let open = "express_runtime::Model::open(&express_runtime::Schema::none(), \"part.stp\")";
        fs::write(folder.join("src/main.rs"), format!("fn main() {{ dbg!({open}.is_ok()); }}"))?;
        for step in ["fetch", "clean"] {
            succeed(cargo().args([step, "--quiet"]).current_dir(&folder))?;
        }
        let Run { wall, cpu, .. } = Run::of(cargo().arg("build").current_dir(&folder))?;
        println!("\nA Part 21 reader, with its dependencies: {wall:.1} s, {cpu:.1} CPU seconds.");
        Ok(())
    }

    /// A crate whose build script generates all of AP242.
    fn our_crate(&self, name: &str, root: &str) -> Result<PathBuf> {
        let [runtime, build] = ["runtime", "build-support"].map(|folder| workspace().join(folder));
        let dependencies = format!(
            "express-runtime.path = {runtime:?}\n[build-dependencies]\nexpress-build.path = {build:?}"
        );
        let source = "pub mod ap242 { express_runtime::include_schema!(\"ap242e4\"); }\n\
                      pub fn main() { println!(\"{}\", ap242::Model::new().all::<ap242::Product>().count()); }";
        let folder = self.make_crate(name, &dependencies)?;
        fs::write(folder.join("src").join(root), source)?;
        let schema = self.corpus.path("schemas/ap242e4.exp");
        let script = format!(
            "fn main() {{ express_build::Config::new().schema({schema:?}).compile().unwrap(); }}"
        );
        fs::write(folder.join("build.rs"), script)?;
        Ok(folder)
    }

    /// A library of espr's output, which is made beforehand.
    fn espr_crate(&self) -> Result<PathBuf> {
        let dependencies = "ruststep = \"=0.4.0\"\nserde = { version = \"1\", features = [\"derive\"] }\n\
                            ruststep-derive = \"=0.4.0\"\nderive_more = \"0.99\"\nderive-new = \"0.5\"";
        let folder = self.make_crate("espr", dependencies)?;
        fs::write(folder.join("src/lib.rs"), "#![allow(warnings)]\npub mod ap203;")?;
        let schema = self.corpus.path("schemas/ap203e1.exp");
        Run::of(self.peer("espr")?.arg(schema).arg(folder.join("src/ap203.rs")))?;
        Ok(folder)
    }

    fn make_crate(&self, name: &str, dependencies: &str) -> Result<PathBuf> {
        let folder = self.scratch.join(name);
        fs::create_dir_all(folder.join("src"))?;
        let package =
            "[package]\nname = \"generated\"\nedition = \"2021\"\n[workspace]\n[dependencies]";
        fs::write(folder.join("Cargo.toml"), format!("{package}\n{dependencies}\n"))?;
        Ok(folder)
    }
}
