//! From a shaped term to a program that the kernel's machine runs.

use calculi_kernel::eval::{Constructor, Erased, ErasedId, Link, Pattern, Program, RuntimeError};
use calculi_kernel::{Budget, Meter, Metered, Symbol};

use crate::environment::Environment;
use crate::logic::LogicOp;
use crate::shapes::{Arm, Bound, Form, NodeId, Shaped};

struct Eraser<'e> {
    shaped: &'e Shaped,
    env: &'e Environment,
    program: &'e mut Program,
    meter: &'e mut Meter,
}

calculi_kernel::metered!(Eraser<'_>);

/// The value of the definition.
pub(crate) fn erase(
    shaped: &Shaped,
    env: &Environment,
    program: &mut Program,
    meter: &mut Meter,
) -> Result<ErasedId, Budget> {
    let outside = program.marker();
    let mut eraser = Eraser { shaped, env, program, meter };
    let link = eraser.link(&shaped.root).inspect_err(|_| eraser.program.cut(outside))?;
    let name = program.variable(shaped.root.name);
    Ok(program.close_chain(vec![link], name, outside))
}

/// The bodies of `assert` and `unreachable`.
pub(crate) fn prelude(program: &mut Program) -> [ErasedId; 2] {
    let mut fail = |message: &str| {
        program.add(Erased::Fail(RuntimeError::Primitive(message.to_owned()).into()))
    };
    let (failed, reached) = (fail("an `assert` fails"), fail("`unreachable` is reached"));
    let outside = program.marker();
    let (condition, unit) = (program.bind_temporary(), program.add(Erased::Unit));
    program.cut(outside);
    [program.add(Erased::If(condition, unit, failed)), reached]
        .map(|body| program.add(Erased::Lambda(body)))
}

impl Eraser<'_> {
    fn term(&mut self, node: NodeId) -> Result<ErasedId, Budget> {
        let outside = self.program.marker();
        self.deeper(|this| this.form(node)).inspect(|_| self.program.cut(outside))
    }

    fn form(&mut self, node: NodeId) -> Result<ErasedId, Budget> {
        let (shaped, outside) = (self.shaped, self.program.marker());
        let erased = match &shaped.nodes[node].form {
            Form::Local(name, _) => return Ok(self.program.variable(*name)),
            Form::Global(id, _) => {
                return Ok(self.env.globals.erase(*id, &self.env.names, self.program));
            }
            Form::Annotated(inner, _) => return self.term(*inner),
            Form::Call(head, arguments) => return self.call(*head, arguments),
            Form::Lets(chain, body) => {
                let chain = chain.iter().map(|bound| self.link(bound)).collect::<Result<_, _>>()?;
                let body = self.term(*body)?;
                return Ok(self.program.close_chain(chain, body, outside));
            }
            Form::Constructor(name, _) => {
                let (tag, arity) = self.layout(*name);
                Erased::Constructor(Constructor::new(self.env.names.text(*name), tag, arity))
            }
            Form::Literal(literal) => match literal.op() {
                LogicOp::Int(number) => Erased::Int(number.clone()),
                LogicOp::Bool(truth) => Erased::Bool(*truth),
                _ => Erased::Unit,
            },
            Form::Lambda(name, _, body) => {
                self.program.bind(*name);
                Erased::Lambda(self.term(*body)?)
            }
            Form::If(condition, yes, no) => {
                Erased::If(self.term(*condition)?, self.term(*yes)?, self.term(*no)?)
            }
            Form::Binary(operator, left, right) => {
                Erased::Binary(*operator, self.term(*left)?, self.term(*right)?)
            }
            Form::Not(operand) => Erased::If(
                self.term(*operand)?,
                self.program.add(Erased::Bool(false)),
                self.program.add(Erased::Bool(true)),
            ),
            Form::Case(scrutinee, arms) => Erased::Case(
                self.term(*scrutinee)?,
                arms.iter().map(|arm| self.arm(arm)).collect::<Result<_, _>>()?,
            ),
        };
        Ok(self.program.add(erased))
    }

    fn layout(&self, constructor: Symbol) -> (u32, usize) {
        self.env
            .constructor(constructor)
            .map_or((0, 0), |constructor| (constructor.tag, constructor.fields.len()))
    }

    fn arm(&mut self, arm: &Arm) -> Result<(calculi_kernel::eval::PatternId, ErasedId), Budget> {
        let (outside, field) = (self.program.marker(), self.program.add_pattern(Pattern::Bind));
        arm.variables.iter().for_each(|&name| self.program.bind(name));
        let body = self.term(arm.body)?;
        self.program.cut(outside);
        Ok((
            self.program.add_pattern(Pattern::Constructor(
                self.layout(arm.constructor).0,
                vec![field; arm.variables.len()],
            )),
            body,
        ))
    }

    fn link(&mut self, bound: &Bound) -> Result<Link, Budget> {
        if bound.recursive {
            self.program.bind_group([bound.name]);
            return Ok(Link::LetRec(vec![self.term(bound.value)?]));
        }
        let value = self.term(bound.value)?;
        self.program.bind(bound.name);
        Ok(Link::Let(value))
    }

    /// A call evaluates all its arguments before it applies any, as its clauses assume.
    fn call(&mut self, head: NodeId, arguments: &[NodeId]) -> Result<ErasedId, Budget> {
        if let [argument] = *arguments {
            let call = Erased::Apply(self.term(head)?, self.term(argument)?);
            return Ok(self.program.add(call));
        }
        let (outside, mut chain, mut call) = (self.program.marker(), Vec::new(), None);
        for &part in [head].iter().chain(arguments) {
            chain.push(Link::Let(self.term(part)?));
            let value = self.program.bind_temporary();
            call = Some(
                call.map_or(value, |function| self.program.add(Erased::Apply(function, value))),
            );
        }
        let call = call.unwrap_or_else(|| self.program.add(Erased::Unit));
        Ok(self.program.close_chain(chain, call, outside))
    }
}
