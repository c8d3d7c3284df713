//! Solves Horn clauses: cut the cycles, eliminate the rest, weaken the cut ones, prove the goals.

mod candidates;
mod cycles;
mod explain;
mod prover;
mod simplify;
mod translate;

use std::collections::BTreeSet;
use std::slice;
use std::sync::Arc;

use calculi_kernel::derivation::Traced;
use calculi_kernel::text::Operator;
use calculi_kernel::{GlobalId, Phase};
pub(crate) use explain::write_clause;
use prover::Prover;
use rustc_hash::FxHashMap;
use translate::{NEAREST_GLOBALS, Reach, Translator};

use crate::certificate::{Certificate, Recorder};
use crate::error::Judged;
use crate::judge::Judge;
use crate::logic::{Logic, LogicOp};
use crate::smt::Solver;
use crate::system::{Clause, System};

/// What the unknowns of a system stand for.
#[derive(Debug, Default)]
pub(crate) struct Solution {
    /// The clauses that define each unknown.
    definitions: Vec<Vec<usize>>,
    /// The conjuncts of each unknown that is cut.
    cut: Vec<Option<Arc<[Logic]>>>,
}

impl Solution {
    fn conjuncts(&self, unknown: usize) -> Arc<[Logic]> {
        self.cut[unknown].clone().unwrap_or_default()
    }

    /// The clauses that a solver must prove. Those of an eliminated unknown hold by its definition.
    fn needs_proof(&self, clause: &Clause) -> bool {
        match (clause.head.op(), clause.head.operands()) {
            (&LogicOp::Unknown(number), _) => self.cut[number as usize].is_some(),
            (LogicOp::Binary(Operator::Equal), [left, right]) => {
                left.size() > 1 << 20 || !left.same_as(right)
            }
            (op, _) => *op != LogicOp::Bool(true),
        }
    }
}

impl Judge<'_, '_> {
    fn with_prover<T>(
        &mut self,
        solution: &mut Solution,
        solver: &mut dyn Solver,
        reach: Reach,
        ask: impl FnOnce(&mut Prover<'_>) -> Judged<T>,
    ) -> Judged<T> {
        let contexts: Vec<_> = self
            .system
            .clauses
            .iter()
            .filter(|clause| solution.needs_proof(clause))
            .map(|clause| clause.here.context)
            .collect();
        let mut prover = Prover::new(
            Translator::new(self.env, &self.system, solution, self.meter, reach),
            solver,
            contexts.into_iter(),
        );
        let answer = ask(&mut prover);
        self.job.report.stats.count("queries", prover.queries);
        answer
    }

    /// Solves the clauses made so far. The item mentions these top-level names.
    pub(crate) fn solve(
        &mut self,
        solver: &mut dyn Solver,
        mentions: &[GlobalId],
    ) -> Judged<Solution> {
        self.job.enter(Phase::Solve);
        self.job.report.stats.count("clauses", self.system.clauses.len() as u64);
        self.open_step(None, |this| {
            format!(
                "clauses: {}, unknowns: {}",
                this.system.clauses.len(),
                this.system.unknowns.len()
            )
        });
        self.rule("Solve");
        let mut solution =
            Solution { definitions: vec![Vec::new(); self.system.unknowns.len()], cut: Vec::new() };
        for (index, clause) in self.system.clauses.iter().enumerate() {
            clause
                .defines()
                .into_iter()
                .for_each(|unknown| solution.definitions[unknown].push(index));
        }
        cycles::cut_cycles(&mut self.system, &solution.definitions, self.meter)?;
        for unknown in &self.system.unknowns {
            let start = unknown
                .is_cut
                .then(|| {
                    candidates::candidates(unknown, &self.system, mentions, self.env, self.meter)
                })
                .transpose()?;
            self.env.made += start.as_ref().map_or(0, Vec::len);
            self.meter.hold(self.env.made)?;
            solution.cut.push(start.map(Arc::from));
        }
        let start = solution.cut.clone();
        let attempt = |prover: &mut Prover<'_>| {
            prover.weaken()?;
            Ok((prover.first_invalid_goal()?, prover.translator.left_some_out))
        };
        let (mut failed, left_some_out) =
            self.with_prover(&mut solution, solver, Reach::Near(NEAREST_GLOBALS), attempt)?;
        if failed.is_some() && left_some_out {
            solution.cut = start;
            failed = self.with_prover(&mut solution, solver, Reach::All, attempt)?.0;
        }
        self.trace_solution(&solution, failed);
        if let Some(goal) = failed {
            return Err(self.explain(goal, &mut solution, solver, mentions)?);
        }
        self.close_step(|_| String::new());
        Ok(solution)
    }

    /// Every clause that needs a proof, with the final solution put in.
    pub(crate) fn certificate(&mut self, solution: &mut Solution) -> Judged<Certificate> {
        self.meter.refill();
        let (mut recorder, mut places) = (Recorder::default(), Vec::new());
        let exprs = self.with_prover(solution, &mut recorder, Reach::All, |prover| {
            for clause in &prover.translator.system.clauses {
                if prover.translator.solution.needs_proof(clause) {
                    prover.is_valid(clause)?;
                    places.push(clause.span);
                }
            }
            prover.queries = 0;
            Ok(std::mem::take(&mut prover.translator.exprs))
        })?;
        Ok(recorder.finish(exprs, places))
    }
}

impl<'p> Prover<'p> {
    fn system(&self) -> &'p System {
        self.translator.system
    }

    fn is_valid(&mut self, clause: &Clause) -> Judged<bool> {
        let refuted = self
            .enter(clause.here.context)
            .and_then(|()| self.refute(&[], &[], slice::from_ref(&clause.head), &[]));
        Ok(refuted.map_err(|failure| failure.or_at(clause.span))?.is_none())
    }

    /// Drops each candidate that does not follow from a clause that defines its unknown. A clause is
    /// asked again only when a solution that it rests on has changed.
    fn weaken(&mut self) -> Judged<()> {
        let system = self.system();
        let is_cut = |unknown: usize| system.unknowns[unknown].is_cut;
        let mut pending: BTreeSet<usize> = (0..system.clauses.len())
            .filter(|&clause| system.clauses[clause].defines().is_some_and(is_cut))
            .collect();
        let mut dependents: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        while let Some(index) = pending.pop_first() {
            let clause = &system.clauses[index];
            let Some(unknown) = clause.defines() else { continue };
            let before = self.translator.solution.conjuncts(unknown);
            if before.is_empty() {
                continue;
            }
            let after = self
                .those_that_follow(clause, before.to_vec())
                .map_err(|failure| failure.or_at(clause.span))?;
            self.translator.meter.spend(self.translator.read.len())?;
            self.translator
                .read
                .iter()
                .for_each(|&read| dependents.entry(read).or_default().push(index));
            if after.len() < before.len() {
                self.translator.solution.cut[unknown] = Some(after.into());
                self.forget(unknown);
                pending.extend(dependents.remove(&unknown).unwrap_or_default());
            }
        }
        Ok(())
    }

    /// Asks for all candidates at once, and drops those that the model makes false.
    fn those_that_follow(
        &mut self,
        clause: &Clause,
        mut candidates: Vec<Logic>,
    ) -> Judged<Vec<Logic>> {
        self.enter(clause.here.context)?;
        while !candidates.is_empty()
            && let Some(model) =
                self.refute(clause.head.operands(), &[], &candidates, &candidates)?
        {
            let mut holds = model.iter().map(|value| *value == calculi_kernel::Int::ONE);
            candidates.retain(|_| holds.next().unwrap_or_default());
            if candidates.len() == model.len() {
                return Err(self.wrong_model());
            }
        }
        Ok(candidates)
    }

    /// The first in the source, of the goals that are not valid.
    fn first_invalid_goal(&mut self) -> Judged<Option<usize>> {
        let (clauses, mut first) = (&self.system().clauses, None);
        for (index, goal) in
            clauses.iter().enumerate().filter(|(_, clause)| clause.defines().is_none())
        {
            let is_earlier =
                first.is_none_or(|first: usize| goal.span.start < clauses[first].span.start);
            if is_earlier && self.translator.solution.needs_proof(goal) && !self.is_valid(goal)? {
                first = Some(index);
            }
        }
        Ok(first)
    }
}
