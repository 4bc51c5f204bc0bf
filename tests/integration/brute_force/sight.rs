//! Planning what to watch, on random problems with hidden and invisible points.

use std::sync::Arc;

use almanac::Controllability::{Consistent, Dynamic};
use almanac::acting::simulate;
use almanac::planner::controllability::meets;
use almanac::{Assessment, Dispatcher, Model, Objective, Plan, validate};
use fastrand::Rng;

use super::enumerator::{HORIZON, enumerate};
use super::planner::{compare, configurations, options};
use super::problems::{Shape, random_problem};
use super::runs::repair_twice;
use super::{for_texts, optima, solve};

fn note(point: &str, random: &mut Rng) -> String {
    let conditions = [
        "[P] near == true;",
        "[P] near == true;",
        "[P - 1, P] near == true;",
        "[P] near == false;",
        "[P] p == true;",
        "constant T seen; [P] q(seen) == true; fit(seen) == true;",
        "[P] f != a;",
    ];
    match conditions.get(random.usize(..conditions.len() + 2)) {
        Some(it) => {
            format!("::(observation_conditions({point}) {{ {} }}) ", it.replace('P', point))
        }
        None => format!("::(invisible({point})) "),
    }
}

/// A problem with uncertain durations, whose ends get notes. Most also get a cue to react to.
fn problem(shape: Shape, seed: u64) -> String {
    let (mut random, whole) = (Rng::with_seed(seed), random_problem(shape, 4 * seed + 3, false));
    let has_cue = random.u8(..3) > 0;
    // A plan must stay small enough for the enumerator.
    let is_demand =
        |line: &&str| line.contains("act") && !line.contains('{') || line.starts_with("[end]");
    let lines =
        whole.lines().filter(|line| !(has_cue && seed.is_multiple_of(2) && is_demand(line)));
    let mut pieces = lines
        .collect::<Vec<_>>()
        .join("\n")
        .split("duration :in")
        .map(str::to_owned)
        .collect::<Vec<_>>();
    for index in 1..pieces.len() {
        pieces[index - 1] += &note("end", &mut random);
    }
    let mut text = pieces.join("duration :in")
        + "\npredicate near; [start] near := false;
           action approach() { duration := 1; [all] near == false :-> true; };\n";
    if has_cue {
        let (is_ours, open) = (random.bool(), random.u32(1..=3));
        let point = if is_ours { "end" } else { "cue" };
        let window = format!(
            "[{point}] open := true; [{point} + {open}] open := false; {}",
            note(point, &mut random)
        );
        let cue = match is_ours {
            true => format!("action knock() {{ duration :in [1, 3]; {window} }};"),
            false => format!("cue :in start + [1, 3]; {window}"),
        };
        text += &format!(
            "predicate open; predicate done; [start] {{ open := false; done := false; }}; {cue}
             action react() {{ duration := 1; [start] open == true; [all] done == false :-> true; }};
             [end] done == true;\n"
        );
    }
    text
}

fn dynamic_plan(model: &Arc<Model>) -> Option<Plan> {
    solve(model, &crate::support::options(Dynamic, 0), 100).1.plan().cloned()
}

fn is_watching(model: &Arc<Model>, plan: &Plan) -> bool {
    Assessment::of(model, plan).is_some_and(|it| !it.watches.is_empty())
}

#[test]
fn watchful_plans_are_neither_lost_nor_faked() {
    let watching = for_texts(40, problem, |model, seed| {
        let oracle = enumerate(model, HORIZON, &|plan| meets(model, plan, Dynamic));
        for configuration in configurations(seed) {
            compare(model, &options(configuration, Dynamic), &oracle)?;
        }
        Ok(dynamic_plan(model).is_some_and(|plan| is_watching(model, &plan)))
    });
    assert!(watching > 8, "{watching}");
}

#[test]
fn no_watchful_plan_beats_one_that_is_called_optimal() {
    let claims = for_texts(40, problem, |model, seed| {
        let objective = [Objective::Makespan, Objective::Actions][seed as usize / 2 % 2];
        // These seeds ask for dynamic controllability.
        optima::check(model, 8 * seed + 4 + seed % 4, objective)
    });
    assert!(claims > 8, "{claims}");
}

#[test]
fn a_controllable_plan_succeeds_at_every_extreme_and_in_between() {
    let blind = for_texts(500, problem, |model, seed| {
        let Some(plan) = dynamic_plan(model) else { return Ok(false) };
        let (dispatcher, mut random) =
            (Dispatcher::new(Arc::clone(model), &plan).unwrap(), Rng::with_seed(seed));
        let (delays, extremes) = (dispatcher.delays(), 1 << dispatcher.delays().len().min(6));
        for case in 0..extremes + 8 {
            let lengths = delays.iter().enumerate().map(|(index, it)| match case >> index & 1 {
                _ if case >= extremes => random.i32(it.min..=it.max),
                0 => it.min,
                _ => it.max,
            });
            let lengths: Vec<_> = lengths.collect();
            let run = simulate(&dispatcher, &lengths);
            if !dispatcher.is_safe()
                || run.failure.is_some()
                || validate(model, &run.trace).is_err()
            {
                return Err(format!(
                    "{lengths:?}: {:?}\n/*\n{}*/",
                    run.failure,
                    plan.to_tree(model)
                ));
            }
        }
        Ok(delays.iter().any(|it| !it.is_seen))
    });
    assert!(blind > 100, "{blind}");
}

#[test]
fn a_repair_keeps_the_past_and_stays_safe_without_seeing_more() {
    for level in [Consistent, Dynamic] {
        let repaired = for_texts(300, problem, |model, seed| {
            let plan = solve(model, &crate::support::options(level, 0), 100).1.plan().cloned();
            let Some(plan) = plan else { return Ok(false) };
            repair_twice(Dispatcher::new(Arc::clone(model), &plan).unwrap(), level, seed)
        });
        assert!(repaired > 30, "{repaired}");
    }
}
