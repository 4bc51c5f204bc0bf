//! The points and constraints of a flexible plan as parts of sentences.

use crate::model::flexible::{Constraint, FlexiblePlan, Node, ORIGIN, Reason};
use crate::model::plan::{AssertionRef, Instance};
use crate::model::sorting::Sort;
use crate::model::{Assertion, Model, PointId, Ticks};

pub fn point_name(flexible: &FlexiblePlan, node: Node) -> &str {
    let point = flexible.points()[node];
    &flexible.plan().instance(flexible.model(), point.owner).body.points[point.point.index()].name
}

/// Such as `the end of cook()`. A point of a task goes by the action that refines the task.
pub fn point_text(flexible: &FlexiblePlan, node: Node) -> String {
    let refiner = |it: &Constraint| match it.reason {
        Reason::Refinement { action, .. } if it.earlier == node && it.gap == 0 => {
            Some(it.later).filter(|&later| flexible.points()[later].owner == Some(action))
        }
        _ => None,
    };
    let is_inner = flexible.points()[node].point > PointId::END;
    let refining = is_inner.then(|| flexible.constraints().iter().find_map(refiner));
    let node = refining.flatten().unwrap_or(node);
    let point = flexible.points()[node];
    let (instance, name) =
        (flexible.plan().instance(flexible.model(), point.owner), point_name(flexible, node));
    if matches!(point.point, PointId::START | PointId::END) {
        return format!("the {name} of {}", instance.name());
    }
    // A name with `#` was made up for a statement, whose text says more.
    let is_bound = |it: &&Assertion| it.start.point == point.point || it.end.point == point.point;
    match instance.body.assertions.iter().find(is_bound).filter(|_| name.contains('#')) {
        Some(it) if it.start.point == it.end.point => statement_text(instance, it),
        Some(it) => {
            let side = if it.end.point == point.point { "end" } else { "start" };
            format!("the {side} of {}", statement_text(instance, it))
        }
        None => format!("the point `{name}` of {}", instance.name()),
    }
}

/// The same, but a point that the problem names goes by that name alone.
pub fn event_text(flexible: &FlexiblePlan, node: Node) -> String {
    let (point, name) = (flexible.points()[node], point_name(flexible, node));
    let is_named =
        point.owner.is_none() && point.point > PointId::END && !name.contains(['#', '(']);
    if is_named { format!("`{name}`") } else { point_text(flexible, node) }
}

/// Such as ``to see `boils`, which pour() must follow within 3``.
pub fn purpose_text(flexible: &FlexiblePlan, node: Node) -> String {
    format!("to see {}{}", event_text(flexible, node), reaction_text(flexible, node))
}

/// A clause on the action that must keep closest to a point, or nothing if none is bound to it.
pub fn reaction_text(flexible: &FlexiblePlan, node: Node) -> String {
    let (model, distances) = (flexible.model(), flexible.distances_from(node));
    let range =
        flexible.contingents().iter().find(|it| it.to == node).map_or(0, |it| it.max - it.min);
    let actions = flexible.plan().actions.iter().zip(0..);
    let bound =
        actions.filter(|(it, _)| !model.is_method(it.template)).filter_map(|(_, action)| {
            let [least, most] = distances[flexible.node(Some(action), PointId::START)];
            let (least, most) = least
                .zip(most)
                .filter(|&(least, most)| most >= 0 && most.saturating_sub(least) < range)?;
            Some((most - least, most, least, action))
        });
    let Some((_, most, least, action)) = bound.min() else { return String::new() };
    let name = flexible.plan().instance(model, Some(action)).name();
    following(model, &format!("`{name}`"), [least, most])
}

/// A clause on an action that starts between so little and so much after some point.
pub fn following(model: &Model, action: &str, [least, most]: [Ticks; 2]) -> String {
    let [first, last] = [least, most].map(|it| model.time_text(it));
    match least {
        _ if most < 0 => format!(", which {action} must come just before"),
        _ if most == 0 => format!(", which {action} must follow at once"),
        ..=0 => format!(", which {action} must follow within {last}"),
        _ if least == most => format!(", which {action} must follow by exactly {last}"),
        _ => format!(", which {action} must follow by {first} to {last}"),
    }
}

fn statement_text(instance: Instance, assertion: &Assertion) -> String {
    format!("`{}` in {}", instance.wording().assertion(assertion), instance.name())
}

/// A clause such as `the end of cook() comes by 15`.
pub fn constraint_text(flexible: &FlexiblePlan, it: &Constraint) -> String {
    let statement = |reference: AssertionRef| {
        let instance = flexible.plan().instance(flexible.model(), reference.owner);
        statement_text(instance, &instance.body.assertions[reference.assertion as usize])
    };
    let [earlier, later] = [it.earlier, it.later].map(|node| point_text(flexible, node));
    let time = |ticks| flexible.model().time_text(ticks);
    match (it.reason, it.gap) {
        (Reason::Link(link), _) => {
            format!("{} comes in time for {}", statement(link.supporter), statement(link.consumer))
        }
        (Reason::Order { first, second }, _) => {
            format!("{} is over before {}", statement(first), statement(second))
        }
        (Reason::Level { first, .. }, _) => {
            let instance = flexible.plan().instance(flexible.model(), first.owner);
            let level = instance.wording().level(&instance.body.levels[first.statement as usize]);
            format!("{later} waits for {earlier}, as `{level}` needs")
        }
        (_, gap) if it.later == ORIGIN => format!("{earlier} comes by {}", time(-gap)),
        (_, gap) if it.earlier == ORIGIN => format!("{later} comes at {} or later", time(gap)),
        (_, 0) => format!("{later} does not come before {earlier}"),
        (_, gap @ 1..) => format!("{later} comes at least {} after {earlier}", time(gap)),
        (_, gap) => format!("{earlier} comes at most {} after {later}", time(-gap)),
    }
}

/// Those of the plan's constraints that best explain a clash among them, the best first: what the
/// author wrote and the order on fluents, before durations and the rules that every plan obeys.
pub fn most_telling(flexible: &FlexiblePlan, indices: &[usize]) -> Vec<usize> {
    let rank = |&index: &usize| {
        let constraint = flexible.constraints().get(index)?;
        let class = match constraint.reason {
            Reason::Stated(_) | Reason::Link(_) | Reason::Order { .. } | Reason::Level { .. } => 0,
            Reason::Duration(_) => 1,
            Reason::Contingent(_) => 3,
            _ => 2,
        };
        Some((class, constraint.later != ORIGIN, constraint.gap >= 0, index))
    };
    let mut ranked: Vec<_> = indices.iter().filter_map(rank).collect();
    ranked.order();
    let best = ranked.iter().take_while(|it| it.0 == ranked[0].0);
    best.map(|&(.., index)| index).collect()
}
