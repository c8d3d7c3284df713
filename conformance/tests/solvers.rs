//! The `liquid` tables on each solver, and solver programs that misbehave.

use calculi_conformance::{BuiltIn, Calculus, Filter, SolverKind, Table, run};
use liquid_refine::smt::{External, Program};
use test_case::test_case;

#[test_case(SolverKind::Builtin, None)]
#[test_case(SolverKind::Z3, Some(Program::Z3))]
#[test_case(SolverKind::Cvc5, Some(Program::Cvc5))]
fn the_liquid_tables_pass(kind: SolverKind, program: Option<Program>) {
    if program.is_some_and(|program| !External::new(program).is_installed()) {
        return assert!(
            std::env::var_os("CALCULI_REQUIRE_SOLVERS").is_none(),
            "{kind:?} is not installed"
        );
    }
    let (tables, mut filter, mut subject) = (
        Table::built_in().unwrap(),
        Filter::default(),
        BuiltIn(calculi_conformance::Settings::default()),
    );
    filter.calculi.push(Calculus::Liquid);
    subject.0.solver.kind = kind;
    let outcomes = run(&tables, &filter, &mut subject);
    let failed: Vec<_> = outcomes
        .iter()
        .filter(|outcome| !outcome.passed())
        .map(|outcome| (&outcome.case.name, outcome.found()))
        .collect();
    assert!(outcomes.len() > 200 && failed.is_empty(), "{failed:#?}");
}

#[cfg(unix)]
#[test_case(None; "missing")]
#[test_case(Some("exit 3"); "dies")]
#[test_case(Some("echo banana; exec sleep 100"); "prints junk")]
#[test_case(Some("echo unknown; exec sleep 100"); "does not know")]
#[test_case(Some("exec sleep 100"); "never answers")]
fn a_solver_with_no_answer_is_exit_2_and_leaves_no_process(script: Option<&str>) {
    use std::process::Command;

    let folder = tempfile::tempdir().unwrap();
    let [solver, source, pid] = ["solver", "a.liq", "pid"].map(|name| folder.path().join(name));
    std::fs::write(&source, "#sub {v : Int | 0 < v} <: {v : Int | 0 <= v}").unwrap();
    if let Some(script) = script {
        // Written by a child, since a file that any thread here holds open cannot be run.
        let text = format!("#!/bin/sh\necho $$ > '{}'\n{script}\n", pid.display());
        let written = Command::new("sh")
            .args(["-c", r#"printf %s "$1" > "$0" && chmod +x "$0""#])
            .arg(&solver)
            .arg(text)
            .status();
        assert!(written.unwrap().success());
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_calculi"));
    let output = command
        .args(["check", "--solver", "z3", "--solver-timeout", "1", "--solver-path"])
        .args([&solver, &source])
        .output()
        .unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(errors.contains("error[solver]") && errors.contains("apt install z3"), "{errors}");
    if let Ok(pid) = std::fs::read_to_string(pid) {
        assert!(
            !Command::new("sh")
                .args(["-c", &format!("kill -0 {pid}")])
                .output()
                .unwrap()
                .status
                .success()
        );
    }
}
