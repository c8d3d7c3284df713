//! The state in which the rules run.

use calculi_kernel::context::{Context, Marker};
use calculi_kernel::driver::Job;
use calculi_kernel::types::{Naming, Printer, Ty, letter_name};
use calculi_kernel::{Meter, Symbol};

use crate::certificate::record::Recorder;
use crate::constraints::Unknown;
use crate::syntax::Syntax;
use crate::types::{Environment, Polarity};

/// The name of every rule that a derivation can show.
pub const RULES: &[&str] = &[
    "Var",
    "Literal",
    "Thunk",
    "Pair",
    "AnnValue",
    "AnnComputation",
    "Return",
    "Lambda",
    "TypeLambda",
    "TypeApply",
    "Let",
    "LetPair",
    "LetExists",
    "LetCall",
    "LetCallAnn",
    "AppEmpty",
    "AppForall",
    "AppArrow",
    "LeastBound",
    "LeastSingular",
    "Refl",
    "Forall",
    "Arrow",
    "NRigid",
    "UVar",
    "Exists",
    "PRigid",
    "UnifyVar",
    "UnifyGround",
    "UnifyParts",
    "MergeBounds",
    "MergeEqualBound",
    "MergeEquals",
    "Lub",
    "Upgrade",
    "AuSame",
    "AuParts",
    "AuHole",
    "Nf",
    "Equiv",
];

/// A type variable of `G`, or a name that the caller gave to a unification variable.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TypeVariable {
    pub(crate) ty: Ty,
    pub(crate) polarity: Polarity,
    pub(crate) name: Option<Symbol>,
}

/// Storage that items reuse. A failure leaves it as it was, for the message.
#[derive(Debug, Default)]
pub(crate) struct Storage {
    /// `G`
    pub(crate) scope: Context<TypeVariable>,
    pub(crate) locals: Context<Ty>,
    /// One mutable constraint set. No rule backtracks, so it needs no undo.
    pub(crate) unknowns: Vec<Unknown>,
    /// What the spines under way have put for their bound variables.
    pub(crate) spines: Vec<Ty>,
    pub(crate) unifications: u64,
}

impl Storage {
    /// Names for the variables of `shown`. One that was not written is named by its position.
    pub(crate) fn naming(&self, shown: &[Ty], env: &mut Environment) -> Naming {
        let written = |position: u32| self.scope.at_depth(position as usize)?.name;
        let mut naming = Naming::of(shown, &mut env.types, &env.names, written);
        let mut meter = Meter::default();
        for &ty in shown {
            for position in env.types.free_variables(ty, 0, &mut meter).unwrap_or_default() {
                if !naming.knows(position) {
                    naming.prefer(position, &letter_name(position as usize));
                }
            }
            for unknown in env.types.unknowns(ty, &mut meter).unwrap_or_default() {
                naming.set_unknown(unknown, format!("^{}", letter_name(unknown as usize)));
            }
        }
        naming
    }
}

pub(crate) struct Judge<'j, 's> {
    pub(crate) env: &'j mut Environment,
    pub(crate) syntax: &'j Syntax,
    pub(crate) meter: &'j mut Meter,
    pub(crate) job: &'j mut Job<'s>,
    pub(crate) state: &'j mut Storage,
    pub(crate) recorder: Option<Box<Recorder>>,
}

calculi_kernel::metered!(Judge<'_, '_>);
calculi_kernel::traced!(Judge<'_, '_>);

impl<'j, 's> Judge<'j, 's> {
    pub(crate) fn new(
        env: &'j mut Environment,
        syntax: &'j Syntax,
        meter: &'j mut Meter,
        job: &'j mut Job<'s>,
        state: &'j mut Storage,
    ) -> Self {
        state.scope.cut(Marker::START);
        state.locals.cut(Marker::START);
        state.unknowns.clear();
        state.spines.clear();
        Self { env, syntax, meter, job, state, recorder: None }
    }

    /// How many variables `G` has.
    #[inline]
    pub(crate) fn scope_size(&self) -> u32 {
        self.state.scope.depth() as u32
    }

    /// Adds a variable to `G`.
    pub(crate) fn add_variable(&mut self, name: Option<Symbol>, polarity: Polarity) -> Ty {
        let ty = self.env.types.free(self.scope_size());
        let variable = TypeVariable { ty, polarity, name };
        match name {
            Some(name) => self.state.scope.bind(name, variable),
            None => self.state.scope.push(variable),
        };
        ty
    }

    /// Types for a derivation.
    pub(crate) fn show<const N: usize>(&mut self, types: [Ty; N]) -> [String; N] {
        // Naming walks all of an open type, however little of it is shown. The next rule sees the cost.
        let open =
            types.iter().map(|&ty| self.env.types.summary(ty)).filter(|held| !held.is_closed());
        let walked = open.map(|held| (held.size as usize).min(self.env.types.node_count())).sum();
        _ = self.meter.spend(walked);
        let naming = self.state.naming(&types, self.env);
        let mut printer = Printer::new(&self.env.types, &self.env.names, naming);
        types.map(|ty| printer.brief(ty))
    }

    /// `before`, then `ty`, for a derivation.
    pub(crate) fn show_after(&mut self, before: &str, ty: Ty) -> String {
        format!("{before}{}", self.show([ty])[0])
    }

    /// `left` and `right` with `sign` between them, for a derivation.
    pub(crate) fn show_related(&mut self, left: Ty, sign: &str, right: Ty) -> String {
        self.show([left, right]).join(sign)
    }
}
