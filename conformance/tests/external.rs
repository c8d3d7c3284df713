//! `calculi conform` on someone else's checker, and its results for programs.
#![cfg(unix)]

mod support;

use std::io::{BufRead, BufReader};
use std::process::Command;

use support::{CALCULI, calculi};
use test_case::test_case;

fn conform(arguments: &[&str]) -> (i32, String) {
    let ran = calculi(&[&["conform"], arguments].concat(), &[]);
    (ran.code, ran.out + &ran.err)
}

#[test_case("check --json")]
#[test_case("check --json --calculus {calculus} - < {file}")]
fn our_own_command_passes_as_an_outsider(arguments: &str) {
    let (code, output) = conform(&[
        "--name",
        "dropping-an-argument",
        "--with",
        &format!("'{CALCULI}' {arguments}"),
        "--json",
    ]);
    let summary: serde_json::Value = serde_json::from_str(&output).unwrap();
    assert!(
        code == 0 && summary["failed"] == 0 && summary["passed"].as_u64() >= Some(4),
        "{output}"
    );
}

#[test_case("sleep 100 #", "time limit")]
#[test_case("echo '<b>' #", "not the JSON")]
#[test_case("no-such-checker", "could not start it")]
#[test_case(
    "echo trace >&2; echo a >&2; echo the cause >&2; exit 1 #",
    "printed nothing; exit status: 1: trace … the cause"
)]
#[test_case("echo '[true, [], []]' #", "not the JSON")]
#[test_case(r#"echo '{"ok":true,"results":[],"diagnostics":[]}' #"#, "accepted, with no results")]
#[test_case(r#"echo '{"ok":false,"results":[],"diagnostics":[]}' #"#, "does not agree")]
fn a_bad_checker_fails_its_case_and_says_why(command: &str, reason: &str) {
    let (code, output) = conform(&[
        "--name",
        "calling-twice",
        "--calculus",
        "hm",
        "--timeout",
        "1",
        "--with",
        command,
        "--format",
        "junit",
    ]);
    assert!(
        code == 1
            && output.contains(r#"failures="1""#)
            && output.contains(reason)
            && !output.contains("<b>"),
        "{output}"
    );
}

#[test]
fn each_filter_must_match_something() {
    let (code, output) = conform(&["--name", "identity", "--name", "idnetity"]);
    assert!(code == 2 && output.contains("--name idnetity"), "{output}");
}

#[test]
fn a_checker_does_not_outlive_a_run_that_is_killed() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let checker = format!("sleep 1; (echo started; exec sleep 100) > '{}' #", pipe.display());
    let mut run = Command::new(CALCULI);
    run.args(["conform", "--with", &checker]).env("TMPDIR", folder.path());
    let mut run = run.spawn().unwrap();
    let mut said = BufReader::new(std::fs::File::open(pipe).unwrap());
    said.read_line(&mut String::new()).unwrap();
    run.kill().unwrap();
    run.wait().unwrap();
    // The pipe ends when the last process that holds it does.
    let (sender, ended) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(said.read_line(&mut String::new()).unwrap()));
    assert_eq!(ended.recv_timeout(std::time::Duration::from_secs(60)), Ok(0));
}
