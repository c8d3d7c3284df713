//! From expressions to clauses over bounds.
//!
//! A subformula gets a literal that implies it, and not the reverse. So leaving such a literal false
//! never constrains anything.

use calculi_kernel::{Budget, Int, Metered};

use super::linear::Linear;
use super::sat::Literal;
use super::search::Core;
use crate::smt::{Expr, Exprs, Op};

/// A longer form gets a variable of its own, or a chain of sums would be quadratic.
const LONGEST_FORM: usize = 24;

#[derive(Clone, Debug, Default)]
struct Encoding {
    /// A literal that implies its negation, and one that implies it.
    literals: [Option<Literal>; 2],
    linear: Option<Linear>,
}

#[derive(Clone, Copy, Debug)]
enum Change {
    Literal(Expr, bool, Option<Literal>),
    Linear(Expr),
}

/// What the expressions of the open scopes have become.
#[derive(Debug, Default)]
pub(super) struct Encodings {
    by_expr: Vec<Encoding>,
    changes: Vec<Change>,
}

impl Encodings {
    pub(super) fn linear(&self, expr: Expr) -> Option<&Linear> {
        self.by_expr.get(expr.index())?.linear.as_ref()
    }

    fn literal(&self, expr: Expr, holds: bool) -> Option<Literal> {
        self.by_expr.get(expr.index())?.literals[usize::from(holds)]
    }

    fn slot(&mut self, expr: Expr) -> &mut Encoding {
        self.by_expr.resize_with(self.by_expr.len().max(expr.index() + 1), Encoding::default);
        &mut self.by_expr[expr.index()]
    }

    fn set_linear(&mut self, expr: Expr, linear: Linear) {
        self.slot(expr).linear = Some(linear);
        self.changes.push(Change::Linear(expr));
    }

    fn set_literal(&mut self, expr: Expr, holds: bool, literal: Literal) {
        let old = self.slot(expr).literals[usize::from(holds)].replace(literal);
        self.changes.push(Change::Literal(expr, holds, old));
    }

    pub(super) fn mark(&self) -> usize {
        self.changes.len()
    }

    pub(super) fn restore(&mut self, mark: usize) {
        for change in self.changes.drain(mark..).rev() {
            match change {
                Change::Literal(expr, holds, old) => {
                    self.by_expr[expr.index()].literals[usize::from(holds)] = old
                }
                Change::Linear(expr) => self.by_expr[expr.index()].linear = None,
            }
        }
    }
}

impl Core {
    pub(super) fn assert(&mut self, formula: Expr, exprs: &Exprs) -> Result<(), Budget> {
        self.assert_as(formula, true, exprs)
    }

    fn assert_as(&mut self, formula: Expr, holds: bool, exprs: &Exprs) -> Result<(), Budget> {
        if self.encodings.literal(formula, holds) == Some(Literal::TRUE) {
            return Ok(());
        }
        self.deeper(|core| match (exprs.op(formula), exprs.operands(formula), holds) {
            (Op::Not, &[inner], _) => core.assert_as(inner, !holds, exprs),
            (Op::And, parts, true) | (Op::Or, parts, false) => {
                parts.iter().try_for_each(|&part| core.assert_as(part, holds, exprs))
            }
            (Op::Equal, &[left, right], true)
                if core.define(left, right, exprs)? || core.define(right, left, exprs)? =>
            {
                Ok(())
            }
            _ => core.imply(Literal::TRUE, formula, holds, exprs),
        })?;
        self.encodings.set_literal(formula, holds, Literal::TRUE);
        Ok(())
    }

    /// If `variable` is one that nothing has mentioned, it simply becomes `value`.
    fn define(&mut self, variable: Expr, value: Expr, exprs: &Exprs) -> Result<bool, Budget> {
        let is_new = |core: &Self| {
            matches!(exprs.op(variable), Op::Variable(_))
                && core.encodings.linear(variable).is_none()
        };
        if !is_new(self) {
            return Ok(false);
        }
        let value = self.linear(value, exprs)?;
        let still_new = is_new(self);
        if still_new {
            self.encodings.set_linear(variable, value);
        }
        Ok(still_new)
    }

    pub(super) fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        self.sat.add_clause(&mut literals.into_iter().collect());
    }

    /// A literal that implies `formula`, or with `holds` false, its negation.
    fn literal(&mut self, formula: Expr, holds: bool, exprs: &Exprs) -> Result<Literal, Budget> {
        if let Some(literal) = self.encodings.literal(formula, holds) {
            return Ok(literal);
        }
        let signed = |literal: Literal| if holds { literal } else { !literal };
        let literal = self.deeper(|core| match (exprs.op(formula), exprs.operands(formula)) {
            (&Op::Truth(truth), _) => {
                Ok(signed(if truth { Literal::TRUE } else { Literal::FALSE }))
            }
            (Op::Not, &[inner]) => core.literal(inner, !holds, exprs),
            (Op::AtMost, &[left, right]) => {
                let difference = core.difference(left, right, exprs)?;
                core.at_most_zero(&difference).map(signed)
            }
            _ => {
                let gate = core.sat.add_variable();
                core.imply(gate, formula, holds, exprs).map(|()| gate)
            }
        })?;
        if exprs.op(formula) != &Op::Truth(false) {
            self.encodings.set_literal(formula, holds, literal);
        }
        Ok(literal)
    }

    /// Adds the clauses of `guard => formula`, or of `guard => not formula`.
    fn imply(
        &mut self,
        guard: Literal,
        formula: Expr,
        holds: bool,
        exprs: &Exprs,
    ) -> Result<(), Budget> {
        match (exprs.op(formula), exprs.operands(formula), holds) {
            (Op::And, parts, true) | (Op::Or, parts, false) => {
                for &part in parts {
                    let literal = self.literal(part, holds, exprs)?;
                    self.clause([!guard, literal]);
                }
            }
            (Op::And | Op::Or, parts, _) => {
                let literals: Vec<Literal> = parts
                    .iter()
                    .map(|&part| self.literal(part, holds, exprs))
                    .collect::<Result<_, _>>()?;
                self.clause(literals.into_iter().chain([!guard]));
            }
            (Op::Iff, &[left, right], _) => {
                for side in [true, false] {
                    let options = [
                        self.literal(left, side, exprs)?,
                        self.literal(right, side != holds, exprs)?,
                    ];
                    self.clause(options.into_iter().chain([!guard]));
                }
            }
            (Op::Equal, &[left, right], _) => {
                let difference = self.difference(left, right, exprs)?;
                self.imply_zero(guard, &difference, holds)?;
            }
            (op, ..) if op.is_formula() => {
                let literal = self.literal(formula, holds, exprs)?;
                self.clause([!guard, literal]);
            }
            _ => {
                let difference = self.linear(formula, exprs)?.minus(&Linear::constant(Int::ONE));
                self.imply_zero(guard, &difference, holds)?;
            }
        }
        Ok(())
    }

    /// `guard => linear == 0`, or `!= 0`.
    fn imply_zero(&mut self, guard: Literal, linear: &Linear, holds: bool) -> Result<(), Budget> {
        let [at_most, at_least] = self.zero_bounds(linear)?;
        if holds {
            self.clause([!guard, at_most]);
            self.clause([!guard, at_least]);
        } else {
            self.clause([!guard, !at_most, !at_least]);
        }
        Ok(())
    }

    fn difference(&mut self, left: Expr, right: Expr, exprs: &Exprs) -> Result<Linear, Budget> {
        Ok(self.linear(left, exprs)?.minus(&self.linear(right, exprs)?))
    }

    fn new_variable(&mut self) -> Linear {
        Linear::variable(self.simplex.add_variable())
    }

    fn linear(&mut self, term: Expr, exprs: &Exprs) -> Result<Linear, Budget> {
        if let Some(linear) = self.encodings.linear(term) {
            return Ok(linear.clone());
        }
        let mut linear = self.deeper(|core| core.encode_term(term, exprs))?;
        self.meter.spend(linear.cost())?;
        if linear.form.len() > LONGEST_FORM {
            let name = self.new_variable();
            self.imply_zero(Literal::TRUE, &name.minus(&linear), true)?;
            linear = name;
        }
        if !exprs.op(term).is_formula() {
            self.encodings.set_linear(term, linear.clone());
        }
        Ok(linear)
    }

    fn encode_term(&mut self, term: Expr, exprs: &Exprs) -> Result<Linear, Budget> {
        Ok(match (exprs.op(term), exprs.operands(term)) {
            (Op::Number(number), _) => Linear::constant(number.clone()),
            (Op::Add, &[left, right]) => {
                self.linear(left, exprs)?.plus_times(&Int::ONE, &self.linear(right, exprs)?)
            }
            (Op::Scale(factor), &[operand]) => self.linear(operand, exprs)?.times(factor),
            (op @ (Op::Quotient(divisor) | Op::Remainder(divisor)), &[operand]) => {
                let dividend = self.linear(operand, exprs)?;
                let quotient = self.quotient(&dividend, &divisor.abs())?;
                match op {
                    Op::Remainder(_) => dividend.plus_times(&-&divisor.abs(), &quotient),
                    _ if divisor.is_negative() => quotient.times(&Int::from(-1)),
                    _ => quotient,
                }
            }
            (Op::If, &[condition, yes, no]) => {
                let result = self.new_variable();
                for (holds, branch) in [(true, yes), (false, no)] {
                    let otherwise = self.literal(condition, !holds, exprs)?;
                    let difference = result.minus(&self.linear(branch, exprs)?);
                    self.imply_zero(!otherwise, &difference, true)?;
                }
                result
            }
            (&Op::Apply(function), arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|&argument| self.linear(argument, exprs))
                    .collect::<Result<_, _>>()?;
                Linear::variable(self.application(function, arguments)?)
            }
            _ => self.new_variable(),
        })
    }

    /// The `q` with `0 <= dividend - divisor * q < divisor`, for a positive divisor.
    fn quotient(&mut self, dividend: &Linear, divisor: &Int) -> Result<Linear, Budget> {
        let (quotient, is_new) = self.quotient_variable(dividend, divisor);
        let quotient = Linear::variable(quotient);
        if is_new {
            let remainder = dividend.plus_times(&-divisor, &quotient);
            for bound in [
                remainder.times(&Int::from(-1)),
                remainder.minus(&Linear::constant(divisor - &Int::ONE)),
            ] {
                let literal = self.at_most_zero(&bound)?;
                self.clause([literal]);
            }
        }
        Ok(quotient)
    }
}
