//! Weighted best-first search for a refinement of one task.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::planner::Random;
use crate::planner::forward::operators::Operators;
use crate::planner::forward::prices::Cost;
use crate::planner::forward::rules::Node;
use crate::planner::forward::source::Hierarchy;
use crate::planner::forward::task::{Registry, States};
use crate::planner::forward::tasks::MOST_NESTING;
use crate::planner::forward::tasks::network::{EMPTY, Networks};
use crate::planner::forward::tasks::refinement::{Choice, Refinement, refinements};
use crate::planner::improve::landmark_cut::LandmarkCut;

/// What all searches of one engine share.
#[derive(Debug)]
pub struct Workshop {
    pub operators: Arc<Operators>,
    pub states: States,
    /// By action, and the least by task.
    pub costs: Vec<Cost>,
    pub least: Vec<Cost>,
    /// It tightens the estimate of a search for the whole problem.
    pub cut: Option<LandmarkCut>,
    pub random: Random,
    pub work: u64,
}

impl Workshop {
    pub fn new(operators: Arc<Operators>, costs: Vec<Cost>, seed: u32) -> Option<Self> {
        let (task, timetable) = (&operators.task, &operators.timetable);
        (timetable.appointments.is_empty() && timetable.windowed.is_clear()).then_some(())?;
        let least = operators.hierarchy()?.least_costs(|it| task.useful[it].then_some(costs[it]));
        let (states, work) = (States::new(task), 100 * costs.len() as u64);
        Some(Self {
            operators,
            states,
            costs,
            least,
            cut: None,
            random: Random::new(seed.into()),
            work,
        })
    }

    pub fn work(&self) -> u64 {
        self.work + self.states.work + self.cut.as_ref().map_or(0, |it| it.work)
    }

    /// The state after an action, if that applies.
    pub fn after(&mut self, state: u32, action: u32) -> Option<u32> {
        self.states.visit(state);
        self.work += 40;
        self.operators
            .task
            .allows(&self.states.values, action)
            .then(|| self.states.successor(action))?
    }
}

#[derive(Clone, Copy, Debug)]
struct Path {
    parent: u32,
    choice: Choice,
    node: u32,
    cost: Cost,
    is_estimated: bool,
}

pub enum Progress {
    Running,
    Refined(Vec<Refinement>),
    Exhausted,
}

#[derive(Debug)]
pub struct TaskSearch {
    /// Whether the task is the problem, so that the goals count and free actions may help.
    is_whole: bool,
    /// How many times the estimate counts, in tenths.
    greed: Cost,
    /// A refinement must cost less.
    pub limit: Cost,
    pub banned: Option<u32>,
    networks: Networks,
    /// By network, the least that it costs.
    sums: Vec<Cost>,
    /// A state and a network, and for each the least cost that it was reached with.
    nodes: Registry,
    reached: Vec<Cost>,
    paths: Vec<Path>,
    /// By priority, then by the estimate, then by chance.
    open: BinaryHeap<Reverse<(Cost, Cost, u32, u32)>>,
    /// The priority of the last path that was opened. Without greed, no refinement costs less.
    pub front: Cost,
    pub is_complete: bool,
    pub opened: u64,
}

impl TaskSearch {
    pub fn new(hierarchy: &Hierarchy, state: u32, task: u32, greed: Cost, limit: Cost) -> Self {
        let (mut networks, mut nodes) = (Networks::default(), Registry::new(2, 0));
        nodes.insert(&[state, networks.of_task(task)], &[]);
        let choice = Choice { first: None, action: 0 };
        Self {
            is_whole: task == hierarchy.root,
            greed,
            limit,
            banned: None,
            networks,
            sums: Vec::new(),
            nodes,
            reached: vec![0],
            paths: vec![Path { parent: 0, choice, node: 0, cost: 0, is_estimated: true }],
            open: [Reverse((0, 0, 0, 0))].into(),
            front: 0,
            is_complete: true,
            opened: 0,
        }
    }

    pub fn step(&mut self, workshop: &mut Workshop, hierarchy: &Hierarchy) -> Progress {
        let Some(Reverse((priority, _, _, path))) = self.open.pop() else {
            return Progress::Exhausted;
        };
        let Path { node, cost, is_estimated, .. } = self.paths[path as usize];
        let (&[state, network], true) = (self.nodes.key(node), cost == self.reached[node as usize])
        else {
            return Progress::Running;
        };
        self.front = self.front.max(priority);
        workshop.work += 100;
        workshop.states.visit(state);
        let Workshop { operators, states, cut, .. } = workshop;
        if let Some(cut) = cut.as_mut().filter(|_| !is_estimated) {
            let mut tasks = Vec::new();
            self.networks.remaining(network, &mut tasks, &mut Vec::new());
            let tasks: Vec<Node> =
                tasks.iter().map(|task| operators.rules.first_task + task).collect();
            self.paths[path as usize].is_estimated = true;
            match cut.estimate(&operators.task, &states.values, &tasks) {
                Some(estimate) if self.priority(cost, estimate) <= priority => {}
                estimate => {
                    estimate.into_iter().for_each(|it| self.push(path, it, priority, 0));
                    return Progress::Running;
                }
            }
        }
        self.opened += 1;
        if network == EMPTY
            && cost < self.limit
            && (!self.is_whole || operators.task.is_goal(&states.values))
        {
            let back =
                std::iter::successors(Some(path), |&it| Some(self.paths[it as usize].parent));
            let mut choices: Vec<_> =
                back.take_while(|&it| it != 0).map(|it| self.paths[it as usize].choice).collect();
            choices.reverse();
            workshop.work += 300 * choices.len() as u64;
            return Progress::Refined(refinements(hierarchy, &choices));
        }
        self.expand(workshop, hierarchy, path, [state, network], priority);
        Progress::Running
    }

    fn priority(&self, cost: Cost, estimate: Cost) -> Cost {
        cost.saturating_add(estimate.saturating_mul(self.greed) / 10)
    }

    fn push(&mut self, path: u32, estimate: Cost, least: Cost, chance: u32) {
        let cost = self.paths[path as usize].cost;
        if cost.saturating_add(estimate) < self.limit {
            let priority =
                self.priority(cost, estimate).max(if self.greed == 10 { least } else { 0 });
            self.open.push(Reverse((priority, estimate, chance, path)));
        }
    }

    fn expand(
        &mut self,
        workshop: &mut Workshop,
        hierarchy: &Hierarchy,
        parent: u32,
        [state, network]: [u32; 2],
        priority: Cost,
    ) {
        let mut firsts = Vec::new();
        if self.networks.firsts(hierarchy, network, &mut firsts) > MOST_NESTING
            || firsts.len() > u16::MAX.into()
        {
            self.is_complete = false;
            return;
        }
        let free = (self.is_whole && parent != 0).then_some((None, &hierarchy.free[..]));
        let refiners = firsts
            .iter()
            .zip(0..)
            .map(|(&task, first)| (Some(first), &hierarchy.refiners[task as usize]));
        for (first, actions) in refiners.chain(free) {
            let banned = self.banned;
            for &action in actions.iter().filter(|&&it| Some(it) != banned) {
                workshop.work += 6;
                let Workshop { operators, states, .. } = workshop;
                let is_allowed = operators.task.useful[action as usize]
                    && operators.task.allows(&states.values, action);
                let Some(next) = is_allowed.then(|| workshop.after(state, action)).flatten() else {
                    continue;
                };
                let subtasks = &hierarchy.calls[action as usize];
                let rest = first.map_or(network, |first: u16| {
                    self.networks.refine(hierarchy, network, first.into(), action, subtasks)
                });
                let cost = self.paths[parent as usize]
                    .cost
                    .saturating_add(workshop.costs[action as usize]);
                let node = self.nodes.insert(&[next, rest], &[]).0;
                self.reached.resize(self.nodes.len() as usize, Cost::MAX);
                workshop.work += 250 + 60 * (subtasks.len() + firsts.len()) as u64;
                if cost < self.reached[node as usize] {
                    self.reached[node as usize] = cost;
                    self.networks.add_up(&workshop.least, &mut self.sums);
                    self.paths.push(Path {
                        parent,
                        choice: Choice { first, action },
                        node,
                        cost,
                        is_estimated: false,
                    });
                    self.push(
                        self.paths.len() as u32 - 1,
                        self.sums[rest as usize],
                        priority,
                        workshop.random.next() as u32,
                    );
                }
            }
        }
    }

    pub fn memory_bytes(&self) -> usize {
        let lists = size_of_val(&self.paths[..])
            + 8 * (self.sums.len() + self.reached.len())
            + 24 * self.open.len();
        2 * lists + self.nodes.memory_bytes() + self.networks.memory_bytes()
    }
}
