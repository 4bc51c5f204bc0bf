//! A plan for the delete-free problem, whose length estimates the distance to the goal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::operators::Operators;
use super::rules::{Node, Rules};
use super::source::NEVER;
use super::state::State;
use super::subgoals::{MOST_REPEATS, Subgoals};
use super::task::{Amounts, Condition, GroundTask, OperatorId};
use crate::planner::Random;
use crate::planner::analysis::Fact;

const UNREACHED: i32 = i32::MAX;
const NO_RULE: u32 = u32::MAX;
/// The cost of an operator, which leaves room below it for random tie-breaks.
const UNIT: i32 = 64;
/// No operator weighs more than so many usual ones.
const MOST_EFFORT: f32 = 1000.0;
/// What an unmet goal counts for when a plan covers only the nearest.
const GOAL_WEIGHT: u32 = 64;
/// So many unmet needs keep a rule from ever firing.
const BANNED: u32 = 1 << 30;

#[derive(Clone, Copy, Debug, Default)]
struct Counter {
    /// The needs not reached yet.
    waiting: u32,
    cost: i32,
}

/// What a step counts for that spends what nothing can give back, once there is none left.
const PENALTY: f64 = 2.0;

/// A relaxed plan while it is being read out.
struct Draft {
    /// By rule.
    chosen: FixedBitSet,
    /// Each step with its level, and the node that it is there for.
    plan: Vec<(i32, OperatorId, Node)>,
    steps: u32,
}

/// With it, a node's level is its earliest time. Without, it is its additive cost.
pub type Clock<'a> = Option<(&'a Operators, &'a State)>;

#[derive(Debug)]
pub struct RelaxedPlanner {
    task: Arc<GroundTask>,
    rules: Arc<Rules>,
    /// Whether a plan stops at the nearest goal. That misses how goals interact, but is cheap, and
    /// steady where a plan for all of them changes with every step.
    pub nearest_goal: bool,
    /// The task's, unless a caller sets others.
    pub goals: Vec<Condition>,
    /// By operator, its cost before noise.
    weights: Vec<i32>,
    levels: Vec<i32>,
    supporters: Vec<u32>,
    fresh_counters: Vec<Counter>,
    counters: Vec<Counter>,
    /// By operator, a small random handicap that decides between nearly equal ones.
    noise: Vec<u8>,
    queue: BinaryHeap<Reverse<u64>>,
    ready: Vec<u32>,
    settled: FixedBitSet,
    subgoals: Subgoals,
    /// By comparison, how often its supporter must be taken for it.
    times: FxHashMap<Node, u32>,
    /// The steps of the plan that are there for a number, and how often each is taken.
    repeats: FxHashMap<OperatorId, u32>,
    /// The earliest step first, each with the node that it is there for.
    pub plan: Vec<(OperatorId, Node)>,
    /// The nodes that the plan needs for its formulas and conditional effects.
    pub also_needed: Vec<Node>,
    pub work: u64,
}

impl RelaxedPlanner {
    pub fn new(task: &Arc<GroundTask>, rules: &Arc<Rules>) -> Self {
        let counter = |rule: usize| Counter {
            waiting: rules.needs[rule].len() as u32,
            cost: if rule < rules.steps { UNIT } else { 0 },
        };
        let counters: Vec<Counter> = (0..rules.needs.len()).map(counter).collect();
        Self {
            task: Arc::clone(task),
            rules: Arc::clone(rules),
            nearest_goal: false,
            goals: task.goals.clone(),
            weights: vec![UNIT; task.len()],
            levels: vec![UNREACHED; rules.nodes()],
            supporters: vec![NO_RULE; rules.nodes()],
            noise: vec![0; task.len()],
            fresh_counters: counters.clone(),
            counters,
            queue: BinaryHeap::new(),
            ready: Vec::new(),
            settled: FixedBitSet::with_capacity(rules.nodes()),
            subgoals: Subgoals::default(),
            times: FxHashMap::default(),
            repeats: FxHashMap::default(),
            plan: Vec::new(),
            also_needed: Vec::new(),
            work: 0,
        }
    }

    /// Changes which of several equally good operators the plans use.
    pub fn perturb(&mut self, random: &mut Random) {
        for ((counter, noise), &weight) in
            self.fresh_counters.iter_mut().zip(&mut self.noise).zip(&self.weights)
        {
            *noise = random.below(UNIT as usize / 2) as u8;
            counter.cost = weight + weight * i32::from(*noise) / UNIT;
        }
    }

    /// Has plans prefer the operators of least effort. A `flat` part of each weight is the same for
    /// all, which keeps a search from wandering among those that cost nothing.
    pub fn weigh(&mut self, efforts: &[f32], flat: f32) {
        for ((counter, weight), effort) in
            self.fresh_counters.iter_mut().zip(&mut self.weights).zip(efforts)
        {
            let relative = flat + (1.0 - flat) * effort.min(MOST_EFFORT);
            *weight = ((relative * UNIT as f32).round() as i32).max(1);
            counter.cost = *weight;
        }
    }

    pub fn weight(&self, operator: OperatorId) -> u32 {
        self.weights[operator as usize] as u32
    }

    /// The sum of the weights in the last plan.
    pub fn plan_weight(&self) -> u64 {
        let weight = |&(it, _): &(OperatorId, Node)| {
            u64::from(self.weight(it)) * u64::from(self.repeats(it).max(1))
        };
        self.plan.iter().map(weight).sum()
    }

    /// Says whether plans may use an operator from now on.
    pub fn allow(&mut self, operator: usize, is_allowed: bool) {
        let waiting = &mut self.fresh_counters[operator].waiting;
        *waiting = if is_allowed { *waiting & !BANNED } else { *waiting | BANNED };
    }

    pub fn is_allowed(&self, operator: OperatorId) -> bool {
        self.fresh_counters[operator as usize].waiting & BANNED == 0
    }

    /// The additive cost of an operator in the last evaluation, as far as that went.
    pub fn cost(&self, operator: OperatorId) -> i32 {
        let Counter { waiting, cost } = self.counters[operator as usize];
        if waiting == 0 { cost } else { UNREACHED }
    }

    /// How often the plan takes an operator for the sake of a number, which may be never.
    pub fn repeats(&self, operator: OperatorId) -> u32 {
        if self.repeats.is_empty() { 0 } else { self.repeats.get(&operator).copied().unwrap_or(0) }
    }

    /// The length of a relaxed plan that reaches the goals and does some tasks, if there is one.
    pub fn evaluate(
        &mut self,
        values: &[Fact],
        amounts: &Amounts,
        tasks: &[u32],
        clock: Clock,
    ) -> Option<u32> {
        let (task, rules) = (Arc::clone(&self.task), Arc::clone(&self.rules));
        self.work += (self.counters.len() / 4
            + self.levels.len() / 4
            + 6 * task.live_variables.len()) as u64;
        self.levels.fill(UNREACHED);
        self.counters.copy_from_slice(&self.fresh_counters);
        self.queue.clear();
        self.settled.clear();
        if !task.vocabulary.numbers.is_empty() {
            self.subgoals.begin(&task, values, amounts);
            self.times.clear();
            self.repeats.clear();
        }
        let mut ready = std::mem::take(&mut self.ready);
        ready.clear();
        ready.extend(
            rules.unconditional.iter().filter(|&&rule| self.counters[rule as usize].waiting == 0),
        );
        for fact in task.facts(values) {
            let since =
                clock.map_or(0, |(_, state)| state.timelines[task.vocabulary.variable(fact)].since);
            (self.levels[fact as usize], self.supporters[fact as usize]) = (since, NO_RULE);
            self.work += 2 * rules.consumers[fact as usize].len() as u64;
            for &rule in &rules.consumers[fact as usize] {
                self.counters[rule as usize].waiting -= 1;
                if self.counters[rule as usize].waiting == 0 {
                    ready.push(rule);
                }
            }
        }
        ready.iter().for_each(|&rule| self.fire(&rules, rule, 0, clock));
        self.ready = ready;

        let mut goals = FixedBitSet::with_capacity(self.levels.len());
        let unmet = self.goals.iter().filter(|&&goal| !task.vocabulary.holds(values, goal));
        goals.extend(unmet.map(|&goal| task.vocabulary.position(goal)));
        goals.extend(tasks.iter().map(|task| (rules.first_task + task) as usize));
        let (unmet, mut reached) = (goals.count_ones(..), Vec::new());
        while reached.len() < if self.nearest_goal { unmet.min(1) } else { unmet } {
            let node = self.settle(&rules, clock)?;
            reached.extend(goals[node].then_some(node as Node));
        }
        let mut draft = Draft {
            chosen: FixedBitSet::with_capacity(self.counters.len()),
            plan: Vec::new(),
            steps: 0,
        };
        self.also_needed.clear();
        self.extract(&rules, reached, &mut draft);
        if !task.vocabulary.numbers.is_empty() {
            self.cover_spending(&task, &rules, clock, &mut draft);
        }
        let Draft { mut plan, steps, .. } = draft;
        plan.sort_unstable();
        self.work += (40 * plan.len() + 4 * self.also_needed.len()) as u64;
        self.plan = plan.into_iter().map(|(_, operator, node)| (operator, node)).collect();
        Some(steps + if self.nearest_goal { unmet as u32 * GOAL_WEIGHT } else { 0 })
    }

    /// Settles the next node, and gives it.
    #[inline(always)]
    fn settle(&mut self, rules: &Rules, clock: Clock) -> Option<usize> {
        let (level, node) = loop {
            let Reverse(entry) = self.queue.pop()?;
            if !self.settled.put(entry as u32 as usize) {
                break ((entry >> 32) as i32 ^ i32::MIN, entry as u32 as usize);
            }
        };
        let consumers = &rules.consumers[node];
        self.work += 40 + 3 * consumers.len() as u64;
        for &rule in consumers {
            let counter = &mut self.counters[rule as usize];
            counter.waiting -= 1;
            if clock.is_none() {
                counter.cost = (counter.cost + level).min(NEVER);
            }
            if counter.waiting == 0 {
                self.fire(rules, rule, level, clock);
            }
        }
        Some(node)
    }

    #[inline(always)]
    fn reach(&mut self, node: Node, level: i32, rule: u32) {
        (self.levels[node as usize], self.supporters[node as usize]) = (level, rule);
        self.queue.push(Reverse(u64::from((level ^ i32::MIN) as u32) << 32 | u64::from(node)));
    }

    /// `last` is the level of the last need that was reached.
    #[inline(always)]
    fn fire(&mut self, rules: &Rules, rule: u32, last: i32, clock: Clock) {
        if (rule as usize) < rules.gains.len() && !rules.gains[rule as usize].is_empty() {
            self.fire_on_numbers(rules, rule, last, clock);
        }
        let level = match clock {
            Some((operators, state)) if (rule as usize) < self.noise.len() => {
                let soonest = last.saturating_add(operators.leads[rule as usize]);
                self.work += 3;
                for &node in &rules.gives[rule as usize] {
                    if soonest < self.levels[node as usize] {
                        return self.fire_in_time(operators, state, rule);
                    }
                }
                return;
            }
            Some(_) => last,
            None => self.counters[rule as usize].cost,
        };
        self.work += 3;
        for &node in &rules.gives[rule as usize] {
            if level < self.levels[node as usize] {
                self.reach(node, level, rule);
            }
        }
    }

    /// Reaches the comparisons that an operator leads to if it is taken often enough.
    #[inline(never)]
    fn fire_on_numbers(&mut self, rules: &Rules, operator: OperatorId, last: i32, clock: Clock) {
        let (level, each) = match clock {
            Some((operators, _)) => {
                let duration = operators.list[operator as usize].duration.max(1);
                (last.max(0).saturating_add(duration).min(NEVER), duration)
            }
            None => (self.counters[operator as usize].cost, self.weights[operator as usize]),
        };
        let (task, mut subgoals) = (Arc::clone(&self.task), std::mem::take(&mut self.subgoals));
        for &gain in &rules.gains[operator as usize] {
            subgoals.raise(&task, operator, level, gain, |fact, times| {
                let level = level.saturating_add(each.saturating_mul(times as i32 - 1)).min(NEVER);
                if level < self.levels[fact as usize] {
                    self.reach(fact, level, operator);
                    self.times.insert(fact, times);
                }
            });
        }
        self.subgoals = subgoals;
    }

    /// Adds steps that make up for what the plan spends beyond its means, or else a penalty.
    fn cover_spending(
        &mut self,
        task: &GroundTask,
        rules: &Rules,
        clock: Clock,
        draft: &mut Draft,
    ) {
        let repeats = &self.repeats;
        let steps = draft.plan.iter().map(|it| (it.1, repeats.get(&it.1).copied().unwrap_or(1)));
        for overdraft in self.subgoals.overdrafts(task, &self.goals, &rules.gains, steps) {
            while !self.subgoals.has_raiser(overdraft.form) && self.settle(rules, clock).is_some() {
            }
            let Some((operator, level, times)) = self.subgoals.refill(task, &overdraft) else {
                draft.steps += (PENALTY * overdraft.amount / overdraft.step)
                    .ceil()
                    .min(MOST_REPEATS.into()) as u32;
                continue;
            };
            let is_new = !draft.chosen.put(operator as usize);
            *self.repeats.entry(operator).or_insert(u32::from(!is_new)) += times;
            draft.steps += times;
            if is_new {
                let number =
                    task.vocabulary.numbers.update(task.updates[operator as usize][0]).number;
                draft.plan.push((
                    level,
                    operator,
                    task.vocabulary.numbers.levels[number as usize].token,
                ));
                self.extract(rules, rules.needs[operator as usize].to_vec(), draft);
            }
        }
        self.work += std::mem::take(&mut self.subgoals.work);
    }

    /// Starts an operator as early as its needs, its timelines and its windows allow.
    fn fire_in_time(&mut self, operators: &Operators, state: &State, operator: OperatorId) {
        self.work += 20;
        let (task, uses) = (&operators.task, &operators.uses[operator as usize]);
        let mut start = 0;
        for used in uses {
            if let Some(fact) = used.needed() {
                start = start.max(self.levels[fact as usize] - used.start);
            }
            if used.changes() {
                start = start.max(state.timelines[used.variable as usize].free - used.change.0);
            }
        }
        if task.vocabulary.conditions() > task.vocabulary.variables.len() + 2
            || task.conditionals.total() > 0
            || !task.vocabulary.numbers.is_empty()
        {
            let is_fact = |node: Node| (node as usize) < task.vocabulary.variables.len();
            let formulas = operators.rules.needs[operator as usize]
                .iter()
                .filter(|&&node| !is_fact(node) || task.vocabulary.numbers.is_test(node));
            start = formulas.map(|&node| self.levels[node as usize]).fold(start, i32::max);
            if let Some(&trigger) =
                operators.rules.gives[operator as usize].last().filter(|&&node| !is_fact(node))
            {
                self.reach(
                    trigger,
                    (start + operators.list[operator as usize].duration).min(NEVER),
                    operator,
                );
            }
        }
        for used in uses {
            let Some(fact) = used.given() else { continue };
            let known = self.levels[fact as usize];
            // A count is timeless: it is reached, before all times, once its appointment is.
            let end = if used.is_count() { uses[0].end } else { used.change.1 };
            if start + end >= known
                || !task.wanted[fact as usize]
                || state.values[used.variable as usize] == fact
            {
                continue;
            }
            let Some(start) = state.fit(operators, operator, start) else { return };
            let level = if used.is_count() { -NEVER } else { start + end };
            // Noise decides only who supports the fact: the level must stay a true lower bound.
            if level < known {
                let handicap = i32::from(self.noise[operator as usize] / 4) * (end / 64);
                let is_better = known == UNREACHED || level.saturating_add(handicap) < known;
                self.reach(
                    fact,
                    level,
                    if is_better { operator } else { self.supporters[fact as usize] },
                );
            }
        }
    }

    /// Adds the supporters of some nodes, and theirs.
    fn extract(&mut self, rules: &Rules, mut pending: Vec<Node>, draft: &mut Draft) {
        while let Some(node) = pending.pop() {
            let rule = self.supporters[node as usize];
            if let Some(&times) = self.times.get(&node) {
                let repeats = self.repeats.entry(rule).or_insert(1);
                draft.steps += times.saturating_sub(*repeats);
                *repeats = times.max(*repeats);
            }
            if rule == NO_RULE || draft.chosen.put(rule as usize) {
                continue;
            }
            draft.steps += u32::from((rule as usize) < rules.steps);
            pending.extend(&rules.needs[rule as usize]);
            if (rule as usize) < self.noise.len() {
                draft.plan.push((self.levels[node as usize], rule, node));
            } else {
                self.also_needed.extend(&rules.needs[rule as usize]);
            }
        }
    }

    pub fn memory_bytes(&self) -> usize {
        8 * self.levels.len() + 21 * self.counters.len()
    }
}
