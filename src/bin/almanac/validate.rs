//! `almanac validate`

use std::path::PathBuf;

use almanac::{Controllability, Violation, language};
use anyhow::Result;

use crate::diagnostics::Sources;
use crate::input::{Input, Problem};
use crate::plan_text::PlanText;
use crate::{Exit, console, solve};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The plan as `solve` prints it, with or without --json, or - for standard input
    #[arg(long, value_name = "FILE")]
    plan: PathBuf,
    /// Also require this of a plan with uncertain durations
    #[arg(long, value_name = "LEVEL", default_value = "consistent")]
    controllability: Controllability,
}

pub fn run(args: &Args) -> Result<Exit> {
    let mut problem = args.input.read()?;
    let Some(model) = &problem.take_model() else { return Ok(Exit::BadInput) };
    let (text, language) = (PlanText::load(&args.plan)?, problem.reading.language);
    // Only a plan of the model can be tested for controllability.
    if text.is_competition_text(&problem) && args.controllability == Controllability::Consistent {
        return match text.judge(language::check_plan(&problem.files, language, &text.file.text))? {
            Ok(summary) => {
                let actions = console::count(summary.actions, "action");
                let makespan = summary.makespan.map(|time| format!(", makespan {time}"));
                console::print(&format!("valid: {actions}{}\n", makespan.unwrap_or_default()))?;
                Ok(Exit::Success)
            }
            Err(violation) => refute(&problem, &violation),
        };
    }
    match text.plan(&problem, model)? {
        Ok(plan) => {
            let actions = console::count(plan.actions(model).len(), "action");
            let makespan = model.time_text(plan.shown_makespan(model));
            let (verdict, exit) =
                if almanac::planner::controllability::meets(model, &plan, args.controllability) {
                    (format!("valid: {actions}, makespan {makespan}"), Exit::Success)
                } else {
                    ("invalid: the plan is not controllable enough".to_owned(), Exit::Refuted)
                };
            let lines = [vec![verdict], solve::guarantees(model, &plan)].concat();
            console::print(&(lines.join("\n") + "\n"))?;
            Ok(exit)
        }
        Err(violation) => refute(&problem, &violation),
    }
}

fn refute(problem: &Problem, violation: &Violation) -> Result<Exit> {
    console::print_styled(&(Sources::new(&problem.files).violation(violation) + "\n"))?;
    Ok(Exit::Refuted)
}
