//! `.stpZ` and `.ifczip`.

use std::fs;

use express_runtime::{Limits, ReadOptions};

use super::*;

#[test]
fn archives_are_written_by_extension_and_read_by_content() {
    let (folder, model) = (tempfile::tempdir().unwrap(), kitchen("#1=POT('a',LITRES(2.));"));
    for (name, magic) in
        [("a.stpZ", &b"\x1f\x8b"[..]), ("a.ifczip", b"PK"), ("a.json.gz", b"\x1f\x8b")]
    {
        model.save(folder.path().join(name)).unwrap();
        let bytes = fs::read(folder.path().join(name)).unwrap();
        assert!(bytes.starts_with(magic), "{name}");
        assert_eq!(Model::from_bytes(&KITCHEN, &bytes).unwrap(), model);
        assert_eq!(refusal(&bytes[..bytes.len() - 9], &ReadOptions::new())[0].0, "bad-archive");
    }
}

#[test]
fn an_archive_may_not_unpack_past_the_limit() {
    let (folder, model) =
        (tempfile::tempdir().unwrap(), raw(&format!("#1=N('{}');", "x".repeat(100_000))));
    let mut limits = Limits::default();
    limits.unpacked_bytes = 50_000;
    for name in ["a.stpZ", "a.ifczip"] {
        model.save(folder.path().join(name)).unwrap();
        let bytes = fs::read(folder.path().join(name)).unwrap();
        assert_eq!(refusal(bytes, &ReadOptions::new().limits(limits)), [("unpacked-limit", 0, 0)]);
    }
}

#[test]
fn each_read_of_an_archive_keeps_to_its_own_limit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("one.stpZ");
    raw("#1=A();").save(&path).unwrap();
    let (input, mut limits) = (Input::open(path).unwrap(), express_runtime::Limits::default());
    assert_eq!(Model::read(&Schema::none(), &input, &ReadOptions::new()).unwrap().len(), 1);
    limits.unpacked_bytes = 10;
    let again = Model::read(&Schema::none(), &input, &ReadOptions::new().limits(limits));
    assert!(matches!(again, Err(Error::Rejected(found)) if codes(&found) == ["unpacked-limit"]));
}
