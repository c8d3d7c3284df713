//! The parts that each calculus has on its own types. They are macros, since a generic type could
//! take no further methods outside this crate.

/// Declares `Parser`, which fills a `$syntax` and notes in an `$introduced` what an item introduces.
#[doc(hidden)]
#[macro_export]
macro_rules! parser_state {
    ($syntax:ty, $introduced:ty $(, $(#[$doc:meta])* $field:ident: $ty:ty)*) => {
        pub(crate) struct Parser<'p, 's> {
            pub(crate) cursor: &'p mut $crate::text::Cursor<'s>,
            pub(crate) names: &'p mut $crate::Interner,
            pub(crate) syntax: &'p mut $syntax,
            pub(crate) introduced: &'p mut $introduced,
            $($(#[$doc])* pub(crate) $field: $ty,)*
        }

        impl<'p, 's> Parser<'p, 's> {
            #[inline]
            pub(crate) fn new(
                cursor: &'p mut $crate::text::Cursor<'s>,
                names: &'p mut $crate::Interner,
                syntax: &'p mut $syntax,
                introduced: &'p mut $introduced,
            ) -> Self {
                Self { cursor, names, syntax, introduced, $($field: Default::default(),)* }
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

/// Declares `Reader`, which is to be the [`Frontend`](crate::driver::Frontend) of a `$session`, and
/// gives that session a way to check a source.
#[doc(hidden)]
#[macro_export]
macro_rules! reader_state {
    ($session:ty, $syntax:ty, $introduced:ty) => {
        struct Reader<'r> {
            session: &'r mut $session,
            limits: $crate::Limits,
            /// The item at hand. Its memory is reused, so it stays in the cache.
            syntax: $syntax,
            introduced: $introduced,
        }

        impl $session {
            pub(crate) fn check_source(
                &mut self,
                source: &str,
                options: &$crate::Options,
            ) -> $crate::Report {
                let (syntax, introduced) = Default::default();
                let mut reader =
                    Reader { session: self, limits: options.limits, syntax, introduced };
                $crate::driver::run(&mut reader, source, options)
            }
        }
    };
}

/// The methods that every `Checker` has alike. Its fields are `session`, `built` and `options`.
#[doc(hidden)]
#[macro_export]
macro_rules! checker_basics {
    ($parser:ident, $dialect:expr, $term:ty, $type:ty) => {
        /// The options, for the calls to come.
        pub fn options_mut(&mut self) -> &mut $crate::Options {
            &mut self.options
        }

        /// Checks the items of `source`, and keeps what they declare.
        pub fn check(&mut self, source: &str) -> $crate::Report {
            self.session.check_source(source, &self.options)
        }

        /// A builder of terms and types.
        pub fn build(&mut self) -> Builder<'_> {
            Builder::new(&mut self.session.env.names, &mut self.built)
        }

        /// Reads a term.
        pub fn parse_term(&mut self, source: &str) -> Result<$term, Box<$crate::Diagnostic>> {
            self.parse(source, |parser| parser.term())
        }

        /// Reads a type.
        pub fn parse_type(&mut self, source: &str) -> Result<$type, Box<$crate::Diagnostic>> {
            self.parse(source, |parser| parser.ty())
        }

        fn parse<T>(
            &mut self,
            source: &str,
            rule: impl FnOnce(&mut $parser<'_, '_>) -> $crate::text::Parsed<T>,
        ) -> Result<T, Box<$crate::Diagnostic>> {
            let (names, syntax) = (&mut self.session.env.names, &mut self.built);
            $crate::text::Cursor::parse_all(source, $dialect, self.options.limits, |cursor| {
                rule(&mut $parser::new(cursor, names, syntax, &mut Default::default()))
            })
        }

        /// The text of a name.
        pub fn text(&self, name: $crate::Symbol) -> &str {
            self.session.env.names.text(name)
        }
    };
}
