//! `calculi conform`

use std::io::{self, Write};

use calculi_conformance::{BuiltIn, Filter, Outcome, Table};

use crate::args::Conform;
use crate::console::{Console, Status};
use crate::input;

pub(crate) fn run(arguments: &Conform, console: &mut Console) -> io::Result<()> {
    let tables = match tables(arguments) {
        Ok(tables) => tables,
        Err(error) => return console.fail(error),
    };
    let mut filter = Filter::default();
    filter.calculi.clone_from(&arguments.calculus);
    filter.names.clone_from(&arguments.name);
    let mut settings = arguments.checking.settings();
    settings.options.verify = true;
    let outcomes = calculi_conformance::run(&tables, &filter, &mut BuiltIn(settings));
    if outcomes.is_empty() {
        return console.fail("no case matches the filter");
    }
    let failures: Vec<&Outcome<'_>> = outcomes.iter().filter(|outcome| !outcome.passed()).collect();
    if !failures.is_empty() {
        console.note_status(Status::Rejected);
    }
    failures.iter().try_for_each(|failure| print_failure(failure, &mut console.out))?;
    writeln!(console.out, "{} passed, {} failed", outcomes.len() - failures.len(), failures.len())
}

fn tables(arguments: &Conform) -> Result<Vec<Table>, String> {
    if arguments.tables.is_empty() {
        return Table::built_in().map_err(|error| error.to_string());
    }
    let read = |path: &std::path::PathBuf| {
        Table::parse(&input::name(path), &input::bytes(path)?).map_err(|error| error.to_string())
    };
    arguments.tables.iter().map(read).collect()
}

fn print_failure(failure: &Outcome<'_>, out: &mut impl Write) -> io::Result<()> {
    let Outcome { table, case, column, .. } = failure;
    writeln!(out, "FAILED {} [{}] at {}:{}", case.name, column.calculus, table.file, case.line)?;
    let (expected, found) = (column.expectation.to_string(), failure.found());
    for (heading, text) in
        [("source:", column.source.trim_end()), ("expected:", &expected), ("found:", &found)]
    {
        writeln!(out, "  {heading:<9} {}", text.replace('\n', "\n            "))?;
    }
    writeln!(out)
}
