//! `match(A, U, v, H) = (B, V)`: a head meets its hints.

use calculi_kernel::Span;
use calculi_kernel::derivation::Traced;
use calculi_kernel::types::Ty;

use super::{Argument, Hints, Typed};
use crate::Quantity::{One, Zero};
use crate::core::record::Coercion;
use crate::core::{Cast, Term};
use crate::error::{Judged, TypeError};
use crate::evidence::Holder;
use crate::evidence::Scaling;
use crate::judge::Judge;
use crate::resolve::NodeId;
use crate::types::Head;

impl<'j> Judge<'j, '_> {
    /// `head` is what `node` has by itself.
    #[inline]
    pub(crate) fn matching(
        &mut self,
        mut node: NodeId,
        mut head: Typed,
        mut hints: Hints<'j>,
    ) -> Judged<Typed> {
        let (mut value, mut steps) = (self.as_value(node, Holder::Nothing), 1);
        loop {
            self.record_type(node, head.ty);
            self.open_step(None, |this| {
                format!(
                    "{}match({}, {})",
                    this.show_mode(),
                    this.show(head.ty),
                    this.show_hints(hints)
                )
            });
            let Some(((argument, application), rest)) = hints.arguments.pop() else { break };
            head = match argument {
                Argument::Term(term) => {
                    value = None;
                    self.term_argument(node, head, term)?
                }
                Argument::Type(ty) => self.type_argument(head, ty, self.span(application))?,
            };
            (node, hints.arguments, steps) = (application, rest, steps + 1);
        }
        match hints.goal {
            Some(goal) => head = self.goal(node, head, value, goal)?,
            None => self.rule("M1"),
        }
        for _ in 0..steps {
            self.close_step(|this| this.show_result(head.ty, &head.usage));
        }
        Ok(head)
    }

    /// ```text
    /// 1 => A <: B => s
    /// ─────────────────────────────────────────────── M2
    /// match(A, U, v, [: B]) = (B, spend(s, A, U, v))
    /// ```
    ///
    /// Only the head's own usage is scaled, and never the rest of the context.
    fn goal(
        &mut self,
        node: NodeId,
        head: Typed,
        value: Option<Scaling>,
        goal: Ty,
    ) -> Judged<Typed> {
        self.rule("M2");
        let (ty, at) = (head.ty, self.span(node));
        let copies = self.relate(ty, goal, at, |this| this.subtype(One, ty, goal))?;
        let Some(Typed { usage, core, .. }) = self.spend(copies.count, head, value)? else {
            return Err(self.problem(at, [ty, goal], |[ty, goal]| TypeError::NotAValue {
                ty,
                goal,
                wanted: copies.count,
            }));
        };
        Ok(Typed { ty: goal, usage, core: self.apply_cast(copies.cast, core) })
    }

    /// ```text
    /// A opens to A1 -> A2     check(e, A1) = V
    /// ─────────────────────────────────────────────────── M3
    /// match(A, U, v, [e] H) = match(A2, U + V, no, H)
    /// ```
    #[inline]
    fn term_argument(&mut self, function: NodeId, head: Typed, argument: NodeId) -> Judged<Typed> {
        self.rule("M3");
        let ((parameter, result), opening) =
            self.open_as(head.ty, Head::Arrow, self.span(function))?;
        let function = self.apply_cast(opening, head.core);
        let argument = self.check(argument, parameter)?;
        Ok(Typed {
            ty: result,
            usage: head.usage.plus(argument.usage),
            core: self.emit(|| Term::Apply(function, argument.core)),
        })
    }

    /// ```text
    /// A opens to forall @(a : Type[k]). A'     need(k, T)
    /// ──────────────────────────────────────────────────────── M4
    /// match(A, U, v, [@T] H) = match(A'[a := T], U, v, H)
    /// ```
    fn type_argument(&mut self, head: Typed, argument: Ty, at: Span) -> Judged<Typed> {
        self.rule("M4");
        let (general, opening) = self.open(head.ty, at)?;
        let Some((kind, _)) = self.env.as_forall(general) else {
            return Err(self.problem(at, [head.ty], |[found]| TypeError::WrongForm {
                expected: "an explicit `forall @a.`",
                found,
            }));
        };
        if self.need(kind, argument)?.is_none() {
            let has = self.kind(argument)?;
            return Err(self.problem(at, [argument], |[ty]| TypeError::KindTooWeak {
                ty,
                has,
                wanted: kind,
            }));
        }
        let ty = self.env.types.instantiate(general, &[argument], self.meter)?;
        let instance = self.cast(|| Cast::Instantiate(general, vec![argument]));
        let cast = self.then(opening, instance);
        Ok(Typed { ty, usage: head.usage, core: self.apply_cast(cast, head.core) })
    }

    /// Strips boxes and instantiates implicit quantifiers, until the top of `ty` is neither.
    #[inline]
    fn open(&mut self, mut ty: Ty, at: Span) -> Judged<(Ty, Coercion)> {
        let mut cast = None;
        loop {
            ty = self.top(ty)?;
            let (opened, step) = match self.env.types.head(ty) {
                Some(Head::Boxed(Zero)) if self.counts() => {
                    return Err(self.problem(at, [ty], |[ty]| TypeError::OpensErased { ty }));
                }
                Some(Head::Boxed(grade)) => {
                    let contents = self.env.types.parts(ty)[0];
                    (contents, self.weaken(grade, One, contents))
                }
                Some(Head::Forall { explicit: false, .. }) => self.instantiate(ty)?,
                _ => return Ok((ty, cast)),
            };
            (ty, cast) = (opened, self.then(cast, step));
        }
    }

    /// Opens `ty`, which must then be of the form `A operator B`, or an unknown.
    #[inline]
    pub(super) fn open_as(
        &mut self,
        ty: Ty,
        operator: Head,
        at: Span,
    ) -> Judged<((Ty, Ty), Coercion)> {
        let (opened, cast) = self.open(ty, at)?;
        if let Some(parts) = self.parts_or_split(opened, operator)? {
            return Ok((parts, cast));
        }
        let expected = match operator {
            _ if self.env.as_forall(opened).is_some() => {
                return Err(self.problem(at, [opened], |[ty]| TypeError::TypeArgumentNeeded { ty }));
            }
            Head::Arrow => "a function",
            Head::Pair => "a pair",
            _ => "a sum",
        };
        Err(self.problem(at, [ty], |[found]| TypeError::WrongForm { expected, found }))
    }
}
