//! Damage is an error at its own place, and salvage drops only what is damaged.

use express_runtime::{Limits, ReadOptions};

use super::*;

fn damage(records: &str) -> Vec<(&'static str, u32, u32)> {
    refusal(file("any", records), &ReadOptions::new())
}

fn salvaged(text: &str) -> Model {
    read(&Schema::none(), text, &ReadOptions::new().salvage(true)).unwrap()
}

#[test]
fn each_fault_is_reported_at_its_token() {
    let cases = [
        ("#1=A(3.14.5);", ("syntax", 8, 6)),
        ("#1=A(1,\n  2,,3);", ("syntax", 9, 5)),
        ("#1=A(1,);", ("syntax", 8, 8)),
        ("#1=A(1 2);", ("syntax", 8, 8)),
        ("#1=A(word);", ("syntax", 8, 6)),
        ("#1=A(.OPEN);", ("syntax", 8, 6)),
        ("#1=A(\"9\");", ("syntax", 8, 6)),
        ("#1=A(T(1,2));", ("syntax", 8, 9)),
        ("#1=();", ("syntax", 8, 5)),
        ("#1 A();", ("syntax", 8, 4)),
        ("A(1);", ("syntax", 8, 1)),
        ("#99999999999999999999=A();", ("syntax", 8, 1)),
        ("#1=A()\n#2=B();", ("syntax", 9, 1)),
        ("#1=A('open,1);\n#2=B('x');", ("unclosed-string", 8, 6)),
        ("#1=A();\n#1=B();", ("duplicate-id", 9, 0)),
    ];
    for (records, fault) in cases {
        assert_eq!(damage(records), [fault], "{records}");
    }
}

#[test]
fn every_damaged_place_is_listed_and_the_rest_is_salvaged() {
    let records = "#1=A(1);\n#2=B('lost,#1);\n#3=C('kept',#2);\n#4=D(1..2);#5=E(#1);\n#1=F();";
    let errors: Vec<_> =
        damage(records).into_iter().filter(|it| it.0 != "dangling-reference").collect();
    assert_eq!(errors, [("unclosed-string", 9, 6), ("syntax", 11, 6), ("duplicate-id", 12, 0)]);
    let model = salvaged(&file("any", records));
    assert_eq!(super::records(&model), "#1=A(1);\n#3=C('kept',#2);\n#5=E(#1);");
    let dropped: Vec<_> =
        model.findings().iter().filter(|it| it.dropped).map(|it| it.instance).collect();
    assert_eq!(dropped, [Some(2), Some(4), Some(1)]);
}

#[test]
fn a_file_that_stops_early_never_loads() {
    let text = file("any", "#1=A('text',(1.5,#2),.X.);\n/* note */\n#2=(B()C(\"0F\"));");
    for len in 0..text.trim_end().len() {
        assert!(Model::from_bytes(&Schema::none(), &text[..len]).is_err(), "{}", &text[..len]);
    }
}

#[test]
fn a_file_that_stops_in_a_string_points_at_the_quote() {
    let text = file("any", "#1=A();\n#2=B(1,'two\nlines');");
    let cut = &text[..text.find("lines").unwrap() + 3];
    assert_eq!(refusal(cut, &ReadOptions::new())[0], ("unclosed-string", 9, 8));
    assert_eq!(salvaged(cut).len(), 1);
}

#[test]
fn an_open_comment_is_damage_at_its_start() {
    assert_eq!(damage("#1=A();\n /* #2=B();")[0], ("unclosed-comment", 9, 2));
}

#[test]
fn text_after_the_end_is_a_quirk_unless_it_holds_instances() {
    let text = file("any", "#1=A();");
    assert_eq!(
        codes(Model::from_bytes(&Schema::none(), text.clone() + "sent from").unwrap().findings()),
        ["text-after-end"]
    );
    assert_eq!(
        Model::from_bytes(&Schema::none(), text.clone() + "\0\0\x1a").unwrap().findings(),
        []
    );
    let twice = text.clone() + &file("any", "#2=B();");
    assert!(Model::from_bytes(&Schema::none(), &twice).is_err());
    assert_eq!(salvaged(&twice).len(), 1);
}

#[test]
fn what_is_not_part_21_is_refused_by_name() {
    let error =
        Model::from_bytes(&Schema::none(), "solid cube\n facet normal 0 0 1\n").unwrap_err();
    assert!(
        error.to_string().starts_with("line 1:7: error[syntax]: a Part 21 file begins with"),
        "{error}"
    );
}

#[test]
fn deep_nesting_is_refused_at_the_limit() {
    for opening in ["(", "T("] {
        let records = format!("#1=A({}1{});", opening.repeat(200_000), ")".repeat(200_000));
        assert_eq!(damage(&records), [("nesting-limit", 8, 6 + 64 * opening.len() as u32)]);
    }
}

#[test]
fn limits_can_be_changed() {
    let mut limits = Limits::default();
    (limits.nesting, limits.token_bytes) = (usize::MAX, 30);
    let options = ReadOptions::new().limits(limits);
    let nested = |depth| file("any", &format!("#1=A({}{});", "(".repeat(depth), ")".repeat(depth)));
    let deepest = read(&Schema::none(), nested(256), &options).unwrap();
    assert_eq!(Model::from_bytes(&Schema::none(), nested(64)).unwrap().len(), deepest.len());
    assert_eq!(refusal(nested(257), &options)[0].0, "nesting-limit");
    for token in [
        format!("'{}'", "x".repeat(40)),
        "1".repeat(40),
        format!("0.{}", "1".repeat(40)),
        format!("\"0{}\"", "F".repeat(40)),
    ] {
        assert_eq!(
            refusal(file("any", &format!("#1=A({token});")), &options)[0].0,
            "token-limit",
            "{token}"
        );
    }
}

#[test]
fn a_comment_after_damage_neither_hides_nor_yields_a_record() {
    let text = file("any", "#1=A(&);/* note */#2=B();#3=A(&); /*\n#4=GONE();\n*/\n#5=C();");
    for block in [1, 7, 1 << 20] {
        let options = ReadOptions::new().salvage(true).block_bytes(block);
        let model = read(&Schema::none(), &text, &options).unwrap();
        assert_eq!(records(&model), "#2=B();\n#5=C();");
        assert_eq!(codes(model.findings()), ["syntax", "syntax"]);
    }
}

#[test]
fn a_number_keeps_to_the_token_limit_wherever_it_stands() {
    let mut limits = express_runtime::Limits::default();
    limits.token_bytes = 21;
    for padding in [0, 64] {
        let text = file("any", &format!("#1=A(1.234567890123456789E-005);{:padding$}", ""));
        assert_eq!(refusal(text, &ReadOptions::new().limits(limits)), [("token-limit", 8, 6)]);
    }
}
