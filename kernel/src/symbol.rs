//! Interned names.

use std::hash::Hasher;

use hashbrown::HashTable;
use rustc_hash::FxHasher;

use crate::Span;

/// A name, as an index into an [`Interner`]. Equal names are equal symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

/// Every interner starts with these, in the order of the constants on [`Symbol`].
const WELL_KNOWN: [&str; 7] = ["->", "*", "forall", "Unit", "Bool", "Int", "_"];

impl Symbol {
    /// `->`
    pub const ARROW: Self = Self(0);
    /// `*`
    pub const PAIR: Self = Self(1);
    /// `forall`
    pub const FORALL: Self = Self(2);
    /// `Unit`
    pub const UNIT: Self = Self(3);
    /// `Bool`
    pub const BOOL: Self = Self(4);
    /// `Int`
    pub const INT: Self = Self(5);
    /// `_`
    pub const UNDERSCORE: Self = Self(6);

    /// Symbols are numbered densely from 0, so they can index a table.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A name where it was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    /// The name.
    pub symbol: Symbol,
    /// Its place.
    pub span: Span,
}

/// The text behind symbols, kept in one string.
///
/// ```
/// let mut names = calculi_kernel::Interner::default();
/// let x = names.intern("x");
/// assert_eq!(names.intern("x"), x);
/// assert_eq!(names.text(x), "x");
/// ```
#[derive(Debug)]
pub struct Interner {
    text: String,
    /// Symbol `i` is the text between `bounds[i]` and `bounds[i + 1]`.
    bounds: Vec<usize>,
    /// Each symbol with its hash, so that growing the table never reads the text.
    table: HashTable<(Symbol, u32)>,
}

impl Default for Interner {
    fn default() -> Self {
        let mut names = Self { text: String::new(), bounds: vec![0], table: HashTable::new() };
        for text in WELL_KNOWN {
            names.intern(text);
        }
        names
    }
}

impl Interner {
    /// The symbol for `text`, made if it is new.
    #[inline]
    pub fn intern(&mut self, text: &str) -> Symbol {
        let hash = short_hash(text);
        if let Some(symbol) = self.find(text, hash) {
            return symbol;
        }
        let symbol = Symbol(self.bounds.len() as u32 - 1);
        self.text.push_str(text);
        self.bounds.push(self.text.len());
        self.table.insert_unique(spread(hash), (symbol, hash), |&(_, hash)| spread(hash));
        symbol
    }

    /// The symbol for `text`, if there is one.
    pub fn get(&self, text: &str) -> Option<Symbol> {
        self.find(text, short_hash(text))
    }

    #[inline]
    fn find(&self, text: &str, hash: u32) -> Option<Symbol> {
        let same = |&(symbol, other): &(Symbol, u32)| other == hash && self.text(symbol) == text;
        self.table.find(spread(hash), same).map(|&(symbol, _)| symbol)
    }

    /// The text of `symbol`. A symbol that this interner did not make may give `?`.
    #[inline]
    pub fn text(&self, symbol: Symbol) -> &str {
        match self.bounds.get(symbol.index()..symbol.index() + 2) {
            Some(&[start, end]) => &self.text[start..end],
            _ => "?",
        }
    }
}

fn short_hash(text: &str) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(text.as_bytes());
    hasher.finish() as u32
}

/// The table reads both the lowest and the highest bits of a hash.
pub(crate) fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
