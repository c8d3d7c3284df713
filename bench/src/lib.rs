//! Workloads as families over a size, for benchmarks and for the comparison of systems.

mod equations;
mod hm;
mod linear;
mod liquid;
mod polarized;
mod tables;
mod workload;

pub use equations::WideEquations;
pub use tables::liquid_tables_pass;
pub use workload::{Language, Workload};

/// This crate is never published, so it can reach the docs and run their examples.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryPage;
