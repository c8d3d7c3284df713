//! Higher-rank type inference that counts uses. An accepted program never duplicates or drops a
//! linear resource.
//!
//! ```
//! let report = graded_linear::check(r"def swap = \p. let (x, y) = p in (y, x)");
//! assert_eq!(report.results[0].text, "swap : forall a b. a * b -> b * a");
//!
//! let report = graded_linear::check(r"def copy = \x. (x, x)");
//! assert_eq!(report.diagnostics[0].code.as_str(), "usage");
//! ```
//!
//! A [`Checker`] has a method for each judgment, on terms and types built without text. What it
//! elaborates is in [`core`].

mod build;
mod checker;
pub mod core;
mod erase;
mod error;
mod evidence;
mod frontend;
mod instantiate;
mod judge;
mod judgments;
mod kinding;
mod kinds;
mod ledger;
mod parse;
mod quantity;
mod resolve;
mod subtype;
mod syntax;
mod types;
mod typing;
mod unknowns;
mod usage;
mod view;
mod wording;

pub use build::Builder;
pub use calculi_kernel::types::{IntoType, TypeBuilder};
pub use checker::{Checker, Hint};
pub use core::{Certificate, Elaboration};
pub use erase::injection;
pub use error::{Error, Obstacle, TypeError};
pub use evidence::Evidence;
pub use judge::{Mode, RULES};
pub use ledger::{Ledger, Token};
pub use quantity::Quantity;
pub use syntax::{Side, Term, Type};
pub use view::TypeView;

calculi_kernel::front_page!();

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
