//! What the items so far have declared.

use std::sync::Arc;

use calculi_kernel::types::{Constructors, Naming, Printer, Rewrite, Shape, Ty, Types};
use calculi_kernel::{Budget, GlobalId, Globals, Interner, Meter, Name, Namespace, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Failure, Judged};
use crate::logic::{Logic, Origin, Variable};
use crate::qualifiers::Qualifiers;
use crate::types::{Form, Numbered, Predicate, Quantifiers, Refined, Scheme, Signs, TypeVariable};

/// An abstract type, a data type or an alias.
#[derive(Clone, Debug, Default)]
pub(crate) struct TypeDefinition {
    pub(crate) parameters: Quantifiers,
    pub(crate) variance: Vec<Signs>,
    pub(crate) predicate_variance: Vec<Signs>,
    /// For a data type.
    pub(crate) constructors: Vec<Symbol>,
    /// For an alias: its value parameters, and what it stands for.
    pub(crate) alias: Option<(Vec<Variable>, Refined)>,
}

#[derive(Debug)]
pub(crate) struct DataConstructor {
    pub(crate) owner: Symbol,
    pub(crate) tag: u32,
    /// The sort of each field.
    pub(crate) fields: Vec<Ty>,
    pub(crate) scheme: Arc<Scheme>,
    /// Each measure that has an equation for it, with the right side over its fields.
    pub(crate) equations: Vec<(Symbol, Logic)>,
}

#[derive(Debug)]
pub(crate) struct Measure {
    pub(crate) variables: Numbered<TypeVariable>,
    pub(crate) parameters: Vec<Ty>,
    pub(crate) result: Refined,
}

/// What is known of a name.
#[derive(Clone, Debug)]
pub(crate) struct Declared {
    pub(crate) scheme: Arc<Scheme>,
    /// It as a variable of the logic, if its type has no quantifiers.
    pub(crate) variable: Option<Logic>,
    /// Whether evaluating it surely ends, so that its refinement says nothing about other names.
    pub(crate) is_total: bool,
}

#[derive(Debug)]
pub(crate) struct Environment {
    pub(crate) names: Interner,
    /// Shapes, which are also the sorts. A type variable is a free variable.
    pub(crate) shapes: Types<Symbol>,
    pub(crate) type_names: Constructors<()>,
    pub(crate) definitions: FxHashMap<Symbol, Arc<TypeDefinition>>,
    /// The data types with an arrow in a field, be it inside another such type.
    pub(crate) holding_functions: FxHashSet<Symbol>,
    /// `None` for one whose declaration failed, here and among the measures.
    pub(crate) constructors: FxHashMap<Symbol, Option<DataConstructor>>,
    pub(crate) measures: FxHashMap<Symbol, Option<Measure>>,
    /// The measures of one argument, in order.
    pub(crate) views: Vec<Symbol>,
    pub(crate) qualifiers: Qualifiers,
    pub(crate) globals: Globals<Declared>,
    /// The names whose refinements every query assumes. Those of the others matter only where they
    /// are mentioned.
    pub(crate) assumptions: Vec<GlobalId>,
    /// The names that a candidate may mention.
    pub(crate) constants: Vec<GlobalId>,
    /// The name of each type variable, by its number.
    pub(crate) type_variable_names: Vec<Symbol>,
    next_id: u32,
    /// How many nodes of types and terms the item has made.
    pub(crate) made: usize,
    pub(crate) unit: Refined,
    pub(crate) bool: Refined,
    pub(crate) int: Refined,
}

impl Default for Environment {
    fn default() -> Self {
        let mut shapes = Types::default();
        let built_in = [Symbol::UNIT, Symbol::BOOL, Symbol::INT];
        let plain = |name| {
            Refined::new(
                Form::Named(name, Vec::new(), Vec::new()),
                Predicate::default(),
                &mut shapes,
            )
        };
        let [unit, bool, int] = built_in.map(plain);
        Self {
            names: Interner::default(),
            shapes,
            type_names: Constructors::new(()),
            definitions: built_in.into_iter().map(|name| (name, Arc::default())).collect(),
            holding_functions: FxHashSet::default(),
            constructors: FxHashMap::default(),
            measures: FxHashMap::default(),
            views: Vec::new(),
            qualifiers: Qualifiers::default(),
            globals: Globals::default(),
            assumptions: Vec::new(),
            constants: Vec::new(),
            type_variable_names: Vec::new(),
            next_id: 0,
            made: 0,
            unit,
            bool,
            int,
        }
    }
}

impl Environment {
    /// The first of `count` new numbers for variables or predicate variables.
    pub(crate) fn new_ids(&mut self, count: usize) -> u32 {
        let first = self.next_id;
        self.next_id = first.wrapping_add(count as u32);
        first
    }

    pub(crate) fn new_variable(&mut self, name: Symbol, sort: Ty, origin: Origin) -> Variable {
        Variable { id: self.new_ids(1), name, sort, origin }
    }

    pub(crate) fn new_type_variables(&mut self, all: Vec<TypeVariable>) -> Numbered<TypeVariable> {
        let first = self.type_variable_names.len() as u32;
        self.type_variable_names.extend(all.iter().map(|variable| variable.name));
        Numbered { first, all }
    }

    /// A new type, counted against the budget of nodes.
    pub(crate) fn refined(
        &mut self,
        form: Form,
        refinement: Predicate,
        meter: &Meter,
    ) -> Result<Refined, Budget> {
        self.made += 2;
        meter.hold(self.made).map(|()| Refined::new(form, refinement, &mut self.shapes))
    }

    pub(crate) fn definition(&self, name: Symbol) -> Arc<TypeDefinition> {
        self.definitions.get(&name).cloned().unwrap_or_default()
    }

    /// The definition of a type that is being given this many type arguments.
    pub(crate) fn apply_type(&self, name: Name, arguments: usize) -> Judged<Arc<TypeDefinition>> {
        self.type_names.apply(name, arguments, &self.names).map(|()| self.definition(name.symbol))
    }

    pub(crate) fn constructor(&self, name: Symbol) -> Option<&DataConstructor> {
        self.constructors.get(&name)?.as_ref()
    }

    pub(crate) fn measure(&self, name: Symbol) -> Option<&Measure> {
        self.measures.get(&name)?.as_ref()
    }

    pub(crate) fn lookup_constructor(&self, name: Name) -> Judged<&DataConstructor> {
        Failure::lookup(&self.constructors, Namespace::Constructor, name, &self.names)
    }

    /// The constructor of a pattern that binds these names, among which only `_` may repeat.
    pub(crate) fn pattern_constructor(
        &self,
        name: Name,
        variables: &[Name],
    ) -> Judged<&DataConstructor> {
        let constructor = self.lookup_constructor(name)?;
        if constructor.fields.len() != variables.len() {
            return Err(Failure::arity(
                name,
                "field",
                constructor.fields.len(),
                variables.len(),
                &self.names,
            ));
        }
        self.distinct(variables.iter().copied()).map(|()| constructor)
    }

    /// Fails at a repeated name other than `_`.
    pub(crate) fn distinct(&self, names: impl Iterator<Item = Name>) -> Judged<()> {
        Failure::distinct(
            Namespace::Variable,
            names.filter(|name| name.symbol != Symbol::UNDERSCORE),
            &self.names,
        )
    }

    pub(crate) fn declared(&self, id: GlobalId) -> Option<&Declared> {
        self.globals.get(id)?.ty.as_ref()
    }

    /// `shape`, with `arguments` for the type variables that are numbered from `first`.
    pub(crate) fn substitute_shape(
        &mut self,
        shape: Ty,
        first: u32,
        arguments: &[Ty],
        meter: &mut Meter,
    ) -> Result<Ty, Budget> {
        self.shapes.rewrite(shape, meter, |shapes, ty, _| match shapes.shape(ty) {
            _ if shapes.summary(ty).free <= first => Rewrite::Keep,
            Shape::Free(id) => arguments
                .get((id - first) as usize)
                .map_or(Rewrite::Keep, |&ty| Rewrite::Replace(ty)),
            _ => Rewrite::Descend,
        })
    }

    /// `preds(C, Ts)`: the sorts of each predicate parameter, at these type arguments.
    pub(crate) fn predicate_sorts(
        &mut self,
        quantifiers: &Quantifiers,
        arguments: &[Ty],
        meter: &mut Meter,
    ) -> Result<Vec<Vec<Ty>>, Budget> {
        let sorts = quantifiers.predicates.all.iter().map(|predicate| {
            predicate
                .sorts
                .iter()
                .map(|&sort| self.substitute_shape(sort, quantifiers.types.first, arguments, meter))
                .collect()
        });
        sorts.collect()
    }

    /// Whether `<` works on values of this sort.
    pub(crate) fn is_ordered(&self, sort: Ty) -> bool {
        sort == self.int.shape() || matches!(self.shapes.shape(sort), Shape::Free(_))
    }

    pub(crate) fn is_function(&self, sort: Ty) -> bool {
        self.shapes.head(sort) == Some(Symbol::ARROW)
    }

    /// Whether there is an arrow in one of these shapes, or in a data type that they name.
    pub(crate) fn holds_a_function(&self, mut pending: Vec<Ty>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some(shape) = pending.pop() {
            let head = self.shapes.head(shape);
            if head
                .is_some_and(|head| head == Symbol::ARROW || self.holding_functions.contains(&head))
            {
                return true;
            }
            pending.extend(self.shapes.parts(shape).iter().filter(|&&part| seen.insert(part)));
        }
        false
    }

    /// Shapes for a message, with their type variables by name.
    pub(crate) fn show_shapes<const N: usize>(&mut self, shapes: [Ty; N]) -> [String; N] {
        let written = |id: u32| self.type_variable_names.get(id as usize).copied();
        let naming = Naming::of(&shapes, &mut self.shapes, &self.names, written);
        let mut printer = Printer::new(&self.shapes, &self.names, naming);
        shapes.map(|shape| printer.brief(shape))
    }
}
