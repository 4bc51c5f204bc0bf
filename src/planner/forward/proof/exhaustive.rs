//! Breadth-first search through every state of a ground task, each of which it stores whole.

use std::sync::Arc;
use std::task::Poll;

use crate::planner::engine::Route;
use crate::planner::forward::mutexes::{Mutexes, SharedMutexes};
use crate::planner::forward::operators::Operators;
use crate::planner::forward::relaxed_plan::RelaxedPlanner;
use crate::planner::forward::rules::Rules;
use crate::planner::forward::schedule;
use crate::planner::forward::state::State;
use crate::planner::forward::task::{GroundTask, OperatorId, States};
use crate::planner::{Engine, Limit, Outcome, Stats};

/// The states that it finds before it looks for mutexes. A tiny problem is over by then.
const STATES_BEFORE_MUTEXES: u32 = 64;
/// A dead end that a relaxed plan finds pays for this many more tries.
const TRIES_FOR_A_DEAD_END: u64 = 8;

#[derive(Debug)]
pub struct Exhaustive {
    task: Arc<GroundTask>,
    /// Where the task is the problem itself and no relaxation, so that a path is a plan.
    exact: Option<Arc<Operators>>,
    /// The open states are those from `next` on.
    states: States,
    next: u32,
    applicable: Vec<OperatorId>,
    awaited: Option<SharedMutexes>,
    mutexes: Option<Arc<Mutexes>>,
    relaxed: RelaxedPlanner,
    /// How many more states are tried for being dead ends.
    tries: u64,
    found: Option<Vec<OperatorId>>,
    work: u64,
}

impl Exhaustive {
    pub fn new(
        task: Arc<GroundTask>,
        exact: Option<Arc<Operators>>,
        mutexes: Option<SharedMutexes>,
    ) -> Self {
        let rules = exact
            .as_ref()
            .map_or_else(|| Arc::new(Rules::new(&task, None)), |it| Arc::clone(&it.rules));
        Self {
            awaited: mutexes,
            mutexes: None,
            relaxed: RelaxedPlanner::new(&task, &rules),
            states: States::new(&task),
            task,
            exact,
            next: 0,
            applicable: Vec::new(),
            tries: TRIES_FOR_A_DEAD_END,
            found: None,
            work: 0,
        }
    }

    fn visit(&mut self, state: u32) {
        self.states.visit(state);
        self.work += self.task.applicable(&self.states.values, &mut self.applicable);
    }

    /// A relaxed plan costs far more than a state, so it is tried only while that pays.
    fn is_dead_end(&mut self) -> bool {
        self.tries += u64::from(self.next.is_multiple_of(256));
        let Some(left) = self.tries.checked_sub(1) else { return false };
        let is_dead_end =
            self.relaxed.evaluate(&self.states.values, &self.states.amounts, &[], None).is_none();
        self.tries = left + if is_dead_end { TRIES_FOR_A_DEAD_END } else { 0 };
        is_dead_end
    }

    fn conclude(&mut self, mut state: u32) -> Outcome {
        let Some(operators) = self.exact.clone() else { return Outcome::GaveUp(Limit::Exhausted) };
        let mut sequence = Vec::new();
        while state != 0 {
            let parent = self.states.parent(state);
            self.visit(parent);
            sequence.extend(
                self.applicable
                    .iter()
                    .copied()
                    .find(|&it| self.states.successor(it) == Some(state)),
            );
            state = parent;
        }
        let mut state = State::new(&operators, None);
        match sequence.iter().rev().all(|&operator| state.apply(&operators, operator)) {
            true => {
                self.found = Some(state.operators());
                Outcome::Plan(schedule::plan(&operators, &state))
            }
            false => Outcome::GaveUp(Limit::Size),
        }
    }
}

impl Engine for Exhaustive {
    fn step(&mut self) -> Outcome {
        if let Some(awaited) =
            self.awaited.as_ref().filter(|_| self.states.len() >= STATES_BEFORE_MUTEXES)
        {
            let Poll::Ready(Some(mutexes)) = awaited.step(u64::MAX, &mut self.work) else {
                return Outcome::Running;
            };
            if mutexes.is_refuted && !self.states.has_overflowed {
                return Outcome::Refuted;
            }
            (self.awaited, self.mutexes) = (None, Some(mutexes));
        }
        let state = self.next;
        if state == self.states.len() {
            return if self.states.has_overflowed {
                Outcome::GaveUp(Limit::Arithmetic)
            } else {
                Outcome::Refuted
            };
        }
        self.next += 1;
        self.visit(state);
        if self.task.is_goal(&self.states.values) {
            return self.conclude(state);
        } else if self.is_dead_end() {
            return Outcome::Running;
        }
        for &operator in &self.applicable {
            if self.mutexes.as_ref().is_none_or(|it| it.possible[operator as usize]) {
                self.states.successor(operator);
            }
        }
        Outcome::Running
    }

    fn work(&self) -> u64 {
        self.work + self.states.work + self.relaxed.work
    }

    fn route(&self) -> Option<Route> {
        Some(Route { operators: self.found.clone()?, work: self.states.work + self.relaxed.work })
    }

    fn stored(&self) -> u64 {
        self.states.len().into()
    }

    fn stats(&self) -> Stats {
        let memory_bytes = (self.states.memory_bytes() + self.relaxed.memory_bytes()) as u64;
        Stats { generated: self.next.into(), expanded: self.next.into(), memory_bytes }
    }
}
