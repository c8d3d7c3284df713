//! Asks the solver about clauses. Neighbouring clauses share the scopes that hold their context.

use calculi_kernel::{Cause, Int};
use rustc_hash::FxHashMap;

use super::translate::{Mark, Translator};
use crate::error::{Failure, Judged, TypeError};
use crate::logic::Logic;
use crate::smt::{Answer, Expr, Solver};
use crate::system::ContextId;

pub(super) struct Prover<'p> {
    pub(super) translator: Translator<'p>,
    solver: &'p mut dyn Solver,
    /// Whether a scope ends at this entry: a query is asked there, or two ways part.
    ends_scope: Vec<bool>,
    /// The open scopes, each with its last entry.
    scopes: Vec<(ContextId, Mark)>,
    scope_of: FxHashMap<ContextId, usize>,
    pub(super) queries: u64,
}

impl<'p> Prover<'p> {
    /// A prover for queries in these contexts.
    pub(super) fn new(
        translator: Translator<'p>,
        solver: &'p mut dyn Solver,
        contexts: impl Iterator<Item = ContextId>,
    ) -> Self {
        let entries = &translator.system.entries;
        let (mut ends_scope, mut is_used) =
            (vec![false; entries.len()], vec![false; entries.len()]);
        (ends_scope[0], is_used[0]) = (true, true);
        for mut entry in contexts {
            ends_scope[entry] = true;
            while !std::mem::replace(&mut is_used[entry], true) {
                entry = entries[entry].parent;
            }
            ends_scope[entry] = true;
        }
        solver.reset();
        Self {
            translator,
            solver,
            ends_scope,
            scopes: Vec::new(),
            scope_of: FxHashMap::default(),
            queries: 0,
        }
    }

    fn open(&mut self) -> Mark {
        self.solver.push();
        self.translator.mark()
    }

    fn close(&mut self, mark: Mark) {
        self.solver.pop();
        self.translator.rewind(mark);
    }

    fn keep_scopes(&mut self, count: usize) {
        for (entry, mark) in self.scopes.split_off(count).into_iter().rev() {
            self.scope_of.remove(&entry);
            self.close(mark);
        }
    }

    fn assert(&mut self, formulas: Vec<Expr>) -> Judged<()> {
        let formulas = self.translator.with_facts(formulas)?;
        formulas
            .into_iter()
            .filter(|&formula| formula != Expr::TRUE)
            .for_each(|formula| self.solver.assert(formula));
        Ok(())
    }

    /// Makes the solver's assertions the hypotheses of `context`.
    pub(super) fn enter(&mut self, context: ContextId) -> Judged<()> {
        let system = self.translator.system;
        if self.scopes.is_empty() {
            let mark = self.open();
            self.scopes.push((0, mark));
            self.scope_of.insert(0, 0);
            self.translator.mention_assumptions()?;
            self.assert(Vec::new())?;
        }
        let missing: Vec<ContextId> = system
            .entries_between(0, context)
            .take_while(|entry| !self.scope_of.contains_key(entry))
            .collect();
        let shared = missing.last().map_or(context, |&entry| system.entries[entry].parent);
        self.keep_scopes(self.scope_of.get(&shared).ok_or_else(Failure::foreign)? + 1);
        self.translator.meter.spend(missing.len())?;
        let mut opened = None;
        for entry in missing.into_iter().rev() {
            let mark = opened.take().unwrap_or_else(|| self.open());
            let hypotheses = self.translator.terms(&system.entries[entry].hypotheses, &[])?;
            self.assert(hypotheses)?;
            if self.ends_scope[entry] || entry == context {
                self.scope_of.insert(entry, self.scopes.len());
                self.scopes.push((entry, mark));
            } else {
                opened = Some(mark);
            }
        }
        Ok(())
    }

    /// The solution of `unknown` has changed, so the scopes that rest on it are closed.
    pub(super) fn forget(&mut self, unknown: usize) {
        if let Some(&position) = self.translator.read_at.get(&unknown) {
            self.keep_scopes(
                self.scopes.partition_point(|(_, mark)| mark.read <= position).saturating_sub(1),
            );
        }
    }

    /// Tries to refute `goals` under the context and `given`, all said of `values`. If it can, it gives
    /// the value of each of `wanted` in a model where some goal is false.
    pub(super) fn refute(
        &mut self,
        values: &[Logic],
        given: &[Logic],
        goals: &[Logic],
        wanted: &[Logic],
    ) -> Judged<Option<Vec<Int>>> {
        let mark = self.open();
        let translator = &mut self.translator;
        let values = translator.terms(values, &[])?;
        let (mut formulas, goals, wanted) = (
            translator.terms(given, &values)?,
            translator.terms(goals, &values)?,
            translator.terms(wanted, &values)?,
        );
        let goal = translator.exprs.and(&goals);
        formulas.push(translator.exprs.not(goal));
        self.assert(formulas)?;
        self.queries += 1;
        let answer =
            self.solver.check(&self.translator.exprs, &wanted, self.translator.meter.limits());
        self.close(mark);
        let answer =
            answer.map_err(|error| Failure::unplaced(Cause::Typing(TypeError::Solver(error))))?;
        self.translator.meter.spend(self.solver.work() as usize)?;
        match answer {
            Answer::Unsatisfiable => Ok(None),
            Answer::Satisfiable(model) if model.len() == wanted.len() => Ok(Some(model)),
            Answer::Satisfiable(_) => Err(self.wrong_model()),
        }
    }

    pub(super) fn wrong_model(&self) -> Failure {
        let message = format!("{} gave a model that does not fit the query", self.solver.name());
        Failure::unplaced(Cause::Typing(TypeError::Solver(crate::smt::SolverError::new(
            message,
            "try another solver",
        ))))
    }
}
