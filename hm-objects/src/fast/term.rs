//! `Γ ⊢ e : [A] T ⇝ t`, one function for each form of term.

use calculi_kernel::text::Operator;
use calculi_kernel::types::Ty;
use calculi_kernel::unify::{Existential, Node, View};
use calculi_kernel::{Metered, Name, Symbol};

use super::{Inference, Local, Scheme, Typed};
use crate::error::{Failure, Judged, Reason};
use crate::syntax::{Term, TermNode, Type};
use crate::system_f::Term as F;

impl Inference<'_> {
    #[inline]
    pub(super) fn infer(&mut self, term: Term) -> Judged<Typed> {
        let typed = match self.syntax.terms[term] {
            TermNode::Variable(name) => self.variable(name, term),
            _ => self.nested(|this| this.compound(term)),
        }
        .map_err(|failure| failure.or_at(self.syntax.terms.span(term)))?;
        self.record_type(term, typed.ty);
        self.hold_recording()?;
        Ok(typed)
    }

    fn compound(&mut self, term: Term) -> Judged<Typed> {
        match self.syntax.terms[term] {
            TermNode::Apply(function, argument) => self.application(function, argument),
            TermNode::Lambda(name, annotation, body) => self.abstraction(name, annotation, body),
            TermNode::Let(..) | TermNode::LetRec(..) | TermNode::LetPair(..) => self.lets(term),
            TermNode::Variable(name) => self.variable(name, term),
            TermNode::Constructor(symbol) => {
                let name = Name { symbol, span: self.syntax.terms.span(term) };
                let scheme = self.env.lookup_constructor(name)?.scheme;
                self.stored_instance(scheme, F::Constructor(symbol), None)
            }
            TermNode::Unit => Ok(self.literal(self.env.unit, F::Unit)),
            TermNode::Bool(truth) => Ok(self.literal(self.env.bool, F::Bool(truth))),
            TermNode::Int(digits) => Ok(self.literal(self.env.int, F::Int(digits))),
            TermNode::Pair(left, right) => self.pair(left, right),
            TermNode::If(condition, yes, no) => self.conditional(condition, yes, no),
            TermNode::Binary(operator, left, right) => self.operation(operator, left, right),
            TermNode::Annotated(inner, written) => {
                let ty = self.annotation(written)?;
                let reason = Reason::Written(self.syntax.types.span(written));
                Ok(Typed { ty, term: self.check(inner, ty, |_| reason)?.term })
            }
            TermNode::Case(scrutinee, arms) => self.case(term, scrutinee, arms, None),
            TermNode::Foreign => Err(Failure::foreign()),
        }
    }

    /// ```text
    /// x : ∀a1..an. T in Γ     ^a1..^an fresh
    /// ──────────────────────────────────────────────── Var
    /// Γ ⊢ x : [^a1..^an] T[^ai/ai] ⇝ x [^a1]..[^an]
    /// ```
    #[inline]
    fn variable(&mut self, name: Symbol, term: Term) -> Judged<Typed> {
        let Some(&Local { scheme, abstraction }) = self.locals.get(name) else {
            return self.global(Name { symbol: name, span: self.syntax.terms.span(term) });
        };
        let ty = match scheme {
            Scheme::Mono(ty) => ty,
            Scheme::Generalised(ty, marker) => self.graph.instantiate(ty, marker, self.meter)?,
            Scheme::Written(scheme) => {
                return self.stored_instance(scheme, F::Local(name), abstraction);
            }
        };
        let copied = matches!(scheme, Scheme::Generalised(..));
        Ok(Typed { ty, term: self.record_use(F::Local(name), abstraction, copied, 0..0)? })
    }

    fn global(&mut self, name: Name) -> Judged<Typed> {
        if self.env.globals.find(name.symbol).is_some_and(|(_, global)| global.ty.is_none()) {
            // Going on at any type finds the item's own errors and adds none.
            self.tainted.get_or_insert(name);
            return self.stored_instance(self.env.anything, F::Unit, None);
        }
        let (id, &scheme) = self.env.globals.lookup(name, &self.env.names, self.locals.keys())?;
        self.stored_instance(scheme, F::Global(id), None)
    }

    fn stored_instance(
        &mut self,
        scheme: Ty,
        head: F<super::record::Draft>,
        abstraction: Option<super::AbstractionId>,
    ) -> Judged<Typed> {
        let (ty, arguments) = self.instance(scheme)?;
        Ok(Typed { ty, term: self.record_use(head, abstraction, false, arguments)? })
    }

    /// An instance of a stored scheme, and the numbers of the nodes put for its variables.
    pub(super) fn instance(&mut self, scheme: Ty) -> Judged<(Node, std::ops::Range<u32>)> {
        let rigids = &*self.rigids;
        let rigid = |number: u32| rigids.get(number as usize).copied().unwrap_or(Existential(0));
        Ok(self.graph.import_instance(scheme, &self.env.types, self.meter, rigid)?)
    }

    /// ```text
    /// ────────────────────────── Unit     (and so for the other literals)
    /// Γ ⊢ unit : [] Unit ⇝ unit
    /// ```
    fn literal(&mut self, ty: Ty, literal: F<super::record::Draft>) -> Typed {
        Typed { ty: self.graph.stored(ty), term: self.emit(|| literal) }
    }

    /// ```text
    /// Γ; ^a; x : ^a ⊢ e : [A2] T2 ⇝ t ⊣ Γ'; A1; x : T1
    /// ─────────────────────────────────────────────────── Abs
    /// Γ ⊢ \x. e : [A1, A2] T1 -> T2 ⇝ \(x : T1). t ⊣ Γ'
    /// ```
    fn abstraction(&mut self, name: Symbol, annotation: Option<Type>, body: Term) -> Judged<Typed> {
        let outside = self.locals.marker();
        let parameter = self.parameter(name, annotation)?;
        let body = self.infer(body)?;
        self.locals.cut(outside);
        let ty = self.graph.arrow(parameter, body.ty);
        Ok(Typed { ty, term: self.emit(|| F::Lambda(name, parameter.into(), body.term)) })
    }

    #[inline]
    pub(super) fn parameter(&mut self, name: Symbol, annotation: Option<Type>) -> Judged<Node> {
        let ty = match annotation {
            Some(written) => self.annotation(written)?,
            None => self.graph.unknown(),
        };
        self.bind_monomorphic(name, ty);
        Ok(ty)
    }

    #[inline]
    pub(super) fn bind_monomorphic(&mut self, name: Symbol, ty: Node) {
        self.locals.bind(name, Local { scheme: Scheme::Mono(ty), abstraction: None });
    }

    /// ```text
    /// Γ ⊢ e1 : [A1] T ⇝ t1     Γ ⊢ e2 : [A2] T1 ⇝ t2     Γ; A1, A2, ^b ⊢ T ~ T1 -> ^b
    /// ──────────────────────────────────────────────────────────────────────────────── App
    /// Γ ⊢ e1 e2 : [A1, A2, ^b] ^b ⇝ t1 t2
    /// ```
    ///
    /// Where `T` is an arrow already, `^b` is its result, and is not made.
    fn application(&mut self, function: Term, argument: Term) -> Judged<Typed> {
        let callee = self.infer(function)?;
        let (result, argument) =
            match self.graph.as_binary(callee.ty, Symbol::ARROW, &self.env.types) {
                Some((parameter, result)) => {
                    let reason = |this: &Self| Reason::Argument(this.syntax.terms.span(function));
                    (result, self.check(argument, parameter, reason)?)
                }
                None => self.apply_unknown(function, callee.ty, argument)?,
            };
        Ok(Typed { ty: result, term: self.emit(|| F::Apply(callee.term, argument.term)) })
    }

    fn apply_unknown(
        &mut self,
        function: Term,
        callee: Node,
        argument: Term,
    ) -> Judged<(Node, Typed)> {
        let given = self.infer(argument)?;
        let (function, argument) =
            (self.syntax.terms.span(function), self.syntax.terms.span(argument));
        if !matches!(
            self.graph.view(callee, &self.env.types),
            View::Unknown(_) | View::Con(Symbol::ARROW, _)
        ) {
            return Err(self.not_a_function(callee, function, argument));
        }
        let result = self.graph.unknown();
        let needed = self.graph.arrow(given.ty, result);
        self.equate(callee, needed, |_| (argument, Reason::Argument(function)))?;
        Ok((result, given))
    }

    /// ```text
    /// Γ ⊢ e1 : T1     Γ ⊢ e2 : T2
    /// ──────────────────────────── Pair
    /// Γ ⊢ (e1, e2) : T1 * T2
    /// ```
    fn pair(&mut self, left: Term, right: Term) -> Judged<Typed> {
        let (left, right) = (self.infer(left)?, self.infer(right)?);
        let ty = self.graph.pair(left.ty, right.ty);
        Ok(Typed { ty, term: self.emit(|| F::Pair(left.term, right.term)) })
    }

    /// ```text
    /// Γ ⊢ c : Bool     Γ ⊢ e1 : T     Γ ⊢ e2 : T
    /// ─────────────────────────────────────────── If
    /// Γ ⊢ if c then e1 else e2 : T
    /// ```
    fn conditional(&mut self, condition: Term, yes: Term, no: Term) -> Judged<Typed> {
        let condition = self.condition(condition)?;
        let first = self.infer(yes)?;
        let second =
            self.check(no, first.ty, |this| Reason::OtherBranch(this.syntax.terms.span(yes)))?;
        Ok(Typed {
            ty: first.ty,
            term: self.emit(|| F::If(condition.term, first.term, second.term)),
        })
    }

    pub(super) fn condition(&mut self, condition: Term) -> Judged<Typed> {
        let bool = self.graph.stored(self.env.bool);
        self.check(condition, bool, |_| Reason::Condition)
    }

    /// ```text
    /// op : T -> T -> R     Γ ⊢ e1 : T     Γ ⊢ e2 : T
    /// ─────────────────────────────────────────────── Op
    /// Γ ⊢ e1 op e2 : R
    /// ```
    fn operation(&mut self, operator: Operator, left: Term, right: Term) -> Judged<Typed> {
        let (operand, result) = self.env.operator_types(operator);
        let operand = self.graph.stored(operand);
        let left = self.check(left, operand, |_| Reason::Operand(operator))?;
        let right = self.check(right, operand, |_| Reason::Operand(operator))?;
        let term = self.emit(|| F::Binary(operator, left.term, right.term));
        Ok(Typed { ty: self.graph.stored(result), term })
    }
}
