//! Budgets, and the meter that enforces them.

use std::fmt;

use crate::Span;

/// What one item may use. Each default is far above real programs, and stops an explosive input
/// within seconds. Nodes and work are counted beyond what the size of the input accounts for, so a
/// program may have any length.
///
/// ```
/// let mut limits = calculi_kernel::Limits::default();
/// limits.steps = 1_000;
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Levels of nesting in a term, pattern or written type. A chain of `let`s is one level.
    pub depth: u64,
    /// Nodes of types that it makes, beyond one for every two bytes of input. As many again may be kept
    /// by all declarations together. The stack that walks over them may take is in proportion.
    pub nodes: u64,
    /// Steps of inference, of checking a certificate, or of solving, beyond 20 for each byte of the
    /// item.
    pub work: u64,
    /// Bytes in one printed result, certificate or derivation.
    pub print: u64,
    /// Steps of one evaluation.
    pub steps: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            depth: 50_000,
            nodes: 4_000_000,
            work: 100_000_000,
            print: 32_000_000,
            steps: 100_000_000,
        }
    }
}

impl Limits {
    /// The error for passing `budget`.
    pub fn exceeded(&self, budget: Budget) -> Exceeded {
        let limit = match budget {
            Budget::Depth => self.depth,
            Budget::Nodes => self.nodes,
            Budget::Work => self.work,
            Budget::Print => self.print,
            Budget::Steps => self.steps,
        };
        Exceeded { budget, limit }
    }
}

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Budget {
    /// [`Limits::depth`]
    Depth,
    /// [`Limits::nodes`]
    Nodes,
    /// [`Limits::work`]
    Work,
    /// [`Limits::print`]
    Print,
    /// [`Limits::steps`]
    Steps,
}

impl Budget {
    /// The name of the field in [`Limits`].
    pub fn name(self) -> &'static str {
        match self {
            Self::Depth => "depth",
            Self::Nodes => "nodes",
            Self::Work => "work",
            Self::Print => "print",
            Self::Steps => "steps",
        }
    }
}

/// A budget ran out, and what it was set to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exceeded {
    /// Which budget.
    pub budget: Budget,
    /// Its size.
    pub limit: u64,
}

impl Exceeded {
    /// How to raise the budget.
    pub fn remedy(&self) -> String {
        let name = self.budget.name();
        format!("raise the `{name}` budget with `--max-{name}`, or with `Limits::{name}` in Rust")
    }
}

impl fmt::Display for Exceeded {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limit = self.limit;
        match self.budget {
            Budget::Depth => write!(out, "this is nested more than {limit} levels deep"),
            Budget::Nodes => write!(out, "the types here outgrow the budget of {limit} nodes"),
            Budget::Work => write!(out, "checking this takes more than {limit} steps of work"),
            Budget::Print => write!(out, "this takes more than {limit} bytes to print"),
            Budget::Steps => write!(out, "evaluation used up its {limit} steps"),
        }
    }
}

impl std::error::Error for Exceeded {}

/// The stack is probed once in this many guarded calls, since a probe reads thread-local storage.
const CALLS_PER_PROBE: u32 = 8;
/// Room for that many of the largest frames of a debug build.
const RED_ZONE: usize = 512 << 10;
const SEGMENT: usize = 8 << 20;
const STACK_BYTES_PER_NODE: u64 = 128;
/// Indices are 32 bits wide, and a node may have several parts.
const MOST_NODES: u64 = 1 << 30;

const BYTES_PER_FREE_NODE: u64 = 2;
const FREE_WORK_PER_BYTE: u64 = 20;
const BYTES_PER_BUILT_NODE: u64 = 8;

/// How much input a judgment is about.
#[derive(Clone, Copy, Debug)]
pub enum Input {
    /// An item at this span of a source.
    Parsed(Span),
    /// Terms from a builder that holds this many nodes in all.
    Built(usize),
}

/// Counts what an item has used, and keeps recursion from overflowing the stack.
#[derive(Clone, Debug)]
pub struct Meter {
    limits: Limits,
    most_work: u64,
    most_nodes: u64,
    /// The nodes that all the input so far accounts for, since a store outlives items.
    earned: u64,
    work: u64,
    depth: u64,
    calls: u32,
    segments: u64,
}

impl Default for Meter {
    fn default() -> Self {
        Self::new(Limits::default())
    }
}

impl Meter {
    /// A meter with nothing used.
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            most_work: limits.work,
            most_nodes: limits.nodes.min(MOST_NODES),
            earned: 0,
            work: 0,
            depth: 0,
            calls: 0,
            segments: 0,
        }
    }

    /// Starts on the next judgment, with `stored` types left by the earlier ones.
    ///
    /// Those do not count against it. But what the items of sources leave is held to the budget too,
    /// or a short file could fill the memory. A caller that builds terms holds what it was answered.
    pub fn begin(&mut self, limits: Limits, input: Input, stored: usize) {
        let (bytes, spared) = match input {
            Input::Parsed(item) => {
                let bytes = item.range().len() as u64;
                self.earned += bytes / BYTES_PER_FREE_NODE;
                (bytes, (stored as u64).min(limits.nodes.saturating_add(self.earned)))
            }
            Input::Built(nodes) => {
                self.earned = self.earned.max(stored as u64);
                (nodes as u64 * BYTES_PER_BUILT_NODE, stored as u64)
            }
        };
        self.most_nodes =
            limits.nodes.saturating_add(spared + bytes / BYTES_PER_FREE_NODE).min(MOST_NODES);
        self.most_work = limits.work.saturating_add(bytes * FREE_WORK_PER_BYTE);
        (self.limits, self.work) = (limits, 0);
    }

    /// Whether a store of `stored` types is large for the input so far, and so worth sweeping.
    pub fn is_crowded(&self, stored: usize) -> bool {
        stored as u64 > self.earned + self.limits.nodes / 8
    }

    /// Gives the next stage of the same judgment a full budget of work.
    pub fn refill(&mut self) {
        self.work = 0;
    }

    /// The budgets.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The work done so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Counts `steps` of work.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Budget> {
        self.work += steps as u64;
        if self.work > self.most_work { Err(Budget::Work) } else { Ok(()) }
    }

    /// Fails if a store of `nodes` nodes is over the budget.
    #[inline]
    pub fn hold(&self, nodes: usize) -> Result<(), Budget> {
        if nodes as u64 > self.most_nodes { Err(Budget::Nodes) } else { Ok(()) }
    }
}

/// Something that owns a [`Meter`], and so can recurse safely.
///
/// ```
/// use calculi_kernel::{Budget, Meter, Metered};
///
/// fn descend(meter: &mut Meter) -> Result<(), Budget> {
///     meter.nested(descend)
/// }
/// assert_eq!(descend(&mut Meter::default()), Err(Budget::Depth));
/// ```
pub trait Metered: Sized {
    /// The meter.
    fn meter(&mut self) -> &mut Meter;

    /// One recursive call over something of any depth, such as an inferred type. It costs a step
    /// of work, and continues on a new stack segment when the present one runs low.
    #[inline(always)]
    fn deeper<T, E: From<Budget>>(
        &mut self,
        call: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let meter = self.meter();
        meter.spend(1)?;
        meter.calls += 1;
        let result = if meter.calls.is_multiple_of(CALLS_PER_PROBE) && stack_is_low() {
            on_new_segment(self, call)
        } else {
            call(self)
        };
        self.meter().calls -= 1;
        result
    }

    /// One recursive call over written nesting: [`deeper`](Self::deeper), held to
    /// [`Limits::depth`].
    #[inline(always)]
    fn nested<T, E: From<Budget>>(
        &mut self,
        call: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let meter = self.meter();
        if meter.depth >= meter.limits.depth {
            return Err(Budget::Depth.into());
        }
        meter.depth += 1;
        let result = self.deeper(call);
        self.meter().depth -= 1;
        result
    }
}

impl Metered for Meter {
    #[inline]
    fn meter(&mut self) -> &mut Meter {
        self
    }
}

/// Runs `call` with stack to spare. It is for recursion that cannot fail, such as dropping a tree.
#[inline]
pub fn with_stack<T>(call: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE / 8, SEGMENT, call)
}

fn stack_is_low() -> bool {
    stacker::remaining_stack().is_none_or(|bytes| bytes < RED_ZONE)
}

#[cold]
#[inline(never)]
fn on_new_segment<M: Metered, T, E: From<Budget>>(
    owner: &mut M,
    call: impl FnOnce(&mut M) -> Result<T, E>,
) -> Result<T, E> {
    let meter = owner.meter();
    let for_types = meter.most_nodes * STACK_BYTES_PER_NODE;
    // Written nesting has its own budget, so its frames are not held against the types.
    let for_nesting = meter.depth * (RED_ZONE as u64 / u64::from(CALLS_PER_PROBE));
    if meter.segments * SEGMENT as u64 > for_types + for_nesting {
        return Err(Budget::Nodes.into());
    }
    // Mapping a segment is dear, and a walk at the edge of one does it over and over.
    meter.spend(500)?;
    meter.segments += 1;
    let result = stacker::grow(SEGMENT, || call(owner));
    owner.meter().segments -= 1;
    result
}
