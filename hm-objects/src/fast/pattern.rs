//! `case`, `let (x, y)` and their patterns.

use calculi_kernel::tree::List;
use calculi_kernel::unify::Node;
use calculi_kernel::{Metered, Name, Namespace, Span, Symbol};

use super::binding::OpenLet;
use super::{Inference, Typed};
use crate::coverage;
use crate::error::{Failure, Judged, Reason, TypeError};
use crate::syntax::{Pattern, Term};
use crate::system_f::{PatternNode, Term as F};

/// The pattern being checked.
#[derive(Clone, Copy)]
struct Matching {
    scrutinee: Span,
    /// How many names were in scope before it.
    outer_names: usize,
}

impl Inference<'_> {
    /// ```text
    /// Γ ⊢ e : T     Γ ⊢ pi : T ⊣ Δi     Γ; Δi ⊢ ei : R     p1..pn cover T
    /// ──────────────────────────────────────────────────────────────────── Case
    /// Γ ⊢ case e of p1 -> e1 | .. | pn -> en end : R
    /// ```
    ///
    /// `R` is that of the first arm, unless the caller knows it.
    pub(super) fn case(
        &mut self,
        whole: Term,
        scrutinee: Term,
        arms: List<(Pattern, Term)>,
        mut result: Option<(Node, Reason)>,
    ) -> Judged<Typed> {
        let syntax = self.syntax;
        let examined = self.infer(scrutinee)?;
        let mut elaborated = Vec::new();
        for &(pattern, body) in &syntax.arms[arms] {
            let outside = self.locals.marker();
            self.whole_pattern(pattern, examined.ty, scrutinee)?;
            let typed = match result {
                Some((ty, reason)) => self.check(body, ty, |_| reason)?,
                None => self.infer(body)?,
            };
            result.get_or_insert((typed.ty, Reason::OtherBranch(syntax.terms.span(body))));
            self.locals.cut(outside);
            if self.recorder.is_some() {
                elaborated.push((self.record_pattern(pattern)?, typed.term));
            }
        }
        let patterns = syntax.arms[arms].iter().map(|&(pattern, _)| pattern);
        let missing =
            coverage::missing(patterns, &syntax.patterns, self.env, self.scratch, self.meter)?;
        match (missing, result) {
            (None, Some((ty, _))) => {
                Ok(Typed { ty, term: self.emit(|| F::Case(examined.term, elaborated)) })
            }
            (missing, _) => Err(TypeError::non_exhaustive(missing, syntax, whole, scrutinee)),
        }
    }

    /// ```text
    /// Γ ⊢ e1 : T1 * T2     Γ; x : T1; y : T2 ⊢ e2 : T
    /// ──────────────────────────────────────────────── LetPair
    /// Γ ⊢ let (x, y) = e1 in e2 : T
    /// ```
    pub(super) fn destructure(&mut self, pattern: Pattern, pair: Term) -> Judged<OpenLet> {
        let typed = self.infer(pair)?;
        if self.graph.as_binary(typed.ty, Symbol::PAIR, &self.env.types).is_none() {
            let (expected, _) = self.new_pair();
            let reason = Reason::PairPattern(self.syntax.patterns.span(pattern));
            self.equate(expected, typed.ty, |this| (this.syntax.terms.span(pair), reason))?;
        }
        self.whole_pattern(pattern, typed.ty, pair)?;
        Ok(OpenLet::Pair(self.record_pattern(pattern)?, typed.term))
    }

    fn new_pair(&mut self) -> (Node, (Node, Node)) {
        let (left, right) = (self.graph.unknown(), self.graph.unknown());
        (self.graph.pair(left, right), (left, right))
    }

    fn whole_pattern(&mut self, pattern: Pattern, ty: Node, scrutinee: Term) -> Judged<()> {
        let scrutinee = self.syntax.terms.span(scrutinee);
        self.pattern(pattern, ty, Matching { scrutinee, outer_names: self.locals.depth() })
    }

    /// `Γ ⊢ p : T ⊣ Δ`. The names of `Δ` are bound, with monotypes.
    fn pattern(&mut self, pattern: Pattern, ty: Node, matching: Matching) -> Judged<()> {
        let syntax = self.syntax;
        let span = syntax.patterns.span(pattern);
        let blame = |_: &Self| (span, Reason::Scrutinee(matching.scrutinee));
        let literal = match syntax.patterns[pattern] {
            PatternNode::Wildcard => return Ok(()),
            PatternNode::Variable(symbol) => {
                if self
                    .locals
                    .find(symbol)
                    .is_some_and(|place| place.depth() >= matching.outer_names)
                {
                    return Err(Failure::duplicate(
                        Namespace::Variable,
                        Name { symbol, span },
                        &self.env.names,
                    ));
                }
                self.bind_monomorphic(symbol, ty);
                return Ok(());
            }
            PatternNode::Pair(left, right) => {
                let parts = match self.graph.as_binary(ty, Symbol::PAIR, &self.env.types) {
                    Some(parts) => parts,
                    None => {
                        let (pair, parts) = self.new_pair();
                        self.equate(ty, pair, blame)?;
                        parts
                    }
                };
                return self.fields([(left, parts.0), (right, parts.1)], matching);
            }
            PatternNode::Constructor(symbol, ref fields) => {
                let constructor =
                    self.env.pattern_constructor(Name { symbol, span }, fields.len())?;
                let (mut built, _) = self.instance(constructor.scheme)?;
                let mut typed_fields = Vec::with_capacity(fields.len());
                for &field in fields {
                    let arrow = self.graph.as_binary(built, Symbol::ARROW, &self.env.types);
                    let (field_type, rest) = arrow.ok_or_else(Failure::foreign)?;
                    typed_fields.push((field, field_type));
                    built = rest;
                }
                self.equate(ty, built, blame)?;
                return self.fields(typed_fields, matching);
            }
            PatternNode::Unit => self.env.unit,
            PatternNode::Bool(_) => self.env.bool,
            PatternNode::Int(_) => self.env.int,
        };
        let literal = self.graph.stored(literal);
        self.equate(ty, literal, blame)
    }

    fn fields(
        &mut self,
        fields: impl IntoIterator<Item = (Pattern, Node)>,
        matching: Matching,
    ) -> Judged<()> {
        fields
            .into_iter()
            .try_for_each(|(field, ty)| self.nested(|this| this.pattern(field, ty, matching)))
    }
}
