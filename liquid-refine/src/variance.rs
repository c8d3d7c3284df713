//! The signs of positions in a type, and of the parameters of a data type.

use std::sync::Arc;

use calculi_kernel::{Budget, Meter, Metered, Symbol};

use crate::environment::{Environment, TypeDefinition};
use crate::logic::LogicOp;
use crate::types::{Form, Predicate, Refined, Signs};

/// What a walk meets.
pub(crate) enum Met<'t> {
    TypeVariable(u32),
    /// A refinement or a predicate argument.
    Position(&'t Predicate),
}

impl Environment {
    /// Walks `ty`. The signs flip left of an arrow, and are multiplied by those of a constructor's
    /// parameter on going into its argument.
    pub(crate) fn walk_with_signs(
        &self,
        ty: &Refined,
        signs: Signs,
        meter: &mut Meter,
        visit: &mut impl FnMut(Met<'_>, Signs),
    ) -> Result<(), Budget> {
        visit(Met::Position(ty.refinement()), signs);
        meter.deeper(|meter| match ty.form() {
            &Form::Variable(id) => {
                visit(Met::TypeVariable(id), signs);
                Ok(())
            }
            Form::Function(_, parameter, result) => {
                self.walk_with_signs(parameter, signs.flipped(), meter, visit)?;
                self.walk_with_signs(result, signs, meter, visit)
            }
            Form::Named(name, predicates, arguments) => {
                let definition = self.definition(*name);
                for (predicate, &own) in predicates.iter().zip(&definition.predicate_variance) {
                    visit(Met::Position(predicate), signs.times(own));
                }
                let mut arguments = arguments.iter().zip(&definition.variance);
                arguments.try_for_each(|(argument, &own)| {
                    self.walk_with_signs(argument, signs.times(own), meter, visit)
                })
            }
        })
    }

    /// Starts the parameters of the data type `name` with no signs, and adds those of its fields until
    /// nothing changes.
    pub(crate) fn find_variance(
        &mut self,
        name: Symbol,
        fields: &[Refined],
        meter: &mut Meter,
    ) -> Result<(), Budget> {
        let mut next = TypeDefinition::clone(&self.definition(name));
        next.variance.fill(Signs::default());
        next.predicate_variance.fill(Signs::default());
        loop {
            let current = Arc::new(next.clone());
            self.definitions.insert(name, Arc::clone(&current));
            let mut add = |met: Met<'_>, signs: Signs| match met {
                Met::TypeVariable(id) => {
                    current
                        .parameters
                        .types
                        .position(id)
                        .into_iter()
                        .for_each(|at| next.variance[at] = next.variance[at] | signs);
                }
                Met::Position(predicate) => {
                    for conjunct in &predicate.conjuncts {
                        if let LogicOp::Predicate(id, _) = *conjunct.op()
                            && let Some(at) = current.parameters.predicates.position(id)
                        {
                            next.predicate_variance[at] = next.predicate_variance[at] | signs;
                        }
                    }
                }
            };
            fields
                .iter()
                .try_for_each(|field| self.walk_with_signs(field, Signs::PLUS, meter, &mut add))?;
            if (&next.variance, &next.predicate_variance)
                == (&current.variance, &current.predicate_variance)
            {
                return Ok(());
            }
        }
    }
}
