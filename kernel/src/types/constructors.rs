//! The table of type constructors.

use rustc_hash::FxHashMap;

use crate::{Failure, Interner, Name, Namespace, Symbol};

/// The declared type constructors, each with its arity and a fact `F` of the calculus's own.
#[derive(Debug)]
pub struct Constructors<F> {
    /// `None` for one whose declaration failed.
    declared: FxHashMap<Symbol, Option<(usize, F)>>,
}

impl<F: Copy> Constructors<F> {
    /// A table of `Unit`, `Bool` and `Int`, with this fact about each.
    pub fn new(built_in: F) -> Self {
        let names = [Symbol::UNIT, Symbol::BOOL, Symbol::INT];
        Self { declared: names.into_iter().map(|name| (name, Some((0, built_in)))).collect() }
    }

    /// Declares `name` with these parameters. If they are wrong it counts as failed.
    pub fn declare<P>(
        &mut self,
        name: Name,
        parameters: &[Name],
        fact: F,
        names: &Interner,
    ) -> Result<(), Failure<P>> {
        let is_former = matches!(name.symbol, Symbol::ARROW | Symbol::PAIR | Symbol::FORALL);
        if is_former || self.get(name.symbol).is_some() {
            return Err(Failure::duplicate(Namespace::Type, name, names));
        }
        self.mark_failed(name.symbol);
        Failure::distinct(Namespace::TypeVariable, parameters.iter().copied(), names)?;
        self.declared.insert(name.symbol, Some((parameters.len(), fact)));
        Ok(())
    }

    /// The declaration of `name` failed, so its uses should cause no further errors. An earlier
    /// declaration stays.
    pub fn mark_failed(&mut self, name: Symbol) {
        self.declared.entry(name).or_insert(None);
    }

    /// Takes back a declaration that turned out to be wrong, so that it may be made again.
    pub fn retract(&mut self, name: Symbol) {
        self.declared.insert(name, None);
    }

    /// The arity of `name`, and the fact about it.
    #[inline]
    pub fn get(&self, name: Symbol) -> Option<(usize, F)> {
        *self.declared.get(&name)?
    }

    /// The arity of `name` and the fact about it, or why it cannot be used.
    pub fn lookup<P>(&self, name: Name, names: &Interner) -> Result<(usize, F), Failure<P>> {
        Failure::lookup(&self.declared, Namespace::Type, name, names).copied()
    }

    /// The fact about `name`, which is being applied to `arguments` types.
    pub fn apply<P>(
        &self,
        name: Name,
        arguments: usize,
        names: &Interner,
    ) -> Result<F, Failure<P>> {
        match self.lookup(name, names)? {
            (arity, fact) if arity == arguments => Ok(fact),
            (arity, _) => Err(Failure::arity(name, "type argument", arity, arguments, names)),
        }
    }
}
