//! Checks a header against the header section schema (ISO 10303-21, 8.2).

use foldhash::HashSet;

use super::optional::elements;
use super::{DESCRIPTION, Header, HeaderEntity, NAME, SCHEMA};
use crate::{Code, Finding, FindingKind, SchemaIdentifier, Value, token};

const MISSING: Code = Code::new("header-entity-missing");
const UNKNOWN: Code = Code::new("header-entity-unknown");
const ORDER: Code = Code::new("header-order");
const REPEATED: Code = Code::new("header-repeated");
const COUNT: Code = Code::new("header-value-count");
const TYPE: Code = Code::new("header-value-type");
const WIDTH: Code = Code::new("header-width");
const TIME_STAMP: Code = Code::new("header-time-stamp");
const LEVEL: Code = Code::new("header-level");
const SCHEMA_NAME: Code = Code::new("header-schema-name");

/// The type of a header attribute.
#[derive(Clone, Copy)]
enum Field {
    /// A string of at most this width.
    Text(usize),
    /// A list of one or more strings of at most this width.
    Texts(usize),
    OptionalText,
    OptionalTexts,
    /// A list of one or more lists of an address, a time stamp and a digest.
    Files,
}

const ANY: usize = usize::MAX;

/// The standard entities. The first three are required, in this order.
const ENTITIES: [(&str, &[(&str, Field)]); 7] = {
    use Field::{Files, OptionalText, OptionalTexts, Text, Texts};
    [
        (DESCRIPTION, &[("description", Texts(256)), ("implementation_level", Text(256))]),
        (
            NAME,
            &[
                ("name", Text(256)),
                ("time_stamp", Text(256)),
                ("author", Texts(256)),
                ("organization", Texts(256)),
                ("preprocessor_version", Text(256)),
                ("originating_system", Text(256)),
                ("authorization", Text(256)),
            ],
        ),
        (SCHEMA, &[("schema_identifiers", Texts(1024))]),
        ("SCHEMA_POPULATION", &[("external_file_identifications", Files)]),
        (
            "FILE_POPULATION",
            &[
                ("governing_schema", Text(1024)),
                ("determination_method", Text(ANY)),
                ("governed_sections", OptionalTexts),
            ],
        ),
        ("SECTION_LANGUAGE", &[("section", OptionalText), ("default_language", Text(ANY))]),
        ("SECTION_CONTEXT", &[("section", OptionalText), ("context_identifiers", Texts(ANY))]),
    ]
};
const REQUIRED: usize = 3;

/// `2;2` and `3;2` are the earlier editions' levels for all-external mapping.
const LEVELS: [&str; 7] = ["2;1", "2;2", "3;1", "3;2", "4;1", "4;2", "4;3"];

/// Where an entity belongs: the required ones, then the optional ones, then all others.
pub(super) fn rank(keyword: &str) -> usize {
    ENTITIES
        .iter()
        .position(|(name, _)| *name == keyword)
        .map_or(REQUIRED + 1, |it| it.min(REQUIRED))
}

fn fields(keyword: &str) -> Option<&'static [(&'static str, Field)]> {
    ENTITIES.iter().find(|(name, _)| *name == keyword).map(|(_, fields)| *fields)
}

/// The emptiest valid values of a required entity.
pub(super) fn blank_values(keyword: &str) -> impl Iterator<Item = Value> {
    fields(keyword).unwrap_or_default().iter().map(|(_, field)| match field {
        Field::Texts(_) => vec![""].into(),
        _ => "".into(),
    })
}

fn fault(code: Code, message: String) -> Finding {
    Finding::error(FindingKind::Header, code, message)
}

impl Header {
    /// Every departure from the standard, as errors. Reading reports the same as warnings.
    pub fn check(&self) -> Vec<Finding> {
        let absent =
            ENTITIES[..REQUIRED].iter().filter(|(name, _)| self.all(name).next().is_none());
        let mut findings: Vec<_> =
            absent.map(|(name, _)| fault(MISSING, format!("the header has no {name}"))).collect();
        let schemas = self.schemas();
        let mut seen = HashSet::default();
        let mut previous: Option<&str> = None;
        for entity in &self.entities {
            let keyword = entity.keyword.as_str();
            let mut found = Vec::new();
            if let Some(before) = previous.replace(keyword).filter(|it| rank(it) > rank(keyword)) {
                found.push(fault(ORDER, format!("{keyword} must come before {before}")));
            }
            if entity.identity().is_some_and(|identity| !seen.insert(identity)) {
                found.push(fault(REPEATED, format!("{keyword} is given again")));
            }
            entity.check_fields(&mut found);
            entity.check_meaning(&schemas, &mut found);
            findings.extend(found.into_iter().map(|finding| finding.at_line(entity.line)));
        }
        findings
    }
}

impl HeaderEntity {
    /// What no two entities may share, if this one is limited so.
    fn identity(&self) -> Option<(&str, Option<&str>)> {
        match self.keyword.as_str() {
            DESCRIPTION | NAME | SCHEMA | "SCHEMA_POPULATION" => Some((&self.keyword, None)),
            "SECTION_LANGUAGE" | "SECTION_CONTEXT" => Some((&self.keyword, self.text(0))),
            _ => None,
        }
    }

    fn check_fields(&self, found: &mut Vec<Finding>) {
        let keyword = &self.keyword;
        match fields(keyword) {
            None if keyword.starts_with('!') => {}
            None => {
                let message =
                    format!("{keyword} is no header entity; a user-defined one begins with `!`");
                found.push(fault(UNKNOWN, message));
            }
            Some(fields) if fields.len() != self.values.len() => {
                let (declared, written) = (fields.len(), self.values.len());
                found.push(fault(
                    COUNT,
                    format!("{keyword} takes {declared} values, but has {written}"),
                ));
            }
            Some(fields) => found.extend(fields.iter().zip(&self.values).filter_map(
                |((name, field), value)| {
                    let (code, wanted) = field.check(value).err()?;
                    Some(fault(code, format!("{keyword} needs {wanted}")).at_attribute(name))
                },
            )),
        }
    }

    fn check_meaning(&self, schemas: &[SchemaIdentifier], found: &mut Vec<Finding>) {
        match (self.keyword.as_str(), self.text(0), self.text(1)) {
            (DESCRIPTION, _, Some(level)) if !LEVELS.contains(&level) => {
                found.push(fault(
                    LEVEL,
                    format!("{level:?} is not an implementation level, such as 2;1"),
                ));
            }
            (NAME, _, Some(stamp)) if !is_time_stamp(stamp) => {
                let message = format!("{stamp:?} is not a time stamp, such as 2024-03-01T09:30:00");
                found.push(fault(TIME_STAMP, message));
            }
            (SCHEMA, ..) => {
                let mut seen = HashSet::default();
                for text in self.texts(0) {
                    if !is_schema_identifier(text) {
                        let message = format!(
                            "{text:?} is not an upper-case schema name with an optional {{ object identifier }}"
                        );
                        found.push(fault(SCHEMA_NAME, message));
                    }
                    if !seen.insert(text) {
                        found.push(fault(REPEATED, format!("{SCHEMA} lists {text:?} again")));
                    }
                }
            }
            ("FILE_POPULATION", Some(governing), _) => {
                let governing = SchemaIdentifier::parse(governing);
                if schemas.iter().all(|it| !it.name().eq_ignore_ascii_case(governing.name())) {
                    found.push(fault(SCHEMA_NAME, format!("{governing} is not in {SCHEMA}")));
                }
            }
            _ => {}
        }
    }
}

impl Field {
    /// On a fault, gives its code and what was wanted.
    fn check(self, value: &Value) -> Result<(), (Code, String)> {
        let is_file = |file: &Value| match elements(file) {
            [Value::String(_), rest @ ..] => {
                rest.len() <= 2
                    && rest.iter().all(|it| matches!(it, Value::String(_) | Value::Unset))
            }
            _ => false,
        };
        match (self, value) {
            (Self::OptionalText | Self::OptionalTexts, Value::Unset) => Ok(()),
            (Self::OptionalText, _) => Self::Text(ANY).check(value),
            (Self::OptionalTexts, _) => Self::Texts(ANY).check(value),
            (Self::Text(width), Value::String(text)) if text.chars().count() > width => {
                Err((WIDTH, format!("at most {width} characters")))
            }
            (Self::Text(_), Value::String(_)) => Ok(()),
            (Self::Text(_), _) => Err((TYPE, "a string".into())),
            (Self::Texts(width), Value::Aggregate(texts)) if !texts.is_empty() => {
                texts.iter().try_for_each(|text| Self::Text(width).check(text))
            }
            (Self::Texts(_), _) => Err((TYPE, "a list of one or more strings".into())),
            (Self::Files, Value::Aggregate(files))
                if !files.is_empty() && files.iter().all(is_file) =>
            {
                Ok(())
            }
            (Self::Files, _) => Err((TYPE, "a list of lists of one to three strings".into())),
        }
    }
}

/// An ISO 8601 date and time in the extended format, with or without a zone.
fn is_time_stamp(text: &str) -> bool {
    let has_pattern = |text: &str, pattern: &str| {
        let fits =
            |(got, want): (u8, u8)| if want == b'0' { got.is_ascii_digit() } else { got == want };
        text.len() == pattern.len() && text.bytes().zip(pattern.bytes()).all(fits)
    };
    let Some((local, mut zone)) = text.split_at_checked(19) else { return false };
    if let Some(fraction) = zone.strip_prefix(['.', ',']) {
        zone = fraction.trim_start_matches(|letter: char| letter.is_ascii_digit());
    }
    let is_offset = |offset: &str| has_pattern(offset, "00") || has_pattern(offset, "00:00");
    has_pattern(local, "0000-00-00T00:00:00")
        && local.parse::<jiff::civil::DateTime>().is_ok()
        && (matches!(zone, "" | "Z") || zone.strip_prefix(['+', '-']).is_some_and(is_offset))
}

fn is_schema_identifier(text: &str) -> bool {
    let identifier = SchemaIdentifier::parse(text);
    // ISO 8824-1 allows `iso` and `part(214)` beside plain numbers.
    let is_component =
        |it: &str| it.split(['(', ')', '-']).all(|word| word.is_empty() || token::is_item(word));
    let is_object_identifier = |numbers: &str| {
        text.trim_end().ends_with('}') && numbers.split_whitespace().all(is_component)
    };
    token::is_keyword(identifier.name())
        && !identifier.name().contains(char::is_lowercase)
        && identifier.object_identifier().is_none_or(is_object_identifier)
}
