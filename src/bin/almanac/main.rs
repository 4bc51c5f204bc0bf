//! The command line: a thin host that gives the core files, threads, a clock and limits.

mod bench;
mod check;
mod console;
mod convert;
mod diagnostics;
mod explain;
mod fmt;
mod hint;
mod input;
mod link;
mod memory;
mod run;
mod search;
mod solve;
mod trace;
mod validate;
mod watchdog;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

const EXIT_CODES: &str = "\
Exit codes:
  0  a plan was found, or the input is valid
  1  no plan exists, or the plan is invalid
  2  bad input or usage
  3  a limit was reached, or Ctrl-C stopped the search";

/// A temporal and hierarchical planner.
#[derive(Parser)]
#[command(name = "almanac", version, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report the errors and warnings in a problem
    Check(check::Args),
    /// Find a plan
    Solve(solve::Args),
    /// Check a plan against its problem
    Validate(validate::Args),
    /// Print a problem in PDDL, HDDL or the event dialect as ANML in the FAPE dialect
    Convert(convert::Args),
    /// Say why a problem has no plan, or why each action of its plan is there
    Explain(explain::Args),
    /// Lay out ANML files, keeping their comments
    Fmt(fmt::Args),
    /// Carry out a plan, in a simulation or for a real executor, and repair it when it breaks
    Run(run::Args),
    /// Print a link that opens a problem in the page
    Link(link::Args),
    /// Solve every problem in some folders, and tabulate the results
    Bench(bench::Args),
}

/// How a command ends. Scripts rely on these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Success = 0,
    Refuted = 1,
    BadInput = 2,
    Limit = 3,
    /// A fault in Almanac itself: `EX_SOFTWARE`.
    Bug = 70,
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Check(args) => check::run(&args),
        Command::Solve(args) => solve::run(&args),
        Command::Validate(args) => validate::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Fmt(args) => fmt::run(&args),
        Command::Run(args) => run::run(&args),
        Command::Link(args) => link::run(&args),
        Command::Bench(args) => bench::run(&args),
    };
    let exit = result.unwrap_or_else(|error| {
        console::note(&diagnostics::error(&format!("{error:#}")));
        Exit::BadInput
    });
    ExitCode::from(exit as u8)
}
