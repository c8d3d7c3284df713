//! The items that only declare: `type`, `data` and `val`.

use calculi_kernel::types::Ty;
use calculi_kernel::{Body, Judgments, Name, Namespace, Symbol};

use crate::environment::DataConstructor;
use crate::error::{Failure, Judged};
use crate::judgments::Session;
use crate::syntax::{Data, Syntax, Type};
use crate::well_formed::Resolver;

impl Session {
    pub(crate) fn declare_type(&mut self, name: Name, parameters: &[Name]) -> Judged<()> {
        self.env.type_constructors.declare(name, parameters, (), &self.env.names)
    }

    pub(crate) fn assume(&mut self, syntax: &Syntax, name: Symbol, ty: Type) -> Judged<Ty> {
        let scheme = self.undone_at_limit(|this| Ok(this.resolver(syntax).scheme(ty)?.scheme));
        self.env.globals.define(name, scheme.as_ref().ok().copied(), Body::Assumed);
        scheme
    }

    /// A definition failed. It keeps its signature, if it has a good one.
    pub(crate) fn keep_signature(
        &mut self,
        syntax: &Syntax,
        name: Symbol,
        signature: Option<Type>,
    ) {
        self.reset();
        let signature = signature.and_then(|ty| self.resolver(syntax).scheme(ty).ok());
        self.env.globals.define(name, signature.map(|signature| signature.scheme), Body::Failed);
    }

    pub(crate) fn declare_data(&mut self, syntax: &Syntax, data: &Data) -> Judged<()> {
        let declared = self.declare_type(data.name, &data.parameters).and_then(|()| {
            let constructors = self.constructors(syntax, data);
            constructors.inspect_err(|_| self.env.type_constructors.retract(data.name.symbol))
        });
        let names = data.constructors.iter().map(|(name, _)| name.symbol);
        for name in names.clone() {
            self.env.constructors.entry(name).or_insert(None);
        }
        self.env.constructors.extend(names.clone().zip(declared?.into_iter().map(Some)));
        self.env.variants.insert(data.name.symbol, names.collect());
        Ok(())
    }

    fn constructors(&mut self, syntax: &Syntax, data: &Data) -> Judged<Vec<DataConstructor>> {
        let mut names = data.constructors.iter().map(|(name, _)| *name);
        Failure::distinct(Namespace::Constructor, names.clone(), &self.env.names)?;
        if let Some(taken) = names.find(|name| self.env.constructor(name.symbol).is_some()) {
            return Err(Failure::duplicate(Namespace::Constructor, taken, &self.env.names));
        }
        let mut resolver = self.resolver(syntax);
        let constructor = |(tag, (_, fields)): (u32, &(Name, Vec<Type>))| {
            let scheme = constructor_scheme(&mut resolver, data, fields)?;
            Ok(DataConstructor { owner: data.name.symbol, tag, arity: fields.len(), scheme })
        };
        (0..).zip(&data.constructors).map(constructor).collect()
    }
}

/// `forall parameters. field1 -> .. -> fieldn -> Data parameters`
fn constructor_scheme(resolver: &mut Resolver<'_>, data: &Data, fields: &[Type]) -> Judged<Ty> {
    let parameters: Vec<_> = data.parameters.iter().map(|name| Some(name.symbol)).collect();
    resolver.quantified(&parameters, |resolver| {
        let fields: Judged<Vec<Ty>> =
            fields.iter().map(|&field| resolver.monotype(field)).collect();
        let scope = &resolver.variables.in_scope;
        let arguments: Vec<Ty> =
            data.parameters.iter().filter_map(|name| scope.get(name.symbol).copied()).collect();
        let types = &mut resolver.env.types;
        let result = types.named(data.name.symbol, &arguments);
        Ok(fields?.into_iter().rev().fold(result, |result, field| types.arrow(field, result)))
    })
}
