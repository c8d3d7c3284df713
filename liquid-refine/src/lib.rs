//! x
pub mod smt;
pub use calculi_kernel::{Int, Limits};
