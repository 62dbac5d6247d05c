//! `info`, `convert`, `describe` and `generate`, as a shell runs them.

#[cfg(target_os = "linux")]
mod limits;
mod manual;

use std::fs;
use std::process::Stdio;

use expressway_tests::{expressway, file};
use serde_json::{Value, json};
use tempfile::TempDir;

const SHED: &str = "SCHEMA shed; ENTITY tool; name : STRING; END_ENTITY;
    ENTITY saw SUBTYPE OF (tool); teeth : OPTIONAL INTEGER; END_ENTITY; END_SCHEMA;";

/// A folder to run in, with `schemas/shed.exp` and `tools.stp`.
struct Shell(TempDir);

impl Shell {
    fn new() -> Self {
        let shell = Self(tempfile::tempdir().unwrap());
        fs::create_dir(shell.0.path().join("schemas")).unwrap();
        shell.write("schemas/shed.exp", SHED);
        shell.write("tools.stp", file("shed", "#1=TOOL('hammer');\n#2=SAW('bow saw',40);"));
        shell
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    /// The exit status, standard output and standard error. `< FILE` may end the line.
    fn run(&self, line: &str) -> (i32, String, String) {
        let (line, input) =
            line.split_once(" < ").map_or((line, None), |(line, input)| (line, Some(input)));
        let input = input.map_or_else(Stdio::null, |name| {
            fs::File::open(self.0.path().join(name)).unwrap().into()
        });
        let output =
            expressway().args(line.split(' ')).current_dir(&self.0).stdin(input).output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    fn json(&self, line: &str) -> (i32, Value) {
        let (status, out, err) = self.run(&format!("{line} --json"));
        assert_eq!(err, "");
        (status, serde_json::from_str(&out).unwrap())
    }
}

#[test]
fn info_counts_with_a_schema_or_without() {
    let shell = Shell::new();
    for line in
        ["info tools.stp", "info tools.stp -s schemas/shed.exp", "info tools.stp -s schemas"]
    {
        let (status, info) = shell.json(line);
        assert_eq!(
            (status, &info["instances"], &info["types"]),
            (0, &json!(2), &json!({"saw": 1, "tool": 1}))
        );
        assert_eq!(
            (&info["header"]["schema_identifiers"], &info["findings"]),
            (&json!(["SHED"]), &json!([]))
        );
    }
}

#[test]
fn the_exit_status_tells_faulty_input_from_a_command_that_cannot_run() {
    let shell = Shell::new();
    shell.write("damaged.stp", file("shed", "#1=TOOL('a');\n#2=SAW('b',4.0.0);"));
    shell.write("misfit.stp", file("shed", "#1=TOOL(1);"));
    shell.write("faulty.exp", "SCHEMA shed; ENTITY; END_SCHEMA;");
    let cases = [
        ("info misfit.stp -s schemas", 0),
        ("info misfit.stp -s schemas --strict", 1),
        ("info damaged.stp", 1),
        ("info faulty.exp -s schemas", 1),
        ("info damaged.stp --salvage", 0),
        ("info tools.stp -s faulty.exp", 1),
        ("info tools.stp -s absent.exp", 2),
        ("info absent.stp", 2),
        ("info tools.stp --encoding nonsense", 2),
    ];
    for (line, status) in cases {
        let (text, (json_status, document)) = (shell.run(line), shell.json(line));
        assert_eq!((text.0, json_status), (status, status), "{line}");
        assert!(!text.2.is_empty() && document["findings"][0]["code"].is_string(), "{line}");
    }
    assert_eq!(
        shell.run("info damaged.stp").2,
        "damaged.stp:9:12: error[syntax]: #2: `4.0.0` is not a number\n"
    );
}

#[test]
fn convert_goes_through_every_format_and_back() {
    let shell = Shell::new();
    let names = ["tools.stp", "a.xml", "b.json", "c.stpZ", "d.ifczip"];
    for pair in names.windows(2) {
        assert_eq!(
            shell.run(&format!("convert {} -s schemas -o {}", pair[0], pair[1])),
            (0, String::new(), String::new())
        );
    }
    let original = fs::read_to_string(shell.0.path().join("tools.stp")).unwrap();
    assert_eq!(shell.run("convert - -s schemas -o - < d.ifczip").1, original);
}

#[test]
fn a_folder_yields_the_schema_meant_and_the_edition_that_fits() {
    let shell = Shell::new();
    shell.write("schemas/newer.exp", SHED.replace("teeth :", "teeth, blades :"));
    shell.write("schemas/other.exp", "SCHEMA garage; END_SCHEMA;");
    assert_eq!(shell.json("info tools.stp -s schemas").1["findings"], json!([]));
    shell.write("sloppy.stp", file("shed_final", "#1=SAW('a',1,2);"));
    let findings = shell.json("info sloppy.stp -s schemas").1["findings"].clone();
    assert_eq!(
        (findings.as_array().unwrap().len(), &findings[0]["code"]),
        (1, &json!("other-schema"))
    );
    shell.write("foreign.stp", file("attic", ""));
    assert!(shell.run("info foreign.stp -s schemas").2.contains("no schema like ATTIC"));
}

#[test]
fn repeated_warnings_are_grouped_but_not_what_was_dropped() {
    let shell = Shell::new();
    shell.write(
        "noisy.stp",
        file(
            "shed",
            &(1..=9).map(|id| format!("#{id}=TOOL(1);#1{id}=TOOL(,);\n")).collect::<String>(),
        ),
    );
    let (_, _, shown) = shell.run("info noisy.stp -s schemas --salvage");
    assert!(shown.contains("and 6 more of wrong-value-type"), "{shown}");
    assert_eq!(shown.matches("is dropped").count(), 9);
}

#[test]
fn describe_shows_what_an_entity_inherits() {
    let shell = Shell::new();
    let (_, saw) = shell.json("describe schemas/shed.exp SAW");
    let name = json!({"name": "name", "owner": "tool", "kind": "explicit", "type": "STRING", "optional": false, "position": 1, "rust": "name"});
    assert_eq!(
        (&saw["rust"], &saw["supertypes"], &saw["attributes"][0]),
        (&json!("Saw"), &json!(["tool"]), &name)
    );
    assert!(
        shell
            .run("describe schemas/shed.exp saw")
            .1
            .contains("   2  teeth : OPTIONAL INTEGER  (explicit, from saw)")
    );
    assert_eq!(shell.json("describe schemas/shed.exp").1["entities"], json!(["saw", "tool"]));
    assert!(shell.run("describe schemas/shed.exp tol").2.contains("did you mean `tool`?"));
}

#[test]
fn generate_writes_the_source_and_its_dictionary() {
    let shell = Shell::new();
    assert_eq!(shell.run("generate schemas/shed.exp --only tool -o src").0, 0);
    let source = fs::read_to_string(shell.0.path().join("src/shed.rs")).unwrap();
    assert!(
        source.contains("pub struct Tool {")
            && !source.contains("Saw")
            && shell.0.path().join("src/shed.dictionary").exists()
    );
}

#[test]
fn the_help_of_each_command_has_an_example() {
    let shell = Shell::new();
    let help = shell.run("--help").1;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.len() >= 14, "{help}");
    for command in commands.into_iter().filter(|&it| it != "help") {
        let help = shell.run(&format!("{command} --help")).1;
        let examples = help.split_once("Example").map_or("", |(_, rest)| rest);
        assert!(examples.contains(&format!("expressway {command} ")), "{help}");
    }
}
