//! Why a plan is not dynamically controllable.

use serde::{Deserialize, Serialize};

use super::projection::Breakdown;
use super::wording::{constraint_text, event_text, most_telling};
use crate::model::flexible::{Contingent, FlexiblePlan};
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::{Model, PointId, Ticks};

/// A message lists this many durations or constraints, and counts the others.
const MAX_LISTED: usize = 3;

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
    /// The delays, by position, of which the plan would have to see at least one end.
    #[serde(default)]
    pub unseen: Vec<usize>,
    /// Whether the check may have missed a way to carry the plan out.
    #[serde(default)]
    pub is_doubtful: bool,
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

pub(super) fn conflict(flexible: &FlexiblePlan, breakdown: &Breakdown) -> Conflict {
    let (model, cycle) = (flexible.model(), &breakdown.cycle);
    let extreme = |is_longest: bool| {
        move |&delay: &usize| {
            let Contingent { owner, min, max, span, .. } = flexible.contingents()[delay];
            let length = if is_longest { max } else { min };
            Extreme { delay, action: owner, length, is_longest, span }
        }
    };
    let is_written = |delay: &&usize| **delay < flexible.contingents().len();
    let mut extremes: Vec<_> =
        cycle.shortest.iter().filter(is_written).map(extreme(false)).collect();
    extremes.extend(cycle.longest.iter().filter(is_written).map(extreme(true)));
    extremes.order_by_key(|extreme| extreme.delay);
    let constraints = most_telling(flexible, &cycle.requirements).into_iter().map(|index| {
        let constraint = &flexible.constraints()[index];
        (constraint_text(flexible, constraint), constraint.span)
    });
    let constraints: Vec<_> = constraints.collect();
    let outcomes =
        extremes.chunk_by(|a, b| a.delay == b.delay).map(|it| outcome(model, flexible, it));
    let outcomes = listing(outcomes.collect(), " and ");
    let mut message =
        match listing(constraints.iter().map(|(text, _)| text.clone()).collect(), " and ") {
            text if text.is_empty() => format!("Its uncertain delays clash when {outcomes}."),
            text => format!("Since {outcomes}, nothing can ensure that {text}."),
        };
    let unseen: Vec<_> = breakdown.unseen.iter().filter(is_written).copied().collect();
    let events = unseen.iter().map(|&delay| event_text(flexible, flexible.contingents()[delay].to));
    if !unseen.is_empty() {
        message += &format!(" The plan does not see {}.", listing(events.collect(), " or "));
    }
    Conflict { message, extremes, constraints, unseen, is_doubtful: !breakdown.is_proof }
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
        format!("the delay before {}", event_text(flexible, delay.to))
    };
    let [min, max] = [delay.min, delay.max].map(|length| model.time_text(length));
    match extremes {
        [only] if only.is_longest => format!("{subject} may take as long as {max}"),
        [_] => format!("{subject} may take as little as {min}"),
        _ => format!("{subject} may take {min} or {max}, which is not known in time"),
    }
}

fn listing(mut clauses: Vec<String>, joint: &str) -> String {
    if clauses.len() > MAX_LISTED + 1 {
        let others = clauses.split_off(MAX_LISTED).len();
        return format!("{} (with {others} more)", clauses.join(joint));
    }
    clauses.join(joint)
}
