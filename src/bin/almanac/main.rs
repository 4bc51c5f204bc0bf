//! The command line: a thin host that gives the core files, threads, a clock and limits.

mod bench;
mod check;
mod console;
mod convert;
mod diagnostics;
mod explain;
mod fmt;
mod grade;
mod hint;
mod input;
mod lessons;
mod link;
mod lsp;
mod memory;
mod plan_text;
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
  0   a plan was found, or the input is valid
  1   no plan exists, or the plan is invalid
  2   bad input or usage
  3   a limit was reached, or Ctrl-C stopped the search
  70  a fault in Almanac itself";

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
    Check(input::Input),
    /// Find a plan
    Solve(solve::Args),
    /// Check a plan against its problem
    Validate(validate::Args),
    /// Print a problem in PDDL, HDDL or the event dialect as ANML in the FAPE dialect
    Convert(input::Input),
    /// Say why a problem has no plan, or why each action of its plan is there
    Explain(explain::Args),
    /// Lay out files in any of the languages, keeping their comments
    Fmt(fmt::Args),
    /// Carry out a plan, in a simulation or for a real executor, and repair it when it breaks
    Run(run::Args),
    /// Print a link that opens a problem in the page
    Link(link::Args),
    /// Mark what students have handed in for a lesson, and print the marks as CSV
    Grade(grade::Args),
    /// Replay one page of a submission, for `grade`
    #[command(hide = true)]
    Replay(watchdog::Limits),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp(lsp::Args),
    /// Solve every problem in some folders, and tabulate the results
    Bench(bench::Args),
}

/// How a command ends. Scripts rely on these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Success = 0,
    Refuted = 1,
    BadInput = 2,
    Limit = 3,
    /// A fault in Almanac itself: `EX_SOFTWARE`.
    Bug = 70,
}

fn main() -> ExitCode {
    ExitCode::from(std::panic::catch_unwind(dispatch).unwrap_or(Exit::Bug) as u8)
}

fn dispatch() -> Exit {
    let result = match Cli::parse().command {
        Command::Check(input) => check::run(&input),
        Command::Solve(args) => solve::run(&args),
        Command::Validate(args) => validate::run(&args),
        Command::Convert(input) => convert::run(&input),
        Command::Explain(args) => explain::run(&args),
        Command::Fmt(args) => fmt::run(&args),
        Command::Run(args) => run::run(&args),
        Command::Link(args) => link::run(&args),
        Command::Grade(args) => grade::run(&args),
        Command::Replay(limits) => grade::replay::run(limits),
        Command::Lsp(args) => lsp::run(&args),
        Command::Bench(args) => bench::run(&args),
    };
    result.unwrap_or_else(refuse)
}

/// Says why the input cannot be used.
fn refuse(error: anyhow::Error) -> Exit {
    console::note(&diagnostics::error(&format!("{error:#}")));
    Exit::BadInput
}
