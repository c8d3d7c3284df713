//! The JSON that `calculi check --json` prints. Fields may be added, and none goes away.

use calculi_kernel::text::LineIndex;
use calculi_kernel::{Diagnostic, Output, Report, Span, Stats};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::{Calculus, Options};

/// All that is said of one file.
#[derive(Debug, Serialize)]
pub struct FileReport<'r> {
    file: &'r str,
    calculus: Option<&'static str>,
    ok: bool,
    /// Why the file could not be checked at all.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'r str>,
    results: Vec<Text<'r>>,
    diagnostics: Vec<Problem<'r>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    types: Option<Vec<Typed<'r>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Value>,
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    notes: &'r [String],
}

#[derive(Debug, Serialize)]
struct Place {
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

#[derive(Debug, Serialize)]
struct Text<'r> {
    text: &'r str,
}

#[derive(Debug, Serialize)]
struct Typed<'r> {
    #[serde(rename = "type")]
    ty: &'r str,
    #[serde(flatten)]
    place: Place,
}

#[derive(Debug, Serialize)]
struct Related<'r> {
    message: &'r str,
    #[serde(flatten)]
    place: Place,
}

#[derive(Debug, Serialize)]
struct Problem<'r> {
    code: &'static str,
    message: &'r str,
    #[serde(flatten)]
    place: Place,
    label: &'r str,
    related: Vec<Related<'r>>,
    notes: &'r [String],
    help: Option<&'r str>,
}

impl<'r> FileReport<'r> {
    /// What checking `source` under `options` gave.
    pub fn new(
        file: &'r str,
        calculus: Calculus,
        source: &str,
        report: &'r Report,
        options: &Options,
    ) -> Self {
        let lines = std::cell::LazyCell::new(|| LineIndex::new(source));
        let place = |span: Span| {
            let ((line, column), (end_line, end_column)) =
                (lines.locate(span.start), lines.locate(span.end));
            Place { line, column, end_line, end_column }
        };
        let problem = |diagnostic: &'r Diagnostic| Problem {
            code: diagnostic.code.as_str(),
            message: &diagnostic.message,
            place: place(diagnostic.span),
            label: &diagnostic.label,
            related: diagnostic
                .related
                .iter()
                .map(|label| Related { message: &label.text, place: place(label.span) })
                .collect(),
            notes: &diagnostic.notes,
            help: diagnostic.help.as_deref(),
        };
        let typed = |subterm: &'r Output| Typed { ty: &subterm.text, place: place(subterm.span) };
        Self {
            file,
            calculus: Some(calculus.key()),
            ok: report.is_ok(),
            error: None,
            results: report.results.iter().map(|result| Text { text: &result.text }).collect(),
            diagnostics: report.diagnostics.iter().map(problem).collect(),
            types: options.types.then(|| report.types.iter().map(typed).collect()),
            stats: options.stats.then(|| stats(&report.stats)),
            notes: &report.notes,
        }
    }

    /// A file that could not be checked.
    pub fn unchecked(file: &'r str, calculus: Option<Calculus>, error: &'r str) -> Self {
        Self {
            file,
            calculus: calculus.map(Calculus::key),
            ok: false,
            error: Some(error),
            results: Vec::new(),
            diagnostics: Vec::new(),
            types: None,
            stats: None,
            notes: &[],
        }
    }
}

fn stats(stats: &Stats) -> Value {
    let seconds: Map<_, _> = stats
        .phases()
        .iter()
        .map(|(phase, time)| (phase.name().to_owned(), time.as_secs_f64().into()))
        .collect();
    let counts: Map<_, _> =
        stats.counts().iter().map(|&(name, count)| (name.to_owned(), count.into())).collect();
    serde_json::json!({ "seconds": seconds, "counts": counts })
}
