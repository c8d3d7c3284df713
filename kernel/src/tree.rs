//! Syntax trees in arenas. Dropping a deep tree needs no recursion.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::ops::{Deref, DerefMut, Index, IndexMut};

use la_arena::{Arena, Idx, RawIdx};

use crate::types::{Head, TypeSyntax};
use crate::{Input, Span};

/// A node of a [`Tree`]. An `Option<Id>` is no larger than an `Id`.
pub struct Id<N>(NonZeroU32, PhantomData<fn() -> N>);

impl<N> Id<N> {
    /// Nodes are numbered densely from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }

    #[inline]
    pub(crate) fn from_index(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32), PhantomData)
    }

    #[inline]
    pub(crate) fn raw<T>(self) -> Idx<T> {
        Idx::from_raw(RawIdx::from_u32(self.0.get() - 1))
    }
}

impl<N> Clone for Id<N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<N> Copy for Id<N> {}

impl<N> PartialEq for Id<N> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<N> Eq for Id<N> {}

impl<N> Hash for Id<N> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<N> fmt::Debug for Id<N> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "#{}", self.index())
    }
}

/// Nodes with their places.
#[derive(Clone, Debug)]
pub struct Tree<N>(Arena<(N, Span)>);

impl<N> Default for Tree<N> {
    fn default() -> Self {
        Self(Arena::new())
    }
}

impl<N> Tree<N> {
    /// Adds a node.
    #[inline]
    pub fn add(&mut self, node: N, span: Span) -> Id<N> {
        let id = self.next_id();
        self.0.alloc((node, span));
        id
    }

    /// How many nodes it holds.
    pub fn node_count(&self) -> usize {
        self.0.len()
    }

    /// The id that the next node will get.
    #[inline]
    pub fn next_id(&self) -> Id<N> {
        Id::from_index(self.0.len())
    }

    /// Whether `id` can be looked up here.
    #[inline]
    pub fn contains(&self, id: Id<N>) -> bool {
        id.index() < self.0.len()
    }

    /// `id` if it can be looked up here, and else a new `stand_in`. A builder passes each part
    /// through this, so that a handle from another tree can neither dangle nor close a cycle.
    pub fn own(&mut self, id: Id<N>, stand_in: N) -> Id<N> {
        if self.contains(id) { id } else { self.add(stand_in, Span::default()) }
    }

    /// Where a node stands.
    #[inline]
    pub fn span(&self, id: Id<N>) -> Span {
        self.0[id.raw()].1
    }

    /// Where a node stands, or nowhere if it was built elsewhere.
    pub fn span_or_default(&self, id: Id<N>) -> Span {
        if self.contains(id) { self.span(id) } else { Span::default() }
    }

    /// Moves a node.
    #[inline]
    pub fn set_span(&mut self, id: Id<N>, span: Span) {
        self.0[id.raw()].1 = span;
    }

    /// The id of every node, oldest first.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = Id<N>> + use<N> {
        (0..self.0.len()).map(Id::from_index)
    }

    /// Completes a chain of `let`s that was parsed in a loop, and gives its first node.
    ///
    /// Until then each node's `link` points at the node before it, and the first points at itself.
    /// Afterwards it points at the node's body, and each span runs to `end`.
    pub fn close_chain(
        &mut self,
        mut last: Id<N>,
        mut body: Id<N>,
        end: Span,
        link: impl Fn(&mut N) -> Option<&mut Id<N>>,
    ) -> Id<N> {
        loop {
            self.set_span(last, self.span(last).to(end));
            match link(&mut self[last]).map(|link| std::mem::replace(link, body)) {
                Some(previous) if previous != last => (body, last) = (last, previous),
                _ => return last,
            }
        }
    }

    /// Drops all nodes and keeps the memory.
    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl<N> Index<Id<N>> for Tree<N> {
    type Output = N;

    #[inline]
    fn index(&self, id: Id<N>) -> &N {
        &self.0[id.raw()].0
    }
}

impl<N> IndexMut<Id<N>> for Tree<N> {
    #[inline]
    fn index_mut(&mut self, id: Id<N>) -> &mut N {
        &mut self.0[id.raw()].0
    }
}

/// A run of values in a [`Pool`].
#[derive(Debug)]
pub struct List<T> {
    start: u32,
    len: u32,
    element: PhantomData<fn() -> T>,
}

impl<T> List<T> {
    /// The list with nothing in it, in any pool.
    pub const EMPTY: Self = Self { start: 0, len: 0, element: PhantomData };

    /// How many values it has.
    #[inline]
    pub fn len(self) -> usize {
        self.len as usize
    }

    /// Whether it has none.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for List<T> {}

/// The lists of a tree, end to end, so that its nodes stay small and `Copy`.
#[derive(Clone, Debug)]
pub struct Pool<T>(Vec<T>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Pool<T> {
    /// Stores a list.
    #[inline]
    pub fn add(&mut self, values: impl IntoIterator<Item = T>) -> List<T> {
        let start = self.0.len();
        self.0.extend(values);
        List { start: start as u32, len: (self.0.len() - start) as u32, element: PhantomData }
    }

    /// Drops all lists and keeps the memory.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Drops `list` and all that was stored after it.
    pub fn truncate(&mut self, list: List<T>) {
        self.0.truncate(list.start as usize);
    }
}

impl<T> Index<List<T>> for Pool<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: List<T>) -> &[T] {
        &self.0[list.start as usize..][..list.len()]
    }
}

impl<T> IndexMut<List<T>> for Pool<T> {
    #[inline]
    fn index_mut(&mut self, list: List<T>) -> &mut [T] {
        &mut self.0[list.start as usize..][..list.len()]
    }
}

/// The trees and pools in which a calculus keeps its terms.
pub trait Forest: Default {
    /// Drops all terms and keeps the memory.
    fn clear(&mut self);

    /// How many nodes it holds.
    fn node_count(&self) -> usize;
}

/// Terms `F`, and written types with the formers `H`. It dereferences to the terms.
#[derive(Debug)]
pub struct Syntax<F, H> {
    /// The terms.
    pub forest: F,
    /// The types.
    pub types: TypeSyntax<H>,
}

impl<F: Forest, H> Default for Syntax<F, H> {
    fn default() -> Self {
        Self { forest: F::default(), types: TypeSyntax::default() }
    }
}

impl<F: Forest, H: Head> Syntax<F, H> {
    /// Drops all terms and types, and keeps the memory.
    pub fn clear(&mut self) {
        self.forest.clear();
        self.types.clear();
    }

    /// How much input it is, if it was built.
    pub fn size(&self) -> Input {
        Input::Built(self.forest.node_count() + self.types.nodes.node_count())
    }
}

impl<F, H> Deref for Syntax<F, H> {
    type Target = F;

    #[inline]
    fn deref(&self) -> &F {
        &self.forest
    }
}

impl<F, H> DerefMut for Syntax<F, H> {
    #[inline]
    fn deref_mut(&mut self) -> &mut F {
        &mut self.forest
    }
}
