//! From a rational model toward an integer one.
//!
//! Splitting on one variable at a time never ends on `2x = 2y + 1`: the line is endless and has no
//! integer point. So the variables are first changed, by steps that keep integers integers, until
//! each equation in force fixes one new variable. If that one's value is a fraction, both sides of a
//! split on it contradict the equations. Forms that are bounded on both sides come next, since
//! the variables that they fix have few values to try: that settles remainders. Bounds that are merely
//! met come last, which gives the "cuts from proofs" of Dillig, Dillig and Aiken. A split is a
//! tautology, so none of this needs to be trusted.

use calculi_kernel::{Budget, Int};
use rustc_hash::FxHashMap;

use super::linear::{Form, Linear, Variable, combine, evaluate};
use super::rational::floor_div;
use super::search::Core;
use super::simplex::Column;

/// Past this many variables around a fraction, it is split on as it is.
const MOST_VARIABLES: usize = 120;

/// Equations over new variables, each of which is a form in the old ones.
struct Lattice {
    rows: Vec<Vec<Int>>,
    basis: Vec<Form>,
    /// Whether an equation so far fixes the variable.
    fixed: Vec<bool>,
}

impl Lattice {
    /// Changes the variables until the row has only one that is not fixed, and gives that.
    fn isolate(&mut self, row: usize, work: &mut usize) -> Option<usize> {
        loop {
            let open: Vec<usize> = (0..self.basis.len())
                .filter(|&at| !self.fixed[at] && !self.rows[row][at].is_zero())
                .collect();
            let smallest = open.iter().copied().min_by_key(|&at| self.rows[row][at].abs())?;
            if open.len() == 1 {
                self.fixed[smallest] = true;
                return Some(smallest);
            }
            // `a y + b z` is `a (y + q z) + (b - q a) z`, with `q` the integer nearest to `b / a`.
            for other in open.into_iter().filter(|&at| at != smallest) {
                let (a, b) = (&self.rows[row][smallest], &self.rows[row][other]);
                *work += (self.rows.len() - row + self.basis[other].len()) * b.words().pow(2);
                let q = floor_div(&(b + &floor_div(&a.abs(), &Int::from(2))), a);
                for entries in &mut self.rows[row..] {
                    entries[other] = &entries[other] - &(&q * &entries[smallest]);
                }
                self.basis[smallest] = combine(&self.basis[smallest], &q, &self.basis[other]);
            }
        }
    }
}

impl Core {
    /// Adds an atom that the present model lies in the gap of. Says whether there was a fraction.
    pub(super) fn split_on_a_fraction(&mut self, splits_so_far: usize) -> Result<bool, Budget> {
        let columns = &self.simplex.columns;
        self.meter.spend(columns.len() / 4)?;
        let is_fraction =
            |&at: &usize| columns[at].form.is_empty() && !columns[at].value.is_integer();
        let fractions: Vec<usize> = (0..columns.len()).filter(is_fraction).collect();
        if fractions.is_empty() {
            return Ok(false);
        }
        // Taking turns keeps one endless direction from starving the others.
        let variable = fractions[splits_so_far / 2 % fractions.len()] as Variable;
        let form = self
            .better_form(variable, splits_so_far % 2 == 1)?
            .unwrap_or_else(|| vec![(variable, Int::ONE)]);
        let floor = evaluate(&form, |variable| self.simplex.value(variable)).floor();
        self.at_most_zero(&Linear { form, constant: -&floor })?;
        Ok(true)
    }

    /// A form with a fractional value, in variables that suit the equations around `fraction`.
    fn better_form(
        &mut self,
        fraction: Variable,
        with_met_bounds: bool,
    ) -> Result<Option<Form>, Budget> {
        let Some((mut lattice, bounded)) = self.lattice_around(fraction, with_met_bounds) else {
            return Ok(None);
        };
        let is_fractional = |core: &Self, form: &Form| {
            !evaluate(form, |variable| core.simplex.value(variable)).is_integer()
        };
        let largest = |entries: &mut dyn Iterator<Item = &Int>| {
            entries.map(Int::abs).max().unwrap_or(Int::ONE)
        };
        // Ever larger coefficients would let the splits go on for ever.
        let tolerance =
            &largest(&mut lattice.rows.iter().flatten()) * &Int::from(lattice.basis.len() as i64);
        let mut work = self.simplex.columns.len();
        for row in 0..lattice.rows.len() {
            let fixed = lattice.isolate(row, &mut work);
            self.meter.spend(std::mem::take(&mut work) / 2)?;
            if let Some(form) =
                fixed.map(|fixed| &lattice.basis[fixed]).filter(|form| is_fractional(self, form))
            {
                let is_tolerable =
                    row < bounded || largest(&mut form.iter().map(|term| &term.1)) <= tolerance;
                return if is_tolerable {
                    Ok(Some(form.clone()))
                } else {
                    self.better_form(fraction, false)
                };
            }
        }
        let own = lattice.basis.iter().position(|form| {
            form.iter().any(|term| term.0 == fraction) && is_fractional(self, form)
        });
        Ok(own
            .or_else(|| lattice.basis.iter().position(|form| is_fractional(self, form)))
            .map(|at| lattice.basis.swap_remove(at)))
    }

    /// The forms that are connected to `start`: those with two bounds, the narrowest first, and then
    /// those whose one bound is met. Also how many of the first there are.
    fn lattice_around(&self, start: Variable, with_met_bounds: bool) -> Option<(Lattice, usize)> {
        let width = |column: &Column| match &column.bounds {
            [Some(first), Some(second)] => Some((&first.limit - &second.limit).abs()),
            _ => None,
        };
        let is_met = |column: &Column| {
            column.bounds.iter().flatten().any(|bound| column.value.cmp_int(&bound.limit).is_eq())
        };
        let mut tight: Vec<(Option<Int>, Form)> = Vec::new();
        let mut mentions: FxHashMap<Variable, Vec<usize>> = FxHashMap::default();
        for (variable, column) in (0..)
            .zip(&self.simplex.columns)
            .filter(|(_, column)| width(column).is_some() || with_met_bounds && is_met(column))
        {
            let form = if column.form.is_empty() {
                vec![(variable, Int::ONE)]
            } else {
                column.form.clone()
            };
            form.iter().for_each(|term| mentions.entry(term.0).or_default().push(tight.len()));
            tight.push((width(column), form));
        }
        let (mut variables, mut chosen, mut next) = (vec![start], Vec::new(), 0);
        while let Some(variable) = variables.get(next) {
            next += 1;
            for index in mentions.remove(variable).unwrap_or_default() {
                chosen.push(index);
                for term in &tight[index].1 {
                    variables.extend((!variables.contains(&term.0)).then_some(term.0));
                }
                if variables.len() > MOST_VARIABLES {
                    return None;
                }
            }
        }
        chosen.sort_unstable_by_key(|&index| (tight[index].0.is_none(), &tight[index].0, index));
        chosen.dedup();
        let coefficient = |form: &Form, variable: Variable| {
            form.iter().find(|term| term.0 == variable).map_or(Int::ZERO, |term| term.1.clone())
        };
        let row = |&index: &usize| {
            variables.iter().map(|&variable| coefficient(&tight[index].1, variable)).collect()
        };
        let basis = variables.iter().map(|&variable| vec![(variable, Int::ONE)]).collect();
        let lattice = Lattice {
            rows: chosen.iter().map(row).collect(),
            basis,
            fixed: vec![false; variables.len()],
        };
        Some((lattice, chosen.iter().filter(|&&index| tight[index].0.is_some()).count()))
    }
}
