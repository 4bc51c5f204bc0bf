//! The actions and unrefined tasks of a plan, as a forest in reading order.

use std::collections::BTreeMap;

use super::subject::Subject;
use crate::model::Time;
use crate::model::plan::Owner;
use crate::model::sorting::Sort;
use crate::workbench::views::{Activity, Item, Role, Scene, Swatch};

pub struct Branch {
    pub activity: Activity,
    pub depth: u32,
    /// The position of the parent in the forest.
    pub parent: Option<usize>,
}

impl Activity {
    /// The owner whose points these are, the start and the end.
    pub(super) fn interval(self, subject: &Subject) -> (Owner, Time, Time) {
        match self {
            Self::Action(action) => (Some(action), Time::START, subject.end_of(action)),
            Self::Unrefined(id) => (id.owner, subject.task(id).start, subject.task(id).end),
        }
    }

    pub(super) fn name<'a>(self, subject: &Subject<'a>) -> &'a str {
        match self {
            Self::Action(action) => subject.action_name(action),
            Self::Unrefined(id) => &subject.model.actions[subject.task(id).action.index()].name,
        }
    }

    /// The name with the arguments.
    pub(super) fn text(self, subject: &Subject) -> String {
        match self {
            Self::Action(action) => subject.wording(Some(action)).action(),
            Self::Unrefined(id) => subject.wording(id.owner).task(subject.task(id)),
        }
    }

    pub(super) fn item(self, subject: &Subject) -> Item {
        match self {
            Self::Action(action) => subject.action_item(action),
            Self::Unrefined(id) => subject.task_item(id),
        }
    }

    /// The role of its box, which this adds to the legend.
    pub(super) fn role(self, subject: &Subject, scene: &mut Scene) -> Role {
        let Self::Action(action) = self else {
            scene.explain(Swatch::Box, Role::Pending, "unrefined task");
            return Role::Pending;
        };
        subject.action_role(action, scene)
    }
}

/// Everything to show, in the order of the starts.
pub fn activities(subject: &Subject) -> Vec<Activity> {
    let hidden = &subject.model.derivation.hidden_actions;
    let tasks = subject.sketch.unrefined_tasks.iter().copied();
    let tasks =
        tasks.filter(|&id| !hidden.contains(&subject.task(id).action)).map(Activity::Unrefined);
    let mut all: Vec<_> =
        subject.actions().into_iter().map(Activity::Action).chain(tasks).collect();
    all.order_by_key(|activity| {
        let (owner, start, _) = activity.interval(subject);
        subject.earliest(owner, start)
    });
    all
}

/// Each activity follows its parent. A filter keeps what matches, with all above and below it.
pub fn forest(subject: &Subject) -> Vec<Branch> {
    let mut children = BTreeMap::<Owner, Vec<Activity>>::new();
    for activity in activities(subject) {
        children.entry(shown_parent(subject, activity)).or_default().push(activity);
    }
    let mut below = |owner: Owner, parent: Option<usize>, depth: u32| {
        let activities = children.remove(&owner).unwrap_or_default().into_iter().rev();
        activities.map(move |activity| Branch { activity, depth, parent })
    };
    let mut pending: Vec<_> = below(None, None, 0).collect();
    let mut forest = Vec::new();
    while let Some(branch) = pending.pop() {
        if let Activity::Action(action) = branch.activity {
            pending.extend(below(Some(action), Some(forest.len()), branch.depth + 1));
        }
        forest.push(branch);
    }
    filtered(subject, forest)
}

fn shown_parent(subject: &Subject, activity: Activity) -> Owner {
    let parent = |action: u32| subject.sketch.actions[action as usize].refines?.owner;
    let mut owner = match activity {
        Activity::Action(action) => parent(action),
        Activity::Unrefined(id) => id.owner,
    };
    while subject.is_hidden(owner) {
        owner = owner.and_then(parent);
    }
    owner
}

fn filtered(subject: &Subject, forest: Vec<Branch>) -> Vec<Branch> {
    let mut kept: Vec<bool> = Vec::with_capacity(forest.len());
    for Branch { activity, parent, .. } in &forest {
        kept.push(parent.is_some_and(|at| kept[at]) || subject.matches(&activity.text(subject)));
    }
    for (index, branch) in forest.iter().enumerate().rev() {
        if let (true, Some(parent)) = (kept[index], branch.parent) {
            kept[parent] = true;
        }
    }
    let mut positions = vec![0; forest.len()];
    let mut result = Vec::new();
    for (index, branch) in forest.into_iter().enumerate().filter(|&(index, _)| kept[index]) {
        positions[index] = result.len();
        result.push(Branch { parent: branch.parent.map(|at| positions[at]), ..branch });
    }
    result
}
