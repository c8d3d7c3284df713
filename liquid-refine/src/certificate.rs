//! The evidence for an accepted item: queries that any SMT solver can refute.

use calculi_kernel::{Budget, Cause, Limits, Span};

use crate::error::{Failure, Judged, TypeError};
use crate::smt::script::{PREAMBLE, Script};
use crate::smt::stack::Command;
use crate::smt::{Answer, Expr, Exprs, Solver, SolverError};

#[derive(Clone, Copy, Debug)]
enum Step {
    Do(Command),
    Pop,
    Check,
}

/// The negation of each Horn clause, with the final solution put in. All are unsatisfiable.
///
/// The clauses of an unknown that was eliminated are left out. Its solution is their disjunction.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    exprs: Exprs,
    steps: Vec<Step>,
    places: Vec<Span>,
}

impl Certificate {
    /// For each query, the term whose rule asked for it.
    pub fn places(&self) -> &[Span] {
        &self.places
    }

    /// The queries as an SMT-LIB script. A solver must answer `unsat` to each `check-sat`.
    pub fn to_smtlib(&self) -> String {
        let mut script = Script::default();
        script.text.push_str(PREAMBLE);
        for &step in &self.steps {
            match step {
                Step::Do(command) => script.command(command, &self.exprs),
                Step::Pop => script.pop(),
                Step::Check => script.text.push_str("(check-sat)\n"),
            }
        }
        (0..script.open_scopes()).for_each(|_| script.pop());
        script.text
    }

    /// Proves each query again, on a solver that knows nothing of how the solution was found.
    pub(crate) fn verify(&self, solver: &mut dyn Solver, limits: &Limits) -> Judged<()> {
        solver.reset();
        let mut places = self.places.iter();
        for &step in &self.steps {
            match step {
                Step::Do(Command::Push) => solver.push(),
                Step::Do(Command::Assert(formula)) => solver.assert(formula),
                Step::Pop => solver.pop(),
                Step::Check => {
                    let at = places.next().copied().unwrap_or_default();
                    match solver.check(&self.exprs, &[], limits) {
                        Ok(Answer::Unsatisfiable) => {}
                        Ok(Answer::Satisfiable(_)) => {
                            return Err(Failure::certificate(format!(
                                "{} refutes a clause",
                                solver.name()
                            ))
                            .or_at(at));
                        }
                        Err(error) => {
                            return Err(Failure::unplaced(Cause::Typing(TypeError::Solver(error)))
                                .or_at(at));
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Appends the queries to a script that holds those of earlier items.
    pub(crate) fn append_to(&self, script: &mut String, limits: &Limits) -> Result<(), Budget> {
        let own = self.to_smtlib();
        script.push_str(if script.is_empty() { &own } else { &own[PREAMBLE.len()..] });
        if own.len() as u64 > limits.print { Err(Budget::Print) } else { Ok(()) }
    }
}

/// Stands in for a solver, and writes down what it is asked.
#[derive(Debug, Default)]
pub(crate) struct Recorder(Vec<Step>);

impl Recorder {
    pub(crate) fn finish(self, exprs: Exprs, places: Vec<Span>) -> Certificate {
        Certificate { exprs, steps: self.0, places }
    }
}

impl Solver for Recorder {
    fn name(&self) -> &str {
        "recorder"
    }

    fn reset(&mut self) {
        self.0.clear();
    }

    fn push(&mut self) {
        self.0.push(Step::Do(Command::Push));
    }

    fn pop(&mut self) {
        self.0.push(Step::Pop);
    }

    fn assert(&mut self, formula: Expr) {
        self.0.push(Step::Do(Command::Assert(formula)));
    }

    fn check(&mut self, _: &Exprs, _: &[Expr], _: &Limits) -> Result<Answer, SolverError> {
        self.0.push(Step::Check);
        Ok(Answer::Unsatisfiable)
    }
}
