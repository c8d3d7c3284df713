//! Derivations as text, as a LaTeX document, and as a web page.

mod html;
mod latex;

use std::fmt::Write;

use calculi_kernel::Report;
use calculi_kernel::derivation::{Derivation, Step};

/// How a derivation is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// An indented tree.
    #[default]
    Text,
    /// A whole document, with `ebproof` trees.
    Latex,
    /// One page that needs no network.
    Html,
}

impl Format {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Text, Self::Latex, Self::Html];

    /// Its name after `--format`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Latex => "latex",
            Self::Html => "html",
        }
    }

    /// Draws the derivations of `report`, which came from `source`. The page also shows its types.
    pub fn draw(self, file: &str, source: &str, report: &Report) -> String {
        match self {
            Self::Text => report.derivations.iter().map(text).collect::<Vec<_>>().join("\n"),
            Self::Latex => latex::document(file, &report.derivations),
            Self::Html => html::page(file, source, report),
        }
    }
}

/// The roots, and the premises of each step.
fn premises(steps: &[Step]) -> (Vec<usize>, Vec<Vec<usize>>) {
    let (mut roots, mut premises, mut path) =
        (Vec::new(), vec![Vec::new(); steps.len()], Vec::<usize>::new());
    for (index, step) in steps.iter().enumerate() {
        path.truncate(step.depth);
        path.last().map_or(&mut roots, |&parent| &mut premises[parent]).push(index);
        path.push(index);
    }
    (roots, premises)
}

/// The rule's name, with a cross on the path to the premise that failed.
fn label(step: &Step) -> String {
    match (step.failed, step.rule) {
        (false, rule) => rule.to_owned(),
        (true, "") => "✗ no rule".to_owned(),
        (true, rule) => format!("✗ {rule}"),
    }
}

fn text(Derivation { item, steps, .. }: &Derivation) -> String {
    let mut is_last = vec![false; steps.len()];
    premises(steps)
        .1
        .iter()
        .filter_map(|premises| premises.last())
        .for_each(|&last| is_last[last] = true);
    let (mut out, mut margin) = (format!("-- {item}\n"), Vec::new());
    for (step, is_last) in steps.iter().zip(is_last) {
        margin.truncate(step.depth);
        let (branch, below) = match (step.depth, is_last) {
            (0, _) => ("", ""),
            (_, true) => ("└ ", "  "),
            (_, false) => ("├ ", "│ "),
        };
        // Writing to a string cannot fail.
        let _ = writeln!(out, "{}{branch}[{}] {}", margin.concat(), label(step), step.judgment);
        margin.push(below);
    }
    out
}
