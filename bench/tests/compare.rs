//! The `compare` command, at sizes too small to mean anything.
#![cfg(unix)]

use std::process::Command;

fn compare(arguments: &[&str]) -> (Option<i32>, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_compare"))
        .args(["--runs", "1"])
        .args(arguments)
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn every_workload_is_accepted_saved_plotted_and_read_back() {
    let folder = tempfile::tempdir().unwrap();
    let [saved, plots] =
        ["run.json", "plots"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    let systems = "hm,hm-rules,polarized,linear,liquid,lexer";
    let (code, table) = compare(&[
        "--system",
        systems,
        "--sizes",
        "2,4",
        "--timeout",
        "100",
        "--json",
        &saved,
        "--plots",
        &plots,
    ]);
    assert!(
        code == Some(0) && !table.contains("gave up") && !table.contains("over 100"),
        "{table}"
    );
    assert!(
        std::fs::read_to_string(format!("{plots}/let-chain.svg")).unwrap().contains("hm-rules")
    );
    let (code, table) = compare(&["--load", &saved, "--baseline", &saved]);
    assert!(
        code == Some(0) && table.contains("vs saved") && table.contains(" 1.00 |\n"),
        "{table}"
    );
}

#[test]
fn a_slow_checker_and_a_wrong_one_are_reported_as_such() {
    let (code, table) = compare(&[
        "--workload",
        "let-chain",
        "--system",
        "lexer",
        "--sizes",
        "2",
        "--timeout",
        "1",
        "--with",
        "sleep 100 #",
        "--with",
        "false",
    ]);
    assert!(
        code == Some(1)
            && table.contains("over 1 s")
            && table.contains("false failed on let-chain"),
        "{table}"
    );
}

#[test]
fn an_absent_system_is_named() {
    let output = Command::new(env!("CARGO_BIN_EXE_compare"))
        .args(["--system", "ocaml", "--sizes", "1"])
        .env("PATH", "")
        .output()
        .unwrap();
    assert!(String::from_utf8(output.stdout).unwrap().contains("ocaml is absent"));
}

#[test]
fn the_saved_run_of_the_docs_opens() {
    let (code, table) = compare(&[
        "--load",
        concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/performance/results.json"),
    ]);
    assert!(code == Some(0) && table.contains("let-chain"), "{table}");
}

#[test]
fn a_limit_of_ours_is_giving_up_and_no_failure() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("deep.hm");
    std::fs::write(&file, format!("#infer {}1", "(".repeat(200_000))).unwrap();
    let (code, table) = compare(&["--system", "hm", file.to_str().unwrap()]);
    assert!(code == Some(0) && table.contains("gave up"), "{table}");
}
