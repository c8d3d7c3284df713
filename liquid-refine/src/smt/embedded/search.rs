//! The search for a model, and the scopes around it.

use calculi_kernel::{Budget, Int, Meter};
use rustc_hash::FxHashMap;

use super::GaveUp;
use super::atoms::Atom;
use super::congruence::Applications;
use super::encode::Encodings;
use super::linear::{Form, Variable};
use super::sat::{self, Literal, Sat};
use super::simplex::Simplex;

const CONFLICTS_BEFORE_FIRST_RESTART: usize = 100;

#[derive(Debug)]
struct Scope {
    sat: sat::Mark,
    variables: usize,
    encodings: usize,
    applications: (usize, usize),
}

#[derive(Debug, Default)]
pub(super) struct Core {
    pub(super) meter: Meter,
    pub(super) sat: Sat,
    pub(super) simplex: Simplex,
    /// The atom of each truth variable that has one.
    pub(super) atoms: Vec<Option<Atom>>,
    /// The atoms of each variable, by their limits.
    pub(super) ladders: Vec<Vec<(Int, Literal)>>,
    pub(super) forms: FxHashMap<Form, Variable>,
    pub(super) encodings: Encodings,
    pub(super) applications: Applications,
    /// How much of the trail the simplex has been told.
    told: usize,
    scopes: Vec<Scope>,
}

calculi_kernel::metered!(Core);

impl Core {
    pub(super) fn push(&mut self) {
        let (sat, variables) = (self.sat.mark(), self.simplex.columns.len());
        self.scopes.push(Scope {
            sat,
            variables,
            encodings: self.encodings.mark(),
            applications: self.applications.mark(),
        });
    }

    pub(super) fn pop(&mut self) -> Result<(), Budget> {
        let Some(scope) = self.scopes.pop() else { return Ok(()) };
        self.sat.restore(scope.sat);
        self.untell(self.sat.trail.len());
        self.drop_atoms(scope.sat.variables);
        self.encodings.restore(scope.encodings);
        self.applications.restore(scope.applications);
        while let Some(newest) = self.simplex.columns[scope.variables..].last() {
            self.forms.remove(&newest.form);
            self.simplex.remove_last(&mut self.meter)?;
        }
        Ok(())
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        self.sat.backtrack(level);
        self.untell(self.sat.trail.len());
    }

    fn untell(&mut self, kept: usize) {
        self.simplex.retract(kept);
        self.told = self.told.min(kept);
    }

    /// Whether the assertions have a model. If so, the simplex holds one.
    pub(super) fn search(&mut self) -> Result<bool, GaveUp> {
        let (mut conflicts, mut restart_at, mut splits) = (0, CONFLICTS_BEFORE_FIRST_RESTART, 0);
        while !self.sat.refuted {
            self.meter.spend(1 + std::mem::take(&mut self.sat.visits) / 2)?;
            if let Some(conflict) = self.propagate()? {
                let kept = self.sat.learn(conflict);
                self.untell(kept);
                conflicts += 1;
            } else if conflicts >= restart_at {
                restart_at = conflicts + conflicts / 2;
                self.backtrack(0);
            } else if let Some(variable) = self.sat.open_variable() {
                self.sat.decide(Literal::new(variable, self.phase(variable)));
            } else if self.add_congruence_lemmas()? {
            } else if self.split_on_a_fraction(splits)? {
                splits += 1;
            } else {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A clause that is false now, by the other clauses or by arithmetic.
    fn propagate(&mut self) -> Result<Option<Vec<Literal>>, GaveUp> {
        if let Some(conflict) = self.sat.propagate() {
            return Ok(Some(conflict));
        }
        while let Some(&literal) = self.sat.trail.get(self.told) {
            if let Some((variable, is_upper, bound)) = self.bound_of(literal)
                && let Some(conflict) =
                    self.simplex.assert(variable, is_upper, bound, self.told, &mut self.meter)?
            {
                return self.checked_clause(conflict).map(Some);
            }
            self.told += 1;
        }
        self.simplex
            .check(&mut self.meter)?
            .map(|conflict| self.checked_clause(conflict))
            .transpose()
    }

    /// An atom takes the truth value that it has already, which costs the simplex nothing. A value
    /// that lies in the gap goes toward 0, so that splitting does not wander off.
    fn phase(&self, variable: u32) -> bool {
        self.atom_of(variable as usize).is_some_and(|Atom { variable, limit }| {
            let value = self.simplex.value(*variable);
            match limit.is_negative() {
                true => value.cmp_int(limit).is_le(),
                false => value.cmp_int(&(limit + &Int::ONE)).is_lt(),
            }
        })
    }
}
