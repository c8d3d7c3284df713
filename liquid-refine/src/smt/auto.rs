//! The default solver.

use std::time::{Duration, Instant};

use calculi_kernel::Limits;

use super::{Answer, Embedded, Expr, Exprs, External, Program, Solver, SolverError};

/// About what the embedded solver does in that time.
const STEPS_PER_MICROSECOND: u64 = 10;

/// The embedded solver, and an external one only where that gives up and this is installed.
#[derive(Debug)]
pub struct Auto {
    embedded: Embedded,
    fallback: External,
    /// How long the fallback took over the last query.
    waited: Duration,
}

impl Auto {
    /// Falls back on `fallback`, which is not started until it is needed.
    pub fn with_fallback(fallback: External) -> Self {
        Self { embedded: Embedded::default(), fallback, waited: Duration::ZERO }
    }

    fn both(&mut self) -> [&mut dyn Solver; 2] {
        [&mut self.embedded, &mut self.fallback]
    }
}

impl Default for Auto {
    /// Falls back on Z3.
    fn default() -> Self {
        Self::with_fallback(External::new(Program::Z3))
    }
}

impl Solver for Auto {
    fn name(&self) -> &str {
        self.embedded.name()
    }

    fn reset(&mut self) {
        self.both().into_iter().for_each(|solver| solver.reset());
    }

    fn push(&mut self) {
        self.both().into_iter().for_each(|solver| solver.push());
    }

    fn pop(&mut self) {
        self.both().into_iter().for_each(|solver| solver.pop());
    }

    fn assert(&mut self, formula: Expr) {
        self.both().into_iter().for_each(|solver| solver.assert(formula));
    }

    fn work(&self) -> u64 {
        self.embedded.work() + self.waited.as_micros() as u64 * STEPS_PER_MICROSECOND
    }

    fn check(
        &mut self,
        exprs: &Exprs,
        wanted: &[Expr],
        limits: &Limits,
    ) -> Result<Answer, SolverError> {
        let answer = self.embedded.check(exprs, wanted, limits);
        self.waited = Duration::ZERO;
        if answer.is_ok() || !self.fallback.is_installed() {
            return answer;
        }
        let start = Instant::now();
        self.fallback.check(exprs, wanted, limits).inspect(|_| self.waited = start.elapsed())
    }
}
