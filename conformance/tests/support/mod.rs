//! Runs the `calculi` command in a folder of its own.

use std::io::Write;
use std::process::{Command, Stdio};

pub const CALCULI: &str = env!("CARGO_BIN_EXE_calculi");

#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

/// Runs with these files in the working folder. The one called `-` is standard input.
pub fn calculi(arguments: &[&str], files: &[(&str, &[u8])]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let mut child = Command::new(CALCULI)
        .args(arguments)
        .current_dir(folder.path())
        .env_remove("CLICOLOR_FORCE")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let input = files.iter().find(|(name, _)| *name == "-").map_or(&[][..], |(_, bytes)| bytes);
    // The command may exit without reading.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    Ran {
        code: output.status.code().expect("a signal ended the command"),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}
