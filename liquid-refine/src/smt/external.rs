//! Z3 and cvc5, as a child process that speaks SMT-LIB.

use std::path::PathBuf;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use calculi_kernel::text::quoted;
use calculi_kernel::{Int, Limits};

use super::pipe::Pipe;
use super::script::{PREAMBLE, Script};
use super::stack::{Assertions, Command};
use super::{Answer, Expr, Exprs, Solver, SolverError};

/// A solver that can be run as a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Program {
    /// Z3
    Z3,
    /// cvc5
    Cvc5,
}

impl Program {
    /// The name of its executable, and of its Debian package.
    pub fn name(self) -> &'static str {
        match self {
            Self::Z3 => "z3",
            Self::Cvc5 => "cvc5",
        }
    }

    /// It gets a time limit of its own too, so that it stops even if we are killed first.
    fn arguments(self, timeout: Duration) -> [String; 3] {
        let milliseconds = (timeout.as_millis() + 1_000).min(i32::MAX as u128);
        match self {
            Self::Z3 => ["-in".to_owned(), "-smt2".to_owned(), format!("-t:{milliseconds}")],
            Self::Cvc5 => [
                "--incremental".to_owned(),
                "--lang=smt2".to_owned(),
                format!("--tlimit-per={milliseconds}"),
            ],
        }
    }
}

const LONGEST_TIMEOUT: Duration = Duration::from_secs(1 << 30);
const LONGEST_REPLY: usize = 1 << 26;

/// A solver in a child process. That is started at the first query and used incrementally. It is
/// ended when this is dropped, and after any failure.
#[derive(Debug)]
pub struct External {
    program: Program,
    path: PathBuf,
    timeout: Duration,
    pipe: Option<Pipe>,
    script: Script,
    assertions: Assertions,
}

impl External {
    /// How long one query may take, unless [`with_timeout`](Self::with_timeout) says otherwise.
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

    /// `program`, to be found on `PATH`.
    pub fn new(program: Program) -> Self {
        let (script, assertions) = Default::default();
        Self {
            program,
            path: program.name().into(),
            timeout: Self::DEFAULT_TIMEOUT,
            pipe: None,
            script,
            assertions,
        }
    }

    /// Runs this executable.
    pub fn with_path(self, path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), ..self }
    }

    /// Gives each query this long.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout: timeout.min(LONGEST_TIMEOUT), ..self }
    }

    /// Whether its executable is there.
    pub fn is_installed(&self) -> bool {
        if self.path.components().count() > 1 {
            return self.path.is_file();
        }
        let folders = std::env::var_os("PATH").unwrap_or_default();
        let is_in = |folder: PathBuf| {
            let path = folder.join(&self.path);
            path.is_file() || path.with_extension(std::env::consts::EXE_EXTENSION).is_file()
        };
        std::env::split_paths(&folders).any(is_in)
    }

    fn start(&mut self) -> Result<Pipe, String> {
        let mut command = std::process::Command::new(&self.path);
        command.args(self.program.arguments(self.timeout));
        self.script = Script::default();
        self.script.text.push_str(PREAMBLE);
        self.assertions.unsee();
        Pipe::start(command).map_err(|error| format!("could not be started: {error}"))
    }

    fn ask(&mut self, pipe: &Pipe, exprs: &Exprs, wanted: &[Expr]) -> Result<Answer, String> {
        let deadline = Instant::now() + self.timeout;
        // All stands in one outer scope, since closing that is far cheaper than a `reset`.
        if self.script.open_scopes() == 0 {
            self.script.command(Command::Push, exprs);
        }
        let (pops, commands) = self.assertions.catch_up();
        (0..pops).for_each(|_| self.script.pop());
        commands.iter().for_each(|&command| self.script.command(command, exprs));
        wanted.iter().for_each(|&expr| self.script.declare(expr, exprs));
        pipe.send(std::mem::take(&mut self.script.text) + "(check-sat)\n");
        match self.reply(pipe, deadline)?.trim() {
            "unsat" => Ok(Answer::Unsatisfiable),
            "sat" if wanted.is_empty() => Ok(Answer::Satisfiable(Vec::new())),
            "sat" => self.values(pipe, exprs, wanted, deadline).map(Answer::Satisfiable),
            "unknown" => Err("gave up: it answered `unknown`".to_owned()),
            junk => Err(unreadable(junk)),
        }
    }

    fn values(
        &mut self,
        pipe: &Pipe,
        exprs: &Exprs,
        wanted: &[Expr],
        deadline: Instant,
    ) -> Result<Vec<Int>, String> {
        self.script.text.push_str("(get-value (");
        for &expr in wanted {
            self.script.write(expr, exprs);
            self.script.text.push(' ');
        }
        pipe.send(std::mem::take(&mut self.script.text) + "))\n");
        let reply = self.reply(pipe, deadline)?;
        read_values(&reply)
            .filter(|values| values.len() == wanted.len())
            .ok_or_else(|| unreadable(&reply))
    }

    /// The next word, or the next list with all its parentheses closed.
    fn reply(&self, pipe: &Pipe, deadline: Instant) -> Result<String, String> {
        let (mut reply, mut open) = (String::new(), 0);
        while reply.trim().is_empty() || open > 0 && reply.len() < LONGEST_REPLY {
            let line = pipe.read_line(deadline).map_err(|error| match error {
                RecvTimeoutError::Timeout => {
                    format!("gave no answer within its time limit of {:?}", self.timeout)
                }
                RecvTimeoutError::Disconnected => "stopped without an answer".to_owned(),
            })?;
            open += line.matches('(').count() as isize - line.matches(')').count() as isize;
            reply.push_str(if reply.is_empty() { line.trim_start() } else { &line });
        }
        Ok(reply)
    }
}

fn unreadable(reply: &str) -> String {
    format!(
        "gave an answer that makes no sense: {}",
        quoted(&reply.trim().escape_debug().take(200).collect::<String>())
    )
}

/// The values of `((term value) ..)`, where a value is `true`, `false`, `5` or `(- 5)`.
fn read_values(reply: &str) -> Option<Vec<Int>> {
    let spaced = reply.replace('(', " ( ").replace(')', " ) ");
    let words: Vec<&str> = spaced.split_whitespace().collect();
    let (mut values, mut depth) = (Vec::new(), 0_usize);
    for (index, &word) in words.iter().enumerate() {
        depth = if word == ")" { depth.checked_sub(1)? } else { depth + usize::from(word == "(") };
        if word == ")" && depth == 1 {
            values.push(match words[..index] {
                [.., "(", "-", digits, ")"] => -&Int::parse(digits)?,
                [.., "true"] => Int::ONE,
                [.., "false"] => Int::ZERO,
                [.., digits] => Int::parse(digits)?,
                [] => return None,
            });
        }
    }
    Some(values)
}

impl Solver for External {
    fn name(&self) -> &str {
        self.program.name()
    }

    fn reset(&mut self) {
        (0..self.script.open_scopes()).for_each(|_| self.script.pop());
        self.assertions.clear();
    }

    fn push(&mut self) {
        self.assertions.add(Command::Push);
    }

    fn pop(&mut self) {
        self.assertions.pop();
    }

    fn assert(&mut self, formula: Expr) {
        self.assertions.add(Command::Assert(formula));
    }

    fn check(&mut self, exprs: &Exprs, wanted: &[Expr], _: &Limits) -> Result<Answer, SolverError> {
        let answer = self.pipe.take().map_or_else(|| self.start(), Ok).and_then(|pipe| {
            let answer = self.ask(&pipe, exprs, wanted)?;
            self.pipe = Some(pipe);
            Ok(answer)
        });
        answer.map_err(|what| {
            let name = self.program.name();
            let help = format!(
                "install it with `apt install {name}`, give its place with `--solver-path` or more time with \
                 `--solver-timeout`, or use `--solver builtin`"
            );
            SolverError::new(format!("the solver {} {what}", quoted(&self.path.to_string_lossy())), help)
        })
    }
}
