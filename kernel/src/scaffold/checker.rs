//! The methods that checkers have alike.

/// The methods of every `Checker`. Its fields are `session`, `built` and `options`.
#[doc(hidden)]
#[macro_export]
macro_rules! checker_basics {
    () => {
        /// A checker with these options.
        pub fn with_options(options: $crate::Options) -> Self {
            Self { options, ..Self::default() }
        }

        /// The options, for the calls to come.
        pub fn options_mut(&mut self) -> &mut $crate::Options {
            &mut self.options
        }

        /// Checks the items of `source`, and keeps what they declare.
        pub fn check(&mut self, source: &str) -> $crate::Report {
            $crate::driver::run(&mut self.session, source, &self.options)
        }

        /// A builder of terms and types.
        pub fn build(&mut self) -> Builder<'_> {
            Builder::new(&mut self.session.env.names, &mut self.built)
        }

        /// Reads a term.
        pub fn parse_term(&mut self, source: &str) -> Result<Term, Box<$crate::Diagnostic>> {
            self.parse(source, |parser| parser.term())
        }

        /// Reads a type.
        pub fn parse_type(&mut self, source: &str) -> Result<Type, Box<$crate::Diagnostic>> {
            self.parse(source, |parser| parser.ty())
        }

        /// Frees every term and written type that was built or read so far, for a checker that lives
        /// long. An old handle then gives an error or some other term. Declarations and the answers of
        /// judgments stay good.
        pub fn clear_built(&mut self) {
            self.built.clear();
        }

        /// The text of a name.
        pub fn text(&self, name: $crate::Symbol) -> &str {
            self.session.env.names.text(name)
        }

        fn parse<T>(
            &mut self,
            source: &str,
            rule: impl FnOnce(&mut parse::Parser<'_, '_>) -> $crate::text::Parsed<T>,
        ) -> Result<T, Box<$crate::Diagnostic>> {
            let (names, syntax) = (&mut self.session.env.names, &mut self.built);
            $crate::text::Cursor::parse_all(source, parse::DIALECT, self.options.limits, |cursor| {
                rule(&mut parse::Parser::new(cursor, names, syntax, &mut Vec::new()))
            })
        }

        fn run<T>(
            &mut self,
            at: $crate::Span,
            judgment: impl FnOnce(&mut Session, &Syntax, &mut $crate::driver::Job<'_>) -> Judged<T>,
        ) -> Result<T, Error> {
            let mut job = $crate::driver::Job::for_call(&self.options);
            let (limits, input) = (self.options.limits, self.built.size());
            $crate::Judgments::run(&mut self.session, limits, input, at, |session| {
                judgment(session, &self.built, &mut job)
            })
        }

        fn run_on<T>(
            &mut self,
            term: Term,
            judgment: impl FnOnce(&mut Session, &Syntax, &mut $crate::driver::Job<'_>) -> Judged<T>,
        ) -> Result<T, Error> {
            self.run(self.built.terms.span_or_default(term), judgment)
        }
    };
}

/// The methods that read answers, where a type is a [`Ty`](crate::types::Ty). `$naming` names its
/// variables, `$type_of` finds the type of a top-level name, and `$write` prints a certificate.
#[doc(hidden)]
#[macro_export]
macro_rules! checker_answers {
    (naming: $naming:expr, type_of: $type_of:expr, write: $write:expr $(,)?) => {
        /// The type of a top-level name.
        pub fn lookup(&self, name: &str) -> Option<Ty> {
            let env = &self.session.env;
            Some(self.global(env.globals.find(env.names.get(name)?)?.0)?.1)
        }

        /// The name and the type of a `def` or `val` that a certificate mentions.
        pub fn global(&self, id: $crate::GlobalId) -> Option<(&str, Ty)> {
            let global = self.session.env.globals.get(id)?;
            Some((self.text(global.name), global.ty.map($type_of)?))
        }

        /// The top of `ty`, to match on.
        pub fn view(&self, ty: Ty) -> TypeView<'_> {
            TypeView::of(ty, &self.session.env.types, &self.session.env.names)
        }

        /// `ty` as source text. If it is past the budget for printing, its deep parts are `…`.
        pub fn display(&self, ty: Ty) -> String {
            self.display_all(&[ty]).concat()
        }

        /// Several types, with one naming of their variables.
        pub fn display_all(&self, types: &[Ty]) -> Vec<String> {
            let env = &self.session.env;
            $crate::types::Printer::new(&env.types, &env.names, $naming)
                .all(types, self.options.limits.print)
        }

        /// A certificate as text on one line, unless it is past the budget for printing.
        pub fn display_certificate(&self, certificate: &Certificate) -> Option<String> {
            let limits = self.options.limits;
            let line = $crate::text::Layout::one_line(limits.print);
            $write(certificate, line, &self.session.env, &mut $crate::Meter::new(limits)).ok()
        }
    };
}
