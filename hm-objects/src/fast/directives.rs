//! The judgments on types alone: subsumption and unification.

use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::unify::Node;

use super::Inference;
use crate::Unifier;
use crate::error::{Judged, Reason};
use crate::syntax::Type;
use crate::well_formed::Resolver;

impl Inference<'_> {
    /// ```text
    /// Γ; b1..bm; ^a1..^an ⊢ T1[^ai/ai] ~ T2
    /// ────────────────────────────────────── Sub
    /// Γ ⊢ ∀a1..an. T1 <: ∀b1..bm. T2
    /// ```
    pub(crate) fn subsume(mut self, general: Type, specific: Type) -> Judged<()> {
        let at = self.syntax.types.span(general);
        let reason = Reason::Written(self.syntax.types.span(specific));
        let (general, specific) =
            (self.resolver().scheme(general)?, self.resolver().scheme(specific)?);
        let (expected, _) = self.skolemise(&specific)?;
        let (found, _) = self.instance(general.scheme)?;
        self.equate(expected, found, |_| (at, reason))
    }

    /// The most general solution of `equations`, in which free names are unknowns.
    pub(crate) fn unify(mut self, equations: &[(Type, Type)]) -> Judged<Unifier> {
        let (mut names, mut unknowns) = (Vec::new(), Vec::new());
        let mut instances = Vec::with_capacity(equations.len());
        for &(left, right) in equations {
            let mut resolver = Resolver { unknowns: Some(&mut names), ..self.resolver() };
            let sides = (resolver.monotype(left)?, resolver.monotype(right)?);
            unknowns.resize_with(names.len(), || self.graph.unknown());
            let expected = self.import_unknowns(sides.0, &unknowns)?;
            let found = self.import_unknowns(sides.1, &unknowns)?;
            self.equate(expected, found, |this| (this.syntax.types.span(right), Reason::Asked))?;
            instances.push(expected);
        }
        let mut instances = self.export_open(instances.into_iter().chain(unknowns))?;
        let solutions = instances.split_off(equations.len());
        Ok(Unifier { instances, solutions: names.into_iter().zip(solutions).collect() })
    }

    fn import_unknowns(&mut self, ty: Ty, unknowns: &[Node]) -> Judged<Node> {
        Ok(self.graph.import(
            ty,
            &self.env.types,
            self.meter,
            |graph, variable| match variable {
                Shape::Unknown(number) => unknowns[number as usize],
                _ => graph.rigid(),
            },
        )?)
    }
}
