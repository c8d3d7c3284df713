//! The by-the-rules engine against the fast one, and the declarative judgments.

mod support;

use hm_objects::system_f::Term as F;
use hm_objects::{Checker, Choice, Code, Engine, Entry, Options};
use support::{Generator, PRELUDE};

fn checker(engine: Engine) -> Checker {
    let mut checker = Checker::with_options(Options::verified());
    checker.set_engine(engine);
    assert!(checker.check(PRELUDE).is_ok());
    checker
}

#[test]
fn the_engines_agree_on_each_verdict_and_type() {
    let (mut checkers, mut accepted) = ([Engine::Fast, Engine::Rules].map(checker), 0);
    for seed in 0..6_000 {
        let mut random = Generator::new(seed);
        let items = [
            format!("#infer {}", random.term(5)),
            format!("#sub {} <: {}", random.scheme(2), random.scheme(2)),
            format!("#unify {}, {}", random.monotype(3), random.monotype(3)),
        ];
        for item in items {
            let [fast, rules] = checkers.each_mut().map(|checker| {
                let report = checker.check(&item);
                (report.lines().join("\n"), report.diagnostics.first().map(|error| error.code))
            });
            assert_eq!(fast, rules, "{item}");
            accepted += usize::from(item.starts_with("#infer") && fast.1.is_none());
        }
    }
    assert!(accepted > 1_500, "only {accepted} terms were accepted");
}

#[test]
fn inlining_leaves_no_let_and_keeps_the_type() {
    let (mut checker, mut with_lets) = (checker(Engine::Rules), 0);
    for seed in 0..3_000 {
        let source = Generator::new(seed).term(5);
        let term = checker.parse_term(&source).unwrap();
        let Ok(elaboration) = checker.elaborate(term) else { continue };
        let inlined = checker.inline_lets(elaboration.certificate()).unwrap();
        let [before, after] = [elaboration.certificate(), &inlined]
            .map(|terms| terms.ids().any(|id| matches!(terms.term(id), Some(F::Let(..)))));
        assert!(!after && checker.verify(&inlined).is_ok(), "{source}");
        with_lets += usize::from(before);
    }
    assert!(with_lets > 100, "only {with_lets} terms had a let");
}

#[test]
fn inlining_captures_nothing() {
    let mut checker = Checker::new();
    let term = checker.parse_term(r"\(x : Int). let y = x in \(x : Bool). y").unwrap();
    let certificate = checker.elaborate(term).unwrap().into_certificate();
    let inlined = checker.inline_lets(&certificate).unwrap();
    assert_eq!(checker.display_certificate(&inlined).unwrap(), r"\(x : Int). \(x1 : Bool). x");
}

#[test]
fn a_context_mentions_only_what_stands_to_the_left() {
    let mut checker = Checker::new();
    let [a, b, open] = ["a", "b", "a -> b"].map(|ty| checker.parse_type(ty).unwrap());
    let term = checker.parse_term(r"\(y : b). x").unwrap();
    let (list, x, object) =
        (Entry::Existentials(&["a"]), Entry::Binding("x", a), Entry::Object(term, &["b"], open));
    let mut code = |entries: &[Entry<'_>]| {
        checker.context_well_formed(entries).err().map(|error| error.code())
    };
    assert_eq!(code(&[list, x, object]), None);
    assert_eq!(code(&[x, list]), Some(Code::Unbound));
    assert_eq!(code(&[list, object, x]), Some(Code::Unbound));
    assert_eq!(code(&[list, x, object, Entry::Binding("z", b)]), Some(Code::Unbound));
    assert_eq!(code(&[list, list]), Some(Code::IllFormed));
}

#[test]
fn instantiation_applies_its_map_to_the_entries_that_follow() {
    let mut checker = Checker::new();
    let [int, pair, later, open] =
        ["Int", "r * r", "s", "a -> b"].map(|ty| checker.parse_type(ty).unwrap());
    let entries =
        [Entry::Existentials(&["a"]), Entry::Existentials(&["b"]), Entry::Binding("f", open)];
    let instance = checker
        .instantiate_context(
            &entries,
            &[Choice { rigid: &["r"], types: &[pair] }, Choice { rigid: &[], types: &[int] }],
        )
        .unwrap();
    assert_eq!(checker.display(instance.types[0]), "a * a -> Int");
    let ill_scoped = checker.instantiate_context(
        &entries,
        &[Choice { rigid: &[], types: &[later] }, Choice { rigid: &["s"], types: &[int] }],
    );
    assert_eq!(ill_scoped.unwrap_err().code(), Code::Unbound);
}
