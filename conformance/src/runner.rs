//! Runs tables against a checker.

use std::fmt;
use std::time::{Duration, Instant};

use calculi_kernel::{Options, Report};

use calculi_kernel::text::composed;

use crate::{Calculus, Case, Column, Expectation, Settings, Table, same_up_to_bound_names};

/// A checker under test.
pub trait Subject {
    /// Checks `source`. An `Err` says why there is no answer, such as a crash, and fails the case.
    fn answer(&mut self, calculus: Calculus, source: &str) -> Result<Answer, String>;
}

/// What a checker says of one source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The result lines.
    pub results: Vec<String>,
    /// The first diagnostic, if there is one.
    pub rejection: Option<Rejection>,
}

/// The part of a diagnostic that tables speak about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejection {
    /// The error code.
    pub code: String,
    /// The line, from 1, or 0 if the checker gave none.
    pub line: u32,
    /// The message, which is shown and never compared.
    pub message: String,
}

impl Answer {
    /// The source is accepted, with these result lines.
    pub fn accepted(results: Vec<String>) -> Self {
        Self { results, rejection: None }
    }

    /// The source is rejected, with this first diagnostic.
    pub fn rejected(code: &str, line: u32, message: &str) -> Self {
        let rejection = Rejection { code: code.to_owned(), line, message: message.to_owned() };
        Self { results: Vec::new(), rejection: Some(rejection) }
    }

    fn meets(&self, expectation: &Expectation) -> bool {
        match (expectation, &self.rejection) {
            (Expectation::Accept, None) => true,
            (Expectation::Lines(lines), None) => {
                lines.len() == self.results.len()
                    && lines
                        .iter()
                        .zip(&self.results)
                        .all(|(line, result)| same_up_to_bound_names(line, result))
            }
            (Expectation::Reject { codes, line }, Some(rejection)) => {
                codes.iter().any(|code| code.as_str() == rejection.code)
                    && line.is_none_or(|line| line == rejection.line)
            }
            _ => false,
        }
    }
}

impl From<&Report> for Answer {
    fn from(report: &Report) -> Self {
        let results = report.results.iter().map(|result| result.text.clone()).collect();
        match report.diagnostics.first() {
            Some(first) => {
                Self { results, ..Self::rejected(first.code.as_str(), first.line, &first.message) }
            }
            None => Self::accepted(results),
        }
    }
}

/// Our own calculi. By default every certificate is checked.
#[derive(Clone, Debug)]
pub struct BuiltIn(pub Settings);

impl Default for BuiltIn {
    fn default() -> Self {
        Self(Options::verified().into())
    }
}

impl Subject for BuiltIn {
    fn answer(&mut self, calculus: Calculus, source: &str) -> Result<Answer, String> {
        let report = calculus.check(source, &self.0);
        // A refused certificate must not hide behind the error that a case expects.
        match report
            .diagnostics
            .iter()
            .find(|diagnostic| diagnostic.code == crate::Code::Certificate)
        {
            Some(refusal) => Err(refusal.to_string()),
            None => Ok(Answer::from(&report)),
        }
    }
}

/// Which columns to run. An empty list allows all.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Filter {
    /// Only these calculi.
    pub calculi: Vec<Calculus>,
    /// Only cases whose name contains one of these.
    pub names: Vec<String>,
}

impl Filter {
    /// A name or a calculus of the filter that picks no column of `tables`, in words.
    pub fn unmatched(&self, tables: &[Table]) -> Option<String> {
        let cases = tables.iter().flat_map(|table| &table.cases);
        let picked: Vec<_> = cases
            .flat_map(|case| case.columns.iter().map(move |column| (case, column)))
            .filter(|(case, column)| self.allows(case, column))
            .collect();
        let name =
            self.names.iter().find(|&name| !picked.iter().any(|(case, _)| is_named(case, name)));
        let calculus = self
            .calculi
            .iter()
            .find(|&&calculus| !picked.iter().any(|(_, column)| column.calculus == calculus));
        name.map(|name| format!("`--name {name}`"))
            .or(calculus.map(|calculus| format!("`--calculus {calculus}`")))
    }

    fn allows(&self, case: &Case, column: &Column) -> bool {
        (self.calculi.is_empty() || self.calculi.contains(&column.calculus))
            && (self.names.is_empty() || self.names.iter().any(|name| is_named(case, name)))
    }
}

fn is_named(case: &Case, part: &str) -> bool {
    composed(&case.name).contains(&*composed(part))
}

/// One column, run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<'t> {
    /// Its table.
    pub table: &'t Table,
    /// Its case.
    pub case: &'t Case,
    /// The column.
    pub column: &'t Column,
    /// What the checker said, or why it said nothing.
    pub answer: Result<Answer, String>,
    /// How long that took.
    pub time: Duration,
}

impl Outcome<'_> {
    /// Whether the answer is the expected one.
    pub fn passed(&self) -> bool {
        self.answer.as_ref().is_ok_and(|answer| answer.meets(&self.column.expectation))
    }

    /// The answer in words, to set against the expectation.
    pub fn found(&self) -> String {
        match &self.answer {
            Err(reason) => format!("no answer: {reason}"),
            Ok(Answer { rejection: Some(Rejection { code, line, message }), .. }) => {
                let place = if *line == 0 { String::new() } else { format!(" on line {line}") };
                format!(
                    "error[{code}]{place}{}{message}",
                    if message.is_empty() { "" } else { ": " }
                )
            }
            Ok(Answer { results, .. }) => Expectation::Lines(results.clone()).to_string(),
        }
    }
}

impl fmt::Display for Expectation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lines(lines) if lines.is_empty() => out.write_str("accepted, with no results"),
            Self::Lines(lines) => out.write_str(&lines.join("\n")),
            Self::Accept => out.write_str("accepted"),
            Self::Reject { codes, line } => {
                let codes: Vec<String> =
                    codes.iter().map(|code| format!("error[{code}]")).collect();
                out.write_str(&codes.join(" or "))?;
                line.map_or(Ok(()), |line| write!(out, " on line {line}"))
            }
        }
    }
}

/// Puts each column that `filter` allows to `subject`, in order.
pub fn run<'t>(
    tables: &'t [Table],
    filter: &Filter,
    subject: &mut dyn Subject,
) -> Vec<Outcome<'t>> {
    let mut outcomes = Vec::new();
    for table in tables {
        for case in &table.cases {
            for column in case.columns.iter().filter(|column| filter.allows(case, column)) {
                let start = Instant::now();
                let answer = subject.answer(column.calculus, &column.source);
                outcomes.push(Outcome { table, case, column, answer, time: start.elapsed() });
            }
        }
    }
    outcomes
}
