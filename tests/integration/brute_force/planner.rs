//! The planner against the enumerator.

use std::sync::Arc;

use almanac::planner::controllability::meets;
use almanac::{
    Configuration, Controllability, Limit, Model, Options, Plan, Reachability, Status, Strategy,
    validate,
};
use fastrand::Rng;

use super::enumerator::{Answer, HORIZON, MAX_ACTIONS, enumerate};
use super::{for_problems, solve};

const STRATEGIES: [Strategy; 15] = [
    Strategy::Portfolio,
    Strategy::General,
    Strategy::Hierarchical,
    Strategy::Agenda,
    Strategy::DeepAgenda,
    Strategy::Progression,
    Strategy::TimedProgression,
    Strategy::Width,
    Strategy::Exhaustive,
    Strategy::TaskProgression,
    Strategy::DeepTaskProgression,
    Strategy::Tabulation,
    Strategy::AStar,
    Strategy::WeightedAStar,
    Strategy::LocalSearch,
];
const REACHABILITIES: [Reachability; 5] = [
    Reachability::Off,
    Reachability::Plus,
    Reachability::One,
    Reachability::Five,
    Reachability::Full,
];

/// Enough nodes for a complete search to find a tiny plan.
const AMPLE: u64 = 5000;
/// Searches that may go on for ever are only watched for a false claim this long.
const BRIEF: u64 = 40;

fn random_configuration(strategy: Strategy, random: &mut Rng) -> Configuration {
    // Going through JSON reaches every switch, including those added later.
    let mut fields = serde_json::to_value(Configuration::default()).unwrap();
    for field in fields.as_object_mut().unwrap().values_mut().filter(|field| field.is_boolean()) {
        *field = (random.u8(..4) > 0).into();
    }
    let mut configuration: Configuration = serde_json::from_value(fields).unwrap();
    configuration.strategy = strategy;
    configuration.reachability = REACHABILITIES[random.usize(..REACHABILITIES.len())];
    configuration.epsilon = if random.bool() { 0 } else { 30 };
    configuration.seed = random.u32(..3);
    configuration
}

pub fn options(configuration: Configuration, controllability: Controllability) -> Options {
    let mut options = Options::default();
    options.configuration = configuration;
    options.controllability = controllability;
    options
}

/// The default, and each strategy with a random choice of techniques.
pub fn configurations(seed: u64) -> Vec<Configuration> {
    let mut random = Rng::with_seed(seed);
    let mixed = STRATEGIES.map(|strategy| random_configuration(strategy, &mut random));
    [&[Configuration::default()], &mixed[..]].concat()
}

/// Whether the enumerator would have met this plan.
fn is_within_bounds(plan: &Plan) -> bool {
    let valuations = plan.actions.iter().map(|action| &action.valuation).chain([&plan.problem]);
    let mut times = valuations.flat_map(|valuation| &valuation.times);
    plan.actions.len() <= MAX_ACTIONS && times.all(|time| (-1..=HORIZON).contains(time))
}

pub fn compare(model: &Arc<Model>, options: &Options, oracle: &Answer) -> Result<(), String> {
    let strategy = options.configuration.strategy;
    // The others may descend for ever, or give up by design.
    let is_complete = matches!(strategy, Strategy::Portfolio | Strategy::General);
    let must_solve = is_complete && matches!(oracle, Answer::Plan(_));
    let (status, solver) = solve(model, options, if must_solve { AMPLE } else { BRIEF });
    let is_progression = !is_complete && !strategy.is_plan_space();
    let fault = match (solver.plan(), status, oracle) {
        _ if solver.refused_plans() > 0 => "the validator refused a plan of the search",
        (Some(plan), ..) if validate(model, plan).is_err() => "an invalid plan",
        (Some(plan), ..) if !meets(model, plan, options.controllability) => {
            "an uncontrollable plan"
        }
        (Some(plan), _, Answer::None) if is_within_bounds(plan) => "the enumerator missed a plan",
        (None, Status::Unsolvable, Answer::Plan(_)) => "a false proof that no plan exists",
        (None, Status::Limit(Limit::Exhausted), _) if !is_progression => "the search ran dry",
        (None, ..) if must_solve => "no plan within the node limit",
        _ => return Ok(()),
    };
    let witness = if let Answer::Plan(plan) = oracle { plan.to_tree(model) } else { String::new() };
    Err(format!("{fault}, with {options:?}\n/*\n{witness}*/"))
}

#[test]
fn every_strategy_and_technique_agrees_with_the_enumerator() {
    let solvable = for_problems(1000, |model, seed| {
        let oracle = enumerate(model, HORIZON, &|_| true);
        for configuration in configurations(seed) {
            compare(model, &options(configuration, Controllability::Consistent), &oracle)?;
        }
        Ok(matches!(oracle, Answer::Plan(plan) if !plan.actions.is_empty()))
    });
    assert!(solvable > 400, "only {solvable} problems need a plan and have one");
}

#[test]
fn what_a_forward_search_refutes_has_no_plan() {
    for strategy in [Strategy::Exhaustive, Strategy::TaskProgression, Strategy::Tabulation] {
        let refuted = for_problems(1000, |model, _| {
            let mut options = Options::default();
            options.configuration.strategy = strategy;
            // Without reachability, which would refute most of them first.
            options.configuration.reachability = Reachability::Off;
            let (status, solver) = solve(model, &options, 10 * BRIEF);
            if solver.refused_plans() > 0 {
                return Err(format!("the validator refused a plan of {strategy:?}"));
            } else if status != Status::Unsolvable || solver.stats().expanded == 0 {
                return Ok(false);
            }
            match enumerate(model, HORIZON, &|_| true) {
                Answer::Plan(plan) => {
                    Err(format!("a false proof by {strategy:?}\n/*\n{}*/", plan.to_tree(model)))
                }
                _ => Ok(true),
            }
        });
        println!("{strategy:?} refuted {refuted} problems");
        assert!(refuted > 5, "{strategy:?} refuted only {refuted} problems");
    }
}

#[test]
fn controllable_plans_are_neither_lost_nor_faked() {
    let demanding = for_problems(500, |model, seed| {
        let mut bodies = model.templates.iter().map(|template| &template.body);
        if !bodies.any(|body| body.delays.iter().any(|delay| delay.contingent)) {
            return Ok(false);
        }
        let controllability =
            [Controllability::Pseudo, Controllability::Dynamic][seed as usize / 4 % 2];
        let oracle = enumerate(model, HORIZON, &|plan| meets(model, plan, controllability));
        for configuration in configurations(seed).into_iter().take(3) {
            compare(model, &options(configuration, controllability), &oracle)?;
        }
        Ok(super::quick_plan(model).is_some_and(|plan| !meets(model, &plan, controllability)))
    });
    assert!(demanding > 10, "only {demanding} problems have an uncontrollable first plan");
}
