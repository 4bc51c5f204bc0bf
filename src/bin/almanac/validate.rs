//! `almanac validate`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::diagnostics::Sources;
use crate::input::{self, Input};
use crate::{Exit, console};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The plan as `solve` prints it, with or without --json, or - for standard input
    #[arg(long, value_name = "FILE")]
    plan: PathBuf,
}

pub fn run(args: &Args) -> Result<Exit> {
    let shares_stdin = args.input.uses_stdin() && input::is_stdin(&args.plan);
    ensure!(!shares_stdin, "standard input can hold the problem or the plan, but not both");
    let problem = args.input.read()?;
    let Some(model) = problem.report() else { return Ok(Exit::BadInput) };
    match input::load_plan(model, &args.plan)? {
        Ok(plan) => {
            let actions = console::count(plan.actions(model).len(), "action");
            let makespan = model.time_text(plan.makespan());
            console::print(&format!("valid: {actions}, makespan {makespan}\n"))?;
            Ok(Exit::Success)
        }
        Err(violation) => {
            console::print_styled(&(Sources::new(&problem.files).violation(&violation) + "\n"))?;
            Ok(Exit::Refuted)
        }
    }
}
