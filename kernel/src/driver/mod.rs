//! Runs a source item by item: parse one, check it, report, and go on whatever happened.

mod job;

pub use job::Job;

use crate::derivation::{Derivation, Trace};
use crate::text::{Cursor, Dialect, LineIndex, Parsed, Token, composed, excerpt};
use crate::{
    Budget, Cause, Code, Diagnostic, Failure, Input, Interner, Judgments, Options, Phase, Report,
    Span, Stats, Symbol,
};

/// The half of a calculus that reads text.
pub trait Frontend: Judgments {
    /// Where the item at hand is kept. Its memory is reused, so it stays in the cache.
    type Syntax: Default;
    /// A parsed item.
    type Item;
    /// A written type.
    type Type: Copy;
    /// Its reserved words and directives.
    const DIALECT: Dialect;

    /// Parses the item that starts at the cursor, in place of the last, and notes each name that
    /// it introduces.
    fn parse(
        &mut self,
        cursor: &mut Cursor<'_>,
        syntax: &mut Self::Syntax,
        introduced: &mut Vec<Introduced<Self::Type>>,
    ) -> Parsed<Self::Item>;

    /// The names read so far.
    fn names(&self) -> &Interner;

    /// Declares a name of an item that did not parse, so that its uses cause no further errors.
    fn salvage(&mut self, syntax: &Self::Syntax, introduced: Introduced<Self::Type>);

    /// Checks an item, and gives `job` what it asks for.
    fn item(
        &mut self,
        syntax: &Self::Syntax,
        item: Self::Item,
        job: &mut Job<'_>,
    ) -> Result<(), Failure<Self::Problem>>;
}

/// A name that an item introduces.
#[derive(Clone, Copy, Debug)]
pub enum Introduced<T> {
    /// A type constructor.
    Type(Symbol),
    /// A data constructor.
    Constructor(Symbol),
    /// A `def` or `val`, with its signature if that parsed.
    Value(Symbol, Option<T>),
    /// A definition of a sort that only this calculus has.
    Other(Symbol),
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
    let (syntax, introduced, lines) = Default::default();
    let trace_room = options.limits.print;
    let mut run = Run { frontend, options, job, syntax, introduced, lines, trace_room };
    let mut cursor = Cursor::new(source, F::DIALECT);
    // The caller may hold the types of earlier calls, so only those of this source are swept.
    let (start, mut live) = (run.frontend.types().checkpoint(), 0);
    while !cursor.at_end() {
        let stored = run.frontend.types().node_count();
        if stored > live + live / 4 && run.frontend.meter().is_crowded(stored) {
            run.frontend.sweep(start);
            live = run.frontend.types().node_count();
        }
        run.item(&mut cursor);
    }
    run.finish()
}

struct Run<'r, 's, F: Frontend> {
    frontend: &'r mut F,
    options: &'r Options,
    job: Job<'s>,
    syntax: F::Syntax,
    introduced: Vec<Introduced<F::Type>>,
    lines: Option<LineIndex<'s>>,
    /// All derivations share one budget, since they are shown together.
    trace_room: u64,
}

impl<F: Frontend> Run<'_, '_, F> {
    fn item(&mut self, cursor: &mut Cursor<'_>) {
        self.job.enter(Phase::Parse);
        let keyword = (cursor.token(), cursor.begin_item(self.options.limits));
        self.introduced.clear();
        let parsed = self.frontend.parse(cursor, &mut self.syntax, &mut self.introduced);
        self.job.report.stats.count("items", 1);
        match parsed.and_then(|item| cursor.end_item().map(|()| item)) {
            Ok(item) => self.check(item, keyword, cursor.since(keyword.1)),
            Err(error) => {
                self.job.report.diagnostics.push(cursor.recover(error));
                self.salvage(cursor.since(keyword.1));
            }
        }
    }

    fn salvage(&mut self, span: Span) {
        self.frontend.start(self.options.limits, Input::Parsed(span));
        for &introduced in &self.introduced {
            self.frontend.salvage(&self.syntax, introduced);
        }
    }

    fn check(&mut self, item: F::Item, keyword: (Token, Span), span: Span) {
        let options = self.options;
        let detailed = options.types || options.certificates || options.derivations;
        let title = if detailed { self.title_if_picked(keyword, span) } else { None };
        self.job.span = span;
        self.job.report.picked += usize::from(title.is_some());
        self.job.types = options.types && title.is_some();
        self.job.certificate = options.certificates && title.is_some();
        let traced = title.filter(|_| options.derivations && self.trace_room > 0);
        if traced.is_some() {
            self.job.trace = Trace::recording(self.trace_room, span);
        }
        self.job.enter(Phase::Infer);
        let (checkpoint, is_directive) =
            (self.frontend.types().checkpoint(), keyword.0 == Token::Directive);
        let checked = self.frontend.run(options.limits, Input::Parsed(span), span, |frontend| {
            frontend.item(&self.syntax, item, &mut self.job)
        });
        if is_directive {
            self.frontend.roll_back(checkpoint);
        }
        match checked {
            Ok(()) if options.declarations && !is_directive => {
                self.job.report.declarations.push(span)
            }
            // With no error so far, the name failed in an earlier call, and nothing else would say so.
            Err(error)
                if !matches!(error.cause(), Cause::DependsOnFailed(_))
                    || self.job.report.is_ok() =>
            {
                self.job.report.diagnostics.push(error.diagnostic().clone())
            }
            _ => {}
        }
        if let Some(title) = traced {
            self.keep_derivation(title, span);
        }
    }

    fn title_if_picked(&mut self, (token, keyword): (Token, Span), span: Span) -> Option<String> {
        let source = self.job.source;
        let defined = self.introduced.iter().filter_map(|introduced| match *introduced {
            Introduced::Value(name, _) | Introduced::Other(name) if token != Token::Val => {
                Some(name)
            }
            _ => None,
        });
        let names: Vec<&str> = defined.map(|name| self.frontend.names().text(name)).collect();
        let picked =
            self.options.item.as_deref().is_none_or(|wanted| match wanted.parse::<u32>() {
                Ok(line) => {
                    let lines = self.lines.get_or_insert_with(|| LineIndex::new(source));
                    (lines.locate(span.start).0..=lines.locate(span.end).0).contains(&line)
                }
                Err(_) => names.contains(&&*composed(wanted)),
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
                let limit = exceeded.limit;
                let message =
                    format!("the derivations up to here take more than {limit} bytes to print");
                let help = format!("pick one small item with `--item`, or {}", exceeded.remedy());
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
