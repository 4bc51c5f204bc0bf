//! `almanac validate`

use std::path::PathBuf;

use almanac::Controllability;
use almanac::planner::controllability::verdict;
use anyhow::Result;

use crate::diagnostics::Sources;
use crate::input::Input;
use crate::{Exit, console, plan_text, solve};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The plan as `solve` or another planner prints it, or - for standard input
    #[arg(long, value_name = "FILE")]
    plan: PathBuf,
    /// Also require this of a plan with uncertain durations
    #[arg(long, value_name = "LEVEL", default_value = "consistent")]
    controllability: Controllability,
}

pub fn run(args: &Args) -> Result<Exit> {
    let mut problem = args.input.read()?;
    let Some(model) = &problem.take_model() else { return Ok(Exit::BadInput) };
    let (model, plan) = match plan_text::load(&args.plan, model)? {
        Ok(valid) => valid,
        Err(violation) => {
            console::print_styled(&(Sources::new(&problem.files).violation(&violation) + "\n"))?;
            return Ok(Exit::Refuted);
        }
    };
    let (headline, exit) = match verdict(&model, &plan, args.controllability) {
        Some(true) => (format!("valid: {}", plan.summary(&model)), Exit::Success),
        Some(false) => ("invalid: the plan is not controllable enough".to_owned(), Exit::Refuted),
        None => (
            "undecided: the plan is valid, but not shown to be controllable enough".to_owned(),
            Exit::Limit,
        ),
    };
    let lines = [vec![headline], solve::guarantees(&model, &plan, true)].concat();
    console::print(&(lines.join("\n") + "\n"))?;
    Ok(exit)
}
