//! `calculi repl`

mod lines;

use std::io::{self, Write};
use std::path::Path;

use calculi_conformance::explain::Format;
use calculi_conformance::{Calculus, Code, Report, Session, Settings};
use calculi_kernel::Span;
use lines::{Line, Lines};

use crate::args;
use crate::console::{Console, Status};
use crate::input;

const HELP: &str = "\
TERM             infer its type
ITEM             check a `def`, `val`, `type`, `data` or directive, and keep what it declares
:load FILE       check a file, in the calculus that its ending names
:calculus [KEY]  show the calculus, or switch to hm, polarized, linear or liquid
:explain WHAT    show the derivation of a term, an item, or an earlier `def` by its name
:{ … :}          take several lines as one input
:help            show this
:quit            leave, as does Ctrl-D

An unfinished input goes on in the next line. An empty line ends it, and Ctrl-C drops it.";
const INPUT: &str = "input";
/// What makes an item of a bare term.
const INFER: &str = "#infer ";
/// To see whether an input is finished, it is checked again. So a longer one ends only at an empty line.
const MOST_WATCHED_LINES: usize = 200;

/// The checker of one calculus, and the text of all that it has accepted.
struct Workspace {
    session: Session,
    declarations: String,
}

struct Repl<'c> {
    console: &'c mut Console,
    settings: Settings,
    calculus: Calculus,
    workspaces: Vec<(Calculus, Workspace)>,
}

pub(crate) fn run(arguments: &args::Repl, console: &mut Console) -> io::Result<()> {
    let mut settings = arguments.checking.settings();
    settings.options.declarations = true;
    let mut repl = Repl {
        console,
        settings,
        calculus: arguments.calculus.unwrap_or(Calculus::Hm),
        workspaces: Vec::new(),
    };
    for path in &arguments.files {
        if !repl.load(path)? {
            repl.console.note_status(Status::Undecided);
        }
    }
    let mut lines = Lines::of_standard_input()?;
    if matches!(lines, Lines::Terminal(..)) {
        writeln!(repl.console.out, "Type a term, or :help.")?;
    }
    while let Some(entry) = repl.read(&mut lines)? {
        lines.remember(&entry);
        let (command, rest) = entry
            .trim()
            .split_once(char::is_whitespace)
            .map_or((entry.trim(), ""), |(command, rest)| (command, rest.trim()));
        match command {
            "" => {}
            ":quit" | ":q" => break,
            ":help" | ":h" | ":?" => writeln!(repl.console.out, "{HELP}")?,
            ":load" | ":l" if !rest.is_empty() => {
                repl.load(Path::new(rest.trim_matches(['"', '\''])))?;
            }
            ":explain" if !rest.is_empty() => repl.explain(rest)?,
            ":calculus" => repl.switch(rest)?,
            ":load" | ":l" | ":explain" => repl
                .console
                .aside(format_args!("error: `{command}` needs an argument: see :help"))?,
            _ if command.starts_with(':') => repl
                .console
                .aside(format_args!("error: there is no command `{command}`: see :help"))?,
            _ => repl.check_entry(&entry, false)?,
        }
    }
    Ok(())
}

impl Repl<'_> {
    /// One input, of as many lines as it takes, or `None` at the end.
    fn read(&mut self, lines: &mut Lines) -> io::Result<Option<String>> {
        let (mut entry, mut count, mut in_block) = (String::new(), 0, false);
        loop {
            self.console.out.flush()?;
            let sign = if count == 0 && !in_block { '>' } else { '|' };
            let line = match lines.next(&format!("{}{sign} ", self.calculus))? {
                Line::Text(line) => line,
                Line::Dropped => return Ok(Some(String::new())),
                Line::End => return Ok(Some(entry).filter(|entry| !entry.is_empty())),
            };
            match line.trim() {
                ":{" if count == 0 => in_block = true,
                ":}" if in_block => return Ok(Some(entry)),
                text => {
                    entry.extend([if count == 0 { "" } else { "\n" }, &line]);
                    count += 1;
                    let is_finished = || count <= MOST_WATCHED_LINES && !self.is_unfinished(&entry);
                    if !in_block && (text.is_empty() || is_finished()) {
                        return Ok(Some(entry));
                    }
                }
            }
        }
    }

    /// Whether its only syntax error is that it ends too soon.
    fn is_unfinished(&self, entry: &str) -> bool {
        let entry = entry.trim_start().strip_prefix(":explain ").unwrap_or(entry.trim_start());
        let (items, mut settings) = (self.as_items(entry), Settings::default());
        (settings.options.limits.steps, settings.solver.kind) =
            (0, calculi_conformance::SolverKind::Builtin);
        let syntax_error = || {
            self.calculus
                .check(&items, &settings)
                .diagnostics
                .into_iter()
                .find(|error| error.code == Code::Syntax)
        };
        !entry.starts_with(':')
            && syntax_error().is_some_and(|error| error.message.contains("the end of the file"))
    }

    /// A bare term is inferred.
    fn as_items(&self, entry: &str) -> String {
        let first = calculi_kernel::text::tokens(entry)
            .next()
            .map(|(_, span)| &entry[span.start as usize..span.end as usize]);
        match first {
            None | Some("def" | "val" | "type" | "data") => entry.to_owned(),
            Some("measure" | "qualif") if self.calculus == Calculus::Liquid => entry.to_owned(),
            Some(word) if word.starts_with('#') => entry.to_owned(),
            Some(_) => [INFER, entry].concat(),
        }
    }

    fn workspace(&mut self) -> &mut Workspace {
        let position = self
            .workspaces
            .iter()
            .position(|workspace| workspace.0 == self.calculus)
            .unwrap_or_else(|| {
                let session = Session::new(self.calculus, &self.settings);
                self.workspaces
                    .push((self.calculus, Workspace { session, declarations: String::new() }));
                self.workspaces.len() - 1
            });
        &mut self.workspaces[position].1
    }

    /// A failed definition would hide an earlier one of its name. So after an error the checker starts
    /// again, from what it has accepted.
    fn check(&mut self, source: &str, explains: bool) -> Report {
        let (calculus, settings) = (self.calculus, self.settings.clone());
        let workspace = self.workspace();
        workspace.session.options_mut().derivations = explains;
        let report = workspace.session.check(source);
        workspace.declarations += &accepted(source, &report);
        let mut is_clean = report.is_ok();
        while !is_clean {
            workspace.session = Session::new(calculus, &settings);
            let replayed = workspace.session.check(&workspace.declarations);
            let kept = accepted(&workspace.declarations, &replayed);
            is_clean = replayed.is_ok() || kept == workspace.declarations;
            workspace.declarations = kept;
        }
        report
    }

    fn check_entry(&mut self, entry: &str, explains: bool) -> io::Result<()> {
        let items = self.as_items(entry);
        let mut report = self.check(&items, explains);
        // Errors are drawn on what was typed, without the directive that was put before it.
        let added = (items.len() - entry.len()) as u32;
        for error in &mut report.diagnostics {
            for span in
                error.related.iter_mut().map(|label| &mut label.span).chain([&mut error.span])
            {
                *span = Span::new(span.start.saturating_sub(added), span.end.saturating_sub(added));
            }
        }
        self.console.out.write_all(Format::Text.draw(INPUT, entry, &report).as_bytes())?;
        self.console.show(INPUT, entry, if explains { &[] } else { &report.results }, &report)
    }

    /// Says whether the file could be read.
    fn load(&mut self, path: &Path) -> io::Result<bool> {
        match input::read(path, Calculus::of_file(path).or(Some(self.calculus))) {
            Ok(input) => {
                self.calculus = input.calculus;
                let report = self.check(&input.source, false);
                self.console.show(&input::name(path), &input.source, &report.results, &report)?;
                Ok(true)
            }
            Err(error) => self.console.aside(format_args!("error: {error}")).map(|()| false),
        }
    }

    fn switch(&mut self, key: &str) -> io::Result<()> {
        match Calculus::from_key(key) {
            Some(calculus) => self.calculus = calculus,
            None if key.is_empty() => {}
            None => {
                return self
                    .console
                    .aside(format_args!("error: there is no calculus `{key}`: see :help"));
            }
        }
        writeln!(self.console.out, "the calculus is {}", self.calculus)
    }

    fn explain(&mut self, what: &str) -> io::Result<()> {
        let (mut settings, calculus) = (self.settings.clone(), self.calculus);
        (settings.options.derivations, settings.options.item) = (true, Some(what.to_owned()));
        let is_name = what.starts_with(char::is_alphabetic) && !what.contains(char::is_whitespace);
        let mut earlier = if is_name {
            calculus.check(&self.workspace().declarations, &settings)
        } else {
            Report::default()
        };
        earlier.derivations.drain(..earlier.derivations.len().saturating_sub(1));
        match earlier.derivations.is_empty() {
            true => self.check_entry(what, true),
            false => self.console.out.write_all(Format::Text.draw(INPUT, "", &earlier).as_bytes()),
        }
    }
}

fn accepted(source: &str, report: &Report) -> String {
    report
        .declarations
        .iter()
        .filter_map(|span| source.get(span.start as usize..span.end as usize))
        .flat_map(|item| [item, "\n"])
        .collect()
}
