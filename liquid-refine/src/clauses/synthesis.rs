//! `G ⊢ e ⇒ T ⊣ G'`. It may extend the context, which does the work of A-normal form.

use std::sync::Arc;

use calculi_kernel::derivation::Traced;
use calculi_kernel::text::Operator;
use calculi_kernel::types::Ty;
use calculi_kernel::{Int, Metered, Symbol};

use crate::environment::Declared;
use crate::error::{Failure, Judged, Obligation};
use crate::judge::{Judge, Local};
use crate::logic::{Logic, LogicOp, Origin};
use crate::shapes::{Form as Term, NodeId, Shaped};
use crate::substitute::{Bindings, Substitution};
use crate::types::{Form, Predicate, Refined, Scheme};

/// A term up to this size serves as its own name. A larger one would be copied at every use.
const LARGEST_UNNAMED: u32 = 16;

impl Judge<'_, '_> {
    pub(super) fn synthesise(&mut self, shaped: &Shaped, node: NodeId) -> Judged<Refined> {
        let span = shaped.nodes.span(node);
        self.open_step(Some(span), |this| this.show_term(shaped, node));
        let ty = self
            .deeper(|this| this.synthesis_rule(shaped, node))
            .map_err(|failure| failure.or_at(span))?;
        self.close_step(|this| format!(" ⇒ {}", this.show_type(&ty)));
        Ok(ty)
    }

    fn synthesis_rule(&mut self, shaped: &Shaped, node: NodeId) -> Judged<Refined> {
        match &shaped.nodes[node].form {
            Term::Local(name, instance) => {
                let Some(Local::Program(declared)) = self.scope.terms.get(*name).cloned() else {
                    return Err(Failure::foreign());
                };
                self.mention(&declared, instance.as_ref().map(|slots| shaped.instance(slots)))
            }
            Term::Global(id, instance) => {
                let declared = self.env.declared(*id).cloned().ok_or_else(Failure::foreign)?;
                self.mention(&declared, Some(shaped.instance(instance)))
            }
            Term::Constructor(name, instance) => {
                let scheme =
                    Arc::clone(&self.env.constructor(*name).ok_or_else(Failure::foreign)?.scheme);
                self.instantiate(&scheme, Some(shaped.instance(instance)))
            }
            _ if shaped.nodes[node].is_pure => {
                self.rule("Pure");
                let term = self.pure_term(shaped, node)?;
                Ok(self.base(shaped.shape(node)).with(Predicate::equal_to(term)))
            }
            Term::Call(head, arguments) => self.call(shaped, *head, arguments),
            &Term::Annotated(inner, written) => {
                self.rule("Ann");
                let ty = self.ty(written)?;
                self.check(shaped, inner, &ty).map(|()| ty)
            }
            Term::Lets(chain, body) => {
                // The bindings stay in the context as hypotheses, out of scope.
                self.rule("Let");
                let (surrounding, mark) = (self.here.surrounding, self.scope.mark());
                chain.iter().try_for_each(|bound| self.bind(shaped, bound))?;
                let ty = self.synthesise(shaped, *body)?;
                self.here.surrounding = surrounding;
                self.scope.cut(mark);
                Ok(ty)
            }
            &Term::Not(operand) => {
                self.rule("Op");
                let operand = self.name(shaped, operand)?.0;
                Ok(self.env.bool.with(Predicate::equal_to(operand.negated())))
            }
            &Term::Binary(operator, left, right) if !operator.is_logical() => {
                self.operation(shaped, node, operator, [left, right])
            }
            _ => {
                self.rule("Outline");
                let ty = self.outline(shaped, node, false)?;
                self.check(shaped, node, &ty).map(|()| ty)
            }
        }
    }

    fn base(&self, shape: Ty) -> &Refined {
        [&self.env.bool, &self.env.unit]
            .into_iter()
            .find(|base| base.shape() == shape)
            .unwrap_or(&self.env.int)
    }

    /// The logical term that a pure term is.
    pub(super) fn pure_term(&mut self, shaped: &Shaped, node: NodeId) -> Judged<Logic> {
        let mut operands = |op: LogicOp, operands: &[NodeId]| -> Judged<Logic> {
            let operands =
                operands.iter().map(|&operand| self.deeper(|this| this.pure_term(shaped, operand)));
            Ok(Logic::new(op, operands.collect::<Judged<_>>()?))
        };
        let variable = match &shaped.nodes[node].form {
            &Term::Not(operand) => return operands(LogicOp::Not, &[operand]),
            &Term::Binary(operator, left, right) => {
                return operands(LogicOp::Binary(operator), &[left, right]);
            }
            Term::Literal(literal) => Some(literal),
            Term::Global(id, _) => {
                self.env.declared(*id).and_then(|declared| declared.variable.as_ref())
            }
            Term::Local(name, _) => match self.scope.terms.get(*name) {
                Some(Local::Program(declared)) => declared.variable.as_ref(),
                Some(Local::Logical(term, _)) => Some(term),
                None => None,
            },
            _ => None,
        };
        variable.cloned().ok_or_else(Failure::foreign)
    }

    /// A pure variable has its type, with the refinement replaced by `v == x`.
    fn mention(&mut self, declared: &Declared, instance: Option<&[Ty]>) -> Judged<Refined> {
        let Some(variable) = &declared.variable else {
            return self.instantiate(&declared.scheme, instance);
        };
        self.rule("Var");
        Ok(declared.scheme.body.with(Predicate::equal_to(variable.clone())))
    }

    /// A scheme with `fresh(instance)` for each type variable, and a new unknown for each predicate
    /// variable. With no instance, each type variable stands for itself.
    fn instantiate(&mut self, scheme: &Scheme, instance: Option<&[Ty]>) -> Judged<Refined> {
        self.rule("Inst");
        let shapes: Vec<Ty> = instance.map_or_else(
            || scheme.quantifiers.types.ids().map(|id| self.env.shapes.free(id)).collect(),
            <[Ty]>::to_vec,
        );
        let types: Vec<Refined> =
            shapes.iter().map(|&shape| self.fresh(shape)).collect::<Judged<_>>()?;
        let sorts = self.env.predicate_sorts(&scheme.quantifiers, &shapes, self.meter)?;
        let predicates: Vec<Predicate> =
            sorts.iter().map(|sorts| self.unknown(sorts)).collect::<Result<_, _>>()?;
        Ok(Substitution::of_quantifiers(&scheme.quantifiers, &types, &predicates)
            .on(self.env, self.meter)
            .ty(&scheme.body)?)
    }

    /// A term for the value of `node`, and its type, which says that it is that term.
    pub(super) fn name(&mut self, shaped: &Shaped, node: NodeId) -> Judged<(Logic, Refined)> {
        let ty = self.synthesise(shaped, node)?;
        let is_small = |term: &&Logic| term.size() <= LARGEST_UNNAMED;
        if let Some(term) = ty.refinement().as_equation().filter(is_small) {
            return Ok((term.clone(), ty));
        }
        let temporary = self.temporary(shaped, node, ty.refinement())?;
        Ok((temporary.clone(), ty.with(Predicate::equal_to(temporary))))
    }

    fn temporary(
        &mut self,
        shaped: &Shaped,
        node: NodeId,
        refinement: &Predicate,
    ) -> Judged<Logic> {
        let variable = self.env.new_variable(
            Symbol::UNDERSCORE,
            shaped.shape(node),
            Origin::Temporary(shaped.nodes.span(node)),
        );
        Ok(self.add_variable(variable, refinement)?)
    }

    /// Takes the operands in turn. A result that is not linear is a plain `Int`, and a divisor must then
    /// be shown not to be 0.
    fn operation(
        &mut self,
        shaped: &Shaped,
        node: NodeId,
        operator: Operator,
        operands: [NodeId; 2],
    ) -> Judged<Refined> {
        self.rule("Op");
        let (left, right) = (self.name(shaped, operands[0])?.0, self.name(shaped, operands[1])?.0);
        if Logic::is_linear(&left, operator, &right) {
            return Ok(self
                .base(shaped.shape(node))
                .with(Predicate::equal_to(Logic::binary(left, operator, right))));
        }
        if operator != Operator::Multiply {
            let nonzero =
                Logic::binary(right, Operator::NotEqual, Logic::leaf(LogicOp::Int(Int::ZERO)));
            self.emit(vec![nonzero], shaped.nodes.span(node), Obligation::Divisor)?;
        }
        Ok(self.env.int.clone())
    }

    /// `f a1 .. an`
    ///
    /// The arguments are named before a name at the head is instantiated. That keeps them out of the own
    /// parts of its unknowns, which would otherwise be exponential on nested calls.
    fn call(&mut self, shaped: &Shaped, head: NodeId, arguments: &[NodeId]) -> Judged<Refined> {
        self.rule("App");
        let is_name = matches!(
            shaped.nodes[head].form,
            Term::Local(..) | Term::Global(..) | Term::Constructor(..)
        );
        let early = if is_name { None } else { Some(self.synthesise(shaped, head)?) };
        let name = |&argument: &NodeId| match shaped.nodes[argument].form {
            Term::Lambda(..) => Ok(None),
            _ => self.name(shaped, argument).map(Some),
        };
        let named: Vec<Option<(Logic, Refined)>> =
            arguments.iter().map(name).collect::<Judged<_>>()?;
        let function = early.map_or_else(|| self.synthesise(shaped, head), Ok)?;
        let (mut rest, mut bindings) = (&function, Bindings::default());
        for (&argument, named) in arguments.iter().zip(named) {
            let Form::Function(binder, parameter, result) = rest.form() else {
                return Err(Failure::foreign());
            };
            let parameter = self.bound(parameter, &bindings)?;
            let term = match named {
                Some((term, ty)) => {
                    self.subtype_at(&ty, &parameter, shaped.nodes.span(argument)).map(|()| term)?
                }
                None => {
                    self.check(shaped, argument, &parameter)?;
                    self.temporary(shaped, argument, &Predicate::default())?
                }
            };
            bindings.insert(binder.id, term);
            rest = result;
        }
        self.bound(rest, &bindings)
    }
}
