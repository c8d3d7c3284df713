//! Constraint entries: merge, satisfaction and singularity.

use calculi_kernel::derivation::Traced;
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::{Budget, Metered};
use rustc_hash::FxHashMap;

use crate::error::{Obstacle, Related, Stop};
use crate::judge::Judge;
use crate::normal;
use crate::types::Polarity;

/// What is known of one unification variable. Its type has no unification variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// `^a = A`
    Equal(Ty),
    /// `^a >= P`
    AtLeast(Ty),
}

impl Entry {
    /// Its type, which is also its least solution.
    pub fn ty(self) -> Ty {
        let (Self::Equal(ty) | Self::AtLeast(ty)) = self;
        ty
    }

    fn sign(self) -> &'static str {
        if matches!(self, Self::Equal(_)) { " = " } else { " >= " }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Unknown {
    /// The size of `G` when it was made.
    pub(crate) scope: u32,
    pub(crate) entry: Option<Entry>,
}

impl Judge<'_, '_> {
    /// A new unification variable, with the present `G` as its scope.
    #[inline]
    pub(crate) fn add_unknown(&mut self) -> Ty {
        self.state.unknowns.push(Unknown { scope: self.scope_size(), entry: None });
        self.env.types.unknown(self.state.unknowns.len() as u32 - 1)
    }

    /// `C & {^a entry}`
    #[inline]
    pub(crate) fn constrain(&mut self, unknown: u32, entry: Entry) -> Related {
        let merged = match self.state.unknowns[unknown as usize].entry {
            Some(old) => self.merge(old, entry)?,
            None => entry,
        };
        self.state.unknowns[unknown as usize].entry = Some(merged);
        Ok(())
    }

    /// ```text
    /// (>= P) & (>= Q)  =  >= lub(P, Q)                      MergeBounds
    /// (= P)  & (>= Q)  =  = P       if P >= Q               MergeEqualBound
    /// (= A)  & (= B)   =  = A       if nf(A) = nf(B)        MergeEquals
    /// ```
    pub(crate) fn merge(&mut self, old: Entry, new: Entry) -> Result<Entry, Stop> {
        self.open_step(None, |this| format!("{} & {}", this.show_entry(old), this.show_entry(new)));
        let merged = match (old, new) {
            (Entry::AtLeast(first), Entry::AtLeast(second)) => {
                self.rule("MergeBounds");
                Entry::AtLeast(self.lub(first, second)?)
            }
            (Entry::Equal(fixed), Entry::AtLeast(bound))
            | (Entry::AtLeast(bound), Entry::Equal(fixed)) => {
                self.rule("MergeEqualBound");
                let conflict = Stop::clash(old.ty(), new.ty(), Obstacle::Conflict);
                self.unrecorded(|this| this.supertype(fixed, bound))
                    .map_err(|stop| stop.or(conflict))?;
                Entry::Equal(fixed)
            }
            (Entry::Equal(first), Entry::Equal(second)) => {
                self.rule("MergeEquals");
                if first != second {
                    return Err(Stop::clash(first, second, Obstacle::Conflict));
                }
                old
            }
        };
        self.close_step(|this| format!(" = {}", this.show_entry(merged)));
        Ok(merged)
    }

    /// A type satisfies `= A` if it is equivalent to `A`, and `>= P` if it is a supertype of `P`.
    pub(crate) fn satisfies(&mut self, ty: Ty, entry: Entry) -> Result<bool, Budget> {
        Stop::held(self.merge(Entry::Equal(ty), entry))
    }

    /// Whether the entry has one solution up to equivalence.
    ///
    /// `>= exists ns. B` has, when the outermost negative parts of `B` that mention nothing bound
    /// inside `B` are the variables `ns`, once each. Any other such part could be hidden.
    pub(crate) fn is_singular(&mut self, entry: Entry) -> Result<bool, Budget> {
        let Entry::AtLeast(bound) = entry else { return Ok(true) };
        let first = self.env.types.summary(bound).free;
        let (body, _) = normal::open_fresh(bound, first, &mut self.env.types, self.meter)?;
        Ok(self
            .hideable_parts(body, Polarity::Positive, first, &mut FxHashMap::default())?
            .is_some())
    }

    /// Whether `ty` has any such part, or `None` if one is not a variable from `first` on that is
    /// met for the first time.
    fn hideable_parts(
        &mut self,
        ty: Ty,
        polarity: Polarity,
        first: u32,
        seen: &mut FxHashMap<Ty, bool>,
    ) -> Result<Option<bool>, Budget> {
        if let Some(&has_any) = seen.get(&ty) {
            return Ok((!has_any).then_some(false));
        }
        let mut has_any = polarity == Polarity::Negative && self.env.types.summary(ty).loose == 0;
        match self.env.types.shape(ty) {
            Shape::Free(position) if position >= first => {}
            _ if has_any => return Ok(None),
            Shape::Con(head) | Shape::Bind(head, _) => {
                for index in 0..self.env.types.parts(ty).len() {
                    let (part, polarity) =
                        (self.env.types.parts(ty)[index], head.part_polarity(index));
                    match self.deeper(|this| this.hideable_parts(part, polarity, first, seen))? {
                        Some(found) => has_any |= found,
                        None => return Ok(None),
                    }
                }
            }
            _ => {}
        }
        seen.insert(ty, has_any);
        Ok(Some(has_any))
    }

    /// `ty` with the least solution of each unification variable, or `Unit` where there is no entry.
    pub(crate) fn solve(&mut self, ty: Ty) -> Result<Ty, Budget> {
        let (unknowns, unit) = (&self.state.unknowns, self.env.unit);
        self.env.types.substitute_unknowns(ty, self.meter, |_, unknown| {
            Some(unknowns[unknown as usize].entry.map_or(unit, Entry::ty))
        })
    }

    fn show_entry(&mut self, entry: Entry) -> String {
        format!("({})", self.show_after(entry.sign().trim_start(), entry.ty()))
    }

    /// ` => C`, for a derivation: the entries of the unification variables of `ty`.
    pub(crate) fn show_constraints(&mut self, ty: Ty) -> String {
        let mut entries = Vec::new();
        for unknown in self.env.types.unknowns(ty, self.meter).unwrap_or_default() {
            if let Some(entry) = self.state.unknowns[unknown as usize].entry {
                let variable = self.env.types.unknown(unknown);
                entries.push(self.show_related(variable, entry.sign(), entry.ty()));
            }
        }
        format!(" ⇒ {{{}}}", entries.join(", "))
    }
}
