//! The operators on values.

use super::{RuntimeError, Semantics, Value};
use crate::text::Operator;

/// The steps that an operator takes beyond the first. Long numbers cost what their digits do, so
/// that repeated squaring uses up the budget and not the machine.
#[inline]
pub(super) fn cost(operator: Operator, left: &Value, right: &Value) -> u64 {
    let words = |value: &Value| value.as_int().map_or(1, |int| int.words() as u64);
    match operator {
        Operator::Multiply | Operator::Divide | Operator::Remainder => {
            words(left) * words(right) - 1
        }
        _ => 2 * (words(left).max(words(right)) - 1),
    }
}

#[inline]
pub(super) fn apply(
    operator: Operator,
    left: &Value,
    right: &Value,
    semantics: Semantics,
) -> Result<Value, RuntimeError> {
    let (Some(a), Some(b)) = (left.as_int(), right.as_int()) else {
        let equal = match (left.as_bool(), right.as_bool()) {
            (Some(a), Some(b)) => a == b,
            _ if left.is_unit() && right.is_unit() => true,
            _ => return Err(RuntimeError::Stuck),
        };
        return match operator {
            Operator::Equal => Ok(equal.into()),
            Operator::NotEqual => Ok((!equal).into()),
            _ => Err(RuntimeError::Stuck),
        };
    };
    let result = match operator {
        Operator::Equal => return Ok((a == b).into()),
        Operator::NotEqual => return Ok((a != b).into()),
        Operator::Less => return Ok((a < b).into()),
        Operator::LessEqual => return Ok((a <= b).into()),
        Operator::Greater => return Ok((a > b).into()),
        Operator::GreaterEqual => return Ok((a >= b).into()),
        Operator::And | Operator::Or => return Err(RuntimeError::Stuck),
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a.div_rem(b).ok_or(RuntimeError::DivisionByZero)?.0,
        Operator::Remainder => a.div_rem(b).ok_or(RuntimeError::DivisionByZero)?.1,
    };
    if semantics.unbounded_integers || result.to_i64().is_some() {
        Ok(result.into())
    } else {
        Err(RuntimeError::Overflow)
    }
}
