//! The ends of all timelines after a sequence of operators.

use super::operators::{NEVER, NO_FACT, OperatorId, Operators};
use crate::model::Ticks;
use crate::planner::Random;
use crate::planner::analysis::{Fact, StateVariable};

#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    pub fact: Fact,
    /// When the value was produced.
    pub since: Ticks,
    /// When the last use of it ends.
    pub free: Ticks,
}

#[derive(Debug)]
pub struct State {
    /// By state variable.
    pub timelines: Vec<Timeline>,
    /// The operators applied, each with its start.
    pub sequence: Vec<(OperatorId, Ticks)>,
    /// The latest end of any action.
    pub deadline: Option<Ticks>,
    pub work: u64,
    live_variables: Vec<StateVariable>,
    trail: Vec<(StateVariable, Timeline)>,
    /// For each operator applied, the length of the trail before it.
    marks: Vec<usize>,
}

impl State {
    pub fn new(operators: &Operators, deadline: Option<Ticks>) -> Self {
        Self {
            timelines: operators
                .initial
                .iter()
                .map(|&(fact, since)| Timeline { fact, since, free: since })
                .collect(),
            sequence: Vec::new(),
            deadline,
            work: 0,
            live_variables: operators.live_variables.clone(),
            trail: Vec::new(),
            marks: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.sequence.len()
    }

    pub fn holds(&self, operators: &Operators, fact: Fact) -> bool {
        self.timelines[operators.variables[fact as usize] as usize].fact == fact
    }

    /// The values of the state variables that matter to a goal.
    pub fn facts(&self) -> impl Iterator<Item = Fact> + '_ {
        self.live().map(|timeline| timeline.fact).filter(|&fact| fact != NO_FACT)
    }

    pub fn is_goal(&self, operators: &Operators) -> bool {
        operators.goals.iter().all(|&goal| self.holds(operators, goal))
    }

    /// Two states with one hash are taken for equal. A collision can lose a plan, not spoil one.
    pub fn hash(&self) -> u64 {
        self.facts().fold(0, |hash, fact| hash ^ Random::new(fact.into()).next())
    }

    /// Tells apart equal states where time matters: lower is better.
    pub fn lateness(&self, operators: &Operators) -> i64 {
        let matters = operators.has_deadlines || self.deadline.is_some();
        if matters { self.live().map(|timeline| i64::from(timeline.free)).sum() } else { 0 }
    }

    pub fn allows(&self, operators: &Operators, operator: OperatorId) -> bool {
        self.start_of(operators, operator).is_some()
    }

    /// When an operator would start, if it can be appended.
    pub fn start_of(&self, operators: &Operators, operator: OperatorId) -> Option<Ticks> {
        let uses = &operators.uses[operator as usize];
        let mut start = 0;
        for used in uses {
            let timeline = self.timelines[used.variable as usize];
            if used.needs != NO_FACT && used.needs != timeline.fact {
                return None;
            }
            start = start.max(timeline.since - used.start);
            if used.gives != NO_FACT {
                start = start.max(timeline.free - used.change.0);
            }
        }
        let start = self.fit(operators, operator, start)?;
        let misses_appointment = || {
            uses.iter().any(|used| {
                let counter = operators.counters[used.variable as usize]
                    .map(|counter| self.timelines[counter as usize].fact);
                let Some(&(next, next_change)) =
                    counter.and_then(|count| operators.next_appointment.get(&count))
                else {
                    return false;
                };
                start + used.end > next_change
                    || (used.gives != NO_FACT && start + used.change.1 > next)
            })
        };
        let is_action = operators.list[operator as usize].action.is_some();
        (!(operators.has_deadlines && is_action && misses_appointment())).then_some(start)
    }

    /// The first start from `start` on that respects the operator's windows and the deadline.
    pub fn fit(&self, operators: &Operators, operator: OperatorId, start: Ticks) -> Option<Ticks> {
        let start = operators.fit(operator, start)?;
        (start + operators.list[operator as usize].duration <= self.deadline.unwrap_or(NEVER))
            .then_some(start)
    }

    /// Appends an operator if it can be.
    pub fn apply(&mut self, operators: &Operators, operator: OperatorId) -> bool {
        self.work += 40;
        let Some(start) = self.start_of(operators, operator) else { return false };
        self.marks.push(self.trail.len());
        self.sequence.push((operator, start));
        for used in &operators.uses[operator as usize] {
            let timeline = &mut self.timelines[used.variable as usize];
            self.trail.push((used.variable, *timeline));
            timeline.free = timeline.free.max(start + used.end);
            if used.gives != NO_FACT {
                (timeline.fact, timeline.since) = (used.gives, start + used.change.1);
            }
        }
        true
    }

    /// Takes back all but the first `length` operators.
    pub fn truncate(&mut self, length: usize) {
        let Some(&mark) = self.marks.get(length) else { return };
        for (variable, timeline) in self.trail.drain(mark..).rev() {
            self.timelines[variable as usize] = timeline;
        }
        self.marks.truncate(length);
        self.sequence.truncate(length);
    }

    fn live(&self) -> impl Iterator<Item = &Timeline> {
        self.live_variables.iter().map(|&variable| &self.timelines[variable as usize])
    }
}
