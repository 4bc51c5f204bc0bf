//! Watches an anytime search step by step, and collects what it claims.

use std::sync::Arc;

use almanac::planner::controllability::meets;
use almanac::{Model, Objective, Options, Plan, Solver, Status, Strategy};

/// The searches that improve plans or prove bounds.
pub const OPTIMISERS: [Strategy; 5] = [
    Strategy::Portfolio,
    Strategy::AStar,
    Strategy::LocalSearch,
    Strategy::WeightedAStar,
    Strategy::General,
];

/// Values are negated for a metric that is maximised, so that less is always better.
#[derive(Debug)]
pub struct Claims {
    pub value: Option<f64>,
    /// The highest bound that was ever given, which for an optimal plan is its value.
    pub floor: f64,
    pub is_optimal: bool,
    objective: Objective,
    sign: f64,
}

pub fn anytime(strategy: Strategy, objective: Objective, nodes: u64) -> Options {
    let mut options = Options::default();
    (options.configuration.strategy, options.objective) = (strategy, Some(objective));
    (options.anytime, options.node_limit) = (true, Some(nodes));
    options
}

impl Claims {
    /// Fails if the search, stopped after some step, would not leave its best valid plan.
    pub fn of(model: &Arc<Model>, options: &Options) -> Result<Self, String> {
        let mut solver = Solver::new(Arc::clone(model), options);
        let objective = solver.objective();
        let sign = if model.metric_for(objective).is_maximised { -1.0 } else { 1.0 };
        let mut claims = Self { value: None, floor: f64::MIN, is_optimal: false, objective, sign };
        // Endless recursion makes each node dearer than the last, which a limit on nodes misses.
        while solver.stats().memory_bytes < 2_000_000 {
            let (status, before) = (solver.step(), claims.value);
            claims.value = solver.value().map(|it| sign * it);
            claims.floor = solver.bound().map_or(claims.floor, |it| claims.floor.max(sign * it));
            claims.is_optimal = status == Status::Optimal;
            let is_sound = |plan: &Plan| {
                almanac::validate(model, plan).is_ok()
                    && meets(model, plan, options.controllability)
                    && claims.value_of(model, plan) == claims.value
            };
            let fault = match status {
                _ if solver.refused_plans() > 0 => "the validator refused a plan of the search",
                Status::Improved if !solver.plan().is_some_and(is_sound) => "an unsound plan",
                Status::Improved if before.is_some() && claims.value >= before => "no better",
                Status::Improved => continue,
                _ if claims.value != before => "the plan changed unannounced",
                _ if claims.value.is_some_and(|it| it < claims.floor) => "a bound was beaten",
                Status::Optimal if claims.value.is_some_and(|it| it != claims.floor) => "a gap",
                Status::Running => continue,
                _ => break,
            };
            return Err(format!("{fault}: {claims:?}, with {options:?}"));
        }
        Ok(claims)
    }

    pub fn value_of(&self, model: &Model, plan: &Plan) -> Option<f64> {
        plan.value(model, self.objective).map(|it| self.sign * it)
    }

    /// Whether a valid plan shows a claim to be false.
    pub fn are_refuted_by(&self, model: &Model, plan: &Plan) -> bool {
        self.value_of(model, plan).is_some_and(|it| it < self.floor)
    }
}
