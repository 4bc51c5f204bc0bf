//! What a valid plan is worth.

use super::replay::History;
use crate::model::events::{Number, Op, Value, arithmetic, as_float};
use crate::model::plan::{Plan, Profile};
use crate::model::{Metric, Model, Objective, Rank, Ticks, Total, value_text};

/// A plan's value under each objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Totals {
    makespan: Ticks,
    actions: usize,
    metric: Option<Number>,
}

impl Totals {
    /// A model of point events comes with the `history` of its replay.
    pub(super) fn new(model: &Model, plan: &Plan, history: Option<&History>) -> Self {
        let shown = plan.actions(model);
        let is_primitive = |id: u32| !model.is_method(plan.actions[id as usize].template);
        let mut totals = Self {
            makespan: shown.iter().map(|it| it.end()).max().unwrap_or(0),
            actions: shown.iter().filter(|it| is_primitive(it.id())).count(),
            metric: None,
        };
        let add = |a, b| arithmetic(Op::Add, a, b, Default::default()).ok();
        let Some(metric) = &model.metric else { return totals };
        let reads_level = metric.formula.totals().iter().any(|it| matches!(it, Total::Level(..)));
        let profiles = if reads_level { Profile::all(model, plan) } else { Vec::new() };
        let total = |total: &Total| match (total, model.events.as_deref().zip(history)) {
            (Total::Cost, Some((_, history))) => {
                history.costs.get(&None).copied().unwrap_or(Some(Number::ZERO))
            }
            (Total::Cost, None) => plan.instances(model).try_fold(Number::ZERO, |sum, it| {
                it.body.costs.iter().try_fold(sum, |sum, cost| add(sum, it.quantity(cost).ok()?))
            }),
            (Total::Fact(fact), Some((problem, history))) => {
                let last = match history.value(problem, fact) {
                    Some(Value::Number(last)) => last,
                    // Competition problems often leave out that a cost starts at 0.
                    _ if !problem.functions[fact.0].changes => Number::ZERO,
                    _ => return None,
                };
                history.costs.get(&Some(fact.clone())).map_or(Some(last), |&sum| add(last, sum?))
            }
            (Total::Level(level, args), _) => {
                profiles
                    .iter()
                    .find(|it| it.level == *level && it.args == *args)?
                    .steps
                    .last()?
                    .value
            }
            (other, _) => totals.count(model, other),
        };
        totals.metric = metric.formula.value(model, &total);
        totals
    }

    pub fn makespan(&self) -> Ticks {
        self.makespan
    }

    fn count(&self, model: &Model, total: &Total) -> Option<Number> {
        match total {
            Total::Makespan => Some(model.scale.exact(self.makespan)),
            Total::Actions => Some((self.actions as i128).into()),
            _ => None,
        }
    }

    fn exact(&self, model: &Model, objective: Objective) -> Option<Number> {
        match model.objective_for(Some(objective)) {
            Objective::Makespan => self.count(model, &Total::Makespan),
            Objective::Actions => self.count(model, &Total::Actions),
            Objective::Metric => self.metric,
        }
    }

    pub fn value(&self, model: &Model, objective: Objective) -> Option<f64> {
        self.exact(model, objective).map(as_float)
    }

    pub fn rank(&self, model: &Model, objective: Objective) -> Rank {
        model.metric_for(objective).rank(self.exact(model, objective))
    }

    /// Such as `3 actions, makespan 12, cost 54`. Methods are not counted.
    pub fn summary(&self, model: &Model) -> String {
        let (actions, makespan) = (self.actions, model.time_text(self.makespan));
        let is_new = |it: &&Metric| !it.is_least(Total::Makespan) && !it.is_least(Total::Actions);
        let metric = model.metric.as_ref().filter(is_new).map(|it| match self.metric {
            Some(value) => format!(", {} {}", it.name(), value_text(as_float(value))),
            None => format!(", {} undefined", it.name()),
        });
        let plural = if actions == 1 { "" } else { "s" };
        format!("{actions} action{plural}, makespan {makespan}{}", metric.unwrap_or_default())
    }
}

impl Plan {
    /// Its value under an objective, such as [`Model::objective`]. It has none if it is invalid, or
    /// if the metric reads what is undefined or divides by 0.
    pub fn value(&self, model: &Model, objective: Objective) -> Option<f64> {
        super::judge(model, self).ok()?.value(model, objective)
    }

    /// The [summary](Totals::summary) of its totals.
    #[doc(hidden)]
    pub fn summary(&self, model: &Model) -> String {
        let judged = model.metric.as_ref().and_then(|_| super::judge(model, self).ok());
        judged.unwrap_or_else(|| Totals::new(model, self, None)).summary(model)
    }
}
