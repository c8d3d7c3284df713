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
