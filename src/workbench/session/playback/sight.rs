//! The hidden and invisible points of a run: when each truly comes, and what the executor knows.

use serde::{Deserialize, Serialize};

use super::Playback;
use crate::model::flexible::Node;
use crate::model::sorting::Sort;
use crate::model::{Ticks, TimeScale};

/// The most points that a run lists.
const MOST_LISTED: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RunEvent {
    pub name: String,
    time: Ticks,
    is_seen: bool,
    /// From each of these times on, the earliest and the latest time that the executor allows it.
    beliefs: Vec<(Ticks, [Ticks; 2])>,
}

impl RunEvent {
    pub fn truth_at(&self, now: Ticks, scale: TimeScale) -> String {
        if now < self.time {
            "not yet".to_owned()
        } else {
            format!("came at {}", scale.to_units(self.time))
        }
    }

    pub fn knowledge_at(&self, now: Ticks, scale: TimeScale) -> String {
        let Some(&(_, window)) = self.beliefs.iter().rfind(|&&(since, _)| since <= now) else {
            return "not yet".to_owned();
        };
        let [first, last] = window.map(|time| scale.to_units(time));
        match window {
            _ if self.is_seen && now < self.time => "not yet, and watching".to_owned(),
            _ if self.is_seen => format!("saw it at {}", scale.to_units(self.time)),
            [earliest, _] if now < earliest => format!("will come from {first} to {last}"),
            [_, latest] if now < latest => format!("may have come: {first} to {last}"),
            [earliest, latest] if earliest == latest => format!("must have come at {first}"),
            _ => format!("came, at some time from {first} to {last}"),
        }
    }
}

impl Playback {
    /// `names` are those of the delays.
    pub(super) fn events(&self, names: &[&str]) -> Vec<RunEvent> {
        let (dispatcher, flexible) = (&self.dispatcher, self.dispatcher.flexible());
        let time = |node: Node| {
            let at = flexible.points()[node];
            self.run.trace.valuation(at.owner).times[at.point.index()]
        };
        let ends = dispatcher
            .delays()
            .iter()
            .zip(names)
            .map(|(it, name)| (it, name, flexible.contingents()[it.contingent].to));
        let noted = ends.filter(|&(.., node)| flexible.note_on(node).is_some()).take(MOST_LISTED);
        let (mut events, nodes): (Vec<_>, Vec<_>) = noted
            .map(|(it, name, node)| {
                (
                    RunEvent {
                        name: (*name).to_owned(),
                        time: time(node),
                        is_seen: it.is_seen,
                        beliefs: Vec::new(),
                    },
                    node,
                )
            })
            .unzip();
        let delays = flexible.contingents().iter().filter(|_| !nodes.is_empty());
        let mut moments: Vec<_> = delays.flat_map(|it| [it.from, it.to]).map(time).collect();
        moments.order();
        moments.dedup();
        for moment in moments {
            let beliefs = dispatcher.beliefs(|node| Some(time(node)).filter(|&it| it <= moment));
            for (event, &node) in events.iter_mut().zip(&nodes) {
                let is_new =
                    |window: &[Ticks; 2]| event.beliefs.last().is_none_or(|it| it.1 != *window);
                let news = beliefs[node].filter(is_new);
                event.beliefs.extend(news.map(|window| (moment, window)));
            }
        }
        events
    }
}
