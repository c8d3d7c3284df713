//! The command line.

use std::path::PathBuf;

use calculi_conformance::{Calculus, Settings};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};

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
    #[command(flatten)]
    pub(crate) checking: Checking,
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
    PossibleValuesParser::new(Calculus::ALL.iter().map(|calculus| calculus.key()))
        .try_map(|key| Calculus::from_key(&key).ok_or("no such calculus"))
}
