//! The surface language.

use calculi_kernel::tree::{Forest, Id, List, Pool, Tree};
use calculi_kernel::types::TypeExpr;
use calculi_kernel::{Name, Symbol};

use crate::types::{Head, Polarity};

/// A value or a computation, as written or built.
pub type Term = Id<TermNode>;
/// A type, as written or built. The checker's answers are [`Ty`](crate::Ty)s, in normal form.
pub type Type = TypeExpr<Head>;

#[derive(Clone, Copy, Debug)]
pub enum TermNode {
    Variable(Symbol),
    Unit,
    Bool(bool),
    /// Its digits.
    Int(Symbol),
    Thunk(Term),
    Pair(Term, Term),
    /// It has the polarity of its term.
    Annotated(Polarity, Term, Type),
    Return(Term),
    Lambda(Symbol, Option<Type>, Term),
    TypeLambda(Symbol, Term),
    TypeApply(Term, List<Type>),
    Let(Id<Link>, Term),
    /// Stands for a handle that was built elsewhere.
    Foreign,
}

impl TermNode {
    /// Positive for a value, and negative for a computation.
    pub(crate) fn polarity(self) -> Polarity {
        match self {
            Self::Annotated(polarity, ..) => polarity,
            Self::Return(_)
            | Self::Lambda(..)
            | Self::TypeLambda(..)
            | Self::TypeApply(..)
            | Self::Let(..) => Polarity::Negative,
            _ => Polarity::Positive,
        }
    }
}

/// What stands between a `let` and its `;`. Its span is that of the right side.
#[derive(Clone, Copy, Debug)]
pub enum Link {
    Value(Symbol, Term),
    Pair(Symbol, Symbol, Term),
    Unpack(List<Name>, Symbol, Term),
    Call(Call),
}

/// `name : annotation = callee [types] (arguments)`
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub(crate) name: Symbol,
    pub(crate) annotation: Option<Type>,
    pub(crate) callee: Term,
    pub(crate) types: List<Type>,
    pub(crate) arguments: List<Term>,
}

#[derive(Debug)]
pub(crate) enum Item {
    Type(Name, Vec<Name>, Polarity),
    Val(Name, Type),
    Def(Name, Option<Type>, Term),
    Infer(Term),
    Eval(Term),
    Sub([Type; 2]),
    Equiv([Type; 2]),
    Nf(Type),
    Lub([Type; 2]),
    Upgrade(Type, Vec<Name>),
    Antiunify([Type; 2]),
}

/// Terms and types. A builder borrows the two apart.
pub(crate) type Syntax = calculi_kernel::tree::Syntax<Terms, Head>;

#[derive(Debug, Default)]
pub(crate) struct Terms {
    pub(crate) terms: Tree<TermNode>,
    pub(crate) links: Tree<Link>,
    pub(crate) arguments: Pool<Term>,
    pub(crate) names: Pool<Name>,
    pub(crate) type_arguments: Pool<Type>,
}

impl Forest for Terms {
    fn clear(&mut self) {
        self.terms.clear();
        self.links.clear();
        self.arguments.clear();
        self.names.clear();
        self.type_arguments.clear();
    }

    fn node_count(&self) -> usize {
        self.terms.node_count()
    }
}

impl Terms {
    /// The link for `let name [: annotation] = term`, which may be a value or a computation.
    pub(crate) fn binding(&mut self, name: Symbol, annotation: Option<Type>, term: Term) -> Link {
        let span = self.terms.span(term);
        match (self.terms[term].polarity(), annotation) {
            (Polarity::Positive, None) => Link::Value(name, term),
            (Polarity::Positive, Some(ty)) => Link::Value(
                name,
                self.terms.add(TermNode::Annotated(Polarity::Positive, term, ty), span),
            ),
            (Polarity::Negative, _) => {
                let callee = self.terms.add(TermNode::Thunk(term), span);
                Link::Call(Call {
                    name,
                    annotation,
                    callee,
                    types: List::EMPTY,
                    arguments: List::EMPTY,
                })
            }
        }
    }
}
