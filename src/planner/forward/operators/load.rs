//! How much of a resource is held at each time.

use crate::model::Ticks;
use crate::planner::forward::task::NumberId;

/// What an operator does with a resource, timed from its start.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    pub resource: NumberId,
    pub kind: HoldKind,
}

#[derive(Clone, Copy, Debug)]
pub enum HoldKind {
    /// It has so much over `from..until`.
    Share {
        amount: i64,
        from: Ticks,
        until: Ticks,
    },
    /// No other operator may change the resource less than a lag from this instant.
    Test(Ticks),
    Change(Ticks),
}

#[derive(Clone, Debug)]
pub struct Load {
    capacity: i64,
    lag: Ticks,
    /// In order of time, each with what is held from then on.
    steps: Vec<(Ticks, i64)>,
    tests: Vec<Ticks>,
    changes: Vec<Ticks>,
}

impl Load {
    pub fn new(capacity: i64, lag: Ticks) -> Self {
        Self { capacity, lag, steps: Vec::new(), tests: Vec::new(), changes: Vec::new() }
    }

    /// The first start from `start` on at which an operator can have a hold. Its amount must be
    /// within the capacity.
    pub fn fit(&self, hold: HoldKind, mut start: Ticks) -> Ticks {
        let (offset, rivals) = match hold {
            HoldKind::Test(offset) => (offset, &self.changes),
            HoldKind::Change(offset) => (offset, &self.tests),
            HoldKind::Share { amount, from, until } => {
                let first = self.steps.partition_point(|it| it.0 <= start + from).saturating_sub(1);
                for pair in self.steps[first..].windows(2) {
                    if pair[0].0 >= start + until {
                        break;
                    } else if pair[0].1 + amount > self.capacity {
                        start = start.max(pair[1].0 - from);
                    }
                }
                return start;
            }
        };
        for &time in &rivals[rivals.partition_point(|&it| it <= start + offset - self.lag)..] {
            if time >= start + offset + self.lag {
                break;
            }
            start = start.max(time + self.lag - offset);
        }
        start
    }

    /// With a `sign` of -1 it takes back what it has added.
    pub fn add(&mut self, hold: HoldKind, start: Ticks, sign: i64) {
        let (time, instants) = match hold {
            HoldKind::Test(offset) => (start + offset, &mut self.tests),
            HoldKind::Change(offset) => (start + offset, &mut self.changes),
            HoldKind::Share { amount, from, until } => {
                return self.raise([start + from, start + until], sign * amount);
            }
        };
        let at = instants.partition_point(|&it| it < time);
        if sign > 0 { instants.insert(at, time) } else { _ = instants.remove(at) }
    }

    fn raise(&mut self, times: [Ticks; 2], amount: i64) {
        let [from, until] = times.map(|time| {
            let at = self.steps.partition_point(|it| it.0 < time);
            if self.steps.get(at).is_none_or(|it| it.0 != time) {
                self.steps.insert(at, (time, self.held_before(at)));
            }
            at
        });
        self.steps[from..until].iter_mut().for_each(|step| step.1 += amount);
        for at in [until, from] {
            if self.steps[at].1 == self.held_before(at) {
                self.steps.remove(at);
            }
        }
    }

    fn held_before(&self, step: usize) -> i64 {
        step.checked_sub(1).map_or(0, |before| self.steps[before].1)
    }
}
