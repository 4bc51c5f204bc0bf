//! The priority of a partial plan.

use super::agenda::Agenda;
use super::frontier::Score;
use crate::planner::chronicle::Chronicle;

/// The paper's f: the assertions added so far, the flaws in sight, and those estimated missing.
pub(super) fn score(chronicle: &Chronicle, missing: u32, agenda: Option<&Agenda>) -> Score {
    if chronicle.is_textbook {
        // Steps, present and missing. Links and orderings cost nothing, and only break ties.
        let total = (chronicle.actions().len() as u32).saturating_add(missing);
        let flaws = chronicle.open_conditions().count() + chronicle.threats().count();
        return Score {
            total,
            remaining: missing.saturating_add(flaws as u32),
            ..Score::default()
        };
    }
    let mut threatened: Vec<_> = chronicle.threats().flat_map(<[_; 2]>::from).collect();
    threatened.sort_unstable();
    threatened.dedup();
    let flaws = chronicle.unrefined_tasks().count()
        + chronicle.open_conditions().count()
        + threatened.len()
        + chronicle.level_faults().len();
    let remaining = (flaws as u32).saturating_add(missing);
    let added = chronicle.assertions().len() - chronicle.domain.problem.statements.len();
    // Methods without assertions must cost something too, or recursion could starve the rest.
    let effort = added.max(chronicle.actions().len()) as u32;
    Score {
        unfinished: agenda.map_or(0, |agenda| agenda.unfinished(chronicle)),
        total: effort.saturating_add(remaining),
        remaining,
        makespan: chronicle.times.earliest(chronicle.horizon()).clamp(0, u32::MAX.into()) as u32,
    }
}
