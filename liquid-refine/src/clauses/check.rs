//! `G ⊢ e ⇐ T`. What it adds to the context is dropped afterwards.

use std::sync::Arc;

use calculi_kernel::derivation::Traced;
use calculi_kernel::text::Operator;
use calculi_kernel::{Metered, Span, Symbol};
use rustc_hash::FxHashSet;

use super::subtype::Site;
use crate::error::{Failure, Judged, Obligation};
use crate::judge::Judge;
use crate::logic::{Logic, LogicOp};
use crate::shapes::{Arm, Form as Term, NodeId, Shaped};
use crate::substitute::{Bindings, Substitution};
use crate::types::{Form, Predicate, Refined};

/// A branch: a term, or the literal that `&&` or `||` gives without one.
type Branch = Result<NodeId, bool>;

impl Judge<'_, '_> {
    pub(super) fn check(&mut self, shaped: &Shaped, node: NodeId, ty: &Refined) -> Judged<()> {
        let span = shaped.nodes.span(node);
        self.open_step(Some(span), |this| {
            format!("{} ⇐ {}", this.show_term(shaped, node), this.show_type(ty))
        });
        self.scoped(|this| this.deeper(|this| this.checking_rule(shaped, node, ty)))
            .map_err(|failure| failure.or_at(span))?;
        self.close_step(|_| String::new());
        Ok(())
    }

    fn checking_rule(&mut self, shaped: &Shaped, node: NodeId, ty: &Refined) -> Judged<()> {
        let (span, is_pure) = (shaped.nodes.span(node), shaped.nodes[node].is_pure);
        match &shaped.nodes[node].form {
            Term::Lambda(..) => self.lambdas(shaped, node, ty),
            Term::Lets(chain, body) => {
                self.rule("Let");
                chain.iter().try_for_each(|bound| self.bind(shaped, bound))?;
                self.check(shaped, *body, ty)
            }
            &Term::If(condition, yes, no) => {
                self.conditional(shaped, condition, [Ok(yes), Ok(no)], ty)
            }
            &Term::Binary(Operator::And, left, right) if !is_pure => {
                self.conditional(shaped, left, [Ok(right), Err(false)], ty)
            }
            &Term::Binary(Operator::Or, left, right) if !is_pure => {
                self.conditional(shaped, left, [Err(true), Ok(right)], ty)
            }
            Term::Case(scrutinee, arms) => self.case(shaped, *scrutinee, arms, ty),
            _ => {
                self.rule("Sub");
                let found = self.synthesise(shaped, node)?;
                self.subtype_at(&found, ty, span)
            }
        }
    }

    /// ```text
    /// G, f : the shape ==> r[v := f]     A <: A'     G, x : A' ⊢ e ⇐ B[y := x]
    /// ──────────────────────────────────────────────────────────────────────── Lambda
    /// G ⊢ \(x : A'). e ⇐ {y : A -> B | r}
    /// ```
    ///
    /// It goes down a run of lambdas, and substitutes only into the part at hand.
    fn lambdas(&mut self, shaped: &Shaped, mut node: NodeId, mut ty: &Refined) -> Judged<()> {
        self.rule("Lambda");
        let mut bindings = Bindings::default();
        while let (
            &Term::Lambda(name, annotation, body),
            Form::Function(binder, parameter, result),
        ) = (&shaped.nodes[node].form, ty.form())
        {
            let span = shaped.nodes.span(node);
            let conjuncts = Substitution::of_variables(&bindings)
                .on(self.env, self.meter)
                .conjuncts(&ty.refinement().conjuncts)?;
            self.implication(
                &ty.with(Predicate::default()),
                &Predicate::of(conjuncts),
                Site { span, is_whole: true },
            )?;
            let mut parameter = self.bound(parameter, &bindings)?;
            if let Some(written) = annotation {
                let declared = self.ty(written)?;
                let site = Site { span: self.syntax.types.span(written), is_whole: false };
                self.subtype(&parameter, &declared, site)?;
                parameter = declared;
            }
            bindings.insert(binder.id, self.bind_monomorphic(name, parameter)?);
            (node, ty) = (body, result);
        }
        if bindings.is_empty() {
            return Err(Failure::foreign());
        }
        let result = self.bound(ty, &bindings)?;
        self.check(shaped, node, &result)
    }

    /// ```text
    /// G, c ⊢ a ⇐ T     G, not c ⊢ b ⇐ T
    /// ────────────────────────────────── If
    /// G ⊢ if c then a else b ⇐ T
    /// ```
    fn conditional(
        &mut self,
        shaped: &Shaped,
        condition: NodeId,
        branches: [Branch; 2],
        ty: &Refined,
    ) -> Judged<()> {
        self.rule("If");
        let (holds, _) = self.name(shaped, condition)?;
        [holds.clone(), holds.negated()].into_iter().zip(branches).try_for_each(
            |(assumed, branch)| {
                self.scoped(|this| {
                    this.add_conditions(vec![assumed])?;
                    match branch {
                        Ok(node) => this.check(shaped, node, ty),
                        Err(truth) => {
                            let literal = this
                                .env
                                .bool
                                .with(Predicate::equal_to(Logic::leaf(LogicOp::Bool(truth))));
                            this.subtype_at(&literal, ty, shaped.nodes.span(condition))
                        }
                    }
                })
            },
        )
    }

    /// ```text
    /// e is named y     G, xs : the fields of K, y == K xs ⊢ b ⇐ T     for each arm K xs -> b
    ///                  G, xs : the fields of K, y == K xs ==> false   for each K with no arm
    /// ────────────────────────────────────────────────────────────────────────────────────── Case
    /// G ⊢ case e of arms end ⇐ T
    /// ```
    fn case(
        &mut self,
        shaped: &Shaped,
        scrutinee: NodeId,
        arms: &[Arm],
        ty: &Refined,
    ) -> Judged<()> {
        self.rule("Case");
        let (examined, at): (_, Span) =
            (self.name(shaped, scrutinee)?, shaped.nodes.span(scrutinee));
        for arm in arms {
            self.scoped(|this| {
                this.matched(&examined, arm.constructor, &arm.variables)
                    .and_then(|()| this.check(shaped, arm.body, ty))
            })?;
        }
        let Form::Named(name, ..) = examined.1.form() else { return Err(Failure::foreign()) };
        let covered: FxHashSet<Symbol> = arms.iter().map(|arm| arm.constructor).collect();
        for &missing in self
            .env
            .definition(*name)
            .constructors
            .iter()
            .filter(|constructor| !covered.contains(constructor))
        {
            self.scoped(|this| -> Judged<()> {
                this.matched(&examined, missing, &[])?;
                Ok(this.emit(
                    vec![Logic::leaf(LogicOp::Bool(false))],
                    at,
                    Obligation::MissingArm(missing),
                )?)
            })?;
        }
        Ok(())
    }

    /// Adds the fields of `constructor`, under these names or their own, and that it built `examined`.
    fn matched(
        &mut self,
        (examined, ty): &(Logic, Refined),
        constructor: Symbol,
        names: &[Symbol],
    ) -> Judged<()> {
        let scheme =
            Arc::clone(&self.env.constructor(constructor).ok_or_else(Failure::foreign)?.scheme);
        let Form::Named(_, predicates, arguments) = ty.form() else {
            return Err(Failure::foreign());
        };
        let (mut rest, mut bindings, mut fields) = (&scheme.body, Bindings::default(), Vec::new());
        while let Form::Function(binder, field, after) = rest.form() {
            let substitution = Substitution {
                variables: Some(&bindings),
                ..Substitution::of_quantifiers(&scheme.quantifiers, arguments, predicates)
            };
            let field = substitution.on(self.env, self.meter).ty(field)?;
            let variable = self
                .bind_monomorphic(names.get(fields.len()).copied().unwrap_or(binder.name), field)?;
            bindings.insert(binder.id, variable.clone());
            fields.push(variable);
            rest = after;
        }
        let built = Logic::new(LogicOp::Constructor(constructor), fields);
        Ok(self.add_conditions(vec![Logic::binary(examined.clone(), Operator::Equal, built)])?)
    }
}
