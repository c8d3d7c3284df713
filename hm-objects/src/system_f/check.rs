//! The independent checker: `Γ ⊢ t : T` for System F.
//!
//! It has no unknowns and calls nothing of inference. Types are hash-consed, so comparing two is
//! comparing their ids.

use calculi_kernel::context::{Context, Marker};
use calculi_kernel::scratch::Scratch;
use calculi_kernel::types::{Shape, Ty, TypeScope};
use calculi_kernel::{Meter, Metered, Symbol};

use super::{Binding, Certificate, PatternNode, Term, TermId};
use crate::environment::Environment;
use crate::error::{Failure, Judged};
use crate::{Pattern, coverage};

/// `Γ`, kept between items for its memory.
#[derive(Debug, Default)]
pub(crate) struct Scopes {
    terms: Context<Ty>,
    types: TypeScope<()>,
    scratch: Scratch,
}

/// Checks that each binding of `certificate` has the type that it declares, and that this is the
/// one in `claimed`, up to the order of quantifiers and unused ones.
pub(crate) fn verify(
    certificate: &Certificate,
    claimed: &[Ty],
    env: &mut Environment,
    scopes: &mut Scopes,
    meter: &mut Meter,
) -> Judged<()> {
    scopes.terms.cut(Marker::START);
    scopes.types.clear();
    let mut checker = Checker { certificate, env, scopes, meter };
    let end = certificate.next_id();
    match &certificate.bindings[..] {
        [only] if !certificate.recursive => checker.plain(only, end)?,
        group => checker.recursive(group, end)?,
    }
    Failure::require(
        !claimed.is_empty() && claimed.len() == certificate.bindings.len(),
        "it defines another number of names",
    )?;
    for (binding, &claimed) in certificate.bindings.iter().zip(claimed) {
        let same = checker.canonical(binding.ty)? == checker.canonical(claimed)?;
        Failure::require(same, "the term's type is not the inferred one")?;
    }
    Ok(())
}

struct Checker<'c> {
    certificate: &'c Certificate,
    env: &'c mut Environment,
    scopes: &'c mut Scopes,
    meter: &'c mut Meter,
}

calculi_kernel::metered!(Checker<'_>);

impl<'c> Checker<'c> {
    /// A part must come before its `parent`, so that no term contains itself.
    fn lookup(&self, id: TermId, parent: TermId) -> Judged<&'c Term> {
        Failure::expect(self.certificate.term(id).filter(|_| id < parent), "a term is no tree")
    }

    fn expect(&mut self, id: TermId, parent: TermId, ty: Ty, otherwise: &str) -> Judged<()> {
        Failure::require(self.type_of(id, parent)? == ty, otherwise)
    }

    fn type_of(&mut self, mut id: TermId, mut parent: TermId) -> Judged<Ty> {
        let (terms, types) = (self.scopes.terms.marker(), self.scopes.types.marker());
        // A form whose type is that of its last part is entered in a loop, since chains are long.
        let ty = loop {
            self.meter.spend(1)?;
            let last = match self.lookup(id, parent)? {
                Term::Let(binding, body) => self.plain(binding, id).map(|()| body)?,
                Term::LetRec(group, body) => self.recursive(group, id).map(|()| body)?,
                Term::Case(scrutinee, arms) if arms.len() == 1 => {
                    let examined = self.type_of_part(*scrutinee, id)?;
                    self.pattern(arms[0].0, examined)?;
                    self.cover(arms).map(|()| &arms[0].1)?
                }
                term => break self.deeper(|checker| checker.rule(term, id))?,
            };
            (id, parent) = (*last, id);
        };
        self.scopes.terms.cut(terms);
        self.scopes.types.cut(types);
        Ok(ty)
    }

    fn type_of_part(&mut self, id: TermId, parent: TermId) -> Judged<Ty> {
        self.deeper(|checker| checker.type_of(id, parent))
    }

    fn rule(&mut self, term: &Term, id: TermId) -> Judged<Ty> {
        match *term {
            Term::Local(name) => {
                Failure::expect(self.scopes.terms.get(name).copied(), "a variable is unbound")
            }
            Term::Global(global) => Failure::expect(
                self.env.globals.get(global).and_then(|found| found.ty),
                "a name has no type",
            ),
            Term::Constructor(name) => {
                Ok(Failure::expect(self.env.constructor(name), "a constructor is unknown")?.scheme)
            }
            Term::Unit => Ok(self.env.unit),
            Term::Bool(_) => Ok(self.env.bool),
            Term::Int(_) => Ok(self.env.int),
            Term::Lambda(name, parameter, body) => {
                self.bind(name, parameter)?;
                let result = self.type_of(body, id)?;
                Ok(self.env.types.arrow(parameter, result))
            }
            Term::Apply(function, argument) => {
                let callee = self.type_of(function, id)?;
                let arrow = self.env.types.as_binary(callee, Symbol::ARROW);
                let (parameter, result) = Failure::expect(arrow, "what is applied is no function")?;
                self.expect(argument, id, parameter, "an argument has the wrong type")?;
                Ok(result)
            }
            Term::TypeLambda(ref variables, body) => {
                let variables: Judged<Vec<u32>> =
                    variables.iter().map(|&ty| self.bind_type(ty)).collect();
                let (variables, body) = (variables?, self.type_of(body, id)?);
                Ok(self.env.types.quantify(Symbol::FORALL, &variables, body, self.meter)?)
            }
            Term::TypeApply(head, ref arguments) if arguments.is_empty() => self.type_of(head, id),
            Term::TypeApply(head, ref arguments) => {
                let scheme = self.type_of(head, id)?;
                let count = self.env.types.split_binder(scheme).0;
                Failure::require(
                    count == arguments.len(),
                    "a `forall` gets the wrong number of types",
                )?;
                arguments.iter().try_for_each(|&ty| self.well_formed(ty))?;
                Ok(self.env.types.instantiate(scheme, arguments, self.meter)?)
            }
            Term::Pair(left, right) => {
                let (left, right) = (self.type_of(left, id)?, self.type_of(right, id)?);
                Ok(self.env.types.pair(left, right))
            }
            Term::If(condition, yes, no) => {
                self.expect(condition, id, self.env.bool, "a condition is no `Bool`")?;
                let ty = self.type_of(yes, id)?;
                self.expect(no, id, ty, "the branches of an `if` differ").map(|()| ty)
            }
            Term::Binary(operator, left, right) => {
                let (operand, result) = self.env.operator_types(operator);
                self.expect(left, id, operand, "an operand has the wrong type")?;
                self.expect(right, id, operand, "an operand has the wrong type").map(|()| result)
            }
            Term::Case(scrutinee, ref arms) => self.case(scrutinee, arms, id),
            Term::Let(..) | Term::LetRec(..) => self.type_of(id, self.certificate.next_id()),
        }
    }

    fn well_formed(&mut self, ty: Ty) -> Judged<()> {
        let admitted = self.scopes.types.admits(ty, &self.env.types, self.meter)?;
        Failure::require(admitted, "a type has an unknown, or a variable that is out of scope")
    }

    fn bind(&mut self, name: Symbol, ty: Ty) -> Judged<()> {
        self.well_formed(ty)?;
        self.scopes.terms.bind(name, ty);
        Ok(())
    }

    fn bind_type(&mut self, variable: Ty) -> Judged<u32> {
        match self.env.types.contains(variable).then(|| self.env.types.shape(variable)) {
            Some(Shape::Free(number)) if self.scopes.types.bind(number, ()) => Ok(number),
            _ => Err(Failure::certificate(r"a `/\` does not bind a new variable")),
        }
    }

    fn plain(&mut self, binding: &Binding, parent: TermId) -> Judged<()> {
        let found = self.type_of_part(binding.body, parent)?;
        Failure::require(found == binding.ty, "a `let` does not have its declared type")?;
        self.bind(binding.name, binding.ty)
    }

    fn recursive(&mut self, group: &[Binding], parent: TermId) -> Judged<()> {
        group.iter().try_for_each(|binding| self.bind(binding.name, binding.ty))?;
        for binding in group {
            let value = match self.lookup(binding.body, parent)? {
                Term::TypeLambda(_, body) => self.lookup(*body, binding.body)?,
                term => term,
            };
            Failure::require(
                matches!(value, Term::Lambda(..)),
                "the right side of `rec` is no lambda",
            )?;
            let found = self.type_of_part(binding.body, parent)?;
            Failure::require(found == binding.ty, "a `let rec` does not have its declared type")?;
        }
        Ok(())
    }

    fn case(&mut self, scrutinee: TermId, arms: &[(Pattern, TermId)], id: TermId) -> Judged<Ty> {
        let examined = self.type_of(scrutinee, id)?;
        let mut result = None;
        for &(pattern, body) in arms {
            let outside = self.scopes.terms.marker();
            self.pattern(pattern, examined)?;
            let ty = self.type_of(body, id)?;
            Failure::require(*result.get_or_insert(ty) == ty, "the arms of a `case` differ")?;
            self.scopes.terms.cut(outside);
        }
        self.cover(arms)?;
        Failure::expect(result, "a `case` has no arm")
    }

    fn cover(&mut self, arms: &[(Pattern, TermId)]) -> Judged<()> {
        let (arms, patterns) = (arms.iter().map(|arm| arm.0), &self.certificate.patterns);
        let missing =
            coverage::missing(arms, patterns, self.env, &mut self.scopes.scratch, self.meter)?;
        Failure::require(missing.is_none(), "a `case` misses a value")
    }

    fn pattern(&mut self, pattern: Pattern, ty: Ty) -> Judged<()> {
        let wrong = "a pattern has the wrong type";
        match *Failure::expect(self.certificate.pattern(pattern), "a pattern is unknown")? {
            PatternNode::Wildcard => Ok(()),
            PatternNode::Variable(name) => self.bind(name, ty),
            PatternNode::Unit => Failure::require(ty == self.env.unit, wrong),
            PatternNode::Bool(_) => Failure::require(ty == self.env.bool, wrong),
            PatternNode::Int(_) => Failure::require(ty == self.env.int, wrong),
            PatternNode::Pair(left, right) => {
                let parts = Failure::expect(self.env.types.as_binary(ty, Symbol::PAIR), wrong)?;
                self.deeper(|checker| checker.pattern(left, parts.0))?;
                self.deeper(|checker| checker.pattern(right, parts.1))
            }
            PatternNode::Constructor(name, ref fields) => {
                let constructor =
                    Failure::expect(self.env.constructor(name), "a constructor is unknown")?;
                let owned = self.env.types.shape(ty) == Shape::Con(constructor.owner);
                Failure::require(owned && constructor.arity == fields.len(), wrong)?;
                let arguments = self.env.types.parts(ty).to_vec();
                let mut rest =
                    self.env.types.instantiate(constructor.scheme, &arguments, self.meter)?;
                for &field in fields {
                    let (field_type, after) =
                        Failure::expect(self.env.types.as_binary(rest, Symbol::ARROW), wrong)?;
                    self.deeper(|checker| checker.pattern(field, field_type))?;
                    rest = after;
                }
                Failure::require(rest == ty, wrong)
            }
        }
    }

    /// A closed scheme without its unused variables, and the others in order of first occurrence.
    fn canonical(&mut self, scheme: Ty) -> Judged<Ty> {
        let types = &mut self.env.types;
        Failure::require(types.contains_closed(scheme), "a top-level type is not closed")?;
        let count = types.split_binder(scheme).0 as u32;
        let variables: Vec<Ty> = (0..count).map(|number| types.free(number)).collect();
        let body = types.instantiate(scheme, &variables, self.meter)?;
        Ok(types.quantify_from(Symbol::FORALL, 0, body, self.meter)?)
    }
}
