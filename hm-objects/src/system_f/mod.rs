//! The target language: System F with typed `let`, `let rec`, pairs and data.
//!
//! Inference elaborates to a [`Certificate`]. [`Checker::verify`](crate::Checker::verify) gives it
//! to a checker that knows nothing of inference.
//!
//! ```
//! use hm_objects::{Checker, system_f::Term};
//!
//! let mut checker = Checker::new();
//! let term = checker.parse_term(r"(\x. x) true").unwrap();
//! let mut certificate = checker.elaborate(term).unwrap().into_certificate();
//! assert_eq!(checker.display_certificate(&certificate).unwrap(), r"(\(x : Bool). x) true");
//! assert!(checker.verify(&certificate).is_ok());
//!
//! let argument = certificate.ids().find(|&id| certificate.term(id) == Some(&Term::Bool(true)));
//! *certificate.term_mut(argument.unwrap()).unwrap() = Term::Unit;
//! assert!(checker.verify(&certificate).is_err());
//! ```

pub(crate) mod check;
pub(crate) mod erase;
pub(crate) mod inline;
pub(crate) mod print;

pub use calculi_kernel::GlobalId;
use calculi_kernel::text::Operator;
use calculi_kernel::tree::Tree;
use calculi_kernel::types::Ty;
use calculi_kernel::{Budget, Meter, Metered, Symbol};
use rustc_hash::FxHashMap;

use crate::Pattern;

/// A term of a [`Certificate`]. The parts of a term come before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

/// A term of System F. [`Checker::text`](crate::Checker::text) spells its symbols.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Term<T = Ty> {
    /// A variable that the certificate binds.
    Local(Symbol),
    /// An earlier `def` or `val`.
    Global(GlobalId),
    /// A data constructor.
    Constructor(Symbol),
    /// `unit`
    Unit,
    /// `true` or `false`
    Bool(bool),
    /// An integer, by its digits.
    Int(Symbol),
    /// `\(x : T). t`
    Lambda(Symbol, T, TermId),
    /// `t u`
    Apply(TermId, TermId),
    /// `/\a1. .. /\an. t`, where each `ai` is a type variable.
    TypeLambda(Vec<T>, TermId),
    /// `t [T1] .. [Tn]`, with a type for each variable of the `forall`. With no types it is `t`.
    TypeApply(TermId, Vec<T>),
    /// `let x : S = t in u`
    Let(Binding<T>, TermId),
    /// `let rec x : S = t and .. in u`
    LetRec(Vec<Binding<T>>, TermId),
    /// `(t, u)`
    Pair(TermId, TermId),
    /// `if t then u else v`
    If(TermId, TermId, TermId),
    /// `t op u`
    Binary(Operator, TermId, TermId),
    /// `case t of p -> u | .. end`. A `let (x, y)` becomes one with a single arm.
    Case(TermId, Vec<(Pattern, TermId)>),
}

/// `name : ty = body`
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binding<T = Ty> {
    /// The name.
    pub name: Symbol,
    /// Its type.
    pub ty: T,
    /// Its value.
    pub body: TermId,
}

/// The top of a pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatternNode {
    /// `_`
    Wildcard,
    /// `x`
    Variable(Symbol),
    /// `unit`
    Unit,
    /// `true` or `false`
    Bool(bool),
    /// An integer, by its digits.
    Int(Symbol),
    /// `(p, q)`
    Pair(Pattern, Pattern),
    /// `Cons p q`
    Constructor(Symbol, Vec<Pattern>),
}

impl PatternNode {
    pub(crate) fn named(name: Symbol) -> Self {
        if name == Symbol::UNDERSCORE { Self::Wildcard } else { Self::Variable(name) }
    }
}

/// A term's type, the type of each of its subterms, and its System F form. No unknown is left in
/// any of them: each variable is bound by a `/\` of the certificate.
pub type Elaboration = calculi_kernel::Elaboration<crate::syntax::TermNode, Ty, Certificate>;

/// The System F form of one item: a typed binding, or a recursive group of them.
#[derive(Clone, Debug)]
pub struct Certificate<T = Ty> {
    terms: Vec<Term<T>>,
    patterns: Tree<PatternNode>,
    bindings: Vec<Binding<T>>,
    recursive: bool,
    /// The source names of the variables of signatures.
    names: FxHashMap<u32, Symbol>,
}

impl<T> Default for Certificate<T> {
    fn default() -> Self {
        let (terms, bindings) = (Vec::new(), Vec::new());
        Self {
            terms,
            patterns: Tree::default(),
            bindings,
            recursive: false,
            names: FxHashMap::default(),
        }
    }
}

impl<T> Certificate<T> {
    /// What it defines. For a bare term that is one binding, named `_`.
    pub fn bindings(&self) -> &[Binding<T>] {
        &self.bindings
    }

    /// Whether the bindings are in scope in one another.
    pub fn is_recursive(&self) -> bool {
        self.recursive
    }

    /// The term with this id.
    pub fn term(&self, id: TermId) -> Option<&Term<T>> {
        self.terms.get(id.0 as usize)
    }

    /// The term with this id, to change.
    pub fn term_mut(&mut self, id: TermId) -> Option<&mut Term<T>> {
        self.terms.get_mut(id.0 as usize)
    }

    /// The top of a pattern of one of its `case`s.
    pub fn pattern(&self, pattern: Pattern) -> Option<&PatternNode> {
        self.patterns.contains(pattern).then(|| &self.patterns[pattern])
    }

    /// The id of each term, parts first.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = TermId> + use<T> {
        (0..self.terms.len() as u32).map(TermId)
    }

    pub(crate) fn next_id(&self) -> TermId {
        TermId(self.terms.len() as u32)
    }

    pub(crate) fn add(&mut self, term: Term<T>) -> TermId {
        self.terms.push(term);
        TermId(self.terms.len() as u32 - 1)
    }

    pub(crate) fn abstract_over(&mut self, variables: Vec<T>, body: TermId) -> TermId {
        if variables.is_empty() { body } else { self.add(Term::TypeLambda(variables, body)) }
    }

    pub(crate) fn set_top(&mut self, bindings: Vec<Binding<T>>, recursive: bool) {
        (self.bindings, self.recursive) = (bindings, recursive);
    }

    pub(crate) fn with_names(self, names: FxHashMap<u32, Symbol>) -> Self {
        Self { names, ..self }
    }

    pub(crate) fn copy_pattern(
        &mut self,
        pattern: Pattern,
        from: &Tree<PatternNode>,
        meter: &mut Meter,
    ) -> Result<Pattern, Budget> {
        let mut node = from[pattern].clone();
        let mut copy = |part: &mut Pattern| {
            meter.deeper(|meter| self.copy_pattern(*part, from, meter)).map(|copy| *part = copy)
        };
        match &mut node {
            PatternNode::Pair(left, right) => [left, right].into_iter().try_for_each(&mut copy)?,
            PatternNode::Constructor(_, fields) => fields.iter_mut().try_for_each(&mut copy)?,
            _ => {}
        }
        Ok(self.patterns.add(node, from.span(pattern)))
    }

    pub(crate) fn try_map<U, E>(
        self,
        ty: &mut impl FnMut(T) -> Result<U, E>,
    ) -> Result<Certificate<U>, E> {
        let Self { terms, patterns, bindings, recursive, names } = self;
        let terms = terms.into_iter().map(|term| term.try_map(ty)).collect::<Result<_, E>>()?;
        Ok(Certificate { terms, patterns, bindings: map_bindings(bindings, ty)?, recursive, names })
    }
}

impl<T> Term<T> {
    fn try_map<U, E>(self, ty: &mut impl FnMut(T) -> Result<U, E>) -> Result<Term<U>, E> {
        Ok(match self {
            Self::Local(name) => Term::Local(name),
            Self::Global(id) => Term::Global(id),
            Self::Constructor(name) => Term::Constructor(name),
            Self::Unit => Term::Unit,
            Self::Bool(truth) => Term::Bool(truth),
            Self::Int(digits) => Term::Int(digits),
            Self::Lambda(name, parameter, body) => Term::Lambda(name, ty(parameter)?, body),
            Self::Apply(function, argument) => Term::Apply(function, argument),
            Self::TypeLambda(variables, body) => {
                Term::TypeLambda(variables.into_iter().map(ty).collect::<Result<_, E>>()?, body)
            }
            Self::TypeApply(head, arguments) => {
                Term::TypeApply(head, arguments.into_iter().map(ty).collect::<Result<_, E>>()?)
            }
            Self::Let(binding, body) => Term::Let(binding.try_map(ty)?, body),
            Self::LetRec(group, body) => Term::LetRec(map_bindings(group, ty)?, body),
            Self::Pair(left, right) => Term::Pair(left, right),
            Self::If(condition, yes, no) => Term::If(condition, yes, no),
            Self::Binary(operator, left, right) => Term::Binary(operator, left, right),
            Self::Case(scrutinee, arms) => Term::Case(scrutinee, arms),
        })
    }
}

impl<T> Binding<T> {
    fn try_map<U, E>(self, ty: &mut impl FnMut(T) -> Result<U, E>) -> Result<Binding<U>, E> {
        Ok(Binding { name: self.name, ty: ty(self.ty)?, body: self.body })
    }
}

fn map_bindings<T, U, E>(
    bindings: Vec<Binding<T>>,
    ty: &mut impl FnMut(T) -> Result<U, E>,
) -> Result<Vec<Binding<U>>, E> {
    bindings.into_iter().map(|binding| binding.try_map(ty)).collect()
}
