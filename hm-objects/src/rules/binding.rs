//! `let`, `let rec` and signatures.

use calculi_kernel::derivation::Traced;
use calculi_kernel::types::Ty;
use calculi_kernel::{Budget, Symbol};
use rustc_hash::FxHashSet;

use super::Rules;
use super::context::{Entry, Local, Typed};
use crate::error::{Judged, Reason};
use crate::syntax::{Binding, Group, Term, Type};
use crate::system_f::{self, Term as F, TermId};
use crate::well_formed::{self, Signature};

/// The right side of a binding, before its group is generalised.
struct Member {
    ty: Ty,
    term: TermId,
    /// Its signature, and the rigid variables of that.
    written: Option<(Ty, Vec<Ty>)>,
}

/// A generalised binding.
pub(super) struct Bound {
    pub(super) elaborated: system_f::Binding,
    /// Its type under its quantifiers, which are free in it.
    pub(super) body: Ty,
    pub(super) signature: Option<Ty>,
}

impl Rules<'_, '_> {
    /// ```text
    /// Γ ⊢ e1 : [A1] T ⇝ t1 ⊣ Γ1
    /// Γ1; x : ∀A1. T; {/\A1. t1} ⊢ e2 : [A2] T2 ⇝ t2 ⊣ Γ2; x : S; {t1'}
    /// ────────────────────────────────────────────────────────────────── Let
    /// Γ ⊢ let x = e1 in e2 : [A2] T2 ⇝ let x : S = t1' in t2 ⊣ Γ2
    /// ```
    pub(super) fn let_in(&mut self, group: Group<'_>, body: Term) -> Judged<Typed> {
        self.rule(if group.recursive { "LetRec" } else { "Let" });
        let outside = self.context.marker();
        let mut bound: Vec<_> =
            self.bind(group)?.into_iter().map(|member| member.elaborated).collect();
        let body = self.infer_body(body)?;
        self.context.cut(outside);
        let term = if group.recursive {
            F::LetRec(bound, body.term)
        } else {
            F::Let(bound.remove(0), body.term)
        };
        Ok(self.typed(body.list, body.ty, term))
    }

    /// Adds the names of a group to the context, generalised.
    pub(super) fn bind(&mut self, group: Group<'_>) -> Judged<Vec<Bound>> {
        let (list, members, uses) = match *group.bindings {
            [Binding { signature: None, body, .. }] if !group.recursive => {
                let Typed { list, ty, term, .. } = self.infer(body)?;
                (list, vec![Member { ty, term, written: None }], Vec::new())
            }
            [Binding { signature: Some(written), body, .. }] if !group.recursive => {
                let signature = self.resolver().scheme(written)?;
                (Vec::new(), vec![self.against(body, written, &signature)?], Vec::new())
            }
            _ => self.recursive(group.bindings)?,
        };
        Ok(self.generalise(list, group.bindings, members, &uses)?)
    }

    /// ```text
    /// Γ; ^a1..^an; x1 : ^a1 .. xn : ^an ⊢ ei : [Ai] Ti,  then  ^ai ~ Ti with Ai added to the list
    /// ─────────────────────────────────────────────────────────────────────────────────────────── LetRec
    /// the group leaves the list A, and each xi gets ∀A. its type
    /// ```
    ///
    /// A name with a signature has it throughout.
    fn recursive(&mut self, group: &[Binding]) -> Judged<(Vec<u32>, Vec<Member>, Vec<TermId>)> {
        well_formed::recursive_group(group, self.syntax, self.env)?;
        let (outside, number) = (self.context.marker(), self.open_groups.len());
        let (list, mut starts) = (self.add_list(Vec::new()), Vec::new());
        self.open_groups.push(Vec::new());
        for binding in group {
            let signature =
                binding.signature.map(|written| self.resolver().scheme(written)).transpose()?;
            let (own, scheme) = match &signature {
                Some(signature) => (Vec::new(), vec![signature.scheme]),
                None => self.fresh_existentials(1)?,
            };
            self.extend_list(list, own);
            let local = Local {
                name: binding.name.symbol,
                scheme: scheme[0],
                unused: Vec::new(),
                group: Some(number),
            };
            starts.push((
                self.context.bind(local.name, Entry::Binding(local)),
                binding.signature.zip(signature),
            ));
        }
        let mut members = Vec::with_capacity(group.len());
        for (binding, (place, signature)) in group.iter().zip(&starts) {
            if let Some((written, signature)) = signature {
                members.push(self.against(binding.body, *written, signature)?);
                continue;
            }
            let (typed, assumed) = (self.infer(binding.body)?, self.type_at(*place));
            self.extend_list(list, typed.list);
            self.unify(assumed, typed.ty, (typed.span, Reason::Recursion(binding.name.span)))?;
            members.push(Member { ty: typed.ty, term: typed.term, written: None });
        }
        for (member, (place, _)) in
            members.iter_mut().zip(starts).filter(|(member, _)| member.written.is_none())
        {
            member.ty = self.type_at(place);
        }
        let list = self.take_list(list);
        self.context.cut(outside);
        Ok((list, members, self.open_groups.pop().unwrap_or_default()))
    }

    /// ```text
    /// Γ; a1..an ⊢ e : [A] T' ⇝ t ⊣ Γ1     Γ1; A ⊢ T ~ T' ⊣ Γ2; a1..an; A'
    /// ──────────────────────────────────────────────────────────────────── Sig
    /// Γ ⊢ e : ∀a1..an. T ⇝ /\a1..an. t[Unit/A'] ⊣ Γ2
    /// ```
    fn against(&mut self, body: Term, written: Type, signature: &Signature) -> Judged<Member> {
        let (span, outside, names) =
            (self.span(body), self.context.marker(), self.variables.in_scope.marker());
        self.open_step(Some(span), |this| {
            format!(
                "{} ⊢ {} : {}",
                this.show_context(),
                this.show_term(body),
                this.show(signature.scheme)
            )
        });
        self.rule("Sig");
        let (rigids, ty) = self.add_rigid_variables(signature)?;
        let typed = self.check(body, ty, Reason::Written(self.syntax.types.span(written)))?;
        typed
            .list
            .into_iter()
            .for_each(|leftover| self.solutions[leftover as usize] = Some(self.env.unit));
        self.context.cut(outside);
        self.variables.in_scope.cut(names);
        self.close_step(|this| format!(" ⊣ {}", this.show_context()));
        Ok(Member { ty, term: typed.term, written: Some((signature.scheme, rigids)) })
    }

    /// `x : ∀A. T` and `/\A. t` for each member. Those of `A` that the types mention come first.
    fn generalise(
        &mut self,
        list: Vec<u32>,
        group: &[Binding],
        members: Vec<Member>,
        uses: &[TermId],
    ) -> Result<Vec<Bound>, Budget> {
        let mentioned: Vec<Vec<u32>> = members
            .iter()
            .map(|member| self.env.types.unknowns(member.ty, self.meter))
            .collect::<Result<_, _>>()?;
        let mut waiting: FxHashSet<u32> = list.iter().copied().collect();
        let ordered: Vec<u32> = mentioned
            .iter()
            .flatten()
            .copied()
            .chain(list)
            .filter(|existential| waiting.remove(existential))
            .collect();
        let variables: Vec<Ty> =
            ordered.iter().map(|_| self.variables.introduce(None, self.env).1).collect();
        ordered.iter().zip(&variables).for_each(|(&existential, &variable)| {
            self.solutions[existential as usize] = Some(variable)
        });
        self.meter.hold(variables.len() * (uses.len() + members.len()))?;
        for &recursive_use in uses {
            if let Some(F::TypeApply(_, arguments)) = self.certificate.term_mut(recursive_use) {
                arguments.splice(..0, variables.iter().copied());
            }
        }
        let mut bound = Vec::with_capacity(members.len());
        for ((binding, Member { ty, term, written }), mentioned) in
            group.iter().zip(members).zip(mentioned)
        {
            let (signature, rigids) = written.unzip();
            let (binders, mut body) =
                ([variables.clone(), rigids.unwrap_or_default()].concat(), [ty]);
            self.substituted(&mut body)?;
            let numbers: Vec<u32> =
                binders.iter().map(|&binder| self.env.types.summary(binder).free - 1).collect();
            let (name, scheme) = (
                binding.name.symbol,
                self.env.types.quantify(Symbol::FORALL, &numbers, body[0], self.meter)?,
            );
            let mentioned: FxHashSet<u32> = mentioned.into_iter().collect();
            let unused =
                ordered.iter().map(|existential| !mentioned.contains(existential)).collect();
            self.context.bind(name, Entry::Binding(Local { name, scheme, unused, group: None }));
            let elaborated = system_f::Binding {
                name,
                ty: scheme,
                body: self.certificate.abstract_over(binders, term),
            };
            bound.push(Bound { elaborated, body: body[0], signature });
        }
        Ok(bound)
    }
}
