//! Formulas and integer terms, as one shared graph.

use std::hash::BuildHasher;

use calculi_kernel::Int;
use calculi_kernel::tree::{List, Pool};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A formula or an integer term of an [`Exprs`]. Its operands come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr(u32);

impl Expr {
    /// `false`, in any [`Exprs`].
    pub const FALSE: Self = Self(0);
    /// `true`, in any [`Exprs`].
    pub const TRUE: Self = Self(1);

    /// Expressions are numbered densely from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The top of an expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// `true` or `false`
    Truth(bool),
    /// The negation of one formula.
    Not,
    /// Two or more formulas all hold.
    And,
    /// One of two or more formulas holds.
    Or,
    /// Two formulas agree.
    Iff,
    /// Two terms are equal.
    Equal,
    /// The first term is at most the second.
    AtMost,
    /// A constant.
    Number(Int),
    /// An integer variable.
    Variable(u32),
    /// The sum of two terms.
    Add,
    /// One term times this.
    Scale(Int),
    /// The Euclidean quotient of one term by this, which is not 0.
    Quotient(Int),
    /// The remainder of that division.
    Remainder(Int),
    /// A formula, the term for when it holds, and the term for when it does not.
    If,
    /// An uninterpreted function. One number with two arities is two functions.
    Apply(u32),
}

impl Op {
    /// Whether it makes a formula, and not a term.
    #[inline]
    pub fn is_formula(&self) -> bool {
        matches!(
            self,
            Self::Truth(_)
                | Self::Not
                | Self::And
                | Self::Or
                | Self::Iff
                | Self::Equal
                | Self::AtMost
        )
    }
}

#[derive(Clone, Debug)]
struct Node {
    op: Op,
    operands: List<Expr>,
    tree_size: u32,
}

/// A store of expressions, in which equal ones are one.
///
/// A formula may be given where a term is wanted, and is then 0 or 1. A term may be given where a
/// formula is wanted, and then says that it is 1.
#[derive(Clone, Debug)]
pub struct Exprs {
    nodes: Vec<Node>,
    operands: Pool<Expr>,
    table: HashTable<(Expr, u64)>,
    variables: Vec<Option<Expr>>,
}

impl Default for Exprs {
    fn default() -> Self {
        let truth = |truth| Node { op: Op::Truth(truth), operands: List::EMPTY, tree_size: 1 };
        Self {
            nodes: vec![truth(false), truth(true)],
            operands: Pool::default(),
            table: HashTable::new(),
            variables: Vec::new(),
        }
    }
}

/// Variables up to this number are found without hashing.
const DENSE_VARIABLES: u32 = 1 << 26;

impl Exprs {
    /// How many expressions it holds.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// An expression of another store may read as `false`.
    #[inline]
    fn node(&self, expr: Expr) -> &Node {
        self.nodes.get(expr.index()).unwrap_or(&self.nodes[0])
    }

    /// The top of `expr`.
    #[inline]
    pub fn op(&self, expr: Expr) -> &Op {
        &self.node(expr).op
    }

    /// The operands of `expr`.
    #[inline]
    pub fn operands(&self, expr: Expr) -> &[Expr] {
        &self.operands[self.node(expr).operands]
    }

    /// How many nodes `expr` has as a tree, up to `u32::MAX`.
    pub fn tree_size(&self, expr: Expr) -> u32 {
        self.node(expr).tree_size
    }

    fn make(&mut self, op: Op, operands: &[Expr]) -> Expr {
        let hash = FxBuildHasher.hash_one((&op, operands));
        let same = |&(expr, other): &(Expr, u64)| {
            other == hash && *self.op(expr) == op && self.operands(expr) == operands
        };
        if let Some(&(expr, _)) = self.table.find(hash, same) {
            return expr;
        }
        let expr = self.add_node(op, operands);
        self.table.insert_unique(hash, (expr, hash), |&(_, hash)| hash);
        expr
    }

    fn add_node(&mut self, op: Op, operands: &[Expr]) -> Expr {
        let tree_size = operands
            .iter()
            .fold(1_u32, |size, &operand| size.saturating_add(self.tree_size(operand)));
        let operands = self.operands.add(operands.iter().copied());
        self.nodes.push(Node { op, operands, tree_size });
        Expr(self.nodes.len() as u32 - 1)
    }

    /// `expr` as a formula.
    pub fn formula(&mut self, expr: Expr) -> Expr {
        if expr.index() >= self.nodes.len() {
            return Expr::FALSE;
        }
        if self.op(expr).is_formula() {
            return expr;
        }
        let one = self.number(Int::ONE);
        self.equal(expr, one)
    }

    /// `expr` as a term.
    pub fn term(&mut self, expr: Expr) -> Expr {
        if !self.op(expr).is_formula() {
            return expr;
        }
        let (one, zero) = (self.number(Int::ONE), self.number(Int::ZERO));
        self.if_else(expr, one, zero)
    }

    /// `true` or `false`
    pub fn truth(&self, truth: bool) -> Expr {
        if truth { Expr::TRUE } else { Expr::FALSE }
    }

    /// `not formula`
    pub fn not(&mut self, formula: Expr) -> Expr {
        let formula = self.formula(formula);
        match (self.op(formula), self.operands(formula)) {
            (&Op::Truth(truth), _) => self.truth(!truth),
            (Op::Not, &[inner]) => inner,
            _ => self.make(Op::Not, &[formula]),
        }
    }

    /// All of `formulas` hold.
    pub fn and(&mut self, formulas: &[Expr]) -> Expr {
        self.connect(Op::And, Expr::TRUE, formulas)
    }

    /// One of `formulas` holds.
    pub fn or(&mut self, formulas: &[Expr]) -> Expr {
        self.connect(Op::Or, Expr::FALSE, formulas)
    }

    fn connect(&mut self, op: Op, neutral: Expr, formulas: &[Expr]) -> Expr {
        let parts: Vec<Expr> = formulas
            .iter()
            .map(|&part| self.formula(part))
            .filter(|&part| part != neutral)
            .collect();
        let absorbing = self.not(neutral);
        match parts[..] {
            [] => neutral,
            [only] => only,
            _ if parts.contains(&absorbing) => absorbing,
            _ => self.make(op, &parts),
        }
    }

    /// `premise => conclusion`
    pub fn implies(&mut self, premise: Expr, conclusion: Expr) -> Expr {
        let denied = self.not(premise);
        self.or(&[denied, conclusion])
    }

    /// `left <=> right`
    pub fn iff(&mut self, left: Expr, right: Expr) -> Expr {
        let operands = [self.formula(left), self.formula(right)];
        self.make(Op::Iff, &operands)
    }

    /// `left == right`
    pub fn equal(&mut self, left: Expr, right: Expr) -> Expr {
        if self.op(left).is_formula() && self.op(right).is_formula() {
            return self.iff(left, right);
        }
        let operands = [self.term(left), self.term(right)];
        if operands[0] == operands[1] { Expr::TRUE } else { self.make(Op::Equal, &operands) }
    }

    /// `left <= right`
    pub fn at_most(&mut self, left: Expr, right: Expr) -> Expr {
        let operands = [self.term(left), self.term(right)];
        self.make(Op::AtMost, &operands)
    }

    /// `left < right`
    pub fn less(&mut self, left: Expr, right: Expr) -> Expr {
        let reverse = self.at_most(right, left);
        self.not(reverse)
    }

    /// A constant.
    pub fn number(&mut self, value: Int) -> Expr {
        self.make(Op::Number(value), &[])
    }

    /// The integer variable with this number.
    pub fn variable(&mut self, number: u32) -> Expr {
        if number >= DENSE_VARIABLES {
            return self.make(Op::Variable(number), &[]);
        }
        self.variables.resize(self.variables.len().max(number as usize + 1), None);
        self.variables[number as usize].unwrap_or_else(|| {
            let expr = self.add_node(Op::Variable(number), &[]);
            *self.variables[number as usize].insert(expr)
        })
    }

    /// `left + right`
    pub fn add(&mut self, left: Expr, right: Expr) -> Expr {
        let operands = [self.term(left), self.term(right)];
        self.make(Op::Add, &operands)
    }

    /// `left - right`
    pub fn subtract(&mut self, left: Expr, right: Expr) -> Expr {
        let negated = self.scale(Int::from(-1), right);
        self.add(left, negated)
    }

    /// `factor * term`
    pub fn scale(&mut self, factor: Int, term: Expr) -> Expr {
        let term = self.term(term);
        self.make(Op::Scale(factor), &[term])
    }

    /// The Euclidean quotient, unless `divisor` is 0.
    pub fn quotient(&mut self, term: Expr, divisor: Int) -> Option<Expr> {
        let term = self.term(term);
        (!divisor.is_zero()).then(|| self.make(Op::Quotient(divisor), &[term]))
    }

    /// The remainder, which is never negative, unless `divisor` is 0.
    pub fn remainder(&mut self, term: Expr, divisor: Int) -> Option<Expr> {
        let term = self.term(term);
        (!divisor.is_zero()).then(|| self.make(Op::Remainder(divisor), &[term]))
    }

    /// `if condition then yes else no`, as a term.
    pub fn if_else(&mut self, condition: Expr, yes: Expr, no: Expr) -> Expr {
        match [self.formula(condition), self.term(yes), self.term(no)] {
            [Expr::TRUE, chosen, _] | [Expr::FALSE, _, chosen] => chosen,
            operands => self.make(Op::If, &operands),
        }
    }

    /// The uninterpreted function with this number, applied.
    pub fn apply(&mut self, function: u32, arguments: &[Expr]) -> Expr {
        let arguments: Vec<Expr> = arguments.iter().map(|&argument| self.term(argument)).collect();
        self.make(Op::Apply(function), &arguments)
    }
}
