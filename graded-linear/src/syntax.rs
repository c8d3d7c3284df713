//! The surface language.

use calculi_kernel::tree::{Forest, Id, List, Pool, Tree};
use calculi_kernel::types::TypeExpr;
use calculi_kernel::{Name, Span, Symbol};

use crate::Quantity;
use crate::types::Head;

/// A term, as written or built.
pub type Term = Id<TermNode>;
/// A type, as written or built. The checker's answers are [`Ty`](crate::Ty)s.
pub type Type = TypeExpr<Head>;

/// One side of a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// `inl`
    Left,
    /// `inr`
    Right,
}

impl Side {
    pub(crate) fn keyword(self) -> &'static str {
        if self == Self::Left { "inl" } else { "inr" }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }
}

/// A term that has a type of its own and no parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Constant {
    /// `unit`
    Unit,
    /// `true` or `false`
    Bool(bool),
    /// An integer, by its digits.
    Int(Symbol),
    /// `inl` or `inr`
    Inject(Side),
    /// `absurd`
    Absurd,
}

#[derive(Clone, Copy, Debug)]
pub enum TermNode {
    Variable(Symbol),
    Constant(Constant),
    Lambda(Id<Binder>, Term),
    TypeLambda(Id<Binder>, Term),
    Apply(Term, Term),
    TypeApply(Term, Type),
    Pair(Term, Term),
    Annotated(Term, Type),
    If(Term, Term, Term),
    /// No binder for `let unit`, one for `let x`, and two for `let (x, y)`.
    Let(Id<List<Name>>, Term, Term),
    Case(Term, List<Arm>),
    /// Stands for a handle that was built elsewhere.
    Foreign,
}

/// What a `\` or a `/\` binds. Its span is that of the name.
#[derive(Clone, Copy, Debug)]
pub struct Binder {
    pub(crate) name: Symbol,
    pub(crate) ty: Option<Type>,
    pub(crate) kind: Option<Quantity>,
}

#[derive(Clone, Copy, Debug)]
pub struct Arm {
    pub(crate) side: Side,
    pub(crate) name: Name,
    pub(crate) body: Term,
}

#[derive(Debug)]
pub(crate) enum Item {
    Type(Name, Vec<Name>, Quantity, Span),
    Val(Name, Type),
    Def(Name, Option<Type>, Term),
    Infer(Term),
    Shape(Term),
    Eval(Term),
    Kind(Type),
    Sub([Type; 2]),
    Copies(Quantity, Type, Option<Type>),
}

pub(crate) type Syntax = calculi_kernel::tree::Syntax<Terms, Head>;

#[derive(Debug, Default)]
pub(crate) struct Terms {
    pub(crate) terms: Tree<TermNode>,
    pub(crate) binders: Tree<Binder>,
    pub(crate) patterns: Tree<List<Name>>,
    pub(crate) names: Pool<Name>,
    pub(crate) arms: Pool<Arm>,
}

impl Forest for Terms {
    fn clear(&mut self) {
        self.terms.clear();
        self.binders.clear();
        self.patterns.clear();
        self.names.clear();
        self.arms.clear();
    }

    fn node_count(&self) -> usize {
        self.terms.node_count()
    }
}

impl Terms {
    pub(crate) fn pattern(&mut self, names: &[Name], span: Span) -> Id<List<Name>> {
        let names = self.names.add(names.iter().copied());
        self.patterns.add(names, span)
    }
}
