//! Ground tasks, and the ground actions and methods that refine them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use crate::model::sorting::topological;
use crate::planner::constraints::Groups;

/// How the subtasks of a body are ordered.
#[derive(Debug)]
pub struct Order {
    /// The subtasks by position in the text, each after those that it must follow.
    pub sequence: Vec<usize>,
    /// By place in that sequence, the places that it must follow; `None` if it is the only one.
    pub before: Option<Groups<usize>>,
}

impl Order {
    /// From pairs of an earlier and a later subtask, unless they make a cycle.
    pub fn new(subtasks: usize, pairs: &[(usize, usize)]) -> Option<Self> {
        let (sequence, is_total) = topological(subtasks, pairs.iter().copied());
        let mut places = vec![0; subtasks];
        sequence.iter().enumerate().for_each(|(place, &subtask)| places[subtask] = place);
        let edges = || pairs.iter().map(|&(earlier, later)| (places[later], places[earlier]));
        let before = (!is_total).then(|| Groups::by_key(subtasks, edges));
        (sequence.len() == subtasks).then_some(Self { sequence, before })
    }
}

/// A primitive action counts as a method without subtasks.
#[derive(Debug, Default)]
pub struct Hierarchy {
    /// By task.
    pub refiners: Groups<u32>,
    /// By action, its subtasks in the sequence of its order.
    pub calls: Groups<u32>,
    pub orders: Vec<Order>,
    /// By action.
    pub order_of: Vec<u32>,
    /// The task that the problem itself refines.
    pub root: u32,
    /// The actions that need no task.
    pub free: Vec<u32>,
}

impl Hierarchy {
    /// The first order must be that of no subtasks.
    pub fn add_primitive(&mut self) {
        self.calls.push([]);
        self.order_of.push(0);
    }

    pub fn order(&self, action: u32) -> &Order {
        &self.orders[self.order_of[action as usize] as usize]
    }

    pub fn is_problem(&self, action: u32) -> bool {
        self.refiners[self.root as usize].binary_search(&action).is_ok()
    }

    /// The actions that a plan can have: those that the problem leads to, and that lead to
    /// `possible` primitive actions.
    pub fn usable(&self, is_possible: impl Fn(usize) -> bool) -> FixedBitSet {
        let (tasks, actions) = (self.refiners.len(), self.calls.len());
        let (callers, refined) = (self.calls.inverted(tasks), self.refiners.inverted(actions));
        let mut waiting: Vec<_> = (0..actions).map(|action| self.calls[action].len()).collect();
        let mut pending: Vec<_> = (0..actions).filter(|&action| waiting[action] == 0).collect();
        let (mut viable, mut done) =
            (FixedBitSet::with_capacity(actions), FixedBitSet::with_capacity(tasks));
        while let Some(action) = pending.pop() {
            if !is_possible(action) {
                continue;
            }
            viable.insert(action);
            let finished = refined[action].iter().filter(|&&task| !done.put(task as usize));
            for &caller in finished.flat_map(|&task| &callers[task as usize]) {
                waiting[caller as usize] -= 1;
                pending.extend((waiting[caller as usize] == 0).then_some(caller as usize));
            }
        }
        let mut usable = FixedBitSet::with_capacity(actions);
        usable.extend(self.free.iter().map(|&it| it as usize).filter(|&it| viable[it]));
        self.descend(&[self.root], &viable, |action| usable.insert(action));
        usable
    }

    /// By task, the least that its refinement costs in all, or `i64::MAX` if it has none. An action
    /// without a price is left out. No price may be negative.
    pub fn least_costs(&self, price: impl Fn(usize) -> Option<i64>) -> Vec<i64> {
        let (tasks, actions) = (self.refiners.len(), self.calls.len());
        let (callers, refined) = (self.calls.inverted(tasks), self.refiners.inverted(actions));
        let mut sums: Vec<_> = (0..actions).map(|it| (self.calls[it].len(), price(it))).collect();
        let leaves = (0..actions)
            .filter(|&it| sums[it].0 == 0)
            .filter_map(|it| Some(Reverse((sums[it].1?, it))));
        let (mut queue, mut least) = (leaves.collect::<BinaryHeap<_>>(), vec![i64::MAX; tasks]);
        while let Some(Reverse((cost, action))) = queue.pop() {
            for task in refined[action].iter().map(|&task| task as usize) {
                if least[task] < i64::MAX {
                    continue;
                }
                least[task] = cost.min(i64::MAX - 1);
                for caller in callers[task].iter().map(|&it| it as usize) {
                    let (waiting, sum) = &mut sums[caller];
                    (*waiting, *sum) = (*waiting - 1, sum.map(|sum| sum.saturating_add(cost)));
                    queue.extend(sum.filter(|_| *waiting == 0).map(|sum| Reverse((sum, caller))));
                }
            }
        }
        least
    }

    /// Visits the actions that some tasks lead to, among those that are `allowed`.
    pub fn descend(&self, tasks: &[u32], allowed: &FixedBitSet, mut visit: impl FnMut(usize)) {
        let mut seen = FixedBitSet::with_capacity(self.refiners.len());
        let mut pending: Vec<_> = tasks.iter().filter(|&&task| !seen.put(task as usize)).collect();
        while let Some(&task) = pending.pop() {
            for action in self.refiners[task as usize].iter().map(|&action| action as usize) {
                if allowed[action] {
                    visit(action);
                    pending.extend(self.calls[action].iter().filter(|&&it| !seen.put(it as usize)));
                }
            }
        }
    }
}
