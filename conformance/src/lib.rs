//! Runs judgments in any calculus: conformance tables, their runner, and what the `calculi` command
//! prints.
//!
//! ```
//! use calculi_conformance::{BuiltIn, Filter, Table, run};
//!
//! let table = Table::parse("example.toml", br#"
//!     [[case]]
//!     name = "identity"
//!     source = 'def id = \x. x'
//!     hm.expect = ["id : forall t. t -> t"]
//! "#).unwrap();
//! let tables = [table];
//! let outcomes = run(&tables, &Filter::default(), &mut BuiltIn::default());
//! assert!(outcomes[0].passed());
//! ```

mod alpha;
mod calculus;
pub mod explain;
mod external;
pub mod json;
mod markup;
pub mod process;
mod render;
mod runner;
pub mod summary;
mod table;

pub use alpha::same_up_to_bound_names;
pub use calculi_kernel::{Code, Options, Report};
pub use calculus::{Calculus, Session, Settings};
pub use external::ExternalChecker;
pub use hm_objects::Engine;
pub use liquid_refine::{SolverKind, SolverOptions};
pub use render::Renderer;
pub use runner::{Answer, BuiltIn, Filter, Outcome, Rejection, Subject, run};
pub use table::{Case, Column, Expectation, Table, TableError};
