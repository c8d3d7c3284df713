//! `G ⊢ A <: B`, for equal shapes.

use calculi_kernel::{Metered, Span, Symbol};

use crate::error::{Failure, Judged, Obligation, TypeError};
use crate::judge::Judge;
use crate::logic::{Holds, Logic, Origin, Variable};
use crate::substitute::{Bindings, Substitution};
use crate::types::{Form, Predicate, Refined, Scheme};

/// The term whose rule asks for a subtyping.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub(crate) span: Span,
    /// Whether the types at hand are those of the term itself, and not of a part of its type.
    pub(crate) is_whole: bool,
}

impl Judge<'_, '_> {
    pub(crate) fn subtype_at(&mut self, sub: &Refined, sup: &Refined, span: Span) -> Judged<()> {
        self.subtype(sub, sup, Site { span, is_whole: true })
    }

    pub(super) fn subtype(&mut self, sub: &Refined, sup: &Refined, site: Site) -> Judged<()> {
        self.implication(sub, sup.refinement(), site)?;
        if !sub.is_refined_inside() && !sup.is_refined_inside() {
            return Ok(());
        }
        let site = Site { is_whole: false, ..site };
        self.deeper(|this| match (sub.form(), sup.form()) {
            (Form::Function(..), Form::Function(..)) => {
                this.scoped(|this| this.functions(sub, sup, site))
            }
            (
                Form::Named(name, predicates, arguments),
                Form::Named(_, other_predicates, others),
            ) => {
                let definition = this.env.definition(*name);
                for ((own, other), variance) in
                    arguments.iter().zip(others).zip(&definition.variance)
                {
                    for (_, sub, sup) in [(variance.plus, own, other), (variance.minus, other, own)]
                        .into_iter()
                        .filter(|direction| direction.0)
                    {
                        this.subtype(sub, sup, site)?;
                    }
                }
                let shapes = this.env.shapes.parts(sub.shape()).to_vec();
                let sorts =
                    this.env.predicate_sorts(&definition.parameters, &shapes, this.meter)?;
                for (((own, other), variance), sorts) in predicates
                    .iter()
                    .zip(other_predicates)
                    .zip(&definition.predicate_variance)
                    .zip(sorts)
                {
                    for (_, given, needed) in
                        [(variance.plus, own, other), (variance.minus, other, own)]
                            .into_iter()
                            .filter(|direction| direction.0)
                    {
                        this.scoped(|this| this.predicates(given, needed, &sorts, site))?;
                    }
                }
                Ok(())
            }
            _ => Ok(()),
        })
    }

    /// ```text
    /// G, y : A ==> r[v := y]
    /// ```
    ///
    /// Where `A` says `v == t`, the term `t` serves as `y`.
    pub(super) fn implication(
        &mut self,
        sub: &Refined,
        needed: &Predicate,
        site: Site,
    ) -> Judged<()> {
        if needed.conjuncts.is_empty() {
            return Ok(());
        }
        self.scoped(|this| {
            let subject = match sub.refinement().as_equation() {
                Some(term) => term.clone(),
                None => {
                    let origin =
                        if site.is_whole { Origin::Temporary(site.span) } else { Origin::Source };
                    let variable =
                        Variable { origin, ..this.value_variable(needed, 0, sub.shape()) };
                    this.add_variable(variable, sub.refinement())?
                }
            };
            let heads = this.said_of(needed, &[subject])?;
            Ok(this.emit(heads, site.span, Obligation::Refinement)?)
        })
    }

    /// A new variable under the name that `predicate` gives to one of its values.
    fn value_variable(
        &mut self,
        predicate: &Predicate,
        index: usize,
        sort: calculi_kernel::types::Ty,
    ) -> Variable {
        let name =
            predicate.names.get(index).copied().unwrap_or_else(|| self.env.names.intern("v"));
        self.env.new_variable(name, sort, Origin::Source)
    }

    /// ```text
    /// G, zs, P zs ==> Q zs
    /// ```
    fn predicates(
        &mut self,
        given: &Predicate,
        needed: &Predicate,
        sorts: &[calculi_kernel::types::Ty],
        site: Site,
    ) -> Judged<()> {
        if needed.conjuncts.is_empty() {
            return Ok(());
        }
        let mut values = Vec::with_capacity(sorts.len());
        for (index, &sort) in sorts.iter().enumerate() {
            let variable = self.value_variable(needed, index, sort);
            values.push(self.add_variable(variable, &Predicate::default())?);
        }
        let (conditions, heads) = (self.said_of(given, &values)?, self.said_of(needed, &values)?);
        self.add_conditions(conditions)?;
        Ok(self.emit(heads, site.span, Obligation::Refinement)?)
    }

    /// ```text
    /// G ⊢ A2 <: A1     G, y : A2 ⊢ B1[x1 := y] <: B2[x2 := y]
    /// ───────────────────────────────────────────────────────
    /// G ⊢ x1 : A1 -> B1 <: x2 : A2 -> B2
    /// ```
    ///
    /// It goes down a run of arrows, and substitutes only into the part at hand.
    fn functions(&mut self, mut sub: &Refined, mut sup: &Refined, site: Site) -> Judged<()> {
        let (mut left, mut right) = (Bindings::default(), Bindings::default());
        while let (Form::Function(x1, a1, b1), Form::Function(x2, a2, b2)) =
            (sub.form(), sup.form())
        {
            let (a1, a2) = (self.bound(a1, &left)?, self.bound(a2, &right)?);
            self.subtype(&a2, &a1, site)?;
            let name = if x2.name == Symbol::UNDERSCORE { x1.name } else { x2.name };
            let variable = self.env.new_variable(name, a2.shape(), Origin::Source);
            let argument = self.add_variable(variable, a2.refinement())?;
            left.insert(x1.id, argument.clone());
            right.insert(x2.id, argument);
            (sub, sup) = (b1, b2);
            if !sup.refinement().conjuncts.is_empty() {
                break;
            }
        }
        let (sub, sup) = (self.bound(sub, &left)?, self.bound(sup, &right)?);
        self.subtype(&sub, &sup, site)
    }

    /// `ty`, with terms for the binders around it.
    pub(super) fn bound(&mut self, ty: &Refined, bindings: &Bindings) -> Judged<Refined> {
        if !ty.holds().any(Holds::VARIABLES) {
            return Ok(ty.clone());
        }
        Ok(Substitution::of_variables(bindings).on(self.env, self.meter).ty(ty)?)
    }

    /// Schemes are compared with their variables paired in order, and rigid.
    pub(crate) fn subscheme(&mut self, sub: &Scheme, sup: &Scheme, at: Span) -> Judged<()> {
        let differ =
            |reason: &'static str| Err(Failure::typing(at, TypeError::Quantifiers { reason }));
        let (own, other) = (&sub.quantifiers, &sup.quantifiers);
        if (own.types.all.len(), own.predicates.all.len())
            != (other.types.all.len(), other.predicates.all.len())
        {
            return differ(
                "the two schemes must have equally many type variables, and equally many predicate variables",
            );
        }
        if own.types.all.iter().zip(&other.types.all).any(|(own, other)| own.class > other.class) {
            return differ("the left scheme needs a class that the right one does not give");
        }
        let types = other
            .types
            .ids()
            .map(|id| self.env.refined(Form::Variable(id), Predicate::default(), self.meter));
        let types: Vec<Refined> = types.collect::<Result<_, _>>()?;
        let sorts = self.env.predicate_sorts(
            own,
            &types.iter().map(Refined::shape).collect::<Vec<_>>(),
            self.meter,
        )?;
        if !sorts.iter().eq(other.predicates.all.iter().map(|predicate| &predicate.sorts)) {
            return differ("the predicate variables of the two schemes have different sorts");
        }
        let predicates: Vec<Predicate> = sup
            .predicate_variables()
            .map(|(id, predicate)| Predicate::of(vec![predicate.applied(id)]))
            .collect();
        let body = Substitution::of_quantifiers(own, &types, &predicates)
            .on(self.env, self.meter)
            .ty(&sub.body)?;
        if body.shape() != sup.body.shape() {
            return Err(Failure::typing(
                at,
                TypeError::Mismatch { expected: sup.body.shape(), found: body.shape() },
            ));
        }
        self.add_quantifiers(other)?;
        self.subtype(&body, &sup.body, Site { span: at, is_whole: false })
    }
}

impl crate::types::PredicateVariable {
    /// `p z1 .. zk`, where it has the number `id`.
    pub(crate) fn applied(&self, id: u32) -> Logic {
        Logic::new(
            crate::logic::LogicOp::Predicate(id, self.name),
            (0..self.sorts.len()).map(Logic::value).collect(),
        )
    }
}
