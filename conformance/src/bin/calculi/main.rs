//! The `calculi` command.

mod args;
mod check;
mod conform;
mod console;
mod input;
mod parallel;

use std::process::ExitCode;

use clap::Parser;

use args::{Arguments, Command};
use console::Console;

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let mut console = Console::new();
    let ran = match &command {
        Command::Check(arguments) => check::run(arguments, &mut console),
        Command::Elaborate(arguments) => check::elaborate(arguments, &mut console),
        Command::Conform(arguments) => conform::run(arguments, &mut console),
    };
    console.finish(ran)
}
