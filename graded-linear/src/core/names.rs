//! Names for the variables of a printed term.
//!
//! T9 moves an argument under the binders of the function, where its names may mean other variables.

use calculi_kernel::{Interner, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Names {
    /// The variables in scope that go by each written name, innermost last.
    in_scope: FxHashMap<Symbol, Vec<u32>>,
    renamed: FxHashSet<u32>,
}

impl Names {
    pub(super) fn bind(&mut self, variable: u32, written: Symbol) {
        if !self.renamed.contains(&variable) {
            self.in_scope.entry(written).or_default().push(variable);
        }
    }

    pub(super) fn unbind(&mut self, variable: u32, written: Symbol) {
        self.in_scope.entry(written).or_default().pop_if(|innermost| *innermost == variable);
    }

    /// Renames each binder that would capture this mention of a variable, or of a top-level name.
    pub(super) fn mention(&mut self, variable: Option<u32>, written: Symbol) {
        if variable.is_some_and(|variable| self.renamed.contains(&variable)) {
            return;
        }
        let scope = self.in_scope.entry(written).or_default();
        while let Some(captor) = scope.pop_if(|innermost| Some(*innermost) != variable) {
            self.renamed.insert(captor);
        }
    }

    pub(super) fn any_renamed(&self) -> bool {
        !self.renamed.is_empty()
    }

    /// The written name, or one that no source has used.
    pub(super) fn text(&self, variable: u32, written: Symbol, names: &Interner) -> String {
        let mut text = names.text(written).to_owned();
        if self.renamed.contains(&variable) {
            text += &format!("'{variable}");
            while names.get(&text).is_some() {
                text.push('\'');
            }
        }
        text
    }
}
