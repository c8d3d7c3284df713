//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use calculi_conformance::explain::Format;
use calculi_conformance::{Calculus, Engine, Settings, SolverKind};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};

/// Type inference for four calculi.
///
/// Exits 0 when all is accepted, 1 when something is rejected, and 2 when it could not judge.
#[derive(Debug, Parser)]
#[command(name = "calculi", version)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Check source files and print their types
    Check(Check),
    /// Run conformance tables, with certificates checked
    Conform(Conform),
    /// Print the certificate of each item in readable form
    Elaborate(Elaborate),
    /// Print the derivation of each item
    Explain(Explain),
    /// Type terms and items one at a time
    Repl(Repl),
}

#[derive(Debug, Args)]
pub(crate) struct Check {
    /// Source files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// The calculus, where the file ending does not tell
    #[arg(long, value_name = "KEY", value_parser = calculus())]
    pub(crate) calculus: Option<Calculus>,
    /// Print one JSON object for each file
    #[arg(long)]
    pub(crate) json: bool,
    /// Check everything and print no results
    #[arg(long, short)]
    pub(crate) quiet: bool,
    /// Give each certificate to the independent checker
    #[arg(long)]
    pub(crate) verify: bool,
    /// Print the type of every subterm, with its place
    #[arg(long)]
    pub(crate) types: bool,
    /// Print the time of each phase, and counts of the work done
    #[arg(long)]
    pub(crate) stats: bool,
    /// Write the queries that prove each `liquid` item as SMT-LIB; each must be `unsat`
    #[arg(long, value_name = "FILE")]
    pub(crate) smtlib: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) checking: Checking,
}

/// One source, or one item of it.
#[derive(Debug, Args)]
pub(crate) struct Source {
    /// A source file; `-` is standard input
    pub(crate) file: PathBuf,
    /// The calculus, where the file ending does not tell
    #[arg(long, value_name = "KEY", value_parser = calculus())]
    pub(crate) calculus: Option<Calculus>,
    /// Only the definition of this name, or the item on this line
    #[arg(long, value_name = "NAME")]
    pub(crate) item: Option<String>,
    #[command(flatten)]
    pub(crate) checking: Checking,
}

#[derive(Debug, Args)]
pub(crate) struct Elaborate {
    /// Give each certificate to the independent checker
    #[arg(long)]
    pub(crate) verify: bool,
    #[command(flatten)]
    pub(crate) source: Source,
}

#[derive(Debug, Args)]
pub(crate) struct Explain {
    /// How to draw it
    #[arg(long, value_parser = choice(Format::ALL, Format::name), default_value = "text")]
    pub(crate) format: Format,
    #[command(flatten)]
    pub(crate) source: Source,
}

#[derive(Debug, Args)]
pub(crate) struct Repl {
    /// Source files to load first
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// The calculus to start in [default: hm]
    #[arg(long, value_name = "KEY", value_parser = calculus())]
    pub(crate) calculus: Option<Calculus>,
    #[command(flatten)]
    pub(crate) checking: Checking,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Summary {
    Text,
    Markdown,
    Json,
    Junit,
}

#[derive(Debug, Args)]
pub(crate) struct Conform {
    /// Tables to run in place of the built-in ones
    #[arg(value_name = "TABLE")]
    pub(crate) tables: Vec<PathBuf>,
    /// Run only the columns of this calculus; may be repeated
    #[arg(long, value_name = "KEY", value_parser = calculus())]
    pub(crate) calculus: Vec<Calculus>,
    /// Run only the cases whose name contains this; may be repeated
    #[arg(long, value_name = "TEXT")]
    pub(crate) name: Vec<String>,
    /// Show cases down and calculi across; with no table or name, the cases that are put to all four
    #[arg(long)]
    pub(crate) matrix: bool,
    /// How to print the results; `markdown` is always a matrix
    #[arg(long, value_enum, default_value = "text")]
    pub(crate) format: Summary,
    /// The same as `--format json`
    #[arg(long, conflicts_with = "format")]
    pub(crate) json: bool,
    /// Test this shell command, which gets a file and prints the JSON of `check --json`
    #[arg(long, value_name = "COMMAND")]
    pub(crate) with: Option<String>,
    /// How long that command may take for one case
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10", requires = "with")]
    pub(crate) timeout: Duration,
    /// Accepted for symmetry with `check`: certificates are always checked
    #[arg(long, hide = true)]
    verify: bool,
    #[command(flatten)]
    pub(crate) checking: Checking,
}

/// What every command that checks takes.
#[derive(Debug, Args)]
#[command(next_help_heading = "Checking")]
pub(crate) struct Checking {
    /// The algorithm of `hm`; `rules` is the papers' own
    #[arg(long, value_name = "ENGINE", value_parser = choice(Engine::ALL, Engine::name), default_value = "fast")]
    engine: Engine,
    /// The solver that `liquid` asks; `auto` asks Z3 only where the embedded one gives up
    #[arg(long, value_name = "SOLVER", value_parser = choice(SolverKind::ALL, SolverKind::name), default_value = "auto")]
    solver: SolverKind,
    /// Where the solver's program is, if not on PATH
    #[arg(long, value_name = "PATH")]
    solver_path: Option<PathBuf>,
    /// How long that program may take for one query
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    solver_timeout: Option<Duration>,
    /// Levels of nesting in a term or written type
    #[arg(long, value_name = "LEVELS")]
    max_depth: Option<u64>,
    /// Nodes of types
    #[arg(long, value_name = "NODES")]
    max_nodes: Option<u64>,
    /// Steps of inference or solving for one item
    #[arg(long, value_name = "STEPS")]
    max_work: Option<u64>,
    /// Bytes in one printed result
    #[arg(long, value_name = "BYTES")]
    max_print: Option<u64>,
    /// Steps of one `#eval`
    #[arg(long, value_name = "STEPS")]
    max_steps: Option<u64>,
}

impl Checking {
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.solver.kind, settings.solver.timeout) = (self.solver, self.solver_timeout);
        settings.engine = self.engine;
        settings.solver.path.clone_from(&self.solver_path);
        let limits = &mut settings.options.limits;
        limits.depth = self.max_depth.unwrap_or(limits.depth);
        limits.nodes = self.max_nodes.unwrap_or(limits.nodes);
        limits.work = self.max_work.unwrap_or(limits.work);
        limits.print = self.max_print.unwrap_or(limits.print);
        limits.steps = self.max_steps.unwrap_or(limits.steps);
        settings
    }
}

fn calculus() -> impl TypedValueParser<Value = Calculus> {
    choice(Calculus::ALL, Calculus::key)
}

fn choice<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |text| {
        all.iter().copied().find(|&value| name(value) == text).ok_or("no such choice")
    })
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| (0.001..=1e8).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds, 0.001 or more")
}
