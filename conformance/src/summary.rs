//! The outcomes of a run, for people and for programs.

use serde_json::json;

use crate::markup::escape;
use crate::{Answer, Calculus, Expectation, Outcome};

fn failures(outcomes: &[Outcome<'_>]) -> usize {
    outcomes.iter().filter(|outcome| !outcome.passed()).count()
}

/// The start of `text`, with no character that a terminal would obey.
fn shown(text: &str) -> String {
    const LONGEST: usize = 4_000;
    let is_obeyed = |c: char| c.is_control() && !matches!(c, '\n' | '\t');
    let safe = text.chars().map(|c| if is_obeyed(c) { char::REPLACEMENT_CHARACTER } else { c });
    safe.take(LONGEST).chain(text.chars().nth(LONGEST).map(|_| '…')).collect()
}

fn failure(outcome: &Outcome<'_>) -> String {
    let Outcome { table, case, column, .. } = outcome;
    let parts = [
        ("source:", column.source.trim_end()),
        ("expected:", &column.expectation.to_string()),
        ("found:", &outcome.found()),
    ]
    .map(|(heading, text)| {
        format!("  {heading:<9} {}\n", shown(text).replace('\n', "\n            "))
    });
    format!(
        "FAILED {} [{}] at {}:{}\n{}\n",
        shown(&case.name),
        column.calculus,
        table.file,
        case.line,
        parts.concat()
    )
}

/// Each failure in full, and the counts.
pub fn text(outcomes: &[Outcome<'_>]) -> String {
    let failed: String = outcomes.iter().filter(|outcome| !outcome.passed()).map(failure).collect();
    format!(
        "{failed}{} passed, {} failed\n",
        outcomes.len() - failures(outcomes),
        failures(outcomes)
    )
}

/// One object. Fields may be added, and none goes away.
pub fn json(outcomes: &[Outcome<'_>]) -> String {
    let cases = outcomes.iter().map(|outcome| {
        let Outcome { table, case, column, time, .. } = outcome;
        json!({
            "table": table.file, "name": case.name, "line": case.line, "calculus": column.calculus.key(),
            "passed": outcome.passed(), "expected": column.expectation.to_string(), "found": outcome.found(),
            "seconds": time.as_secs_f64(),
        })
    });
    let (cases, failed): (Vec<_>, _) = (cases.collect(), failures(outcomes));
    format!(
        "{}\n",
        json!({ "version": 1, "passed": outcomes.len() - failed, "failed": failed, "cases": cases })
    )
}

/// JUnit XML, with a suite for each table.
pub fn junit(outcomes: &[Outcome<'_>]) -> String {
    let counts = |outcomes: &[Outcome<'_>]| {
        format!(r#"tests="{}" failures="{}""#, outcomes.len(), failures(outcomes))
    };
    let mut out = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"calculi\" {}>\n",
        counts(outcomes)
    );
    for suite in outcomes.chunk_by(|one, other| std::ptr::eq(one.table, other.table)) {
        out +=
            &format!("  <testsuite name=\"{}\" {}>\n", escape(&suite[0].table.file), counts(suite));
        for outcome in suite {
            let (name, calculus, time) =
                (escape(&outcome.case.name), outcome.column.calculus, outcome.time.as_secs_f64());
            let failed = (!outcome.passed()).then(|| {
                format!(
                    "<failure message=\"{}\">{}</failure>",
                    escape(&outcome.found()),
                    escape(&failure(outcome))
                )
            });
            out += &format!(
                "    <testcase classname=\"{calculus}\" name=\"{name}\" time=\"{time:.6}\">{}</testcase>\n",
                failed.unwrap_or_default()
            );
        }
        out += "  </testsuite>\n";
    }
    out + "</testsuites>\n"
}

/// Cases down and calculi across, after a row of headings. The last column says what a case is about.
fn matrix(outcomes: &[Outcome<'_>]) -> Vec<Vec<String>> {
    let calculi: Vec<Calculus> = Calculus::ALL
        .iter()
        .copied()
        .filter(|&calculus| outcomes.iter().any(|outcome| outcome.column.calculus == calculus))
        .collect();
    let headings =
        ["case"].into_iter().chain(calculi.iter().map(|calculus| calculus.key())).chain(["about"]);
    let rows = outcomes.chunk_by(|one, other| std::ptr::eq(one.case, other.case)).map(|row| {
        let cells = calculi.iter().map(|&calculus| {
            row.iter()
                .find(|outcome| outcome.column.calculus == calculus)
                .map_or("-".to_owned(), cell)
        });
        [row[0].case.name.clone()]
            .into_iter()
            .chain(cells)
            .chain([row[0].case.about.clone().unwrap_or_default()])
            .map(|text| shown(&text).replace('\n', " "))
            .collect()
    });
    [headings.map(str::to_owned).collect()].into_iter().chain(rows).collect()
}

fn cell(outcome: &Outcome<'_>) -> String {
    let verdict = match &outcome.answer {
        Ok(Answer { rejection: Some(rejection), .. }) => &rejection.code,
        Ok(_)
            if !outcome.passed() && matches!(outcome.column.expectation, Expectation::Lines(_)) =>
        {
            "other results"
        }
        Ok(_) => "ok",
        Err(_) => "no answer",
    };
    if outcome.passed() { verdict.to_owned() } else { format!("FAILED ({verdict})") }
}

/// The matrix, in aligned columns.
pub fn matrix_text(outcomes: &[Outcome<'_>]) -> String {
    let rows = matrix(outcomes);
    let widths: Vec<usize> = (0..rows[0].len() - 1)
        .map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(80))
        .collect();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{cell:<width$}  "))
            .collect::<String>()
            .trim_end()
            .to_owned()
            + "\n"
    };
    rows.iter().map(line).collect()
}

/// The matrix, as a Markdown table.
pub fn matrix_markdown(outcomes: &[Outcome<'_>]) -> String {
    let mut rows = matrix(outcomes);
    rows.insert(1, vec!["---".to_owned(); rows[0].len()]);
    rows.iter()
        .map(|row| {
            format!(
                "| {} |\n",
                row.iter().map(|cell| cell.replace('|', "\\|")).collect::<Vec<_>>().join(" | ")
            )
        })
        .collect()
}
