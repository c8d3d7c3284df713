//! Ordered contexts.
//!
//! ```
//! use calculi_kernel::{Interner, context::Context};
//!
//! let mut names = Interner::default();
//! let x = names.intern("x");
//! let mut context = Context::default();
//! let outer = context.bind(x, "outer x");
//! let marker = context.marker();
//! let inner = context.bind(x, "inner x");
//! let between = context.insert_before(inner, "^a");
//! assert_eq!(context.get(x), Some(&"inner x"));
//! assert!(context.is_left_of(outer, between) && context.is_left_of(between, inner));
//!
//! context.cut(marker);
//! assert_eq!(context.get(x), Some(&"outer x"));
//! ```

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use crate::Symbol;

/// What a context looks entries up by: anything that is numbered densely.
pub trait Key: Copy {
    /// Its number.
    fn index(self) -> usize;
}

impl Key for Symbol {
    #[inline]
    fn index(self) -> usize {
        Symbol::index(self)
    }
}

impl Key for u32 {
    #[inline]
    fn index(self) -> usize {
        self as usize
    }
}

/// An entry of a context. It stays valid until the context is cut back over it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// The pushed entry that this one is, or that it was inserted before.
    slot: u32,
    /// Which of the entries inserted there it is, by age, or `PUSHED`.
    inserted: u32,
}

const PUSHED: u32 = u32::MAX;
const UNBOUND: u32 = u32::MAX;

impl Place {
    /// How many pushed entries stand to its left.
    #[inline]
    pub fn depth(self) -> usize {
        self.slot as usize
    }
}

/// The right end of a context at some moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Marker(u32);

impl Marker {
    /// The left end of any context.
    pub const START: Self = Self(0);
}

#[derive(Debug)]
struct Slot<E, K> {
    entry: E,
    key: Option<K>,
    /// The slot that the key stood for before this one.
    shadowed: u32,
}

/// The entries inserted before one slot, by age, each with its position among them.
type Insertions<E> = Vec<(E, u32)>;

/// A list of entries that grows at the right. Pushing, look-up and comparing places take constant
/// time. Until something is inserted it costs no more than a stack.
#[derive(Debug)]
pub struct Context<E, K = Symbol> {
    slots: Vec<Slot<E, K>>,
    /// The rightmost slot of each key.
    latest: Vec<u32>,
    insertions: FxHashMap<u32, Insertions<E>>,
}

impl<E, K> Default for Context<E, K> {
    fn default() -> Self {
        Self { slots: Vec::new(), latest: Vec::new(), insertions: FxHashMap::default() }
    }
}

impl<E, K: Key> Context<E, K> {
    /// Adds an entry with no name at the right end.
    #[inline]
    pub fn push(&mut self, entry: E) -> Place {
        self.push_slot(Slot { entry, key: None, shadowed: UNBOUND })
    }

    /// Adds an entry at the right end, which shadows earlier ones of the same key.
    #[inline]
    pub fn bind(&mut self, key: K, entry: E) -> Place {
        if key.index() >= self.latest.len() {
            self.latest.resize(key.index() + 64, UNBOUND);
        }
        let shadowed = std::mem::replace(&mut self.latest[key.index()], self.slots.len() as u32);
        self.push_slot(Slot { entry, key: Some(key), shadowed })
    }

    /// Every entry that was pushed or bound, from left to right.
    pub fn pushed_mut(&mut self) -> impl Iterator<Item = &mut E> {
        self.slots.iter_mut().map(|slot| &mut slot.entry)
    }

    #[inline]
    fn push_slot(&mut self, slot: Slot<E, K>) -> Place {
        self.slots.push(slot);
        Place { slot: self.slots.len() as u32 - 1, inserted: PUSHED }
    }

    /// Adds an entry with no name just left of `place`.
    pub fn insert_before(&mut self, place: Place, entry: E) -> Place {
        let list = self.insertions.entry(place.slot).or_default();
        let position = list.get(place.inserted as usize).map_or(list.len() as u32, |at| at.1);
        for (_, other) in list.iter_mut() {
            *other += u32::from(*other >= position);
        }
        list.push((entry, position));
        Place { slot: place.slot, inserted: list.len() as u32 - 1 }
    }

    /// The place of the rightmost entry for `key`.
    #[inline]
    pub fn find(&self, key: K) -> Option<Place> {
        let slot = *self.latest.get(key.index()).filter(|&&slot| slot != UNBOUND)?;
        Some(Place { slot, inserted: PUSHED })
    }

    /// The rightmost entry for `key`.
    #[inline]
    pub fn get(&self, key: K) -> Option<&E> {
        let slot = *self.latest.get(key.index())?;
        self.slots.get(slot as usize).map(|slot| &slot.entry)
    }

    /// The pushed entry that has `depth` pushed entries to its left.
    #[inline]
    pub fn at_depth(&self, depth: usize) -> Option<&E> {
        self.slots.get(depth).map(|slot| &slot.entry)
    }

    /// The key that the entry at `place` was bound with.
    pub fn key(&self, place: Place) -> Option<K> {
        self.slots.get(place.depth()).filter(|_| place.inserted == PUSHED)?.key
    }

    /// Whether `left` stands strictly left of `right`.
    pub fn is_left_of(&self, left: Place, right: Place) -> bool {
        let order = |place: Place| match place.inserted {
            PUSHED => (place.slot, PUSHED),
            inserted => (place.slot, self.insertions[&place.slot][inserted as usize].1),
        };
        order(left) < order(right)
    }

    /// How many entries were pushed or bound.
    #[inline]
    pub fn depth(&self) -> usize {
        self.slots.len()
    }

    /// The present right end.
    #[inline]
    pub fn marker(&self) -> Marker {
        Marker(self.slots.len() as u32)
    }

    /// Removes all that stands right of `marker`.
    #[inline]
    pub fn cut(&mut self, marker: Marker) {
        while self.slots.len() > marker.0 as usize
            && let Some(slot) = self.slots.pop()
        {
            if let Some(key) = slot.key {
                self.latest[key.index()] = slot.shadowed;
            }
            if !self.insertions.is_empty() {
                self.insertions.remove(&(self.slots.len() as u32));
            }
        }
    }

    /// The places right of `marker`, from left to right.
    pub fn places_after(&self, marker: Marker) -> Vec<Place> {
        let mut places = Vec::new();
        for slot in marker.0..self.slots.len() as u32 {
            if let Some(list) = self.insertions.get(&slot) {
                let first = places.len();
                places.extend((0..list.len() as u32).map(|inserted| Place { slot, inserted }));
                places[first..].sort_by_key(|place| list[place.inserted as usize].1);
            }
            places.push(Place { slot, inserted: PUSHED });
        }
        places
    }

    /// The places right of `place`, from left to right.
    pub fn places_right_of(&self, place: Place) -> Vec<Place> {
        let mut places = self.places_after(Marker(place.slot));
        places.retain(|&other| self.is_left_of(place, other));
        places
    }

    /// The keys that are bound, from right to left.
    pub fn keys(&self) -> impl Iterator<Item = K> {
        self.slots.iter().rev().filter_map(|slot| slot.key)
    }
}

impl<E, K> Index<Place> for Context<E, K> {
    type Output = E;

    #[inline]
    fn index(&self, place: Place) -> &E {
        match place.inserted {
            PUSHED => &self.slots[place.depth()].entry,
            inserted => &self.insertions[&place.slot][inserted as usize].0,
        }
    }
}

impl<E, K> IndexMut<Place> for Context<E, K> {
    #[inline]
    fn index_mut(&mut self, place: Place) -> &mut E {
        match place.inserted {
            PUSHED => &mut self.slots[place.depth()].entry,
            inserted => &mut self.insertions.entry(place.slot).or_default()[inserted as usize].0,
        }
    }
}
