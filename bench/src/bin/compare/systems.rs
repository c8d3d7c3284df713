//! What is compared, and on what.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use calculi_bench::{Language, Workload};
use calculi_conformance::process::shell_command;
use calculi_conformance::{Calculus, Engine, SolverKind};

pub(crate) const LEXER: &str = "lexer";
/// The workloads that have no text.
pub(crate) const EQUATIONS: &str = "wide-equations";
pub(crate) const TABLES: &str = "liquid-tables";

const LONG: &[u32] = &[1_000, 10_000, 100_000];
const DEEP: &[u32] = &[100, 1_000, 10_000];
const FEW: &[u32] = &[10, 100];

/// Each workload, with its sizes.
pub(crate) const WORKLOADS: &[(&str, Option<Workload>, &[u32])] = &[
    ("let-chain", Some(Workload::LetChain), &[2_000, 20_000, 200_000]),
    ("many-definitions", Some(Workload::ManyDefinitions), LONG),
    ("shared-graphs", Some(Workload::SharedGraphs), LONG),
    ("growing-type", Some(Workload::GrowingType), LONG),
    ("doubling", Some(Workload::Doubling), &[4, 8, 16]),
    (EQUATIONS, None, LONG),
    ("deep-lub", Some(Workload::DeepLub), DEEP),
    ("deep-antiunify", Some(Workload::DeepAntiunify), DEEP),
    ("live-branches", Some(Workload::LiveBranches), LONG),
    ("qualifier-loops", Some(Workload::QualifierLoops), FEW),
    ("sorting", Some(Workload::Sorting), FEW),
    ("search-trees", Some(Workload::SearchTrees), FEW),
    (TABLES, None, &[1]),
];

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Ours(Engine, SolverKind),
    Lexer,
    /// A shell command, and the program that it needs if that is known.
    Shell(String, Option<&'static str>),
}

#[derive(Clone, Debug)]
pub(crate) struct System {
    pub(crate) name: String,
    pub(crate) language: Language,
    pub(crate) kind: Kind,
}

impl System {
    pub(crate) fn built_in() -> Vec<Self> {
        let system = |name: &str, language, kind| Self { name: name.to_owned(), language, kind };
        let ours = |name, calculus, engine, solver| {
            system(name, Language::Calculus(calculus), Kind::Ours(engine, solver))
        };
        let ocaml = "ulimit -s \"$(ulimit -Hs)\"; exec ocamlc -stop-after typing -c {file}";
        vec![
            ours("hm", Calculus::Hm, Engine::Fast, SolverKind::Builtin),
            ours("hm-rules", Calculus::Hm, Engine::Rules, SolverKind::Builtin),
            ours("polarized", Calculus::Polarized, Engine::Fast, SolverKind::Builtin),
            ours("linear", Calculus::Linear, Engine::Fast, SolverKind::Builtin),
            ours("liquid", Calculus::Liquid, Engine::Fast, SolverKind::Builtin),
            ours("liquid-z3", Calculus::Liquid, Engine::Fast, SolverKind::Z3),
            ours("liquid-cvc5", Calculus::Liquid, Engine::Fast, SolverKind::Cvc5),
            system(LEXER, Language::Calculus(Calculus::Hm), Kind::Lexer),
            system("ocaml", Language::Ocaml, Kind::Shell(ocaml.to_owned(), Some("ocamlc"))),
        ]
    }

    pub(crate) fn calculus(&self) -> Option<Calculus> {
        if let Language::Calculus(calculus) = self.language { Some(calculus) } else { None }
    }

    pub(crate) fn file_ending(&self) -> &'static str {
        self.calculus().map_or("ml", Calculus::file_ending)
    }

    /// The program that it needs, if that is not installed.
    pub(crate) fn missing_program(&self) -> Option<&'static str> {
        let program = match self.kind {
            Kind::Ours(_, solver @ (SolverKind::Z3 | SolverKind::Cvc5)) => solver.name(),
            Kind::Shell(_, program) => program?,
            _ => return None,
        };
        let folders = std::env::var_os("PATH").unwrap_or_default();
        (!std::env::split_paths(&folders).any(|folder| folder.join(program).is_file()))
            .then_some(program)
    }

    /// Whether it can do a workload that has no text.
    pub(crate) fn does(&self, workload: &str) -> bool {
        matches!(self.kind, Kind::Ours(..))
            && self.calculus()
                == Some(if workload == TABLES { Calculus::Liquid } else { Calculus::Hm })
    }

    /// Whether it can check a user's file.
    pub(crate) fn reads(&self, file: &Path) -> bool {
        matches!(self.kind, Kind::Shell(_, None))
            || file
                .extension()
                .is_some_and(|ending| ending.eq_ignore_ascii_case(self.file_ending()))
            || matches!(self.kind, Kind::Lexer) && Calculus::of_file(file).is_some()
    }

    /// The command for `input`, which is a file, or `workload:size` for one that has no text.
    pub(crate) fn command(&self, input: &OsStr) -> std::io::Result<Command> {
        if let Kind::Shell(line, _) = &self.kind {
            return Ok(shell_command(line, Path::new(input), Calculus::of_file(Path::new(input))));
        }
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["worker-run", "--", &self.name]).arg(input);
        Ok(command)
    }
}
