//! `almanac validate`

use std::path::PathBuf;

use almanac::Controllability;
use almanac::planner::controllability::verdict;
use almanac::workbench::standing::Standing;
use anyhow::Result;
use serde_json::json;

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
    /// Print the verdict as one JSON object
    #[arg(long)]
    json: bool,
    /// Also draw a valid plan's Gantt chart into this SVG file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<Exit> {
    let mut problem = args.input.read()?;
    let Some(model) = &problem.take_model() else { return Ok(Exit::BadInput) };
    let (model, plan) = match plan_text::load(&args.plan, model)? {
        Ok(valid) => valid,
        Err(violation) => {
            let sources = Sources::new(&problem.files);
            if args.json {
                let fault = violation.places.first();
                console::print(&format!(
                    "{}\n",
                    json!({
                        "status": "invalid",
                        "reason": violation.message,
                        "rule": violation.rule,
                        "action": fault.and_then(|it| it.action),
                        "place": fault.and_then(|it| sources.place(it.span)),
                    })
                ))?;
            } else {
                console::print_styled(&(sources.violation(&violation) + "\n"))?;
            }
            return Ok(Exit::Refuted);
        }
    };
    let (status, reason, exit) = match verdict(&model, &plan, args.controllability) {
        Some(true) => ("valid", plan.summary(&model), Exit::Success),
        Some(false) => ("invalid", "the plan is not controllable enough".into(), Exit::Refuted),
        None => (
            "undecided",
            "the plan is valid, but not shown to be controllable enough".into(),
            Exit::Limit,
        ),
    };
    if args.json {
        let Standing { objective, value, .. } = Standing::of(&model, None, &plan);
        let verdict =
            json!({ "status": status, "reason": reason, "objective": objective, "metric": value });
        console::print(&format!("{verdict}\n"))?;
    } else {
        let lines = [vec![format!("{status}: {reason}")], solve::guarantees(&model, &plan, true)];
        console::print(&(lines.concat().join("\n") + "\n"))?;
    }
    if let Some(path) = &args.svg {
        solve::draw(path, &model, &plan)?;
    }
    Ok(exit)
}
