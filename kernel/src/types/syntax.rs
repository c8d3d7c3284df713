//! Types as they are written: with names and places, and not yet checked.

use super::{Head, Ty};
use crate::tree::{Id, List, Pool, Tree};
use crate::{Name, Symbol};

/// A written type.
pub type TypeExpr<H> = Id<TypeNode<H>>;

/// The top of a written type.
#[derive(Clone, Copy, Debug)]
pub enum TypeNode<H> {
    /// `a`
    Variable(Symbol),
    /// `List a`
    Named(Name, List<TypeExpr<H>>),
    /// `up P`
    Prefix(H, TypeExpr<H>),
    /// `A -> B`
    Infix(H, TypeExpr<H>, TypeExpr<H>),
    /// `forall a. T`, one name at a time.
    Quantifier(H, Name, TypeExpr<H>),
    /// A type that the checker gave out earlier.
    Known(Ty),
    /// Stands for a handle that was built elsewhere.
    Foreign,
}

/// Written types.
#[derive(Debug)]
pub struct TypeSyntax<H> {
    /// The nodes.
    pub nodes: Tree<TypeNode<H>>,
    /// The arguments of constructors.
    pub lists: Pool<TypeExpr<H>>,
}

impl<H> Default for TypeSyntax<H> {
    fn default() -> Self {
        Self { nodes: Tree::default(), lists: Pool::default() }
    }
}

impl<H: Head> TypeSyntax<H> {
    /// The top of `ty`, which may have been built elsewhere.
    pub fn node(&self, ty: TypeExpr<H>) -> TypeNode<H> {
        if self.nodes.contains(ty) { self.nodes[ty] } else { TypeNode::Foreign }
    }

    /// Where `ty` stands, which may have been built elsewhere.
    pub fn span(&self, ty: TypeExpr<H>) -> crate::Span {
        self.nodes.span_or_default(ty)
    }

    /// The leading quantifiers of `ty` that pass `keep`, and their body.
    pub fn leading(
        &self,
        mut ty: TypeExpr<H>,
        keep: impl Fn(H) -> bool,
    ) -> (Vec<(H, Name)>, TypeExpr<H>) {
        let mut binders = Vec::new();
        while let TypeNode::Quantifier(head, name, body) = self.node(ty)
            && keep(head)
        {
            binders.push((head, name));
            ty = body;
        }
        (binders, ty)
    }

    /// The names of all binders in a parsed type, from left to right.
    pub fn binder_names(&self, ty: TypeExpr<H>) -> Vec<Symbol> {
        let mut names = Vec::new();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            match self.node(ty) {
                TypeNode::Named(_, arguments) => pending.extend(self.lists[arguments].iter().rev()),
                TypeNode::Prefix(_, operand) => pending.push(operand),
                TypeNode::Infix(_, left, right) => pending.extend([right, left]),
                TypeNode::Quantifier(_, name, body) => {
                    names.push(name.symbol);
                    pending.push(body);
                }
                TypeNode::Variable(_) | TypeNode::Known(_) | TypeNode::Foreign => {}
            }
        }
        names
    }

    /// Drops all types and keeps the memory.
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.lists.clear();
    }
}

/// What a judgment takes for a type: one that is written, or one that the checker gave out.
pub trait IntoType<H> {
    /// The type as a node of `syntax`.
    #[doc(hidden)]
    fn into_type(self, syntax: &mut TypeSyntax<H>) -> TypeExpr<H>;
}

impl<H> IntoType<H> for TypeExpr<H> {
    fn into_type(self, _: &mut TypeSyntax<H>) -> Self {
        self
    }
}

impl<H> IntoType<H> for Ty {
    fn into_type(self, syntax: &mut TypeSyntax<H>) -> TypeExpr<H> {
        syntax.nodes.add(TypeNode::Known(self), crate::Span::default())
    }
}
