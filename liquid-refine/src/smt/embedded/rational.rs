//! Exact fractions.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use calculi_kernel::Int;

/// In lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Rational {
    numerator: Int,
    denominator: Int,
}

/// `dividend / divisor`, rounded down, for a positive divisor.
#[inline]
pub(super) fn floor_div(dividend: &Int, divisor: &Int) -> Int {
    dividend.div_rem(divisor).map_or(Int::ZERO, |(quotient, _)| quotient)
}

impl Rational {
    pub(super) const ZERO: Self = Self { numerator: Int::ZERO, denominator: Int::ONE };
    pub(super) const ONE: Self = Self { numerator: Int::ONE, denominator: Int::ONE };

    fn reduced(numerator: &Int, denominator: &Int) -> Self {
        let divisor = numerator.gcd(denominator);
        let divisor = if denominator.is_negative() { -&divisor } else { divisor };
        Self {
            numerator: floor_div(numerator, &divisor),
            denominator: floor_div(denominator, &divisor),
        }
    }

    #[inline]
    pub(super) fn is_integer(&self) -> bool {
        self.denominator.to_i64() == Some(1)
    }

    #[inline]
    pub(super) fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    #[inline]
    pub(super) fn is_negative(&self) -> bool {
        self.numerator.is_negative()
    }

    pub(super) fn floor(&self) -> Int {
        floor_div(&self.numerator, &self.denominator)
    }

    /// What arithmetic on it costs, where a small number costs 1.
    #[inline]
    pub(super) fn cost(&self) -> usize {
        match self.numerator.words() + self.denominator.words() {
            2 => 1,
            words => 8 * words * words,
        }
    }

    #[inline]
    pub(super) fn cmp_int(&self, other: &Int) -> Ordering {
        if self.is_integer() {
            self.numerator.cmp(other)
        } else {
            self.numerator.cmp(&(other * &self.denominator))
        }
    }
}

impl From<Int> for Rational {
    #[inline]
    fn from(numerator: Int) -> Self {
        Self { numerator, denominator: Int::ONE }
    }
}

impl Add for &Rational {
    type Output = Rational;

    #[inline]
    fn add(self, other: Self) -> Rational {
        if self.is_integer() && other.is_integer() {
            return (&self.numerator + &other.numerator).into();
        }
        let numerator =
            &(&self.numerator * &other.denominator) + &(&other.numerator * &self.denominator);
        Rational::reduced(&numerator, &(&self.denominator * &other.denominator))
    }
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        Rational { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    #[inline]
    fn sub(self, other: Self) -> Rational {
        self.add(&other.neg())
    }
}

impl Mul for &Rational {
    type Output = Rational;

    #[inline]
    fn mul(self, other: Self) -> Rational {
        let numerator = &self.numerator * &other.numerator;
        if self.is_integer() && other.is_integer() {
            return numerator.into();
        }
        Rational::reduced(&numerator, &(&self.denominator * &other.denominator))
    }
}

/// The divisor must not be 0.
impl Div for &Rational {
    type Output = Rational;

    fn div(self, other: Self) -> Rational {
        Rational::reduced(
            &(&self.numerator * &other.denominator),
            &(&self.denominator * &other.numerator),
        )
    }
}
