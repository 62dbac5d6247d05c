//! The tokens of EXPRESS (ISO 10303-11, 7).

pub(crate) use crate::kind::Kind;
use crate::source::Span;
use crate::symbol::{Name, Symbol};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    /// The text of a word or a literal.
    pub spelling: Symbol,
    /// A word in lower case.
    pub key: Symbol,
    pub span: Span,
}

impl Token {
    pub fn name(self) -> Name {
        Name { spelling: self.spelling, key: self.key, span: self.span }
    }
}
