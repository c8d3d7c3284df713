//! Someone else's checker, as a command.

use std::time::Duration;

use serde::Deserialize;

use crate::process::{run_limited, shell_command};
use crate::{Answer, Calculus, Subject};

const NOT_JSON: &str = "its output is not the JSON of `check --json`";

/// A shell command that checks one file, and prints what `calculi check --json` would.
#[derive(Clone, Debug)]
pub struct ExternalChecker {
    command: String,
    limit: Duration,
}

#[derive(Deserialize)]
struct Reply {
    ok: Option<bool>,
    results: Vec<Line>,
    diagnostics: Vec<Problem>,
}

#[derive(Deserialize)]
struct Line {
    text: String,
}

#[derive(Deserialize)]
struct Problem {
    code: String,
    line: Option<u32>,
    message: Option<String>,
}

impl ExternalChecker {
    /// `command` gets its file as [`shell_command`] says, and `limit` for each case.
    pub fn new(command: &str, limit: Duration) -> Self {
        Self { command: command.to_owned(), limit }
    }
}

impl Subject for ExternalChecker {
    fn answer(&mut self, calculus: Calculus, source: &str) -> Result<Answer, String> {
        let run = || {
            let folder = tempfile::tempdir()?;
            let file = folder.path().join("case").with_extension(calculus.file_ending());
            std::fs::write(&file, source)?;
            run_limited(&mut shell_command(&self.command, &file, Some(calculus)), self.limit)
        };
        let finished = run().map_err(|error| format!("cannot run the command: {error}"))?;
        let finished =
            finished.ok_or_else(|| format!("it passed its time limit of {:?}", self.limit))?;
        let output = finished.output.trim_start_matches('\u{feff}').trim();
        let fault = |what: &str| format!("{what}; {}", finished.summary());
        match finished.status.code() {
            Some(126 | 127) => return Err(fault("the shell could not start it")),
            None | Some(3..) => return Err(fault("it crashed")),
            _ if output.is_empty() => return Err(fault("it printed nothing")),
            _ if !output.starts_with('{') => return Err(fault(NOT_JSON)),
            _ => {}
        }
        let reply: Reply = serde_json::from_str(output)
            .map_err(|error| fault(&format!("{NOT_JSON} ({error})")))?;
        match (reply.diagnostics.first(), reply.ok) {
            (Some(first), None | Some(false)) => {
                let message = first.message.as_deref().unwrap_or_default();
                Ok(Answer::rejected(&first.code, first.line.unwrap_or(0), message))
            }
            (None, None | Some(true)) => {
                Ok(Answer::accepted(reply.results.into_iter().map(|line| line.text).collect()))
            }
            _ => Err("its `ok` does not agree with its `diagnostics`".to_owned()),
        }
    }
}
