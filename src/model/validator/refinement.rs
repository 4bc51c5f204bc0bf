//! Tasks and the actions that refine them.

use rustc_hash::FxHashMap;

use super::{Rule, Violation};
use crate::model::Model;
use crate::model::Task;
use crate::model::plan::Plan;
use crate::model::plan::{Instance, TaskRef};

pub(super) fn check(model: &Model, plan: &Plan) -> Result<(), Violation> {
    let mut refiners = FxHashMap::default();
    for (action, instance) in plan.actions.iter().zip(plan.instances(model).skip(1)) {
        let Some(reference) = action.refines else {
            if model.action_of(action.template).motivated {
                return Err(fault(instance, "is motivated, but refines no task"));
            }
            continue;
        };
        let (parent, task) = find_task(model, plan, reference)
            .ok_or_else(|| fault(instance, "refines a task that does not exist"))?;
        if refiners.insert(reference, instance.owner).is_some() {
            return Err(task_fault(parent, task, "is refined twice".to_owned()));
        }
        check_match(parent, task, instance)?;
    }
    for parent in plan.instances(model) {
        for (task, index) in parent.body.tasks.iter().zip(0..) {
            if !refiners.contains_key(&TaskRef { owner: parent.owner, task: index }) {
                return Err(task_fault(parent, task, "is not refined".to_owned()));
            }
        }
    }
    match action_on_cycle(plan) {
        Some(index) => Err(fault(plan.instance(model, Some(index)), "is its own ancestor")),
        None => Ok(()),
    }
}

fn find_task<'a>(
    model: &'a Model,
    plan: &'a Plan,
    reference: TaskRef,
) -> Option<(Instance<'a>, &'a Task)> {
    if reference.owner.is_some_and(|index| index as usize >= plan.actions.len()) {
        return None;
    }
    let parent = plan.instance(model, reference.owner);
    Some((parent, parent.body.tasks.get(reference.task as usize)?))
}

fn check_match(parent: Instance, task: &Task, child: Instance) -> Result<(), Violation> {
    let model = parent.model;
    let action = child.template.map(|template| model.templates[template.index()].action);
    if action != Some(task.action) || parent.values(&task.args) != child.args() {
        return Err(task_fault(parent, task, format!("cannot be refined by {}", child.name())));
    }
    let wanted = (parent.time(task.start), parent.time(task.end));
    let given = (child.valuation.start(), child.valuation.end());
    if wanted == given {
        return Ok(());
    }
    let span = |(start, end)| format!("[{}, {}]", model.time_text(start), model.time_text(end));
    let complaint = format!("spans {}, but its action spans {}", span(wanted), span(given));
    Err(task_fault(parent, task, complaint))
}

/// Climbs from each action in turn, never twice through the same one.
fn action_on_cycle(plan: &Plan) -> Option<u32> {
    let mut climbed_from = vec![None; plan.actions.len()];
    for first in 0..plan.actions.len() as u32 {
        let mut current = Some(first);
        while let Some(index) = current {
            match climbed_from[index as usize] {
                Some(origin) if origin == first => return Some(index),
                Some(_) => break,
                None => climbed_from[index as usize] = Some(first),
            }
            current = plan.actions[index as usize].refines.and_then(|task| task.owner);
        }
    }
    None
}

fn fault(action: Instance, complaint: &str) -> Violation {
    let start = action.valuation.start();
    let message = format!("{} at {} {complaint}", action.name(), action.model.time_text(start));
    Violation::new(Rule::Refinement, message).at(start).defined(action)
}

fn task_fault(parent: Instance, task: &Task, complaint: String) -> Violation {
    let message =
        format!("the task {} of {} {complaint}", parent.wording().task(task), parent.name());
    Violation::new(Rule::Refinement, message).at(parent.time(task.start)).stated(parent, task.span)
}
