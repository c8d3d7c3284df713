//! Types to match on.

use calculi_kernel::Interner;
use calculi_kernel::types::{Shape, Ty, Types};

use crate::Quantity;
use crate::types::Head;

/// The top of a [`Ty`], from [`Checker::view`](crate::Checker::view).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeView<'c> {
    /// A constructor and its arguments.
    Named(&'c str, &'c [Ty]),
    /// `A -> B`, which uses its argument once.
    Function(Ty, Ty),
    /// `A * B`
    Pair(Ty, Ty),
    /// `A + B`
    Sum(Ty, Ty),
    /// `![r] A`. It is never `![1]`, and never holds another box.
    Boxed(Quantity, Ty),
    /// A `forall` over one variable.
    Forall {
        /// The variable's kind.
        kind: Quantity,
        /// Whether it is marked `@`.
        explicit: bool,
        /// The body.
        body: Ty,
    },
    /// A variable of a `forall` around it. That of the nearest is 0.
    Bound(u32),
    /// A variable that a `/\` or a signature binds.
    Variable(u32),
    /// An unknown. It occurs only in errors.
    Unknown(u32),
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
            (Shape::Con(Head::Sum), &[left, right]) => Self::Sum(left, right),
            (Shape::Con(Head::Boxed(grade)), &[contents]) => Self::Boxed(grade, contents),
            (Shape::Bind(Head::Forall { kind, explicit }, _), &[body]) => {
                Self::Forall { kind, explicit, body }
            }
            (Shape::Bound(index), _) => Self::Bound(index),
            (Shape::Free(number), _) => Self::Variable(number),
            (Shape::Unknown(number), _) => Self::Unknown(number),
            _ => Self::Foreign,
        }
    }
}
