//! The `calculi` command.

mod args;
mod check;
mod conform;
mod console;
mod explain;
mod input;
mod parallel;
mod repl;

use std::process::ExitCode;

use clap::Parser;

use args::{Arguments, Command};
use console::Console;

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let mut console = Console::new();
    let ran = match &command {
        Command::Check(arguments) => check::run(arguments, &mut console),
        Command::Elaborate(arguments) => explain::elaborate(arguments, &mut console),
        Command::Explain(arguments) => explain::run(arguments, &mut console),
        Command::Repl(arguments) => repl::run(arguments, &mut console),
        Command::Conform(arguments) => conform::run(arguments, &mut console),
    };
    console.finish(ran)
}
