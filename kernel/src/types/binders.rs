//! Opening, closing and substitution. All are one walk that keeps sharing and skips what cannot
//! change.

use rustc_hash::FxHashMap;

use super::{Head, Shape, Ty, Types};
use crate::{Budget, Memo, Meter, Metered};

/// What [`Types::rewrite`] does at one node.
#[derive(Clone, Copy, Debug)]
pub enum Rewrite {
    /// Leave it as it is.
    Keep,
    /// Put this in its place.
    Replace(Ty),
    /// Put this in its place, rewritten in turn.
    Follow(Ty),
    /// Rewrite its parts.
    Descend,
}

/// Storage that walks reuse.
#[derive(Debug, Default)]
pub(super) struct RewriteState {
    /// The first binder depth at which a node was met, and its result there.
    first_results: Memo<(u32, Ty)>,
    /// Results at other depths, which are rare.
    other_results: FxHashMap<(Ty, u32), Ty>,
    parts: Vec<Ty>,
}

struct Walk<'w, H, V> {
    types: &'w mut Types<H>,
    meter: &'w mut Meter,
    state: &'w mut RewriteState,
    visit: V,
}

impl<H, V> Metered for Walk<'_, H, V> {
    #[inline]
    fn meter(&mut self) -> &mut Meter {
        self.meter
    }
}

impl<H: Head, V: FnMut(&mut Types<H>, Ty, u32) -> Rewrite> Walk<'_, H, V> {
    #[inline]
    fn node(&mut self, ty: Ty, depth: u32) -> Result<Ty, Budget> {
        match (self.visit)(self.types, ty, depth) {
            Rewrite::Keep => Ok(ty),
            Rewrite::Replace(other) => Ok(other),
            Rewrite::Follow(other) => self.deeper(|walk| walk.follow(other, depth)),
            Rewrite::Descend => self.deeper(|walk| walk.descend(ty, depth)),
        }
    }

    fn follow(&mut self, ty: Ty, depth: u32) -> Result<Ty, Budget> {
        self.node(ty, depth)
    }

    fn descend(&mut self, ty: Ty, depth: u32) -> Result<Ty, Budget> {
        let first = self.state.first_results.get(ty.index());
        let known = match first {
            Some((first_depth, result)) if first_depth == depth => Some(result),
            Some(_) => self.state.other_results.get(&(ty, depth)).copied(),
            None => None,
        };
        if let Some(result) = known {
            return Ok(result);
        }
        let result = self.rebuild(ty, depth)?;
        if first.is_none() {
            self.state.first_results.set(ty.index(), (depth, result));
        } else {
            self.state.other_results.insert((ty, depth), result);
            self.meter.hold(self.state.other_results.len())?;
        }
        Ok(result)
    }

    #[inline]
    fn rebuild(&mut self, ty: Ty, depth: u32) -> Result<Ty, Budget> {
        let shape = self.types.shape(ty);
        let inner_depth = depth + self.types.split_binder(ty).0 as u32;
        let start = self.state.parts.len();
        for index in 0..self.types.parts(ty).len() {
            let part = self.node(self.types.parts(ty)[index], inner_depth)?;
            self.state.parts.push(part);
        }
        let parts = &self.state.parts[start..];
        let result = match shape {
            _ if parts == self.types.parts(ty) => ty,
            Shape::Con(head) => self.types.con(head, parts),
            _ => self.types.intern(shape, parts),
        };
        self.state.parts.truncate(start);
        self.meter.hold(self.types.node_count())?;
        Ok(result)
    }
}

impl<H: Head> Types<H> {
    /// Rewrites `root` from left to right. `visit` sees each node with the number of variables
    /// bound around it. The parts of a shared node are visited once for each such number.
    pub fn rewrite(
        &mut self,
        root: Ty,
        meter: &mut Meter,
        visit: impl FnMut(&mut Self, Ty, u32) -> Rewrite,
    ) -> Result<Ty, Budget> {
        let mut roots = [root];
        self.rewrite_all(&mut roots, meter, visit)?;
        Ok(roots[0])
    }

    /// [`rewrite`](Self::rewrite) for several types at once, so that what they share is walked
    /// once.
    pub fn rewrite_all(
        &mut self,
        roots: &mut [Ty],
        meter: &mut Meter,
        visit: impl FnMut(&mut Self, Ty, u32) -> Rewrite,
    ) -> Result<(), Budget> {
        let mut state = std::mem::take(&mut self.rewriting);
        state.first_results.clear();
        state.parts.clear();
        let mut walk = Walk { types: self, meter, state: &mut state, visit };
        let result = roots.iter_mut().try_for_each(|root| walk.node(*root, 0).map(|ty| *root = ty));
        if !state.other_results.is_empty() {
            state.other_results = FxHashMap::default();
        }
        self.rewriting = state;
        result
    }

    /// Puts `arguments` for the innermost loose variables of `body`: the last argument for index
    /// 0. The arguments must have no loose variables of their own.
    pub fn open(&mut self, body: Ty, arguments: &[Ty], meter: &mut Meter) -> Result<Ty, Budget> {
        if arguments.is_empty() || self.summary(body).loose == 0 {
            return Ok(body);
        }
        let count = arguments.len() as u32;
        self.rewrite(body, meter, |types, ty, depth| match types.shape(ty) {
            _ if types.summary(ty).loose <= depth => Rewrite::Keep,
            Shape::Bound(index) if index - depth < count => {
                Rewrite::Replace(arguments[(count - 1 - (index - depth)) as usize])
            }
            Shape::Bound(index) => Rewrite::Replace(types.bound(index - count)),
            _ => Rewrite::Descend,
        })
    }

    /// The body of the binder at the top of `ty`, with one of `arguments` for each variable.
    pub fn instantiate(
        &mut self,
        ty: Ty,
        arguments: &[Ty],
        meter: &mut Meter,
    ) -> Result<Ty, Budget> {
        self.open(self.split_binder(ty).1, arguments, meter)
    }

    /// The reverse of [`open`](Self::open): turns these free variables of `ty` into loose ones.
    pub fn close(&mut self, ty: Ty, variables: &[u32], meter: &mut Meter) -> Result<Ty, Budget> {
        let mut indices: Vec<(u32, u32)> = variables.iter().rev().copied().zip(0..).collect();
        indices.sort_unstable();
        let Some(&(lowest, _)) = indices.first() else { return Ok(ty) };
        self.rewrite(ty, meter, |types, ty, depth| match types.shape(ty) {
            _ if types.summary(ty).free <= lowest => Rewrite::Keep,
            Shape::Free(variable) => match indices.binary_search_by_key(&variable, |entry| entry.0)
            {
                Ok(at) => Rewrite::Replace(types.bound(depth + indices[at].1)),
                Err(_) => Rewrite::Keep,
            },
            _ => Rewrite::Descend,
        })
    }

    /// Binds these free variables of `body`, in this order.
    pub fn quantify(
        &mut self,
        head: H,
        variables: &[u32],
        body: Ty,
        meter: &mut Meter,
    ) -> Result<Ty, Budget> {
        let body = self.close(body, variables, meter)?;
        Ok(self.bind(head, variables.len(), body))
    }

    /// Binds the free variables of `body` that are numbered `lowest` or more, in order of first
    /// occurrence.
    pub fn quantify_from(
        &mut self,
        head: H,
        lowest: u32,
        body: Ty,
        meter: &mut Meter,
    ) -> Result<Ty, Budget> {
        let variables = self.free_variables(body, lowest, meter)?;
        self.quantify(head, &variables, body, meter)
    }

    /// The free variables of `ty` that are numbered `lowest` or more, in order of first
    /// occurrence.
    pub fn free_variables(
        &mut self,
        ty: Ty,
        lowest: u32,
        meter: &mut Meter,
    ) -> Result<Vec<u32>, Budget> {
        self.leaves(ty, meter, |types, ty| types.summary(ty).free > lowest)
    }

    /// The unknowns of `ty`, in order of first occurrence.
    pub fn unknowns(&mut self, ty: Ty, meter: &mut Meter) -> Result<Vec<u32>, Budget> {
        self.leaves(ty, meter, |types, ty| types.summary(ty).unknown > 0)
    }

    fn leaves(
        &mut self,
        root: Ty,
        meter: &mut Meter,
        holds_any: impl Fn(&Self, Ty) -> bool,
    ) -> Result<Vec<u32>, Budget> {
        let mut found = Vec::new();
        if !holds_any(self, root) {
            return Ok(found);
        }
        let mut seen = rustc_hash::FxHashSet::default();
        self.rewrite(root, meter, |types, ty, _| match types.shape(ty) {
            _ if !holds_any(types, ty) => Rewrite::Keep,
            Shape::Free(variable) | Shape::Unknown(variable) => {
                if seen.insert(variable) {
                    found.push(variable);
                }
                Rewrite::Keep
            }
            _ => Rewrite::Descend,
        })?;
        Ok(found)
    }

    /// Replaces the unknowns of `ty` for which `solution` has a type.
    pub fn substitute_unknowns(
        &mut self,
        ty: Ty,
        meter: &mut Meter,
        mut solution: impl FnMut(&mut Self, u32) -> Option<Ty>,
    ) -> Result<Ty, Budget> {
        self.rewrite(ty, meter, |types, ty, _| match types.shape(ty) {
            _ if types.summary(ty).unknown == 0 => Rewrite::Keep,
            Shape::Unknown(unknown) => {
                solution(types, unknown).map_or(Rewrite::Keep, Rewrite::Replace)
            }
            _ => Rewrite::Descend,
        })
    }
}
