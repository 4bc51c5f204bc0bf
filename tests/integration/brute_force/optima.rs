//! No plan that the enumerator finds is better than a bound, or than a plan called optimal.

use std::sync::Arc;

use almanac::planner::controllability::meets;
use almanac::{Controllability, Model, Objective};
use fastrand::Rng;

use super::enumerator::{Answer, HORIZON, enumerate};
use super::planner::configurations;
use super::problems::{Shape, random_problem};
use super::{for_problems, for_problems_with_levels, for_texts};
use crate::claims::{Claims, OPTIMISERS, anytime};

/// Says whether a plan with actions was called optimal.
pub fn check(model: &Arc<Model>, seed: u64, objective: Objective) -> Result<bool, String> {
    let mut options = anytime(OPTIMISERS[seed as usize % 5], objective, 160);
    if seed % 8 >= 4 {
        options.controllability = Controllability::Dynamic;
    }
    let mut mixed = options.clone();
    mixed.configuration = configurations(seed)[seed as usize % 6];
    let all = [Claims::of(model, &options)?, Claims::of(model, &mixed)?];
    let (claims, options) =
        if all[0].floor >= all[1].floor { (&all[0], options) } else { (&all[1], mixed) };
    if claims.floor == f64::MIN {
        return Ok(false);
    }
    let horizon = if objective == Objective::Makespan { claims.floor as i32 } else { HORIZON };
    let refutes = |plan: &_| {
        claims.are_refuted_by(model, plan) && meets(model, plan, options.controllability)
    };
    match enumerate(model, horizon.min(HORIZON), &refutes) {
        Answer::Plan(plan) => {
            Err(format!("{claims:?}, with {options:?}\n/*\n{}*/", plan.to_tree(model)))
        }
        _ => Ok(claims.is_optimal && claims.value != Some(0.0)),
    }
}

/// Gives each action a cost, and most problems a metric.
fn priced_problem(shape: Shape, seed: u64) -> String {
    let (mut random, has_levels) = (Rng::with_seed(seed), seed.is_multiple_of(3));
    let mut price = |line: &str| {
        let cost = random
            .choice(["0", "1", "2", "5", "0.5", "duration", "len(a)", "2 * duration - 1"])
            .unwrap();
        line.replacen(
            "{ ",
            &format!("{{ ::(cost({cost})); "),
            usize::from(line.starts_with("action")),
        )
    };
    let text: Vec<_> = random_problem(shape, seed, has_levels).lines().map(&mut price).collect();
    let metrics = [
        "",
        "",
        "::(minimize(cost + makespan));",
        "::(minimize(2 * actions + cost / 4));",
        "::(maximize(10 - cost));",
        "::(minimize(makespan * cost));",
        "::(maximize(2 * r - cost));",
        "::(maximize(0 - r - actions));",
    ];
    text.join("\n") + metrics[random.usize(..if has_levels { 8 } else { 6 })]
}

#[test]
fn makespans() {
    let check = |model: &Arc<Model>, seed| check(model, seed, Objective::Makespan);
    let claims = [for_problems(400, check), for_problems_with_levels(100, check)];
    assert!(claims[0] > 150 && claims[1] > 25, "{claims:?}");
}

#[test]
fn numbers_of_actions() {
    let check = |model: &Arc<Model>, seed| check(model, seed, Objective::Actions);
    let claims = [for_problems(200, check), for_problems_with_levels(50, check)];
    assert!(claims[0] > 70 && claims[1] > 12, "{claims:?}");
}

#[test]
fn metrics() {
    let claims =
        for_texts(300, priced_problem, |model, seed| check(model, seed, Objective::Metric));
    assert!(claims > 60, "{claims}");
}
