//! Infers the times that a plan file leaves out.
//!
//! Each open point starts low and is only ever raised: by the time constraints, and by the
//! persistences that begin there, until they find their value. That gives the earliest valid
//! times whenever the times of all changes are determined.

use rustc_hash::FxHashMap;

use super::draft::{Draft, Part};
use crate::model::paths::{Edge, Paths};
use crate::model::plan::{Plan, PlannedAction, Valuation};
use crate::model::sorting::Sort;
use crate::model::validator::MAX_PLAN_TICKS;
use crate::model::{FluentId, ObjectId, PointId, Ticks, Time};

const UNBOUNDED: i64 = MAX_PLAN_TICKS as i64;

/// The earliest times that the time constraints alone allow, for each part.
pub(super) fn earliest(draft: &mut Draft) -> Vec<Valuation> {
    let network = Network::new(draft);
    (0..draft.parts.len()).map(|part| network.valuation(draft, part)).collect()
}

/// The plan with a time for every point. All values must be known.
pub(super) fn complete(draft: &mut Draft) -> Plan {
    let mut network = Network::new(draft);
    note_guesses(draft, &network);
    place_persistences(draft, &mut network);
    let action = |(index, part): (usize, &Part)| {
        let valuation = network.valuation(draft, index);
        Some(PlannedAction { template: part.template?, valuation, refines: part.refines })
    };
    let actions = draft.parts.iter().enumerate().filter_map(action).collect();
    Plan { problem: network.valuation(draft, 0), actions }
}

/// A point of some part, plus an offset.
type Moment = (usize, i64);

struct Network {
    /// The first node of each part.
    bases: Vec<usize>,
    edges: Vec<Edge>,
    /// Holds the earliest times.
    paths: Paths,
    latest: Vec<i64>,
}

impl Network {
    fn new(draft: &mut Draft) -> Self {
        copy_task_times(draft);
        let mut bases = Vec::new();
        let mut given = Vec::new();
        for part in &draft.parts {
            bases.push(given.len());
            given.extend(part.times.iter().map(|time| time.map(i64::from)));
        }
        let mut network =
            Self { bases, edges: Vec::new(), paths: Paths::new(0, []), latest: Vec::new() };
        draft.parts.iter().enumerate().for_each(|(index, part)| network.add_part(index, part));
        for (parent, task, child) in draft.refinements() {
            for (outer, inner) in [(task.start, Time::START), (task.end, Time::END)] {
                let (outer, inner) = (network.moment(parent, outer), network.moment(child, inner));
                network.require(outer, inner);
                network.require(inner, outer);
            }
        }
        let mut paths = Paths::new(given.len(), std::mem::take(&mut network.edges));
        paths.fixed = given.iter().map(Option::is_some).collect();
        // A contradiction ends the propagation where it is, and validation names it.
        let mut backwards = paths.reversed();
        let _ = backwards.raise(given.iter().map(|time| -time.unwrap_or(UNBOUNDED)).enumerate());
        let latest: Vec<_> = backwards.times.iter().map(|time| -time).collect();
        let floors = given.iter().zip(&latest).map(|(time, &latest)| time.unwrap_or(latest.min(0)));
        let _ = paths.raise(floors.enumerate());
        Self { paths, latest, ..network }
    }

    fn moment(&self, part: usize, time: Time) -> Moment {
        (self.bases[part] + time.point.index(), time.offset.into())
    }

    fn time(&self, (node, offset): Moment) -> i64 {
        self.paths.times[node] + offset
    }

    fn require(&mut self, (earlier, before): Moment, (later, after): Moment) {
        self.edges.extend((earlier != later).then_some((earlier, later, before - after)));
    }

    fn add_part(&mut self, index: usize, part: &Part) {
        let body = part.body;
        let mut pairs: Vec<_> = body.precedences.iter().map(|it| (it.earlier, it.later)).collect();
        for delay in &body.delays {
            pairs.extend(part.amount(&delay.min).map(|min| (delay.from.plus(min), delay.to)));
            pairs.extend(part.amount(&delay.max).map(|max| (delay.to, delay.from.plus(max))));
        }
        pairs.extend(body.intervals().map(|([start, end], length, _)| (start.plus(length), end)));
        pairs.extend(body.tasks.iter().map(|task| (task.start.plus(1), task.end)));
        pairs.extend(part.owner.map(|_| (Time::START.plus(1), Time::END)));
        for (earlier, later) in pairs {
            self.require(self.moment(index, earlier), self.moment(index, later));
        }
        let points = (0..body.points.len()).map(|point| Time::at(PointId::new(point)));
        for time in points.chain(body.intervals().map(|([_, end], ..)| end)) {
            self.require(self.moment(index, time), self.moment(0, Time::END));
        }
    }

    /// Moves an open point to a later time, unless a given time forbids it.
    fn raise(&mut self, (node, offset): Moment, time: i64) -> bool {
        let possible = time - offset <= self.latest[node];
        if possible {
            let _ = self.paths.raise([(node, time - offset)]);
        }
        possible
    }

    fn valuation(&self, draft: &Draft, index: usize) -> Valuation {
        let part = &draft.parts[index];
        let times = &self.paths.times[self.bases[index]..][..part.times.len()];
        Valuation {
            values: part.values.iter().map(|value| value.unwrap_or(ObjectId::FALSE)).collect(),
            times: times.iter().map(|&time| time.clamp(-UNBOUNDED, UNBOUNDED) as Ticks).collect(),
        }
    }
}

/// A given time of an action fixes its task's point, whatever else constrains that, and the reverse.
fn copy_task_times(draft: &mut Draft) {
    for (parent, task, child) in draft.refinements() {
        for (outer, inner) in [(task.start, Time::START), (task.end, Time::END)] {
            let (wanted, given) = (draft.parts[parent].time(outer), draft.parts[child].time(inner));
            let implied = given.map(|time| time.saturating_sub(outer.offset));
            let point = &mut draft.parts[parent].times[outer.point.index()];
            *point = point.or(implied);
            draft.parts[child].times[inner.point.index()] = given.or(wanted);
        }
    }
}

/// Notes the open points of changes, for which the earliest time may be the wrong one.
fn note_guesses(draft: &mut Draft, network: &Network) {
    for (index, part) in draft.parts.iter().enumerate() {
        let changes = part.body.assertions.iter().filter(|it| it.kind.effect().is_some());
        let mut open: Vec<_> = changes.flat_map(|change| [change.start, change.end]).collect();
        open.extend(part.body.levels.iter().flat_map(|it| [it.start, it.end]));
        open.retain(|&time| {
            let (node, _) = network.moment(index, time);
            network.paths.times[node] < network.latest[node]
        });
        open.order();
        open.dedup_by_key(|time| time.point);
        let name = |time: &Time| (part.owner, &*part.body.points[time.point.index()].name);
        draft.guesses.extend(open.iter().map(name));
    }
}

/// A fluent has `value` from the end of one change to the start of the next.
struct Stretch {
    value: Option<ObjectId>,
    from: i64,
    until: i64,
}

type Timelines = FxHashMap<(FluentId, Option<Vec<ObjectId>>), Vec<Stretch>>;

fn timelines(draft: &Draft, network: &Network) -> Timelines {
    let mut timelines = Timelines::default();
    for (index, part) in draft.parts.iter().enumerate() {
        for assertion in &part.body.assertions {
            let Some(effect) = assertion.kind.effect() else { continue };
            let [start, end] =
                [assertion.start, assertion.end].map(|it| network.time(network.moment(index, it)));
            let stretches = timelines.entry((assertion.fluent, part.values_of(&assertion.args)));
            stretches.or_default().push(Stretch {
                value: part.value(effect),
                from: end,
                until: start,
            });
        }
    }
    for stretches in timelines.values_mut() {
        // So far `until` holds the start of the stretch's own change.
        stretches.order_by_key(|stretch| stretch.from);
        stretches
            .iter_mut()
            .rev()
            .fold(i64::MAX, |next, it| std::mem::replace(&mut it.until, next));
    }
    timelines
}

/// Raises each persistence with an open start to the first stretch that can hold it.
fn place_persistences(draft: &Draft, network: &mut Network) {
    let timelines = timelines(draft, network);
    let mut floating = Vec::new();
    for (index, part) in draft.parts.iter().enumerate() {
        for assertion in part.body.assertions.iter().filter(|it| it.kind.effect().is_none()) {
            let [start, end] = [assertion.start, assertion.end].map(|it| network.moment(index, it));
            let value = assertion.kind.condition().and_then(|term| part.value(term));
            let stretches = timelines.get(&(assertion.fluent, part.values_of(&assertion.args)));
            if let (false, Some(stretches)) = (network.paths.fixed[start.0], stretches) {
                floating.push((start, end, value, stretches.as_slice()));
            }
        }
    }
    let mut moved = true;
    while std::mem::take(&mut moved) {
        for (start, end, value, stretches) in &mut floating {
            let passed = stretches.partition_point(|it| it.until < network.time(*end));
            let Some(found) = stretches[passed..].iter().position(|it| it.value == *value) else {
                continue;
            };
            *stretches = &stretches[passed + found..];
            if stretches[0].from > network.time(*start) {
                moved |= network.raise(*start, stretches[0].from);
            }
        }
    }
}
