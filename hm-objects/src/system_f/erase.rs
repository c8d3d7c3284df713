//! Erases the types of a System F term, for the kernel's evaluator.

use calculi_kernel::context::Marker;
use calculi_kernel::eval::{self, Erased, ErasedId, Link, PatternId, Program, RuntimeError};
use calculi_kernel::{Budget, Meter, Metered, Symbol};
use rustc_hash::FxHashMap;

use super::{Binding, Certificate, PatternNode, Term, TermId};
use crate::Pattern;
use crate::environment::Environment;

struct Eraser<'e> {
    certificate: &'e Certificate,
    env: &'e Environment,
    program: &'e mut Program,
    meter: &'e mut Meter,
    /// The members of a top-level recursive group, which are globals to one another.
    group: FxHashMap<Symbol, ErasedId>,
}

calculi_kernel::metered!(Eraser<'_>);

/// The erased body of each binding of a certificate that inference made.
pub(crate) fn erase(
    certificate: &Certificate,
    env: &Environment,
    program: &mut Program,
    meter: &mut Meter,
) -> Result<Vec<ErasedId>, Budget> {
    program.cut(Marker::START);
    let bindings = &certificate.bindings;
    let places: Vec<ErasedId> = bindings.iter().map(|_| program.add(Erased::Unit)).collect();
    let names = bindings.iter().map(|binding| binding.name).filter(|_| certificate.recursive);
    let group = names.zip(places.iter().copied()).collect();
    let mut eraser = Eraser { certificate, env, program, meter, group };
    for (binding, &place) in bindings.iter().zip(&places) {
        let body = eraser.term(binding.body)?;
        eraser.program.replace(place, Erased::Global(body));
    }
    Ok(places)
}

impl Eraser<'_> {
    fn term(&mut self, mut id: TermId) -> Result<ErasedId, Budget> {
        let (certificate, outside) = (self.certificate, self.program.marker());
        let mut chain = Vec::new();
        let body = loop {
            id = match &certificate.terms[id.0 as usize] {
                Term::TypeLambda(_, body) | Term::TypeApply(body, _) => *body,
                Term::Let(binding, body) => {
                    chain.push(Link::Let(self.part(binding.body)?));
                    self.program.bind(binding.name);
                    *body
                }
                Term::LetRec(group, body) => {
                    self.program.bind_group(group.iter().map(|binding| binding.name));
                    let functions = group.iter().map(|binding: &Binding| self.part(binding.body));
                    chain.push(Link::LetRec(functions.collect::<Result<_, Budget>>()?));
                    *body
                }
                Term::Case(scrutinee, arms) if arms.len() == 1 => {
                    chain.push(Link::Case(self.part(*scrutinee)?, self.pattern(arms[0].0)?));
                    arms[0].1
                }
                term => break self.form(term)?,
            };
        };
        Ok(self.program.close_chain(chain, body, outside))
    }

    fn part(&mut self, id: TermId) -> Result<ErasedId, Budget> {
        self.deeper(|eraser| eraser.term(id))
    }

    fn form(&mut self, term: &Term) -> Result<ErasedId, Budget> {
        let erased = match *term {
            Term::Local(name) => match self.group.get(&name) {
                Some(&member) if !self.program.is_bound(name) => return Ok(member),
                _ => return Ok(self.program.variable(name)),
            },
            Term::Global(id) => {
                return Ok(self.env.globals.erase(id, &self.env.names, self.program));
            }
            Term::Int(digits) => return self.program.literal(self.env.names.text(digits)),
            Term::Constructor(name) => {
                let (tag, arity) = self.tag_and_arity(name);
                Erased::Constructor(eval::Constructor::new(self.env.names.text(name), tag, arity))
            }
            Term::Unit => Erased::Unit,
            Term::Bool(truth) => Erased::Bool(truth),
            Term::Lambda(name, _, body) => {
                self.program.bind(name);
                Erased::Lambda(self.part(body)?)
            }
            Term::Apply(function, argument) => {
                Erased::Apply(self.part(function)?, self.part(argument)?)
            }
            Term::Pair(left, right) => Erased::Pair(self.part(left)?, self.part(right)?),
            Term::If(condition, yes, no) => {
                Erased::If(self.part(condition)?, self.part(yes)?, self.part(no)?)
            }
            Term::Binary(operator, left, right) => {
                Erased::Binary(operator, self.part(left)?, self.part(right)?)
            }
            Term::Case(scrutinee, ref arms) => {
                let scrutinee = self.part(scrutinee)?;
                let arms = arms.iter().map(|&(pattern, body)| {
                    let outside = self.program.marker();
                    let arm = (self.pattern(pattern)?, self.part(body)?);
                    self.program.cut(outside);
                    Ok(arm)
                });
                Erased::Case(scrutinee, arms.collect::<Result<_, Budget>>()?)
            }
            Term::TypeLambda(..) | Term::TypeApply(..) | Term::Let(..) | Term::LetRec(..) => {
                Erased::Fail(RuntimeError::Stuck.into())
            }
        };
        Ok(self.program.add(erased))
    }

    fn tag_and_arity(&self, name: Symbol) -> (u32, usize) {
        self.env.constructor(name).map_or((0, 0), |found| (found.tag, found.arity))
    }

    fn pattern(&mut self, pattern: Pattern) -> Result<PatternId, Budget> {
        let erased = self.deeper(|eraser| -> Result<_, Budget> {
            Ok(match eraser.certificate.patterns[pattern] {
                PatternNode::Wildcard | PatternNode::Unit => eval::Pattern::Any,
                PatternNode::Variable(name) => {
                    eraser.program.bind(name);
                    eval::Pattern::Bind
                }
                PatternNode::Bool(truth) => eval::Pattern::Bool(truth),
                PatternNode::Int(digits) => {
                    let integer = eraser.program.integer(eraser.env.names.text(digits))?;
                    integer.map_or(eval::Pattern::Never, eval::Pattern::Int)
                }
                PatternNode::Pair(left, right) => {
                    eval::Pattern::Pair(eraser.pattern(left)?, eraser.pattern(right)?)
                }
                PatternNode::Constructor(name, ref fields) => {
                    let fields: Result<_, Budget> =
                        fields.iter().map(|&field| eraser.pattern(field)).collect();
                    eval::Pattern::Constructor(eraser.tag_and_arity(name).0, fields?)
                }
            })
        })?;
        Ok(self.program.add_pattern(erased))
    }
}
