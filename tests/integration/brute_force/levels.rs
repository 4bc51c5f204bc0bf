//! The same properties, on problems with levels.

use almanac::model::LevelKind;
use almanac::model::flexible::FlexiblePlan;
use almanac::{Controllability, validate};

use super::enumerator::{Answer, HORIZON, enumerate};
use super::planner::{compare, configurations, options};
use super::runs::check_repairs;
use super::{for_problems_with_levels, quick_plan};
use crate::support::random_schedule;

#[test]
fn every_strategy_agrees_with_the_enumerator() {
    let solvable = for_problems_with_levels(60, |model, seed| {
        let oracle = enumerate(model, HORIZON, &|_| true);
        // Plan-space search assigns no level before time 0, and says that this is a limit.
        let statements = || model.templates.iter().flat_map(|it| &it.body.levels);
        let reaches_back = statements().any(|it| it.kind == LevelKind::Set && it.end.offset < 0);
        for configuration in configurations(seed) {
            match compare(model, &options(configuration, Controllability::Consistent), &oracle) {
                Err(fault) if reaches_back && fault.starts_with("no plan within") => {}
                verdict => verdict?,
            }
        }
        Ok(matches!(oracle, Answer::Plan(plan) if !plan.actions.is_empty()))
    });
    assert!(solvable > 20, "only {solvable} problems need a plan and have one");
}

#[test]
fn every_schedule_of_a_flexible_plan_is_valid() {
    let plans = for_problems_with_levels(300, |model, seed| {
        let Some(plan) = quick_plan(model) else { return Ok(false) };
        let (flexible, mut random) =
            (FlexiblePlan::new(model, &plan), fastrand::Rng::with_seed(seed));
        for schedule in (0..30).filter_map(|_| random_schedule(&flexible, 4, &mut random)) {
            validate(model, &schedule)
                .map_err(|it| format!("{it}\n/*\n{}*/", plan.to_tree(model)))?;
        }
        Ok(plan.size() > 1)
    });
    assert!(plans > 40, "{plans}");
}

#[test]
fn the_past_and_the_repaired_plan_are_valid_together() {
    let repairs = for_problems_with_levels(200, check_repairs);
    assert!(repairs > 30, "{repairs}");
}
