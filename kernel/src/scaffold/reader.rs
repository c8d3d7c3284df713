//! From text to items.

/// Declares `Parser`, which fills a `Syntax` and notes what an item introduces. The calculus gives it
/// `item`, `term` and `ty`.
#[doc(hidden)]
#[macro_export]
macro_rules! parser_basics {
    ($($(#[$doc:meta])* $field:ident: $ty:ty),*) => {
        pub(crate) type Introduced = $crate::driver::Introduced<Type>;

        pub(crate) struct Parser<'p, 's> {
            pub(crate) cursor: &'p mut $crate::text::Cursor<'s>,
            pub(crate) names: &'p mut $crate::Interner,
            pub(crate) syntax: &'p mut Syntax,
            pub(crate) introduced: &'p mut Vec<Introduced>,
            $($(#[$doc])* pub(crate) $field: $ty,)*
        }

        impl<'p, 's> Parser<'p, 's> {
            #[inline]
            pub(crate) fn new(
                cursor: &'p mut $crate::text::Cursor<'s>,
                names: &'p mut $crate::Interner,
                syntax: &'p mut Syntax,
                introduced: &'p mut Vec<Introduced>,
            ) -> Self {
                Self { cursor, names, syntax, introduced, $($field: Default::default(),)* }
            }

            /// `name` or `name : T`, after `def` or `val`. As much as does parse is introduced, so
            /// that an item which fails later still declares it.
            fn header(&mut self) -> Parsed<($crate::Name, Option<Type>)> {
                let name = self.lower()?;
                let signature = self.after(Token::Colon, Self::ty);
                let parsed = signature.as_ref().ok().copied().flatten();
                self.introduced.push(Introduced::Value(name.symbol, parsed));
                Ok((name, signature?))
            }

            /// `name : T`, after `val`.
            fn assumption(&mut self) -> Parsed<Item> {
                let (name, signature) = self.header()?;
                signature.map(|ty| Item::Val(name, ty)).ok_or_else(|| self.cursor.unexpected("`:`"))
            }

            /// The name after `type` or `data`.
            fn type_name(&mut self) -> Parsed<$crate::Name> {
                self.upper().inspect(|name| self.introduced.push(Introduced::Type(name.symbol)))
            }

            /// The error for a `def rec` or a `data` in a calculus that has none. What it would have
            /// named is introduced, so that its uses cause no further errors.
            #[cold]
            #[allow(dead_code, reason = "some calculi lack neither")]
            fn lacking(&mut self, what: &str, help: &str) -> $crate::text::SyntaxError {
                let is_data = self.cursor.at(Token::Data);
                let message = format!("this calculus has no {what}");
                let error = $crate::text::SyntaxError::new(self.cursor.advance(), message);
                drop(if is_data { self.type_name().map(drop) } else { self.header().map(drop) });
                error.with_help(help)
            }

            /// A `def` up to its `=`, in a calculus with no recursion.
            #[allow(dead_code, reason = "some calculi have it")]
            fn plain_header(&mut self) -> Parsed<($crate::Name, Option<Type>)> {
                if self.cursor.at(Token::Rec) {
                    return Err(self.lacking("recursion", "assume the function with `val`"));
                }
                let header = self.header()?;
                self.cursor.expect_definition().map(|_| header)
            }

            /// A chain of `let`s and then `body`, in a loop. `link` finds where a `let` keeps its body.
            #[inline]
            fn let_chain(
                &mut self,
                body: impl FnOnce(&mut Self) -> Parsed<Term>,
                link: impl Fn(&mut TermNode) -> Option<&mut Term>,
            ) -> Parsed<Term> {
                let mut last = self.one_let(None)?;
                while self.cursor.at(Token::Let) {
                    last = self.one_let(Some(last))?;
                }
                let body = body(self)?;
                let end = self.cursor.since($crate::Span::default());
                Ok(self.syntax.terms.close_chain(last, body, end, link))
            }
        }

        impl $crate::Metered for Parser<'_, '_> {
            #[inline]
            fn meter(&mut self) -> &mut $crate::Meter {
                self.cursor.meter()
            }
        }

        impl<'s> $crate::text::Parser<'s> for Parser<'_, 's> {
            #[inline]
            fn parts(&mut self) -> (&mut $crate::text::Cursor<'s>, &mut $crate::Interner) {
                (self.cursor, self.names)
            }
        }
    };
}

/// The half of a [`Frontend`](crate::driver::Frontend) that only hands over to the module `parse`.
#[doc(hidden)]
#[macro_export]
macro_rules! frontend_basics {
    () => {
        type Syntax = Syntax;
        type Item = Item;
        type Type = Type;
        const DIALECT: $crate::text::Dialect = parse::DIALECT;

        fn parse(
            &mut self,
            cursor: &mut $crate::text::Cursor<'_>,
            syntax: &mut Syntax,
            introduced: &mut Vec<Introduced>,
        ) -> $crate::text::Parsed<Item> {
            syntax.clear();
            parse::Parser::new(cursor, &mut self.env.names, syntax, introduced).item()
        }

        fn names(&self) -> &$crate::Interner {
            &self.env.names
        }
    };
}
