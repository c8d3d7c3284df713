//! The judgments on whole items. Text and built terms both come here.

use calculi_kernel::derivation::Traced;
use calculi_kernel::driver::Job;
use calculi_kernel::eval::{ErasedId, Host, Machine, Value};
use calculi_kernel::scratch::Scratch;
use calculi_kernel::text::Layout;
use calculi_kernel::types::{Checkpoint, Printer, Ty, Types};
use calculi_kernel::{Body, Budget, Diagnostic, Judgments, Meter, Name, Phase, Span, Symbol};

use crate::Quantity::{self, One};
use crate::core::print::Writer;
use crate::core::{Certificate, Elaboration, check};
use crate::error::{Judged, TypeError};
use crate::judge::{Judge, Mode, Storage};
use crate::resolve::{self, NodeId, Resolved, Resolver};
use crate::syntax::{Syntax, Term, Type};
use crate::types::{Declared, Environment, Head};
use crate::{erase, typing::Typed};

/// All that outlives an item.
#[derive(Debug, Default)]
pub(crate) struct Session {
    pub(crate) env: Environment,
    pub(crate) meter: Meter,
    resolved: Resolved,
    scratch: Scratch,
    state: Storage,
    scopes: check::Scopes,
}

/// A term to type, and what for.
#[derive(Clone, Copy)]
pub(crate) struct Subject {
    pub(crate) term: Term,
    pub(crate) name: Option<Symbol>,
    pub(crate) signature: Option<Type>,
    pub(crate) mode: Mode,
    pub(crate) elaborate: bool,
}

impl Subject {
    pub(crate) fn bare(term: Term) -> Self {
        Self { term, name: None, signature: None, mode: Mode::Counting, elaborate: false }
    }
}

pub(crate) struct Inferred {
    pub(crate) ty: Ty,
    pub(crate) node: NodeId,
    pub(crate) elaboration: Option<Elaboration>,
}

calculi_kernel::metered!(Session);

impl Judgments for Session {
    type Head = Head;
    type Problem = TypeError;

    fn types(&mut self) -> &mut Types<Head> {
        &mut self.env.types
    }

    fn sweep(&mut self, checkpoint: Checkpoint) {
        let roots = self.env.globals.types_mut().map(|declared| &mut declared.ty);
        self.env.types.sweep(checkpoint, roots.collect());
    }

    fn word(&mut self, problem: &TypeError, at: Span) -> Diagnostic {
        problem.word(at, &mut self.env, &self.state.context)
    }
}

impl Session {
    pub(crate) fn resolver<'r>(&'r mut self, syntax: &'r Syntax) -> Resolver<'r> {
        Resolver::new(&mut self.env, syntax, &mut self.meter, &mut self.resolved)
    }

    /// The rules, for what was last resolved.
    pub(crate) fn judge<'j, 's>(
        &'j mut self,
        syntax: &'j Syntax,
        mode: Mode,
        records: bool,
        job: &'j mut Job<'s>,
    ) -> Judge<'j, 's> {
        self.scratch.reset();
        self.state.begin(self.resolved.variables.len(), &mut self.env, job.trace.is_on());
        let Self { env, meter, resolved, scratch, state, .. } = self;
        Judge {
            env,
            syntax,
            resolved,
            scratch,
            meter,
            job,
            state,
            mode,
            recorder: records.then(Box::default),
            subtyping_steps: 0,
        }
    }

    pub(crate) fn declare_type(
        &mut self,
        name: Name,
        parameters: &[Name],
        kind: Quantity,
        at: Span,
    ) -> Judged<()> {
        let kind = resolve::kind(kind, at)
            .inspect_err(|_| self.env.constructors.mark_failed(name.symbol))?;
        self.env.constructors.declare(name, parameters, kind, &self.env.names)
    }

    pub(crate) fn assume(&mut self, syntax: &Syntax, name: Symbol, written: Type) -> Judged<Ty> {
        let ty = self.resolver(syntax).ty(written);
        let declared =
            ty.as_ref().ok().map(|&ty| Declared { ty, is_value: self.env.is_function(ty) });
        self.env.globals.define(name, declared, Body::Assumed);
        ty
    }

    /// A definition failed. It keeps its signature, if it has a good one, and counts as a value so
    /// that it causes no further errors.
    pub(crate) fn keep_signature(
        &mut self,
        syntax: &Syntax,
        name: Symbol,
        signature: Option<Type>,
    ) {
        self.meter.refill();
        let ty = signature.and_then(|written| self.resolver(syntax).ty(written).ok());
        self.env.globals.define(name, ty.map(|ty| Declared { ty, is_value: true }), Body::Failed);
    }

    /// Resolves and types a term, and gives the job what it asks of the core.
    pub(crate) fn infer(
        &mut self,
        syntax: &Syntax,
        subject: Subject,
        job: &mut Job<'_>,
    ) -> Judged<Inferred> {
        let inferred = self.undone_at_limit(|this| this.infer_and_certify(syntax, subject, job));
        job.report.stats.count("type variables", self.state.context.variable_count() as u64);
        job.report.stats.count("subtypings", std::mem::take(&mut self.state.subtypings));
        inferred
    }

    fn infer_and_certify(
        &mut self,
        syntax: &Syntax,
        subject: Subject,
        job: &mut Job<'_>,
    ) -> Judged<Inferred> {
        let (node, signature) = match subject.signature {
            Some(written) => self
                .resolver(syntax)
                .annotated(subject.term, written)
                .map(|(node, index)| (node, Some(index)))?,
            None => (self.resolver(syntax).term(subject.term)?, None),
        };
        let mut judge =
            self.judge(syntax, subject.mode, subject.elaborate || job.needs_certificate(), job);
        let marker = judge.state.context.marker();
        let typed = match signature {
            Some(signature) => judge.against_signature(node, signature)?,
            None => judge.infer(node).and_then(|typed| judge.generalised(typed, marker))?,
        };
        let elaboration = judge.finish_recording(&typed)?;
        if let Some(elaboration) = &elaboration {
            let bytes = self.meter.limits().print;
            if job.types {
                let mut printer = Printer::new(
                    &self.env.types,
                    &self.env.names,
                    elaboration.certificate().naming(&self.env),
                );
                let subterms = elaboration.subterms().rev();
                job.show_types(
                    bytes,
                    subterms.map(|(term, ty)| (syntax.terms.span(term), printer.full(*ty, bytes))),
                )?;
            }
            if subject.mode == Mode::Counting {
                self.certify(
                    elaboration.certificate(),
                    subject.name,
                    self.resolved.nodes[node].is_value,
                    job,
                )?;
            }
        }
        Ok(Inferred { ty: typed.ty, node, elaboration })
    }

    fn certify(
        &mut self,
        certificate: &Certificate,
        name: Option<Symbol>,
        is_value: bool,
        job: &mut Job<'_>,
    ) -> Judged<()> {
        if job.verify {
            job.enter(Phase::Verify);
            self.verify(certificate, is_value)?;
        }
        let lines = Layout::lines(self.meter.limits().print);
        Ok(job.show_certificate(|| {
            Writer::write(certificate, name, lines, &self.env, &mut self.meter)
        })?)
    }

    pub(crate) fn verify(&mut self, certificate: &Certificate, is_value: bool) -> Judged<()> {
        self.meter.refill();
        check::verify(certificate, is_value, &mut self.env, &mut self.scopes, &mut self.meter)
    }

    /// Types a term and adds its name. If it fails, the name keeps its signature.
    pub(crate) fn define(
        &mut self,
        syntax: &Syntax,
        name: Symbol,
        signature: Option<Type>,
        term: Term,
        job: &mut Job<'_>,
    ) -> Judged<Ty> {
        let subject = Subject { name: Some(name), signature, ..Subject::bare(term) };
        let inferred = self.infer(syntax, subject, job);
        let Inferred { ty, node, .. } =
            inferred.inspect_err(|_| self.keep_signature(syntax, name, signature))?;
        let body = Body::made_by(job.evaluation, || self.erase(node));
        let is_value = self.resolved.nodes[node].is_value;
        self.env.globals.define(name, Some(Declared { ty, is_value }), body);
        Ok(ty)
    }

    fn erase(&mut self, node: NodeId) -> Result<ErasedId, Budget> {
        self.meter.refill();
        erase::erase(node, &self.resolved, &mut self.env, &mut self.meter)
    }

    pub(crate) fn evaluate(
        &mut self,
        syntax: &Syntax,
        term: Term,
        host: &mut dyn Host,
        job: &mut Job<'_>,
    ) -> Judged<Value> {
        let node = self.infer(syntax, Subject::bare(term), job)?.node;
        job.enter(Phase::Evaluate);
        let body = self.erase(node)?;
        Ok(Machine::new(&self.env.program, self.meter.limits()).run(body, host)?)
    }

    pub(crate) fn kind(
        &mut self,
        syntax: &Syntax,
        written: Type,
        job: &mut Job<'_>,
    ) -> Judged<Quantity> {
        let ty = self.resolver(syntax).ty(written)?;
        let mut judge = self.judge(syntax, Mode::Counting, false, job);
        let kind = judge.kind(ty)?;
        judge.open_step(Some(syntax.types.span(written)), |judge| {
            format!("{} : Type[{kind}]", judge.show(ty))
        });
        judge.rule("Kind");
        judge.close_step(|_| String::new());
        Ok(kind)
    }

    /// `r => A => s`, `r => A <: B => s`, or with no `r`, `fits(A, B)`. The certificate is the cast, as a
    /// function from `![s] A` to `![r] B`.
    pub(crate) fn copies(
        &mut self,
        syntax: &Syntax,
        mode: Mode,
        wanted: Option<Quantity>,
        (sub, sup): (Type, Option<Type>),
        job: &mut Job<'_>,
    ) -> Judged<Quantity> {
        let at = syntax.types.span(sub);
        let mut resolver = self.resolver(syntax);
        let (sub, sup) = (resolver.ty(sub)?, sup.map(|sup| resolver.ty(sup)).transpose()?);
        let records = mode == Mode::Counting && (job.verify || job.certificate);
        let mut judge = self.judge(syntax, mode, records, job);
        let (count, cast) = match (wanted, sup) {
            (None, Some(sup)) => (One, judge.relate(sub, sup, at, |judge| judge.fits(sub, sup))?),
            (Some(wanted), Some(sup)) => judge
                .relate(sub, sup, at, |judge| judge.subtype(wanted, sub, sup))
                .map(|found| (found.count, found.cast))?,
            (_, None) => judge
                .copies_by_kind(wanted.unwrap_or(One), sub)
                .map(|found| (found.count, found.cast))?,
        };
        let (from, to) = (
            judge.env.boxed(count, sub),
            judge.env.boxed(wanted.unwrap_or(One), sup.unwrap_or(sub)),
        );
        let function: Typed = judge.as_function(cast, from, to);
        if let Some(elaboration) = judge.finish_recording(&function)? {
            self.certify(elaboration.certificate(), None, true, job)?;
        }
        Ok(count)
    }
}
