//! The starts that a dynamically controllable plan holds back.

use serde::{Deserialize, Serialize};

use super::closure::Prerequisite;
use super::network::Network;
use super::projection::Guard;
use super::wording::event_text;
use crate::model::flexible::FlexiblePlan;
use crate::model::{PointId, Ticks};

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
pub(super) fn waits(flexible: &FlexiblePlan, guard: &Guard) -> Vec<Wait> {
    let (model, Guard { network, prerequisites, .. }) = (flexible.model(), guard);
    let times = slowest_times(network, prerequisites);
    let mut waits = Vec::new();
    for action in flexible.plan().actions(model).iter().map(|action| action.id()) {
        let start = flexible.node(Some(action), PointId::START);
        let latest = times[start];
        for prerequisite in &prerequisites[start] {
            let Prerequisite::Wait { link, gap } = *prerequisite else { continue };
            let (delay, link) = (guard.delays[link], network.links[link]);
            if times[link.activation] + gap == latest {
                let timeout = (gap < link.range()).then_some((link.min + gap) as Ticks);
                let event = event_text(flexible, flexible.contingents()[delay].to);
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
    waits.extend(blind_waits(flexible, guard, &times));
    waits
}

/// The actions that wait for the last time at which an unseen point can come.
fn blind_waits(flexible: &FlexiblePlan, guard: &Guard, times: &[i64]) -> Vec<Wait> {
    let mut waits = Vec::new();
    for (written, seen) in flexible.constraints().iter().zip(&guard.seen.requirements) {
        let (Some(action), true) =
            (flexible.points()[written.later].owner, written.earlier != seen.earlier)
        else {
            continue;
        };
        let start = flexible.node(Some(action), PointId::START);
        let is_decisive = seen.later == start && times[seen.earlier] + seen.gap == times[start];
        let is_new = waits.iter().all(|it: &Wait| it.action != action);
        let mut delays = flexible.contingents().iter();
        // A wait for a later sign of the point is among the others.
        let Some(delay) = delays
            .position(|it| (it.from, it.to) == (seen.earlier, written.earlier) && it.min < it.max)
        else {
            continue;
        };
        if is_decisive && is_new {
            let (latest, event) = (times[start] as Ticks, event_text(flexible, written.earlier));
            let text = format!(
                "until {} at the latest, since {event} is not seen",
                flexible.model().time_text(latest)
            );
            waits.push(Wait { action, delay, timeout: Some(seen.gap as Ticks), latest, text });
        }
    }
    waits
}
