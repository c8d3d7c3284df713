//! Liquid types with abstract refinements, proved by an embedded SMT solver or by Z3 or cvc5.
//!
//! ```
//! let report = liquid_refine::check(r"def abs : Int -> {v : Int | 0 <= v} = \x. if x < 0 then -x else x");
//! assert_eq!(report.results[0].text, "abs : Int -> {v : Int | 0 <= v}");
//!
//! let report = liquid_refine::check(r"def invert = \x. 100 / x");
//! assert_eq!(report.diagnostics[0].code.as_str(), "refinement");
//! ```
//!
//! A [`Checker`] has a method for each judgment, on terms and types built without text. The solvers
//! are in [`smt`].

mod build;
mod certificate;
mod checker;
mod clauses;
mod declare;
mod environment;
mod erase;
mod error;
mod frontend;
mod judge;
mod judgments;
mod logic;
mod measures;
mod parse;
mod print;
mod qualifiers;
mod shapes;
pub mod smt;
mod solve;
mod solvers;
mod substitute;
mod syntax;
mod system;
mod template;
mod types;
mod variance;
mod well_formed;

pub use build::{Arm, Builder, Parameters};
pub use calculi_kernel::text::Operator;
pub use calculi_kernel::types::TypeView;
pub use certificate::Certificate;
pub use checker::{Checker, Elaboration, Fields};
pub use error::{Error, Obligation, TypeError, Unproved};
pub use judge::RULES;
pub use logic::{Logic, LogicOp, Variable};
pub use solvers::{SolverKind, SolverOptions};
pub use syntax::{PredicateArgument, Term, Type};
pub use types::{Class, Form, Predicate, PredicateVariable, Refined, Scheme, TypeVariable};

calculi_kernel::front_page!();

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
