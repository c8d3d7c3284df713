//! `kind(A)`. Inference and the core checker both use it.

use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::{Budget, Memo, Meter, Metered};

use crate::Quantity::{self, Many, One, Zero};
use crate::types::{Environment, Head};

/// What the context says of variables.
pub(crate) trait Variables {
    /// The kind of a rigid or frozen variable.
    fn kind(&self, variable: u32) -> Quantity;

    /// The solution of an unknown.
    fn solution(&mut self, _unknown: u32) -> Option<Ty> {
        None
    }

    /// How many unknowns were solved so far.
    fn solved(&self) -> u64 {
        0
    }
}

/// Kinds found so far.
#[derive(Debug, Default)]
pub(crate) struct Kinds {
    closed: Memo<Quantity>,
    generation: u64,
    /// For a type with variables: its kind and, if that rests on an unsolved unknown, how many were
    /// solved at the time.
    open: Memo<(Quantity, Option<u64>)>,
}

impl Kinds {
    /// The variables are about to mean something else.
    pub(crate) fn forget_variables(&mut self) {
        self.open.clear();
    }
}

impl Environment {
    pub(crate) fn kind(
        &mut self,
        ty: Ty,
        variables: &mut impl Variables,
        meter: &mut Meter,
    ) -> Result<Quantity, Budget> {
        if self.kinds.generation != self.types.generation() {
            self.kinds = Kinds { generation: self.types.generation(), ..Kinds::default() };
        }
        Ok(self.remembered_kind(ty, variables, meter)?.0)
    }

    /// The kind, and whether solving an unknown could still lower it.
    fn remembered_kind(
        &mut self,
        ty: Ty,
        variables: &mut impl Variables,
        meter: &mut Meter,
    ) -> Result<(Quantity, bool), Budget> {
        let closed = self.types.summary(ty).is_closed();
        let known = match closed {
            true => self.kinds.closed.get(ty.index()).map(|kind| (kind, None)),
            false => self.kinds.open.get(ty.index()),
        };
        if let Some((kind, solved)) =
            known.filter(|(_, solved)| solved.is_none_or(|solved| solved == variables.solved()))
        {
            return Ok((kind, solved.is_some()));
        }
        let (kind, unsettled) = meter.deeper(|meter| self.kind_by_form(ty, variables, meter))?;
        match closed {
            true => self.kinds.closed.set(ty.index(), kind),
            false => self.kinds.open.set(ty.index(), (kind, unsettled.then(|| variables.solved()))),
        }
        Ok((kind, unsettled))
    }

    /// ```text
    /// kind(C A..) = as declared        kind(a) = as bound        kind(^a) = kind(A -> B) = 1
    /// kind(![0] A) = *                 kind(![r] A) = r . kind(A)
    /// kind(A * B) = kind(A + B) = kind(A) join kind(B)
    /// kind(forall (a : K). A) = kind(A) with a : K
    /// ```
    fn kind_by_form(
        &mut self,
        ty: Ty,
        variables: &mut impl Variables,
        meter: &mut Meter,
    ) -> Result<(Quantity, bool), Budget> {
        match (self.types.shape(ty), self.types.parts(ty)) {
            (Shape::Free(variable), _) => Ok((variables.kind(variable), false)),
            (Shape::Unknown(unknown), _) => match variables.solution(unknown) {
                Some(solution) => self.remembered_kind(solution, variables, meter),
                None => Ok((One, true)),
            },
            (Shape::Con(Head::Named(name)), _) => {
                Ok((self.constructors.get(name).map_or(One, |(_, kind)| kind), false))
            }
            (Shape::Con(Head::Boxed(Zero | Many)), _) => Ok((Many, false)),
            (Shape::Con(Head::Boxed(grade)), &[contents]) => {
                let (kind, unsettled) = self.remembered_kind(contents, variables, meter)?;
                Ok((grade * kind, unsettled))
            }
            (Shape::Con(Head::Pair | Head::Sum), &[left, right]) => {
                let (left, right) = (
                    self.remembered_kind(left, variables, meter)?,
                    self.remembered_kind(right, variables, meter)?,
                );
                Ok((left.0.join(right.0), left.1 || right.1))
            }
            (Shape::Bind(..), _) => {
                let (mut body, mut stand_ins) = (ty, Vec::new());
                while let Some((kind, _)) = self.as_forall(body) {
                    stand_ins.push(self.built_in.of_kind[kind as usize]);
                    body = self.types.parts(body)[0];
                }
                if self.types.head(body) == Some(Head::Arrow) {
                    return Ok((One, false));
                }
                let body = self.types.open(body, &stand_ins, meter)?;
                self.remembered_kind(body, variables, meter)
            }
            _ => Ok((One, false)),
        }
    }
}
