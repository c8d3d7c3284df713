//! `Γ ⊢ T` and `Γ ⊢ S`: from written types to checked ones.

use calculi_kernel::context::{Context, Marker};
use calculi_kernel::types::{Ty, TypeNode, TypeSyntax};
use calculi_kernel::{Meter, Metered, Name, Namespace, Symbol};

use crate::environment::Environment;
use crate::error::{Failure, Judged};
use crate::syntax::{Binding, Syntax, TermNode, Type};

/// The type variables of one item.
#[derive(Debug, Default)]
pub(crate) struct TypeVariables {
    pub(crate) in_scope: Context<Ty>,
    /// The written name of each rigid variable, by its number, if it has one.
    pub(crate) names: Vec<Option<Symbol>>,
    /// The unknowns of equations that have no solution, by their written names.
    pub(crate) unknowns: Vec<(u32, Symbol)>,
}

impl TypeVariables {
    pub(crate) fn clear(&mut self) {
        self.in_scope.cut(Marker::START);
        self.names.clear();
        self.unknowns.clear();
    }

    /// A new rigid variable, in scope under `name`.
    pub(crate) fn introduce(&mut self, name: Option<Symbol>, env: &mut Environment) -> (u32, Ty) {
        let number = self.names.len() as u32;
        self.names.push(name);
        let ty = env.types.free(number);
        if let Some(name) = name {
            self.in_scope.bind(name, ty);
        }
        (number, ty)
    }
}

/// A checked scheme, with a name for each of its variables that was written with one.
#[derive(Debug)]
pub(crate) struct Signature {
    pub(crate) scheme: Ty,
    pub(crate) names: Vec<Option<Symbol>>,
}

pub(crate) struct Resolver<'r> {
    pub(crate) env: &'r mut Environment,
    pub(crate) syntax: &'r TypeSyntax<Symbol>,
    pub(crate) variables: &'r mut TypeVariables,
    pub(crate) meter: &'r mut Meter,
    /// Where free names are unknowns, this gives the number of each.
    pub(crate) unknown: Option<&'r mut dyn FnMut(Symbol) -> u32>,
}

calculi_kernel::metered!(Resolver<'_>);

impl Resolver<'_> {
    /// `S ::= T | forall a. S`
    pub(crate) fn scheme(&mut self, written: Type) -> Judged<Signature> {
        if let TypeNode::Known(scheme) = self.syntax.node(written)
            && self.env.types.contains_closed(scheme)
            && let (count, body) = self.env.types.split_binder(scheme)
            && !self.env.types.summary(body).quantified
        {
            return Ok(Signature { scheme, names: vec![None; count] });
        }
        let (binders, body) = self.syntax.leading(written, |_| true);
        let names: Vec<_> = binders.iter().map(|(_, name)| Some(name.symbol)).collect();
        let scheme = self.quantified(&names, |resolver| resolver.monotype(body))?;
        Ok(Signature { scheme, names })
    }

    /// `forall names. body`
    pub(crate) fn quantified(
        &mut self,
        names: &[Option<Symbol>],
        body: impl FnOnce(&mut Self) -> Judged<Ty>,
    ) -> Judged<Ty> {
        self.meter.spend(names.len())?;
        let (outside, numbered) = (self.variables.in_scope.marker(), self.variables.names.len());
        let numbers: Vec<u32> =
            names.iter().map(|&name| self.variables.introduce(name, self.env).0).collect();
        let body = body(self);
        self.variables.in_scope.cut(outside);
        self.variables.names.truncate(numbered);
        Ok(self.env.types.quantify(Symbol::FORALL, &numbers, body?, self.meter)?)
    }

    /// `T ::= a | C T1 .. Tn | T -> T | T * T`
    pub(crate) fn monotype(&mut self, written: Type) -> Judged<Ty> {
        let at = self.syntax.span(written);
        self.nested(|resolver| match resolver.syntax.node(written) {
            TypeNode::Variable(symbol) => resolver.variable(Name { symbol, span: at }),
            TypeNode::Named(name, arguments) => {
                let env = &resolver.env;
                env.type_constructors.apply(name, arguments.len(), &env.names)?;
                let arguments = resolver.syntax.lists[arguments].iter();
                let arguments: Judged<Vec<Ty>> = arguments.map(|&ty| resolver.monotype(ty)).collect();
                Ok(resolver.env.types.named(name.symbol, &arguments?))
            }
            TypeNode::Infix(head, left, right) => {
                let parts = [resolver.monotype(left)?, resolver.monotype(right)?];
                Ok(resolver.env.types.con(head, &parts))
            }
            TypeNode::Known(ty) if !resolver.env.types.contains_closed(ty) => Err(Failure::foreign()),
            TypeNode::Known(ty) if !resolver.env.types.summary(ty).quantified => Ok(ty),
            TypeNode::Known(_) | TypeNode::Quantifier(..) => Err(Failure::ill_formed_with(
                at,
                "`forall` cannot stand here",
                "in Hindley-Milner it stands only at the front of a `def`, `let` or `val` signature",
            )),
            TypeNode::Prefix(..) | TypeNode::Foreign => Err(Failure::foreign()),
        })
    }

    fn variable(&mut self, name: Name) -> Judged<Ty> {
        if let Some(&ty) = self.variables.in_scope.get(name.symbol) {
            return Ok(ty);
        }
        let Some(unknown) = &mut self.unknown else {
            let in_scope = self.variables.in_scope.keys();
            return Err(Failure::unbound(Namespace::TypeVariable, name, &self.env.names, in_scope));
        };
        Ok(self.env.types.unknown(unknown(name.symbol)))
    }
}

/// A recursive group names each member once, and binds only lambdas.
pub(crate) fn recursive_group(group: &[Binding], syntax: &Syntax, env: &Environment) -> Judged<()> {
    Failure::distinct(Namespace::Variable, group.iter().map(|binding| binding.name), &env.names)?;
    match group.iter().find(|binding| !matches!(syntax.terms[binding.body], TermNode::Lambda(..))) {
        Some(binding) => Err(Failure::rec_without_lambda(syntax.terms.span(binding.body))),
        None => Ok(()),
    }
}
