//! Terms, made without text.

/// Declares a `Builder` of `Terms`, which dereferences to a builder of types with the formers `$head`.
#[doc(hidden)]
#[macro_export]
macro_rules! builder_basics {
    ($(#[$doc:meta])* $head:ty) => {
        /// Builds terms for a `Checker`. Its methods take `&self`, so calls can be
        /// nested. Those for types come from [`TypeBuilder`].
        ///
        /// Any string may be a name. A handle from another checker gives an error or some other
        /// term, and never a panic.
        $(#[$doc])*
        #[derive(Debug)]
        pub struct Builder<'c> {
            types: TypeBuilder<'c, $head>,
            syntax: std::cell::RefCell<&'c mut Terms>,
        }

        impl<'c> std::ops::Deref for Builder<'c> {
            type Target = TypeBuilder<'c, $head>;

            fn deref(&self) -> &Self::Target {
                &self.types
            }
        }

        impl<'c> Builder<'c> {
            pub(crate) fn new(names: &'c mut $crate::Interner, syntax: &'c mut Syntax) -> Self {
                let types = TypeBuilder::new(names, &mut syntax.types);
                Self { types, syntax: (&mut syntax.forest).into() }
            }

            /// A variable.
            pub fn var(&self, name: &str) -> Term {
                self.add(TermNode::Variable(self.symbol(name)))
            }

            /// `(left, right)`
            pub fn pair(&self, left: Term, right: Term) -> Term {
                self.add(TermNode::Pair(self.part(left), self.part(right)))
            }

            fn symbol(&self, text: &str) -> $crate::Symbol {
                self.name(text).symbol
            }

            fn add(&self, node: TermNode) -> Term {
                self.syntax.borrow_mut().terms.add(node, $crate::Span::default())
            }

            fn span(&self, term: Term) -> $crate::Span {
                self.syntax.borrow().terms.span(term)
            }

            pub(crate) fn part(&self, term: Term) -> Term {
                self.syntax.borrow_mut().terms.own(term, TermNode::Foreign)
            }
        }
    };
}
