//! What is lost by counting time in ticks.

use crate::model::TimeScale;
use crate::model::events::{Comparison, Number, Rules, Value};
use crate::model::source::messages::Outcome;
use crate::planner::compile::cases::{Case, Context, Purpose};

/// Notes a loss if a case states a time that is no whole tick, or that a chronicle cannot have.
pub fn note_losses(context: &mut Context, case: &Case, scale: TimeScale) -> Outcome {
    let intervals = case.reads.keys().flat_map(|(it, _)| [it.from.offset, it.to.offset]);
    let mut is_whole =
        (intervals.chain(case.length).chain(case.writes.iter().map(|it| it.at.offset)))
            .all(|time| scale.is_whole(time));
    for bound in &case.bounds {
        let (table, _) = context.table(case, &case.substitute(&bound.value), Purpose::Time)?;
        let times = || context.tables.list[table].rows.iter().map(|row| row.1);
        is_whole &= times().all(|it| !matches!(it, Value::Number(time) if !scale.is_whole(time)));
        let is_fixed =
            bound.comparison == Comparison::Equal && context.problem.rules == Rules::Pddl;
        if is_fixed && times().any(|time| time == Value::Number(Number::ZERO)) {
            context.lose(|| "durative actions that last 0 were left out".to_owned());
        }
    }
    if !is_whole {
        context.lose(|| format!("times were rounded to a multiple of {}", scale.to_units(1)));
    }
    Ok(())
}
