//! Plan files on random plans.

use almanac::language::plan_files::json::PlanFile;
use almanac::{Plan, PlanError};

use super::{for_problems, quick_plan};

#[test]
fn a_plan_survives_being_written_and_read() {
    let plans = for_problems(300, |model, _| {
        let Some(plan) = quick_plan(model) else { return Ok(false) };
        let read = Plan::from_json(model, &plan.to_json(model));
        if read.as_ref() == Ok(&plan) { Ok(true) } else { Err(format!("read back as {read:?}")) }
    });
    assert!(plans > 200, "{plans}");
}

#[test]
fn omitted_points_are_inferred_or_the_guess_is_admitted() {
    let inferred = for_problems(300, |model, _| {
        let Some(plan) = quick_plan(model) else { return Ok(false) };
        let mut file = PlanFile::new(model, &plan);
        file.problem.end = None;
        file.problem.points.clear();
        file.actions.iter_mut().for_each(|action| action.points.clear());
        match file.resolve(model) {
            Ok(_) => Ok(true),
            Err(PlanError::Invalid(it)) if it.message.contains("a choice was made") => Ok(false),
            Err(error) => Err(format!("{error}\n/*\n{}*/", plan.to_tree(model))),
        }
    });
    assert!(inferred > 200, "{inferred}");
}
