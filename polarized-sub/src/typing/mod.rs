//! `v : P` and `c : N`. Every term has at most one type, found bottom-up, in normal form.

mod call;
mod lets;

use calculi_kernel::derivation::Traced;
use calculi_kernel::tree::List;
use calculi_kernel::types::Ty;
use calculi_kernel::{Cause, Metered, Name, Span, Symbol};

use crate::certificate::{Node, NodeId, Step};
use crate::error::{Failure, Judged, TypeError, wrong_sort};
use crate::judge::Judge;
use crate::normal;
use crate::syntax::{Term, TermNode, Type};
use crate::types::{Head, Polarity};

/// A term's type, and its node in the certificate if one is being recorded.
#[derive(Clone, Copy)]
pub(crate) struct Typed {
    pub(crate) ty: Ty,
    pub(crate) node: NodeId,
}

impl Judge<'_, '_> {
    /// The type of a value or computation.
    #[inline]
    pub(crate) fn infer(&mut self, term: Term) -> Judged<Typed> {
        self.open_typing(term);
        let typed = self.nested(|this| this.form(term));
        let typed = typed.map_err(|failure| failure.or_at(self.syntax.terms.span(term)))?;
        self.close_typing(term, typed.ty);
        self.hold_recording()?;
        Ok(typed)
    }

    #[inline]
    fn open_typing(&mut self, term: Term) {
        let span = self.syntax.terms.span(term);
        self.open_step(Some(span), |this| {
            let sign = match this.syntax.terms[term] {
                TermNode::Lambda(..) => Some(r"\"),
                TermNode::TypeLambda(..) => Some(r"/\"),
                _ => None,
            };
            this.job.term_excerpt(span, sign)
        });
    }

    #[inline]
    fn close_typing(&mut self, term: Term, ty: Ty) {
        self.close_step(|this| this.show_after(" : ", ty));
        self.record_type(term, ty);
    }

    /// The parser keeps the sorts apart, but a built term may mix them.
    #[inline]
    pub(crate) fn of_sort(&mut self, term: Term, sort: Polarity) -> Judged<Typed> {
        if self.syntax.terms[term].polarity() != sort {
            let (reason, help) = wrong_sort(sort);
            return Err(Failure::ill_formed_with(self.syntax.terms.span(term), reason, help));
        }
        self.infer(term)
    }

    #[inline]
    fn value(&mut self, term: Term) -> Judged<Typed> {
        self.of_sort(term, Polarity::Positive)
    }

    fn computation(&mut self, term: Term) -> Judged<Typed> {
        self.of_sort(term, Polarity::Negative)
    }

    fn form(&mut self, term: Term) -> Judged<Typed> {
        let span = self.syntax.terms.span(term);
        match self.syntax.terms[term] {
            TermNode::Variable(symbol) => self.variable(Name { symbol, span }),
            TermNode::Unit => Ok(self.literal(self.env.unit, Node::Unit)),
            TermNode::Bool(truth) => Ok(self.literal(self.env.bool, Node::Bool(truth))),
            TermNode::Int(digits) => Ok(self.literal(self.env.int, Node::Int(digits))),
            TermNode::Thunk(body) => self.thunk(body),
            TermNode::Pair(left, right) => self.pair(left, right),
            TermNode::Annotated(sort, inner, written) => self.annotated(inner, written, sort),
            TermNode::Return(value) => self.returning(value),
            TermNode::Lambda(symbol, annotation, body) => {
                self.lambda(Name { symbol, span }, annotation, body)
            }
            TermNode::TypeLambda(..) => self.type_lambdas(term),
            TermNode::TypeApply(inner, types) => self.type_application(inner, types, span),
            TermNode::Let(..) => self.lets(term),
            TermNode::Foreign => Err(Failure::foreign()),
        }
    }

    /// ```text
    /// x : P in scope
    /// ────────────── Var
    /// x : P
    /// ```
    #[inline]
    fn variable(&mut self, name: Name) -> Judged<Typed> {
        self.rule("Var");
        if let Some(&ty) = self.state.locals.get(name.symbol) {
            return Ok(Typed { ty, node: self.emit(|| Node::Local(name.symbol)) });
        }
        let (id, &ty) = self.env.globals.lookup(name, &self.env.names, self.state.locals.keys())?;
        Ok(Typed { ty, node: self.emit(|| Node::Global(id)) })
    }

    fn literal(&mut self, ty: Ty, literal: Node) -> Typed {
        self.rule("Literal");
        Typed { ty, node: self.emit(|| literal) }
    }

    /// ```text
    /// c : N
    /// ──────────── Thunk
    /// {c} : down N
    /// ```
    fn thunk(&mut self, body: Term) -> Judged<Typed> {
        self.rule("Thunk");
        let body = self.computation(body)?;
        Ok(Typed {
            ty: self.env.types.con(Head::Down, &[body.ty]),
            node: self.emit(|| Node::Thunk(body.node)),
        })
    }

    /// ```text
    /// v : P     w : Q
    /// ─────────────── Pair
    /// (v, w) : P * Q
    /// ```
    fn pair(&mut self, left: Term, right: Term) -> Judged<Typed> {
        self.rule("Pair");
        let (left, right) = (self.value(left)?, self.value(right)?);
        Ok(Typed {
            ty: self.env.types.pair(left.ty, right.ty),
            node: self.emit(|| Node::Pair(left.node, right.node)),
        })
    }

    /// ```text
    /// v : P     Q >= P                 c : N     N <= M
    /// ──────────────── AnnValue        ──────────────── AnnComputation
    /// (v : Q) : Q                      (c : M) : M
    /// ```
    pub(crate) fn annotated(
        &mut self,
        inner: Term,
        written: Type,
        sort: Polarity,
    ) -> Judged<Typed> {
        self.rule(if sort == Polarity::Positive { "AnnValue" } else { "AnnComputation" });
        let ty = self.of_polarity(written, sort)?;
        let found = self
            .of_sort(inner, sort)
            .map_err(|failure| self.suggest_parameter(failure, inner, ty))?;
        let unknowns = self.state.unknowns.len();
        self.require_subtype(found.ty, ty, sort, self.syntax.terms.span(inner))?;
        let pending = self.take_log();
        let steps = self.derivation(pending)?;
        self.state.unknowns.truncate(unknowns);
        Ok(Typed { ty, node: self.emit(|| Node::Upcast(found.node, ty, steps)) })
    }

    /// If the failure is a bare parameter among the leading lambdas of `term`, an annotation of `term`
    /// with `ty` knows what to write there.
    #[cold]
    fn suggest_parameter(&self, failure: Failure, mut term: Term, mut ty: Ty) -> Failure {
        let Cause::Typing(TypeError::BareParameter { name, suggestion: None }) = *failure.cause()
        else {
            return failure;
        };
        let types = &self.env.types;
        loop {
            ty = types.split_binder(ty).1;
            (term, ty) = match (self.syntax.terms[term], types.head(ty), types.parts(ty)) {
                (TermNode::Thunk(body), Some(Head::Down), &[inner]) => (body, inner),
                (TermNode::TypeLambda(_, body), ..) => (body, ty),
                (TermNode::Lambda(_, Some(_), body), Some(Head::Arrow), &[_, result]) => {
                    (body, result)
                }
                (TermNode::Lambda(..), Some(Head::Arrow), &[parameter, _])
                    if types.summary(parameter).loose == 0 =>
                {
                    let problem = TypeError::BareParameter { name, suggestion: Some(parameter) };
                    return Failure::typing(self.syntax.terms.span(term), problem);
                }
                _ => return failure,
            };
        }
    }

    /// ```text
    /// v : P
    /// ─────────────── Return
    /// return v : up P
    /// ```
    fn returning(&mut self, value: Term) -> Judged<Typed> {
        self.rule("Return");
        let value = self.value(value)?;
        Ok(Typed {
            ty: self.env.types.con(Head::Up, &[value.ty]),
            node: self.emit(|| Node::Return(value.node)),
        })
    }

    /// ```text
    /// x : P ⊢ c : N
    /// ──────────────────── Lambda
    /// \(x : P). c : P -> N
    /// ```
    fn lambda(&mut self, name: Name, annotation: Option<Type>, body: Term) -> Judged<Typed> {
        self.rule("Lambda");
        let bare = || {
            Failure::typing(
                name.span,
                TypeError::BareParameter { name: name.symbol, suggestion: None },
            )
        };
        let parameter = self.of_polarity(annotation.ok_or_else(bare)?, Polarity::Positive)?;
        let outside = self.state.locals.marker();
        self.state.locals.bind(name.symbol, parameter);
        let body = self.computation(body)?;
        self.state.locals.cut(outside);
        let ty = self.env.types.arrow(parameter, body.ty);
        Ok(Typed { ty, node: self.emit(|| Node::Lambda(name.symbol, parameter, body.node)) })
    }

    /// ```text
    /// G, as ⊢ c : N
    /// ──────────────────────────── TypeLambda
    /// /\as. c : nf(forall as. N)
    /// ```
    ///
    /// A whole run is one step, since each step normalises.
    fn type_lambdas(&mut self, mut term: Term) -> Judged<Typed> {
        self.rule("TypeLambda");
        let (outside, first) = (self.state.scope.marker(), self.scope_size());
        let mut run: Vec<(Symbol, Term)> = Vec::new();
        while let TermNode::TypeLambda(name, body) = self.syntax.terms[term] {
            self.add_variable(Some(name), Polarity::Positive);
            run.push((name, term));
            term = body;
        }
        self.meter.spend(run.len())?;
        let body = self.computation(term)?;
        if self.wants_subterm_types() {
            for (position, &(_, inner)) in (first..self.scope_size()).zip(&run).skip(1).rev() {
                let ty = normal::quantify(
                    Head::Forall,
                    position,
                    body.ty,
                    &mut self.env.types,
                    self.meter,
                )?;
                self.record_type(inner, ty);
            }
        }
        self.state.scope.cut(outside);
        let ty = normal::quantify(Head::Forall, first, body.ty, &mut self.env.types, self.meter)?;
        Ok(Typed {
            ty,
            node: self
                .emit(|| Node::TypeLambda(run.iter().map(|bound| bound.0).collect(), body.node)),
        })
    }

    /// ```text
    /// c : forall a1..ak. N     in normal form
    /// ─────────────────────────────────────── TypeApply
    /// c [P1, .., Pk] : [Ps/as]N
    /// ```
    fn type_application(&mut self, inner: Term, types: List<Type>, at: Span) -> Judged<Typed> {
        self.rule("TypeApply");
        let general = self.computation(inner)?;
        let (ty, types) = self.instantiate(general.ty, types, at)?;
        let upcast = || Node::Upcast(general.node, ty, vec![Step::Forall(types), Step::Equivalent]);
        Ok(Typed { ty, node: self.emit(upcast) })
    }

    /// `general` at the written types, which are given with it.
    fn instantiate(&mut self, general: Ty, written: List<Type>, at: Span) -> Judged<(Ty, Vec<Ty>)> {
        let written = self.syntax.type_arguments[written].iter();
        let types: Vec<Ty> =
            written.map(|&ty| self.of_polarity(ty, Polarity::Positive)).collect::<Judged<_>>()?;
        let expected = self.env.types.split_binder(general).0;
        if expected != types.len() {
            return Err(Failure::typing(
                at,
                TypeError::TypeArguments { ty: general, expected, found: types.len() },
            ));
        }
        Ok((self.env.types.instantiate(general, &types, self.meter)?, types))
    }
}
