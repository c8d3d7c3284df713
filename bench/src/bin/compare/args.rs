//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Parser, Subcommand};

/// Compares type checkers on the same work, in one run. Each run is a whole process.
#[derive(Debug, Parser)]
#[command(name = "compare", args_conflicts_with_subcommands = true, disable_help_subcommand = true)]
pub(crate) struct Arguments {
    /// Your own source files, in place of the built-in workloads
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// Only these workloads, such as let-chain or liquid-tables
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub(crate) workload: Vec<String>,
    /// Only these systems, such as hm, hm-rules, lexer, liquid-z3 or ocaml
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub(crate) system: Vec<String>,
    /// The sizes, in place of each workload's own
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    pub(crate) sizes: Vec<u32>,
    /// Your own checker, as a shell command that gets a file and exits 0 if it accepts; may be repeated
    #[arg(long, value_name = "COMMAND")]
    pub(crate) with: Vec<String>,
    /// The calculus in which your checker gets the built-in workloads
    #[arg(long, value_name = "KEY", default_value = "hm")]
    pub(crate) with_calculus: String,
    /// How often each is run
    #[arg(long, default_value = "5", value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) runs: u32,
    /// The time limit of one run
    #[arg(long, value_name = "SECONDS", default_value = "10")]
    pub(crate) timeout: f64,
    /// Save the results
    #[arg(long, value_name = "FILE")]
    pub(crate) json: Option<PathBuf>,
    /// Draw one SVG plot for each workload
    #[arg(long, value_name = "FOLDER")]
    pub(crate) plots: Option<PathBuf>,
    /// Hold this run against a saved one
    #[arg(long, value_name = "FILE")]
    pub(crate) baseline: Option<PathBuf>,
    /// Show a saved run, and measure nothing
    #[arg(long, value_name = "FILE")]
    pub(crate) load: Option<PathBuf>,
    #[command(subcommand)]
    pub(crate) worker: Option<Work>,
}

/// What the command runs itself for.
#[derive(Debug, Subcommand)]
pub(crate) enum Work {
    #[command(name = "worker-run", hide = true)]
    Run { system: String, input: OsString },
    #[command(name = "worker-time", hide = true)]
    Time {
        #[arg(last = true, required = true)]
        command: Vec<OsString>,
    },
}
