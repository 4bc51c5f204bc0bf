//! The sentences of a conflict.

use super::demands::{Part, clock};
use super::postponement::Postponement;
use super::{Demand, DemandKind};
use crate::model::{Assertion, Model, Ticks};
use crate::planner::Controllability;

const MOST_NAMED: usize = 4;

/// Such as ``the task `wash(car)` ``.
pub(super) fn mention(demand: &Demand) -> String {
    let noun = if demand.kind == DemandKind::Deadline { "deadline on" } else { demand.kind.noun() };
    if is_unnamed(demand) { demand.text.clone() } else { format!("the {noun} `{}`", demand.text) }
}

/// A part that compilation made has no words of the user's to show.
fn is_unnamed(demand: &Demand) -> bool {
    demand.text.strip_prefix("the ") == Some(demand.kind.noun())
}

fn quoted(demand: &Demand) -> String {
    if is_unnamed(demand) { demand.text.clone() } else { format!("`{}`", demand.text) }
}

fn listed<'a>(demands: impl IntoIterator<Item = &'a Demand>) -> String {
    let mut names: Vec<_> = demands.into_iter().map(quoted).collect();
    if names.len() > MOST_NAMED {
        let more = names.split_off(MOST_NAMED - 1).len();
        names.push(format!("{more} more"));
    }
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}

fn sentence(text: &str) -> String {
    let mut characters = text.chars();
    characters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(characters)
        .chain(['.'])
        .collect()
}

/// What can be said from the members alone.
pub(super) fn plain(members: &[Demand]) -> String {
    let (events, wishes): (Vec<_>, Vec<_>) =
        members.iter().partition(|member| member.kind == DemandKind::Event);
    let claim = match wishes[..] {
        [] if events.is_empty() => {
            return sentence("the problem contradicts itself before any action is taken");
        }
        [] => return sentence(&format!("{} cannot happen as scheduled", listed(events))),
        [only] if only.kind == DemandKind::Task => {
            format!("{} cannot be carried out", mention(only))
        }
        [only] if only.kind == DemandKind::Goal => format!("{} cannot be reached", mention(only)),
        [only] => format!("{} cannot be met", mention(only)),
        _ if wishes.iter().all(|wish| wish.kind == DemandKind::Constraint) => {
            format!("no choice satisfies {} together", listed(wishes))
        }
        _ => format!("no plan achieves {} together", listed(wishes)),
    };
    sentence(&if events.is_empty() {
        claim
    } else {
        format!("{claim}, because of {}", listed(events))
    })
}

/// What follows a reason that may rest on the level of controllability asked for.
pub(super) fn proviso(guarantee: Option<Controllability>) -> &'static str {
    match guarantee {
        Some(Controllability::Dynamic) => " Only dynamically controllable plans count.",
        Some(Controllability::Pseudo) => " Only pseudo-controllable plans count.",
        _ => "",
    }
}

pub(super) fn clash(model: &Model, assignment: &Assertion, time: Ticks) -> String {
    let fluent = model.wording(None).fluent(assignment);
    let fault = if time == 0 {
        "has two initial values".to_owned()
    } else {
        format!("is assigned twice at {}", model.time_text(model.effect_time(time)))
    };
    format!(
        "`{fluent}` {fault}. Two assignments at one time conflict, even if their values are equal."
    )
}

pub(super) fn lateness(
    model: &Model,
    part: &Part,
    members: &[Demand],
    delay: Postponement,
) -> String {
    let late = &part.demand(model);
    let (due, earliest) = (model.time_text(delay.from), model.time_text(delay.from + delay.by));
    let others: Vec<_> = members
        .iter()
        .filter(|member| *member != late && member.kind != DemandKind::Event)
        .collect();
    let name = quoted(late);
    if late.kind == DemandKind::Event {
        let purpose =
            if others.is_empty() { String::new() } else { format!(" for {}", listed(others)) };
        let wait = if delay.is_least {
            format!(": it would have to wait until {earliest}")
        } else {
            String::new()
        };
        return sentence(&format!("{name} at {due} comes too soon{purpose}{wait}"));
    }
    let company = if others.is_empty() {
        String::new()
    } else {
        format!("together with {}, ", listed(others))
    };
    let has_events = model
        .problem
        .assertions
        .iter()
        .any(|it| it.kind.effect().is_some() && clock(it.end) != Some(0));
    let verb = if late.kind == DemandKind::Task { "finished" } else { "reached" };
    sentence(&match delay.is_least {
        true if part.is_constraint() => {
            format!("{company}{name} cannot hold: the earliest time that works is {earliest}")
        }
        false if part.is_constraint() => format!("{company}{name} cannot hold"),
        // With events, a value may also have been within reach before it was due.
        true if has_events => format!(
            "{company}{name} is needed at {due}, but the next time that works is {earliest}"
        ),
        true => {
            format!("{company}{name} cannot be {verb} before {earliest}, but it is needed by {due}")
        }
        false => format!("{company}{name} cannot be {verb} by {due}, when it is needed"),
    })
}

pub(super) fn repair(
    model: &Model,
    late: &Demand,
    delay: Postponement,
    solves_problem: bool,
) -> String {
    let (from, to) = (model.time_text(delay.from), model.time_text(delay.from + delay.by));
    let subject = match late.kind {
        DemandKind::Task => format!("the deadline of {}", quoted(late)),
        _ => mention(late),
    };
    let nearness = if delay.is_least {
        "the earliest time that works"
    } else {
        "which works, though an earlier time may too"
    };
    let scope = if solves_problem {
        " The whole problem then has a plan."
    } else {
        " That mends this conflict, but no plan was found for the whole problem."
    };
    format!("Move {subject} from {from} to {to}, {nearness}.{scope}")
}
