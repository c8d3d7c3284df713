//! Tests the promise at run time. A model plays each `val` and the caller, driven by types, and keeps
//! a ledger of the resources that it hands out.

use calculi_kernel::eval::{Halt, Host, Machine, RuntimeError, Value};
use calculi_kernel::types::{Constructors, Shape, Ty, Types};
use calculi_kernel::{GlobalId, Globals, Interner, Meter, Metered, Symbol};
use fastrand::Rng;

use crate::Quantity::{self, Many, One, Zero};
use crate::erase::injection;
use crate::syntax::Side;
use crate::types::{BuiltIn, Declared, Environment, Head};

/// A resource or a function that the model made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// How often it may be used.
    pub grade: Quantity,
    /// How often it was.
    pub count: usize,
}

/// The tokens of one run, from [`Checker::audit`](crate::Checker::audit).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Ledger {
    /// In the order that they were made.
    pub tokens: Vec<Token>,
}

impl Ledger {
    /// Whether every token's count is one that its grade allows.
    pub fn is_clean(&self) -> bool {
        self.tokens.iter().all(|token| token.grade.allows(token.count))
    }
}

const MOST_USES: usize = 3;

struct Model<'m> {
    types: &'m mut Types<Head>,
    names: &'m Interner,
    constructors: &'m Constructors<Quantity>,
    globals: &'m Globals<Declared>,
    built_in: BuiltIn,
    meter: &'m mut Meter,
    rng: Rng,
    /// Each token with its type.
    tokens: Vec<(Token, Ty)>,
    /// The kinds of the abstract types that stand for quantified variables.
    abstract_kinds: Vec<Quantity>,
}

calculi_kernel::metered!(Model<'_>);

/// Evaluates a definition, and uses the result at its type.
pub(crate) fn audit(
    id: GlobalId,
    ty: Ty,
    seed: u64,
    env: &mut Environment,
    meter: &mut Meter,
) -> Result<Ledger, Halt> {
    let Environment { names, types, constructors, globals, program, built_in, .. } = env;
    let mention = globals.erase(id, names, program);
    let mut machine = Machine::new(program, meter.limits());
    let (rng, tokens, abstract_kinds) = (Rng::with_seed(seed), Vec::new(), Vec::new());
    let mut model = Model {
        types,
        names,
        constructors,
        globals,
        built_in: *built_in,
        meter,
        rng,
        tokens,
        abstract_kinds,
    };
    let value = machine.run(mention, &mut model)?;
    model.use_value(&value, ty, &mut machine)?;
    Ok(Ledger { tokens: model.tokens.into_iter().map(|(token, _)| token).collect() })
}

impl Model<'_> {
    /// The kind of `ty`, if it is abstract.
    fn abstract_kind(&self, ty: Ty) -> Option<Quantity> {
        match self.types.shape(ty) {
            _ if [
                self.built_in.unit,
                self.built_in.bool,
                self.built_in.int,
                self.built_in.empty,
            ]
            .contains(&ty) =>
            {
                None
            }
            Shape::Free(number) => self.abstract_kinds.get(number as usize).copied(),
            Shape::Con(Head::Named(name)) => self.constructors.get(name).map(|(_, kind)| kind),
            _ => None,
        }
    }

    fn add_token(&mut self, grade: Quantity, ty: Ty) -> Result<u32, Halt> {
        self.meter.hold(self.tokens.len())?;
        self.tokens.push((Token { grade, count: 0 }, ty));
        Ok(self.tokens.len() as u32 - 1)
    }

    fn any_count(&mut self, allowed: Quantity) -> usize {
        let least = usize::from(!allowed.allows(0));
        self.rng.usize(
            least..=if allowed.allows(2) { MOST_USES } else { usize::from(allowed.allows(1)) },
        )
    }

    /// A value of `ty` that is good for `grade` uses.
    fn make(&mut self, ty: Ty, grade: Quantity) -> Result<Value, Halt> {
        if let Some(kind) = self.abstract_kind(ty) {
            return Ok(Value::opaque(self.add_token(grade * kind, ty)?));
        }
        self.deeper(|model| match (model.types.head(ty), model.types.parts(ty)) {
            (Some(Head::Boxed(Zero)), _) => Ok(Value::DUMMY),
            (Some(Head::Boxed(factor)), &[contents]) => model.make(contents, grade * factor),
            (Some(Head::Pair), &[left, right]) => {
                Ok(Value::pair(model.make(left, grade)?, model.make(right, grade)?))
            }
            (Some(Head::Sum), &[left, right]) => {
                let empty = model.built_in.empty;
                match left != empty && (right == empty || model.rng.bool()) {
                    true => Ok(injection(Side::Left, model.make(left, grade)?)),
                    false => Ok(injection(Side::Right, model.make(right, grade)?)),
                }
            }
            (Some(Head::Arrow), _) => Ok(Value::primitive(model.add_token(grade, ty)?, 1)),
            (Some(Head::Named(Symbol::UNIT)), _) => Ok(Value::UNIT),
            (Some(Head::Named(Symbol::BOOL)), _) => Ok(model.rng.bool().into()),
            (Some(Head::Named(Symbol::INT)), _) => Ok(model.rng.i64(0..10).into()),
            _ => Err(RuntimeError::Primitive(
                "the model cannot make an `Empty`, or a value of a `forall` type".to_owned(),
            )
            .into()),
        })
    }

    fn use_value(&mut self, value: &Value, ty: Ty, machine: &mut Machine<'_>) -> Result<(), Halt> {
        let expect =
            |holds: bool| if holds { Ok(()) } else { Err(Halt::from(RuntimeError::Stuck)) };
        if let Some(kind) = self.abstract_kind(ty) {
            let count = self.any_count(kind);
            let token = value
                .as_opaque()
                .and_then(|token| self.tokens.get_mut(token as usize))
                .ok_or(RuntimeError::Stuck)?;
            token.0.count += count;
            return Ok(());
        }
        self.deeper(|model| match (model.types.head(ty), model.types.parts(ty)) {
            (Some(Head::Boxed(grade)), &[contents]) => (0..model.any_count(grade))
                .try_for_each(|_| model.use_value(value, contents, machine)),
            (Some(Head::Pair), &[left, right]) => {
                let parts = value.as_pair().ok_or(RuntimeError::Stuck)?;
                model.use_value(parts.0, left, machine)?;
                model.use_value(parts.1, right, machine)
            }
            (Some(Head::Sum), &[left, right]) => {
                let (side, fields) = value.as_data().ok_or(RuntimeError::Stuck)?;
                model.use_value(
                    fields.first().ok_or(RuntimeError::Stuck)?,
                    if side.tag == 0 { left } else { right },
                    machine,
                )
            }
            (Some(Head::Arrow), &[parameter, result]) => {
                let argument = model.make(parameter, One)?;
                let returned = machine.call(value.clone(), argument, model)?;
                model.use_value(&returned, result, machine)
            }
            (Some(Head::Forall { kind, .. }), _) => {
                let variable = model.types.free(model.abstract_kinds.len() as u32);
                model.abstract_kinds.push(kind);
                let instance = model.types.instantiate(ty, &[variable], model.meter)?;
                model.use_value(value, instance, machine)
            }
            (Some(Head::Named(Symbol::UNIT)), _) => expect(value.is_unit()),
            (Some(Head::Named(Symbol::BOOL)), _) => expect(value.as_bool().is_some()),
            (Some(Head::Named(Symbol::INT)), _) => expect(value.as_int().is_some()),
            _ => expect(false),
        })
    }
}

impl Host for Model<'_> {
    /// Each mention makes the value anew. A function is a value, and so may be used at will.
    fn value_of(&mut self, name: &str) -> Option<Value> {
        let Declared { ty, is_value } = self.globals.find(self.names.get(name)?)?.1.ty?;
        self.make(ty, if is_value { Many } else { One }).ok()
    }

    fn call(
        &mut self,
        function: u32,
        arguments: Vec<Value>,
        machine: &mut Machine<'_>,
    ) -> Result<Value, Halt> {
        let (token, ty) = self.tokens.get_mut(function as usize).ok_or(RuntimeError::Stuck)?;
        token.count += 1;
        let (parameter, result) =
            self.types.as_binary(*ty, Head::Arrow).ok_or(RuntimeError::Stuck)?;
        arguments.iter().try_for_each(|argument| self.use_value(argument, parameter, machine))?;
        self.make(result, One)
    }
}
