//! Explains a character that belongs to no token. Most come from an editor, not from the author.

use crate::{Code, Diagnostic, Span};

/// The `syntax` error for a character that belongs to no token. It names a curly quote, a dash or a
/// wrong encoding for what it is.
pub fn explain_stray(character: char, at: Span) -> Diagnostic {
    let syntax = |message: String| Diagnostic::new(Code::Syntax, at, message);
    let code_point = format!("U+{:04X}", u32::from(character));
    let typographic = |name: &str, advice: &str| {
        syntax(format!("found {name} `{character}` ({code_point})")).with_help(advice)
    };
    let dash = "write the ASCII `-`; a comment starts with `--`, and an arrow is `->`";
    match character {
        char::REPLACEMENT_CHARACTER => {
            syntax("this is not valid UTF-8: the file is in another encoding, or damaged".into())
                .with_help("save the file as UTF-8")
        }
        '\0' => syntax("found a NUL byte: the file is binary, or its encoding is not UTF-8".into())
            .with_help("save the file as UTF-8, or as UTF-16 with a byte order mark"),
        '‘' | '’' | '‚' | '‛' => {
            typographic("a curly quote", "in a name, write the ASCII `'`")
        }
        '′' | '´' | '`' => typographic("a prime or accent", "in a name, write the ASCII `'`"),
        '“' | '”' | '„' | '‟' => {
            typographic("a curly quote", "the language has no strings")
        }
        '"' => typographic("a quotation mark", "the language has no strings"),
        '–' => typographic("a typographic dash, the en dash", dash),
        '—' | '―' => typographic("a typographic dash, the em dash", dash),
        '‐' | '‑' | '‒' => typographic("a typographic dash", dash),
        '−' => typographic("a typographic dash, the minus sign", dash),
        '…' => typographic("an ellipsis", "write out what it stands for"),
        '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' => {
            syntax(format!("found an invisible character ({code_point})")).with_help("delete it")
        }
        _ if character.is_control() => syntax(format!("found a control character ({code_point})")),
        _ => syntax(format!("the character `{character}` ({code_point}) means nothing here")),
    }
}
