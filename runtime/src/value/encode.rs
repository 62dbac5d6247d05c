//! Turns owned values into cells.

use express_dictionary::Named;

use crate::misfit::{BAD_NUMBER, VALUE_TYPE, misfit};
use crate::store::{Cell, Index, MAX_DEPTH, Tag, Words};
use crate::token::{self, logical_of};
use crate::{Error, Handle, Result, Schema, Value};

/// Writes values into a segment. Text that would not read back as itself is refused.
pub(crate) struct Encoder<'a> {
    pub schema: &'a Schema,
    pub words: &'a mut Words,
    /// Says which record a handle may stand for.
    pub resolve: &'a dyn Fn(Handle) -> Result<Index>,
}

impl Encoder<'_> {
    /// Encodes the values of one record, and returns their list.
    pub fn record(&mut self, values: &[Value]) -> Result<Cell> {
        let root = self.list(values, 0)?;
        if self.words.is_overfull() {
            return Err(Error::Limit("the values of one instance take more than 1 GiB".into()));
        }
        Ok(root)
    }

    fn list(&mut self, values: &[Value], depth: usize) -> Result<Cell> {
        let cells = values.iter().map(|value| Ok(self.value(value, depth)?.0));
        let cells = cells.collect::<Result<smallvec::SmallVec<[u32; 16]>>>()?;
        Ok(self.words.list(&cells))
    }

    fn value(&mut self, value: &Value, depth: usize) -> Result<Cell> {
        if depth > MAX_DEPTH {
            return Err(Error::Limit(format!("a value nests more than {MAX_DEPTH} deep")));
        }
        Ok(match value {
            Value::Unset => Cell::UNSET,
            Value::Derived => Cell::DERIVED,
            Value::Integer(integer) => self.words.integer(*integer),
            Value::Real(real) if real.is_finite() => self.words.real(*real),
            Value::Real(real) => {
                return Err(misfit(BAD_NUMBER, format!("{real} is not a finite number")).into());
            }
            Value::Logical(logical) => Cell::logical(*logical),
            Value::String(text) => self.words.text(Tag::String, text.as_bytes()),
            Value::Binary(bits) => self.words.text(Tag::Binary, bits.digits().as_bytes()),
            Value::Enumeration(item) => match (self.schema.name_id(item), logical_of(item)) {
                (Some(name), _) => Cell::item(name),
                (None, Some(logical)) => Cell::logical(logical),
                (None, None) => {
                    self.spelled(Tag::UnknownItem, &item.to_ascii_lowercase(), token::is_item)?
                }
            },
            Value::Instance(handle) => Cell::instance((self.resolve)(*handle)?),
            Value::Aggregate(elements) => self.list(elements, depth + 1)?,
            Value::Typed(name, inner) => {
                let name = match self.schema.named(name) {
                    Some(Named::Type(defined)) => Cell::type_id(defined),
                    _ => {
                        self.spelled(Tag::String, &name.to_ascii_uppercase(), token::is_keyword)?
                    }
                };
                let inner = self.value(inner, depth + 1)?;
                self.words.typed(name, inner)
            }
            Value::Unresolved(id) => self.words.id(*id),
            Value::External(name) if !name.starts_with('<') => {
                self.spelled(Tag::Token, &name.to_ascii_uppercase(), token::is_external)?
            }
            Value::External(text) => self.spelled(Tag::Token, text, token::is_external)?,
            Value::Verbatim(text) => self.spelled(Tag::Token, text, token::is_odd_number)?,
        })
    }

    fn spelled(&mut self, tag: Tag, text: &str, is_legal: fn(&str) -> bool) -> Result<Cell> {
        if !is_legal(text) {
            return Err(misfit(VALUE_TYPE, format!("{text:?} cannot be written as a token")).into());
        }
        Ok(self.words.text(tag, text.as_bytes()))
    }
}
