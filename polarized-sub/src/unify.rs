//! `unify(A, B)`. Only `A` has unification variables, so it is matching.

use calculi_kernel::Metered;
use calculi_kernel::derivation::Traced;
use calculi_kernel::types::{Shape, Ty};
use rustc_hash::FxHashSet;

use crate::constraints::Entry;
use crate::error::{Obstacle, Related, Stop};
use crate::judge::Judge;

/// A pattern with fewer nodes than this is cheaper to walk again than to remember.
const WORTH_REMEMBERING: u32 = 32;

impl Judge<'_, '_> {
    /// Merges the entries that make `pattern` equal to `ground` into the constraint set.
    pub(crate) fn unify(&mut self, pattern: Ty, ground: Ty) -> Related {
        self.unify_shared(pattern, ground, &mut FxHashSet::default())
    }

    fn unify_shared(&mut self, pattern: Ty, ground: Ty, done: &mut FxHashSet<(Ty, Ty)>) -> Related {
        if self.env.types.summary(pattern).size >= WORTH_REMEMBERING
            && !done.insert((pattern, ground))
        {
            return Ok(());
        }
        self.state.unifications += 1;
        self.open_step(None, |this| format!("unify({})", this.show_related(pattern, ", ", ground)));
        match self.env.types.shape(pattern) {
            _ if pattern == ground => self.rule("UnifyGround"),
            Shape::Unknown(unknown) => self.unify_variable(unknown, pattern, ground)?,
            _ => self.deeper(|this| this.unify_parts(pattern, ground, done))?,
        }
        self.close_step(|this| this.show_constraints(pattern));
        Ok(())
    }

    /// ```text
    /// unify(^x, B) = {^x = B}     if every free variable of B is in scope(^x)
    /// ```
    ///
    /// Binders are not opened on the way down, so their variables are loose, and in no scope.
    fn unify_variable(&mut self, unknown: u32, pattern: Ty, ground: Ty) -> Related {
        self.rule("UnifyVar");
        let summary = self.env.types.summary(ground);
        if summary.loose > 0 || summary.free > self.state.unknowns[unknown as usize].scope {
            return Err(Stop::clash(pattern, ground, Obstacle::OutOfScope));
        }
        self.constrain(unknown, Entry::Equal(ground))
    }

    /// ```text
    /// unify(H A1..Ak, H B1..Bk) = unify(A1, B1) & .. & unify(Ak, Bk)
    /// ```
    ///
    /// `H` is a shift, `->`, `*`, a constructor, or a quantifier with its number of variables.
    fn unify_parts(&mut self, pattern: Ty, ground: Ty, done: &mut FxHashSet<(Ty, Ty)>) -> Related {
        let types = &self.env.types;
        let Some(head) =
            types.head(pattern).filter(|_| types.shape(pattern) == types.shape(ground))
        else {
            return Err(Stop::clash(pattern, ground, Obstacle::Differ));
        };
        self.rule("UnifyParts");
        for index in 0..self.env.types.parts(pattern).len() {
            let parts = (self.env.types.parts(pattern)[index], self.env.types.parts(ground)[index]);
            self.unify_shared(parts.0, parts.1, done).map_err(|stop| {
                stop.inside(head, index, parts, (pattern, ground), &self.env.types)
            })?;
        }
        Ok(())
    }
}
