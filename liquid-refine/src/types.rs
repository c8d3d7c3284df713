//! Refined types and schemes.

use std::fmt;
use std::ops::{BitOr, Range};
use std::sync::Arc;

use calculi_kernel::text::Operator;
use calculi_kernel::types::{Ty, Types};
use calculi_kernel::{Symbol, with_stack};

use crate::logic::{Holds, Logic, LogicOp, Variable};

/// A conjunction about some values: a type's refinement, or a predicate argument.
#[derive(Clone, Debug, Default)]
pub struct Predicate {
    /// The written name of each value. It is empty if none was written.
    pub(crate) names: Vec<Symbol>,
    pub(crate) conjuncts: Vec<Logic>,
}

impl Predicate {
    /// With none it is `true`. Its values are [`LogicOp::Value`]s.
    pub fn conjuncts(&self) -> &[Logic] {
        &self.conjuncts
    }

    pub(crate) fn of(conjuncts: Vec<Logic>) -> Self {
        Self { names: Vec::new(), conjuncts }
    }

    /// `v == term`
    pub(crate) fn equal_to(term: Logic) -> Self {
        Self::of(vec![Logic::binary(Logic::value(0), Operator::Equal, term)])
    }

    /// The `term` of a refinement that is just `v == term`.
    pub(crate) fn as_equation(&self) -> Option<&Logic> {
        let [only] = &self.conjuncts[..] else { return None };
        let (LogicOp::Binary(Operator::Equal), [value, term]) = (only.op(), only.operands()) else {
            return None;
        };
        (*value.op() == LogicOp::Value(0) && !term.holds().any(Holds::VALUES)).then_some(term)
    }

    /// Both predicates. The second one's names win.
    pub(crate) fn and(&self, other: Self) -> Self {
        let names = if other.names.is_empty() { self.names.clone() } else { other.names };
        Self { names, conjuncts: self.conjuncts.iter().cloned().chain(other.conjuncts).collect() }
    }

    pub(crate) fn holds(&self) -> Holds {
        self.conjuncts.iter().map(Logic::holds).fold(Holds::default(), BitOr::bitor)
    }
}

/// The top of a [`Refined`] type, under its refinement.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Form {
    /// The type variable with this number.
    Variable(u32),
    /// `C<predicates> arguments`
    Named(Symbol, Vec<Predicate>, Vec<Refined>),
    /// `binder : parameter -> result`
    Function(Variable, Refined, Refined),
}

/// A type with a refinement. Cloning it is cheap.
#[derive(Clone)]
pub struct Refined(Arc<Node>);

struct Node {
    form: Form,
    refinement: Predicate,
    shape: Ty,
    /// What the form holds, without the refinement.
    inner: Holds,
    holds: Holds,
}

impl Drop for Node {
    fn drop(&mut self) {
        with_stack(|| self.form = Form::Variable(0));
    }
}

impl fmt::Debug for Refined {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Refined").field("shape", &self.shape()).finish_non_exhaustive()
    }
}

impl Refined {
    pub(crate) fn new(form: Form, refinement: Predicate, shapes: &mut Types<Symbol>) -> Self {
        let (shape, inner) = match &form {
            Form::Variable(id) => (shapes.free(*id), Holds::TYPE_VARIABLES),
            Form::Named(name, predicates, arguments) => {
                let holds = predicates
                    .iter()
                    .map(Predicate::holds)
                    .chain(arguments.iter().map(Self::holds));
                let parts: Vec<Ty> = arguments.iter().map(Self::shape).collect();
                (shapes.named(*name, &parts), holds.fold(Holds::default(), BitOr::bitor))
            }
            Form::Function(_, parameter, result) => (
                shapes.arrow(parameter.shape(), result.shape()),
                parameter.holds() | result.holds(),
            ),
        };
        Self(Arc::new(Node { holds: inner | refinement.holds(), form, refinement, shape, inner }))
    }

    /// The same type with another refinement.
    pub(crate) fn with(&self, refinement: Predicate) -> Self {
        let Node { shape, inner, .. } = *self.0;
        Self(Arc::new(Node {
            holds: inner | refinement.holds(),
            form: self.form().clone(),
            refinement,
            shape,
            inner,
        }))
    }

    /// Its top.
    pub fn form(&self) -> &Form {
        &self.0.form
    }

    /// What holds of its values.
    pub fn refinement(&self) -> &Predicate {
        &self.0.refinement
    }

    /// The type with all refinements, predicate arguments and binders erased.
    pub fn shape(&self) -> Ty {
        self.0.shape
    }

    pub(crate) fn holds(&self) -> Holds {
        self.0.holds
    }

    /// Whether any part but its own refinement has a conjunct.
    pub(crate) fn is_refined_inside(&self) -> bool {
        self.0.inner.any(Holds::REFINEMENTS)
    }
}

/// What may be done with values of a type variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Class {
    /// `==` and `!=`
    Eq,
    /// All six comparisons.
    Ord,
}

/// A quantified type variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypeVariable {
    /// Its name.
    pub name: Symbol,
    /// Its class, if it has one.
    pub class: Option<Class>,
}

/// A quantified predicate variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PredicateVariable {
    /// Its name.
    pub name: Symbol,
    /// The sorts of its arguments.
    pub sorts: Vec<Ty>,
}

/// Variables that are numbered in a row.
#[derive(Clone, Debug)]
pub(crate) struct Numbered<T> {
    pub(crate) first: u32,
    pub(crate) all: Vec<T>,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Self { first: 0, all: Vec::new() }
    }
}

impl<T> Numbered<T> {
    pub(crate) fn ids(&self) -> Range<u32> {
        self.first..self.first + self.all.len() as u32
    }

    pub(crate) fn position(&self, id: u32) -> Option<usize> {
        self.ids().contains(&id).then(|| (id - self.first) as usize)
    }
}

/// `forall types. forall <predicates>.`
#[derive(Clone, Debug, Default)]
pub(crate) struct Quantifiers {
    pub(crate) types: Numbered<TypeVariable>,
    pub(crate) predicates: Numbered<PredicateVariable>,
}

impl Quantifiers {
    pub(crate) fn is_empty(&self) -> bool {
        self.types.all.is_empty() && self.predicates.all.is_empty()
    }
}

/// A refined type under its quantifiers.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub(crate) quantifiers: Quantifiers,
    pub(crate) body: Refined,
}

impl Scheme {
    /// Its type variables, each with the number that a [`Form::Variable`] knows it by.
    pub fn type_variables(&self) -> impl Iterator<Item = (u32, &TypeVariable)> {
        self.quantifiers.types.ids().zip(&self.quantifiers.types.all)
    }

    /// Its predicate variables, each with the number that a [`LogicOp::Predicate`] knows it by.
    pub fn predicate_variables(&self) -> impl Iterator<Item = (u32, &PredicateVariable)> {
        self.quantifiers.predicates.ids().zip(&self.quantifiers.predicates.all)
    }

    /// The type under the quantifiers.
    pub fn body(&self) -> &Refined {
        &self.body
    }
}

/// A set of signs, drawn from `+` and `-`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Signs {
    pub(crate) plus: bool,
    pub(crate) minus: bool,
}

impl Signs {
    pub(crate) const PLUS: Self = Self { plus: true, minus: false };
    pub(crate) const BOTH: Self = Self { plus: true, minus: true };

    pub(crate) fn flipped(self) -> Self {
        Self { plus: self.minus, minus: self.plus }
    }

    /// Each sign of one times each sign of the other.
    pub(crate) fn times(self, other: Self) -> Self {
        let Self { plus, minus } = self;
        Self {
            plus: plus && other.plus || minus && other.minus,
            minus: plus && other.minus || minus && other.plus,
        }
    }
}

impl BitOr for Signs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { plus: self.plus || other.plus, minus: self.minus || other.minus }
    }
}
