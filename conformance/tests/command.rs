//! `calculi check` and `calculi conform`, as a user runs them.

mod support;

use expect_test::expect;
use serde_json::{Value, json};
use support::calculi;
use test_case::test_case;

const FILES: &[(&str, &[u8])] = &[
    ("good.hm", b"def id = \\x. x"),
    ("bad.hm", b"def a = 1\ndef w = \\x. x x"),
    ("loop.hm", b"def rec f = \\x. f x #eval f 1"),
    ("notes.txt", b"def x = 1"),
    ("-", b"def x = 1"),
];

#[test_case(&["good.hm"], 0, "id : forall a. a -> a\n", "")]
#[test_case(&["--verify", "--quiet", "good.hm"], 0, "", "")]
#[test_case(&["bad.hm"], 1, "a : Int\n", "error[occurs]")]
#[test_case(&["--calculus", "hm", "notes.txt", "-"], 0, "x : Int\nx : Int\n", "")]
#[test_case(&["-"], 2, "", "--calculus")]
#[test_case(&["notes.txt"], 2, "", "the file ending of notes.txt")]
#[test_case(&["missing.hm", "bad.hm"], 2, "a : Int\n", "cannot read missing.hm")]
#[test_case(&["--quiet", "--max-steps", "99", "loop.hm", "bad.hm"], 2, "", "--max-steps")]
#[test_case(&["--nonsense", "good.hm"], 2, "", "--nonsense")]
#[test_case(&["–json", "good.hm"], 2, "id : forall a. a -> a\n", "typographic dash")]
fn check(arguments: &[&str], code: i32, out: &str, in_err: &str) {
    let ran = calculi(&[&["check"], arguments].concat(), FILES);
    assert_eq!((ran.code, ran.out.as_str()), (code, out));
    assert!(ran.err.contains(in_err) && ran.err.is_empty() == in_err.is_empty(), "{}", ran.err);
}

#[test]
fn json_is_one_object_for_each_file() {
    let ran = calculi(&["check", "--json", "good.hm", "bad.hm", "missing.hm"], FILES);
    let objects: Vec<Value> =
        ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let good = json!({"file": "good.hm", "calculus": "hm", "ok": true,
                      "results": [{"text": "id : forall a. a -> a"}], "diagnostics": []});
    assert_eq!(objects[0], good);
    let diagnostic = &objects[1]["diagnostics"][0];
    assert_eq!(
        json!([diagnostic["code"], diagnostic["line"], diagnostic["column"]]),
        json!(["occurs", 2, 15])
    );
    assert_eq!(json!([objects[1]["ok"], objects[2]["ok"]]), json!([false, false]));
}

#[test]
fn every_error_is_drawn_with_its_source_line() {
    let source = b"def f : Int -> Int = \\x.\n  x == 1\ndef g = (1, 2\ndef h = \\f. (f 1, f true)";
    expect![[r#"
        error[mismatch]: expected `Int`, found `Bool`
         --> a.hm:2:3
          |
        1 | def f : Int -> Int = \x.
          |         ---------- expected because of this
        2 |   x == 1
          |   ^^^^^^ this has type `Bool`

        error[syntax]: expected `)`, found `def`, which starts the next item
         --> a.hm:3:14
          |
        3 | def g = (1, 2
          |         -    ^ expected `)`
          |         |
          |         to go with this

        error[mismatch]: expected `Int`, found `Bool`
         --> a.hm:4:21
          |
        4 | def h = \f. (f 1, f true)
          |                   - ^^^^ this has type `Bool`
          |                   |
          |                   in an argument of this function

    "#]]
    .assert_eq(&calculi(&["check", "a.hm"], &[("a.hm", source)]).err);
}

#[test]
fn a_wrong_answer_fails_and_is_shown() {
    let table = b"[[case]]\nname = 'right'\nsource = 'def x = 1'\nhm.accept = true
[[case]]\nname = 'wrong'\nsource = 'def x = 1'\nhm.expect = ['x : Bool']";
    let ran = calculi(&["conform", "t.toml"], &[("t.toml", table)]);
    assert_eq!(ran.code, 1);
    expect![[r#"
        FAILED wrong [hm] at t.toml:5
          source:   def x = 1
          expected: x : Bool
          found:    x : Int

        1 passed, 1 failed
    "#]]
    .assert_eq(&ran.out);
    let filtered = calculi(
        &["conform", "t.toml", "--name", "right", "--calculus", "hm"],
        &[("t.toml", table)],
    );
    assert_eq!((filtered.code, filtered.out.as_str()), (0, "1 passed, 0 failed\n"));
}

#[test]
fn the_repl_marks_what_was_typed_and_takes_a_long_input() {
    let input = format!("(1, nope)\ndef x = (\n{}1)\n\nx", "1 +\n".repeat(5_000));
    let ran = calculi(&["repl"], &[("-", input.as_bytes())]);
    assert!(ran.err.contains("input:1:5\n  |\n1 | (1, nope)\n"), "{}", ran.err);
    assert_eq!((ran.code, ran.out.as_str()), (0, "x : Int\nInt\n"));
    assert_eq!(calculi(&["repl", "missing.hm"], &[]).code, 2);
}

#[test]
fn a_failure_shows_only_the_start_of_a_huge_source() {
    let source = format!("def x = {}nope", "1 + ".repeat(10_000));
    let table = format!("[[case]]\nname = \"a\\u001b\"\nsource = '{source}'\nhm.accept = true");
    let out = calculi(&["conform", "t.toml"], &[("t.toml", table.as_bytes())]).out;
    assert!(out.len() < 5_000 && !out.contains('\u{1b}') && out.contains("`nope`"), "{out}");
}
