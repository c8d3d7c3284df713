//! Call-by-value evaluation of programs whose types are erased.
//!
//! Each calculus erases its checked terms into a [`Program`], and one machine runs them all. It
//! keeps its own stack, so a deep recursion uses up its steps and nothing else.
//!
//! ```
//! use calculi_kernel::eval::{Erased, Machine, NoHost, Program};
//! use calculi_kernel::{Int, Limits, text::Operator};
//!
//! let mut program = Program::default();
//! let six = program.add(Erased::Int(Int::from(6)));
//! let square = program.add(Erased::Binary(Operator::Multiply, six, six));
//! let value = Machine::new(&program, &Limits::default()).run(square, &mut NoHost).unwrap();
//! assert_eq!(value.to_string(), "36");
//! ```

mod arithmetic;
mod machine;
mod program;
mod value;

use std::fmt;

pub use machine::Machine;
pub use program::{Erased, ErasedId, Link, Pattern, PatternId, Program, Semantics};
pub use value::{Constructor, Value};

use crate::{Budget, Cause, Failure};

/// Why evaluation could not go on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RuntimeError {
    /// It reached this `val`, which has no body.
    Assumed(String),
    /// It reached this `def`, which failed and kept only its signature.
    Failed(String),
    /// It reached this `def`, which was checked with [`Options::evaluation`](crate::Options) off.
    NotKept(String),
    /// An integer passed 64 bits, in a calculus where they are bounded.
    Overflow,
    /// A divisor was 0.
    DivisionByZero,
    /// No arm of a `case` matched.
    NoMatchingArm,
    /// A primitive failed, with this message.
    Primitive(String),
    /// A value had the wrong form. No accepted program gets here, unless a [`Host`] breaks a type.
    Stuck,
}

impl fmt::Display for RuntimeError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut reached = |name: &str, which: &str| {
            write!(out, "evaluation reached {}, which {which}", crate::text::quoted(name))
        };
        match self {
            Self::Assumed(name) => reached(name, "is assumed and has no body"),
            Self::Failed(name) => reached(name, "was rejected"),
            Self::NotKept(name) => reached(name, "was defined with evaluation turned off"),
            Self::Overflow => out.write_str("an integer overflows 64 bits"),
            Self::DivisionByZero => out.write_str("division by zero"),
            Self::NoMatchingArm => out.write_str("no arm of a `case` matches"),
            Self::Primitive(message) => out.write_str(message),
            Self::Stuck => out.write_str("evaluation is stuck on a value of the wrong form"),
        }
    }
}

/// How an evaluation ends without a value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    /// It could not go on.
    Error(RuntimeError),
    /// It passed a budget: as a rule, that of steps.
    Limit(Budget),
}

impl From<RuntimeError> for Halt {
    fn from(error: RuntimeError) -> Self {
        Self::Error(error)
    }
}

impl From<Budget> for Halt {
    fn from(budget: Budget) -> Self {
        Self::Limit(budget)
    }
}

impl<P> From<Halt> for Failure<P> {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Error(RuntimeError::Failed(name)) => Self::unplaced(Cause::DependsOnFailed(name)),
            Halt::Error(error) => Self::unplaced(Cause::Runtime(error)),
            Halt::Limit(budget) => budget.into(),
        }
    }
}

/// Gives bodies to assumed names: your language's primitives.
pub trait Host {
    /// The value of the `val` called `name`. For a function, give a [`Value::primitive`].
    fn value_of(&mut self, name: &str) -> Option<Value>;

    /// Calls a [`Value::primitive`] on all its arguments. `machine` can call function values.
    fn call(
        &mut self,
        primitive: u32,
        arguments: Vec<Value>,
        machine: &mut Machine<'_>,
    ) -> Result<Value, Halt>;
}

/// The host with no primitives.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoHost;

impl Host for NoHost {
    fn value_of(&mut self, _: &str) -> Option<Value> {
        None
    }

    fn call(&mut self, _: u32, _: Vec<Value>, _: &mut Machine<'_>) -> Result<Value, Halt> {
        Err(RuntimeError::Stuck.into())
    }
}
