//! `r => A => s`: `s` copies of `A` give `r` uses of it. It never solves an unknown.

use calculi_kernel::Budget;
use calculi_kernel::derivation::Traced;
use calculi_kernel::types::Ty;

use crate::Quantity::{self, One, Zero};
use crate::core::record::Coercion;
use crate::core::{Cast, Term};
use crate::evidence::{Holder, Scaling};
use crate::judge::Judge;
use crate::resolve::NodeId;
use crate::subtype::Copies;
use crate::typing::Typed;

impl Judge<'_, '_> {
    pub(crate) fn kind(&mut self, ty: Ty) -> Result<Quantity, Budget> {
        self.env.kind(ty, &mut self.state.context, self.meter)
    }

    /// `wanted / each`. It is `None` for a division by `0` that counts.
    #[inline]
    pub(crate) fn divide(&self, wanted: Quantity, each: Quantity) -> Option<Quantity> {
        if self.counts() { wanted.divide(each) } else { Some(One) }
    }

    /// ```text
    /// s = r / kind(A)
    /// ─────────────── Kind
    /// r => A => s
    /// ```
    #[inline]
    pub(crate) fn copies(&mut self, wanted: Quantity, ty: Ty) -> Result<Copies, Budget> {
        // One use takes one copy at any kind.
        if wanted == One || !self.counts() {
            Ok(Copies::ONE)
        } else {
            self.copies_by_kind(wanted, ty)
        }
    }

    pub(crate) fn copies_by_kind(&mut self, wanted: Quantity, ty: Ty) -> Result<Copies, Budget> {
        let kind = self.kind(ty)?;
        let count = self.divide(wanted, kind).unwrap_or(wanted);
        self.axiom("Kind", |this| format!("{wanted} ⇒ {} ⇒ {count}", this.show(ty)));
        if count == wanted {
            return Ok(Copies { count, cast: None });
        }
        let share = self.cast(|| Cast::Share(kind, ty));
        let (shared, weakened) = (self.under(count, share), self.weaken(count * kind, wanted, ty));
        Ok(Copies { count, cast: self.then(shared, weakened) })
    }

    /// `need(r, A)`: one `A` gives `r` uses. If so, the cast from `A` to `![r] A`.
    #[inline]
    pub(crate) fn need(&mut self, wanted: Quantity, ty: Ty) -> Result<Option<Coercion>, Budget> {
        self.copies(wanted, ty).map(|copies| (copies.count == One).then_some(copies.cast))
    }

    /// `spend(r, A, U, v)`: the usage for `r` uses of `term`, which becomes a `![r] A`. It is `None`
    /// if they cannot be had.
    ///
    /// Only a value may have its usage scaled, because any other term runs exactly once.
    #[inline]
    pub(crate) fn spend(
        &mut self,
        wanted: Quantity,
        term: Typed,
        value: Option<Scaling>,
    ) -> Result<Option<Typed>, Budget> {
        let Typed { ty, usage, core } = term;
        let Some(scaling) = value else {
            return Ok(self.need(wanted, ty)?.map(|cast| Typed {
                ty,
                usage,
                core: self.apply_cast(cast, core),
            }));
        };
        let Copies { count, cast } = if wanted == Zero {
            Copies { count: Zero, cast: None }
        } else {
            self.copies(wanted, ty)?
        };
        let boxed = self.scale(count, Typed { ty, usage, core }, scaling);
        Ok(Some(Typed { core: self.apply_cast(cast, boxed.core), ..boxed }))
    }

    /// `box[factor]` around a value.
    #[inline]
    pub(crate) fn scale(&mut self, factor: Quantity, value: Typed, scaling: Scaling) -> Typed {
        let Typed { ty, usage, core } = value;
        if factor == One {
            return Typed { ty, usage, core };
        }
        if usage.len() > 0 {
            self.state.scalings.push(Scaling { factor, ..scaling });
        }
        let core =
            self.emit(|| if factor == Zero { Term::Dummy(ty) } else { Term::Box(factor, core) });
        Typed { ty, usage: usage.times(factor), core }
    }

    /// What [`spend`](Self::spend) needs to know of `node`, if it is a value. `holder` is what
    /// is bound to it.
    #[inline]
    pub(crate) fn as_value(&self, node: NodeId, holder: Holder) -> Option<Scaling> {
        self.resolved.nodes[node].is_value.then_some(Scaling { value: node, factor: One, holder })
    }
}
