//! A stack of assertions that a back end catches up with only when it must answer.

use super::Expr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    Push,
    Assert(Expr),
}

#[derive(Debug, Default)]
pub(super) struct Assertions {
    commands: Vec<Command>,
    /// How many of them the back end has seen.
    seen: usize,
    /// How many scopes it has open that are closed here.
    pops_due: usize,
}

impl Assertions {
    pub(super) fn add(&mut self, command: Command) {
        self.commands.push(command);
    }

    pub(super) fn pop(&mut self) {
        if let Some(start) = self.commands.iter().rposition(|&command| command == Command::Push) {
            self.commands.truncate(start);
            self.pops_due += usize::from(self.seen > start);
            self.seen = self.seen.min(start);
        }
    }

    /// The scopes that the back end must close, and what it must then do.
    pub(super) fn catch_up(&mut self) -> (usize, &[Command]) {
        let seen = std::mem::replace(&mut self.seen, self.commands.len());
        (std::mem::take(&mut self.pops_due), &self.commands[seen..])
    }

    /// The back end has started afresh.
    pub(super) fn unsee(&mut self) {
        (self.seen, self.pops_due) = (0, 0);
    }

    pub(super) fn clear(&mut self) {
        self.commands.clear();
        self.unsee();
    }

    pub(super) fn formulas(&self) -> impl Iterator<Item = Expr> {
        self.commands.iter().filter_map(|command| {
            if let Command::Assert(formula) = command { Some(*formula) } else { None }
        })
    }
}
