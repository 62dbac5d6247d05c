//! Parses one statement: anything that ends in a semicolon.

use super::block::{Happening, Parser};
use super::cursor::{Cursor, Spot};
use super::fault::{Damage, Parsed, Quirk, SYNTAX};
use crate::store::Cell;
use crate::{Anchor, ExternalReference, HeaderEntity, Value, ValueRef};

/// A statement that is not an instance. Whether it is in the right section is decided later.
pub(super) enum Statement {
    Start,
    HeaderSection,
    AnchorSection,
    ReferenceSection,
    DataSection(Vec<Value>),
    EndSection,
    End,
    Signature(String),
    HeaderEntity(HeaderEntity),
    Anchor(Anchor),
    Reference(ExternalReference),
}

const SIGNATURE: &str = "SIGNATURE";

fn bare_statement(keyword: &str) -> Option<Statement> {
    Some(match keyword {
        "ISO-10303-21" => Statement::Start,
        "HEADER" => Statement::HeaderSection,
        "ANCHOR" => Statement::AnchorSection,
        "REFERENCE" => Statement::ReferenceSection,
        "DATA" => Statement::DataSection(Vec::new()),
        "ENDSEC" => Statement::EndSection,
        "END-ISO-10303-21" => Statement::End,
        _ => return None,
    })
}

impl Parser<'_> {
    #[inline]
    pub(super) fn statement(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        self.instance = None;
        match cursor.next_token()? {
            b'#' => self.record(cursor),
            _ if cursor.is_at_end() => Ok(()),
            _ => self.other_statement(cursor),
        }
    }

    #[cold]
    fn other_statement(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        let spot = cursor.spot();
        let statement = match cursor.peek() {
            b';' => {
                cursor.position += 1;
                self.quirk(spot, Quirk::StraySemicolon);
                return Ok(());
            }
            b'@' => {
                let name = self.owned_value(cursor)?;
                cursor.expect(b'=', "`=`")?;
                return self.reference(spot, name, cursor);
            }
            b'<' => Statement::Anchor(self.anchor(cursor)?),
            _ if is_at_signature(*cursor) => Statement::Signature(signature(cursor)?),
            _ => self.keyword_statement(cursor)?,
        };
        cursor.expect(b';', "`;`")?;
        self.note(spot, Happening::Statement(statement));
        Ok(())
    }

    fn keyword_statement(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Statement> {
        let mut ahead = *cursor;
        let word = ahead.gather(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_'));
        let Some(statement) = bare_statement(&word.to_ascii_uppercase()) else {
            let keyword = self.keyword(cursor, "an instance or a keyword")?;
            let values = self.owned_values(cursor)?;
            return Ok(Statement::HeaderEntity(HeaderEntity { keyword, values, line: 0 }));
        };
        if word.contains(char::is_lowercase) {
            self.quirk(cursor.spot(), Quirk::LowerCase);
        }
        *cursor = ahead;
        match statement {
            Statement::DataSection(_) if cursor.next_token()? == b'(' => {
                Ok(Statement::DataSection(self.owned_values(cursor)?))
            }
            other => Ok(other),
        }
    }

    fn anchor(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Anchor> {
        let name = self.resource(cursor)?;
        cursor.expect(b'=', "`=`")?;
        let value = self.owned_value(cursor)?;
        let mut tags = Vec::new();
        while cursor.next_token()? == b'{' {
            cursor.position += 1;
            cursor.next_token()?;
            let tag = cursor.gather(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
            if tag.is_empty() {
                return cursor.unexpected("a tag's name");
            }
            cursor.expect(b':', "`:`")?;
            tags.push((tag, self.owned_value(cursor)?));
            cursor.expect(b'}', "`}`")?;
        }
        Ok(Anchor { name, value, tags })
    }

    #[cold]
    pub(super) fn reference(
        &mut self,
        spot: Spot,
        name: Value,
        cursor: &mut Cursor<'_>,
    ) -> Parsed<()> {
        let resource = self.resource(cursor)?;
        cursor.expect(b';', "`;`")?;
        self.note(
            spot,
            Happening::Statement(Statement::Reference(ExternalReference { name, resource })),
        );
        Ok(())
    }

    fn owned_value(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Value> {
        let cell = self.value(cursor, 0)?;
        Ok(self.to_value(cell))
    }

    fn owned_values(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Vec<Value>> {
        cursor.expect(b'(', "`(`")?;
        self.elements(cursor, 0)?;
        let cells = std::mem::take(&mut self.stack);
        Ok(cells.into_iter().map(|cell| self.to_value(Cell(cell))).collect())
    }

    fn to_value(&self, cell: Cell) -> Value {
        ValueRef::decode(&self.context.empty, self.words.as_slice(), cell).to_value()
    }
}

/// `SIGNATURE` may be followed by a semicolon, or straight by white space and its content.
fn is_at_signature(mut cursor: Cursor<'_>) -> bool {
    cursor.take_all(SIGNATURE.as_bytes()) && (cursor.peek() <= b' ' || cursor.peek() == b';')
}

/// Takes a signature section up to the semicolon of its `ENDSEC`.
fn signature(cursor: &mut Cursor<'_>) -> Parsed<String> {
    let start = cursor.spot();
    cursor.take_all(SIGNATURE.as_bytes());
    cursor.gather(|byte| byte == b' ');
    cursor.take_all(b";");
    let mut content = cursor.gather(|byte| byte.is_ascii_alphanumeric() || b"+/= ".contains(&byte));
    content.retain(|letter| letter != ' ');
    match content.strip_suffix("ENDSEC") {
        Some(base64) => Ok(base64.to_owned()),
        None => {
            Damage::at(start, SYNTAX, "a signature section must hold Base64 and end with ENDSEC")
        }
    }
}
