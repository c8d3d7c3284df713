//! The shape of each form of term.

use std::sync::Arc;

use calculi_kernel::text::Operator;
use calculi_kernel::types::Ty;
use calculi_kernel::unify;
use calculi_kernel::{Metered, Name, Namespace, Span, Symbol};

use super::{Arm, Form, Inference, Local, Node, NodeId, Slots};
use crate::error::{Failure, Judged, TypeError};
use crate::logic::{Logic, LogicOp};
use crate::syntax::{self, Term, TermNode, Type};
use crate::types::{Class, Numbered, TypeVariable};

/// A form, its shape, and whether it is pure.
type Inferred = (Form, unify::Node, bool);

impl Inference<'_> {
    /// With a goal, the term is also made to have that shape. The goal is passed inward first, so that
    /// an error points at the part at fault.
    pub(super) fn term(&mut self, term: Term, goal: Option<unify::Node>) -> Judged<NodeId> {
        let at = self.syntax.terms.span_or_default(term);
        let (form, shape, is_pure) =
            self.nested(|this| this.form(term, goal)).map_err(|failure| failure.or_at(at))?;
        goal.map_or(Ok(()), |goal| self.equate(goal, shape, at))?;
        self.meter.hold(self.nodes.node_count())?;
        let shape = self.record(term, shape);
        Ok(self.nodes.add(Node { form, shape, is_pure }, at))
    }

    pub(super) fn record(&mut self, term: Term, shape: unify::Node) -> u32 {
        let slot = self.slots.len() as u32;
        self.slots.push(shape);
        self.subterms.iter_mut().for_each(|subterms| subterms.push((term, slot)));
        slot
    }

    pub(super) fn shape(&self, node: NodeId) -> unify::Node {
        self.slots[self.nodes[node].shape as usize]
    }

    fn form(&mut self, term: Term, goal: Option<unify::Node>) -> Judged<Inferred> {
        let (syntax, at) = (self.syntax, self.syntax.terms.span_or_default(term));
        Ok(match *syntax.term(term) {
            TermNode::Variable(_) | TermNode::Constructor(_) => self.mention(term, &[], 0)?,
            TermNode::Instance(name, ref types, predicates) => {
                self.mention(name, types, predicates as usize)?
            }
            TermNode::Int(digits) => {
                (Form::Literal(self.env.integer(digits)?), self.built_in(|env| &env.int), true)
            }
            TermNode::Bool(truth) => (
                Form::Literal(Logic::leaf(LogicOp::Bool(truth))),
                self.built_in(|env| &env.bool),
                true,
            ),
            TermNode::Unit => {
                (Form::Literal(Logic::leaf(LogicOp::Unit)), self.built_in(|env| &env.unit), true)
            }
            TermNode::Lambda(name, annotation, body) => {
                self.lambda(name, annotation, body, goal)?
            }
            TermNode::Apply(..) => self.call(term)?,
            TermNode::Let(..) => self.lets(term, goal)?,
            TermNode::If(condition, yes, no) => {
                let bool = self.built_in(|env| &env.bool);
                let (condition, yes) = (self.term(condition, Some(bool))?, self.term(yes, goal)?);
                (
                    Form::If(condition, yes, self.term(no, Some(self.shape(yes)))?),
                    self.shape(yes),
                    false,
                )
            }
            TermNode::Binary(operator, left, right) => self.operation(operator, left, right, at)?,
            TermNode::Not(operand) => {
                let bool = self.built_in(|env| &env.bool);
                let operand = self.term(operand, Some(bool))?;
                (Form::Not(operand), bool, self.nodes[operand].is_pure)
            }
            TermNode::Annotated(inner, written) => {
                let shape = self.annotation(written)?;
                (Form::Annotated(self.term(inner, Some(shape))?, written), shape, false)
            }
            TermNode::Case(scrutinee, ref arms) => self.case(scrutinee, arms, goal)?,
            TermNode::Implies(..) | TermNode::Iff(..) => {
                return Err(Failure::ill_formed(at, "`=>` and `<=>` are for predicates only"));
            }
            TermNode::Foreign => return Err(Failure::foreign()),
        })
    }

    /// A name, with the types and the number of `@` that are written after it.
    fn mention(&mut self, name: Term, types: &[Type], predicates: usize) -> Judged<Inferred> {
        let span = self.syntax.terms.span_or_default(name);
        let (inferred, slots, quantified_predicates) = match *self.syntax.term(name) {
            TermNode::Constructor(symbol) => {
                let scheme =
                    Arc::clone(&self.env.lookup_constructor(Name { symbol, span })?.scheme);
                let (shape, slots) =
                    self.instantiate(scheme.body.shape(), &scheme.quantifiers.types, span)?;
                (
                    (Form::Constructor(symbol, slots.clone()), shape, false),
                    slots,
                    scheme.quantifiers.predicates.all.len(),
                )
            }
            TermNode::Variable(symbol) => self.variable(Name { symbol, span })?,
            _ => return Err(Failure::foreign()),
        };
        if types.len() > slots.len() || predicates > quantified_predicates {
            let reason = "there are more `[T]` or `@` here than the name has quantifiers";
            return Err(Failure::typing(span, TypeError::Quantifiers { reason }));
        }
        for (&written, slot) in types.iter().zip(slots) {
            let shape = self.annotation(written)?;
            self.equate(self.slots[slot as usize], shape, span)?;
        }
        Ok(inferred)
    }

    /// Also gives its instance, and how many predicate variables it has.
    fn variable(&mut self, name: Name) -> Judged<(Inferred, Slots, usize)> {
        let (shape, slots, predicates) = match self.locals.get(name.symbol).cloned() {
            Some(Local::Mono(shape)) => (shape, 0..0, 0),
            Some(Local::Recursive(shape)) => {
                return Ok(((Form::Local(name.symbol, None), shape, false), 0..0, 0));
            }
            Some(Local::Written(shape, types, predicates)) => self
                .instantiate(shape, &types, name.span)
                .map(|(shape, slots)| (shape, slots, predicates))?,
            Some(Local::Generalised(general)) => {
                let shape = self.graph.instantiate(general.shape, general.marker, self.meter)?;
                let copies = general.variables.iter().map(|&(variable, class)| {
                    (self.graph.instance_of(variable).unwrap_or(variable), class)
                });
                let copies: Vec<_> = copies.collect();
                (shape, self.add_instance(copies, name.span), 0)
            }
            None => {
                let (id, declared) =
                    self.env.globals.lookup(name, &self.env.names, self.locals.keys())?;
                let scheme = Arc::clone(&declared.scheme);
                self.mentions.push(id);
                let (shape, slots) =
                    self.instantiate(scheme.body.shape(), &scheme.quantifiers.types, name.span)?;
                let inferred =
                    (Form::Global(id, slots.clone()), shape, scheme.quantifiers.is_empty());
                return Ok((inferred, slots, scheme.quantifiers.predicates.all.len()));
            }
        };
        Ok((
            (
                Form::Local(name.symbol, Some(slots.clone())),
                shape,
                slots.is_empty() && predicates == 0,
            ),
            slots,
            predicates,
        ))
    }

    fn instantiate(
        &mut self,
        shape: Ty,
        types: &Numbered<TypeVariable>,
        at: Span,
    ) -> Judged<(unify::Node, Slots)> {
        self.meter.spend(types.all.len())?;
        self.meter.hold(self.slots.len())?;
        let instance: Vec<unify::Node> = types.ids().map(|_| self.graph.unknown()).collect();
        let shape = self.import(shape, types.first, &instance)?;
        Ok((
            shape,
            self.add_instance(
                instance.into_iter().zip(types.all.iter().map(|variable| variable.class)),
                at,
            ),
        ))
    }

    fn add_instance(
        &mut self,
        instance: impl IntoIterator<Item = (unify::Node, Option<Class>)>,
        at: Span,
    ) -> Slots {
        let first = self.slots.len() as u32;
        for (node, class) in instance {
            self.slots.push(node);
            self.needs.extend(class.map(|class| (node, class, at)));
        }
        first..self.slots.len() as u32
    }

    fn lambda(
        &mut self,
        name: Name,
        annotation: Option<Type>,
        body: Term,
        goal: Option<unify::Node>,
    ) -> Judged<Inferred> {
        let expected =
            goal.and_then(|goal| self.graph.as_binary(goal, Symbol::ARROW, &self.env.shapes));
        let parameter = match annotation {
            Some(written) => self.annotation(written)?,
            None => self.graph.unknown(),
        };
        expected.map_or(Ok(()), |(given, _)| self.equate(given, parameter, name.span))?;
        let outside = self.locals.marker();
        self.locals.bind(name.symbol, Local::Mono(parameter));
        let body = self.term(body, expected.map(|(_, result)| result))?;
        self.locals.cut(outside);
        Ok((
            Form::Lambda(name.symbol, annotation, body),
            self.graph.arrow(parameter, self.shape(body)),
            false,
        ))
    }

    fn call(&mut self, whole: Term) -> Judged<Inferred> {
        let (head, arguments) = self.syntax.spine(whole);
        if arguments.len() as u64 > self.meter.limits().depth {
            return Err(calculi_kernel::Budget::Depth.into());
        }
        let head = self.term(head, None)?;
        let (mut shape, mut at, mut nodes) =
            (self.shape(head), self.nodes.span(head), Vec::with_capacity(arguments.len()));
        for (argument, application) in arguments {
            let (node, result) = match self.graph.as_binary(shape, Symbol::ARROW, &self.env.shapes)
            {
                Some((parameter, result)) => (self.term(argument, Some(parameter))?, result),
                None => {
                    let (node, result) = (self.term(argument, None)?, self.graph.unknown());
                    let function = self.graph.arrow(self.shape(node), result);
                    self.equate(function, shape, at).map(|()| (node, result))?
                }
            };
            nodes.push(node);
            (shape, at) = (result, self.syntax.terms.span(application));
            if application != whole && self.subterms.is_some() {
                self.record(application, shape);
            }
        }
        Ok((Form::Call(head, nodes.into()), shape, false))
    }

    fn operation(
        &mut self,
        operator: Operator,
        left: Term,
        right: Term,
        at: Span,
    ) -> Judged<Inferred> {
        let (int, bool) = (self.built_in(|env| &env.int), self.built_in(|env| &env.bool));
        let operand =
            (!operator.is_comparison()).then_some(if operator.is_logical() { bool } else { int });
        let left = self.term(left, operand)?;
        let right = self.term(right, Some(self.shape(left)))?;
        if operator.is_comparison() {
            let class = if matches!(operator, Operator::Equal | Operator::NotEqual) {
                Class::Eq
            } else {
                Class::Ord
            };
            self.needs.push((self.shape(left), class, at));
        }
        let literal = |node: NodeId| {
            if let Form::Literal(literal) = &self.nodes[node].form {
                literal.clone()
            } else {
                Logic::value(0)
            }
        };
        let is_linear =
            !matches!(operator, Operator::Multiply | Operator::Divide | Operator::Remainder)
                || Logic::is_linear(&literal(left), operator, &literal(right));
        let is_pure = is_linear && self.nodes[left].is_pure && self.nodes[right].is_pure;
        Ok((Form::Binary(operator, left, right), operand.unwrap_or(bool), is_pure))
    }

    fn case(
        &mut self,
        scrutinee: Term,
        arms: &[syntax::Arm],
        mut goal: Option<unify::Node>,
    ) -> Judged<Inferred> {
        let scrutinee = self.term(scrutinee, None)?;
        Failure::distinct(
            Namespace::Other("arm for"),
            arms.iter().map(|arm| arm.constructor),
            &self.env.names,
        )?;
        let mut shaped = Vec::with_capacity(arms.len());
        for arm in arms {
            let constructor = self.env.pattern_constructor(arm.constructor, &arm.variables)?;
            let scheme = Arc::clone(&constructor.scheme);
            self.may_loop |= self.env.holding_functions.contains(&constructor.owner);
            let (mut rest, _) = self.instantiate(
                scheme.body.shape(),
                &scheme.quantifiers.types,
                arm.constructor.span,
            )?;
            let outside = self.locals.marker();
            for variable in &arm.variables {
                let (field, after) = self
                    .graph
                    .as_binary(rest, Symbol::ARROW, &self.env.shapes)
                    .ok_or_else(Failure::foreign)?;
                self.locals.bind(variable.symbol, Local::Mono(field));
                rest = after;
            }
            self.equate(self.shape(scrutinee), rest, arm.constructor.span)?;
            let body = self.term(arm.body, goal)?;
            goal = Some(self.shape(body));
            self.locals.cut(outside);
            shaped.push(Arm {
                constructor: arm.constructor.symbol,
                variables: arm.variables.iter().map(|name| name.symbol).collect(),
                body,
            });
        }
        let shape = goal.filter(|_| !arms.is_empty()).ok_or_else(|| {
            Failure::ill_formed(self.nodes.span(scrutinee), "a `case` needs an arm")
        })?;
        Ok((Form::Case(scrutinee, shaped.into()), shape, false))
    }

    fn lets(&mut self, first: Term, goal: Option<unify::Node>) -> Judged<Inferred> {
        let (syntax, outside) = (self.syntax, self.locals.marker());
        let (mut term, mut chain, mut inner) = (first, Vec::new(), Vec::new());
        while let TermNode::Let(binding, body) = *syntax.term(term) {
            chain.push(self.bind(&syntax.bindings[binding], false)?);
            inner.extend((term != first && self.subterms.is_some()).then_some(term));
            term = body;
        }
        let body = self.term(term, goal)?;
        for term in inner.into_iter().rev() {
            self.record(term, self.shape(body));
        }
        self.locals.cut(outside);
        Ok((Form::Lets(chain.into(), body), self.shape(body), false))
    }
}
