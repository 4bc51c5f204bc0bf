//! Dispatch and repair on random plans.

use std::sync::Arc;

use almanac::acting::{Durations, play, random_disturbance, simulate};
use almanac::model::{PointId, Ticks};
use almanac::{Assessment, Controllability, Dispatcher, Model, Repair, Repaired, validate};

use super::{for_problems, quick_plan};
use crate::support::options;

fn dispatcher(model: &Arc<Model>) -> Option<Dispatcher> {
    Some(Dispatcher::new(Arc::clone(model), &quick_plan(model)?).unwrap())
}

/// A trace is valid unless it has failed unseen, and a safe plan never fails.
fn check_runs(dispatcher: &Dispatcher, seed: u64) -> Result<(), String> {
    for durations in [Durations::Shortest, Durations::Longest, Durations::Random(seed as u32)] {
        let run = simulate(dispatcher, &durations.pick(dispatcher));
        if !run.is_unnoticed {
            validate(dispatcher.model(), &run.trace)
                .map_err(|it| format!("{durations:?}: {it}"))?;
        }
        if let Some(failure) = run.failure.filter(|_| dispatcher.is_safe()) {
            return Err(format!("{durations:?}: {failure}"));
        }
    }
    Ok(())
}

#[test]
fn a_safe_plan_never_fails() {
    let uncertain = for_problems(600, |model, seed| {
        let Some(dispatcher) = dispatcher(model) else { return Ok(false) };
        check_runs(&dispatcher, seed)?;
        let slowest = simulate(&dispatcher, &Durations::Longest.pick(&dispatcher)).trace;
        let assessment = Assessment::of(model, dispatcher.flexible().plan());
        for wait in assessment.into_iter().flat_map(|assessment| assessment.waits) {
            assert_eq!(wait.latest, slowest.action(model, wait.action).start());
        }
        Ok(dispatcher.is_safe() && !dispatcher.delays().is_empty())
    });
    assert!(uncertain > 60, "{uncertain}");
}

/// What had started keeps its start, and nothing else starts before `now`.
fn check_past(before: &Dispatcher, repaired: &Repaired, now: Ticks) -> Result<(), String> {
    let new = repaired.dispatcher.schedule();
    let start = |id| before.time_of(before.flexible().node(Some(id), PointId::START));
    let started =
        (0..before.schedule().size() as u32).filter_map(|id| Some((Some(id), start(id)?)));
    let expected: Vec<_> = started.filter(|&(_, start)| start < now).collect();
    let starts =
        repaired.origins.iter().zip(&new.actions).map(|(&id, it)| (id, it.valuation.start()));
    let found: Vec<_> = starts.filter(|&(_, start)| start < now).collect();
    if found == expected { Ok(()) } else { Err(format!("the past {expected:?} became {found:?}")) }
}

pub fn check_repairs(model: &Arc<Model>, seed: u64) -> Result<bool, String> {
    dispatcher(model).map_or(Ok(false), |it| repair_twice(it, Controllability::Consistent, seed))
}

pub fn repair_twice(
    mut dispatcher: Dispatcher,
    level: Controllability,
    seed: u64,
) -> Result<bool, String> {
    let options = options(level, 60);
    let mut has_repaired = false;
    for round in 0..2 {
        let now = dispatcher.now() + 1 + (seed as Ticks + round) % 2;
        let lengths = Durations::Random(seed as u32).pick(&dispatcher);
        let (now, disturbance) = match play(&mut dispatcher, &lengths, now, |_, _| ()) {
            Ok(()) => (now, random_disturbance(&dispatcher, now, seed + round as u64)),
            Err(failure) => (failure.time, None),
        };
        let context = |fault: String| {
            let plan = dispatcher.schedule().to_tree(dispatcher.model());
            format!("{fault}, after {disturbance:?} at {now} in round {round} of\n/*\n{plan}*/")
        };
        let repair = Repair::new(&dispatcher, now, disturbance.as_slice(), &options);
        let mut repair = repair.map_err(|error| context(error.to_string()))?;
        repair.solve();
        let Some(repaired) = repair.into_result() else { break };
        check_past(&dispatcher, &repaired, now).map_err(context)?;
        check_runs(&repaired.dispatcher, seed).map_err(context)?;
        has_repaired |= disturbance.is_some();
        dispatcher = repaired.dispatcher;
    }
    Ok(has_repaired)
}

#[test]
fn the_past_and_the_repaired_plan_are_valid_together() {
    let repairs = for_problems(600, check_repairs);
    assert!(repairs > 120, "{repairs}");
}
