//! The additive estimate of the steps that a partial plan lacks, with the reuse of steps that it
//! has, as in VHPOP (Younes and Simmons, 2003). The textbook's search is guided by it.

use super::Knowledge;
use crate::planner::chronicle::{AssertionId, Chronicle};

/// The costs are found in one step of the search, so a larger ground problem does without them.
const LARGEST_GROUNDING: usize = 200_000;
const MOST_ROUNDS: usize = 50;
/// The cost of a fact that no action was found to give.
const DEAR: u32 = 1000;

pub fn missing_steps(chronicle: &Chronicle, knowledge: Option<&Knowledge>) -> u32 {
    let knowledge = knowledge.filter(|it| it.grounding().size() <= LARGEST_GROUNDING);
    let needs_step = |&id: &AssertionId| {
        let mut supporters = chronicle.direct_supporters(id).into_iter();
        chronicle[id].awaited().is_none()
            && supporters.all(|it| chronicle.is_undone_between(it, id))
    };
    let cost = |id: AssertionId| {
        let (knowledge, condition) = (knowledge?, &chronicle[id]);
        let costs = knowledge.step_costs.get_or_init(|| step_costs(knowledge, chronicle));
        let facts = &knowledge.grounding().facts;
        let (args, value) = (&condition.args, condition.condition?);
        let matching = facts.matching(condition.fluent, args, value, &chronicle.bindings);
        matching.inspect(|_| chronicle.add_work(10)).map(|fact| costs[fact as usize]).min()
    };
    chronicle.open_conditions().filter(needs_step).map(|id| cost(id).unwrap_or(1)).sum()
}

/// By fact, the cost of giving it by a new step, even if it holds at first.
fn step_costs(knowledge: &Knowledge, chronicle: &Chronicle) -> Vec<u32> {
    let grounding = knowledge.grounding();
    let mut by_step = vec![DEAR; grounding.facts.len()];
    let mut cheapest = by_step.clone();
    for initial in chronicle.assertions().iter().take_while(|it| it.source.owner.is_none()) {
        let Some(value) = initial.effect else { continue };
        let facts =
            grounding.facts.matching(initial.fluent, &initial.args, value, &chronicle.bindings);
        facts.for_each(|fact| cheapest[fact as usize] = 0);
    }
    for _ in 0..MOST_ROUNDS {
        let mut has_fallen = false;
        for action in knowledge.reachable.actions.ones() {
            let statements = grounding.statements[action].iter();
            let conditions = statements.clone().filter_map(|it| it.condition());
            let cost = 1 + conditions.map(|fact| cheapest[fact as usize]).sum::<u32>();
            for fact in statements.filter_map(|it| it.effect()).map(|fact| fact as usize) {
                if cost < by_step[fact] {
                    (by_step[fact], cheapest[fact]) = (cost, cost.min(cheapest[fact]));
                    has_fallen = true;
                }
            }
        }
        if !has_fallen {
            break;
        }
    }
    by_step
}
