//! Places in source text.

use std::ops::Range;

/// A range of bytes in a source. For built terms the numbers are the caller's own, and come back
/// unchanged in errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// The bytes from `start` up to `end`.
    pub const fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    /// From the start of this span to the end of `last`.
    pub const fn to(self, last: Self) -> Self {
        Self::new(self.start, last.end)
    }

    /// The least span that covers both. The default span is no place, and is left out.
    pub fn cover(self, other: Self) -> Self {
        match (self.placed(), other.placed()) {
            (Some(_), Some(_)) => Self::new(self.start.min(other.start), self.end.max(other.end)),
            (one, other) => one.or(other).unwrap_or_default(),
        }
    }

    /// This span, unless it is the default one, which a built term has until it is given another.
    pub(crate) fn placed(self) -> Option<Self> {
        Some(self).filter(|&span| span != Self::default())
    }

    /// The span as indices into the source.
    pub const fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl From<Range<usize>> for Span {
    /// Offsets past 4 GiB are clamped.
    fn from(range: Range<usize>) -> Self {
        let clamp = |offset: usize| u32::try_from(offset).unwrap_or(u32::MAX);
        Self::new(clamp(range.start), clamp(range.end))
    }
}
