//! Types to match on.

use calculi_kernel::Symbol;
use calculi_kernel::types::{Shape, Ty};

use crate::environment::Environment;

/// The top of a [`Ty`], from [`Checker::view`](crate::Checker::view).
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
    /// An unknown. It occurs only in errors and in a [`Unifier`](crate::Unifier).
    Unknown(u32),
    /// The type belongs to another checker.
    Foreign,
}

impl<'c> TypeView<'c> {
    pub(crate) fn of(ty: Ty, env: &'c Environment) -> Self {
        if !env.types.contains(ty) {
            return Self::Foreign;
        }
        match (env.types.shape(ty), env.types.parts(ty)) {
            (Shape::Con(Symbol::ARROW), &[parameter, result]) => Self::Function(parameter, result),
            (Shape::Con(Symbol::PAIR), &[left, right]) => Self::Pair(left, right),
            (Shape::Con(name), arguments) => Self::Named(env.names.text(name), arguments),
            (Shape::Bind(_, count), _) => {
                Self::Forall(count as usize, env.types.split_binder(ty).1)
            }
            (Shape::Bound(index), _) => Self::Bound(index),
            (Shape::Free(number), _) => Self::Variable(number),
            (Shape::Unknown(number), _) => Self::Unknown(number),
        }
    }
}
