//! What to ask of a checker, and what it answers.

use std::time::{Duration, Instant};

use crate::derivation::Derivation;
use crate::{Diagnostic, Limits, Span};

/// What a checker does beside reaching a verdict. What is turned off costs nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Print the result lines. On by default.
    pub results: bool,
    /// Give each certificate to the independent checker.
    pub verify: bool,
    /// Keep what is needed to evaluate definitions later. On by default. A one-call `check` turns
    /// it off when the source has no `#eval`.
    pub evaluation: bool,
    /// Fill [`Report::types`].
    pub types: bool,
    /// Fill [`Report::certificates`].
    pub certificates: bool,
    /// Fill [`Report::derivations`].
    pub derivations: bool,
    /// Give types, certificates and derivations only for the item that has this name, or that
    /// stands on the line with this number.
    pub item: Option<String>,
    /// Fill [`Report::declarations`].
    pub declarations: bool,
    /// Fill [`Report::stats`].
    pub stats: bool,
    /// The budgets of each item.
    pub limits: Limits,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            results: true,
            verify: false,
            evaluation: true,
            types: false,
            certificates: false,
            derivations: false,
            item: None,
            declarations: false,
            stats: false,
            limits: Limits::default(),
        }
    }
}

impl Options {
    /// The defaults, with every certificate checked.
    pub fn verified() -> Self {
        Self { verify: true, ..Self::default() }
    }

    /// The defaults, with no result lines.
    pub fn quiet() -> Self {
        Self { results: false, ..Self::default() }
    }

    /// These options for a checker that will see `source` and nothing more.
    #[doc(hidden)]
    pub fn for_one_source(&self, source: &str) -> Self {
        Self { evaluation: source.contains("#eval"), ..self.clone() }
    }
}

/// Text about one place in the source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// The text.
    pub text: String,
    /// The item or subterm that it is about.
    pub span: Span,
}

impl Output {
    /// `text`, about `span`.
    #[doc(hidden)]
    pub fn new(span: Span, text: String) -> Self {
        Self { text, span }
    }
}

/// All that checking a source gives.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// One line for each accepted `def` and directive, in order.
    pub results: Vec<Output>,
    /// The first error of each failed item, in order.
    pub diagnostics: Vec<Diagnostic>,
    /// The type of every subterm of the accepted items, in source order, outermost first.
    pub types: Vec<Output>,
    /// The certificate of each accepted item, in readable form.
    pub certificates: Vec<Output>,
    /// The derivation of each item, accepted or not.
    pub derivations: Vec<Derivation>,
    /// How many items were asked for their types, certificates or derivations.
    pub picked: usize,
    /// The place of each accepted item that is no directive.
    pub declarations: Vec<Span>,
    /// Times and counts.
    pub stats: Stats,
    /// What else a reader should know, such as which solver confirmed the certificates.
    pub notes: Vec<String>,
}

impl Report {
    /// Whether every item was accepted.
    pub fn is_ok(&self) -> bool {
        self.diagnostics.is_empty()
    }

    /// The text of the result lines.
    pub fn lines(&self) -> Vec<&str> {
        self.results.iter().map(|result| result.text.as_str()).collect()
    }
}

/// A stage of checking an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Phase {
    /// Lexing and parsing.
    Parse,
    /// Inference, with building the certificate if there is one.
    Infer,
    /// Solving constraints that inference left.
    Solve,
    /// The independent checker.
    Verify,
    /// Evaluation.
    Evaluate,
    /// Printing.
    Print,
}

impl Phase {
    /// The phase as a lower-case word.
    pub fn name(self) -> &'static str {
        match self {
            Self::Parse => "parse",
            Self::Infer => "infer",
            Self::Solve => "solve",
            Self::Verify => "verify",
            Self::Evaluate => "evaluate",
            Self::Print => "print",
        }
    }
}

/// Time per phase, and counts. It records nothing unless [`Options::stats`] is on.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// The phase under way and when it began, if anything is recorded.
    running: Option<(Phase, Instant)>,
    phases: Vec<(Phase, Duration)>,
    counts: Vec<(&'static str, u64)>,
}

impl Stats {
    pub(crate) fn recording() -> Self {
        Self { running: Some((Phase::Parse, Instant::now())), ..Self::default() }
    }

    /// Ends the phase under way and begins `phase`.
    #[inline]
    #[doc(hidden)]
    pub fn enter(&mut self, phase: Phase) {
        if let Some((previous, began)) = self.running {
            let now = Instant::now();
            add(&mut self.phases, previous, now - began);
            self.phases.sort_unstable();
            self.running = Some((phase, now));
        }
    }

    /// Adds to the count of `what`.
    #[inline]
    #[doc(hidden)]
    pub fn count(&mut self, what: &'static str, amount: u64) {
        if self.running.is_some() {
            add(&mut self.counts, what, amount);
        }
    }

    /// The time spent in each phase that ran.
    pub fn phases(&self) -> &[(Phase, Duration)] {
        &self.phases
    }

    /// The counts, by name.
    pub fn counts(&self) -> &[(&'static str, u64)] {
        &self.counts
    }
}

fn add<K: PartialEq, V: std::ops::AddAssign>(totals: &mut Vec<(K, V)>, key: K, amount: V) {
    match totals.iter_mut().find(|(other, _)| *other == key) {
        Some((_, total)) => *total += amount,
        None => totals.push((key, amount)),
    }
}
