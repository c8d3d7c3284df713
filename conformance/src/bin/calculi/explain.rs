//! `calculi explain` and `calculi elaborate`

use std::io::{self, Write};

use calculi_conformance::explain::Format;
use calculi_conformance::{Options, Report};

use crate::args::{Elaborate, Explain, Source};
use crate::check::check;
use crate::console::Console;
use crate::input;

pub(crate) fn run(arguments: &Explain, console: &mut Console) -> io::Result<()> {
    let ask = |options: &mut Options| {
        (options.derivations, options.types) = (true, arguments.format == Format::Html)
    };
    show(&arguments.source, ask, console, |file, source, report, console| {
        console.out.write_all(arguments.format.draw(file, source, report).as_bytes())?;
        console.show(file, source, &[], report)
    })
}

pub(crate) fn elaborate(arguments: &Elaborate, console: &mut Console) -> io::Result<()> {
    let ask =
        |options: &mut Options| (options.certificates, options.verify) = (true, arguments.verify);
    show(&arguments.source, ask, console, |file, source, report, console| {
        console.show(file, source, &report.certificates, report)
    })
}

fn show(
    source: &Source,
    ask: impl FnOnce(&mut Options),
    console: &mut Console,
    print: impl FnOnce(&str, &str, &Report, &mut Console) -> io::Result<()>,
) -> io::Result<()> {
    let (mut settings, file) = (source.checking.settings(), input::name(&source.file));
    settings.options.results = false;
    settings.options.item.clone_from(&source.item);
    ask(&mut settings.options);
    let (input, report, _) = match check(&source.file, source.calculus, &settings, false) {
        Ok(checked) => checked,
        Err(error) => return console.fail(error),
    };
    console.note_verdicts(&report);
    match &source.item {
        Some(item) if report.derivations.is_empty() && report.certificates.is_empty() => {
            console.show(&file, &input.source, &[], &report)?;
            let advice = "`--item` takes the name of a `def`, or the number of a line in an item";
            if report.picked == 0 {
                console.fail(format_args!("{file} has no item `{item}`: {advice}"))
            } else {
                Ok(())
            }
        }
        _ => print(&file, &input.source, &report, console),
    }
}
