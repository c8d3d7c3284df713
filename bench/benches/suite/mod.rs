//! Each workload over a range of sizes. Every run checks its verdict.

use calculi_bench::{Language, WideEquations, Workload};
use calculi_conformance::{Calculus, Options};
use divan::Bencher;
use divan::counter::{BytesCount, ItemsCount};

const SIZES: [usize; 3] = [1_000, 10_000, 100_000];
const DEPTHS: [usize; 3] = [100, 1_000, 10_000];

fn check(bencher: Bencher<'_, '_>, calculus: Calculus, workload: Workload, n: usize) {
    let source =
        workload.source(Language::Calculus(calculus), n).expect("the calculus has this workload");
    let settings = Options::quiet().into();
    let bencher = bencher.counter(ItemsCount::new(n)).counter(BytesCount::of_str(&source));
    bencher.bench(|| assert!(calculus.check(&source, &settings).is_ok()));
}

macro_rules! benchmarks {
    ($calculus:ident: $($name:ident = $workload:ident over $sizes:expr),* $(,)?) => {$(
        #[divan::bench(args = $sizes, max_time = 1)]
        fn $name(bencher: Bencher<'_, '_>, n: usize) {
            check(bencher, Calculus::$calculus, Workload::$workload, n);
        }
    )*};
}

mod hm {
    use super::*;

    benchmarks! { Hm:
        let_chain = LetChain over SIZES,
        many_definitions = ManyDefinitions over SIZES,
        shared_graphs = SharedGraphs over SIZES,
        growing_type = GrowingType over SIZES,
        doubling = Doubling over [8, 12, 16],
    }

    #[divan::bench(args = SIZES, max_time = 1)]
    fn wide_equations(bencher: Bencher<'_, '_>, n: usize) {
        let mut equations = WideEquations::new(n);
        bencher.counter(ItemsCount::new(n)).bench_local(|| assert!(equations.solve().unwrap()));
    }
}

mod polarized {
    use super::*;

    benchmarks! { Polarized:
        let_chain = LetChain over SIZES,
        many_definitions = ManyDefinitions over SIZES,
        shared_graphs = SharedGraphs over SIZES,
        growing_type = GrowingType over SIZES,
        doubling = Doubling over [8, 12, 16],
        deep_lub = DeepLub over DEPTHS,
        deep_antiunify = DeepAntiunify over DEPTHS,
    }
}

mod linear {
    use super::*;

    benchmarks! { Linear:
        let_chain = LetChain over SIZES,
        many_definitions = ManyDefinitions over SIZES,
        shared_graphs = SharedGraphs over SIZES,
        growing_type = GrowingType over SIZES,
        doubling = Doubling over [8, 12, 16],
        live_branches = LiveBranches over SIZES,
    }
}

mod liquid {
    use super::*;

    benchmarks! { Liquid:
        let_chain = LetChain over SIZES,
        many_definitions = ManyDefinitions over DEPTHS,
        qualifier_loops = QualifierLoops over [10, 100],
        sorting = Sorting over [10, 100],
        search_trees = SearchTrees over [10, 100],
    }

    #[divan::bench(max_time = 1)]
    fn tables() {
        assert!(
            calculi_bench::liquid_tables_pass(calculi_conformance::SolverKind::Builtin, 1).unwrap()
        );
    }
}
