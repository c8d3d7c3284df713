//! Interned names.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::Span;

/// A name, as an index into an [`Interner`]. Equal names are equal symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

/// Every interner starts with these, in the order of the constants on [`Symbol`].
const WELL_KNOWN: [&str; 7] = ["->", "*", "forall", "Unit", "Bool", "Int", "_"];

impl Symbol {
    /// `->`
    #[doc(hidden)]
    pub const ARROW: Self = Self(0);
    /// `*`
    #[doc(hidden)]
    pub const PAIR: Self = Self(1);
    /// `forall`
    #[doc(hidden)]
    pub const FORALL: Self = Self(2);
    /// `Unit`
    #[doc(hidden)]
    pub const UNIT: Self = Self(3);
    /// `Bool`
    #[doc(hidden)]
    pub const BOOL: Self = Self(4);
    /// `Int`
    #[doc(hidden)]
    pub const INT: Self = Self(5);
    /// `_`
    #[doc(hidden)]
    pub const UNDERSCORE: Self = Self(6);

    /// Symbols are numbered densely from 0, so they can index a table.
    #[inline]
    #[doc(hidden)]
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
    keys: Vec<Key>,
    table: HashTable<Symbol>,
}

impl Default for Interner {
    fn default() -> Self {
        let table = HashTable::with_capacity(100);
        let mut names = Self { text: String::new(), bounds: vec![0], keys: Vec::new(), table };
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
        self.get(text).unwrap_or_else(|| self.add(text))
    }

    /// The symbol for `text`, if there is one.
    #[inline(always)]
    pub fn get(&self, text: &str) -> Option<Symbol> {
        let key = Key::of(text.as_bytes());
        let same = |&symbol: &Symbol| {
            self.keys[symbol.index()] == key
                && (text.len() <= Key::SHORT || self.text(symbol) == text)
        };
        self.table.find(key.table_hash(), same).copied()
    }

    #[inline(never)]
    fn add(&mut self, text: &str) -> Symbol {
        if self.table.len() == self.table.capacity() {
            // Refilling in order of age keeps to a few cache lines. The table's own way would not.
            self.table = HashTable::with_capacity(2 * self.keys.len());
            (0..self.keys.len()).for_each(|index| self.enter(Symbol(index as u32)));
        }
        let symbol = Symbol(self.keys.len() as u32);
        self.text.push_str(text);
        self.bounds.push(self.text.len());
        self.keys.push(Key::of(text.as_bytes()));
        self.enter(symbol);
        symbol
    }

    #[inline]
    fn enter(&mut self, symbol: Symbol) {
        let hash = |symbol: &Symbol| self.keys[symbol.index()].table_hash();
        self.table.insert_unique(hash(&symbol), symbol, hash);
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

/// A name in one word. Its last two bytes are on top. Under them stands the rest of a short name,
/// with its length, or a hash of the rest of a long one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Key(u64);

impl Key {
    /// Up to this many bytes, equal keys mean equal names.
    const SHORT: usize = 7;
    const STEM: u64 = (1 << 48) - 1;

    #[inline(always)]
    fn of(bytes: &[u8]) -> Self {
        let len = bytes.len();
        let byte = |index: usize| u64::from(bytes[index]) << (8 * (8 - len + index));
        let four = |start: usize| {
            let word = u32::from_le_bytes([
                bytes[start],
                bytes[start + 1],
                bytes[start + 2],
                bytes[start + 3],
            ]);
            u64::from(word) << (8 * (8 - len + start))
        };
        // The reads overlap, which spares a loop.
        Self(match len {
            0 => 0,
            1..4 => byte(0) | byte(len / 2) | byte(len - 1) | len as u64,
            4..=Self::SHORT => four(0) | four(len - 4) | len as u64,
            _ => {
                let (stem, ending) = bytes.split_at(len - 2);
                let ending = u64::from(ending[0]) << 48 | u64::from(ending[1]) << 56;
                // A lowest byte of 8 or more is no short name's length.
                ending | (FxBuildHasher.hash_one(stem) & Self::STEM) | 8
            }
        })
    }

    /// Names that differ only in their last two bytes land near one another. Generated code numbers
    /// its names, so a large table then costs one cache miss for many of them and not one for each.
    #[inline(always)]
    fn table_hash(self) -> u64 {
        let mix = |word: u64| {
            let product = u128::from(word ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
            product as u64 ^ (product >> 64) as u64
        };
        let offset = (self.0 >> 48 & 0xFF) * 21 + (self.0 >> 56) * 2;
        // The table picks a slot by the lowest bits, and tells neighbours apart by the highest.
        mix(self.0 & Self::STEM).wrapping_add(offset) ^ offset << 56
    }
}
