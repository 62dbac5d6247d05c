//! Files as other systems save them.

use express_runtime::ReadOptions;

use super::*;

/// A file whose records hold raw strings.
fn with_strings(strings: &[&[u8]]) -> Vec<u8> {
    let frame = file("any", "@");
    let (opening, closing) = frame.split_once('@').unwrap();
    let record = |(id, string): (usize, &&[u8])| {
        [format!("#{id}=N('").as_bytes(), string, b"');\n"].concat()
    };
    [
        opening.as_bytes(),
        &(1..).zip(strings).flat_map(record).collect::<Vec<_>>(),
        closing.as_bytes(),
    ]
    .concat()
}

fn strings(model: &Model) -> Vec<&str> {
    model.instances().map(|it| it.values().get(0).unwrap().as_str().unwrap()).collect()
}

#[test]
fn a_legacy_encoding_is_guessed_for_the_whole_file() {
    type Raw = &'static [&'static [u8]];
    let cases: [(&str, Raw, &[&str]); 5] = [
        // The first string is also valid UTF-8.
        (
            "GBK",
            &[b"\xd4\xb2\xd6\xa7", b"\xc0\xad\xc9\xec\xcc\xd8\xd5\xf7\xb2\xdd\xcd\xbc"],
            &["圆支", "拉伸特征草图"],
        ),
        // The second byte of the first character is a backslash.
        ("Shift_JIS", &[b"\x95\x5c\x96\xca\x82\xcc\x8e\x64\x8f\xe3\x82\xb0"], &["表面の仕上げ"]),
        (
            "windows-1251",
            &[b"\xd1\xf2\xe5\xed\xe0 \xed\xe0\xf0\xf3\xe6\xed\xe0\xff"],
            &["Стена наружная"],
        ),
        ("windows-1252", &[b"\xd8 25 \xb1 0.1", b"3 \xb5m"], &["Ø 25 ± 0.1", "3 µm"]),
        ("windows-1252", &[b"Au\xdfenwand f\xfcr T\xfcren"], &["Außenwand für Türen"]),
    ];
    for (name, raw, meant) in cases {
        let model = Model::from_bytes(&Schema::none(), with_strings(raw)).unwrap();
        assert_eq!(
            (strings(&model), codes(model.findings())),
            (meant.to_vec(), vec!["raw-encoding"])
        );
        assert!(model.findings()[0].message.contains(name), "{}", model.findings()[0]);
        assert_round_trip(&model);
    }
}

#[test]
fn a_named_encoding_overrides_the_guess() {
    let options = ReadOptions::new().encoding("gbk").unwrap();
    assert_eq!(
        strings(&read(&Schema::none(), with_strings(&[b"\xd4\xb2"]), &options).unwrap()),
        ["圆"]
    );
    assert!(ReadOptions::new().encoding("klingon").is_err());
}

#[test]
fn bytes_that_the_named_encoding_lacks_are_not_lost() {
    let options = ReadOptions::new().encoding("utf-8").unwrap();
    let model = read(&Schema::none(), with_strings(&[b"\xd8 5"]), &options).unwrap();
    assert_eq!(strings(&model), ["Ø 5"]);
    assert!(codes(model.findings()).contains(&"undecodable-bytes"));
}

#[test]
fn unicode_files_read_the_same() {
    let text = file("any", "#1=N('Tür ☃');").replace("'2;1'", "'4;1'");
    let clean = Model::from_bytes(&Schema::none(), &text).unwrap();
    assert_eq!((strings(&clean), clean.findings()), (vec!["Tür ☃"], &[][..]));
    let marked = format!("\u{feff}{text}");
    let wide = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    let variants = [
        (marked.clone().into_bytes(), "byte-order-mark"),
        (wide(&marked, u16::to_le_bytes), "utf-16"),
        (wide(&marked, u16::to_be_bytes), "utf-16"),
        (wide(&text, u16::to_le_bytes), "utf-16"),
    ];
    for (bytes, code) in variants {
        let model = Model::from_bytes(&Schema::none(), &bytes).unwrap();
        assert_eq!((&model, codes(model.findings())), (&clean, vec![code]));
        assert_eq!(Input::from_bytes(&bytes).header(&ReadOptions::new()).unwrap(), *clean.header());
    }
}

#[test]
fn the_guess_weighs_strings_in_every_block() {
    let mut raw: Vec<&[u8]> = vec![b"plain"; 40];
    raw[1] = b"\xe8";
    raw[38] = b"\xd1\xf2\xe5\xed\xe0 \xed\xe0\xf0\xf3\xe6\xed\xe0\xff";
    for block in [1, 100, 1 << 20] {
        let options = ReadOptions::new().block_bytes(block);
        let model = read(&Schema::none(), with_strings(&raw), &options).unwrap();
        let read = strings(&model);
        assert_eq!((read.len(), read[1], read[38]), (40, "и", "Стена наружная"));
    }
}

#[test]
fn a_damaged_record_is_no_evidence_of_the_encoding() {
    let text = with_strings(&[b"\xc5'&", "Türen".as_bytes()]);
    let model = read(&Schema::none(), text, &ReadOptions::new().salvage(true)).unwrap();
    assert_eq!(strings(&model), ["Türen"]);
}
