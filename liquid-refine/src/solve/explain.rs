//! Clauses, solutions and failed goals, in the source's names.

use std::slice;

use calculi_kernel::derivation::Traced;
use calculi_kernel::text::Layout;
use calculi_kernel::{Budget, GlobalId, Int};
use rustc_hash::FxHashSet;

use super::Solution;
use super::candidates::Sorted;
use crate::error::{Failure, Judged, TypeError, Unproved};
use crate::judge::Judge;
use crate::logic::{Holds, Logic, LogicOp, Origin};
use crate::print::Writer;
use crate::smt::Solver;
use crate::system::{Clause, Surrounding, System, Unknown};

const SHOWN_ENTRIES: usize = 8;
const SHOWN_VARIABLES: usize = 12;
const SHOWN_INVARIANTS: usize = 3;

/// `hypotheses ==> head`, with only the innermost of a long context.
pub(crate) fn write_clause(
    writer: &mut Writer<'_>,
    system: &System,
    clause: &Clause,
) -> Result<(), Budget> {
    let entries: Vec<_> =
        system.entries_between(0, clause.here.context).take(SHOWN_ENTRIES + 1).collect();
    writer.out.write_if(entries.len() > SHOWN_ENTRIES, "… ")?;
    let shown = entries
        .iter()
        .take(SHOWN_ENTRIES)
        .rev()
        .flat_map(|&entry| system.entries[entry].hypotheses.iter().cloned());
    writer.conjuncts(&shown.collect::<Vec<_>>())?;
    writer.out.write([" ==> "])?;
    writer.logic(&clause.head)
}

/// `\parameters. conjuncts`
fn write_solution(
    writer: &mut Writer<'_>,
    unknown: &Unknown,
    conjuncts: &[Logic],
) -> Result<(), Budget> {
    writer.values = unknown.parameters.iter().map(|parameter| writer.variable(parameter)).collect();
    writer.out.write(["\\", &writer.values.join(" "), ". "])?;
    writer.conjuncts(conjuncts)
}

impl Judge<'_, '_> {
    fn show_solution(&self, number: usize, solution: &Solution) -> String {
        match &solution.cut[number] {
            Some(conjuncts) => format!(
                "k{number} = {}",
                self.show(|writer| write_solution(
                    writer,
                    &self.system.unknowns[number],
                    conjuncts
                ))
            ),
            None => format!(
                "k{number} = the disjunction of its clauses ({})",
                solution.definitions[number].len()
            ),
        }
    }

    /// The clauses and the solution of each unknown, one on each line.
    pub(crate) fn solved_system(&self, solution: &Solution) -> Result<String, Budget> {
        let clauses = self
            .system
            .clauses
            .iter()
            .map(|clause| self.show(|writer| write_clause(writer, &self.system, clause)));
        let solutions =
            (0..solution.cut.len()).map(|unknown| self.show_solution(unknown, solution));
        let mut out = Layout::one_line(self.meter.limits().print);
        clauses
            .chain(solutions)
            .enumerate()
            .try_for_each(|(index, line)| out.write([if index == 0 { "" } else { "\n" }, &line]))?;
        Ok(out.finish())
    }

    pub(super) fn trace_solution(&mut self, solution: &Solution, failed: Option<usize>) {
        if !self.trace().is_on() {
            return;
        }
        for unknown in 0..solution.cut.len() {
            self.axiom(if solution.cut[unknown].is_some() { "Cut" } else { "Exact" }, |this| {
                this.show_solution(unknown, solution)
            });
        }
        let goals = (0..failed.unwrap_or(self.system.clauses.len()))
            .filter(|&clause| self.system.clauses[clause].defines().is_none());
        for goal in goals.chain(failed).collect::<Vec<_>>() {
            self.open_step(Some(self.system.clauses[goal].span), |this| {
                this.show(|writer| write_clause(writer, &this.system, &this.system.clauses[goal]))
            });
            self.rule("Goal");
            if failed != Some(goal) {
                self.close_step(|_| String::new());
            }
        }
    }

    /// The variables around a goal and in it, and the measures of each, where a number can show them.
    fn observed(&mut self, goal: usize, mentions: &[GlobalId]) -> Judged<Vec<Sorted>> {
        let (goal, mut names) = (&self.system.clauses[goal], FxHashSet::default());
        let around = self.system.around(goal.here).filter_map(|name| match name {
            Surrounding::Variable(variable)
                if variable.name != calculi_kernel::Symbol::UNDERSCORE
                    && names.insert(variable.name) =>
            {
                Some((Logic::from(*variable), variable.sort))
            }
            _ => None,
        });
        let mut variables: Vec<Sorted> =
            around.chain(self.env.values_among(mentions)).take(SHOWN_VARIABLES).collect();
        variables.reverse();
        let (mut measured, in_head) = (Vec::new(), goal.head.subterms().take(16 * SHOWN_VARIABLES));
        for term in in_head {
            match term.op() {
                LogicOp::Variable(variable) => variables.push((term.clone(), variable.sort)),
                LogicOp::Measure(name) if term.size() < 64 => measured.extend(
                    self.env.measure(*name).map(|measure| (term.clone(), measure.result.shape())),
                ),
                _ => {}
            }
        }
        let mut observed: Vec<Sorted> = Vec::new();
        for variable in &variables {
            observed.append(&mut self.env.views_of(variable, self.meter)?);
        }
        let mut distinct: Vec<Sorted> = Vec::new();
        for term in observed
            .into_iter()
            .chain(measured)
            .filter(|term| self.env.is_ordered(term.1) || term.1 == self.env.bool.shape())
        {
            distinct.extend((!distinct.iter().any(|seen| seen.0.same_as(&term.0))).then_some(term));
        }
        Ok(distinct)
    }

    /// The failure of a goal that is not valid.
    pub(super) fn explain(
        &mut self,
        goal: usize,
        solution: &mut Solution,
        solver: &mut dyn Solver,
        mentions: &[GlobalId],
    ) -> Judged<Failure> {
        self.meter.refill();
        let observed = self.observed(goal, mentions)?;
        let wanted: Vec<Logic> = observed.iter().map(|term| term.0.clone()).collect();
        let (model, invariants) =
            self.with_prover(solution, solver, super::Reach::All, |prover| {
                let goal = &prover.system().clauses[goal];
                prover.enter(goal.here.context)?;
                let read: Vec<usize> =
                    prover.translator.read.iter().rev().take(SHOWN_INVARIANTS).copied().collect();
                let model = prover
                    .refute(&[], &[], slice::from_ref(&goal.head), &wanted)?
                    .unwrap_or_default();
                let invariants = read
                    .into_iter()
                    .rev()
                    .map(|unknown| Ok((unknown, prover.simplified(unknown)?)));
                Ok((model, invariants.collect::<Judged<Vec<_>>>()?))
            })?;
        let (goal, mut writer) = (
            &self.system.clauses[goal],
            Writer::new(self.env, self.job.source, Layout::one_line(0), self.meter),
        );
        // Source variables claim their names first, the innermost before those it shadows.
        for term in wanted
            .iter()
            .filter(|term| term.holds().any(Holds::VARIABLES))
            .flat_map(Logic::subterms)
        {
            if let LogicOp::Variable(variable) = term.op()
                && !matches!(variable.origin, Origin::Temporary(_))
            {
                writer.variable(variable);
            }
        }
        let needed = writer.brief(|writer| writer.logic(&goal.head));
        let counterexample = observed.iter().zip(model).map(|((term, sort), value)| {
            let value = if *sort == self.env.bool.shape() {
                (value == Int::ONE).to_string()
            } else {
                value.to_string()
            };
            (writer.brief(|writer| writer.logic(term)), value)
        });
        let counterexample = counterexample.collect();
        let invariants = invariants.iter().map(|(unknown, conjuncts)| {
            self.show(|writer| write_solution(writer, &self.system.unknowns[*unknown], conjuncts))
        });
        let unproved = Unproved {
            obligation: goal.obligation,
            needed,
            counterexample,
            invariants: invariants.collect(),
        };
        Ok(Failure::typing(goal.span, TypeError::Unproved(Box::new(unproved))))
    }
}
