//! From a shaped term to Horn clauses: synthesis, checking, binding and subtyping.

mod binding;
mod check;
mod fresh;
mod subtype;
mod synthesis;

use std::sync::Arc;

use calculi_kernel::Symbol;

use crate::environment::Declared;
use crate::error::Judged;
use crate::judge::{Judge, Local};
use crate::logic::{Logic, Origin};
use crate::system::Surrounding;
use crate::types::{Quantifiers, Refined, Scheme};

impl Judge<'_, '_> {
    /// `G, name : scheme`. A binding with quantifiers gives no hypothesis, and no variable.
    fn bind_scheme(&mut self, name: Symbol, scheme: Scheme) -> Judged<Option<Logic>> {
        let mut term = None;
        if scheme.quantifiers.is_empty() {
            let variable = self.env.new_variable(name, scheme.body.shape(), Origin::Source);
            term = Some(self.add_variable(variable, scheme.body.refinement())?);
            if !self.env.is_function(variable.sort) {
                self.surround_with(Surrounding::Variable(variable));
            }
        }
        self.scope.terms.bind(
            name,
            Local::Program(Declared {
                scheme: Arc::new(scheme),
                variable: term.clone(),
                is_total: false,
            }),
        );
        Ok(term)
    }

    /// `G, name : ty`
    fn bind_monomorphic(&mut self, name: Symbol, body: Refined) -> Judged<Logic> {
        self.bind_scheme(name, Scheme { quantifiers: Quantifiers::default(), body })?
            .ok_or_else(crate::error::Failure::foreign)
    }
}
