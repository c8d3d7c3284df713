//! First-order types to match on.

use super::{Shape, Ty, Types};
use crate::{Interner, Symbol};

/// The top of a [`Ty`], from a checker's `view`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeView<'c> {
    /// A constructor and its arguments, such as `Int` or `List a`.
    Named(&'c str, &'c [Ty]),
    /// `parameter -> result`
    Function(Ty, Ty),
    /// `left * right`
    Pair(Ty, Ty),
    /// `forall` over this many variables, and its body.
    Forall(usize, Ty),
    /// A variable of a `forall` around it. The last of the nearest is 0.
    Bound(u32),
    /// A variable that a `/\` or a signature binds.
    Variable(u32),
    /// An unknown. It occurs only in errors and in unifiers.
    Unknown(u32),
    /// No type of this checker. One from another checker gives this, or some other type.
    Foreign,
}

impl<'c> TypeView<'c> {
    /// The top of `ty`, which may be from another store.
    #[doc(hidden)]
    pub fn of(ty: Ty, types: &'c Types<Symbol>, names: &'c Interner) -> Self {
        if !types.contains(ty) {
            return Self::Foreign;
        }
        match (types.shape(ty), types.parts(ty)) {
            (Shape::Con(Symbol::ARROW), &[parameter, result]) => Self::Function(parameter, result),
            (Shape::Con(Symbol::PAIR), &[left, right]) => Self::Pair(left, right),
            (Shape::Con(name), arguments) => Self::Named(names.text(name), arguments),
            (Shape::Bind(_, count), _) => Self::Forall(count as usize, types.split_binder(ty).1),
            (Shape::Bound(index), _) => Self::Bound(index),
            (Shape::Free(number), _) => Self::Variable(number),
            (Shape::Unknown(number), _) => Self::Unknown(number),
        }
    }
}
