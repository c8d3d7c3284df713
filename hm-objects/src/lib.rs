//! Infers Hindley-Milner types and elaborates programs to System F.
//!
//! ```
//! let report = hm_objects::check(r"def twice = \f x. f (f x)");
//! assert_eq!(report.results[0].text, "twice : forall a. (a -> a) -> a -> a");
//!
//! let report = hm_objects::check(r"def omega = \x. x x");
//! assert_eq!(report.diagnostics[0].code.as_str(), "occurs");
//! ```
//!
//! A [`Checker`] does the same for terms built without text. What it elaborates is in
//! [`system_f`].

mod build;
mod checker;
mod contexts;
mod coverage;
mod declare;
mod environment;
mod error;
mod fast;
mod frontend;
mod judgments;
mod parse;
mod rules;
mod syntax;
pub mod system_f;
mod well_formed;

pub use build::Builder;
pub use calculi_kernel::text::Operator;
pub use calculi_kernel::types::{IntoType, TypeBuilder, TypeView};
pub use checker::{Checker, Unifier};
pub use contexts::{Choice, Entry, Instantiation};
pub use error::{Error, Reason, TypeError};
pub use judgments::Engine;
pub use rules::RULES;
pub use syntax::{Binding, Pattern, Term, Type};
pub use system_f::{Certificate, Elaboration};

calculi_kernel::front_page!();

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
