//! Which solver proves, and which one checks.

use std::path::PathBuf;
use std::time::Duration;

use crate::smt::{Auto, Embedded, External, Program, Solver};

/// A solver that ships with this crate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SolverKind {
    /// The embedded solver, and Z3 where that gives up and Z3 is installed.
    #[default]
    Auto,
    /// The embedded solver alone.
    Builtin,
    /// The program `z3`.
    Z3,
    /// The program `cvc5`.
    Cvc5,
}

impl SolverKind {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Auto, Self::Builtin, Self::Z3, Self::Cvc5];

    /// Its name after `--solver`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Builtin => "builtin",
            Self::Z3 => "z3",
            Self::Cvc5 => "cvc5",
        }
    }
}

/// How to set up the solvers of a [`Checker`](crate::Checker).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolverOptions {
    /// The one that proves.
    pub kind: SolverKind,
    /// Where the program is, if not on `PATH`. It is cvc5's if that proves, and else Z3's.
    pub path: Option<PathBuf>,
    /// How long a program may take for one query.
    pub timeout: Option<Duration>,
}

impl From<SolverKind> for SolverOptions {
    fn from(kind: SolverKind) -> Self {
        Self { kind, ..Self::default() }
    }
}

impl SolverOptions {
    fn external(&self, program: Program) -> External {
        let mut solver = External::new(program);
        if let Some(path) = self
            .path
            .as_ref()
            .filter(|_| (program == Program::Cvc5) == (self.kind == SolverKind::Cvc5))
        {
            solver = solver.with_path(path);
        }
        self.timeout.into_iter().fold(solver, External::with_timeout)
    }

    pub(crate) fn prover(&self) -> Box<dyn Solver> {
        match self.kind {
            SolverKind::Auto => Box::new(Auto::with_fallback(self.external(Program::Z3))),
            SolverKind::Builtin => Box::new(Embedded::default()),
            SolverKind::Z3 => Box::new(self.external(Program::Z3)),
            SolverKind::Cvc5 => Box::new(self.external(Program::Cvc5)),
        }
    }

    /// Z3 if it is installed or was asked for by its path, and else the embedded solver.
    pub(crate) fn verifier(&self) -> Box<dyn Solver> {
        match self.external(Program::Z3) {
            z3 if z3.is_installed() || self.path.is_some() && self.kind != SolverKind::Cvc5 => {
                Box::new(z3)
            }
            _ => Box::new(Embedded::default()),
        }
    }
}
