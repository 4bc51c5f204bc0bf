//! From a sequence of operators that reaches the goal to a plan.

mod round_trips;

pub use self::round_trips::without_round_trips;
use super::operators::{Operator, Operators, Part};
use super::state::State;
use super::task::OperatorId;
use crate::model::Ticks;
use crate::model::plan::{Plan, PlannedAction};
use crate::planner::spacing;

/// Tidying stops after about a tenth of a second's work.
const TIDYING_WORK: u64 = 100_000_000;

/// Reads out a sequence that meets the goals.
pub fn plan(operators: &Operators, state: &State) -> Plan {
    let (source, mut actions, mut has_envelopes) = (&operators.source, Vec::new(), false);
    for (position, &(operator, start)) in state.sequence.iter().enumerate() {
        let Operator { action: Some(action), part, .. } = operators.list[operator as usize] else {
            continue;
        };
        let last = match part {
            Part::Whole => Some(&(operator, start)).copied(),
            Part::Opens => {
                state.sequence[position..].iter().copied().find(|it| it.0 == operator + 1)
            }
            Part::Closes { .. } => None,
        };
        has_envelopes |= part == Part::Opens;
        if let Some((Some(template), valuation)) =
            last.map(|it| source.instance(action as usize, start, it.1 + state.duration(position)))
        {
            actions.push(PlannedAction { template, valuation, refines: None });
        }
    }
    let model = &source.outline().model;
    let mut plan = Plan { problem: source.problem(0), actions };
    let times = plan.instances(model).skip(1).flat_map(|it| {
        it.body
            .intervals()
            .map(move |([_, end], ..)| it.time(end))
            .chain(it.valuation.times.iter().copied())
    });
    plan.problem = source.problem(times.fold(state.makespan(), Ticks::max));
    // An envelope has waited for all that came before it, and the uses of a number for each other.
    let may_wait =
        has_envelopes || !operators.task.live_numbers.is_empty() && !source.outline().is_sequential;
    may_wait.then(|| spacing::compact(model, &plan)).flatten().unwrap_or(plan)
}

/// Greedy search wanders. This removes its round trips, then tries the sequence without each
/// operator in turn, and keeps it that way if the goal is still reached, no later and at no
/// greater cost.
pub fn drop_detours(operators: &Operators, state: &mut State) {
    let (mut best, deadline) = (state.operators(), state.deadline);
    let is_timed = operators.prices.per_tick != 0 || !operators.source.outline().is_sequential;
    let no_later = |state: &State| if is_timed { Some(state.makespan()) } else { deadline };
    let mut paid = state.paid();
    state.deadline = no_later(state);
    state.truncate(0);
    let direct = without_round_trips(operators, &best);
    if direct.iter().all(|&operator| state.append(operators, operator))
        && operators.task.is_goal(&state.values)
        && state.paid() <= paid
    {
        (best, paid) = (direct, state.paid());
        state.deadline = no_later(state);
    }
    state.truncate(0);
    let stop = state.work + TIDYING_WORK;
    while state.len() < best.len() {
        let kept = state.len();
        if state.work < stop {
            for &operator in &best[kept + 1..] {
                if !state.append(operators, operator) {
                    apply_shortcut(operators, state, operator);
                }
            }
            if operators.task.is_goal(&state.values) && state.paid() <= paid {
                (best, paid) = (state.operators(), state.paid());
                state.deadline = no_later(state);
                state.truncate(kept);
                continue;
            }
            state.truncate(kept);
        }
        let applied = state.append(operators, best[kept]);
        assert!(applied, "a sequence that reached the goal can be replayed");
    }
    state.deadline = deadline;
}

/// Applies another operator with the same effects, such as a move from another place.
fn apply_shortcut(operators: &Operators, state: &mut State, operator: OperatorId) {
    let (task, rules) = (&operators.task, &operators.rules);
    let effects = |operator: OperatorId| &rules.gives[operator as usize];
    let is_new = |&&fact: &&u32| {
        (fact as usize) < task.vocabulary.variables.len()
            && !task.vocabulary.holds(&state.values, fact)
    };
    let Some(&fact) = effects(operator).iter().find(is_new) else { return };
    let achievers =
        rules.achievers[fact as usize].iter().filter(|&&rule| (rule as usize) < task.len());
    state.work += 6 * rules.achievers[fact as usize].len() as u64;
    if let Some(other) = achievers
        .copied()
        .find(|&other| effects(other) == effects(operator) && state.allows(operators, other))
    {
        state.append(operators, other);
    }
}
