//! `calculi check`

use std::io::{self, Write};
use std::path::Path;

use calculi_conformance::json::FileReport;
use calculi_conformance::{Calculus, Report, Session, Settings};
use calculi_kernel::text::{LineIndex, excerpt};
use calculi_kernel::{Output, Stats};

use crate::args::Check;
use crate::console::Console;
use crate::input::{self, Input};
use crate::parallel;

/// A source, what was found in it, and its SMT-LIB queries if they were asked for.
type Checked = Result<(Input, Report, String), String>;

pub(crate) fn run(arguments: &Check, console: &mut Console) -> io::Result<()> {
    let mut settings = arguments.checking.settings();
    settings.options.results = !arguments.quiet;
    settings.options.verify = arguments.verify;
    settings.options.types = arguments.types;
    settings.options.stats = arguments.stats;
    let mut scripts = Vec::new();
    let work = |path: &std::path::PathBuf| {
        check(path, arguments.calculus, &settings, arguments.smtlib.is_some())
    };
    parallel::in_order(&arguments.files, work, |path, checked| {
        scripts.extend(
            checked.iter().map(|checked| checked.2.clone()).filter(|script| !script.is_empty()),
        );
        print(path, &checked, arguments, &settings, console)
    })?;
    match arguments
        .smtlib
        .as_ref()
        .map(|path| (path, std::fs::write(path, scripts.join("(reset)\n"))))
    {
        Some((path, Err(error))) => {
            console.fail(format_args!("cannot write {}: {error}", input::name(path)))
        }
        _ => Ok(()),
    }
}

pub(crate) fn check(
    path: impl AsRef<Path>,
    chosen: Option<Calculus>,
    settings: &Settings,
    keeps_queries: bool,
) -> Checked {
    let input = input::read(path.as_ref(), chosen)?;
    let (report, queries) = match keeps_queries {
        true => Session::new(input.calculus, settings).check_with_queries(&input.source),
        false => (input.calculus.check(&input.source, settings), String::new()),
    };
    Ok((input, report, queries))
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
        Ok((input, report, _)) => {
            console.note_verdicts(report);
            if !arguments.json {
                console.show(&file, &input.source, &report.results, report)?;
                print_types(&file, &input.source, &report.types, &mut console.out)?;
                return if arguments.stats {
                    console.aside(stats(&file, &report.stats))
                } else {
                    Ok(())
                };
            }
            FileReport::new(&file, input.calculus, &input.source, report, &settings.options)
        }
        Err(error) => {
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

/// `file:line:column-line:column: term : type`
fn print_types(file: &str, source: &str, types: &[Output], out: &mut impl Write) -> io::Result<()> {
    let lines = std::cell::LazyCell::new(|| LineIndex::new(source));
    types.iter().try_for_each(|Output { span, text, .. }| {
        let ((line, column), (end_line, end_column)) =
            (lines.locate(span.start), lines.locate(span.end));
        writeln!(
            out,
            "{file}:{line}:{column}-{end_line}:{end_column}: {} : {text}",
            excerpt(source, *span)
        )
    })
}

fn stats(file: &str, stats: &Stats) -> String {
    let phases = stats.phases().iter().map(|(phase, time)| {
        format!("\n  {:<14}{:>12.3} ms", phase.name(), time.as_secs_f64() * 1e3)
    });
    let counts = stats.counts().iter().map(|(what, count)| format!("\n  {what:<14}{count:>12}"));
    std::iter::once(format!("statistics of {file}")).chain(phases).chain(counts).collect()
}
