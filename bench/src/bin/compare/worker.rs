//! The child processes: one does the work, and its parent takes its time and memory.

use std::ffi::{OsStr, OsString};
use std::process::{Command, Stdio};
use std::time::Instant;

use calculi_bench::{WideEquations, liquid_tables_pass};
use calculi_conformance::{Options, Settings};
use calculi_kernel::text;

use crate::Fallible;
use crate::args::Work;
use crate::systems::{EQUATIONS, Kind, System, TABLES};

/// Says whether the work was accepted.
pub(crate) fn run(work: &Work) -> Fallible<bool> {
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

fn check(system: &System, input: &OsStr) -> Fallible<bool> {
    let mut settings = Settings::from(Options::quiet());
    if let Kind::Ours(engine, solver) = system.kind {
        (settings.engine, settings.solver.kind) = (engine, solver);
    }
    match input.to_str().and_then(|input| input.split_once(':')) {
        Some((EQUATIONS, size)) => {
            let solved = WideEquations::new(size.parse()?).on(settings.engine).solve();
            return Ok(solved.map_err(|error| error.diagnostic().to_string())?);
        }
        Some((TABLES, times)) => return liquid_tables_pass(settings.solver.kind, times.parse()?),
        _ => {}
    }
    let source = String::from_utf8(std::fs::read(input)?)
        .unwrap_or_else(|error| text::decode(error.as_bytes()).into_owned());
    if matches!(system.kind, Kind::Lexer) {
        return Ok(std::hint::black_box(text::tokens(&source).count()) <= source.len());
    }
    let report = system.calculus().ok_or("it is not one of ours")?.check(&source, &settings);
    report.diagnostics.iter().take(1).for_each(|error| eprintln!("{error}"));
    Ok(report.is_ok())
}

/// Prints the seconds, and the most memory that any one process held.
fn time(command: &[OsString]) -> Fallible<bool> {
    let start = Instant::now();
    let status = Command::new(&command[0]).args(&command[1..]).stdout(Stdio::null()).status()?;
    println!("{} {}", start.elapsed().as_secs_f64(), peak_bytes()?);
    Ok(status.success())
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
