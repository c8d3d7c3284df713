//! The one wrapper around ena.

use std::fmt::Debug;
use std::marker::PhantomData;

use ena::snapshot_vec::UndoLog;
use ena::undo_log::{NoUndo, Rollback};
use ena::unify::{NoError, UnificationTableStorage, UnifyKey, UnifyValue};

/// A place in a context: the smaller, the further left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level(u32);

impl Level {
    /// Left of every variable: the level of a closed type.
    pub const GROUND: Self = Self(0);

    /// Left of the variable with this number, and right of all older ones. A
    /// [`Summary`](crate::types::Summary) gives the level of a type's newest variable in this form.
    #[inline]
    pub const fn after_first(variables: u32) -> Self {
        Self(variables)
    }
}

/// After a walk of this much work, a type is worth moving [further left](Existentials::further_left).
pub const LONG_WALK: u64 = 32;

/// A variable of an [`Existentials`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Existential(pub u32);

impl Existential {
    /// Variables are numbered densely from 0, by age.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
struct Key<S>(u32, PhantomData<S>);

impl<S> PartialEq for Key<S> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<S: Copy + Debug> UnifyKey for Key<S> {
    type Value = Class<S>;

    #[inline]
    fn index(&self) -> u32 {
        self.0
    }

    #[inline]
    fn from_index(index: u32) -> Self {
        Self(index, PhantomData)
    }

    fn tag() -> &'static str {
        "existential"
    }
}

#[derive(Clone, Copy, Debug)]
struct Class<S> {
    level: Level,
    solution: Option<S>,
}

impl<S: Copy + Debug> UnifyValue for Class<S> {
    type Error = NoError;

    /// The newer solution wins, so a merge also serves as a setter.
    #[inline]
    fn unify_values(old: &Self, new: &Self) -> Result<Self, NoError> {
        Ok(Self { level: old.level.min(new.level), solution: new.solution.or(old.solution) })
    }
}

/// Classes of existentials, each with a level and perhaps a solution `S`.
///
/// There is no undo: no judgment of the calculi backtracks, and a table dies with its item.
///
/// ```
/// use calculi_kernel::unify::Existentials;
///
/// let mut table = Existentials::default();
/// let (old, young) = (table.fresh(), table.fresh());
/// let outer = table.level(old);
/// table.union(young, old);
/// table.solve(young, "Int");
/// assert_eq!(table.probe(old).2, Some("Int"));
/// assert_eq!(table.level(young), outer);
/// ```
#[derive(Debug)]
pub struct Existentials<S: Copy + Debug> {
    table: UnificationTableStorage<Key<S>>,
    /// The levels that were given out as markers, in order. Only these tell variables apart.
    markers: Vec<Level>,
}

impl<S: Copy + Debug> Default for Existentials<S> {
    fn default() -> Self {
        Self { table: UnificationTableStorage::new(), markers: Vec::new() }
    }
}

impl<S: Copy + Debug> Existentials<S> {
    /// How many variables were made.
    #[inline]
    pub fn count(&self) -> usize {
        self.table.len()
    }

    /// The level of the next variable. All that is made from now on starts at or right of it.
    #[inline]
    pub fn end(&self) -> Level {
        Level(self.table.len() as u32 + 1)
    }

    /// The [`end`](Self::end), as a place that matters: where a `let` begins, or just right of a rigid
    /// variable.
    #[inline]
    pub fn marker(&mut self) -> Level {
        let end = self.end();
        self.markers.extend((self.markers.last() != Some(&end)).then_some(end));
        end
    }

    /// Halfway from `level` to the nearest marker on its left, if that is another level.
    ///
    /// In `f (f (f x))` each call has an older unknown than the one inside it, so moving the argument's
    /// type just far enough would walk it once per call. Moved to here, it is skipped by half of them.
    pub fn further_left(&self, level: Level) -> Option<Level> {
        let nearest =
            self.markers[..self.markers.partition_point(|&marker| marker <= level)].last();
        Some(Level(nearest.map_or(1, |marker| marker.0).midpoint(level.0)))
            .filter(|&mid| mid < level)
    }

    /// A new unsolved variable at the right end.
    #[inline]
    pub fn fresh(&mut self) -> Existential {
        self.fresh_at(self.end(), None)
    }

    /// A place at the right end for a rigid variable, with a marker just right of it.
    pub fn fresh_rigid(&mut self, solution: Option<S>) -> Existential {
        let rigid = self.fresh_at(self.end(), solution);
        self.marker();
        rigid
    }

    /// A new variable at `level`.
    #[inline]
    pub fn fresh_at(&mut self, level: Level, solution: Option<S>) -> Existential {
        Existential(self.table.with_log(NoUndo).new_key(Class { level, solution }).0)
    }

    /// The representative of a variable's class, its level, and its solution.
    #[inline(always)]
    pub fn probe(&mut self, variable: Existential) -> (Existential, Level, Option<S>) {
        let (root, class) = self.table.with_log(NoUndo).inlined_probe_key_value(key::<S>(variable));
        (Existential(root.0), class.level, class.solution)
    }

    /// The level of a variable's class.
    #[inline]
    pub fn level(&mut self, variable: Existential) -> Level {
        self.probe(variable).1
    }

    /// Merges two classes at the lower of their levels. If both are solved, the second solution
    /// stays.
    #[inline]
    pub fn union(&mut self, first: Existential, second: Existential) {
        self.table.with_log(NoUndo).union(key::<S>(first), key::<S>(second));
    }

    /// Sets the solution. The occurs check and the moving of levels are the caller's.
    #[inline]
    pub fn solve(&mut self, variable: Existential, solution: S) {
        self.merge(variable, Class { level: Level(u32::MAX), solution: Some(solution) });
    }

    /// Moves a class to `level`, unless it stands further left.
    #[inline]
    pub fn lower(&mut self, variable: Existential, level: Level) {
        self.merge(variable, Class { level, solution: None });
    }

    #[inline]
    fn merge(&mut self, variable: Existential, class: Class<S>) {
        self.table.with_log(NoUndo).union_value(key::<S>(variable), class);
    }

    /// Drops all variables and keeps the memory.
    pub fn clear(&mut self) {
        self.markers.clear();
        // Undoing the making of a key is the only way that ena offers to shrink a table.
        for index in (0..self.table.len()).rev() {
            self.table.reverse(UndoLog::NewElem(index));
        }
    }
}

#[inline]
fn key<S>(variable: Existential) -> Key<S> {
    Key(variable.0, PhantomData)
}
