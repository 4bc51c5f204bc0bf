//! Following a relaxed plan as far as the real problem allows.
//!
//! Where actions rarely get in each other's way, one relaxed plan carries the search dozens of
//! steps, and a large problem takes a few hundred estimates instead of millions.

use fixedbitset::FixedBitSet;

use super::operators::{NO_FACT, OperatorId, Operators};
use super::relaxed_plan::RelaxedPlanner;
use super::state::State;
use crate::planner::analysis::Fact;

/// The operators that could be appended. The state is left as it was.
pub(super) fn follow(
    operators: &Operators,
    state: &mut State,
    relaxed: &RelaxedPlanner,
) -> Vec<OperatorId> {
    let start = state.len();
    let mut walk = Walk {
        operators,
        steps: relaxed.plan().iter().copied().zip(relaxed.purposes().iter().copied()).collect(),
        wanted: vec![0; operators.variables.len()],
    };
    for fact in relaxed
        .plan()
        .iter()
        .flat_map(|&operator| operators.needs(operator))
        .chain(operators.goals.iter().copied())
    {
        walk.wanted[fact as usize] += 1;
    }
    // A substitute ignores time, and would heap all the work on whoever was nearest at first.
    let may_substitute = !relaxed.is_timed();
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
    /// What is left of the relaxed plan, each step with the fact that it is there for.
    steps: Vec<(OperatorId, Fact)>,
    /// How many of those steps, and goals, need each fact.
    wanted: Vec<u32>,
}

impl Walk<'_> {
    fn is_wanted(&self, fact: Fact) -> bool {
        self.wanted[fact as usize] > 0
    }

    /// How many other steps and goals lose a fact that they need.
    fn harm(&self, state: &State, operator: OperatorId) -> u32 {
        let changes =
            self.operators.uses[operator as usize].iter().filter(|used| used.gives != NO_FACT);
        let losses = changes.map(|used| match state.timelines[used.variable as usize].fact {
            kept if kept == used.gives => 0,
            lost => self
                .wanted
                .get(lost as usize)
                .map_or(0, |count| count.saturating_sub(u32::from(used.needs == lost))),
        });
        losses.sum()
    }

    fn retire(&mut self, index: usize) {
        for fact in self.operators.needs(self.steps.remove(index).0) {
            self.wanted[fact as usize] -= 1;
        }
    }

    fn take_harmless(&mut self, state: &mut State) -> bool {
        state.work += 40 * self.steps.len() as u64;
        let before = self.steps.len();
        let mut index = 0;
        while let Some(&(operator, _)) = self.steps.get(index) {
            let pointless = !self.operators.gives(operator).any(|fact| self.is_wanted(fact));
            if pointless
                || (state.allows(self.operators, operator)
                    && self.harm(state, operator) == 0
                    && state.apply(self.operators, operator))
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
        state.apply(self.operators, self.steps[index].0);
        self.retire(index);
        true
    }

    /// Replaces a step that cannot be taken with another operator that gives the same fact.
    fn substitute(&mut self, state: &mut State) -> bool {
        let enabled = self.nearly_ready(state);
        for index in
            (0..self.steps.len()).filter(|&index| enabled.contains(self.steps[index].1 as usize))
        {
            let achievers = &self.operators.achievers[self.steps[index].1 as usize];
            state.work += 6 * achievers.len() as u64;
            let options =
                achievers.iter().filter_map(|&op| Some((state.start_of(self.operators, op)?, op)));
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

    /// The facts that are all that some step still lacks, and the goals that do not hold.
    fn nearly_ready(&self, state: &State) -> FixedBitSet {
        let lacking = |fact: &Fact| !state.holds(self.operators, *fact);
        let only_lack = |&(operator, _): &(OperatorId, Fact)| {
            let mut missing = self.operators.needs(operator).filter(lacking);
            missing.next().filter(|_| missing.next().is_none())
        };
        self.steps
            .iter()
            .filter_map(only_lack)
            .chain(self.operators.goals.iter().copied().filter(lacking))
            .map(|fact| fact as usize)
            .collect()
    }
}
