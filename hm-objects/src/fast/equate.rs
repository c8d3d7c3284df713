//! `Γ ⊢ T1 ~ T2`, and the errors that it gives.

use calculi_kernel::types::Ty;
use calculi_kernel::unify::{Leftover, Node, UnifyError};
use calculi_kernel::{Budget, Span};
use rustc_hash::FxHashMap;

use super::{Inference, Typed};
use crate::error::{Failure, Judged, Reason, TypeError};
use crate::syntax::Term;

impl Inference<'_> {
    /// Infers `term`, and makes its type `expected`. The reason is worked out only on failure.
    #[inline]
    pub(super) fn check(
        &mut self,
        term: Term,
        expected: Node,
        reason: impl FnOnce(&Self) -> Reason,
    ) -> Judged<Typed> {
        if self.blaming {
            return self.check_inward(term, expected, reason(self));
        }
        let typed = self.infer(term)?;
        self.equate(expected, typed.ty, |this| (this.syntax.terms.span(term), reason(this)))?;
        Ok(typed)
    }

    #[inline]
    pub(super) fn equate(
        &mut self,
        expected: Node,
        found: Node,
        blame: impl FnOnce(&Self) -> (Span, Reason),
    ) -> Judged<()> {
        self.graph.unify(expected, found, &self.env.types, self.meter).map_err(|error| {
            let (at, reason) = blame(self);
            self.unification_failure(error, expected, found, at, reason)
        })
    }

    #[cold]
    #[inline(never)]
    fn unification_failure(
        &mut self,
        error: UnifyError,
        expected: Node,
        found: Node,
        at: Span,
        reason: Reason,
    ) -> Failure {
        let problem = match error {
            UnifyError::Mismatch(left, right) => self.snapshot([expected, found, left, right]).map(
                |[expected, found, left, right]| TypeError::Mismatch {
                    expected,
                    found,
                    parts: (left, right),
                    reason,
                },
            ),
            UnifyError::Occurs { unknown, ty } => {
                self.snapshot([unknown, ty]).map(|[unknown, ty]| TypeError::Occurs { unknown, ty })
            }
            UnifyError::Escape { rigid } => {
                self.snapshot([rigid]).map(|[variable]| TypeError::Escape { variable, reason })
            }
            UnifyError::Limit(budget) => Err(budget),
        };
        problem.map_or_else(Failure::from, |problem| Failure::typing(at, problem))
    }

    #[cold]
    pub(super) fn not_a_function(&mut self, callee: Node, at: Span, argument: Span) -> Failure {
        let failure =
            |[found]: [Ty; 1]| Failure::typing(at, TypeError::NotAFunction { found, argument });
        self.snapshot([callee]).map_or_else(Failure::from, failure)
    }

    fn snapshot<const N: usize>(&mut self, nodes: [Node; N]) -> Result<[Ty; N], Budget> {
        let types = self.export_open(nodes)?;
        Ok(std::array::from_fn(|index| types[index]))
    }

    /// These types as they stand, with their unknowns and rigid variables.
    pub(super) fn export_open(
        &mut self,
        nodes: impl IntoIterator<Item = Node>,
    ) -> Result<Vec<Ty>, Budget> {
        let numbers: FxHashMap<Node, u32> =
            self.rigids.iter().map(|&rigid| self.graph.find(rigid)).zip(0..).collect();
        self.graph.begin_export();
        let export = |node| {
            self.graph.export(node, &mut self.env.types, self.meter, &mut |types, leftover| {
                match leftover {
                    Leftover::Unknown(unknown) => types.unknown(unknown.0),
                    Leftover::Rigid(rigid) => {
                        types.free(numbers.get(&rigid).copied().unwrap_or(rigid.0))
                    }
                }
            })
        };
        nodes.into_iter().map(export).collect()
    }
}
