//! Input past each stated limit is refused by a process whose memory and processor time are capped.

use expressway_tests::capped_expressway;

use super::*;

/// Runs a command that must end with status 1, or 0 for a warning, and print `reason`.
fn assert_stopped(shell: &Shell, arguments: &str, reason: &str) {
    let output =
        capped_expressway().args(arguments.split(' ')).current_dir(&shell.0).output().unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let shown: String = printed.chars().take(600).collect();
    assert!(
        matches!(output.status.code(), Some(0 | 1)) && printed.contains(reason),
        "{arguments}: {}: {shown}",
        output.status
    );
}

#[test]
fn in_data() {
    let shell = Shell::new();
    shell.write("long.stp", file("shed", &format!("#1=A('{}');", " ".repeat(1 << 20))));
    assert_eq!(shell.run("convert long.stp -o long.stpZ").0, 0);
    shell.write("bomb.stpZ", fs::read(shell.0.path().join("long.stpZ")).unwrap().repeat(400));
    shell.write("deep.stp", file("shed", &format!("#1=A({});", "(".repeat(200_000))));
    shell.write(
        "deep.json",
        format!(r#"{{"instances":[{{"id":1,"type":["a"],"values":{}"#, "[".repeat(200_000)),
    );
    shell.write("noisy.stp", file("shed", &"#1=A(,);\n".repeat(200_000)));
    assert_stopped(&shell, "info bomb.stpZ --max-unpacked 300000000", "unpacked-limit");
    assert_stopped(&shell, "info long.stp --max-token 1000", "token-limit");
    assert_stopped(&shell, "info deep.stp", "nesting-limit");
    assert_stopped(&shell, "info deep.json", "bad-json");
    assert_stopped(&shell, "info noisy.stp", "190000 more findings");
}

#[test]
fn in_schemas() {
    let shell = Shell::new();
    let constant = |value: String| {
        format!("SCHEMA s; CONSTANT c : INTEGER := {value}; END_CONSTANT; END_SCHEMA;")
    };
    shell.write("deep.exp", constant(format!("{}1{}", "(".repeat(200_000), ")".repeat(200_000))));
    shell.write("long.exp", constant(format!("1{}", " + 1".repeat(200_000))));
    let subtypes: String = (1..5000)
        .map(|it| format!("ENTITY e{it} SUBTYPE OF (e{}); END_ENTITY;\n", it - 1))
        .collect();
    shell.write("tall.exp", format!("SCHEMA s; ENTITY e0; END_ENTITY; {subtypes} END_SCHEMA;"));
    for arguments in ["deep.exp", "long.exp", "tall.exp", "long.exp --max-file 1000"] {
        assert_stopped(&shell, &format!("check {arguments}"), "error[limit]");
    }
}

#[test]
fn in_rules() {
    let shell = Shell::new();
    shell.write("one.stp", file("s", "#1=E();"));
    let cases = [
        ("RETURN (f(n + 1));", "--max-depth 1000", "deep"),
        ("REPEAT WHILE TRUE; n := n + 1; END_REPEAT;", "--max-steps 1000000", "steps"),
        ("REPEAT WHILE TRUE; text := text + text; END_REPEAT;", "--max-memory 20000000", "memory"),
    ];
    for (body, budget, reason) in cases {
        let function = format!(
            "FUNCTION f(n : INTEGER) : LOGICAL; LOCAL text : STRING := 'x'; END_LOCAL; {body} END_FUNCTION;"
        );
        shell.write(
            "s.exp",
            format!("SCHEMA s; ENTITY e; WHERE w: f(0); END_ENTITY; {function} END_SCHEMA;"),
        );
        assert_stopped(&shell, &format!("validate one.stp -s s.exp {budget}"), reason);
    }
}

#[test]
fn in_messages() {
    let shell = Shell::new();
    let query = |body: &str| {
        format!(r#"<ceb:STEP-QUERY xmlns:ceb="urn:iso10303-28:ceb">{body}</ceb:STEP-QUERY>"#)
    };
    shell.write("deep.xml", query(&"<Tool>".repeat(200_000)));
    let properties: String = (0..300).map(|it| format!(" a{it}='u'")).collect();
    shell.write("wide.xml", query(&format!("<Tool{properties}/>")));
    let prefixes = (0..300).map(|it| format!("<Tool xmlns:p{it}='u'/>"));
    shell.write("prefixes.xml", query(&prefixes.collect::<String>()));
    shell.write("top.xml", query(r#"<Fork ceb:id="I-60"/>"#));
    shell.write(
        "s.exp",
        "SCHEMA s; ENTITY fork; left, right : OPTIONAL fork; END_ENTITY; END_SCHEMA;",
    );
    let forks: String = (2..=60).map(|id| format!("#{id}=FORK(#{0},#{0});", id - 1)).collect();
    shell.write("forks.stp", file("s", &format!("#1=FORK($,$);{forks}")));
    for arguments in [
        "tools.stp deep.xml -s schemas",
        "tools.stp deep.xml -s schemas --max-message 1000",
        "tools.stp wide.xml -s schemas",
        "tools.stp prefixes.xml -s schemas",
        "forks.stp top.xml -s s.exp",
    ] {
        assert_stopped(&shell, &format!("query {arguments}"), "<code>10");
    }
}

#[test]
fn in_updates() {
    let shell = Shell::new();
    let update = |value: &str| {
        let tag = format!(
            r#"<Row ceb:id="I-1" ceb:status="update"><cells ceb:type="update">{value}</cells></Row>"#
        );
        format!(r#"<ceb:STEP-UPDATE xmlns:ceb="urn:iso10303-28:ceb">{tag}</ceb:STEP-UPDATE>"#)
    };
    let row = "ENTITY row; cells : ARRAY [1:4000000000] OF OPTIONAL INTEGER; END_ENTITY;";
    shell.write("s.exp", format!("SCHEMA s; {row} END_SCHEMA;"));
    shell.write("row.stp", file("s", "#1=ROW((1));"));
    shell.write(
        "far.xml",
        update(r#"<INTEGER ceb:status="new" ceb:pos="[4000000000]">2</INTEGER>"#),
    );
    assert_stopped(&shell, "query row.stp far.xml -s s.exp", "<code>10<");
}

#[test]
fn in_views() {
    let shell = Shell::new();
    let tools: String = (1..=2000).map(|id| format!("#{id}=TOOL('{id}');")).collect();
    shell.write("many.stp", file("shed", &tools));
    let all = r#"<ceb:STEP-QUERY xmlns:ceb="urn:iso10303-28:ceb"><v ceb:status="binding"/></ceb:STEP-QUERY>"#;
    shell.write("all.xml", all);
    for (condition, limit) in
        [("a.name + b.name + c.name LIKE 'x'", "combinations"), ("TRUE", "bindings")]
    {
        let view = format!(
            "VIEW v; FROM a : tool; b : tool; c : tool; WHERE {condition}; RETURN a; END_VIEW;"
        );
        shell
            .write("v.exx", format!("SCHEMA_VIEW w; REFERENCE FROM shed; {view} END_SCHEMA_VIEW;"));
        let arguments =
            format!("query many.stp all.xml -s schemas --views v.exx --max-{limit} 10000");
        assert_stopped(&shell, &arguments, limit);
    }
}
