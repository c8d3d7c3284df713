//! The fast engine: the paper's rules, with levels for the ordered context and union-find for
//! substitution.
//!
//! A solution reaches every parked term at once, because types are shared nodes. So there are no
//! objects, and `A` is whatever is still unsolved right of a marker.

mod binding;
mod blame;
mod directives;
mod equate;
mod pattern;
mod record;
mod term;

use calculi_kernel::context::{Context, Marker};
use calculi_kernel::scratch::Scratch;
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::unify::{Graph, Level, Node};
use calculi_kernel::{Code, Memo, Meter, Name, Stats};

use crate::environment::Environment;
use crate::error::{Failure, Judged};
use crate::judgments::Typing;
use crate::syntax::{Group, Syntax, Type};
use crate::system_f::TermId;
use crate::well_formed::{Resolver, TypeVariables};
use record::{AbstractionId, Recorder};

#[derive(Clone, Copy, Debug)]
enum Scheme {
    Mono(Node),
    /// General in its unknowns at or right of the marker.
    Generalised(Node, Level),
    /// A signature. Its free variables are rigid ones of the signatures around it.
    Written(Ty),
}

#[derive(Clone, Copy, Debug)]
struct Local {
    scheme: Scheme,
    abstraction: Option<AbstractionId>,
}

/// A term's type, and its elaboration if one is being recorded.
#[derive(Clone, Copy)]
struct Typed {
    ty: Node,
    term: TermId,
}

/// Storage that items reuse.
#[derive(Debug, Default)]
pub(crate) struct Storage {
    graph: Graph,
    locals: Context<Local>,
    /// The node of each rigid variable, by its number.
    rigids: Vec<Node>,
    /// The unknown that each free name of an equation stands for.
    named_unknowns: Memo<Node>,
    scratch: Scratch,
}

impl Storage {
    pub(crate) fn count(&self, stats: &mut Stats) {
        stats.count("nodes", self.graph.node_count() as u64);
        stats.count("unifications", self.graph.unification_count());
    }
}

pub(crate) struct Inference<'i> {
    env: &'i mut Environment,
    syntax: &'i Syntax,
    variables: &'i mut TypeVariables,
    meter: &'i mut Meter,
    graph: &'i mut Graph,
    locals: &'i mut Context<Local>,
    rigids: &'i mut Vec<Node>,
    named_unknowns: &'i mut Memo<Node>,
    scratch: &'i mut Scratch,
    recorder: Option<Box<Recorder>>,
    /// Whether expected types are pushed into terms, to find the place of an error.
    blaming: bool,
    /// A failed definition that the item uses.
    tainted: Option<Name>,
}

calculi_kernel::metered!(Inference<'_>);

impl<'i> Inference<'i> {
    pub(crate) fn new(
        env: &'i mut Environment,
        syntax: &'i Syntax,
        variables: &'i mut TypeVariables,
        meter: &'i mut Meter,
        storage: &'i mut Storage,
    ) -> Self {
        let Storage { graph, locals, rigids, named_unknowns, scratch } = storage;
        let (recorder, blaming, tainted) = (None, false, None);
        let mut inference = Self {
            env,
            syntax,
            variables,
            meter,
            graph,
            locals,
            rigids,
            named_unknowns,
            scratch,
            recorder,
            blaming,
            tainted,
        };
        inference.start_afresh();
        inference
    }

    fn start_afresh(&mut self) {
        self.graph.clear();
        self.locals.cut(Marker::START);
        self.rigids.clear();
        self.named_unknowns.clear();
        self.variables.clear();
    }

    /// The schemes of a top-level group, and its elaboration if `elaborate` is set.
    pub(crate) fn run(mut self, group: Group<'_>, elaborate: bool) -> Judged<Typing> {
        self.recorder = elaborate.then(Box::default);
        let bindings = match self.bind(group) {
            Ok(bindings) => bindings,
            Err(failure) => return Err(self.best_place(group, failure)),
        };
        if let Some(name) = self.tainted {
            return Err(Failure::depends_on_failed(name, &self.env.names));
        }
        let mut schemes = Vec::with_capacity(group.bindings.len());
        for binding in group.bindings {
            schemes.push(match self.locals.get(binding.name.symbol).map(|local| local.scheme) {
                Some(Scheme::Written(scheme)) => scheme,
                Some(Scheme::Mono(ty) | Scheme::Generalised(ty, _)) => {
                    self.graph.export_scheme(ty, &mut self.env.types, self.meter)?
                }
                None => return Err(Failure::foreign()),
            });
        }
        let elaboration = self.finish_recording(bindings, group.recursive, &schemes)?;
        Ok(Typing { schemes, elaboration })
    }

    /// The paper infers a whole term and then compares it, so it blames the whole term. A second
    /// run that pushes expected types inward finds the part at fault. The paper's code stands.
    #[cold]
    fn best_place(&mut self, group: Group<'_>, failure: Failure) -> Failure {
        if !matches!(failure.code(), Code::Mismatch | Code::Occurs | Code::Escape) {
            return failure;
        }
        let names = std::mem::take(&mut self.variables.names);
        self.start_afresh();
        (self.recorder, self.blaming) = (None, true);
        match self.bind(group) {
            Err(nearer) if nearer.code() == failure.code() => nearer,
            _ => {
                self.variables.names = names;
                failure
            }
        }
    }

    fn resolver(&mut self) -> Resolver<'_> {
        let (env, variables, meter) = (&mut *self.env, &mut *self.variables, &mut *self.meter);
        Resolver { env, syntax: &self.syntax.types, variables, meter, unknown: None }
    }

    /// The node for an annotation.
    fn annotation(&mut self, written: Type) -> Judged<Node> {
        let ty = self.resolver().monotype(written)?;
        self.import_rigid(ty)
    }

    /// The node for a monotype whose variables are the rigid ones in scope.
    fn import_rigid(&mut self, ty: Ty) -> Judged<Node> {
        let rigids = &*self.rigids;
        Ok(self.graph.import(
            ty,
            &self.env.types,
            self.meter,
            |graph, variable| match variable {
                Shape::Free(number) => rigids[number as usize],
                _ => graph.rigid(),
            },
        )?)
    }
}
