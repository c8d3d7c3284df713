//! The items that only declare: types, aliases, data types, measures and qualifiers.

use std::sync::Arc;

use calculi_kernel::text::Operator;
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::{Int, Name, Namespace, Span, Symbol};

use crate::environment::{DataConstructor, Measure, TypeDefinition};
use crate::error::{Failure, Judged, Obligation};
use crate::judge::Judge;
use crate::logic::{Holds, Logic, LogicOp};
use crate::qualifiers::MOST_PLACEHOLDERS;
use crate::substitute::Substitution;
use crate::syntax::{Arm, Prefix, Term, Type, Variant};
use crate::types::{Form, Predicate, Quantifiers, Refined, Scheme, Signs};
use crate::well_formed::require_sort;

/// The right side of a measure's equation for one constructor, over its fields.
pub(crate) type Equation = (Symbol, Logic);

impl Judge<'_, '_> {
    /// Declares the name of a type, and takes it back if `define` fails.
    fn declare(
        &mut self,
        name: Name,
        parameters: &Prefix,
        define: impl FnOnce(&mut Self) -> Judged<()>,
    ) -> Judged<()> {
        self.env.type_names.declare(name, &parameters.types, (), &self.env.names)?;
        self.env.definitions.remove(&name.symbol);
        define(self).inspect_err(|_| self.env.type_names.retract(name.symbol))
    }

    /// Every parameter has both signs, until the fields of a data type say otherwise.
    fn nominal(
        &mut self,
        name: Symbol,
        parameters: &Prefix,
        constructors: Vec<Symbol>,
    ) -> Judged<Quantifiers> {
        let parameters = self.quantifiers(parameters, None)?;
        let (variance, predicate_variance) = (
            vec![Signs::BOTH; parameters.types.all.len()],
            vec![Signs::BOTH; parameters.predicates.all.len()],
        );
        let definition = TypeDefinition {
            parameters: parameters.clone(),
            variance,
            predicate_variance,
            constructors,
            alias: None,
        };
        self.env.definitions.insert(name, Arc::new(definition));
        Ok(parameters)
    }

    pub(crate) fn abstract_type(&mut self, name: Name, parameters: &Prefix) -> Judged<()> {
        self.declare(name, parameters, |this| {
            this.nominal(name.symbol, parameters, Vec::new()).map(drop)
        })
    }

    /// An alias may not mention itself, so its name is declared last.
    pub(crate) fn alias(
        &mut self,
        name: Name,
        values: &[(Name, Type)],
        parameters: &Prefix,
        body: Type,
    ) -> Judged<()> {
        let mut define = || -> Judged<TypeDefinition> {
            let quantifiers = self.quantifiers(parameters, None)?;
            self.env.distinct(values.iter().map(|value| value.0))?;
            let values = values.iter().map(|&(name, sort)| {
                self.sort(sort).map(|sort| self.bind_logical(Some(name.symbol), sort))
            });
            let values = values.collect::<Judged<_>>()?;
            Ok(TypeDefinition {
                parameters: quantifiers,
                alias: Some((values, self.ty(body)?)),
                ..TypeDefinition::default()
            })
        };
        let definition = define().inspect_err(|_| self.env.type_names.mark_failed(name.symbol))?;
        self.declare(name, parameters, |this| {
            this.env.definitions.insert(name.symbol, Arc::new(definition));
            Ok(())
        })
    }

    pub(crate) fn data(
        &mut self,
        name: Name,
        parameters: &Prefix,
        variants: &[Variant],
    ) -> Judged<()> {
        let declared = self
            .declare(name, parameters, |this| this.constructors(name.symbol, parameters, variants));
        for (name, _) in variants {
            self.env.constructors.entry(name.symbol).or_insert(None);
        }
        declared
    }

    fn constructors(
        &mut self,
        owner: Symbol,
        parameters: &Prefix,
        variants: &[Variant],
    ) -> Judged<()> {
        let names = variants.iter().map(|variant| variant.0);
        Failure::distinct(Namespace::Constructor, names.clone(), &self.env.names)?;
        if let Some(taken) = names.clone().find(|name| self.env.constructor(name.symbol).is_some())
        {
            return Err(Failure::duplicate(Namespace::Constructor, taken, &self.env.names));
        }
        let quantifiers =
            self.nominal(owner, parameters, names.clone().map(|name| name.symbol).collect())?;
        let (mut all_fields, mut constructors) = (Vec::new(), Vec::new());
        for (tag, variant) in (0..).zip(variants) {
            let (fields, body) =
                self.scoped(|this| this.constructor_type(owner, &quantifiers, variant))?;
            let (sorts, scheme) = (
                fields.iter().map(Refined::shape).collect(),
                Arc::new(Scheme { quantifiers: quantifiers.clone(), body }),
            );
            constructors.push(Some(DataConstructor {
                owner,
                tag,
                fields: sorts,
                scheme,
                equations: Vec::new(),
            }));
            all_fields.extend(fields);
        }
        self.env.find_variance(owner, &all_fields, self.meter)?;
        self.env.constructors.extend(names.map(|name| name.symbol).zip(constructors));
        Ok(())
    }

    /// The fields, and `y1 : T1 -> .. -> yn : Tn -> {v : C<ps> as | v == K y1 .. yn}`.
    fn constructor_type(
        &mut self,
        owner: Symbol,
        quantifiers: &Quantifiers,
        (name, written): &Variant,
    ) -> Judged<(Vec<Refined>, Refined)> {
        self.env.distinct(written.iter().filter_map(|field| field.0))?;
        let (mut fields, mut binders) = (Vec::new(), Vec::new());
        for &(field_name, ty) in written {
            let field = self.ty(ty)?;
            binders.push(self.bind_logical(field_name.map(|name| name.symbol), field.shape()));
            fields.push(field);
        }
        let Quantifiers { types, predicates } = quantifiers;
        let arguments = types
            .ids()
            .map(|id| self.env.refined(Form::Variable(id), Predicate::default(), self.meter))
            .collect::<Result<_, _>>()?;
        let predicates = predicates
            .ids()
            .zip(&predicates.all)
            .map(|(id, predicate)| Predicate::of(vec![predicate.applied(id)]))
            .collect();
        let built = Logic::new(
            LogicOp::Constructor(name.symbol),
            binders.iter().map(|&binder| binder.into()).collect(),
        );
        let mut ty = self.env.refined(
            Form::Named(owner, predicates, arguments),
            Predicate::equal_to(built),
            self.meter,
        )?;
        for (binder, field) in binders.into_iter().zip(&fields).rev() {
            ty = self.env.refined(
                Form::Function(binder, field.clone(), ty),
                Predicate::default(),
                self.meter,
            )?;
        }
        Ok((fields, ty))
    }

    pub(crate) fn qualifier(
        &mut self,
        parameters: &[(Name, Type)],
        body: Term,
        at: Span,
    ) -> Judged<()> {
        if !(1..=MOST_PLACEHOLDERS).contains(&parameters.len()) {
            return Err(Failure::ill_formed(
                at,
                "a qualifier has its value and at most three more parameters",
            ));
        }
        self.env.distinct(parameters.iter().map(|parameter| parameter.0))?;
        self.implicit_type_variables = true;
        let sorts: Vec<Ty> =
            parameters.iter().map(|parameter| self.sort(parameter.1)).collect::<Judged<_>>()?;
        let names: Vec<Symbol> = parameters.iter().map(|parameter| parameter.0.symbol).collect();
        self.predicate_about(&names, &sorts, 0, body).map(drop)
    }

    pub(crate) fn measure_signature(&mut self, written: Type) -> Judged<Measure> {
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
    pub(crate) fn equations(&mut self, name: Name, arms: &[Arm]) -> Judged<Vec<Equation>> {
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
