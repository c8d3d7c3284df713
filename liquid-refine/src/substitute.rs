//! Substitution, on all parts of a type.

use calculi_kernel::{Budget, Meter, Metered};
use rustc_hash::FxHashMap;

use crate::environment::Environment;
use crate::logic::{Holds, Logic, LogicOp};
use crate::types::{Form, Predicate, Quantifiers, Refined};

/// Terms for variables, by their numbers.
pub(crate) type Bindings = FxHashMap<u32, Logic>;

/// What to replace, all at once.
#[derive(Clone, Copy, Default)]
pub(crate) struct Substitution<'s> {
    pub(crate) variables: Option<&'s Bindings>,
    /// For the values of a predicate.
    pub(crate) values: &'s [Logic],
    /// For the type variables that are numbered from this one on.
    pub(crate) types: (u32, &'s [Refined]),
    /// For the predicate variables that are numbered from this one on.
    pub(crate) predicates: (u32, &'s [Predicate]),
    /// Conjuncts over its parameters, for each unknown that has them.
    pub(crate) solutions: Option<&'s FxHashMap<u32, Vec<Logic>>>,
}

impl<'s> Substitution<'s> {
    pub(crate) fn of_variables(variables: &'s Bindings) -> Self {
        Self { variables: Some(variables), ..Self::default() }
    }

    pub(crate) fn of_values(values: &'s [Logic]) -> Self {
        Self { values, ..Self::default() }
    }

    pub(crate) fn of_quantifiers(
        quantifiers: &Quantifiers,
        types: &'s [Refined],
        predicates: &'s [Predicate],
    ) -> Self {
        Self {
            types: (quantifiers.types.first, types),
            predicates: (quantifiers.predicates.first, predicates),
            ..Self::default()
        }
    }

    pub(crate) fn on<'a>(
        self,
        env: &'a mut Environment,
        meter: &'a mut Meter,
    ) -> Substituting<'a, 's> {
        let reach = Holds::VARIABLES
            .when(self.variables.is_some_and(|variables| !variables.is_empty()))
            | Holds::VALUES.when(!self.values.is_empty())
            | Holds::TYPE_VARIABLES.when(!self.types.1.is_empty())
            | Holds::PREDICATES.when(!self.predicates.1.is_empty())
            | Holds::UNKNOWNS.when(self.solutions.is_some());
        Substituting { with: self, reach, env, meter }
    }
}

pub(crate) struct Substituting<'a, 's> {
    with: Substitution<'s>,
    /// What holds none of this is left as it is.
    reach: Holds,
    env: &'a mut Environment,
    meter: &'a mut Meter,
}

calculi_kernel::metered!(Substituting<'_, '_>);

fn numbered<T>((first, all): (u32, &[T]), id: u32) -> Option<&T> {
    all.get(id.checked_sub(first)? as usize)
}

impl Substituting<'_, '_> {
    pub(crate) fn term(&mut self, term: &Logic) -> Result<Logic, Budget> {
        let replacement = match term.op() {
            _ if !term.holds().any(self.reach) => None,
            LogicOp::Variable(variable) => {
                self.with.variables.and_then(|variables| variables.get(&variable.id))
            }
            LogicOp::Value(index) => self.with.values.get(*index as usize),
            op => {
                self.env.made += 1;
                self.meter.hold(self.env.made)?;
                return Ok(Logic::new(
                    op.clone(),
                    self.deeper(|this| this.terms(term.operands()))?,
                ));
            }
        };
        Ok(replacement.unwrap_or(term).clone())
    }

    fn terms(&mut self, terms: &[Logic]) -> Result<Vec<Logic>, Budget> {
        self.meter.spend(terms.len())?;
        terms.iter().map(|term| self.term(term)).collect()
    }

    /// ```text
    /// (p e1..ek)[p := \z1..zk. r]  =  r[z1 := e1, .., zk := ek]
    /// ```
    pub(crate) fn conjuncts(&mut self, conjuncts: &[Logic]) -> Result<Vec<Logic>, Budget> {
        self.env.made += conjuncts.len() / 4;
        self.meter.hold(self.env.made)?;
        let mut replaced = Vec::with_capacity(conjuncts.len());
        for conjunct in conjuncts {
            let body = match *conjunct.op() {
                LogicOp::Predicate(id, _) => {
                    numbered(self.with.predicates, id).map(|predicate| &predicate.conjuncts)
                }
                LogicOp::Unknown(id) => {
                    self.with.solutions.and_then(|solutions| solutions.get(&id))
                }
                _ => None,
            };
            match body {
                Some(body) => {
                    let arguments = self.terms(conjunct.operands())?;
                    let mut solved = Substitution::of_values(&arguments)
                        .on(self.env, self.meter)
                        .conjuncts(body)?;
                    if self.with.solutions.is_some() {
                        // The solution of a hole may repeat what is written beside it.
                        self.meter.spend(solved.len() * replaced.len())?;
                        solved.retain(|new| !replaced.iter().any(|old: &Logic| old.same_as(new)));
                    }
                    replaced.append(&mut solved);
                }
                None => replaced.push(self.term(conjunct)?),
            }
        }
        Ok(replaced)
    }

    fn predicate(&mut self, predicate: &Predicate) -> Result<Predicate, Budget> {
        Ok(Predicate {
            names: predicate.names.clone(),
            conjuncts: self.conjuncts(&predicate.conjuncts)?,
        })
    }

    pub(crate) fn ty(&mut self, ty: &Refined) -> Result<Refined, Budget> {
        if ty.holds().any(self.reach) {
            self.deeper(|this| this.rebuild(ty))
        } else {
            Ok(ty.clone())
        }
    }

    /// ```text
    /// {a | r}[a := T]  =  T with r added to its refinement, even when T is an arrow
    /// ```
    fn rebuild(&mut self, ty: &Refined) -> Result<Refined, Budget> {
        let refinement = self.predicate(ty.refinement())?;
        let form = match ty.form() {
            &Form::Variable(id) => match numbered(self.with.types, id) {
                Some(argument) if refinement.conjuncts.is_empty() => return Ok(argument.clone()),
                Some(argument) => {
                    self.env.made += 2 + argument.refinement().conjuncts.len() / 4;
                    return Ok(argument.with(argument.refinement().and(refinement)));
                }
                None => Form::Variable(id),
            },
            Form::Named(name, predicates, arguments) => Form::Named(
                *name,
                predicates
                    .iter()
                    .map(|predicate| self.predicate(predicate))
                    .collect::<Result<_, _>>()?,
                arguments.iter().map(|argument| self.ty(argument)).collect::<Result<_, _>>()?,
            ),
            Form::Function(binder, parameter, result) => {
                Form::Function(*binder, self.ty(parameter)?, self.under(binder.id, result)?)
            }
        };
        self.env.refined(form, refinement, self.meter)
    }

    /// A type may hold a copy of itself, as an alias applied to itself does. The inner binder wins.
    fn under(&mut self, binder: u32, ty: &Refined) -> Result<Refined, Budget> {
        let Some(variables) =
            self.with.variables.filter(|variables| variables.contains_key(&binder))
        else {
            return self.ty(ty);
        };
        self.meter.spend(variables.len())?;
        let mut others = variables.clone();
        others.remove(&binder);
        Substitution { variables: Some(&others), ..self.with }.on(self.env, self.meter).ty(ty)
    }
}
