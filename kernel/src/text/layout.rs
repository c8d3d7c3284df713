//! Writes a certificate, on one line or on several.

use crate::Budget;

/// Deeper lines are not indented further, which keeps the text linear in the term.
const DEEPEST_INDENT: usize = 20;

/// Text under a budget of bytes.
#[derive(Clone, Debug)]
pub struct Layout {
    text: String,
    bytes: u64,
    /// `None` where everything stands on one line.
    indent: Option<usize>,
}

impl Layout {
    /// A layout in which a [`line`](Self::line) is a space.
    pub fn one_line(bytes: u64) -> Self {
        Self { text: String::new(), bytes, indent: None }
    }

    /// A layout that breaks lines and indents.
    pub fn lines(bytes: u64) -> Self {
        Self { text: String::new(), bytes, indent: Some(0) }
    }

    /// How many bytes may still be written.
    pub fn room(&self) -> u64 {
        self.bytes.saturating_sub(self.text.len() as u64)
    }

    /// Writes some pieces of text.
    pub fn write<const N: usize>(&mut self, pieces: [&str; N]) -> Result<(), Budget> {
        self.text.extend(pieces);
        if self.text.len() as u64 > self.bytes { Err(Budget::Print) } else { Ok(()) }
    }

    /// Writes `text` if `condition` holds.
    pub fn write_if(&mut self, condition: bool, text: &str) -> Result<(), Budget> {
        if condition { self.write([text]) } else { Ok(()) }
    }

    /// Starts a new line, unless this one is still empty.
    pub fn line(&mut self) {
        self.text.truncate(self.text.trim_end().len());
        match self.indent {
            _ if self.text.is_empty() => {}
            None if self.text.ends_with(['(', '{']) => {}
            None => self.text.push(' '),
            Some(indent) => {
                self.text.push('\n');
                self.text.extend(std::iter::repeat_n("  ", indent.min(DEEPEST_INDENT)));
            }
        }
    }

    /// Indents the lines to come by one more step, or by one less.
    pub fn shift(&mut self, steps: isize) {
        self.indent = self.indent.map(|indent| indent.saturating_add_signed(steps));
    }

    /// The text.
    pub fn finish(self) -> String {
        self.text
    }
}
