//! `G ⊢ r`: from written predicates to logical terms. Sorts are found by unification.

use calculi_kernel::text::{Operator, quoted};
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::unify::{Leftover, Node, UnifyError};
use calculi_kernel::{Budget, Cause, Int, Metered, Name, Namespace, Span, Symbol};

use crate::environment::Environment;
use crate::error::{Failure, Judged, TypeError};
use crate::judge::{Judge, Local};
use crate::logic::{Logic, LogicOp};
use crate::syntax::{ArgumentForm, PredicateArgument, Term, TermNode};
use crate::types::{Numbered, Predicate, TypeVariable};

/// The operands of `<` and the like in one term. Their sorts may be known only at its end.
type Compared = Vec<(Node, Span)>;

impl Environment {
    pub(crate) fn integer(&self, digits: Symbol) -> Judged<Logic> {
        let digits =
            Some(self.names.text(digits)).filter(|digits| digits.len() <= Int::LONGEST_LITERAL);
        let number = digits
            .and_then(Int::parse)
            .ok_or_else(|| Failure::unplaced(Cause::Typing(TypeError::LiteralTooLong)))?;
        Ok(Logic::leaf(LogicOp::Int(number)))
    }
}

impl Judge<'_, '_> {
    /// What is given for a predicate parameter with these sorts.
    pub(super) fn predicate_argument(
        &mut self,
        argument: &PredicateArgument,
        sorts: &[Ty],
    ) -> Judged<Predicate> {
        match &argument.form {
            ArgumentForm::Hole => self.hole(sorts, argument.span),
            ArgumentForm::Partial(name, arguments) => {
                Ok(Predicate::of(vec![self.applied_predicate(*name, arguments, sorts)?]))
            }
            ArgumentForm::Lambda(names, _) if names.len() != sorts.len() => {
                let reason = format!(
                    "this predicate must have {} parameters, and has {}",
                    sorts.len(),
                    names.len()
                );
                Err(Failure::ill_formed(argument.span, reason))
            }
            ArgumentForm::Lambda(names, body) => {
                self.env.distinct(names.iter().copied())?;
                self.predicate(
                    &names.iter().map(|name| name.symbol).collect::<Vec<_>>(),
                    sorts,
                    *body,
                )
            }
        }
    }

    /// A predicate about values with these names and sorts. Each outer conjunct is scraped as a
    /// qualifier.
    pub(crate) fn predicate(
        &mut self,
        names: &[Symbol],
        sorts: &[Ty],
        written: Term,
    ) -> Judged<Predicate> {
        self.predicate_about(names, sorts, sorts.len() - 1, written)
    }

    /// [`predicate`](Self::predicate), where the value of the qualifiers is the one at `value`.
    pub(crate) fn predicate_about(
        &mut self,
        names: &[Symbol],
        sorts: &[Ty],
        value: usize,
        written: Term,
    ) -> Judged<Predicate> {
        self.with_values(names, sorts, |this| {
            let (mut conjuncts, mut pending) = (Vec::new(), vec![written]);
            while let Some(term) = pending.pop() {
                this.meter.spend(1)?;
                this.meter.hold(conjuncts.len())?;
                match *this.syntax.term(term) {
                    TermNode::Binary(Operator::And, left, right) => pending.extend([right, left]),
                    _ => conjuncts.push(this.conjunct(term, sorts, value)?),
                }
            }
            Ok(Predicate { names: names.to_vec(), conjuncts })
        })
    }

    /// Runs `check` with each name standing for the value at its position.
    pub(crate) fn with_values<T>(
        &mut self,
        names: &[Symbol],
        sorts: &[Ty],
        check: impl FnOnce(&mut Self) -> Judged<T>,
    ) -> Judged<T> {
        let outside = self.scope.terms.marker();
        for (index, (&name, &sort)) in names.iter().zip(sorts).enumerate() {
            self.scope.terms.bind(name, Local::Logical(Logic::value(index), sort));
        }
        let checked = check(self)?;
        self.scope.terms.cut(outside);
        Ok(checked)
    }

    fn conjunct(&mut self, term: Term, sorts: &[Ty], value: usize) -> Judged<Logic> {
        let (head, arguments) = self.syntax.spine(term);
        if let TermNode::Variable(symbol) = *self.syntax.term(head)
            && !arguments.is_empty()
            && self.scope.predicates.get(symbol).is_some()
        {
            let arguments: Vec<Term> = arguments.iter().map(|argument| argument.0).collect();
            return self.applied_predicate(
                Name { symbol, span: self.syntax.terms.span(head) },
                &arguments,
                &[],
            );
        }
        let (conjunct, ordered) = self.sorted(term, self.env.bool.shape())?;
        self.env.scrape(&conjunct, sorts, value, ordered, self.meter)?;
        Ok(conjunct)
    }

    /// `name arguments`, applied further to values of these sorts.
    fn applied_predicate(
        &mut self,
        name: Name,
        arguments: &[Term],
        values: &[Ty],
    ) -> Judged<Logic> {
        let Some((id, declared, sorts)) = self.scope.predicates.get(name.symbol).cloned() else {
            return Err(Failure::unbound(
                Namespace::Other("predicate variable"),
                name,
                &self.env.names,
                self.scope.predicates.keys(),
            ));
        };
        if sorts.len() != arguments.len() + values.len() {
            return Err(Failure::arity(
                name,
                "argument",
                sorts.len(),
                arguments.len() + values.len(),
                &self.env.names,
            ));
        }
        if let Some((&expected, &found)) =
            sorts[arguments.len()..].iter().zip(values).find(|(expected, found)| expected != found)
        {
            return Err(self.wrong_sort(expected, found, name.span));
        }
        let mut operands: Vec<Logic> = arguments
            .iter()
            .zip(sorts)
            .map(|(&term, sort)| self.logical_term(term, sort))
            .collect::<Judged<_>>()?;
        operands.extend((0..values.len()).map(Logic::value));
        Ok(Logic::new(LogicOp::Predicate(id, declared), operands))
    }

    /// A logical term of this sort.
    pub(crate) fn logical_term(&mut self, term: Term, sort: Ty) -> Judged<Logic> {
        Ok(self.sorted(term, sort)?.0)
    }

    /// A logical term of this sort, and the sorts at which it uses an order.
    fn sorted(&mut self, term: Term, sort: Ty) -> Judged<(Logic, Vec<Ty>)> {
        self.scope.sorts.clear();
        let (expected, mut compared) = (self.scope.sorts.stored(sort), Vec::new());
        let checked = self.check_sort(term, expected, &mut compared)?;
        self.scope.sorts.begin_export();
        let ordered = compared.into_iter().map(|(node, at)| match self.export_sort(node)? {
            sort if self.env.is_ordered(sort) => Ok(sort),
            sort => Err(Failure::ill_formed(
                at,
                format!("values of the sort `{}` have no order", self.env.show_shapes([sort])[0]),
            )),
        });
        Ok((checked, ordered.collect::<Judged<_>>()?))
    }

    /// A sort that nothing fixes is `Int`.
    fn export_sort(&mut self, node: Node) -> Result<Ty, Budget> {
        let int = self.env.int.shape();
        self.scope.sorts.export(node, &mut self.env.shapes, self.meter, &mut |_, _: Leftover| int)
    }

    fn wrong_sort(&mut self, expected: Ty, found: Ty, at: Span) -> Failure {
        let [expected, found] = self.env.show_shapes([expected, found]);
        Failure::ill_formed(
            at,
            format!("expected a term of the sort `{expected}`, found one of `{found}`"),
        )
    }

    fn check_sort(&mut self, term: Term, expected: Node, compared: &mut Compared) -> Judged<Logic> {
        let (checked, found) = self.infer_sort(term, compared)?;
        match self.scope.sorts.unify(expected, found, &self.env.shapes, self.meter) {
            Ok(()) => Ok(checked),
            Err(UnifyError::Limit(budget)) => Err(budget.into()),
            Err(_) => {
                self.scope.sorts.begin_export();
                let (expected, found) = (self.export_sort(expected)?, self.export_sort(found)?);
                Err(self.wrong_sort(expected, found, self.syntax.terms.span_or_default(term)))
            }
        }
    }

    fn infer_sort(&mut self, term: Term, compared: &mut Compared) -> Judged<(Logic, Node)> {
        let (syntax, at) = (self.syntax, self.syntax.terms.span_or_default(term));
        let [int, bool, unit] = [&self.env.int, &self.env.bool, &self.env.unit]
            .map(|ty| self.scope.sorts.stored(ty.shape()));
        self.env.made += 1;
        self.meter.hold(self.env.made)?;
        let inferred = self.nested(|this| {
            let mut formulas = |op: LogicOp, operands: &[Term]| -> Judged<_> {
                let operands = operands.iter().map(|&operand| this.check_sort(operand, bool, compared));
                Ok((Logic::new(op, operands.collect::<Judged<_>>()?), bool))
            };
            match *syntax.term(term) {
                TermNode::Not(operand) => formulas(LogicOp::Not, &[operand]),
                TermNode::Implies(left, right) => formulas(LogicOp::Implies, &[left, right]),
                TermNode::Iff(left, right) => formulas(LogicOp::Iff, &[left, right]),
                TermNode::Binary(operator, left, right) if operator.is_logical() => formulas(LogicOp::Binary(operator), &[left, right]),
                TermNode::Binary(operator, left, right) if operator.is_comparison() => {
                    let (left, sort) = this.infer_sort(left, compared)?;
                    compared.extend((!matches!(operator, Operator::Equal | Operator::NotEqual)).then_some((sort, at)));
                    Ok((Logic::binary(left, operator, this.check_sort(right, sort, compared)?), bool))
                }
                TermNode::Binary(operator, left, right) => {
                    let (left, right) = (this.check_sort(left, int, compared)?, this.check_sort(right, int, compared)?);
                    if !Logic::is_linear(&left, operator, &right) {
                        let help = "one side of `*` must be a literal, and a divisor a literal other than 0";
                        return Err(Failure::ill_formed_with(at, "a predicate must be linear", help));
                    }
                    Ok((Logic::binary(left, operator, right), int))
                }
                TermNode::If(condition, yes, no) => {
                    let (condition, (yes, sort)) = (this.check_sort(condition, bool, compared)?, this.infer_sort(yes, compared)?);
                    Ok((Logic::new(LogicOp::If, vec![condition, yes, this.check_sort(no, sort, compared)?]), sort))
                }
                TermNode::Int(digits) => Ok((this.env.integer(digits)?, int)),
                TermNode::Bool(truth) => Ok((Logic::leaf(LogicOp::Bool(truth)), bool)),
                TermNode::Unit => Ok((Logic::leaf(LogicOp::Unit), unit)),
                _ => this.application(term, compared),
            }
        });
        inferred.map_err(|failure| failure.or_at(at))
    }

    /// A variable, or a fully applied measure or constructor.
    fn application(&mut self, term: Term, compared: &mut Compared) -> Judged<(Logic, Node)> {
        let (head, arguments) = self.syntax.spine(term);
        let span = self.syntax.terms.span_or_default(head);
        let (op, name, variables, parameters, result) = match *self.syntax.term(head) {
            TermNode::Constructor(symbol) => {
                let constructor = self.env.lookup_constructor(Name { symbol, span })?;
                let mut result = constructor.scheme.body.shape();
                for _ in &constructor.fields {
                    result = self.env.shapes.parts(result)[1];
                }
                (
                    LogicOp::Constructor(symbol),
                    symbol,
                    constructor.scheme.quantifiers.types.clone(),
                    constructor.fields.clone(),
                    result,
                )
            }
            TermNode::Variable(symbol) => {
                if let Some(variable) =
                    self.logical_variable(Name { symbol, span }, !arguments.is_empty())?
                {
                    return Ok((variable.0, self.scope.sorts.stored(variable.1)));
                }
                let measure = Failure::lookup(
                    &self.env.measures,
                    Namespace::Other("measure"),
                    Name { symbol, span },
                    &self.env.names,
                )?;
                (
                    LogicOp::Measure(symbol),
                    symbol,
                    measure.variables.clone(),
                    measure.parameters.clone(),
                    measure.result.shape(),
                )
            }
            TermNode::Foreign => return Err(Failure::foreign()),
            _ => {
                let help =
                    "it may have literals, variables, operators, `if`, measures and constructors";
                return Err(Failure::ill_formed_with(
                    span,
                    "this cannot stand in a predicate",
                    help,
                ));
            }
        };
        if parameters.len() != arguments.len() {
            return Err(Failure::arity(
                Name { symbol: name, span },
                "argument",
                parameters.len(),
                arguments.len(),
                &self.env.names,
            ));
        }
        let instance: Vec<Node> = variables.ids().map(|_| self.scope.sorts.unknown()).collect();
        let mut operands = Vec::with_capacity(arguments.len());
        for ((argument, _), parameter) in arguments.into_iter().zip(parameters) {
            let expected = self.instance_of_sort(parameter, &variables, &instance)?;
            operands.push(self.check_sort(argument, expected, compared)?);
        }
        Ok((Logic::new(op, operands), self.instance_of_sort(result, &variables, &instance)?))
    }

    fn instance_of_sort(
        &mut self,
        sort: Ty,
        variables: &Numbered<TypeVariable>,
        instance: &[Node],
    ) -> Result<Node, Budget> {
        self.scope.sorts.import(
            sort,
            &self.env.shapes,
            self.meter,
            |graph, variable| match variable {
                Shape::Free(id) => variables
                    .position(id)
                    .map_or_else(|| graph.rigid(), |position| instance[position]),
                _ => graph.rigid(),
            },
        )
    }

    /// The variable that `name` stands for, and its sort. It is `None` if `name` should be a measure.
    fn logical_variable(&mut self, name: Name, is_applied: bool) -> Judged<Option<(Logic, Ty)>> {
        let ill_formed = |what: &str| {
            Err(Failure::ill_formed(
                name.span,
                format!("{} {what}", quoted(self.env.names.text(name.symbol))),
            ))
        };
        let is_variable = self.scope.terms.get(name.symbol).is_some()
            || self.env.globals.find(name.symbol).is_some();
        if self.scope.predicates.get(name.symbol).is_some() && (is_applied || !is_variable) {
            return ill_formed(
                "is a predicate variable, so it can only be a whole conjunct, fully applied",
            );
        }
        if self.env.measures.contains_key(&name.symbol) && (is_applied || !is_variable)
            || is_applied && !is_variable
        {
            return Ok(None);
        }
        if is_applied {
            return ill_formed("is no measure, so it cannot be applied in a predicate");
        }
        let declared = match self.scope.terms.get(name.symbol) {
            Some(Local::Logical(term, sort)) => return Ok(Some((term.clone(), *sort))),
            Some(Local::Program(declared)) => declared,
            None => self.env.globals.lookup(name, &self.env.names, self.scope.terms.keys())?.1,
        };
        match &declared.variable {
            Some(variable) => Ok(Some((variable.clone(), declared.scheme.body.shape()))),
            None => ill_formed("has quantifiers in its type, so it cannot stand in a predicate"),
        }
    }
}
