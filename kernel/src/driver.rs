//! Runs a source item by item: parse one, check it, report, and go on whatever happened.

use crate::derivation::{Derivation, Trace};
use crate::text::{Cursor, Dialect, LineIndex, Parsed, excerpt};
use crate::{
    Budget, Cause, Code, Diagnostic, Error, Options, Output, Phase, Report, Span, Stats, Symbol,
};

/// The half of a calculus that reads text.
pub trait Frontend {
    /// A parsed item.
    type Item;
    /// The calculus's own errors.
    type Problem;
    /// Its reserved words and directives.
    const DIALECT: Dialect;

    /// Parses the item that starts at the cursor.
    fn parse(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Self::Item>;

    /// The item did not parse. Declares what it got as far as naming, so that uses of those names
    /// cause no further errors.
    fn salvage(&mut self);

    /// The names that `item` defines.
    fn defines(&self, item: &Self::Item) -> Vec<Symbol>;

    /// The text of a name.
    fn text(&self, name: Symbol) -> &str;

    /// Checks an item, and gives `job` what it asks for.
    fn check(&mut self, item: Self::Item, job: &mut Job<'_>) -> Result<(), Error<Self::Problem>>;
}

/// A name that an item has introduced so far, for [`Frontend::salvage`].
#[derive(Clone, Copy, Debug)]
pub enum Introduced<T> {
    /// A type constructor.
    Type(Symbol),
    /// A data constructor.
    Constructor(Symbol),
    /// A `def` or `val`, with its signature if that parsed.
    Value(Symbol, Option<T>),
}

/// What is wanted of one item, and where the answers go.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Job<'s> {
    /// The whole source. It is empty for a built term.
    pub source: &'s str,
    /// The item.
    pub span: Span,
    /// Whether to print result lines.
    pub results: bool,
    /// Whether to run the independent checker.
    pub verify: bool,
    /// Whether to keep definitions for evaluation.
    pub evaluation: bool,
    /// Whether to print the type of each subterm.
    pub types: bool,
    /// Whether to print the certificate.
    pub certificate: bool,
    /// Where the derivation goes.
    pub trace: Trace,
    /// Where all else goes.
    pub report: Report,
}

impl Job<'_> {
    /// The job for one call on built terms.
    pub fn for_call(options: &Options) -> Self {
        Self { verify: options.verify, evaluation: options.evaluation, ..Self::default() }
    }

    /// Whether anything that is asked for needs a certificate.
    pub fn needs_certificate(&self) -> bool {
        self.verify || self.types || self.certificate
    }

    /// Begins a phase, for the stats.
    pub fn enter(&mut self, phase: Phase) {
        self.report.stats.enter(phase);
    }

    /// Adds a result line, if they are wanted.
    pub fn result(&mut self, text: impl FnOnce() -> Result<String, Budget>) -> Result<(), Budget> {
        if self.results {
            self.enter(Phase::Print);
            self.report.results.push(Output::new(self.span, text()?));
        }
        Ok(())
    }

    /// Adds the result line of a judgment that holds.
    pub fn ok(&mut self) {
        if self.results {
            self.report.results.push(Output::new(self.span, "ok".to_owned()));
        }
    }

    /// Adds the item's certificate, if it is wanted.
    pub fn show_certificate(
        &mut self,
        text: impl FnOnce() -> Result<String, Budget>,
    ) -> Result<(), Budget> {
        if self.certificate {
            self.enter(Phase::Print);
            self.report.certificates.push(Output::new(self.span, text()?));
        }
        Ok(())
    }

    /// Adds the types of the item's subterms, if they are wanted. Together they must fit `bytes`.
    pub fn show_types(
        &mut self,
        bytes: u64,
        subterms: impl Iterator<Item = (Span, Result<String, Budget>)>,
    ) -> Result<(), Budget> {
        if !self.types {
            return Ok(());
        }
        self.enter(Phase::Print);
        let mut room = bytes;
        let mut typed = Vec::new();
        for (span, text) in subterms {
            let text = text?;
            room = room.checked_sub(text.len() as u64).ok_or(Budget::Print)?;
            typed.push(Output::new(span, text));
        }
        typed.sort_by_key(|output| (output.span.start, std::cmp::Reverse(output.span.end)));
        typed.dedup_by_key(|output| output.span);
        self.report.types.append(&mut typed);
        Ok(())
    }

    /// The source text at `span` on one short line, for a derivation.
    pub fn excerpt(&self, span: Span) -> String {
        // The inner lambda of `\x y. e` starts at `y`, and needs a backslash of its own.
        let before = self.source.get(..span.start as usize).unwrap_or_default();
        let mut binders = before.chars().rev().take(200).skip_while(|c| !".\\λΛ\n\r".contains(*c));
        let sign = match (binders.next(), binders.next()) {
            (Some('\\'), Some('/')) | (Some('Λ'), _) => r"/\",
            (Some('\\' | 'λ'), _) => r"\",
            _ => "",
        };
        sign.to_owned() + &excerpt(self.source, span)
    }
}

/// Checks every item of `source`.
pub fn run<F: Frontend>(frontend: &mut F, source: &str, options: &Options) -> Report {
    let mut job = Job { source, results: options.results, ..Job::for_call(options) };
    if u32::try_from(source.len()).is_err() {
        let message = "a source may be at most 4 GiB long";
        let too_long = Diagnostic::new(Code::Limit, Span::default(), message);
        job.report.diagnostics.push(Diagnostic { line: 1, column: 1, ..too_long });
        return job.report;
    }
    if options.stats {
        job.report.stats = Stats::recording();
    }
    let mut run = Run { frontend, options, job, lines: None, trace_room: options.limits.print };
    let mut cursor = Cursor::new(source, F::DIALECT);
    while !cursor.at_end() {
        run.item(&mut cursor);
    }
    run.finish()
}

struct Run<'r, 's, F> {
    frontend: &'r mut F,
    options: &'r Options,
    job: Job<'s>,
    lines: Option<LineIndex<'s>>,
    /// All derivations share one budget, since they are shown together.
    trace_room: u64,
}

impl<F: Frontend> Run<'_, '_, F> {
    fn item(&mut self, cursor: &mut Cursor<'_>) {
        self.job.enter(Phase::Parse);
        let keyword = cursor.begin_item(self.options.limits);
        let parsed = self.frontend.parse(cursor).and_then(|item| cursor.end_item().map(|()| item));
        self.job.report.stats.count("items", 1);
        match parsed {
            Ok(item) => self.check(item, keyword, cursor.since(keyword)),
            Err(error) => {
                self.job.report.diagnostics.push(cursor.recover(error));
                self.frontend.salvage();
            }
        }
    }

    fn check(&mut self, item: F::Item, keyword: Span, span: Span) {
        let options = self.options;
        let detailed = options.types || options.certificates || options.derivations;
        let title = if detailed { self.title_if_picked(&item, keyword, span) } else { None };
        self.job.span = span;
        self.job.report.picked += usize::from(title.is_some());
        self.job.types = options.types && title.is_some();
        self.job.certificate = options.certificates && title.is_some();
        let traced = title.filter(|_| options.derivations && self.trace_room > 0);
        if traced.is_some() {
            self.job.trace = Trace::recording(self.trace_room, span);
        }
        self.job.enter(Phase::Infer);
        match self.frontend.check(item, &mut self.job) {
            Ok(())
                if options.declarations && !excerpt(self.job.source, keyword).starts_with('#') =>
            {
                self.job.report.declarations.push(span)
            }
            Err(error) if !matches!(error.cause(), Cause::DependsOnFailed(_)) => {
                self.job.report.diagnostics.push(error.diagnostic().clone())
            }
            _ => {}
        }
        if let Some(title) = traced {
            self.keep_derivation(title, span);
        }
    }

    fn title_if_picked(&mut self, item: &F::Item, keyword: Span, span: Span) -> Option<String> {
        let source = self.job.source;
        let defined = self.frontend.defines(item);
        let names: Vec<&str> = defined.iter().map(|&name| self.frontend.text(name)).collect();
        let picked =
            self.options.item.as_deref().is_none_or(|wanted| match wanted.parse::<u32>() {
                Ok(line) => {
                    let lines = self.lines.get_or_insert_with(|| LineIndex::new(source));
                    (lines.locate(span.start).0..=lines.locate(span.end).0).contains(&line)
                }
                Err(_) => names.contains(&wanted),
            });
        let title =
            || if names.is_empty() { excerpt(source, keyword) } else { names.join(" and ") };
        picked.then(title)
    }

    fn keep_derivation(&mut self, item: String, span: Span) {
        let report = &mut self.job.report;
        match std::mem::take(&mut self.job.trace).finish() {
            Some((steps, _)) if steps.is_empty() => {}
            Some((steps, room)) => {
                self.trace_room = room.max(1);
                report.derivations.push(Derivation { item, span, steps });
            }
            None => {
                self.trace_room = 0;
                let exceeded = self.options.limits.exceeded(Budget::Print);
                let message = format!("the derivation is too large to show: {exceeded}");
                let help = format!("pick a smaller item with `--item`, or {}", exceeded.remedy());
                report
                    .diagnostics
                    .push(Diagnostic::new(Code::Limit, span, message).with_help(help));
            }
        }
    }

    fn finish(mut self) -> Report {
        self.job.enter(Phase::Parse);
        let source = self.job.source;
        for diagnostic in &mut self.job.report.diagnostics {
            let lines = self.lines.get_or_insert_with(|| LineIndex::new(source));
            (diagnostic.line, diagnostic.column) = lines.locate(diagnostic.span.start);
        }
        self.job.report
    }
}
