//! The judgments on types alone: subsumption and unification.

use calculi_kernel::Symbol;
use calculi_kernel::types::{Shape, TypeNode};
use calculi_kernel::unify::{Existential, Node};

use super::Inference;
use crate::Unifier;
use crate::error::{Judged, Reason};
use crate::syntax::Type;
use crate::well_formed::Resolver;

const BATCH: usize = 64;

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
        let mut unknowns = Vec::new();
        let mut instances = Vec::with_capacity(equations.len());
        let mut batch = Vec::with_capacity(BATCH);
        for equations in equations.chunks(BATCH) {
            // Looking a batch up first lets the cache misses of its equations overlap.
            for &(left, right) in equations {
                batch.push((
                    self.side(left, &mut unknowns)?,
                    self.side(right, &mut unknowns)?,
                    right,
                ));
            }
            for (expected, found, right) in batch.drain(..) {
                self.equate(expected, found, |this| (this.syntax.types.span(right), Reason::Asked))
                    .inspect_err(|_| {
                        let named =
                            unknowns.iter().map(|&(name, node)| (self.graph.find(node).0, name));
                        self.variables.unknowns.extend(named);
                    })?;
                instances.push(expected);
            }
        }
        let nodes = instances.into_iter().chain(unknowns.iter().map(|&(_, node)| node));
        let mut instances = self.export_open(nodes)?;
        let solutions =
            unknowns.into_iter().map(|(name, _)| name).zip(instances.drain(equations.len()..));
        Ok(Unifier { solutions: solutions.collect(), instances })
    }

    /// One side of an equation. The names that it is the first to mention join `unknowns`.
    #[inline]
    fn side(&mut self, written: Type, unknowns: &mut Vec<(Symbol, Node)>) -> Judged<Node> {
        let mut unknown = |name: Symbol| {
            let node = self.named_unknowns.get(name.index()).unwrap_or_else(|| {
                let node = self.graph.unknown();
                self.named_unknowns.set(name.index(), node);
                unknowns.push((name, node));
                node
            });
            node.0
        };
        let syntax = &self.syntax.types;
        if let TypeNode::Variable(name) = syntax.node(written) {
            return Ok(Existential(unknown(name)));
        }
        let (env, variables, meter) = (&mut *self.env, &mut *self.variables, &mut *self.meter);
        let ty = Resolver { env, syntax, variables, meter, unknown: Some(&mut unknown) }
            .monotype(written)?;
        Ok(self.graph.import(
            ty,
            &self.env.types,
            self.meter,
            |graph, variable| match variable {
                Shape::Unknown(number) => Existential(number),
                _ => graph.rigid(),
            },
        )?)
    }
}
