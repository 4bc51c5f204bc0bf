//! What the problem itself needs and gives at fixed times.
//!
//! On a state variable that no action changes, that becomes *windows* in which each value holds. On
//! any other it becomes *appointments*: operators pinned to their time, which a counter keeps in
//! order and the goal requires.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::uses::Use;
use crate::model::Ticks;
use crate::planner::analysis::{Fact, StateVariable};
use crate::planner::forward::source::{NEVER, Statement};
use crate::planner::forward::task::{GroundTask, NO_FACT, NumberId};

#[derive(Debug, Default)]
pub struct Timetable {
    /// By state variable, since when its first value holds.
    pub since: Vec<Ticks>,
    /// By fact, when it holds, in order of time.
    windows: FxHashMap<Fact, Vec<(Ticks, Ticks)>>,
    /// The state variables that have windows.
    pub windowed: FixedBitSet,
    /// Each with the step of its counter.
    pub appointments: Vec<[Use; 2]>,
    /// By state variable, the counter of its appointments.
    counters: Vec<Option<StateVariable>>,
    /// By fact of a counter.
    next: FxHashMap<Fact, Next>,
}

/// The first of a variable's appointments that has not been kept.
#[derive(Clone, Copy, Debug)]
pub struct Next {
    pub position: usize,
    pub start: Ticks,
    /// When the first change begins, in this appointment or a later one.
    pub first_change: Ticks,
}

impl Timetable {
    /// Gives the task its initial values, and the counters with their goals. The variables that
    /// are `tracked` cannot do with windows, and `needed` holds the facts that actions may need.
    pub fn new(
        task: &mut GroundTask,
        statements: &[Statement],
        tracked: &FixedBitSet,
        needed: &FixedBitSet,
    ) -> Self {
        let variables = task.vocabulary.initial.len();
        let mut timetable = Self {
            since: vec![-NEVER; variables],
            counters: vec![None; variables],
            ..Self::default()
        };
        let uses = Use::all(&task.vocabulary, statements);
        for number in 0..task.vocabulary.numbers.levels.len() as NumberId {
            timetable.since[task.vocabulary.number_variable(number) as usize] = 0;
        }
        for mut timeline in uses.chunk_by(|a, b| a.variable == b.variable) {
            let variable = timeline[0].variable as usize;
            if task.vocabulary.numbers.of_variable(timeline[0].variable).is_some() {
                let mut apart = timeline.to_vec();
                apart.dedup_by(|next, last| {
                    last.end >= next.start && {
                        *last = last.spanning(*next);
                        true
                    }
                });
                timetable.add_appointments(task, &apart);
                continue;
            }
            while let [first, rest @ ..] = timeline
                && let Some(fact) = first.given().filter(|_| first.end <= 0)
            {
                (task.vocabulary.initial[variable], timetable.since[variable]) = (fact, first.end);
                timeline = rest;
            }
            if timeline.is_empty() {
                continue;
            } else if tracked.contains(variable) || timeline.iter().any(|it| it.given().is_none()) {
                timetable.add_appointments(task, &merged(timeline, needed));
                continue;
            }
            timetable.windowed.grow_and_insert(variable);
            let first = (task.vocabulary.initial[variable], timetable.since[variable]);
            let values = timeline.iter().map(|it| (it.given().unwrap_or(NO_FACT), it.end));
            let ends = timeline.iter().map(|next| next.start).chain([2 * NEVER]);
            for ((fact, from), until) in [first].into_iter().chain(values).zip(ends) {
                timetable.windows.entry(fact).or_default().push((from, until));
            }
        }
        timetable
    }

    pub fn windows(&self, fact: Fact) -> &[(Ticks, Ticks)] {
        self.windows.get(&fact).map_or(&[], Vec::as_slice)
    }

    pub fn has_appointments(&self, variable: usize) -> bool {
        self.counters[variable].is_some()
    }

    pub fn next(&self, values: &[Fact], variable: StateVariable) -> Option<Next> {
        self.next.get(&values[self.counters[variable as usize]? as usize]).copied()
    }

    /// Adds a state variable that starts with its first fact, and gives both.
    pub fn add_variable(&mut self, task: &mut GroundTask, values: usize) -> (StateVariable, Fact) {
        let first = task.vocabulary.add_variable(values, Some(0)).start;
        self.cover(task);
        (task.vocabulary.variables[first as usize], first)
    }

    /// Takes in the state variables that the task has gained.
    pub fn cover(&mut self, task: &GroundTask) {
        self.since.resize(task.vocabulary.initial.len(), -NEVER);
        self.counters.resize(task.vocabulary.initial.len(), None);
    }

    fn add_appointments(&mut self, task: &mut GroundTask, timeline: &[Use]) {
        let (counter, first) = self.add_variable(task, timeline.len() + 1);
        self.counters[timeline[0].variable as usize] = Some(counter);
        task.goals.push(first + timeline.len() as Fact);
        let mut first_change = 2 * NEVER;
        for (index, used) in timeline.iter().enumerate().rev() {
            first_change = if used.changes() { used.change.0 } else { first_change };
            let position = self.appointments.len() + index;
            self.next
                .insert(first + index as Fact, Next { position, start: used.start, first_change });
        }
        self.appointments
            .extend((first..).zip(timeline).map(|(count, &it)| [it, Use::count(counter, count)]));
    }
}

/// Joins each appointment to the next unless an action could use the value between them.
fn merged(timeline: &[Use], needed: &FixedBitSet) -> Vec<Use> {
    let mut merged: Vec<Use> = Vec::new();
    for &next in timeline {
        let is_usable = |last: &Use| needed.contains(last.given().unwrap_or(last.needs) as usize);
        let last = merged.last().filter(|last| !is_usable(last) || last.end >= next.start);
        match last.and_then(|last| last.then(next)) {
            Some(joined) => {
                merged.pop();
                merged.push(joined);
            }
            None => merged.push(next),
        }
    }
    merged
}
