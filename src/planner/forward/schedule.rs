//! From a sequence of operators that reaches the goal to a plan.

use super::operators::{NO_FACT, OperatorId, Operators};
use super::round_trips::without_round_trips;
use super::state::State;
use super::translation::offsets;
use crate::model::Ticks;
use crate::model::plan::{Plan, PlannedAction, Valuation};
use crate::planner::constraints::Instant;

/// Tidying stops after about a tenth of a second's work.
const TIDYING_WORK: u64 = 100_000_000;

/// Tidies the state's sequence and reads it out. The state is left empty, and so is `path`.
pub(super) fn plan(operators: &Operators, state: &mut State, path: &mut Vec<(u32, usize)>) -> Plan {
    drop_detours(operators, state);
    let grounding = &operators.grounding;
    let problem = &grounding.domain.problem;
    let mut horizon =
        problem.network().map_or(0, |network| network.earliest(problem.end())) as Ticks;
    let mut actions = Vec::new();
    for &(operator, start) in &state.sequence {
        let Some(action) = operators.list[operator as usize].action.map(|action| action as usize)
        else {
            continue;
        };
        let (template, (schema, timing)) =
            (grounding.actions[action].template, grounding.timing(action));
        let offsets = offsets(schema, timing).unwrap_or_default();
        let time = |at: &Instant| {
            at.offset + if at.point == 0 { 0 } else { start + offsets[at.point as usize] }
        };
        horizon = schema.last_instants.iter().map(time).fold(horizon, Ticks::max);
        let values = schema.variables.iter().map(|&var| grounding.value(action, var)).collect();
        let valuation = Valuation { values, times: schema.times.iter().map(time).collect() };
        actions.push(PlannedAction { template, valuation, refines: None });
    }
    state.truncate(0);
    path.clear();
    let time =
        |at: &Instant| at.offset + if at.point == 0 { 0 } else { horizon - problem.end().offset };
    let values = problem.variables.iter().map(|var| crate::model::ObjectId(var.0)).collect();
    Plan { problem: Valuation { values, times: problem.times.iter().map(time).collect() }, actions }
}

/// Greedy search wanders. This removes its round trips, then tries the sequence without each
/// operator in turn, and keeps it that way if the goal is still reached, no later.
fn drop_detours(operators: &Operators, state: &mut State) {
    let mut best: Vec<OperatorId> = state.sequence.iter().map(|&(operator, _)| operator).collect();
    let deadline = state.deadline;
    state.deadline = Some(makespan(operators, state));
    state.truncate(0);
    let direct = without_round_trips(operators, &best);
    if direct.iter().all(|&operator| state.apply(operators, operator)) && state.is_goal(operators) {
        best = direct;
        state.deadline = Some(makespan(operators, state));
    }
    state.truncate(0);
    let stop = state.work + TIDYING_WORK;
    while state.len() < best.len() {
        let kept = state.len();
        if state.work < stop {
            for &operator in &best[kept + 1..] {
                if !state.apply(operators, operator) {
                    apply_shortcut(operators, state, operator);
                }
            }
            if state.is_goal(operators) {
                best = state.sequence.iter().map(|&(operator, _)| operator).collect();
                state.deadline = Some(makespan(operators, state));
                state.truncate(kept);
                continue;
            }
            state.truncate(kept);
        }
        let applied = state.apply(operators, best[kept]);
        assert!(applied, "a sequence that reached the goal can be replayed");
    }
    state.deadline = deadline;
}

/// Applies another operator with the same effects, such as a move from another place.
fn apply_shortcut(operators: &Operators, state: &mut State, operator: OperatorId) {
    let Some(fact) = operators.gives(operator).find(|&fact| !state.holds(operators, fact)) else {
        return;
    };
    let effects = |operator: OperatorId| {
        operators.uses[operator as usize].iter().map(|used| used.gives).filter(|&f| f != NO_FACT)
    };
    let achievers = &operators.achievers[fact as usize];
    state.work += 6 * achievers.len() as u64;
    if let Some(&other) = achievers
        .iter()
        .find(|&&other| state.allows(operators, other) && effects(other).eq(effects(operator)))
    {
        state.apply(operators, other);
    }
}

fn makespan(operators: &Operators, state: &State) -> Ticks {
    let ends = state
        .sequence
        .iter()
        .map(|&(operator, start)| start + operators.list[operator as usize].duration);
    ends.max().unwrap_or(0)
}
