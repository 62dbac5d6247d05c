//! What holds for any model and any text.

use express_runtime::{Binary, Logical, Part21Writer, ReadOptions, Value};
use expressway_tests::seeded;
use proptest::prelude::*;

use super::*;

static ANYTHING: LazyLock<Schema> = LazyLock::new(|| {
    expressway_tests::schema(
        "SCHEMA anything; ENTITY any_holder ABSTRACT; item : GENERIC; END_ENTITY;
         ENTITY holder SUBTYPE OF (any_holder); END_ENTITY;
         ENTITY left SUBTYPE OF (holder); END_ENTITY; ENTITY right SUBTYPE OF (holder); END_ENTITY; END_SCHEMA;",
    )
});

/// Any value. `Unresolved` stands for a reference to the instance at some position.
fn value() -> impl Strategy<Value = Value> {
    let real = prop_oneof![
        any::<f64>().prop_filter("finite", |it| it.is_finite()),
        (-9_000_000..9_000_000, 0..17)
            .prop_map(|(digits, scale)| format!("{digits}e-{scale}").parse().unwrap()),
    ];
    let leaf = prop_oneof![
        Just(Value::Unset),
        prop_oneof![any::<i64>(), -200_000_000..200_000_000i64, -9..99i64].prop_map(Value::Integer),
        real.prop_map(Value::Real),
        prop::sample::select(&[Logical::True, Logical::False, Logical::Unknown])
            .prop_map(Value::Logical),
        any::<Vec<char>>()
            .prop_map(|letters| Value::String(letters.into_iter().take(12).collect())),
        r"('|\\|S|X2|X0|;#1=|/\*|\*/|\n|é){0,8}".prop_map(Value::String),
        any::<Vec<bool>>().prop_map(|bits| Value::Binary(Binary::from_iter(bits))),
        "[a-z][a-z0-9_]{1,5}".prop_map(Value::Enumeration),
        any::<u64>().prop_map(Value::Unresolved),
    ];
    leaf.prop_recursive(3, 12, 4, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Value::Aggregate),
            ("T_[A-Z]{1,3}", inner).prop_map(|(name, inner)| Value::typed(name, inner)),
        ]
    })
}

fn model() -> impl Strategy<Value = Model> {
    fn resolve(value: Value, handles: &[express_runtime::Handle]) -> Value {
        match value {
            Value::Unresolved(position) => handles[position as usize % handles.len()].into(),
            Value::Aggregate(elements) => {
                Value::Aggregate(elements.into_iter().map(|it| resolve(it, handles)).collect())
            }
            Value::Typed(name, inner) => Value::typed(name, resolve(*inner, handles)),
            other => other,
        }
    }
    let ids = prop_oneof![1..500u64, 1..u64::MAX];
    let entities = prop::sample::subsequence(&["holder", "left", "right"], 1..=3);
    prop::collection::vec((ids, entities, value()), 0..20).prop_map(|instances| {
        let mut model = Model::new(&ANYTHING);
        let create = |(id, names, value): (u64, Vec<&str>, Value)| {
            let entities: Vec<_> =
                names.iter().map(|name| ANYTHING.entity(name).unwrap()).collect();
            Some((model.create_with(Some(id), &entities, []).ok()?, value))
        };
        let (handles, values): (Vec<_>, Vec<_>) = instances.into_iter().filter_map(create).unzip();
        for (&handle, value) in handles.iter().zip(values) {
            model.set_attribute(handle, "item", resolve(value, &handles)).unwrap();
        }
        model
    })
}

/// The model's text with each instance's line, and the findings.
fn outcome(text: &[u8], options: ReadOptions) -> (String, Vec<Option<u32>>, Vec<Finding>) {
    let model = read(&ANYTHING, text, &options.salvage(true)).unwrap();
    (
        model.to_text(Format::Part21).unwrap(),
        model.instances().map(|it| it.line()).collect(),
        model.findings().to_vec(),
    )
}

/// Short values that are sound, or nearly.
const NEAR_MISSES: &str = concat!(
    r"[-+]?[0-9]{0,9}\.?[0-9]{0,9}([Ee]-?[0-9]?)?|#[0-9]{0,12} ?|'[a'\\ \n]{0,9}'|\.[TFUt_ ]{0,2}\.",
    r"|\({1,6}[1$*,]{0,3}\){1,6}|\(( ?1\n? ?,?){0,4}\)|LEFT ?\(1\)",
);

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn write_then_read_is_the_identity(model in model()) {
        assert_round_trip(&model);
        let utf8 = model.to_text(Part21Writer::new().utf8(true)).unwrap();
        prop_assert_eq!(Model::from_bytes(&ANYTHING, utf8).unwrap(), model);
    }

    #[test]
    fn wrapping_lines_anywhere_changes_nothing(model in model(), width in 1..30usize) {
        let text = model.to_text(Format::Part21).unwrap();
        let wrapped = text.as_bytes().chunks(width).collect::<Vec<_>>().join(&b"\r\n"[..]);
        prop_assert_eq!(Model::from_bytes(&ANYTHING, wrapped).unwrap(), model);
    }

    #[test]
    fn one_thread_and_many_agree_even_on_damage(
        model in model(),
        block in 1..200usize,
        scratches in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(&b"'();#=/*\n\\\xe9"[..])), 0..3),
    ) {
        let mut text = model.to_text(Format::Part21).unwrap().into_bytes();
        for (place, byte) in scratches {
            text.insert(place.index(text.len()), byte);
        }
        let whole = outcome(&text, ReadOptions::new().threads(1));
        prop_assert_eq!(outcome(&text, ReadOptions::new().threads(3).block_bytes(block)), whole);
    }

    /// A token near the end of a block is read by the careful code, and any other by the fast code.
    #[test]
    fn the_fast_paths_agree_with_the_careful_ones(values in prop::collection::vec(NEAR_MISSES, 1..30)) {
        let records: String = (1..).zip(&values).map(|(id, it)| format!("#{id}=HOLDER({it});\n")).collect();
        let text = file("anything", &records);
        let careful = outcome(text.as_bytes(), ReadOptions::new().block_bytes(1));
        prop_assert_eq!(outcome(text.as_bytes(), ReadOptions::new()), careful);
    }

    #[test]
    fn a_decimal_is_the_nearest_double(
        text in r"-?(0|[0-9]{1,3}|[0-9]{1,20})\.0{0,6}[0-9]{0,20}(E[+-]?0?[0-9]{1,2})?",
        padding in prop::sample::select(&[0, 64]),
    ) {
        let model = raw(&format!("#1=N({text});{}", " ".repeat(padding)));
        let read = model.by_id(1).unwrap().values().get(0).unwrap().as_real().unwrap();
        prop_assert_eq!(read.to_bits(), text.parse::<f64>().unwrap().to_bits());
        assert_round_trip(&model);
    }

    #[test]
    fn the_first_record_keeps_an_id_however_ids_are_spread(
        ids in prop::collection::vec(prop_oneof![1..40u64, 8_100..8_400u64, 1..u64::MAX, Just(u64::MAX)], 1..60),
    ) {
        let records: String = ids.iter().enumerate().map(|(place, id)| format!("#{id}=A({place});")).collect();
        let mut model = read(&Schema::none(), file("any", &records), &ReadOptions::new().salvage(true)).unwrap();
        let place_of = |model: &Model, id| model.by_id(id)?.values().get(0)?.as_integer();
        for id in ids.iter().flat_map(|&id| [id - 1, id, id.saturating_add(1)]) {
            prop_assert_eq!(place_of(&model, id), ids.iter().position(|&it| it == id).map(|it| it as i64));
        }
        prop_assert_eq!(model.len() + model.findings().len(), ids.len());
        let first = model.by_id(ids[0]).unwrap().handle();
        let mut transaction = model.transaction();
        transaction.remove(first).unwrap();
        prop_assert_eq!(place_of(&transaction, ids[0]), None);
        transaction.rollback();
        prop_assert_eq!(place_of(&model, ids[0]), Some(0));
    }
}

#[test]
fn many_threads_write_what_one_does() {
    let model =
        raw(&(1..20_000).map(|id| format!("#{id}=A(#{},{id}.5);", id / 2 + 1)).collect::<String>());
    let [one, many] =
        [1, 4].map(|threads| model.to_text(Part21Writer::new().threads(threads)).unwrap());
    assert!(one == many && one.lines().count() == 20_008);
}

#[test]
fn a_long_decimal_halfway_between_doubles_goes_to_the_even_one() {
    let cases = [
        ("9.007199254740993E15", 9_007_199_254_740_992.0),
        ("9.007199254740995E15", 9_007_199_254_740_996.0),
        ("9.007199254740993001E15", 9_007_199_254_740_994.0),
        ("4.5035996273704965E15", 4_503_599_627_370_496.0),
        ("-0.0000000000000000000", -0.0_f64),
    ];
    for (text, expected) in cases {
        let model = raw(&format!("#1=N({text});{:64}", ""));
        let read = model.by_id(1).unwrap().values().get(0).unwrap().as_real().unwrap();
        assert_eq!(read.to_bits(), expected.to_bits(), "{text}");
    }
}
