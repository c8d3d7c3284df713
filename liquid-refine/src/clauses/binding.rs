//! `x = e`, in a `let` or at the top level.

use calculi_kernel::derivation::Traced;
use rustc_hash::FxHashMap;

use crate::error::Judged;
use crate::judge::Judge;
use crate::shapes::{Bound, Form as Term, Shaped};
use crate::substitute::Substitution;
use crate::system::unknown_of;
use crate::template::Guess;
use crate::types::{Numbered, Predicate, Quantifiers, Scheme, Signs};
use crate::variance::Met;

impl Judge<'_, '_> {
    /// A binding with no signature that is no lambda has the type that it synthesises.
    pub(super) fn bind(&mut self, shaped: &Shaped, bound: &Bound) -> Judged<()> {
        if bound.signature.is_none() && !matches!(shaped.nodes[bound.value].form, Term::Lambda(..))
        {
            let ty = self.synthesise(shaped, bound.value)?;
            return self.bind_monomorphic(bound.name, ty).map(drop);
        }
        let scheme = self.scoped(|this| -> Judged<Scheme> {
            let scheme = this.declared_scheme(shaped, bound, false)?;
            this.check_binding(shaped, bound, &scheme).map(|()| scheme)
        })?;
        self.bind_scheme(bound.name, scheme).map(drop)
    }

    /// The signature, or else the outline. Its unknowns belong to the present context.
    fn declared_scheme(
        &mut self,
        shaped: &Shaped,
        bound: &Bound,
        top_level: bool,
    ) -> Judged<Scheme> {
        let Some(written) = bound.signature else {
            let quantifiers =
                Quantifiers { types: bound.types.clone(), predicates: Numbered::default() };
            return Ok(Scheme { quantifiers, body: self.outline(shaped, bound.value, top_level)? });
        };
        let scheme = self.scheme(written, Some(&bound.types))?;
        if let Some(aliases) = &bound.aliases {
            for (&alias, (id, _)) in aliases.types.iter().zip(scheme.type_variables()) {
                self.scope.types.bind(alias, id);
            }
            for (&alias, (id, predicate)) in
                aliases.predicates.iter().zip(scheme.predicate_variables())
            {
                self.scope.predicates.bind(alias, (id, predicate.name, predicate.sorts.clone()));
            }
        }
        Ok(scheme)
    }

    /// Under `rec` the body sees the name without the refinement on its outermost arrow, which would
    /// otherwise prove itself.
    fn check_binding(&mut self, shaped: &Shaped, bound: &Bound, scheme: &Scheme) -> Judged<()> {
        self.add_quantifiers(&scheme.quantifiers)?;
        if bound.recursive {
            self.bind_scheme(
                bound.name,
                Scheme { body: scheme.body.with(Predicate::default()), ..scheme.clone() },
            )?;
        }
        self.check(shaped, bound.value, &scheme.body)
    }

    /// Makes the clauses of a top-level `def`. Gives its scheme, and the unknowns that are still in it.
    pub(crate) fn definition(
        &mut self,
        shaped: &Shaped,
        template: Option<&Guess>,
    ) -> Judged<(Scheme, Vec<usize>)> {
        let mut scheme = self.declared_scheme(shaped, &shaped.root, true)?;
        self.keep_only_results(&mut scheme)?;
        let inferred = (0..self.system.unknowns.len())
            .filter(|&unknown| self.system.unknowns[unknown].is_cut)
            .collect();
        if let Some(template) = template {
            scheme.quantifiers.predicates = template.predicates.clone();
            scheme.body = template.merge(&scheme.body, self.env, self.meter)?;
            self.axiom("Template", |this| this.show(|writer| writer.scheme(&scheme)));
        }
        self.check_binding(shaped, &shaped.root, &scheme).map(|()| (scheme, inferred))
    }

    /// An unknown of a top-level scheme stays, cut, only where its signs are exactly `+`. So a `def`
    /// assumes nothing of its arguments, and later items never affect it.
    fn keep_only_results(&mut self, scheme: &mut Scheme) -> Judged<()> {
        let mut signs = vec![Signs::default(); self.system.unknowns.len()];
        self.env.walk_with_signs(&scheme.body, Signs::PLUS, self.meter, &mut |met, here| {
            if let Met::Position(predicate) = met {
                predicate
                    .conjuncts
                    .iter()
                    .filter_map(unknown_of)
                    .for_each(|unknown| signs[unknown] = signs[unknown] | here);
            }
        })?;
        let mut dropped = FxHashMap::default();
        for (number, (unknown, signs)) in (0..).zip(self.system.unknowns.iter_mut().zip(signs)) {
            unknown.is_cut = signs == Signs::PLUS;
            dropped.extend((!unknown.is_cut).then_some((number, Vec::new())));
        }
        scheme.body = Substitution { solutions: Some(&dropped), ..Substitution::default() }
            .on(self.env, self.meter)
            .ty(&scheme.body)?;
        Ok(())
    }
}
