//! The judgments on whole items. Text and built terms both come here.

use std::sync::Arc;

use calculi_kernel::derivation::Traced;
use calculi_kernel::driver::Job;
use calculi_kernel::eval::{Erased, ErasedId, Halt, Host, Machine, Program, RuntimeError, Value};
use calculi_kernel::text::Layout;
use calculi_kernel::types::{Checkpoint, Types};
use calculi_kernel::{Body, Budget, Diagnostic, GlobalId, Judgments, Meter, Phase, Span, Symbol};

use crate::certificate::Certificate;
use crate::environment::{Declared, Environment};
use crate::error::{Judged, TypeError};
use crate::judge::{Holes, Judge, Scope};
use crate::logic::{Logic, Origin};
use crate::print::Writer;
use crate::shapes::{self, Shaped};
use crate::smt::Solver;
use crate::solve::Solution;
use crate::solvers::SolverOptions;
use crate::substitute::Substitution;
use crate::syntax::{Binding, Syntax, Term, Type};
use crate::template::{self, Guess};
use crate::types::{Quantifiers, Scheme};
use crate::{Cause, erase};

/// The solvers, and what is kept of their queries.
#[derive(Debug)]
pub(crate) struct Proving {
    pub(crate) options: SolverOptions,
    pub(crate) prover: Box<dyn Solver>,
    pub(crate) verifier: Option<Box<dyn Solver>>,
    /// The queries of all accepted items as SMT-LIB, if they are being kept.
    pub(crate) script: Option<String>,
}

impl Default for Proving {
    fn default() -> Self {
        let options = SolverOptions::default();
        Self { prover: options.prover(), options, verifier: None, script: None }
    }
}

impl Proving {
    pub(crate) fn verifier(&mut self) -> &mut dyn Solver {
        self.verifier.get_or_insert_with(|| self.options.verifier()).as_mut()
    }

    /// Gives the job what it asks of the solved clauses.
    fn certify(
        &mut self,
        judge: &mut Judge<'_, '_>,
        solution: &mut Solution,
        is_wanted: bool,
    ) -> Judged<Certificate> {
        let (limits, mut certificate) = (*judge.meter.limits(), Certificate::default());
        if is_wanted || judge.job.verify || self.script.is_some() {
            judge.job.enter(Phase::Verify);
            certificate = judge.certificate(solution)?;
        }
        if let Some(script) = &mut self.script {
            certificate.append_to(script, &limits)?;
        }
        if judge.job.verify {
            let (verifier, notes) = (self.verifier(), &mut judge.job.report.notes);
            let note = format!("verified with {}", verifier.name());
            certificate.verify(verifier, &limits)?;
            notes.extend((!notes.contains(&note)).then_some(note));
        }
        if judge.job.certificate {
            let text = judge.solved_system(solution);
            judge.job.show_certificate(|| text)?;
        }
        Ok(certificate)
    }
}

/// All that outlives an item.
#[derive(Debug, Default)]
pub(crate) struct Session {
    pub(crate) env: Environment,
    pub(crate) meter: Meter,
    pub(crate) proving: Proving,
    scope: Scope,
    shapes: shapes::Storage,
    templates: template::Locals,
    pub(crate) program: Program,
}

/// An accepted definition.
pub(crate) struct Typed {
    pub(crate) scheme: Scheme,
    pub(crate) shaped: Shaped,
    pub(crate) certificate: Certificate,
}

calculi_kernel::metered!(Session);

impl Judgments for Session {
    type Head = Symbol;
    type Problem = TypeError;

    fn types(&mut self) -> &mut Types<Symbol> {
        &mut self.env.shapes
    }

    fn word(&mut self, problem: &TypeError, at: Span) -> Diagnostic {
        problem.word(at, &mut self.env, self.meter.limits().exceeded(Budget::Nodes).remedy())
    }

    fn begin(&mut self) {
        self.env.made = 0;
    }

    /// Qualifiers outlive the item that they were found in, and so must their sorts.
    fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.env.shapes.roll_back(checkpoint.max(self.env.qualifiers.sorts_end));
    }
}

impl Session {
    pub(crate) fn judge<'j, 's>(
        &'j mut self,
        syntax: &'j Syntax,
        job: &'j mut Job<'s>,
        holes: Holes,
    ) -> Judge<'j, 's> {
        self.judge_and_solvers(syntax, job, holes).0
    }

    pub(crate) fn judge_and_solvers<'j, 's>(
        &'j mut self,
        syntax: &'j Syntax,
        job: &'j mut Job<'s>,
        holes: Holes,
    ) -> (Judge<'j, 's>, &'j mut Proving) {
        (
            Judge::new(&mut self.env, syntax, &mut self.meter, job, &mut self.scope, holes),
            &mut self.proving,
        )
    }

    /// Makes clauses with `emit`, which has no holes, and proves them.
    pub(crate) fn prove<T>(
        &mut self,
        syntax: &Syntax,
        job: &mut Job<'_>,
        emit: impl FnOnce(&mut Judge<'_, '_>) -> Judged<T>,
    ) -> Judged<T> {
        let (mut judge, proving) = self.judge_and_solvers(syntax, job, Holes::Forbidden);
        let made = emit(&mut judge)?;
        let mut solution = judge.solve(proving.prover.as_mut(), &[])?;
        proving.certify(&mut judge, &mut solution, false).map(|_| made)
    }

    pub(crate) fn add_global(
        &mut self,
        name: Symbol,
        scheme: Option<Scheme>,
        body: Body,
        is_total: bool,
    ) {
        let (id, env) = (self.env.globals.next_id(), &mut self.env);
        let declared = scheme.map(|scheme| {
            let (sort, mut variable) = (scheme.body.shape(), None);
            if scheme.quantifiers.is_empty() {
                variable = Some(Logic::from(env.new_variable(name, sort, Origin::Global(id))));
                env.constants.extend((!env.is_function(sort)).then_some(id));
                env.assumptions.extend(
                    (!is_total && !scheme.body.refinement().conjuncts.is_empty()).then_some(id),
                );
            }
            Declared { scheme: Arc::new(scheme), variable, is_total }
        });
        env.globals.define(name, declared, body);
    }

    pub(crate) fn signature(
        &mut self,
        syntax: &Syntax,
        written: Type,
        holes: Holes,
    ) -> Judged<Scheme> {
        self.undone_at_limit(|this| {
            this.judge(syntax, &mut Job::default(), holes).scheme(written, None)
        })
    }

    pub(crate) fn assume(
        &mut self,
        syntax: &Syntax,
        name: Symbol,
        written: Type,
    ) -> Judged<Scheme> {
        let scheme = self.signature(syntax, written, Holes::Forbidden);
        self.add_global(name, scheme.as_ref().ok().cloned(), Body::Assumed, false);
        scheme
    }

    /// A definition failed. It keeps its signature, if it has a good one, with `true` in the holes.
    pub(crate) fn keep_signature(
        &mut self,
        syntax: &Syntax,
        name: Symbol,
        signature: Option<Type>,
    ) {
        self.meter.refill();
        self.env.made = 0;
        let scheme =
            signature.and_then(|written| self.signature(syntax, written, Holes::True).ok());
        self.add_global(name, scheme, Body::Failed, false);
    }

    pub(crate) fn subtype(
        &mut self,
        syntax: &Syntax,
        sub: Type,
        sup: Type,
        job: &mut Job<'_>,
    ) -> Judged<()> {
        self.prove(syntax, job, |judge| {
            let (left, right) = (
                judge.scoped(|judge| judge.scheme(sub, None))?,
                judge.scoped(|judge| judge.scheme(sup, None))?,
            );
            judge.subscheme(&left, &right, syntax.types.span_or_default(sub))
        })
    }

    fn shapes(&mut self, syntax: &Syntax, binding: &Binding, subterms: bool) -> Judged<Shaped> {
        shapes::infer(binding, subterms, &mut self.env, syntax, &mut self.meter, &mut self.shapes)
    }

    /// The guess at the predicate quantifiers of `term`, before any check.
    pub(crate) fn template(
        &mut self,
        syntax: &Syntax,
        term: Term,
        job: &mut Job<'_>,
    ) -> Judged<Scheme> {
        let shaped = self.shapes(syntax, &syntax.anonymous(term, None), false)?;
        let guess = template::guess(&shaped, &mut self.env, &mut self.templates, &mut self.meter)?;
        let plain = self.judge(syntax, job, Holes::True).fresh(shaped.shape(shaped.root.value))?;
        let body = guess.merge(&plain, &mut self.env, &mut self.meter)?;
        Ok(Scheme {
            quantifiers: Quantifiers { types: shaped.root.types, predicates: guess.predicates },
            body,
        })
    }

    /// Types a binding, and gives the job what it asks of the certificate.
    pub(crate) fn infer(
        &mut self,
        syntax: &Syntax,
        binding: &Binding,
        elaborates: bool,
        job: &mut Job<'_>,
    ) -> Judged<Typed> {
        self.undone_at_limit(|this| this.infer_in_stages(syntax, binding, elaborates, job))
    }

    /// Shapes, then the template if there is no signature, then clauses and their solution.
    fn infer_in_stages(
        &mut self,
        syntax: &Syntax,
        binding: &Binding,
        elaborates: bool,
        job: &mut Job<'_>,
    ) -> Judged<Typed> {
        let (span, name) = (job.span, binding.name.symbol);
        let mut judge = self.judge(syntax, job, Holes::Unknown);
        judge.open_step(Some(span), |judge| judge.env.names.text(name).to_owned());
        judge.rule("Def");
        let shaped = self.shapes(syntax, binding, elaborates || job.types)?;
        self.judge(syntax, job, Holes::Unknown).axiom("Shape", |judge| {
            judge.env.show_shapes([shaped.shape(shaped.root.value)]).concat()
        });
        let guess = binding
            .signature
            .is_none()
            .then(|| template::guess(&shaped, &mut self.env, &mut self.templates, &mut self.meter))
            .transpose()?;
        let (mark, made) = (job.trace.mark(), self.env.made);
        let attempt = guess
            .filter(|guess| !guess.predicates.all.is_empty())
            .map(|guess| self.attempt(syntax, &shaped, Some(&guess), elaborates, job));
        let (scheme, certificate) = match attempt {
            Some(Err(failure))
                if matches!(failure.cause(), Cause::Typing(TypeError::Unproved(_))) =>
            {
                job.trace.rewind(mark);
                self.env.made = made;
                self.judge(syntax, job, Holes::Unknown)
                    .axiom("TemplateDropped", |_| "a clause of the template fails".to_owned());
                self.attempt(syntax, &shaped, None, elaborates, job)?
            }
            Some(outcome) => outcome?,
            None => self.attempt(syntax, &shaped, None, elaborates, job)?,
        };
        self.judge(syntax, job, Holes::Unknown)
            .close_step(|judge| format!(" : {}", judge.show(|writer| writer.scheme(&scheme))));
        let subterms = shaped.subterms().map(|(term, shape)| {
            (syntax.terms.span_or_default(term), Ok(self.env.show_shapes([shape]).concat()))
        });
        job.show_types(self.meter.limits().print, subterms)?;
        Ok(Typed { scheme, shaped, certificate })
    }

    fn attempt(
        &mut self,
        syntax: &Syntax,
        shaped: &Shaped,
        guess: Option<&Guess>,
        elaborates: bool,
        job: &mut Job<'_>,
    ) -> Judged<(Scheme, Certificate)> {
        job.enter(Phase::Infer);
        let (mut judge, proving) = self.judge_and_solvers(syntax, job, Holes::Unknown);
        let (mut scheme, inferred) = judge.definition(shaped, guess)?;
        let mut solution = judge.solve(proving.prover.as_mut(), &shaped.mentions)?;
        let solutions = judge.simplified(&inferred, &mut solution, proving.prover.as_mut())?;
        scheme.body = Substitution { solutions: Some(&solutions), ..Substitution::default() }
            .on(judge.env, judge.meter)
            .ty(&scheme.body)?;
        Ok((scheme, proving.certify(&mut judge, &mut solution, elaborates)?))
    }

    /// Types a value and adds its name. If it fails, the name keeps its signature.
    pub(crate) fn define(
        &mut self,
        syntax: &Syntax,
        binding: &Binding,
        job: &mut Job<'_>,
    ) -> Judged<Scheme> {
        let name = binding.name.symbol;
        let inferred = self.infer(syntax, binding, false, job);
        let Typed { scheme, shaped, .. } =
            inferred.inspect_err(|_| self.keep_signature(syntax, name, binding.signature))?;
        let body = Body::made_by(job.evaluation, || self.erase(&shaped));
        let is_total = |&id: &GlobalId| self.env.declared(id).is_some_and(|name| name.is_total);
        let is_total = !shaped.may_loop && shaped.mentions.iter().all(is_total);
        self.add_global(name, Some(scheme.clone()), body, is_total);
        Ok(scheme)
    }

    fn erase(&mut self, shaped: &Shaped) -> Result<ErasedId, Budget> {
        self.meter.refill();
        erase::erase(shaped, &self.env, &mut self.program, &mut self.meter)
    }

    /// A top-level name is evaluated when it is needed, but its refinement is assumed from the start.
    /// So if the term goes wrong, the cause is a name that has no value, and that is what is reported.
    pub(crate) fn evaluate(
        &mut self,
        syntax: &Syntax,
        term: Term,
        host: &mut dyn Host,
        job: &mut Job<'_>,
    ) -> Judged<Value> {
        let shaped = self.infer(syntax, &syntax.anonymous(term, None), false, job)?.shaped;
        job.enter(Phase::Evaluate);
        let body = self.erase(&shaped)?;
        let outcome = Machine::new(&self.program, self.meter.limits()).run(body, host);
        if let Err(Halt::Error(
            RuntimeError::DivisionByZero | RuntimeError::NoMatchingArm | RuntimeError::Primitive(_),
        )) = outcome
        {
            let unit = self.program.add(Erased::Unit);
            let forced = self.env.assumptions.iter().rev().fold(unit, |rest, &id| {
                let name = self.env.globals.erase(id, &self.env.names, &mut self.program);
                self.program.add(Erased::Let(name, rest))
            });
            Machine::new(&self.program, self.meter.limits()).run(forced, host)?;
        }
        Ok(outcome?)
    }

    pub(crate) fn print(&self, scheme: &Scheme, bytes: u64) -> Result<String, Budget> {
        let mut writer = Writer::new(&self.env, "", Layout::one_line(bytes), &self.meter);
        writer.scheme(scheme).map(|()| writer.out.finish())
    }
}
