//! The results as a Markdown table, aligned so that it also reads as text.

use crate::results::{Outcome, Results, Row, growth_exponent};
use crate::systems::LEXER;

const HEADINGS: [&str; 9] =
    ["workload", "size", "system", "median ms", "spread", "ratio", "peak MB", "growth", "vs saved"];
const LEGEND: &str = "The ratio is to the first checker at that size. The spread is the median distance from the median.\nGrowth is the fitted k of n^k, over all sizes.\n";

pub(crate) fn render(results: &Results, baseline: Option<&Results>) -> String {
    let columns = HEADINGS.len() - usize::from(baseline.is_none());
    let mut lines = vec![HEADINGS.map(str::to_owned)];
    lines.extend(results.rows.iter().map(|row| cells(row, results, baseline)));
    let widths: Vec<usize> = (0..columns)
        .map(|column| {
            lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0).min(80)
        })
        .collect();
    lines.insert(
        1,
        std::array::from_fn(|column| "-".repeat(widths.get(column).copied().unwrap_or(0))),
    );
    let mut out = format!("{}\n\n", results.machine);
    for line in lines {
        let cell = |(column, (text, &width)): (usize, (&String, &usize))| {
            if matches!(column, 0 | 2) {
                format!("| {text:<width$} ")
            } else {
                format!("| {text:>width$} ")
            }
        };
        out.extend(line.iter().zip(&widths).enumerate().map(cell).chain(["|\n".to_owned()]));
    }
    out += &format!("\n{LEGEND}");
    for row in &results.rows {
        if let Outcome::Failed { reason } = &row.outcome {
            out +=
                &format!("{} failed on {} at {}: {reason}\n", row.system, row.workload, row.size);
        }
    }
    out.extend(
        baseline
            .filter(|saved| saved.machine != results.machine)
            .map(|saved| format!("The saved run is from another machine: {}\n", saved.machine)),
    );
    out + &results.absent.iter().map(|absent| format!("{absent}\n")).collect::<String>()
}

fn cells(row: &Row, results: &Results, baseline: Option<&Results>) -> [String; 9] {
    let is_peer = |other: &&Row| {
        other.workload == row.workload && other.size == row.size && other.system != LEXER
    };
    let ratio = |to: Option<f64>| {
        row.median().zip(to).map_or(String::new(), |(own, other)| format!("{:.2}", own / other))
    };
    let (time, memory) = match &row.outcome {
        Outcome::Measured { peak_bytes, .. } => (
            format!("{:.1}", row.median().unwrap_or(0.0) * 1e3),
            format!("{:.1}", *peak_bytes as f64 / 1e6),
        ),
        Outcome::TimedOut => (format!("over {} s", results.timeout_seconds), String::new()),
        Outcome::GaveUp => ("gave up".to_owned(), String::new()),
        Outcome::Failed { .. } => ("FAILED".to_owned(), String::new()),
    };
    let points = results.points(&row.workload, &row.system);
    let growth = growth_exponent(&points)
        .filter(|_| points.last().is_some_and(|last| last.0 == row.size as f64));
    [
        row.workload.clone(),
        row.size.to_string(),
        row.system.clone(),
        time,
        row.spread().map_or(String::new(), |spread| format!("{:.0}%", spread * 100.0)),
        ratio(results.rows.iter().filter(is_peer).find_map(Row::median)),
        memory,
        growth.map_or(String::new(), |exponent| format!("{exponent:.2}")),
        ratio(baseline.and_then(|saved| {
            saved.series(&row.workload, &row.system).find(|old| old.size == row.size)?.median()
        })),
    ]
}
