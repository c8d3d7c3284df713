//! What the tables cannot say: messages, evaluation, and the judgments as functions.

use polarized_sub::{Checker, Code, Constraints, Entry, Options, Polarity, Report, check_with};
use test_case::test_case;

const PRELUDE: &str = r"type List a type E : neg type F : neg
    val single : down (forall a. a -> up List a)
    val nil : down (forall a. up List a)
    val e : down E
    val package : exists n. down n
";

fn check(source: &str) -> Report {
    check_with(&format!("{PRELUDE}{source}"), &Options::verified())
}

#[test_case("#nf Int -> Int", "shift it: `up Int`")]
#[test_case("val f : Int -> up Int", "shift it: `down (Int -> up Int)`")]
#[test_case(
    "#sub down (Int -> up List Int) <: down (Int -> up List Bool)",
    "where `Bool` meets `Int`"
)]
#[test_case("#sub down (forall a. a -> up a) <: down (Int -> up Int)", "`down` is invariant")]
#[test_case("#sub up down E <: up (exists n. down n)", "`up` is invariant")]
#[test_case("#sub List (down E) <: List (exists n. down n)", "constructors are invariant")]
#[test_case(
    "#sub forall a. a -> a -> E <: Int -> Bool -> E",
    "`Int` and `Bool` have no common supertype"
)]
#[test_case("#infer let x = single(e); return x", "`let x : List (down E) = …`")]
#[test_case("#infer let x = nil(); return x", "`let x : List Unit = …`")]
#[test_case(r"def f : down (Bool -> Int -> up Int) = {\(b : Bool) x. return x}", r"`\(x : Int).`")]
#[test_case("#infer let exists (n, x) = package; return x", "(… : exists a. down a)")]
#[test_case("#infer let x = package(); return x", "let exists")]
#[test_case("#infer return single(1)", "name its result")]
#[test_case("#infer let x = e(); return x", "this returns nothing")]
#[test_case("#sub forall a. a -> up a <: down up Int -> up down up Bool", "have to fit both")]
#[test_case("#lub List (down E), List (exists n. down n)", "they differ where")]
#[test_case("#antiunify List (down E), List (exists n. down n)", "they differ where")]
fn errors_teach(source: &str, lesson: &str) {
    let report = check(source);
    let error = &report.diagnostics[0];
    assert!(error.notes.iter().chain(&error.help).any(|text| text.contains(lesson)), "{error:#?}");
}

#[test]
fn invariance_is_not_blamed_for_unrelated_types() {
    let report = check("#sub down up Int <: down up Bool");
    assert!(!format!("{:?}", report.diagnostics[0]).contains("invariant"));
}

#[test_case(r"#infer (/\a b. \(x : b) (y : a). return x) [Int, Bool]", "Int -> Bool -> up Int")]
#[test_case("#infer let x = single[exists n. down n](e); return x", "up List (exists a. down a)")]
#[test_case("#infer let x = nil[Int](); return x", "up List Int")]
#[test_case("#infer let x : List (down E) = single(e); return x", "up List (down E)")]
#[test_case("#eval (1, {return 2})", "(1, <fun>)")]
#[test_case(r"#eval \(x : Int). return x", "<fun>")]
#[test_case(r"#eval let f = {\(x : Int) (y : Bool). return (y, x)}; let (a, b) = (1, true); let r = f(a, b); return r", "(true, 1)")]
#[test_case(
    "#eval let p : exists n. down n * Int = ({return 1}, 2); let exists (n, q) = p; let (s, k) = q; return k",
    "2"
)]
#[test_case("#infer let and = 1; let neg = and; return neg", "up Int")]
fn prints(source: &str, line: &str) {
    let report = check(source);
    assert_eq!((report.lines(), &report.diagnostics[..]), (vec![line], &[][..]));
}

#[test_case(r"#infer (/\a. \(x : a). return x) [Int, Int]", Code::Mismatch)]
#[test_case(r"#infer (/\a. \(x : a). return x) [E]", Code::IllFormed)]
#[test_case("#eval let x = nil[Int](); return x", Code::Runtime)]
#[test_case("#upgrade Int without List", Code::IllFormed)]
#[test_case("#upgrade Int without Nope", Code::Unbound)]
#[test_case("#lub E, E", Code::IllFormed)]
#[test_case("def f = return 1", Code::Syntax)]
#[test_case("data T = A", Code::Syntax)]
#[test_case("#infer if true then 1 else 2", Code::Syntax)]
#[test_case("#nf Int + Int", Code::Syntax)]
fn rejects(source: &str, code: Code) {
    assert_eq!(check(source).diagnostics[0].code, code);
}

#[test]
fn one_mistake_gives_one_error() {
    let report = check("def a = nope def b = a def c : Int = true def d = c");
    assert_eq!((report.diagnostics.len(), report.lines()), (2, vec!["d : Int"]));
}

#[test_case("Int * Bool", true)]
#[test_case("exists n. down n", true)]
#[test_case("List (exists n. down n)", true)]
#[test_case("exists n m. down n * down m", true)]
#[test_case("down E", false)]
#[test_case("List (down up Int)", false)]
#[test_case("exists n. down (Int -> n)", false)]
#[test_case("exists n. down n * down n", false)]
fn singularity(bound: &str, singular: bool) {
    let mut checker = Checker::new();
    checker.check(PRELUDE);
    let written = checker.parse_type(bound).unwrap();
    let bound = checker.normal_form(written).unwrap();
    assert_eq!(checker.is_singular(Entry::AtLeast(bound)).unwrap(), singular);
}

#[test]
fn constraints_come_from_unification_and_subtyping_and_merge() {
    let mut checker = Checker::new();
    checker.check(PRELUDE);
    let [a, pattern, ground, down_e, down_f] =
        ["a", "down (a -> n)", "down (Int -> E)", "down E", "down F"]
            .map(|ty| checker.parse_type(ty).unwrap());
    let unknowns = [("a", Polarity::Positive), ("n", Polarity::Negative)];
    let show = |checker: &Checker, set: &Constraints| {
        set.values().map(|entry| checker.display(entry.ty())).collect::<Vec<_>>()
    };

    let equal = checker.unify(&unknowns, pattern, ground).unwrap();
    assert_eq!(show(&checker, &equal), ["Int", "E"]);
    let [first, second] =
        [down_e, down_f].map(|bound| checker.subtype_under(&unknowns, a, bound).unwrap());
    let merged = checker.merge(&first, &second).unwrap();
    assert_eq!(show(&checker, &merged), ["exists a. down a"]);
    assert_eq!(checker.merge(&merged, &equal).unwrap_err().code(), Code::Mismatch);
    assert_eq!(checker.unify(&unknowns, ground, pattern).unwrap_err().code(), Code::Unbound);

    let (function, argument) =
        (checker.parse_type("forall a. a -> up List a").unwrap(), checker.build().var("e"));
    let (result, entries) = checker.apply(function, &[argument]).unwrap();
    assert_eq!(checker.display(result), "up List ?1");
    assert_eq!(entries, [Some(first["a"])]);
}

#[test]
fn built_terms_keep_their_sorts_apart() {
    let mut checker = Checker::new();
    let b = checker.build();
    let (confused, good) = (b.returns(b.returns(b.unit())), b.returns(b.int(1)));
    assert_eq!(checker.infer(confused).unwrap_err().code(), Code::IllFormed);
    let elaboration = checker.elaborate(good).unwrap();
    let types: Vec<_> = elaboration.subterms().map(|(_, &ty)| checker.display(ty)).collect();
    assert_eq!(types, ["Int", "up Int"]);
    assert_eq!(Checker::new().infer(good).unwrap_err().code(), Code::IllFormed);
}

#[test_case(include_str!("../examples/counter.pol"), "up (exists a. down a * down (down a -> up Int))"; "counter")]
#[test_case(include_str!("../examples/polymorphic_list.pol"), "(1, true)"; "polymorphic list")]
#[test_case(include_str!("../examples/run_st.pol"), "answer : down up Int"; "run st")]
fn the_examples_are_accepted(source: &str, last_line: &str) {
    let report = check_with(source, &Options::verified());
    assert_eq!((&report.diagnostics[..], report.lines().pop()), (&[][..], Some(last_line)));
}

#[test]
fn a_reference_cannot_leave_its_region() {
    let source = include_str!("../examples/run_st.pol").replace("--   ", "");
    assert_eq!(polarized_sub::check(&source).diagnostics[0].code, Code::Mismatch);
}

#[test]
fn a_witness_names_no_variable_that_is_out_of_its_scope() {
    let mut options = Options::default();
    options.certificates = true;
    let source = "val p : exists k. down (Int -> k)
        #infer let exists (n, x) = (p : exists m. down m); return 1";
    let printed = &check_with(source, &options).certificates[0].text;
    assert!(printed.contains("by exists [Int -> _1]"), "{printed}");
}
