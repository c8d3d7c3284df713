//! Horn clauses over a tree of contexts.

use std::ops::Range;

use calculi_kernel::types::Ty;
use calculi_kernel::{Span, Symbol};

use crate::error::Obligation;
use crate::logic::{Logic, LogicOp, Variable};

/// A context, by its last entry. An entry comes after its parent.
pub(crate) type ContextId = usize;

/// Where generation stands.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Here {
    pub(crate) context: ContextId,
    /// The last of the names that are bound around this place.
    pub(crate) surrounding: Option<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Entry {
    pub(crate) parent: ContextId,
    pub(crate) variable: Option<Variable>,
    /// The predicate variables that it binds.
    pub(crate) predicates: Range<u32>,
    pub(crate) hypotheses: Vec<Logic>,
}

/// A name that a candidate or a counterexample may mention.
#[derive(Debug)]
pub(crate) enum Surrounding {
    Variable(Variable),
    Predicate(u32, Symbol, Vec<Ty>),
}

#[derive(Debug)]
pub(crate) struct Clause {
    pub(crate) here: Here,
    pub(crate) head: Logic,
    pub(crate) span: Span,
    pub(crate) obligation: Obligation,
}

impl Clause {
    /// The unknown that it defines. With none it is a goal.
    pub(crate) fn defines(&self) -> Option<usize> {
        unknown_of(&self.head)
    }
}

pub(crate) fn unknown_of(conjunct: &Logic) -> Option<usize> {
    if let LogicOp::Unknown(number) = *conjunct.op() { Some(number as usize) } else { None }
}

#[derive(Debug)]
pub(crate) struct Unknown {
    /// Where it was made.
    pub(crate) here: Here,
    /// Its explicit parameters. The last is its value.
    pub(crate) parameters: Vec<Variable>,
    /// Whether it is solved from candidates, and not exactly.
    pub(crate) is_cut: bool,
}

#[derive(Debug)]
pub(crate) struct System {
    /// The first is the empty context.
    pub(crate) entries: Vec<Entry>,
    pub(crate) surroundings: Vec<(Surrounding, Option<usize>)>,
    pub(crate) clauses: Vec<Clause>,
    pub(crate) unknowns: Vec<Unknown>,
}

impl Default for System {
    fn default() -> Self {
        Self {
            entries: vec![Entry::default()],
            surroundings: Vec::new(),
            clauses: Vec::new(),
            unknowns: Vec::new(),
        }
    }
}

impl System {
    /// The entries of `context` that are not in `outer`, innermost first.
    pub(crate) fn entries_between(
        &self,
        outer: ContextId,
        context: ContextId,
    ) -> impl Iterator<Item = ContextId> {
        std::iter::successors(Some(context), |&entry| Some(self.entries[entry].parent))
            .take_while(move |&entry| entry > outer)
    }

    /// The names around a place, innermost first.
    pub(crate) fn around(&self, here: Here) -> impl Iterator<Item = &Surrounding> {
        std::iter::successors(here.surrounding, |&at| self.surroundings[at].1)
            .map(|at| &self.surroundings[at].0)
    }
}
