//! Finds where to go on after damage, so that it stays local.

use super::cursor::Cursor;
use super::fault::{Damage, OPEN_COMMENT, OPEN_STRING};

/// Whether text begins with an instance's name and its `=`.
pub(super) fn begins_record(text: &[u8]) -> bool {
    let Some(rest) = text.strip_prefix(b"#") else { return false };
    let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
    digits > 0 && rest[digits..].trim_ascii_start().starts_with(b"=")
}

fn begins_statement(text: &[u8]) -> bool {
    const KEYWORDS: [&[u8]; 7] =
        [b"ENDSEC", b"DATA;", b"DATA(", b"HEADER;", b"FILE_", b"ISO-10303-21", b"END-ISO-10303-21"];
    begins_record(text) || KEYWORDS.iter().any(|keyword| text.starts_with(keyword))
}

/// Moves `cursor` from the damage to the next statement after the one that began at `start`.
///
/// Quotes are not trusted on the way, since a lost one turns the rest of the file inside out. If
/// the next statement seems to begin inside a string, the damage is moved to that string's quote.
pub(super) fn recover<'t>(
    start: Cursor<'t>,
    cursor: &mut Cursor<'t>,
    mut damage: Box<Damage>,
) -> Box<Damage> {
    let mut scan = start;
    if damage.code == OPEN_COMMENT || scan.next_token().is_err() {
        while !scan.is_at_end() {
            scan.step();
        }
        *cursor = scan;
        return damage;
    }
    let mut open_quote = None;
    let mut is_at_boundary = false;
    while !scan.is_at_end() {
        let byte = scan.peek();
        if is_at_boundary && scan.position >= cursor.comment_end && begins_statement(scan.rest()) {
            break;
        }
        let is_past_damage = open_quote.is_none() && scan.position >= damage.spot.position;
        if byte == b';' && is_past_damage && scan.rest()[1..].trim_ascii_start().starts_with(b"/*")
        {
            // What a comment holds is no statement, and what follows it may be one.
            scan.step();
            break;
        }
        if byte == b'/' && open_quote.is_none() {
            // A comment is passed whole if it ends, and as plain text if it does not.
            let mut after = scan;
            if scan.position < cursor.comment_end
                && after.next_token().is_ok()
                && after.position > scan.position
            {
                scan = after;
                continue;
            }
        }
        if byte == b'\'' {
            open_quote = open_quote.xor(Some(scan.spot()));
        }
        is_at_boundary = matches!(byte, b';' | b'\n' | b'\r') || (is_at_boundary && byte <= b' ');
        scan.step();
    }
    if let Some(spot) = open_quote.filter(|_| scan.position <= damage.spot.position) {
        *damage = Damage {
            code: OPEN_STRING,
            message: "this string is never closed".into(),
            spot,
            ..*damage
        };
    }
    *cursor = scan;
    damage
}
