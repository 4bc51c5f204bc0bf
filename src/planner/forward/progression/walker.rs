//! What the greedy searches share: a state that moves through a tree, duplicates and restarts.

use std::sync::Arc;
use std::task::Poll;

use rustc_hash::FxHashMap;

use super::tree::Tree;
use crate::model::plan::Plan;
use crate::planner::engine::{Ceiling, Route};
use crate::planner::forward::mutexes::Mutexes;
use crate::planner::forward::operators::Operators;
use crate::planner::forward::prices::Cost;
use crate::planner::forward::relaxed_plan::RelaxedPlanner;
use crate::planner::forward::schedule;
use crate::planner::forward::state::State;
use crate::planner::forward::task::OperatorId;
use crate::planner::{Configuration, GoalLog, GoalReport, Random, Stats};

/// The part of an operator's weight that does not depend on its effort.
const FLAT: f32 = 0.2;

#[derive(Debug)]
pub(super) struct Walker {
    pub operators: Arc<Operators>,
    pub configuration: Configuration,
    pub state: State,
    pub tree: Tree,
    pub relaxed: RelaxedPlanner,
    pub attempts: u32,
    pub stats: Stats,
    /// The operators of the last plan.
    found: Option<Vec<OperatorId>>,
    /// No better plan goes through a state of this cost.
    too_dear: Option<Cost>,
    /// By hash of a state's values, the lowest lateness that it was reached with.
    seen: FxHashMap<[u32; 2], f32>,
    /// They are sought only once the search has stalled, since most problems do without.
    mutexes: Option<Arc<Mutexes>>,
    /// The work that went into the mutexes.
    lent: u64,
    /// The best estimate of this attempt, and the work done when it was reached.
    best: (u32, u64),
    random: Random,
    goals: GoalLog,
}

impl Walker {
    pub fn new(operators: Arc<Operators>, configuration: Configuration, ceiling: Ceiling) -> Self {
        let mut relaxed = RelaxedPlanner::new(&operators.task, &operators.rules);
        relaxed.weigh(&operators.efforts, FLAT);
        let mut random = Random::new(configuration.seed.into());
        if configuration.seed != 0 {
            relaxed.perturb(&mut random);
        }
        Self {
            state: State::new(&operators, ceiling.deadline),
            too_dear: operators.prices.cut_off(ceiling.rank),
            found: None,
            operators,
            configuration,
            tree: Tree::default(),
            relaxed,
            attempts: 0,
            stats: Stats::default(),
            seen: FxHashMap::default(),
            mutexes: None,
            lent: 0,
            best: (u32::MAX, 0),
            random,
            goals: GoalLog::default(),
        }
    }

    pub fn go_to(&mut self, node: u32) {
        self.tree.go_to(&self.operators, &mut self.state, node);
    }

    pub fn applicable(&mut self) -> Vec<OperatorId> {
        let mut applicable = Vec::new();
        self.state.work += self.operators.task.applicable(&self.state.values, &mut applicable);
        applicable
            .retain(|&it| self.mutexes.as_ref().is_none_or(|known| known.possible[it as usize]));
        if self.attempts > 0 || self.configuration.seed != 0 {
            self.random.shuffle(&mut applicable);
        } else {
            applicable.sort_unstable();
        }
        applicable
    }

    /// Appends some operators, and says whether that leads to a new state.
    pub fn take(&mut self, step: &[OperatorId]) -> bool {
        self.state.work += 40;
        if !step.iter().all(|&operator| self.state.apply(&self.operators, operator)) {
            return false;
        }
        let lateness = match self.too_dear {
            Some(limit) if self.state.cost(&self.operators) >= limit => return false,
            Some(_) if self.operators.prices.per_tick == 0 => self.state.paid(),
            _ => self.state.lateness(&self.operators),
        };
        let (hash, lateness) = (self.state.hash(), lateness as f32);
        let known = self.seen.entry([hash as u32, (hash >> 32) as u32]).or_insert(f32::INFINITY);
        let is_new = lateness < *known;
        *known = lateness.min(*known);
        is_new
    }

    /// The plan, if the state meets the goals. The state is then left empty.
    pub fn plan(&mut self) -> Option<Plan> {
        self.state.finish(&self.operators).then(|| {
            self.tree.forget_path();
            schedule::drop_detours(&self.operators, &mut self.state);
            self.found = Some(self.state.operators());
            let plan = schedule::plan(&self.operators, &self.state);
            self.state.truncate(0);
            plan
        })
    }

    pub fn route(&self) -> Option<Route> {
        Some(Route { operators: self.found.clone()?, work: self.searched() })
    }

    pub fn note_goals(&mut self) {
        self.goals.note(self.operators.source.outline().goals_met(&self.state.values));
    }

    /// Whether the last operators have led to a pair of facts that rules out the goals.
    pub fn is_dead_end(&self, last: impl Iterator<Item = OperatorId>) -> bool {
        self.mutexes.as_ref().is_some_and(|mutexes| {
            let task = &self.operators.task;
            let gained: Vec<_> = last.flat_map(|it| &task.gives[it as usize]).copied().collect();
            mutexes.is_dead_end(task, &self.state.values, &gained)
        })
    }

    /// The length of a relaxed plan, of earliest times or else of fewest steps.
    pub fn evaluate(&mut self, is_timed: bool) -> Option<u32> {
        let clock = is_timed.then_some((&*self.operators, &self.state));
        let steps = self.relaxed.evaluate(&self.state.values, &self.state.amounts, &[], clock)?;
        // A scheduled change that serves no need is left until an action would run into it.
        let (operators, before) = (&self.operators, self.relaxed.plan.len());
        if operators.has_deadlines {
            self.relaxed.plan.retain(|&(operator, purpose)| {
                !matches!(operators.uses[operator as usize][..], [own, count] if own.changes() && count.is_count() && count.given() == Some(purpose))
            });
        }
        Some(steps - (before - self.relaxed.plan.len()) as u32)
    }

    /// Says whether an estimate is the best of this attempt.
    pub fn note_progress(&mut self, estimate: u32) -> bool {
        let is_best = estimate < self.best.0;
        if is_best {
            self.best = (estimate, self.searched());
        }
        is_best
    }

    pub fn has_stalled(&self, patience: u64) -> bool {
        self.configuration.restarts && self.searched() - self.best.1 > patience
    }

    /// Begins another attempt, unless it must first do more work on the mutexes.
    pub fn restart(&mut self) -> bool {
        if self.configuration.mutexes && self.mutexes.is_none() {
            // They may cost as much as the search has so far.
            let Poll::Ready(found) = self.operators.mutexes.step(self.searched(), &mut self.lent)
            else {
                return false;
            };
            found
                .iter()
                .flat_map(|it| it.possible.zeroes())
                .for_each(|it| self.relaxed.allow(it, false));
            self.mutexes = found;
        }
        self.attempts += 1;
        self.relaxed.perturb(&mut self.random);
        (self.tree, self.seen, self.best) =
            (Tree::default(), FxHashMap::default(), (u32::MAX, self.searched()));
        true
    }

    pub fn work(&self) -> u64 {
        self.searched() + self.lent
    }

    /// Unlike the work on the mutexes, this does not depend on what other searches have done.
    fn searched(&self) -> u64 {
        self.state.work + self.relaxed.work
    }

    /// With the bytes that the search holds besides.
    pub fn stats(&self, bytes: usize) -> Stats {
        let own =
            self.tree.memory_bytes() + 15 * self.seen.capacity() + self.relaxed.memory_bytes();
        Stats { memory_bytes: (own + bytes) as u64, ..self.stats }
    }

    pub fn goals(&self) -> Option<GoalReport> {
        self.goals.report(self.operators.source.demands())
    }
}
