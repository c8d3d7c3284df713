//! The abstract machine.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::value::{Repr, Role};
use super::{
    Erased, ErasedId, Halt, Host, Pattern, PatternId, Program, RuntimeError, Value, arithmetic,
};
use crate::text::Operator;
use crate::{Budget, Limits, with_stack};

/// Steps for what stays on the heap, so that the budget of steps bounds memory too.
const CELL_STEPS: u64 = 5;
/// The same for a binding that takes a single step to make. A call takes several anyway.
const BINDING_STEPS: u64 = 3;
/// Steps for each frame by which the stack grows deeper than it has been.
const FRAME_STEPS: u64 = 12;
/// The same for a call back from the host, which takes real stack.
const HOST_FRAME_STEPS: u64 = 500;

/// What to do with the next value.
enum Frame {
    /// It is the first operand of this term, which stands in this environment.
    First(ErasedId, Value),
    /// It is the second operand of this term, whose first was this value.
    Second(ErasedId, Value),
    /// It is the value of this definition.
    Remember(ErasedId),
}

enum State {
    /// Evaluate this term in this environment.
    Evaluate(ErasedId, Value),
    Return(Value),
}

/// One evaluation of a [`Program`].
#[derive(Debug)]
pub struct Machine<'p> {
    program: &'p Program,
    steps_left: u64,
    globals: FxHashMap<ErasedId, Value>,
    /// How many calls back from the host are under way, and the most that ever were.
    host_calls: u32,
    most_host_calls: u32,
}

fn stuck<T>() -> Result<T, Halt> {
    Err(RuntimeError::Stuck.into())
}

impl<'p> Machine<'p> {
    /// A machine with [`Limits::steps`] to spend.
    #[doc(hidden)]
    pub fn new(program: &'p Program, limits: &Limits) -> Self {
        let (globals, host_calls, most_host_calls) = Default::default();
        Self { program, steps_left: limits.steps, globals, host_calls, most_host_calls }
    }

    /// Evaluates a closed term.
    #[doc(hidden)]
    pub fn run(&mut self, term: ErasedId, host: &mut dyn Host) -> Result<Value, Halt> {
        self.drive(State::Evaluate(term, Value::UNIT), host)
    }

    /// Calls a function value that this program made.
    pub fn call(
        &mut self,
        function: Value,
        argument: Value,
        host: &mut dyn Host,
    ) -> Result<Value, Halt> {
        if self.host_calls == self.most_host_calls {
            self.spend(HOST_FRAME_STEPS)?;
            self.most_host_calls += 1;
        }
        self.host_calls += 1;
        let result = with_stack(|| {
            let state = self.apply(function, argument, host)?;
            self.drive(state, host)
        });
        self.host_calls -= 1;
        result
    }

    fn drive(&mut self, mut state: State, host: &mut dyn Host) -> Result<Value, Halt> {
        let mut stack = Vec::new();
        let mut deepest = 0;
        loop {
            state = match state {
                State::Evaluate(term, environment) => {
                    self.spend(1)?;
                    if stack.len() > deepest {
                        deepest = stack.len();
                        self.spend(FRAME_STEPS)?;
                    }
                    self.evaluate(term, environment, &mut stack, host)?
                }
                State::Return(value) => match stack.pop() {
                    None => return Ok(value),
                    Some(Frame::First(term, environment)) => {
                        self.after_first(term, value, environment, &mut stack)?
                    }
                    Some(Frame::Second(term, first)) => {
                        self.after_second(term, first, value, host)?
                    }
                    Some(Frame::Remember(definition)) => {
                        self.globals.insert(definition, value.clone());
                        State::Return(value)
                    }
                },
            };
        }
    }

    #[inline]
    fn spend(&mut self, steps: u64) -> Result<(), Halt> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(Budget::Steps)?;
        Ok(())
    }

    #[inline]
    fn evaluate(
        &mut self,
        term: ErasedId,
        environment: Value,
        stack: &mut Vec<Frame>,
        host: &mut dyn Host,
    ) -> Result<State, Halt> {
        let terms = &self.program.terms;
        if !terms.contains(term) {
            return stuck();
        }
        let value = match &terms[term] {
            &Erased::Local { depth, member } => self.local(depth, member, &environment)?,
            &Erased::Global(definition) => match self.globals.get(&definition) {
                Some(value) => value.clone(),
                None => {
                    if !self.program.semantics.globals_anew {
                        stack.push(Frame::Remember(definition));
                    }
                    return Ok(State::Evaluate(definition, Value::UNIT));
                }
            },
            Erased::Assumed(name) => {
                host.value_of(name).ok_or_else(|| RuntimeError::Assumed(name.to_string()))?
            }
            Erased::Unit => Value::UNIT,
            Erased::Dummy => Value::DUMMY,
            Erased::Bool(truth) => (*truth).into(),
            Erased::Int(int) => int.clone().into(),
            Erased::Constructor(constructor) => Value(Repr::Constructor(constructor.clone())),
            Erased::Fail(halt) => return Err(halt.clone()),
            &Erased::Lambda(body) => {
                self.spend(CELL_STEPS)?;
                Value::cell(Role::Closure(body), Value::UNIT, environment)
            }
            &Erased::LetRec(_, body) => {
                self.spend(BINDING_STEPS)?;
                let group = |depth| Role::Group { depth, term };
                return Ok(State::Evaluate(body, environment.extend(group, Value::UNIT)));
            }
            &(Erased::Apply(first, _)
            | Erased::Let(first, _)
            | Erased::Pair(first, _)
            | Erased::If(first, ..)
            | Erased::Case(first, _)
            | Erased::Binary(_, first, _)) => {
                stack.push(Frame::First(term, environment.clone()));
                return Ok(State::Evaluate(first, environment));
            }
        };
        Ok(State::Return(value))
    }

    /// A recursive function is closed over its group when it is mentioned, so no cell is cyclic.
    #[inline]
    fn local(&self, depth: u32, member: Option<u32>, environment: &Value) -> Result<Value, Halt> {
        let Some(cell) = environment.binding(depth) else { return stuck() };
        let terms = &self.program.terms;
        let Some(member) = member else { return Ok(cell.first.clone()) };
        if let Role::Group { term, .. } = cell.role
            && let Erased::LetRec(functions, _) = &terms[term]
            && let Some(&function) = functions.get(member as usize)
            && let Erased::Lambda(body) = terms[function]
        {
            let group = Value(Repr::Cell(Rc::clone(cell)));
            return Ok(Value::cell(Role::Closure(body), Value::UNIT, group));
        }
        stuck()
    }

    #[inline]
    fn after_first(
        &mut self,
        term: ErasedId,
        value: Value,
        environment: Value,
        stack: &mut Vec<Frame>,
    ) -> Result<State, Halt> {
        let truth = || value.as_bool().ok_or(RuntimeError::Stuck);
        let next = match self.program.terms[term] {
            Erased::Let(_, body) => {
                self.spend(BINDING_STEPS)?;
                return Ok(State::Evaluate(body, bind(environment, value)));
            }
            Erased::If(_, yes, _) if truth()? => yes,
            Erased::If(_, _, no) => no,
            Erased::Case(_, ref arms) => return self.choose_arm(arms, &value, &environment),
            Erased::Binary(operator, _, right) if operator.is_logical() => {
                if truth()? == (operator == Operator::Or) {
                    return Ok(State::Return(value));
                }
                right
            }
            Erased::Apply(_, second) | Erased::Pair(_, second) | Erased::Binary(_, _, second) => {
                stack.push(Frame::Second(term, value));
                second
            }
            _ => return stuck(),
        };
        Ok(State::Evaluate(next, environment))
    }

    #[inline]
    fn after_second(
        &mut self,
        term: ErasedId,
        first: Value,
        second: Value,
        host: &mut dyn Host,
    ) -> Result<State, Halt> {
        match self.program.terms[term] {
            Erased::Pair(..) => {
                self.spend(CELL_STEPS)?;
                Ok(State::Return(Value::pair(first, second)))
            }
            Erased::Binary(operator, ..) => {
                self.spend(arithmetic::cost(operator, &first, &second))?;
                let semantics = self.program.semantics;
                Ok(State::Return(arithmetic::apply(operator, &first, &second, semantics)?))
            }
            _ => self.apply(first, second, host),
        }
    }

    #[inline]
    fn apply(
        &mut self,
        function: Value,
        argument: Value,
        host: &mut dyn Host,
    ) -> Result<State, Halt> {
        let (tag, missing) = match &function.0 {
            Repr::Constructor(constructor) => (Some(constructor.tag), constructor.arity),
            Repr::Primitive { arity, .. } => (None, *arity),
            Repr::Cell(cell) => match cell.role {
                Role::Closure(body) => {
                    return Ok(State::Evaluate(body, bind(cell.second.clone(), argument)));
                }
                Role::Applied { tag, missing } => (tag, missing),
                _ => return stuck(),
            },
            _ => return stuck(),
        };
        let Some(missing) = missing.checked_sub(1) else { return stuck() };
        self.spend(CELL_STEPS)?;
        let applied = Value::cell(Role::Applied { tag, missing }, function, argument);
        if (tag, missing) == (None, 0)
            && let (&Value(Repr::Primitive { id, .. }), arguments) = applied.spine()
        {
            return host
                .call(id, arguments.into_iter().cloned().collect(), self)
                .map(State::Return);
        }
        Ok(State::Return(applied))
    }

    fn choose_arm(
        &mut self,
        arms: &[(PatternId, ErasedId)],
        value: &Value,
        environment: &Value,
    ) -> Result<State, Halt> {
        let mut pending = Vec::new();
        for &(pattern, body) in arms {
            pending.clear();
            pending.push((pattern, value));
            if let Some(environment) = self.match_all(&mut pending, environment.clone())? {
                return Ok(State::Evaluate(body, environment));
            }
        }
        Err(RuntimeError::NoMatchingArm.into())
    }

    /// The environment with the variables of the patterns bound, if all of them match.
    fn match_all(
        &mut self,
        pending: &mut Vec<(PatternId, &Value)>,
        mut environment: Value,
    ) -> Result<Option<Value>, Halt> {
        while let Some((pattern, value)) = pending.pop() {
            self.spend(1)?;
            let matches = match &self.program.patterns[pattern] {
                Pattern::Any => true,
                Pattern::Never => false,
                Pattern::Bind => {
                    self.spend(BINDING_STEPS)?;
                    environment = bind(environment, value.clone());
                    true
                }
                Pattern::Bool(truth) => value.as_bool().ok_or(RuntimeError::Stuck)? == *truth,
                Pattern::Int(int) => value.as_int().ok_or(RuntimeError::Stuck)? == int,
                &Pattern::Pair(left, right) => {
                    let (first, second) = value.as_pair().ok_or(RuntimeError::Stuck)?;
                    pending.extend([(right, second), (left, first)]);
                    true
                }
                Pattern::Constructor(tag, fields) => {
                    let same = tag_of(value).ok_or(RuntimeError::Stuck)? == *tag;
                    let mut applied = value;
                    for &field in fields.iter().rev().filter(|_| same) {
                        let cell = applied.as_cell().ok_or(RuntimeError::Stuck)?;
                        pending.push((field, &cell.second));
                        applied = &cell.first;
                    }
                    same
                }
            };
            if !matches {
                return Ok(None);
            }
        }
        Ok(Some(environment))
    }
}

#[inline]
fn bind(environment: Value, value: Value) -> Value {
    environment.extend(|depth| Role::Binding { depth }, value)
}

/// The tag of a constructor that has all its fields.
fn tag_of(value: &Value) -> Option<u32> {
    match &value.0 {
        Repr::Constructor(constructor) if constructor.arity == 0 => Some(constructor.tag),
        Repr::Cell(cell) => match cell.role {
            Role::Applied { tag, missing: 0 } => tag,
            _ => None,
        },
        _ => None,
    }
}
