//! Linear forms with integer coefficients.

use std::cmp::Ordering;

use calculi_kernel::Int;

use super::rational::Rational;

/// A variable of the arithmetic.
pub(super) type Variable = u32;

/// Coefficients by variable, in order, and none of them 0.
pub(super) type Form = Vec<(Variable, Int)>;

/// A form plus a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Linear {
    pub(super) form: Form,
    pub(super) constant: Int,
}

/// `left + factor * right`, for forms.
pub(super) fn combine(left: &[(Variable, Int)], factor: &Int, right: &[(Variable, Int)]) -> Form {
    let mut sum = Vec::with_capacity(left.len() + right.len());
    let (mut i, mut j) = (0, 0);
    while i < left.len() || j < right.len() {
        let order =
            left.get(i).zip(right.get(j)).map_or(
                if i < left.len() { Ordering::Less } else { Ordering::Greater },
                |(a, b)| a.0.cmp(&b.0),
            );
        let term = match order {
            Ordering::Less => left[i].clone(),
            Ordering::Greater => (right[j].0, factor * &right[j].1),
            Ordering::Equal => (left[i].0, &left[i].1 + &(factor * &right[j].1)),
        };
        sum.extend(Some(term).filter(|term| !term.1.is_zero()));
        i += usize::from(order.is_le());
        j += usize::from(order.is_ge());
    }
    sum
}

pub(super) fn evaluate<'v>(
    form: &[(Variable, Int)],
    value: impl Fn(Variable) -> &'v Rational,
) -> Rational {
    form.iter().fold(Rational::ZERO, |sum, (variable, coefficient)| {
        &sum + &(&Rational::from(coefficient.clone()) * value(*variable))
    })
}

impl Linear {
    pub(super) fn constant(constant: Int) -> Self {
        Self { form: Vec::new(), constant }
    }

    pub(super) fn variable(variable: Variable) -> Self {
        Self { form: vec![(variable, Int::ONE)], constant: Int::ZERO }
    }

    /// `self + factor * other`
    pub(super) fn plus_times(&self, factor: &Int, other: &Self) -> Self {
        Self {
            form: combine(&self.form, factor, &other.form),
            constant: &self.constant + &(factor * &other.constant),
        }
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.plus_times(&Int::from(-1), other)
    }

    pub(super) fn times(&self, factor: &Int) -> Self {
        Self::constant(Int::ZERO).plus_times(factor, self)
    }

    /// What arithmetic on it costs.
    pub(super) fn cost(&self) -> usize {
        self.form
            .iter()
            .map(|term| &term.1)
            .chain([&self.constant])
            .map(|number| number.words().pow(2))
            .sum()
    }

    pub(super) fn evaluate<'v>(&self, value: impl Fn(Variable) -> &'v Rational) -> Rational {
        &evaluate(&self.form, value) + &self.constant.clone().into()
    }
}
