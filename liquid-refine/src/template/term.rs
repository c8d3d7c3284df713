//! The walk over a term, which says between which templates values flow.

use calculi_kernel::types::Ty;
use calculi_kernel::{Metered, Symbol};

use super::{Found, Guesser, Instance, Template, TemplateId};
use crate::shapes::{Arm, Bound, Form as Term, NodeId};
use crate::types::{Form, Signs};

impl Guesser<'_> {
    pub(super) fn bind(&mut self, bound: &Bound) -> Found<TemplateId> {
        let (own, outside) = (self.fresh(self.shaped.shape(bound.value))?, self.locals.marker());
        if bound.recursive {
            self.locals.bind(bound.name, (own, bound.types.first));
        }
        self.flow_into(bound.value, own)?;
        self.locals.cut(outside);
        self.locals.bind(bound.name, (own, bound.types.first));
        Ok(own)
    }

    fn flow_into(&mut self, node: NodeId, target: TemplateId) -> Found<()> {
        let found = self.term(node)?;
        self.split(found, target, Signs::PLUS)
    }

    /// `G ⊢ e : TP`
    fn term(&mut self, node: NodeId) -> Found<TemplateId> {
        let outside = self.locals.marker();
        let template = self.deeper(|this| this.form(node))?;
        self.locals.cut(outside);
        Ok(template)
    }

    fn form(&mut self, node: NodeId) -> Found<TemplateId> {
        let (shaped, shape) = (self.shaped, self.shaped.shape(node));
        match &shaped.nodes[node].form {
            Term::Local(name, instance) => {
                let Some(&(template, first)) = self.locals.get(*name) else {
                    return self.fresh(shape);
                };
                let shapes = instance.as_ref().map_or(&[][..], |slots| shaped.instance(slots));
                let types: Vec<TemplateId> =
                    shapes.iter().map(|&shape| self.fresh(shape)).collect::<Found<_>>()?;
                self.substitute(template, first, &types)
            }
            Term::Global(id, instance) => {
                match self.env.declared(*id).map(|declared| declared.scheme.clone()) {
                    Some(scheme) => self.instantiate(&scheme, shaped.instance(instance)),
                    None => self.fresh(shape),
                }
            }
            Term::Constructor(name, instance) => {
                match self.env.constructor(*name).map(|constructor| constructor.scheme.clone()) {
                    Some(scheme) => self.instantiate(&scheme, shaped.instance(instance)),
                    None => self.fresh(shape),
                }
            }
            Term::Literal(_) => self.operation(shape, &[]),
            &Term::Not(operand) => self.operation(shape, &[operand]),
            &Term::Binary(_, left, right) => self.operation(shape, &[left, right]),
            &Term::Annotated(inner, _) => self.term(inner),
            &Term::Lambda(name, _, body) => {
                let parameter = self.fresh(self.env.shapes.parts(shape)[0])?;
                self.locals.bind(name, (parameter, 0));
                let result = self.term(body)?;
                self.add(Template::Function(parameter, result))
            }
            Term::Call(head, arguments) => {
                let head = self.term(*head)?;
                arguments.iter().try_fold(head, |function, &argument| {
                    match self.templates[function] {
                        Template::Function(parameter, result) => {
                            self.flow_into(argument, parameter).map(|()| result)
                        }
                        _ => Ok(function),
                    }
                })
            }
            &Term::If(condition, yes, no) => {
                let result = self.term(condition).and_then(|_| self.fresh(shape))?;
                [yes, no]
                    .into_iter()
                    .try_for_each(|branch| self.flow_into(branch, result))
                    .map(|()| result)
            }
            Term::Lets(chain, body) => {
                chain.iter().try_for_each(|bound| self.bind(bound).map(drop))?;
                self.term(*body)
            }
            Term::Case(scrutinee, arms) => self.case(*scrutinee, arms, shape),
        }
    }

    fn operation(&mut self, shape: Ty, operands: &[NodeId]) -> Found<TemplateId> {
        operands.iter().try_for_each(|&operand| self.term(operand).map(drop))?;
        self.add(Template::Named(
            self.env.shapes.head(shape).unwrap_or(Symbol::INT),
            Vec::new(),
            Vec::new(),
            None,
        ))
    }

    fn case(&mut self, scrutinee: NodeId, arms: &[Arm], shape: Ty) -> Found<TemplateId> {
        let (examined, result) = (self.term(scrutinee)?, self.fresh(shape)?);
        let Template::Named(_, marks, types, _) = self.templates[examined].clone() else {
            return Ok(result);
        };
        for arm in arms {
            let Some(scheme) =
                self.env.constructor(arm.constructor).map(|constructor| constructor.scheme.clone())
            else {
                continue;
            };
            let (outside, mut rest) = (self.locals.marker(), &scheme.body);
            for &variable in &arm.variables {
                let Form::Function(_, field, after) = rest.form() else { break };
                let field = self.erase(
                    field,
                    &Instance { quantifiers: &scheme.quantifiers, types: &types, marks: &marks },
                )?;
                self.locals.bind(variable, (field, 0));
                rest = after;
            }
            self.flow_into(arm.body, result)?;
            self.locals.cut(outside);
        }
        Ok(result)
    }
}
