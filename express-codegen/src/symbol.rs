//! Interned words and literals, so that the passes compare and hash integers.

use std::ops::Index;

use foldhash::HashMap;

use crate::kind::Kind;
use crate::source::Span;

/// The texts of one compilation. Index it with a [`Symbol`], or a [`Name`] for its spelling.
#[derive(Default)]
pub(crate) struct Symbols {
    arena: String,
    ranges: Vec<(usize, usize)>,
    words: HashMap<Box<str>, Word>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(u32);

/// A keyword or an identifier in one spelling.
#[derive(Clone, Copy)]
pub(crate) struct Word {
    pub kind: Kind,
    pub spelling: Symbol,
    pub key: Symbol,
}

/// An identifier where it stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub spelling: Symbol,
    /// The lower-case form, by which names are compared.
    pub key: Symbol,
    pub span: Span,
}

impl Symbols {
    pub fn word(&mut self, text: &str) -> Word {
        if let Some(&word) = self.words.get(text) {
            return word;
        }
        let spelling = self.literal(text);
        let lower = text.to_ascii_lowercase();
        let word = if lower == text {
            Word { kind: Kind::of_word(text), spelling, key: spelling }
        } else {
            Word { spelling, ..self.word(&lower) }
        };
        self.words.insert(text.into(), word);
        word
    }

    /// A name that a pass makes up, blamed on `span`.
    pub fn name(&mut self, text: &str, span: Span) -> Name {
        let Word { spelling, key, .. } = self.word(text);
        Name { spelling, key, span }
    }

    /// The key of a word, if any text has had it.
    pub fn key(&self, text: &str) -> Option<Symbol> {
        self.words.get(text.to_ascii_lowercase().as_str()).map(|word| word.key)
    }

    /// Keeps a text that is never compared.
    pub fn literal(&mut self, text: &str) -> Symbol {
        self.ranges.push((self.arena.len(), self.arena.len() + text.len()));
        self.arena += text;
        Symbol(self.ranges.len() as u32 - 1)
    }
}

impl Index<Symbol> for Symbols {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        let (start, end) = self.ranges[symbol.0 as usize];
        &self.arena[start..end]
    }
}

impl Index<Name> for Symbols {
    type Output = str;

    fn index(&self, name: Name) -> &str {
        &self[name.spelling]
    }
}
