//! Source text: decoding, places, tokens, and a cursor for parsers.

mod cursor;
mod decode;
mod layout;
mod lines;
mod operator;
mod parser;
mod stray;
mod token;

pub use cursor::{Cursor, Dialect, Parsed, SyntaxError};
pub use decode::{decode, decode_lines, decode_owned};
pub use layout::Layout;
pub use lines::LineIndex;
pub use operator::{Grouping, Operator};
pub use parser::Parser;
pub use stray::explain_stray;
pub use token::{Token, tokens};

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::Span;

const LONGEST_QUOTE: usize = 60;

/// `text` with each accent joined to its letter, however it was saved.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.nfc().collect::<String>().into() }
}

/// `text` in backticks, cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// The source text at `span` on one short line, without its comments.
pub fn excerpt(source: &str, span: Span) -> String {
    let text = source.get(span.range()).unwrap_or_default();
    let mut line = String::new();
    let mut previous_end = 0;
    for (_, at) in tokens(text) {
        if at.start > previous_end && !line.is_empty() {
            line.push(' ');
        }
        let room = LONGEST_QUOTE.saturating_sub(line.chars().count());
        let token = &text[at.range()];
        if token.chars().nth(room).is_some() {
            return line + "…";
        }
        line.push_str(&composed(token));
        previous_end = at.end;
    }
    line
}
