//! `Γ ⊢ T1 ~ T2 ⊣ Γ'`, in small steps on a list of equations.

use calculi_kernel::context::Place;
use calculi_kernel::derivation::Traced;
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::{Budget, Span};

use super::Rules;
use super::context::Entry;
use crate::error::{Failure, Judged, Reason, TypeError};

/// The next equation is the last.
type Equations = Vec<[Ty; 2]>;

/// Why no rule takes an equation.
enum Stuck {
    Mismatch,
    Occurs(Ty, Ty),
    Escape(Ty),
}

impl Rules<'_, '_> {
    pub(super) fn unify(
        &mut self,
        expected: Ty,
        found: Ty,
        (at, reason): (Span, Reason),
    ) -> Judged<()> {
        self.open_step(Some(at), |this| {
            format!("{} ⊢ {} ~ {}", this.show_context(), this.show(expected), this.show(found))
        });
        self.rule("Unify");
        let mut equations = vec![[expected, found]];
        while let Some([left, right]) = equations.pop() {
            self.meter.spend(1)?;
            self.open_step(None, |this| format!("{} ~ {}", this.show(left), this.show(right)));
            let Some(stuck) = self.step(left, right, &mut equations)? else { continue };
            let mut whole = [expected, found];
            self.substituted(&mut whole)?;
            return Err(Failure::typing(
                at,
                match stuck {
                    Stuck::Mismatch => TypeError::Mismatch {
                        expected: whole[0],
                        found: whole[1],
                        parts: (left, right),
                        reason,
                    },
                    Stuck::Occurs(unknown, ty) => TypeError::Occurs { unknown, ty },
                    Stuck::Escape(variable) => TypeError::Escape { variable, reason },
                },
            ));
        }
        self.close_step(|this| format!(" ⊣ {}", this.show_context()));
        Ok(())
    }

    /// ```text
    /// Refl    T ~ T                          drop the equation
    /// Arr     C T1..Tn ~ C U1..Un            becomes T1 ~ U1, .., Tn ~ Un
    /// SubEx   ^a ~ ^b,  ^a left of ^b        ^b := ^a
    /// ```
    fn step(
        &mut self,
        left: Ty,
        right: Ty,
        equations: &mut Equations,
    ) -> Result<Option<Stuck>, Budget> {
        let types = &self.env.types;
        let rule = match (types.shape(left), types.shape(right)) {
            _ if left == right => "Refl",
            (Shape::Con(one), Shape::Con(other)) if one == other => {
                equations.extend(
                    types
                        .parts(left)
                        .iter()
                        .zip(types.parts(right))
                        .rev()
                        .map(|(&left, &right)| [left, right]),
                );
                "Arr"
            }
            (Shape::Unknown(one), Shape::Unknown(other)) => {
                let (later, earlier) =
                    if self.is_left_of(one, other)? { (other, left) } else { (one, right) };
                return self.solve("SubEx", later, Vec::new(), earlier, equations).map(|()| None);
            }
            (Shape::Unknown(existential), _) => {
                return self.instantiate(existential, right, [left, right], equations);
            }
            (_, Shape::Unknown(existential)) => {
                return self.instantiate(existential, left, [left, right], equations);
            }
            _ => return Ok(Some(Stuck::Mismatch)),
        };
        self.rule(rule);
        self.close_step(|_| String::new());
        Ok(None)
    }

    /// ```text
    /// Split   ^a ~ C T1..Tn,  ^a in no Ti    ^a1..^an take the place of ^a; ^a := C ^a1..^an; go on
    /// SubAtom ^a ~ C,  or a left of ^a       ^a := that
    /// ```
    fn instantiate(
        &mut self,
        existential: u32,
        ty: Ty,
        equation: [Ty; 2],
        equations: &mut Equations,
    ) -> Result<Option<Stuck>, Budget> {
        let arity = self.env.types.parts(ty).len();
        match self.env.types.shape(ty) {
            Shape::Con(head) if arity > 0 => {
                self.rule("Split");
                if self.env.types.unknowns(ty, self.meter)?.contains(&existential) {
                    return Ok(Some(Stuck::Occurs(self.env.types.unknown(existential), ty)));
                }
                let (list, parts) = self.fresh_existentials(arity)?;
                let split = self.env.types.con(head, &parts);
                equations.push(equation);
                self.solve("Split", existential, list, split, equations)?;
            }
            Shape::Free(rigid)
                if !self
                    .rigid_places
                    .get(&rigid)
                    .zip(self.home(existential))
                    .is_some_and(|(&rigid, home)| self.context.is_left_of(rigid, home)) =>
            {
                self.rule("SubAtom");
                return Ok(Some(Stuck::Escape(ty)));
            }
            _ => self.solve("SubAtom", existential, Vec::new(), ty, equations)?,
        }
        Ok(None)
    }

    fn home(&self, existential: u32) -> Option<Place> {
        self.homes[existential as usize]
    }

    fn is_left_of(&mut self, one: u32, other: u32) -> Result<bool, Budget> {
        let Some((first, second)) = self.home(one).zip(self.home(other)) else { return Ok(false) };
        match &self.context[first] {
            Entry::List(list) if first == second => {
                self.meter.spend(list.len() / 8)?;
                Ok(list.iter().rfind(|&&existential| existential == one || existential == other)
                    == Some(&other))
            }
            _ => Ok(self.context.is_left_of(first, second)),
        }
    }

    /// `^a := T`. It gives way to `successors` in its list, and `T` is put for it in all that stands to
    /// its right, and in the remaining equations.
    fn solve(
        &mut self,
        rule: &'static str,
        existential: u32,
        successors: Vec<u32>,
        ty: Ty,
        equations: &mut Equations,
    ) -> Result<(), Budget> {
        let home = self.home(existential);
        successors.iter().for_each(|&successor| self.homes[successor as usize] = home);
        if let Some(Entry::List(list)) = home.map(|home| &mut self.context[home])
            && let Some(index) = list.iter().rposition(|&other| other == existential)
        {
            self.meter.spend((list.len() - index) / 8)?;
            list.splice(index..=index, successors);
        }
        self.solutions[existential as usize] = Some(ty);
        let places = home.map(|home| self.context.places_right_of(home)).unwrap_or_default();
        self.meter.spend(places.len() + equations.len())?;
        let mut types: Vec<Ty> = places.iter().map(|&place| self.type_at(place)).collect();
        self.substituted(&mut types)?;
        for (place, substituted) in places.into_iter().zip(types) {
            self.context[place].type_mut().into_iter().for_each(|ty| *ty = substituted);
        }
        self.substituted(equations.as_flattened_mut())?;
        self.rule(rule);
        self.close_step(|this| {
            format!(" ⟶ {} := {}", super::show::existential_name(existential), this.show(ty))
        });
        Ok(())
    }
}
