//! Plans as text.

use std::collections::BTreeMap;

use super::json::{locals, points};
use crate::model::plan::{Owner, Plan, ScheduledAction};
use crate::model::sorting::{Gather, Sort};
use crate::model::{Model, Notation, PlanFormat};

/// Deeper tasks are drawn at this depth, or a long recursion would print quadratically.
const MAX_INDENT: usize = 40;

/// How much the comments of the lines say. Each adds to the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Notes {
    Methods,
    Tasks,
    Values,
}

impl Plan {
    /// One action a line, in order of start. PDDL and HDDL get the competition's formats.
    /// [`from_text`](Self::from_text) reads it back.
    pub fn to_text(&self, model: &Model) -> String {
        let actions = self.actions(model);
        let primitives = actions.iter().filter(|action| action.decomposition().is_none());
        let lines: Vec<_> = match model.plan_format {
            // The competition's formats cannot say that an action has failed.
            _ if !model.derivation.failed_actions.is_empty() => {
                actions.iter().map(ToString::to_string).collect()
            }
            PlanFormat::Lines => {
                return self.noted(
                    model,
                    &actions.iter().map(|&it| (it, 0)).collect::<Vec<_>>(),
                    Notes::Tasks,
                );
            }
            PlanFormat::Classical => {
                primitives.map(|action| format!("({})", call(action))).collect()
            }
            PlanFormat::Hierarchical => {
                let numbered =
                    primitives.zip(0..).map(|(action, id)| format!("{id} {}", call(action)));
                ["==>".to_owned()]
                    .into_iter()
                    .chain(numbered)
                    .chain(self.tasks(model, &actions))
                    .chain(["<==".to_owned()])
                    .collect()
            }
            PlanFormat::TemporalHierarchical => {
                let comments =
                    self.tasks(model, &actions).into_iter().map(|line| format!("; {line}"));
                primitives.map(|action| timed_line(model, action)).chain(comments).collect()
            }
            _ => primitives.map(|action| timed_line(model, action)).collect(),
        };
        lines.into_iter().map(|line| line + "\n").collect()
    }

    /// One action a line, each indented below the one whose task it refines.
    pub fn to_tree(&self, model: &Model) -> String {
        let mut children = BTreeMap::<Owner, Vec<ScheduledAction>>::new();
        self.actions(model)
            .into_iter()
            .for_each(|it| children.entry(it.parent()).or_default().push(it));
        let mut below = |parent, depth: usize| {
            let actions = children.remove(&parent).unwrap_or_default();
            actions.into_iter().rev().map(move |action| (action, depth))
        };
        let (mut pending, mut lines): (Vec<_>, _) = (below(None, 0).collect(), Vec::new());
        while let Some((action, depth)) = pending.pop() {
            lines.push((action, depth.min(MAX_INDENT)));
            pending.extend(below(Some(action.id()), depth + 1));
        }
        self.noted(model, &lines, Notes::Methods)
    }

    /// The lines with the fewest comments, from `least` on, that let them be read back.
    fn noted(&self, model: &Model, lines: &[(ScheduledAction, usize)], least: Notes) -> String {
        let has_choices = self.instances(model).any(|it| {
            !locals(it).is_empty() || !points(it).is_empty() || !it.body.tasks.is_empty()
        });
        let is_checked = has_choices && model.derivation.failed_actions.is_empty();
        let texts = [Notes::Methods, Notes::Tasks]
            .into_iter()
            .filter(|&it| it >= least)
            .map(|it| self.lines(model, lines, it));
        let mut readable = texts.filter(|text| !is_checked || Self::from_text(model, text).is_ok());
        readable.next().unwrap_or_else(|| self.lines(model, lines, Notes::Values))
    }

    fn lines(&self, model: &Model, lines: &[(ScheduledAction, usize)], detail: Notes) -> String {
        let numbers: BTreeMap<_, _> = lines.iter().map(|(action, _)| action.id()).zip(1..).gather();
        let values = |owner: Owner| {
            let instance = self.instance(model, owner);
            let times = points(instance).into_iter().filter(|_| model.notation == Notation::Fape);
            let times = times.map(|(name, time)| (name, time.0.to_string()));
            let end =
                owner.is_none().then(|| ("end".to_owned(), model.time_text(self.problem.end())));
            let pairs = locals(instance).into_iter().chain(times).chain(end);
            let pairs: Vec<_> = pairs.map(|(name, value)| format!("{name} = {value}")).collect();
            (!pairs.is_empty()).then(|| format!("with {}", pairs.join(", ")))
        };
        let mut text = String::new();
        for &(action, depth) in lines {
            let planned = &self.actions[action.id() as usize];
            let numbered =
                || action.decomposition().map(|number| format!("decomposition {number}"));
            let method = model.method_name(planned.template).map(str::to_owned).or_else(numbered);
            let task = planned.refines.filter(|_| detail >= Notes::Tasks).map(|task| {
                let owner = task
                    .owner
                    .map_or("the problem".to_owned(), |id| format!("action {}", numbers[&id]));
                format!("task {} of {owner}", task.task + 1)
            });
            let values = (detail == Notes::Values).then(|| values(Some(action.id()))).flatten();
            let notes: Vec<_> = [method, task, values].into_iter().flatten().collect();
            let comment =
                if notes.is_empty() { String::new() } else { format!(" ; {}", notes.join("; ")) };
            text += &format!("{}{action}{comment}\n", "  ".repeat(depth));
        }
        let problem = (detail == Notes::Values).then(|| values(None)).flatten();
        text + &problem.map(|values| format!("; the problem {values}\n")).unwrap_or_default()
    }

    /// The tasks of the problem, then how each task was decomposed. Actions count from 0.
    fn tasks(&self, model: &Model, actions: &[ScheduledAction]) -> Vec<String> {
        let (primitives, tasks): (Vec<&ScheduledAction>, Vec<_>) =
            actions.iter().partition(|action| action.decomposition().is_none());
        let numbers: BTreeMap<_, _> =
            primitives.iter().chain(&tasks).map(|action| action.id()).zip(0..).gather();
        // Subtasks come in order of time, which agrees with their method's ordering.
        let mut actions: Vec<_> = actions.iter().collect();
        actions.order_by_key(|action| (action.start(), action.end(), action.id()));
        let mut children = BTreeMap::<_, String>::new();
        for action in actions {
            *children.entry(action.parent()).or_default() += &format!(" {}", numbers[&action.id()]);
        }
        let below = |parent| children.get(&parent).map_or("", String::as_str);
        let decompositions = tasks.iter().map(|task| {
            let method =
                model.method_name(self.actions[task.id() as usize].template).unwrap_or_default();
            format!("{} {} -> {method}{}", numbers[&task.id()], call(task), below(Some(task.id())))
        });
        std::iter::once(format!("root{}", below(None))).chain(decompositions).collect()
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
