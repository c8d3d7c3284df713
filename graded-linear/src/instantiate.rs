//! Subtyping with an unknown on one side.

use calculi_kernel::derivation::Traced;
use calculi_kernel::types::Ty;
use calculi_kernel::unify::Existential;

use crate::Quantity::{self, One, Zero};
use crate::error::{Obstacle, Stop};
use crate::judge::Judge;
use crate::subtype::{Answer, Copies};
use crate::types::Head;

impl Judge<'_, '_> {
    /// `r => ^a <: B => s`
    ///
    /// ```text
    /// L1  ^a occurs in B     occurs
    /// L2  B is a monotype    r => B => t; solve ^a = ![t] B; 1
    /// L3  ![t] B'            r.t => ^a <: B'
    /// L4  B1 * B2, B1 + B2   split ^a likewise; r => ^a <: B
    /// L5  B1 -> B2           as L4, but the solution is ![t] (^b -> ^c), where r => B => t
    /// L6  otherwise          mismatch
    /// ```
    pub(crate) fn sub_instantiate(
        &mut self,
        wanted: Quantity,
        unknown: Existential,
        sup: Ty,
    ) -> Answer {
        let sub = self.env.types.unknown(unknown.0);
        self.open_step(None, |this| {
            format!("{}{wanted} ⇒ {} :<= {}", this.show_mode(), this.show(sub), this.show(sup))
        });
        let answer = match self.env.types.head(sup) {
            _ if !self.env.types.summary(sup).quantified => {
                self.rule("L2");
                let Copies { count, cast } = self.copies(wanted, sup)?;
                let solution = self.env.boxed(count, sup);
                self.solve_or_occurs("L1", unknown, solution)?;
                Copies { count: One, cast }
            }
            _ if self.occurs(unknown, sup)? => return self.stuck("L1", sub, sup, Obstacle::Occurs),
            Some(Head::Boxed(grade)) => {
                self.rule("L3");
                self.subtype(wanted * grade, sub, self.env.types.parts(sup)[0])?
            }
            Some(operator @ (Head::Pair | Head::Sum)) => {
                self.rule("L4");
                self.split(unknown, operator, One)?;
                self.subtype(wanted, sub, sup)?
            }
            Some(Head::Arrow) => {
                self.rule("L5");
                let grade = self.copies(wanted, sup)?.count;
                self.split(unknown, Head::Arrow, grade)?;
                self.subtype(wanted, sub, sup)?
            }
            _ => return self.stuck("L6", sub, sup, Obstacle::Polymorphic),
        };
        self.close_step(|this| format!(" ⇒ {}, solved as {}", answer.count, this.show(sub)));
        Ok(answer)
    }

    /// `r => A <: ^b => s`
    ///
    /// ```text
    /// R1  ^b occurs in A     occurs
    /// R2  ![t] A'            as S5; but go on to R3 if the mode is c and A is a monotype and (r = 1 or t = 0)
    /// R3  A is a monotype    solve ^b = A; r => A
    /// R4  forall a. A'       implicit: as S7
    /// R5  *, + or ->         split ^b likewise; r => A <: ^b
    /// R6  otherwise          mismatch
    /// ```
    ///
    /// R2 keeps a box when one copy is wanted, so `id x` has the type of `x`.
    pub(crate) fn super_instantiate(
        &mut self,
        wanted: Quantity,
        sub: Ty,
        unknown: Existential,
    ) -> Answer {
        let sup = self.env.types.unknown(unknown.0);
        self.open_step(None, |this| {
            format!("{}{wanted} ⇒ {} <=: {}", this.show_mode(), this.show(sub), this.show(sup))
        });
        let is_monotype = !self.env.types.summary(sub).quantified;
        let opens =
            |grade: Quantity| !(self.counts() && is_monotype && (wanted == One || grade == Zero));
        let opens_box = self.env.as_box(sub).is_some_and(|(grade, _)| opens(grade));
        let answer = match self.env.types.head(sub) {
            _ if is_monotype && !opens_box => {
                self.rule("R3");
                self.solve_or_occurs("R1", unknown, sub)?;
                self.copies(wanted, sub)?
            }
            _ if self.occurs(unknown, sub)? => return self.stuck("R1", sup, sub, Obstacle::Occurs),
            _ if opens_box => self.unbox("R2", wanted, sub, sup)?,
            Some(Head::Forall { explicit: false, .. }) => self.instance("R4", wanted, sub, sup)?,
            Some(operator @ (Head::Pair | Head::Sum | Head::Arrow)) => {
                self.rule("R5");
                self.split(unknown, operator, One)?;
                self.subtype(wanted, sub, sup)?
            }
            _ => return self.stuck("R6", sup, sub, Obstacle::Polymorphic),
        };
        self.close_step(|this| format!(" ⇒ {}, solved as {}", answer.count, this.show(sup)));
        Ok(answer)
    }

    /// Solving walks the type anyway, so the occurs check of `occurs_rule` is left to it.
    #[inline]
    fn solve_or_occurs(
        &mut self,
        occurs_rule: &'static str,
        unknown: Existential,
        ty: Ty,
    ) -> Result<(), Stop> {
        self.solve(unknown, ty).inspect_err(|stop| {
            if matches!(stop, Stop::Clash(clash) if clash.1 == Obstacle::Occurs) {
                self.rule(occurs_rule);
            }
        })
    }

    fn stuck(&mut self, rule: &'static str, unknown: Ty, other: Ty, obstacle: Obstacle) -> Answer {
        self.rule(rule);
        Err(Stop::clash(unknown, other, obstacle))
    }
}
