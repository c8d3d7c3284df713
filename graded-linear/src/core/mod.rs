//! The explicit core: System F with boxes and casts.
//!
//! [`Checker::verify`](crate::Checker::verify) finds a core term's type and usage bottom-up, with no
//! unknowns, hints or subtyping.
//!
//! ```
//! let mut checker = graded_linear::Checker::new();
//! let term = checker.parse_term(r"\(f : !(Int -> Int)). f (f 1)").unwrap();
//! let certificate = checker.elaborate(term).unwrap().into_certificate();
//! assert!(checker.display_certificate(&certificate).unwrap().contains("weaken * 1 (Int -> Int)"));
//! assert!(checker.verify(&certificate).is_ok());
//! ```

mod casts;
pub(crate) mod check;
mod names;
pub(crate) mod print;
pub(crate) mod record;

pub use calculi_kernel::GlobalId;
use calculi_kernel::Symbol;
use calculi_kernel::types::Ty;

use crate::Quantity;
pub use crate::syntax::Constant;

/// A term's type, the type of each of its subterms, and its core term. Unknowns that were left
/// unsolved are `Unit` in all of them.
pub type Elaboration = calculi_kernel::Elaboration<crate::syntax::TermNode, Ty, Certificate>;

/// A term of a [`Certificate`]. The parts of a term come before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

/// A cast of a [`Certificate`]. The parts of a cast come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CastId(u32);

/// A core term. Term variables and type variables are numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Term {
    /// A variable.
    Local(u32),
    /// An earlier `def` or `val`. It is not counted.
    Global(GlobalId),
    /// A literal, `inl`, `inr` or `absurd`.
    Constant(Constant),
    /// `\(x : A). t`
    Lambda(u32, Ty, TermId),
    /// `t u`
    Apply(TermId, TermId),
    /// `/\(a : Type[k]). t`
    TypeLambda(u32, Quantity, TermId),
    /// `(t, u)`
    Pair(TermId, TermId),
    /// `if t then u else v`
    If(TermId, TermId, TermId),
    /// `let x = t in u`
    Let(u32, TermId, TermId),
    /// `let unit = t in u`
    LetUnit(TermId, TermId),
    /// `let (x, y) = t in u`
    LetPair([u32; 2], TermId, TermId),
    /// `case t of inl x -> u | inr y -> v end`
    Case(TermId, [(u32, TermId); 2]),
    /// `box[r] v`, for a value.
    Box(Quantity, TermId),
    /// `box[0]` of this type. It has no term.
    Dummy(Ty),
    /// `cast c t`
    Cast(CastId, TermId),
}

/// A conversion `A ~> B` that does nothing at run time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cast {
    /// `weaken r s A : ![r] A ~> ![s] A`, if `r <= s`.
    Weaken(Quantity, Quantity, Ty),
    /// `share r A : A ~> ![r] A`, if `kind(A) <= r`.
    Share(Quantity, Ty),
    /// `erase A B : ![0] A ~> ![0] B`
    Erase(Ty, Ty),
    /// `push r (A op B) : ![r] (A op B) ~> ![r] A op ![r] B`, if `r` is not `0`.
    Push(Quantity, Ty),
    /// The reverse of `push`, or `pull r (forall a. A) : forall a. ![r] A ~> ![r] (forall a. A)`.
    Pull(Quantity, Ty),
    /// `inst A T1 .. Tn`, for the leading `n` quantifiers of `A`, if each type has the kind.
    Instantiate(Ty, Vec<Ty>),
    /// `gen (a : K) c : A ~> forall (a : K). B`, if `c : A ~> B` and `a` is new.
    Generalise(u32, Quantity, CastId),
    /// `c ; d`
    Then(CastId, CastId),
    /// `under r c : ![r] A ~> ![r] B`
    Under(Quantity, CastId),
    /// `c * d`
    Pair(CastId, CastId),
    /// `c + d`
    Sum(CastId, CastId),
    /// `c -> d`, with `c` reversed.
    Function(CastId, CastId),
    /// `C (c1, d1) ..`, where each `di` is a cast back.
    Constructor(Symbol, Vec<(CastId, CastId)>),
}

/// The core term of one item, and the type that it claims.
#[derive(Clone, Debug)]
pub struct Certificate {
    terms: Vec<Term>,
    casts: Vec<Cast>,
    root: TermId,
    ty: Ty,
    /// The source name of each term variable.
    names: Vec<Symbol>,
    /// No type variable has a higher number, which bounds the tables of a checker.
    type_variable_count: u32,
    /// The source names of the type variables that have one.
    type_names: rustc_hash::FxHashMap<u32, Symbol>,
}

impl Certificate {
    /// The whole term.
    pub fn root(&self) -> TermId {
        self.root
    }

    /// The type that it claims.
    pub fn ty(&self) -> Ty {
        self.ty
    }

    /// The term with this id.
    pub fn term(&self, id: TermId) -> Option<&Term> {
        self.terms.get(id.0 as usize)
    }

    /// The term with this id, to change.
    pub fn term_mut(&mut self, id: TermId) -> Option<&mut Term> {
        self.terms.get_mut(id.0 as usize)
    }

    /// The cast with this id.
    pub fn cast(&self, id: CastId) -> Option<&Cast> {
        self.casts.get(id.0 as usize)
    }

    /// The cast with this id, to change.
    pub fn cast_mut(&mut self, id: CastId) -> Option<&mut Cast> {
        self.casts.get_mut(id.0 as usize)
    }

    /// The id of each term, parts first.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = TermId> + use<> {
        (0..self.terms.len() as u32).map(TermId)
    }
}
