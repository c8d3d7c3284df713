//! The conjuncts that a cut unknown starts with.

use calculi_kernel::text::Operator;
use calculi_kernel::types::Ty;
use calculi_kernel::{Budget, GlobalId, Int, Meter};

use crate::environment::Environment;
use crate::error::{Judged, TypeError};
use crate::logic::{Logic, LogicOp};
use crate::qualifiers::{SortMap, match_sort};
use crate::system::{Surrounding, System, Unknown};

/// An unknown may have this share of the budget of nodes in candidates.
const CANDIDATE_SHARE: u64 = 200;
/// With more top-level values than this, candidates speak only of those that the item mentions and
/// the latest few. Otherwise a long file would take cubic time.
const ALL_CONSTANTS: usize = 128;
const LATEST_CONSTANTS: usize = 16;
const COMPARISONS: [Operator; 6] = [
    Operator::Equal,
    Operator::Less,
    Operator::Greater,
    Operator::LessEqual,
    Operator::GreaterEqual,
    Operator::NotEqual,
];

pub(super) type Sorted = (Logic, Ty);

impl Environment {
    /// The top-level names that are no functions and have no quantifiers, among `ids`.
    pub(super) fn values_among(&self, ids: &[GlobalId]) -> Vec<Sorted> {
        let mut ids = ids.to_vec();
        ids.sort_by_key(|id| id.index());
        ids.dedup();
        let in_scope = |&id: &GlobalId| {
            self.globals
                .get(id)
                .and_then(|global| self.globals.find(global.name))
                .is_some_and(|found| found.0 == id)
        };
        let declared = ids.into_iter().filter(in_scope).filter_map(|id| self.declared(id));
        declared
            .filter_map(|name| Some((name.variable.clone()?, name.scheme.body.shape())))
            .filter(|value| !self.is_function(value.1))
            .collect()
    }

    /// `x`, and `m x` for each measure that fits it and gives `Int` or `Bool`.
    pub(super) fn views_of(
        &mut self,
        (term, sort): &Sorted,
        meter: &mut Meter,
    ) -> Result<Vec<Sorted>, Budget> {
        let mut views = vec![(term.clone(), *sort)];
        meter.spend(self.views.len())?;
        for name in self.views.clone() {
            let (Some(measure), mut map) = (self.measure(name), SortMap::new()) else { continue };
            let result = measure.result.shape();
            if match_sort(measure.parameters[0], *sort, &mut map, &self.shapes, meter)? {
                let result = self.mapped_sort(result, &map, meter)?;
                if result == self.int.shape() || result == self.bool.shape() {
                    views.push((Logic::new(LogicOp::Measure(name), vec![term.clone()]), result));
                }
            }
        }
        Ok(views)
    }
}

struct Candidates<'c> {
    env: &'c mut Environment,
    meter: &'c mut Meter,
    variables: Vec<Sorted>,
    found: Vec<Logic>,
}

/// The candidates of `unknown`, with [`LogicOp::Value`]s for its parameters. The first is `false`.
pub(super) fn candidates(
    unknown: &Unknown,
    system: &System,
    mentions: &[GlobalId],
    env: &mut Environment,
    meter: &mut Meter,
) -> Judged<Vec<Logic>> {
    let mut variables: Vec<Sorted> = unknown
        .parameters
        .iter()
        .enumerate()
        .map(|(index, parameter)| (Logic::value(index), parameter.sort))
        .collect();
    let mut search = Candidates {
        env,
        meter,
        variables: Vec::new(),
        found: vec![Logic::leaf(LogicOp::Bool(false))],
    };
    let Some(value) = variables.pop() else { return Ok(search.found) };
    let mut predicates = Vec::new();
    for name in system.around(unknown.here) {
        match name {
            Surrounding::Variable(variable) => variables.push(((*variable).into(), variable.sort)),
            Surrounding::Predicate(id, name, sorts) => {
                predicates.push((LogicOp::Predicate(*id, *name), sorts))
            }
        }
    }
    let constants = &search.env.constants;
    variables.append(&mut match constants.len() {
        0..=ALL_CONSTANTS => search.env.values_among(constants),
        count => {
            search.env.values_among(&[mentions, &constants[count - LATEST_CONSTANTS..]].concat())
        }
    });
    variables.retain(|variable| !search.env.is_function(variable.1));
    search.variables = variables;
    search.comparisons(&value)?;
    for (predicate, sorts) in
        predicates.into_iter().filter(|(_, sorts)| sorts.last() == Some(&value.1))
    {
        search.applications(&predicate, &sorts[..sorts.len() - 1], &value.0)?;
    }
    for qualifier in 0..search.env.qualifiers.all.len() {
        search.instances(qualifier, &value, &mut Vec::new(), &SortMap::new())?;
    }
    Ok(search.found)
}

impl Candidates<'_> {
    fn room_for(&self, more: usize) -> Judged<()> {
        match (self.found.len() + more) as u64 <= self.meter.limits().nodes / CANDIDATE_SHARE {
            true => Ok(()),
            false => Err(TypeError::too_large("an invariant has too many candidates")),
        }
    }

    fn add(&mut self, candidate: Logic) -> Judged<()> {
        self.room_for(1).map(|()| self.found.push(candidate))
    }

    /// `l` and `not l`, and `l op r`, for the views `l` of the value and `r` of the variables.
    fn comparisons(&mut self, value: &Sorted) -> Judged<()> {
        let mut others = vec![(Logic::leaf(LogicOp::Int(Int::ZERO)), self.env.int.shape())];
        for variable in &self.variables {
            others.append(&mut self.env.views_of(variable, self.meter)?);
        }
        for (left, sort) in self.env.views_of(value, self.meter)? {
            if sort == self.env.bool.shape() {
                self.add(left.clone())?;
                self.add(left.clone().negated())?;
            }
            let operators =
                if self.env.is_ordered(sort) { &COMPARISONS[..] } else { &COMPARISONS[..1] };
            for (right, _) in others.iter().filter(|other| other.1 == sort) {
                operators.iter().try_for_each(|&operator| {
                    self.add(Logic::binary(left.clone(), operator, right.clone()))
                })?;
            }
        }
        Ok(())
    }

    /// `p x1 .. xn v`
    fn applications(&mut self, predicate: &LogicOp, sorts: &[Ty], value: &Logic) -> Judged<()> {
        let of_sort = |sort: &Ty| {
            self.variables
                .iter()
                .filter(|variable| variable.1 == *sort)
                .map(|variable| variable.0.clone())
                .collect()
        };
        let choices: Vec<Vec<Logic>> = sorts.iter().map(of_sort).collect();
        let count =
            choices.iter().fold(1_usize, |count, choice| count.saturating_mul(choice.len()));
        self.room_for(count.min(usize::MAX / 2))?;
        for mut number in 0..count {
            let chosen = choices.iter().map(|choice| {
                let index = number % choice.len();
                number /= choice.len();
                choice[index].clone()
            });
            self.found.push(Logic::new(predicate.clone(), chosen.chain([value.clone()]).collect()));
        }
        Ok(())
    }

    /// Gives the next placeholder of a qualifier `next`, and the rest distinct variables.
    fn instances(
        &mut self,
        qualifier: usize,
        next: &Sorted,
        chosen: &mut Vec<Logic>,
        map: &SortMap,
    ) -> Judged<()> {
        let (pattern, mut map) = (&self.env.qualifiers.all[qualifier], map.clone());
        self.meter.spend(1)?;
        if !match_sort(pattern.sorts[chosen.len()], next.1, &mut map, &self.env.shapes, self.meter)?
        {
            return Ok(());
        }
        chosen.push(next.0.clone());
        if chosen.len() == pattern.sorts.len() {
            let (body, mut is_well_sorted) = (pattern.body.clone(), true);
            for sort in pattern.ordered.clone() {
                let sort = self.env.mapped_sort(sort, &map, self.meter)?;
                is_well_sorted &= self.env.is_ordered(sort);
            }
            if is_well_sorted {
                let instance = crate::substitute::Substitution::of_values(chosen)
                    .on(self.env, self.meter)
                    .term(&body)?;
                self.add(instance)?;
            }
        } else {
            for index in 0..self.variables.len() {
                let variable = self.variables[index].clone();
                if !chosen.iter().any(|taken| taken.op() == variable.0.op()) {
                    self.instances(qualifier, &variable, chosen, &map)?;
                }
            }
        }
        chosen.pop();
        Ok(())
    }
}
