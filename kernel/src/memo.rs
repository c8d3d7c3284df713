//! A table for one walk over a graph.

/// Results keyed by a node's index. Forgetting them all takes constant time, so a small walk stays
/// cheap after a large one.
#[derive(Debug)]
pub struct Memo<T> {
    entries: Vec<(u32, T)>,
    round: u32,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), round: 1 }
    }
}

impl<T: Copy> Memo<T> {
    /// Forgets every result.
    #[inline]
    pub fn clear(&mut self) {
        match self.round.checked_add(1) {
            Some(round) => self.round = round,
            None => *self = Self::default(),
        }
    }

    /// The result stored for `index` since the last [`clear`](Self::clear).
    #[inline]
    pub fn get(&self, index: usize) -> Option<T> {
        self.entries.get(index).filter(|entry| entry.0 == self.round).map(|entry| entry.1)
    }

    /// Stores a result.
    #[inline]
    pub fn set(&mut self, index: usize, result: T) {
        if index >= self.entries.len() {
            self.entries.resize(index + 64, (0, result));
        }
        self.entries[index] = (self.round, result);
    }
}
