//! What reading and validation have to say about data.

use std::fmt;

use serde::Serialize;

/// One fault or oddity, with its place. It serializes as the command's JSON shows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it makes the data wrong.
    pub severity: Severity,
    /// What was being checked.
    pub kind: FindingKind,
    /// A name for this kind of fault that never changes.
    pub code: Code,
    /// The fault in plain words.
    pub message: String,
    /// The file that the data came from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line in that file, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// The byte in that line, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<u32>,
    /// The id of the instance at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<u64>,
    /// The name of the attribute at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attribute: Option<String>,
    /// The rule's declarer and label, such as `IfcZone.WR1`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<String>,
    /// The rule's EXPRESS text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule_text: Option<String>,
    /// Whether this is damage that salvage has left out of the model.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub dropped: bool,
    /// On `findings-omitted`, the code of the findings that it counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub omitted: Option<Code>,
}

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// The data was read, or the check went on.
    Warning,
    /// The data is damaged or invalid.
    Error,
}

/// The check that a finding comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FindingKind {
    /// The choice of schema, or the schema's own text.
    Schema,
    /// The file's syntax and encoding.
    Syntax,
    /// The header section.
    Header,
    /// Entities, value counts, types, bounds and references.
    Structure,
    /// An entity's `WHERE` rule.
    Where,
    /// A defined type's `WHERE` rule.
    TypeRule,
    /// A `UNIQUE` rule.
    Unique,
    /// An inverse attribute's cardinality.
    Inverse,
    /// A global rule.
    Global,
}

/// The stable name of a kind of fault, such as `dangling-reference`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(transparent)]
pub struct Code(&'static str);

impl Code {
    pub(crate) const fn new(name: &'static str) -> Self {
        Self(name)
    }

    /// The name.
    pub fn as_str(self) -> &'static str {
        self.0
    }
}

impl PartialEq<&str> for Code {
    fn eq(&self, name: &&str) -> bool {
        self.0 == *name
    }
}

impl Finding {
    pub(crate) fn error(kind: FindingKind, code: Code, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            kind,
            code,
            message: message.into(),
            file: None,
            line: None,
            column: None,
            instance: None,
            attribute: None,
            rule: None,
            rule_text: None,
            dropped: false,
            omitted: None,
        }
    }

    pub(crate) fn warning(kind: FindingKind, code: Code, message: impl Into<String>) -> Self {
        Self::error(kind, code, message).with_severity(Severity::Warning)
    }

    pub(crate) fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    /// Sets the line. Line 0 stands for none.
    pub(crate) fn at_line(self, line: u32) -> Self {
        Self { line: (line != 0).then_some(line), ..self }
    }

    pub(crate) fn at_attribute(self, name: &str) -> Self {
        Self { attribute: Some(name.to_owned()), ..self }
    }

    /// The message behind the instance and attribute: `#12.name: expected STRING`.
    pub fn located_message(&self) -> String {
        let message = &self.message;
        match (self.instance, &self.attribute) {
            (Some(id), Some(attribute)) => format!("#{id}.{attribute}: {message}"),
            (Some(id), None) => format!("#{id}: {message}"),
            (None, Some(attribute)) => format!("{attribute}: {message}"),
            (None, None) => message.clone(),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}:")?,
            (Some(file), None) => write!(f, "{file}:")?,
            (None, Some(line)) => write!(f, "line {line}:")?,
            (None, None) => {}
        }
        if let Some(column) = self.column {
            write!(f, "{column}:")?;
        }
        if self.file.is_some() || self.line.is_some() {
            f.write_str(" ")?;
        }
        write!(f, "{}[{}]: {}", self.severity, self.code, self.located_message())
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}
