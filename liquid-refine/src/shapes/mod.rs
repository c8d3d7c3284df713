//! Hindley-Milner inference on shapes, on the kernel's unifier. It gives a tree with the shape of
//! every term and the instance at every use of a name.

mod binding;
mod term;

use std::ops::Range;

use calculi_kernel::context::{Context, Marker};
use calculi_kernel::text::Operator;
use calculi_kernel::tree::{Id, Tree};
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::unify::{self, Graph, Leftover, Level, UnifyError, View};
use calculi_kernel::{Budget, GlobalId, Meter, Metered, Namespace, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::environment::Environment;
use crate::error::{Failure, Judged, TypeError};
use crate::logic::Logic;
use crate::syntax::{self, Aliases, Syntax, Term, Type, TypeNode};
use crate::types::{Class, Numbered, Refined, TypeVariable};
use crate::well_formed::misplaced_quantifier;

pub(crate) type NodeId = Id<Node>;
/// Positions in `Shaped::shapes`.
pub(crate) type Slots = Range<u32>;

#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) form: Form,
    shape: u32,
    /// Whether it is a logical term of literals, variables and operators.
    pub(crate) is_pure: bool,
}

#[derive(Debug)]
pub(crate) enum Form {
    /// With its instance, or `None` for a recursive use that has the binding's own shape.
    Local(Symbol, Option<Slots>),
    Global(GlobalId, Slots),
    Constructor(Symbol, Slots),
    Literal(Logic),
    Lambda(Symbol, Option<Type>, NodeId),
    Call(NodeId, Box<[NodeId]>),
    If(NodeId, NodeId, NodeId),
    Binary(Operator, NodeId, NodeId),
    Not(NodeId),
    Annotated(NodeId, Type),
    Lets(Box<[Bound]>, NodeId),
    Case(NodeId, Box<[Arm]>),
}

#[derive(Debug)]
pub(crate) struct Arm {
    pub(crate) constructor: Symbol,
    pub(crate) variables: Vec<Symbol>,
    pub(crate) body: NodeId,
}

/// A binding, with the type variables of its signature or those that were generalised.
#[derive(Debug)]
pub(crate) struct Bound {
    pub(crate) name: Symbol,
    pub(crate) recursive: bool,
    pub(crate) signature: Option<Type>,
    pub(crate) aliases: Option<Box<Aliases>>,
    pub(crate) types: Numbered<TypeVariable>,
    pub(crate) value: NodeId,
}

/// One definition, with its shapes.
#[derive(Debug)]
pub(crate) struct Shaped {
    pub(crate) nodes: Tree<Node>,
    shapes: Vec<Ty>,
    pub(crate) root: Bound,
    /// Each written subterm with its shape, parts first.
    subterms: Vec<(Term, u32)>,
    /// The top-level names that it mentions.
    pub(crate) mentions: Vec<GlobalId>,
    /// Whether it has a `rec`, or takes a function out of data, which can tie the same knot.
    pub(crate) may_loop: bool,
}

impl Shaped {
    pub(crate) fn shape(&self, node: NodeId) -> Ty {
        self.shapes[self.nodes[node].shape as usize]
    }

    pub(crate) fn instance(&self, slots: &Slots) -> &[Ty] {
        &self.shapes[slots.start as usize..slots.end as usize]
    }

    pub(crate) fn subterms(&self) -> impl DoubleEndedIterator<Item = (Term, Ty)> {
        self.subterms.iter().map(|&(term, slot)| (term, self.shapes[slot as usize]))
    }
}

#[derive(Clone, Debug)]
enum Local {
    Mono(unify::Node),
    /// A name inside its own unannotated definition.
    Recursive(unify::Node),
    Generalised(Box<Generalised>),
    /// The shape of a signature, its type variables, and how many predicate variables it has.
    Written(Ty, Box<Numbered<TypeVariable>>, usize),
}

#[derive(Clone, Debug)]
struct Generalised {
    shape: unify::Node,
    marker: Level,
    variables: Vec<(unify::Node, Option<Class>)>,
}

/// Storage that items reuse.
#[derive(Debug, Default)]
pub(crate) struct Storage {
    pub(crate) graph: Graph,
    locals: Context<Local>,
    types: Context<u32>,
}

struct Inference<'i> {
    env: &'i mut Environment,
    syntax: &'i Syntax,
    meter: &'i mut Meter,
    graph: &'i mut Graph,
    locals: &'i mut Context<Local>,
    types: &'i mut Context<u32>,
    nodes: Tree<Node>,
    slots: Vec<unify::Node>,
    subterms: Option<Vec<(Term, u32)>>,
    mentions: Vec<GlobalId>,
    may_loop: bool,
    /// The node of each variable of a signature.
    rigids: FxHashMap<u32, unify::Node>,
    /// The rigid and the generalised variables, each with its number and class.
    quantified: Vec<(unify::Node, u32, Option<Class>)>,
    /// The shapes that are compared, and where.
    needs: Vec<(unify::Node, Class, Span)>,
}

calculi_kernel::metered!(Inference<'_>);

/// The shapes of a top-level binding. The written subterms are listed only if `subterms` is set.
pub(crate) fn infer(
    binding: &syntax::Binding,
    subterms: bool,
    env: &mut Environment,
    syntax: &Syntax,
    meter: &mut Meter,
    storage: &mut Storage,
) -> Judged<Shaped> {
    let Storage { graph, locals, types } = storage;
    graph.clear();
    locals.cut(Marker::START);
    types.cut(Marker::START);
    let (nodes, slots, mentions, rigids, quantified, needs) = Default::default();
    let subterms = subterms.then(Vec::new);
    let mut inference = Inference {
        env,
        syntax,
        meter,
        graph,
        locals,
        types,
        nodes,
        slots,
        subterms,
        mentions,
        may_loop: false,
        rigids,
        quantified,
        needs,
    };
    let root = inference.bind(binding, true)?;
    inference.check_classes()?;
    let slots = std::mem::take(&mut inference.slots);
    let shapes = inference.export(&slots, true)?;
    let Inference { nodes, subterms, mentions, may_loop, .. } = inference;
    Ok(Shaped { nodes, shapes, root, subterms: subterms.unwrap_or_default(), mentions, may_loop })
}

impl Inference<'_> {
    fn built_in(&mut self, ty: fn(&Environment) -> &Refined) -> unify::Node {
        self.graph.stored(ty(self.env).shape())
    }

    fn variable_numbers(&mut self) -> FxHashMap<unify::Node, (u32, Option<Class>)> {
        self.quantified
            .iter()
            .map(|&(node, id, class)| (self.graph.find(node), (id, class)))
            .collect()
    }

    /// These shapes as they stand. At the end of the item, what is left over becomes `Int`.
    fn export(&mut self, nodes: &[unify::Node], at_end: bool) -> Result<Vec<Ty>, Budget> {
        let (numbers, int) = (self.variable_numbers(), self.env.int.shape());
        self.graph.begin_export();
        let export = |&node: &unify::Node| {
            self.graph.export(node, &mut self.env.shapes, self.meter, &mut |shapes,
                                                                            (Leftover::Unknown(
                node,
            )
                                                                            | Leftover::Rigid(
                node,
            ))| {
                match numbers.get(&node) {
                    Some(&(id, _)) => shapes.free(id),
                    None if at_end => int,
                    None => shapes.unknown(node.0),
                }
            })
        };
        nodes.iter().map(export).collect()
    }

    fn equate(&mut self, expected: unify::Node, found: unify::Node, at: Span) -> Judged<()> {
        let problem = match self.graph.unify(expected, found, &self.env.shapes, self.meter) {
            Ok(()) => return Ok(()),
            Err(UnifyError::Limit(budget)) => return Err(budget.into()),
            Err(UnifyError::Mismatch(..)) => self
                .export(&[expected, found], false)
                .map(|shapes| TypeError::Mismatch { expected: shapes[0], found: shapes[1] })?,
            Err(UnifyError::Occurs { unknown, ty }) => self
                .export(&[unknown, ty], false)
                .map(|shapes| TypeError::Occurs { unknown: shapes[0], shape: shapes[1] })?,
            Err(UnifyError::Escape { rigid }) => {
                TypeError::Escape { variable: self.export(&[rigid], false)?[0] }
            }
        };
        Err(Failure::typing(at, problem))
    }

    /// `Int` has both classes, `Bool` and `Unit` have `Eq`, and a rigid variable what its scheme says.
    fn check_classes(&mut self) -> Judged<()> {
        let numbers = self.variable_numbers();
        for (node, class, at) in std::mem::take(&mut self.needs) {
            let has = match self.graph.view(node, &self.env.shapes) {
                View::Unknown(_) | View::Con(Symbol::INT, _) => Some(Class::Ord),
                View::Con(Symbol::BOOL | Symbol::UNIT, _) => Some(Class::Eq),
                View::Con(..) => None,
                View::Rigid(root) => numbers.get(&root).and_then(|&(_, class)| class),
            };
            if has < Some(class) {
                return Err(Failure::typing(
                    at,
                    TypeError::MissingClass { shape: self.export(&[node], false)?[0], class },
                ));
            }
        }
        Ok(())
    }

    /// The shape of a written type. Its predicates are checked later, once all shapes are known.
    fn written_shape(&mut self, written: Type) -> Judged<Ty> {
        let syntax = self.syntax;
        self.nested(|this| match *syntax.ty(written) {
            TypeNode::Variable(name, _) => match this.types.get(name.symbol) {
                Some(&id) => Ok(this.env.shapes.free(id)),
                None => Err(Failure::unbound(
                    Namespace::TypeVariable,
                    name,
                    &this.env.names,
                    this.types.keys(),
                )),
            },
            TypeNode::Named(ref named) => {
                let definition = this.env.apply_type(named.name, named.arguments.len())?;
                let arguments: Vec<Ty> = named
                    .arguments
                    .iter()
                    .map(|&argument| this.written_shape(argument))
                    .collect::<Judged<_>>()?;
                Ok(match &definition.alias {
                    Some((_, body)) => this.env.substitute_shape(
                        body.shape(),
                        definition.parameters.types.first,
                        &arguments,
                        this.meter,
                    )?,
                    None => this.env.shapes.named(named.name.symbol, &arguments),
                })
            }
            TypeNode::Refined(_, base, _) => this.written_shape(base),
            TypeNode::Function(_, parameter, result) => {
                let (parameter, result) =
                    (this.written_shape(parameter)?, this.written_shape(result)?);
                Ok(this.env.shapes.arrow(parameter, result))
            }
            TypeNode::Forall(..) => Err(misplaced_quantifier(syntax.types.span(written))),
            TypeNode::Foreign => Err(Failure::foreign()),
        })
    }

    fn annotation(&mut self, written: Type) -> Judged<unify::Node> {
        let shape = self.written_shape(written)?;
        Ok(self.import(shape, 0, &[])?)
    }

    /// `shape`, with `instance` for the variables that are numbered from `first`. Its others are rigid.
    fn import(
        &mut self,
        shape: Ty,
        first: u32,
        instance: &[unify::Node],
    ) -> Result<unify::Node, Budget> {
        let rigids = &self.rigids;
        self.graph.import(shape, &self.env.shapes, self.meter, |graph, variable| {
            let Shape::Free(id) = variable else { return graph.rigid() };
            let own = id.checked_sub(first).and_then(|position| instance.get(position as usize));
            own.or(rigids.get(&id)).copied().unwrap_or_else(|| graph.rigid())
        })
    }
}
