//! A plan's value beside the best that is still possible, in the words that every host uses.

use serde::{Deserialize, Serialize};

use crate::model::plan::Plan;
use crate::model::{Model, Objective, value_text};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Standing {
    pub objective: Objective,
    /// What sentences call it, such as `cost`.
    pub name: String,
    pub is_maximised: bool,
    /// That of the best plan.
    pub value: Option<f64>,
    /// No plan is better than this.
    pub bound: Option<f64>,
}

impl Standing {
    /// Before there is a plan.
    pub fn new(model: &Model, chosen: Option<Objective>) -> Self {
        let objective = model.objective_for(chosen);
        let metric = model.metric_for(objective);
        Self {
            objective,
            name: metric.name().to_owned(),
            is_maximised: metric.is_maximised,
            value: None,
            bound: None,
        }
    }

    pub fn of(model: &Model, chosen: Option<Objective>, plan: &Plan) -> Self {
        let standing = Self::new(model, chosen);
        Self { value: plan.value(model, standing.objective), ..standing }
    }

    /// Whether a value is better than another. Any is better than none.
    pub fn prefers(&self, new: Option<f64>, old: Option<f64>) -> bool {
        new.is_some_and(|new| {
            old.is_none_or(|old| if self.is_maximised { new > old } else { new < old })
        })
    }

    /// Takes a bound, and says whether it is tighter.
    pub fn raise(&mut self, bound: f64) -> bool {
        let is_tighter = self.bound.is_none_or(|old| self.prefers(Some(old), Some(bound)));
        self.bound = if is_tighter { Some(bound) } else { self.bound };
        is_tighter
    }

    /// Whether there is a bound that says something, and that the value has not reached.
    pub fn has_gap(&self) -> bool {
        self.value.is_some() && self.bound != Some(0.0) && self.prefers(self.bound, self.value)
    }

    /// Such as `cost 54, at least 48`.
    pub fn text(&self) -> String {
        let value = self.value.map_or(format!("{} undefined", self.name), |it| self.named(it));
        self.gap().map_or(value.clone(), |gap| format!("{value}, {gap}"))
    }

    /// Such as `cost 54` or `12 actions`.
    pub fn named(&self, value: f64) -> String {
        match self.name.strip_prefix("number of ") {
            Some(things) if value == 1.0 => format!("1 {}", things.trim_end_matches('s')),
            Some(things) => format!("{value} {things}"),
            None => format!("{} {}", self.name, value_text(value)),
        }
    }

    /// Such as `at least 48`.
    pub fn gap(&self) -> Option<String> {
        let side = if self.is_maximised { "most" } else { "least" };
        self.bound
            .filter(|_| self.has_gap())
            .map(|bound| format!("at {side} {}", value_text(bound)))
    }

    /// The summary of a plan, with the bound after the number that it is of.
    pub fn beside(&self, summary: &str) -> String {
        let Some(gap) = self.gap() else { return summary.to_owned() };
        let is_last = summary.rsplit(", ").next().is_some_and(|it| it.starts_with(&self.name));
        let place = summary.split(", ").position(|part| part.starts_with(&self.name)).unwrap_or(0);
        let part = |(index, part): (usize, &str)| {
            if index == place { format!("{part} ({gap})") } else { part.to_owned() }
        };
        match is_last {
            true => format!("{summary}, {gap}"),
            false => summary.split(", ").enumerate().map(part).collect::<Vec<_>>().join(", "),
        }
    }

    /// Such as `optimal cost`.
    pub fn optimal(&self) -> String {
        format!("optimal {}", self.name)
    }
}
