//! The hash-consed store.

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use la_arena::Arena;
use rustc_hash::FxHasher;

use super::Head;
use super::binders::RewriteState;
use crate::Symbol;
use crate::tree::{Id, List, Pool};

/// A type in a [`Types`] store. Two types of one store are equal, up to the names of bound
/// variables, exactly when their ids are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(Id<Ty>);

impl Ty {
    /// Types are numbered densely from 0, and each comes after its parts.
    #[inline]
    pub fn index(self) -> usize {
        self.0.index()
    }
}

/// The top of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape<H> {
    /// A bound variable, as a de Bruijn index. The last name of the nearest binder is 0.
    Bound(u32),
    /// A rigid variable of the context.
    Free(u32),
    /// An existential.
    Unknown(u32),
    /// A former applied to the parts.
    Con(H),
    /// A binder of this many variables over the one part.
    Bind(H, u32),
}

/// What a type holds, cached so that walks skip what cannot change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// How many variables must be bound around it. It is 0 for a whole type.
    pub loose: u32,
    /// One more than its highest free variable, or 0.
    pub free: u32,
    /// One more than its highest unknown, or 0.
    pub unknown: u32,
    /// How many nodes it has as a tree, up to `u32::MAX`.
    pub size: u32,
    /// Whether there is a binder in it.
    pub quantified: bool,
}

impl Summary {
    /// Whether it has no variable of any sort that is not bound inside it.
    #[inline]
    pub fn is_closed(self) -> bool {
        self.loose | self.free | self.unknown == 0
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry<H> {
    shape: Shape<H>,
    parts: List<Ty>,
    summary: Summary,
}

/// The size of a store at some moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Checkpoint(usize);

/// A store of types whose formers are `H`.
#[derive(Debug)]
pub struct Types<H> {
    entries: Arena<Entry<H>>,
    parts: Pool<Ty>,
    /// Each type with its hash, so that growing the table reads no entry.
    table: HashTable<(Ty, u32)>,
    /// The bound variables, free variables and unknowns by number, which needs no hashing.
    variables: [Vec<Option<Ty>>; 3],
    pub(super) rewriting: RewriteState,
    generation: u64,
}

impl<H> Default for Types<H> {
    fn default() -> Self {
        Self {
            entries: Arena::new(),
            parts: Pool::default(),
            table: HashTable::new(),
            variables: Default::default(),
            rewriting: RewriteState::default(),
            generation: 0,
        }
    }
}

impl<H: Head> Types<H> {
    /// The one node with this top and these parts. It applies no normal form; see
    /// [`con`](Self::con).
    #[inline]
    pub fn intern(&mut self, shape: Shape<H>, parts: &[Ty]) -> Ty {
        let (sort, number) = match shape {
            Shape::Bound(index) => (0, index as usize),
            Shape::Free(variable) => (1, variable as usize),
            Shape::Unknown(unknown) => (2, unknown as usize),
            Shape::Con(_) | Shape::Bind(..) => return self.intern_compound(shape, parts),
        };
        match self.variables[sort].get(number) {
            Some(&Some(ty)) => ty,
            _ => self.add_variable(shape, sort, number),
        }
    }

    fn add_variable(&mut self, shape: Shape<H>, sort: usize, number: usize) -> Ty {
        let ty = self.add(shape, &[]);
        if number >= self.variables[sort].len() {
            self.variables[sort].resize(number + 16, None);
        }
        self.variables[sort][number] = Some(ty);
        ty
    }

    fn intern_compound(&mut self, shape: Shape<H>, parts: &[Ty]) -> Ty {
        let hash = neighbourly_hash(shape, parts);
        let same = |&(ty, other): &(Ty, u32)| {
            other == hash && self.shape(ty) == shape && self.parts(ty) == parts
        };
        if let Some(&(ty, _)) = self.table.find(spread(hash), same) {
            return ty;
        }
        let ty = self.add(shape, parts);
        self.table.insert_unique(spread(hash), (ty, hash), |&(_, hash)| spread(hash));
        ty
    }

    fn add(&mut self, shape: Shape<H>, parts: &[Ty]) -> Ty {
        let summary = self.summarise(shape, parts);
        let parts = self.parts.add(parts.iter().copied());
        self.entries.alloc(Entry { shape, parts, summary });
        Ty(Id::from_index(self.entries.len() - 1))
    }

    fn summarise(&self, shape: Shape<H>, parts: &[Ty]) -> Summary {
        let mut all = Summary { size: 1, ..Summary::default() };
        for part in parts.iter().map(|&part| self.summary(part)) {
            all.loose = all.loose.max(part.loose);
            all.free = all.free.max(part.free);
            all.unknown = all.unknown.max(part.unknown);
            all.size = all.size.saturating_add(part.size);
            all.quantified |= part.quantified;
        }
        match shape {
            Shape::Bound(index) => all.loose = index.saturating_add(1),
            Shape::Free(variable) => all.free = variable.saturating_add(1),
            Shape::Unknown(unknown) => all.unknown = unknown.saturating_add(1),
            Shape::Con(_) => {}
            Shape::Bind(_, count) => {
                all.loose = all.loose.saturating_sub(count);
                all.quantified = true;
            }
        }
        all
    }

    /// `head` applied to `parts`, in the calculus's normal form.
    #[inline]
    pub fn con(&mut self, head: H, parts: &[Ty]) -> Ty {
        head.apply(parts, self)
    }

    /// The constructor `name` applied to `arguments`.
    pub fn named(&mut self, name: Symbol, arguments: &[Ty]) -> Ty {
        self.con(H::named(name), arguments)
    }

    /// `parameter -> result`
    pub fn arrow(&mut self, parameter: Ty, result: Ty) -> Ty {
        self.con(H::ARROW, &[parameter, result])
    }

    /// `left * right`
    pub fn pair(&mut self, left: Ty, right: Ty) -> Ty {
        self.con(H::PAIR, &[left, right])
    }

    /// A bound variable.
    pub fn bound(&mut self, index: u32) -> Ty {
        self.intern(Shape::Bound(index), &[])
    }

    /// A rigid variable.
    pub fn free(&mut self, variable: u32) -> Ty {
        self.intern(Shape::Free(variable), &[])
    }

    /// An existential.
    pub fn unknown(&mut self, unknown: u32) -> Ty {
        self.intern(Shape::Unknown(unknown), &[])
    }

    /// Binds the `count` innermost loose variables of `body`. With none it is `body`.
    pub fn bind(&mut self, head: H, count: usize, body: Ty) -> Ty {
        if count == 0 { body } else { self.intern(Shape::Bind(head, count as u32), &[body]) }
    }

    /// The top of `ty`.
    #[inline]
    pub fn shape(&self, ty: Ty) -> Shape<H> {
        self.entries[ty.0.raw()].shape
    }

    /// The former at the top of `ty`, unless it is a variable.
    #[inline]
    pub fn head(&self, ty: Ty) -> Option<H> {
        match self.shape(ty) {
            Shape::Con(head) | Shape::Bind(head, _) => Some(head),
            _ => None,
        }
    }

    /// The parts of `ty`.
    #[inline]
    pub fn parts(&self, ty: Ty) -> &[Ty] {
        &self.parts[self.entries[ty.0.raw()].parts]
    }

    /// The two parts of `ty`, if it is `head` applied to two.
    #[inline]
    pub fn as_binary(&self, ty: Ty, head: H) -> Option<(Ty, Ty)> {
        match *self.parts(ty) {
            [left, right] if self.shape(ty) == Shape::Con(head) => Some((left, right)),
            _ => None,
        }
    }

    /// How many variables the binder at the top of `ty` binds, and its body. With no binder it is
    /// 0 and `ty`.
    #[inline]
    pub fn split_binder(&self, ty: Ty) -> (usize, Ty) {
        match (self.shape(ty), self.parts(ty)) {
            (Shape::Bind(_, count), &[body]) => (count as usize, body),
            _ => (0, ty),
        }
    }

    /// What `ty` holds.
    #[inline]
    pub fn summary(&self, ty: Ty) -> Summary {
        self.entries[ty.0.raw()].summary
    }

    /// Whether `ty` can be looked up here. The other methods expect that it can.
    #[inline]
    pub fn contains(&self, ty: Ty) -> bool {
        ty.index() < self.node_count()
    }

    /// Whether `ty` can be looked up here, and is closed.
    pub fn contains_closed(&self, ty: Ty) -> bool {
        self.contains(ty) && self.summary(ty).is_closed()
    }

    /// How many nodes are stored.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.entries.len()
    }

    /// It changes whenever ids may have been used again, which outdates a cache that is keyed by them.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// The present size.
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.node_count())
    }

    /// Drops the types made since `checkpoint`, so that an explosive item does not starve the next.
    /// Their ids may be used again. Dropping costs as much as the whole store, so a few are kept.
    pub fn roll_back(&mut self, Checkpoint(len): Checkpoint) {
        if self.node_count() <= len + len / 16 + 256 {
            return;
        }
        self.truncate(len);
    }

    /// Drops the types made since `checkpoint` that none of `roots` holds, and renumbers the others.
    pub fn sweep(&mut self, Checkpoint(len): Checkpoint, mut roots: Vec<&mut Ty>) {
        if self.node_count() <= len {
            return;
        }
        // `None` for garbage. A live type stands for itself until it has been made anew.
        let mut moved: Vec<Option<Ty>> = vec![None; self.node_count() - len];
        let mark = |moved: &mut [Option<Ty>], ty: Ty| {
            if let Some(offset) = ty.index().checked_sub(len) {
                moved[offset] = Some(ty);
            }
        };
        roots.iter().for_each(|root| mark(&mut moved, **root));
        let (mut live, mut parts) = (Vec::new(), Vec::new());
        for offset in (0..moved.len()).rev() {
            if let Some(ty) = moved[offset] {
                self.parts(ty).iter().for_each(|&part| mark(&mut moved, part));
                live.push((offset, self.shape(ty), parts.len()));
                parts.extend_from_slice(self.parts(ty));
            }
        }
        self.truncate(len);
        let renumber = |moved: &[Option<Ty>], ty: &mut Ty| {
            *ty = ty.index().checked_sub(len).and_then(|offset| moved[offset]).unwrap_or(*ty);
        };
        for (offset, shape, start) in live.into_iter().rev() {
            parts[start..].iter_mut().for_each(|part| renumber(&moved, part));
            moved[offset] = Some(self.intern(shape, &parts[start..]));
            parts.truncate(start);
        }
        roots.iter_mut().for_each(|root| renumber(&moved, root));
    }

    fn truncate(&mut self, len: usize) {
        self.generation += 1;
        self.parts.truncate(self.entries[Id::<Ty>::from_index(len).raw()].parts);
        self.entries = self.entries.values().take(len).copied().collect();
        for variable in self.variables.iter_mut().flatten() {
            *variable = variable.filter(|ty| ty.index() < len);
        }
        self.table.retain(|(ty, _)| ty.index() < len);
        self.table.shrink_to_fit(|&(_, hash)| spread(hash));
    }
}

/// Types that differ only a little in their newest part land near one another. A large type is
/// built from the inside out, so it then costs one cache miss for many nodes and not one for each.
#[inline]
fn neighbourly_hash<H: Head>(shape: Shape<H>, parts: &[Ty]) -> u32 {
    let newest = parts.iter().map(|part| part.index()).max().unwrap_or(0);
    let mut hasher = FxHasher::default();
    shape.hash(&mut hasher);
    for part in parts.iter().map(|part| part.index()) {
        hasher.write_usize(if part == newest { !(part / 16) } else { part });
    }
    (hasher.finish() as u32).wrapping_add(newest as u32 % 16)
}

/// The table picks a slot by the lowest bits of a hash, and tells neighbours apart by the highest.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash.wrapping_mul(0x9E37_79B9)) << 32 | u64::from(hash)
}
