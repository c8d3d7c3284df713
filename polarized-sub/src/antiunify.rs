//! `au(A, B)`: the most specific pattern that has both types as instances. Holes stand only at
//! negative positions.

use calculi_kernel::derivation::Traced;
use calculi_kernel::types::{Rewrite, Shape, Ty};
use calculi_kernel::{Budget, Metered};
use rustc_hash::FxHashMap;

use crate::error::{Obstacle, Stop};
use crate::judge::Judge;
use crate::types::Polarity;

/// The result of anti-unification.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Generalisation {
    /// The pattern. Its hole number `i`, from 0, is [`TypeView::Hole`](crate::TypeView::Hole)`(i)`.
    pub pattern: Ty,
    /// The two types that each hole stands for, in order of first occurrence.
    pub holes: Vec<(Ty, Ty)>,
}

#[derive(Default)]
struct Search {
    /// Equal pairs share one result, and so one hole.
    results: FxHashMap<(Ty, Ty), Option<Ty>>,
    /// Every hole made, with those under a step that failed later.
    holes: Vec<(Ty, Ty)>,
    /// The positive parts at which the last failure began.
    difference: Option<(Ty, Ty)>,
}

impl Judge<'_, '_> {
    /// Both types are ground.
    pub(crate) fn antiunify(
        &mut self,
        left: Ty,
        right: Ty,
        polarity: Polarity,
    ) -> Result<Generalisation, Stop> {
        let mut search = Search::default();
        let Some(pattern) = self.generalise(left, right, polarity, &mut search)? else {
            let (left, right) = search.difference.unwrap_or((left, right));
            return Err(Stop::clash(left, right, Obstacle::Differ));
        };
        // Holes are read off the final pattern, which leaves out the abandoned ones.
        let mut numbers = vec![None; search.holes.len()];
        let mut holes = Vec::new();
        let pattern =
            self.env.types.rewrite(pattern, self.meter, |types, ty, _| match types.shape(ty) {
                _ if types.summary(ty).unknown == 0 => Rewrite::Keep,
                Shape::Unknown(made) => {
                    Rewrite::Replace(*numbers[made as usize].get_or_insert_with(|| {
                        holes.push(search.holes[made as usize]);
                        types.unknown(holes.len() as u32 - 1)
                    }))
                }
                _ => Rewrite::Descend,
            })?;
        Ok(Generalisation { pattern, holes })
    }

    fn generalise(
        &mut self,
        left: Ty,
        right: Ty,
        polarity: Polarity,
        search: &mut Search,
    ) -> Result<Option<Ty>, Budget> {
        if left == right {
            self.axiom("AuSame", |this| format!("au({0}, {0}) = {0}", this.show([left])[0]));
            return Ok(Some(left));
        }
        if let Some(&known) = search.results.get(&(left, right)) {
            return Ok(known);
        }
        self.open_step(None, |this| format!("au({})", this.show_related(left, ", ", right)));
        let mut pattern = self.deeper(|this| this.same_heads(left, right, search))?;
        if pattern.is_none() {
            pattern = self.hole(left, right, polarity, search);
        }
        self.close_step(|this| match pattern {
            Some(pattern) => this.show_after(" = ", pattern).replace('^', "?"),
            None => " has no result".to_owned(),
        });
        search.results.insert((left, right), pattern);
        self.meter.hold(search.results.len())?;
        Ok(pattern)
    }

    /// ```text
    /// au(H A1..Ak, H B1..Bk) = H au(A1, B1)..au(Ak, Bk)
    /// ```
    fn same_heads(
        &mut self,
        left: Ty,
        right: Ty,
        search: &mut Search,
    ) -> Result<Option<Ty>, Budget> {
        self.rule("AuParts");
        let shape = self.env.types.shape(left);
        let Some(head) = self.env.types.head(left).filter(|_| shape == self.env.types.shape(right))
        else {
            search.difference = None;
            return Ok(None);
        };
        let mut parts = Vec::with_capacity(self.env.types.parts(left).len());
        for index in 0..self.env.types.parts(left).len() {
            let (left, right) =
                (self.env.types.parts(left)[index], self.env.types.parts(right)[index]);
            match self.generalise(left, right, head.part_polarity(index), search)? {
                Some(part) => parts.push(part),
                None => return Ok(None),
            }
        }
        Ok(Some(self.env.types.intern(shape, &parts)))
    }

    /// ```text
    /// au(N, M) = ?(N, M)     if neither mentions a variable whose binder au has passed
    /// ```
    ///
    /// Binders are not opened on the way down, so those variables are the loose ones.
    fn hole(&mut self, left: Ty, right: Ty, polarity: Polarity, search: &mut Search) -> Option<Ty> {
        let types = &mut self.env.types;
        if types.summary(left).loose | types.summary(right).loose != 0 {
            return None;
        }
        if polarity == Polarity::Positive {
            search.difference.get_or_insert((left, right));
            return None;
        }
        search.holes.push((left, right));
        let hole = types.unknown(search.holes.len() as u32 - 1);
        self.rule("AuHole");
        Some(hole)
    }
}
