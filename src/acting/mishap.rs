//! Seeded disturbances, for trying out repair.

use fastrand::Rng;

use super::{Dispatcher, Disturbance};
use crate::model::events::{is_number, number_text};
use crate::model::plan::{Instance, Plan, Profile};
use crate::model::{Assertion, MAX_TICKS, Model, PointId, Ticks};

/// Something that could go wrong at `now`: a running action is late or fails, a fluent or a level goes back
/// to an earlier value, or an earlier value or a task of the problem is wanted again.
pub fn random_disturbance(dispatcher: &Dispatcher, now: Ticks, seed: u64) -> Option<Disturbance> {
    let mut random = Rng::with_seed(seed);
    let (model, schedule) = (dispatcher.flexible().model(), dispatcher.trace());
    let instances: Vec<_> = schedule.instances(model).collect();
    let history = dispatcher.history(now);
    let is_running = |instance: &&Instance| {
        let has_passed =
            |point| history[dispatcher.flexible().node(instance.owner, point)].is_some();
        let is_shown = instance.template.is_some_and(|it| !model.is_hidden_template(it));
        is_shown
            && instance.body.tasks.is_empty()
            && has_passed(PointId::START)
            && !has_passed(PointId::END)
    };
    let running = pick(&mut random, instances.iter().filter(is_running).collect());
    let late = running.and_then(|instance| {
        let (start, end) = (instance.valuation.start(), instance.valuation.end().max(now));
        Some(Disturbance::Late {
            action: instance.owner?,
            end: end.saturating_add(random.i32(1..=end - start + 1)).min(MAX_TICKS),
        })
    });
    let failed = running.and_then(|it| Some(Disturbance::Failed { action: it.owner? }));
    let values = [former_values(&instances, now), former_levels(model, &schedule, now)];
    let changed = pick(&mut random, values.concat());
    let changed = changed.map(|(fluent, value)| Disturbance::Changed { fluent, value });
    let added = another_task(&mut random, instances[0]).or_else(|| {
        let (fluent, value) = pick(&mut random, former_values(&instances, now))?;
        // Without a deadline it would be wanted at the end, against the goal that replaced it.
        let by = now.saturating_add(schedule.makespan()).saturating_mul(4).min(MAX_TICKS);
        Some(Disturbance::Goal { fluent, value, by: Some(by) })
    });
    pick(&mut random, [late, failed, changed, added].into_iter().flatten().collect())
}

/// Each value that an action needed at a fluent before changing it, by now.
fn former_values(instances: &[Instance], now: Ticks) -> Vec<(String, String)> {
    let mut values = Vec::new();
    for instance in &instances[1..] {
        let (model, wording) = (instance.model, instance.wording());
        for assertion in &instance.body.assertions {
            // A trace states a test and a change of one fact apart.
            let is_test = |it: &&Assertion| {
                (it.fluent, &it.args, it.start)
                    == (assertion.fluent, &assertion.args, assertion.start)
            };
            let tests = instance.body.assertions.iter().filter(is_test);
            let from = std::iter::once(assertion).chain(tests).find_map(|it| it.kind.condition());
            let (Some(from), Some(to)) = (from, assertion.kind.effect()) else {
                continue;
            };
            let has_changed =
                instance.value(from) != instance.value(to) && instance.time(assertion.end) < now;
            if has_changed && !model.is_hidden_fluent(assertion.fluent) {
                values.push((wording.fluent(assertion), wording.term(from)));
            }
        }
    }
    values
}

/// Each value that a level has had by now, and no longer has.
fn former_levels(model: &Model, schedule: &Plan, now: Ticks) -> Vec<(String, String)> {
    let mut values = Vec::new();
    for profile in Profile::all(model, schedule) {
        let past = profile.instants(0, now - 1).filter_map(|steps| steps.last()?.value);
        // Only a decimal can be written down.
        let texts = past.filter(|&it| Some(it) != profile.value_at(now)).map(number_text);
        let name = model.level_text(profile.level, &profile.args);
        values.extend(texts.filter(|it| is_number(it)).map(|it| (name.clone(), it)));
    }
    values
}

fn another_task(random: &mut Rng, problem: Instance) -> Option<Disturbance> {
    let task = pick(random, problem.body.tasks.iter().collect())?;
    let name = problem.model.actions[task.action.index()].name.clone();
    let args = task.args.iter().map(|&term| problem.wording().term(term)).collect();
    Some(Disturbance::Task { name, args, by: None })
}

/// Draws 32 bits, so that the choice is the same on every platform.
fn pick<T>(random: &mut Rng, mut items: Vec<T>) -> Option<T> {
    (!items.is_empty()).then(|| items.swap_remove(random.u32(..items.len() as u32) as usize))
}
