//! The workloads, and the languages that can express each.

use calculi_conformance::Calculus;

use crate::{hm, linear, liquid, polarized};

/// A family of programs over a size `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Workload {
    /// `n` `let`s, each using the one before.
    LetChain,
    /// `n` ordinary definitions.
    ManyDefinitions,
    /// Two types of `n` nodes and 2^n leaves, unified.
    SharedGraphs,
    /// A type that grows by one node at each of `n` steps.
    GrowingType,
    /// A type of 2^n nodes.
    Doubling,
    /// The least upper bound of two types that differ at each of `n` levels.
    DeepLub,
    /// Anti-unification of two such types.
    DeepAntiunify,
    /// `n` linear variables, alive across `n` branches.
    LiveBranches,
    /// A loop whose invariant is inferred from `n` qualifiers.
    QualifierLoops,
    /// Merge sort, proved `n` times.
    Sorting,
    /// A search tree, proved `n` times.
    SearchTrees,
}

/// What a program is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// One of ours.
    Calculus(Calculus),
    /// OCaml.
    Ocaml,
}

impl Workload {
    /// The program of size `n`, if `language` can express it. Every one is well typed.
    pub fn source(self, language: Language, n: usize) -> Option<String> {
        match language {
            Language::Calculus(Calculus::Hm) => hm::source(self, n, &hm::HM),
            Language::Calculus(Calculus::Polarized) => polarized::source(self, n),
            Language::Calculus(Calculus::Linear) => linear::source(self, n),
            Language::Calculus(Calculus::Liquid) => liquid::source(self, n),
            Language::Ocaml => hm::source(self, n, &hm::OCAML),
            Language::Calculus(_) => None,
        }
    }
}

/// `head`, then `line(i)` for each `i` from 1 to `n`, then `tail`.
pub(crate) fn program(head: &str, n: usize, line: impl Fn(usize) -> String, tail: &str) -> String {
    let lines = (1..=n).map(|i| line(i) + "\n");
    [format!("{head}\n")].into_iter().chain(lines).chain([format!("{tail}\n")]).collect()
}
