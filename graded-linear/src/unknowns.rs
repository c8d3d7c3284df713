//! The type variables of the context: solving, splitting, instantiating and generalising.
//!
//! Order matters only relative to markers and rigid variables, so each variable has a level. A
//! variable's number is the time at which it was made, so a type's summary bounds its levels.

use calculi_kernel::scratch::ScratchVec;
use calculi_kernel::types::{Rewrite, Shape, Ty, Types};
use calculi_kernel::unify::{Existential, Existentials, LONG_WALK, Level};
use calculi_kernel::{Budget, Memo, Metered, Symbol};

use crate::Quantity::{self, One};
use crate::core::Cast;
use crate::core::record::Coercion;
use crate::error::{Obstacle, Stop};
use crate::judge::Judge;
use crate::kinds::Variables;
use crate::types::Head;

#[derive(Clone, Copy, Debug)]
struct Rigid {
    kind: Quantity,
    frozen: bool,
    name: Option<Symbol>,
}

#[derive(Debug, Default)]
pub(crate) struct TypeContext {
    /// Rigid variables take a place here too, so that all share one clock.
    table: Existentials<Ty>,
    rigids: Memo<Rigid>,
    solved: u64,
    /// The oldest frozen variable in scope.
    pub(crate) first_frozen: Option<u32>,
    visited: Memo<()>,
}

impl TypeContext {
    pub(crate) fn clear(&mut self) {
        self.table.clear();
        self.rigids.clear();
        self.first_frozen = None;
    }

    pub(crate) fn marker(&mut self) -> Level {
        self.table.marker()
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.table.count()
    }

    /// The source name of a rigid variable.
    pub(crate) fn name(&self, variable: u32) -> Option<Symbol> {
        self.rigids.get(variable as usize)?.name
    }
}

impl Variables for TypeContext {
    /// A generalised variable has no entry, and is of kind `1`.
    fn kind(&self, variable: u32) -> Quantity {
        self.rigids.get(variable as usize).map_or(One, |rigid| rigid.kind)
    }

    fn solution(&mut self, unknown: u32) -> Option<Ty> {
        self.table.probe(Existential(unknown)).2
    }

    fn solved(&self) -> u64 {
        self.solved
    }
}

/// What a type holds that keeps it from being the solution of one unknown.
struct Scan {
    unknown: Existential,
    level: Level,
    /// Whether the unknowns that it meets move to that level.
    moves: bool,
    occurs: bool,
    frozen: Option<Ty>,
    escaping: Option<Ty>,
}

impl Judge<'_, '_> {
    /// A new unknown at the right end.
    #[inline]
    pub(crate) fn add_unknown(&mut self) -> Ty {
        let unknown = self.state.context.table.fresh();
        self.env.types.unknown(unknown.0)
    }

    /// A new rigid or frozen variable at the right end, and its number.
    pub(crate) fn add_rigid(
        &mut self,
        kind: Quantity,
        frozen: bool,
        name: Option<Symbol>,
    ) -> (Ty, u32) {
        let context = &mut self.state.context;
        let variable = context.table.fresh_rigid(None);
        context.rigids.set(variable.index(), Rigid { kind, frozen, name });
        if frozen {
            context.first_frozen.get_or_insert(variable.0);
        }
        (self.env.types.free(variable.0), variable.0)
    }

    /// `ty` with the solutions applied at its top, and the boxes there merged.
    #[inline]
    pub(crate) fn top(&mut self, ty: Ty) -> Result<Ty, Budget> {
        match self.env.types.shape(ty) {
            Shape::Unknown(_) | Shape::Con(Head::Boxed(_))
                if self.env.types.summary(ty).unknown > 0 =>
            {
                self.follow(ty)
            }
            _ => Ok(ty),
        }
    }

    fn follow(&mut self, mut ty: Ty) -> Result<Ty, Budget> {
        let mut grade = One;
        loop {
            self.meter.spend(1)?;
            ty = match self.env.types.shape(ty) {
                Shape::Con(Head::Boxed(inner)) => {
                    grade = grade * inner;
                    self.env.types.parts(ty)[0]
                }
                Shape::Unknown(unknown) => {
                    match self.state.context.table.probe(Existential(unknown)) {
                        (_, _, Some(solution)) => solution,
                        (root, _, None) => break ty = self.env.types.unknown(root.0),
                    }
                }
                _ => break,
            };
        }
        Ok(self.env.boxed(grade, ty))
    }

    /// The unknown that `ty` is. It must have been through [`top`](Self::top).
    #[inline]
    pub(crate) fn as_unknown(&self, ty: Ty) -> Option<Existential> {
        if let Shape::Unknown(unknown) = self.env.types.shape(ty) {
            Some(Existential(unknown))
        } else {
            None
        }
    }

    /// `ty` with all solutions applied.
    pub(crate) fn solved(&mut self, ty: Ty) -> Result<Ty, Budget> {
        let mut types = [ty];
        self.solve_all(&mut types, None).map(|()| types[0])
    }

    /// Applies all solutions, and puts `unsolved` for what is left if it is given.
    pub(crate) fn solve_all(&mut self, all: &mut [Ty], unsolved: Option<Ty>) -> Result<(), Budget> {
        let table = &mut self.state.context.table;
        self.env.types.rewrite_all(all, self.meter, |types, ty, _| match types.shape(ty) {
            _ if types.summary(ty).unknown == 0 => Rewrite::Keep,
            Shape::Unknown(unknown) => match table.probe(Existential(unknown)) {
                (_, _, Some(solution)) => Rewrite::Follow(solution),
                (root, _, None) => {
                    Rewrite::Replace(unsolved.unwrap_or_else(|| types.unknown(root.0)))
                }
            },
            _ => Rewrite::Descend,
        })
    }

    /// Whether `unknown` occurs in `ty`.
    pub(crate) fn occurs(&mut self, unknown: Existential, ty: Ty) -> Result<bool, Budget> {
        Ok(self.scan(unknown, ty, false)?.occurs)
    }

    /// Solves `unknown = ty`, for a monotype. The unknowns of `ty` that lie to its right move left.
    #[inline]
    pub(crate) fn solve(&mut self, unknown: Existential, ty: Ty) -> Result<(), Stop> {
        self.state.context.solved += 1;
        if let Some(other) = self.as_unknown(ty) {
            self.state.context.table.union(unknown, other);
            return Ok(());
        }
        let obstacle = match self.scan(unknown, ty, true)? {
            Scan { occurs: true, .. } => Some((ty, Obstacle::Occurs)),
            Scan { frozen: Some(variable), .. } => Some((variable, Obstacle::Frozen)),
            Scan { escaping: Some(variable), .. } => Some((variable, Obstacle::Escape)),
            _ => None,
        };
        if let Some((culprit, obstacle)) = obstacle {
            return Err(Stop::clash(self.env.types.unknown(unknown.0), culprit, obstacle));
        }
        self.state.context.table.solve(unknown, ty);
        Ok(())
    }

    #[inline]
    fn scan(&mut self, unknown: Existential, ty: Ty, moves: bool) -> Result<Scan, Budget> {
        let level = self.state.context.table.level(unknown);
        let mut scan = Scan { unknown, level, moves, occurs: false, frozen: None, escaping: None };
        let before = self.meter.work();
        self.state.context.visited.clear();
        self.scan_part(ty, &mut scan)?;
        if moves
            && self.meter.work() > before + LONG_WALK
            && let Some(level) = self.state.context.table.further_left(level)
        {
            self.state.context.visited.clear();
            self.scan_part(ty, &mut Scan { level, ..scan })?;
        }
        Ok(scan)
    }

    fn scan_part(&mut self, ty: Ty, scan: &mut Scan) -> Result<(), Budget> {
        let (context, summary) = (&mut self.state.context, self.env.types.summary(ty));
        let is_old = Level::after_first(summary.unknown.max(summary.free)) < scan.level;
        if is_old && context.first_frozen.is_none_or(|first| summary.free <= first)
            || context.visited.get(ty.index()).is_some()
        {
            return Ok(());
        }
        context.visited.set(ty.index(), ());
        match self.env.types.shape(ty) {
            Shape::Free(variable)
                if context.rigids.get(variable as usize).is_some_and(|rigid| rigid.frozen) =>
            {
                scan.frozen.get_or_insert(ty);
            }
            Shape::Free(_) if !is_old => drop(scan.escaping.get_or_insert(ty)),
            Shape::Unknown(unknown) => {
                let (root, level, solution) = context.table.probe(Existential(unknown));
                scan.occurs |= root == scan.unknown;
                if scan.moves {
                    context.table.lower(root, scan.level);
                }
                if let Some(solution) = solution.filter(|_| level >= scan.level) {
                    self.scan_part(solution, scan)?;
                }
            }
            _ => {
                let mut indices = 0..self.env.types.parts(ty).len();
                self.meter.spend(indices.len().saturating_sub(2))?;
                self.deeper(|this| {
                    indices
                        .try_for_each(|index| this.scan_part(this.env.types.parts(ty)[index], scan))
                })?;
            }
        }
        Ok(())
    }

    /// Solves `unknown = ![grade] (^b op ^c)`, with the new unknowns just before it, and gives those.
    pub(crate) fn split(
        &mut self,
        unknown: Existential,
        operator: Head,
        grade: Quantity,
    ) -> Result<(Ty, Ty), Budget> {
        let context = &mut self.state.context;
        let level = context.table.level(unknown);
        let parts = [(); 2].map(|()| self.env.types.unknown(context.table.fresh_at(level, None).0));
        let whole = self.env.types.con(operator, &parts);
        context.table.solve(unknown, self.env.boxed(grade, whole));
        context.solved += 1;
        self.meter.hold(self.env.types.node_count()).map(|()| parts.into())
    }

    /// The two parts of `ty` under `operator`, which an unknown is first split as.
    #[inline]
    pub(crate) fn parts_or_split(
        &mut self,
        ty: Ty,
        operator: Head,
    ) -> Result<Option<(Ty, Ty)>, Budget> {
        match self.as_unknown(ty) {
            Some(unknown) => self.split(unknown, operator, One).map(Some),
            None => Ok(self.env.types.as_binary(ty, operator)),
        }
    }

    /// Takes `A[a := ![k] ^a]` for each leading implicit `forall (a : Type[k]). A` of `general`.
    pub(crate) fn instantiate(&mut self, general: Ty) -> Result<(Ty, Coercion), Budget> {
        let mut arguments = ScratchVec::new_in(self.scratch);
        let mut body = general;
        while let Some((kind, false)) = self.env.as_forall(body) {
            let unknown = self.add_unknown();
            arguments.push(self.env.boxed(kind, unknown));
            body = self.env.types.parts(body)[0];
        }
        self.meter.spend(arguments.len())?;
        self.meter.hold(self.env.types.node_count())?;
        let instance = self.env.types.open(body, &arguments, self.meter)?;
        Ok((instance, self.cast(|| Cast::Instantiate(general, arguments.to_vec()))))
    }

    /// Binds the unknowns of `ty` at or right of `marker`, in order of first occurrence. Gives the
    /// scheme, and the variables that the unknowns have become.
    #[inline]
    pub(crate) fn generalise(&mut self, ty: Ty, marker: Level) -> Result<(Ty, Vec<u32>), Budget> {
        let is_old =
            |types: &Types<Head>, ty| Level::after_first(types.summary(ty).unknown) < marker;
        let mut variables = Vec::new();
        if is_old(&self.env.types, ty) {
            return Ok((ty, variables));
        }
        let table = &mut self.state.context.table;
        let body =
            self.env.types.rewrite(ty, self.meter, |types, ty, _| match types.shape(ty) {
                _ if is_old(types, ty) => Rewrite::Keep,
                Shape::Unknown(unknown) => match table.probe(Existential(unknown)) {
                    (_, level, _) if level < marker => Rewrite::Keep,
                    (_, _, Some(solution)) => Rewrite::Follow(solution),
                    (root, _, None) => {
                        // Solving it too lets the core term see the variable.
                        let variable = types.free(root.0);
                        table.solve(root, variable);
                        variables.push(root.0);
                        Rewrite::Replace(variable)
                    }
                },
                _ => Rewrite::Descend,
            })?;
        let body = self.env.types.close(body, &variables, self.meter)?;
        Ok((
            variables.iter().fold(body, |body, _| self.env.types.bind(Head::PLAIN_FORALL, 1, body)),
            variables,
        ))
    }
}
