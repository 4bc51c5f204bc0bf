//! Greedy forward search, for problems without tasks.
//!
//! A step appends one operator to the end of every timeline that it touches, as early as those
//! allow, so independent actions still run side by side. It finds plans, and never refutes any.

mod lookahead;
mod open_list;
mod tree;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::open_list::OpenList;
use self::tree::Tree;
use super::goals::{GoalLog, GoalReport};
use super::job::Job;
use super::mutexes::Mutexes;
use super::operators::Operators;
use super::relaxed_plan::RelaxedPlanner;
use super::schedule;
use super::state::State;
use super::task::OperatorId;
use crate::model::Ticks;
use crate::planner::constraints::Groups;
use crate::planner::{Configuration, Engine, Limit, Outcome, Random, Stats, Strategy};

/// The work that a first attempt may do without a better estimate. Every third attempt doubles it.
const PATIENCE: u64 = 100_000_000;

#[derive(Debug)]
pub struct Progression {
    operators: Arc<Operators>,
    configuration: Configuration,
    state: State,
    relaxed: RelaxedPlanner,
    tree: Tree,
    /// By node, the steps of its relaxed plan that can be taken at once.
    preferred: Groups<OperatorId>,
    /// By hash of a state's values, the lowest lateness that it was reached with.
    seen: FxHashMap<[u32; 2], f32>,
    open: OpenList,
    /// A long step that goes before the open list: a lookahead, or nothing at all for the root.
    leap: Option<(u32, Vec<OperatorId>)>,
    /// They are sought only once the search has stalled, since most problems do without.
    mutex_job: Option<Job<Arc<Mutexes>>>,
    mutexes: Option<Arc<Mutexes>>,
    best: u32,
    /// The work done when the estimate last improved.
    improved_at: u64,
    attempts: u32,
    random: Random,
    goals: GoalLog,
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
            relaxed: RelaxedPlanner::new(&operators.task, &operators.rules),
            tree: Tree::default(),
            preferred: Groups::default(),
            seen: FxHashMap::default(),
            open: OpenList::default(),
            leap: Some((0, Vec::new())),
            mutex_job: None,
            mutexes: None,
            best: u32::MAX,
            improved_at: 0,
            attempts: 0,
            random: Random::new(configuration.seed.into()),
            goals: GoalLog::default(),
            stats: Stats::default(),
            operators,
            configuration,
        };
        if configuration.seed != 0 {
            search.relaxed.perturb(&mut search.random);
        }
        search
    }

    fn is_timed(&self) -> bool {
        self.configuration.strategy == Strategy::TimedProgression
    }

    fn pop(&mut self) -> Option<(u32, Vec<OperatorId>)> {
        let Self { operators, state, tree, random, .. } = self;
        let list = |node: u32, is_preferred| {
            if is_preferred {
                return self.preferred[node as usize].to_vec();
            }
            let mut applicable = Vec::new();
            tree.go_to(operators, state, node);
            state.work += operators.task.applicable(&state.values, &mut applicable);
            applicable.retain(|&it| {
                self.mutexes.as_ref().is_none_or(|known| known.possible[it as usize])
            });
            if self.attempts > 0 || self.configuration.seed != 0 {
                random.shuffle(&mut applicable);
            }
            applicable
        };
        self.open.pop(list).map(|(node, operator)| (node, vec![operator]))
    }

    fn is_new(&mut self) -> bool {
        let (hash, lateness) = (self.state.hash(), self.state.lateness(&self.operators) as f32);
        let known = self.seen.entry([hash as u32, (hash >> 32) as u32]).or_insert(f32::INFINITY);
        let is_new = lateness < *known;
        *known = lateness.min(*known);
        is_new
    }

    fn is_dead_end(&self, step: &[OperatorId]) -> bool {
        self.mutexes.as_ref().is_some_and(|mutexes| {
            let task = &self.operators.task;
            let gained: Vec<_> =
                step.iter().flat_map(|&it| &task.gives[it as usize]).copied().collect();
            mutexes.is_dead_end(task, &self.state.values, &gained)
        })
    }

    fn expand(&mut self, parent: u32, step: Vec<OperatorId>, estimate: u32) {
        let (node, operators) = (self.tree.push(parent, step, &self.state), &*self.operators);
        self.stats.expanded += 1;
        if estimate < self.best {
            (self.best, self.improved_at) = (estimate, self.work());
            self.open.boost();
        }
        let steps = self.relaxed.plan.iter().map(|&(operator, _)| operator);
        self.preferred.push(steps.filter(|&operator| self.state.allows(operators, operator)));
        self.open.push(node, estimate, operators.task.facts(&self.state.values));
        if self.configuration.lookahead && self.attempts % 3 != 2 {
            // A substitute ignores time, and would heap all the work on whoever was nearest at first.
            let may_substitute = !self.is_timed();
            let leap = lookahead::follow(operators, &mut self.state, &self.relaxed, may_substitute);
            self.leap = (leap.len() > 1).then_some((node, leap));
        }
    }

    /// Works on the mutexes, and says whether the search has them now.
    fn learn_mutexes(&mut self) -> bool {
        let task = &self.operators.task;
        let found = self.operators.mutexes.get().or_else(|| {
            let start = || Job::new(|meter| Mutexes::new(Arc::clone(task), true, meter));
            self.mutex_job.get_or_insert_with(start).step(&mut self.state.work)
        });
        let Some(found) = found.cloned() else { return false };
        (0..task.len()).for_each(|operator| self.relaxed.allow(operator, found.possible[operator]));
        (self.mutexes, self.mutex_job) =
            (Some(Arc::clone(self.operators.mutexes.get_or_init(|| found))), None);
        true
    }

    fn restart(&mut self) {
        self.attempts += 1;
        // Attempts take turns: the whole relaxed plan, the nearest goal alone, and no lookahead.
        self.relaxed.nearest_goal = self.attempts % 3 == 1;
        self.relaxed.perturb(&mut self.random);
        (self.tree, self.preferred, self.seen, self.open) = Default::default();
        (self.best, self.improved_at, self.leap) = (u32::MAX, self.work(), Some((0, Vec::new())));
    }
}

impl Engine for Progression {
    /// Opens one state. A state is estimated only when it is opened; until then it has its
    /// parent's estimate.
    fn step(&mut self) -> Outcome {
        if self.configuration.restarts
            && self.work() - self.improved_at > PATIENCE << (self.attempts / 3).min(24)
        {
            if self.configuration.mutexes && self.mutexes.is_none() && !self.learn_mutexes() {
                return Outcome::Running;
            }
            self.restart();
        }
        let Some((parent, step)) = self.leap.take().or_else(|| self.pop()) else {
            return Outcome::GaveUp(Limit::Exhausted);
        };
        self.tree.go_to(&self.operators, &mut self.state, parent);
        self.stats.generated += 1;
        if !step.iter().all(|&operator| self.state.apply(&self.operators, operator))
            || !self.is_new()
        {
            return Outcome::Running;
        }
        if self.operators.task.is_goal(&self.state.values) {
            self.tree.forget_path();
            return Outcome::Plan(schedule::plan(&self.operators, &mut self.state));
        }
        self.goals.note(&*self.operators.source, &self.state.values, std::iter::empty());
        let clock = self.is_timed().then_some((&*self.operators, &self.state));
        if !self.is_dead_end(&step)
            && let Some(estimate) = self.relaxed.evaluate(&self.state.values, &[], clock)
        {
            self.expand(parent, step, estimate);
        }
        Outcome::Running
    }

    fn work(&self) -> u64 {
        self.state.work + self.relaxed.work + 40 * self.stats.generated
    }

    fn stats(&self) -> Stats {
        let nodes =
            self.tree.memory_bytes() + self.preferred.memory_bytes() + 8 * self.preferred.len();
        let memory = nodes + 15 * self.seen.capacity() + self.relaxed.memory_bytes();
        Stats { memory_bytes: memory as u64, ..self.stats }
    }

    fn goals(&self) -> Option<GoalReport> {
        self.goals.report(&*self.operators.source)
    }
}
