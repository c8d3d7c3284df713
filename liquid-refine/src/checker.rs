//! The checker that needs no text.

use std::sync::Arc;

use calculi_kernel::driver::Frontend;
use calculi_kernel::eval::{Constructor, Host, NoHost, Value};
use calculi_kernel::text::Layout;
use calculi_kernel::types::{Ty, TypeView};
use calculi_kernel::{Name, Options, Span};

use crate::build::{Arm, Builder, Parameters};
use crate::certificate::Certificate;
use crate::error::{Error, Judged};
use crate::judge::Holes;
use crate::judgments::Session;
use crate::parse;
use crate::print::Writer;
use crate::smt::Solver;
use crate::solvers::SolverOptions;
use crate::syntax::{Binding, Item, Syntax, Term, TermNode, Type};
use crate::types::Scheme;

/// The scheme of a term, the shape of each subterm, and the certificate.
#[derive(Clone, Debug)]
pub struct Elaboration {
    scheme: Scheme,
    shapes: calculi_kernel::Elaboration<TermNode, Ty, Certificate>,
}

impl Elaboration {
    /// The scheme of the whole term.
    pub fn ty(&self) -> &Scheme {
        &self.scheme
    }

    /// The shape of a subterm: its type without refinements.
    pub fn type_of(&self, term: Term) -> Option<&Ty> {
        self.shapes.type_of(term)
    }

    /// Every subterm with its shape, parts first.
    pub fn subterms(&self) -> impl DoubleEndedIterator<Item = (Term, &Ty)> {
        self.shapes.subterms()
    }

    /// The certificate alone.
    pub fn into_certificate(self) -> Certificate {
        self.shapes.into_certificate()
    }

    /// The queries that prove it.
    pub fn certificate(&self) -> &Certificate {
        self.shapes.certificate()
    }
}

/// The declarations so far, and the judgments under them. A failed call leaves it usable.
///
/// ```
/// use liquid_refine::{Checker, Code, Operator};
///
/// let mut checker = Checker::new();
/// let b = checker.build();
/// let (int, x) = (|| b.con("Int", &[]), || b.var("x"));
/// let positive = b.refined("v", int(), b.binary(b.int(0), Operator::Less, b.var("v")));
/// let signature = b.arrow(positive, int());
/// let invert = b.lambda("x", None, b.binary(b.int(100), Operator::Divide, x()));
/// let (good, bad) = (b.apply(b.var("invert"), &[b.int(4)]), b.apply(b.var("invert"), &[b.int(0)]));
///
/// checker.define("invert", Some(signature), invert)?;
/// assert_eq!(checker.eval(good)?.to_string(), "25");
/// assert_eq!(checker.infer(bad).unwrap_err().code(), Code::Refinement);
/// # Ok::<(), liquid_refine::Error>(())
/// ```
#[derive(Debug)]
pub struct Checker {
    session: Session,
    built: Syntax,
    options: Options,
}

impl Default for Checker {
    fn default() -> Self {
        let (built, options) = Default::default();
        Self { session: Session::with_prelude(), built, options }
    }
}

/// Setting up.
impl Checker {
    /// A checker that knows `Unit`, `Bool`, `Int`, `assert` and `unreachable`.
    pub fn new() -> Self {
        Self::default()
    }

    calculi_kernel::checker_basics!();

    /// Chooses among the solvers that ship with this crate.
    pub fn choose_solver(&mut self, options: impl Into<SolverOptions>) {
        let proving = &mut self.session.proving;
        proving.options = options.into();
        (proving.prover, proving.verifier) = (proving.options.prover(), None);
    }

    /// Proves with a solver of your own.
    pub fn set_solver(&mut self, solver: impl Solver + 'static) {
        self.session.proving.prover = Box::new(solver);
    }

    /// Checks certificates with this solver. The default is Z3 if it is installed, and else the
    /// embedded solver.
    pub fn set_verifier(&mut self, solver: impl Solver + 'static) {
        self.session.proving.verifier = Some(Box::new(solver));
    }

    /// From now on, keeps the queries of each accepted item for [`take_queries`](Self::take_queries).
    pub fn keep_queries(&mut self) {
        self.session.proving.script.get_or_insert_default();
    }

    /// The queries kept so far, as one SMT-LIB script. A solver must answer `unsat` to each.
    pub fn take_queries(&mut self) -> String {
        self.session.proving.script.as_mut().map(std::mem::take).unwrap_or_default()
    }

    fn declare(&mut self, item: impl FnOnce(&Builder<'_>) -> Item) -> Result<(), Error> {
        let item = item(&self.build());
        self.run(Span::default(), |session, syntax, job| session.item(syntax, item, job))
    }
}

fn typed_names(builder: &Builder<'_>, all: &[(&str, Type)]) -> Vec<(Name, Type)> {
    all.iter().map(|&(name, ty)| (builder.name(name), ty)).collect()
}

/// The fields of a constructor, each with its name if later fields mention it.
pub type Fields<'f> = &'f [(Option<&'f str>, Type)];

/// Declarations.
impl Checker {
    /// `type name<predicates> types`
    pub fn declare_type(&mut self, name: &str, parameters: Parameters<'_>) -> Result<(), Error> {
        self.declare(|b| Item::Abstract(b.name(name), b.prefix(parameters)))
    }

    /// `type name[values] types = body`
    pub fn declare_alias(
        &mut self,
        name: &str,
        values: &[(&str, Type)],
        types: &[&str],
        body: Type,
    ) -> Result<(), Error> {
        self.declare(|b| {
            Item::Alias(
                b.name(name),
                typed_names(b, values),
                b.prefix(Parameters::types(types)),
                body,
            )
        })
    }

    /// `data name<predicates> types = constructors`
    pub fn declare_data(
        &mut self,
        name: &str,
        parameters: Parameters<'_>,
        constructors: &[(&str, Fields<'_>)],
    ) -> Result<(), Error> {
        self.declare(|b| {
            let fields = |fields: Fields<'_>| {
                fields.iter().map(|&(name, ty)| (name.map(|name| b.name(name)), ty)).collect()
            };
            Item::Data(
                b.name(name),
                b.prefix(parameters),
                constructors.iter().map(|&(name, all)| (b.name(name), fields(all))).collect(),
            )
        })
    }

    /// `measure name : ty = equations`. With no equations it is uninterpreted.
    pub fn declare_measure(
        &mut self,
        name: &str,
        ty: Type,
        equations: &[Arm<'_>],
    ) -> Result<(), Error> {
        self.declare(|b| {
            Item::Measure(b.name(name), ty, (!equations.is_empty()).then(|| b.arms(equations)))
        })
    }

    /// `qualif _ parameters = body`. The first parameter is the value.
    pub fn declare_qualifier(
        &mut self,
        parameters: &[(&str, Type)],
        body: Term,
    ) -> Result<(), Error> {
        self.declare(|b| Item::Qualifier(typed_names(b, parameters), body))
    }

    /// `val name : ty`
    pub fn assume(&mut self, name: &str, ty: Type) -> Result<Scheme, Error> {
        let name = self.build().name(name).symbol;
        self.run(self.built.types.span_or_default(ty), |session, syntax, _| {
            session.assume(syntax, name, ty)
        })
    }

    /// `def name = value`, or `def name : signature = value`. If it fails, the name keeps its
    /// signature.
    pub fn define(
        &mut self,
        name: &str,
        signature: Option<Type>,
        value: Term,
    ) -> Result<Scheme, Error> {
        self.bind(name, false, signature, value)
    }

    /// The same for `def rec`.
    pub fn define_recursive(
        &mut self,
        name: &str,
        signature: Option<Type>,
        value: Term,
    ) -> Result<Scheme, Error> {
        self.bind(name, true, signature, value)
    }

    fn bind(
        &mut self,
        name: &str,
        recursive: bool,
        signature: Option<Type>,
        value: Term,
    ) -> Result<Scheme, Error> {
        let binding =
            Binding { name: self.build().name(name), recursive, signature, aliases: None, value };
        self.run_on(value, |session, syntax, job| session.define(syntax, &binding, job))
    }

    /// The scheme of a top-level name.
    pub fn lookup(&self, name: &str) -> Option<&Scheme> {
        Some(
            &self
                .session
                .env
                .globals
                .find(self.session.env.names.get(name)?)?
                .1
                .ty
                .as_ref()?
                .scheme,
        )
    }
}

/// Judgments.
impl Checker {
    /// The scheme that a `def` of `term` would get.
    pub fn infer(&mut self, term: Term) -> Result<Scheme, Error> {
        self.run_on(term, |session, syntax, job| {
            Ok(session.infer(syntax, &syntax.anonymous(term, None), false, job)?.scheme)
        })
    }

    /// The scheme of `term`, the shape of each subterm, and the certificate.
    pub fn elaborate(&mut self, term: Term) -> Result<Elaboration, Error> {
        self.elaborate_under(term, None)
    }

    /// Checks `term` against `signature`. The scheme of the result has the holes filled.
    pub fn has_type(&mut self, term: Term, signature: Type) -> Result<Elaboration, Error> {
        self.elaborate_under(term, Some(signature))
    }

    fn elaborate_under(
        &mut self,
        term: Term,
        signature: Option<Type>,
    ) -> Result<Elaboration, Error> {
        self.run_on(term, |session, syntax, job| {
            let typed = session.infer(syntax, &syntax.anonymous(term, signature), true, job)?;
            let shapes = calculi_kernel::Elaboration::new(
                typed.scheme.body.shape(),
                typed.shaped.subterms().collect(),
                typed.certificate,
            );
            Ok(Elaboration { scheme: typed.scheme, shapes })
        })
    }

    /// The predicate template of `term`. It is a guess, made with no solver.
    pub fn template(&mut self, term: Term) -> Result<Scheme, Error> {
        self.run_on(term, |session, syntax, job| session.template(syntax, term, job))
    }

    /// `G ⊢ S`
    pub fn well_formed(&mut self, ty: Type) -> Result<Scheme, Error> {
        self.run(self.built.types.span_or_default(ty), |session, syntax, job| {
            session.judge(syntax, job, Holes::Forbidden).scheme(ty, None)
        })
    }

    /// `sub <: sup`
    pub fn subtype(&mut self, sub: Type, sup: Type) -> Result<(), Error> {
        self.run(self.built.types.span_or_default(sub), |session, syntax, job| {
            session.subtype(syntax, sub, sup, job)
        })
    }

    /// Proves each query of `certificate` again, on the [verifier](Self::set_verifier).
    pub fn verify(&mut self, certificate: &Certificate) -> Result<(), Error> {
        self.run(Span::default(), |session, _, _| {
            certificate.verify(session.proving.verifier(), session.meter.limits())
        })
    }

    /// Checks `term` and evaluates it.
    pub fn eval(&mut self, term: Term) -> Result<Value, Error> {
        self.eval_with(term, &mut NoHost)
    }

    /// Checks `term` and evaluates it, with `host` for the assumed names.
    pub fn eval_with(&mut self, term: Term, host: &mut dyn Host) -> Result<Value, Error> {
        self.run_on(term, |session, syntax, job| session.evaluate(syntax, term, host, job))
    }
}

/// Reading the answers.
impl Checker {
    /// `scheme` as source text. If it is past the budget for printing, it ends in `…`.
    pub fn display(&self, scheme: &Scheme) -> String {
        let brief = |_| {
            Writer::new(&self.session.env, "", Layout::one_line(0), &self.session.meter)
                .brief(|writer| writer.scheme(scheme))
        };
        self.session.print(scheme, self.options.limits.print).unwrap_or_else(brief)
    }

    /// A data constructor, for a [`Host`] to make values with.
    pub fn constructor(&self, name: &str) -> Option<Arc<Constructor>> {
        let found = self.session.env.constructor(self.session.env.names.get(name)?)?;
        Some(Constructor::new(name, found.tag, found.fields.len()))
    }

    /// The top of a shape, to match on. A [`Scheme`] can be matched on as it is.
    pub fn view(&self, shape: Ty) -> TypeView<'_> {
        TypeView::of(shape, &self.session.env.shapes, &self.session.env.names)
    }

    /// A certificate as an SMT-LIB script, unless it is past the budget for printing.
    pub fn display_certificate(&self, certificate: &Certificate) -> Option<String> {
        Some(certificate.to_smtlib()).filter(|text| text.len() as u64 <= self.options.limits.print)
    }

    /// A shape as source text.
    pub fn display_shape(&mut self, shape: Ty) -> String {
        let env = &mut self.session.env;
        if env.shapes.contains(shape) { env.show_shapes([shape]).concat() } else { "?".to_owned() }
    }
}
