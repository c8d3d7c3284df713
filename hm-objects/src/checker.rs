//! The checker that needs no text.

use std::sync::Arc;

use calculi_kernel::eval::{Constructor, Host, NoHost, Value};
use calculi_kernel::types::{IntoType, Naming, Ty, TypeParser, TypeView};
use calculi_kernel::{Options, Span, Symbol};

use crate::build::Builder;
use crate::contexts::{Choice, ContextJudge, Entry, Instantiation};
use crate::error::{Error, Judged};
use crate::judgments::{Engine, Session};
use crate::parse;
use crate::syntax::{Binding, Data, Group, Syntax, Term, Type};
use crate::system_f::inline;
use crate::system_f::print::Writer;
use crate::system_f::{Certificate, Elaboration};

/// The declarations so far, and the judgments under them. A failed call leaves it usable.
///
/// ```
/// use hm_objects::{Checker, Code, Span, TypeView};
///
/// let mut checker = Checker::new();
/// checker.declare_type("List", &["a"])?;
///
/// let b = checker.build();
/// let a = b.type_var("a");
/// let single = b.forall(&["a"], b.arrow(a, b.con("List", &[a])));
/// let good = b.apply(b.var("single"), &[b.int(1)]);
/// let bad = b.apply(b.at(10..14, b.bool(true)), &[b.unit()]);
/// checker.assume("single", single)?;
///
/// let error = checker.infer(bad).unwrap_err();
/// assert_eq!((error.code(), error.span()), (Code::Mismatch, Span::new(10, 14)));
///
/// let ty = checker.infer(good)?;
/// assert_eq!(checker.display(ty), "List Int");
/// assert!(matches!(checker.view(ty), TypeView::Named("List", [_])));
/// # Ok::<(), hm_objects::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Checker {
    session: Session,
    built: Syntax,
    options: Options,
}

/// The most general solution of a list of equations. What it leaves open is a
/// [`TypeView::Unknown`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unifier {
    /// The common instance of the two sides of each equation.
    pub instances: Vec<Ty>,
    /// Each unknown with its solution, in order of first occurrence.
    pub solutions: Vec<(Symbol, Ty)>,
}

/// Setting up.
impl Checker {
    /// A checker that knows `Unit`, `Bool` and `Int`.
    pub fn new() -> Self {
        Self::default()
    }

    calculi_kernel::checker_basics!();

    /// Chooses the algorithm for the calls to come.
    pub fn set_engine(&mut self, engine: Engine) {
        self.session.engine = engine;
    }
}

/// Declarations.
impl Checker {
    /// `type name parameters`
    pub fn declare_type(&mut self, name: &str, parameters: &[&str]) -> Result<(), Error> {
        let (name, parameters) = (self.build().name(name), self.build().all_names(parameters));
        self.run(name.span, |session, _, _| session.declare_type(name, &parameters))
    }

    /// `data name parameters = Constructor fields | ..`
    pub fn declare_data(
        &mut self,
        name: &str,
        parameters: &[&str],
        constructors: &[(&str, &[Type])],
    ) -> Result<(), Error> {
        let (name, parameters) = (self.build().name(name), self.build().all_names(parameters));
        let constructor =
            |&(name, fields): &(&str, &[Type])| (self.build().name(name), fields.to_vec());
        let data =
            Data { name, parameters, constructors: constructors.iter().map(constructor).collect() };
        self.run(name.span, |session, syntax, _| session.declare_data(syntax, &data))
    }

    /// `val name : scheme`
    pub fn assume(&mut self, name: &str, scheme: impl IntoType<Symbol>) -> Result<Ty, Error> {
        let (name, scheme) =
            (self.build().name(name).symbol, scheme.into_type(&mut self.built.types));
        self.run(self.built.types.span(scheme), |session, syntax, _| {
            session.assume(syntax, name, scheme)
        })
    }

    /// `def name = body`, or `def name : signature = body`. If it fails, the name keeps its
    /// signature.
    pub fn define(&mut self, name: &str, signature: Option<Type>, body: Term) -> Result<Ty, Error> {
        let binding = self.build().binding(name, signature, body);
        Ok(self.define_group(Group { bindings: &[binding], recursive: false })?[0])
    }

    /// `def rec binding1 and .. bindingn`
    pub fn define_recursive(&mut self, bindings: &[Binding]) -> Result<Vec<Ty>, Error> {
        if bindings.is_empty() {
            return Ok(Vec::new());
        }
        self.define_group(Group { bindings, recursive: true })
    }

    fn define_group(&mut self, group: Group<'_>) -> Result<Vec<Ty>, Error> {
        let at = group.bindings.first().map(|first| first.name.span).unwrap_or_default();
        self.run(at, |session, syntax, job| Ok(session.define(syntax, group, job)?.schemes))
    }
}

/// Judgments.
impl Checker {
    /// `Γ ⊢ S`: checks a written scheme.
    pub fn well_formed(&mut self, scheme: Type) -> Result<Ty, Error> {
        let at = self.built.types.span(scheme);
        self.run(at, |session, syntax, _| Ok(session.resolver(syntax).scheme(scheme)?.scheme))
    }

    /// The principal scheme of `term`.
    pub fn infer(&mut self, term: Term) -> Result<Ty, Error> {
        let binding = self.built.anonymous(term, None);
        let group = Group { bindings: &[binding], recursive: false };
        self.run_on(term, |session, syntax, job| {
            Ok(session.infer(syntax, group, false, job)?.schemes[0])
        })
    }

    /// The principal scheme of `term`, the type of each subterm, and the System F term.
    pub fn elaborate(&mut self, term: Term) -> Result<Elaboration, Error> {
        self.run_on(term, |session, syntax, job| session.elaborate(syntax, term, None, job))
    }

    /// `Γ ⊢ e : S` in the declarative system. The witness is a System F term of that type, which
    /// erases to `term`.
    pub fn has_type(
        &mut self,
        term: Term,
        scheme: impl IntoType<Symbol>,
    ) -> Result<Elaboration, Error> {
        let scheme = scheme.into_type(&mut self.built.types);
        self.run_on(term, |session, syntax, job| session.elaborate(syntax, term, Some(scheme), job))
    }

    /// `general <: specific`: the first scheme is at least as general.
    pub fn subtype(
        &mut self,
        general: impl IntoType<Symbol>,
        specific: impl IntoType<Symbol>,
    ) -> Result<(), Error> {
        let (general, specific) =
            (general.into_type(&mut self.built.types), specific.into_type(&mut self.built.types));
        self.run(self.built.types.span(general), |session, syntax, job| {
            session.subsume(syntax, general, specific, job)
        })
    }

    /// Solves equations between monotypes, in which each type variable is an unknown.
    pub fn unify(&mut self, equations: &[(Type, Type)]) -> Result<Unifier, Error> {
        self.run(Span::default(), |session, syntax, job| session.unify(syntax, equations, job))
    }

    /// `⊢ Γ`: its type variables are distinct, and each type or term in it mentions only variables to
    /// its left, an object's own list included.
    pub fn context_well_formed(&mut self, entries: &[Entry<'_>]) -> Result<(), Error> {
        self.run(Span::default(), |session, syntax, _| {
            ContextJudge::run(session.resolver(syntax), syntax, entries, None).map(drop)
        })
    }

    /// `Γ ⇝ Γ', θ`, with one of `choices` for each list of existentials, those of objects too.
    pub fn instantiate_context(
        &mut self,
        entries: &[Entry<'_>],
        choices: &[Choice<'_>],
    ) -> Result<Instantiation, Error> {
        self.context_well_formed(entries)?;
        self.run(Span::default(), |session, syntax, _| {
            ContextJudge::run(session.resolver(syntax), syntax, entries, Some(choices))
        })
    }

    /// `certificate` with each `let` substituted into its body, as the paper elaborates. As a tree
    /// the result can be exponentially larger.
    pub fn inline_lets(&mut self, certificate: &Certificate) -> Result<Certificate, Error> {
        self.verify(certificate)?;
        self.run(Span::default(), |session, _, _| {
            inline::inline_lets(certificate, &mut session.env.names, &mut session.meter)
        })
    }

    /// Gives `certificate` to the independent checker.
    pub fn verify(&mut self, certificate: &Certificate) -> Result<(), Error> {
        let declared: Vec<Ty> = certificate.bindings().iter().map(|binding| binding.ty).collect();
        self.run(Span::default(), |session, _, _| session.verify(certificate, &declared))
    }

    /// Checks `term` and evaluates it.
    pub fn eval(&mut self, term: Term) -> Result<Value, Error> {
        self.eval_with(term, &mut NoHost)
    }

    /// Checks `term` and evaluates it, with `host` for the assumed names.
    pub fn eval_with(&mut self, term: Term, host: &mut dyn Host) -> Result<Value, Error> {
        let certificate = self.elaborate(term)?.into_certificate();
        self.run_on(term, |session, _, _| session.evaluate(&certificate, host))
    }
}

/// Reading the answers.
impl Checker {
    /// A data constructor, for a [`Host`] to make values with.
    pub fn constructor(&self, name: &str) -> Option<Arc<Constructor>> {
        let found = self.session.env.constructor(self.session.env.names.get(name)?)?;
        Some(Constructor::new(name, found.tag, found.arity))
    }

    calculi_kernel::checker_answers!(
        naming: Naming::default(),
        type_of: |ty| ty,
        write: |certificate: &Certificate, line, env, meter| {
            Writer::write(certificate, certificate.is_recursive(), line, env, meter)
        },
    );
}
