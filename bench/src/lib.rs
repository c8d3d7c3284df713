//! Workloads as families over a size, for benchmarks and for the comparison of systems.

mod equations;
mod hm;
mod linear;
mod liquid;
mod polarized;
mod workload;

pub use equations::WideEquations;
pub use workload::{Language, Workload};
