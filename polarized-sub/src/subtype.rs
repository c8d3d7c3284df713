//! `G ⊢ N <= M ⇒ C` and `G ⊢ P >= Q ⇒ C`. Only the left type has unification variables.

use calculi_kernel::derivation::Traced;
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::{Budget, Metered, Span};

use crate::certificate::record::Pending;
use crate::constraints::Entry;
use crate::error::{Clash, Failure, Judged, Obstacle, Related, Stop, TypeError};
use crate::judge::Judge;
use crate::types::{Head, Polarity};

/// How many of the formers around a clash are tried as its cause.
const FORMERS_TRIED: usize = 16;

/// A negative type part of the way down its spine. Its binders are opened only when a part is
/// needed, since substituting into the rest at each `forall` would be quadratic.
struct Spine {
    rest: Ty,
    variables: Vec<Ty>,
}

impl Judge<'_, '_> {
    /// `sub <: sup`, as an error at `at` if it does not hold. The unification variables are in `sup`
    /// if the types are positive, and in `sub` if they are negative.
    #[inline]
    pub(crate) fn require_subtype(
        &mut self,
        sub: Ty,
        sup: Ty,
        polarity: Polarity,
        at: Span,
    ) -> Judged<()> {
        let related = match polarity {
            Polarity::Positive => self.supertype(sup, sub),
            Polarity::Negative => self.subtype(sub, sup),
        };
        related.map_err(|stop| {
            self.failure(stop, at, |parts, obstacle| TypeError::NotSubtype {
                sub,
                sup,
                parts,
                obstacle,
            })
        })
    }

    /// `N <= M`, down the spine in a loop.
    pub(crate) fn subtype(&mut self, left: Ty, right: Ty) -> Related {
        let outside = self.state.scope.marker();
        let (mut left, mut right) = (Spine::new(left), Spine::new(right));
        let mut open = Vec::new();
        loop {
            self.meter.spend(1)?;
            if self.job.trace.is_on() {
                let whole =
                    (self.spine_part(&left, left.rest)?, self.spine_part(&right, right.rest)?);
                self.open_step(None, |this| this.show_related(whole.0, " <= ", whole.1));
                open.push(whole.0);
            }
            let types = &self.env.types;
            if left.rest == right.rest && types.summary(left.rest).loose == 0 {
                self.reflexivity();
                break;
            } else if types.head(left.rest) == Some(Head::Forall)
                || types.head(right.rest) == Some(Head::Forall)
            {
                self.forall(&mut left, &mut right)?;
            } else if let Some(from) = types.as_binary(left.rest, Head::Arrow)
                && let Some(to) = types.as_binary(right.rest, Head::Arrow)
            {
                self.arrow((&mut left, from), (&mut right, to))?;
            } else {
                let whole =
                    (self.spine_part(&left, left.rest)?, self.spine_part(&right, right.rest)?);
                self.rigid("NRigid", whole.0, whole.1)?;
                break;
            }
        }
        open.into_iter().rev().for_each(|left| self.close_step(|this| this.show_constraints(left)));
        self.state.scope.cut(outside);
        Ok(())
    }

    /// `P >= Q`
    #[inline]
    pub(crate) fn supertype(&mut self, left: Ty, right: Ty) -> Related {
        self.open_step(None, |this| this.show_related(left, " >= ", right));
        let types = &self.env.types;
        match types.shape(left) {
            _ if left == right => self.reflexivity(),
            Shape::Unknown(unknown) => self.lower_bound(unknown, right)?,
            _ if types.head(left) == Some(Head::Exists)
                || types.head(right) == Some(Head::Exists) =>
            {
                self.deeper(|this| this.exists(left, right))?;
            }
            _ => self.rigid("PRigid", left, right)?,
        }
        self.close_step(|this| this.show_constraints(left));
        Ok(())
    }

    /// Equal normal forms are equivalent, so nothing need be opened.
    fn reflexivity(&mut self) {
        self.rule("Refl");
        self.log(|| Pending::Equivalent);
    }

    /// ```text
    /// G, bs ⊢ [^as/as]N <= M ⇒ C        the ^as have the scope G, bs
    /// ───────────────────────────────────────────────── Forall
    /// G ⊢ forall as. N <= forall bs. M ⇒ C without ^as
    /// ```
    fn forall(&mut self, left: &mut Spine, right: &mut Spine) -> Result<(), Budget> {
        self.rule("Forall");
        right.rest = self.add_variables(right.rest, Polarity::Positive, &mut right.variables)?;
        let (rest, unknowns) = self.add_unknowns(left.rest, &mut left.variables)?;
        left.rest = rest;
        self.log(|| Pending::Forall(unknowns));
        Ok(())
    }

    /// ```text
    /// G ⊢ P >= Q ⇒ C1     G ⊢ N <= M ⇒ C2
    /// ──────────────────────────────────── Arrow
    /// G ⊢ P -> N <= Q -> M ⇒ C1 & C2
    /// ```
    fn arrow(
        &mut self,
        (left, from): (&mut Spine, (Ty, Ty)),
        (right, to): (&mut Spine, (Ty, Ty)),
    ) -> Related {
        self.rule("Arrow");
        self.log(|| Pending::Arrow);
        (left.rest, right.rest) = (from.1, to.1);
        let parameters = (self.spine_part(left, from.0)?, self.spine_part(right, to.0)?);
        self.supertype(parameters.0, parameters.1)
    }

    /// ```text
    /// ─────────────────────────────────────────────── UVar
    /// G ⊢ ^a >= Q ⇒ {^a >= upgrade(Q, scope(^a))}
    /// ```
    #[inline]
    fn lower_bound(&mut self, unknown: u32, bound: Ty) -> Related {
        self.rule("UVar");
        let scope = self.scope_size();
        self.log(|| Pending::Bound { unknown, bound, scope });
        let upgraded = self.upgrade(bound, self.state.unknowns[unknown as usize].scope)?;
        self.constrain(unknown, Entry::AtLeast(upgraded))
    }

    /// ```text
    /// G, ms ⊢ [^ns/ns]P >= Q ⇒ C        the ^ns have the scope G, ms
    /// ───────────────────────────────────────────────── Exists
    /// G ⊢ exists ns. P >= exists ms. Q ⇒ C without ^ns
    /// ```
    fn exists(&mut self, left: Ty, right: Ty) -> Related {
        self.rule("Exists");
        let outside = self.state.scope.marker();
        let (mut variables, mut unknowns) = (Vec::new(), Vec::new());
        let right = self.add_variables(right, Polarity::Negative, &mut variables)?;
        let (left, numbers) = self.add_unknowns(left, &mut unknowns)?;
        self.log(|| Pending::Exists(numbers));
        let left = self.env.types.open(left, &unknowns, self.meter)?;
        let right = self.env.types.open(right, &variables, self.meter)?;
        self.supertype(left, right)?;
        self.state.scope.cut(outside);
        Ok(())
    }

    /// ```text
    /// ──────────────────────────── NRigid, PRigid
    /// G ⊢ A ≶ B ⇒ unify(A, B)
    /// ```
    ///
    /// Shifts, pairs and constructors are invariant, which is what keeps subtyping decidable.
    fn rigid(&mut self, rule: &'static str, left: Ty, right: Ty) -> Related {
        self.rule(rule);
        self.log(|| Pending::Equivalent);
        self.unify(left, right)
    }

    /// Adds the leading variables of `ty` to `G` and to `opened`, and gives its body, unopened.
    fn add_variables(
        &mut self,
        ty: Ty,
        polarity: Polarity,
        opened: &mut Vec<Ty>,
    ) -> Result<Ty, Budget> {
        let (count, body) = self.env.types.split_binder(ty);
        self.meter.spend(count)?;
        opened.extend((0..count).map(|_| self.add_variable(None, polarity)));
        Ok(body)
    }

    /// Adds a unification variable to `opened` for each leading variable of `ty`. Gives its body,
    /// unopened, and their numbers.
    #[inline]
    pub(crate) fn add_unknowns(
        &mut self,
        ty: Ty,
        opened: &mut Vec<Ty>,
    ) -> Result<(Ty, std::ops::Range<usize>), Budget> {
        let ((count, body), first) = (self.env.types.split_binder(ty), self.state.unknowns.len());
        self.meter.spend(count)?;
        self.meter.hold(first)?;
        opened.extend((0..count).map(|_| self.add_unknown()));
        Ok((body, first..first + count))
    }

    fn spine_part(&mut self, spine: &Spine, part: Ty) -> Result<Ty, Budget> {
        self.env.types.open(part, &spine.variables, self.meter)
    }

    /// The error for a relation that does not hold.
    #[cold]
    pub(crate) fn failure(
        &mut self,
        stop: Stop,
        at: Span,
        problem: impl FnOnce((Ty, Ty), Obstacle) -> TypeError,
    ) -> Failure {
        match stop {
            Stop::Limit(budget) => Failure::from(budget).or_at(at),
            Stop::Clash(clash) => {
                let (parts, obstacle) =
                    self.blame_invariance(&clash).unwrap_or((clash.parts, clash.obstacle));
                Failure::typing(at, problem(parts, obstacle))
            }
        }
    }

    /// Invariance is the cause if, under some former around the clash, one part is a subtype of the
    /// other. Gives those parts, the subtype first.
    fn blame_invariance(&mut self, clash: &Clash) -> Option<((Ty, Ty), Obstacle)> {
        // An unknown is above any type that can join its bound, which says nothing about invariance.
        if clash.obstacle == Obstacle::Conflict {
            return None;
        }
        let trace = std::mem::take(&mut self.job.trace);
        let outside = self.state.scope.marker();
        let found =
            clash.around.iter().take(FORMERS_TRIED).find_map(|&(head, polarity, (left, right))| {
                let ground = self.env.types.summary(left).unknown == 0;
                let directions = [Some((left, right)), ground.then_some((right, left))];
                let related =
                    directions.into_iter().flatten().find_map(|(left, right)| match polarity {
                        Polarity::Positive => {
                            self.supertype(left, right).is_ok().then_some((right, left))
                        }
                        Polarity::Negative => {
                            self.subtype(left, right).is_ok().then_some((left, right))
                        }
                    });
                Some((related?, Obstacle::invariant(head)?))
            });
        self.state.scope.cut(outside);
        self.job.trace = trace;
        found
    }
}

impl Spine {
    fn new(rest: Ty) -> Self {
        Self { rest, variables: Vec::new() }
    }
}
