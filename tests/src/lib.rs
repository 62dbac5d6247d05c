//! Set-up that the tests across crates share.

#[cfg(doctest)]
mod manual;

use std::collections::HashMap;
use std::env;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use express_runtime::{Model, Schema};
use proptest::test_runner::{Config, RngSeed};

/// The workspace's folder.
pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the tests are inside the workspace")
}

/// The code blocks in one language on a page of the manual.
pub fn examples(page: &str, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(workspace().join(page)).expect("the page exists");
    let fence = format!("\n```{language}\n");
    let blocks = text.split(&fence).skip(1).filter_map(|rest| rest.split_once("\n```"));
    blocks.map(|(block, _)| format!("{block}\n")).collect()
}

/// A shell that runs a script, stops at its first failure, and finds `expressway` on its path.
pub fn script(text: &str) -> Command {
    let program = PathBuf::from(expressway().get_program());
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders =
        program.parent().map(Path::to_owned).into_iter().chain(std::env::split_paths(&path));
    let mut shell = Command::new("sh");
    shell.args(["-ec", text, "sh"]).env("PATH", std::env::join_paths(folders).expect("a path"));
    shell.env_remove("EXPRESSWAY_SCHEMAS");
    shell
}

/// The command, with 250 MB of data and 60 seconds of processor time.
pub fn capped_expressway() -> Command {
    let mut capped = script(r#"ulimit -d 250000; ulimit -t 60; exec expressway "$@""#);
    // The allocator sets memory aside for each thread.
    capped.env("MALLOC_ARENA_MAX", "1");
    capped
}

/// Compiles a schema that must have no errors.
pub fn schema(text: &str) -> Schema {
    Schema::new(express_codegen::compile_str(text).expect("the schema compiles"))
}

/// A Part 21 file with a valid header around these records, the first of which is on line 8.
pub fn file(schema: &str, records: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME('','2024-01-01T00:00:00',(''),(''),'','','');\nFILE_SCHEMA(('{}'));\nENDSEC;\n\
         DATA;\n{records}\nENDSEC;\nEND-ISO-10303-21;\n",
        schema.to_uppercase()
    )
}

/// Reads records that must not be damaged.
pub fn model(schema: &Schema, records: &str) -> Model {
    let name = if schema.is_none() { "any" } else { schema.name() };
    Model::from_bytes(schema, file(name, records)).expect("the records load")
}

/// Settings that make a property test quick and repeatable.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(10303),
        failure_persistence: None,
        ..Config::default()
    }
}

/// The `expressway` command, built on first use.
pub fn expressway() -> Command {
    static BINARY: LazyLock<PathBuf> = LazyLock::new(|| {
        let mut build = Command::new(env!("CARGO"));
        // Choosing the whole workspace keeps the features, and so the builds, of `cargo test`.
        build
            .args(["build", "--quiet", "--workspace", "--bin", "expressway"])
            .current_dir(workspace());
        assert!(without_package_variables(&mut build).status().expect("cargo runs").success());
        target_folder().join("debug").join(format!("expressway{}", env::consts::EXE_SUFFIX))
    });
    let mut command = Command::new(&*BINARY);
    command.env_remove("EXPRESSWAY_SCHEMAS");
    command
}

/// Hides what Cargo tells a test about its package, on which some build scripts would run again.
pub fn without_package_variables(command: &mut Command) -> &mut Command {
    let is_of_package =
        |name: &str| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_");
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_of_package)) {
        command.env_remove(name);
    }
    command.env_remove("OUT_DIR")
}

/// The folder that Cargo builds into.
pub fn target_folder() -> PathBuf {
    let test = env::current_exe().expect("the test has a path");
    test.ancestors().nth(3).expect("the test is in TARGET/PROFILE/deps").to_owned()
}

/// Published schemas and real files, which are read in place.
#[derive(Clone, Debug)]
pub struct Corpus(PathBuf);

/// The corpus at `EXPRESSWAY_CORPUS` or `../shared/corpus`. Without one, says that the test is
/// skipped, or fails it if `EXPRESSWAY_REQUIRE_CORPUS` is set.
pub fn corpus() -> Option<Corpus> {
    let named = env::var_os("EXPRESSWAY_CORPUS").map(PathBuf::from);
    let is_required = named.is_some() || env::var_os("EXPRESSWAY_REQUIRE_CORPUS").is_some();
    let folder = named.unwrap_or_else(|| workspace().join("../shared/corpus"));
    if folder.is_dir() {
        return Some(Corpus(folder));
    }
    assert!(!is_required, "there is no corpus at {}", folder.display());
    skip("no corpus; set EXPRESSWAY_CORPUS");
    None
}

/// Says that the running test is skipped, past the capture of test output.
pub fn skip(reason: &str) {
    let thread = std::thread::current();
    let _ = writeln!(std::io::stderr(), "skipped {}: {reason}", thread.name().unwrap_or("a test"));
}

/// One row of `files/expected.tsv`.
#[derive(Clone, Debug)]
pub struct CorpusFile {
    /// Its path below `files/`.
    pub name: String,
    /// Its full path.
    pub path: PathBuf,
    /// The stem of its schema in `schemas/`, if one fits.
    pub schema: Option<String>,
    /// How many instances it has.
    pub instances: usize,
    /// How many of them name an entity that the schema lacks.
    pub unknown_entity: usize,
    /// How many have the wrong number of values.
    pub wrong_value_count: usize,
    /// Its oddities.
    pub quirks: String,
}

impl Corpus {
    /// A path inside the corpus.
    pub fn path(&self, relative: &str) -> PathBuf {
        self.0.join(relative)
    }

    /// The schema with this stem in `schemas/`, compiled once for all tests.
    pub fn schema(&self, stem: &str) -> Schema {
        static COMPILED: LazyLock<Mutex<HashMap<String, Arc<OnceLock<Schema>>>>> =
            LazyLock::new(Mutex::default);
        let slot = COMPILED.lock().unwrap().entry(stem.to_owned()).or_default().clone();
        let compile = || {
            let compiled = express_codegen::Compiler::new()
                .compile_file(self.path(&format!("schemas/{stem}.exp")));
            Schema::new(compiled.into_dictionary().expect("the schema compiles"))
        };
        slot.get_or_init(compile).clone()
    }

    /// The rows of a table, less its heading.
    pub fn table(&self, relative: &str) -> Vec<Vec<String>> {
        let text = std::fs::read_to_string(self.path(relative)).expect("the table reads");
        text.lines().skip(1).map(|row| row.split('\t').map(str::to_owned).collect()).collect()
    }

    /// The Part 21 files.
    pub fn files(&self) -> Vec<CorpusFile> {
        let file = |row: Vec<String>| CorpusFile {
            path: self.path("files").join(&row[0]),
            name: row[0].clone(),
            schema: Some(row[1].clone()).filter(|stem| stem != "-"),
            instances: row[2].parse().expect("a count"),
            unknown_entity: row[3].parse().unwrap_or(0),
            wrong_value_count: row[4].parse().unwrap_or(0),
            quirks: row.get(5).cloned().unwrap_or_default(),
        };
        self.table("files/expected.tsv").into_iter().map(file).collect()
    }

    /// Reads a file with its schema, or with none.
    pub fn open(&self, file: &CorpusFile) -> express_runtime::Result<Model> {
        Model::open(
            &file.schema.as_ref().map_or_else(Schema::none, |stem| self.schema(stem)),
            &file.path,
        )
    }
}
