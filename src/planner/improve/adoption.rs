//! From a plan of any origin back to a sequence of operators.

use rustc_hash::FxHashMap;

use crate::model::plan::{Plan, PlannedAction};
use crate::model::sorting::Sort;
use crate::planner::engine::Incumbent;
use crate::planner::forward::operators::{Operators, Part};
use crate::planner::forward::source::Arguments;
use crate::planner::forward::state::State;
use crate::planner::forward::task::OperatorId;

/// Leaves the state at the end of the best plan, if that can be told as a sequence.
pub fn adopt(operators: &Operators, state: &mut State, best: &Incumbent) -> bool {
    state.truncate(0);
    if let Some(route) = &best.route {
        return route.operators.iter().all(|&it| state.apply(operators, it))
            && state.finish(operators);
    }
    let candidates = candidates(operators, &best.plan, &mut state.work);
    [false, true]
        .into_iter()
        .any(|splits| follow(operators, state, &best.plan, &candidates, splits))
}

/// By action of the plan, the operators that are instances of it, or open it.
fn candidates(operators: &Operators, plan: &Plan, work: &mut u64) -> Vec<Vec<OperatorId>> {
    let head =
        |it: &PlannedAction| (Some(it.template), Arguments::from_slice(&it.valuation.values));
    let mut found: FxHashMap<_, Vec<_>> =
        plan.actions.iter().map(|it| (head(it), Vec::new())).collect();
    for (it, operator) in operators.list.iter().zip(0..) {
        let own =
            it.begun().and_then(|action| found.get_mut(&operators.source.head(action as usize)));
        own.into_iter().for_each(|own| own.push(operator));
    }
    *work += 40 * operators.list.len() as u64;
    plan.actions.iter().map(|it| found[&head(it)].clone()).collect()
}

/// Takes the actions in order of start. If it `splits` them, each that can be is an envelope. What
/// does not apply yet waits, and is tried again after each step.
fn follow(
    operators: &Operators,
    state: &mut State,
    plan: &Plan,
    candidates: &[Vec<OperatorId>],
    splits: bool,
) -> bool {
    let mut events = Vec::new();
    for (action, own) in plan.actions.iter().zip(candidates) {
        let is =
            |part| own.iter().copied().filter(move |&it| operators.list[it as usize].part == part);
        let (start, end) = (action.valuation.start(), action.valuation.end());
        if splits && is(Part::Opens).next().is_some() {
            events.push((start, -end, is(Part::Opens).collect()));
            events.push((end, -end, is(Part::Opens).map(|it| it + 1).collect()));
        } else {
            events.push((start, -end, is(Part::Whole).collect::<Vec<_>>()));
        }
    }
    events.order_by_key(|it| (it.0, it.1));
    state.truncate(0);
    let mut waiting = Vec::new();
    for (.., choices) in events {
        waiting.push(choices);
        while let Some(at) = waiting.iter().position(|it| take(operators, state, it)) {
            waiting.remove(at);
        }
        if waiting.len() > MOST_WAITING {
            return false;
        }
    }
    state.finish(operators)
}

const MOST_WAITING: usize = 32;

/// A scheduled event that gives what the operator needs comes first.
fn take(operators: &Operators, state: &mut State, choices: &[OperatorId]) -> bool {
    choices.iter().any(|&operator| {
        let length = state.len();
        for used in &operators.uses[operator as usize] {
            while used.needed().is_some_and(|fact| state.values[used.variable as usize] != fact)
                && let Some(next) = operators.timetable.next(&state.values, used.variable)
                && state.append(operators, operators.appointment(next))
            {}
        }
        state.apply(operators, operator) || {
            state.truncate(length);
            false
        }
    })
}
