//! Hostile input through every command, in a process whose memory and time are capped.
#![cfg(target_os = "linux")]

use std::process::{Command, Stdio};
use std::time::Duration;

use calculi_conformance::process::run_limited;
use test_case::test_case;

const CALCULI: &str = env!("CARGO_BIN_EXE_calculi");
/// Smaller than the defaults, so that a debug build reaches them soon. The cap shrinks with them.
const BUDGETS: &str =
    "--max-nodes 200000 --max-steps 5000000 --max-print 1000000 --max-work 5000000";
const CAP_KIB: u32 = 1 << 20;
const ALL: &[&str] = &["hm", "pol", "lin", "liq"];

/// Gives `source` to each command. All must end by themselves with short messages, and `check` must
/// name `outcome`.
fn survives(endings: &[&str], source: &[u8], outcome: &str) {
    let folder = tempfile::tempdir().unwrap();
    for ending in endings {
        let file = folder.path().join("a").with_extension(ending);
        std::fs::write(&file, source).unwrap();
        for command in ["check --verify", "check --json --types", "elaborate", "explain", "repl"] {
            let line = format!("ulimit -v {CAP_KIB}; exec \"$0\" {command} {BUDGETS} \"$1\"");
            let mut shell = Command::new("sh");
            shell.args(["-c", &line, CALCULI]).arg(&file).env("HOME", folder.path());
            let ended = run_limited(&mut shell, Duration::from_secs(120)).unwrap();
            let ended = ended.unwrap_or_else(|| panic!("{command} hangs in {ending}"));
            let context = format!("{command} in {ending}: {}", ended.summary());
            assert!(matches!(ended.status.code(), Some(0..=2)), "{context}");
            assert!(ended.errors.lines().all(|line| line.len() < 1_000), "{context}");
            let said = [&*ended.output, &ended.errors].concat();
            let gave_up = ended.status.code() == Some(2);
            assert!(!gave_up || said.contains("limit"), "{context}");
            assert!(command != "check --verify" || said.contains(outcome), "{context}");
        }
    }
}

#[test_case(ALL, "#infer ", "(", "1", ")"; "parentheses")]
#[test_case(&["hm", "lin", "liq"], "val f : ", "Int -> ", "Int", ""; "arrows")]
#[test_case(&["pol"], "#nf ", "Int -> ", "up Int", ""; "polarized arrows")]
#[test_case(&["hm", "lin", "liq"], "val f : Int -> Int #infer ", "f (", "1", ")"; "calls")]
#[test_case(&["pol"], "#infer ", "let x = f({", "return 1", "}); return x"; "polarized calls")]
fn nesting(endings: &[&str], before: &str, open: &str, middle: &str, close: &str) {
    let source = [before, &open.repeat(200_000), middle, &close.repeat(200_000)].concat();
    survives(endings, source.as_bytes(), "limit");
}

#[test]
fn a_case_with_45_000_arms() {
    let each = |text: fn(u32) -> String| (0..45_000).map(text).collect::<String>();
    let (constructors, arms) = (each(|k| format!("| K{k} ")), each(|k| format!("| K{k} -> {k} ")));
    let source = format!(r"data T = {constructors} def f : T -> Int = \t. case t of {arms} end");
    survives(&["hm", "liq"], source.as_bytes(), "f : T -> Int");
}

#[test_case(&["hm", "lin"], "#infer let x = 1 in ", "let x = (x, x) in ", "x")]
#[test_case(&["pol"], "#infer let x = 1; ", "let x = (x, x); ", "return x")]
#[test_case(&["liq"], "data P a b = P a b #infer let x = 1 in ", "let x = P x x in ", "x")]
fn a_type_too_large_to_print(endings: &[&str], before: &str, link: &str, after: &str) {
    survives(endings, [before, &link.repeat(60), after].concat().as_bytes(), "limit");
}

#[test_case(&["hm", "liq"], r"def rec f : Int -> Int = \x. 1 + f x #eval f 1", "")]
#[test_case(&["hm"], r"def rec f = \k. case ((1, 2), (3, 4)) of ((a, b), (c, d)) -> f (\u. k u) end #eval f (\u. u)", "")]
#[test_case(&["lin"], r"def f = \(x : Int). x «» #eval f 1", r"def f = \x. f (f x) ")]
#[test_case(&["pol"], "#eval let f = {return 1}; «» let r = f(); return r", "let f = {let a = f(); let b = f(); return b}; ")]
fn an_evaluation_that_never_ends(endings: &[&str], source: &str, link: &str) {
    survives(endings, source.replace("«»", &link.repeat(60)).as_bytes(), "limit");
}

#[test]
fn random_bytes() {
    let mut rng = fastrand::Rng::with_seed(2);
    survives(
        ALL,
        &std::iter::repeat_with(|| rng.u8(..)).take(50_000).collect::<Vec<_>>(),
        "syntax",
    );
}

#[test_case(&["check", "a.hm"])]
#[test_case(&["check", "--json", "a.hm"])]
#[test_case(&["explain", "a.hm"])]
#[test_case(&["elaborate", "a.hm"])]
#[test_case(&["repl", "a.hm"])]
#[test_case(&["conform", "--matrix", "--calculus", "polarized"])]
fn a_closed_pipe_ends_the_command_quietly(arguments: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.hm"), "def x = 1\n".repeat(100)).unwrap();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(CALCULI);
    command.args(arguments).current_dir(folder.path()).env("HOME", folder.path());
    let output = command.stdin(Stdio::null()).stdout(writer).output().unwrap();
    assert_eq!(
        (output.status.code(), String::from_utf8(output.stderr).unwrap()),
        (Some(0), String::new())
    );
}
