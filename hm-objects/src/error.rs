//! Why a term is rejected, as data and in words.

use calculi_kernel::text::Operator;
use calculi_kernel::types::{Naming, Printer, Shape, Ty};
use calculi_kernel::{Code, Diagnostic, Problem, Span};

use crate::environment::Environment;
use crate::syntax::{Syntax, Term};
use crate::well_formed::TypeVariables;

/// A failed judgment.
pub type Error = calculi_kernel::Error<TypeError>;
pub(crate) type Failure = calculi_kernel::Failure<TypeError>;
pub(crate) type Judged<T> = Result<T, Failure>;

/// A rule of Hindley-Milner that does not hold. Its types may have unknowns.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeError {
    /// A term does not have the type that its place needs.
    #[non_exhaustive]
    Mismatch {
        /// What the place needs.
        expected: Ty,
        /// What the term has.
        found: Ty,
        /// The parts of the two that differ at the top.
        parts: (Ty, Ty),
        /// Why the place needs it.
        reason: Reason,
    },
    /// A term that is applied to an argument is no function.
    #[non_exhaustive]
    NotAFunction {
        /// Its type.
        found: Ty,
        /// The argument.
        argument: Span,
    },
    /// A type would have to contain itself.
    #[non_exhaustive]
    Occurs {
        /// The unknown.
        unknown: Ty,
        /// What it would have to be.
        ty: Ty,
    },
    /// A variable of a signature would reach a type that stands outside it.
    #[non_exhaustive]
    Escape {
        /// The variable.
        variable: Ty,
        /// Why the types were compared.
        reason: Reason,
    },
    /// A `case` misses a value.
    #[non_exhaustive]
    NonExhaustive {
        /// One such value, as a pattern.
        missing: String,
    },
}

/// Why a place needs the type that it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It is the argument of the function at this span.
    Argument(Span),
    /// It is the condition of an `if`.
    Condition,
    /// It must agree with the branch at this span.
    OtherBranch(Span),
    /// It is an operand.
    Operand(Operator),
    /// The signature or annotation at this span says so.
    Written(Span),
    /// It is a pattern for the term at this span.
    Scrutinee(Span),
    /// It is taken apart by the `let` pattern at this span.
    PairPattern(Span),
    /// It defines the name at this span, whose recursive uses need the type.
    Recursion(Span),
    /// A directive compares the two.
    Asked,
}

impl Problem for TypeError {
    fn code(&self) -> Code {
        match self {
            Self::Mismatch { .. } | Self::NotAFunction { .. } => Code::Mismatch,
            Self::Occurs { .. } => Code::Occurs,
            Self::Escape { .. } => Code::Escape,
            Self::NonExhaustive { .. } => Code::NonExhaustive,
        }
    }
}

impl TypeError {
    /// The mark goes from `case` to its scrutinee, since the arms may run for pages.
    pub(crate) fn non_exhaustive(
        missing: Option<String>,
        syntax: &Syntax,
        case: Term,
        scrutinee: Term,
    ) -> Failure {
        let (whole, end) = (syntax.terms.span(case), syntax.terms.span(scrutinee).end);
        let at = if (whole.start..whole.end).contains(&end) {
            Span::new(whole.start, end)
        } else {
            whole
        };
        Failure::typing(
            at,
            Self::NonExhaustive { missing: missing.unwrap_or_else(|| "_".to_owned()) },
        )
    }

    fn types(&self) -> Vec<Ty> {
        match *self {
            Self::Mismatch { expected, found, .. } => vec![expected, found],
            Self::NotAFunction { found, .. } => vec![found],
            Self::Occurs { ty, .. } => vec![ty],
            Self::Escape { variable, .. } => vec![variable],
            Self::NonExhaustive { .. } => Vec::new(),
        }
    }

    pub(crate) fn word(
        &self,
        at: Span,
        env: &mut Environment,
        written: &TypeVariables,
    ) -> Diagnostic {
        let name_of = |variable: u32| written.names.get(variable as usize).copied().flatten();
        let mut naming = Naming::of(&self.types(), &mut env.types, &env.names, name_of);
        for &(unknown, name) in written.unknowns.iter().rev() {
            naming.set_unknown(unknown, env.names.text(name).to_owned());
        }
        let mut printer = Printer::new(&env.types, &env.names, naming);
        let error = |message: String| Diagnostic::new(self.code(), at, message);
        match *self {
            Self::Mismatch { expected, found, parts, reason } => {
                let (wanted, given) = (printer.brief(expected), printer.brief(found));
                let mut error = error(format!("expected `{wanted}`, found `{given}`"))
                    .with_label(format!("this has type `{given}`"));
                if parts != (expected, found) {
                    let (wanted, given) = (printer.brief(parts.0), printer.brief(parts.1));
                    error =
                        error.with_note(format!("they differ where `{wanted}` meets `{given}`"));
                }
                let is_rigid = |ty: &Ty| matches!(env.types.shape(*ty), Shape::Free(_));
                if let Some(rigid) = [parts.0, parts.1].into_iter().find(is_rigid) {
                    let name = printer.brief(rigid);
                    error = error.with_note(format!(
                        "`{name}` stands for any type, so it equals only itself"
                    ));
                }
                reason.explain(error)
            }
            Self::NotAFunction { found, argument } => {
                let found = printer.brief(found);
                error(format!("expected a function, found `{found}`"))
                    .with_label(format!("this has type `{found}`"))
                    .with_related(argument, "but it is given this argument")
            }
            Self::Occurs { unknown, ty } => {
                let (unknown, ty) = (printer.brief(unknown), printer.brief(ty));
                error(format!("this needs an infinite type: `{unknown}` would have to be `{ty}`"))
                    .with_label(format!("here `{unknown}` meets `{ty}`, which contains it"))
            }
            Self::Escape { variable, reason } => {
                let name = printer.brief(variable);
                let error = error(format!("the type variable `{name}` would leave its scope"))
                    .with_label(format!("this ties `{name}` to a type from outside its signature"))
                    .with_note(format!(
                        "the signature promises every `{name}`, but the outer type is one type"
                    ));
                reason.explain(error)
            }
            Self::NonExhaustive { ref missing } => error(format!("this `case` misses `{missing}`"))
                .with_label(format!("no arm matches `{missing}`"))
                .with_help(format!("add an arm: `| {missing} -> …`")),
        }
    }
}

impl Reason {
    fn explain(self, error: Diagnostic) -> Diagnostic {
        match self {
            Self::Argument(function) => {
                error.with_related(function, "in an argument of this function")
            }
            Self::Condition => error.with_note("the condition of an `if` is a `Bool`"),
            Self::OtherBranch(branch) => {
                error.with_related(branch, "it must agree with this branch")
            }
            Self::Operand(operator) => {
                let ty = if operator.is_logical() { "Bool" } else { "Int" };
                error.with_note(format!("`{}` works on `{ty}`", operator.spelling()))
            }
            Self::Written(ty) => error.with_related(ty, "expected because of this"),
            Self::Scrutinee(term) => error.with_related(term, "the pattern must fit this"),
            Self::PairPattern(pattern) => error.with_related(pattern, "this pattern needs a pair"),
            Self::Recursion(name) => {
                error.with_related(name, "without a signature, all recursive uses share one type")
            }
            Self::Asked => error,
        }
    }
}
