//! Builds the core term beside inference, when one is asked for. Nothing is built in the mode `nc`,
//! whose terms end up under `box[0]`.

use calculi_kernel::Budget;
use calculi_kernel::types::Ty;
use rustc_hash::FxHashMap;

use super::{Cast, CastId, Certificate, Elaboration, Term, TermId};
use crate::Quantity::{self, One};
use crate::judge::Judge;
use crate::resolve::NodeId;
use crate::subtype::Copies;
use crate::syntax;
use crate::types::Head;
use crate::typing::Typed;

/// A cast, or `None` for the identity and where nothing is recorded.
pub(crate) type Coercion = Option<CastId>;

#[derive(Default)]
pub(crate) struct Recorder {
    terms: Vec<Term>,
    casts: Vec<Cast>,
    /// For a variable that is bound at `![r] A`, the `weaken r 1 A` around its uses. `r` is filled in
    /// when the variable is left.
    unboxings: FxHashMap<u32, CastId>,
    /// What each node has by itself, whatever hints it stands under.
    own_types: FxHashMap<NodeId, Ty>,
    subterms: Vec<(syntax::Term, Ty)>,
    type_variables: Vec<u32>,
}

impl Judge<'_, '_> {
    #[inline]
    fn recording(&mut self) -> Option<&mut Recorder> {
        let counts = self.counts();
        self.recorder.as_deref_mut().filter(|_| counts)
    }

    #[inline]
    pub(crate) fn emit(&mut self, term: impl FnOnce() -> Term) -> TermId {
        self.recording().map_or(TermId::default(), |recorder| {
            recorder.terms.push(term());
            TermId(recorder.terms.len() as u32 - 1)
        })
    }

    #[inline]
    pub(crate) fn cast(&mut self, cast: impl FnOnce() -> Cast) -> Coercion {
        let recorder = self.recording()?;
        recorder.casts.push(cast());
        Some(CastId(recorder.casts.len() as u32 - 1))
    }

    #[inline]
    pub(crate) fn apply_cast(&mut self, cast: Coercion, term: TermId) -> TermId {
        cast.map_or(term, |cast| self.emit(|| Term::Cast(cast, term)))
    }

    #[inline]
    pub(crate) fn then(&mut self, first: Coercion, second: Coercion) -> Coercion {
        match (first, second) {
            (Some(first), Some(second)) => self.cast(|| Cast::Then(first, second)),
            _ => first.or(second),
        }
    }

    #[inline]
    pub(crate) fn under(&mut self, grade: Quantity, cast: Coercion) -> Coercion {
        if grade == One {
            cast
        } else {
            cast.and_then(|cast| self.cast(|| Cast::Under(grade, cast)))
        }
    }

    #[inline]
    pub(crate) fn weaken(&mut self, from: Quantity, to: Quantity, ty: Ty) -> Coercion {
        if from == to { None } else { self.cast(|| Cast::Weaken(from, to, ty)) }
    }

    /// `cast`, with the identity at `ty` written out.
    pub(crate) fn or_identity(&mut self, cast: Coercion, ty: Ty) -> Coercion {
        cast.or_else(|| self.cast(|| Cast::Weaken(One, One, ty)))
    }

    /// `c operator d`. Each cast comes with the type at which it may be the identity.
    #[inline]
    pub(crate) fn componentwise(
        &mut self,
        operator: Head,
        [left, right]: [(Coercion, Ty); 2],
    ) -> Coercion {
        left.0.or(right.0)?;
        let (left, right) =
            (self.or_identity(left.0, left.1)?, self.or_identity(right.0, right.1)?);
        self.cast(|| match operator {
            Head::Pair => Cast::Pair(left, right),
            Head::Sum => Cast::Sum(left, right),
            _ => Cast::Function(left, right),
        })
    }

    /// The copies of `A1 operator A2` that give each part what its answer asks, and the cast that
    /// pushes the box onto the parts and converts them.
    pub(crate) fn by_parts(
        &mut self,
        operator: Head,
        parts: [Ty; 2],
        answers: [Copies; 2],
    ) -> Copies {
        let count = One.meet(answers[0].count).meet(answers[1].count);
        if self.recording().is_none() {
            return Copies { count, cast: None };
        }
        let casts = [0, 1].map(|index| {
            let weakened = self.weaken(count, answers[index].count, parts[index]);
            (self.then(weakened, answers[index].cast), self.env.boxed(count, parts[index]))
        });
        let whole = self.env.types.con(operator, &parts);
        let push = if count == One { None } else { self.cast(|| Cast::Push(count, whole)) };
        let converted = self.componentwise(operator, casts);
        Copies { count, cast: self.then(push, converted) }
    }

    /// `/\` over each of these variables.
    #[inline]
    pub(crate) fn abstract_types<I>(&mut self, variables: I, body: TermId) -> TermId
    where
        I: IntoIterator<Item = (u32, Quantity), IntoIter: DoubleEndedIterator>,
    {
        variables.into_iter().rfold(body, |body, (variable, kind)| {
            self.recorder.iter_mut().for_each(|recorder| recorder.type_variables.push(variable));
            self.emit(|| Term::TypeLambda(variable, kind, body))
        })
    }

    /// Adds a variable that the core binds at `![r] ty`, where `r` is its usage.
    #[inline]
    pub(crate) fn bind_boxed(&mut self, variable: u32, ty: Ty) {
        self.state.variables[variable as usize] = ty;
        if let Some(unboxing) = self.cast(|| Cast::Weaken(One, One, ty))
            && let Some(recorder) = self.recording()
        {
            recorder.unboxings.insert(variable, unboxing);
        }
    }

    #[inline]
    pub(crate) fn record_grade(&mut self, variable: u32, used: Quantity) {
        if let Some(recorder) = self.recording()
            && let Some(unboxing) = recorder.unboxings.remove(&variable)
            && let Cast::Weaken(grade, ..) = &mut recorder.casts[unboxing.0 as usize]
        {
            *grade = used;
        }
    }

    #[inline]
    pub(crate) fn record_use(&mut self, variable: u32) -> TermId {
        let unboxing =
            self.recording().and_then(|recorder| recorder.unboxings.get(&variable).copied());
        let mention = self.emit(|| Term::Local(variable));
        self.apply_cast(unboxing, mention)
    }

    /// The first type that is recorded for a node stays.
    #[inline]
    pub(crate) fn record_type(&mut self, node: NodeId, ty: Ty) {
        if let Some(recorder) = &mut self.recorder
            && !recorder.own_types.contains_key(&node)
        {
            recorder.own_types.insert(node, ty);
            recorder.subterms.push((self.resolved.nodes[node].source, ty));
        }
    }

    #[inline]
    pub(crate) fn recorded_type(&self, node: NodeId) -> Option<Ty> {
        self.recorder.as_ref()?.own_types.get(&node).copied()
    }

    /// For a `let` inside a chain, which has no node of its own.
    #[inline]
    pub(crate) fn record_source_type(&mut self, source: syntax::Term, ty: Option<Ty>) {
        if let Some(recorder) = &mut self.recorder {
            recorder.subterms.extend(ty.map(|ty| (source, ty)));
        }
    }

    /// Makes every type of the recorded term final.
    pub(crate) fn finish_recording(
        &mut self,
        typed: &Typed,
    ) -> Result<Option<Elaboration>, Budget> {
        let Some(recorder) = self.recorder.take() else { return Ok(None) };
        let Recorder { mut terms, mut casts, mut subterms, type_variables, .. } = *recorder;
        let mut places: Vec<&mut Ty> = subterms.iter_mut().map(|(_, ty)| ty).collect();
        for term in &mut terms {
            if let Term::Lambda(_, ty, _) | Term::Dummy(ty) = term {
                places.push(ty);
            }
        }
        for cast in &mut casts {
            match cast {
                Cast::Weaken(.., ty)
                | Cast::Share(_, ty)
                | Cast::Push(_, ty)
                | Cast::Pull(_, ty) => places.push(ty),
                Cast::Erase(from, to) => places.extend([from, to]),
                Cast::Instantiate(general, arguments) => {
                    places.extend(arguments.iter_mut().chain([general]))
                }
                _ => {}
            }
        }
        let mut types: Vec<Ty> = places.iter().map(|ty| **ty).collect();
        self.solve_all(&mut types, Some(self.env.built_in.unit))?;
        places.into_iter().zip(types).for_each(|(place, ty)| *place = ty);

        let names = self.resolved.variables.iter().map(|name| name.symbol).collect();
        let type_variable_count = self.state.context.variable_count() as u32;
        let named = |variable: u32| Some((variable, self.state.context.name(variable)?));
        let type_names = type_variables.into_iter().filter_map(named).collect();
        let certificate = Certificate {
            terms,
            casts,
            root: typed.core,
            ty: typed.ty,
            names,
            type_variable_count,
            type_names,
        };
        Ok(Some(Elaboration::new(typed.ty, subterms, certificate)))
    }

    /// `cast` as the function `\(x : from). cast c x` of type `from -> to`, which certifies a judgment
    /// on types.
    pub(crate) fn as_function(&mut self, cast: Coercion, from: Ty, to: Ty) -> Typed {
        let mention = self.emit(|| Term::Local(0));
        let body = self.apply_cast(cast, mention);
        let core = self.emit(|| Term::Lambda(0, from, body));
        Typed { ty: self.env.types.arrow(from, to), usage: Default::default(), core }
    }
}
