//! Erases a certificate for the kernel's evaluator. A thunk becomes a function of `unit`.

use calculi_kernel::context::Marker;
use calculi_kernel::eval::{Erased, ErasedId, Link, Program};
use calculi_kernel::{Budget, Meter, Metered};

use super::{Binder, Certificate, Node, NodeId};
use crate::types::Environment;

struct Eraser<'e> {
    certificate: &'e Certificate,
    env: &'e Environment,
    program: &'e mut Program,
    meter: &'e mut Meter,
}

calculi_kernel::metered!(Eraser<'_>);

/// The erased term of a certificate that inference made.
pub(crate) fn erase(
    certificate: &Certificate,
    env: &Environment,
    program: &mut Program,
    meter: &mut Meter,
) -> Result<ErasedId, Budget> {
    program.cut(Marker::START);
    Eraser { certificate, env, program, meter }.term(certificate.root)
}

impl Eraser<'_> {
    fn part(&mut self, id: NodeId) -> Result<ErasedId, Budget> {
        self.deeper(|eraser| eraser.term(id))
    }

    fn term(&mut self, mut id: NodeId) -> Result<ErasedId, Budget> {
        let (certificate, outside) = (self.certificate, self.program.marker());
        let mut chain = Vec::new();
        let body = loop {
            let erased = match certificate.nodes[id.0 as usize] {
                Node::Let(ref binder, body) => {
                    chain.push(self.binder(binder)?);
                    id = body;
                    continue;
                }
                Node::Upcast(inner, ..) | Node::Return(inner) | Node::TypeLambda(_, inner) => {
                    id = inner;
                    continue;
                }
                Node::Local(name) => break self.program.variable(name),
                Node::Global(global) => {
                    break self.env.globals.erase(global, &self.env.names, self.program);
                }
                Node::Int(digits) => break self.program.literal(self.env.names.text(digits))?,
                Node::Unit => Erased::Unit,
                Node::Bool(truth) => Erased::Bool(truth),
                Node::Pair(left, right) => Erased::Pair(self.part(left)?, self.part(right)?),
                Node::Thunk(body) => {
                    self.program.bind_temporary();
                    Erased::Lambda(self.part(body)?)
                }
                Node::Lambda(name, _, body) => {
                    self.program.bind(name);
                    Erased::Lambda(self.part(body)?)
                }
            };
            break self.program.add(erased);
        };
        Ok(self.program.close_chain(chain, body, outside))
    }

    fn binder(&mut self, binder: &Binder) -> Result<Link, Budget> {
        let (name, value) = match *binder {
            Binder::Pair(left, right, pair) => {
                let pair = self.part(pair)?;
                return Ok(self.program.bind_pair(left, right, pair));
            }
            Binder::Value(name, value) | Binder::Unpack(_, name, value) => {
                (name, self.part(value)?)
            }
            Binder::Call(ref call) => {
                let (thunk, unit) = (self.part(call.callee)?, self.program.add(Erased::Unit));
                let mut running = self.program.add(Erased::Apply(thunk, unit));
                for argument in &call.arguments {
                    let argument = self.part(argument.value)?;
                    running = self.program.add(Erased::Apply(running, argument));
                }
                (call.name, running)
            }
        };
        self.program.bind(name);
        Ok(Link::Let(value))
    }
}
