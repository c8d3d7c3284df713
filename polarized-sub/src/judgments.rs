//! The judgments on whole items. Text and built terms both come here.

use calculi_kernel::context::Context;
use calculi_kernel::derivation::Traced;
use calculi_kernel::driver::Job;
use calculi_kernel::eval::{ErasedId, Host, Machine, Program, Value};
use calculi_kernel::text::Layout;
use calculi_kernel::types::{Checkpoint, Ty, Types};
use calculi_kernel::{Body, Budget, Diagnostic, Judgments, Meter, Phase, Span, Symbol};

use crate::certificate::print::Writer;
use crate::certificate::record::Recorder;
use crate::certificate::{Certificate, Elaboration, check, erase};
use crate::error::{Failure, Judged, TypeError};
use crate::judge::{Judge, Storage};
use crate::syntax::{Syntax, Term, Type};
use crate::types::{Environment, Head, Polarity};

/// All that outlives an item.
#[derive(Debug, Default)]
pub(crate) struct Session {
    pub(crate) env: Environment,
    pub(crate) meter: Meter,
    state: Storage,
    checker_locals: Context<Ty>,
    program: Program,
}

/// A term to type, and what for.
#[derive(Clone, Copy)]
pub(crate) struct Subject {
    pub(crate) term: Term,
    /// The name and the signature of a `def`.
    pub(crate) definition: Option<(Symbol, Option<Type>)>,
    pub(crate) wanted: Wanted,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Wanted {
    Type,
    Certificate,
    SubtermTypes,
}

calculi_kernel::metered!(Session);

impl Judgments for Session {
    type Head = Head;
    type Problem = TypeError;

    fn types(&mut self) -> &mut Types<Head> {
        &mut self.env.types
    }

    fn sweep(&mut self, checkpoint: Checkpoint) {
        self.env.types.sweep(checkpoint, self.env.globals.types_mut().collect());
    }

    fn word(&mut self, problem: &TypeError, at: Span) -> Diagnostic {
        problem.word(at, &mut self.env, &self.state)
    }
}

impl Session {
    pub(crate) fn judge<'j, 's>(
        &'j mut self,
        syntax: &'j Syntax,
        job: &'j mut Job<'s>,
    ) -> Judge<'j, 's> {
        Judge::new(&mut self.env, syntax, &mut self.meter, job, &mut self.state)
    }

    fn checker(&mut self) -> check::Checker<'_> {
        self.meter.refill();
        check::Checker::new(&mut self.env, &mut self.checker_locals, &mut self.meter)
    }

    pub(crate) fn verify(&mut self, certificate: &Certificate) -> Judged<()> {
        self.checker().verify(certificate)
    }

    fn signature(&mut self, syntax: &Syntax, written: Type) -> Judged<Ty> {
        self.undone_at_limit(|this| {
            this.judge(syntax, &mut Job::default()).of_polarity(written, Polarity::Positive)
        })
    }

    pub(crate) fn assume(&mut self, syntax: &Syntax, name: Symbol, written: Type) -> Judged<Ty> {
        let ty = self.signature(syntax, written);
        self.env.globals.define(name, ty.as_ref().ok().copied(), Body::Assumed);
        ty
    }

    /// A definition failed. It keeps its signature, if it has a good one. The state of the failure
    /// is left alone, since its message is still to be worded.
    pub(crate) fn keep_signature(
        &mut self,
        syntax: &Syntax,
        name: Symbol,
        signature: Option<Type>,
    ) {
        self.meter.refill();
        let failed = std::mem::take(&mut self.state.scope);
        let ty = signature.and_then(|written| self.signature(syntax, written).ok());
        self.state.scope = failed;
        self.env.globals.define(name, ty, Body::Failed);
    }

    /// Types a term, and gives the job what it asks of the certificate.
    pub(crate) fn infer(
        &mut self,
        syntax: &Syntax,
        subject: Subject,
        job: &mut Job<'_>,
    ) -> Judged<(Ty, Option<Elaboration>)> {
        let inferred = self.undone_at_limit(|this| this.infer_and_certify(syntax, subject, job));
        job.report.stats.count("unifications", std::mem::take(&mut self.state.unifications));
        inferred
    }

    fn infer_and_certify(
        &mut self,
        syntax: &Syntax,
        subject: Subject,
        job: &mut Job<'_>,
    ) -> Judged<(Ty, Option<Elaboration>)> {
        let Subject { term, definition, wanted } = subject;
        if !syntax.terms.contains(term) {
            return Err(Failure::foreign());
        }
        let records = wanted > Wanted::Type || job.needs_certificate();
        let mut judge = self.judge(syntax, job);
        judge.recorder = records.then(|| Recorder::new(wanted == Wanted::SubtermTypes));
        let typed = match definition {
            Some((name, Some(signature))) => {
                judge
                    .open_step(Some(judge.job.span), |judge| judge.env.names.text(name).to_owned());
                let typed = judge.annotated(term, signature, Polarity::Positive)?;
                judge.close_step(|judge| judge.show_after(" : ", typed.ty));
                typed
            }
            Some((_, None)) => judge.of_sort(term, Polarity::Positive)?,
            None => judge.infer(term)?,
        };
        let elaboration = judge.finish_recording(typed)?;
        if let Some(certificate) = elaboration.as_ref().map(Elaboration::certificate) {
            if job.verify {
                job.enter(Phase::Verify);
                self.verify(certificate)?;
            }
            job.show_certificate(|| {
                self.writer().certificate(certificate, definition.map(|(name, _)| name))
            })?;
        }
        Ok((typed.ty, elaboration))
    }

    fn writer(&mut self) -> Writer<'_> {
        Writer::new(Layout::lines(self.meter.limits().print), &self.env, &mut self.meter)
    }

    pub(crate) fn elaborate(
        &mut self,
        syntax: &Syntax,
        term: Term,
        wanted: Wanted,
        job: &mut Job<'_>,
    ) -> Judged<Elaboration> {
        self.infer(syntax, Subject { term, definition: None, wanted }, job)?
            .1
            .ok_or_else(Failure::foreign)
    }

    /// Types a value and adds its name. If it fails, the name keeps its signature.
    pub(crate) fn define(
        &mut self,
        syntax: &Syntax,
        name: Symbol,
        signature: Option<Type>,
        term: Term,
        job: &mut Job<'_>,
    ) -> Judged<Ty> {
        let inferred = job.for_evaluation(|job, records| {
            let wanted = if records { Wanted::Certificate } else { Wanted::Type };
            self.meter.refill();
            self.infer(syntax, Subject { term, definition: Some((name, signature)), wanted }, job)
        });
        let ((ty, elaboration), passed) =
            inferred.inspect_err(|_| self.keep_signature(syntax, name, signature))?;
        let body = match elaboration {
            Some(kept) => Body::made_by(job.evaluation, || self.erase(kept.certificate())),
            None => passed.map_or(Body::NotKept, Body::TooCostly),
        };
        self.env.globals.define(name, Some(ty), body);
        Ok(ty)
    }

    fn erase(&mut self, certificate: &Certificate) -> Result<ErasedId, Budget> {
        self.meter.refill();
        erase::erase(certificate, &self.env, &mut self.program, &mut self.meter)
    }

    pub(crate) fn evaluate(
        &mut self,
        certificate: &Certificate,
        host: &mut dyn Host,
    ) -> Judged<Value> {
        let body = self.erase(certificate)?;
        Ok(Machine::new(&self.program, self.meter.limits()).run(body, host)?)
    }

    /// `sub <: sup` for two written types, with its derivation checked and shown if the job asks.
    pub(crate) fn subtype(
        &mut self,
        syntax: &Syntax,
        written: [Type; 2],
        job: &mut Job<'_>,
    ) -> Judged<()> {
        let (sub, sup, polarity) = self.judge(syntax, job).alike(written)?;
        self.certified_subtype(syntax, (sub, sup, polarity), syntax.types.span(written[0]), job)
    }

    /// With `--verify`, a computed bound is shown to be one in this way too.
    pub(crate) fn certified_subtype(
        &mut self,
        syntax: &Syntax,
        (sub, sup, polarity): (Ty, Ty, Polarity),
        at: Span,
        job: &mut Job<'_>,
    ) -> Judged<()> {
        let records = job.verify || job.certificate;
        let mut judge = self.judge(syntax, job);
        judge.recorder = records.then(|| Recorder::new(false));
        judge.require_subtype(sub, sup, polarity, at)?;
        let log = judge.take_log();
        let steps = judge.derivation(log)?;
        if job.verify {
            job.enter(Phase::Verify);
            self.checker().verify_subtype(sub, sup, polarity, &steps)?;
        }
        Ok(job.show_certificate(|| self.writer().subtyping(sub, sup, &steps))?)
    }
}
