//! Bounds on forms as literals, and the check of a conflict between them.

use calculi_kernel::{Budget, Int};

use super::GaveUp;
use super::linear::{Linear, Variable};
use super::rational::{Rational, floor_div};
use super::sat::Literal;
use super::search::Core;
use super::simplex::{Bound, Conflict};

/// `variable <= limit`. Over the integers, its negation is `variable >= limit + 1`.
#[derive(Clone, Debug)]
pub(super) struct Atom {
    pub(super) variable: Variable,
    pub(super) limit: Int,
}

impl Core {
    /// The literal for `linear <= 0`. Dividing by the common factor rounds the bound, which is the
    /// simplest piece of integer reasoning.
    pub(super) fn at_most_zero(&mut self, linear: &Linear) -> Result<Literal, Budget> {
        let Some((_, leading)) = linear.form.first() else {
            return Ok(if linear.constant <= Int::ZERO { Literal::TRUE } else { Literal::FALSE });
        };
        self.meter.spend(linear.cost())?;
        let factor =
            linear.form.iter().fold(Int::ZERO, |factor, (_, coefficient)| factor.gcd(coefficient));
        let limit = floor_div(&-&linear.constant, &factor);
        let signed = if leading.is_negative() { -&factor } else { factor };
        let variable = match linear.form[..] {
            [(only, _)] => only,
            _ => {
                let form: Vec<_> = linear
                    .form
                    .iter()
                    .map(|(variable, coefficient)| (*variable, floor_div(coefficient, &signed)))
                    .collect();
                match self.forms.get(&form) {
                    Some(&variable) => variable,
                    None => {
                        let variable = self.simplex.add_form(form.clone(), &mut self.meter)?;
                        *self.forms.entry(form).or_insert(variable)
                    }
                }
            }
        };
        // `-f <= k` is `not (f <= -k - 1)`.
        Ok(if leading.is_negative() {
            !self.atom(variable, &-&limit - &Int::ONE)
        } else {
            self.atom(variable, limit)
        })
    }

    /// The two literals that together say `linear == 0`.
    pub(super) fn zero_bounds(&mut self, linear: &Linear) -> Result<[Literal; 2], Budget> {
        Ok([self.at_most_zero(linear)?, self.at_most_zero(&linear.times(&Int::from(-1)))?])
    }

    fn atom(&mut self, variable: Variable, limit: Int) -> Literal {
        self.ladders.resize_with(self.ladders.len().max(variable as usize + 1), Vec::new);
        let ladder = &mut self.ladders[variable as usize];
        let rung = match ladder.binary_search_by(|(other, _)| other.cmp(&limit)) {
            Ok(rung) => return ladder[rung].1,
            Err(rung) => rung,
        };
        // Each bound implies the next looser one, which the clauses then know without the simplex.
        let literal = self.sat.add_variable();
        if let Some(&(_, looser)) = ladder.get(rung) {
            self.sat.attach(&[!literal, looser]);
        }
        if let Some(tighter) = rung.checked_sub(1) {
            self.sat.attach(&[literal, !ladder[tighter].1]);
        }
        ladder.insert(rung, (limit.clone(), literal));
        self.atoms.resize(literal.variable(), None);
        self.atoms.push(Some(Atom { variable, limit }));
        literal
    }

    /// Drops the atoms of all but the first `kept` truth variables.
    pub(super) fn drop_atoms(&mut self, kept: usize) {
        for Atom { variable, limit } in self.atoms.drain(kept.min(self.atoms.len())..).flatten() {
            let ladder = &mut self.ladders[variable as usize];
            if let Ok(rung) = ladder.binary_search_by(|(other, _)| other.cmp(&limit)) {
                ladder.remove(rung);
            }
        }
    }

    pub(super) fn atom_of(&self, variable: usize) -> Option<&Atom> {
        self.atoms.get(variable)?.as_ref()
    }

    /// The variable that `literal` bounds, whether from above, and the bound.
    pub(super) fn bound_of(&self, literal: Literal) -> Option<(Variable, bool, Bound)> {
        let Atom { variable, limit } = self.atom_of(literal.variable())?;
        let limit = if literal.is_positive() { limit.clone() } else { limit + &Int::ONE };
        Some((*variable, literal.is_positive(), Bound { limit, reason: literal }))
    }

    /// The clause that a conflict proves, once its bounds are seen to add up to `0 < 0`. The check
    /// reads the atoms and their forms, and nothing of the tableau.
    pub(super) fn checked_clause(&mut self, conflict: Conflict) -> Result<Vec<Literal>, GaveUp> {
        let distrust = GaveUp::Distrust("an arithmetic conflict does not add up");
        let (mut terms, mut total) = (Vec::new(), Rational::ZERO);
        for (literal, weight) in &conflict {
            let (variable, is_upper, bound) =
                self.bound_of(*literal).filter(|_| !weight.is_negative()).ok_or(distrust)?;
            let weight = if is_upper { weight.clone() } else { -weight };
            total = &total + &(&weight * &bound.limit.into());
            match &self.simplex.column(variable).form[..] {
                [] => terms.push((variable, weight)),
                form => terms.extend(form.iter().map(|(variable, coefficient)| {
                    (*variable, &weight * &coefficient.clone().into())
                })),
            }
        }
        self.meter.spend(terms.len())?;
        terms.sort_unstable_by_key(|term| term.0);
        let cancels = |terms: &[(Variable, Rational)]| {
            terms.iter().fold(Rational::ZERO, |sum, term| &sum + &term.1).is_zero()
        };
        if !total.is_negative() || !terms.chunk_by(|a, b| a.0 == b.0).all(cancels) {
            return Err(distrust);
        }
        Ok(conflict.into_iter().map(|(literal, _)| !literal).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_conflict_is_refused_unless_it_adds_up() {
        let mut core = Core::default();
        let [x, y] = [(); 2].map(|()| Linear::variable(core.simplex.add_variable()));
        let one = Linear::constant(Int::ONE);
        // x - y <= 0, y <= 0, and 1 - x <= 0
        let [a, b, c] =
            [x.minus(&y), y, one.minus(&x)].map(|linear| core.at_most_zero(&linear).unwrap());
        let mut adds_up = |literals: &[Literal]| {
            core.checked_clause(literals.iter().map(|&literal| (literal, Rational::ONE)).collect())
                .is_ok()
        };
        assert_eq!(
            [adds_up(&[a, b, c]), adds_up(&[a, c]), adds_up(&[a, b, !c]), adds_up(&[!a, !b])],
            [true, false, false, false]
        );
    }
}
