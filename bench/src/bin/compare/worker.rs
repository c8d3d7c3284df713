//! The child processes: one does the work, and its parent takes its time and memory.

use std::ffi::{OsStr, OsString};
use std::process::{Command, Stdio};
use std::time::Instant;

use calculi_bench::{WideEquations, liquid_tables_pass};
use calculi_conformance::{Options, Settings};
use calculi_kernel::{Code, Diagnostic, text};

use crate::Fallible;
use crate::args::Work;
use crate::systems::{EQUATIONS, Kind, System, TABLES};

/// How a piece of work ended. Its number is the exit code of the worker.
#[derive(Clone, Copy)]
pub(crate) enum Ending {
    Accepted = 0,
    Failed = 1,
    /// At a `limit`, or with a solver that gave up.
    GaveUp = 3,
}

impl Ending {
    pub(crate) fn of(is_right: bool) -> Self {
        if is_right { Self::Accepted } else { Self::Failed }
    }

    fn after(error: &Diagnostic) -> Self {
        eprintln!("{error}");
        if matches!(error.code, Code::Limit | Code::Solver) { Self::GaveUp } else { Self::Failed }
    }
}

pub(crate) fn run(work: &Work) -> Fallible<Ending> {
    match work {
        Work::Run { system, input } => check(
            System::built_in()
                .iter()
                .find(|known| known.name == *system)
                .ok_or("no such system")?,
            input,
        ),
        Work::Time { command } => time(command),
    }
}

fn check(system: &System, input: &OsStr) -> Fallible<Ending> {
    let mut settings = Settings::from(Options::quiet());
    if let Kind::Ours(engine, solver) = system.kind {
        (settings.engine, settings.solver.kind) = (engine, solver);
    }
    match input.to_str().and_then(|input| input.split_once(':')) {
        Some((EQUATIONS, size)) => {
            let solved = WideEquations::new(size.parse()?).on(settings.engine).solve();
            return Ok(solved.map_or_else(|error| Ending::after(error.diagnostic()), Ending::of));
        }
        Some((TABLES, times)) => {
            return liquid_tables_pass(settings.solver.kind, times.parse()?).map(Ending::of);
        }
        _ => {}
    }
    let source = text::decode_owned(std::fs::read(input)?);
    if matches!(system.kind, Kind::Lexer) {
        return Ok(Ending::of(std::hint::black_box(text::tokens(&source).count()) <= source.len()));
    }
    let report = system.calculus().ok_or("it is not one of ours")?.check(&source, &settings);
    Ok(report.diagnostics.first().map_or(Ending::Accepted, Ending::after))
}

/// Prints the seconds, and the most memory that any one process held.
fn time(command: &[OsString]) -> Fallible<Ending> {
    let start = Instant::now();
    let status = Command::new(&command[0]).args(&command[1..]).stdout(Stdio::null()).status()?;
    println!("{} {}", start.elapsed().as_secs_f64(), peak_bytes()?);
    let is_ours = command[0] == std::env::current_exe()?;
    let gave_up = is_ours && status.code() == Some(Ending::GaveUp as i32);
    Ok(if gave_up { Ending::GaveUp } else { Ending::of(status.success()) })
}

#[cfg(unix)]
fn peak_bytes() -> Fallible<u64> {
    use nix::sys::resource::{UsageWho, getrusage};
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Ok(u64::try_from(getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss())? * unit)
}

#[cfg(not(unix))]
fn peak_bytes() -> Fallible<u64> {
    Err("measuring needs a Unix system".into())
}
