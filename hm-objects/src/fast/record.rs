//! Builds the System F term beside inference, when one is asked for.
//!
//! Its types are nodes of the graph until the item ends, so later solutions reach them. That is
//! what the paper's objects are for.

use std::ops::Range;

use calculi_kernel::types::Ty;
use calculi_kernel::unify::{Existential, Graph, Leftover, Level, Node};
use calculi_kernel::{Budget, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Inference;
use super::binding::{Bound, Member};
use crate::error::Judged;
use crate::syntax::{self, Binding, Pattern};
use crate::system_f::{self, Certificate, Elaboration, Term, TermId};

/// A type of the term that is not yet final: `forall variables. body`.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    variables: Box<[Node]>,
    body: Node,
}

impl From<Node> for Draft {
    fn from(body: Node) -> Self {
        Self { variables: Box::default(), body }
    }
}

/// The right end of the context at some moment.
#[derive(Clone, Copy)]
pub(super) struct Since {
    pub(super) marker: Level,
    nodes: usize,
}

impl Since {
    #[inline]
    pub(super) fn now(graph: &mut Graph) -> Self {
        Self { marker: graph.marker(), nodes: graph.node_count() }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct AbstractionId(std::num::NonZeroU32);

/// The `/\A.` of a `let` or of a recursive group.
enum Abstraction {
    /// `A` is not known yet, and these recursive uses wait for it.
    Open(Vec<TermId>),
    Closed(Vec<Node>),
}

#[derive(Default)]
pub(super) struct Recorder {
    certificate: Certificate<Draft>,
    subterms: Vec<(syntax::Term, Node)>,
    abstractions: Vec<Abstraction>,
    /// Unknowns that no binder has taken, oldest first, among the first `scanned` nodes.
    unclaimed: Vec<Node>,
    scanned: usize,
    /// How many types the term holds, which can be far more than it has nodes.
    drafts: usize,
}

impl Recorder {
    fn abstraction(&mut self, id: AbstractionId) -> &mut Abstraction {
        &mut self.abstractions[id.0.get() as usize - 1]
    }

    /// Takes the unknowns that belong to the term begun at `since`: the paper's `A`.
    fn claim(&mut self, since: Since, graph: &mut Graph) -> (Vec<Node>, usize) {
        self.unclaimed
            .extend((self.scanned..graph.node_count()).map(|index| Existential(index as u32)));
        self.scanned = graph.node_count();
        let recent = self.unclaimed.partition_point(|node| node.index() < since.nodes);
        let candidates = self.unclaimed.split_off(recent);
        let mut claimed = Vec::new();
        for &node in &candidates {
            match graph.unsolved(node) {
                Some(level) if level >= since.marker => claimed.push(node),
                Some(_) => self.unclaimed.push(node),
                None => {}
            }
        }
        (claimed, candidates.len())
    }
}

impl Inference<'_> {
    #[inline]
    pub(super) fn emit(&mut self, term: impl FnOnce() -> Term<Draft>) -> TermId {
        self.recorder
            .as_mut()
            .map_or(TermId::default(), |recorder| recorder.certificate.add(term()))
    }

    #[inline]
    pub(super) fn record_type(&mut self, term: syntax::Term, ty: Node) {
        if let Some(recorder) = &mut self.recorder {
            recorder.subterms.push((term, ty));
        }
    }

    /// A built term may share its parts, and then its certificate is far larger than it is.
    #[inline]
    pub(super) fn hold_recording(&self) -> Result<(), Budget> {
        self.recorder
            .as_ref()
            .map_or(Ok(()), |recorder| self.meter.hold(recorder.subterms.len() / 2))
    }

    #[inline]
    pub(super) fn record_pattern(&mut self, pattern: Pattern) -> Result<Pattern, Budget> {
        match &mut self.recorder {
            Some(recorder) => {
                recorder.certificate.copy_pattern(pattern, &self.syntax.patterns, self.meter)
            }
            None => Ok(pattern),
        }
    }

    /// `head` applied to types: those for its abstraction, then the nodes numbered `written` for
    /// the variables of its signature. `copied` says that the graph has just instantiated it.
    #[inline]
    pub(super) fn record_use(
        &mut self,
        head: Term<Draft>,
        abstraction: Option<AbstractionId>,
        copied: bool,
        written: Range<u32>,
    ) -> Result<TermId, Budget> {
        if self.recorder.is_none() {
            return Ok(TermId::default());
        }
        self.record_type_application(head, abstraction, copied, written)
    }

    #[inline(never)]
    fn record_type_application(
        &mut self,
        head: Term<Draft>,
        abstraction: Option<AbstractionId>,
        copied: bool,
        written: Range<u32>,
    ) -> Result<TermId, Budget> {
        let Some(recorder) = &mut self.recorder else { return Ok(TermId::default()) };
        let head = recorder.certificate.add(head);
        let next = recorder.certificate.next_id();
        let mut arguments: Vec<Draft> = Vec::new();
        let mut waits = false;
        match abstraction.map(|id| recorder.abstraction(id)) {
            Some(Abstraction::Open(uses)) => {
                uses.push(next);
                waits = true;
            }
            // A variable that the type does not mention gets `Unit`. A fresh copy of it would
            // double at each link of a chain.
            Some(Abstraction::Closed(variables)) => {
                arguments.extend(variables.iter().map(|&variable| {
                    let instance = self.graph.instance_of(variable).filter(|_| copied);
                    Draft::from(instance.unwrap_or_else(|| self.graph.stored(self.env.unit)))
                }))
            }
            None => {}
        }
        arguments.extend(written.map(|number| Draft::from(Existential(number))));
        recorder.drafts += arguments.len() + 1;
        self.meter.hold(recorder.drafts)?;
        let applied = waits || !arguments.is_empty();
        Ok(if applied { recorder.certificate.add(Term::TypeApply(head, arguments)) } else { head })
    }

    #[inline]
    pub(super) fn open_abstraction(&mut self) -> Option<AbstractionId> {
        let recorder = self.recorder.as_mut()?;
        recorder.abstractions.push(Abstraction::Open(Vec::new()));
        std::num::NonZeroU32::new(recorder.abstractions.len() as u32).map(AbstractionId)
    }

    /// Wraps each member of a group in `/\A.`, and applies the recursive uses to `A`.
    #[inline]
    pub(super) fn close_abstraction(
        &mut self,
        abstraction: Option<AbstractionId>,
        since: Since,
        group: &[Binding],
        members: &[Member],
    ) -> Judged<Bound> {
        match abstraction {
            Some(id) => Ok(self.abstract_group(id, since, group, members)?),
            None => Ok(Bound::new()),
        }
    }

    #[inline(never)]
    fn abstract_group(
        &mut self,
        id: AbstractionId,
        since: Since,
        group: &[Binding],
        members: &[Member],
    ) -> Result<Bound, Budget> {
        let Some(recorder) = &mut self.recorder else { return Ok(Bound::new()) };
        // Those that the types mention come first, as in the printed scheme.
        let mut variables = Vec::new();
        for member in members {
            variables.extend(self.graph.variables_from(
                member.typed.ty,
                since.marker,
                self.meter,
            )?);
        }
        let (claimed, work) = recorder.claim(since, self.graph);
        self.meter.spend(work)?;
        let mut seen = FxHashSet::default();
        variables.extend(claimed);
        variables.retain(|&variable| seen.insert(variable));

        let closed = Abstraction::Closed(variables.clone());
        let uses = match std::mem::replace(recorder.abstraction(id), closed) {
            Abstraction::Open(uses) => uses,
            Abstraction::Closed(_) => Vec::new(),
        };
        recorder.drafts += variables.len() * (uses.len() + members.len());
        self.meter.hold(recorder.drafts)?;
        for recursive_use in uses {
            if let Some(Term::TypeApply(_, arguments)) =
                recorder.certificate.term_mut(recursive_use)
            {
                arguments.splice(..0, variables.iter().copied().map(Draft::from));
            }
        }
        let wrap = |(binding, member): (&Binding, &Member)| {
            let variables: Box<[Node]> = variables.iter().chain(&member.rigids).copied().collect();
            let binders = variables.iter().copied().map(Draft::from).collect();
            let body = recorder.certificate.abstract_over(binders, member.typed.term);
            system_f::Binding {
                name: binding.name.symbol,
                ty: Draft { variables, body: member.typed.ty },
                body,
            }
        };
        Ok(group.iter().zip(members).map(wrap).collect())
    }

    /// Under a signature nothing binds what is left unsolved, so it becomes `Unit`.
    pub(super) fn default_to_unit(&mut self, since: Since) -> Result<(), Budget> {
        match &mut self.recorder {
            Some(recorder) => self.meter.spend(recorder.claim(since, self.graph).1),
            None => Ok(()),
        }
    }

    /// Makes every type of the recorded term final.
    pub(super) fn finish_recording(
        &mut self,
        bindings: Bound,
        recursive: bool,
        schemes: &[Ty],
    ) -> Result<Option<Elaboration>, Budget> {
        let Some(recorder) = self.recorder.take() else { return Ok(None) };
        let Recorder { mut certificate, subterms, abstractions, .. } = *recorder;
        certificate.set_top(bindings, recursive);
        let numbers = self.number_variables(&abstractions);
        let names = self.rigids.iter().zip(&self.variables.names);
        let names = names
            .filter_map(|(&rigid, &name)| Some((numbers[&self.graph.find(rigid)], name?)))
            .collect();

        self.graph.begin_export();
        let mut export = |Draft { variables, body }: Draft| {
            let body = self.graph.export(
                body,
                &mut self.env.types,
                self.meter,
                &mut |types, leftover| {
                    let (Leftover::Unknown(node) | Leftover::Rigid(node)) = leftover;
                    numbers.get(&node).map_or(self.env.unit, |&number| types.free(number))
                },
            )?;
            let variables: Vec<u32> =
                variables.iter().map(|&node| numbers[&self.graph.find(node)]).collect();
            self.env.types.quantify(Symbol::FORALL, &variables, body, self.meter)
        };
        let certificate = certificate.try_map(&mut export)?.with_names(names);
        let subterms = subterms.into_iter().map(|(term, ty)| Ok((term, export(ty.into())?)));
        let subterms = subterms.collect::<Result<_, Budget>>()?;
        Ok(Some(Elaboration::new(schemes[0], subterms, certificate)))
    }

    /// Numbers the bound variables from the outside in, so that closing an inner binder skips the
    /// types that mention only outer ones.
    fn number_variables(&mut self, abstractions: &[Abstraction]) -> FxHashMap<Node, u32> {
        let abstracted = abstractions.iter().flat_map(|abstraction| match abstraction {
            Abstraction::Closed(variables) => &variables[..],
            Abstraction::Open(_) => &[],
        });
        let place = |&node: &Node| (self.graph.level(node), self.graph.find(node));
        let mut variables: Vec<_> = abstracted.chain(self.rigids.iter()).map(place).collect();
        variables.sort_unstable();
        variables.into_iter().map(|(_, node)| node).zip(0..).collect()
    }
}
