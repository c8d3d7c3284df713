//! Evaluates the assertions as they were given, in the model that the search found.

use calculi_kernel::{Budget, Int, Meter, Metered};
use rustc_hash::FxHashMap;

use super::GaveUp;
use super::search::Core;
use crate::smt::{Expr, Exprs, Op};

/// Values for the variables and a table for each function. Whatever is left out is 0.
struct Model<'m> {
    core: &'m Core,
    exprs: &'m Exprs,
    functions: FxHashMap<(u32, Vec<Int>), Int>,
    values: FxHashMap<Expr, Int>,
    meter: Meter,
}

calculi_kernel::metered!(Model<'_>);

impl Core {
    /// The values of `wanted`, once every assertion is seen to be true.
    pub(super) fn checked_values(
        &self,
        assertions: impl Iterator<Item = Expr>,
        wanted: &[Expr],
        exprs: &Exprs,
    ) -> Result<Vec<Int>, GaveUp> {
        let value = |variable| self.simplex.value(variable);
        let functions =
            self.applications.uninterpreted().map(|(_, function, arguments, result)| {
                (
                    (
                        function,
                        arguments.iter().map(|argument| argument.evaluate(value).floor()).collect(),
                    ),
                    value(result).floor(),
                )
            });
        let mut model = Model {
            core: self,
            exprs,
            functions: functions.collect(),
            values: FxHashMap::default(),
            meter: self.meter.clone(),
        };
        for formula in assertions {
            if !model.holds(formula)? {
                return Err(GaveUp::Distrust("its model does not satisfy the query"));
            }
        }
        wanted.iter().map(|&expr| Ok(model.value(expr)?)).collect()
    }
}

impl Model<'_> {
    fn holds(&mut self, formula: Expr) -> Result<bool, Budget> {
        Ok(self.value(formula)? == Int::ONE)
    }

    fn value(&mut self, expr: Expr) -> Result<Int, Budget> {
        // Remembering costs more than evaluating a small expression again.
        if self.exprs.tree_size(expr) < 8 {
            return self.evaluate(expr);
        }
        if let Some(value) = self.values.get(&expr) {
            return Ok(value.clone());
        }
        let value = self.deeper(|model| model.evaluate(expr))?;
        self.meter.spend(value.words().pow(2))?;
        self.values.insert(expr, value.clone());
        Ok(value)
    }

    fn evaluate(&mut self, expr: Expr) -> Result<Int, Budget> {
        let exprs = self.exprs;
        let truth = match (exprs.op(expr), exprs.operands(expr)) {
            (&Op::Truth(truth), _) => truth,
            (Op::Not, &[inner]) => !self.holds(inner)?,
            (Op::And, parts) => !self.any_is(false, parts)?,
            (Op::Or, parts) => self.any_is(true, parts)?,
            (Op::Iff | Op::Equal, &[left, right]) => self.value(left)? == self.value(right)?,
            (Op::AtMost, &[left, right]) => self.value(left)? <= self.value(right)?,
            (op, operands) => return self.evaluate_term(expr, op, operands),
        };
        Ok(Int::from(i64::from(truth)))
    }

    fn any_is(&mut self, truth: bool, formulas: &[Expr]) -> Result<bool, Budget> {
        for &formula in formulas {
            if self.holds(formula)? == truth {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn evaluate_term(&mut self, term: Expr, op: &Op, operands: &[Expr]) -> Result<Int, Budget> {
        let value = match (op, operands) {
            (Op::Number(number), _) => Some(number.clone()),
            (Op::Add, &[left, right]) => Some(&self.value(left)? + &self.value(right)?),
            (Op::Scale(factor), &[operand]) => Some(factor * &self.value(operand)?),
            (Op::Quotient(divisor), &[operand]) => {
                self.value(operand)?.div_rem(divisor).map(|(quotient, _)| quotient)
            }
            (Op::Remainder(divisor), &[operand]) => {
                self.value(operand)?.div_rem(divisor).map(|(_, remainder)| remainder)
            }
            (Op::If, &[condition, yes, no]) => {
                let chosen = if self.holds(condition)? { yes } else { no };
                Some(self.value(chosen)?)
            }
            (&Op::Apply(function), arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|&argument| self.value(argument))
                    .collect::<Result<_, _>>()?;
                self.functions.get(&(function, arguments)).cloned()
            }
            _ => self.core.encodings.linear(term).map(|linear| {
                linear.evaluate(|variable| self.core.simplex.value(variable)).floor()
            }),
        };
        Ok(value.unwrap_or(Int::ZERO))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_is_refused_unless_it_satisfies_every_assertion() {
        let (mut exprs, mut core) = (Exprs::default(), Core::default());
        let (x, three) = (exprs.variable(0), exprs.number(3.into()));
        let (above, below) = (exprs.less(three, x), exprs.at_most(x, three));
        core.assert(above, &exprs).unwrap();
        assert!(core.search().unwrap());
        assert_eq!(core.checked_values([above].into_iter(), &[x], &exprs).unwrap(), [Int::from(4)]);
        assert!(core.checked_values([above, below].into_iter(), &[], &exprs).is_err());
    }
}
