//! The laws of the quantities, for every choice of them.

use graded_linear::Quantity::{self, One, Zero};

const COUNTS: std::ops::Range<usize> = 0..4;

fn triples() -> impl Iterator<Item = (Quantity, Quantity, Quantity)> {
    (0..125).map(|n| (Quantity::ALL[n / 25], Quantity::ALL[n / 5 % 5], Quantity::ALL[n % 5]))
}

#[test]
fn sum_and_product_are_a_commutative_semiring() {
    for (r, s, t) in triples() {
        assert_eq!((r + s, r * s), (s + r, s * r));
        assert_eq!(((r + s) + t, (r * s) * t), (r + (s + t), r * (s * t)));
        assert_eq!((r + Zero, r * One, r * Zero), (r, r, Zero));
        assert_eq!(r * (s + t), r * s + r * t, "{r} {s} {t}");
    }
}

#[test]
fn the_order_is_inclusion_of_counts_and_the_operations_are_monotone() {
    for (r, s, t) in triples() {
        assert_eq!(
            r.covers(s),
            COUNTS.into_iter().all(|count| !s.allows(count) || r.allows(count))
        );
        assert!(!r.covers(s) || (r + t).covers(s + t) && (r * t).covers(s * t));
    }
}

#[test]
fn each_result_is_the_tightest_that_allows_every_outcome() {
    let tightest = |counts: Vec<usize>| {
        let fitting = Quantity::ALL
            .into_iter()
            .filter(|quantity| counts.iter().all(|&count| quantity.allows(count)));
        fitting.reduce(|best, next| if best.covers(next) { next } else { best }).unwrap()
    };
    for (r, s, _) in triples() {
        let outcomes = |combine: fn(usize, usize) -> usize| {
            let pairs = COUNTS
                .flat_map(|a| COUNTS.map(move |b| (a, b)))
                .filter(|&(a, b)| r.allows(a) && s.allows(b));
            pairs.map(|(a, b)| combine(a, b)).collect()
        };
        assert_eq!(
            (r + s, r * s),
            (tightest(outcomes(|a, b| a + b)), tightest(outcomes(|a, b| a * b)))
        );
    }
}

#[test]
fn meet_and_join_are_bounds() {
    for (r, s, t) in triples() {
        assert_eq!(t.covers(r.meet(s)), t.covers(r) && t.covers(s));
        assert_eq!(r.meet(Zero), Quantity::Affine * r);
        if ![r, s, t].contains(&Zero) {
            assert_eq!(r.join(s).covers(t), r.covers(t) && s.covers(t));
        }
    }
}

#[test]
fn division_undoes_the_product() {
    for (r, s, t) in triples() {
        let Some(quotient) = r.divide(s) else {
            assert_eq!(s, Zero);
            continue;
        };
        assert!((quotient * s).covers(r));
        assert_eq!(quotient == One, s.covers(r));
        assert!(r == Zero || (t * s).covers(r) == t.covers(quotient));
    }
}
