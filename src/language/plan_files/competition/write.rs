//! Writes the competition's formats.

use std::collections::BTreeMap;

use crate::model::plan::{Plan, ScheduledAction};
use crate::model::{Model, PlanFormat};

impl Plan {
    /// The plan in the format that goes with the model's language, unless that is Almanac's own.
    pub(crate) fn competition_text(&self, model: &Model) -> Option<String> {
        let actions = self.actions(model);
        let primitives = actions.iter().filter(|action| action.decomposition().is_none());
        let lines: Vec<_> = match model.compilation.plan_format {
            PlanFormat::Lines => return None,
            PlanFormat::Classical => {
                primitives.map(|action| format!("({})", call(action))).collect()
            }
            PlanFormat::Temporal => primitives.map(|action| timed_line(model, action)).collect(),
            PlanFormat::Hierarchical => self.hierarchy(model, &actions),
        };
        Some(lines.into_iter().map(|line| line + "\n").collect())
    }

    /// The actions in order, then the tasks of the problem, then how each task was decomposed.
    fn hierarchy(&self, model: &Model, actions: &[ScheduledAction]) -> Vec<String> {
        let (primitives, tasks): (Vec<&ScheduledAction>, Vec<_>) =
            actions.iter().partition(|action| action.decomposition().is_none());
        let numbers: BTreeMap<_, _> =
            primitives.iter().chain(&tasks).map(|action| action.id()).zip(0..).collect();
        // Subtasks come in order of start, which agrees with their method's ordering.
        let mut children = BTreeMap::<_, String>::new();
        for action in actions {
            *children.entry(action.parent()).or_default() += &format!(" {}", numbers[&action.id()]);
        }
        let below = |parent| children.get(&parent).map_or("", String::as_str);
        let head = |action: &ScheduledAction| format!("{} {}", numbers[&action.id()], call(action));
        let mut lines = vec!["==>".to_owned()];
        lines.extend(primitives.iter().map(|action| head(action)));
        lines.push(format!("root{}", below(None)));
        lines.extend(tasks.iter().map(|task| {
            let method =
                model.method_name(self.actions[task.id() as usize].template).unwrap_or_default();
            format!("{} -> {method}{}", head(task), below(Some(task.id())))
        }));
        lines.push("<==".to_owned());
        lines
    }
}

fn call(action: &ScheduledAction) -> String {
    [vec![action.name()], action.args()].concat().join(" ")
}

/// Only a durative action has a duration in brackets.
fn timed_line(model: &Model, action: &ScheduledAction) -> String {
    if action.end() > action.start() {
        return action.to_string();
    }
    format!("{}: ({})", model.time_text(action.start()), call(action))
}
