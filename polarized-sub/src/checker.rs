//! The checker that needs no text.

use calculi_kernel::driver::Job;
use calculi_kernel::eval::{Host, NoHost, Value};
use calculi_kernel::types::{IntoType, Naming, Ty, TypeParser};
use calculi_kernel::{Options, Span};

use crate::antiunify::Generalisation;
use crate::build::Builder;
use crate::certificate::print::Writer;
use crate::certificate::{Certificate, Elaboration};
use crate::constraints::Entry;
use crate::error::{Error, Judged};
use crate::judge::Judge;
use crate::judgments::{Session, Subject, Wanted};
use crate::parse;
use crate::relations::Constraints;
use crate::syntax::{Syntax, Term, Type};
use crate::types::{Head, Polarity};
use crate::view::TypeView;

/// The declarations so far, and the judgments under them. A failed call leaves it usable.
///
/// A judgment on types takes written [`Type`]s, or the [`Ty`]s that another gave. They are closed: a
/// constructor with no parameters plays the part of a free variable.
///
/// ```
/// use polarized_sub::{Checker, Code, Polarity};
///
/// let mut checker = Checker::new();
/// checker.declare_type("Read", &[], Polarity::Negative)?;
/// checker.declare_type("Write", &[], Polarity::Negative)?;
///
/// let b = checker.build();
/// let (reader, writer) = (b.down(b.con("Read", &[])), b.down(b.con("Write", &[])));
/// let either = checker.lub(reader, writer)?;
/// assert_eq!(checker.display(either), "exists a. down a");
/// assert!(checker.subtype(reader, either).is_ok());
/// assert_eq!(checker.subtype(either, reader).unwrap_err().code(), Code::Mismatch);
/// # Ok::<(), polarized_sub::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Checker {
    session: Session,
    built: Syntax,
    options: Options,
}

/// Setting up.
impl Checker {
    /// A checker that knows `Unit`, `Bool` and `Int`.
    pub fn new() -> Self {
        Self::default()
    }

    calculi_kernel::checker_basics!();

    fn on_types<T>(
        &mut self,
        (left, right): (impl IntoType<Head>, impl IntoType<Head>),
        judgment: impl FnOnce(&mut Session, &Syntax, [Type; 2], &mut Job<'_>) -> Judged<T>,
    ) -> Result<T, Error> {
        let written =
            [left.into_type(&mut self.built.types), right.into_type(&mut self.built.types)];
        self.run(self.built.types.span(written[0]), |session, syntax, job| {
            judgment(session, syntax, written, job)
        })
    }
}

/// Declarations.
impl Checker {
    /// `type name parameters`, or `type name parameters : neg`
    pub fn declare_type(
        &mut self,
        name: &str,
        parameters: &[&str],
        polarity: Polarity,
    ) -> Result<(), Error> {
        let (name, parameters) = (self.build().name(name), self.build().all_names(parameters));
        self.run(name.span, |Session { env, .. }, _, _| {
            env.constructors.declare(name, &parameters, polarity, &env.names)
        })
    }

    /// `val name : ty`
    pub fn assume(&mut self, name: &str, ty: impl IntoType<Head>) -> Result<Ty, Error> {
        let (name, ty) = (self.build().name(name).symbol, ty.into_type(&mut self.built.types));
        self.run(self.built.types.span(ty), |session, syntax, _| session.assume(syntax, name, ty))
    }

    /// `def name = value`, or `def name : signature = value`. If it fails, the name keeps its
    /// signature.
    pub fn define(
        &mut self,
        name: &str,
        signature: Option<Type>,
        value: Term,
    ) -> Result<Ty, Error> {
        let name = self.build().name(name).symbol;
        self.run_on(value, |session, syntax, job| {
            session.define(syntax, name, signature, value, job)
        })
    }
}

/// Judgments on terms.
impl Checker {
    /// `v : P` or `c : N`
    pub fn infer(&mut self, term: Term) -> Result<Ty, Error> {
        let subject = Subject { term, definition: None, wanted: Wanted::Type };
        self.run_on(term, |session, syntax, job| Ok(session.infer(syntax, subject, job)?.0))
    }

    /// The type of `term`, the type of each subterm, and the certificate.
    pub fn elaborate(&mut self, term: Term) -> Result<Elaboration, Error> {
        self.run_on(term, |session, syntax, job| {
            session.elaborate(syntax, term, Wanted::SubtermTypes, job)
        })
    }

    /// `(term : ty)`: the type of `term` is a subtype of `ty`. The certificate is the witness.
    pub fn has_type(&mut self, term: Term, ty: impl IntoType<Head>) -> Result<Elaboration, Error> {
        let (ty, at) =
            (ty.into_type(&mut self.built.types), self.built.terms.span_or_default(term));
        let b = self.build();
        let annotated = b.at(at, b.annotate(term, ty));
        self.elaborate(annotated)
    }

    /// `app(function, arguments)`: what is left of a negative type after these values, and the
    /// constraints on it. Each unification variable is a [`TypeView::Hole`], whose number is its
    /// position in the list.
    pub fn apply(
        &mut self,
        function: impl IntoType<Head>,
        arguments: &[Term],
    ) -> Result<(Ty, Vec<Option<Entry>>), Error> {
        let function = function.into_type(&mut self.built.types);
        let arguments: Vec<Term> = arguments.iter().map(|&term| self.build().part(term)).collect();
        self.run(self.built.types.span(function), |session, syntax, job| {
            session.judge(syntax, job).application(function, &arguments)
        })
    }

    /// Gives `certificate` to the independent checker.
    pub fn verify(&mut self, certificate: &Certificate) -> Result<(), Error> {
        self.run(Span::default(), |session, _, _| session.verify(certificate))
    }

    /// Checks `term` and evaluates it.
    pub fn eval(&mut self, term: Term) -> Result<Value, Error> {
        self.eval_with(term, &mut NoHost)
    }

    /// Checks `term` and evaluates it, with `host` for the assumed names. A call forces its callee by
    /// giving it `unit`, so a primitive takes that before its arguments.
    pub fn eval_with(&mut self, term: Term, host: &mut dyn Host) -> Result<Value, Error> {
        self.run_on(term, |session, syntax, job| {
            let elaboration = session.elaborate(syntax, term, Wanted::Certificate, job)?;
            session.evaluate(elaboration.certificate(), host)
        })
    }
}

/// Judgments on types.
impl Checker {
    /// `G ⊢ A`: checks a written type, and gives `nf(A)`.
    #[doc(alias = "nf")]
    pub fn well_formed(&mut self, ty: Type) -> Result<Ty, Error> {
        self.normal_form(ty)
    }

    /// `nf(A)`
    pub fn normal_form(&mut self, ty: impl IntoType<Head>) -> Result<Ty, Error> {
        let ty = ty.into_type(&mut self.built.types);
        self.run(self.built.types.span(ty), |session, syntax, job| {
            session.judge(syntax, job).normal_form(ty)
        })
    }

    /// The polarity of a closed type.
    pub fn polarity(&self, ty: Ty) -> Option<Polarity> {
        self.session.env.closed_polarity(ty)
    }

    /// `ord(V, A)`: those of `variables` that `ty` mentions, in order of first occurrence. They are
    /// constructors with no parameters.
    pub fn ordering<'v>(
        &mut self,
        variables: &[&'v str],
        ty: impl IntoType<Head>,
    ) -> Result<Vec<&'v str>, Error> {
        let (names, ty) = (self.build().all_names(variables), ty.into_type(&mut self.built.types));
        let order = self.run(self.built.types.span(ty), |session, syntax, job| {
            session.judge(syntax, job).ordering(&names, ty)
        })?;
        Ok(order.into_iter().map(|position| variables[position as usize]).collect())
    }

    /// `A ~ B`
    pub fn equivalent(
        &mut self,
        left: impl IntoType<Head>,
        right: impl IntoType<Head>,
    ) -> Result<(), Error> {
        self.on_types((left, right), |session, syntax, written, job| {
            session.judge(syntax, job).equivalent(written)
        })
    }

    /// `sub <: sup`, in either polarity.
    pub fn subtype(
        &mut self,
        sub: impl IntoType<Head>,
        sup: impl IntoType<Head>,
    ) -> Result<(), Error> {
        self.on_types((sub, sup), Session::subtype)
    }

    /// `N <= M ⇒ C` for negative types, and `P >= Q ⇒ C` for positive ones. The left type may
    /// mention `unknowns` as variables.
    pub fn subtype_under(
        &mut self,
        unknowns: &[(&str, Polarity)],
        left: impl IntoType<Head>,
        right: impl IntoType<Head>,
    ) -> Result<Constraints, Error> {
        self.constraints(unknowns, (left, right), |judge, left, right, polarity, at| match polarity
        {
            Polarity::Positive => judge.require_subtype(right, left, polarity, at),
            Polarity::Negative => judge.require_subtype(left, right, polarity, at),
        })
    }

    /// `unify(A, B)`. The left type may mention `unknowns` as variables.
    pub fn unify(
        &mut self,
        unknowns: &[(&str, Polarity)],
        left: impl IntoType<Head>,
        right: impl IntoType<Head>,
    ) -> Result<Constraints, Error> {
        self.constraints(unknowns, (left, right), |judge, left, right, _, at| {
            let unified = judge.unify(left, right);
            unified.map_err(|stop| judge.unrelated(stop, "do not unify", (left, right), at))
        })
    }

    fn constraints(
        &mut self,
        unknowns: &[(&str, Polarity)],
        types: (impl IntoType<Head>, impl IntoType<Head>),
        relate: impl FnOnce(&mut Judge<'_, '_>, Ty, Ty, Polarity, Span) -> Judged<()>,
    ) -> Result<Constraints, Error> {
        let unknowns: Vec<_> =
            unknowns.iter().map(|&(name, sign)| (self.build().name(name), sign)).collect();
        self.on_types(types, |session, syntax, written, job| {
            let at = syntax.types.span(written[0]);
            session.judge(syntax, job).constraints(
                &unknowns,
                written,
                |judge, left, right, sign| relate(judge, left, right, sign, at),
            )
        })
    }

    /// `C1 & C2`
    pub fn merge(
        &mut self,
        first: &Constraints,
        second: &Constraints,
    ) -> Result<Constraints, Error> {
        self.run(Span::default(), |session, syntax, job| {
            session.judge(syntax, job).merge_sets(first, second)
        })
    }

    /// Whether `ty` is a solution of `entry`.
    pub fn satisfies(&mut self, ty: impl IntoType<Head>, entry: Entry) -> Result<bool, Error> {
        let ty = ty.into_type(&mut self.built.types);
        self.run(self.built.types.span(ty), |session, syntax, job| {
            let mut judge = session.judge(syntax, job);
            let ty = judge.of_polarity(ty, judge.entry_polarity(entry)?)?;
            Ok(judge.satisfies(ty, entry)?)
        })
    }

    /// Whether `entry` has one solution, up to equivalence.
    pub fn is_singular(&mut self, entry: Entry) -> Result<bool, Error> {
        self.run(Span::default(), |session, syntax, job| {
            let mut judge = session.judge(syntax, job);
            judge.entry_polarity(entry)?;
            Ok(judge.is_singular(entry)?)
        })
    }

    /// `au(A, B)`
    pub fn antiunify(
        &mut self,
        left: impl IntoType<Head>,
        right: impl IntoType<Head>,
    ) -> Result<Generalisation, Error> {
        self.on_types((left, right), Session::antiunify)
    }

    /// `lub(P, Q)`
    pub fn lub(
        &mut self,
        left: impl IntoType<Head>,
        right: impl IntoType<Head>,
    ) -> Result<Ty, Error> {
        self.on_types((left, right), Session::lub)
    }

    /// The least supertype of `ty` that mentions none of these constructors, which have no parameters.
    pub fn upgrade(&mut self, ty: impl IntoType<Head>, without: &[&str]) -> Result<Ty, Error> {
        let (ty, hidden) = (ty.into_type(&mut self.built.types), self.build().all_names(without));
        self.run(self.built.types.span(ty), |session, syntax, job| {
            session.upgrade(syntax, ty, &hidden, job)
        })
    }
}

/// Reading the answers.
impl Checker {
    calculi_kernel::checker_answers!(
        naming: Naming::with_holes(),
        type_of: |ty| ty,
        write: |certificate, line, env, meter| {
            Writer::new(line, env, meter).certificate(certificate, None)
        },
    );
}
