//! Solvers for quantifier-free linear integer arithmetic with uninterpreted functions.
//!
//! This module knows nothing of types.
//!
//! ```
//! use liquid_refine::Limits;
//! use liquid_refine::smt::{Answer, Embedded, Exprs, Solver};
//!
//! // Two odd numbers have no odd sum.
//! let (mut exprs, mut solver) = (Exprs::default(), Embedded::default());
//! let (x, y, one) = (exprs.variable(0), exprs.variable(1), exprs.number(1.into()));
//! let sum = exprs.add(x, y);
//! for term in [x, y, sum] {
//!     let parity = exprs.remainder(term, 2.into()).unwrap();
//!     solver.assert(exprs.equal(parity, one));
//! }
//! assert_eq!(solver.check(&exprs, &[], &Limits::default()), Ok(Answer::Unsatisfiable));
//! ```

mod auto;
mod embedded;
mod expr;
mod external;
mod group;
mod pipe;
pub(crate) mod script;
pub(crate) mod stack;

use std::fmt;

pub use auto::Auto;
use calculi_kernel::{Int, Limits};
pub use embedded::Embedded;
pub use expr::{Expr, Exprs, Op};
pub use external::{External, Program};
#[doc(hidden)]
pub use group::ProcessGroup;

/// A stack of assertions, and a way to decide them.
///
/// Between two [`reset`](Self::reset)s all expressions come from one [`Exprs`], which only grows.
pub trait Solver: Send + fmt::Debug {
    /// Its name, for messages.
    fn name(&self) -> &str;

    /// Drops all assertions and scopes.
    fn reset(&mut self);

    /// Opens a scope.
    fn push(&mut self);

    /// Drops the assertions of the innermost scope. With none open it does nothing.
    fn pop(&mut self);

    /// Adds an assertion to the innermost scope.
    fn assert(&mut self, formula: Expr);

    /// Whether the assertions can all hold. If so, the answer has the value of each of `wanted` in one
    /// such model. After an error the solver is still usable, with the same assertions.
    fn check(
        &mut self,
        exprs: &Exprs,
        wanted: &[Expr],
        limits: &Limits,
    ) -> Result<Answer, SolverError>;

    /// The steps that the last `check` took, if it counts them. They go against the item's budget of
    /// work, so that many hard queries end in `limit` too.
    fn work(&self) -> u64 {
        0
    }
}

/// What a solver decides.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The assertions cannot all hold.
    Unsatisfiable,
    /// They can. These are the values that were asked for, with 0 and 1 for false and true.
    Satisfiable(Vec<Int>),
}

/// A solver gave no answer. That is never a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SolverError {
    /// What happened.
    pub message: String,
    /// What to do about it.
    pub help: String,
}

impl SolverError {
    /// An error with its advice.
    pub fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { message: message.into(), help: help.into() }
    }
}

impl fmt::Display for SolverError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for SolverError {}
