//! Makes sure that the plan indexes into this model, so that the other rules need not.

use super::{Rule, Violation};
use crate::model::Model;
use crate::model::plan::Instance;
use crate::model::plan::Plan;
use crate::model::{MAX_TICKS, PointId, Ticks};

/// The largest time in a plan, which leaves room to add any offset.
pub const MAX_PLAN_TICKS: Ticks = 19 * MAX_TICKS;

pub(super) fn check(model: &Model, plan: &Plan) -> Result<(), Violation> {
    let known = plan.actions.iter().all(|action| action.template.index() < model.templates.len());
    if !known || !plan.instances(model).all(fits) {
        return Err(Violation::new(Rule::Shape, "the plan was made for another model"));
    }
    let in_range = |time: &Ticks| (-MAX_PLAN_TICKS..=MAX_PLAN_TICKS).contains(time);
    match plan.instances(model).find(|instance| !instance.valuation.times.iter().all(in_range)) {
        Some(instance) => {
            let (name, limit) = (instance.name(), model.time_text(MAX_PLAN_TICKS));
            Err(Violation::new(Rule::Shape, format!("{name} has a time beyond {limit}")))
        }
        None => Ok(()),
    }
}

fn fits(Instance { model, body, valuation, .. }: Instance) -> bool {
    valuation.values.len() == body.variables.len()
        && valuation.times.len() == body.points.len()
        && valuation.times[PointId::ORIGIN.index()] == 0
        && valuation.values.iter().all(|value| value.index() < model.objects.len())
}
