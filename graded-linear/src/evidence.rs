//! Finds out why a variable's usage is wrong, once it is known to be. Counting keeps no places, so
//! that it stays cheap.

use calculi_kernel::{Budget, Metered, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::Quantity::{self, One};
use crate::error::{Failure, TypeError};
use crate::judge::Judge;
use crate::resolve::{Form, NodeId};

/// A value whose usage was multiplied.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scaling {
    pub(crate) value: NodeId,
    pub(crate) factor: Quantity,
    pub(crate) holder: Holder,
}

/// What is bound to a value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Holder {
    Nothing,
    Variable(u32),
    /// A variable for each part, how often it is used, and how many copies of the part that takes.
    Parts([(u32, Quantity, Quantity); 2]),
}

/// Where a variable goes wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// Nothing mentions it.
    Unused,
    /// It is used at the first place and then at the second.
    Twice(Span, Span),
    /// One branch uses it at the first place. The branch at the second place does not.
    DroppedInBranch(Span, Span),
    /// It is used at `mention`, inside a value that is needed some other number of times than once.
    #[non_exhaustive]
    InsideValue {
        /// The use.
        mention: Span,
        /// The value.
        value: Span,
        /// How often the value is needed.
        factor: Quantity,
        /// The variable that the value is bound to, and where.
        holder: Option<(Symbol, Span)>,
    },
    /// It is used at `mention`, in a value that is taken apart, and so needed as often as each part.
    #[non_exhaustive]
    TakenApart {
        /// The use.
        mention: Span,
        /// The variable of the part that asks too much, and where it is bound.
        part: (Symbol, Span),
        /// How often that is used.
        used: Quantity,
    },
}

/// What a term does with the variable.
#[derive(Clone, Copy, Default)]
struct Uses {
    /// Its first use that counts.
    first: Option<Span>,
    /// Why it may be used more than once.
    copied: Option<Evidence>,
    /// Why it may not be used at all, though it is mentioned.
    dropped: Option<Evidence>,
}

impl Uses {
    fn then(self, next: Self) -> Self {
        let twice = self.first.zip(next.first).map(|(a, b)| Evidence::Twice(a.min(b), a.max(b)));
        let is_sure = |uses: Self| uses.first.is_some() && uses.dropped.is_none();
        let dropped = self.dropped.or(next.dropped).filter(|_| !is_sure(self) && !is_sure(next));
        Self {
            first: self.first.or(next.first),
            copied: self.copied.or(twice).or(next.copied),
            dropped,
        }
    }

    fn or(self, own: Span, other: Self, others: Span) -> Self {
        let branch = match (self.first, other.first) {
            (Some(used), None) => Some(Evidence::DroppedInBranch(used, others)),
            (None, Some(used)) => Some(Evidence::DroppedInBranch(used, own)),
            _ => None,
        };
        let dropped = self.dropped.or(other.dropped).or(branch);
        Self { first: self.first.or(other.first), copied: self.copied.or(other.copied), dropped }
    }
}

struct Search {
    variable: u32,
    scalings: FxHashMap<NodeId, Vec<Scaling>>,
}

impl Judge<'_, '_> {
    /// The error for a variable that `scope` uses `used` times. `computed` is the right side that it is
    /// bound to, if that is no value.
    #[cold]
    pub(crate) fn misuse(
        &mut self,
        variable: u32,
        used: Quantity,
        scope: &[NodeId],
        computed: Option<NodeId>,
    ) -> Failure {
        self.explain_misuse(variable, used, scope, computed).unwrap_or_else(Failure::from)
    }

    fn explain_misuse(
        &mut self,
        variable: u32,
        used: Quantity,
        scope: &[NodeId],
        computed: Option<NodeId>,
    ) -> Result<Failure, Budget> {
        let mut search = Search { variable, scalings: FxHashMap::default() };
        for &scaling in &self.state.scalings {
            search.scalings.entry(scaling.value).or_default().push(scaling);
        }
        let uses = self.uses_in_all(scope.iter().copied(), &search)?;
        let (name, ty) =
            (self.resolved.variables[variable as usize], self.state.variables[variable as usize]);
        let allowed = self.kind(ty)?;
        let copied = uses.copied.filter(|_| used.allows(2) && !allowed.allows(2));
        let evidence = copied.or(uses.dropped).unwrap_or(Evidence::Unused);
        let at = match evidence {
            Evidence::Unused => name.span,
            Evidence::Twice(_, at)
            | Evidence::DroppedInBranch(_, at)
            | Evidence::InsideValue { mention: at, .. }
            | Evidence::TakenApart { mention: at, .. } => at,
        };
        let computed = computed.map(|node| self.span(node));
        let problem = |[ty]: [_; 1]| TypeError::Misused {
            name: name.symbol,
            bound_at: name.span,
            ty,
            allowed,
            used,
            evidence,
            computed,
        };
        Ok(self.problem(at, [ty], problem))
    }

    fn uses_in_all(
        &mut self,
        nodes: impl IntoIterator<Item = NodeId>,
        search: &Search,
    ) -> Result<Uses, Budget> {
        nodes
            .into_iter()
            .try_fold(Uses::default(), |uses, node| Ok(uses.then(self.uses(node, search)?)))
    }

    fn uses_in_branches(
        &mut self,
        before: NodeId,
        [one, other]: [NodeId; 2],
        search: &Search,
    ) -> Result<Uses, Budget> {
        let branches =
            self.uses(one, search)?.or(self.span(one), self.uses(other, search)?, self.span(other));
        Ok(self.uses(before, search)?.then(branches))
    }

    fn uses(&mut self, node: NodeId, search: &Search) -> Result<Uses, Budget> {
        let resolved = self.resolved;
        let mut uses = self.deeper(|this| match resolved.nodes[node].form {
            Form::Local(variable) if variable == search.variable => {
                Ok(Uses { first: Some(this.span(node)), ..Uses::default() })
            }
            Form::Local(_) | Form::Global(_) | Form::Constant(_) => Ok(Uses::default()),
            Form::Lambda(.., inner)
            | Form::TypeLambda(.., inner)
            | Form::TypeApply(inner, _)
            | Form::Annotated(inner, _) => this.uses(inner, search),
            Form::Apply(left, right) | Form::Pair(left, right) => {
                this.uses_in_all([left, right], search)
            }
            Form::If(condition, yes, no) => this.uses_in_branches(condition, [yes, no], search),
            Form::Case(scrutinee, arms) => this.uses_in_branches(
                scrutinee,
                resolved.cases[arms as usize].map(|arm| arm.body),
                search,
            ),
            Form::Lets(chain, body) => this.uses_in_all(
                resolved.chains[chain as usize].iter().map(|link| link.value).chain([body]),
                search,
            ),
        })?;
        for &Scaling { factor, holder, .. } in search.scalings.get(&node).into_iter().flatten() {
            let Some(mention) = uses.first.filter(|_| factor != One) else { break };
            let named = |variable: u32| {
                let name = resolved.variables[variable as usize];
                (name.symbol, name.span)
            };
            let inside =
                |holder| Evidence::InsideValue { mention, value: self.span(node), factor, holder };
            let used_times = |times| match holder {
                _ if !factor.allows(times) => None,
                Holder::Nothing => Some(inside(None)),
                Holder::Variable(variable) => Some(inside(Some(named(variable)))),
                Holder::Parts(parts) => {
                    Some(parts.iter().find(|part| part.2.allows(times)).map_or(
                        inside(None),
                        |&(variable, used, _)| Evidence::TakenApart {
                            mention,
                            part: named(variable),
                            used,
                        },
                    ))
                }
            };
            uses.copied = uses.copied.or(used_times(2)).filter(|_| factor.allows(1));
            uses.dropped = uses.dropped.or(used_times(0));
            uses.first = uses.first.filter(|_| factor.allows(1));
        }
        Ok(uses)
    }
}
