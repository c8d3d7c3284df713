//! Times each workload over a range of sizes. Every run checks its verdict.

use calculi_bench::{Language, WideEquations, Workload};
use calculi_conformance::{Calculus, Options};
use divan::Bencher;
use divan::counter::ItemsCount;

const SIZES: [usize; 3] = [1_000, 10_000, 100_000];

fn main() {
    divan::main();
}

fn check(bencher: Bencher<'_, '_>, workload: Workload, n: usize) {
    let source =
        workload.source(Language::Calculus(Calculus::Hm), n).expect("hm has every workload");
    let settings = Options::quiet().into();
    bencher
        .counter(ItemsCount::new(n))
        .bench(|| assert!(Calculus::Hm.check(&source, &settings).is_ok()));
}

#[divan::bench(args = SIZES, max_time = 1)]
fn let_chain(bencher: Bencher<'_, '_>, n: usize) {
    check(bencher, Workload::LetChain, n);
}

#[divan::bench(args = SIZES, max_time = 1)]
fn many_definitions(bencher: Bencher<'_, '_>, n: usize) {
    check(bencher, Workload::ManyDefinitions, n);
}

#[divan::bench(args = SIZES, max_time = 1)]
fn shared_graphs(bencher: Bencher<'_, '_>, n: usize) {
    check(bencher, Workload::SharedGraphs, n);
}

#[divan::bench(args = SIZES, max_time = 1)]
fn growing_type(bencher: Bencher<'_, '_>, n: usize) {
    check(bencher, Workload::GrowingType, n);
}

#[divan::bench(args = SIZES, max_time = 1)]
fn wide_equations(bencher: Bencher<'_, '_>, n: usize) {
    let mut equations = WideEquations::new(n);
    bencher.counter(ItemsCount::new(n)).bench_local(|| assert!(equations.solve()));
}
