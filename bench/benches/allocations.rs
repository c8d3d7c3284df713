//! Counts the allocations of each workload. Counting slows them, so read the times from `workloads`.

mod suite;

#[global_allocator]
static ALLOCATOR: divan::AllocProfiler = divan::AllocProfiler::system();

fn main() {
    divan::main();
}
