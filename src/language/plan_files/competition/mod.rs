//! Plans in the text formats of the International Planning Competition.

mod import;
mod replay;
mod steps;
mod write;

use crate::language::Language;
use crate::language::plan_files::PlanError;
use crate::model::Model;
use crate::model::events::{Problem, number_text};
use crate::model::plan::Plan;
use crate::model::source::SourceFile;
use crate::model::source::messages::Report;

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
    let problem = flat_problem(files, language)?;
    let steps = steps::read(&problem, plan)?;
    replay::replay(&problem, &steps)?;
    let end = steps.iter().map(|step| step.end).max().unwrap_or_default();
    let makespan = (!problem.is_sequential()).then(|| number_text(end));
    Ok(PlanSummary { actions: steps.len(), makespan })
}

/// Checks a plan as [`check_plan`] does, and gives it as a plan of the files' model.
pub fn read_plan(
    files: &[SourceFile],
    language: Language,
    model: &Model,
    plan: &str,
) -> Result<Plan, PlanError> {
    let problem = flat_problem(files, language)?;
    let steps = steps::read(&problem, plan)?;
    replay::replay(&problem, &steps)?;
    let cause = "it is valid, but its lines do not say enough to draw, explain or run it; \
                 give the plan as JSON";
    import::import(&problem, model, &steps).ok_or_else(|| PlanError::malformed(None, cause))
}

fn flat_problem(files: &[SourceFile], language: Language) -> Result<Problem, PlanError> {
    let Some(problem) = crate::language::read::parse(files, language, &mut Report::default())
    else {
        return Err(PlanError::malformed(None, "the problem cannot be read"));
    };
    if problem.hierarchical {
        return Err(PlanError::malformed(None, "a plan with tasks is checked only as JSON"));
    }
    Ok(problem)
}
