//! Builds the certificate beside inference, when one is asked for.
//!
//! Subtyping logs its rules as it goes. The types for them are read off the constraints once the
//! whole annotation or call is solved, since a later argument may still raise a bound.

use std::ops::Range;

use calculi_kernel::types::{Printer, Ty};
use calculi_kernel::{Budget, Metered, Span, Symbol};

use super::{Argument, Binder, Call, Certificate, Elaboration, Node, NodeId, Step};
use crate::constraints::Entry;
use crate::error::{Failure, Judged, Stop};
use crate::judge::Judge;
use crate::syntax::Term;
use crate::types::Polarity;
use crate::typing::Typed;

/// A rule whose types are not known yet. The ranges are of unification variables.
#[derive(Debug)]
pub(crate) enum Pending {
    Equivalent,
    Arrow,
    Forall(Range<usize>),
    Exists(Range<usize>),
    /// `unknown >= bound`, in a `G` of this size. It is derived once the unknown is solved.
    Bound {
        unknown: u32,
        bound: Ty,
        scope: u32,
    },
}

pub(crate) struct PendingArgument {
    pub(crate) unknowns: Range<usize>,
    pub(crate) value: NodeId,
    pub(crate) steps: Vec<Pending>,
}

#[derive(Default)]
pub(crate) struct Recorder {
    nodes: Vec<Node>,
    subterms: Vec<(Term, Ty)>,
    /// Printed on the spot, since a position in `G` has another name elsewhere.
    printed: Vec<(Span, Result<String, Budget>)>,
    printed_bytes: u64,
    log: Vec<Pending>,
    /// Whether the caller gets the types of subterms as data.
    keeps_subterms: bool,
}

impl Recorder {
    pub(crate) fn new(keeps_subterms: bool) -> Box<Self> {
        Box::new(Self { keeps_subterms, ..Self::default() })
    }
}

impl Judge<'_, '_> {
    #[inline]
    pub(crate) fn emit(&mut self, node: impl FnOnce() -> Node) -> NodeId {
        self.recorder.as_mut().map_or(NodeId::default(), |recorder| {
            recorder.nodes.push(node());
            NodeId(recorder.nodes.len() as u32 - 1)
        })
    }

    /// A built term may share its parts, and then its certificate is far larger than it is.
    #[inline]
    pub(crate) fn hold_recording(&self) -> Result<(), Budget> {
        self.recorder.as_ref().map_or(Ok(()), |recorder| self.meter.hold(recorder.nodes.len() / 2))
    }

    pub(crate) fn wants_subterm_types(&self) -> bool {
        self.job.types || self.recorder.as_ref().is_some_and(|recorder| recorder.keeps_subterms)
    }

    #[inline]
    pub(crate) fn record_type(&mut self, term: Term, ty: Ty) {
        let Some(recorder) = &mut self.recorder else { return };
        recorder.subterms.push((term, ty));
        if self.job.types && recorder.printed.last().is_none_or(|(_, text)| text.is_ok()) {
            let room = self.meter.limits().print.saturating_sub(recorder.printed_bytes);
            let naming = self.state.naming(&[ty], self.env);
            let text = Printer::new(&self.env.types, &self.env.names, naming).full(ty, room);
            recorder.printed_bytes += text.as_ref().map_or(0, |text| text.len() as u64);
            recorder.printed.push((self.syntax.terms.span(term), text));
        }
    }

    #[inline]
    pub(crate) fn log(&mut self, step: impl FnOnce() -> Pending) {
        if let Some(recorder) = &mut self.recorder {
            recorder.log.push(step());
        }
    }

    /// What subtyping has logged since the last call.
    #[inline]
    pub(crate) fn take_log(&mut self) -> Vec<Pending> {
        self.recorder.as_mut().map(|recorder| std::mem::take(&mut recorder.log)).unwrap_or_default()
    }

    /// Runs a side condition, which is no part of the declarative derivation.
    pub(crate) fn unrecorded<T>(&mut self, judgment: impl FnOnce(&mut Self) -> T) -> T {
        let recorder = self.recorder.take();
        let result = judgment(self);
        self.recorder = recorder;
        result
    }

    /// The least solution of each of these unknowns. One with no entry may be anything.
    fn solutions(&self, unknowns: Range<usize>) -> Vec<Ty> {
        self.state.unknowns[unknowns]
            .iter()
            .map(|unknown| unknown.entry.map_or(self.env.unit, Entry::ty))
            .collect()
    }

    /// The derivation for a log whose unknowns are all solved.
    pub(crate) fn derivation(&mut self, log: Vec<Pending>) -> Judged<Vec<Step>> {
        let mut steps = Vec::with_capacity(log.len());
        for pending in log {
            match pending {
                Pending::Equivalent => steps.push(Step::Equivalent),
                Pending::Arrow => steps.push(Step::Arrow),
                Pending::Forall(unknowns) => steps.push(Step::Forall(self.solutions(unknowns))),
                Pending::Exists(unknowns) => steps.push(Step::Exists(self.solutions(unknowns))),
                Pending::Bound { unknown, bound, scope } => {
                    let solution = self.solutions(unknown as usize..unknown as usize + 1)[0];
                    steps.extend(self.deeper(|this| this.derive_ground(solution, bound, scope))?);
                }
            }
        }
        Ok(steps)
    }

    fn derive_ground(&mut self, solution: Ty, bound: Ty, scope: u32) -> Judged<Vec<Step>> {
        let (outside, trace) = (self.state.scope.marker(), std::mem::take(&mut self.job.trace));
        let missing = self.scope_size()..scope;
        for _ in missing.clone() {
            self.add_variable(None, Polarity::Positive);
        }
        let held = self
            .meter
            .spend(missing.len() / 4)
            .and_then(|()| Stop::held(self.supertype(solution, bound)));
        self.job.trace = trace;
        self.state.scope.cut(outside);
        if !held? {
            return Err(Failure::certificate("a solution is not above its bound"));
        }
        let log = self.take_log();
        self.derivation(log)
    }

    /// The binder for a solved call. What is in the log is the premise about its result, if it had one.
    #[inline]
    pub(crate) fn record_call(
        &mut self,
        (name, ty): (Symbol, Ty),
        callee: NodeId,
        types: Vec<Ty>,
        arguments: Vec<PendingArgument>,
    ) -> Judged<Binder> {
        if self.recorder.is_none() {
            return Ok(Binder::Value(name, callee));
        }
        let mut result = self.take_log();
        if result.is_empty() {
            result.push(Pending::Equivalent);
        }
        let result = self.derivation(result)?;
        let argument = |PendingArgument { unknowns, value, steps }| {
            Ok(Argument { types: self.solutions(unknowns), value, steps: self.derivation(steps)? })
        };
        let arguments = arguments.into_iter().map(argument).collect::<Judged<_>>()?;
        Ok(Binder::Call(Box::new(Call { name, ty, callee, types, arguments, result })))
    }

    /// The elaboration of a whole term, if one was recorded. The job gets the types of its subterms.
    pub(crate) fn finish_recording(&mut self, typed: Typed) -> Result<Option<Elaboration>, Budget> {
        let Some(recorder) = self.recorder.take() else { return Ok(None) };
        let Recorder { nodes, subterms, printed, .. } = *recorder;
        self.job.show_types(self.meter.limits().print, printed.into_iter())?;
        Ok(Some(Elaboration::new(
            typed.ty,
            subterms,
            Certificate { nodes, root: typed.node, ty: typed.ty },
        )))
    }
}
