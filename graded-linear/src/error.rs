//! Why a term is rejected, as data.

use calculi_kernel::types::Ty;
use calculi_kernel::{Budget, Code, Problem, Span, Symbol};

use crate::{Evidence, Quantity, Side};

/// A failed judgment.
pub type Error = calculi_kernel::Error<TypeError>;
pub(crate) type Failure = calculi_kernel::Failure<TypeError>;
pub(crate) type Judged<T> = Result<T, Failure>;

/// A rule of the linear calculus that does not hold. Its types may have unknowns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeError {
    /// A variable is used more or less often than its type allows.
    #[non_exhaustive]
    Misused {
        /// The variable.
        name: Symbol,
        /// Where it is bound.
        bound_at: Span,
        /// Its type.
        ty: Ty,
        /// The kind of that type.
        allowed: Quantity,
        /// How often it is used.
        used: Quantity,
        /// Where it goes wrong.
        evidence: Evidence,
        /// The right side that it is bound to, if that is no value and so runs exactly once.
        computed: Option<Span>,
    },
    /// A term that is no value runs once, and its place needs another number of its result.
    #[non_exhaustive]
    NotAValue {
        /// Its type.
        ty: Ty,
        /// What its place needs.
        goal: Ty,
        /// How many copies that takes.
        wanted: Quantity,
    },
    /// A `![0]` box would have to be opened.
    #[non_exhaustive]
    OpensErased {
        /// The box.
        ty: Ty,
    },
    /// A type argument does not have the kind of its quantifier.
    #[non_exhaustive]
    KindTooWeak {
        /// The argument.
        ty: Ty,
        /// Its kind.
        has: Quantity,
        /// The quantifier's.
        wanted: Quantity,
    },
    /// A `/\` asks more of its variable than the quantifier promises.
    #[non_exhaustive]
    KindNotPromised {
        /// The quantified type.
        goal: Ty,
        /// The kind on the `/\`.
        written: Quantity,
    },
    /// One type is not a subtype of another. The code depends on the obstacle.
    #[non_exhaustive]
    NotSubtype {
        /// What should be the subtype.
        sub: Ty,
        /// What should be the supertype.
        sup: Ty,
        /// The parts at fault.
        parts: (Ty, Ty),
        /// What is wrong with them.
        obstacle: Obstacle,
    },
    /// A term is applied or taken apart, and its type has another form.
    #[non_exhaustive]
    WrongForm {
        /// The form in words, such as "a function".
        expected: &'static str,
        /// Its type.
        found: Ty,
    },
    /// A lambda stands where no function is expected.
    #[non_exhaustive]
    MisplacedLambda {
        /// What is expected, or `None` if it is given a type argument.
        goal: Option<Ty>,
    },
    /// An explicit quantifier is not given its type.
    #[non_exhaustive]
    TypeArgumentNeeded {
        /// The quantified type.
        ty: Ty,
    },
    /// A `case` misses an arm.
    #[non_exhaustive]
    NonExhaustive {
        /// Which.
        missing: Side,
    },
}

/// What keeps two parts of types from being related.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// They differ at the top.
    Differ,
    /// The second takes this many copies of the first, whose kind does not allow it.
    Copies(Quantity),
    /// The first is a `![0]` box.
    Erased,
    /// The quantifier of the first asks for a stronger kind than that of the second promises.
    Kinds,
    /// The first is an unknown, and the second has a quantifier.
    Polymorphic,
    /// The first is an unknown that occurs in the second.
    Occurs,
    /// The first is an unknown, and the second a variable of two quantifiers that are being compared.
    Frozen,
    /// The first is an unknown, and the second a rigid variable that stands to its right.
    Escape,
}

/// Why subtyping was not established.
#[derive(Debug)]
pub(crate) enum Stop {
    Limit(Budget),
    Clash(Box<((Ty, Ty), Obstacle)>),
}

impl From<Budget> for Stop {
    fn from(budget: Budget) -> Self {
        Self::Limit(budget)
    }
}

impl Stop {
    #[cold]
    pub(crate) fn clash(left: Ty, right: Ty, obstacle: Obstacle) -> Self {
        Self::Clash(Box::new(((left, right), obstacle)))
    }
}

impl Problem for TypeError {
    fn code(&self) -> Code {
        match self {
            Self::Misused { .. }
            | Self::NotAValue { .. }
            | Self::OpensErased { .. }
            | Self::KindTooWeak { .. }
            | Self::NotSubtype { obstacle: Obstacle::Copies(_) | Obstacle::Erased, .. } => {
                Code::Usage
            }
            Self::NotSubtype { obstacle: Obstacle::Occurs, .. } => Code::Occurs,
            Self::NotSubtype { obstacle: Obstacle::Escape, .. } => Code::Escape,
            Self::TypeArgumentNeeded { .. } => Code::AnnotationNeeded,
            Self::NonExhaustive { .. } => Code::NonExhaustive,
            _ => Code::Mismatch,
        }
    }
}
