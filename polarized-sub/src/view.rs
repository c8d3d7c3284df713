//! Types to match on.

use calculi_kernel::Interner;
use calculi_kernel::types::{Shape, Ty, Types};

use crate::types::Head;

/// The top of a [`Ty`], from [`Checker::view`](crate::Checker::view).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeView<'c> {
    /// A constructor of either polarity, and its arguments.
    Named(&'c str, &'c [Ty]),
    /// `P -> N`
    Function(Ty, Ty),
    /// `P * Q`
    Pair(Ty, Ty),
    /// `up P`
    Up(Ty),
    /// `down N`
    Down(Ty),
    /// `forall` over this many variables, and its body.
    Forall(usize, Ty),
    /// `exists` over this many variables, and its body.
    Exists(usize, Ty),
    /// A variable of a quantifier around it. The last of the nearest is 0.
    Bound(u32),
    /// A variable of the context, by how many stand before it.
    Variable(u32),
    /// A hole of a [`Generalisation`](crate::Generalisation), or in an error a unification variable.
    Hole(u32),
    /// No type of this checker. One from another checker gives this, or some other type.
    Foreign,
}

impl<'c> TypeView<'c> {
    pub(crate) fn of(ty: Ty, types: &'c Types<Head>, names: &'c Interner) -> Self {
        if !types.contains(ty) {
            return Self::Foreign;
        }
        match (types.shape(ty), types.parts(ty)) {
            (Shape::Con(Head::Named(name)), arguments) => Self::Named(names.text(name), arguments),
            (Shape::Con(Head::Arrow), &[parameter, result]) => Self::Function(parameter, result),
            (Shape::Con(Head::Pair), &[left, right]) => Self::Pair(left, right),
            (Shape::Con(Head::Up), &[body]) => Self::Up(body),
            (Shape::Con(Head::Down), &[body]) => Self::Down(body),
            (Shape::Bind(Head::Forall, count), &[body]) => Self::Forall(count as usize, body),
            (Shape::Bind(_, count), &[body]) => Self::Exists(count as usize, body),
            (Shape::Bound(index), _) => Self::Bound(index),
            (Shape::Free(position), _) => Self::Variable(position),
            (Shape::Unknown(number), _) => Self::Hole(number),
            _ => Self::Foreign,
        }
    }
}
