//! Erases a term for the kernel's evaluator.
//!
//! It reads the term as it was written, not its core. The promise is about that plain evaluation, so
//! the ledger tests inference without trusting elaboration.

use std::sync::Arc;

use calculi_kernel::context::Marker;
use calculi_kernel::eval::{
    self, Constructor, Erased, ErasedId, Link, Program, RuntimeError, Value,
};
use calculi_kernel::{Budget, Meter, Metered};

use crate::resolve::{Form, NodeId, Pattern, Resolved};
use crate::syntax::{Constant, Side};
use crate::types::Environment;

fn constructor(side: Side) -> Arc<Constructor> {
    Constructor::new(side.keyword(), side as u32, 1)
}

/// The value `inl payload` or `inr payload`, for a [`Host`](crate::Host) to give.
pub fn injection(side: Side, payload: Value) -> Value {
    Value::data(constructor(side), [payload])
}

/// `\x y. (x, y)`
pub(crate) fn pair_function(program: &mut Program) -> ErasedId {
    let (left, right) = (program.bind_temporary(), program.bind_temporary());
    program.cut(Marker::START);
    let pair = program.add(Erased::Pair(left, right));
    (0..2).fold(pair, |body, _| program.add(Erased::Lambda(body)))
}

struct Eraser<'e> {
    resolved: &'e Resolved,
    env: &'e mut Environment,
    meter: &'e mut Meter,
}

calculi_kernel::metered!(Eraser<'_>);

pub(crate) fn erase(
    node: NodeId,
    resolved: &Resolved,
    env: &mut Environment,
    meter: &mut Meter,
) -> Result<ErasedId, Budget> {
    env.program.cut(Marker::START);
    Eraser { resolved, env, meter }.term(node)
}

impl Eraser<'_> {
    fn term(&mut self, node: NodeId) -> Result<ErasedId, Budget> {
        let outside = self.env.program.marker();
        let erased = self.deeper(|eraser| eraser.form(eraser.resolved.nodes[node].form))?;
        self.env.program.cut(outside);
        Ok(erased)
    }

    fn form(&mut self, form: Form) -> Result<ErasedId, Budget> {
        let env = &mut *self.env;
        let erased = match form {
            Form::Local(variable) => return Ok(env.program.variable(variable)),
            Form::Global(id) => return Ok(env.globals.erase(id, &env.names, &mut env.program)),
            Form::Constant(Constant::Int(digits)) => {
                return env.program.literal(env.names.text(digits));
            }
            Form::TypeLambda(.., inner) | Form::TypeApply(inner, _) | Form::Annotated(inner, _) => {
                return self.term(inner);
            }
            Form::Lets(chain, body) => return self.lets(chain, body),
            Form::Constant(Constant::Unit) => Erased::Unit,
            Form::Constant(Constant::Bool(truth)) => Erased::Bool(truth),
            Form::Constant(Constant::Inject(side)) => Erased::Constructor(constructor(side)),
            Form::Constant(Constant::Absurd) => {
                Erased::Lambda(env.program.add(Erased::Fail(RuntimeError::Stuck.into())))
            }
            Form::Lambda(variable, _, body) => Erased::Lambda(self.under(variable, body)?),
            Form::Apply(function, argument) => {
                Erased::Apply(self.term(function)?, self.term(argument)?)
            }
            Form::Pair(left, right) => Erased::Pair(self.term(left)?, self.term(right)?),
            Form::If(condition, yes, no) => {
                Erased::If(self.term(condition)?, self.term(yes)?, self.term(no)?)
            }
            Form::Case(scrutinee, arms) => {
                let (scrutinee, payload) =
                    (self.term(scrutinee)?, self.env.program.add_pattern(eval::Pattern::Bind));
                let arms = self.resolved.cases[arms as usize].into_iter().map(|arm| {
                    let pattern = self
                        .env
                        .program
                        .add_pattern(eval::Pattern::Constructor(arm.side as u32, vec![payload]));
                    Ok((pattern, self.under(arm.variable, arm.body)?))
                });
                Erased::Case(scrutinee, arms.collect::<Result<_, Budget>>()?)
            }
        };
        Ok(self.env.program.add(erased))
    }

    fn under(&mut self, variable: u32, body: NodeId) -> Result<ErasedId, Budget> {
        let outside = self.env.program.marker();
        self.env.program.bind(variable);
        let body = self.term(body)?;
        self.env.program.cut(outside);
        Ok(body)
    }

    fn lets(&mut self, chain: u32, body: NodeId) -> Result<ErasedId, Budget> {
        let (outside, mut links) = (self.env.program.marker(), Vec::new());
        for link in &self.resolved.chains[chain as usize] {
            let value = self.term(link.value)?;
            let program = &mut self.env.program;
            links.push(match link.pattern {
                Pattern::Unit => Link::Case(value, program.add_pattern(eval::Pattern::Any)),
                Pattern::Pair(first) => program.bind_pair(first, first + 1, value),
                Pattern::Name(variable) => {
                    program.bind(variable);
                    Link::Let(value)
                }
            });
        }
        let body = self.term(body)?;
        Ok(self.env.program.close_chain(links, body, outside))
    }
}
