//! Terms and types, made without text.

use calculi_kernel::tree::List;
use calculi_kernel::types::TypeBuilder;
use calculi_kernel::{Int, Span};

use crate::syntax::{Call, Link, Syntax, Term, TermNode, Terms, Type};
use crate::types::Head;

calculi_kernel::builder_basics!(
    ///
    /// A value where a computation belongs, or the reverse, is `ill-formed`.
    Head
);

/// Types.
impl Builder<'_> {
    /// `up positive`
    pub fn up(&self, positive: Type) -> Type {
        self.prefix(Head::Up, positive)
    }

    /// `down negative`
    pub fn down(&self, negative: Type) -> Type {
        self.prefix(Head::Down, negative)
    }

    /// `forall variables. negative`
    pub fn forall(&self, variables: &[&str], negative: Type) -> Type {
        self.quantifier(Head::Forall, variables, negative)
    }

    /// `exists variables. positive`
    pub fn exists(&self, variables: &[&str], positive: Type) -> Type {
        self.quantifier(Head::Exists, variables, positive)
    }
}

/// Terms.
impl Builder<'_> {
    /// Says where `term` stands in your source. Errors in it carry that span.
    ///
    /// It moves `term` itself, so build a term anew for each place where it stands.
    pub fn at(&self, span: impl Into<Span>, term: Term) -> Term {
        let (term, span) = (self.part(term), span.into());
        let mut syntax = self.syntax.borrow_mut();
        syntax.terms.set_span(term, span);
        if let TermNode::Let(link, _) = syntax.terms[term] {
            syntax.links.set_span(link, span);
        }
        term
    }

    /// `unit`
    pub fn unit(&self) -> Term {
        self.add(TermNode::Unit)
    }

    /// `true` or `false`
    pub fn bool(&self, truth: bool) -> Term {
        self.add(TermNode::Bool(truth))
    }

    /// An integer.
    pub fn int(&self, value: impl Into<Int>) -> Term {
        self.add(TermNode::Int(self.symbol(&value.into().to_string())))
    }

    /// `{computation}`
    pub fn thunk(&self, computation: Term) -> Term {
        self.add(TermNode::Thunk(self.part(computation)))
    }

    /// `(term : ty)`, for a value or a computation.
    pub fn annotate(&self, term: Term, ty: Type) -> Term {
        let term = self.part(term);
        let polarity = self.syntax.borrow().terms[term].polarity();
        self.add(TermNode::Annotated(polarity, term, ty))
    }

    /// `return value`
    pub fn returns(&self, value: Term) -> Term {
        self.add(TermNode::Return(self.part(value)))
    }

    /// `\(parameter : ty). body`. With no type it is `annotation-needed`.
    pub fn lambda(&self, parameter: &str, ty: Option<Type>, body: Term) -> Term {
        self.add(TermNode::Lambda(self.symbol(parameter), ty, self.part(body)))
    }

    /// `/\variables. body`
    pub fn type_lambda(&self, variables: &[&str], body: Term) -> Term {
        let wrap = |body, name: &&str| self.add(TermNode::TypeLambda(self.symbol(name), body));
        variables.iter().rev().fold(self.part(body), wrap)
    }

    /// `(computation) [types]`, in the order of the normal form.
    pub fn type_apply(&self, computation: Term, types: &[Type]) -> Term {
        let types = self.syntax.borrow_mut().type_arguments.add(types.iter().copied());
        self.add(TermNode::TypeApply(self.part(computation), types))
    }

    /// `let name = term; body`, where `term` is a value or a computation.
    pub fn let_in(&self, name: &str, term: Term, body: Term) -> Term {
        self.let_typed(name, None, term, body)
    }

    /// `let name : annotation = term; body`, where `term` is a value or a computation.
    pub fn let_typed(&self, name: &str, annotation: Option<Type>, term: Term, body: Term) -> Term {
        let term = self.part(term);
        let link = self.syntax.borrow_mut().binding(self.symbol(name), annotation, term);
        self.link(link, term, body)
    }

    /// `let name = callee(arguments); body`, or `let name : annotation = ..`
    pub fn let_call(
        &self,
        name: &str,
        annotation: Option<Type>,
        callee: Term,
        arguments: &[Term],
        body: Term,
    ) -> Term {
        let arguments: Vec<Term> = arguments.iter().map(|&argument| self.part(argument)).collect();
        let (callee, arguments) =
            (self.part(callee), self.syntax.borrow_mut().arguments.add(arguments));
        let call =
            Call { name: self.symbol(name), annotation, callee, types: List::EMPTY, arguments };
        self.link(Link::Call(call), callee, body)
    }

    /// `let (left, right) = pair; body`
    pub fn let_pair(&self, left: &str, right: &str, pair: Term, body: Term) -> Term {
        let pair = self.part(pair);
        self.link(Link::Pair(self.symbol(left), self.symbol(right), pair), pair, body)
    }

    /// `let exists (hidden, name) = package; body`
    pub fn let_exists(&self, hidden: &[&str], name: &str, package: Term, body: Term) -> Term {
        let hidden = self.syntax.borrow_mut().names.add(hidden.iter().map(|text| self.name(text)));
        let package = self.part(package);
        self.link(Link::Unpack(hidden, self.symbol(name), package), package, body)
    }

    fn link(&self, link: Link, right_side: Term, body: Term) -> Term {
        let span = self.span(right_side);
        let link = self.syntax.borrow_mut().links.add(link, span);
        self.add(TermNode::Let(link, self.part(body)))
    }
}
