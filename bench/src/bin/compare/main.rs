//! Compares type checkers on the same work, in one run.

mod args;
mod measure;
mod plot;
mod results;
mod systems;
mod table;
mod worker;

use std::error::Error;
use std::io::Write;
use std::process::ExitCode;

use args::Arguments;
use clap::Parser;
use results::Results;

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match &arguments.worker {
        Some(work) => worker::run(work),
        None => compare(&arguments).map(worker::Ending::of),
    };
    outcome.map(|ending| ExitCode::from(ending as u8)).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

/// Says whether every system that ran in time gave the right verdict.
fn compare(arguments: &Arguments) -> Fallible<bool> {
    let baseline = arguments.baseline.as_deref().map(Results::read).transpose()?;
    let results = match &arguments.load {
        Some(path) => Results::read(path)?,
        None => measure::all(arguments)?,
    };
    // The table comes first, so that a path that cannot be written loses no figures.
    let printed =
        std::io::stdout().write_all(table::render(&results, baseline.as_ref()).as_bytes());
    arguments.json.iter().try_for_each(|path| results.write(path))?;
    arguments.plots.iter().try_for_each(|folder| plot::draw_all(&results, folder))?;
    match printed {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(!results
            .rows
            .iter()
            .any(|row| matches!(row.outcome, results::Outcome::Failed { .. }))),
    }
}
