//! Logical terms: what refinements are made of.

use std::fmt;
use std::ops::BitOr;
use std::sync::Arc;

use calculi_kernel::text::Operator;
use calculi_kernel::types::Ty;
use calculi_kernel::{GlobalId, Int, Span, Symbol, with_stack};

/// A variable. Each has a number of its own, so shadowing captures nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub(crate) id: u32,
    pub(crate) name: Symbol,
    pub(crate) sort: Ty,
    pub(crate) origin: Origin,
}

impl Variable {
    /// The name that it was written with.
    pub fn name(&self) -> Symbol {
        self.name
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    /// A lambda, a `let`, a pattern or an arrow binds it.
    Source,
    Global(GlobalId),
    /// It names the term at this span.
    Temporary(Span),
}

/// The top of a [`Logic`] term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LogicOp {
    /// A variable.
    Variable(Variable),
    /// The value of the refinement that it stands in, or this parameter of a predicate argument.
    Value(u32),
    /// An integer.
    Int(Int),
    /// `true` or `false`
    Bool(bool),
    /// `unit`
    Unit,
    /// An operator on two operands.
    Binary(Operator),
    /// `=>`
    Implies,
    /// `<=>`
    Iff,
    /// `not`
    Not,
    /// `if`, on three operands.
    If,
    /// A measure, applied.
    Measure(Symbol),
    /// A constructor, applied.
    Constructor(Symbol),
    /// The predicate variable with this number and name, applied. It is always a whole conjunct.
    Predicate(u32, Symbol),
    /// A predicate that is being inferred, applied. It is in no type that a checker gives out.
    Unknown(u32),
}

/// What a term or type holds, so that substitution skips the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Holds(u8);

impl Holds {
    pub(crate) const VARIABLES: Self = Self(1);
    pub(crate) const VALUES: Self = Self(2);
    pub(crate) const PREDICATES: Self = Self(4);
    pub(crate) const UNKNOWNS: Self = Self(8);
    /// A measure or a constructor.
    pub(crate) const FUNCTIONS: Self = Self(16);
    /// Set for every term, and so for every type that has a conjunct.
    pub(crate) const REFINEMENTS: Self = Self(32);
    pub(crate) const TYPE_VARIABLES: Self = Self(64);

    pub(crate) fn any(self, of: Self) -> bool {
        self.0 & of.0 != 0
    }

    pub(crate) fn when(self, condition: bool) -> Self {
        if condition { self } else { Self(0) }
    }
}

impl BitOr for Holds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A term of the logic. Cloning it is cheap.
#[derive(Clone)]
pub struct Logic(Arc<Node>);

struct Node {
    op: LogicOp,
    operands: Vec<Logic>,
    holds: Holds,
    size: u32,
}

impl Drop for Node {
    fn drop(&mut self) {
        if self.size > 16 {
            with_stack(|| self.operands.clear());
        }
    }
}

impl fmt::Debug for Logic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Logic").field("op", self.op()).finish_non_exhaustive()
    }
}

impl Logic {
    pub(crate) fn new(op: LogicOp, operands: Vec<Self>) -> Self {
        let own = match op {
            LogicOp::Variable(_) => Holds::VARIABLES,
            LogicOp::Value(_) => Holds::VALUES,
            LogicOp::Predicate(..) => Holds::PREDICATES,
            LogicOp::Unknown(_) => Holds::UNKNOWNS,
            LogicOp::Measure(_) | LogicOp::Constructor(_) => Holds::FUNCTIONS,
            _ => Holds::default(),
        };
        let holds = operands
            .iter()
            .fold(own | Holds::REFINEMENTS, |holds, operand| holds | operand.holds());
        let size = operands.iter().fold(1_u32, |size, operand| size.saturating_add(operand.size()));
        Self(Arc::new(Node { op, operands, holds, size }))
    }

    pub(crate) fn leaf(op: LogicOp) -> Self {
        Self::new(op, Vec::new())
    }

    pub(crate) fn value(index: usize) -> Self {
        Self::leaf(LogicOp::Value(index as u32))
    }

    pub(crate) fn binary(left: Self, operator: Operator, right: Self) -> Self {
        Self::new(LogicOp::Binary(operator), vec![left, right])
    }

    pub(crate) fn negated(self) -> Self {
        Self::new(LogicOp::Not, vec![self])
    }

    /// Its top.
    pub fn op(&self) -> &LogicOp {
        &self.0.op
    }

    /// Its operands.
    pub fn operands(&self) -> &[Self] {
        &self.0.operands
    }

    pub(crate) fn holds(&self) -> Holds {
        self.0.holds
    }

    /// How many nodes it has as a tree, up to `u32::MAX`.
    pub(crate) fn size(&self) -> u32 {
        self.0.size
    }

    /// Whether `left operator right` is a term of linear arithmetic.
    pub(crate) fn is_linear(left: &Self, operator: Operator, right: &Self) -> bool {
        match (operator, left.op(), right.op()) {
            (Operator::Multiply, LogicOp::Int(_), _) | (Operator::Multiply, _, LogicOp::Int(_)) => {
                true
            }
            (Operator::Divide | Operator::Remainder, _, LogicOp::Int(divisor)) => {
                !divisor.is_zero()
            }
            (Operator::Multiply | Operator::Divide | Operator::Remainder, ..) => false,
            _ => true,
        }
    }

    /// It and its parts, outermost first. A shared part comes once for each use.
    pub(crate) fn subterms(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.operands().iter().rev());
            Some(next)
        })
    }

    /// Whether the two are the same term.
    pub(crate) fn same_as(&self, other: &Self) -> bool {
        self.size() == other.size()
            && self.subterms().zip(other.subterms()).all(|(a, b)| a.op() == b.op())
    }
}

impl From<Variable> for Logic {
    fn from(variable: Variable) -> Self {
        Self::leaf(LogicOp::Variable(variable))
    }
}
