//! Inference by the rules: an ordered context with existential lists and objects, and unification in
//! small steps. It shares no inference code with the fast engine, so each tests the other.
//!
//! A solution is substituted at once into every type of the context. The System F terms of objects
//! take the same substitutions when the item ends, which spares a walk over them at each step.

mod binding;
mod context;
mod pattern;
mod show;
mod term;
mod unify;

use calculi_kernel::context::{Context, Place};
use calculi_kernel::derivation::Traced;
use calculi_kernel::driver::Job;
use calculi_kernel::types::{Rewrite, Shape, Ty};
use calculi_kernel::{Budget, Meter, Name, Span, Symbol};
use context::{Entry, Typed};
use rustc_hash::FxHashMap;

use crate::Unifier;
use crate::environment::Environment;
use crate::error::{Failure, Judged, Reason};
use crate::judgments::Typing;
use crate::syntax::{Group, Syntax, Term, Type};
use crate::system_f::{Certificate, Elaboration, TermId};
use crate::well_formed::{Resolver, TypeVariables};

/// The name of every rule that a derivation can show.
pub const RULES: &[&str] = &[
    "Def", "Var", "Con", "Unit", "Abs", "App", "Let", "LetRec", "LetPair", "Sig", "Ann", "Pair",
    "If", "Op", "Case", "Sub", "Unify", "Refl", "Arr", "Split", "SubEx", "SubAtom",
];

pub(crate) struct Rules<'r, 's> {
    env: &'r mut Environment,
    syntax: &'r Syntax,
    variables: &'r mut TypeVariables,
    meter: &'r mut Meter,
    job: &'r mut Job<'s>,
    context: Context<Entry>,
    /// The list that each existential last stood in.
    homes: Vec<Option<Place>>,
    rigid_places: FxHashMap<u32, Place>,
    /// Every substitution so far, by existential.
    solutions: Vec<Option<Ty>>,
    certificate: Certificate,
    subterms: Vec<(Term, Ty)>,
    /// The recursive uses in each group that is not yet generalised.
    open_groups: Vec<Vec<TermId>>,
    /// A failed definition that the item mentions.
    tainted: Option<Name>,
}

calculi_kernel::metered!(Rules<'_, '_>);
calculi_kernel::traced!(Rules<'_, '_>);

impl<'r, 's> Rules<'r, 's> {
    pub(crate) fn new(
        env: &'r mut Environment,
        syntax: &'r Syntax,
        variables: &'r mut TypeVariables,
        meter: &'r mut Meter,
        job: &'r mut Job<'s>,
    ) -> Self {
        variables.clear();
        let (context, homes, rigid_places, solutions, certificate, subterms, open_groups, tainted) =
            Default::default();
        Self {
            env,
            syntax,
            variables,
            meter,
            job,
            context,
            homes,
            rigid_places,
            solutions,
            certificate,
            subterms,
            open_groups,
            tainted,
        }
    }

    fn resolver(&mut self) -> Resolver<'_> {
        let (env, variables, meter) = (&mut *self.env, &mut *self.variables, &mut *self.meter);
        Resolver { env, syntax: &self.syntax.types, variables, meter, unknown: None }
    }

    /// `types`, after every substitution so far.
    fn substituted(&mut self, types: &mut [Ty]) -> Result<(), Budget> {
        self.env.types.rewrite_all(types, self.meter, |types, ty, _| match types.shape(ty) {
            _ if types.summary(ty).unknown == 0 => Rewrite::Keep,
            Shape::Unknown(existential) => {
                self.solutions[existential as usize].map_or(Rewrite::Keep, Rewrite::Follow)
            }
            _ => Rewrite::Descend,
        })
    }

    /// The schemes of a top-level group, and its elaboration.
    pub(crate) fn run(mut self, group: Group<'_>) -> Judged<Typing> {
        self.open_step(None, |this| {
            group
                .bindings
                .iter()
                .map(|binding| this.env.names.text(binding.name.symbol))
                .collect::<Vec<_>>()
                .join(", ")
        });
        self.rule("Def");
        let bound = self.bind(group)?;
        if let Some(name) = self.tainted {
            return Err(Failure::depends_on_failed(name, &self.env.names));
        }
        let mut schemes = Vec::with_capacity(bound.len());
        for member in &bound {
            schemes.push(match member.signature {
                Some(scheme) => scheme,
                None => self.env.types.quantify_from(Symbol::FORALL, 0, member.body, self.meter)?,
            });
        }
        self.close_step(|this| {
            format!(
                " : {}",
                schemes.iter().map(|&scheme| this.show(scheme)).collect::<Vec<_>>().join(", ")
            )
        });
        self.certificate
            .set_top(bound.into_iter().map(|member| member.elaborated).collect(), group.recursive);
        Ok(Typing { elaboration: Some(self.finish(schemes[0])?), schemes })
    }

    fn finish(mut self, scheme: Ty) -> Result<Elaboration, Budget> {
        let (certificate, mut subterms) =
            (std::mem::take(&mut self.certificate), std::mem::take(&mut self.subterms));
        let mut types: Vec<Ty> = subterms.iter().map(|subterm| subterm.1).collect();
        let positions = certificate.try_map(&mut |ty| {
            types.push(ty);
            Ok::<_, Budget>(types.len() - 1)
        })?;
        self.substituted(&mut types)?;
        subterms.iter_mut().zip(&types).for_each(|(subterm, &ty)| subterm.1 = ty);
        let names = (0..)
            .zip(&self.variables.names)
            .filter_map(|(number, &name)| Some((number, name?)))
            .collect();
        let certificate = positions.try_map(&mut |position| Ok::<_, Budget>(types[position]))?;
        Ok(Elaboration::new(scheme, subterms, certificate.with_names(names)))
    }

    /// ```text
    /// Γ; b1..bm; ^a1..^an ⊢ T1[^ai/ai] ~ T2
    /// ────────────────────────────────────── Sub
    /// Γ ⊢ ∀a1..an. T1 <: ∀b1..bm. T2
    /// ```
    pub(crate) fn subsume(mut self, general: Type, specific: Type) -> Judged<()> {
        let blame =
            (self.syntax.types.span(general), Reason::Written(self.syntax.types.span(specific)));
        let (general, specific) =
            (self.resolver().scheme(general)?, self.resolver().scheme(specific)?);
        self.open_step(None, |this| {
            format!("⊢ {} <: {}", this.show(general.scheme), this.show(specific.scheme))
        });
        self.rule("Sub");
        let (_, expected) = self.add_rigid_variables(&specific)?;
        let (list, found, _) = self.instance(general.scheme, &[])?;
        self.add_list(list);
        self.unify(expected, found, blame)?;
        self.close_step(|_| String::new());
        Ok(())
    }

    /// The most general solution of `equations`, in which free names are existentials.
    pub(crate) fn solve_equations(mut self, equations: &[(Type, Type)]) -> Judged<Unifier> {
        let (mut numbers, mut names, mut sides) = (FxHashMap::default(), Vec::new(), Vec::new());
        let mut number = |name: Symbol| {
            *numbers.entry(name).or_insert_with(|| {
                names.push(name);
                names.len() as u32 - 1
            })
        };
        for &(left, right) in equations {
            let mut resolver = Resolver { unknown: Some(&mut number), ..self.resolver() };
            sides.push([resolver.monotype(left)?, resolver.monotype(right)?]);
        }
        let (list, unknowns) = self.fresh_existentials(names.len())?;
        self.variables.unknowns.extend(list.iter().copied().zip(names.iter().copied()));
        self.add_list(list);
        for (&(_, right), &(mut pair)) in equations.iter().zip(&sides) {
            self.substituted(&mut pair)?;
            let at: Span = self.syntax.types.span(right);
            self.unify(pair[0], pair[1], (at, Reason::Asked))?;
        }
        let mut instances: Vec<Ty> = sides.iter().map(|pair| pair[0]).chain(unknowns).collect();
        self.substituted(&mut instances)?;
        let solutions = names.into_iter().zip(instances.drain(equations.len()..)).collect();
        Ok(Unifier { solutions, instances })
    }

    /// Adds a term to the certificate.
    fn typed(&mut self, list: Vec<u32>, ty: Ty, term: crate::system_f::Term) -> Typed {
        Typed { list, ty, term: self.certificate.add(term), span: Span::default() }
    }
}
