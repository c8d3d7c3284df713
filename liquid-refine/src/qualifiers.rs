//! Qualifiers: the patterns from which candidates for an invariant are made.

use calculi_kernel::types::{Checkpoint, Rewrite, Shape, Ty, Types};
use calculi_kernel::{Budget, Meter, Metered, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::environment::Environment;
use crate::logic::{Logic, LogicOp};

/// The value and at most three other variables.
pub(crate) const MOST_PLACEHOLDERS: usize = 4;

/// A conjunct whose variables are all placeholders. The first is its value.
#[derive(Debug)]
pub(crate) struct Qualifier {
    pub(crate) body: Logic,
    /// The sort of each placeholder. Its type variables may stand for any sorts.
    pub(crate) sorts: Vec<Ty>,
    /// The sorts that must have an order for an instance to be well-sorted.
    pub(crate) ordered: Vec<Ty>,
}

#[derive(Debug, Default)]
pub(crate) struct Qualifiers {
    pub(crate) all: Vec<Qualifier>,
    /// Where the store of shapes ended when the last was added.
    pub(crate) sorts_end: Checkpoint,
    /// Signatures repeat their predicates, and each counts once.
    seen: FxHashSet<(Vec<LogicOp>, Vec<Ty>)>,
}

/// What type variables stand for in one instance.
pub(crate) type SortMap = Vec<(u32, Ty)>;

/// Whether `sort` is an instance of `pattern` that agrees with `map`, which it then extends.
pub(crate) fn match_sort(
    pattern: Ty,
    sort: Ty,
    map: &mut SortMap,
    shapes: &Types<Symbol>,
    meter: &mut Meter,
) -> Result<bool, Budget> {
    if let Shape::Free(id) = shapes.shape(pattern) {
        let known = map.iter().find(|entry| entry.0 == id).map(|entry| entry.1);
        map.extend(known.is_none().then_some((id, sort)));
        return Ok(known.is_none_or(|known| known == sort));
    }
    if shapes.summary(pattern).free == 0 || shapes.shape(pattern) != shapes.shape(sort) {
        return Ok(pattern == sort && shapes.summary(pattern).free == 0);
    }
    for (&pattern, &sort) in shapes.parts(pattern).iter().zip(shapes.parts(sort)) {
        if !meter.deeper(|meter| match_sort(pattern, sort, map, shapes, meter))? {
            return Ok(false);
        }
    }
    Ok(true)
}

impl Environment {
    /// `pattern` under `map`. A type variable that it leaves open is `Int`.
    pub(crate) fn mapped_sort(
        &mut self,
        pattern: Ty,
        map: &SortMap,
        meter: &mut Meter,
    ) -> Result<Ty, Budget> {
        let int = self.int.shape();
        self.shapes.rewrite(pattern, meter, |shapes, ty, _| match shapes.shape(ty) {
            _ if shapes.summary(ty).free == 0 => Rewrite::Keep,
            Shape::Free(id) => Rewrite::Replace(
                map.iter().find(|entry| entry.0 == id).map_or(int, |entry| entry.1),
            ),
            _ => Rewrite::Descend,
        })
    }

    /// Keeps `conjunct` as a qualifier, if it mentions its `value` and few other variables.
    pub(crate) fn scrape(
        &mut self,
        conjunct: &Logic,
        value_sorts: &[Ty],
        value: usize,
        mut ordered: Vec<Ty>,
        meter: &mut Meter,
    ) -> Result<(), Budget> {
        let mut placeholders = vec![(LogicOp::Value(value as u32), value_sorts[value])];
        for term in conjunct.subterms() {
            let sort = match term.op() {
                LogicOp::Variable(variable) => variable.sort,
                LogicOp::Value(index) => value_sorts[*index as usize],
                _ => continue,
            };
            if placeholders.len() <= MOST_PLACEHOLDERS
                && !placeholders.iter().any(|(op, _)| op == term.op())
            {
                placeholders.push((term.op().clone(), sort));
            }
        }
        if placeholders.len() > MOST_PLACEHOLDERS
            || !conjunct.subterms().any(|term| *term.op() == placeholders[0].0)
        {
            return Ok(());
        }
        let body = with_placeholders(conjunct, &placeholders, meter)?;
        let mut sorts: Vec<Ty> = placeholders.iter().map(|placeholder| placeholder.1).collect();
        sorts.append(&mut ordered);
        // Numbering the type variables from 0 makes qualifiers that differ only in those equal.
        let mut numbers = FxHashMap::default();
        self.shapes.rewrite_all(&mut sorts, meter, |shapes, ty, _| match shapes.shape(ty) {
            Shape::Free(id) => {
                let next = numbers.len() as u32;
                Rewrite::Replace(shapes.free(*numbers.entry(id).or_insert(next)))
            }
            _ => Rewrite::Descend,
        })?;
        if self
            .qualifiers
            .seen
            .insert((body.subterms().map(|term| term.op().clone()).collect(), sorts.clone()))
        {
            let ordered = sorts.split_off(placeholders.len());
            self.qualifiers.all.push(Qualifier { body, sorts, ordered });
            self.qualifiers.sorts_end = self.shapes.checkpoint();
        }
        Ok(())
    }
}

fn with_placeholders(
    term: &Logic,
    placeholders: &[(LogicOp, Ty)],
    meter: &mut Meter,
) -> Result<Logic, Budget> {
    if let Some(index) = placeholders.iter().position(|(op, _)| op == term.op()) {
        return Ok(Logic::value(index));
    }
    let operands = term
        .operands()
        .iter()
        .map(|operand| meter.deeper(|meter| with_placeholders(operand, placeholders, meter)));
    Ok(Logic::new(term.op().clone(), operands.collect::<Result<_, _>>()?))
}
