//! Following a relaxed plan as far as the real problem allows.
//!
//! Where actions rarely get in each other's way, one relaxed plan carries the search dozens of
//! steps, and a large problem takes a few hundred estimates instead of millions.

use fixedbitset::FixedBitSet;

use crate::planner::forward::operators::Operators;
use crate::planner::forward::relaxed_plan::RelaxedPlanner;
use crate::planner::forward::rules::Node;
use crate::planner::forward::state::State;
use crate::planner::forward::task::{Condition, OperatorId};

/// The operators that could be appended. The state is left as it was.
pub fn follow(
    operators: &Operators,
    state: &mut State,
    relaxed: &RelaxedPlanner,
    may_substitute: bool,
) -> Vec<OperatorId> {
    let (start, task, rules) = (state.len(), &operators.task, &operators.rules);
    let mut walk =
        Walk { operators, relaxed, steps: relaxed.plan.clone(), wanted: vec![0; rules.nodes()] };
    let needs = relaxed.plan.iter().flat_map(|&(operator, _)| &rules.needs[operator as usize]);
    let goals = relaxed.goals.iter().map(|&goal| task.vocabulary.position(goal));
    for node in needs.chain(&relaxed.also_needed).map(|&node| node as usize).chain(goals) {
        walk.wanted[node] += 1;
    }
    while walk.take_harmless(state)
        || walk.take_first(state)
        || (may_substitute && walk.substitute(state))
    {}
    let applied = state.sequence[start..].iter().map(|&(operator, _)| operator).collect();
    state.truncate(start);
    applied
}

struct Walk<'a> {
    operators: &'a Operators,
    relaxed: &'a RelaxedPlanner,
    /// What is left of the relaxed plan, each step with the node that it is there for.
    steps: Vec<(OperatorId, Node)>,
    /// How many of those steps, and goals, need each node.
    wanted: Vec<u32>,
}

impl Walk<'_> {
    /// How many other steps and goals lose a fact that they need.
    fn harm(&self, state: &State, operator: OperatorId) -> u32 {
        let task = &self.operators.task;
        let losses = task.effects(&state.values, operator).map(|fact| {
            let lost = state.values[task.vocabulary.variable(fact)];
            let others =
                self.wanted.get(lost as usize).copied().filter(|&count| count > 0 && lost != fact);
            others
                .map_or(0, |count| count - u32::from(task.needs[operator as usize].contains(&lost)))
        });
        losses.sum()
    }

    /// Takes a step, and again for as long as the comparison that it is there for fails.
    fn take(&self, state: &mut State, (operator, purpose): (OperatorId, Node)) -> bool {
        let (vocabulary, is_taken) =
            (&self.operators.task.vocabulary, state.apply(self.operators, operator));
        for _ in 1..self.relaxed.repeats(operator) {
            let is_met =
                vocabulary.numbers.is_test(purpose) && vocabulary.holds(&state.values, purpose);
            if is_met || !state.apply(self.operators, operator) {
                break;
            }
        }
        is_taken
    }

    fn retire(&mut self, index: usize) {
        for &node in &self.operators.rules.needs[self.steps.remove(index).0 as usize] {
            self.wanted[node as usize] -= 1;
        }
    }

    fn take_harmless(&mut self, state: &mut State) -> bool {
        state.work += 40 * self.steps.len() as u64;
        let before = self.steps.len();
        let mut index = 0;
        while let Some(&(operator, purpose)) = self.steps.get(index) {
            let gives = &self.operators.rules.gives[operator as usize];
            let pointless = self.relaxed.repeats(operator) == 0
                && gives.iter().all(|&node| self.wanted[node as usize] == 0);
            if pointless
                || (state.allows(self.operators, operator)
                    && self.harm(state, operator) == 0
                    && self.take(state, (operator, purpose)))
            {
                self.retire(index);
            } else {
                index += 1;
            }
        }
        self.steps.len() < before
    }

    /// The first step that applies and lets another follow, or else the first that applies.
    fn take_first(&mut self, state: &mut State) -> bool {
        let mut applicable = (0..self.steps.len())
            .filter(|&index| state.allows(self.operators, self.steps[index].0));
        let Some(first) = applicable.next() else { return false };
        let others: Vec<usize> = applicable.collect();
        let enabled = if others.is_empty() { FixedBitSet::new() } else { self.nearly_ready(state) };
        let index = [first]
            .into_iter()
            .chain(others)
            .find(|&index| enabled.contains(self.steps[index].1 as usize))
            .unwrap_or(first);
        self.take(state, self.steps[index]);
        self.retire(index);
        true
    }

    /// Replaces a step that cannot be taken with another operator that gives the same fact.
    fn substitute(&mut self, state: &mut State) -> bool {
        let enabled = self.nearly_ready(state);
        for index in
            (0..self.steps.len()).filter(|&index| enabled.contains(self.steps[index].1 as usize))
        {
            let achievers = &self.operators.rules.achievers[self.steps[index].1 as usize];
            state.work += 6 * achievers.len() as u64;
            let options =
                achievers.iter().filter(|&&rule| (rule as usize) < self.operators.list.len());
            let options = options.filter_map(|&op| Some((state.start_of(self.operators, op)?, op)));
            if let Some((_, operator)) =
                options.min_by_key(|&(start, op)| (self.harm(state, op), start))
            {
                state.apply(self.operators, operator);
                self.retire(index);
                return true;
            }
        }
        false
    }

    /// The nodes that are all that some step still lacks, and the goals that do not hold.
    fn nearly_ready(&self, state: &State) -> FixedBitSet {
        let task = &self.operators.task;
        let lacking = |&&condition: &&Condition| !task.vocabulary.holds(&state.values, condition);
        let only_lack = |&(operator, _): &(OperatorId, Node)| {
            let mut missing = task.needs[operator as usize].iter().filter(lacking);
            missing.next().filter(|_| missing.next().is_none())
        };
        let conditions = self
            .steps
            .iter()
            .filter_map(only_lack)
            .chain(self.relaxed.goals.iter().filter(lacking));
        conditions.map(|&condition| task.vocabulary.position(condition)).collect()
    }
}
