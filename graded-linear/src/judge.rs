//! The state in which the rules run.

use calculi_kernel::Meter;
use calculi_kernel::driver::Job;
use calculi_kernel::scratch::Scratch;
use calculi_kernel::types::{Naming, Printer, Ty};
use rustc_hash::FxHashMap;

use crate::Quantity;
use crate::core::record::Recorder;
use crate::evidence::Scaling;
use crate::resolve::Resolved;
use crate::subtype::Copies;
use crate::syntax::Syntax;
use crate::types::Environment;
use crate::unknowns::TypeContext;
use crate::usage::Usage;

/// The name of every rule that a derivation can show.
pub const RULES: &[&str] = &[
    "Kind", "Refl", "S1", "S2", "S3", "S4", "S5", "S6", "S7", "S8", "S9", "S10", "S11", "S12",
    "L1", "L2", "L3", "L4", "L5", "L6", "R1", "R2", "R3", "R4", "R5", "R6", "M1", "M2", "M3", "M4",
    "T1", "T2", "T3", "T4", "T5", "T6", "T7", "T8", "T9", "T10", "T11", "T12", "T13", "T14", "T15",
    "T16", "T17", "T18", "T19", "T20", "T21",
];

/// Whether a judgment counts uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// `c`: it does.
    Counting,
    /// `nc`: every division gives `1`, so `usage` never arises.
    NotCounting,
}

/// Storage that items reuse. A failure leaves it as it was, for the message.
#[derive(Debug, Default)]
pub(crate) struct Storage {
    pub(crate) context: TypeContext,
    /// The type of each term variable, by its number.
    pub(crate) variables: Vec<Ty>,
    /// What the type variables that terms bind stand for, outermost first.
    pub(crate) scoped_types: Vec<Ty>,
    /// Answers of subtyping, each with the number of unknowns solved when it was found.
    pub(crate) shown: FxHashMap<(Quantity, Ty, Ty, Mode), (u64, Copies)>,
    /// The values whose usage was scaled, for the message of a usage error.
    pub(crate) scalings: Vec<Scaling>,
    pub(crate) subtypings: u64,
    /// The names in a derivation.
    naming: Naming,
}

pub(crate) struct Judge<'j, 's> {
    pub(crate) env: &'j mut Environment,
    pub(crate) syntax: &'j Syntax,
    pub(crate) resolved: &'j Resolved,
    pub(crate) scratch: &'j Scratch,
    pub(crate) meter: &'j mut Meter,
    pub(crate) job: &'j mut Job<'s>,
    pub(crate) state: &'j mut Storage,
    pub(crate) mode: Mode,
    pub(crate) recorder: Option<Box<Recorder>>,
    /// Steps that the outermost subtyping under way has taken.
    pub(crate) subtyping_steps: usize,
}

calculi_kernel::metered!(Judge<'_, '_>);
calculi_kernel::traced!(Judge<'_, '_>);

impl Storage {
    pub(crate) fn begin(&mut self, variables: usize, env: &mut Environment, traced: bool) {
        self.context.clear();
        self.variables.clear();
        self.variables.resize(variables, env.built_in.unit);
        self.scoped_types.clear();
        self.scalings.clear();
        if !self.shown.is_empty() {
            self.shown = FxHashMap::default();
        }
        if traced {
            self.naming = Naming::with_hats();
        }
        env.kinds.forget_variables();
    }
}

impl Judge<'_, '_> {
    #[inline]
    pub(crate) fn counts(&self) -> bool {
        self.mode == Mode::Counting
    }

    /// Runs `judgment` in the mode `nc`.
    pub(crate) fn not_counting<T>(&mut self, judgment: impl FnOnce(&mut Self) -> T) -> T {
        let mode = std::mem::replace(&mut self.mode, Mode::NotCounting);
        let result = judgment(self);
        self.mode = mode;
        result
    }

    /// A type for a derivation, with the solutions so far.
    pub(crate) fn show(&mut self, ty: Ty) -> String {
        let Ok(ty) = self.solved(ty) else { return "…".to_owned() };
        let mut naming = std::mem::take(&mut self.state.naming);
        for variable in self.env.types.free_variables(ty, 0, self.meter).unwrap_or_default() {
            if let Some(name) =
                self.state.context.name(variable).filter(|_| !naming.knows(variable))
            {
                naming.prefer(variable, self.env.names.text(name));
            }
        }
        let mut printer = Printer::new(&self.env.types, &self.env.names, naming);
        let text = printer.brief(ty);
        self.state.naming = printer.naming;
        text
    }

    /// ` ⇒ (A, {x: 1})`, for a derivation.
    pub(crate) fn show_result(&mut self, ty: Ty, usage: &Usage) -> String {
        const MOST_SHOWN: usize = 12;
        let mut entries = Vec::new();
        usage.for_each(|variable, quantity| entries.push((variable, quantity)));
        entries.sort_unstable_by_key(|entry| entry.0);
        let name =
            |variable: u32| self.env.names.text(self.resolved.variables[variable as usize].symbol);
        let shown = entries
            .iter()
            .take(MOST_SHOWN)
            .map(|&(variable, quantity)| format!("{}: {quantity}", name(variable)));
        let shown: Vec<String> =
            shown.chain((entries.len() > MOST_SHOWN).then(|| "…".to_owned())).collect();
        format!(" ⇒ {}, {{{}}}", self.show(ty), shown.join(", "))
    }

    /// What marks a judgment in the mode `nc`, for a derivation.
    pub(crate) fn show_mode(&self) -> &'static str {
        if self.counts() { "" } else { "(nc) " }
    }
}
