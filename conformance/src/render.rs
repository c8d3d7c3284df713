//! Draws diagnostics as rustc does.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Snippet};
use calculi_kernel::text::LineIndex;
use calculi_kernel::{Diagnostic, Span};

/// A line up to this many bytes is shown whole.
const LONGEST_LINE: usize = 160;
/// Of a longer one, this many bytes are shown on each side of where a mark starts or ends.
const CONTEXT: usize = 30;

/// Draws the diagnostics of one source.
#[derive(Debug)]
pub struct Renderer<'s> {
    file: &'s str,
    source: &'s str,
    lines: LineIndex<'s>,
    style: annotate_snippets::Renderer,
}

struct Mark<'d> {
    kind: AnnotationKind,
    text: &'d str,
    line: u32,
    /// First in the source, and then in the excerpt.
    bytes: Range<usize>,
}

impl<'s> Renderer<'s> {
    /// A renderer for `source`, which is called `file`. `colour` adds ANSI colours.
    pub fn new(file: &'s str, source: &'s str, colour: bool) -> Self {
        let style = if colour {
            annotate_snippets::Renderer::styled()
        } else {
            annotate_snippets::Renderer::plain()
        };
        // Long lines are cut here, where the marks are known.
        Self {
            file,
            source,
            lines: LineIndex::new(source),
            style: style.term_width(usize::MAX / 4),
        }
    }

    /// The message, the source lines with their marks, and the notes.
    pub fn render(&self, diagnostic: &Diagnostic) -> String {
        let mut marks =
            vec![self.mark(AnnotationKind::Primary, diagnostic.span, &diagnostic.label)];
        marks.extend(
            diagnostic
                .related
                .iter()
                .map(|label| self.mark(AnnotationKind::Context, label.span, &label.text)),
        );
        marks.sort_by_key(|mark| mark.line);
        let (first_line, excerpt) = (marks[0].line as usize, self.excerpt(&mut marks));
        let annotations = marks.iter().map(|mark| {
            mark.kind
                .span(mark.bytes.clone())
                .label(Some(mark.text).filter(|text| !text.is_empty()))
        });
        let title = Level::ERROR.primary_title(&diagnostic.message).id(diagnostic.code.as_str());
        let group = Group::with_title(title)
            .element(
                Snippet::source(&excerpt)
                    .path(self.file)
                    .line_start(first_line)
                    .annotations(annotations),
            )
            .elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(note)))
            .elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)));
        self.with_true_column(&self.style.render(&[group]), diagnostic.span)
    }

    /// The header's column was counted in the excerpt, which may lack the start of the line.
    fn with_true_column(&self, drawn: &str, at: Span) -> String {
        let (line, column) = self.lines.locate(at.start);
        let place = format!("{}:{line}:", self.file);
        let header =
            drawn.find("--> ").and_then(|arrow| Some(arrow + drawn[arrow..].find(&place)?));
        let Some(end) = header.map(|start| start + place.len()) else { return drawn.to_owned() };
        let rest = drawn[end..].trim_start_matches(|c: char| c.is_ascii_digit());
        format!("{}{column}{rest}", &drawn[..end])
    }

    /// A span of several lines is marked on its first.
    fn mark<'d>(&self, kind: AnnotationKind, span: Span, text: &'d str) -> Mark<'d> {
        let line = self.lines.locate(span.start).0;
        let bounds = self.lines.line(line);
        let clamp = |offset: usize| self.boundary(offset.clamp(bounds.start, bounds.end));
        let start = clamp(span.range().start);
        Mark { kind, text, line, bytes: start..clamp(span.range().end).max(start) }
    }

    fn boundary(&self, offset: usize) -> usize {
        (0..=offset).rfind(|&at| self.source.is_char_boundary(at)).unwrap_or(0)
    }

    /// The lines from the first mark to the last, with the marks moved onto them. Lines that will be
    /// folded away are left empty.
    fn excerpt(&self, marks: &mut [Mark<'_>]) -> String {
        let mut excerpt = String::new();
        let mut previous = None;
        for marks in marks.chunk_by_mut(|first, second| first.line == second.line) {
            let line = marks[0].line;
            if previous.is_some_and(|previous| previous + 2 == line) {
                self.copy_line(line - 1, &mut [], &mut excerpt);
            } else if let Some(previous) = previous {
                excerpt.extend((previous + 1..line).map(|_| '\n'));
            }
            self.copy_line(line, marks, &mut excerpt);
            previous = Some(line);
        }
        excerpt
    }

    /// Copies a line, or of a huge one the parts around its marks.
    fn copy_line(&self, line: u32, marks: &mut [Mark<'_>], excerpt: &mut String) {
        let bounds = self.lines.line(line);
        let reach = if bounds.len() <= LONGEST_LINE { LONGEST_LINE } else { CONTEXT };
        let mut start_of_line = bounds.start;
        let mut points: Vec<&mut usize> = marks
            .iter_mut()
            .flat_map(|mark| [&mut mark.bytes.start, &mut mark.bytes.end])
            .collect();
        if points.is_empty() {
            points.push(&mut start_of_line);
        }
        points.sort_unstable();
        let mut copied = bounds.start;
        for point in points {
            let from = self.boundary(point.saturating_sub(reach));
            if from > copied {
                excerpt.push('…');
                copied = from;
            }
            let to = self.boundary((*point + reach).min(bounds.end)).max(copied);
            excerpt.push_str(&self.source[copied..to]);
            copied = to;
            *point = excerpt.len() - (to - *point);
        }
        excerpt.push_str(if copied < bounds.end { "…\n" } else { "\n" });
    }
}
