//! `case`, `let (x, y)` and their patterns.

use calculi_kernel::context::Place;
use calculi_kernel::scratch::Scratch;
use calculi_kernel::{Metered, Name, Namespace, Span, Symbol};

use super::Rules;
use super::context::Typed;
use crate::coverage;
use crate::error::{Failure, Judged, Reason, TypeError};
use crate::syntax::{Pattern, Term, TermNode};
use crate::system_f::{PatternNode, Term as F};

/// The `case` at hand.
#[derive(Clone, Copy)]
struct Matching {
    /// Its list, which every existential of a pattern or an arm joins.
    list: Place,
    scrutinee: Span,
}

impl Rules<'_, '_> {
    /// ```text
    /// Γ ⊢ e : [A] T     in Γ; (A, ^r); {t : T}; {^r}, for each arm:  pi : T ⊣ Δi,  Δi ⊢ ei : [Ai] Ri,  ^r ~ Ri
    /// ──────────────────────────────────────────────────────────────────────────────────────────────────── Case
    /// Γ ⊢ case e of p1 -> e1 | .. | pn -> en end : [what is left of the list] ^r       if p1..pn cover T
    /// ```
    pub(super) fn case(
        &mut self,
        whole: Term,
        scrutinee: Term,
        arms: &[(Pattern, Term)],
    ) -> Judged<Typed> {
        let (examined, (own, result)) = (self.infer(scrutinee)?, self.fresh_existentials(1)?);
        let (outside, mut elaborated) = (self.context.marker(), Vec::with_capacity(arms.len()));
        let matching = Matching {
            list: self.add_list([examined.list, own].concat()),
            scrutinee: examined.span,
        };
        let (subject, result) = (
            self.park_type(examined.ty, examined.span),
            self.park_type(result[0], self.span(whole)),
        );
        for &(pattern, body) in arms {
            let before = self.context.marker();
            self.pattern(pattern, subject, matching)?;
            let is_link = matches!(self.syntax.terms[whole], TermNode::LetPair(..));
            let typed = if is_link { self.infer_body(body) } else { self.infer(body) }?;
            self.context.cut(before);
            self.extend_list(matching.list, typed.list);
            let so_far = self.type_at(result);
            self.unify(so_far, typed.ty, (typed.span, Reason::OtherBranch(self.span(arms[0].1))))?;
            elaborated.push((
                self.certificate.copy_pattern(pattern, &self.syntax.patterns, self.meter)?,
                typed.term,
            ));
        }
        let patterns = arms.iter().map(|arm| arm.0);
        let missing = coverage::missing(
            patterns,
            &self.syntax.patterns,
            self.env,
            &mut Scratch::default(),
            self.meter,
        )?;
        if missing.is_some() || arms.is_empty() {
            return Err(TypeError::non_exhaustive(missing, self.syntax, whole, scrutinee));
        }
        let (list, ty) = (self.take_list(matching.list), self.type_at(result));
        self.context.cut(outside);
        Ok(self.typed(list, ty, F::Case(examined.term, elaborated)))
    }

    /// `p : T ⊣ Δ`, for the `T` that is parked at `subject`. The fields' types are parked in turn.
    fn pattern(&mut self, pattern: Pattern, subject: Place, matching: Matching) -> Judged<()> {
        let (syntax, ty) = (self.syntax, self.type_at(subject));
        let span = syntax.patterns.span(pattern);
        let (own, built, fields) = match syntax.patterns[pattern] {
            PatternNode::Wildcard => return Ok(()),
            PatternNode::Variable(symbol) => {
                if self
                    .context
                    .find(symbol)
                    .is_some_and(|place| self.context.is_left_of(matching.list, place))
                {
                    return Err(Failure::duplicate(
                        Namespace::Variable,
                        Name { symbol, span },
                        &self.env.names,
                    ));
                }
                self.add_monomorphic(symbol, ty);
                return Ok(());
            }
            PatternNode::Unit => (Vec::new(), self.env.unit, Vec::new()),
            PatternNode::Bool(_) => (Vec::new(), self.env.bool, Vec::new()),
            PatternNode::Int(_) => (Vec::new(), self.env.int, Vec::new()),
            PatternNode::Pair(left, right) => {
                let (own, parts) = self.fresh_existentials(2)?;
                (
                    own,
                    self.env.types.pair(parts[0], parts[1]),
                    vec![(left, parts[0]), (right, parts[1])],
                )
            }
            PatternNode::Constructor(symbol, ref parts) => {
                let scheme =
                    self.env.pattern_constructor(Name { symbol, span }, parts.len())?.scheme;
                let ((own, mut built, _), mut fields) = (self.instance(scheme, &[])?, Vec::new());
                for &part in parts {
                    let (field, rest) = self
                        .env
                        .types
                        .as_binary(built, Symbol::ARROW)
                        .ok_or_else(Failure::foreign)?;
                    fields.push((part, field));
                    built = rest;
                }
                (own, built, fields)
            }
        };
        self.extend_list(matching.list, own);
        let fields: Vec<_> = fields
            .into_iter()
            .map(|(part, ty)| (part, self.park_type(ty, syntax.patterns.span(part))))
            .collect();
        self.unify(ty, built, (span, Reason::Scrutinee(matching.scrutinee)))?;
        fields
            .into_iter()
            .try_for_each(|(part, place)| self.nested(|this| this.pattern(part, place, matching)))
    }
}
