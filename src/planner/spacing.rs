//! Moves the actions of a plan to their earliest times, with dependent events far enough apart.

use std::sync::Arc;

use super::sharing;
use crate::model::events::USUAL_SEPARATION;
use crate::model::flexible::{FlexiblePlan, ORIGIN, Reason};
use crate::model::paths::Paths;
use crate::model::plan::{CausalLink, Plan};
use crate::model::validator::validate;
use crate::model::{Model, Ticks};

/// The same actions with 0.01 between dependent events, if they were closer and the problem's times
/// leave room. A search keeps them closer when any action at all is shorter than that.
pub fn spread(model: &Arc<Model>, plan: &Plan) -> Option<Plan> {
    let flexible = FlexiblePlan::new(model, plan);
    flexible.tolerance()?;
    earliest(
        model,
        &flexible,
        model.scale.ticks(USUAL_SEPARATION) - flexible.model().derivation.effect_lag,
    )
}

/// The same actions, each as early as the others let it be.
pub fn compact(model: &Arc<Model>, plan: &Plan) -> Option<Plan> {
    // The plans of a compiled model are not the user's, and so cannot be loosened.
    (model.derivation.source.is_none() && validate(model, plan).is_ok()).then_some(())?;
    let flexible = FlexiblePlan::new(model, plan);
    let shared =
        sharing::earliest_times(&flexible).and_then(|times| scheduled(model, &flexible, &times));
    shared.or_else(|| earliest(model, &flexible, 0))
}

fn earliest(model: &Model, flexible: &FlexiblePlan, more: Ticks) -> Option<Plan> {
    let edges = flexible.constraints().iter().map(|it| {
        let is_dependence = match it.reason {
            Reason::Level { .. } => it.earlier != ORIGIN,
            Reason::Link(CausalLink { supporter: first, .. }) | Reason::Order { first, .. } => {
                let owner = flexible.plan().instance(flexible.model(), first.owner);
                !owner.body.assertions[first.assertion as usize].is_initial()
            }
            reason => matches!(reason, Reason::ProblemEnd(_)),
        };
        (it.earlier, it.later, i64::from(it.gap) + if is_dependence { more.into() } else { 0 })
    });
    let mut paths = Paths::new(flexible.points().len(), edges);
    paths.raise([(ORIGIN, 0)]).ok()?;
    scheduled(model, flexible, &paths.times)
}

/// The plan at other times, if it is valid there.
fn scheduled(model: &Model, flexible: &FlexiblePlan, times: &[i64]) -> Option<Plan> {
    let times = flexible.rescheduled(|node| times[node].clamp(0, Ticks::MAX.into()) as Ticks);
    let mut spread = times.lifted(flexible.model()).0;
    spread.sort_by_start();
    validate(model, &spread).is_ok().then_some(spread)
}
