//! `calculi repl`

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use calculi_conformance::explain::Format;
use calculi_conformance::{Calculus, Code, Report, Session, Settings};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::args;
use crate::console::Console;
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
    arguments.files.iter().try_for_each(|path| repl.load(path))?;
    let mut editor = DefaultEditor::new().map_err(io::Error::other)?;
    let history = history_file().filter(|_| io::stdin().is_terminal());
    if let Some(history) = &history {
        // There is none at first.
        let _ = editor.load_history(history);
        writeln!(repl.console.out, "Type a term, or :help.")?;
    }
    while let Some(entry) = repl.read(&mut editor)? {
        if editor.add_history_entry(&entry).is_ok_and(|is_new| is_new)
            && let Some(history) = &history
        {
            // A history that cannot be written is no reason to stop.
            let _ = editor.append_history(history);
        }
        let (command, rest) = entry
            .trim()
            .split_once(char::is_whitespace)
            .map_or((entry.trim(), ""), |(command, rest)| (command, rest.trim()));
        match command {
            "" => {}
            ":quit" | ":q" => break,
            ":help" | ":h" | ":?" => writeln!(repl.console.out, "{HELP}")?,
            ":load" | ":l" if !rest.is_empty() => {
                repl.load(Path::new(rest.trim_matches(['"', '\''])))?
            }
            ":explain" if !rest.is_empty() => repl.explain(rest)?,
            ":calculus" => repl.switch(rest)?,
            ":load" | ":l" | ":explain" => repl
                .console
                .aside(format_args!("error: `{command}` needs an argument: see :help"))?,
            _ if command.starts_with(':') => repl
                .console
                .aside(format_args!("error: there is no command `{command}`: see :help"))?,
            _ => repl.check(INPUT, &repl.as_items(&entry), false)?,
        }
    }
    Ok(())
}

fn history_file() -> Option<PathBuf> {
    std::env::home_dir().map(|home| home.join(".calculi_history"))
}

impl Repl<'_> {
    /// One input, of as many lines as it takes, or `None` at the end.
    fn read(&mut self, editor: &mut DefaultEditor) -> io::Result<Option<String>> {
        let (mut entry, mut in_block) = (String::new(), false);
        loop {
            self.console.out.flush()?;
            let prompt = format!(
                "{}{} ",
                self.calculus,
                if entry.is_empty() && !in_block { '>' } else { '|' }
            );
            let line =
                match editor.readline(if io::stdin().is_terminal() { prompt.as_str() } else { "" })
                {
                    Ok(line) => line,
                    Err(ReadlineError::Interrupted) => return Ok(Some(String::new())),
                    Err(ReadlineError::Eof) => {
                        return Ok(Some(entry).filter(|entry| !entry.is_empty()));
                    }
                    Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                        self.console.aside("error: this line is not UTF-8")?;
                        continue;
                    }
                    Err(error) => return Err(io::Error::other(error)),
                };
            match line.trim() {
                ":{" if entry.is_empty() => in_block = true,
                ":}" if in_block => return Ok(Some(entry)),
                text => {
                    entry =
                        if entry.is_empty() { line.clone() } else { format!("{entry}\n{line}") };
                    if !in_block && (text.is_empty() || !self.is_unfinished(&entry)) {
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
            Some(_) => format!("#infer {entry}"),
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
    fn check(&mut self, file: &str, source: &str, explains: bool) -> io::Result<()> {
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
        self.console.out.write_all(Format::Text.draw(file, source, &report).as_bytes())?;
        self.console.show(file, source, if explains { &[] } else { &report.results }, &report)
    }

    fn load(&mut self, path: &Path) -> io::Result<()> {
        match input::read(path, Calculus::of_file(path).or(Some(self.calculus))) {
            Ok(input) => {
                self.calculus = input.calculus;
                self.check(&input::name(path), &input.source, false)
            }
            Err(error) => self.console.aside(format_args!("error: {error}")),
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
            true => self.check(INPUT, &self.as_items(what), true),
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
