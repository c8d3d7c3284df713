//! The built-in tables, and the table format.

use calculi_conformance::{
    Answer, BuiltIn, Calculus, Filter, Subject, Table, run, same_up_to_bound_names,
};
use test_case::test_case;

#[test]
fn every_built_in_case_passes_with_certificates() {
    let tables = Table::built_in().unwrap();
    let outcomes = run(&tables, &Filter::default(), &mut BuiltIn::default());
    let failed: Vec<String> = outcomes
        .iter()
        .filter(|outcome| !outcome.passed())
        .map(|outcome| {
            format!("{} [{}]: {}", outcome.case.name, outcome.column.calculus, outcome.found())
        })
        .collect();
    assert!(outcomes.len() > 200 && failed.is_empty(), "{failed:#?}");
}

#[test]
fn every_table_file_is_built_in() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tables")).unwrap();
    assert_eq!(files.count(), Table::built_in().unwrap().len());
}

fn table(keys: &str) -> String {
    format!("[[case]]\nname = 'c'\nsource = \"def x = 1\\ndef y = z\"\n{keys}\n")
}

#[test_case("hm.reject = 'unbound'", true)]
#[test_case("hm.reject = ['mismatch', 'unbound']\nhm.line = 2", true)]
#[test_case("hm.reject = 'unbound'\nhm.line = 1", false)]
#[test_case("hm.reject = 'mismatch'", false)]
#[test_case("hm.accept = true", false)]
#[test_case("hm.expect = ['x : Int']", false)]
#[test_case("hm.source = 'def x = 1'\nhm.expect = ['x : Int']", true)]
#[test_case("hm.source = 'def x = 1'\nhm.expect = ['x : Bool']", false)]
#[test_case("hm.source = 'def x = 1'\nhm.expect = []", false)]
#[test_case("hm.source = 'def x = 1'\nhm.reject = 'unbound'", false)]
fn only_the_right_answer_passes(keys: &str, passes: bool) {
    let tables = [Table::parse("t.toml", table(keys).as_bytes()).unwrap()];
    assert_eq!(run(&tables, &Filter::default(), &mut BuiltIn::default())[0].passed(), passes);
}

#[test_case("hm.expcet = []", 4, "hm.expcet")]
#[test_case("hn.accept = true", 4, "hn")]
#[test_case("hm.accept = false", 4, "hm.accept")]
#[test_case("hm.accept = true\nhm.line = 1", 5, "hm.line")]
#[test_case("hm.accept = true\nhm.reject = 'usage'", 4, "hm")]
#[test_case("hm.reject = 'mismach'", 4, "hm.reject")]
#[test_case("hm.reject = []", 4, "hm.reject")]
#[test_case("hm.expect = 'x'", 4, "hm.expect")]
#[test_case("hm.expect = [“x”]", 4, "hm.expect")]
#[test_case("about = 'no column'", 1, "case")]
#[test_case("hm.accept = true\n[[case]]\nname = 'c'", 6, "name")]
#[test_case("hm.accept = true\n[[case]]\nname = 'd'\nhm.accept = true", 7, "hm.source")]
fn a_malformed_table_names_its_file_line_and_key(keys: &str, line: u32, key: &str) {
    let error = Table::parse("t.toml", table(keys).as_bytes()).unwrap_err();
    assert_eq!((error.file.as_str(), error.line, error.key.as_str()), ("t.toml", line, key));
}

#[test_case("f : forall a b. a -> b", "f : forall b a. b -> a", true)]
#[test_case("f : forall a b. a -> b", "f : forall a b. b -> a", false)]
#[test_case("f : Int", "g : Int", false)]
#[test_case("a : forall a. a", "b : forall b. b", false)]
#[test_case("(forall a. a) -> a", "(forall b. b) -> b", false)]
#[test_case("(forall a. a) -> forall a. a", "(forall b. b) -> forall c. c", true)]
#[test_case("exists a. down a", "exists n. down n", true)]
#[test_case("forall a @(b : Type[*]) c. b -> c", "forall x @(y : Type[*]) z. y -> z", true)]
#[test_case("forall (a : Type[*]). a", "forall (a : Type[+]). a", false)]
#[test_case("f : x : Int -> {v : Int | x < v}", "f : y : Int -> {w : Int | y < w}", true)]
#[test_case("f : x : Int -> {v : Int | x < v}", "f : x : Int -> {v : Int | v < x}", false)]
#[test_case("x : Int -> {v : Int | x < v}", "y : Int -> {v : Int | y < v}", true)]
#[test_case(
    "forall a. forall <p : a -> Bool, q : a -> Bool>. a<q>",
    "forall b. forall <r : b -> Bool, s : b -> Bool>. b<s>",
    true
)]
#[test_case(r"List<(\x y. x < y)> Int", r"List<(\a b. a < b)> Int", true)]
#[test_case(r"List<(\x y. x < y)> Int", r"List<(\a b. b < a)> Int", false)]
fn lines_are_compared_up_to_bound_names(first: &str, second: &str, same: bool) {
    assert_eq!(same_up_to_bound_names(first, second), same);
}

/// Accepts whatever it is given, and prints nothing.
struct Gullible;

impl Subject for Gullible {
    fn answer(&mut self, _: Calculus, _: &str) -> Result<Answer, String> {
        Ok(Answer::default())
    }
}

#[test_case("hm.accept = true", true)]
#[test_case("hm.reject = 'unbound'", false)]
fn a_checker_of_ones_own_runs_in_process(keys: &str, passes: bool) {
    let tables = [Table::parse("t.toml", table(keys).as_bytes()).unwrap()];
    assert_eq!(run(&tables, &Filter::default(), &mut Gullible)[0].passed(), passes);
}
