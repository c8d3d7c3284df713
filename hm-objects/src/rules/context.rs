//! `Γ ::= . | Γ; a | Γ; A | Γ; x : S | Γ; {t : [A] T}`

use calculi_kernel::context::Place;
use calculi_kernel::types::Ty;
use calculi_kernel::{Budget, Span, Symbol};

use super::Rules;
use crate::system_f::TermId;
use crate::well_formed::Signature;

/// `t : [A] T`. The existentials of `A` belong to this term alone.
#[derive(Clone, Debug)]
pub(super) struct Typed {
    pub(super) list: Vec<u32>,
    pub(super) ty: Ty,
    pub(super) term: TermId,
    /// The source of `t`, which stands for it in a derivation.
    pub(super) span: Span,
}

#[derive(Clone, Debug)]
pub(super) struct Local {
    pub(super) name: Symbol,
    pub(super) scheme: Ty,
    /// For each quantifier that generalisation made, whether the type never mentions it.
    pub(super) unused: Vec<bool>,
    /// Its recursive group, while that is not yet generalised.
    pub(super) group: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) enum Entry {
    Rigid(Ty),
    List(Vec<u32>),
    Binding(Local),
    /// Parked, so that later solutions reach it.
    Object(Typed),
}

impl Entry {
    pub(super) fn type_mut(&mut self) -> Option<&mut Ty> {
        match self {
            Self::Binding(Local { scheme: ty, .. }) | Self::Object(Typed { ty, .. }) => Some(ty),
            Self::Rigid(_) | Self::List(_) => None,
        }
    }
}

impl Rules<'_, '_> {
    /// New existentials that stand in no list yet, and each as a type.
    pub(super) fn fresh_existentials(
        &mut self,
        count: usize,
    ) -> Result<(Vec<u32>, Vec<Ty>), Budget> {
        let (first, end) = (self.solutions.len(), self.solutions.len() + count);
        self.meter.hold(end)?;
        self.solutions.resize(end, None);
        self.homes.resize(end, None);
        Ok((first as u32..end as u32)
            .map(|existential| (existential, self.env.types.unknown(existential)))
            .unzip())
    }

    /// `Γ; A`
    pub(super) fn add_list(&mut self, list: Vec<u32>) -> Place {
        let place = self.context.push(Entry::List(Vec::new()));
        self.extend_list(place, list);
        place
    }

    pub(super) fn extend_list(&mut self, place: Place, more: Vec<u32>) {
        more.iter().for_each(|&existential| self.homes[existential as usize] = Some(place));
        if let Entry::List(list) = &mut self.context[place] {
            list.extend(more);
        }
    }

    /// The existentials at `place`, which is about to be dropped.
    pub(super) fn take_list(&mut self, place: Place) -> Vec<u32> {
        match &mut self.context[place] {
            Entry::List(list) | Entry::Object(Typed { list, .. }) => std::mem::take(list),
            _ => Vec::new(),
        }
    }

    /// `Γ; x : T`
    pub(super) fn add_monomorphic(&mut self, name: Symbol, ty: Ty) -> Place {
        self.context
            .bind(name, Entry::Binding(Local { name, scheme: ty, unused: Vec::new(), group: None }))
    }

    /// `Γ; {t : T}`, for the term at `span`.
    pub(super) fn park_type(&mut self, ty: Ty, span: Span) -> Place {
        self.context.push(Entry::Object(Typed {
            list: Vec::new(),
            ty,
            term: TermId::default(),
            span,
        }))
    }

    /// The type that the binding or object at `place` has now.
    pub(super) fn type_at(&mut self, place: Place) -> Ty {
        self.context[place].type_mut().map_or(self.env.unit, |ty| *ty)
    }

    /// `Γ; a1..an`, and the body of the signature over them.
    pub(super) fn add_rigid_variables(
        &mut self,
        signature: &Signature,
    ) -> Result<(Vec<Ty>, Ty), Budget> {
        let mut rigids = Vec::with_capacity(signature.names.len());
        for &name in &signature.names {
            let (number, ty) = self.variables.introduce(name, self.env);
            self.rigid_places.insert(number, self.context.push(Entry::Rigid(ty)));
            rigids.push(ty);
        }
        let body = self.env.types.instantiate(signature.scheme, &rigids, self.meter)?;
        Ok((rigids, body))
    }

    /// `[^a1..^an] T[^ai/ai]`, and the types put for the `ai`. An unused one gets `Unit`, since a fresh
    /// copy of it would double at each link of a chain.
    pub(super) fn instance(
        &mut self,
        scheme: Ty,
        unused: &[bool],
    ) -> Result<(Vec<u32>, Ty, Vec<Ty>), Budget> {
        let (mut list, mut arguments) = (Vec::new(), Vec::new());
        for index in 0..self.env.types.split_binder(scheme).0 {
            self.meter.spend(1)?;
            let (existential, ty) = if unused.get(index) == Some(&true) {
                (Vec::new(), vec![self.env.unit])
            } else {
                self.fresh_existentials(1)?
            };
            list.extend(existential);
            arguments.extend(ty);
        }
        Ok((list, self.env.types.instantiate(scheme, &arguments, self.meter)?, arguments))
    }
}
