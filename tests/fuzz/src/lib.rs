//! What the targets share.

use std::sync::LazyLock;

use express_runtime::{Format, Input, Model, ReadOptions, Schema};

pub static ZOO: LazyLock<Schema> = LazyLock::new(|| {
    Schema::new(express_codegen::compile_str(include_str!("../../typed/schemas/zoo.exp")).unwrap())
});

pub fn sample() -> Model {
    Model::from_bytes(&ZOO, include_str!("../seeds/part21/zoo.stp")).unwrap()
}

/// Salvages a model from any bytes. Whatever loads must validate without a panic, and read back
/// equal from every format.
pub fn load(bytes: &[u8]) {
    let options = ReadOptions::new().salvage(true).threads(1);
    let Ok(model) = Model::read(&ZOO, &Input::from_bytes(bytes), &options) else { return };
    drop(model.validate_with(&express_runtime::validate::Options::new().threads(1)));
    assert_round_trips(&model);
}

/// Small blocks put cuts everywhere, and keep the reader off its fast paths. The encoding is named,
/// since a guess weighs what each block has gathered.
pub fn assert_blocks_agree(bytes: &[u8]) {
    let [small, large] = [61, 1 << 20].map(|size| {
        let options = ReadOptions::new().salvage(true).threads(1).block_bytes(size);
        let options = options.encoding("utf-8").unwrap();
        Model::read(&ZOO, &Input::from_bytes(bytes), &options).ok()
    });
    assert_eq!(small, large);
}

pub fn assert_round_trips(model: &Model) {
    let mut limits = express_runtime::Limits::default();
    limits.nesting = usize::MAX;
    for format in [Format::Part21, Format::Json, Format::Xml] {
        let text = model.to_text(format).unwrap();
        let again = Model::read(
            &ZOO,
            &Input::from_bytes(&text),
            &ReadOptions::new().threads(1).limits(limits),
        );
        assert!(again.as_ref().is_ok_and(|again| again == model), "{format:?}: {again:?}\n{text}");
    }
}
