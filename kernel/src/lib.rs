//! What type checkers share: names, binders, ordered contexts, unification with levels, a lexer,
//! diagnostics and limits.
//!
//! ```
//! use calculi_kernel::unify::{Graph, UnifyError};
//! use calculi_kernel::{Meter, Symbol, types::Types};
//!
//! let (mut graph, mut types, mut meter) = (Graph::default(), Types::default(), Meter::default());
//! let (a, b) = (graph.unknown(), graph.unknown());
//! let a_to_a = graph.arrow(a, a);
//!
//! // `b` becomes `a -> a` ...
//! assert_eq!(graph.unify(b, a_to_a, &types, &mut meter), Ok(()));
//! let solved = graph.export_scheme(b, &mut types, &mut meter).unwrap();
//! assert_eq!(types.head(solved), Some(Symbol::FORALL));
//!
//! // ... so `a` cannot become `b`.
//! assert!(matches!(graph.unify(a, b, &types, &mut meter), Err(UnifyError::Occurs { .. })));
//! ```
//!
//! | need | read |
//! |---|---|
//! | interned names | [`Interner`] |
//! | shared types with locally nameless binders | [`types`] |
//! | ordered contexts | [`context`] |
//! | existentials with levels, first-order unification | [`unify`] |
//! | source text, the lexer, a parser's cursor | [`text`] |
//! | syntax trees and scratch space | [`tree`], [`scratch`] |
//! | errors, reports, budgets | [`Error`], [`Report`], [`Limits`] |
//! | running a judgment, or a file item by item | [`Judgments`], [`driver`] |
//! | derivation trees | [`derivation`] |
//! | running erased programs | [`eval`] |

pub mod context;
pub mod derivation;
mod diagnostic;
pub mod driver;
mod elaboration;
mod error;
pub mod eval;
mod globals;
mod int;
mod limits;
mod memo;
mod report;
mod scaffold;
pub mod scratch;
mod session;
mod span;
mod symbol;
pub mod text;
pub mod tree;
pub mod types;
pub mod unify;

pub use diagnostic::{Code, Diagnostic, Label};
pub use elaboration::Elaboration;
pub use error::{Cause, Error, Failure, Namespace, Problem};
pub use globals::{Body, Global, GlobalId, Globals};
pub use int::Int;
pub use limits::{Budget, Exceeded, Input, Limits, Meter, Metered, with_stack};
pub use memo::Memo;
pub use report::{Options, Output, Phase, Report, Stats};
pub use session::Judgments;
pub use span::Span;
pub use symbol::{Interner, Name, Symbol};
