//! Types as a shared graph with locally nameless binders.
//!
//! Equal types are one node, so equality up to the names of bound variables is equality of ids.
//!
//! ```
//! use calculi_kernel::types::{Naming, Printer, Types};
//! use calculi_kernel::{Interner, Meter, Symbol};
//!
//! let (mut types, mut meter) = (Types::default(), Meter::default());
//! let mut identity = |variable| {
//!     let a = types.free(variable);
//!     let body = types.arrow(a, a);
//!     types.quantify(Symbol::FORALL, &[variable], body, &mut meter).unwrap()
//! };
//! let (first, second) = (identity(3), identity(7));
//! assert_eq!(first, second);
//!
//! let int = types.named(Symbol::INT, &[]);
//! let instance = types.instantiate(first, &[int], &mut meter).unwrap();
//! let names = Interner::default();
//! let mut printer = Printer::new(&types, &names, Naming::default());
//! assert_eq!(printer.brief(first), "forall a. a -> a");
//! assert_eq!(printer.brief(instance), "Int -> Int");
//! ```

mod binders;
mod builder;
mod constructors;
mod naming;
mod parse;
mod print;
mod scope;
mod store;
mod syntax;
mod view;

use std::fmt::Debug;
use std::hash::Hash;

pub use binders::Rewrite;
pub use builder::TypeBuilder;
pub use constructors::Constructors;
pub use naming::{Naming, letter_name};
pub use parse::TypeParser;
pub use print::Printer;
pub use scope::TypeScope;
pub use store::{Checkpoint, Shape, Summary, Ty, Types};
pub use syntax::{IntoType, TypeExpr, TypeNode, TypeSyntax};
pub use view::TypeView;

use crate::Symbol;

/// The type formers of a calculus.
pub trait Head: Copy + Eq + Hash + Debug {
    /// `->`
    const ARROW: Self;
    /// `*`
    const PAIR: Self;

    /// The constructor with this name.
    fn named(name: Symbol) -> Self;

    /// How it is written.
    fn form(self) -> Form;

    /// Applies it. A calculus whose types have a normal form restores it here, and every
    /// substitution then keeps it.
    #[inline]
    fn apply(self, parts: &[Ty], types: &mut Types<Self>) -> Ty {
        types.intern(Shape::Con(self), parts)
    }
}

/// How a type former is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `List a`
    Named(Symbol),
    /// `A -> B`
    Arrow,
    /// `A + B`
    Sum,
    /// `A * B`
    Pair,
    /// This text, then the operand.
    Prefix(&'static str),
    /// `forall a b. T`
    Quantifier {
        /// The word that opens it.
        keyword: &'static str,
        /// What stands before and after each name that it binds.
        around_name: (&'static str, &'static str),
    },
}

/// Plain first-order types with `forall`, named by their well-known symbols.
impl Head for Symbol {
    const ARROW: Self = Self::ARROW;
    const PAIR: Self = Self::PAIR;

    fn named(name: Symbol) -> Self {
        name
    }

    fn form(self) -> Form {
        match self {
            Self::ARROW => Form::Arrow,
            Self::PAIR => Form::Pair,
            Self::FORALL => Form::Quantifier { keyword: "forall", around_name: ("", "") },
            name => Form::Named(name),
        }
    }
}
