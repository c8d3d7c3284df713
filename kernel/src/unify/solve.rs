//! First-order unification.

use super::graph::Structure;
use super::{Graph, LONG_WALK, Level, Node};
use crate::types::Types;
use crate::{Budget, Meter, Metered, Symbol};

/// Why two types do not unify. The nodes are the parts at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnifyError {
    /// These parts of the left and the right type differ at the top.
    Mismatch(Node, Node),
    /// The unknown would have to contain itself.
    Occurs {
        /// The unknown.
        unknown: Node,
        /// What it should equal.
        ty: Node,
    },
    /// An unknown would mention a rigid variable that stands to its right.
    Escape {
        /// The rigid variable.
        rigid: Node,
    },
    /// A budget ran out.
    Limit(Budget),
}

impl From<Budget> for UnifyError {
    fn from(budget: Budget) -> Self {
        Self::Limit(budget)
    }
}

/// The solving of one unknown.
struct Solving {
    unknown: Node,
    level: Level,
    occurs: bool,
    escaping: Option<Node>,
}

impl Graph {
    /// Makes two types equal, from left to right. After a failure the graph keeps what was solved
    /// before it, and has no cycle.
    #[inline]
    pub fn unify(
        &mut self,
        left: Node,
        right: Node,
        types: &Types<Symbol>,
        meter: &mut Meter,
    ) -> Result<(), UnifyError> {
        self.unifications += 1;
        let (left, left_level, left_structure) = self.nodes.probe(left);
        let (right, right_level, right_structure) = self.nodes.probe(right);
        match (left_structure, right_structure) {
            _ if left == right => return Ok(()),
            (None, None) => {}
            (None, Some(_)) if right_level < left_level => {}
            (Some(_), None) if left_level < right_level => {}
            (None, Some(_)) => self.prepare_solution(left, left_level, right, meter)?,
            (Some(_), None) => self.prepare_solution(right, right_level, left, meter)?,
            (Some(first), Some(second)) => {
                meter.deeper(|meter| {
                    self.unify_parts((left, first), (right, second), types, meter)
                })?;
            }
        }
        // Merging before the parts are unified would hide a cycle from the occurs check.
        self.nodes.union(left, right);
        Ok(())
    }

    fn unify_parts(
        &mut self,
        left: (Node, Structure),
        right: (Node, Structure),
        types: &Types<Symbol>,
        meter: &mut Meter,
    ) -> Result<(), UnifyError> {
        let [first, second] = [left, right].map(|(node, structure)| match structure {
            Structure::Stored(ty) => self.unfold(node, ty, types),
            _ => structure,
        });
        let rigid = matches!(first, Structure::Rigid) || matches!(second, Structure::Rigid);
        let (head, arity) = self.signature(first);
        if rigid || (head, arity) != self.signature(second) {
            return Err(UnifyError::Mismatch(left.0, right.0));
        }
        for index in 0..arity {
            self.unify(self.part(first, index), self.part(second, index), types, meter)?;
        }
        Ok(())
    }

    /// The occurs check and the escape check, in the walk that moves `ty` to the unknown's level.
    fn prepare_solution(
        &mut self,
        unknown: Node,
        level: Level,
        ty: Node,
        meter: &mut Meter,
    ) -> Result<(), UnifyError> {
        let mut solving = Solving { unknown, level, occurs: false, escaping: None };
        let before = meter.work();
        self.visited.clear();
        self.move_left(ty, &mut solving, meter)?;
        if meter.work() > before + LONG_WALK
            && let Some(level) = self.nodes.further_left(level)
        {
            self.visited.clear();
            self.move_left(ty, &mut Solving { level, ..solving }, meter)?;
        }
        match solving {
            Solving { occurs: true, .. } => Err(UnifyError::Occurs { unknown, ty }),
            Solving { escaping: Some(rigid), .. } => Err(UnifyError::Escape { rigid }),
            _ => Ok(()),
        }
    }

    /// Gives the level of `node` afterwards.
    #[inline]
    fn move_left(
        &mut self,
        node: Node,
        solving: &mut Solving,
        meter: &mut Meter,
    ) -> Result<Level, Budget> {
        let (node, level, structure) = self.nodes.probe(node);
        match structure {
            _ if level < solving.level => Ok(level),
            None => {
                solving.occurs |= node == solving.unknown;
                self.nodes.lower(node, solving.level);
                Ok(solving.level)
            }
            Some(Structure::Rigid) => {
                solving.escaping.get_or_insert(node);
                Ok(level)
            }
            Some(_) if self.visited.get(node.index()).is_some() => Ok(level),
            Some(structure) => {
                meter.deeper(|meter| self.move_parts_left(node, structure, solving, meter))
            }
        }
    }

    fn move_parts_left(
        &mut self,
        node: Node,
        structure: Structure,
        solving: &mut Solving,
        meter: &mut Meter,
    ) -> Result<Level, Budget> {
        let mut level = Level::GROUND;
        for index in 0..self.signature(structure).1 {
            level = level.max(self.move_left(self.part(structure, index), solving, meter)?);
        }
        self.nodes.lower(node, level);
        // One that is now left of the unknown is skipped by its level.
        if level >= solving.level {
            self.visited.set(node.index(), node);
        }
        Ok(level)
    }
}
