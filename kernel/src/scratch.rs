//! Scratch space that dies with an item.

pub use bumpalo::Bump as Scratch;
pub use bumpalo::collections::Vec as ScratchVec;

/// A stack that shares its tail, so pushing and copying take constant time.
///
/// ```
/// use calculi_kernel::scratch::{Scratch, Stack};
///
/// let scratch = Scratch::new();
/// let one = Stack::EMPTY.push(1, &scratch);
/// let two = one.push(2, &scratch);
/// assert_eq!(two.iter().collect::<Vec<_>>(), [2, 1]);
/// assert_eq!(one.iter().collect::<Vec<_>>(), [1]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Stack<'s, T>(Option<&'s (T, Stack<'s, T>)>);

// Scratch space runs no destructors, hence `Copy`.
impl<'s, T: Copy> Stack<'s, T> {
    /// The stack with nothing on it.
    pub const EMPTY: Self = Self(None);

    /// This stack with `top` on it.
    #[inline]
    pub fn push(self, top: T, scratch: &'s Scratch) -> Self {
        Self(Some(scratch.alloc((top, self))))
    }

    /// The top and the rest.
    #[inline]
    pub fn pop(self) -> Option<(T, Self)> {
        self.0.copied()
    }

    /// Whether nothing is on it.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.is_none()
    }

    /// The values, from the top down.
    pub fn iter(self) -> impl Iterator<Item = T> + use<'s, T> {
        std::iter::successors(self.pop(), |(_, rest)| rest.pop()).map(|(top, _)| top)
    }
}
