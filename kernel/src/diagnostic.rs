//! Diagnostics as data.

use std::fmt;

use crate::{Exceeded, Span};

/// The stable code of a diagnostic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Code {
    /// The text does not parse.
    Syntax,
    /// A name is not in scope.
    Unbound,
    /// A type or declaration is wrong in itself.
    IllFormed,
    /// Two types do not unify, or are not in the subtype relation.
    Mismatch,
    /// An infinite type.
    Occurs,
    /// A type variable would leave its scope.
    Escape,
    /// The calculus cannot infer here.
    AnnotationNeeded,
    /// A variable is used more or less often than its type allows.
    Usage,
    /// A refinement could not be proved.
    Refinement,
    /// A `case` misses a value.
    NonExhaustive,
    /// Evaluation could not go on.
    Runtime,
    /// A budget ran out.
    Limit,
    /// The independent checker refused what inference accepted.
    Certificate,
    /// The SMT solver is missing, failed or gave up.
    Solver,
}

impl Code {
    /// Every code.
    pub const ALL: &[Self] = &[
        Self::Syntax,
        Self::Unbound,
        Self::IllFormed,
        Self::Mismatch,
        Self::Occurs,
        Self::Escape,
        Self::AnnotationNeeded,
        Self::Usage,
        Self::Refinement,
        Self::NonExhaustive,
        Self::Runtime,
        Self::Limit,
        Self::Certificate,
        Self::Solver,
    ];

    /// The code as tables and JSON spell it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Unbound => "unbound",
            Self::IllFormed => "ill-formed",
            Self::Mismatch => "mismatch",
            Self::Occurs => "occurs",
            Self::Escape => "escape",
            Self::AnnotationNeeded => "annotation-needed",
            Self::Usage => "usage",
            Self::Refinement => "refinement",
            Self::NonExhaustive => "non-exhaustive",
            Self::Runtime => "runtime",
            Self::Limit => "limit",
            Self::Certificate => "certificate",
            Self::Solver => "solver",
        }
    }

    /// The code with this spelling.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.as_str() == name)
    }

    /// Whether the code rejects the program. The others say that no verdict was reached.
    pub fn is_verdict(self) -> bool {
        !matches!(self, Self::Limit | Self::Certificate | Self::Solver)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.as_str())
    }
}

/// A few words about one place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub span: Span,
    /// What to say there.
    pub text: String,
}

/// An error in words, with its places. Drawing it is left to the caller.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The stable code.
    pub code: Code,
    /// One line that stands by itself.
    pub message: String,
    /// The cause.
    pub span: Span,
    /// The line of the cause, from 1. It is 0 in the error of a judgment, which has no text.
    pub line: u32,
    /// The column of the cause in characters, from 1. It is 0 where the line is.
    pub column: u32,
    /// What to write under the cause. It may be empty.
    pub label: String,
    /// Other places that take part.
    pub related: Vec<Label>,
    /// Facts that explain the error.
    pub notes: Vec<String>,
    /// What to change.
    pub help: Option<String>,
}

impl Diagnostic {
    /// A diagnostic with a message alone.
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            span,
            line: 0,
            column: 0,
            label: String::new(),
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
        }
    }

    /// The `limit` diagnostic, which names the budget and how to raise it.
    pub fn limit(span: Span, exceeded: Exceeded) -> Self {
        Self::new(Code::Limit, span, exceeded.to_string()).with_help(exceeded.remedy())
    }

    /// Sets the words under the cause.
    pub fn with_label(mut self, label: impl Into<String>) -> Self {
        self.label = label.into();
        self
    }

    /// Marks another place.
    pub fn with_related(mut self, span: Span, text: impl Into<String>) -> Self {
        self.related.push(Label { span, text: text.into() });
        self
    }

    /// Adds a note.
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Sets the advice.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.line > 0 {
            write!(out, "{}:{}: ", self.line, self.column)?;
        }
        write!(out, "error[{}]: {}", self.code, self.message)
    }
}
