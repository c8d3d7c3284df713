//! Written types, made without text.

use std::cell::RefCell;

use super::{Head, Ty, TypeExpr, TypeNode, TypeSyntax};
use crate::{Interner, Name, Span};

/// Builds types for a checker. Its methods take `&self`, so calls can be nested.
#[derive(Debug)]
pub struct TypeBuilder<'c, H> {
    names: RefCell<&'c mut Interner>,
    syntax: RefCell<&'c mut TypeSyntax<H>>,
}

impl<'c, H: Head> TypeBuilder<'c, H> {
    /// A builder that adds to `syntax`.
    pub fn new(names: &'c mut Interner, syntax: &'c mut TypeSyntax<H>) -> Self {
        Self { names: RefCell::new(names), syntax: RefCell::new(syntax) }
    }

    /// The type variable `name`.
    pub fn type_var(&self, name: &str) -> TypeExpr<H> {
        self.add(TypeNode::Variable(self.name(name).symbol))
    }

    /// The constructor `name` applied to `arguments`, such as `Int` or `List a`.
    pub fn con(&self, name: &str, arguments: &[TypeExpr<H>]) -> TypeExpr<H> {
        let arguments: Vec<_> = arguments.iter().map(|&argument| self.own(argument)).collect();
        let arguments = self.syntax.borrow_mut().lists.add(arguments);
        self.add(TypeNode::Named(self.name(name), arguments))
    }

    /// `parameter -> result`
    pub fn arrow(&self, parameter: TypeExpr<H>, result: TypeExpr<H>) -> TypeExpr<H> {
        self.infix(H::ARROW, parameter, result)
    }

    /// `left * right`
    pub fn product(&self, left: TypeExpr<H>, right: TypeExpr<H>) -> TypeExpr<H> {
        self.infix(H::PAIR, left, right)
    }

    /// A closed type that this checker gave out earlier.
    pub fn known(&self, ty: Ty) -> TypeExpr<H> {
        self.add(TypeNode::Known(ty))
    }

    /// Says where `ty` stands in your source. Errors in it carry that span.
    pub fn type_at(&self, span: impl Into<Span>, ty: TypeExpr<H>) -> TypeExpr<H> {
        let (ty, span) = (self.own(ty), span.into());
        let nodes = &mut self.syntax.borrow_mut().nodes;
        nodes.set_span(ty, span);
        if let TypeNode::Named(name, _) | TypeNode::Quantifier(_, name, _) = &mut nodes[ty] {
            name.span = span;
        }
        ty
    }

    // The rest is for the builders of the calculi, which give it better names.

    #[doc(hidden)]
    pub fn name(&self, text: &str) -> Name {
        Name { symbol: self.names.borrow_mut().intern(text), span: Span::default() }
    }

    #[doc(hidden)]
    pub fn all_names(&self, texts: &[&str]) -> Vec<Name> {
        texts.iter().map(|text| self.name(text)).collect()
    }

    #[doc(hidden)]
    pub fn infix(&self, head: H, left: TypeExpr<H>, right: TypeExpr<H>) -> TypeExpr<H> {
        self.add(TypeNode::Infix(head, self.own(left), self.own(right)))
    }

    #[doc(hidden)]
    pub fn prefix(&self, head: H, operand: TypeExpr<H>) -> TypeExpr<H> {
        self.add(TypeNode::Prefix(head, self.own(operand)))
    }

    #[doc(hidden)]
    pub fn quantifier(&self, head: H, variables: &[&str], body: TypeExpr<H>) -> TypeExpr<H> {
        let bind = |body, name: &&str| self.add(TypeNode::Quantifier(head, self.name(name), body));
        variables.iter().rev().fold(self.own(body), bind)
    }

    fn own(&self, ty: TypeExpr<H>) -> TypeExpr<H> {
        self.syntax.borrow_mut().nodes.own(ty, TypeNode::Foreign)
    }

    fn add(&self, node: TypeNode<H>) -> TypeExpr<H> {
        self.syntax.borrow_mut().nodes.add(node, Span::default())
    }
}
