//! A plan for the delete-free problem, whose length estimates the distance to the goal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use super::operators::{NEVER, NO_FACT, OperatorId, Operators};
use super::state::State;
use crate::planner::Random;
use crate::planner::analysis::Fact;
use crate::planner::constraints::Groups;

const UNREACHED: i32 = i32::MAX;
const NO_OPERATOR: OperatorId = OperatorId::MAX;
/// The cost of an operator, which leaves room below it for random tie-breaks.
const UNIT: i32 = 16;
/// What an unmet goal counts for when a plan covers only the nearest.
const GOAL_WEIGHT: u32 = 64;

#[derive(Clone, Copy, Debug, Default)]
struct Counter {
    /// The needs not reached yet.
    waiting: u32,
    cost: i32,
}

#[derive(Debug)]
pub(super) struct RelaxedPlanner {
    /// Whether a fact's level is its earliest time, or else its additive cost.
    timed: bool,
    /// Whether a plan stops at the nearest goal. That misses how goals interact, but is cheap, and
    /// steady where a plan for all of them changes with every step.
    pub nearest_goal: bool,
    levels: Vec<i32>,
    supporters: Vec<OperatorId>,
    fresh_counters: Vec<Counter>,
    counters: Vec<Counter>,
    /// By operator, a small random handicap that decides between nearly equal ones.
    noise: Vec<u8>,
    gives: Groups<Fact>,
    unconditional: Vec<OperatorId>,
    goals: FixedBitSet,
    queue: BinaryHeap<Reverse<(i32, Fact)>>,
    applicable: Vec<OperatorId>,
    /// The earliest step first.
    plan: Vec<OperatorId>,
    purposes: Vec<Fact>,
    pub work: u64,
}

impl RelaxedPlanner {
    pub fn new(operators: &Operators, timed: bool) -> Self {
        let all = 0..operators.list.len() as OperatorId;
        let counter =
            |operator| Counter { waiting: operators.needs(operator).count() as u32, cost: UNIT };
        let counters: Vec<Counter> = all.clone().map(counter).collect();
        let mut gives = Groups::default();
        all.for_each(|operator| gives.push(operators.gives(operator)));
        let facts = operators.variables.len();
        Self {
            timed,
            nearest_goal: false,
            levels: vec![UNREACHED; facts],
            supporters: vec![NO_OPERATOR; facts],
            unconditional: operators
                .useful
                .ones()
                .filter(|&op| counters[op].waiting == 0)
                .map(|op| op as OperatorId)
                .collect(),
            noise: vec![0; counters.len()],
            fresh_counters: counters.clone(),
            counters,
            gives,
            goals: operators.goals.iter().map(|&goal| goal as usize).collect(),
            queue: BinaryHeap::new(),
            applicable: Vec::new(),
            plan: Vec::new(),
            purposes: Vec::new(),
            work: 0,
        }
    }

    /// Changes which of several equally good operators the plans use.
    pub fn perturb(&mut self, random: &mut Random) {
        for (counter, noise) in self.fresh_counters.iter_mut().zip(&mut self.noise) {
            *noise = random.below(UNIT as usize / 2) as u8;
            counter.cost = UNIT + i32::from(*noise);
        }
    }

    pub fn is_timed(&self) -> bool {
        self.timed
    }

    pub fn plan(&self) -> &[OperatorId] {
        &self.plan
    }

    /// For each step of the plan, the fact that it is there for.
    pub fn purposes(&self) -> &[Fact] {
        &self.purposes
    }

    /// The operators whose needs held in the last state evaluated.
    pub fn take_applicable(&mut self) -> Vec<OperatorId> {
        std::mem::take(&mut self.applicable)
    }

    /// The length of a relaxed plan from a state, or `None` if there is none.
    pub fn evaluate(&mut self, operators: &Operators, state: &State) -> Option<u32> {
        self.work += (self.counters.len() / 4
            + self.levels.len() / 4
            + 12 * operators.live_variables.len()) as u64;
        self.levels.fill(UNREACHED);
        self.counters.copy_from_slice(&self.fresh_counters);
        self.queue.clear();
        self.applicable.clone_from(&self.unconditional);
        for fact in state.facts() {
            let since = state.timelines[operators.variables[fact as usize] as usize].since;
            (self.levels[fact as usize], self.supporters[fact as usize]) =
                (if self.timed { since } else { 0 }, NO_OPERATOR);
            self.work += 2 * operators.consumers[fact as usize].len() as u64;
            for &operator in &operators.consumers[fact as usize] {
                self.counters[operator as usize].waiting -= 1;
                if self.counters[operator as usize].waiting == 0 {
                    self.applicable.push(operator);
                }
            }
        }
        let mut missing = self.goals.ones().filter(|&goal| self.levels[goal] == UNREACHED).count();
        let (unmet, mut reached) = (missing as u32, Vec::new());
        for index in 0..self.applicable.len() {
            self.fire(operators, state, self.applicable[index]);
        }
        let mut settled = FixedBitSet::with_capacity(self.levels.len());
        while missing > 0 {
            let Reverse((level, fact)) = self.queue.pop()?;
            if settled.put(fact as usize) {
                continue;
            }
            if self.goals.contains(fact as usize) {
                reached.push(fact);
                missing = if self.nearest_goal { 0 } else { missing - 1 };
            }
            self.work += 40 + 3 * operators.consumers[fact as usize].len() as u64;
            for &operator in &operators.consumers[fact as usize] {
                let counter = &mut self.counters[operator as usize];
                counter.waiting -= 1;
                if !self.timed {
                    counter.cost = (counter.cost + level).min(NEVER);
                }
                if counter.waiting == 0 {
                    self.fire(operators, state, operator);
                }
            }
        }
        self.extract(operators, reached);
        Some(self.plan.len() as u32 + if self.nearest_goal { unmet * GOAL_WEIGHT } else { 0 })
    }

    #[inline]
    fn fire(&mut self, operators: &Operators, state: &State, operator: OperatorId) {
        if self.timed {
            return self.fire_in_time(operators, state, operator);
        }
        self.work += 3;
        let cost = self.counters[operator as usize].cost;
        for &fact in &self.gives[operator as usize] {
            if cost < self.levels[fact as usize] {
                (self.levels[fact as usize], self.supporters[fact as usize]) = (cost, operator);
                self.queue.push(Reverse((cost, fact)));
            }
        }
    }

    /// Starts an operator as early as its needs, its timelines and its windows allow.
    fn fire_in_time(&mut self, operators: &Operators, state: &State, operator: OperatorId) {
        self.work += 10;
        let uses = &operators.uses[operator as usize];
        let mut start = 0;
        for used in uses {
            if used.needs != NO_FACT {
                start = start.max(self.levels[used.needs as usize] - used.start);
            }
            if used.gives != NO_FACT {
                start = start.max(state.timelines[used.variable as usize].free - used.change.0);
            }
        }
        for used in uses.iter().filter(|used| used.gives != NO_FACT) {
            let known = self.levels[used.gives as usize];
            // A count is timeless: it is reached, before all times, once its appointment is.
            let end = if used.is_count() { uses[0].end } else { used.change.1 };
            if start + end >= known || state.timelines[used.variable as usize].fact == used.gives {
                continue;
            }
            let Some(start) = state.fit(operators, operator, start) else { return };
            let level = if used.is_count() { -NEVER } else { start + end };
            // Noise decides only who supports the fact: the level must stay a true lower bound.
            if level < known {
                self.levels[used.gives as usize] = level;
                self.queue.push(Reverse((level, used.gives)));
                let handicap = i32::from(self.noise[operator as usize]) * (end / 64);
                if known == UNREACHED || level.saturating_add(handicap) < known {
                    self.supporters[used.gives as usize] = operator;
                }
            }
        }
    }

    fn extract(&mut self, operators: &Operators, mut pending: Vec<Fact>) {
        let mut chosen = FixedBitSet::new();
        let mut steps = Vec::new();
        while let Some(fact) = pending.pop() {
            let operator = self.supporters[fact as usize];
            if operator != NO_OPERATOR && !chosen.contains(operator as usize) {
                chosen.grow_and_insert(operator as usize);
                steps.push((self.levels[fact as usize], operator, fact));
                pending.extend(operators.needs(operator));
            }
        }
        steps.sort_unstable();
        self.work += 40 * steps.len() as u64;
        (self.plan, self.purposes) =
            steps.into_iter().map(|(_, operator, fact)| (operator, fact)).unzip();
    }
}
