//! The `liquid` conformance tables, as a workload for each solver.

use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use calculi_conformance::{Answer, Calculus, Filter, Subject, Table};
use liquid_refine::smt::{self, Embedded, Expr, Exprs, External, Program, Solver, SolverError};
use liquid_refine::{Checker, Limits, SolverKind};

/// One solver for all cases, so that a program is not charged for starting again at each.
#[derive(Clone, Debug)]
struct Shared(Arc<Mutex<dyn Solver>>);

impl Shared {
    fn solver(&self) -> MutexGuard<'_, dyn Solver + 'static> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Solver for Shared {
    fn name(&self) -> &str {
        "the shared solver"
    }

    fn reset(&mut self) {
        self.solver().reset();
    }

    fn push(&mut self) {
        self.solver().push();
    }

    fn pop(&mut self) {
        self.solver().pop();
    }

    fn assert(&mut self, formula: Expr) {
        self.solver().assert(formula);
    }

    fn work(&self) -> u64 {
        self.solver().work()
    }

    fn check(
        &mut self,
        exprs: &Exprs,
        wanted: &[Expr],
        limits: &Limits,
    ) -> Result<smt::Answer, SolverError> {
        self.solver().check(exprs, wanted, limits)
    }
}

impl Subject for Shared {
    fn answer(&mut self, _: Calculus, source: &str) -> Result<Answer, String> {
        let mut checker = Checker::new();
        checker.set_solver(self.clone());
        Ok(Answer::from(&checker.check(source)))
    }
}

/// Runs every `liquid` case `times` times, and says whether all passed.
pub fn liquid_tables_pass(kind: SolverKind, times: usize) -> Result<bool, Box<dyn Error>> {
    let mut solver = Shared(match kind {
        SolverKind::Z3 => Arc::new(Mutex::new(External::new(Program::Z3))),
        SolverKind::Cvc5 => Arc::new(Mutex::new(External::new(Program::Cvc5))),
        _ => Arc::new(Mutex::new(Embedded::default())),
    });
    let (tables, mut filter) = (Table::built_in()?, Filter::default());
    filter.calculi.push(Calculus::Liquid);
    Ok((0..times).all(|_| {
        calculi_conformance::run(&tables, &filter, &mut solver)
            .iter()
            .all(|outcome| outcome.passed())
    }))
}
