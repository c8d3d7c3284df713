//! `G ⊢ T` and `G ⊢ S`: from written types to refined ones. Aliases are expanded on the way.

mod predicate;

use calculi_kernel::types::Ty;
use calculi_kernel::{Metered, Name, Namespace, Span, Symbol};

use crate::environment::Environment;
use crate::error::{Failure, Judged};
use crate::judge::{Holes, Judge, Local};
use crate::logic::{Holds, Origin, Variable};
use crate::substitute::{Bindings, Substitution};
use crate::syntax::{NamedType, Prefix, Type, TypeNode};
use crate::types::{
    Form, Numbered, Predicate, PredicateVariable, Quantifiers, Refined, Scheme, TypeVariable,
};

impl Environment {
    /// New type variables for a prefix, each with the strongest class that it is given.
    pub(crate) fn quantified_types(&mut self, prefix: &Prefix) -> Judged<Numbered<TypeVariable>> {
        let mut all: Vec<_> = prefix
            .types
            .iter()
            .map(|name| TypeVariable { name: name.symbol, class: None })
            .collect();
        for &(class, name) in &prefix.classes {
            match all.iter_mut().rfind(|variable| variable.name == name.symbol) {
                Some(variable) => variable.class = variable.class.max(Some(class)),
                None => {
                    return Err(Failure::ill_formed(
                        name.span,
                        "a class needs a variable that this scheme quantifies",
                    ));
                }
            }
        }
        Ok(self.new_type_variables(all))
    }
}

pub(crate) fn misplaced_quantifier(at: Span) -> Failure {
    Failure::ill_formed_with(
        at,
        "a quantifier or class cannot stand here",
        "they stand only at the front of a signature",
    )
}

impl Judge<'_, '_> {
    /// A written scheme. Its quantified variables stay in scope. `types` are its type variables, if
    /// shape inference has made them already.
    pub(crate) fn scheme(
        &mut self,
        written: Type,
        types: Option<&Numbered<TypeVariable>>,
    ) -> Judged<Scheme> {
        let (prefix, body) = self.syntax.split_scheme(written);
        let quantifiers =
            prefix.map(|prefix| self.quantifiers(prefix, types)).transpose()?.unwrap_or_default();
        Ok(Scheme { quantifiers, body: self.ty(body)? })
    }

    /// Brings the variables of a prefix into scope.
    pub(crate) fn quantifiers(
        &mut self,
        prefix: &Prefix,
        types: Option<&Numbered<TypeVariable>>,
    ) -> Judged<Quantifiers> {
        let types = types.cloned().map_or_else(|| self.env.quantified_types(prefix), Ok)?;
        for (id, variable) in types.ids().zip(&types.all) {
            self.scope.types.bind(variable.name, id);
        }
        self.env.distinct(prefix.predicates.iter().map(|(name, _)| *name))?;
        let mut predicates =
            Numbered { first: self.env.new_ids(prefix.predicates.len()), all: Vec::new() };
        for (id, &(name, written)) in (predicates.first..).zip(&prefix.predicates) {
            let sorts = self.predicate_sorts(written)?;
            self.scope.predicates.bind(name.symbol, (id, name.symbol, sorts.clone()));
            predicates.all.push(PredicateVariable { name: name.symbol, sorts });
        }
        Ok(Quantifiers { types, predicates })
    }

    /// `sort -> .. -> sort -> Bool`
    fn predicate_sorts(&mut self, written: Type) -> Judged<Vec<Ty>> {
        let (mut rest, mut sorts) = (self.sort(written)?, Vec::new());
        while let Some((parameter, result)) = self.env.shapes.as_binary(rest, Symbol::ARROW) {
            sorts.push(parameter);
            rest = result;
        }
        if sorts.is_empty() || rest != self.env.bool.shape() {
            let reason = "a predicate variable needs a sort of the form `A -> … -> Bool`";
            return Err(Failure::ill_formed(self.syntax.types.span_or_default(written), reason));
        }
        Ok(sorts)
    }

    /// A written type with no refinement anywhere.
    pub(crate) fn sort(&mut self, written: Type) -> Judged<Ty> {
        let ty = self.ty(written)?;
        require_sort(&ty, self.syntax.types.span_or_default(written))
    }

    pub(crate) fn ty(&mut self, written: Type) -> Judged<Refined> {
        let (syntax, at) = (self.syntax, self.syntax.types.span_or_default(written));
        self.nested(|this| match *syntax.ty(written) {
            TypeNode::Variable(name, ref argument) => {
                let id = this.type_variable(name)?;
                let sort = this.env.shapes.free(id);
                let refinement = argument
                    .as_ref()
                    .map(|argument| this.predicate_argument(argument, &[sort]))
                    .transpose()?;
                Ok(this.env.refined(
                    Form::Variable(id),
                    refinement.unwrap_or_default(),
                    this.meter,
                )?)
            }
            TypeNode::Named(ref named) => this.named(named),
            TypeNode::Refined(value, base, predicate) => {
                let base = this.ty(base)?;
                let refinement = match predicate {
                    Some(predicate) => this.predicate(&[value], &[base.shape()], predicate)?,
                    None => Predicate { names: vec![value], ..this.hole(&[base.shape()], at)? },
                };
                this.meter.spend(base.refinement().conjuncts.len())?;
                Ok(base.with(base.refinement().and(refinement)))
            }
            TypeNode::Function(name, parameter, result) => {
                let parameter = this.ty(parameter)?;
                this.function(name, parameter, |this| this.ty(result))
            }
            TypeNode::Forall(..) => Err(misplaced_quantifier(at)),
            TypeNode::Foreign => Err(Failure::foreign()),
        })
    }

    /// `name : parameter -> result`, where `result` is made with the binder in scope.
    pub(crate) fn function(
        &mut self,
        name: Option<Symbol>,
        parameter: Refined,
        result: impl FnOnce(&mut Self) -> Judged<Refined>,
    ) -> Judged<Refined> {
        let outside = self.scope.terms.marker();
        let binder = self.bind_logical(name, parameter.shape());
        self.binders.push(binder);
        let result = result(self)?;
        self.binders.pop();
        self.scope.terms.cut(outside);
        Ok(self.env.refined(
            Form::Function(binder, parameter, result),
            Predicate::default(),
            self.meter,
        )?)
    }

    /// A new variable that predicates can use, if it has a name.
    pub(crate) fn bind_logical(&mut self, name: Option<Symbol>, sort: Ty) -> Variable {
        let variable =
            self.env.new_variable(name.unwrap_or(Symbol::UNDERSCORE), sort, Origin::Source);
        if let Some(name) = name {
            self.scope.terms.bind(name, Local::Logical(variable.into(), sort));
        }
        variable
    }

    fn type_variable(&mut self, name: Name) -> Judged<u32> {
        match self.scope.types.get(name.symbol) {
            Some(&id) => Ok(id),
            None if self.implicit_type_variables => {
                let id = self
                    .env
                    .new_type_variables(vec![TypeVariable { name: name.symbol, class: None }])
                    .first;
                self.scope.types.bind(name.symbol, id);
                Ok(id)
            }
            None => Err(Failure::unbound(
                Namespace::TypeVariable,
                name,
                &self.env.names,
                self.scope.types.keys(),
            )),
        }
    }

    fn named(&mut self, named: &NamedType) -> Judged<Refined> {
        let NamedType { name, ref predicates, ref values, ref arguments } = *named;
        let definition = self.env.apply_type(name, arguments.len())?;
        let arguments: Vec<Refined> =
            arguments.iter().map(|&argument| self.ty(argument)).collect::<Judged<_>>()?;
        let value_parameters =
            definition.alias.as_ref().map_or(&[][..], |(parameters, _)| parameters);
        if values.len() != value_parameters.len() {
            return Err(Failure::arity(
                name,
                "value",
                value_parameters.len(),
                values.len(),
                &self.env.names,
            ));
        }
        let (parameters, shapes) =
            (&definition.parameters, arguments.iter().map(Refined::shape).collect::<Vec<_>>());
        let sorts = self.env.predicate_sorts(parameters, &shapes, self.meter)?;
        // On a type with no parameters, `<p>` refines the type itself.
        let (given, own) = match predicates.as_deref() {
            Some([own]) if parameters.is_empty() => (None, Some(own)),
            Some(given) if given.len() != sorts.len() => {
                return Err(Failure::arity(
                    name,
                    "predicate",
                    sorts.len(),
                    given.len(),
                    &self.env.names,
                ));
            }
            given => (given, None),
        };
        let ty = match &definition.alias {
            Some((_, body)) => {
                let mut bindings = Bindings::default();
                for (parameter, &value) in value_parameters.iter().zip(values) {
                    let sort = self.env.substitute_shape(
                        parameter.sort,
                        parameters.types.first,
                        &shapes,
                        self.meter,
                    )?;
                    bindings.insert(parameter.id, self.logical_term(value, sort)?);
                }
                let substitution = Substitution {
                    variables: Some(&bindings),
                    ..Substitution::of_quantifiers(parameters, &arguments, &[])
                };
                substitution.on(self.env, self.meter).ty(body)?
            }
            None => {
                let predicates = match given {
                    Some(given) => given
                        .iter()
                        .zip(&sorts)
                        .map(|(given, sorts)| self.predicate_argument(given, sorts))
                        .collect::<Judged<_>>()?,
                    None => vec![Predicate::default(); sorts.len()],
                };
                self.env.refined(
                    Form::Named(name.symbol, predicates, arguments),
                    Predicate::default(),
                    self.meter,
                )?
            }
        };
        let Some(own) = own else { return Ok(ty) };
        let refinement = self.predicate_argument(own, &[ty.shape()])?;
        Ok(ty.with(ty.refinement().and(refinement)))
    }

    fn hole(&mut self, sorts: &[Ty], at: Span) -> Judged<Predicate> {
        match self.holes {
            Holes::Unknown => Ok(self.unknown(sorts)?),
            Holes::True => Ok(Predicate::default()),
            Holes::Forbidden => {
                Err(Failure::ill_formed(at, "a hole can stand only within a `def` or `#infer`"))
            }
        }
    }
}

/// The shape of a type that must have no refinement.
pub(crate) fn require_sort(ty: &Refined, at: Span) -> Judged<Ty> {
    if ty.holds().any(Holds::REFINEMENTS) {
        return Err(Failure::ill_formed(
            at,
            "a sort is expected here, so the type may have no refinement",
        ));
    }
    Ok(ty.shape())
}
