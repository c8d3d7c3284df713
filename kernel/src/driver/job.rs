//! What is wanted of one item.

use crate::derivation::Trace;
use crate::text::excerpt;
use crate::{Budget, Cause, Failure, Options, Output, Phase, Report, Span};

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

    /// Runs `infer`, telling it whether evaluation needs a certificate. If one that nothing else asked
    /// for passes a budget, the verdict is found without it, and that budget is given too.
    pub fn for_evaluation<T, P>(
        &mut self,
        mut infer: impl FnMut(&mut Self, bool) -> Result<T, Failure<P>>,
    ) -> Result<(T, Option<Budget>), Failure<P>> {
        let is_optional = self.evaluation && !self.needs_certificate() && !self.trace.is_on();
        infer(self, self.evaluation).map(|typed| (typed, None)).or_else(|failure| {
            match *failure.cause() {
                Cause::Limit(budget) if is_optional => Ok((infer(self, false)?, Some(budget))),
                _ => Err(failure),
            }
        })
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
        excerpt(self.source, span)
    }

    /// The same for a term. If it is a lambda, `sign` is its `\` or `/\`: the inner lambda of
    /// `\x y. e` starts at `y`, and is given one of its own.
    pub fn term_excerpt(&self, span: Span, sign: Option<&str>) -> String {
        let text = self.excerpt(span);
        match sign {
            Some(sign) if !text.starts_with(['\\', '/', 'λ', 'Λ']) => sign.to_owned() + &text,
            _ => text,
        }
    }
}
