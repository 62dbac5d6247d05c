//! The header section (ISO 10303-21, 8).

mod check;
mod optional;

pub use optional::{FilePopulation, PopulationFile, SectionContext, SectionLanguage};

use crate::{Error, Result, SchemaIdentifier, Value};

/// A file's header: its entities as they were written, with typed access to the standard ones.
///
/// Getters read a sloppy header as it was meant, and give empty text for what is missing. Setters
/// mend the entity that they touch. Equality leaves out the implementation level, which describes
/// one encoding of the data and is chosen anew by the writer.
///
/// ```
/// use express_runtime::Header;
///
/// let mut header = Header::new("gearbox_schema");
/// header.set_authors(["A. Designer"]);
/// assert_eq!(header.schemas()[0].name(), "GEARBOX_SCHEMA");
/// assert!(header.check().is_empty());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Header {
    pub(crate) entities: Vec<HeaderEntity>,
}

/// One record of the header. Its values hold no [`Value::Instance`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HeaderEntity {
    /// In upper case. A user-defined one begins with `!`.
    pub keyword: String,
    /// The values.
    pub values: Vec<Value>,
    /// Where it was read, or 0.
    pub(crate) line: u32,
}

const DESCRIPTION: &str = "FILE_DESCRIPTION";
const NAME: &str = "FILE_NAME";
const SCHEMA: &str = "FILE_SCHEMA";

macro_rules! text_fields {
    ($($what:literal: $get:ident, $set:ident = $keyword:ident[$position:literal];)*) => {$(
        #[doc = concat!("Gives ", $what, ".")]
        pub fn $get(&self) -> &str {
            self.texts($keyword, $position).first().copied().unwrap_or_default()
        }

        #[doc = concat!("Sets ", $what, ".")]
        pub fn $set(&mut self, text: impl Into<String>) {
            self.set($keyword, $position, Value::String(text.into()));
        }
    )*};
}

macro_rules! list_fields {
    ($($what:literal: $get:ident, $set:ident = $keyword:ident[$position:literal];)*) => {$(
        #[doc = concat!("Gives ", $what, ".")]
        pub fn $get(&self) -> Vec<&str> {
            self.texts($keyword, $position)
        }

        #[doc = concat!("Sets ", $what, ". The list may not be empty, so none becomes `('')`.")]
        pub fn $set(&mut self, texts: impl IntoIterator<Item = impl Into<String>>) {
            let mut texts: Vec<String> = texts.into_iter().map(Into::into).collect();
            texts.resize(texts.len().max(1), String::new());
            self.set($keyword, $position, texts.into());
        }
    )*};
}

impl Header {
    /// A valid header for data of this schema, stamped with the present time in UTC.
    pub fn new(schema: &str) -> Self {
        let mut header = Self::default();
        header.set_implementation_level("2;1");
        header.set_time_stamp(jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string());
        header.set_preprocessor_version(concat!("Expressway ", env!("CARGO_PKG_VERSION")));
        header.set_schemas([schema.to_ascii_uppercase()]);
        header
    }

    text_fields! {
        "the name of the exchange structure": name, set_name = NAME[0];
        "when it was made, as ISO 8601 text": time_stamp, set_time_stamp = NAME[1];
        "the program that wrote it": preprocessor_version, set_preprocessor_version = NAME[4];
        "the system that the data came from": originating_system, set_originating_system = NAME[5];
        "who authorised it": authorization, set_authorization = NAME[6];
    }

    list_fields! {
        "the description of the contents": description, set_description = DESCRIPTION[0];
        "the authors": authors, set_authors = NAME[2];
        "the authors' organisations": organizations, set_organizations = NAME[3];
        "the entries of `FILE_SCHEMA`": schema_identifiers, set_schemas = SCHEMA[0];
    }

    /// The implementation level that the file stated, such as `2;1`.
    pub fn implementation_level(&self) -> &str {
        self.texts(DESCRIPTION, 1).first().copied().unwrap_or_default()
    }

    pub(crate) fn set_implementation_level(&mut self, level: &str) {
        self.set(DESCRIPTION, 1, level.into());
    }

    /// The schemas that the data is of.
    pub fn schemas(&self) -> Vec<SchemaIdentifier> {
        self.schema_identifiers().into_iter().map(SchemaIdentifier::parse).collect()
    }

    /// Every entity, in order.
    pub fn entities(&self) -> &[HeaderEntity] {
        &self.entities
    }

    /// Adds an optional or user-defined entity at the end.
    ///
    /// # Errors
    ///
    /// The keyword or a value cannot be written in a header.
    pub fn push(&mut self, keyword: &str, values: Vec<Value>) -> Result<()> {
        self.entities.push(HeaderEntity::new(keyword, values)?);
        Ok(())
    }

    /// Removes the entities with a keyword, in any case.
    pub fn remove(&mut self, keyword: &str) {
        self.entities.retain(|entity| !entity.keyword.eq_ignore_ascii_case(keyword));
    }

    /// The entities as they are written at an implementation level.
    pub(crate) fn at_level<'a>(
        &'a self,
        level: &'a str,
    ) -> impl Iterator<Item = HeaderEntity> + 'a {
        self.entities.iter().cloned().map(move |mut entity| {
            if let (DESCRIPTION, [_, Value::String(stated)]) =
                (&*entity.keyword, &mut entity.values[..])
            {
                level.clone_into(stated);
            }
            entity
        })
    }

    pub(crate) fn all(&self, keyword: &'static str) -> impl Iterator<Item = &HeaderEntity> {
        self.entities.iter().filter(move |entity| entity.keyword == keyword)
    }

    fn texts(&self, keyword: &'static str, position: usize) -> Vec<&str> {
        self.all(keyword).next().map(|entity| entity.texts(position)).unwrap_or_default()
    }

    fn set(&mut self, keyword: &'static str, position: usize, value: Value) {
        let index =
            self.entities.iter().position(|it| it.keyword == keyword).unwrap_or_else(|| {
                let rank = check::rank(keyword);
                let index =
                    self.entities.iter().take_while(|it| check::rank(&it.keyword) < rank).count();
                self.entities.insert(
                    index,
                    HeaderEntity { keyword: keyword.into(), values: Vec::new(), line: 0 },
                );
                index
            });
        let values = &mut self.entities[index].values;
        values.extend(check::blank_values(keyword).skip(values.len()));
        values[position] = value;
    }
}

impl HeaderEntity {
    /// An entity that Part 21 can write.
    pub(crate) fn new(keyword: &str, mut values: Vec<Value>) -> Result<Self> {
        let keyword = keyword.to_ascii_uppercase();
        if !crate::token::is_header_keyword(&keyword) {
            return Err(Error::Unsupported(format!(
                "{keyword:?} is not a header entity's keyword"
            )));
        }
        crate::value::check_writable(&values)?;
        values.iter_mut().for_each(crate::value::normalize);
        Ok(Self { keyword, values, line: 0 })
    }

    /// The string or the strings at a position.
    fn texts(&self, position: usize) -> Vec<&str> {
        match self.values.get(position) {
            Some(Value::Aggregate(elements)) => elements.iter().filter_map(Value::as_str).collect(),
            other => other.and_then(Value::as_str).into_iter().collect(),
        }
    }
}

impl PartialEq for HeaderEntity {
    fn eq(&self, other: &Self) -> bool {
        self.keyword == other.keyword && self.values == other.values
    }
}

impl PartialEq for Header {
    fn eq(&self, other: &Self) -> bool {
        self.at_level("").eq(other.at_level(""))
    }
}
