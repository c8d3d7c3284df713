//! The parts that each calculus has on its own types. They are macros, since a generic type could
//! take no further methods outside this crate. Each names the fields and types that it expects.

mod builder;
mod checker;
mod front;
mod reader;

/// Implements [`Metered`](crate::Metered) for a type whose field `meter` is a meter or borrows one.
#[doc(hidden)]
#[macro_export]
macro_rules! metered {
    ($owner:ty) => {
        impl $crate::Metered for $owner {
            #[inline]
            fn meter(&mut self) -> &mut $crate::Meter {
                &mut self.meter
            }
        }
    };
}

/// Implements [`Traced`](crate::derivation::Traced) for a type with a field `job`.
#[doc(hidden)]
#[macro_export]
macro_rules! traced {
    ($owner:ty) => {
        impl $crate::derivation::Traced for $owner {
            #[inline]
            fn trace(&mut self) -> &mut $crate::derivation::Trace {
                &mut self.job.trace
            }
        }
    };
}
