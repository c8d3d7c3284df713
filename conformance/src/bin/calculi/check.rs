//! `calculi check`

use std::io::{self, Write};
use std::path::Path;

use calculi_conformance::json::FileReport;
use calculi_conformance::{Calculus, Report, Settings};

use crate::args::Check;
use crate::console::{Console, Status};
use crate::input::{self, Input};

type Checked = Result<(Input, Report), String>;

pub(crate) fn run(arguments: &Check, console: &mut Console) -> io::Result<()> {
    let mut settings = arguments.checking.settings();
    settings.options.results = !arguments.quiet;
    settings.options.verify = arguments.verify;
    for path in &arguments.files {
        let checked = check(path, arguments.calculus, &settings);
        print(path, &checked, arguments, &settings, console)?;
    }
    Ok(())
}

fn check(path: &Path, chosen: Option<Calculus>, settings: &Settings) -> Checked {
    let input = input::read(path, chosen)?;
    let report = input.calculus.check(&input.source, settings);
    Ok((input, report))
}

fn print(
    path: &Path,
    checked: &Checked,
    arguments: &Check,
    settings: &Settings,
    console: &mut Console,
) -> io::Result<()> {
    let file = input::name(path);
    let json = match checked {
        Ok((input, report)) => {
            console.note_verdicts(report);
            if !arguments.json {
                return console.show(&file, &input.source, &report.results, report);
            }
            FileReport::new(&file, input.calculus, &input.source, report, &settings.options)
        }
        Err(error) => {
            console.note_status(Status::Undecided);
            console.fail(error)?;
            FileReport::unchecked(&file, arguments.calculus.or(Calculus::of_file(path)), error)
        }
    };
    if arguments.json {
        serde_json::to_writer(&mut console.out, &json)?;
        writeln!(console.out)?;
    }
    Ok(())
}
