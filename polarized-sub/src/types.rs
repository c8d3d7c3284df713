//! The type formers, their polarities, and what the items so far have declared.

use std::fmt;

use calculi_kernel::types::{self, Constructors, Form, Ty, Types};
use calculi_kernel::{Globals, Interner, Symbol};

/// Positive types classify values, and negative ones computations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Polarity {
    /// A value: data, or a thunk.
    Positive,
    /// A computation: it takes arguments, or returns.
    Negative,
}

use Polarity::{Negative, Positive};

impl fmt::Display for Polarity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if *self == Positive { "positive" } else { "negative" })
    }
}

/// A type former. Variables carry no sign, since their position tells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Named(Symbol),
    Pair,
    Down,
    Exists,
    Arrow,
    Up,
    Forall,
}

impl types::Head for Head {
    const ARROW: Self = Self::Arrow;
    const PAIR: Self = Self::Pair;

    fn named(name: Symbol) -> Self {
        Self::Named(name)
    }

    fn form(self) -> Form {
        match self {
            Self::Named(name) => Form::Named(name),
            Self::Pair => Form::Pair,
            Self::Arrow => Form::Arrow,
            Self::Down => Form::Prefix("down "),
            Self::Up => Form::Prefix("up "),
            Self::Exists => Form::Quantifier { keyword: "exists", around_name: ("", "") },
            Self::Forall => Form::Quantifier { keyword: "forall", around_name: ("", "") },
        }
    }
}

impl Head {
    /// The polarity of its part at `index`.
    pub(crate) fn part_polarity(self, index: usize) -> Polarity {
        match (self, index) {
            (Self::Down | Self::Forall, _) | (Self::Arrow, 1) => Negative,
            _ => Positive,
        }
    }

    /// The polarity of the variables that a quantifier binds.
    pub(crate) fn bound_polarity(self) -> Polarity {
        if self == Self::Exists { Negative } else { Positive }
    }
}

#[derive(Debug)]
pub(crate) struct Environment {
    pub(crate) names: Interner,
    /// It holds only normal forms, so equivalence is equality of ids. A free variable is numbered
    /// by its position in `G`, which makes a scope one number.
    pub(crate) types: Types<Head>,
    pub(crate) constructors: Constructors<Polarity>,
    pub(crate) globals: Globals<Ty>,
    pub(crate) unit: Ty,
    pub(crate) bool: Ty,
    pub(crate) int: Ty,
}

impl Default for Environment {
    fn default() -> Self {
        let mut types = Types::default();
        let [unit, bool, int] =
            [Symbol::UNIT, Symbol::BOOL, Symbol::INT].map(|name| types.named(name, &[]));
        let (names, globals) = (Interner::default(), Globals::default());
        Self { names, types, constructors: Constructors::new(Positive), globals, unit, bool, int }
    }
}

impl Environment {
    /// The polarity of the types that `head` builds.
    pub(crate) fn polarity_of(&self, head: Head) -> Option<Polarity> {
        match head {
            Head::Named(name) => self.constructors.get(name).map(|(_, polarity)| polarity),
            Head::Pair | Head::Down | Head::Exists => Some(Positive),
            Head::Arrow | Head::Up | Head::Forall => Some(Negative),
        }
    }

    /// The polarity of `ty`, if it is a closed type of this environment.
    pub(crate) fn closed_polarity(&self, ty: Ty) -> Option<Polarity> {
        self.types.contains_closed(ty).then(|| self.polarity_of(self.types.head(ty)?))?
    }

    /// The body of `ty`, if it is this shift.
    #[inline]
    pub(crate) fn under(&self, shift: Head, ty: Ty) -> Option<Ty> {
        self.types.parts(ty).first().copied().filter(|_| self.types.head(ty) == Some(shift))
    }
}
