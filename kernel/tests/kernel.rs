//! The parts of the kernel, apart from any calculus.

use calculi_kernel::context::{Context, Marker};
use calculi_kernel::text::{LineIndex, Token, decode, tokens};
use calculi_kernel::types::{Naming, Printer, TypeScope, Types};
use calculi_kernel::unify::{Graph, UnifyError};
use calculi_kernel::{Int, Interner, Meter, Symbol};
use test_case::test_case;

#[test_case("λxΛa", &[Token::Lambda, Token::Lower, Token::BigLambda, Token::Lower])]
#[test_case("∀ ∃ → ⊗ × ⊕", &[Token::Forall, Token::Exists, Token::Arrow, Token::Star, Token::Star, Token::Plus])]
#[test_case("größe' _1 Élan", &[Token::Lower, Token::Lower, Token::Upper]; "letters beyond ascii")]
#[test_case("a--b\rc", &[Token::Lower, Token::Lower])]
#[test_case("<=> <: <=", &[Token::Iff, Token::Subtype, Token::LessEqual])]
#[test_case("letter\u{A0}let", &[Token::Lower, Token::Let])]
#[test_case("& ’", &[Token::Stray, Token::Stray])]
fn lexes(source: &str, expected: &[Token]) {
    assert_eq!(tokens(source).map(|(token, _)| token).collect::<Vec<_>>(), expected);
}

#[test_case(b"\xEF\xBB\xBFa", "a")]
#[test_case(b"\xFE\xFF\x03\xBB", "λ")]
#[test_case(b"\xFF\xFEa\0b", "a\u{FFFD}"; "an odd byte")]
fn decodes(bytes: &[u8], text: &str) {
    assert_eq!(decode(bytes), text);
}

#[test]
fn columns_count_characters_on_long_lines() {
    let source = format!("a\r\nb\r{}x", "é".repeat(1_000));
    assert_eq!(LineIndex::new(&source).locate(source.len() as u32 - 1), (3, 1_001));
}

#[test_case(-7, 2, -4, 1; "negative dividend")]
#[test_case(7, -2, -3, 1; "negative divisor")]
#[test_case(-7, -2, 4, 1; "both negative")]
fn division_is_euclidean_at_every_size(a: i64, b: i64, quotient: i64, remainder: i64) {
    for scale in [Int::ONE, Int::parse("100000000000000000000").unwrap()] {
        let scaled = |n: i64| &Int::from(n) * &scale;
        assert_eq!(scaled(a).div_rem(&scaled(b)), Some((quotient.into(), scaled(remainder))));
    }
}

#[test]
fn the_least_integer_has_a_negation() {
    let least = Int::from(i64::MIN);
    assert_eq!(least.div_rem(&Int::from(-1)), Some((-&least, Int::ZERO)));
    assert_eq!(least.gcd(&least).to_string(), "9223372036854775808");
}

#[test]
fn insertions_keep_their_order() {
    let mut context: Context<char> = Context::default();
    context.push('a');
    let e = context.push('e');
    let c = context.insert_before(e, 'c');
    context.insert_before(e, 'd');
    context.insert_before(c, 'b');
    let read = |places: Vec<_>| places.into_iter().map(|place| context[place]).collect::<String>();
    assert_eq!(read(context.places_after(Marker::START)), "abcde");
    assert_eq!(read(context.places_right_of(c)), "de");
}

#[test]
fn closing_under_a_binder_captures_nothing() {
    let (mut types, mut meter, names) = (Types::default(), Meter::default(), Interner::default());
    let (a, b) = (types.free(0), types.free(1));
    let arrow = types.arrow(a, b);
    let inner = types.quantify(Symbol::FORALL, &[1], arrow, &mut meter).unwrap();
    let body = types.pair(inner, a);
    let outer = types.quantify(Symbol::FORALL, &[0], body, &mut meter).unwrap();
    assert_eq!(types.instantiate(outer, &[a], &mut meter), Ok(body));
    let mut printer = Printer::new(&types, &names, Naming::default());
    assert_eq!(printer.brief(outer), "forall a. (forall b. a -> b) * a");
    printer.naming.prefer(0, "a");
    assert_eq!(printer.brief(inner), "forall b. a -> b");
}

#[test]
fn a_remembered_scope_check_does_not_outlive_its_binder() {
    let (mut types, mut meter) = (Types::<Symbol>::default(), Meter::default());
    let (a, b) = (types.free(0), types.free(1));
    let both = types.pair(a, b);
    let mut scope = TypeScope::default();
    assert!(scope.bind(0, ()) && scope.bind(1, ()) && !scope.bind(0, ()));
    assert_eq!(scope.admits(both, &types, &mut meter), Ok(true));
    scope.cut(Marker::START);
    assert!(scope.bind(2, ()) && scope.bind(1, ()));
    assert_eq!(scope.admits(both, &types, &mut meter), Ok(false));
}

#[test]
fn a_rigid_variable_cannot_move_left() {
    let (mut graph, types, mut meter) = (Graph::default(), Types::default(), Meter::default());
    let (old, rigid, young) = (graph.unknown(), graph.rigid(), graph.unknown());
    let list = graph.arrow(young, young);
    assert_eq!(graph.unify(old, list, &types, &mut meter), Ok(()));
    assert_eq!(graph.unify(young, rigid, &types, &mut meter), Err(UnifyError::Escape { rigid }));
}

#[test]
fn shared_types_unify_in_the_size_of_their_graph() {
    let (mut graph, types, mut meter) = (Graph::default(), Types::default(), Meter::default());
    let [left, right] = [(); 2].map(|()| {
        let leaf = graph.unknown();
        (0..100_000).fold(leaf, |ty, _| graph.pair(ty, ty))
    });
    assert_eq!(graph.unify(left, right, &types, &mut meter), Ok(()));
    assert!(graph.unification_count() <= 200_001);
}
