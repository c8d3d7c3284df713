//! Measures: their signatures, and their equations.
//!
//! All sorts are the solver's integers, so an equation is also assumed of terms of other sorts. The
//! facts cannot contradict one another only if each measure is a function on all integers that keeps
//! its result refinement.

use std::sync::Arc;

use calculi_kernel::driver::Job;
use calculi_kernel::text::Operator;
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::{Cause, Int, Name, Namespace, Symbol};

use crate::environment::Measure;
use crate::error::{Failure, Judged, Obligation, TypeError};
use crate::judge::{Holes, Judge};
use crate::judgments::Session;
use crate::logic::{Holds, Logic, LogicOp};
use crate::substitute::Substitution;
use crate::syntax::{Arm, Syntax, Type};
use crate::types::{Form, Predicate, Refined};
use crate::well_formed::require_sort;

/// The right side of a measure's equation for one constructor, over its fields.
type Equation = (Symbol, Logic);

impl Session {
    pub(crate) fn measure(
        &mut self,
        syntax: &Syntax,
        name: Name,
        written: Type,
        arms: Option<&[Arm]>,
        job: &mut Job<'_>,
    ) -> Judged<()> {
        if self.env.measure(name.symbol).is_some() {
            return Err(Failure::duplicate(Namespace::Other("measure"), name, &self.env.names));
        }
        let declared = self.declare_measure(syntax, name, written, arms, job);
        declared.inspect_err(|_| drop(self.env.measures.insert(name.symbol, None)))
    }

    fn declare_measure(
        &mut self,
        syntax: &Syntax,
        name: Name,
        written: Type,
        arms: Option<&[Arm]>,
        job: &mut Job<'_>,
    ) -> Judged<()> {
        let measure = self.judge(syntax, job, Holes::Forbidden).measure_signature(written)?;
        let is_view = measure.parameters.len() == 1;
        self.env.measures.insert(name.symbol, Some(measure));
        let equations = arms
            .map(|arms| self.prove(syntax, job, |judge| judge.equations(name, arms)))
            .transpose()?;
        let recurses = |(_, right_side): &(Symbol, Logic)| {
            right_side.subterms().any(|term| *term.op() == LogicOp::Measure(name.symbol))
        };
        if equations.as_ref().is_some_and(|equations| equations.iter().all(recurses)) {
            self.require_possible_result(syntax, name)?;
        }
        for (constructor, right_side) in equations.into_iter().flatten() {
            if let Some(Some(constructor)) = self.env.constructors.get_mut(&constructor) {
                constructor.equations.push((name.symbol, right_side));
            }
        }
        self.env.views.extend(is_view.then_some(name.symbol));
        Ok(())
    }

    /// An induction with no base case proves any refinement. Every query assumes it, so one that no
    /// value satisfies would prove `false`.
    fn require_possible_result(&mut self, syntax: &Syntax, measure: Name) -> Judged<()> {
        let job = &mut Job::default();
        let (mut judge, proving) = self.judge_and_solvers(syntax, job, Holes::Forbidden);
        judge.result_is_empty(measure)?;
        match judge.solve(proving.prover.as_mut(), &[]) {
            Ok(_) => Err(Failure::typing(measure.span, TypeError::ImpossibleResult)),
            Err(failure) if matches!(failure.cause(), Cause::Typing(TypeError::Unproved(_))) => {
                Ok(())
            }
            Err(failure) => Err(failure),
        }
    }
}

impl Judge<'_, '_> {
    fn measure_signature(&mut self, written: Type) -> Judged<Measure> {
        let (scheme, at) =
            (self.scheme(written, None)?, self.syntax.types.span_or_default(written));
        let (mut result, mut parameters) = (&scheme.body, Vec::new());
        while let Form::Function(_, parameter, rest) = result.form()
            && result.refinement().conjuncts.is_empty()
        {
            parameters.push(require_sort(parameter, at)?);
            result = rest;
        }
        let has_class = scheme.type_variables().any(|(_, variable)| variable.class.is_some());
        let reason = match () {
            () if parameters.is_empty() => "a measure has one argument or more",
            () if has_class || !scheme.quantifiers.predicates.all.is_empty() => {
                "a measure has no predicate quantifiers and no classes"
            }
            () if result.is_refined_inside()
                || result.holds().any(Holds::VARIABLES | Holds::FUNCTIONS) =>
            {
                "the result of a measure may be refined only with its value, literals and operators"
            }
            () => {
                return Ok(Measure {
                    variables: scheme.quantifiers.types.clone(),
                    parameters,
                    result: result.clone(),
                });
            }
        };
        Err(Failure::ill_formed(at, reason))
    }

    /// The equations of a measure that is already in the environment. The clauses say that each
    /// satisfies its result refinement.
    fn equations(&mut self, name: Name, arms: &[Arm]) -> Judged<Vec<Equation>> {
        let measure = self.env.measure(name.symbol).ok_or_else(Failure::foreign)?;
        let (argument, result) = (measure.parameters[0], measure.result.clone());
        let definition = match self.env.shapes.shape(argument) {
            Shape::Con(owner) if measure.parameters.len() == 1 => self.env.definition(owner),
            _ => Arc::default(),
        };
        Failure::distinct(
            Namespace::Other("equation for"),
            arms.iter().map(|arm| arm.constructor),
            &self.env.names,
        )?;
        let equations: Vec<Equation> = arms
            .iter()
            .map(|arm| self.scoped(|this| this.equation(name.symbol, argument, &result, arm)))
            .collect::<Judged<_>>()?;
        if definition.constructors.is_empty() || equations.len() != definition.constructors.len() {
            let reason = "a measure with equations has one argument, of a `data` type, and one equation for each constructor";
            return Err(Failure::ill_formed(name.span, reason));
        }
        Ok(equations)
    }

    fn equation(
        &mut self,
        measure: Symbol,
        argument: Ty,
        result: &Refined,
        arm: &Arm,
    ) -> Judged<Equation> {
        let constructor = self.env.pattern_constructor(arm.constructor, &arm.variables)?;
        if self.env.shapes.head(argument) != Some(constructor.owner) {
            return Err(Failure::ill_formed(
                arm.constructor.span,
                "this constructor does not build the measure's argument",
            ));
        }
        let (fields, first, arguments) = (
            constructor.fields.clone(),
            constructor.scheme.quantifiers.types.first,
            self.env.shapes.parts(argument).to_vec(),
        );
        let sorts: Vec<Ty> = fields
            .into_iter()
            .map(|field| self.env.substitute_shape(field, first, &arguments, self.meter))
            .collect::<Result<_, _>>()?;
        let names: Vec<Symbol> = arm.variables.iter().map(|name| name.symbol).collect();
        let right_side =
            self.with_values(&names, &sorts, |this| this.logical_term(arm.body, result.shape()))?;
        let at = self.syntax.terms.span_or_default(arm.body);
        let is_wrong = |term: &Logic| match (term.op(), term.operands()) {
            (LogicOp::Measure(name), [operand]) => {
                *name == measure && !matches!(operand.op(), LogicOp::Value(_))
            }
            (op, _) => matches!(op, LogicOp::Constructor(_) | LogicOp::Variable(_)),
        };
        if right_side.subterms().any(is_wrong) {
            let reason = "an equation speaks only of its pattern's variables, has no constructor, and recurses only on such a variable";
            return Err(Failure::ill_formed(at, reason));
        }
        let right_side = self.within_result(right_side, result.shape());
        // The fields' refinements are not assumed, since a predicate can apply the constructor to anything.
        let mut fields = Vec::new();
        for (&name, &sort) in names.iter().zip(&sorts) {
            let variable = self.bind_logical(Some(name), sort);
            self.surround_with(crate::system::Surrounding::Variable(variable));
            fields.push(self.add_variable(variable, &Predicate::default())?);
        }
        let value = Substitution::of_values(&fields).on(self.env, self.meter).term(&right_side)?;
        let heads = self.said_of(result.refinement(), &[value])?;
        self.emit(heads, at, Obligation::MeasureResult)?;
        Ok((arm.constructor.symbol, self.within_sorts(&right_side, &sorts)?))
    }

    /// A measure whose result is a type variable can give any integer, also where a `Bool` or a `Unit`
    /// is wanted of it.
    fn within_result(&self, right_side: Logic, sort: Ty) -> Logic {
        let is_unranged = |term: &Logic| match *term.op() {
            LogicOp::Measure(name) => self
                .env
                .measure(name)
                .is_some_and(|measure| matches!(measure.result.form(), Form::Variable(_))),
            _ => false,
        };
        match sort {
            _ if sort == self.env.unit.shape() => Logic::leaf(LogicOp::Unit),
            _ if sort == self.env.bool.shape() && right_side.subterms().any(is_unranged) => {
                Logic::binary(right_side, Operator::Equal, Logic::leaf(LogicOp::Bool(true)))
            }
            _ => right_side,
        }
    }

    /// Makes the goal that no value satisfies the result refinement of `measure`.
    fn result_is_empty(&mut self, measure: Name) -> Judged<()> {
        let result = self.env.measure(measure.symbol).ok_or_else(Failure::foreign)?.result.clone();
        let value = self.bind_logical(None, result.shape());
        self.add_variable(value, result.refinement())?;
        let absurd = vec![Logic::leaf(LogicOp::Bool(false))];
        Ok(self.emit(absurd, measure.span, Obligation::MeasureResult)?)
    }

    /// All sorts are the solver's integers, so an equation for `Box Bool` is also assumed of `Box 5`.
    /// Forcing each `Bool` and `Unit` field into its range keeps that from being a contradiction.
    fn within_sorts(&mut self, right_side: &Logic, sorts: &[Ty]) -> Judged<Logic> {
        let field = |(index, &sort): (usize, &Ty)| match sort {
            _ if sort == self.env.bool.shape() => Logic::binary(
                Logic::value(index),
                Operator::Equal,
                Logic::leaf(LogicOp::Int(Int::ONE)),
            ),
            _ if sort == self.env.unit.shape() => Logic::leaf(LogicOp::Unit),
            _ => Logic::value(index),
        };
        let fields: Vec<Logic> = sorts.iter().enumerate().map(field).collect();
        Ok(Substitution::of_values(&fields).on(self.env, self.meter).term(right_side)?)
    }
}
