//! The independent checker: the type and the usage of a core term, bottom-up.
//!
//! It has no unknowns, hints or subtyping. A binder is the one place where copying and dropping are
//! allowed. Types are compared by id, ignoring `@`.

use calculi_kernel::context::{Context, Marker};
use calculi_kernel::types::{Shape, Ty, TypeScope};
use calculi_kernel::{Meter, Metered};
use rustc_hash::FxHashMap;

use super::{CastId, Certificate, Constant, Term, TermId};
use crate::Quantity::{self, One, Zero};
use crate::error::{Failure, Judged};
use crate::kinds::Variables;
use crate::types::{Environment, Head};
use crate::usage::Usage;

/// `Γ`, kept between items for its memory.
#[derive(Debug, Default)]
pub(crate) struct Scopes {
    terms: Context<Ty, u32>,
    pub(super) types: TypeScope<()>,
}

/// The kind of each type variable. It is the same wherever the variable is bound.
#[derive(Default)]
pub(super) struct VariableKinds(FxHashMap<u32, Quantity>);

impl Variables for VariableKinds {
    fn kind(&self, variable: u32) -> Quantity {
        self.0.get(&variable).copied().unwrap_or(One)
    }
}

pub(super) struct Checker<'c> {
    pub(super) certificate: &'c Certificate,
    pub(super) env: &'c mut Environment,
    pub(super) scopes: &'c mut Scopes,
    pub(super) meter: &'c mut Meter,
    kinds: VariableKinds,
    without_marks: FxHashMap<Ty, Ty>,
    /// The two ends of each cast that was checked.
    pub(super) casts: FxHashMap<CastId, (Ty, Ty)>,
}

calculi_kernel::metered!(Checker<'_>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Computation,
    Value,
    /// `inl` or `inr`, which keeps a value a value.
    Injection,
}

struct Checked {
    ty: Ty,
    usage: Usage,
    sort: Sort,
}

/// Checks that the term is closed and has the type that the certificate claims. `is_value` is the
/// claim that evaluating it does nothing.
pub(crate) fn verify(
    certificate: &Certificate,
    is_value: bool,
    env: &mut Environment,
    scopes: &mut Scopes,
    meter: &mut Meter,
) -> Judged<()> {
    scopes.terms.cut(Marker::START);
    scopes.types.clear();
    env.kinds.forget_variables();
    let (kinds, without_marks, casts) = Default::default();
    let mut checker = Checker { certificate, env, scopes, meter, kinds, without_marks, casts };
    let checked = checker.term(certificate.root, TermId(u32::MAX))?;
    Failure::require(
        checked.ty == checker.read(certificate.ty)?,
        "the term's type is not the inferred one",
    )?;
    Failure::require(!is_value || checked.sort != Sort::Computation, "the term is no value")
}

impl Checker<'_> {
    /// A type of the certificate, which must be in scope, without its `@` marks.
    pub(super) fn read(&mut self, ty: Ty) -> Judged<Ty> {
        let admitted = self.scopes.types.admits(ty, &self.env.types, self.meter)?;
        Failure::require(admitted, "a type has an unknown, or a variable that is out of scope")?;
        self.unmark(ty)
    }

    fn unmark(&mut self, ty: Ty) -> Judged<Ty> {
        if !self.env.types.summary(ty).quantified {
            return Ok(ty);
        }
        if let Some(&unmarked) = self.without_marks.get(&ty) {
            return Ok(unmarked);
        }
        let parts = self.env.types.parts(ty).to_vec();
        let parts: Vec<Ty> = parts
            .into_iter()
            .map(|part| self.deeper(|checker| checker.unmark(part)))
            .collect::<Judged<_>>()?;
        let shape = match self.env.as_forall(ty) {
            Some((kind, _)) => Shape::Bind(Head::Forall { kind, explicit: false }, 1),
            None => self.env.types.shape(ty),
        };
        let unmarked = self.env.types.intern(shape, &parts);
        self.without_marks.insert(ty, unmarked);
        Ok(unmarked)
    }

    /// `kind(ty) <= quantity`
    pub(super) fn allows(&mut self, ty: Ty, quantity: Quantity) -> Judged<bool> {
        Ok(quantity == One || self.env.kind(ty, &mut self.kinds, self.meter)?.covers(quantity))
    }

    /// Brings a new type variable into scope.
    pub(super) fn bind_type(&mut self, variable: u32, kind: Quantity) -> Judged<()> {
        let in_range = variable <= self.certificate.type_variable_count;
        let fresh =
            in_range && kind != Zero && *self.kinds.0.entry(variable).or_insert(kind) == kind;
        Failure::require(
            fresh && self.scopes.types.bind(variable, ()),
            "a type variable is not new",
        )
    }

    /// `forall binders. body`
    pub(super) fn forall(&mut self, binders: &[(u32, Quantity)], body: Ty) -> Judged<Ty> {
        let variables: Vec<u32> = binders.iter().map(|binder| binder.0).collect();
        let body = self.env.types.close(body, &variables, self.meter)?;
        let quantify =
            |body, &(_, kind)| self.env.types.bind(Head::Forall { kind, explicit: false }, 1, body);
        Ok(binders.iter().rfold(body, quantify))
    }

    /// A run of `/\` is closed in one walk over its type.
    fn type_lambdas(&mut self, mut id: TermId) -> Judged<Checked> {
        let (outside, mut binders, mut parent) =
            (self.scopes.types.marker(), Vec::new(), TermId(u32::MAX));
        while let Some(&Term::TypeLambda(variable, kind, body)) =
            self.certificate.term(id).filter(|_| id < parent)
        {
            self.bind_type(variable, kind)?;
            binders.push((variable, kind));
            (id, parent) = (body, id);
        }
        let body = self.part(id, parent)?;
        self.scopes.types.cut(outside);
        Ok(Checked { ty: self.forall(&binders, body.ty)?, ..body })
    }

    fn bind(&mut self, variable: u32, ty: Ty) -> Judged<(u32, Ty)> {
        Failure::require(
            variable as usize <= self.certificate.names.len(),
            "a variable is unknown",
        )?;
        self.scopes.terms.bind(variable, ty);
        Ok((variable, ty))
    }

    /// Each binder `x : A` requires `kind(A) <= U(x)`.
    fn leave(&mut self, (variable, ty): (u32, Ty), usage: &mut Usage) -> Judged<()> {
        Failure::require(
            self.allows(ty, usage.take(variable))?,
            "a variable is copied or dropped, and its kind forbids it",
        )
    }

    fn part(&mut self, id: TermId, parent: TermId) -> Judged<Checked> {
        self.deeper(|checker| checker.term(id, parent))
    }

    fn part_of_type(&mut self, id: TermId, parent: TermId, ty: Ty) -> Judged<Checked> {
        let checked = self.part(id, parent)?;
        Failure::require(checked.ty == ty, "a term does not have the type that its place needs")
            .map(|()| checked)
    }

    /// `body`, with one more variable.
    fn under(&mut self, variable: u32, ty: Ty, body: TermId, parent: TermId) -> Judged<Checked> {
        let outside = self.scopes.terms.marker();
        let binder = self.bind(variable, ty)?;
        let mut checked = self.part(body, parent)?;
        self.scopes.terms.cut(outside);
        self.leave(binder, &mut checked.usage).map(|()| checked)
    }

    fn two_parts(&self, ty: Ty, operator: Head) -> Judged<(Ty, Ty)> {
        Failure::expect(
            self.env.types.as_binary(ty, operator),
            "what is applied or taken apart has another form",
        )
    }

    /// A chain of `let`s in a loop, then any other term. A part must come before its `parent`.
    fn term(&mut self, mut id: TermId, mut parent: TermId) -> Judged<Checked> {
        let (outside, mut links) = (self.scopes.terms.marker(), Vec::new());
        let mut checked = loop {
            let term = *Failure::expect(
                self.certificate.term(id).filter(|_| id < parent),
                "a term is no tree",
            )?;
            let (Term::Let(_, value, body)
            | Term::LetUnit(value, body)
            | Term::LetPair(_, value, body)) = term
            else {
                break self.rule(term, id)?;
            };
            let value = self.part(value, id)?;
            let binders = match term {
                Term::Let(variable, ..) => [Some(self.bind(variable, value.ty)?), None],
                Term::LetPair([left, right], ..) => {
                    let parts = self.two_parts(value.ty, Head::Pair)?;
                    [Some(self.bind(left, parts.0)?), Some(self.bind(right, parts.1)?)]
                }
                _ => Failure::require(
                    value.ty == self.env.built_in.unit,
                    "`let unit` meets another type",
                )
                .map(|()| [None; 2])?,
            };
            links.push((binders, value.usage));
            (id, parent) = (body, id);
        };
        self.scopes.terms.cut(outside);
        for (binders, usage) in links.into_iter().rev() {
            binders
                .into_iter()
                .rev()
                .flatten()
                .try_for_each(|binder| self.leave(binder, &mut checked.usage))?;
            checked = Checked {
                ty: checked.ty,
                usage: usage.plus(checked.usage),
                sort: Sort::Computation,
            };
        }
        Ok(checked)
    }

    fn rule(&mut self, term: Term, id: TermId) -> Judged<Checked> {
        let sort = |is_value: bool| if is_value { Sort::Value } else { Sort::Computation };
        let is_value = |checked: &Checked| checked.sort != Sort::Computation;
        let (ty, usage, sort) = match term {
            Term::Local(variable) => {
                let ty =
                    *Failure::expect(self.scopes.terms.get(variable), "a variable is unbound")?;
                (ty, Usage::once(variable), Sort::Value)
            }
            Term::Global(global) => {
                let declared = Failure::expect(self.env.declared(global), "a name has no type")?;
                (self.read(declared.ty)?, Usage::default(), sort(declared.is_value))
            }
            Term::Constant(constant) => {
                let sort = if matches!(constant, Constant::Inject(_)) {
                    Sort::Injection
                } else {
                    Sort::Value
                };
                (self.env.built_in.type_of(constant), Usage::default(), sort)
            }
            Term::Lambda(variable, parameter, body) => {
                let parameter = self.read(parameter)?;
                let body = self.under(variable, parameter, body, id)?;
                (self.env.types.arrow(parameter, body.ty), body.usage, Sort::Value)
            }
            Term::Apply(function, argument) => {
                let function = self.part(function, id)?;
                let (parameter, result) = self.two_parts(function.ty, Head::Arrow)?;
                let argument = self.part_of_type(argument, id, parameter)?;
                let sort = sort(function.sort == Sort::Injection && is_value(&argument));
                (result, function.usage.plus(argument.usage), sort)
            }
            Term::TypeLambda(..) => return self.type_lambdas(id),
            Term::Pair(left, right) => {
                let (left, right) = (self.part(left, id)?, self.part(right, id)?);
                let sort = sort(is_value(&left) && is_value(&right));
                (self.env.types.pair(left.ty, right.ty), left.usage.plus(right.usage), sort)
            }
            Term::If(condition, yes, no) => {
                let condition = self.part_of_type(condition, id, self.env.built_in.bool)?;
                let yes = self.part(yes, id)?;
                let no = self.part_of_type(no, id, yes.ty)?;
                (yes.ty, condition.usage.plus(yes.usage.meet(no.usage)), Sort::Computation)
            }
            Term::Case(scrutinee, [left, right]) => {
                let scrutinee = self.part(scrutinee, id)?;
                let parts = self.two_parts(scrutinee.ty, Head::Sum)?;
                let (left, right) = (
                    self.under(left.0, parts.0, left.1, id)?,
                    self.under(right.0, parts.1, right.1, id)?,
                );
                Failure::require(left.ty == right.ty, "the arms of a `case` differ")?;
                (left.ty, scrutinee.usage.plus(left.usage.meet(right.usage)), Sort::Computation)
            }
            Term::Box(grade, value) => {
                let value = self.part(value, id)?;
                Failure::require(is_value(&value), "what is boxed is no value")?;
                (self.env.boxed(grade, value.ty), value.usage.times(grade), value.sort)
            }
            Term::Dummy(contents) => {
                let contents = self.read(contents)?;
                (self.env.boxed(Zero, contents), Usage::default(), Sort::Value)
            }
            Term::Cast(cast, inner) => {
                let (from, to) = self.cast(cast, CastId(u32::MAX))?;
                let inner = self.part_of_type(inner, id, from)?;
                (to, inner.usage, inner.sort)
            }
            Term::Let(..) | Term::LetUnit(..) | Term::LetPair(..) => {
                return self.part(id, TermId(u32::MAX));
            }
        };
        Ok(Checked { ty, usage, sort })
    }
}
