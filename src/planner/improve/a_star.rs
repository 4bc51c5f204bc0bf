//! A* on prices, which proves bounds as it goes.
//!
//! Where plans are sequences it finds the best. Elsewhere it searches the problem without its times
//! and tasks, whose best plan costs no more, and adds what the makespan must cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;
use std::task::{Poll, ready};

use super::landmark_cut::LandmarkCut;
use super::makespan::least_makespan;
use crate::model::Ticks;
use crate::model::events::Number;
use crate::planner::engine::{Incumbent, Route};
use crate::planner::forward::operators::Operators;
use crate::planner::forward::prices::{Cost, MOST_CHARGE};
use crate::planner::forward::rules::Rules;
use crate::planner::forward::state::State;
use crate::planner::forward::task::{GroundTask, OperatorId, States};
use crate::planner::forward::{Groundwork, Job, schedule};
use crate::planner::{Engine, Limit, Outcome, Stats};

const UNKNOWN: Cost = -1;
const DEAD_END: Cost = Cost::MAX;

/// A way to a state.
#[derive(Clone, Copy, Debug)]
struct Path {
    parent: u32,
    operator: OperatorId,
    state: u32,
    cost: Cost,
}

#[derive(Debug)]
struct Space {
    task: Arc<GroundTask>,
    /// By operator, unless the task is that of the operators, whose own prices then count.
    prices: Option<Vec<Cost>>,
    states: States,
    /// `None` where an operator may lower the cost. Every state must then be seen, and each as often
    /// as a cheaper way to it is found.
    heuristic: Option<LandmarkCut>,
    paths: Vec<Path>,
    /// By state: the least cost so far, and the estimate.
    known: Vec<(Cost, Cost)>,
    /// By the least cost of a plan through it, then by what is left of that.
    open: BinaryHeap<Reverse<(Cost, Cost, u32)>>,
    applicable: Vec<OperatorId>,
}

#[derive(Debug)]
pub struct AStar {
    operators: Arc<Operators>,
    /// `None` if nothing but time is paid for, or if there is nothing to search.
    space: Option<Space>,
    makespan: Option<Job<Ticks>>,
    /// What each plan pays at least for its time, and for its actions.
    floors: [Cost; 2],
    is_bounded: bool,
    /// The cheapest plan so far, and what a plan must cost less than.
    found: Option<Vec<OperatorId>>,
    ceiling: Cost,
    stats: Stats,
    work: u64,
}

impl AStar {
    pub(super) fn new(
        groundwork: &mut Groundwork,
        operators: Arc<Operators>,
        work: &mut u64,
    ) -> Poll<Option<Self>> {
        let (prices, source) = (&operators.prices, &operators.source);
        let is_whole = source.outline().is_state_space() && prices.per_tick == 0;
        let space = if is_whole {
            Some(Space::new(&operators.task, &operators.rules, &prices.fixed, prices.is_monotone))
        } else if !prices.is_monotone || !prices.is_exact() {
            return Poll::Ready(None);
        } else if prices.fixed.iter().all(|&price| price == 0) {
            None
        } else {
            ready!(groundwork.untimed(work)).map(|untimed| {
                // The first operators are the source's actions.
                let price = |action: &Option<u32>| action.map_or(0, |it| prices.fixed[it as usize]);
                let own: Vec<_> = untimed.begun.iter().map(price).collect();
                let space = Space::new(&untimed.task, &Rules::new(&untimed.task, None), &own, true);
                Space { prices: Some(own), ..space }
            })
        };
        let makespan = (prices.per_tick > 0)
            .then(|| Job::new(|meter| least_makespan(Arc::clone(source), meter)));
        let tasks = operators
            .hierarchy()
            .filter(|_| source.has_one_length())
            .map(|it| it.least_costs(|action| Some(prices.fixed[action]))[it.root as usize]);
        Poll::Ready(Some(Self {
            is_bounded: prices.is_monotone,
            operators,
            space,
            makespan,
            floors: [0, tasks.filter(|&it| it < Cost::MAX).unwrap_or(0)],
            found: None,
            ceiling: Cost::MAX,
            stats: Stats::default(),
            work: 0,
        }))
    }

    fn exhausted(&mut self, has_overflowed: bool) -> Outcome {
        if has_overflowed {
            self.is_bounded = false;
            return Outcome::GaveUp(Limit::Arithmetic);
        } else if self.ceiling == Cost::MAX {
            return Outcome::Refuted;
        }
        (self.floors[1], self.is_bounded) = (self.ceiling - self.floors[0], true);
        Outcome::GaveUp(Limit::Exhausted)
    }

    fn conclude(&mut self, sequence: Vec<OperatorId>) -> Outcome {
        let mut state = State::new(&self.operators, None);
        if !sequence.iter().all(|&operator| state.apply(&self.operators, operator)) {
            return Outcome::GaveUp(Limit::Size);
        }
        self.work += state.work;
        self.found = Some(sequence);
        Outcome::Plan(schedule::plan(&self.operators, &state))
    }
}

impl Space {
    fn new(task: &Arc<GroundTask>, rules: &Rules, prices: &[Cost], is_monotone: bool) -> Self {
        Self {
            task: Arc::clone(task),
            prices: None,
            states: States::new(task),
            heuristic: is_monotone.then(|| LandmarkCut::new(task, rules, prices)),
            paths: vec![Path { parent: 0, operator: 0, state: 0, cost: 0 }],
            known: vec![(0, UNKNOWN)],
            open: [Reverse((0, 0, 0))].into(),
            applicable: Vec::new(),
        }
    }

    /// A state is estimated only when it comes first, since most never do.
    fn estimate(&mut self, state: u32) -> Cost {
        let estimate = &mut self.known[state as usize].1;
        if *estimate == UNKNOWN {
            let own =
                self.heuristic.as_mut().map(|it| it.estimate(&self.task, &self.states.values, &[]));
            *estimate = own.map_or(0, |own| own.unwrap_or(DEAD_END));
        }
        *estimate
    }

    fn expand(&mut self, operators: &Operators, parent: u32, least: Cost, ceiling: Cost) {
        self.states.work += self.task.applicable(&self.states.values, &mut self.applicable);
        for &operator in &self.applicable {
            let States { values, amounts, .. } = &self.states;
            let price = match &self.prices {
                Some(prices) => prices[operator as usize],
                None => operators.prices.of(operator, &self.task.vocabulary, values, amounts),
            };
            self.states.has_overflowed |= price <= -MOST_CHARGE / 2;
            let cost = self.paths[parent as usize].cost.saturating_add(price);
            let is_too_dear = self.heuristic.is_some() && cost >= ceiling;
            let Some(state) = (!is_too_dear).then(|| self.states.successor(operator)).flatten()
            else {
                continue;
            };
            self.known.resize(self.states.len() as usize, (Cost::MAX, UNKNOWN));
            if cost < self.known[state as usize].0 {
                self.known[state as usize].0 = cost;
                let least = if self.heuristic.is_some() { least.max(cost) } else { 0 };
                let left = if self.heuristic.is_some() { least - cost } else { 0 };
                self.open.push(Reverse((least, left, self.paths.len() as u32)));
                self.paths.push(Path { parent, operator, state, cost });
                self.states.work += 60;
            }
        }
    }

    fn sequence(&self, path: u32) -> Vec<OperatorId> {
        let back = std::iter::successors(Some(path), |&it| Some(self.paths[it as usize].parent));
        let mut sequence: Vec<_> =
            back.take_while(|&it| it != 0).map(|it| self.paths[it as usize].operator).collect();
        sequence.reverse();
        sequence
    }
}

impl Engine for AStar {
    fn step(&mut self) -> Outcome {
        if let Some(job) = &mut self.makespan {
            if let Some(&ticks) = job.step(&mut self.work) {
                (self.floors[0], self.makespan) = (self.operators.prices.of_time(ticks), None);
            }
            return Outcome::Running;
        }
        let Some(space) = &mut self.space else { return Outcome::GaveUp(Limit::Exhausted) };
        let (has_overflowed, ceiling) =
            (space.states.has_overflowed, self.ceiling.saturating_sub(self.floors[0]));
        let Some(Reverse((least, _, path))) = space.open.pop() else {
            return self.exhausted(has_overflowed);
        };
        self.work += 80;
        if self.is_bounded && least >= ceiling {
            return self.exhausted(has_overflowed);
        } else if self.is_bounded && !has_overflowed {
            self.floors[1] = self.floors[1].max(least);
        }
        let Path { state, cost, .. } = space.paths[path as usize];
        if cost > space.known[state as usize].0 {
            return Outcome::Running;
        }
        space.states.visit(state);
        self.stats.generated +=
            u64::from(space.known[state as usize].1 == UNKNOWN || !self.is_bounded);
        match space.estimate(state) {
            DEAD_END => return Outcome::Running,
            estimate if self.is_bounded && cost.saturating_add(estimate) > least => {
                space.open.push(Reverse((cost.saturating_add(estimate), estimate, path)));
                return Outcome::Running;
            }
            _ => self.stats.expanded += 1,
        }
        let is_better = cost < ceiling && space.task.is_goal(&space.states.values);
        space.expand(&self.operators, path, least, ceiling);
        match space.prices {
            _ if !is_better => Outcome::Running,
            Some(_) => Outcome::GaveUp(Limit::Exhausted),
            None => {
                let sequence = space.sequence(path);
                self.ceiling = cost;
                self.conclude(sequence)
            }
        }
    }

    fn work(&self) -> u64 {
        let space = self.space.as_ref();
        self.work
            + space.map_or(0, |it| it.states.work + it.heuristic.as_ref().map_or(0, |it| it.work))
    }

    fn stats(&self) -> Stats {
        let memory = |it: &Space| {
            let lists = size_of_val(&it.paths[..]) + 16 * it.known.len() + 24 * it.open.len();
            2 * lists
                + it.states.memory_bytes()
                + it.heuristic.as_ref().map_or(0, LandmarkCut::memory_bytes)
        };
        Stats { memory_bytes: self.space.as_ref().map_or(0, memory) as u64, ..self.stats }
    }

    fn route(&self) -> Option<Route> {
        Some(Route { operators: self.found.clone()?, work: 0 })
    }

    fn heed(&mut self, best: &Incumbent) -> bool {
        if self.operators.prices.is_exact() {
            self.ceiling = self.ceiling.min(self.operators.prices.ceiling(best.rank));
        }
        true
    }

    fn bound(&self) -> Option<Number> {
        self.operators
            .prices
            .rank(self.floors[0].saturating_add(self.floors[1]))
            .filter(|_| self.is_bounded)
    }
}
