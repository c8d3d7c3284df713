//! A page with the source beside a tree that folds.

use calculi_kernel::{Report, Span};

use super::{label, premises};
use crate::markup::escape;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

fn place(span: Span) -> String {
    format!(r#"data-from="{}" data-to="{}""#, span.start, span.end)
}

pub(super) fn page(file: &str, source: &str, report: &Report) -> String {
    let types: String = report
        .types
        .iter()
        .map(|subterm| format!("<li {}>{}</li>\n", place(subterm.span), escape(&subterm.text)))
        .collect();
    let (file, source, trees) = (escape(file), pieces(source, report), trees(report));
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{file}</title>
<style>{STYLE}</style>
<aside>
<h1>{file}</h1>
<pre id="source">
{source}</pre>
<output id="type">Point at a subterm to see its type, or at a step to see its text.</output>
</aside>
<main id="trees">
{trees}</main>
<ul id="types" hidden>
{types}</ul>
<script>{SCRIPT}</script>
</html>
"#
    )
}

/// The source, cut wherever a step or a subterm begins or ends.
fn pieces(source: &str, report: &Report) -> String {
    let steps =
        report.derivations.iter().flat_map(|derivation| &derivation.steps).map(|step| step.span);
    let spans = steps.chain(report.types.iter().map(|subterm| subterm.span));
    let mut cuts: Vec<usize> = spans
        .flat_map(|span| [span.start as usize, span.end as usize])
        .chain([0, source.len()])
        .collect();
    cuts.retain(|&cut| source.is_char_boundary(cut));
    cuts.sort_unstable();
    cuts.dedup();
    cuts.windows(2)
        .map(|piece| {
            format!(
                "<span {}>{}</span>",
                place((piece[0]..piece[1]).into()),
                escape(&source[piece[0]..piece[1]])
            )
        })
        .collect()
}

/// The steps are rows of one list, since a browser nests elements only so deep.
fn trees(report: &Report) -> String {
    let mut out = String::new();
    for derivation in &report.derivations {
        out += &format!("<section>\n<h2>{}</h2>\n", escape(&derivation.item));
        for (step, above) in derivation.steps.iter().zip(premises(&derivation.steps).1) {
            let (class, depth) = (if step.failed { "step failed" } else { "step" }, step.depth);
            let folds =
                if above.is_empty() { "" } else { r#" role="button" aria-expanded="true""# };
            let (rule, judgment, place) =
                (escape(&label(step)), escape(&step.judgment), place(step.span));
            out += &format!(
                r#"<div class="{class}" tabindex="0"{folds} data-depth="{depth}" style="--depth:{depth}" {place}><b>{rule}</b> {judgment}</div>"#
            );
            out.push('\n');
        }
        out += "</section>\n";
    }
    for error in &report.diagnostics {
        out += &format!(
            "<p class=\"step failed\" {}>{}</p>\n",
            place(error.span),
            escape(&error.to_string())
        );
    }
    out
}
