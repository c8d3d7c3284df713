//! The front page of a calculus.

/// The one-call `check`, and every type of the kernel that the calculus's API mentions. So a user
/// needs no other crate.
#[doc(hidden)]
#[macro_export]
macro_rules! front_page {
    () => {
        pub use $crate::derivation::{Derivation, Step};
        pub use $crate::eval::{Constructor, Halt, Host, Machine, RuntimeError, Value};
        pub use $crate::types::Ty;
        pub use $crate::{
            Budget, Cause, Code, Diagnostic, Exceeded, GlobalId, Int, Label, Limits, Namespace,
            Options, Output, Phase, Report, Span, Stats, Symbol,
        };

        /// Checks a source with the default options.
        pub fn check(source: &str) -> Report {
            check_with(source, &Options::default())
        }

        /// Checks a source.
        pub fn check_with(source: &str, options: &Options) -> Report {
            Checker::with_options(options.for_one_source(source)).check(source)
        }
    };
}
