//! Narrows the causal network to what leads to one goal or task.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::plan::{AssertionRef, Owner, TaskRef};
use crate::workbench::views::Key;
use crate::workbench::views::layout::assertions::Assertions;
use crate::workbench::views::layout::subject::Subject;

/// The goals and tasks of the problem, with their texts.
pub fn goals(subject: &Subject, assertions: &Assertions) -> Vec<(Key, String)> {
    let goals = subject.assertions(None).map(|(id, _)| id).filter(|&id| assertions.is_goal(id));
    let hidden = &subject.model.derivation.hidden_actions;
    let tasks =
        subject.body(None).tasks.iter().zip(0..).filter(|(it, _)| !hidden.contains(&it.action));
    let tasks = tasks.map(|(it, task)| {
        (Key::Task(TaskRef { owner: None, task }), subject.wording(None).task(it))
    });
    goals.map(|id| (Key::Assertion(id), assertions.text(id))).chain(tasks).collect()
}

/// The goal or the task's actions, whatever supports their conditions, and so on backwards.
pub fn leading_to(subject: &Subject, assertions: &Assertions, goal: Key) -> BTreeSet<AssertionRef> {
    let all_of = |owner: Owner| {
        let all = subject.body(owner).assertions.iter().zip(0..);
        all.map(move |(it, assertion)| (AssertionRef { owner, assertion }, it))
    };
    let mut pending: Vec<AssertionRef> = match goal {
        Key::Assertion(id) => vec![id],
        Key::Task(task) => {
            under(subject, task).into_iter().flat_map(all_of).map(|(id, _)| id).collect()
        }
        _ => Vec::new(),
    };
    let (mut kept, mut visited) = (BTreeSet::new(), BTreeSet::new());
    while let Some(id) = pending.pop() {
        if !kept.insert(id) {
            continue;
        }
        pending.extend(assertions.supporters.get(&id));
        if id.owner.is_some() && visited.insert(id.owner) {
            let conditions = all_of(id.owner).filter(|(_, it)| it.kind.condition().is_some());
            pending.extend(conditions.map(|(id, _)| id));
        }
    }
    kept
}

/// The action that refines a task, and all below it.
fn under(subject: &Subject, task: TaskRef) -> Vec<Owner> {
    let mut children = BTreeMap::<Owner, Vec<Owner>>::new();
    let mut found = Vec::new();
    for (action, index) in subject.sketch.actions.iter().zip(0..) {
        match action.refines {
            Some(refined) if refined == task => found.push(Some(index)),
            Some(refined) => children.entry(refined.owner).or_default().push(Some(index)),
            None => {}
        }
    }
    let mut next = 0;
    while let Some(owner) = found.get(next) {
        found.extend(children.remove(owner).unwrap_or_default());
        next += 1;
    }
    found
}
