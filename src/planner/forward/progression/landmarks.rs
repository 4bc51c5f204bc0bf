//! Facts that every plan reaches on its way. Counting those still ahead shows progress where
//! neither the goals nor a relaxed plan do.

use fixedbitset::FixedBitSet;

use crate::planner::analysis::Fact;
use crate::planner::forward::operators::Operators;
use crate::planner::forward::relaxed_plan::RelaxedPlanner;
use crate::planner::forward::state::State;

/// The work that looking for them may take.
const MAX_WORK: u64 = 100_000_000;

#[derive(Debug)]
pub(super) struct Landmarks(FixedBitSet);

impl Landmarks {
    /// A fact of one relaxed plan is a landmark if there is none without it.
    pub fn new(operators: &Operators, work: &mut u64) -> Self {
        let (task, rules) = (&operators.task, &operators.rules);
        let (mut relaxed, values) = (RelaxedPlanner::new(task, rules), task.initial_values());
        relaxed.evaluate(&values, &task.vocabulary.numbers.initial, &[], None);
        let needs = relaxed.plan.iter().rev().flat_map(|it| &task.needs[it.0 as usize]);
        let is_open = |&fact: &Fact| {
            (fact as usize) < task.vocabulary.variables.len()
                && !task.vocabulary.holds(&values, fact)
                && !task.goals.contains(&fact)
        };
        let candidates: Vec<_> = needs.copied().filter(is_open).collect();
        let [mut tried, mut found] =
            [(); 2].map(|()| FixedBitSet::with_capacity(task.vocabulary.variables.len()));
        for fact in
            candidates.into_iter().map(|fact| fact as usize).filter(|&fact| !tried.put(fact))
        {
            let achievers = || rules.achievers[fact].iter().map(|&rule| rule as usize);
            if relaxed.work < MAX_WORK && achievers().all(|rule| rule < task.len()) {
                achievers().for_each(|operator| relaxed.allow(operator, false));
                found.set(
                    fact,
                    relaxed
                        .evaluate(&values, &task.vocabulary.numbers.initial, &[], None)
                        .is_none(),
                );
                achievers().for_each(|operator| relaxed.allow(operator, true));
            }
        }
        *work += relaxed.work;
        Self(found)
    }

    /// Those that the state's operators have not given.
    pub fn ahead(&self, operators: &Operators, state: &mut State) -> FixedBitSet {
        let mut ahead = self.0.clone();
        let given = state.sequence.iter().flat_map(|it| &operators.task.gives[it.0 as usize]);
        given.for_each(|&fact| ahead.remove(fact as usize));
        state.work += 8 * state.len() as u64;
        ahead
    }
}
