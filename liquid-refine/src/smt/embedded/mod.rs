//! The embedded solver.
//!
//! Clause learning ([`sat`]) picks truth values for bounds on linear forms, and the simplex method
//! ([`simplex`]) checks them over the rationals. When both are content, [`congruence`] adds the lemmas
//! that functions need, and [`integers`] splits on a form whose value is a fraction.
//!
//! It distrusts itself. A lemma or split is a tautology, each arithmetic conflict is checked from its
//! coefficients, and each model is evaluated against the assertions ([`model`]).

mod atoms;
mod congruence;
mod encode;
mod integers;
mod linear;
mod model;
mod order;
mod rational;
mod sat;
mod search;
mod simplex;

use calculi_kernel::{Budget, Limits, Meter};

use super::stack::{Assertions, Command};
use super::{Answer, Expr, Exprs, Solver, SolverError};
use search::Core;

/// A step here costs several of inference, so it gets this fraction of [`Limits::work`].
const WORK_DIVISOR: u64 = 4;
const FREE_WORK_PER_NODE: u64 = 50;

/// A solver that needs nothing installed. One query may take a quarter of [`Limits::work`].
#[derive(Debug, Default)]
pub struct Embedded {
    assertions: Assertions,
    core: Core,
    work: u64,
}

/// Why there is no answer.
#[derive(Clone, Copy, Debug)]
enum GaveUp {
    OutOfBudget,
    /// A check of its own reasoning failed.
    Distrust(&'static str),
}

impl From<Budget> for GaveUp {
    fn from(_: Budget) -> Self {
        Self::OutOfBudget
    }
}

impl Embedded {
    fn decide(&mut self, exprs: &Exprs, wanted: &[Expr]) -> Result<Answer, GaveUp> {
        let (pops, commands) = self.assertions.catch_up();
        (0..pops).try_for_each(|_| self.core.pop())?;
        for &command in commands {
            match command {
                Command::Push => self.core.push(),
                Command::Assert(formula) => self.core.assert(formula, exprs)?,
            }
        }
        let answer = match self.core.search()? {
            true => Answer::Satisfiable(self.core.checked_values(
                self.assertions.formulas(),
                wanted,
                exprs,
            )?),
            false => Answer::Unsatisfiable,
        };
        self.core.backtrack(0);
        Ok(answer)
    }
}

impl Solver for Embedded {
    fn name(&self) -> &str {
        "the embedded solver"
    }

    fn reset(&mut self) {
        self.assertions.clear();
        self.core = Core::default();
    }

    fn push(&mut self) {
        self.assertions.add(Command::Push);
    }

    fn pop(&mut self) {
        self.assertions.pop();
    }

    fn assert(&mut self, formula: Expr) {
        self.assertions.add(Command::Assert(formula));
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn check(
        &mut self,
        exprs: &Exprs,
        wanted: &[Expr],
        limits: &Limits,
    ) -> Result<Answer, SolverError> {
        let mut own = *limits;
        own.work = (limits.work / WORK_DIVISOR)
            .saturating_add(FREE_WORK_PER_NODE * exprs.node_count() as u64);
        own.nodes = limits.nodes.saturating_add(exprs.node_count() as u64);
        self.core.meter = Meter::new(own);
        let answer = self.decide(exprs, wanted);
        self.work = self.core.meter.work();
        answer.map_err(|gave_up| {
            // It stopped halfway, so the next query starts afresh.
            self.core = Core::default();
            self.assertions.unsee();
            match gave_up {
                GaveUp::OutOfBudget => SolverError::new(
                    "the embedded solver used up its budget of work",
                    format!(
                        "install Z3 with `apt install z3`, or {}",
                        limits.exceeded(Budget::Work).remedy()
                    ),
                ),
                GaveUp::Distrust(what) => SolverError::new(
                    format!("the embedded solver does not trust its answer: {what}"),
                    "this is our bug; install Z3 with `apt install z3` to go on",
                ),
            }
        })
    }
}
