//! Times each workload over a range of sizes.

mod suite;

fn main() {
    divan::main();
}
