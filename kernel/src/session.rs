//! What a calculus keeps from one judgment to the next.

use crate::types::{Checkpoint, Head, Types};
use crate::{Diagnostic, Error, Failure, Input, Limits, Metered, Problem, Span};

/// Runs judgments one after another, so that a failed one does not spoil the next.
pub trait Judgments: Metered {
    /// The calculus's type formers.
    type Head: Head;
    /// Its own errors.
    type Problem: Problem;

    /// The store that outlives each judgment.
    fn types(&mut self) -> &mut Types<Self::Head>;

    /// Words a problem of the judgment that has just failed.
    fn word(&mut self, problem: &Self::Problem, at: Span) -> Diagnostic;

    /// Forgets what the last judgment left behind.
    fn begin(&mut self) {}

    /// Drops the types made since `checkpoint`. A calculus that still holds some keeps those.
    fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.types().roll_back(checkpoint);
    }

    /// Drops the types made since `checkpoint` that no declaration holds, if the calculus can.
    fn sweep(&mut self, _checkpoint: Checkpoint) {}

    /// Fills the budgets for a judgment about `input`.
    fn start(&mut self, limits: Limits, input: Input) {
        let stored = self.types().node_count();
        self.meter().begin(limits, input, stored);
        self.begin();
    }

    /// Runs one judgment with full budgets, and words its failure. `at` is the place of last resort.
    fn run<T>(
        &mut self,
        limits: Limits,
        input: Input,
        at: Span,
        judgment: impl FnOnce(&mut Self) -> Result<T, Failure<Self::Problem>>,
    ) -> Result<T, Error<Self::Problem>> {
        self.start(limits, input);
        judgment(self).map_err(|failure| {
            failure.or_at(at).into_error(&limits, |problem, at| self.word(problem, at))
        })
    }

    /// Runs a stage that declares nothing. If it meets a limit its types are dropped, or they would
    /// leave no room for the next item.
    fn undone_at_limit<T>(
        &mut self,
        stage: impl FnOnce(&mut Self) -> Result<T, Failure<Self::Problem>>,
    ) -> Result<T, Failure<Self::Problem>> {
        let checkpoint = self.types().checkpoint();
        stage(self).inspect_err(|failure| {
            if failure.is_limit() {
                self.roll_back(checkpoint);
            }
        })
    }
}
