//! Where the levels go wrong in the earliest schedule, with each open variable at its first value.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Moment, UseId};
use crate::model::events::{Comparison, Number, Op, arithmetic};
use crate::model::{LevelId, LevelKind, NoValue, ObjectId};
use crate::planner::chronicle::Chronicle;

/// The first thing that goes wrong with one ground level.
#[derive(Clone, Debug)]
pub struct LevelFault {
    pub culprit: UseId,
    pub time: i64,
    pub cause: Cause,
    pub(super) track: Track,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The amount is not listed, or divides by 0.
    NoAmount,
    /// The level has not been assigned by then.
    NoValue(Moment),
    /// An assignment meets another change.
    Clash(Moment, Moment),
    /// Another action's change comes too close to the culprit's reading.
    Crowded(Moment),
    /// The level should compare so with the bound, for its range or for the culprit's test.
    Misses { value: Number, comparison: Comparison, bound: Number },
    /// A sum overflows or is not whole. No resolver is known for that, so it refutes nothing.
    Beyond,
}

/// An assignment, or a rise or fall by `amount`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    pub moment: Moment,
    pub time: i64,
    pub is_assignment: bool,
    pub amount: Number,
    /// The level once this and the events before it have happened.
    pub value: Option<Number>,
}

/// The statements on one ground level, and their events in order of time.
#[derive(Clone, Debug)]
pub(super) struct Track {
    pub level: LevelId,
    pub args: SmallVec<[ObjectId; 4]>,
    pub uses: Vec<(UseId, Result<Number, NoValue>)>,
    pub events: Vec<Event>,
}

pub(super) fn sum(a: Number, b: Number) -> Option<Number> {
    arithmetic(Op::Add, a, b, Default::default()).ok()
}

impl Track {
    /// How many events have happened by a time, those at it included.
    pub fn taken_by(&self, time: i64) -> usize {
        self.events.partition_point(|event| event.time <= time)
    }
}

impl LevelFault {
    pub fn args(&self) -> &[ObjectId] {
        &self.track.args
    }
}

type Found = (i64, UseId, Cause);

impl Chronicle {
    pub(super) fn tracks(&self, keep: impl Fn(LevelId) -> bool) -> Vec<Track> {
        let mut tracks = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for id in self.level_uses().filter(|&id| keep(self[id].level)) {
            let args: SmallVec<_> =
                self[id].args.iter().map(|&var| self.first_value(var)).collect();
            tracks.entry((self[id].level, args)).or_default().push((id, self.tentative_amount(id)));
        }
        self.add_work(120 * self.levels.len());
        let track = |((level, args), uses): (_, Vec<_>)| Track {
            level,
            args,
            events: self.events(&uses),
            uses,
        };
        tracks.into_iter().map(track).collect()
    }

    fn events(&self, uses: &[(UseId, Result<Number, NoValue>)]) -> Vec<Event> {
        let mut events = Vec::with_capacity(2 * uses.len());
        for &(id, amount) in uses {
            let (Ok(amount), is_assignment) = (amount, self[id].kind == LevelKind::Set) else {
                continue;
            };
            let signs = if is_assignment { [0, 1] } else { self[id].kind.signs() };
            for (moment, sign) in
                [id.start(), id.end()].into_iter().zip(signs).filter(|it| it.1 != 0)
            {
                let (time, amount) = (
                    self.times.earliest(self.instant(moment)),
                    if sign < 0 { -amount } else { amount },
                );
                events.push(Event { moment, time, is_assignment, amount, value: None });
            }
        }
        events.sort_unstable_by_key(|it| (it.time, !it.is_assignment, it.moment));
        let mut value = None;
        for event in &mut events {
            value = if event.is_assignment {
                Some(event.amount)
            } else {
                value.and_then(|it| sum(it, event.amount))
            };
            event.value = value;
        }
        events
    }

    /// At most one for each ground level.
    pub fn level_faults(&self) -> Vec<LevelFault> {
        if self.levels.is_empty() {
            return Vec::new();
        }
        self.tracks(|_| true).into_iter().filter_map(|track| self.first_fault(track)).collect()
    }

    /// The fault for which a statement is blamed.
    pub fn level_fault(&self, culprit: UseId) -> Option<LevelFault> {
        let mut tracks = self.tracks(|level| level == self[culprit].level).into_iter();
        let track = tracks.find(|track| track.uses.iter().any(|it| it.0 == culprit))?;
        self.first_fault(track).filter(|fault| fault.culprit == culprit)
    }

    fn first_fault(&self, track: Track) -> Option<LevelFault> {
        let mut before = None;
        let change = track.events.chunk_by(|a, b| a.time == b.time).find_map(|events| {
            self.instant_fault(&track, events, std::mem::replace(&mut before, events.last()?.value))
        });
        let others = track.uses.iter().filter_map(|&(id, amount)| match (amount, self[id].kind) {
            (Err(NoValue::Undefined), _) => Some((i64::MIN, id, Cause::NoAmount)),
            (Err(NoValue::Overflow), _) => Some((i64::MAX, id, Cause::Beyond)),
            (Ok(bound), LevelKind::Test(comparison)) => {
                self.test_fault(&track, id, comparison, bound)
            }
            (_, LevelKind::Quiet) => self.crowding(&track, id),
            _ => None,
        });
        let (time, culprit, cause) =
            others.chain(change).min_by_key(|it| (it.2 == Cause::Beyond, it.0))?;
        Some(LevelFault { culprit, time, cause, track })
    }

    fn instant_fault(
        &self,
        track: &Track,
        events: &[Event],
        before: Option<Number>,
    ) -> Option<Found> {
        let (first, last) = (events.first()?, events.last()?);
        let found = |event: &Event, cause| Some((first.time, event.moment.statement(), cause));
        if let [_, second, ..] = events
            && first.is_assignment
            && (second.is_assignment || !self[first.moment.statement()].is_initial)
        {
            return found(second, Cause::Clash(first.moment, second.moment));
        }
        let Some(value) = last.value else {
            let is_known = before.is_some() || first.is_assignment;
            return found(
                first,
                if is_known { Cause::Beyond } else { Cause::NoValue(first.moment) },
            );
        };
        let range = &self.domain.model.levels[track.level.index()].range;
        let Some(&(comparison, bound)) = range.bounds.iter().find(|it| !it.0.holds(value, it.1))
        else {
            return if range.has(value) { None } else { found(last, Cause::Beyond) };
        };
        let hurts = |it: &&Event| {
            !it.is_assignment && (it.amount < Number::ZERO) == comparison.is_lower_bound()
        };
        found(
            events.iter().rfind(hurts).unwrap_or(first),
            Cause::Misses { value, comparison, bound },
        )
    }

    fn test_fault(
        &self,
        track: &Track,
        id: UseId,
        comparison: Comparison,
        bound: Number,
    ) -> Option<Found> {
        let [start, end] = [self[id].start, self[id].end].map(|it| self.times.earliest(it));
        let (from, to) = (track.taken_by(start), track.taken_by(end));
        if !track.events[..from].iter().any(|it| it.is_assignment) {
            return Some((start, id, Cause::NoValue(id.start())));
        }
        let later =
            track.events[from..to].chunk_by(|a, b| a.time == b.time).filter_map(<[_]>::last);
        self.add_work(10 * (to - from));
        let mut values = [(start, track.events[from - 1].value)]
            .into_iter()
            .chain(later.map(|it| (it.time, it.value)));
        values.find_map(|(time, value)| {
            let value = value.filter(|&value| !comparison.holds(value, bound))?;
            let comparison = match comparison {
                Comparison::Equal if value < bound => Comparison::AtLeast,
                Comparison::Equal => Comparison::AtMost,
                other => other,
            };
            Some((time, id, Cause::Misses { value, comparison, bound }))
        })
    }

    fn crowding(&self, track: &Track, id: UseId) -> Option<Found> {
        let [start, end] = [self[id].start, self[id].end].map(|it| self.times.earliest(it));
        let mut inside =
            track.events[track.taken_by(start)..].iter().take_while(|it| it.time < end);
        let rival =
            inside.find(|it| self[it.moment.statement()].source.owner != self[id].source.owner)?;
        Some((start, id, Cause::Crowded(rival.moment)))
    }
}
