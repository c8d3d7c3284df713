//! The surface language.

use calculi_kernel::text::Operator;
use calculi_kernel::tree::{Forest, Id, List, Pool, Tree};
use calculi_kernel::types::TypeExpr;
use calculi_kernel::{Name, Symbol};

use crate::system_f::PatternNode;

/// A term, as written or built.
pub type Term = Id<TermNode>;
/// A pattern, as written or built.
pub type Pattern = Id<PatternNode>;
/// A type, as written or built. The checker's answers are [`Ty`](crate::Ty)s.
pub type Type = TypeExpr<Symbol>;

#[derive(Clone, Copy, Debug)]
pub enum TermNode {
    Variable(Symbol),
    Constructor(Symbol),
    Unit,
    Bool(bool),
    /// Its digits.
    Int(Symbol),
    Lambda(Symbol, Option<Type>, Term),
    Apply(Term, Term),
    /// The list has one binding.
    Let(List<Binding>, Term),
    LetRec(List<Binding>, Term),
    LetPair(Pattern, Term, Term),
    Pair(Term, Term),
    If(Term, Term, Term),
    Binary(Operator, Term, Term),
    Annotated(Term, Type),
    Case(Term, List<(Pattern, Term)>),
    /// Stands for a handle that was built elsewhere.
    Foreign,
}

/// `name = body` or `name : signature = body`.
#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub(crate) name: Name,
    pub(crate) signature: Option<Type>,
    pub(crate) body: Term,
}

/// The bindings of a `def`, or the one nameless binding of a directive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group<'g> {
    pub(crate) bindings: &'g [Binding],
    pub(crate) recursive: bool,
}

#[derive(Debug)]
pub(crate) struct Data {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Name>,
    pub(crate) constructors: Vec<(Name, Vec<Type>)>,
}

#[derive(Debug)]
pub(crate) enum Item {
    Type(Name, Vec<Name>),
    Data(Data),
    Val(Name, Type),
    Def { bindings: List<Binding>, recursive: bool },
    Infer(Term),
    Elaborate(Term),
    Eval(Term),
    Sub(Type, Type),
    Unify(Type, Type),
}

pub(crate) type Syntax = calculi_kernel::tree::Syntax<Terms, Symbol>;

#[derive(Debug, Default)]
pub(crate) struct Terms {
    pub(crate) terms: Tree<TermNode>,
    pub(crate) patterns: Tree<PatternNode>,
    pub(crate) bindings: Pool<Binding>,
    pub(crate) arms: Pool<(Pattern, Term)>,
}

impl Forest for Terms {
    fn clear(&mut self) {
        self.terms.clear();
        self.patterns.clear();
        self.bindings.clear();
        self.arms.clear();
    }

    fn node_count(&self) -> usize {
        self.terms.node_count() + self.patterns.node_count()
    }
}

impl Terms {
    /// A binding for a term that has no name.
    pub(crate) fn anonymous(&self, body: Term, signature: Option<Type>) -> Binding {
        let span = self.terms.span_or_default(body);
        Binding { name: Name { symbol: Symbol::UNDERSCORE, span }, signature, body }
    }
}
