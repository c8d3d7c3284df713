//! `r => A <: B => s`: `s` copies of `A` give `r` copies of `B`. The first rule that applies is taken.

use calculi_kernel::derivation::Traced;
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::unify::Existential;
use calculi_kernel::{Metered, Span};

use crate::Quantity::{self, One, Zero};
use crate::core::Cast;
use crate::core::record::Coercion;
use crate::error::{Failure, Judged, Obstacle, Stop, TypeError};
use crate::judge::Judge;
use crate::kinds::Variables;
use crate::types::Head;

/// The answer `s`, and the cast from `![s] A` to `![r] B`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Copies {
    pub(crate) count: Quantity,
    pub(crate) cast: Coercion,
}

impl Copies {
    pub(crate) const ONE: Self = Self { count: One, cast: None };
}

pub(crate) type Answer = Result<Copies, Stop>;

/// A judgment that takes fewer steps than this is not worth remembering the parts of.
const STEPS_BEFORE_REMEMBERING: usize = 32;

impl Judge<'_, '_> {
    /// Runs a judgment about `sub` and `sup`, with any failure as an error at `at`.
    #[inline]
    pub(crate) fn relate<T>(
        &mut self,
        sub: Ty,
        sup: Ty,
        at: Span,
        judgment: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Judged<T> {
        self.subtyping_steps = 0;
        judgment(self).map_err(|stop| match stop {
            Stop::Limit(budget) => Failure::from(budget).or_at(at),
            Stop::Clash(clash) => {
                let (parts, obstacle) = *clash;
                self.problem(at, [sub, sup, parts.0, parts.1], |[sub, sup, left, right]| {
                    TypeError::NotSubtype { sub, sup, parts: (left, right), obstacle }
                })
            }
        })
    }

    /// `fits(A, B)`: one `A` gives a `B`.
    pub(crate) fn fits(&mut self, sub: Ty, sup: Ty) -> Result<Coercion, Stop> {
        let Copies { count, cast } = self.subtype(One, sub, sup)?;
        let copied =
            self.need(count, sub)?.ok_or_else(|| Stop::clash(sub, sup, Obstacle::Copies(count)))?;
        Ok(self.then(copied, cast))
    }

    pub(crate) fn subtype(&mut self, wanted: Quantity, sub: Ty, sup: Ty) -> Answer {
        let (sub, sup) = (self.top(sub)?, self.top(sup)?);
        self.state.subtypings += 1;
        self.subtyping_steps += 1;
        self.open_step(None, |this| {
            format!("{}{wanted} ⇒ {} <: {}", this.show_mode(), this.show(sub), this.show(sup))
        });
        let answer = if sub == sup && wanted == One {
            // The rules would give `1` here, after walking the whole type.
            self.rule("Refl");
            Copies::ONE
        } else if self.subtyping_steps < STEPS_BEFORE_REMEMBERING || self.job.trace.is_on() {
            self.deeper(|this| this.subtype_rule(wanted, sub, sup))?
        } else {
            self.deeper(|this| this.remembered_subtype(wanted, sub, sup))?
        };
        self.close_step(|_| format!(" ⇒ {}", answer.count));
        Ok(answer)
    }

    /// Shared types and S10 ask the same question many times. An answer holds until an unknown is
    /// solved, or for good if the types have none.
    fn remembered_subtype(&mut self, wanted: Quantity, sub: Ty, sup: Ty) -> Answer {
        let (question, solved) = ((wanted, sub, sup, self.mode), self.state.context.solved());
        let ground = self.env.types.summary(sub).unknown | self.env.types.summary(sup).unknown == 0;
        match self.state.shown.get(&question) {
            Some(&(then, answer)) if ground || then == solved => return Ok(answer),
            _ => {}
        }
        let answer = self.subtype_rule(wanted, sub, sup)?;
        self.state.shown.insert(question, (solved, answer));
        self.meter.hold(self.state.shown.len())?;
        Ok(answer)
    }

    fn subtype_rule(&mut self, wanted: Quantity, sub: Ty, sup: Ty) -> Answer {
        if let Some(unknown) = self.unknown_unlike(sub, sup) {
            self.rule("S1");
            return self.sub_instantiate(wanted, unknown, sup);
        }
        if let Some((grade, contents)) = self.env.as_box(sup) {
            self.rule("S2");
            return self.subtype(wanted * grade, sub, contents);
        }
        if wanted == Zero && self.counts() {
            return self.erased(sub, sup);
        }
        if let Some(unknown) = self.unknown_unlike(sup, sub) {
            self.rule("S4");
            return self.super_instantiate(wanted, sub, unknown);
        }
        match (self.env.types.shape(sub), self.env.types.shape(sup)) {
            (Shape::Con(Head::Boxed(_)), _) => self.unbox("S5", wanted, sub, sup),
            (
                Shape::Bind(Head::Forall { explicit, .. }, _),
                Shape::Bind(Head::Forall { explicit: other, .. }, _),
            ) if explicit == other => self.quantifiers(wanted, sub, sup),
            (Shape::Bind(Head::Forall { explicit: false, .. }, _), _) => {
                self.instance("S7", wanted, sub, sup)
            }
            (Shape::Con(head), Shape::Con(other)) if head == other => match head {
                Head::Pair | Head::Sum => self.parts(wanted, head, sub, sup),
                Head::Arrow => self.functions(wanted, sub, sup),
                _ => self.constructors(wanted, sub, sup),
            },
            _ if sub == sup => {
                self.rule("S11");
                Ok(self.copies(wanted, sub)?)
            }
            _ => {
                self.rule("S12");
                Err(Stop::clash(sub, sup, Obstacle::Differ))
            }
        }
    }

    /// The unknown that `ty` is, unless `other` is the same one or a box of it.
    #[inline]
    fn unknown_unlike(&self, ty: Ty, other: Ty) -> Option<Existential> {
        self.as_unknown(ty)
            .filter(|_| self.env.as_box(other).map_or(other, |(_, contents)| contents) != ty)
    }

    /// ```text
    /// 1 => A <: B in mode nc     0 => A => s
    /// ────────────────────────────────────── S3
    /// 0 => A <: B => s
    /// ```
    fn erased(&mut self, sub: Ty, sup: Ty) -> Answer {
        self.rule("S3");
        self.not_counting(|this| this.subtype(One, sub, sup))?;
        let Copies { count, cast } = self.copies(Zero, sub)?;
        let erase = self.cast(|| Cast::Erase(sub, sup));
        Ok(Copies { count, cast: self.then(cast, erase) })
    }

    /// ```text
    /// r/t => A <: B => s
    /// ───────────────────── S5, R2
    /// r => ![t] A <: B => s
    /// ```
    pub(crate) fn unbox(
        &mut self,
        rule: &'static str,
        wanted: Quantity,
        sub: Ty,
        sup: Ty,
    ) -> Answer {
        self.rule(rule);
        let (grade, contents) = self.env.as_box(sub).unwrap_or((One, sub));
        let each =
            self.divide(wanted, grade).ok_or_else(|| Stop::clash(sub, sup, Obstacle::Erased))?;
        let Copies { count, cast } = self.subtype(each, contents, sup)?;
        let (boxed, weakened) = (self.under(grade, cast), self.weaken(grade * each, wanted, sup));
        Ok(Copies { count, cast: self.then(boxed, weakened) })
    }

    /// ```text
    /// l <= k     c : Type[l] is new     r => A[a := c] <: B[b := c] => s
    /// ─────────────────────────────────────────────────────────────────── S6
    /// r => forall (a : Type[k]). A <: forall (b : Type[l]). B => s
    /// ```
    fn quantifiers(&mut self, wanted: Quantity, sub: Ty, sup: Ty) -> Answer {
        self.rule("S6");
        let ((required, explicit), (kind, _)) = self
            .env
            .as_forall(sub)
            .zip(self.env.as_forall(sup))
            .unwrap_or(((One, false), (One, false)));
        if !kind.covers(required) {
            return Err(Stop::clash(sub, sup, Obstacle::Kinds));
        }
        let first_frozen = self.state.context.first_frozen;
        let (variable, number) = self.add_rigid(kind, !explicit, None);
        let left = self.env.types.instantiate(sub, &[variable], self.meter)?;
        let right = self.env.types.instantiate(sup, &[variable], self.meter)?;
        let Copies { count, cast } = self.subtype(wanted, left, right)?;
        self.state.context.first_frozen = first_frozen;

        let instance = self.cast(|| Cast::Instantiate(sub, vec![variable]));
        let instance = self.under(count, instance);
        let general = self
            .then(instance, cast)
            .and_then(|body| self.cast(|| Cast::Generalise(number, kind, body)));
        let pull = self.cast(|| Cast::Pull(wanted, sup));
        Ok(Copies { count, cast: self.then(general, pull) })
    }

    /// ```text
    /// r => A[a := ![k] ^a] <: B => s
    /// ──────────────────────────────────────── S7, R4
    /// r => forall (a : Type[k]). A <: B => s
    /// ```
    pub(crate) fn instance(
        &mut self,
        rule: &'static str,
        wanted: Quantity,
        sub: Ty,
        sup: Ty,
    ) -> Answer {
        self.rule(rule);
        let (instance, instantiate) = self.instantiate(sub)?;
        let Copies { count, cast } = self.subtype(wanted, instance, sup)?;
        let instantiate = self.under(count, instantiate);
        Ok(Copies { count, cast: self.then(instantiate, cast) })
    }

    /// ```text
    /// r => A1 <: B1 => s1     r => A2 <: B2 => s2
    /// ───────────────────────────────────────────────── S8
    /// r => A1 op A2 <: B1 op B2 => 1 meet s1 meet s2
    /// ```
    ///
    /// The `1` is there because taking a pair or sum apart counts as a use.
    fn parts(&mut self, wanted: Quantity, operator: Head, sub: Ty, sup: Ty) -> Answer {
        self.rule("S8");
        let (from, to) = (self.two_parts(sub), self.two_parts(sup));
        let answers =
            [self.subtype(wanted, from[0], to[0])?, self.subtype(wanted, from[1], to[1])?];
        let Copies { count, cast } = self.by_parts(operator, from, answers);
        let pull = self.cast(|| Cast::Pull(wanted, sup));
        Ok(Copies { count, cast: self.then(cast, pull) })
    }

    /// ```text
    /// fits(B1, A1)     fits(A2, B2)     r => A1 -> A2 => s
    /// ──────────────────────────────────────────────────── S9
    /// r => A1 -> A2 <: B1 -> B2 => s
    /// ```
    fn functions(&mut self, wanted: Quantity, sub: Ty, sup: Ty) -> Answer {
        self.rule("S9");
        let (from, to) = (self.two_parts(sub), self.two_parts(sup));
        let casts = [(self.fits(to[0], from[0])?, from[0]), (self.fits(from[1], to[1])?, from[1])];
        let converted = self.componentwise(Head::Arrow, casts);
        self.copy_and_convert(wanted, sub, converted)
    }

    /// ```text
    /// fits(Ai, Bi)     fits(Bi, Ai)     r => C A1..An => s
    /// ──────────────────────────────────────────────────── S10
    /// r => C A1..An <: C B1..Bn => s
    /// ```
    fn constructors(&mut self, wanted: Quantity, sub: Ty, sup: Ty) -> Answer {
        self.rule("S10");
        let mut arguments = Vec::new();
        for index in 0..self.env.types.parts(sub).len() {
            let (from, to) = (self.env.types.parts(sub)[index], self.env.types.parts(sup)[index]);
            let (forth, back) = (self.fits(from, to)?, self.fits(to, from)?);
            arguments.extend(self.or_identity(forth, from).zip(self.or_identity(back, from)));
        }
        let converted = match self.env.types.head(sub) {
            Some(Head::Named(name)) if sub != sup => {
                self.cast(|| Cast::Constructor(name, arguments))
            }
            _ => None,
        };
        self.copy_and_convert(wanted, sub, converted)
    }

    fn copy_and_convert(&mut self, wanted: Quantity, sub: Ty, convert: Coercion) -> Answer {
        let Copies { count, cast } = self.copies(wanted, sub)?;
        let convert = self.under(wanted, convert);
        Ok(Copies { count, cast: self.then(cast, convert) })
    }

    fn two_parts(&self, ty: Ty) -> [Ty; 2] {
        [0, 1].map(|index| self.env.types.parts(ty)[index])
    }
}
