//! Names for variables that have none.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Head, Ty, Types};
use crate::{Interner, Meter, Symbol};

/// `a` to `z`, then `a1` to `z1`, and so on.
pub fn letter_name(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    match index / 26 {
        0 => letter.to_string(),
        round => format!("{letter}{round}"),
    }
}

/// One naming of free variables and unknowns, for all the types of a message. A name that it
/// invents never captures another.
#[derive(Clone, Debug, Default)]
pub struct Naming {
    free: FxHashMap<u32, String>,
    unknown: FxHashMap<u32, String>,
    taken: FxHashSet<String>,
    /// No letter name before this one is invented any more.
    next: usize,
    /// Binders inside types have used letter names up to this one.
    after_binders: usize,
    unknown_style: UnknownStyle,
}

#[derive(Clone, Copy, Debug, Default)]
enum UnknownStyle {
    #[default]
    Letter,
    Hat,
    Hole,
}

impl Naming {
    /// A naming that writes unknowns as `^a`, to tell them from rigid variables.
    pub fn with_hats() -> Self {
        Self { unknown_style: UnknownStyle::Hat, ..Self::default() }
    }

    /// A naming that writes the unknown 0 as `?1`, and so on.
    pub fn with_holes() -> Self {
        Self { unknown_style: UnknownStyle::Hole, ..Self::default() }
    }

    /// Whether a free variable has a name.
    pub fn knows(&self, variable: u32) -> bool {
        self.free.contains_key(&variable)
    }

    /// A naming in which the free variables of `shown` keep the names that `written` knows.
    pub fn of<H: Head>(
        shown: &[Ty],
        types: &mut Types<H>,
        names: &Interner,
        written: impl Fn(u32) -> Option<Symbol>,
    ) -> Self {
        let mut meter = Meter::default();
        let free = |&ty: &Ty| types.free_variables(ty, 0, &mut meter).unwrap_or_default();
        let mut variables: Vec<u32> = shown.iter().flat_map(free).collect();
        variables.sort_unstable();
        variables.dedup();
        let mut naming = Self::default();
        for variable in variables {
            if let Some(name) = written(variable) {
                naming.prefer(variable, names.text(name));
            }
        }
        naming
    }

    /// A naming in which these free variables keep their written names.
    pub fn preferring(written: &FxHashMap<u32, Symbol>, names: &Interner) -> Self {
        let mut written: Vec<_> = written.iter().collect();
        written.sort_unstable();
        let mut naming = Self::default();
        for (&variable, &name) in written {
            naming.prefer(variable, names.text(name));
        }
        naming
    }

    /// Gives a free variable the name that its author wrote, with a number if that is taken.
    pub fn prefer(&mut self, variable: u32, name: &str) -> &str {
        let mut numbered = (self.taken.len().max(1)..).map(|number| format!("{name}{number}"));
        let mut name = name.to_owned();
        while self.taken.contains(&name) {
            name = numbered.next().unwrap_or_default();
        }
        self.taken.insert(name.clone());
        self.free.entry(variable).insert_entry(name).into_mut()
    }

    /// Gives a free variable the first letter name that is not in use.
    pub fn introduce(&mut self, variable: u32) -> &str {
        let (name, next) = self.unused_from(self.next);
        self.next = next;
        self.prefer(variable, &name)
    }

    /// A free variable leaves scope, so its name may be used again.
    pub fn release(&mut self, variable: u32) {
        if let Some(name) = self.free.remove(&variable) {
            self.taken.remove(&name);
            if self.next > 0 && letter_name(self.next - 1) == name {
                self.next -= 1;
            }
        }
    }

    /// Gives an unknown exactly this name.
    pub fn set_unknown(&mut self, unknown: u32, name: String) {
        self.taken.insert(name.clone());
        self.unknown.insert(unknown, name);
    }

    /// The name of a free variable, invented if it has none.
    pub fn free(&mut self, variable: u32) -> &str {
        if !self.free.contains_key(&variable) {
            let name = self.invent();
            self.free.insert(variable, name);
        }
        &self.free[&variable]
    }

    /// The name of an unknown, invented if it has none.
    pub fn unknown(&mut self, unknown: u32) -> &str {
        if !self.unknown.contains_key(&unknown) {
            let name = match self.unknown_style {
                UnknownStyle::Letter => self.invent(),
                UnknownStyle::Hat => format!("^{}", self.invent()),
                UnknownStyle::Hole => format!("?{}", u64::from(unknown) + 1),
            };
            self.unknown.insert(unknown, name);
        }
        &self.unknown[&unknown]
    }

    fn invent(&mut self) -> String {
        let (name, next) = self.unused_from(self.next.max(self.after_binders));
        self.next = next;
        self.taken.insert(name.clone());
        name
    }

    /// A name for a binder inside a type, at or after the letter name `from`, and where the
    /// binders under it go on.
    pub(super) fn binder(&mut self, from: usize) -> (String, usize) {
        let (name, next) = self.unused_from(from.max(self.next));
        self.after_binders = self.after_binders.max(next);
        (name, next)
    }

    pub(super) fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    fn unused_from(&self, mut index: usize) -> (String, usize) {
        loop {
            let name = letter_name(index);
            index += 1;
            if !self.is_taken(&name) {
                return (name, index);
            }
        }
    }
}
