//! The checker that needs no text.

use calculi_kernel::eval::{Host, NoHost, Value};
use calculi_kernel::types::{IntoType, Naming, Ty, TypeParser};
use calculi_kernel::{Body, Options, Span};

use crate::Quantity;
use crate::build::Builder;
use crate::core::print::Writer;
use crate::core::{Certificate, Elaboration};
use crate::error::{Error, Failure, Judged};
use crate::judge::Mode;
use crate::judgments::{Session, Subject};
use crate::ledger::{self, Ledger};
use crate::parse;
use crate::syntax::{Syntax, Term, Type};
use crate::types::{Declared, Head};
use crate::view::TypeView;

/// The declarations so far, and the judgments under them. A failed call leaves it usable.
///
/// ```
/// use graded_linear::{Checker, Evidence, Quantity, Span, TypeError};
///
/// let mut checker = Checker::new();
/// checker.declare_type("File", &[], Quantity::One)?;
///
/// let b = checker.build();
/// let twice = b.pair(b.at(10..11, b.var("h")), b.at(13..14, b.var("h")));
/// let file = b.con("File", &[]);
/// let (bad, good) = (b.lambda("h", Some(file), twice), b.lambda("h", Some(b.boxed(Quantity::Many, file)), twice));
///
/// let error = checker.infer(bad).unwrap_err();
/// let Some(TypeError::Misused { evidence, .. }) = error.problem() else { panic!() };
/// assert_eq!(*evidence, Evidence::Twice(Span::new(10, 11), Span::new(13, 14)));
///
/// let ty = checker.infer(good)?;
/// assert_eq!(checker.display(ty), "!File -> !File * !File");
/// # Ok::<(), graded_linear::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Checker {
    session: Session,
    built: Syntax,
    options: Options,
}

/// An argument that a term or a type is to meet.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Hint {
    /// `[e]`
    Term(Term),
    /// `[@A]`
    Type(Type),
}

/// Setting up.
impl Checker {
    /// A checker that knows `Unit`, `Bool`, `Int`, `Empty` and `pair`.
    pub fn new() -> Self {
        Self::default()
    }

    calculi_kernel::checker_basics!();

    fn written(&mut self, ty: impl IntoType<Head>) -> Type {
        ty.into_type(&mut self.built.types)
    }
}

/// Declarations.
impl Checker {
    /// `type name parameters : Type[kind]`
    pub fn declare_type(
        &mut self,
        name: &str,
        parameters: &[&str],
        kind: Quantity,
    ) -> Result<(), Error> {
        let (name, parameters) = (self.build().name(name), self.build().all_names(parameters));
        self.run(name.span, |session, _, _| {
            session.declare_type(name, &parameters, kind, name.span)
        })
    }

    /// `val name : ty`. It is trusted to obey its type.
    pub fn assume(&mut self, name: &str, ty: impl IntoType<Head>) -> Result<Ty, Error> {
        let (name, ty) = (self.build().name(name).symbol, self.written(ty));
        self.run(self.built.types.span(ty), |session, syntax, _| session.assume(syntax, name, ty))
    }

    /// `def name = body`, or `def name : signature = body`. If it fails, the name keeps its signature.
    pub fn define(&mut self, name: &str, signature: Option<Type>, body: Term) -> Result<Ty, Error> {
        let name = self.build().name(name).symbol;
        self.run_on(body, |session, syntax, job| session.define(syntax, name, signature, body, job))
    }
}

/// Judgments on terms.
impl Checker {
    /// `infer(e)`, generalised.
    pub fn infer(&mut self, term: Term) -> Result<Ty, Error> {
        self.type_of(Mode::Counting, term, &[], None)
    }

    /// `type(e, H)`, generalised: `term` under these arguments, and under the goal if there is one.
    pub fn type_of(
        &mut self,
        mode: Mode,
        term: Term,
        arguments: &[Hint],
        goal: Option<Type>,
    ) -> Result<Ty, Error> {
        let b = self.build();
        let term = arguments.iter().fold(term, |function, &hint| match hint {
            Hint::Term(argument) => b.apply(function, &[argument]),
            Hint::Type(ty) => b.type_apply(function, ty),
        });
        let subject = Subject { mode, signature: goal, ..Subject::bare(term) };
        self.run_on(term, |session, syntax, job| Ok(session.infer(syntax, subject, job)?.ty))
    }

    /// `match(A, {}, v, H)`, generalised: a head of type `head` meets these hints. `is_value` says
    /// whether it may be copied by being evaluated again.
    pub fn match_type(
        &mut self,
        mode: Mode,
        head: impl IntoType<Head>,
        is_value: bool,
        arguments: &[Hint],
        goal: Option<Type>,
    ) -> Result<Ty, Error> {
        // No source can spell this name, and T4 hands a top-level name straight to `match`.
        const HEAD: &str = "⟨head⟩";
        let head = self.written(head);
        let ty = self.well_formed(head)?;
        let (name, before) = (self.build().name(HEAD).symbol, self.session.env.globals.marker());
        self.session.env.globals.define(name, Some(Declared { ty, is_value }), Body::Assumed);
        let term = self.build().var(HEAD);
        let matched = self.type_of(mode, term, arguments, goal);
        self.session.env.globals.cut(before);
        matched
    }

    /// The type of `term`, the type of each subterm, and the core term.
    pub fn elaborate(&mut self, term: Term) -> Result<Elaboration, Error> {
        self.elaborate_at(term, None)
    }

    /// `check(e, A)`, with the core term as its witness.
    pub fn has_type(&mut self, term: Term, ty: impl IntoType<Head>) -> Result<Elaboration, Error> {
        let ty = self.written(ty);
        self.elaborate_at(term, Some(ty))
    }

    fn elaborate_at(&mut self, term: Term, signature: Option<Type>) -> Result<Elaboration, Error> {
        let subject = Subject { signature, elaborate: true, ..Subject::bare(term) };
        self.run_on(term, |session, syntax, job| {
            session.infer(syntax, subject, job)?.elaboration.ok_or_else(Failure::foreign)
        })
    }

    /// Gives `certificate` to the independent checker.
    pub fn verify(&mut self, certificate: &Certificate) -> Result<(), Error> {
        self.run(Span::default(), |session, _, _| session.verify(certificate, false))
    }

    /// Checks `term` and evaluates it.
    pub fn eval(&mut self, term: Term) -> Result<Value, Error> {
        self.eval_with(term, &mut NoHost)
    }

    /// Checks `term` and evaluates it, with `host` for the assumed names.
    pub fn eval_with(&mut self, term: Term, host: &mut dyn Host) -> Result<Value, Error> {
        self.run_on(term, |session, syntax, job| session.evaluate(syntax, term, host, job))
    }

    /// Evaluates the definition `name` and uses its result at its type, with a model for each `val`.
    /// `seed` drives the model's choices. The ledger of an accepted definition is always clean.
    ///
    /// The model knows a `val` by its latest declaration, and cannot make a polymorphic value.
    pub fn audit(&mut self, name: &str, seed: u64) -> Result<Ledger, Error> {
        let name = self.build().name(name);
        self.run(name.span, |Session { env, meter, .. }, _, _| {
            let (id, &declared) = env.globals.lookup(name, &env.names, std::iter::empty())?;
            Ok(ledger::audit(id, declared.ty, seed, env, meter)?)
        })
    }
}

/// Judgments on types. Instantiation is reached through them: an implicit `forall` on the left
/// becomes an unknown.
impl Checker {
    /// Checks a written type, and puts its boxes in normal form.
    pub fn well_formed(&mut self, ty: Type) -> Result<Ty, Error> {
        self.run(self.built.types.span(ty), |session, syntax, _| session.resolver(syntax).ty(ty))
    }

    /// `kind(A)`
    pub fn kind(&mut self, ty: impl IntoType<Head>) -> Result<Quantity, Error> {
        let ty = self.written(ty);
        self.run(self.built.types.span(ty), |session, syntax, job| session.kind(syntax, ty, job))
    }

    /// `r => A => s`: how many copies of `ty` give `wanted` uses.
    pub fn copies(
        &mut self,
        mode: Mode,
        wanted: Quantity,
        ty: impl IntoType<Head>,
    ) -> Result<Quantity, Error> {
        let ty = self.written(ty);
        self.run(self.built.types.span(ty), |session, syntax, job| {
            session.copies(syntax, mode, Some(wanted), (ty, None), job)
        })
    }

    /// `r => A <: B => s`: how many copies of `sub` give `wanted` copies of `sup`.
    pub fn copies_as(
        &mut self,
        mode: Mode,
        wanted: Quantity,
        sub: impl IntoType<Head>,
        sup: impl IntoType<Head>,
    ) -> Result<Quantity, Error> {
        let types = (self.written(sub), Some(self.written(sup)));
        self.run(self.built.types.span(types.0), |session, syntax, job| {
            session.copies(syntax, mode, Some(wanted), types, job)
        })
    }

    /// `fits(A, B)`: one `sub` gives a `sup`.
    #[doc(alias = "fits")]
    pub fn subtype(
        &mut self,
        sub: impl IntoType<Head>,
        sup: impl IntoType<Head>,
    ) -> Result<(), Error> {
        let types = (self.written(sub), Some(self.written(sup)));
        self.run(self.built.types.span(types.0), |session, syntax, job| {
            session.copies(syntax, Mode::Counting, None, types, job).map(drop)
        })
    }

    /// `r => ^a <: B => s`, for a new unknown: the answer, and the unknown's solution, generalised.
    pub fn sub_instantiate(
        &mut self,
        mode: Mode,
        wanted: Quantity,
        sup: impl IntoType<Head>,
    ) -> Result<(Quantity, Ty), Error> {
        self.instantiation(mode, sup, |judge, unknown, sup| judge.subtype(wanted, unknown, sup))
    }

    /// `r => A <: ^b => s`, for a new unknown: the answer, and the unknown's solution, generalised.
    pub fn super_instantiate(
        &mut self,
        mode: Mode,
        wanted: Quantity,
        sub: impl IntoType<Head>,
    ) -> Result<(Quantity, Ty), Error> {
        self.instantiation(mode, sub, |judge, unknown, sub| judge.subtype(wanted, sub, unknown))
    }

    fn instantiation(
        &mut self,
        mode: Mode,
        other: impl IntoType<Head>,
        judgment: impl FnOnce(&mut crate::judge::Judge<'_, '_>, Ty, Ty) -> crate::subtype::Answer,
    ) -> Result<(Quantity, Ty), Error> {
        let other = self.written(other);
        let at = self.built.types.span(other);
        self.run(at, |session, syntax, job| {
            let other = session.resolver(syntax).ty(other)?;
            let mut judge = session.judge(syntax, mode, false, job);
            let (marker, unknown) = (judge.state.context.marker(), judge.add_unknown());
            let answer =
                judge.relate(unknown, other, at, |judge| judgment(judge, unknown, other))?;
            Ok((answer.count, judge.generalise(unknown, marker)?.0))
        })
    }
}

/// Reading the answers.
impl Checker {
    calculi_kernel::checker_answers!(
        naming: Naming::default(),
        type_of: |declared| declared.ty,
        write: |certificate, line, env, meter| Writer::write(certificate, None, line, env, meter),
    );
}
