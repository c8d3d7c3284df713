//! `\x. e` and `/\a. e`.

use calculi_kernel::Symbol;
use calculi_kernel::derivation::Traced;
use calculi_kernel::types::Ty;
use calculi_kernel::unify::Level;

use super::{Hints, Typed};
use crate::Quantity::{self, One};
use crate::core::Term;
use crate::error::{Judged, TypeError};
use crate::judge::Judge;
use crate::resolve::NodeId;
use crate::types::Head;

/// A lambda's variable, the type written on it, and its body.
type Lambda = (u32, Option<Ty>, NodeId);

impl<'j> Judge<'j, '_> {
    pub(super) fn lambda(
        &mut self,
        node: NodeId,
        (variable, annotation, body): Lambda,
        hints: Hints<'j>,
    ) -> Judged<Typed> {
        let lambda = (variable, annotation.map(|ty| self.written_type(ty)).transpose()?, body);
        if let Some((argument, application, rest)) = hints.pop_term() {
            return self.redex([node, application], lambda, argument, rest);
        }
        let goal = match (hints.arguments.is_empty(), hints.goal) {
            (true, None) => return self.infer_lambda(lambda),
            (true, Some(goal)) => match self.parts_or_split(goal, Head::Arrow)? {
                Some(parts) => return self.check_lambda(lambda, goal, parts),
                None => Some(goal),
            },
            (false, _) => None,
        };
        self.rule("T12");
        let shown = goal.unwrap_or(self.env.built_in.unit);
        Err(self.problem(self.span(node), [shown], |[shown]| TypeError::MisplacedLambda {
            goal: goal.and(Some(shown)),
        }))
    }

    /// `body(x : A, e, H)`: types `e` with `x`, which must then have been used as `A` allows.
    #[inline]
    fn body(&mut self, variable: u32, ty: Ty, body: NodeId, hints: Hints<'j>) -> Judged<Typed> {
        self.state.variables[variable as usize] = ty;
        let mut typed = self.type_of(body, hints)?;
        let used = typed.usage.take(variable);
        match self.need(used, ty)? {
            Some(_) => Ok(typed),
            None => Err(self.misuse(variable, used, &[body], None)),
        }
    }

    /// ```text
    /// (A, U) = infer(e')     (B, V) = body(x : A, e, H)
    /// ───────────────────────────────────────────────── T9
    /// type(\x. e, [e'] H) = (B, U + V)
    /// ```
    fn redex(
        &mut self,
        [node, application]: [NodeId; 2],
        (variable, annotation, body): Lambda,
        argument: NodeId,
        hints: Hints<'j>,
    ) -> Judged<Typed> {
        self.rule("T9");
        let argument = self.type_of(argument, Hints::goal(annotation))?;
        let result = self.body(variable, argument.ty, body, hints)?;
        if let Some(own) = self.recorded_type(body) {
            let function = self.env.types.arrow(argument.ty, own);
            self.record_type(node, function);
            self.record_type(application, own);
        }
        let core = self.emit(|| Term::Let(variable, argument.core, result.core));
        Ok(Typed { ty: result.ty, usage: argument.usage.plus(result.usage), core })
    }

    /// ```text
    /// (B, U) = body(x : ^a, e, [])     B' generalises B right of ^a     C generalises ^a -> B'
    /// ──────────────────────────────────────────────────────────────────────────────────────── T10
    /// infer(\x. e) = (C, U)
    /// ```
    fn infer_lambda(&mut self, (variable, annotation, body): Lambda) -> Judged<Typed> {
        self.rule("T10");
        let first = self.state.context.marker();
        let parameter = annotation.unwrap_or_else(|| self.add_unknown());
        let second = self.state.context.marker();
        let result = self.body(variable, parameter, body, Hints::goal(None))?;
        let Typed { ty, usage, core } = self.generalised(result, second)?;
        let (ty, core) = (
            self.env.types.arrow(parameter, ty),
            self.emit(|| Term::Lambda(variable, parameter, core)),
        );
        self.generalised(Typed { ty, usage, core }, first)
    }

    #[inline]
    pub(crate) fn generalised(&mut self, typed: Typed, marker: Level) -> Judged<Typed> {
        let (ty, variables) = self.generalise(typed.ty, marker)?;
        let core =
            self.abstract_types(variables.into_iter().map(|variable| (variable, One)), typed.core);
        Ok(Typed { ty, usage: typed.usage, core })
    }

    /// ```text
    /// fits(A, T)     body(x : T, e, [: B]) = U
    /// ──────────────────────────────────────── T11          with no T, it is A
    /// check(\(x : T). e, A -> B) = U
    /// ```
    fn check_lambda(
        &mut self,
        (variable, annotation, body): Lambda,
        goal: Ty,
        (given, result): (Ty, Ty),
    ) -> Judged<Typed> {
        self.rule("T11");
        let (parameter, at) =
            (annotation.unwrap_or(given), self.resolved.variables[variable as usize].span);
        let fit = match annotation {
            Some(_) => self.relate(given, parameter, at, |this| this.fits(given, parameter))?,
            None => None,
        };
        let Typed { usage, core, .. } =
            self.body(variable, parameter, body, Hints::goal(Some(result)))?;
        let function = self.emit(|| Term::Lambda(variable, parameter, core));
        let cast = self.componentwise(Head::Arrow, [(fit, given), (None, result)]);
        Ok(Typed { ty: goal, usage, core: self.apply_cast(cast, function) })
    }

    /// ```text
    /// k <= l     a : Type[l]     check(e, B[b := a]) = U
    /// ─────────────────────────────────────────────────────────── T13
    /// check(/\(a : Type[l]). e, forall @(b : Type[k]). B) = U
    /// ```
    pub(super) fn type_lambda(
        &mut self,
        node: NodeId,
        (name, written, body): (Symbol, Option<Quantity>, NodeId),
        hints: Hints<'j>,
    ) -> Judged<Typed> {
        let Some(goal) = hints.goal else {
            return self.infer_type_lambda(name, written.unwrap_or(One), body);
        };
        let Some((kind, _)) = self.env.as_forall(goal) else { return self.otherwise(node, hints) };
        self.rule("T13");
        let written = written.unwrap_or(kind);
        if !kind.covers(written) {
            return Err(self.problem(self.span(node), [goal], |[goal]| {
                TypeError::KindNotPromised { goal, written }
            }));
        }
        let (variable, number) = self.add_rigid(written, false, Some(name));
        let inner = self.env.types.instantiate(goal, &[variable], self.meter)?;
        let Typed { usage, core, .. } = self.under_type(variable, body, Some(inner))?;
        Ok(Typed { ty: goal, usage, core: self.abstract_types([(number, kind)], core) })
    }

    /// ```text
    /// a is rigid     (B, U) = infer(e)     B' generalises B right of a
    /// ──────────────────────────────────────────────────────────────── T14
    /// infer(/\a. e) = (forall @a. B', U)
    /// ```
    fn infer_type_lambda(&mut self, name: Symbol, kind: Quantity, body: NodeId) -> Judged<Typed> {
        self.rule("T14");
        let (variable, number) = self.add_rigid(kind, false, Some(name));
        let marker = self.state.context.marker();
        let inner = self.under_type(variable, body, None)?;
        let Typed { ty, usage, core } = self.generalised(inner, marker)?;
        let ty = self.env.types.quantify(
            Head::Forall { kind, explicit: true },
            &[number],
            ty,
            self.meter,
        )?;
        Ok(Typed { ty, usage, core: self.abstract_types([(number, kind)], core) })
    }

    fn under_type(&mut self, variable: Ty, body: NodeId, goal: Option<Ty>) -> Judged<Typed> {
        self.state.scoped_types.push(variable);
        let typed = self.type_of(body, Hints::goal(goal))?;
        self.state.scoped_types.pop();
        Ok(typed)
    }
}
