//! How well a plan stands up to uncertain durations.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::conflict::{Conflict, conflict};
use super::waits::{Wait, waits};
use super::watching::Vigil;
use super::wording::{point_name, purpose_text};
use crate::model::Model;
use crate::model::flexible::{Contingent, FlexiblePlan};
use crate::model::plan::Plan;
use crate::model::source::Span;
use crate::model::validator::validate;
use crate::planner::Controllability;

/// What a plan with uncertain durations guarantees.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assessment {
    /// The strongest level that it meets.
    pub level: Controllability,
    /// Why it is not dynamically controllable.
    pub conflict: Option<Conflict>,
    /// If it is, the starts that react to an observation.
    pub waits: Vec<Wait>,
    /// The hidden points that it must see.
    #[serde(default)]
    pub watches: Vec<Watch>,
}

/// A hidden point that a plan sees, by meeting its observation conditions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Watch {
    /// The position in [`Dispatcher::delays`](crate::acting::Dispatcher::delays) of what it ends.
    pub delay: usize,
    /// The action that it belongs to, or `None` for the problem.
    pub action: Option<u32>,
    /// Its name: `end` for a duration.
    pub point: String,
    /// What the plan keeps true in order to see it, such as `cook == kitchen`.
    pub conditions: Vec<String>,
    /// Such as "The plan keeps `cook == kitchen` to see `boils`, which `pour()` must follow within 3."
    pub text: String,
    /// Where the conditions are written.
    pub span: Span,
}

/// Whether a valid plan is shown to meet a level. Without uncertain delays it costs nothing.
pub fn meets(model: &Arc<Model>, plan: &Plan, level: Controllability) -> bool {
    verdict(model, plan, level) == Some(true)
}

/// Whether a valid plan meets a level, or `None` if the check cannot tell.
pub fn verdict(model: &Arc<Model>, plan: &Plan, level: Controllability) -> Option<bool> {
    match level {
        _ if level == Controllability::Consistent || !is_uncertain(model, plan) => Some(true),
        Controllability::Dynamic => match Vigil::new(model, plan).verdict {
            Ok(_) => Some(true),
            Err(breakdown) => breakdown.is_proof.then_some(false),
        },
        _ => Some(!FlexiblePlan::new(model, plan).narrows_a_contingent()),
    }
}

pub fn has_uncertain_delay(model: &Model) -> bool {
    let schemas = model.events.iter().flat_map(|it| it.schemas());
    model.bodies().flat_map(|it| &it.delays).any(|it| it.contingent)
        || schemas.flat_map(|it| &it.duration).any(|it| it.contingent)
}

fn is_uncertain(model: &Model, plan: &Plan) -> bool {
    plan.instances(model).any(|instance| {
        let written = model
            .events
            .as_ref()
            .and_then(|it| it.schema_of(model, instance.template).duration.as_ref());
        written.is_some_and(|it| it.contingent)
            || instance.body.delays.iter().any(|it| it.contingent)
    })
}

impl Assessment {
    /// Assesses a plan, unless it is invalid or has no uncertain delay.
    pub fn of(model: &Arc<Model>, plan: &Plan) -> Option<Self> {
        if !has_uncertain_delay(model)
            || validate(model, plan).is_err()
            || !is_uncertain(model, plan)
        {
            return None;
        }
        let Vigil { flexible, verdict, .. } = &Vigil::new(model, plan);
        let (level, conflict, waits) = match verdict {
            Ok(guard) => (Controllability::Dynamic, None, waits(flexible, guard)),
            Err(breakdown) => {
                let is_pseudo = meets(model, plan, Controllability::Pseudo);
                let level =
                    if is_pseudo { Controllability::Pseudo } else { Controllability::Consistent };
                (level, Some(conflict(flexible, breakdown)), Vec::new())
            }
        };
        Some(Self { level, conflict, waits, watches: Watch::all(flexible) })
    }

    /// One sentence on the level, and one on the conflict if there is one.
    pub fn summary(&self) -> String {
        let level = match self.level {
            Controllability::Dynamic => "Dynamically controllable: it works for all durations.",
            Controllability::Pseudo if self.conflict.as_ref().is_some_and(|it| it.is_doubtful) => {
                "Pseudo-controllable, and not shown to be more: the check can miss a way."
            }
            Controllability::Pseudo => "Pseudo-controllable only: it can fail on some durations.",
            Controllability::Consistent => {
                "Consistent only: it relies on some durations being kind."
            }
        };
        self.conflict.iter().fold(level.to_owned(), |text, it| format!("{text} {}", it.message))
    }
}

impl Watch {
    fn all(flexible: &FlexiblePlan) -> Vec<Self> {
        let watch = |(delay, &Contingent { owner, to, .. }): (usize, &Contingent)| {
            let watched = flexible.note_on(to)?.1.watched.as_ref()?;
            let conditions =
                flexible.plan().instance(flexible.model(), owner).wording().watch(watched);
            let text = match conditions.join("` and `") {
                list if list.is_empty() => {
                    format!("The plan is placed {}.", purpose_text(flexible, to))
                }
                list => format!("The plan keeps `{list}` {}.", purpose_text(flexible, to)),
            };
            let point = point_name(flexible, to).to_owned();
            Some(Self { delay, action: owner, point, conditions, text, span: watched.span })
        };
        flexible.contingents().iter().enumerate().filter_map(watch).collect()
    }
}
