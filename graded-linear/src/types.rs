//! The type formers, and what the items so far have declared.

use calculi_kernel::eval::Program;
use calculi_kernel::types::{self, Constructors, Form, Shape, Ty, Types};
use calculi_kernel::{Body, GlobalId, Globals, Interner, Name, Span, Symbol};

use crate::Quantity::{self, Affine, Many, One, Relevant, Zero};
use crate::error::Judged;
use crate::kinds::Kinds;
use crate::syntax::Constant;

/// A type former. A quantifier binds one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Named(Symbol),
    Arrow,
    Pair,
    Sum,
    Boxed(Quantity),
    Forall { kind: Quantity, explicit: bool },
}

impl Head {
    /// The quantifier that generalisation makes.
    pub(crate) const PLAIN_FORALL: Self = Self::Forall { kind: One, explicit: false };
}

impl types::Head for Head {
    const ARROW: Self = Self::Arrow;
    const PAIR: Self = Self::Pair;

    fn named(name: Symbol) -> Self {
        Self::Named(name)
    }

    fn form(self) -> Form {
        match self {
            Self::Named(name) => Form::Named(name),
            Self::Arrow => Form::Arrow,
            Self::Pair => Form::Pair,
            Self::Sum => Form::Sum,
            Self::Boxed(grade) => {
                Form::Prefix(["![0] ", "![1] ", "![?] ", "![+] ", "!"][grade as usize])
            }
            Self::Forall { kind, explicit } => {
                let after =
                    [" : Type[0])", "", " : Type[?])", " : Type[+])", " : Type[*])"][kind as usize];
                let before =
                    [["(", ""], ["@(", "@"]][usize::from(explicit)][usize::from(kind == One)];
                Form::Quantifier { keyword: "forall", around_name: (before, after) }
            }
        }
    }

    /// `![1] A` is `A`, and `![r] ![s] A` is `![r.s] A`.
    #[inline]
    fn apply(self, parts: &[Ty], types: &mut Types<Self>) -> Ty {
        match (self, parts) {
            (Self::Boxed(One), &[contents]) => contents,
            (Self::Boxed(outer), &[contents]) => {
                match (types.shape(contents), types.parts(contents)) {
                    (Shape::Con(Self::Boxed(inner)), &[contents]) => {
                        types.intern(Shape::Con(Self::Boxed(outer * inner)), &[contents])
                    }
                    _ => types.intern(Shape::Con(self), parts),
                }
            }
            _ => types.intern(Shape::Con(self), parts),
        }
    }
}

/// What is known of a top-level name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Declared {
    pub(crate) ty: Ty,
    /// Whether evaluating it does nothing.
    pub(crate) is_value: bool,
}

#[derive(Debug)]
pub(crate) struct Environment {
    pub(crate) names: Interner,
    pub(crate) types: Types<Head>,
    /// The kind of each.
    pub(crate) constructors: Constructors<Quantity>,
    pub(crate) globals: Globals<Declared>,
    pub(crate) kinds: Kinds,
    pub(crate) program: Program,
    pub(crate) built_in: BuiltIn,
}

/// The built-in types, and those of the constants.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BuiltIn {
    pub(crate) unit: Ty,
    pub(crate) bool: Ty,
    pub(crate) int: Ty,
    pub(crate) empty: Ty,
    /// `inl` and `inr`
    pub(crate) injections: [Ty; 2],
    pub(crate) absurd: Ty,
    /// `forall a. a`
    pub(crate) anything: Ty,
    /// A closed type of each kind, by the quantity's number.
    pub(crate) of_kind: [Ty; 5],
}

impl BuiltIn {
    pub(crate) fn type_of(&self, constant: Constant) -> Ty {
        match constant {
            Constant::Unit => self.unit,
            Constant::Bool(_) => self.bool,
            Constant::Int(_) => self.int,
            Constant::Inject(side) => self.injections[side as usize],
            Constant::Absurd => self.absurd,
        }
    }
}

impl Default for Environment {
    fn default() -> Self {
        let (mut names, mut types) = (Interner::default(), Types::default());
        let mut constructors = Constructors::new(Many);
        let empty = Name { symbol: names.intern("Empty"), span: Span::default() };
        let declared: Judged<()> = constructors.declare(empty, &[], Many, &names);
        debug_assert!(declared.is_ok());

        let [unit, bool, int, empty] = [Symbol::UNIT, Symbol::BOOL, Symbol::INT, empty.symbol]
            .map(|name| types.named(name, &[]));
        let (a, b) = (types.bound(1), types.bound(0));
        let (sum, product) = (types.con(Head::Sum, &[a, b]), types.pair(a, b));
        let (anything, curried) = (types.bind(Head::PLAIN_FORALL, 1, b), types.arrow(b, product));
        let [inl, inr, pair] = [(a, sum), (b, sum), (a, curried)].map(|(parameter, result)| {
            let function = types.arrow(parameter, result);
            (0..2).fold(function, |body, _| types.bind(Head::PLAIN_FORALL, 1, body))
        });
        let absurd = types.arrow(empty, anything);
        let of_kind =
            [Zero, One, Affine, Relevant, Many].map(|kind| types.con(Head::Boxed(kind), &[absurd]));

        let (mut program, mut globals) = (Program::default(), Globals::default());
        program.semantics.globals_anew = true;
        let body = crate::erase::pair_function(&mut program);
        globals.define(
            names.intern("pair"),
            Some(Declared { ty: pair, is_value: true }),
            Body::Erased(body),
        );
        let built_in =
            BuiltIn { unit, bool, int, empty, injections: [inl, inr], absurd, anything, of_kind };
        Self { names, types, constructors, globals, kinds: Kinds::default(), program, built_in }
    }
}

impl Environment {
    /// `![grade] contents`
    #[inline]
    pub(crate) fn boxed(&mut self, grade: Quantity, contents: Ty) -> Ty {
        self.types.con(Head::Boxed(grade), &[contents])
    }

    /// The grade and the contents of `ty`, if it is a box.
    #[inline]
    pub(crate) fn as_box(&self, ty: Ty) -> Option<(Quantity, Ty)> {
        match self.types.shape(ty) {
            Shape::Con(Head::Boxed(grade)) => Some((grade, self.types.parts(ty)[0])),
            _ => None,
        }
    }

    /// The kind of the variable that `ty` binds, and whether it is explicit, if `ty` is a `forall`.
    #[inline]
    pub(crate) fn as_forall(&self, ty: Ty) -> Option<(Quantity, bool)> {
        match self.types.shape(ty) {
            Shape::Bind(Head::Forall { kind, explicit }, _) => Some((kind, explicit)),
            _ => None,
        }
    }

    /// Whether `ty` is an arrow under its quantifiers and boxes.
    pub(crate) fn is_function(&self, mut ty: Ty) -> bool {
        while let Some(Head::Boxed(_) | Head::Forall { .. }) = self.types.head(ty) {
            ty = self.types.parts(ty)[0];
        }
        self.types.head(ty) == Some(Head::Arrow)
    }

    pub(crate) fn declared(&self, id: GlobalId) -> Option<Declared> {
        self.globals.get(id)?.ty
    }
}
