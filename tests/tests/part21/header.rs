//! The header section, typed and checked.

use express_runtime::{Header, SchemaIdentifier, SchemaMatch};

use super::*;

const DESCRIPTION: &str = "FILE_DESCRIPTION(('d'),'2;1');";
const NAME: &str = "FILE_NAME('n','2024-02-29T23:59:59+01:00',('a','b'),('o'),'p','s','z');";
const SCHEMA: &str = "FILE_SCHEMA(('ANY { 1 0 10303 1 }'));";

fn with_header(entities: &str) -> Model {
    Model::from_bytes(
        &Schema::none(),
        format!("ISO-10303-21;HEADER;{entities}ENDSEC;DATA;ENDSEC;END-ISO-10303-21;"),
    )
    .unwrap()
}

#[test]
fn every_standard_entity_is_typed() {
    let model = with_header(&format!(
        "{DESCRIPTION}{NAME}{SCHEMA}SCHEMA_POPULATION((('b.stp',$,'0f')));FILE_POPULATION('ANY','SECTION_BOUNDARY',$);\
         SECTION_LANGUAGE($,'eng');SECTION_CONTEXT('one',('c'));!OURS(1,(.X.));"
    ));
    let header = model.header();
    assert_eq!(model.findings(), []);
    assert_eq!(
        (header.name(), header.authors(), header.authorization()),
        ("n", vec!["a", "b"], "z")
    );
    assert_eq!(header.schemas()[0].object_identifier(), Some("1 0 10303 1"));
    assert_eq!(
        (header.schema_population()[0].address, header.schema_population()[0].digest),
        ("b.stp", Some("0f"))
    );
    assert_eq!(header.file_populations()[0].determination_method, "SECTION_BOUNDARY");
    assert_eq!(
        (header.section_languages()[0].section, header.section_languages()[0].language),
        (None, "eng")
    );
    assert_eq!(header.section_contexts()[0].contexts, ["c"]);
    assert_eq!(header.entities()[7].keyword, "!OURS");
    assert_round_trip(&model);
}

#[test]
fn each_departure_is_a_warning_and_is_kept() {
    let good = format!("{DESCRIPTION}{NAME}{SCHEMA}");
    let cases = [
        (format!("{DESCRIPTION}{SCHEMA}"), "header-entity-missing"),
        (format!("{NAME}{DESCRIPTION}{SCHEMA}"), "header-order"),
        (format!("{good}!A();SECTION_LANGUAGE($,'eng');"), "header-order"),
        (format!("{good}{SCHEMA}"), "header-repeated"),
        (format!("{good}SECTION_LANGUAGE($,'eng');SECTION_LANGUAGE($,'ger');"), "header-repeated"),
        (format!("{good}FILE_NOTES('x');"), "header-entity-unknown"),
        (format!("{good}FILE_POPULATION('OTHER','x',$);"), "header-schema-name"),
        (good.replace("('ANY {", "('A','A','ANY {"), "header-repeated"),
        (good.replace(",'z'", ""), "header-value-count"),
        (good.replace("('o')", "'o'"), "header-value-type"),
        (good.replace("('o')", "()"), "header-value-type"),
        (good.replace("'z'", "$"), "header-value-type"),
        (good.replace("'n'", &format!("'{}'", "n".repeat(257))), "header-width"),
        (good.replace("2024-02-29", "2023-02-29"), "header-time-stamp"),
        (good.replace("T23", " 23"), "header-time-stamp"),
        (good.replace("2;1", "1"), "header-level"),
        (good.replace("ANY", "any"), "header-schema-name"),
        (good.replace(" }", ""), "header-schema-name"),
    ];
    for (entities, code) in cases {
        let model = with_header(&entities);
        assert_eq!(codes(model.findings()), [code], "{entities}");
        assert_round_trip(&model);
    }
}

#[test]
fn a_new_model_has_a_valid_header() {
    let model = Model::new(&KITCHEN);
    let again = Model::from_bytes(&KITCHEN, model.to_text(Format::Part21).unwrap()).unwrap();
    assert_eq!((again.findings(), again.header().schema_identifiers()), (&[][..], vec!["KITCHEN"]));
}

#[test]
fn setters_mend_what_they_touch() {
    let mut header = with_header(SCHEMA).header().clone();
    header.set_time_stamp("2024-01-01T00:00:00");
    assert_eq!(codes(&header.check()), ["header-entity-missing"]);
    assert!(
        Header::default().push("ENDSEC", vec![]).is_err()
            && Header::default().push("A(); B", vec![]).is_err()
    );
}

#[test]
fn sloppy_schema_names_still_match() {
    let best = |asked: &str| {
        let offered =
            ["automotive_design", "config_control_design", "IFC2X3", "IFC4", "IFC4X3_ADD2"];
        let matches = offered.map(|name| (SchemaIdentifier::parse(asked).matches(name), name));
        matches
            .into_iter()
            .max()
            .and_then(|(quality, name)| Some((name, quality? == SchemaMatch::Exact)))
    };
    assert_eq!(best("automotive_design"), Some(("automotive_design", true)));
    assert_eq!(
        best("AUTOMOTIVE_DESIGN_CC2 { 1 2 10303 214 -1 1 5 4 }"),
        Some(("automotive_design", false))
    );
    assert_eq!(best("AUTOMOTIVE_DESIGN. {1 0}"), Some(("automotive_design", false)));
    assert_eq!(best("IFC2X3_FINAL"), Some(("IFC2X3", false)));
    assert_eq!(best("IFC4X3_RC2"), Some(("IFC4X3_ADD2", false)));
    assert_eq!(best("CONFIG_MANAGEMENT"), None);
}

#[test]
fn an_entity_called_signature_is_no_section() {
    let text = file("any", "").replacen("ENDSEC;", "SIGNATURE('by hand');ENDSEC;", 1);
    let model = Model::from_bytes(&Schema::none(), text).unwrap();
    assert_eq!(model.header().entities().last().unwrap().keyword, "SIGNATURE");
    assert_round_trip(&model);
}
