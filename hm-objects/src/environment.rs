//! What the items so far have declared. Inference and the System F checker both read it.

use calculi_kernel::types::{Constructors, Ty, Types};
use calculi_kernel::{Globals, Interner, Name, Namespace, Symbol};
use rustc_hash::FxHashMap;

use crate::error::{Failure, Judged};

#[derive(Clone, Copy, Debug)]
pub(crate) struct DataConstructor {
    /// The data type that it builds.
    pub(crate) owner: Symbol,
    pub(crate) tag: u32,
    pub(crate) arity: usize,
    /// It binds the owner's parameters, in their order.
    pub(crate) scheme: Ty,
}

#[derive(Debug)]
pub(crate) struct Environment {
    pub(crate) names: Interner,
    pub(crate) types: Types<Symbol>,
    pub(crate) type_constructors: Constructors<()>,
    /// The constructors of each data type, by tag.
    pub(crate) variants: FxHashMap<Symbol, Vec<Symbol>>,
    /// `None` for one whose declaration failed.
    pub(crate) constructors: FxHashMap<Symbol, Option<DataConstructor>>,
    pub(crate) globals: Globals<Ty>,
    pub(crate) unit: Ty,
    pub(crate) bool: Ty,
    pub(crate) int: Ty,
    /// `forall a. a`, which stands in for a failed definition.
    pub(crate) anything: Ty,
}

impl Default for Environment {
    fn default() -> Self {
        let mut types = Types::default();
        let [unit, bool, int] =
            [Symbol::UNIT, Symbol::BOOL, Symbol::INT].map(|name| types.named(name, &[]));
        let variable = types.bound(0);
        Self {
            anything: types.bind(Symbol::FORALL, 1, variable),
            names: Interner::default(),
            types,
            type_constructors: Constructors::new(()),
            variants: FxHashMap::default(),
            constructors: FxHashMap::default(),
            globals: Globals::default(),
            unit,
            bool,
            int,
        }
    }
}

impl Environment {
    pub(crate) fn constructor(&self, name: Symbol) -> Option<DataConstructor> {
        *self.constructors.get(&name)?
    }

    pub(crate) fn lookup_constructor(&self, name: Name) -> Judged<DataConstructor> {
        Failure::lookup(&self.constructors, Namespace::Constructor, name, &self.names).copied()
    }

    /// The constructor of a pattern that has this many fields.
    pub(crate) fn pattern_constructor(&self, name: Name, fields: usize) -> Judged<DataConstructor> {
        match self.lookup_constructor(name)? {
            constructor if constructor.arity == fields => Ok(constructor),
            other => Err(Failure::arity(name, "field", other.arity, fields, &self.names)),
        }
    }

    /// The type of an operator's operands, and of its result.
    pub(crate) fn operator_types(&self, operator: calculi_kernel::text::Operator) -> (Ty, Ty) {
        match operator {
            _ if operator.is_logical() => (self.bool, self.bool),
            _ if operator.is_comparison() => (self.int, self.bool),
            _ => (self.int, self.int),
        }
    }
}
