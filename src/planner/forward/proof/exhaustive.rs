//! Breadth-first search through every state of a ground task, each of which it stores whole.

use std::sync::Arc;

use crate::planner::analysis::Fact;
use crate::planner::forward::mutexes::{Mutexes, SharedMutexes};
use crate::planner::forward::operators::Operators;
use crate::planner::forward::relaxed_plan::RelaxedPlanner;
use crate::planner::forward::rules::Rules;
use crate::planner::forward::schedule;
use crate::planner::forward::state::State;
use crate::planner::forward::task::{GroundTask, OperatorId, Packing, Registry};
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
    packing: Packing,
    /// Each with its parent. The open states are those from `next` on.
    states: Registry,
    next: u32,
    values: Vec<Fact>,
    applicable: Vec<OperatorId>,
    awaited: Option<SharedMutexes>,
    mutexes: Option<Arc<Mutexes>>,
    relaxed: RelaxedPlanner,
    /// How many more states are tried for being dead ends.
    tries: u64,
    work: u64,
}

impl Exhaustive {
    pub fn new(
        task: Arc<GroundTask>,
        exact: Option<Arc<Operators>>,
        mutexes: Option<SharedMutexes>,
    ) -> Self {
        let (packing, values) = (Packing::new(&task), task.initial_values());
        let mut states = Registry::new(packing.words, 1);
        states.insert(&packing.pack(&values), &[0]);
        let rules = exact
            .as_ref()
            .map_or_else(|| Arc::new(Rules::new(&task, None)), |it| Arc::clone(&it.rules));
        Self {
            awaited: mutexes,
            mutexes: None,
            relaxed: RelaxedPlanner::new(&task, &rules),
            task,
            exact,
            packing,
            states,
            next: 0,
            values,
            applicable: Vec::new(),
            tries: TRIES_FOR_A_DEAD_END,
            work: 0,
        }
    }

    /// Sets `values` and `applicable`.
    fn visit(&mut self, state: u32) {
        self.work += self.packing.unpack(&self.task, self.states.key(state), &mut self.values);
        self.work += self.task.applicable(&self.values, &mut self.applicable);
    }

    fn successor(&self, state: u32, operator: OperatorId, words: &mut Vec<u32>) {
        words.clear();
        words.extend(self.states.key(state));
        self.packing.apply(&self.task, &self.values, operator, words);
    }

    /// A relaxed plan costs far more than a state, so it is tried only while that pays.
    fn is_dead_end(&mut self) -> bool {
        self.tries += u64::from(self.next.is_multiple_of(256));
        let Some(left) = self.tries.checked_sub(1) else { return false };
        let is_dead_end = self.relaxed.evaluate(&self.values, &[], None).is_none();
        self.tries = left + if is_dead_end { TRIES_FOR_A_DEAD_END } else { 0 };
        is_dead_end
    }

    fn conclude(&mut self, mut state: u32) -> Outcome {
        let Some(operators) = self.exact.clone() else { return Outcome::GaveUp(Limit::Exhausted) };
        let (mut sequence, mut words) = (Vec::new(), Vec::new());
        while state != 0 {
            let parent = self.states.notes(state)[0];
            self.visit(parent);
            sequence.extend(self.applicable.iter().copied().find(|&operator| {
                self.successor(parent, operator, &mut words);
                words == self.states.key(state)
            }));
            state = parent;
        }
        let mut state = State::new(&operators, None);
        match sequence.iter().rev().all(|&operator| state.apply(&operators, operator)) {
            true => Outcome::Plan(schedule::plan(&operators, &mut state)),
            false => Outcome::GaveUp(Limit::Size),
        }
    }
}

impl Engine for Exhaustive {
    fn step(&mut self) -> Outcome {
        if let Some(awaited) =
            self.awaited.as_ref().filter(|_| self.states.len() >= STATES_BEFORE_MUTEXES)
        {
            let Some(mutexes) = awaited.step(&mut self.work) else { return Outcome::Running };
            if mutexes.is_refuted {
                return Outcome::Refuted;
            }
            (self.awaited, self.mutexes) = (None, Some(mutexes));
        }
        let state = self.next;
        if state == self.states.len() {
            return Outcome::Refuted;
        }
        self.next += 1;
        self.visit(state);
        if self.task.is_goal(&self.values) {
            return self.conclude(state);
        } else if self.is_dead_end() {
            return Outcome::Running;
        }
        let (mutexes, mut words) = (self.mutexes.as_ref(), Vec::new());
        for &operator in &self.applicable {
            if mutexes.is_none_or(|it| it.possible[operator as usize]) {
                self.successor(state, operator, &mut words);
                self.states.insert(&words, &[state]);
                self.work += 50 + 2 * words.len() as u64;
            }
        }
        Outcome::Running
    }

    fn work(&self) -> u64 {
        self.work + self.relaxed.work
    }

    fn stats(&self) -> Stats {
        let memory_bytes = (self.states.memory_bytes() + self.relaxed.memory_bytes()) as u64;
        Stats { generated: self.next.into(), expanded: self.next.into(), memory_bytes }
    }
}
