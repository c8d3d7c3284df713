//! The laws of the calculus, on seeded random types.

use fastrand::Rng;
use polarized_sub::certificate::{Binder, Node, Step};
use polarized_sub::{Checker, Code, Entry, Options, Polarity, Ty};

use Polarity::{Negative, Positive};

/// `A`, `B`, `E` and `F` play the part of free variables.
const PRELUDE: &str = "type A type B type E : neg type F : neg type List a
    val id : down (forall a. a -> up a)
    val choose : down (forall a. a -> a -> up a)";
const FREE: [&str; 4] = ["A", "B", "E", "F"];

struct Generator {
    rng: Rng,
    /// Draws the leaves. Two generators that differ only in this make types of one outline.
    leaves: Rng,
    bound: Vec<(String, Polarity)>,
}

impl Generator {
    fn ty(&mut self, polarity: Polarity, depth: u32) -> String {
        let d = depth.saturating_sub(1);
        match (polarity, if depth == 0 { 0 } else { self.rng.u32(..8) }) {
            (_, 0) => self.leaf(polarity),
            (Positive, 1) => format!("({} * {})", self.ty(Positive, d), self.ty(Positive, d)),
            (Positive, 2) => format!("(List {})", self.ty(Positive, d)),
            (Positive, _) => format!("(down {})", self.quantified(Negative, d)),
            (Negative, 1 | 2) => format!("(up {})", self.quantified(Positive, d)),
            (Negative, _) => {
                format!("({} -> {})", self.quantified(Positive, d), self.quantified(Negative, d))
            }
        }
    }

    fn quantified(&mut self, polarity: Polarity, depth: u32) -> String {
        if self.rng.u32(..3) > 0 {
            return self.ty(polarity, depth);
        }
        self.always_quantified(polarity, depth)
    }

    fn always_quantified(&mut self, polarity: Polarity, depth: u32) -> String {
        let outside = self.bound.len();
        let (keyword, sign) =
            if polarity == Positive { ("exists", Negative) } else { ("forall", Positive) };
        self.bound.extend([(format!("x{outside}"), sign), (format!("y{outside}"), sign)]);
        let body = self.ty(polarity, depth);
        self.bound.truncate(outside);
        format!("({keyword} x{outside} y{outside}. {body})")
    }

    fn leaf(&mut self, polarity: Polarity) -> String {
        let free = if polarity == Positive { ["A", "A", "B"] } else { ["E", "E", "F"] };
        let bound =
            self.bound.iter().filter(|(_, sign)| *sign == polarity).map(|(name, _)| name.as_str());
        let names: Vec<&str> = bound.chain(free).collect();
        names[self.leaves.usize(..names.len())].to_owned()
    }
}

fn checker() -> Checker {
    let mut checker = Checker::with_options(Options::verified());
    assert!(checker.check(PRELUDE).is_ok());
    checker
}

fn read(checker: &mut Checker, text: &str) -> Ty {
    let written = checker.parse_type(text).unwrap();
    checker.normal_form(written).unwrap()
}

/// Types of one outline, which are often related.
fn family(checker: &mut Checker, seed: u64, polarity: Polarity) -> Vec<Ty> {
    let member = |leaves: u64| {
        let mut generator = Generator {
            rng: Rng::with_seed(seed),
            leaves: Rng::with_seed(seed * 9 + leaves),
            bound: Vec::new(),
        };
        read(checker, &generator.always_quantified(polarity, 1 + seed as u32 % 3))
    };
    let mut types: Vec<Ty> = (0..7).map(member).collect();
    types.dedup();
    types
}

/// Each accepted answer has passed the declarative checker too.
fn below(checker: &mut Checker, sub: Ty, sup: Ty) -> bool {
    checker
        .subtype(sub, sup)
        .inspect_err(|error| assert_eq!(error.code(), Code::Mismatch, "{error}"))
        .is_ok()
}

/// Runs `law` on each pair within a family. It says whether the pair met its premise.
fn for_pairs(polarities: &[Polarity], mut law: impl FnMut(&mut Checker, Ty, Ty, &[Ty]) -> bool) {
    let (mut checker, mut met) = (checker(), 0);
    for (seed, &polarity) in (0..300).zip(polarities.iter().cycle()) {
        let types = family(&mut checker, seed, polarity);
        for (&left, &right) in
            types.iter().flat_map(|left| types.iter().map(move |right| (left, right)))
        {
            met += usize::from(law(&mut checker, left, right, &types) && left != right);
        }
    }
    assert!(met > 200, "only {met} pairs of different types met the premise");
}

#[test]
fn subtyping_is_reflexive_transitive_and_antisymmetric() {
    for_pairs(&[Positive, Negative], |checker, a, b, others| {
        let related = below(checker, a, b);
        assert_eq!(related && below(checker, b, a), a == b);
        for &c in others.iter().filter(|_| related) {
            assert!(
                !below(checker, b, c) || below(checker, a, c),
                "{:?}",
                checker.display_all(&[a, b, c])
            );
        }
        related
    });
}

#[test]
fn subtyping_is_stable_under_substitution() {
    for_pairs(&[Positive, Negative], |checker, a, b, _| {
        let related = below(checker, a, b);
        let [a, b] = [a, b].map(|ty| {
            let text = checker
                .display(ty)
                .replace('A', "(exists n. down n)")
                .replace('E', "(forall p. p -> F)");
            read(checker, &text)
        });
        assert!(!related || below(checker, a, b), "{:?}", checker.display_all(&[a, b]));
        related
    });
}

#[test]
fn the_more_general_side_has_fewer_free_variables() {
    for_pairs(&[Positive, Negative], |checker, sub, sup, _| {
        let related = below(checker, sub, sup);
        let (general, special) =
            if checker.polarity(sub) == Some(Negative) { (sub, sup) } else { (sup, sub) };
        let (few, many) =
            (checker.ordering(&FREE, general).unwrap(), checker.ordering(&FREE, special).unwrap());
        assert!(!related || few.iter().all(|name| many.contains(name)));
        related
    });
}

#[test]
fn normal_forms_print_and_normalise_to_themselves() {
    for_pairs(&[Positive, Negative], |checker, ty, _, _| {
        let text = checker.display(ty);
        assert_eq!(read(checker, &text), ty, "{text}");
        true
    });
}

#[test]
fn lub_is_symmetric_an_upper_bound_and_below_every_other() {
    for_pairs(&[Positive], |checker, a, b, others| {
        let bound =
            checker.lub(a, b).inspect_err(|error| assert_eq!(error.code(), Code::Mismatch)).ok();
        assert_eq!(bound, checker.lub(b, a).ok());
        let wider: Vec<Ty> =
            others.iter().filter_map(|&other| checker.lub(a, other).ok()).collect();
        for &other in others.iter().chain(&wider).chain(&bound) {
            let is_bound = below(checker, a, other) && below(checker, b, other);
            assert_eq!(is_bound, bound.is_some_and(|bound| below(checker, bound, other)));
        }
        if let Some(bound) = bound {
            let text = checker.display(bound);
            assert_eq!(read(checker, &text), bound, "{text} is not normal");
        }
        bound.is_some()
    });
}

#[test]
fn filling_the_holes_gives_both_types_back() {
    for_pairs(&[Positive, Negative], |checker, a, b, _| {
        let Ok(general) = checker.antiunify(a, b) else { return false };
        let (mut left, mut right) =
            (checker.display(general.pattern), checker.display(general.pattern));
        for (number, &hole) in general.holes.iter().enumerate().rev() {
            left = left
                .replace(&format!("?{}", number + 1), &format!("({})", checker.display(hole.0)));
            right = right
                .replace(&format!("?{}", number + 1), &format!("({})", checker.display(hole.1)));
        }
        assert_eq!((read(checker, &left), read(checker, &right)), (a, b));
        true
    });
}

#[test]
fn an_upgrade_is_the_least_supertype_without_the_variables() {
    for_pairs(&[Positive], |checker, ty, other, _| {
        let upgraded = checker.upgrade(ty, &["B", "F"]).ok();
        let Ok(other) = checker.lub(ty, other) else { return false };
        let avoids = checker.ordering(&["B", "F"], other).unwrap().is_empty();
        assert!(!avoids || upgraded.is_some_and(|upgraded| below(checker, upgraded, other)));
        assert!(
            upgraded
                .is_none_or(|upgraded| checker.ordering(&["B", "F"], upgraded).unwrap().is_empty())
        );
        avoids
    });
}

#[test]
fn a_singular_bound_has_no_proper_supertype() {
    for_pairs(&[Positive], |checker, a, b, _| {
        let Some(bound) = checker.lub(a, b).ok().filter(|&bound| bound != a) else { return false };
        assert!(!checker.is_singular(Entry::AtLeast(a)).unwrap(), "{}", checker.display(a));
        assert!(checker.satisfies(bound, Entry::AtLeast(a)).unwrap());
        true
    });
}

#[test]
fn a_certificate_with_a_wrong_instance_is_refused() {
    for_pairs(&[Positive], |checker, a, b, _| {
        checker.assume("a", a).unwrap();
        checker.assume("b", b).unwrap();
        let term = checker.parse_term("let x = choose(a, b); let y = id(x); return y").unwrap();
        let Ok(sound) = checker.elaborate(term).map(|elaboration| elaboration.into_certificate())
        else {
            assert!(checker.lub(a, b).is_err());
            return false;
        };
        let [int, computation] = ["Int", "up Int"].map(|text| read(checker, text));
        for (id, damage) in sound.ids().flat_map(|id| (0..4).map(move |damage| (id, damage))) {
            let mut certificate = sound.clone();
            let Some(Node::Let(Binder::Call(call), _)) = certificate.node_mut(id) else { continue };
            match damage {
                0 => call.arguments[0].types[0] = int,
                1 => call.arguments[0].types[0] = computation,
                2 => call.ty = int,
                _ => call.arguments[0].steps.insert(0, Step::Arrow),
            }
            assert_eq!(checker.verify(&certificate).unwrap_err().code(), Code::Certificate);
        }
        true
    });
}
