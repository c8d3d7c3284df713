//! The judgments on closed types, as directives and the API ask for them.

use calculi_kernel::derivation::Traced;
use calculi_kernel::driver::Job;
use calculi_kernel::types::{Rewrite, Shape, Ty};
use calculi_kernel::{Name, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::antiunify::Generalisation;
use crate::constraints::Entry;
use crate::error::{Failure, Judged, Stop, TypeError};
use crate::judge::{Judge, TypeVariable};
use crate::judgments::Session;
use crate::syntax::{Syntax, Type};
use crate::types::{Head, Polarity};

/// A constraint set: at most one entry for each unification variable, by its name.
pub type Constraints = std::collections::BTreeMap<String, Entry>;

impl Judge<'_, '_> {
    pub(crate) fn unrelated(
        &mut self,
        stop: Stop,
        judgment: &'static str,
        types: (Ty, Ty),
        at: Span,
    ) -> Failure {
        self.failure(stop, at, |parts, obstacle| TypeError::Unrelated {
            judgment,
            types,
            parts,
            obstacle,
        })
    }

    fn span_of(&self, [left, right]: [Type; 2]) -> Span {
        self.syntax.types.span(left).to(self.syntax.types.span(right))
    }

    pub(crate) fn normal_form(&mut self, written: Type) -> Judged<Ty> {
        let span = self.syntax.types.span(written);
        self.open_step(Some(span), |this| format!("nf({})", this.job.excerpt(span)));
        self.rule("Nf");
        let (ty, _) = self.well_formed(written)?;
        self.close_step(|this| this.show_after(" = ", ty));
        Ok(ty)
    }

    /// `A ~ B` holds when `nf(A) = nf(B)`. Matching finds the place where they differ.
    pub(crate) fn equivalent(&mut self, written: [Type; 2]) -> Judged<()> {
        let ((left, right, _), at) = (self.alike(written)?, self.span_of(written));
        self.open_step(Some(at), |this| this.show_related(left, " ~ ", right));
        self.rule("Equiv");
        self.unify(left, right)
            .map_err(|stop| self.unrelated(stop, "are not equivalent", (left, right), at))?;
        self.close_step(|_| String::new());
        Ok(())
    }

    pub(crate) fn generalisation(
        &mut self,
        written: [Type; 2],
    ) -> Judged<(Generalisation, [Ty; 2])> {
        let ((left, right, polarity), at) = (self.alike(written)?, self.span_of(written));
        let general = self.antiunify(left, right, polarity);
        Ok((
            general.map_err(|stop| {
                self.unrelated(stop, "have no common pattern", (left, right), at)
            })?,
            [left, right],
        ))
    }

    /// `ty`, with a variable of `G` for each of these constructors, which have no parameters.
    fn with_variables_for(&mut self, ty: Ty, constructors: &[Name]) -> Judged<Ty> {
        let mut variables: FxHashMap<Symbol, Ty> = FxHashMap::default();
        for &name in constructors {
            let polarity = self.env.constructors.apply(name, 0, &self.env.names)?;
            variables.insert(name.symbol, self.add_variable(Some(name.symbol), polarity));
        }
        Ok(self.env.types.rewrite(ty, self.meter, |types, ty, _| match types.shape(ty) {
            Shape::Con(Head::Named(name)) => {
                variables.get(&name).map_or(Rewrite::Descend, |&ty| Rewrite::Replace(ty))
            }
            _ => Rewrite::Descend,
        })?)
    }

    /// `ord(V, A)`, as positions in `constructors`.
    pub(crate) fn ordering(&mut self, constructors: &[Name], written: Type) -> Judged<Vec<u32>> {
        let (ty, _) = self.well_formed(written)?;
        let ty = self.with_variables_for(ty, constructors)?;
        Ok(self.env.types.free_variables(ty, 0, self.meter)?)
    }

    /// Runs `relation` on a `left` type that may mention these unknowns and a ground `right` one.
    pub(crate) fn constraints(
        &mut self,
        unknowns: &[(Name, Polarity)],
        [left, right]: [Type; 2],
        relation: impl FnOnce(&mut Self, Ty, Ty, Polarity) -> Judged<()>,
    ) -> Judged<Constraints> {
        let outside = self.state.scope.marker();
        let made: Vec<Ty> = unknowns.iter().map(|_| self.add_unknown()).collect();
        for (&(name, polarity), ty) in unknowns.iter().zip(made) {
            self.state.scope.bind(name.symbol, TypeVariable { ty, polarity, name: None });
        }
        let (left, polarity) = self.well_formed(left)?;
        self.state.scope.cut(outside);
        let right = self.of_polarity(right, polarity)?;
        relation(self, left, right, polarity)?;
        let entries = unknowns.iter().zip(&self.state.unknowns);
        Ok(entries
            .filter_map(|((name, _), unknown)| {
                Some((self.env.names.text(name.symbol).to_owned(), unknown.entry?))
            })
            .collect())
    }

    /// The polarity of an entry that the caller made.
    pub(crate) fn entry_polarity(&self, entry: Entry) -> Judged<Polarity> {
        match (entry, self.env.closed_polarity(entry.ty())) {
            (Entry::AtLeast(_), Some(Polarity::Negative)) => Err(Failure::ill_formed(
                Span::default(),
                "only a positive type can be a lower bound",
            )),
            (_, polarity) => polarity.ok_or_else(Failure::foreign),
        }
    }

    /// `C1 & C2`
    pub(crate) fn merge_sets(
        &mut self,
        first: &Constraints,
        second: &Constraints,
    ) -> Judged<Constraints> {
        let mut merged = Constraints::new();
        for (name, &entry) in first.iter().chain(second) {
            let polarity = self.entry_polarity(entry)?;
            let entry = match merged.get(name) {
                Some(&old) if self.entry_polarity(old)? != polarity => {
                    return Err(Failure::ill_formed(
                        Span::default(),
                        format!("the entries for `{name}` differ in polarity"),
                    ));
                }
                Some(&old) => self.merge(old, entry).map_err(|stop| {
                    self.unrelated(
                        stop,
                        "cannot be merged",
                        (old.ty(), entry.ty()),
                        Span::default(),
                    )
                })?,
                None => entry,
            };
            merged.insert(name.clone(), entry);
        }
        Ok(merged)
    }
}

impl Session {
    pub(crate) fn lub(
        &mut self,
        syntax: &Syntax,
        written: [Type; 2],
        job: &mut Job<'_>,
    ) -> Judged<Ty> {
        let mut judge = self.judge(syntax, job);
        let at = judge.span_of(written);
        let left = judge.of_polarity(written[0], Polarity::Positive)?;
        let right = judge.of_polarity(written[1], Polarity::Positive)?;
        let bound = judge
            .lub(left, right)
            .map_err(|stop| judge.unrelated(stop, "have no upper bound", (left, right), at))?;
        self.certify_bound(syntax, &[left, right], bound, job)
    }

    pub(crate) fn upgrade(
        &mut self,
        syntax: &Syntax,
        written: Type,
        hidden: &[Name],
        job: &mut Job<'_>,
    ) -> Judged<Ty> {
        let mut judge = self.judge(syntax, job);
        let ty = judge.of_polarity(written, Polarity::Positive)?;
        let open = judge.with_variables_for(ty, hidden)?;
        let at = syntax.types.span(written);
        let bound = judge
            .upgrade(open, 0)
            .map_err(|stop| judge.unrelated(stop, "cannot be upgraded", (open, open), at))?;
        self.certify_bound(syntax, &[ty], bound, job)
    }

    /// Shows, if the job asks, that `bound` is above each of `types`.
    fn certify_bound(
        &mut self,
        syntax: &Syntax,
        types: &[Ty],
        bound: Ty,
        job: &mut Job<'_>,
    ) -> Judged<Ty> {
        if job.verify || job.certificate {
            let trace = std::mem::take(&mut job.trace);
            let shown = types.iter().try_for_each(|&ty| {
                self.certified_subtype(syntax, (ty, bound, Polarity::Positive), job.span, job)
            });
            job.trace = trace;
            shown.map_err(|failure| {
                if failure.is_limit() {
                    failure
                } else {
                    Failure::certificate("a bound is not above its types")
                }
            })?;
        }
        Ok(bound)
    }

    /// With `--verify`, filling the holes must give back both types.
    pub(crate) fn antiunify(
        &mut self,
        syntax: &Syntax,
        written: [Type; 2],
        job: &mut Job<'_>,
    ) -> Judged<Generalisation> {
        let (general, sides) = self.judge(syntax, job).generalisation(written)?;
        for (side, ty) in sides.into_iter().enumerate().filter(|_| job.verify) {
            let fill = |_: &mut _, hole: u32| {
                general.holes.get(hole as usize).map(|&hole| <[Ty; 2]>::from(hole)[side])
            };
            let filled =
                self.env.types.substitute_unknowns(general.pattern, &mut self.meter, fill)?;
            Failure::require(filled == ty, "filling the holes does not give the type back")?;
        }
        Ok(general)
    }
}
