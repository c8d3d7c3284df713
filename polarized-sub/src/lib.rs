//! Local type inference for polarized System F, with impredicative `forall` and `exists`.
//!
//! ```
//! let report = polarized_sub::check("#lub down (Int -> up Int), down (Int -> up Bool)");
//! assert_eq!(report.results[0].text, "exists a. down (Int -> a)");
//!
//! let report = polarized_sub::check(r"def id = {\x. return x}");
//! assert_eq!(report.diagnostics[0].code.as_str(), "annotation-needed");
//! ```
//!
//! A [`Checker`] has a method for each judgment, on terms and types built without text. What it
//! elaborates is in [`certificate`].

mod antiunify;
mod bounds;
mod build;
pub mod certificate;
mod checker;
mod constraints;
mod error;
mod frontend;
mod judge;
mod judgments;
mod normal;
mod parse;
mod relations;
mod subtype;
mod syntax;
mod types;
mod typing;
mod unify;
mod view;
mod well_formed;
mod wording;

pub use antiunify::Generalisation;
pub use build::Builder;
pub use calculi_kernel::types::{IntoType, TypeBuilder};
pub use certificate::{Certificate, Elaboration};
pub use checker::Checker;
pub use constraints::Entry;
pub use error::{Error, Obstacle, TypeError};
pub use judge::RULES;
pub use relations::Constraints;
pub use syntax::{Term, Type};
pub use types::Polarity;
pub use view::TypeView;

calculi_kernel::front_page!();

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
