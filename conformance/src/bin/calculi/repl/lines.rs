//! Where the lines of the REPL come from.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::PathBuf;

use calculi_kernel::text;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::input::LARGEST_FILE;

pub(super) enum Line {
    Text(String),
    /// Ctrl-C
    Dropped,
    End,
}

pub(super) enum Lines {
    /// An editor, and the file of its history.
    Terminal(Box<DefaultEditor>, Option<PathBuf>),
    /// Lines of a pipe or a file that are decoded and not yet taken.
    Piped(VecDeque<String>),
}

impl Lines {
    pub(super) fn of_standard_input() -> io::Result<Self> {
        if !io::stdin().is_terminal() {
            return Ok(Self::Piped(VecDeque::new()));
        }
        let mut editor = DefaultEditor::new().map_err(io::Error::other)?;
        let history = std::env::home_dir().map(|home| home.join(".calculi_history"));
        // There is none at first.
        history.iter().for_each(|history| _ = editor.load_history(history));
        Ok(Self::Terminal(Box::new(editor), history))
    }

    pub(super) fn next(&mut self, prompt: &str) -> io::Result<Line> {
        match self {
            Self::Terminal(editor, _) => match editor.readline(prompt) {
                Ok(line) => Ok(Line::Text(line)),
                Err(ReadlineError::Interrupted) => Ok(Line::Dropped),
                Err(ReadlineError::Eof) => Ok(Line::End),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    Ok(Line::Text(char::REPLACEMENT_CHARACTER.into()))
                }
                Err(error) => Err(io::Error::other(error)),
            },
            Self::Piped(pending) => {
                if pending.is_empty() {
                    *pending = piped_lines()?;
                }
                Ok(pending.pop_front().map_or(Line::End, Line::Text))
            }
        }
    }

    pub(super) fn remember(&mut self, entry: &str) {
        if let Self::Terminal(editor, history) = self
            && editor.add_history_entry(entry).is_ok_and(|is_new| is_new)
        {
            // A history that cannot be written is no reason to stop.
            history.iter().for_each(|history| _ = editor.append_history(history));
        }
    }
}

/// Reads no further than a line feed, so that another program can hold a dialogue. UTF-16 cannot be
/// cut there, and is read whole.
fn piped_lines() -> io::Result<VecDeque<String>> {
    let (mut input, mut bytes) = (io::stdin().lock().take(LARGEST_FILE), Vec::new());
    input.read_until(b'\n', &mut bytes)?;
    if matches!(bytes[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) {
        input.read_to_end(&mut bytes)?;
    }
    Ok(text::decode_lines(&bytes).lines().map(str::to_owned).collect())
}
