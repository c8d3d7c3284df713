//! Checking that pushes the expected type into a term. It runs only on an item that has failed,
//! to find the smallest part at fault.

use calculi_kernel::unify::Node;
use calculi_kernel::{Metered, Symbol};

use super::{Inference, Typed};
use crate::error::{Judged, Reason};
use crate::syntax::{Term, TermNode};
use crate::system_f::TermId;

impl Inference<'_> {
    #[cold]
    pub(super) fn check_inward(
        &mut self,
        term: Term,
        expected: Node,
        reason: Reason,
    ) -> Judged<Typed> {
        let outside = self.locals.marker();
        self.nested(|this| this.push_inward(term, expected, reason))?;
        self.locals.cut(outside);
        Ok(Typed { ty: expected, term: TermId::default() })
    }

    fn push_inward(&mut self, term: Term, expected: Node, reason: Reason) -> Judged<()> {
        let at = self.syntax.terms.span(term);
        let node = self.syntax.terms[term];
        let parts = match node {
            TermNode::Lambda(..) => self.split(expected, Symbol::ARROW),
            TermNode::Pair(..) => self.split(expected, Symbol::PAIR),
            _ => None,
        };
        match (node, parts) {
            (TermNode::Lambda(name, annotation, body), Some((parameter, result))) => {
                let found = self.parameter(name, annotation)?;
                let written = annotation.map(|written| self.syntax.types.span(written));
                self.equate(parameter, found, |_| (written.unwrap_or(at), reason))?;
                self.check_inward(body, result, reason)?;
            }
            (TermNode::Pair(left, right), Some(parts)) => {
                self.check_inward(left, parts.0, reason)?;
                self.check_inward(right, parts.1, reason)?;
            }
            (TermNode::Let(..) | TermNode::LetRec(..) | TermNode::LetPair(..), _) => {
                let body = self.enter_lets(term, &mut Vec::new())?;
                self.check_inward(body, expected, reason)?;
            }
            (TermNode::If(condition, yes, no), _) if !self.is_unknown(expected) => {
                self.condition(condition)?;
                self.check_inward(yes, expected, reason)?;
                self.check_inward(no, expected, reason)?;
            }
            (TermNode::Case(scrutinee, arms), _) if !self.is_unknown(expected) => {
                self.case(term, scrutinee, arms, Some((expected, reason)))?;
            }
            _ => {
                let found = self.infer(term)?.ty;
                self.equate(expected, found, |_| (at, reason))?;
            }
        }
        Ok(())
    }

    fn is_unknown(&mut self, ty: Node) -> bool {
        let root = self.graph.find(ty);
        self.graph.unsolved(root).is_some()
    }

    /// The two parts of `ty` under `head`, which an unknown is first split into.
    fn split(&mut self, ty: Node, head: Symbol) -> Option<(Node, Node)> {
        if self.is_unknown(ty) {
            let parts = [self.graph.unknown(), self.graph.unknown()];
            let whole = self.graph.con(head, &parts);
            self.graph.unify(ty, whole, &self.env.types, self.meter).ok()?;
        }
        self.graph.as_binary(ty, head, &self.env.types)
    }
}
