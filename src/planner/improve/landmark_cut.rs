//! The LM-cut heuristic of Helmert and Domshlak, which never overestimates.
//!
//! It finds a set of rules of which every relaxed plan has one, counts the cheapest, takes that much
//! off each, and goes on until the goals cost nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use crate::planner::analysis::Fact;
use crate::planner::constraints::Groups;
use crate::planner::forward::prices::Cost;
use crate::planner::forward::rules::{Node, Rules};
use crate::planner::forward::subgoals::{Gain, GainKind};
use crate::planner::forward::task::GroundTask;

const UNREACHED: Cost = Cost::MAX;
/// An estimate that has taken this much work keeps the cuts that it has.
const MOST_WORK: u64 = 30_000_000;

#[derive(Clone, Copy, Debug)]
struct Rule {
    cost: Cost,
    waiting: u32,
    /// Its dearest need, once all are reached.
    last: Node,
}

#[derive(Debug)]
pub struct LandmarkCut {
    needs: Groups<Node>,
    gives: Groups<Node>,
    consumers: Groups<u32>,
    achievers: Groups<u32>,
    /// What the rules without needs need.
    origin: Node,
    goals: Vec<Node>,
    fresh: Vec<Rule>,
    rules: Vec<Rule>,
    /// By node, h-max.
    levels: Vec<Cost>,
    queue: BinaryHeap<Reverse<(Cost, Node)>>,
    pub work: u64,
}

impl LandmarkCut {
    /// One application of an operator that may raise a form meets all the comparisons of that form.
    pub fn new(task: &GroundTask, rules: &Rules, prices: &[Cost]) -> Self {
        let (origin, numbers) = (rules.nodes() as Node, &task.vocabulary.numbers);
        let (mut needs, mut gives) = (Groups::default(), Groups::default());
        for rule in 0..rules.needs.len() {
            let gains = if rule < rules.gains.len() { &rules.gains[rule] } else { &[] };
            let raises = |it: &&Gain| !matches!(it.kind, GainKind::Adds(gain) if gain <= 0.0);
            let tests =
                gains.iter().filter(raises).flat_map(|it| &numbers.forms[it.form as usize].tests);
            let tests = tests.map(|it| it.fact).filter(|&fact| task.wanted[fact as usize]);
            gives.push(rules.gives[rule].iter().copied().chain(tests));
            let is_free = rules.needs[rule].is_empty() && !gives[rule].is_empty();
            // A rule that is in a cut twice would pay twice.
            let mut own = rules.needs[rule].to_vec();
            own.sort_unstable();
            own.dedup();
            needs.push(own.into_iter().chain(is_free.then_some(origin)));
        }
        let rule = |rule: usize| Rule {
            cost: prices.get(rule).copied().unwrap_or(0),
            waiting: needs[rule].len() as u32,
            last: Node::MAX,
        };
        let (fresh, nodes): (Vec<_>, _) = ((0..needs.len()).map(rule).collect(), rules.nodes() + 1);
        Self {
            consumers: needs.inverted(nodes),
            achievers: gives.inverted(nodes),
            work: 30 * (needs.total() + gives.total()) as u64,
            needs,
            gives,
            origin,
            goals: task.goals.iter().map(|&it| task.vocabulary.position(it) as Node).collect(),
            rules: fresh.clone(),
            fresh,
            levels: vec![UNREACHED; nodes],
            queue: BinaryHeap::new(),
        }
    }

    /// What it costs at least to reach the goals and some other nodes, if they can be reached.
    pub fn estimate(
        &mut self,
        task: &GroundTask,
        values: &[Fact],
        others: &[Node],
    ) -> Option<Cost> {
        let (stop, mut total) = (self.work + MOST_WORK, 0);
        let first: Vec<_> = task.facts(values).chain([self.origin]).collect();
        self.rules.copy_from_slice(&self.fresh);
        self.levels.fill(UNREACHED);
        self.work += (self.rules.len() + self.levels.len()) as u64;
        first.iter().for_each(|&node| self.reach(node, 0));
        self.explore();
        loop {
            let goals = self.goals.iter().chain(others).map(|&it| (self.levels[it as usize], it));
            let goal = match goals.max() {
                Some((UNREACHED, _)) => return None,
                Some((1.., goal)) if self.work < stop => goal,
                rest => return Some(total + rest.map_or(0, |it| it.0)),
            };
            let cut = self.cut(&first, goal);
            let least = cut.iter().map(|&rule| self.rules[rule].cost).min()?;
            total += least;
            for rule in cut {
                self.rules[rule].cost -= least;
                self.refire(rule);
            }
            self.lower();
        }
    }

    #[inline(always)]
    fn reach(&mut self, node: Node, level: Cost) {
        if level < self.levels[node as usize] {
            self.levels[node as usize] = level;
            self.queue.push(Reverse((level, node)));
        }
    }

    #[inline(always)]
    fn fire(&mut self, rule: usize) {
        let Rule { cost, last, .. } = self.rules[rule];
        let level = self.levels[last as usize].saturating_add(cost).min(UNREACHED - 1);
        (0..self.gives[rule].len()).for_each(|at| self.reach(self.gives[rule][at], level));
        self.work += 8;
    }

    /// Fires a rule whose needs may have become cheaper.
    fn refire(&mut self, rule: usize) {
        let dearest = self.needs[rule].iter().max_by_key(|&&need| self.levels[need as usize]);
        self.rules[rule].last = dearest.copied().unwrap_or(self.origin);
        self.fire(rule);
    }

    fn next_node(&mut self) -> Option<Node> {
        loop {
            let Reverse((level, node)) = self.queue.pop()?;
            self.work += 40;
            if level == self.levels[node as usize] {
                self.work += 3 * self.consumers[node as usize].len() as u64;
                return Some(node);
            }
        }
    }

    fn explore(&mut self) {
        while let Some(node) = self.next_node() {
            for at in 0..self.consumers[node as usize].len() {
                let rule = self.consumers[node as usize][at] as usize;
                self.rules[rule].waiting -= 1;
                if self.rules[rule].waiting == 0 {
                    self.rules[rule].last = node;
                    self.fire(rule);
                }
            }
        }
    }

    /// Passes on the levels that have fallen.
    fn lower(&mut self) {
        while let Some(node) = self.next_node() {
            for at in 0..self.consumers[node as usize].len() {
                let rule = self.consumers[node as usize][at] as usize;
                if self.rules[rule].last == node {
                    self.refire(rule);
                }
            }
        }
    }

    /// The rules that lead from the state into the nodes from which a goal costs nothing more.
    fn cut(&mut self, first: &[Node], goal: Node) -> Vec<usize> {
        let [mut near, mut far] = [(); 2].map(|()| FixedBitSet::with_capacity(self.levels.len()));
        let mut pending = vec![goal];
        while let Some(node) = pending.pop() {
            if !near.put(node as usize) {
                let achievers =
                    self.achievers[node as usize].iter().map(|&it| self.rules[it as usize]);
                self.work += 3 * achievers.len() as u64;
                pending.extend(
                    achievers
                        .filter(|it| it.cost == 0 && it.waiting == 0 && it.last != Node::MAX)
                        .map(|it| it.last),
                );
            }
        }
        let mut cut = Vec::new();
        pending.extend(first.iter().filter(|&&node| !far.put(node as usize)));
        while let Some(node) = pending.pop() {
            self.work += 10 + 3 * self.consumers[node as usize].len() as u64;
            for rule in self.consumers[node as usize].iter().map(|&it| it as usize) {
                if self.rules[rule].last != node {
                    continue;
                }
                self.work += 8;
                if self.gives[rule].iter().any(|&it| near[it as usize]) {
                    cut.push(rule);
                } else {
                    pending.extend(self.gives[rule].iter().filter(|&&it| !far.put(it as usize)));
                }
            }
        }
        cut
    }

    pub fn memory_bytes(&self) -> usize {
        2 * (self.needs.memory_bytes() + self.gives.memory_bytes())
            + 32 * self.rules.len()
            + 8 * self.levels.len()
    }
}
