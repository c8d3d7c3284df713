//! `calculi conform`

use std::io::{self, Write};

use calculi_conformance::{BuiltIn, ExternalChecker, Filter, Outcome, Subject, Table, summary};

use crate::args::{Conform, Summary};
use crate::console::{Console, Status};
use crate::input;

pub(crate) fn run(arguments: &Conform, console: &mut Console) -> io::Result<()> {
    let mut tables = match tables(arguments) {
        Ok(tables) => tables,
        Err(error) => return console.fail(error),
    };
    if arguments.matrix && arguments.tables.is_empty() && arguments.name.is_empty() {
        tables.retain(|table| table.file == "across.toml");
    }
    let mut filter = Filter::default();
    filter.calculi.clone_from(&arguments.calculus);
    filter.names.clone_from(&arguments.name);
    if let Some(unmatched) = filter.unmatched(&tables) {
        return console.fail(format_args!("no case matches the filter {unmatched}"));
    }
    let mut settings = arguments.checking.settings();
    settings.options.verify = true;
    let subject: &mut dyn Subject = match &arguments.with {
        Some(command) => &mut ExternalChecker::new(command, arguments.timeout),
        None => &mut BuiltIn(settings),
    };
    let outcomes = calculi_conformance::run(&tables, &filter, subject);
    if outcomes.is_empty() {
        return console.fail("the tables have no case");
    }
    if !outcomes.iter().all(Outcome::passed) {
        console.note_status(Status::Rejected);
    }
    let text = match if arguments.json { Summary::Json } else { arguments.format } {
        Summary::Text if arguments.matrix => {
            summary::matrix_text(&outcomes) + "\n" + &summary::text(&outcomes)
        }
        Summary::Text => summary::text(&outcomes),
        Summary::Markdown => summary::matrix_markdown(&outcomes),
        Summary::Json => summary::json(&outcomes),
        Summary::Junit => summary::junit(&outcomes),
    };
    console.out.write_all(text.as_bytes())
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
