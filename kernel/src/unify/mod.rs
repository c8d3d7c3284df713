//! Existentials on union-find with levels, and first-order unification over them.
//!
//! A *level* stands for a place in an ordered context. Everything is made at the right end, so its
//! first level is the time at which it was made. Solving an existential moves what its solution
//! mentions to its own place. A rigid variable cannot move, so one that stands further right would
//! escape.

mod existentials;
mod graph;
mod schemes;
mod solve;

pub use existentials::{Existential, Existentials, LONG_WALK, Level};
pub use graph::{Graph, Node, View};
pub use schemes::Leftover;
pub use solve::UnifyError;
