//! Types with new unknowns.

use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::{Budget, Metered, Symbol};

use crate::error::Judged;
use crate::judge::{Holes, Judge};
use crate::logic::{Logic, LogicOp, Origin};
use crate::shapes::{Form as Term, NodeId, Shaped};
use crate::system::Unknown;
use crate::types::{Form, Predicate, Refined, Signs};

impl Judge<'_, '_> {
    /// A new unknown about values of these sorts. The binders at hand are its first parameters.
    pub(crate) fn unknown(&mut self, sorts: &[Ty]) -> Result<Predicate, Budget> {
        if self.holes == Holes::True {
            return Ok(Predicate::default());
        }
        self.env.made += 2 + self.binders.len();
        self.meter.hold(self.env.made)?;
        let arguments = self
            .binders
            .iter()
            .map(|&binder| Logic::from(binder))
            .chain((0..sorts.len()).map(Logic::value));
        let applied =
            Logic::new(LogicOp::Unknown(self.system.unknowns.len() as u32), arguments.collect());
        let value = self.env.names.intern("v");
        let values = sorts.iter().map(|&sort| self.env.new_variable(value, sort, Origin::Source));
        let parameters = self.binders.iter().copied().chain(values).collect();
        self.system.unknowns.push(Unknown { here: self.here, parameters, is_cut: false });
        Ok(Predicate::of(vec![applied]))
    }

    /// `fresh(shape)`: a new unknown at every position but the refinement of an arrow.
    pub(crate) fn fresh(&mut self, shape: Ty) -> Judged<Refined> {
        self.fresh_with(shape, None)
    }

    /// In a top-level outline, `signs` are those of the position. An argument there assumes nothing,
    /// and an unknown for each would take quadratic room before it was dropped.
    fn fresh_with(&mut self, shape: Ty, signs: Option<Signs>) -> Judged<Refined> {
        let parts = self.env.shapes.parts(shape).to_vec();
        let form = match self.env.shapes.shape(shape) {
            Shape::Con(Symbol::ARROW) => {
                let flipped = signs.map(Signs::flipped);
                let parameter = self.deeper(|this| this.fresh_with(parts[0], flipped))?;
                return self.function(None, parameter, |this| {
                    this.deeper(|this| this.fresh_with(parts[1], signs))
                });
            }
            Shape::Con(name) => {
                let arguments = parts
                    .iter()
                    .map(|&part| self.deeper(|this| this.fresh(part)))
                    .collect::<Judged<_>>()?;
                let sorts = self.env.predicate_sorts(
                    &self.env.definition(name).parameters,
                    &parts,
                    self.meter,
                )?;
                Form::Named(
                    name,
                    sorts.iter().map(|sorts| self.unknown(sorts)).collect::<Result<_, _>>()?,
                    arguments,
                )
            }
            _ => Form::Variable(self.env.shapes.summary(shape).free.saturating_sub(1)),
        };
        let is_argument = signs.is_some_and(|signs| signs.minus);
        let refinement = if is_argument { Predicate::default() } else { self.unknown(&[shape])? };
        Ok(self.env.refined(form, refinement, self.meter)?)
    }

    /// ```text
    /// outline(\x. e) = x : A -> outline(e)       A is the type written on x, or else fresh
    /// outline(e)     = fresh(its shape)
    /// ```
    ///
    /// At the top level, a pure `Int` or `Bool` term gets `v == term`. That implies all that an
    /// unknown could say, so it gets none.
    pub(super) fn outline(
        &mut self,
        shaped: &Shaped,
        node: NodeId,
        top_level: bool,
    ) -> Judged<Refined> {
        let (shape, signs) = (shaped.shape(node), top_level.then_some(Signs::PLUS));
        if let Term::Lambda(name, annotation, body) = shaped.nodes[node].form {
            let parameter = match annotation {
                Some(written) => self.ty(written)?,
                None => {
                    self.fresh_with(self.env.shapes.parts(shape)[0], signs.map(Signs::flipped))?
                }
            };
            return self.function(Some(name), parameter, |this| {
                this.deeper(|this| this.outline(shaped, body, top_level))
            });
        }
        let base =
            [&self.env.int, &self.env.bool].into_iter().find(|base| base.shape() == shape).cloned();
        match base {
            Some(base) if top_level && shaped.nodes[node].is_pure => {
                Ok(base.with(Predicate::equal_to(self.pure_term(shaped, node)?)))
            }
            _ => self.fresh_with(shape, signs),
        }
    }
}
