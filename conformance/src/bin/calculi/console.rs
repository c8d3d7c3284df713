//! Standard output, standard error and the exit code.

use std::fmt::Display;
use std::io::{self, BufWriter, Stdout, Write};
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use calculi_conformance::{Renderer, Report};
use calculi_kernel::Output;

/// What a run comes to. A later variant wins over an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Accepted = 0,
    Rejected = 1,
    Undecided = 2,
}

#[derive(Debug)]
pub(crate) struct Console {
    pub(crate) out: BufWriter<Stdout>,
    colour: bool,
    status: Status,
}

impl Console {
    pub(crate) fn new() -> Self {
        let colour = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
        Self {
            out: BufWriter::with_capacity(1 << 16, io::stdout()),
            colour,
            status: Status::Accepted,
        }
    }

    pub(crate) fn note_status(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    pub(crate) fn note_verdicts(&mut self, report: &Report) {
        for diagnostic in &report.diagnostics {
            self.note_status(if diagnostic.code.is_verdict() {
                Status::Rejected
            } else {
                Status::Undecided
            });
        }
    }

    /// Writes to standard error, after all that standard output has been given.
    pub(crate) fn aside(&mut self, text: impl Display) -> io::Result<()> {
        self.out.flush()?;
        AutoStream::auto(io::stderr()).write_all(format!("{text}\n").as_bytes())
    }

    /// Something kept the command from judging.
    pub(crate) fn fail(&mut self, message: impl Display) -> io::Result<()> {
        self.note_status(Status::Undecided);
        self.aside(format_args!("error: {message}"))
    }

    /// Prints `outputs` and the diagnostics of `report`, in the order of the source.
    pub(crate) fn show(
        &mut self,
        file: &str,
        source: &str,
        outputs: &[Output],
        report: &Report,
    ) -> io::Result<()> {
        let colour = self.colour;
        let renderer = std::cell::LazyCell::new(|| Renderer::new(file, source, colour));
        let mut outputs = outputs.iter().peekable();
        for diagnostic in &report.diagnostics {
            while let Some(output) =
                outputs.next_if(|output| output.span.start <= diagnostic.span.start)
            {
                writeln!(self.out, "{}", output.text)?;
            }
            self.aside(format_args!("{}\n", renderer.render(diagnostic)))?;
        }
        outputs.try_for_each(|output| writeln!(self.out, "{}", output.text))?;
        report.notes.iter().try_for_each(|note| self.aside(format_args!("note: {note}")))
    }

    /// A closed pipe ends the command quietly: its reader has seen enough.
    pub(crate) fn finish(mut self, ran: io::Result<()>) -> ExitCode {
        if let Err(error) = ran.and_then(|()| self.out.flush())
            && error.kind() != io::ErrorKind::BrokenPipe
        {
            self.note_status(Status::Undecided);
            // There is nowhere left to report a second failure.
            let _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
        }
        ExitCode::from(self.status as u8)
    }
}
