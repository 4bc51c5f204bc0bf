//! Greedy forward search, for problems without tasks.
//!
//! A step appends one ground action to the end of every timeline that it touches, as early as
//! those allow, so independent actions still run side by side. What it cannot do is start one
//! action inside another that it depends on. It therefore finds plans, and never refutes any.

mod lookahead;
mod open_list;
mod operators;
mod relaxed_plan;
mod round_trips;
mod schedule;
mod state;
mod translation;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::open_list::OpenList;
use self::operators::OperatorId;
pub(super) use self::operators::Operators;
use self::relaxed_plan::RelaxedPlanner;
use self::state::State;
pub(super) use self::translation::applies_to;
use super::{Configuration, Limit, Outcome, Random, Stats, Strategy};
use crate::model::Ticks;
use crate::planner::constraints::Groups;

/// The work that a first attempt may do without a better estimate. Every third attempt doubles it.
const PATIENCE: u64 = 100_000_000;

#[derive(Debug)]
pub(super) struct Progression {
    operators: Arc<Operators>,
    configuration: Configuration,
    state: State,
    relaxed: RelaxedPlanner,
    /// By node, its parent; the root is node 0.
    parents: Vec<u32>,
    /// By node, the operators that lead to it from its parent.
    steps: Groups<OperatorId>,
    /// From the root down, each node with the number of operators applied up to it.
    path: Vec<(u32, usize)>,
    /// By hash of a state's values, the lowest total of times that it was reached with.
    seen: FxHashMap<u64, i64>,
    open: OpenList,
    /// A long step that goes before the open list: a lookahead, or nothing at all for the root.
    leap: Option<(u32, Vec<OperatorId>)>,
    best: u32,
    /// The work done when the estimate last improved.
    improved_at: u64,
    attempts: u32,
    random: Random,
    stats: Stats,
}

impl Progression {
    pub fn new(
        operators: Arc<Operators>,
        configuration: Configuration,
        deadline: Option<Ticks>,
    ) -> Self {
        let mut search = Self {
            state: State::new(&operators, deadline),
            relaxed: RelaxedPlanner::new(
                &operators,
                configuration.strategy == Strategy::TimedProgression,
            ),
            parents: Vec::new(),
            steps: Groups::default(),
            path: Vec::new(),
            seen: FxHashMap::default(),
            open: OpenList::default(),
            leap: Some((0, Vec::new())),
            best: u32::MAX,
            improved_at: 0,
            attempts: 0,
            random: Random::new(configuration.seed.into()),
            stats: Stats::default(),
            operators,
            configuration,
        };
        if configuration.seed != 0 {
            search.relaxed.perturb(&mut search.random);
        }
        search
    }

    /// Opens one state. A state is estimated only when it is opened; until then it has its
    /// parent's estimate.
    pub fn step(&mut self) -> Outcome {
        if self.configuration.restarts
            && self.work() - self.improved_at > PATIENCE << (self.attempts / 3).min(24)
        {
            self.restart();
        }
        let leap = self.leap.take();
        let Some((parent, step)) =
            leap.or_else(|| self.open.pop().map(|(node, operator)| (node, vec![operator])))
        else {
            return Outcome::GaveUp(Limit::Exhausted);
        };
        self.go_to(parent);
        self.stats.generated += 1;
        if !step.iter().all(|&operator| self.state.apply(&self.operators, operator))
            || !self.is_new()
        {
            return Outcome::Running;
        }
        if self.state.is_goal(&self.operators) {
            return Outcome::Plan(schedule::plan(&self.operators, &mut self.state, &mut self.path));
        }
        if let Some(estimate) = self.relaxed.evaluate(&self.operators, &self.state) {
            self.expand(parent, step, estimate);
        }
        Outcome::Running
    }

    pub fn work(&self) -> u64 {
        self.state.work + self.relaxed.work + 40 * self.stats.generated
    }

    pub fn stats(&self) -> Stats {
        let memory = self.steps.memory_bytes() + 24 * self.seen.len() + self.open.memory_bytes();
        Stats { memory_bytes: (memory + self.operators.memory_bytes()) as u64, ..self.stats }
    }

    fn expand(&mut self, parent: u32, step: Vec<OperatorId>, estimate: u32) {
        let node = self.parents.len() as u32;
        self.stats.expanded += 1;
        self.parents.push(parent);
        self.steps.push(step);
        self.path.push((node, self.state.len()));
        if estimate < self.best {
            (self.best, self.improved_at) = (estimate, self.work());
            self.open.boost();
        }
        let mut applicable = self.relaxed.take_applicable();
        if self.attempts > 0 || self.configuration.seed != 0 {
            self.random.shuffle(&mut applicable);
        }
        let preferred = self
            .relaxed
            .plan()
            .iter()
            .copied()
            .filter(|&operator| self.state.allows(&self.operators, operator));
        self.open.push(node, estimate, self.state.facts(), preferred, applicable);
        if self.configuration.lookahead && self.attempts % 3 != 2 {
            let leap = lookahead::follow(&self.operators, &mut self.state, &self.relaxed);
            self.leap = (leap.len() > 1).then_some((node, leap));
        }
    }

    fn is_new(&mut self) -> bool {
        let lateness = self.state.lateness(&self.operators);
        let known = self.seen.entry(self.state.hash()).or_insert(i64::MAX);
        let is_new = lateness < *known;
        *known = lateness.min(*known);
        is_new
    }

    fn go_to(&mut self, node: u32) {
        let mut descent = Vec::new();
        let mut ancestor = Some(node).filter(|_| !self.parents.is_empty());
        // A parent is always numbered before its children.
        while let Some(id) = ancestor {
            self.path.truncate(self.path.partition_point(|&(there, _)| there <= id));
            if self.path.last().is_some_and(|&(there, _)| there == id) {
                break;
            }
            descent.push(id);
            ancestor = (id != 0).then(|| self.parents[id as usize]);
        }
        self.state.truncate(self.path.last().map_or(0, |&(_, length)| length));
        for id in descent.into_iter().rev() {
            for &operator in &self.steps[id as usize] {
                self.state.apply(&self.operators, operator);
            }
            self.path.push((id, self.state.len()));
        }
    }

    fn restart(&mut self) {
        self.attempts += 1;
        // Attempts take turns: the whole relaxed plan, the nearest goal alone, and no lookahead.
        self.relaxed.nearest_goal = self.attempts % 3 == 1;
        self.relaxed.perturb(&mut self.random);
        self.parents.clear();
        self.path.clear();
        self.seen.clear();
        (self.steps, self.open) = Default::default();
        (self.best, self.improved_at, self.leap) = (u32::MAX, self.work(), Some((0, Vec::new())));
    }
}
