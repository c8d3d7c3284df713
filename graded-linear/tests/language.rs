//! What the tables cannot say: usage errors in full, evaluation, and the judgments as functions.

use graded_linear::Quantity::{Many, One, Relevant};
use graded_linear::{Checker, Code, Hint, Mode, Options, Report, check_with};
use test_case::test_case;

const PRELUDE: &str = r"type File
    val open : Int -> File
    val close : File -> Unit
    val id : forall a. a -> a
    val apply : forall a b. (a -> b) -> a -> b
    val dup : forall (a : Type[+]). a -> a * a
";

fn check(source: &str) -> (String, Report) {
    let source = format!("{PRELUDE}{source}");
    let report = check_with(&source, &Options::verified());
    (source, report)
}

/// Each mark as `text: words`, the cause first, and then the advice.
#[test_case(
    r"#infer \(h : File). let unit = close h in close (id h)",
    "h: used again here | h: first used here | h: `h : File` must be used exactly once | \
     a `![+] File` would allow this, and so would giving `File` the kind `Type[+]`"; "twice"
)]
#[test_case(
    r"#infer \b h. if b then close h else unit",
    "unit: this branch does not use `h` | h: the other branch uses it here | h: `h : File` must be used exactly once | \
     a `![?] File` would allow this, and so would giving `File` the kind `Type[?]`"; "a branch"
)]
#[test_case(
    r"def k : forall a (b : Type[+]). a -> b -> a = \x y. x",
    "y: `y : b` must be used at least once | a `![0] b` would allow this, and so would binding `(b : Type[*])`"; "unused"
)]
#[test_case(
    r"#infer \(h : ![?] File). let f = \u. close h in (f 1, f 2)",
    "u: `u : a` must be used exactly once | a `![0] a` would allow this; no box is guessed, so write it in a signature"; "an inner error first"
)]
#[test_case(
    r"#infer \(h : ![?] File). let f = \(u : Int). close h in (f 1, f 2)",
    "h: used here | f: `f` holds it, and may be used more than once | h: `h : ![?] File` may be used at most once | \
     a `!File` would allow this"; "through a closure"
)]
#[test_case(
    r"#infer let (n, h) = (1, open 1) in (n, n)",
    "h: `h : File` must be used exactly once | (1, open 1): this is no value, so it runs exactly once | \
     a `![0] File` would allow this, and so would giving `File` the kind `Type[?]`"; "a part of a pair"
)]
#[test_case(
    r"#infer \(p : File * File). let (a, b) = p in a",
    "p: needed as often as each part | b: `b` is never used | p: `p : File * File` must be used exactly once | \
     a `![?] (File * File)` would allow this"; "a dropped part of a variable"
)]
#[test_case(
    r"#infer \(p : File * File). let (a, b) = p in (b, b)",
    "p: needed as often as each part | b: `b` may be used more than once | p: `p : File * File` must be used exactly once | \
     a `!(File * File)` would allow this"; "a copied part of a variable"
)]
fn usage_errors_mark_every_place(source: &str, expected: &str) {
    let (source, report) = check(source);
    let error = &report.diagnostics[0];
    let marks = [(error.span, &error.label)]
        .into_iter()
        .chain(error.related.iter().map(|label| (label.span, &label.text)));
    let marks = marks.map(|(span, text)| format!("{}: {text}", &source[span.range()]));
    assert_eq!(marks.chain(error.help.clone()).collect::<Vec<_>>().join(" | "), expected);
}

#[test_case("#infer dup (open 1)"; "a computation is scaled")]
#[test_case("#infer case inl (open 1) of inl h -> dup h | inr h -> dup h end"; "a computed scrutinee is scaled")]
#[test_case(
    r"def f : File -> ![?] File -> ![?] File -> (Unit * ![0] File * ![0] File) * Unit = \h x y. ((close h, pair x y), close h)";
    "the whole context is scaled"
)]
#[test_case(r"#infer \h. let unit = ((\u. close h) : ![0] (Unit -> Unit)) unit in close h"; "an erased box is opened")]
#[test_case("def f : forall b. (!b -> Unit) -> b -> Unit = apply"; "an unknown takes the wrong box")]
#[test_case("#infer id dup (open 1)"; "an instance forgets its kind")]
#[test_case(r"def map : forall a b. !(a -> b) -> !a -> !b = \f x. f x"; "a function might be open")]
fn what_an_unsound_rule_would_accept_is_rejected(source: &str) {
    assert_eq!(check(source).1.diagnostics[0].code, Code::Usage);
}

#[test_case(r"#eval (\p. let (x, y) = p in (y, inl x)) (1, true)", "(true, inl 1)")]
#[test_case(r"#eval case inr (inl 3) of inr y -> y | inl x -> x end", "inl 3")]
#[test_case(r"#eval inl (inr (\x. x))", "inl (inr <fun>)")]
#[test_case(r"#eval (/\a. pair 1) @Int unit", "(1, unit)")]
#[test_case("#eval (5 : ![0] Int)", "5")]
#[test_case(
    r"def f : forall x @y. x -> y -> x * y = /\z. pair",
    "f : forall x @y. x -> y -> x * y"
)]
#[test_case("def f : forall a. forall a. Int = 1", "f : forall a b. Int")]
#[test_case(r"#infer \(x : Int). (\y. \(x : Bool). (x, y)) x", "Int -> Bool -> Bool * Int")]
#[test_case("#infer let (x, y) = (dup 1 : !(Int * Int)) in (x, x)", "Int * Int")]
#[test_case("#copies [⊕] File", "+")]
#[test_case(r"def f : ![1] (forall a. a -> a) = \(x : a). x", "f : forall a. a -> a")]
fn prints(source: &str, line: &str) {
    let (_, report) = check(source);
    assert_eq!((report.lines(), &report.diagnostics[..]), (vec![line], &[][..]));
}

#[test_case("#eval open 1", Code::Runtime)]
#[test_case("type T : Type[0]", Code::IllFormed)]
#[test_case("type Empty", Code::IllFormed)]
#[test_case("#infer let (x, x) = (1, 2) in x", Code::IllFormed)]
#[test_case("#infer case inl 1 of inl x -> x | inl y -> y end", Code::IllFormed)]
#[test_case(r"def f : forall @a. a -> a = \(x : a). x", Code::Unbound)]
#[test_case(r"def f : forall @a. Int = /\(a : Type[*]). 1", Code::Mismatch)]
#[test_case("#infer let exists = 1 in 1", Code::Syntax)]
fn rejects(source: &str, code: Code) {
    assert_eq!(check(source).1.diagnostics[0].code, code);
}

#[test]
fn one_mistake_gives_one_error() {
    let (_, report) = check("def a = nope def b = (a, 1 2) def c : File = true def d = dup c");
    assert_eq!((report.diagnostics.len(), report.lines()), (2, vec!["d : ![+] File * ![+] File"]));
}

#[test]
fn each_judgment_is_a_function() {
    let mut checker = Checker::with_options(Options::verified());
    checker.check(PRELUDE);
    let [file, boxed, function] =
        ["File", "!File", "forall a. a -> a * Int"].map(|ty| checker.parse_type(ty).unwrap());
    assert_eq!(checker.kind(boxed).unwrap(), Many);
    assert_eq!(checker.copies(Mode::Counting, Relevant, file).unwrap(), Relevant);
    assert_eq!(checker.copies_as(Mode::NotCounting, One, file, boxed).unwrap(), One);
    assert_eq!(checker.subtype(file, boxed).unwrap_err().code(), Code::Usage);

    let (below, above) = (
        checker.sub_instantiate(Mode::Counting, Relevant, file).unwrap(),
        checker.super_instantiate(Mode::Counting, Relevant, boxed).unwrap(),
    );
    assert_eq!((below.0, above.0), (One, One));
    assert_eq!(checker.display_all(&[below.1, above.1]), ["![+] File", "File"]);

    let (argument, copy) =
        (checker.parse_term("open 1").unwrap(), checker.parse_term(r"\x. (x, x)").unwrap());
    let matched =
        checker.match_type(Mode::Counting, function, true, &[Hint::Term(argument)], None).unwrap();
    let shape = checker.type_of(Mode::NotCounting, copy, &[Hint::Term(argument)], None).unwrap();
    assert_eq!(checker.display_all(&[matched, shape]), ["File * Int", "File * File"]);
}

#[test]
fn every_subterm_has_its_own_type_under_any_hints() {
    let mut options = Options::verified();
    options.types = true;
    let source = r"#infer (let n = 1 in let u = unit in \b. pair n) true false";
    let report = check_with(source, &options);
    let typed: Vec<String> = report
        .types
        .iter()
        .map(|ty| format!("{} : {}", &source[ty.span.range()], ty.text))
        .collect();
    let whole = r"(let n = 1 in let u = unit in \b. pair n) true false : Int * Bool";
    assert_eq!((typed.len(), typed[0].as_str()), (12, whole));
    assert!(
        typed.contains(&r"let u = unit in \b. pair n : Bool -> Bool -> Int * Bool".to_owned()),
        "{typed:#?}"
    );
}

#[test_case(include_str!("../examples/files.lin"), "copy_header"; "files")]
#[test_case(include_str!("../examples/channels.lin"), "delegate"; "channels")]
#[test_case(include_str!("../examples/array.lin"), "extremes"; "array")]
fn the_examples_are_accepted(source: &str, last: &str) {
    let report = check_with(source, &Options::verified());
    assert_eq!(report.diagnostics, []);
    assert!(report.lines().pop().unwrap().starts_with(last));
}

#[test]
fn the_file_example_runs_with_a_clean_ledger() {
    let mut checker = Checker::new();
    checker.check(include_str!("../examples/files.lin"));
    assert!((0..50).all(|seed| checker.audit("copy_header", seed).unwrap().is_clean()));
}

#[test_case(
    r"\(x : Bool). (\x y. (x, y)) 1 x",
    r"\(x : Bool). let x'1 = 1 in let y = x in (x'1, y)"
)]
#[test_case(
    r"(\id y. (id, y)) 1 (id : Int -> Int)",
    "let id'0 = 1 in let y = cast (inst Int) id in (id'0, y)"
)]
#[test_case(r"\(x : Int). let x = x in x", r"\(x : Int). let x = x in x")]
fn a_printed_core_term_captures_nothing(source: &str, printed: &str) {
    let mut checker = Checker::new();
    assert!(checker.check(PRELUDE).is_ok());
    let term = checker.parse_term(source).unwrap();
    let elaboration = checker.elaborate(term).unwrap();
    assert_eq!(checker.display_certificate(elaboration.certificate()).unwrap(), printed);
}
