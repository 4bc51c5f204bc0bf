//! Plans in the text formats of the International Planning Competition.

mod replay;
mod steps;
mod write;

use super::ir::number_text;
use super::messages::Report;
use crate::plan::PlanError;
use crate::read::Language;
use crate::source::SourceFile;

/// What there is to say about a valid plan.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlanSummary {
    pub actions: usize,
    /// In the problem's unit of time, if it has one.
    pub makespan: Option<String>,
}

/// Checks a classical or temporal plan against the text of its problem.
///
/// It replays the plan by the rules of the language, in exact numbers and without compiling
/// anything, so it accepts whatever separation between events another planner chose.
pub fn check_plan(
    files: &[SourceFile],
    language: Language,
    plan: &str,
) -> Result<PlanSummary, PlanError> {
    let Some(problem) = super::parse(files, language, &mut Report::default()) else {
        return Err(PlanError::malformed(None, "the problem cannot be read"));
    };
    if problem.hierarchical {
        return Err(PlanError::malformed(None, "a plan with tasks is checked only as JSON"));
    }
    let steps = steps::read(&problem, plan)?;
    replay::replay(&problem, &steps)?;
    let end = steps.iter().map(|step| step.end).max().unwrap_or_default();
    let makespan = (!problem.is_sequential()).then(|| number_text(end));
    Ok(PlanSummary { actions: steps.len(), makespan })
}
