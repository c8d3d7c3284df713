//! The embedded solver against Z3, against brute force, and on the queries that other solvers miss.
//!
//! `CALCULI_SMT_QUERIES=100000 cargo test --release -p liquid-refine --test smt -- --nocapture` runs
//! the long comparison.

mod support;

use fastrand::Rng;
use liquid_refine::smt::{Answer, Embedded, Expr, Exprs, Program, Solver};
use liquid_refine::{Int, Limits};

struct Generator {
    rng: Rng,
    exprs: Exprs,
    variables: u32,
    /// Whether constants past 64 bits may occur.
    huge: bool,
    functions: bool,
}

impl Generator {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (variables, huge, functions) = (rng.u32(2..6), rng.u32(..8) == 0, rng.bool());
        Self { rng, exprs: Exprs::default(), variables, huge, functions }
    }

    fn constant(&mut self) -> Int {
        let small = Int::from(self.rng.i64(-7..8));
        if self.huge && self.rng.u32(..4) == 0 {
            &small + &Int::parse("36893488147419103232").unwrap()
        } else {
            small
        }
    }

    fn term(&mut self, depth: u32) -> Expr {
        let choice = self.rng.u32(..if depth == 0 { 4 } else { 16 });
        if choice < 4 {
            let (constant, variable) = (self.constant(), self.rng.u32(..self.variables));
            return if choice == 0 {
                self.exprs.number(constant)
            } else {
                self.exprs.variable(variable)
            };
        }
        let (a, b, divisor) = (
            self.term(depth - 1),
            self.term(depth - 1),
            Int::from([2, 2, 3, 5, -2, 4][self.rng.usize(..6)]),
        );
        match choice {
            4..=6 => self.exprs.add(a, b),
            7 => self.exprs.subtract(a, b),
            8..=10 => {
                let factor = self.constant();
                self.exprs.scale(factor, a)
            }
            11 => self.exprs.quotient(a, divisor).unwrap(),
            12 => self.exprs.remainder(a, divisor).unwrap(),
            13 | 14 if self.functions => self.exprs.apply(0, &[a, b][..self.rng.usize(1..3)]),
            13 | 14 => a,
            _ => {
                let condition = self.exprs.at_most(a, b);
                let other = self.term(0);
                self.exprs.if_else(condition, other, a)
            }
        }
    }

    fn formula(&mut self, depth: u32) -> Expr {
        let choice = self.rng.u32(..if depth == 0 { 6 } else { 11 });
        let [a, b] =
            [(); 2].map(|()| if choice < 6 { self.term(2) } else { self.formula(depth - 1) });
        match choice {
            0..=2 => self.exprs.equal(a, b),
            3 | 4 => self.exprs.less(a, b),
            5 => {
                let equal = self.exprs.equal(a, b);
                self.exprs.not(equal)
            }
            6 | 7 => self.exprs.or(&[a, b]),
            8 => self.exprs.and(&[a, b]),
            9 => self.exprs.implies(a, b),
            _ => self.exprs.iff(a, b),
        }
    }
}

fn is_satisfiable(solver: &mut dyn Solver, exprs: &Exprs) -> Option<bool> {
    solver.check(exprs, &[], &Limits::default()).ok().map(|answer| answer != Answer::Unsatisfiable)
}

#[derive(Debug, Default)]
struct Tally {
    satisfiable: usize,
    unsatisfiable: usize,
    given_up: usize,
    oracle_gave_up: usize,
}

/// Even seeds ask one query. Odd ones ask a series, with scopes opened and closed between them.
fn compare(oracle: &mut dyn Solver, queries: usize) -> Tally {
    let (mut embedded, mut tally) = (Embedded::default(), Tally::default());
    for seed in 0.. {
        let mut generator = Generator::new(seed);
        let mut solvers = [&mut embedded, &mut *oracle];
        solvers.iter_mut().for_each(|solver| solver.reset());
        let mut open = 0;
        for step in 0..if seed % 2 == 0 { 1 } else { 4 } {
            let pops = generator.rng.usize(..=open);
            let count =
                if step == 0 { generator.rng.usize(2..7) } else { generator.rng.usize(1..3) };
            let formulas: Vec<Expr> = (0..count).map(|_| generator.formula(1)).collect();
            open = open - pops + usize::from(step > 0);
            for solver in &mut solvers {
                (0..pops).for_each(|_| solver.pop());
                (0..usize::from(step > 0)).for_each(|_| solver.push());
                formulas.iter().for_each(|&formula| solver.assert(formula));
            }
            match solvers.each_mut().map(|solver| is_satisfiable(*solver, &generator.exprs)) {
                [None, _] => tally.given_up += 1,
                [_, None] => tally.oracle_gave_up += 1,
                [Some(ours), Some(theirs)] => {
                    assert_eq!(ours, theirs, "seed {seed}, step {step}");
                    *if ours { &mut tally.satisfiable } else { &mut tally.unsatisfiable } += 1;
                }
            }
        }
        if tally.satisfiable + tally.unsatisfiable + tally.given_up >= queries {
            break;
        }
    }
    tally
}

#[test]
fn it_agrees_with_z3() {
    let Some(z3) = support::installed(Program::Z3) else { return };
    let queries =
        std::env::var("CALCULI_SMT_QUERIES").map_or(3_000, |count| count.parse().unwrap());
    let tally = compare(&mut z3.with_timeout(std::time::Duration::from_secs(2)), queries);
    println!("{tally:?}");
    assert!(
        tally.given_up * 1_000 < queries
            && tally.satisfiable.min(tally.unsatisfiable) > queries / 10,
        "{tally:?}"
    );
}

#[test]
fn it_agrees_with_cvc5() {
    let Some(cvc5) = support::installed(Program::Cvc5) else { return };
    let tally = compare(&mut cvc5.with_timeout(std::time::Duration::from_secs(1)), 300);
    assert!(tally.satisfiable.min(tally.unsatisfiable) > 30, "{tally:?}");
}

/// It needs no solver installed. Fixing each variable leaves only evaluation to do.
#[test]
fn it_agrees_with_trying_every_point_of_a_box() {
    let mut refuted = 0;
    for seed in 0..150 {
        let mut generator = Generator { variables: 2, functions: false, ..Generator::new(seed) };
        let parts = [(); 2].map(|()| generator.formula(1));
        let mut exprs = generator.exprs;
        let query = exprs.and(&parts);
        let mut within = |x: [i64; 2], y: [i64; 2]| {
            let mut solver = Embedded::default();
            for (number, [low, high]) in (0..).zip([x, y]) {
                let (variable, low, high) =
                    (exprs.variable(number), exprs.number(low.into()), exprs.number(high.into()));
                let bounds = if low == high {
                    vec![exprs.equal(variable, low)]
                } else {
                    vec![exprs.at_most(low, variable), exprs.at_most(variable, high)]
                };
                bounds.into_iter().for_each(|bound| solver.assert(bound));
            }
            solver.assert(query);
            is_satisfiable(&mut solver, &exprs).unwrap()
        };
        let somewhere = (-3..4).any(|x| (-3..4).any(|y| within([x, x], [y, y])));
        assert_eq!(within([-3, 3], [-3, 3]), somewhere, "seed {seed}");
        refuted += usize::from(!somewhere);
    }
    assert!((20..130).contains(&refuted), "{refuted}");
}

fn refutes(build: impl FnOnce(&mut Exprs, [Expr; 5]) -> Vec<Expr>) -> bool {
    let (mut exprs, mut solver) = (Exprs::default(), Embedded::default());
    let variables = std::array::from_fn(|number| exprs.variable(number as u32));
    // Mentioning every variable first keeps equations from being taken as definitions.
    let mention = exprs.apply(9, &variables);
    solver.assert(mention);
    build(&mut exprs, variables).into_iter().for_each(|formula| solver.assert(formula));
    is_satisfiable(&mut solver, &exprs) == Some(false)
}

/// `variable == factor * other + offset`
fn multiple(exprs: &mut Exprs, variable: Expr, factor: i64, other: Expr, offset: i64) -> Expr {
    let (product, offset) = (exprs.scale(factor.into(), other), exprs.number(offset.into()));
    let sum = exprs.add(product, offset);
    exprs.equal(variable, sum)
}

#[test]
fn odd_plus_odd_is_even() {
    assert!(refutes(|exprs, [x, y, i, j, k]| {
        let sum = exprs.add(x, y);
        vec![
            multiple(exprs, x, 2, i, 1),
            multiple(exprs, y, 2, j, 1),
            multiple(exprs, sum, 2, k, 1),
        ]
    }));
}

#[test]
fn a_multiple_of_five_is_not_one_more_than_another() {
    assert!(refutes(|exprs, [x, y, i, ..]| vec![
        multiple(exprs, y, 5, i, 0),
        multiple(exprs, y, 5, x, 1)
    ]));
}

#[test]
fn a_predicate_that_holds_at_both_ends_holds_between_them() {
    assert!(refutes(|exprs, [x, i, ..]| {
        let one = exprs.number(Int::ONE);
        let next = exprs.add(x, one);
        let [at_x, at_next, at_i] = [x, next, i].map(|point| exprs.apply(0, &[point]));
        vec![exprs.at_most(x, i), exprs.at_most(i, next), at_x, at_next, exprs.not(at_i)]
    }));
}

#[test]
fn running_out_of_budget_is_no_answer_and_loses_nothing() {
    let (mut exprs, mut solver) = (Exprs::default(), Embedded::default());
    let (zero, six) = (exprs.number(0.into()), exprs.number(6.into()));
    for pigeon in 0..7 {
        let hole = exprs.variable(pigeon);
        solver.assert(exprs.at_most(zero, hole));
        solver.assert(exprs.less(hole, six));
        for other in 0..pigeon {
            let other = exprs.variable(other);
            let shared = exprs.equal(hole, other);
            solver.assert(exprs.not(shared));
        }
    }
    let mut limits = Limits::default();
    limits.work = 0;
    assert!(solver.check(&exprs, &[], &limits).unwrap_err().message.contains("budget"));
    assert_eq!(is_satisfiable(&mut solver, &exprs), Some(false));
}
