//! What the tables cannot say: places, messages, and going on after an error.

use hm_objects::{Code, Options, Report, check_with};
use test_case::test_case;

fn check(source: &str) -> Report {
    check_with(source, &Options::verified())
}

#[test_case(r"def f : Int -> Int = \x. let y = x in if y < 2 then y else true", "true")]
#[test_case(r"def f = \x. 1 + (x, x)", "(x, x)")]
#[test_case(r"def f = (\x. x + 1) unit", "unit")]
#[test_case(r"def f = if 1 then 2 else 3", "1")]
#[test_case(r"def f = if true then 2 else false", "false")]
#[test_case(r"def f = 3 4", "3")]
#[test_case(r"def f = case 1 of true -> 1 | _ -> 2 end", "true")]
#[test_case(r"def f = let (a, b) = 12 in a", "12")]
#[test_case(r"def rec f = \n. if n == 0 then 1 else f true", "true")]
#[test_case(r"def f : forall a. a -> a * a = \x. (x, unit)", "unit")]
#[test_case(r"def f = \x. case x of (y, y) -> y end", "y")]
#[test_case(r"def rec f = 12", "12")]
#[test_case(r"val f : Int -> Lst", "Lst")]
fn the_mark_is_under_the_cause(source: &str, cause: &str) {
    let report = check(source);
    assert_eq!(&source[report.diagnostics[0].span.range()], cause);
}

#[test_case("true -> 1", "false")]
#[test_case("0 -> 1 | 1 -> 1 | 3 -> 1", "2")]
#[test_case("Nil -> 1", "Cons _ _")]
#[test_case("Nil -> 1 | Cons Nil _ -> 1", "Cons (Cons _ _) _")]
#[test_case("(true, _) -> 1 | (_, true) -> 1", "(false, false)")]
#[test_case("(unit, Nil) -> 1 | (_, Cons 0 _) -> 1", "(unit, Cons 1 _)")]
fn a_missed_value_is_shown(arms: &str, missed: &str) {
    let report = check(&format!(r"data L a = Nil | Cons a (L a) def f = \x. case x of {arms} end"));
    assert_eq!(report.diagnostics[0].message, format!("this `case` misses `{missed}`"));
}

#[test_case("def a = true 1  def b = a  def c = b 1  def d = 2", 1, &["d : Int"]; "no signature")]
#[test_case("def a : Int = true  def b = a + 1", 1, &["b : Int"]; "a kept signature")]
#[test_case("def a : Int = (1  def b = a + 1", 1, &["b : Int"]; "a signature before bad syntax")]
#[test_case("def a = true 1  def b = (a, 1 + true)", 2, &[]; "an error of its own")]
#[test_case("val a : Nope  def b = a", 1, &[]; "a failed val")]
#[test_case("data T = A Nope | B  val t : T  def b = B", 1, &[]; "a failed data type")]
#[test_case("data T = A ( | B  def b = B", 1, &[]; "a data type with bad syntax")]
#[test_case(r"def rec f = \x. ) and g = \y. y  def h = g", 1, &[]; "a later member of a group")]
#[test_case("data T = A Nope  data T = A  def a = A", 1, &["a : T"]; "a second attempt")]
#[test_case("data T = A  data T = B  def a = A", 1, &["a : T"]; "a duplicate spares the first")]
#[test_case(r"def t = 1  def rec r = \x. let rec y = ) and t = \z. z in 1  #infer t", 1, &["t : Int", "Int"]; "a member of an inner group")]
fn one_mistake_gives_one_error(source: &str, errors: usize, lines: &[&str]) {
    let report = check(source);
    assert_eq!((report.diagnostics.len(), &report.lines()[..]), (errors, lines));
}

#[test_case(r"#elaborate \x. x", r"/\a. \(x : a). x")]
#[test_case(
    r"#elaborate let i = \x. x in i 1",
    r"let i : forall a. a -> a = /\a. \(x : a). x in i [Int] 1"
)]
#[test_case(
    r"#elaborate let x = (\f. unit) (\z. z) in x",
    r"let x : forall a. Unit = /\a. (\(f : a -> a). unit) (\(z : a). z) in x [Unit]"
)]
#[test_case(
    r"#elaborate let x : Unit = (\f. unit) (\z. z) in x",
    r"let x : Unit = (\(f : Unit -> Unit). unit) (\(z : Unit). z) in x"
)]
#[test_case(
    r"#elaborate let rec f = \x. f x in unit",
    r"let rec f : forall a b. a -> b = /\a. /\b. \(x : a). f [a] [b] x in unit"
)]
#[test_case("def f : forall v k. k -> k = \\x. x", "f : forall v k. k -> k")]
#[test_case("#eval 10 - 2 - 3 * 2", "2")]
#[test_case("#eval (0 - 5, \\x. x)", "(-5, <fun>)")]
#[test_case(
    "data P a = P a a #eval (P (P 1 (0 - 2)) (P 3 4), P 1)",
    "(P (P 1 (-2)) (P 3 4), <fun>)"
)]
#[test_case("val v : Bool #eval true || v", "true")]
#[test_case("#infer 99999999999999999999", "Int")]
#[test_case("#eval case 5 of 99999999999999999999 -> 0 | 005 -> 1 | _ -> 2 end", "1")]
#[test_case("#infer let up = 1 in let measure = up in measure", "Int")]
#[test_case("#elaborate (let x = 1 in x) + 1", "(let x : Int = 1 in x) + 1")]
fn prints(source: &str, line: &str) {
    let report = check(source);
    assert_eq!((report.lines(), &report.diagnostics[..]), (vec![line], &[][..]));
}

#[test_case("#eval 9223372036854775807 + 1", Code::Runtime)]
#[test_case("#eval 9223372036854775808", Code::Runtime)]
#[test_case("val v : Int #eval v", Code::Runtime)]
#[test_case("#infer 1 < 2 < 3", Code::Syntax)]
#[test_case("#infer 4 / 2", Code::Syntax)]
#[test_case("#nf Int", Code::Syntax)]
#[test_case("type T a a", Code::IllFormed)]
#[test_case("data T = A | A", Code::IllFormed)]
#[test_case("data T = A data U = A", Code::IllFormed)]
#[test_case("data T = A a", Code::Unbound)]
#[test_case(r"def rec f = \x. x and f = \x. x", Code::IllFormed)]
#[test_case(r"data T = A Int #infer \t. case t of A -> 1 end", Code::IllFormed)]
#[test_case("#unify forall a. a, Int", Code::IllFormed)]
#[test_case(r"#infer let (f, g) = (\x. x, 1) in (f 1, f true)", Code::Mismatch)]
#[test_case(r"def rec f : forall a. a -> a = \x. g x and g = \y. y", Code::Escape)]
fn rejects(source: &str, code: Code) {
    assert_eq!(check(source).diagnostics[0].code, code);
}

#[test]
fn the_example_runs() {
    let report = check(include_str!("../examples/interpreter.hm"));
    assert!(report.is_ok());
    assert!(report.lines().ends_with(&["10", "Ok 42", "Err (Unbound 0)"]));
}

#[test]
fn a_failed_equation_speaks_in_the_written_names() {
    for &engine in hm_objects::Engine::ALL {
        let mut checker = hm_objects::Checker::new();
        checker.set_engine(engine);
        let message = &checker.check("#unify b, a -> b").diagnostics[0].message;
        assert!(message.ends_with("`b` would have to be `a -> b`"), "{message}");
    }
}

#[test]
fn a_certificate_keeps_the_names_of_a_signature() {
    let mut options = Options::default();
    options.certificates = true;
    let report = check_with(r"def k : forall b a. a -> b -> a = \x y. x", &options);
    assert!(report.certificates[0].text.starts_with("def k : forall b a. a -> b -> a ="));
}
