//! Certificates: terms with every instantiation written out.
//!
//! [`Checker::verify`](crate::Checker::verify) checks one against the declarative system, which has
//! no unification variables. It shows that the type is derivable, not that it is the least.
//!
//! ```
//! let mut checker = polarized_sub::Checker::new();
//! checker.check("val id : down (forall a. a -> up a)");
//! let term = checker.parse_term("let x = id(1); return x").unwrap();
//! let certificate = checker.elaborate(term).unwrap().into_certificate();
//! let text = checker.display_certificate(&certificate).unwrap();
//! assert_eq!(text, "let x : Int = id([Int] 1); return x");
//! assert!(checker.verify(&certificate).is_ok());
//! ```

pub(crate) mod check;
pub(crate) mod erase;
pub(crate) mod print;
pub(crate) mod record;

pub use calculi_kernel::GlobalId;
use calculi_kernel::Symbol;
use calculi_kernel::types::Ty;

/// A term's type, the type of each of its subterms, and its certificate.
pub type Elaboration = calculi_kernel::Elaboration<crate::syntax::TermNode, Ty, Certificate>;

/// A node of a [`Certificate`]. The parts of a node come before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

/// A value or a computation. A type variable is known by how many were bound before it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Node {
    /// A variable that the certificate binds.
    Local(Symbol),
    /// An earlier `def` or `val`.
    Global(GlobalId),
    /// `unit`
    Unit,
    /// `true` or `false`
    Bool(bool),
    /// An integer, by its digits.
    Int(Symbol),
    /// `{c}`
    Thunk(NodeId),
    /// `(v, w)`
    Pair(NodeId, NodeId),
    /// A term at a supertype of its own, with the derivation of that.
    Upcast(NodeId, Ty, Vec<Step>),
    /// `return v`
    Return(NodeId),
    /// `\(x : P). c`
    Lambda(Symbol, Ty, NodeId),
    /// `/\a1 .. an. c`
    TypeLambda(Vec<Symbol>, NodeId),
    /// `let ..; c`
    Let(Binder, NodeId),
}

/// What a `let` binds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Binder {
    /// `x = v`
    Value(Symbol, NodeId),
    /// `(x, y) = v`
    Pair(Symbol, Symbol, NodeId),
    /// `exists (ns, x) = v`
    Unpack(Vec<Symbol>, Symbol, NodeId),
    /// `x : P = v(vs)`
    Call(Box<Call>),
}

/// A call, with its instantiations.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The name that it binds.
    pub name: Symbol,
    /// The type of that name.
    pub ty: Ty,
    /// What is called.
    pub callee: NodeId,
    /// The types written for the callee's leading `forall`, if any were.
    pub types: Vec<Ty>,
    /// The arguments.
    pub arguments: Vec<Argument>,
    /// Why what the call gives is a subtype of `up ty`.
    pub result: Vec<Step>,
}

/// One argument of a [`Call`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Argument {
    /// The types for the `forall` that stands before its parameter, if one does.
    pub types: Vec<Ty>,
    /// The value.
    pub value: NodeId,
    /// Why the parameter's type is a supertype of the value's.
    pub steps: Vec<Step>,
}

/// One rule of a subtyping derivation. A derivation lists each rule before its premises.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// The two types have one normal form. It has no premise.
    Equivalent,
    /// Two functions. The premises are the parameters, then the results.
    Arrow,
    /// The supertype's `forall` is opened, and these are put for the subtype's.
    Forall(Vec<Ty>),
    /// The subtype's `exists` is opened, and these are put for the supertype's.
    Exists(Vec<Ty>),
}

/// A term with all that inference found written into it.
#[derive(Clone, Debug)]
pub struct Certificate {
    nodes: Vec<Node>,
    root: NodeId,
    ty: Ty,
}

impl Certificate {
    /// The whole term.
    pub fn root(&self) -> NodeId {
        self.root
    }

    /// The type that it claims.
    pub fn ty(&self) -> Ty {
        self.ty
    }

    /// The node with this id.
    pub fn node(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(id.0 as usize)
    }

    /// The node with this id, to change.
    pub fn node_mut(&mut self, id: NodeId) -> Option<&mut Node> {
        self.nodes.get_mut(id.0 as usize)
    }

    /// The id of each node, parts first.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }
}
