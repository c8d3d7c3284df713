//! Why a term is rejected, as data and in words.

use calculi_kernel::types::Ty;
use calculi_kernel::{Code, Diagnostic, Problem, Span};

use crate::environment::Environment;
use crate::smt::SolverError;
use crate::types::Class;

/// A failed judgment.
pub type Error = calculi_kernel::Error<TypeError>;
pub(crate) type Failure = calculi_kernel::Failure<TypeError>;
pub(crate) type Judged<T> = Result<T, Failure>;

/// A rule of the liquid calculus that does not hold. Its [`Ty`]s are shapes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeError {
    /// A term does not have the shape that its place needs.
    #[non_exhaustive]
    Mismatch {
        /// What the place needs.
        expected: Ty,
        /// What the term has.
        found: Ty,
    },
    /// A shape would have to contain itself.
    #[non_exhaustive]
    Occurs {
        /// The unknown.
        unknown: Ty,
        /// What it would have to be.
        shape: Ty,
    },
    /// A variable of a signature would reach a shape that stands outside it.
    #[non_exhaustive]
    Escape {
        /// The variable.
        variable: Ty,
    },
    /// Values are compared, and their shape does not allow it.
    #[non_exhaustive]
    MissingClass {
        /// The shape.
        shape: Ty,
        /// What it lacks.
        class: Class,
    },
    /// There are more `[T]`, `@` or `/\` names than quantifiers, or the schemes of a `#sub` differ.
    #[non_exhaustive]
    Quantifiers {
        /// What is wrong, in words.
        reason: &'static str,
    },
    /// A `/\` has no signature to take its quantifiers from.
    SignatureNeeded,
    /// A goal is not valid.
    Unproved(Box<Unproved>),
    /// A query has too many nodes, or an unknown too many candidates.
    #[non_exhaustive]
    TooLarge {
        /// Which, in words.
        what: &'static str,
    },
    /// A literal has more than 100,000 digits.
    LiteralTooLong,
    /// No value satisfies the result refinement of a measure.
    ImpossibleResult,
    /// A query got no answer.
    Solver(SolverError),
}

/// A goal that is not valid.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unproved {
    /// What asked for it.
    pub obligation: Obligation,
    /// The goal, in the source's names.
    pub needed: String,
    /// Variables and measure terms, with values that break it.
    pub counterexample: Vec<(String, String)>,
    /// The inferred invariants that it rests on, which may be too weak.
    pub invariants: Vec<String>,
}

/// Why a goal must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obligation {
    /// A type asks for it.
    Refinement,
    /// It says that a divisor is not 0.
    Divisor,
    /// It says that a `case` never meets this constructor, for which it has no arm.
    MissingArm(calculi_kernel::Symbol),
    /// It is the result refinement of a measure, for one equation.
    MeasureResult,
}

impl Problem for TypeError {
    fn code(&self) -> Code {
        match self {
            Self::Mismatch { .. } | Self::MissingClass { .. } | Self::Quantifiers { .. } => {
                Code::Mismatch
            }
            Self::Occurs { .. } => Code::Occurs,
            Self::Escape { .. } => Code::Escape,
            Self::SignatureNeeded => Code::AnnotationNeeded,
            Self::Unproved(goal) if matches!(goal.obligation, Obligation::MissingArm(_)) => {
                Code::NonExhaustive
            }
            Self::Unproved(_) | Self::ImpossibleResult => Code::Refinement,
            Self::TooLarge { .. } | Self::LiteralTooLong => Code::Limit,
            Self::Solver(_) => Code::Solver,
        }
    }
}

impl TypeError {
    pub(crate) fn too_large(what: &'static str) -> Failure {
        Failure::unplaced(calculi_kernel::Cause::Typing(Self::TooLarge { what }))
    }

    pub(crate) fn word(&self, at: Span, env: &mut Environment, remedy: String) -> Diagnostic {
        let error = |message: String| Diagnostic::new(self.code(), at, message);
        match *self {
            Self::Mismatch { expected, found } => {
                let [expected, found] = env.show_shapes([expected, found]);
                error(format!("expected `{expected}`, found `{found}`"))
                    .with_label(format!("this has the shape `{found}`"))
            }
            Self::ImpossibleResult => error("no value satisfies this measure's result".to_owned())
                .with_note("every equation recurses, so none of them shows that one does"),
            Self::Occurs { unknown, shape } => {
                let [unknown, shape] = env.show_shapes([unknown, shape]);
                error(format!(
                    "this needs an infinite type: `{unknown}` would have to be `{shape}`"
                ))
            }
            Self::Escape { variable } => {
                let [name] = env.show_shapes([variable]);
                error(format!("the type variable `{name}` would leave its scope"))
                    .with_label(format!("this ties `{name}` to a type from outside its signature"))
            }
            Self::MissingClass { shape, class } => {
                let ([name], is_variable) = (env.show_shapes([shape]), env.is_ordered(shape));
                let how = if class == Class::Ord { "ordered" } else { "compared" };
                let error =
                    error(format!("values of `{name}` cannot be {how}: it has no `{class:?}`"));
                match is_variable {
                    true => error.with_help(format!("add `{class:?} {name} =>` to the signature")),
                    false => {
                        error.with_note("`Int` has `Eq` and `Ord`, and `Bool` and `Unit` have `Eq`")
                    }
                }
            }
            Self::Quantifiers { reason } => error(reason.to_owned()),
            Self::SignatureNeeded => error(
                r"`/\` names the quantifiers of a signature, and there is none".to_owned(),
            )
            .with_help(
                r"write a signature, as in `f : forall a. a -> a = …`, or leave the `/\` out",
            ),
            Self::Unproved(ref goal) => goal.word(env, error),
            Self::LiteralTooLong => error("a literal may have at most 100,000 digits".to_owned())
                .with_help("this limit is fixed; declare the number with `val`, and refine it"),
            Self::TooLarge { what } => error(what.to_owned()).with_help(remedy),
            Self::Solver(ref failure) => error(failure.message.clone()).with_help(&failure.help),
        }
    }
}

impl Unproved {
    fn word(&self, env: &Environment, error: impl Fn(String) -> Diagnostic) -> Diagnostic {
        let needed = &self.needed;
        let mut error = match self.obligation {
            Obligation::Refinement => error(format!("cannot prove `{needed}`"))
                .with_label(format!("this needs `{needed}`")),
            Obligation::Divisor => {
                error(format!("this may divide by zero: cannot prove `{needed}`"))
            }
            Obligation::MeasureResult => {
                error(format!("this equation breaks the measure's result: cannot prove `{needed}`"))
            }
            Obligation::MissingArm(name) => {
                let name = env.names.text(name);
                error(format!("this `case` misses `{name}`"))
                    .with_label(format!("cannot prove that this is never `{name}`"))
                    .with_help(format!(
                        "add an arm for `{name}`, or a refinement that rules it out"
                    ))
            }
        };
        if !self.counterexample.is_empty() {
            let values: Vec<String> = self
                .counterexample
                .iter()
                .map(|(term, value)| format!("{term} = {value}"))
                .collect();
            error = error.with_note(format!("counterexample: {}", values.join(", ")));
        }
        for invariant in &self.invariants {
            error = error.with_note(format!("an inferred invariant may be too weak: {invariant}"));
        }
        if self.invariants.is_empty() {
            return error;
        }
        error.with_help("if the program is right, give the function a signature, or offer the invariant with `qualif`")
    }
}
