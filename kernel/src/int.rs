//! Integers that cannot overflow.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;

/// An integer of any size. One that fits 64 bits needs no allocation.
///
/// ```
/// use calculi_kernel::Int;
///
/// let past = &Int::from(i64::MAX) + &Int::ONE;
/// assert_eq!(past.to_string(), "9223372036854775808");
/// assert_eq!((&past - &Int::ONE).to_i64(), Some(i64::MAX));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` never holds what fits `Small`, so equality can be derived.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Arc<BigInt>),
}

impl Int {
    /// 0
    pub const ZERO: Self = Self(Repr::Small(0));
    /// 1
    pub const ONE: Self = Self(Repr::Small(1));
    /// The most digits of a literal, since reading them takes time quadratic in their number.
    #[doc(hidden)]
    pub const LONGEST_LITERAL: usize = 100_000;

    /// Reads decimal digits, with a sign or without.
    pub fn parse(digits: &str) -> Option<Self> {
        digits.parse::<i64>().map(Self::from).ok().or_else(|| digits.parse().ok().map(Self::shrink))
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(small) => Some(small),
            Repr::Big(_) => None,
        }
    }

    /// How many 64-bit words it takes, which is what arithmetic on it costs.
    #[inline]
    #[doc(hidden)]
    pub fn words(&self) -> usize {
        match &self.0 {
            Repr::Small(_) => 1,
            Repr::Big(big) => big.bits() as usize / 64 + 1,
        }
    }

    /// Whether it is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// Whether it is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        *self < Self::ZERO
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The Euclidean quotient and remainder: the remainder is never negative. It is `None` for a
    /// divisor of 0.
    #[inline]
    pub fn div_rem(&self, divisor: &Self) -> Option<(Self, Self)> {
        if divisor.is_zero() {
            return None;
        }
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &divisor.0)
            && let Some(quotient) = a.checked_div_euclid(*b)
        {
            return Some((quotient.into(), a.rem_euclid(*b).into()));
        }
        let (quotient, remainder) = self.big().div_mod_floor(&divisor.abs().big());
        let quotient = if divisor.is_negative() { -quotient } else { quotient };
        Some((Self::shrink(quotient), Self::shrink(remainder)))
    }

    /// The greatest common divisor, which is never negative.
    #[inline]
    pub fn gcd(&self, other: &Self) -> Self {
        let small = |a: i64, b: i64| i64::try_from(a.unsigned_abs().gcd(&b.unsigned_abs())).ok();
        self.combine(other, small, |a, b| a.gcd(&b))
    }

    #[inline]
    fn combine(
        &self,
        other: &Self,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: fn(BigInt, BigInt) -> BigInt,
    ) -> Self {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => small(*a, *b).map(Self::from),
            _ => None,
        }
        .unwrap_or_else(|| self.combine_big(other, big))
    }

    #[cold]
    fn combine_big(&self, other: &Self, big: fn(BigInt, BigInt) -> BigInt) -> Self {
        Self::shrink(big(self.big(), other.big()))
    }

    fn big(&self) -> BigInt {
        match &self.0 {
            Repr::Small(small) => BigInt::from(*small),
            Repr::Big(big) => BigInt::clone(big),
        }
    }

    fn shrink(big: BigInt) -> Self {
        i64::try_from(&big).map_or_else(|_| Self(Repr::Big(Arc::new(big))), Self::from)
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(small: i64) -> Self {
        Self(Repr::Small(small))
    }
}

impl Add for &Int {
    type Output = Int;

    #[inline]
    fn add(self, other: Self) -> Int {
        self.combine(other, i64::checked_add, BigInt::add)
    }
}

impl Sub for &Int {
    type Output = Int;

    #[inline]
    fn sub(self, other: Self) -> Int {
        self.combine(other, i64::checked_sub, BigInt::sub)
    }
}

impl Mul for &Int {
    type Output = Int;

    #[inline]
    fn mul(self, other: Self) -> Int {
        self.combine(other, i64::checked_mul, BigInt::mul)
    }
}

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Big(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Small(_)) => a.as_ref().cmp(&BigInt::ZERO),
            (Repr::Small(_), Repr::Big(b)) => BigInt::ZERO.cmp(b),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(small) => small.fmt(out),
            Repr::Big(big) => big.fmt(out),
        }
    }
}
