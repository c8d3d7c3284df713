//! `lub(P, Q)` and `upgrade(P, D)`.

use calculi_kernel::derivation::Traced;
use calculi_kernel::types::{Rewrite, Shape, Ty};

use crate::error::{Obstacle, Stop};
use crate::judge::Judge;
use crate::normal::open_fresh;
use crate::types::{Head, Polarity};

impl Judge<'_, '_> {
    /// ```text
    /// lub(exists ns. P, exists ms. Q) = exists hs. R     R is au(P, Q), with a variable for each hole
    /// ```
    ///
    /// The two sides are opened with different variables, even where they share a node.
    pub(crate) fn lub(&mut self, left: Ty, right: Ty) -> Result<Ty, Stop> {
        self.open_step(None, |this| format!("lub({})", this.show_related(left, ", ", right)));
        self.rule("Lub");
        let bound = if left == right { left } else { self.join(left, right)? };
        self.close_step(|this| this.show_after(" = ", bound));
        Ok(bound)
    }

    fn join(&mut self, left: Ty, right: Ty) -> Result<Ty, Stop> {
        let types = &self.env.types;
        let first = types.summary(left).free.max(types.summary(right).free).max(self.scope_size());
        let (left, next) = open_fresh(left, first, &mut self.env.types, self.meter)?;
        let (right, _) = open_fresh(right, next, &mut self.env.types, self.meter)?;
        let general =
            self.antiunify(left, right, Polarity::Positive).map_err(|stop| match stop {
                // Parts that differ may well have a common supertype, and be invariant where they stand.
                Stop::Clash(clash) if clash.parts == (left, right) => {
                    Stop::clash(left, right, Obstacle::NoCommonSupertype)
                }
                stop => stop,
            })?;
        let count = general.holes.len() as u32;
        let body =
            self.env.types.rewrite(general.pattern, self.meter, |types, ty, depth| match types
                .shape(ty)
            {
                _ if types.summary(ty).unknown == 0 => Rewrite::Keep,
                Shape::Unknown(hole) => Rewrite::Replace(types.bound(depth + count - 1 - hole)),
                _ => Rewrite::Descend,
            })?;
        Ok(self.env.types.bind(Head::Exists, count as usize, body))
    }

    /// ```text
    /// upgrade(P, D) = lub([bs/as]P, [cs/as]P)     as are the free variables of P outside D
    /// ```
    ///
    /// `D` is the first `scope` variables of `G`. The `as` themselves serve as the `bs`.
    #[inline]
    pub(crate) fn upgrade(&mut self, ty: Ty, scope: u32) -> Result<Ty, Stop> {
        let end = self.env.types.summary(ty).free;
        if end <= scope { Ok(ty) } else { self.hide_from(ty, scope, end) }
    }

    fn hide_from(&mut self, ty: Ty, scope: u32, end: u32) -> Result<Ty, Stop> {
        self.open_step(None, |this| format!("upgrade({})", this.show([ty])[0]));
        self.rule("Upgrade");
        let offset = end.max(self.scope_size()) - scope;
        let copy =
            self.env.types.rewrite(ty, self.meter, |types, ty, _| match types.shape(ty) {
                _ if types.summary(ty).free <= scope => Rewrite::Keep,
                Shape::Free(position) => Rewrite::Replace(types.free(position + offset)),
                _ => Rewrite::Descend,
            })?;
        let upgraded = self.lub(ty, copy).map_err(|stop| match stop {
            Stop::Clash(clash) => Stop::clash(ty, clash.parts.0, Obstacle::CannotHide),
            limit => limit,
        })?;
        self.close_step(|this| this.show_after(" = ", upgraded));
        Ok(upgraded)
    }
}
