//! How Part 21 spells tokens. Whatever format a model comes from, it holds none but these.

use crate::Logical;

/// An entity's or type's keyword, standard or user-defined, in any case.
pub(crate) fn is_keyword(text: &str) -> bool {
    let name = text.strip_prefix('!').unwrap_or(text);
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') && is_item(name)
}

/// What stands between an enumeration item's dots.
pub(crate) fn is_item(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// A resource, a value name or a constant name of edition 3: `<uri>`, `@1`, `@NAME`, `#NAME`.
pub(crate) fn is_external(text: &str) -> bool {
    match text.split_at_checked(1) {
        Some(("<", rest)) => rest.strip_suffix('>').is_some_and(is_uri),
        Some(("@", name)) => is_item(name),
        Some(("#", name)) => is_keyword(name) && !name.starts_with('!'),
        _ => false,
    }
}

/// What may stand between `<` and `>`.
pub(crate) fn is_uri(text: &str) -> bool {
    !text.contains(|letter: char| letter.is_control() || "<>".contains(letter))
}

/// The content of a signature section.
pub(crate) fn is_base64(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte))
}

/// A number that no double or 64-bit integer holds, or a C library's word for one.
pub(crate) fn is_odd_number(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text).to_ascii_uppercase();
    let word = unsigned.strip_prefix("1.#").unwrap_or(&unsigned);
    let word = word.split_once("E+").map_or(word, |(word, _)| word).trim_end_matches(['0', '.']);
    if ["INF", "INFINITY", "IND", "NAN", "QNAN", "SNAN"].contains(&word) {
        return unsigned.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".#+".contains(&byte));
    }
    if unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
        return !unsigned.is_empty() && text.parse::<i64>().is_err();
    }
    text.parse::<f64>().is_ok_and(f64::is_infinite)
}

/// The letter between the dots of `.T.`, `.F.` and `.U.`.
pub(crate) fn logical_letter(value: Logical) -> u8 {
    match value {
        Logical::True => b'T',
        Logical::False => b'F',
        Logical::Unknown => b'U',
    }
}

/// The truth value that an item called `t`, `f` or `u` reads back as, where no type says otherwise.
pub(crate) fn logical_of(item: &str) -> Option<Logical> {
    let is_spelled = |&it: &Logical| item.as_bytes().eq_ignore_ascii_case(&[logical_letter(it)]);
    [Logical::True, Logical::False, Logical::Unknown].into_iter().find(is_spelled)
}

/// Whether an upper-case keyword can begin a header entity without being taken for a section's.
pub(crate) fn is_header_keyword(keyword: &str) -> bool {
    // Before a `(`, `SIGNATURE` begins no section.
    const SECTIONS: [&str; 5] = ["HEADER", "ANCHOR", "REFERENCE", "DATA", "ENDSEC"];
    is_keyword(keyword) && !SECTIONS.contains(&keyword)
}
