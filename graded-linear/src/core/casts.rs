//! The independent checker's rules for casts: `c : A ~> B`.

use calculi_kernel::Metered;
use calculi_kernel::types::Ty;

use super::check::Checker;
use super::{Cast, CastId};
use crate::Quantity::{self, Zero};
use crate::error::{Failure, Judged};
use crate::types::Head;

impl Checker<'_> {
    /// The two ends of a cast. A part must come before its `parent`.
    pub(super) fn cast(&mut self, id: CastId, parent: CastId) -> Judged<(Ty, Ty)> {
        let cast = Failure::expect(
            self.certificate.cast(id).filter(|_| id < parent),
            "a cast is no tree",
        )?;
        if let Some(&(from, to)) = self.casts.get(&id) {
            return Ok((self.read(from)?, self.read(to)?));
        }
        let ends = self.deeper(|checker| checker.cast_rule(cast, id))?;
        self.casts.insert(id, ends);
        Ok(ends)
    }

    fn cast_rule(&mut self, cast: &Cast, id: CastId) -> Judged<(Ty, Ty)> {
        Ok(match *cast {
            Cast::Weaken(from, to, ty) => {
                Failure::require(from.covers(to), "`weaken` strengthens a box")?;
                let ty = self.read(ty)?;
                (self.env.boxed(from, ty), self.env.boxed(to, ty))
            }
            Cast::Share(grade, ty) => {
                let ty = self.read(ty)?;
                Failure::require(self.allows(ty, grade)?, "`share` is not allowed by the kind")?;
                (ty, self.env.boxed(grade, ty))
            }
            Cast::Erase(from, to) => {
                let ends = (self.read(from)?, self.read(to)?);
                self.both_boxed(Zero, ends)
            }
            Cast::Push(grade, ty) => {
                let ty = self.read(ty)?;
                Failure::require(
                    grade != Zero && self.env.as_forall(ty).is_none(),
                    "`push` is not allowed here",
                )?;
                (self.env.boxed(grade, ty), self.pushed(grade, ty)?)
            }
            Cast::Pull(grade, ty) => {
                let ty = self.read(ty)?;
                (self.pushed(grade, ty)?, self.env.boxed(grade, ty))
            }
            Cast::Instantiate(general, ref arguments) => self.instance(general, arguments)?,
            Cast::Generalise(variable, kind, body) => {
                let outside = self.scopes.types.marker();
                self.bind_type(variable, kind)?;
                let (from, to) = self.cast(body, id)?;
                self.scopes.types.cut(outside);
                (self.read(from)?, self.forall(&[(variable, kind)], to)?)
            }
            Cast::Then(first, second) => {
                let (first, second) = (self.cast(first, id)?, self.cast(second, id)?);
                Failure::require(first.1 == second.0, "two casts do not meet")?;
                (first.0, second.1)
            }
            Cast::Under(grade, inner) => {
                let ends = self.cast(inner, id)?;
                self.both_boxed(grade, ends)
            }
            Cast::Pair(left, right) | Cast::Sum(left, right) => {
                let operator = if matches!(cast, Cast::Pair(..)) { Head::Pair } else { Head::Sum };
                let (left, right) = (self.cast(left, id)?, self.cast(right, id)?);
                (
                    self.env.types.con(operator, &[left.0, right.0]),
                    self.env.types.con(operator, &[left.1, right.1]),
                )
            }
            Cast::Function(parameter, result) => {
                let (parameter, result) = (self.cast(parameter, id)?, self.cast(result, id)?);
                (
                    self.env.types.arrow(parameter.1, result.0),
                    self.env.types.arrow(parameter.0, result.1),
                )
            }
            Cast::Constructor(name, ref arguments) => {
                let arity = self.env.constructors.get(name).map(|(arity, _)| arity);
                Failure::require(
                    arity == Some(arguments.len()),
                    "a constructor gets the wrong number of casts",
                )?;
                let ends = arguments.iter().map(|&(forth, back)| {
                    let (forth, back) = (self.cast(forth, id)?, self.cast(back, id)?);
                    Failure::require(forth == (back.1, back.0), "an argument has no cast back")
                        .map(|()| forth)
                });
                let (from, to): (Vec<Ty>, Vec<Ty>) = ends.collect::<Judged<_>>()?;
                (self.env.types.named(name, &from), self.env.types.named(name, &to))
            }
        })
    }

    fn both_boxed(&mut self, grade: Quantity, (from, to): (Ty, Ty)) -> (Ty, Ty) {
        (self.env.boxed(grade, from), self.env.boxed(grade, to))
    }

    /// A pair, sum or `forall`, with a box around each part.
    fn pushed(&mut self, grade: Quantity, ty: Ty) -> Judged<Ty> {
        let has_parts =
            matches!(self.env.types.head(ty), Some(Head::Pair | Head::Sum | Head::Forall { .. }));
        Failure::require(has_parts, "a box is moved through a type that does not allow it")?;
        let mut parts = self.env.types.parts(ty).to_vec();
        parts.iter_mut().for_each(|part| *part = self.env.boxed(grade, *part));
        Ok(self.env.types.intern(self.env.types.shape(ty), &parts))
    }

    fn instance(&mut self, general: Ty, arguments: &[Ty]) -> Judged<(Ty, Ty)> {
        let general = self.read(general)?;
        let (mut body, mut types) = (general, Vec::with_capacity(arguments.len()));
        for &argument in arguments {
            let (kind, _) =
                Failure::expect(self.env.as_forall(body), "what is instantiated is no `forall`")?;
            let argument = self.read(argument)?;
            Failure::require(self.allows(argument, kind)?, "a type argument has the wrong kind")?;
            types.push(argument);
            body = self.env.types.parts(body)[0];
        }
        Ok((general, self.env.types.open(body, &types, self.meter)?))
    }
}
