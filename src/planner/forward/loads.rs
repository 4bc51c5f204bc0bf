//! How much of a resource is held at each time.

use super::operators::{Hold, Resource};
use crate::model::Ticks;

#[derive(Clone, Debug, Default)]
pub struct Load {
    /// In order of time, each with what is held from then on.
    steps: Vec<(Ticks, i64)>,
    /// Where the resource needs spacing: the instants of its changes, and whether each is a test too.
    instants: Vec<(Ticks, bool)>,
}

impl Load {
    /// The first start from `start` on that this hold has no objection to at first sight. If that is
    /// `start` itself, it fits there.
    pub fn fit(&self, resource: Resource, hold: Hold, mut start: Ticks) -> Ticks {
        let first = self.steps.partition_point(|it| it.0 <= start + hold.from).saturating_sub(1);
        for pair in self.steps[first..].windows(2) {
            if pair[0].0 >= start + hold.until {
                break;
            } else if pair[0].1 + hold.amount > resource.capacity {
                start = start.max(pair[1].0 - hold.from);
            }
        }
        for (offset, tests) in instants(resource, hold) {
            let near =
                self.instants.partition_point(|it| it.0 <= start + offset - resource.spacing);
            for &(time, is_test) in &self.instants[near..] {
                if time >= start + offset + resource.spacing {
                    break;
                } else if tests || is_test {
                    start = start.max(time + resource.spacing - offset);
                }
            }
        }
        start
    }

    /// With a `sign` of -1 it takes back what it has added.
    pub fn add(&mut self, resource: Resource, hold: Hold, start: Ticks, sign: i64) {
        let [from, until] = [hold.from, hold.until].map(|offset| {
            let at = self.steps.partition_point(|it| it.0 < start + offset);
            if self.steps.get(at).is_none_or(|it| it.0 != start + offset) {
                self.steps.insert(at, (start + offset, self.held_before(at)));
            }
            at
        });
        self.steps[from..until].iter_mut().for_each(|step| step.1 += sign * hold.amount);
        for at in [until, from] {
            if self.steps[at].1 == self.held_before(at) {
                self.steps.remove(at);
            }
        }
        for (offset, tests) in instants(resource, hold) {
            let instant = (start + offset, tests);
            let at = self.instants.partition_point(|&it| it < instant);
            if sign > 0 { self.instants.insert(at, instant) } else { _ = self.instants.remove(at) }
        }
    }

    fn held_before(&self, step: usize) -> i64 {
        step.checked_sub(1).map_or(0, |before| self.steps[before].1)
    }
}

fn instants(resource: Resource, hold: Hold) -> impl Iterator<Item = (Ticks, bool)> {
    [(hold.from, true), (hold.until - resource.spacing, false)]
        .into_iter()
        .filter(move |_| resource.spacing > 0)
}
