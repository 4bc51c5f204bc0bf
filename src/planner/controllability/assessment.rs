//! How well a plan stands up to uncertain durations.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::closure::{self, Cycle, Prerequisite};
use super::network::{Network, Outline};
use super::wording::{constraint_text, most_telling, point_text};
use crate::model::Model;
use crate::model::flexible::{Contingent, FlexiblePlan};
use crate::model::plan::Plan;
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::validator::validate;
use crate::model::{PointId, Ticks};
use crate::planner::Controllability;

/// A message lists this many durations or constraints, and counts the others.
const MAX_LISTED: usize = 3;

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
}

/// Durations whose extremes, unknown in advance, break some constraints.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conflict {
    /// The whole conflict in a sentence.
    pub message: String,
    /// The durations. One that must be known in advance appears at both of its extremes.
    pub extremes: Vec<Extreme>,
    /// Each constraint as a clause, with its place, the most telling first.
    pub constraints: Vec<(String, Span)>,
}

/// An uncertain delay at one end of its range.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Extreme {
    /// Its position in [`Dispatcher::delays`](crate::acting::Dispatcher::delays).
    pub delay: usize,
    /// The action that it belongs to, or `None` for the problem.
    pub action: Option<u32>,
    /// Its length at that end.
    pub length: Ticks,
    /// Whether that is the upper end.
    pub is_longest: bool,
    /// Where its range is written.
    pub span: Span,
}

/// An action that starts no sooner than a delay is seen to end, or than a time-out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Wait {
    /// The action that waits.
    pub action: u32,
    /// The position in [`Dispatcher::delays`](crate::acting::Dispatcher::delays) of what it waits for.
    pub delay: usize,
    /// How long after the delay begins the action may start anyway, if ever.
    pub timeout: Option<Ticks>,
    /// When it starts if every delay takes its longest.
    pub latest: Ticks,
    /// Such as `until the end of boil(), or 12 at the latest`.
    pub text: String,
}

/// Whether a valid plan meets a level. Without uncertain delays in the model it costs nothing.
pub fn meets(model: &Arc<Model>, plan: &Plan, level: Controllability) -> bool {
    if level == Controllability::Consistent || !is_uncertain(model, plan) {
        return true;
    }
    let flexible = FlexiblePlan::new(model, plan);
    match level {
        Controllability::Dynamic => {
            closure::guarded(&Network::new(&Outline::of(&flexible))).is_ok()
        }
        _ => !flexible.narrows_a_contingent(),
    }
}

fn has_uncertain_delay(model: &Model) -> bool {
    let bodies = model.templates.iter().map(|it| &it.body).chain([&model.problem]);
    let schemas = model.events.iter().flat_map(|it| it.schemas());
    bodies.flat_map(|it| &it.delays).any(|it| it.contingent)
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
        let flexible = &FlexiblePlan::new(model, plan);
        let model = flexible.model();
        let network = Network::new(&Outline::of(flexible));
        let cycle = match closure::guarded(&network) {
            Ok(prerequisites) => {
                let waits = waits(model, flexible, &network, &prerequisites);
                return Some(Self { level: Controllability::Dynamic, conflict: None, waits });
            }
            Err(cycle) => cycle,
        };
        let narrows = flexible.narrows_a_contingent();
        let level = if narrows { Controllability::Consistent } else { Controllability::Pseudo };
        Some(Self { level, conflict: Some(conflict(model, flexible, &cycle)), waits: Vec::new() })
    }

    /// One sentence on the level, and one on the conflict if there is one.
    pub fn summary(&self) -> String {
        let level = match self.level {
            Controllability::Dynamic => "Dynamically controllable: it works for all durations.",
            Controllability::Pseudo => "Pseudo-controllable only: it can fail on some durations.",
            Controllability::Consistent => {
                "Consistent only: it relies on some durations being kind."
            }
        };
        self.conflict.iter().fold(level.to_owned(), |text, it| format!("{text} {}", it.message))
    }
}

/// When each node takes place if every delay takes its longest.
fn slowest_times(network: &Network, prerequisites: &[Vec<Prerequisite>]) -> Vec<i64> {
    let mut followers = vec![Vec::new(); network.size()];
    let mut blockers = vec![0; network.size()];
    let ours = prerequisites.iter().enumerate().flat_map(|(node, list)| {
        list.iter().map(move |prerequisite| match *prerequisite {
            Prerequisite::After { node: earlier, gap } => (earlier, node, gap),
            Prerequisite::Wait { link, gap } => (network.links[link].activation, node, gap),
        })
    });
    let events = network.links.iter().map(|link| (link.activation, link.event, link.range()));
    for (earlier, later, gap) in ours.chain(events) {
        followers[earlier].push((later, gap));
        blockers[later] += 1;
    }
    let mut times = vec![network.floor; network.size()];
    let mut ready: Vec<_> = (0..network.size()).filter(|&node| blockers[node] == 0).collect();
    while let Some(node) = ready.pop() {
        for &(later, gap) in &followers[node] {
            times[later] = times[later].max(times[node] + gap);
            blockers[later] -= 1;
            ready.extend((blockers[later] == 0).then_some(later));
        }
    }
    times
}

/// The waits that decide an action's start when every delay takes its longest.
fn waits(
    model: &Model,
    flexible: &FlexiblePlan,
    network: &Network,
    prerequisites: &[Vec<Prerequisite>],
) -> Vec<Wait> {
    let times = slowest_times(network, prerequisites);
    let mut waits = Vec::new();
    for action in flexible.plan().actions(model).iter().map(|action| action.id()) {
        let start = flexible.node(Some(action), PointId::START);
        let latest = times[start];
        for prerequisite in &prerequisites[start] {
            let Prerequisite::Wait { link: delay, gap } = *prerequisite else { continue };
            let link = network.links[delay];
            if times[link.activation] + gap == latest {
                let timeout = (gap < link.range()).then_some((link.min + gap) as Ticks);
                let event = point_text(flexible, flexible.contingents()[delay].to);
                let latest = latest as Ticks;
                let text = match timeout {
                    Some(_) => {
                        format!("until {event}, or {} at the latest", model.time_text(latest))
                    }
                    None => format!("until {event}"),
                };
                waits.push(Wait { action, delay, timeout, latest, text });
            }
        }
    }
    waits
}

fn conflict(model: &Model, flexible: &FlexiblePlan, cycle: &Cycle) -> Conflict {
    let extreme = |is_longest: bool| {
        move |&delay: &usize| {
            let Contingent { owner, min, max, span, .. } = flexible.contingents()[delay];
            let length = if is_longest { max } else { min };
            Extreme { delay, action: owner, length, is_longest, span }
        }
    };
    let mut extremes: Vec<_> = cycle.shortest.iter().map(extreme(false)).collect();
    extremes.extend(cycle.longest.iter().map(extreme(true)));
    extremes.order_by_key(|extreme| extreme.delay);
    let constraints = most_telling(flexible, &cycle.requirements).into_iter().map(|index| {
        let constraint = &flexible.constraints()[index];
        (constraint_text(flexible, constraint), constraint.span)
    });
    let constraints: Vec<_> = constraints.collect();
    let outcomes =
        extremes.chunk_by(|a, b| a.delay == b.delay).map(|it| outcome(model, flexible, it));
    let outcomes = listing(outcomes.collect());
    let message = match listing(constraints.iter().map(|(text, _)| text.clone()).collect()) {
        text if text.is_empty() => format!("Its uncertain delays clash when {outcomes}."),
        text => format!("Since {outcomes}, nothing can ensure that {text}."),
    };
    Conflict { message, extremes, constraints }
}

/// Such as `cook() may take as long as 20`, from one or both extremes of one delay.
fn outcome(model: &Model, flexible: &FlexiblePlan, extremes: &[Extreme]) -> String {
    let delay = &flexible.contingents()[extremes[0].delay];
    let is_duration = delay.owner.is_some()
        && [delay.from, delay.to]
            == [PointId::START, PointId::END].map(|it| flexible.node(delay.owner, it));
    let subject = if is_duration {
        flexible.plan().instance(model, delay.owner).name()
    } else {
        format!("the delay before {}", point_text(flexible, delay.to))
    };
    let [min, max] = [delay.min, delay.max].map(|length| model.time_text(length));
    match extremes {
        [only] if only.is_longest => format!("{subject} may take as long as {max}"),
        [_] => format!("{subject} may take as little as {min}"),
        _ => format!("{subject} may take {min} or {max}, which is not known in time"),
    }
}

fn listing(mut clauses: Vec<String>) -> String {
    if clauses.len() > MAX_LISTED + 1 {
        let others = clauses.split_off(MAX_LISTED).len();
        return format!("{} (with {others} more)", clauses.join(" and "));
    }
    clauses.join(" and ")
}
