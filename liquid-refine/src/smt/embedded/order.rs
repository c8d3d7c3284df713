//! The order in which variables are decided: the one that last took part in a conflict comes first.

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Link {
    older: u32,
    newer: u32,
    stamp: u64,
}

/// A move-to-front list. Every variable newer than `cursor` has a value.
#[derive(Debug)]
pub(super) struct Order {
    links: Vec<Link>,
    newest: u32,
    cursor: u32,
    clock: u64,
}

impl Default for Order {
    fn default() -> Self {
        Self { links: Vec::new(), newest: NONE, cursor: NONE, clock: 0 }
    }
}

impl Order {
    /// Adds the next variable, which has no value.
    pub(super) fn add(&mut self) {
        self.links.push(Link { older: NONE, newer: NONE, stamp: 0 });
        self.link_first(self.links.len() as u32 - 1);
        self.cursor = self.newest;
    }

    pub(super) fn remove_last(&mut self) {
        self.unlink(self.links.len() as u32 - 1);
        self.links.pop();
    }

    /// Moves a variable that has a value to the front.
    pub(super) fn bump(&mut self, variable: u32) {
        self.unlink(variable);
        self.link_first(variable);
    }

    pub(super) fn stamp(&self, variable: u32) -> u64 {
        self.links[variable as usize].stamp
    }

    /// `variable` has lost its value.
    #[inline]
    pub(super) fn release(&mut self, variable: u32) {
        if self.cursor == NONE || self.stamp(variable) > self.stamp(self.cursor) {
            self.cursor = variable;
        }
    }

    /// The first variable that is still open.
    pub(super) fn next(&mut self, mut is_open: impl FnMut(u32) -> bool) -> Option<u32> {
        while self.cursor != NONE && !is_open(self.cursor) {
            self.cursor = self.links[self.cursor as usize].older;
        }
        (self.cursor != NONE).then_some(self.cursor)
    }

    fn unlink(&mut self, variable: u32) {
        let Link { older, newer, .. } = self.links[variable as usize];
        if let Some(link) = self.links.get_mut(older as usize) {
            link.newer = newer;
        }
        match self.links.get_mut(newer as usize) {
            Some(link) => link.older = older,
            None => self.newest = older,
        }
        if self.cursor == variable {
            self.cursor = older;
        }
    }

    fn link_first(&mut self, variable: u32) {
        self.clock += 1;
        self.links[variable as usize] = Link { older: self.newest, newer: NONE, stamp: self.clock };
        if let Some(link) = self.links.get_mut(self.newest as usize) {
            link.newer = variable;
        }
        self.newest = variable;
    }
}
