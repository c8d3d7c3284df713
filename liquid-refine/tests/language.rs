//! Whole programs: the examples, the messages, and what goes wrong with a solver.

mod support;

use expect_test::expect;
use liquid_refine::smt::{Answer, Embedded, Expr, Exprs, Program, Solver, SolverError};
use liquid_refine::{Checker, Code, Int, Limits, Options, SolverKind, check, check_with};
use test_case::test_case;

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/examples/{name}.liq", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn codes(source: &str) -> Vec<Code> {
    check_with(source, &Options::verified()).diagnostics.iter().map(|error| error.code).collect()
}

#[test_case("binary_search", "middle", "middle < size items")]
#[test_case("merge_sort", "Cons x (merge xr (Cons y yr))", "x' <= y'")]
#[test_case("search_tree", "insert x left", "v < key")]
fn an_example_is_accepted_and_its_twin_fails_at_the_bug(name: &str, term: &str, needed: &str) {
    assert_eq!(codes(&example(name)), []);
    let broken = example(&format!("{name}_broken"));
    let errors = check(&broken).diagnostics;
    assert_eq!(errors.len(), 1, "{errors:?}");
    assert_eq!(&broken[errors[0].span.start as usize..errors[0].span.end as usize], term);
    assert_eq!(errors[0].message, format!("cannot prove `{needed}`"));
    assert!(errors[0].notes[0].starts_with("counterexample: "));
}

#[test]
fn a_counterexample_breaks_the_goal() {
    let report = check(r"def f : Int -> Bool -> Int = \x b. if b then 10 / (x - 7) else 0");
    expect![[r#"["counterexample: x = 7, b = true"]"#]]
        .assert_eq(&format!("{:?}", report.diagnostics[0].notes));
}

#[test]
fn sixty_nested_calls_of_max_are_accepted() {
    let calls: String = (1..=60).map(|i| format!("max {i} (")).collect();
    let program = |least: i32| {
        format!(
            r"def max = \x y. if x < y then y else x def t : {{v : Int | {least} <= v}} = {calls}1{}",
            ")".repeat(60)
        )
    };
    assert_eq!(codes(&program(60)), []);
    assert_eq!(codes(&program(61)), [Code::Refinement]);
}

/// All sorts are integers to the solver, so the equation of `bit` is also assumed of `Box 5`.
#[test]
fn a_measure_on_one_instance_says_nothing_false_of_another() {
    let source = "data Box a = Box a
        measure same : Box Bool -> Bool = | Box b -> b
        measure bit : Box Unit -> {v : Int | v == 0} = | Box u -> if u == unit then 0 else 1
        def wrong : {v : Box Int | false} = Box 5";
    assert_eq!(codes(source), [Code::Refinement]);
}

#[test]
fn a_name_with_no_value_is_blamed_for_what_it_let_through() {
    let mut options = Options::default();
    options.limits.steps = 10_000;
    let source = r"def rec spin : Int -> {v : Int | false} = \x. spin x def never : {v : Int | false} = spin 0 #eval 1 / 0";
    assert_eq!(
        check_with(source, &options).diagnostics.iter().map(|error| error.code).collect::<Vec<_>>(),
        [Code::Limit]
    );
}

#[test]
fn a_proof_may_need_every_earlier_name() {
    let chain = "def x = 0 ".to_owned() + &"def x = x + 1 ".repeat(600);
    assert_eq!(codes(&format!("{chain} def t : {{v : Int | v == 600}} = x")), []);
    assert_eq!(codes(&format!("{chain} def t : {{v : Int | v == 601}} = x")), [Code::Refinement]);
}

#[test]
fn too_many_candidates_are_a_limit() {
    let lets: String = (0..4_000).map(|i| format!("let x{i} = {i} in ")).collect();
    assert_eq!(
        codes(&format!(
            r"def t : Int = {lets} let rec f = \n. if n < 1 then 0 else f (n - 1) in f 3"
        )),
        [Code::Limit]
    );
}

/// Gives one answer to every query.
#[derive(Debug)]
struct Stubborn(Result<Answer, SolverError>);

impl Solver for Stubborn {
    fn name(&self) -> &str {
        "stubborn"
    }
    fn reset(&mut self) {}
    fn push(&mut self) {}
    fn pop(&mut self) {}
    fn assert(&mut self, _: Expr) {}
    fn check(&mut self, _: &Exprs, wanted: &[Expr], _: &Limits) -> Result<Answer, SolverError> {
        self.0.clone().map(|answer| {
            if answer == Answer::Unsatisfiable {
                answer
            } else {
                Answer::Satisfiable(vec![Int::ONE; wanted.len()])
            }
        })
    }
}

#[test_case(Ok(Answer::Unsatisfiable), r"def f : Int -> {v : Int | 0 < v} = \x. x", Code::Certificate; "a false proof of a goal")]
#[test_case(Ok(Answer::Unsatisfiable), r"def f = \x. if x < 0 then 0 else 1", Code::Certificate; "a false invariant")]
#[test_case(Ok(Answer::Satisfiable(Vec::new())), r"def f = \x. if x < 0 then 0 else 1", Code::Solver; "a model that refutes nothing")]
#[test_case(Err(SolverError::new("no idea", "")), r"def f = \x y. if x < y + 0 then x else y", Code::Solver; "no answer for a template")]
fn a_bad_solver_proves_nothing(answer: Result<Answer, SolverError>, source: &str, code: Code) {
    let mut checker = Checker::with_options(Options::verified());
    checker.set_solver(Stubborn(answer));
    checker.set_verifier(Embedded::default());
    assert_eq!(checker.check(source).diagnostics[0].code, code);
}

#[test_case(Program::Z3, &["-in"])]
#[test_case(Program::Cvc5, &["--incremental"])]
fn the_written_queries_are_all_unsatisfiable(program: Program, flags: &[&str]) {
    if support::installed(program).is_none() {
        return;
    }
    let mut checker = Checker::new();
    checker.choose_solver(SolverKind::Builtin);
    checker.keep_queries();
    assert!(checker.check(&(example("binary_search") + &example("merge_sort"))).is_ok());
    let (script, file) = (checker.take_queries(), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(file.path(), &script).unwrap();
    let output = std::process::Command::new(program.name())
        .args(flags)
        .stdin(file.reopen().unwrap())
        .output()
        .unwrap();
    let queries = script.matches("(check-sat)").count();
    assert!(queries > 10);
    assert_eq!(String::from_utf8(output.stdout).unwrap(), "unsat\n".repeat(queries));
}

#[test_case("Bool", "Nil -> false | Cons p ps -> fst p")]
#[test_case("Unit", "Nil -> unit | Cons p ps -> fst p")]
fn a_polymorphic_measure_cannot_take_another_out_of_its_range(sort: &str, equations: &str) {
    let source = format!(
        "data Pair a b = Pair a b  data List a = Nil | Cons a (List a)
        measure fst : forall a b. Pair a b -> a = Pair x y -> x
        measure first : List (Pair {sort} Int) -> {sort} = {equations}
        def wrong = let xs = Cons (Pair 5 1) Nil in 1 / 0"
    );
    assert_eq!(codes(&source), [Code::Refinement]);
}

#[test_case("v < v", &[Code::Refinement])]
#[test_case("2 * v == 1", &[Code::Refinement])]
#[test_case("0 <= v", &[])]
fn a_measure_with_no_base_case_needs_a_possible_result(refinement: &str, expected: &[Code]) {
    let source = format!(
        "data Stream = S Int Stream
        measure m : Stream -> {{v : Int | {refinement}}} = S head tail -> m tail"
    );
    assert_eq!(codes(&source), expected);
}

#[test_case("data R = R (R -> Never)", "case r of R f -> f r end", "R w")]
#[test_case(
    "data F a = F (a -> Never)  data R = R (F R)",
    "case r of R g -> case g of F f -> f r end end",
    "R (F w)"
)]
fn a_loop_through_data_is_a_loop(data: &str, body: &str, knot: &str) {
    let mut options = Options::default();
    options.limits.steps = 10_000;
    let source = format!(
        r"type Never = {{v : Int | false}}  {data}
        def w : R -> Never = \r. {body}  def x : Never = w ({knot})
        def dead = assert false  #eval let z = if true then 0 else x in assert false"
    );
    let errors = check_with(&source, &options).diagnostics;
    assert_eq!(errors.iter().map(|error| error.code).collect::<Vec<_>>(), [Code::Limit]);
}

#[test_case("x % 3 != 0 || y % 3 != 0 || (x + y) % 3 == 0", &[])]
#[test_case("x % 8 != 3 || y % 8 != 6 || (x + y + 8 * z) % 8 == 1", &[])]
#[test_case("x % 3 != 0 || y % 3 != 0 || x - y < 1 || x - y > 2", &[])]
#[test_case("z % 3 != 0 || (3 * x + z) % 3 == 0", &[])]
#[test_case("x % 1000 != 0 || y % 10 != 0 || (x - y) % 10 == 0", &[])]
#[test_case("x % 3 != 0 || y % 6 != 0 || (x + y) % 6 == 0", &[Code::Refinement])]
fn the_embedded_solver_knows_remainders(claim: &str, expected: &[Code]) {
    let mut checker = Checker::new();
    checker.choose_solver(SolverKind::Builtin);
    let errors = checker.check(&format!(r"def f = \x y z. assert ({claim})")).diagnostics;
    assert_eq!(errors.iter().map(|error| error.code).collect::<Vec<_>>(), expected);
}

#[test_case(
    r"measure p : Int -> Bool  type P = {v : Int | p v}  def f : forall <p : Int -> Bool>. Int<p> -> P -> P = \a b. b",
    "f : forall <p' : Int -> Bool>. Int<p'> -> {v : Int | p v} -> {v : Int | p v}"
)]
#[test_case(
    r"val a : Int  def f : forall a. a -> {v : Int | v == a} = \x. a",
    "f : forall a. a -> {v : Int | v == a}"
)]
#[test_case(
    r"type Nat = {v : Int | 0 <= v}  def f : x : Int -> {v : Nat | ?} = \x. if x < 0 then 0 - x else x",
    "f : x : Int -> {v : Int | 0 <= v && v >= x}"
)]
fn a_printed_type_captures_and_repeats_nothing(source: &str, line: &str) {
    assert_eq!(check(source).lines(), [line]);
}

#[test]
fn the_type_on_a_lambda_is_not_mistaken_for_a_term() {
    let report = check(r"def f : Int -> Int = \(x : {n : Int | n > 0}). x");
    assert_eq!(report.diagnostics[0].message, "cannot prove `n > 0`");
}

#[test]
fn the_limit_on_a_literal_names_no_flag() {
    let error = &check(&format!("def x = {}", "9".repeat(100_001))).diagnostics[0];
    assert!(
        error.code == Code::Limit && error.help.as_ref().is_some_and(|help| help.contains("fixed"))
    );
}

#[test]
fn a_chain_of_inferred_constants_takes_few_queries_for_each() {
    let chain: String = (1..40).map(|k| format!("def x{k} = id (x{} + 1) ", k - 1)).collect();
    let mut options = Options::default();
    options.stats = true;
    let report = check_with(&format!(r"def id = \x. x  def x0 = 0 {chain}"), &options);
    assert_eq!(report.lines().last(), Some(&"x39 : {v : Int | v > x38}"));
    let queries = report.stats.counts().iter().find(|count| count.0 == "queries").unwrap().1;
    assert!(queries < 40 * 12, "{queries}");
}
