//! Checks a ground, scheduled plan against its model. It shares no code with the planner.

pub mod levels;
mod refinement;
pub mod replay;
mod shape;
mod timelines;
mod times;
mod totals;
mod values;
mod violation;

pub use shape::MAX_PLAN_TICKS;
pub use totals::Totals;
pub use violation::{Place, Rule, Violation};

use crate::model::Model;
use crate::model::Ticks;
use crate::model::plan::Instance;
use crate::model::plan::Plan;

/// Checks that a plan solves a problem, in time close to linear in their size.
///
/// An uncertain delay may take any length in its range.
///
/// # Errors
///
/// The first broken rule, in the order of [`Rule`]. Among faults on fluents, it is the earliest.
pub fn validate(model: &Model, plan: &Plan) -> Result<(), Violation> {
    check(model, plan).map(drop)
}

/// Validates a plan, and says what it is worth.
pub fn judge(model: &Model, plan: &Plan) -> Result<Totals, Violation> {
    check(model, plan).map(|history| Totals::new(model, plan, history.as_ref()))
}

fn check(model: &Model, plan: &Plan) -> Result<Option<replay::History>, Violation> {
    shape::check(model, plan)?;
    plan.instances(model).try_for_each(values::check)?;
    plan.instances(model).try_for_each(|instance| times::check(instance, plan.problem.end()))?;
    refinement::check(model, plan)?;
    timelines::check(model, plan)?;
    levels::check(model, plan)?;
    let Some(problem) = &model.events else { return Ok(None) };
    replay::replay(problem, &replay::Step::all(model, problem, plan)).map(Some)
}

/// The earliest fault of a plan that may be unfinished, so that its tasks need not be refined.
/// An action that breaks a rule of its own does so at its start.
pub fn earliest_fault(model: &Model, plan: &Plan) -> Option<Violation> {
    if let Err(violation) = shape::check(model, plan) {
        return Some(violation);
    }
    let own = plan.instances(model).filter_map(|instance| {
        let violation = check_alone(instance, plan.problem.end()).err()?;
        Some(if instance.owner.is_some() {
            violation.at(instance.valuation.start())
        } else {
            violation
        })
    });
    let shared = [timelines::check(model, plan).err(), levels::check(model, plan).err()];
    own.chain(shared.into_iter().flatten()).min_by_key(|violation| violation.time)
}

/// The rules that concern one body alone, for the tests that enumerate plans.
pub fn check_alone(instance: Instance, horizon: Ticks) -> Result<(), Violation> {
    values::check(instance)?;
    times::check(instance, horizon)
}
