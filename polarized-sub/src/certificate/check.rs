//! The independent checker: the declarative system.
//!
//! It needs well-formedness, substitution and `nf`. It has no unification variables, and calls
//! neither `unify` nor `au` nor `lub`.

use std::slice::Iter;

use calculi_kernel::context::{Context, Marker};
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::{Meter, Metered};
use rustc_hash::FxHashSet;

use super::{Binder, Call, Certificate, Node, NodeId, Step};
use crate::error::{Failure, Judged};
use crate::normal;
use crate::types::Polarity::{Negative, Positive};
use crate::types::{Environment, Head, Polarity};

pub(crate) struct Checker<'c> {
    env: &'c mut Environment,
    meter: &'c mut Meter,
    locals: &'c mut Context<Ty>,
    /// `G`: the sign of each variable, and a number that no other binding has.
    scope: Vec<(Polarity, u64)>,
    bindings_made: u64,
    /// The types found well-formed, each with the innermost binding that it needs.
    well_formed: FxHashSet<(Ty, Polarity, u64)>,
}

calculi_kernel::metered!(Checker<'_>);

impl<'c> Checker<'c> {
    pub(crate) fn new(
        env: &'c mut Environment,
        locals: &'c mut Context<Ty>,
        meter: &'c mut Meter,
    ) -> Self {
        locals.cut(Marker::START);
        Self {
            env,
            meter,
            locals,
            scope: Vec::new(),
            bindings_made: 0,
            well_formed: FxHashSet::default(),
        }
    }

    /// Checks that the term has the type that the certificate claims.
    pub(crate) fn verify(&mut self, certificate: &Certificate) -> Judged<()> {
        let (ty, _) = self.term(certificate, certificate.root, NodeId(u32::MAX))?;
        Failure::require(ty == certificate.ty, "the term's type is not the inferred one")
    }

    /// Checks a derivation of `sub <: sup`, for well-formed types.
    pub(crate) fn verify_subtype(
        &mut self,
        sub: Ty,
        sup: Ty,
        polarity: Polarity,
        steps: &[Step],
    ) -> Judged<()> {
        let (outside, mut steps) = (self.scope.len(), steps.iter());
        match polarity {
            Positive => self.supertype(sup, sub, &mut steps)?,
            Negative => self.subtype(sub, sup, &mut steps)?,
        }
        self.scope.truncate(outside);
        Failure::require(steps.next().is_none(), "a derivation has steps left over")
    }

    fn of_sort(
        &mut self,
        certificate: &Certificate,
        id: NodeId,
        parent: NodeId,
        sort: Polarity,
    ) -> Judged<Ty> {
        let (ty, polarity) = self.deeper(|checker| checker.term(certificate, id, parent))?;
        Failure::require(polarity == sort, "a value and a computation are confused").map(|()| ty)
    }

    /// A part must come before its `parent`, so that no term contains itself.
    fn term(
        &mut self,
        certificate: &Certificate,
        mut id: NodeId,
        mut parent: NodeId,
    ) -> Judged<(Ty, Polarity)> {
        let (locals, scope, first) = (self.locals.marker(), self.scope.len(), id);
        let (ty, polarity) = loop {
            self.meter.spend(1)?;
            match Failure::expect(
                certificate.node(id).filter(|_| id < parent),
                "a term is no tree",
            )? {
                Node::Let(binder, body) => {
                    self.binder(certificate, binder, id)?;
                    (id, parent) = (*body, id);
                }
                node => break self.rule(certificate, node, id)?,
            }
        };
        Failure::require(id == first || polarity == Negative, "the body of a `let` is a value")?;
        Failure::require(
            self.env.types.summary(ty).free as usize <= scope,
            "a hidden type escapes",
        )?;
        self.locals.cut(locals);
        self.scope.truncate(scope);
        Ok((ty, polarity))
    }

    fn rule(
        &mut self,
        certificate: &Certificate,
        node: &Node,
        id: NodeId,
    ) -> Judged<(Ty, Polarity)> {
        Ok(match *node {
            Node::Local(name) => {
                (*Failure::expect(self.locals.get(name), "a variable is unbound")?, Positive)
            }
            Node::Global(global) => (
                Failure::expect(
                    self.env.globals.get(global).and_then(|found| found.ty),
                    "a name has no type",
                )?,
                Positive,
            ),
            Node::Unit => (self.env.unit, Positive),
            Node::Bool(_) => (self.env.bool, Positive),
            Node::Int(_) => (self.env.int, Positive),
            Node::Thunk(body) => {
                let body = self.of_sort(certificate, body, id, Negative)?;
                (self.env.types.con(Head::Down, &[body]), Positive)
            }
            Node::Pair(left, right) => {
                let left = self.of_sort(certificate, left, id, Positive)?;
                let right = self.of_sort(certificate, right, id, Positive)?;
                (self.env.types.pair(left, right), Positive)
            }
            Node::Upcast(inner, ty, ref steps) => {
                let (found, polarity) =
                    self.deeper(|checker| checker.term(certificate, inner, id))?;
                self.all_well_formed(&[ty], polarity)?;
                self.verify_subtype(found, ty, polarity, steps)?;
                (ty, polarity)
            }
            Node::Return(value) => {
                let value = self.of_sort(certificate, value, id, Positive)?;
                (self.env.types.con(Head::Up, &[value]), Negative)
            }
            Node::Lambda(name, parameter, body) => {
                self.all_well_formed(&[parameter], Positive)?;
                self.locals.bind(name, parameter);
                let body = self.of_sort(certificate, body, id, Negative)?;
                (self.env.types.arrow(parameter, body), Negative)
            }
            Node::TypeLambda(ref names, body) => {
                let first = self.scope.len() as u32;
                self.add_variables(names.len(), Positive)?;
                let body = self.of_sort(certificate, body, id, Negative)?;
                (
                    normal::quantify(Head::Forall, first, body, &mut self.env.types, self.meter)?,
                    Negative,
                )
            }
            Node::Let(..) => self.term(certificate, id, NodeId(u32::MAX))?,
        })
    }

    fn binder(&mut self, certificate: &Certificate, binder: &Binder, id: NodeId) -> Judged<()> {
        let (name, ty) = match *binder {
            Binder::Value(name, value) => (name, self.of_sort(certificate, value, id, Positive)?),
            Binder::Pair(left, right, pair) => {
                let pair = self.of_sort(certificate, pair, id, Positive)?;
                let parts = Failure::expect(
                    self.env.types.as_binary(pair, Head::Pair),
                    "what is split is no pair",
                )?;
                self.locals.bind(left, parts.0);
                (right, parts.1)
            }
            Binder::Unpack(ref hidden, name, package) => {
                let package = self.of_sort(certificate, package, id, Positive)?;
                let variables = self.add_variables(hidden.len(), Negative)?;
                (name, self.instance(package, &variables, Negative)?)
            }
            Binder::Call(ref call) => (call.name, self.call(certificate, call, id)?),
        };
        self.locals.bind(name, ty);
        Ok(())
    }

    fn call(&mut self, certificate: &Certificate, call: &Call, id: NodeId) -> Judged<Ty> {
        let callee = self.of_sort(certificate, call.callee, id, Positive)?;
        let mut rest = Failure::expect(self.env.under(Head::Down, callee), "a callee is no thunk")?;
        if !call.types.is_empty() {
            rest = self.instance(rest, &call.types, Positive)?;
        }
        for argument in &call.arguments {
            let function = self.instance(rest, &argument.types, Positive)?;
            let (parameter, result) = Failure::expect(
                self.env.types.as_binary(function, Head::Arrow),
                "too many arguments",
            )?;
            let value = self.of_sort(certificate, argument.value, id, Positive)?;
            self.verify_subtype(value, parameter, Positive, &argument.steps)?;
            rest = result;
        }
        self.all_well_formed(&[call.ty], Positive)?;
        let returns = self.env.types.con(Head::Up, &[call.ty]);
        self.verify_subtype(rest, returns, Negative, &call.result).map(|()| call.ty)
    }

    /// `G ⊢ N <= M`
    fn subtype(&mut self, mut sub: Ty, mut sup: Ty, steps: &mut Iter<'_, Step>) -> Judged<()> {
        loop {
            (sub, sup) = match steps.next() {
                Some(Step::Forall(types)) => {
                    let sup = self.open(sup, Positive)?;
                    (self.instance(sub, types, Positive)?, sup)
                }
                Some(Step::Arrow) => {
                    let arrows = self
                        .env
                        .types
                        .as_binary(sub, Head::Arrow)
                        .zip(self.env.types.as_binary(sup, Head::Arrow));
                    let (from, to) =
                        Failure::expect(arrows, "the rule for functions meets another type")?;
                    self.supertype(from.0, to.0, steps)?;
                    (from.1, to.1)
                }
                step => {
                    return Failure::require(
                        step == Some(&Step::Equivalent) && sub == sup,
                        "two types differ",
                    );
                }
            };
        }
    }

    /// `G ⊢ P >= Q`
    fn supertype(&mut self, mut sup: Ty, mut sub: Ty, steps: &mut Iter<'_, Step>) -> Judged<()> {
        let outside = self.scope.len();
        let mut step = steps.next();
        while let Some(Step::Exists(types)) = step {
            sub = self.open(sub, Negative)?;
            sup = self.instance(sup, types, Negative)?;
            step = steps.next();
        }
        self.scope.truncate(outside);
        Failure::require(step == Some(&Step::Equivalent) && sub == sup, "two types differ")
    }

    fn add_variables(&mut self, count: usize, polarity: Polarity) -> Judged<Vec<Ty>> {
        self.meter.spend(count + 1)?;
        let add = |_| {
            self.bindings_made += 1;
            self.scope.push((polarity, self.bindings_made));
            self.env.types.free(self.scope.len() as u32 - 1)
        };
        Ok((0..count).map(add).collect())
    }

    /// The body of `ty`, with its leading variables added to `G`.
    fn open(&mut self, ty: Ty, bound: Polarity) -> Judged<Ty> {
        let variables = self.add_variables(self.env.types.split_binder(ty).0, bound)?;
        Ok(self.env.types.instantiate(ty, &variables, self.meter)?)
    }

    /// `[s]A`, where `s` gives each leading variable of `ty` a well-formed type.
    fn instance(&mut self, ty: Ty, types: &[Ty], bound: Polarity) -> Judged<Ty> {
        Failure::require(
            self.env.types.split_binder(ty).0 == types.len(),
            "a quantifier gets the wrong number of types",
        )?;
        self.all_well_formed(types, bound)?;
        Ok(self.env.types.instantiate(ty, types, self.meter)?)
    }

    fn all_well_formed(&mut self, types: &[Ty], polarity: Polarity) -> Judged<()> {
        for &ty in types {
            let summary = self.env.types.contains(ty).then(|| self.env.types.summary(ty));
            let scoped = summary.is_some_and(|held| {
                held.loose | held.unknown == 0 && held.free as usize <= self.scope.len()
            });
            Failure::require(scoped, "a type has a variable that is out of scope")?;
            self.signs(ty, polarity)?;
        }
        Ok(())
    }

    /// Each part of `ty` has the polarity of its position. Binders are pushed on `G`, unopened.
    fn signs(&mut self, ty: Ty, polarity: Polarity) -> Judged<()> {
        let summary = self.env.types.summary(ty);
        let innermost = if summary.loose > 0 { self.scope.len() } else { summary.free as usize };
        let binding = innermost.checked_sub(1).map_or(0, |position| self.scope[position].1);
        if !self.well_formed.insert((ty, polarity, binding)) {
            return Ok(());
        }
        self.meter.hold(self.well_formed.len())?;
        let outside = self.scope.len();
        let own = match self.env.types.shape(ty) {
            Shape::Free(position) => Some(self.scope[position as usize].0),
            Shape::Bound(index) => Some(self.scope[outside - 1 - index as usize].0),
            Shape::Unknown(_) => None,
            Shape::Con(head) | Shape::Bind(head, _) => {
                self.add_variables(self.env.types.split_binder(ty).0, head.bound_polarity())?;
                for index in 0..self.env.types.parts(ty).len() {
                    let part = self.env.types.parts(ty)[index];
                    self.deeper(|checker| checker.signs(part, head.part_polarity(index)))?;
                }
                self.scope.truncate(outside);
                self.env.polarity_of(head)
            }
        };
        Failure::require(own == Some(polarity), "a type has the wrong polarity")
    }
}
