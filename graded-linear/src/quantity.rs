//! The five quantities.

use std::fmt;
use std::ops::{Add, Mul};

/// A set of use counts. Sum and product form a commutative semiring. A *kind* is any but `Zero`.
///
/// ```
/// use graded_linear::Quantity::{Affine, Many, One, Relevant};
///
/// assert_eq!(One + One, Relevant);
/// assert_eq!(Affine * Relevant, Many);
/// assert_eq!(Many.divide(Affine), Some(Relevant));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    /// `0`: not at all.
    Zero,
    /// `1`: exactly once.
    One,
    /// `?`: at most once.
    Affine,
    /// `+`: at least once.
    Relevant,
    /// `*`: any number of times.
    Many,
}

// Short names keep the tables square.
use Quantity::{Affine as A, Many as M, One as I, Relevant as R, Zero as O};

type Table = [[Quantity; 5]; 5];

#[rustfmt::skip]
const SUM: Table = [
    [O, I, A, R, M],
    [I, R, R, R, R],
    [A, R, M, R, M],
    [R, R, R, R, R],
    [M, R, M, R, M],
];

#[rustfmt::skip]
const PRODUCT: Table = [
    [O, O, O, O, O],
    [O, I, A, R, M],
    [O, A, A, M, M],
    [O, R, M, R, M],
    [O, M, M, M, M],
];

#[rustfmt::skip]
const MEET: Table = [
    [O, A, A, M, M],
    [A, I, A, R, M],
    [A, A, A, M, M],
    [M, R, M, R, M],
    [M, M, M, M, M],
];

/// The columns are `1`, `?`, `+` and `*`.
#[rustfmt::skip]
const QUOTIENT: [[Quantity; 4]; 5] = [
    [O, I, O, I],
    [I, I, I, I],
    [A, I, A, I],
    [R, R, I, I],
    [M, R, A, I],
];

impl Quantity {
    /// `0`, `1`, `?`, `+`, `*`
    pub const ALL: [Self; 5] = [O, I, A, R, M];

    /// Whether it allows this many uses.
    pub fn allows(self, count: usize) -> bool {
        match count {
            0 => matches!(self, O | A | M),
            1 => self != O,
            _ => matches!(self, R | M),
        }
    }

    /// `self <= other`: it allows every count that `other` allows.
    #[inline]
    pub fn covers(self, other: Self) -> bool {
        self.meet(other) == self
    }

    /// The greatest lower bound: what two branches use together.
    #[inline]
    pub fn meet(self, other: Self) -> Self {
        MEET[self as usize][other as usize]
    }

    /// The least upper bound of two kinds.
    pub fn join(self, other: Self) -> Self {
        match () {
            () if self.covers(other) => other,
            () if other.covers(self) => self,
            () => I,
        }
    }

    /// How many things, each good for `each` uses, give this many uses. Nothing is divided by `0`.
    #[inline]
    pub fn divide(self, each: Self) -> Option<Self> {
        (each as usize).checked_sub(1).map(|column| QUOTIENT[self as usize][column])
    }

    /// Its sign.
    pub fn as_str(self) -> &'static str {
        ["0", "1", "?", "+", "*"][self as usize]
    }

    /// What it allows, in words: "exactly once".
    pub fn in_words(self) -> &'static str {
        ["not at all", "exactly once", "at most once", "at least once", "any number of times"]
            [self as usize]
    }

    /// What a count says of a variable, such as "is never used".
    pub(crate) fn as_usage(self) -> &'static str {
        [
            "is never used",
            "is used once",
            "may go unused",
            "may be used more than once",
            "may be used any number of times",
        ][self as usize]
    }
}

impl Add for Quantity {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        SUM[self as usize][other as usize]
    }
}

impl Mul for Quantity {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        PRODUCT[self as usize][other as usize]
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.as_str())
    }
}
