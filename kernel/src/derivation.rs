//! Derivation trees, recorded while a checker runs.

use crate::Span;

/// One use of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The rule's name in the docs. It is empty where a judgment failed before any rule applied.
    pub rule: &'static str,
    /// The conclusion.
    pub judgment: String,
    /// The source text that it is about.
    pub span: Span,
    /// How many steps it stands on: 0 for a root.
    pub depth: usize,
    /// Whether it lies on the path to the premise that failed.
    pub failed: bool,
}

/// The derivation of one item.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Derivation {
    /// The item's name, or its directive.
    pub item: String,
    /// The item.
    pub span: Span,
    /// Each conclusion comes before its premises. A flat list is dropped without recursion.
    pub steps: Vec<Step>,
}

/// Records steps, if it was asked to.
#[derive(Debug, Default)]
pub struct Trace {
    on: bool,
    overflowed: bool,
    room: u64,
    item: Span,
    steps: Vec<Step>,
    open: Vec<usize>,
}

/// A moment of a [`Trace`].
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    steps: usize,
    open: usize,
}

/// What a step costs beside its text, once it is drawn.
const STEP_OVERHEAD: usize = 200;

impl Trace {
    /// A trace of `item` that records up to about `bytes` of output, and then gives up.
    pub fn recording(bytes: u64, item: Span) -> Self {
        Self { on: true, room: bytes, item, ..Self::default() }
    }

    /// Whether steps are being recorded.
    #[inline]
    pub fn is_on(&self) -> bool {
        self.on
    }

    /// Begins a judgment, with the text of its inputs. With no span it takes its parent's.
    pub fn open(&mut self, span: Option<Span>, inputs: String) {
        // Text output indents a step by its depth, so depth takes room too.
        if self.charge(inputs.len() + STEP_OVERHEAD + 3 * self.open.len()) {
            let parent = self.open.last().map(|&parent| self.steps[parent].span);
            let span = span.or(parent).unwrap_or(self.item);
            let depth = self.open.len();
            self.open.push(self.steps.len());
            self.steps.push(Step { rule: "", judgment: inputs, span, depth, failed: true });
        }
    }

    /// Names the rule that the innermost open judgment takes.
    #[inline]
    pub fn rule(&mut self, rule: &'static str) {
        if let Some(&step) = self.open.last() {
            self.steps[step].rule = rule;
        }
    }

    /// The innermost open judgment holds, with these outputs.
    pub fn close(&mut self, outputs: &str) {
        if self.charge(outputs.len())
            && let Some(step) = self.open.pop()
        {
            self.steps[step].judgment.push_str(outputs);
            self.steps[step].failed = false;
        }
    }

    /// How far the trace has come.
    pub fn mark(&self) -> Mark {
        Mark { steps: self.steps.len(), open: self.open.len() }
    }

    /// Drops the steps begun since `mark`, for an attempt that is given up.
    pub fn rewind(&mut self, mark: Mark) {
        self.steps.truncate(mark.steps);
        self.open.truncate(mark.open);
    }

    fn charge(&mut self, bytes: usize) -> bool {
        match self.room.checked_sub(bytes as u64) {
            Some(room) => self.room = room,
            None if self.on => *self = Self { overflowed: true, ..Self::default() },
            None => {}
        }
        self.on
    }

    /// The steps, with those still open marked as failed, and the room that is left. It is `None`
    /// if they did not fit.
    pub(crate) fn finish(self) -> Option<(Vec<Step>, u64)> {
        (!self.overflowed).then_some((self.steps, self.room))
    }
}

/// Something that owns a [`Trace`]. Its text is built only while the trace is on.
pub trait Traced: Sized {
    /// The trace.
    fn trace(&mut self) -> &mut Trace;

    /// See [`Trace::open`].
    #[inline]
    fn open_step(&mut self, span: Option<Span>, inputs: impl FnOnce(&mut Self) -> String) {
        if self.trace().is_on() {
            let text = out_of_line(self, inputs);
            self.trace().open(span, text);
        }
    }

    /// See [`Trace::rule`].
    #[inline]
    fn rule(&mut self, rule: &'static str) {
        self.trace().rule(rule);
    }

    /// See [`Trace::close`].
    #[inline]
    fn close_step(&mut self, outputs: impl FnOnce(&mut Self) -> String) {
        if self.trace().is_on() {
            let text = out_of_line(self, outputs);
            self.trace().close(&text);
        }
    }

    /// A step that holds and has no premises.
    #[inline]
    fn axiom(&mut self, rule: &'static str, judgment: impl FnOnce(&mut Self) -> String) {
        self.open_step(None, judgment);
        self.rule(rule);
        self.close_step(|_| String::new());
    }
}

/// Keeps formatting code out of the rules' frames.
#[cold]
#[inline(never)]
fn out_of_line<T>(owner: &mut T, text: impl FnOnce(&mut T) -> String) -> String {
    text(owner)
}
