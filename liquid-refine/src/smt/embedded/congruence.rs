//! Uninterpreted functions: congruence closure, and its combination with arithmetic.
//!
//! The combination goes by the model. Terms that have one value start in one class. Closing the
//! classes under congruence then merges some whose values differ, and each such merge becomes the
//! lemma "equal arguments, equal results" for the arithmetic to meet.

use calculi_kernel::{Budget, Int};
use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::{Linear, Variable};
use super::rational::Rational;
use super::search::Core;

/// An uninterpreted function, or `None` for division, and its arguments.
type Key = (Option<u32>, Vec<Linear>);

#[derive(Debug, Default)]
pub(super) struct Applications {
    /// Each with the variable for its result. An application comes after those in its arguments.
    all: Vec<(Key, Variable)>,
    results: FxHashMap<Key, Variable>,
    /// The pairs, by position in `all`, that have their lemma.
    linked: FxHashSet<(usize, usize)>,
    linked_in_order: Vec<(usize, usize)>,
}

impl Applications {
    pub(super) fn mark(&self) -> (usize, usize) {
        (self.all.len(), self.linked_in_order.len())
    }

    pub(super) fn restore(&mut self, (applications, linked): (usize, usize)) {
        for (key, _) in self.all.drain(applications..) {
            self.results.remove(&key);
        }
        for pair in self.linked_in_order.drain(linked..) {
            self.linked.remove(&pair);
        }
    }

    /// Each application of an uninterpreted function, with its position and its result.
    pub(super) fn uninterpreted(&self) -> impl Iterator<Item = (usize, u32, &[Linear], Variable)> {
        self.all.iter().enumerate().filter_map(|(at, ((function, arguments), result))| {
            Some((at, (*function)?, &arguments[..], *result))
        })
    }
}

impl Core {
    /// The variable for the result of `key`, and whether it is new.
    fn result_of(&mut self, key: Key) -> (Variable, bool) {
        if let Some(&result) = self.applications.results.get(&key) {
            return (result, false);
        }
        let result = self.simplex.add_variable();
        self.applications.results.insert(key.clone(), result);
        self.applications.all.push((key, result));
        (result, true)
    }

    pub(super) fn application(
        &mut self,
        function: u32,
        arguments: Vec<Linear>,
    ) -> Result<Variable, Budget> {
        // Arguments that start apart seldom meet by accident, and each accident costs a lemma.
        for argument in &arguments {
            if let [(variable, _)] = argument.form[..] {
                self.simplex.suggest(
                    variable,
                    Int::from(i64::from(variable) + 1),
                    &mut self.meter,
                )?;
            }
        }
        Ok(self.result_of((Some(function), arguments)).0)
    }

    /// A quotient and a remainder by one divisor share this variable.
    pub(super) fn quotient_variable(
        &mut self,
        dividend: &Linear,
        divisor: &Int,
    ) -> (Variable, bool) {
        self.result_of((None, vec![dividend.clone(), Linear::constant(divisor.clone())]))
    }

    /// Adds a lemma for each congruence that the model breaks. Says whether there were any.
    pub(super) fn add_congruence_lemmas(&mut self) -> Result<bool, Budget> {
        let merges = self.close_under_congruence();
        self.meter.spend(4 * self.applications.all.len())?;
        if merges.is_empty() {
            return Ok(false);
        }
        self.backtrack(0);
        for (first, second) in merges {
            if self.applications.linked.insert((first, second)) {
                self.applications.linked_in_order.push((first, second));
                self.add_lemma(first, second)?;
            }
        }
        Ok(true)
    }

    /// The pairs of applications that are congruent and have different values. A class is known by
    /// the value of its oldest member, so one pass from the inside out closes them all.
    fn close_under_congruence(&self) -> Vec<(usize, usize)> {
        let mut signatures: FxHashMap<(u32, Vec<Rational>), (usize, Variable)> =
            FxHashMap::default();
        let mut representatives: FxHashMap<Variable, Variable> = FxHashMap::default();
        let mut merges = Vec::new();
        for (at, function, arguments, result) in self.applications.uninterpreted() {
            let class = |variable: Variable| {
                self.simplex.value(*representatives.get(&variable).unwrap_or(&variable))
            };
            let signature =
                (function, arguments.iter().map(|argument| argument.evaluate(class)).collect());
            let &mut (first, representative) = signatures.entry(signature).or_insert((at, result));
            if self.simplex.value(representative) != self.simplex.value(result) {
                representatives.insert(result, representative);
                merges.push((first, at));
            }
        }
        merges
    }

    fn add_lemma(&mut self, first: usize, second: usize) -> Result<(), Budget> {
        let (((_, left), one), ((_, right), other)) =
            (&self.applications.all[first], &self.applications.all[second]);
        let differences: Vec<Linear> =
            left.iter().zip(right).map(|(left, right)| left.minus(right)).collect();
        let results = Linear::variable(*one).minus(&Linear::variable(*other));
        let mut some_argument_differs = Vec::new();
        for difference in differences {
            some_argument_differs.extend(self.zero_bounds(&difference)?.map(|bound| !bound));
        }
        for bound in self.zero_bounds(&results)? {
            self.clause(some_argument_differs.iter().copied().chain([bound]));
        }
        Ok(())
    }
}
