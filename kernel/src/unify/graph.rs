//! First-order types as a mutable graph.

use super::{Existential, Existentials, Level};
use crate::types::{Shape, Ty, Types};
use crate::{Memo, Symbol};

/// A type in a [`Graph`]. Every node is an existential, and most are born solved.
pub type Node = Existential;

/// What a solved node is. It is kept to three words, since a large item makes millions.
#[derive(Clone, Copy, Debug)]
pub(super) enum Structure {
    Rigid,
    /// A type of the store that nobody has had to look into.
    Stored(Ty),
    Arrow(Node, Node),
    Pair(Node, Node),
    /// An index into `Graph::applications`.
    Named(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Application {
    pub(super) name: Symbol,
    pub(super) first_argument: u32,
    pub(super) arity: u32,
}

/// The top of a type in a [`Graph`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum View {
    /// An unsolved existential, by the representative of its class.
    Unknown(Node),
    /// A rigid variable, by the representative of its class.
    Rigid(Node),
    /// A former applied to parts.
    Con(Symbol, Vec<Node>),
}

/// The types of one item, while they are being solved.
///
/// Each node has a level that no variable under it exceeds. So the occurs check, generalisation and
/// instantiation all skip what is old or closed, and none of them walks a large type twice.
#[derive(Debug, Default)]
pub struct Graph {
    pub(super) nodes: Existentials<Structure>,
    pub(super) applications: Vec<Application>,
    pub(super) arguments: Vec<Node>,
    /// The node of each closed type of the store, which keeps its sharing.
    stored: Memo<Node>,
    /// The results of the walk under way.
    pub(super) visited: Memo<Node>,
    pub(super) exported: Memo<Ty>,
    /// The arguments of applications that a walk has begun.
    pub(super) pending: Vec<Node>,
    pub(super) unifications: u64,
}

impl Graph {
    /// Drops all nodes and keeps the memory.
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.applications.clear();
        self.arguments.clear();
        self.stored.clear();
        self.pending.clear();
        self.unifications = 0;
    }

    /// How many nodes were made.
    pub fn node_count(&self) -> usize {
        self.nodes.count()
    }

    /// How many pairs of nodes were unified.
    pub fn unification_count(&self) -> u64 {
        self.unifications
    }

    /// The right end of the context. The unknowns that are still at or right of it later are those
    /// that a `let` may generalise.
    #[inline]
    pub fn marker(&mut self) -> Level {
        self.nodes.marker()
    }

    /// No variable in `node` stands right of this.
    #[inline]
    pub fn level(&mut self, node: Node) -> Level {
        self.nodes.level(node)
    }

    /// The representative of a node's class.
    #[inline]
    pub fn find(&mut self, node: Node) -> Node {
        self.nodes.probe(node).0
    }

    /// The level of `node`, if it represents a class that is unsolved.
    pub fn unsolved(&mut self, node: Node) -> Option<Level> {
        let (root, level, structure) = self.nodes.probe(node);
        (root == node && structure.is_none()).then_some(level)
    }

    /// A new existential at the right end.
    #[inline]
    pub fn unknown(&mut self) -> Node {
        self.nodes.fresh()
    }

    /// A new rigid variable at the right end.
    pub fn rigid(&mut self) -> Node {
        self.nodes.fresh_rigid(Some(Structure::Rigid))
    }

    /// A type of the store, whose free variables are constants. It takes constant time, whatever its
    /// size.
    #[inline]
    pub fn stored(&mut self, ty: Ty) -> Node {
        self.stored.get(ty.index()).unwrap_or_else(|| {
            let node = self.nodes.fresh_at(Level::GROUND, Some(Structure::Stored(ty)));
            self.stored.set(ty.index(), node);
            node
        })
    }

    /// `parameter -> result`
    #[inline]
    pub fn arrow(&mut self, parameter: Node, result: Node) -> Node {
        let level = self.level(parameter).max(self.level(result));
        self.nodes.fresh_at(level, Some(Structure::Arrow(parameter, result)))
    }

    /// `left * right`
    #[inline]
    pub fn pair(&mut self, left: Node, right: Node) -> Node {
        let level = self.level(left).max(self.level(right));
        self.nodes.fresh_at(level, Some(Structure::Pair(left, right)))
    }

    /// `head` applied to `parts`.
    pub fn con(&mut self, head: Symbol, parts: &[Node]) -> Node {
        let level = parts.iter().map(|&part| self.level(part)).max().unwrap_or(Level::GROUND);
        let structure = self.structure(head, parts);
        self.nodes.fresh_at(level, Some(structure))
    }

    fn structure(&mut self, name: Symbol, parts: &[Node]) -> Structure {
        match (name, parts) {
            (Symbol::ARROW, &[parameter, result]) => Structure::Arrow(parameter, result),
            (Symbol::PAIR, &[left, right]) => Structure::Pair(left, right),
            _ => {
                let first_argument = self.arguments.len() as u32;
                self.arguments.extend(parts);
                self.applications.push(Application {
                    name,
                    first_argument,
                    arity: parts.len() as u32,
                });
                Structure::Named(self.applications.len() as u32 - 1)
            }
        }
    }

    /// Unfolds the top of the stored type `ty`, which `node` stands for.
    pub(super) fn unfold(&mut self, node: Node, ty: Ty, types: &Types<Symbol>) -> Structure {
        let structure = match types.shape(ty) {
            Shape::Con(head) => {
                let parts: Vec<Node> = types.parts(ty).iter().map(|&ty| self.stored(ty)).collect();
                self.structure(head, &parts)
            }
            // A variable or a quantified type equals only itself.
            _ => return Structure::Rigid,
        };
        self.nodes.solve(node, structure);
        structure
    }

    /// The two parts of `node`, if it is known to be `head`: an arrow or a pair.
    #[inline]
    pub fn as_binary(
        &mut self,
        node: Node,
        head: Symbol,
        types: &Types<Symbol>,
    ) -> Option<(Node, Node)> {
        let structure = match self.nodes.probe(node).2? {
            Structure::Stored(ty) => self.unfold(node, ty, types),
            structure => structure,
        };
        match (structure, head) {
            (Structure::Arrow(left, right), Symbol::ARROW)
            | (Structure::Pair(left, right), Symbol::PAIR) => Some((left, right)),
            _ => None,
        }
    }

    /// The top of `node`, with all solutions applied.
    pub fn view(&mut self, node: Node, types: &Types<Symbol>) -> View {
        let (root, _, structure) = self.nodes.probe(node);
        match structure {
            None => View::Unknown(root),
            Some(Structure::Rigid) => View::Rigid(root),
            Some(Structure::Stored(ty)) => match self.unfold(root, ty, types) {
                Structure::Rigid => View::Rigid(root),
                _ => self.view(root, types),
            },
            Some(structure) => {
                let (head, arity) = self.signature(structure);
                View::Con(head, (0..arity).map(|index| self.part(structure, index)).collect())
            }
        }
    }

    /// The former of an unfolded structure, and how many parts it has.
    #[inline]
    pub(super) fn signature(&self, structure: Structure) -> (Symbol, u32) {
        match structure {
            Structure::Arrow(..) => (Symbol::ARROW, 2),
            Structure::Pair(..) => (Symbol::PAIR, 2),
            Structure::Named(index) => {
                let application = self.applications[index as usize];
                (application.name, application.arity)
            }
            Structure::Rigid | Structure::Stored(_) => (Symbol::UNDERSCORE, 0),
        }
    }

    /// A part of a structure, by an index below its arity.
    #[inline]
    pub(super) fn part(&self, structure: Structure, index: u32) -> Node {
        match structure {
            Structure::Arrow(left, right) | Structure::Pair(left, right) => {
                if index == 0 {
                    left
                } else {
                    right
                }
            }
            Structure::Named(application) => {
                let first = self.applications[application as usize].first_argument;
                self.arguments[(first + index) as usize]
            }
            Structure::Rigid | Structure::Stored(_) => unreachable!("a leaf has arity 0"),
        }
    }

    /// `head` applied to what a walk has pushed on `pending` since `start`.
    #[inline]
    pub(super) fn finish_pending(&mut self, head: Symbol, start: usize) -> Node {
        let mut pending = std::mem::take(&mut self.pending);
        let node = self.con(head, &pending[start..]);
        pending.truncate(start);
        self.pending = pending;
        node
    }
}
