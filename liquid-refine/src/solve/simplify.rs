//! Leaves out of a solution what the rest of it implies, so that an inferred type is short.

use std::slice;

use calculi_kernel::text::Operator;
use rustc_hash::FxHashMap;

use super::Solution;
use super::prover::Prover;
use super::translate::{NEAREST_ASSUMPTIONS, NEAREST_GLOBALS, Reach};
use crate::error::Judged;
use crate::judge::Judge;
use crate::logic::{Logic, LogicOp};
use crate::smt::Solver;

/// A longer conjunction is not searched for implied conjuncts, which takes a query for each.
const LONGEST_SIMPLIFIED: usize = 200;
const LATEST_CONJUNCTS: usize = 4;

impl Judge<'_, '_> {
    /// The solutions of these unknowns, without the conjuncts that the others imply.
    pub(crate) fn simplified(
        &mut self,
        unknowns: &[usize],
        solution: &mut Solution,
        solver: &mut dyn Solver,
    ) -> Judged<FxHashMap<u32, Vec<Logic>>> {
        if unknowns.is_empty() {
            return Ok(FxHashMap::default());
        }
        // This takes a query for each conjunct, and the names in those are nearly all that matter.
        let conjuncts: usize =
            unknowns.iter().map(|&unknown| solution.conjuncts(unknown).len()).sum();
        let names = NEAREST_ASSUMPTIONS.min(self.env.assumptions.len()) + conjuncts / 2 + 8;
        self.with_prover(solution, solver, Reach::Near(names.min(NEAREST_GLOBALS)), |prover| {
            unknowns
                .iter()
                .map(|&unknown| Ok((unknown as u32, prover.simplified(unknown)?)))
                .collect()
        })
    }
}

impl Prover<'_> {
    pub(super) fn simplified(&mut self, unknown: usize) -> Judged<Vec<Logic>> {
        let mut kept = self.translator.solution.conjuncts(unknown).to_vec();
        if kept.first().is_some_and(|first| *first.op() == LogicOp::Bool(false)) {
            kept.truncate(1);
            return Ok(kept);
        }
        // Candidates with the same two sides stand together, the strongest first.
        kept.dedup_by(|weaker, stronger| {
            use Operator::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
            let (LogicOp::Binary(strong), LogicOp::Binary(weak)) = (stronger.op(), weaker.op())
            else {
                return false;
            };
            let implies = matches!(
                (strong, weak),
                (Equal | Less, LessEqual)
                    | (Equal | Greater, GreaterEqual)
                    | (Less | Greater, NotEqual)
            );
            implies
                && stronger
                    .operands()
                    .iter()
                    .zip(weaker.operands())
                    .all(|(left, right)| left.same_as(right))
        });
        let parameters: Vec<Logic> = self.system().unknowns[unknown]
            .parameters
            .iter()
            .map(|&parameter| parameter.into())
            .collect();
        // In a chain of definitions, what is said of the latest few implies all the rest.
        if kept.len() > 2 * LATEST_CONJUNCTS {
            let (older, latest) = kept.split_at(kept.len() - LATEST_CONJUNCTS);
            self.enter(0)?;
            if self.refute(&parameters, latest, older, &[])?.is_none() {
                kept = latest.to_vec();
            }
        }
        let mut next = 0;
        while next < kept.len() && kept.len() <= LONGEST_SIMPLIFIED {
            let conjunct = kept.remove(next);
            self.enter(0)?;
            if self.refute(&parameters, &kept, slice::from_ref(&conjunct), &[])?.is_some() {
                kept.insert(next, conjunct);
                next += 1;
            }
        }
        Ok(kept)
    }
}
