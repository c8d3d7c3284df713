//! The items that only declare: types, aliases, data types and qualifiers.

use std::sync::Arc;

use calculi_kernel::types::Ty;
use calculi_kernel::{Name, Namespace, Span, Symbol};

use crate::environment::{DataConstructor, TypeDefinition};
use crate::error::{Failure, Judged};
use crate::judge::Judge;
use crate::logic::{Logic, LogicOp};
use crate::qualifiers::MOST_PLACEHOLDERS;
use crate::syntax::{Prefix, Term, Type, Variant};
use crate::types::{Form, Predicate, Quantifiers, Refined, Scheme, Signs};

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
        if self.env.holds_a_function(all_fields.iter().map(Refined::shape).collect()) {
            self.env.holding_functions.insert(owner);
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
}
