//! Instantiation, and the traffic between the graph and the store.
//!
//! Generalisation does no work. A local scheme is a node and a marker: its variables are the
//! unknowns at or right of the marker, and nothing outside can reach those any more.

use super::graph::Structure;
use super::{Graph, Level, Node};
use crate::types::{Shape, Ty, Types};
use crate::{Budget, Meter, Metered, Symbol};

/// A variable that is still there when a type leaves the graph, by the representative of its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leftover {
    /// An unsolved existential.
    Unknown(Node),
    /// A rigid variable.
    Rigid(Node),
}

impl Graph {
    /// A copy of `scheme` with new unknowns for those at or right of `marker`. All else is shared.
    #[inline]
    pub fn instantiate(
        &mut self,
        scheme: Node,
        marker: Level,
        meter: &mut Meter,
    ) -> Result<Node, Budget> {
        self.visited.clear();
        Ok(self.copy(scheme, marker, meter)?.0)
    }

    /// What the last [`instantiate`](Self::instantiate) put for `variable`, if the scheme has it.
    /// Ask before any other walk.
    pub fn instance_of(&mut self, variable: Node) -> Option<Node> {
        let variable = self.find(variable);
        self.visited.get(variable.index())
    }

    /// Gives the copy and its level.
    #[inline(always)]
    fn copy(
        &mut self,
        node: Node,
        marker: Level,
        meter: &mut Meter,
    ) -> Result<(Node, Level), Budget> {
        let (node, level, structure) = self.nodes.probe(node);
        if level < marker {
            return Ok((node, level));
        }
        if let Some(copy) = self.visited.get(node.index()) {
            return Ok((copy, self.level(copy)));
        }
        let copy = match structure {
            None => {
                let level = self.nodes.end();
                (self.unknown(), level)
            }
            Some(structure) => {
                meter.deeper(|meter| self.copy_parts(node, structure, marker, meter))?
            }
        };
        self.visited.set(node.index(), copy.0);
        Ok(copy)
    }

    fn copy_parts(
        &mut self,
        node: Node,
        structure: Structure,
        marker: Level,
        meter: &mut Meter,
    ) -> Result<(Node, Level), Budget> {
        meter.hold(self.node_count())?;
        let (copy, level) = match structure {
            Structure::Rigid | Structure::Stored(_) => return Ok((node, self.level(node))),
            Structure::Arrow(left, right) | Structure::Pair(left, right) => {
                let (left, left_level) = self.copy(left, marker, meter)?;
                let (right, right_level) = self.copy(right, marker, meter)?;
                let level = left_level.max(right_level);
                let copy = match structure {
                    Structure::Arrow(..) => Structure::Arrow(left, right),
                    _ => Structure::Pair(left, right),
                };
                ((level >= marker).then(|| self.nodes.fresh_at(level, Some(copy))), level)
            }
            Structure::Named(_) => self.copy_arguments(structure, marker, meter)?,
        };
        if copy.is_none() {
            // The node's level was out of date. Mending it keeps the next use from coming here.
            self.nodes.lower(node, level);
        }
        Ok((copy.unwrap_or(node), level))
    }

    #[inline(never)]
    fn copy_arguments(
        &mut self,
        structure: Structure,
        marker: Level,
        meter: &mut Meter,
    ) -> Result<(Option<Node>, Level), Budget> {
        let (head, arity) = self.signature(structure);
        let (start, mut level) = (self.pending.len(), Level::GROUND);
        meter.spend(arity as usize)?;
        meter.hold(self.arguments.len() / 4)?;
        for index in 0..arity {
            let (part, part_level) = self.copy(self.part(structure, index), marker, meter)?;
            level = level.max(part_level);
            self.pending.push(part);
        }
        let copy = (level >= marker).then(|| self.finish_pending(head, start));
        self.pending.truncate(start);
        Ok((copy, level))
    }

    /// The unknowns of `node` at or right of `marker`, in order of first occurrence.
    pub fn variables_from(
        &mut self,
        node: Node,
        marker: Level,
        meter: &mut Meter,
    ) -> Result<Vec<Node>, Budget> {
        let mut found = Vec::new();
        self.visited.clear();
        self.collect_variables(node, marker, &mut found, meter)?;
        Ok(found)
    }

    fn collect_variables(
        &mut self,
        node: Node,
        marker: Level,
        found: &mut Vec<Node>,
        meter: &mut Meter,
    ) -> Result<Level, Budget> {
        let (node, level, structure) = self.nodes.probe(node);
        if level < marker || self.visited.get(node.index()).is_some() {
            return Ok(level);
        }
        self.visited.set(node.index(), node);
        match structure {
            None => found.push(node),
            Some(Structure::Rigid) => {}
            Some(structure) => {
                let mut level = Level::GROUND;
                for index in 0..self.signature(structure).1 {
                    let part = self.part(structure, index);
                    let visit =
                        |meter: &mut Meter| self.collect_variables(part, marker, found, meter);
                    level = level.max(meter.deeper(visit)?);
                }
                self.nodes.lower(node, level);
            }
        }
        Ok(self.level(node))
    }

    /// Brings a type of the store into the graph. `variable` gives the node for each loose
    /// variable, free variable or unknown. The type must have no binder.
    #[inline]
    pub fn import(
        &mut self,
        ty: Ty,
        types: &Types<Symbol>,
        meter: &mut Meter,
        mut variable: impl FnMut(&mut Self, Shape<Symbol>) -> Node,
    ) -> Result<Node, Budget> {
        self.visited.clear();
        self.import_node(ty, types, meter, &mut variable)
    }

    /// An instance of a stored scheme. Its variables become the next nodes, in order, and the first
    /// of those is given with it. `free` gives the node for each free variable.
    #[inline]
    pub fn import_instance(
        &mut self,
        scheme: Ty,
        types: &Types<Symbol>,
        meter: &mut Meter,
        mut free: impl FnMut(u32) -> Node,
    ) -> Result<(Node, std::ops::Range<u32>), Budget> {
        let (count, body) = types.split_binder(scheme);
        meter.spend(count)?;
        meter.hold(self.node_count() + count)?;
        let first = self.node_count() as u32;
        for _ in 0..count {
            self.unknown();
        }
        let end = first + count as u32;
        let instance = self.import(body, types, meter, |graph, shape| match shape {
            Shape::Bound(index) if (index as usize) < count => super::Existential(end - 1 - index),
            Shape::Free(variable) => free(variable),
            _ => graph.rigid(),
        })?;
        Ok((instance, first..end))
    }

    #[inline(always)]
    fn import_node(
        &mut self,
        ty: Ty,
        types: &Types<Symbol>,
        meter: &mut Meter,
        variable: &mut impl FnMut(&mut Self, Shape<Symbol>) -> Node,
    ) -> Result<Node, Budget> {
        match types.shape(ty) {
            _ if types.summary(ty).is_closed() => Ok(self.stored(ty)),
            Shape::Con(head) => match self.visited.get(ty.index()) {
                Some(node) => Ok(node),
                None => meter.deeper(|meter| self.import_parts(head, ty, types, meter, variable)),
            },
            shape => Ok(variable(self, shape)),
        }
    }

    fn import_parts(
        &mut self,
        head: Symbol,
        ty: Ty,
        types: &Types<Symbol>,
        meter: &mut Meter,
        variable: &mut impl FnMut(&mut Self, Shape<Symbol>) -> Node,
    ) -> Result<Node, Budget> {
        meter.hold(self.node_count().max(self.arguments.len() / 4))?;
        let node = match (head, types.parts(ty)) {
            (Symbol::ARROW | Symbol::PAIR, &[left, right]) => {
                let left = self.import_node(left, types, meter, variable)?;
                let right = self.import_node(right, types, meter, variable)?;
                if head == Symbol::ARROW { self.arrow(left, right) } else { self.pair(left, right) }
            }
            (_, parts) => {
                meter.spend(parts.len())?;
                let start = self.pending.len();
                for &part in parts {
                    let part = self.import_node(part, types, meter, variable)?;
                    self.pending.push(part);
                }
                self.finish_pending(head, start)
            }
        };
        self.visited.set(ty.index(), node);
        Ok(node)
    }

    /// Starts a series of [`export`](Self::export)s, between which nothing may be solved.
    pub fn begin_export(&mut self) {
        self.exported.clear();
    }

    /// Puts `node` into the store, with all solutions applied. `leftover` gives the type for each
    /// variable, once in a series and in order of first occurrence.
    pub fn export(
        &mut self,
        node: Node,
        types: &mut Types<Symbol>,
        meter: &mut Meter,
        leftover: &mut impl FnMut(&mut Types<Symbol>, Leftover) -> Ty,
    ) -> Result<Ty, Budget> {
        let (node, _, structure) = self.nodes.probe(node);
        if let Some(ty) = self.exported.get(node.index()) {
            return Ok(ty);
        }
        let ty = match structure {
            Some(Structure::Stored(ty)) => ty,
            None => leftover(types, Leftover::Unknown(node)),
            Some(Structure::Rigid) => leftover(types, Leftover::Rigid(node)),
            Some(structure) => {
                meter.deeper(|meter| self.export_parts(structure, types, meter, leftover))?
            }
        };
        self.exported.set(node.index(), ty);
        Ok(ty)
    }

    fn export_parts(
        &mut self,
        structure: Structure,
        types: &mut Types<Symbol>,
        meter: &mut Meter,
        leftover: &mut impl FnMut(&mut Types<Symbol>, Leftover) -> Ty,
    ) -> Result<Ty, Budget> {
        let (head, arity) = self.signature(structure);
        let mut part = |index| self.export(self.part(structure, index), types, meter, leftover);
        let ty = if arity == 2 {
            let parts = [part(0)?, part(1)?];
            types.con(head, &parts)
        } else {
            let parts = (0..arity).map(part).collect::<Result<Vec<Ty>, Budget>>()?;
            types.con(head, &parts)
        };
        meter.hold(types.node_count())?;
        Ok(ty)
    }

    /// The closed scheme that binds every variable of `node`, in order of first occurrence.
    pub fn export_scheme(
        &mut self,
        node: Node,
        types: &mut Types<Symbol>,
        meter: &mut Meter,
    ) -> Result<Ty, Budget> {
        // De Bruijn indices count from the last variable, so their number is needed first.
        let count = self.variables_from(node, Level::after_first(1), meter)?.len();
        let mut unnamed = count as u32;
        self.begin_export();
        let body = self.export(node, types, meter, &mut |types, leftover| match leftover {
            Leftover::Rigid(rigid) => types.free(rigid.0),
            Leftover::Unknown(_) => {
                unnamed -= 1;
                types.bound(unnamed)
            }
        })?;
        Ok(types.bind(Symbol::FORALL, count, body))
    }
}
