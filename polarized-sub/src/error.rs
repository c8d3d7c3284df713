//! Why a term is rejected, as data.

use calculi_kernel::types::{Ty, Types};
use calculi_kernel::{Budget, Code, Problem, Span, Symbol};

use crate::types::{Head, Polarity};

/// A failed judgment.
pub type Error = calculi_kernel::Error<TypeError>;
pub(crate) type Failure = calculi_kernel::Failure<TypeError>;
pub(crate) type Judged<T> = Result<T, Failure>;

/// A rule of the polarized calculus that does not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeError {
    /// A type has the wrong polarity for its place.
    #[non_exhaustive]
    Polarity {
        /// What the place needs.
        expected: Polarity,
        /// The type.
        found: Ty,
        /// The type under the shift that would fit.
        shifted: Ty,
    },
    /// One type is not a subtype of another.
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
    /// Another judgment on types has no result.
    #[non_exhaustive]
    Unrelated {
        /// What it would have shown, such as "are not equivalent".
        judgment: &'static str,
        /// The two types, or the one type twice.
        types: (Ty, Ty),
        /// The parts at fault.
        parts: (Ty, Ty),
        /// What is wrong with them.
        obstacle: Obstacle,
    },
    /// A callee is no thunk.
    #[non_exhaustive]
    NotAThunk {
        /// Its type.
        found: Ty,
    },
    /// What `let (x, y)` takes apart is no pair.
    #[non_exhaustive]
    NotAPair {
        /// Its type.
        found: Ty,
    },
    /// A call has an argument that its callee does not take.
    #[non_exhaustive]
    TooManyArguments {
        /// The callee's type, under its `down`.
        function: Ty,
        /// The whole call.
        call: Span,
        /// How many it takes.
        taken: usize,
    },
    /// After its arguments, a call is not of the form `up P`.
    #[non_exhaustive]
    DoesNotReturn {
        /// What it is.
        found: Ty,
    },
    /// `let exists` has the wrong number of names.
    #[non_exhaustive]
    Unpack {
        /// The type of the package.
        ty: Ty,
        /// How many variables its normal form hides.
        expected: usize,
        /// How many names are given.
        found: usize,
    },
    /// A type application has the wrong number of types.
    #[non_exhaustive]
    TypeArguments {
        /// The type of what is applied.
        ty: Ty,
        /// How many variables its normal form has.
        expected: usize,
        /// How many types are given.
        found: usize,
    },
    /// The type of the body of a `let exists` mentions one of its variables.
    #[non_exhaustive]
    Escape {
        /// The variable.
        variable: Ty,
        /// The type of the body.
        ty: Ty,
        /// A supertype of what it returns that hides the variable, if there is one.
        hidden: Option<Ty>,
    },
    /// A parameter has no type.
    #[non_exhaustive]
    BareParameter {
        /// The parameter.
        name: Symbol,
        /// What an annotation around it expects.
        suggestion: Option<Ty>,
    },
    /// A call with no annotation has no least result type.
    #[non_exhaustive]
    NoLeastResult {
        /// The name that it binds.
        name: Symbol,
        /// What the call gives.
        result: Ty,
        /// An annotation that would work.
        suggestion: Ty,
    },
}

/// What keeps two parts of types from being related.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// They differ at the top.
    Differ,
    /// The first is a subtype of the second, but they stand under this shift, which is invariant.
    InvariantShift(&'static str),
    /// The first is a subtype of the second, but they are arguments of a constructor or a pair.
    InvariantArgument,
    /// One inferred type would have to be both.
    Conflict,
    /// They have no common supertype.
    NoCommonSupertype,
    /// The first is inferred outside the scope of a variable that the second mentions.
    OutOfScope,
    /// No supertype of the first hides the second.
    CannotHide,
}

impl Obstacle {
    pub(crate) fn invariant(head: Head) -> Option<Self> {
        match head {
            Head::Up => Some(Self::InvariantShift("up")),
            Head::Down => Some(Self::InvariantShift("down")),
            Head::Pair | Head::Named(_) => Some(Self::InvariantArgument),
            Head::Arrow | Head::Forall | Head::Exists => None,
        }
    }
}

/// Why a relation between types was not established.
#[derive(Debug)]
pub(crate) enum Stop {
    Limit(Budget),
    Clash(Box<Clash>),
}

pub(crate) type Related = Result<(), Stop>;

#[derive(Debug)]
pub(crate) struct Clash {
    pub(crate) parts: (Ty, Ty),
    pub(crate) obstacle: Obstacle,
    /// The invariant formers around the parts, innermost first, each with what stands under it.
    pub(crate) around: Vec<(Head, Polarity, (Ty, Ty))>,
}

impl From<Budget> for Stop {
    fn from(budget: Budget) -> Self {
        Self::Limit(budget)
    }
}

impl Stop {
    #[cold]
    pub(crate) fn clash(left: Ty, right: Ty, obstacle: Obstacle) -> Self {
        Self::Clash(Box::new(Clash { parts: (left, right), obstacle, around: Vec::new() }))
    }

    /// `other`, unless this is a limit.
    pub(crate) fn or(self, other: Self) -> Self {
        if matches!(self, Self::Limit(_)) { self } else { other }
    }

    /// Whether a relation holds.
    pub(crate) fn held<T>(related: Result<T, Self>) -> Result<bool, Budget> {
        match related {
            Err(Self::Limit(budget)) => Err(budget),
            other => Ok(other.is_ok()),
        }
    }

    /// The clash lies in `parts`, which stand at `index` under the `head` of `whole`.
    #[cold]
    pub(crate) fn inside(
        mut self,
        head: Head,
        index: usize,
        parts: (Ty, Ty),
        whole: (Ty, Ty),
        types: &Types<Head>,
    ) -> Self {
        // A part that mentions a binder around it cannot be shown alone.
        let stands_alone =
            |(left, right): (Ty, Ty)| types.summary(left).loose | types.summary(right).loose == 0;
        if let Self::Clash(clash) = &mut self {
            if !stands_alone(clash.parts) {
                clash.parts = whole;
            }
            if stands_alone(parts) && Obstacle::invariant(head).is_some() {
                clash.around.push((head, head.part_polarity(index), parts));
            }
        }
        self
    }
}

/// The message and the advice for a term that is not of the sort `expected`.
pub(crate) fn wrong_sort(expected: Polarity) -> (&'static str, &'static str) {
    match expected {
        Polarity::Positive => {
            ("expected a value, found a computation", "suspend it in braces: `{ … }`")
        }
        Polarity::Negative => ("expected a computation, found a value", "write `return` before it"),
    }
}

impl Problem for TypeError {
    fn code(&self) -> Code {
        match self {
            Self::Polarity { .. } => Code::IllFormed,
            Self::Escape { .. } => Code::Escape,
            Self::BareParameter { .. } | Self::NoLeastResult { .. } => Code::AnnotationNeeded,
            _ => Code::Mismatch,
        }
    }
}
