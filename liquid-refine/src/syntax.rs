//! The surface language. Programs and predicates share one kind of term.

use calculi_kernel::text::Operator;
use calculi_kernel::tree::{Id, Tree};
use calculi_kernel::{Input, Name, Span, Symbol};

use crate::types::Class;

/// A program term or a predicate, as written or built.
pub type Term = Id<TermNode>;
/// A type or a scheme, as written or built. The checker's answers are [`Scheme`](crate::Scheme)s.
pub type Type = Id<TypeNode>;

#[derive(Clone, Debug)]
pub enum TermNode {
    Variable(Symbol),
    Constructor(Symbol),
    /// A name, the types after it, and how many `@` follow those.
    Instance(Term, Box<[Type]>, u32),
    /// Its digits, with a `-` if it is negative.
    Int(Symbol),
    Bool(bool),
    Unit,
    Lambda(Name, Option<Type>, Term),
    Apply(Term, Term),
    Let(Id<Binding>, Term),
    If(Term, Term, Term),
    Binary(Operator, Term, Term),
    Not(Term),
    Implies(Term, Term),
    Iff(Term, Term),
    Annotated(Term, Type),
    Case(Term, Box<[Arm]>),
    /// Stands for a handle that was built elsewhere.
    Foreign,
}

/// `[rec] name [: signature] = [/\ ..] value`
#[derive(Clone, Debug)]
pub struct Binding {
    pub(crate) name: Name,
    pub(crate) recursive: bool,
    pub(crate) signature: Option<Type>,
    pub(crate) aliases: Option<Box<Aliases>>,
    pub(crate) value: Term,
}

/// The further names that `/\` gives to the quantifiers of a signature.
#[derive(Clone, Debug, Default)]
pub(crate) struct Aliases {
    pub(crate) types: Vec<Symbol>,
    pub(crate) predicates: Vec<Symbol>,
    pub(crate) span: Span,
}

/// `Constructor variables -> body`, in a `case` or in the equations of a measure.
#[derive(Clone, Debug)]
pub struct Arm {
    pub(crate) constructor: Name,
    pub(crate) variables: Vec<Name>,
    pub(crate) body: Term,
}

/// What is given for a predicate parameter.
#[derive(Clone, Debug)]
pub struct PredicateArgument {
    pub(crate) form: ArgumentForm,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ArgumentForm {
    /// `p e1 .. en`, which takes its other arguments from where it stands.
    Partial(Name, Vec<Term>),
    /// `(\x y. e)`
    Lambda(Vec<Name>, Term),
    /// `?`
    Hole,
}

#[derive(Clone, Debug)]
pub enum TypeNode {
    /// `a` or `a<p>`
    Variable(Name, Option<Box<PredicateArgument>>),
    Named(Box<NamedType>),
    /// `{x : T | e}`, or with no term, `{x : T | ?}`.
    Refined(Symbol, Type, Option<Term>),
    Function(Option<Symbol>, Type, Type),
    Forall(Box<Prefix>, Type),
    /// Stands for a handle that was built elsewhere.
    Foreign,
}

/// `C<predicates>[values] arguments`
#[derive(Clone, Debug)]
pub struct NamedType {
    pub(crate) name: Name,
    pub(crate) predicates: Option<Vec<PredicateArgument>>,
    pub(crate) values: Vec<Term>,
    pub(crate) arguments: Vec<Type>,
}

/// The quantifiers and classes of a scheme, or the parameters of a type.
#[derive(Clone, Debug, Default)]
pub struct Prefix {
    pub(crate) types: Vec<Name>,
    pub(crate) predicates: Vec<(Name, Type)>,
    pub(crate) classes: Vec<(Class, Name)>,
}

/// A constructor, and each of its fields with its name if it has one.
pub(crate) type Variant = (Name, Vec<(Option<Name>, Type)>);

#[derive(Debug)]
pub(crate) enum Item {
    Abstract(Name, Prefix),
    /// With its value parameters and its type parameters.
    Alias(Name, Vec<(Name, Type)>, Prefix, Type),
    Data(Name, Prefix, Vec<Variant>),
    Measure(Name, Type, Option<Vec<Arm>>),
    Qualifier(Vec<(Name, Type)>, Term),
    Val(Name, Type),
    Def(Binding),
    Infer(Term),
    Template(Term),
    Eval(Term),
    Sub(Type, Type),
}

#[derive(Debug, Default)]
pub(crate) struct Syntax {
    pub(crate) terms: Tree<TermNode>,
    pub(crate) bindings: Tree<Binding>,
    pub(crate) types: Tree<TypeNode>,
}

impl Syntax {
    pub(crate) fn clear(&mut self) {
        self.terms.clear();
        self.bindings.clear();
        self.types.clear();
    }

    pub(crate) fn size(&self) -> Input {
        Input::Built(self.terms.node_count() + self.types.node_count())
    }

    /// The top of a term that may have been built elsewhere.
    pub(crate) fn term(&self, term: Term) -> &TermNode {
        if self.terms.contains(term) { &self.terms[term] } else { &TermNode::Foreign }
    }

    /// The top of a type that may have been built elsewhere.
    pub(crate) fn ty(&self, ty: Type) -> &TypeNode {
        if self.types.contains(ty) { &self.types[ty] } else { &TypeNode::Foreign }
    }

    /// The prefix of a scheme, if it has one, and its body.
    pub(crate) fn split_scheme(&self, scheme: Type) -> (Option<&Prefix>, Type) {
        match self.ty(scheme) {
            TypeNode::Forall(prefix, body) => (Some(prefix), *body),
            _ => (None, scheme),
        }
    }

    /// The head of `f a1 .. an`, however it is parenthesised, and each argument with its application.
    pub(crate) fn spine(&self, mut term: Term) -> (Term, Vec<(Term, Term)>) {
        let mut arguments = Vec::new();
        while let &TermNode::Apply(function, argument) = self.term(term) {
            arguments.push((argument, term));
            term = function;
        }
        arguments.reverse();
        (term, arguments)
    }

    /// A binding for a term that has no name.
    pub(crate) fn anonymous(&self, value: Term, signature: Option<Type>) -> Binding {
        let name = Name { symbol: Symbol::UNDERSCORE, span: self.terms.span_or_default(value) };
        Binding { name, recursive: false, signature, aliases: None, value }
    }
}
