//! The commands and messages in the manual work as shown.

use std::fs;

use expressway_tests::{examples, file, script, workspace};

#[test]
fn the_query_and_the_update() {
    let block = |language, position| examples("docs/ceb.md", language).swap_remove(position);
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("yard.exp", block("text", 0)),
        ("yard.stp", file("yard", &block("text", 1))),
        ("query.xml", block("xml", 0)),
        ("update.xml", block("xml", 2)),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let output = script(&block("sh", 0)).current_dir(&folder).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && printed.contains(&block("xml", 1)), "{printed}");
    assert!(printed.contains(r#"<Bolt ceb:id="I-3" ceb:status="truncated" xw:client-id="b"/>"#));
    let changed = fs::read_to_string(folder.path().join("changed.stp")).unwrap();
    assert!(changed.contains("DATA;\n#2=RACK((#3));\n#3=BOLT('M10');\nENDSEC;"), "{changed}");
}

#[test]
fn the_binding_tag() {
    let tag = examples("docs/express-x.md", "xml").remove(0);
    let message =
        format!(r#"<ceb:STEP-QUERY xmlns:ceb="urn:iso10303-28:ceb">{tag}</ceb:STEP-QUERY>"#);
    let mut query = script(
        r#"echo "$1" | expressway query data/handcart.stp - -s schemas --views views/lists.exx"#,
    );
    let output =
        query.arg(message).current_dir(workspace().join("generated-example")).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && printed.contains("tyre"), "{printed}");
}
