//! Finds the external solvers for the tests that use them.

use liquid_refine::smt::{External, Program};

/// The solver, if it is installed. With `CALCULI_REQUIRE_SOLVERS` set, a missing one fails the test.
pub fn installed(program: Program) -> Option<External> {
    let solver = External::new(program);
    let required = std::env::var_os("CALCULI_REQUIRE_SOLVERS").is_some();
    assert!(solver.is_installed() || !required, "{} is not installed", program.name());
    solver.is_installed().then_some(solver)
}
