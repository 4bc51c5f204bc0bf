//! Weighted best-first search from the end of a sequence, for the goals or for any conditions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::planner::Random;
use crate::planner::forward::operators::Operators;
use crate::planner::forward::prices::Cost;
use crate::planner::forward::progression::{Tree, lookahead};
use crate::planner::forward::relaxed_plan::RelaxedPlanner;
use crate::planner::forward::state::State;
use crate::planner::forward::task::{Condition, OperatorId};

/// The part of an operator's weight that does not depend on its effort.
const FLAT: f32 = 0.05;
/// In an entry of a queue, all the operators that its node allows.
const ALL: OperatorId = OperatorId::MAX;

/// A sequence that is being built, and the means to estimate what it lacks.
#[derive(Debug)]
pub struct Builder {
    pub operators: Arc<Operators>,
    pub state: State,
    pub relaxed: RelaxedPlanner,
    pub random: Random,
}

impl Builder {
    pub fn new(operators: Arc<Operators>, seed: u64) -> Self {
        let mut relaxed = RelaxedPlanner::new(&operators.task, &operators.rules);
        relaxed.weigh(&operators.efforts, FLAT);
        Self { state: State::new(&operators, None), operators, relaxed, random: Random::new(seed) }
    }

    pub fn work(&self) -> u64 {
        self.state.work + self.relaxed.work
    }

    pub fn holds(&self, condition: Condition) -> bool {
        self.operators.task.vocabulary.holds(&self.state.values, condition)
    }

    /// Makes the state that of a sequence, and says whether all of it applies.
    pub fn replay(&mut self, sequence: &[OperatorId]) -> bool {
        let shared = self
            .state
            .sequence
            .iter()
            .zip(sequence)
            .take_while(|(it, other)| it.0 == **other)
            .count();
        self.state.work += 5 * self.state.len() as u64;
        self.state.truncate(shared);
        sequence[shared..].iter().all(|&operator| self.state.append(&self.operators, operator))
    }

    pub fn weight(&self, sequence: &[OperatorId]) -> u64 {
        sequence.iter().map(|&operator| u64::from(self.relaxed.weight(operator))).sum()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// How many times the estimate counts, in tenths.
    pub greed: u64,
    /// The weight of operators that the search may not reach, and the cost that the state may not.
    pub most_weight: u64,
    pub too_dear: Option<Cost>,
    /// Whether estimates are of earliest times.
    pub is_timed: bool,
    pub looks_ahead: bool,
}

impl Style {
    pub const GREEDY: Self = Self {
        greed: 50,
        most_weight: u64::MAX,
        too_dear: None,
        is_timed: false,
        looks_ahead: true,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Running,
    /// The builder's state meets the conditions.
    Reached,
    Exhausted,
}

/// A priority, an estimate, a node and an operator to try there.
type Queue = BinaryHeap<Reverse<(u64, u32, u32, OperatorId)>>;

/// A state is estimated only when it is opened. The steps of relaxed plans have a queue of their
/// own, which gets two turns in three.
#[derive(Debug)]
pub struct BestFirst {
    style: Style,
    is_for_goals: bool,
    tree: Tree,
    /// By node, the weight of the way to it, and its estimate.
    nodes: Vec<(u64, u64)>,
    /// By hash of a state, the least weight that it was reached with.
    seen: FxHashMap<u64, u64>,
    queues: [Queue; 2],
    leap: Option<(u32, Vec<OperatorId>)>,
    pub opened: u64,
}

impl BestFirst {
    /// Without `conditions`, it is after the goals.
    pub fn new(builder: &mut Builder, conditions: Option<&[Condition]>, style: Style) -> Self {
        builder.relaxed.goals = conditions.unwrap_or(&builder.operators.task.goals).to_vec();
        Self {
            style,
            is_for_goals: conditions.is_none(),
            tree: Tree::after(builder.state.len()),
            nodes: Vec::new(),
            seen: FxHashMap::default(),
            queues: Default::default(),
            leap: Some((0, Vec::new())),
            opened: 0,
        }
    }

    pub fn limit_cost(&mut self, too_dear: Option<Cost>) {
        self.style.too_dear = too_dear;
    }

    pub fn step(&mut self, builder: &mut Builder) -> Progress {
        let Some((parent, step)) = self.leap.take().or_else(|| self.pop(builder)) else {
            return Progress::Exhausted;
        };
        let weight = self.nodes.get(parent as usize).map_or(0, |it| it.0) + builder.weight(&step);
        let Builder { operators, state, relaxed, .. } = builder;
        state.work += 150;
        self.tree.go_to(operators, state, parent);
        if weight >= self.style.most_weight
            || !step.iter().all(|&operator| state.apply(operators, operator))
            || self.style.too_dear.is_some_and(|limit| state.cost(operators) >= limit)
        {
            return Progress::Running;
        }
        let known = self.seen.entry(state.hash()).or_insert(u64::MAX);
        if weight >= *known {
            return Progress::Running;
        }
        (*known, self.opened) = (weight, self.opened + 1);
        let is_met = |&goal: &Condition| operators.task.vocabulary.holds(&state.values, goal);
        let is_reached = match self.is_for_goals {
            true => state.finish(operators),
            false => relaxed.goals.iter().all(is_met),
        };
        if is_reached {
            return Progress::Reached;
        }
        let clock = self.style.is_timed.then_some((&**operators, &*state));
        if relaxed.evaluate(&state.values, &state.amounts, &[], clock).is_some() {
            self.expand(builder, parent, &step, weight);
        }
        Progress::Running
    }

    fn expand(&mut self, builder: &mut Builder, parent: u32, step: &[OperatorId], weight: u64) {
        let Builder { operators, state, relaxed, .. } = builder;
        let estimate = relaxed.plan_weight();
        // A relaxed plan is seldom a quarter dearer than a real one.
        if weight + estimate * 4 / 5 >= self.style.most_weight {
            return;
        }
        let node = self.tree.enter(parent, step, state);
        self.nodes.push((weight, estimate));
        self.push(1, node, ALL, 0, false);
        for &(operator, _) in &relaxed.plan {
            if operators.task.allows(&state.values, operator) {
                self.push(0, node, operator, relaxed.weight(operator), true);
            }
        }
        if self.style.looks_ahead {
            let leap = lookahead::follow(operators, state, relaxed, !self.style.is_timed);
            self.leap = (leap.len() > 1).then_some((node, leap));
        }
    }

    fn push(&mut self, queue: usize, node: u32, operator: OperatorId, price: u32, helps: bool) {
        let (weight, estimate) = self.nodes[node as usize];
        let left = if helps { estimate.saturating_sub(price.into()) } else { estimate };
        let priority = 10 * (weight + u64::from(price)) + self.style.greed * left;
        self.queues[queue].push(Reverse((priority, left as u32, node, operator)));
    }

    fn pop(&mut self, builder: &mut Builder) -> Option<(u32, Vec<OperatorId>)> {
        loop {
            let first = usize::from(self.opened % 3 == 2);
            let Reverse((.., node, operator)) =
                self.queues[first].pop().or_else(|| self.queues[1 - first].pop())?;
            if operator != ALL {
                return Some((node, vec![operator]));
            }
            let (Builder { operators, state, relaxed, .. }, mut applicable) =
                (&mut *builder, Vec::new());
            self.tree.go_to(operators, state, node);
            state.work += operators.task.applicable(&state.values, &mut applicable)
                + 30 * applicable.len() as u64;
            for operator in applicable.into_iter().filter(|&it| relaxed.is_allowed(it)) {
                self.push(1, node, operator, relaxed.weight(operator), false);
            }
        }
    }

    pub fn memory_bytes(&self) -> usize {
        let entries = self.queues[0].capacity() + self.queues[1].capacity();
        self.tree.memory_bytes()
            + 16 * self.nodes.capacity()
            + 20 * self.seen.capacity()
            + 24 * entries
    }
}
