//! `Γ ⊢ e : [A] T ⇝ t ⊣ Γ'`, one function for each rule.

use calculi_kernel::derivation::Traced;
use calculi_kernel::text::Operator;
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::{Metered, Name, Span, Symbol};

use super::Rules;
use super::context::{Entry, Typed};
use crate::error::{Failure, Judged, Reason, TypeError};
use crate::syntax::{Group, Term, TermNode, Type};
use crate::system_f::Term as F;

impl Rules<'_, '_> {
    pub(super) fn infer(&mut self, term: Term) -> Judged<Typed> {
        self.nested(|this| this.typing(term)).map_err(|failure| failure.or_at(self.span(term)))
    }

    /// The body of a `let`. A chain of them is one level of nesting.
    pub(super) fn infer_body(&mut self, body: Term) -> Judged<Typed> {
        self.deeper(|this| this.typing(body))
    }

    fn typing(&mut self, term: Term) -> Judged<Typed> {
        let span = self.span(term);
        self.open_step(Some(span), |this| {
            format!("{} ⊢ {}", this.show_context(), this.show_term(term))
        });
        let typed = self.take_rule(term).map_err(|failure| failure.or_at(span))?;
        self.meter.spend(typed.list.len() / 8)?;
        self.close_step(|this| format!(" : {} ⊣ {}", this.show_typed(&typed), this.show_context()));
        self.subterms.push((term, typed.ty));
        self.meter.hold(self.subterms.len() / 2)?;
        Ok(Typed { span, ..typed })
    }

    pub(super) fn span(&self, term: Term) -> Span {
        self.syntax.terms.span(term)
    }

    fn take_rule(&mut self, term: Term) -> Judged<Typed> {
        let (syntax, span) = (self.syntax, self.span(term));
        match syntax.terms[term] {
            TermNode::Variable(symbol) => self.variable(Name { symbol, span }),
            TermNode::Constructor(symbol) => {
                self.rule("Con");
                let scheme = self.env.lookup_constructor(Name { symbol, span })?.scheme;
                self.applied_instance(F::Constructor(symbol), scheme, &[], None)
            }
            TermNode::Unit => Ok(self.literal(self.env.unit, F::Unit)),
            TermNode::Bool(truth) => Ok(self.literal(self.env.bool, F::Bool(truth))),
            TermNode::Int(digits) => Ok(self.literal(self.env.int, F::Int(digits))),
            TermNode::Lambda(name, annotation, body) => self.abstraction(name, annotation, body),
            TermNode::Apply(function, argument) => self.application(function, argument, span),
            TermNode::Let(only, body) => {
                self.let_in(Group { bindings: &syntax.bindings[only], recursive: false }, body)
            }
            TermNode::LetRec(group, body) => {
                self.let_in(Group { bindings: &syntax.bindings[group], recursive: true }, body)
            }
            TermNode::LetPair(pattern, pair, body) => {
                self.rule("LetPair");
                self.case(term, pair, &[(pattern, body)])
            }
            TermNode::Case(scrutinee, arms) => {
                self.rule("Case");
                self.case(term, scrutinee, &syntax.arms[arms])
            }
            TermNode::Pair(left, right) => self.pair(left, right),
            TermNode::If(condition, yes, no) => self.conditional(condition, yes, no),
            TermNode::Binary(operator, left, right) => self.operation(operator, left, right),
            TermNode::Annotated(inner, written) => {
                self.rule("Ann");
                let ty = self.resolver().monotype(written)?;
                self.check(inner, ty, Reason::Written(syntax.types.span(written)))
            }
            TermNode::Foreign => Err(Failure::foreign()),
        }
    }

    /// ```text
    /// x : ∀a1..an. T in Γ     ^a1..^an fresh
    /// ─────────────────────────────────────────────────── Var
    /// Γ ⊢ x : [^a1..^an] T[^ai/ai] ⇝ x [^a1]..[^an] ⊣ Γ
    /// ```
    fn variable(&mut self, name: Name) -> Judged<Typed> {
        self.rule("Var");
        if let Some(Entry::Binding(local)) = self.context.get(name.symbol).cloned() {
            return self.applied_instance(
                F::Local(name.symbol),
                local.scheme,
                &local.unused,
                local.group,
            );
        }
        if self.env.globals.find(name.symbol).is_some_and(|(_, global)| global.ty.is_none()) {
            // A failed definition has any type, so that only this item's own errors are found.
            self.tainted.get_or_insert(name);
            return self.applied_instance(F::Unit, self.env.anything, &[], None);
        }
        let (id, &scheme) = self.env.globals.lookup(name, &self.env.names, self.context.keys())?;
        self.applied_instance(F::Global(id), scheme, &[], None)
    }

    fn applied_instance(
        &mut self,
        head: F,
        scheme: Ty,
        unused: &[bool],
        group: Option<usize>,
    ) -> Judged<Typed> {
        let (list, ty, arguments) = self.instance(scheme, unused)?;
        if arguments.is_empty() && group.is_none() {
            return Ok(self.typed(list, ty, head));
        }
        let head = self.certificate.add(head);
        let typed = self.typed(list, ty, F::TypeApply(head, arguments));
        group.into_iter().for_each(|group| self.open_groups[group].push(typed.term));
        Ok(typed)
    }

    /// ```text
    /// ────────────────────────────── Unit     (and so for the other literals)
    /// Γ ⊢ unit : [] Unit ⇝ unit ⊣ Γ
    /// ```
    fn literal(&mut self, ty: Ty, literal: F) -> Typed {
        self.rule("Unit");
        self.typed(Vec::new(), ty, literal)
    }

    /// ```text
    /// Γ; ^a; x : ^a ⊢ e : [A2] T2 ⇝ t ⊣ Γ'; A1; x : T1
    /// ─────────────────────────────────────────────────── Abs
    /// Γ ⊢ \x. e : [A1, A2] T1 -> T2 ⇝ \(x : T1). t ⊣ Γ'
    /// ```
    fn abstraction(&mut self, name: Symbol, annotation: Option<Type>, body: Term) -> Judged<Typed> {
        self.rule("Abs");
        let (list, parameter) = match annotation {
            Some(written) => (Vec::new(), vec![self.resolver().monotype(written)?]),
            None => self.fresh_existentials(1)?,
        };
        let outside = self.context.marker();
        let (list, binding) = (self.add_list(list), self.add_monomorphic(name, parameter[0]));
        let body = self.infer(body)?;
        let (own, parameter) = (self.take_list(list), self.type_at(binding));
        self.context.cut(outside);
        let ty = self.env.types.arrow(parameter, body.ty);
        Ok(self.typed([own, body.list].concat(), ty, F::Lambda(name, parameter, body.term)))
    }

    /// `Γ; {t1 : [A1] T1} ⊢ next ⊣ Γ'; {t1' : [A1'] T1'}`. It gives the parked term as it is afterwards.
    fn parked(
        &mut self,
        first: Typed,
        next: impl FnOnce(&mut Self) -> Judged<Typed>,
    ) -> Judged<(Typed, Typed)> {
        let (outside, term, span) = (self.context.marker(), first.term, first.span);
        let object = self.context.push(Entry::Object(first));
        let second = next(self)?;
        let first = Typed { list: self.take_list(object), ty: self.type_at(object), term, span };
        self.context.cut(outside);
        Ok((first, second))
    }

    /// `Γ; A; {t : T} ⊢ expected ~ found ⊣ Γ'; A'; {t' : T'}` gives `t' : [A'] T'`.
    fn under_equation(
        &mut self,
        typed: Typed,
        [expected, found]: [Ty; 2],
        blame: (Span, Reason),
    ) -> Judged<Typed> {
        let outside = self.context.marker();
        let (list, object) = (self.add_list(typed.list), self.park_type(typed.ty, typed.span));
        self.unify(expected, found, blame)?;
        let typed = Typed { list: self.take_list(list), ty: self.type_at(object), ..typed };
        self.context.cut(outside);
        Ok(typed)
    }

    /// Infers `term`, and unifies its type with `expected`, which has no existential.
    pub(super) fn check(&mut self, term: Term, expected: Ty, reason: Reason) -> Judged<Typed> {
        let typed = self.infer(term)?;
        let equation = [expected, typed.ty];
        self.under_equation(typed, equation, (self.span(term), reason))
    }

    /// ```text
    /// Γ ⊢ e1 : [A1] T ⇝ t1 ⊣ Γ1
    /// Γ1; {t1 : [A1] T} ⊢ e2 : [A2] T1 ⇝ t2 ⊣ Γ2; {t1' : [A1'] T'}
    /// Γ2; (A1', A2, ^b); {t1' t2 : ^b} ⊢ T' ~ T1 -> ^b ⊣ Γ3; A3; {t3 : T3}
    /// ───────────────────────────────────────────────────────────────────── App
    /// Γ ⊢ e1 e2 : [A3] T3 ⇝ t3 ⊣ Γ3
    /// ```
    fn application(&mut self, function: Term, argument: Term, span: Span) -> Judged<Typed> {
        self.rule("App");
        let callee = self.infer(function)?;
        let (callee, given) = self.parked(callee, |this| this.infer(argument))?;
        let (own, result) = self.fresh_existentials(1)?;
        let needed = self.env.types.arrow(given.ty, result[0]);
        let call = self.typed(
            [callee.list, given.list, own].concat(),
            result[0],
            F::Apply(callee.term, given.term),
        );
        let call = Typed { span, ..call };
        let unified = self.under_equation(
            call,
            [callee.ty, needed],
            (given.span, Reason::Argument(callee.span)),
        );
        let is_function = matches!(
            self.env.types.shape(callee.ty),
            Shape::Unknown(_) | Shape::Con(Symbol::ARROW)
        );
        unified.map_err(|failure| match is_function || failure.is_limit() {
            true => failure,
            false => Failure::typing(
                callee.span,
                TypeError::NotAFunction { found: callee.ty, argument: given.span },
            ),
        })
    }

    /// ```text
    /// Γ ⊢ e1 : [A1] T1 ⊣ Γ1     Γ1; {t1 : [A1] T1} ⊢ e2 : [A2] T2 ⊣ Γ2; {t1' : [A1'] T1'}
    /// ──────────────────────────────────────────────────────────────────────────────────── Pair
    /// Γ ⊢ (e1, e2) : [A1', A2] T1' * T2 ⊣ Γ2
    /// ```
    fn pair(&mut self, left: Term, right: Term) -> Judged<Typed> {
        self.rule("Pair");
        let left = self.infer(left)?;
        let (left, right) = self.parked(left, |this| this.infer(right))?;
        let ty = self.env.types.pair(left.ty, right.ty);
        Ok(self.typed([left.list, right.list].concat(), ty, F::Pair(left.term, right.term)))
    }

    /// ```text
    /// c : [A0] Bool     e1 : [A1] T1     e2 : [A2] T2     Γ; (A0, A1, A2); {t : T1} ⊢ T1 ~ T2
    /// ──────────────────────────────────────────────────────────────────────────────────────── If
    /// Γ ⊢ if c then e1 else e2 : [A] T
    /// ```
    fn conditional(&mut self, condition: Term, yes: Term, no: Term) -> Judged<Typed> {
        self.rule("If");
        // Its type is `Bool`, which no later solution changes, so it need not be parked.
        let condition = self.check(condition, self.env.bool, Reason::Condition)?;
        let first = self.infer(yes)?;
        let (first, second) = self.parked(first, |this| this.infer(no))?;
        let whole = self.typed(
            [condition.list, first.list, second.list].concat(),
            first.ty,
            F::If(condition.term, first.term, second.term),
        );
        self.under_equation(
            Typed { span: first.span, ..whole },
            [first.ty, second.ty],
            (second.span, Reason::OtherBranch(first.span)),
        )
    }

    /// ```text
    /// op : T -> T -> R     Γ ⊢ e1 : [A1] T ⊣ Γ1     Γ1 ⊢ e2 : [A2] T ⊣ Γ2
    /// ──────────────────────────────────────────────────────────────────── Op
    /// Γ ⊢ e1 op e2 : [A1, A2] R ⊣ Γ2
    /// ```
    fn operation(&mut self, operator: Operator, left: Term, right: Term) -> Judged<Typed> {
        self.rule("Op");
        let ((operand, result), reason) =
            (self.env.operator_types(operator), Reason::Operand(operator));
        let (left, right) =
            (self.check(left, operand, reason)?, self.check(right, operand, reason)?);
        Ok(self.typed(
            [left.list, right.list].concat(),
            result,
            F::Binary(operator, left.term, right.term),
        ))
    }
}
