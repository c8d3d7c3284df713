//! Conflict-driven clause learning, with scopes.
//!
//! A scope takes its variables and clauses with it when it closes. The libraries cannot do that, and
//! a type checker asks thousands of small questions under one context.

use std::ops::{Not, Range};

use super::order::Order;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal(u32);

impl Literal {
    /// The first variable is always true.
    pub(super) const TRUE: Self = Self(0);
    pub(super) const FALSE: Self = Self(1);

    #[inline]
    pub(super) fn new(variable: u32, holds: bool) -> Self {
        Self(variable << 1 | u32::from(!holds))
    }

    #[inline]
    pub(super) fn variable(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub(super) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

type ClauseId = u32;

#[derive(Clone, Copy, Debug, Default)]
struct State {
    value: Option<bool>,
    level: u32,
    /// The clause that forced it, whose first literal it is.
    reason: Option<ClauseId>,
    seen: bool,
}

/// The solver as it was when a scope opened.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub(super) variables: usize,
    clauses: usize,
    trail: usize,
    refuted: bool,
}

#[derive(Debug)]
pub(super) struct Sat {
    states: Vec<State>,
    order: Order,
    literals: Vec<Literal>,
    clauses: Vec<Range<u32>>,
    /// For each literal, the clauses that have it among their first two. It only grows.
    watches: Vec<Vec<ClauseId>>,
    pub(super) trail: Vec<Literal>,
    /// Where each decision stands on the trail.
    decisions: Vec<usize>,
    propagated: usize,
    /// Whether the clauses are known to have no model.
    pub(super) refuted: bool,
    /// Clauses and variables visited, for the budget.
    pub(super) visits: usize,
}

impl Default for Sat {
    fn default() -> Self {
        let (states, order, literals, clauses, watches, trail, decisions) = Default::default();
        let mut sat = Self {
            states,
            order,
            literals,
            clauses,
            watches,
            trail,
            decisions,
            propagated: 0,
            refuted: false,
            visits: 0,
        };
        let truth = sat.add_variable();
        sat.assign(truth, None);
        sat
    }
}

impl Sat {
    pub(super) fn add_variable(&mut self) -> Literal {
        self.states.push(State::default());
        self.order.add();
        self.watches.resize_with(self.watches.len().max(2 * self.states.len()), Vec::new);
        Literal::new(self.states.len() as u32 - 1, true)
    }

    #[inline]
    fn value(&self, literal: Literal) -> Option<bool> {
        self.states[literal.variable()].value.map(|value| value == literal.is_positive())
    }

    #[inline]
    fn assign(&mut self, literal: Literal, reason: Option<ClauseId>) {
        let level = self.decisions.len() as u32;
        self.states[literal.variable()] =
            State { value: Some(literal.is_positive()), level, reason, seen: false };
        self.trail.push(literal);
    }

    /// Adds a clause. No decision may be standing.
    pub(super) fn add_clause(&mut self, clause: &mut Vec<Literal>) {
        clause.sort_unstable();
        clause.dedup();
        let is_tautology = clause.windows(2).any(|pair| pair[0] == !pair[1]);
        if is_tautology || clause.iter().any(|&literal| self.value(literal) == Some(true)) {
            return;
        }
        clause.retain(|&literal| self.value(literal).is_none());
        match clause[..] {
            [] => self.refuted = true,
            [only] => self.assign(only, None),
            _ => drop(self.attach(clause)),
        }
    }

    /// Adds a clause of two or more literals as it is. Its first must have no value, or be about to
    /// become true.
    pub(super) fn attach(&mut self, clause: &[Literal]) -> Option<ClauseId> {
        let (id, start) = (self.clauses.len() as ClauseId, self.literals.len() as u32);
        self.literals.extend(clause);
        self.clauses.push(start..self.literals.len() as u32);
        clause[..2].iter().for_each(|watched| self.watches[watched.0 as usize].push(id));
        Some(id)
    }

    fn range(&self, clause: ClauseId) -> Range<usize> {
        let Range { start, end } = self.clauses[clause as usize];
        start as usize..end as usize
    }

    /// Assigns all that the clauses force. Gives a clause that has become false, if one has.
    pub(super) fn propagate(&mut self) -> Option<Vec<Literal>> {
        while let Some(&assigned) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let falsified = !assigned;
            let mut watching = std::mem::take(&mut self.watches[falsified.0 as usize]);
            let mut conflict = None;
            self.visits += watching.len();
            watching.retain(|&clause| {
                conflict.is_some() || self.revisit(clause, falsified, &mut conflict)
            });
            self.watches[falsified.0 as usize] = watching;
            if let Some(clause) = conflict {
                return Some(self.literals[self.range(clause)].to_vec());
            }
        }
        None
    }

    /// One of the clause's first two literals has become false. Says whether it still watches that.
    #[inline]
    fn revisit(
        &mut self,
        clause: ClauseId,
        falsified: Literal,
        conflict: &mut Option<ClauseId>,
    ) -> bool {
        let Range { start, end } = self.range(clause);
        if self.literals[start] == falsified {
            self.literals.swap(start, start + 1);
        }
        let other = self.literals[start];
        if self.value(other) == Some(true) {
            return true;
        }
        self.visits += (end - start) / 8;
        if let Some(open) =
            (start + 2..end).find(|&at| self.value(self.literals[at]) != Some(false))
        {
            self.literals.swap(start + 1, open);
            self.watches[self.literals[start + 1].0 as usize].push(clause);
            return false;
        }
        match self.value(other) {
            None => self.assign(other, Some(clause)),
            Some(_) => *conflict = Some(clause),
        }
        true
    }

    /// A variable that has no value yet.
    pub(super) fn open_variable(&mut self) -> Option<u32> {
        self.order.next(|variable| {
            self.visits += 1;
            self.states[variable as usize].value.is_none()
        })
    }

    pub(super) fn decide(&mut self, literal: Literal) {
        self.decisions.push(self.trail.len());
        self.assign(literal, None);
    }

    /// Undoes all but the first `level` decisions.
    pub(super) fn backtrack(&mut self, level: usize) {
        if let Some(&kept) = self.decisions.get(level) {
            self.decisions.truncate(level);
            self.shorten_trail(kept);
        }
    }

    fn shorten_trail(&mut self, kept: usize) {
        for literal in self.trail.drain(kept..) {
            self.states[literal.variable()].value = None;
            self.order.release(literal.variable() as u32);
        }
        self.propagated = self.propagated.min(kept);
    }

    /// Learns from a clause whose literals are all false, and jumps back to where the lesson applies.
    /// Gives how much of the trail is as it was.
    pub(super) fn learn(&mut self, conflict: Vec<Literal>) -> usize {
        let level_of =
            |sat: &Self, literal: &Literal| sat.states[literal.variable()].level as usize;
        let level = conflict.iter().map(|literal| level_of(self, literal)).max().unwrap_or(0);
        self.backtrack(level);
        if level == 0 {
            self.refuted = true;
            return self.trail.len();
        }
        let mut lesson = self.first_unique_implication(conflict);
        let second = (1..lesson.len()).max_by_key(|&at| level_of(self, &lesson[at]));
        second.into_iter().for_each(|second| lesson.swap(1, second));
        self.backtrack(lesson.get(1).map_or(0, |literal| level_of(self, literal)));
        let kept = self.trail.len();
        let reason = second.and_then(|_| self.attach(&lesson));
        self.assign(lesson[0], reason);
        kept
    }

    /// Resolves until one literal of the present level is left, which then stands first.
    fn first_unique_implication(&mut self, mut clause: Vec<Literal>) -> Vec<Literal> {
        let level = self.decisions.len() as u32;
        let (mut lesson, mut met, mut unresolved, mut at) =
            (vec![Literal::FALSE], Vec::new(), 0, self.trail.len());
        loop {
            self.visits += clause.len();
            for literal in clause.drain(..) {
                let state = &mut self.states[literal.variable()];
                if state.level > 0 && !std::mem::replace(&mut state.seen, true) {
                    met.push(literal.variable() as u32);
                    if state.level == level { unresolved += 1 } else { lesson.push(literal) }
                }
            }
            at = self.trail[..at]
                .iter()
                .rposition(|literal| self.states[literal.variable()].seen)
                .unwrap_or(0);
            unresolved -= 1;
            match self.states[self.trail[at].variable()].reason {
                Some(reason) if unresolved > 0 => {
                    clause.extend(&self.literals[self.range(reason)][1..])
                }
                _ => break lesson[0] = !self.trail[at],
            }
        }
        met.sort_unstable_by_key(|&variable| self.order.stamp(variable));
        for variable in met {
            self.states[variable as usize].seen = false;
            self.order.bump(variable);
        }
        lesson
    }

    /// No decision may be standing. What the clauses force is assigned first, so that it outlives the scope.
    pub(super) fn mark(&mut self) -> Mark {
        self.refuted = self.refuted || self.propagate().is_some();
        Mark {
            variables: self.states.len(),
            clauses: self.clauses.len(),
            trail: self.trail.len(),
            refuted: self.refuted,
        }
    }

    pub(super) fn restore(&mut self, mark: Mark) {
        self.shorten_trail(mark.trail);
        for clause in (mark.clauses..self.clauses.len()).rev() {
            let start = self.clauses[clause].start as usize;
            for watched in &self.literals[start..start + 2] {
                let watching = &mut self.watches[watched.0 as usize];
                if let Some(at) = watching.iter().rposition(|&other| other as usize == clause) {
                    watching.swap_remove(at);
                }
            }
            self.literals.truncate(start);
        }
        self.clauses.truncate(mark.clauses);
        (mark.variables..self.states.len()).for_each(|_| self.order.remove_last());
        self.states.truncate(mark.variables);
        self.refuted = mark.refuted;
    }
}
