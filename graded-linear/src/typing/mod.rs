//! `type(e, H) = (A, U)`. The first rule that applies is taken.

mod data;
mod functions;
mod matching;

use calculi_kernel::derivation::Traced;
use calculi_kernel::scratch::Stack;
use calculi_kernel::types::Ty;
use calculi_kernel::{Budget, Metered, Span, Symbol};

use crate::Quantity::{self, One, Zero};
use crate::core::{Cast, Term, TermId};
use crate::error::{Failure, Judged, TypeError};
use crate::evidence::{Holder, Scaling};
use crate::judge::Judge;
use crate::resolve::{Form, NodeId};
use crate::syntax::{self, Constant, Side, TermNode};
use crate::types::Head;
use crate::usage::Usage;

/// A term's type and usage, and its core term if one is being recorded.
pub(crate) struct Typed {
    pub(crate) ty: Ty,
    pub(crate) usage: Usage,
    pub(crate) core: TermId,
}

#[derive(Clone, Copy)]
pub(crate) enum Argument {
    /// `[e]`
    Term(NodeId),
    /// `[@A]`
    Type(Ty),
}

/// A stack of arguments over one goal. Each argument comes with the application that gives it.
#[derive(Clone, Copy)]
pub(crate) struct Hints<'h> {
    pub(crate) arguments: Stack<'h, (Argument, NodeId)>,
    /// `[: A]`, or `None` for `[]`.
    pub(crate) goal: Option<Ty>,
}

impl Hints<'_> {
    #[inline]
    pub(crate) fn goal(goal: Option<Ty>) -> Self {
        Self { arguments: Stack::EMPTY, goal }
    }

    /// The term on top, its application, and the rest.
    #[inline]
    fn pop_term(self) -> Option<(NodeId, NodeId, Self)> {
        match self.arguments.pop()? {
            ((Argument::Term(term), application), arguments) => {
                Some((term, application, Self { arguments, ..self }))
            }
            _ => None,
        }
    }
}

impl<'j> Judge<'j, '_> {
    #[inline]
    pub(crate) fn infer(&mut self, node: NodeId) -> Judged<Typed> {
        self.type_of(node, Hints::goal(None))
    }

    #[inline]
    pub(crate) fn check(&mut self, node: NodeId, goal: Ty) -> Judged<Typed> {
        self.type_of(node, Hints::goal(Some(goal)))
    }

    pub(crate) fn type_of(&mut self, node: NodeId, hints: Hints<'j>) -> Judged<Typed> {
        self.step(node, hints, |this| this.typing_rule(node, hints))
    }

    /// One typing judgment, by `rule`.
    #[inline]
    fn step(
        &mut self,
        node: NodeId,
        hints: Hints<'j>,
        rule: impl FnOnce(&mut Self) -> Judged<Typed>,
    ) -> Judged<Typed> {
        self.open_typing(self.resolved.nodes[node].source, hints);
        let typed = self.deeper(rule).map_err(|failure| failure.or_at(self.span(node)))?;
        self.close_step(|this| this.show_result(typed.ty, &typed.usage));
        if hints.arguments.is_empty() {
            self.record_type(node, typed.ty);
        }
        Ok(typed)
    }

    #[inline]
    fn open_typing(&mut self, term: syntax::Term, hints: Hints<'j>) {
        let span = self.syntax.terms.span(term);
        self.open_step(Some(span), |this| {
            let sign = match this.syntax.terms[term] {
                TermNode::Lambda(..) => Some(r"\"),
                TermNode::TypeLambda(..) => Some(r"/\"),
                _ => None,
            };
            let text = this.job.term_excerpt(span, sign);
            format!("{}{text}  {}", this.show_mode(), this.show_hints(hints))
        });
    }

    fn show_hints(&mut self, hints: Hints<'j>) -> String {
        const MOST_SHOWN: usize = 6;
        let mut shown = Vec::new();
        for (argument, _) in hints.arguments.iter().take(MOST_SHOWN + 1) {
            shown.push(match argument {
                _ if shown.len() == MOST_SHOWN => "…".to_owned(),
                Argument::Term(term) => format!("[{}]", self.job.excerpt(self.span(term))),
                Argument::Type(ty) => format!("[@{}]", self.show(ty)),
            });
        }
        shown.push(hints.goal.map_or("[]".to_owned(), |goal| format!("[: {}]", self.show(goal))));
        shown.join(" ")
    }

    #[inline]
    pub(crate) fn span(&self, node: NodeId) -> Span {
        self.resolved.nodes.span(node)
    }

    #[inline]
    fn typing_rule(&mut self, node: NodeId, mut hints: Hints<'j>) -> Judged<Typed> {
        let (form, bare) = (self.resolved.nodes[node].form, hints.arguments.is_empty());
        if bare && let Some(goal) = hints.goal {
            let goal = self.top(goal)?;
            hints.goal = Some(goal);
            if let Some((_, false)) = self.env.as_forall(goal) {
                return self.implicit_forall(node, goal, &[]);
            }
            if let Some((grade, contents)) =
                self.env.as_box(goal).filter(|&boxed| self.takes_box_rule(node, boxed))
            {
                return self.boxing(node, grade, contents, goal);
            }
        }
        match form {
            Form::Apply(function, argument) => {
                self.application(function, (Argument::Term(argument), node), hints)
            }
            Form::TypeApply(function, ty) => {
                let ty = self.written_type(ty)?;
                self.application(function, (Argument::Type(ty), node), hints)
            }
            Form::Local(variable) => {
                self.rule("T4");
                let (ty, usage) = (self.state.variables[variable as usize], Usage::once(variable));
                let core = self.record_use(variable);
                self.matching(node, Typed { ty, usage, core }, hints)
            }
            Form::Global(id) => {
                self.rule("T4");
                let ty = self.env.declared(id).ok_or_else(Failure::foreign)?.ty;
                let core = self.emit(|| Term::Global(id));
                self.matching(node, Typed { ty, usage: Usage::default(), core }, hints)
            }
            Form::Annotated(inner, signature) => {
                self.rule("T5");
                let typed = self.against_signature(inner, signature)?;
                self.matching(node, typed, hints)
            }
            Form::Constant(constant) => self.constant(node, constant, hints),
            Form::Lambda(variable, annotation, body) => {
                self.lambda(node, (variable, annotation, body), hints)
            }
            Form::TypeLambda(name, kind, body) if bare => {
                self.type_lambda(node, (name, kind, body), hints)
            }
            Form::Pair(left, right) if bare => self.pair(node, [left, right], hints),
            Form::Lets(chain, body) => {
                self.lets(node, &self.resolved.chains[chain as usize], body, hints)
            }
            Form::If(condition, yes, no) if bare => self.conditional(condition, [yes, no], hints),
            Form::Case(scrutinee, arms) if bare => {
                self.case(scrutinee, self.resolved.cases[arms as usize], hints)
            }
            _ => self.otherwise(node, hints),
        }
    }

    /// A type that is written in a term, with what its variables stand for.
    #[inline]
    fn written_type(&mut self, ty: Ty) -> Result<Ty, Budget> {
        self.env.types.open(ty, &self.state.scoped_types, self.meter)
    }

    /// Checks `node` against a signature, whose leading implicit binders are in scope in it.
    pub(crate) fn against_signature(&mut self, node: NodeId, signature: u32) -> Judged<Typed> {
        let signature = &self.resolved.signatures[signature as usize];
        let goal = self.written_type(signature.ty)?;
        if signature.names.is_empty() {
            return self.check(node, goal);
        }
        self.step(node, Hints::goal(Some(goal)), |this| {
            this.implicit_forall(node, goal, &signature.names)
        })
    }

    /// ```text
    /// a is rigid     check(e, A) = U
    /// ────────────────────────────── T1
    /// check(e, forall a. A) = U
    /// ```
    ///
    /// A run of implicit binders is one step. The first of them have these `names` in `e`.
    fn implicit_forall(&mut self, node: NodeId, goal: Ty, names: &[Symbol]) -> Judged<Typed> {
        self.rule("T1");
        let (mut body, mut variables, mut binders) = (goal, Vec::new(), Vec::new());
        while let Some((kind, false)) = self.env.as_forall(body) {
            let (variable, number) =
                self.add_rigid(kind, false, names.get(variables.len()).copied());
            variables.push(variable);
            binders.push((number, kind));
            body = self.env.types.parts(body)[0];
        }
        self.meter.spend(variables.len())?;
        let outside = self.state.scoped_types.len();
        self.state.scoped_types.extend(variables.iter().take(names.len()));
        let body = self.env.types.open(body, &variables, self.meter)?;
        let Typed { usage, core, .. } = self.check(node, body)?;
        self.state.scoped_types.truncate(outside);
        Ok(Typed { ty: goal, usage, core: self.abstract_types(binders, core) })
    }

    /// A name is matched against a box as it stands, unless nothing else could work.
    fn takes_box_rule(&self, node: NodeId, (grade, contents): (Quantity, Ty)) -> bool {
        let node = self.resolved.nodes[node];
        let is_name = matches!(node.form, Form::Local(_) | Form::Global(_));
        node.is_value
            && (!is_name
                || grade == Zero
                || matches!(self.env.as_forall(contents), Some((_, false))))
    }

    /// ```text
    /// v is a value     check(v, A) = U, in mode nc if r = 0
    /// ───────────────────────────────────────────────────── T2
    /// check(v, ![r] A) = r.U
    /// ```
    fn boxing(&mut self, node: NodeId, grade: Quantity, contents: Ty, goal: Ty) -> Judged<Typed> {
        self.rule("T2");
        let value = match grade {
            Zero => self.not_counting(|this| this.check(node, contents))?,
            _ => self.check(node, contents)?,
        };
        Ok(Typed {
            ty: goal,
            ..self.scale(
                grade,
                value,
                Scaling { value: node, factor: One, holder: Holder::Nothing },
            )
        })
    }

    /// ```text
    /// type(e1 e2, H) = type(e1, [e2] H)          type(e @T, H) = type(e, [@T] H)          T3
    /// ```
    #[inline]
    fn application(
        &mut self,
        function: NodeId,
        argument: (Argument, NodeId),
        hints: Hints<'j>,
    ) -> Judged<Typed> {
        self.rule("T3");
        self.type_of(
            function,
            Hints { arguments: hints.arguments.push(argument, self.scratch), ..hints },
        )
    }

    /// ```text
    /// type(c, H) = match(the type of c, {}, yes, H)          T8, unless T6 or T7 applies
    /// ```
    fn constant(&mut self, node: NodeId, constant: Constant, hints: Hints<'j>) -> Judged<Typed> {
        let head = Typed {
            ty: self.env.built_in.type_of(constant),
            usage: Usage::default(),
            core: self.emit(|| Term::Constant(constant)),
        };
        match (constant, hints.pop_term()) {
            (Constant::Inject(side), Some((payload, _, Hints { arguments, goal: Some(goal) })))
                if arguments.is_empty() =>
            {
                let goal = self.top(goal)?;
                if let Some(parts) = self.env.types.as_binary(goal, Head::Sum) {
                    return self.injection((node, head), side, payload, (goal, parts));
                }
            }
            (Constant::Absurd, Some((evidence, application, rest))) => {
                return self.absurdity((node, head), (evidence, application), rest);
            }
            _ => {}
        }
        self.rule("T8");
        self.matching(node, head, hints)
    }

    /// ```text
    /// type(inl, [e] [: A + B]) = check(e, A)          and so for inr          T6
    /// ```
    fn injection(
        &mut self,
        (node, head): (NodeId, Typed),
        side: Side,
        payload: NodeId,
        (goal, parts): (Ty, (Ty, Ty)),
    ) -> Judged<Typed> {
        self.rule("T6");
        self.record_type(node, head.ty);
        let payload = self.check(payload, if side == Side::Left { parts.0 } else { parts.1 })?;
        let instance = self.cast(|| Cast::Instantiate(head.ty, vec![parts.0, parts.1]));
        let function = self.apply_cast(instance, head.core);
        Ok(Typed {
            ty: goal,
            usage: payload.usage,
            core: self.emit(|| Term::Apply(function, payload.core)),
        })
    }

    /// ```text
    /// type(absurd, [e] H) = check(e, Empty), plus the usage of each further term argument          T7
    /// ```
    fn absurdity(
        &mut self,
        (node, head): (NodeId, Typed),
        (evidence, application): (NodeId, NodeId),
        hints: Hints<'j>,
    ) -> Judged<Typed> {
        self.rule("T7");
        let anything = self.env.built_in.anything;
        self.record_type(node, head.ty);
        self.record_type(application, anything);
        let Typed { mut usage, core, .. } = self.check(evidence, self.env.built_in.empty)?;
        let mut further = Vec::new();
        for (argument, application) in hints.arguments.iter() {
            self.record_type(application, anything);
            if let Argument::Term(term) = argument {
                let typed = self.infer(term)?;
                usage = usage.plus(typed.usage);
                further.push((typed.ty, typed.core));
            }
        }
        // In the core, the absurdity is a function that takes the further arguments.
        let ty = hints.goal.unwrap_or(anything);
        let function = further
            .iter()
            .rfold(ty, |result, &(parameter, _)| self.env.types.arrow(parameter, result));
        let (core, instance) = (
            self.emit(|| Term::Apply(head.core, core)),
            self.cast(|| Cast::Instantiate(anything, vec![function])),
        );
        let core = self.apply_cast(instance, core);
        let core = further
            .into_iter()
            .fold(core, |function, (_, argument)| self.emit(|| Term::Apply(function, argument)));
        Ok(Typed { ty, usage, core })
    }

    /// ```text
    /// (A, U) = infer(e)
    /// ──────────────────────────────────────────────── T21
    /// type(e, H) = match(A, U, whether e is a value, H)
    /// ```
    fn otherwise(&mut self, node: NodeId, hints: Hints<'j>) -> Judged<Typed> {
        self.rule("T21");
        let typed = self.infer(node)?;
        self.matching(node, typed, hints)
    }

    /// An error that shows these types, with the solutions so far.
    #[cold]
    pub(crate) fn problem<const N: usize>(
        &mut self,
        at: Span,
        mut types: [Ty; N],
        problem: impl FnOnce([Ty; N]) -> TypeError,
    ) -> Failure {
        self.solve_all(&mut types, None)
            .map_or_else(Failure::from, |()| Failure::typing(at, problem(types)))
    }
}
