//! `almanac convert`

use almanac::model::Total;
use almanac::{Language, Objective};
use anyhow::Result;

use crate::diagnostics::Sources;
use crate::input::Input;
use crate::{Exit, console};
use almanac::planner::compile::to_anml;

pub fn run(input: &Input) -> Result<Exit> {
    let problem = input.read()?;
    let Some(model) = problem.report() else { return Ok(Exit::BadInput) };
    let text = match problem.reading.language {
        // A comment on a file's last line must not run into the next file.
        Language::Anml => {
            let lines = problem.files.iter().flat_map(|file| file.text.lines());
            lines.flat_map(|line| [line, "\n"]).collect()
        }
        _ => match to_anml(model) {
            Ok(text) => {
                if !model.metric_for(model.objective()).is_least(Total::Makespan)
                    && model.objective() == Objective::Metric
                {
                    console::note("The metric and the costs are left out.");
                }
                text
            }
            Err(obstacle) => {
                console::note(&Sources::new(&problem.files).diagnostic(&obstacle));
                return Ok(Exit::BadInput);
            }
        },
    };
    console::print(&text)?;
    Ok(Exit::Success)
}
