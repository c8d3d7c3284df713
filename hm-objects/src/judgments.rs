//! The judgments on whole items. Text and built terms both come here.

use calculi_kernel::driver::Job;
use calculi_kernel::eval::{ErasedId, Host, Machine, Program, Value};
use calculi_kernel::types::{Checkpoint, Ty, Types};
use calculi_kernel::{Body, Budget, Diagnostic, Judgments, Meter, Phase, Span, Symbol};

use crate::environment::Environment;
use crate::error::{Failure, Judged, TypeError};
use crate::fast;
use crate::rules::Rules;
use crate::syntax::{Group, Syntax, Term, Type};
use crate::system_f::{Certificate, Elaboration, check, erase};
use crate::well_formed::{Resolver, TypeVariables};

/// What an engine finds for a group of bindings.
pub(crate) struct Typing {
    pub(crate) schemes: Vec<Ty>,
    pub(crate) elaboration: Option<Elaboration>,
}

/// Which algorithm infers. The two agree on each verdict and each type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Levels and union-find, for real programs.
    #[default]
    Fast,
    /// The papers' own, step by step. It reaches `limit` sooner. Every derivation comes from it.
    Rules,
}

impl Engine {
    /// Both of them.
    pub const ALL: &[Self] = &[Self::Fast, Self::Rules];

    /// Its name after `--engine`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fast => "fast",
            Self::Rules => "rules",
        }
    }
}

/// All that outlives an item.
#[derive(Debug, Default)]
pub(crate) struct Session {
    pub(crate) env: Environment,
    pub(crate) meter: Meter,
    pub(crate) engine: Engine,
    variables: TypeVariables,
    fast: fast::Storage,
    scopes: check::Scopes,
    program: Program,
}

calculi_kernel::metered!(Session);

impl Judgments for Session {
    type Head = Symbol;
    type Problem = TypeError;

    fn types(&mut self) -> &mut Types<Symbol> {
        &mut self.env.types
    }

    fn sweep(&mut self, checkpoint: Checkpoint) {
        let constructors = self.env.constructors.values_mut().flatten();
        let roots = constructors.map(|constructor| &mut constructor.scheme);
        self.env.types.sweep(checkpoint, roots.chain(self.env.globals.types_mut()).collect());
    }

    fn word(&mut self, problem: &TypeError, at: Span) -> Diagnostic {
        problem.word(at, &mut self.env, &self.variables)
    }

    fn begin(&mut self) {
        self.variables.clear();
    }
}

impl Session {
    /// Full budgets and an empty scope, for what must be done after a failure.
    pub(crate) fn reset(&mut self) {
        self.meter.refill();
        self.variables.in_scope.cut(calculi_kernel::context::Marker::START);
    }

    pub(crate) fn resolver<'r>(&'r mut self, syntax: &'r Syntax) -> Resolver<'r> {
        let Self { env, meter, variables, .. } = self;
        Resolver { env, syntax: &syntax.types, variables, meter, unknown: None }
    }

    /// The by-the-rules engine, if that is the one to run.
    fn rules<'r, 's>(
        &'r mut self,
        syntax: &'r Syntax,
        job: &'r mut Job<'s>,
    ) -> Option<Rules<'r, 's>> {
        let is_chosen = self.engine == Engine::Rules || job.trace.is_on();
        is_chosen
            .then(|| Rules::new(&mut self.env, syntax, &mut self.variables, &mut self.meter, job))
    }

    fn fast<'i>(&'i mut self, syntax: &'i Syntax) -> fast::Inference<'i> {
        fast::Inference::new(
            &mut self.env,
            syntax,
            &mut self.variables,
            &mut self.meter,
            &mut self.fast,
        )
    }

    /// Infers a group, and has its certificate checked if the job says so.
    pub(crate) fn infer(
        &mut self,
        syntax: &Syntax,
        group: Group<'_>,
        elaborate: bool,
        job: &mut Job<'_>,
    ) -> Judged<Typing> {
        if group.bindings.is_empty()
            || group.bindings.iter().any(|binding| !syntax.terms.contains(binding.body))
        {
            return Err(Failure::foreign());
        }
        self.undone_at_limit(|this| {
            let by_rules = this.rules(syntax, job).map(|rules| rules.run(group));
            let typing = by_rules.unwrap_or_else(|| {
                let typing = this.fast(syntax).run(group, elaborate || job.needs_certificate());
                this.fast.count(&mut job.report.stats);
                typing
            })?;
            if let Some(elaboration) = typing.elaboration.as_ref().filter(|_| job.verify) {
                job.enter(Phase::Verify);
                this.verify(elaboration.certificate(), &typing.schemes)?;
            }
            Ok(typing)
        })
    }

    /// Elaborates a term that has no name.
    pub(crate) fn elaborate(
        &mut self,
        syntax: &Syntax,
        term: Term,
        signature: Option<Type>,
        job: &mut Job<'_>,
    ) -> Judged<Elaboration> {
        let group = Group { bindings: &[syntax.anonymous(term, signature)], recursive: false };
        self.infer(syntax, group, true, job)?.elaboration.ok_or_else(Failure::foreign)
    }

    pub(crate) fn verify(&mut self, certificate: &Certificate, claimed: &[Ty]) -> Judged<()> {
        self.reset();
        check::verify(certificate, claimed, &mut self.env, &mut self.scopes, &mut self.meter)
    }

    /// Infers a group and adds its names. A failed member keeps its signature.
    pub(crate) fn define(
        &mut self,
        syntax: &Syntax,
        group: Group<'_>,
        job: &mut Job<'_>,
    ) -> Judged<Typing> {
        let inferred = job.for_evaluation(|job, elaborate| {
            self.reset();
            self.infer(syntax, group, elaborate, job)
        });
        let (typing, passed) = inferred.inspect_err(|_| {
            for binding in group.bindings {
                self.keep_signature(syntax, binding.name.symbol, binding.signature);
            }
        })?;
        let kept = typing.elaboration.as_ref().filter(|_| job.evaluation);
        let bodies = kept.map(|elaboration| self.erase(elaboration.certificate()));
        let bodies = passed.map(Err).or(bodies);
        for (index, (binding, &scheme)) in group.bindings.iter().zip(&typing.schemes).enumerate() {
            let body = match &bodies {
                Some(Ok(bodies)) => Body::Erased(bodies[index]),
                Some(Err(budget)) => Body::TooCostly(*budget),
                None => Body::NotKept,
            };
            self.env.globals.define(binding.name.symbol, Some(scheme), body);
        }
        Ok(typing)
    }

    fn erase(&mut self, certificate: &Certificate) -> Result<Vec<ErasedId>, Budget> {
        self.reset();
        erase::erase(certificate, &self.env, &mut self.program, &mut self.meter)
    }

    pub(crate) fn evaluate(
        &mut self,
        certificate: &Certificate,
        host: &mut dyn Host,
    ) -> Judged<Value> {
        let body = self.erase(certificate)?[0];
        Ok(Machine::new(&self.program, self.meter.limits()).run(body, host)?)
    }

    pub(crate) fn subsume(
        &mut self,
        syntax: &Syntax,
        general: Type,
        specific: Type,
        job: &mut Job<'_>,
    ) -> Judged<()> {
        let by_rules = self.rules(syntax, job).map(|rules| rules.subsume(general, specific));
        by_rules.unwrap_or_else(|| self.fast(syntax).subsume(general, specific))
    }

    pub(crate) fn unify(
        &mut self,
        syntax: &Syntax,
        equations: &[(Type, Type)],
        job: &mut Job<'_>,
    ) -> Judged<crate::Unifier> {
        let by_rules = self.rules(syntax, job).map(|rules| rules.solve_equations(equations));
        by_rules.unwrap_or_else(|| self.fast(syntax).unify(equations))
    }
}
