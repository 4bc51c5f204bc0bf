//! From a plan with tasks, of any origin, back to a refinement.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::best_first::Workshop;
use crate::model::plan::{Plan, TaskRef};
use crate::planner::forward::source::Hierarchy;
use crate::planner::forward::tasks::refinement::Refinement;

/// `None` if the actions do not apply one after another, in order of start.
pub fn refinement_of(
    workshop: &mut Workshop,
    hierarchy: &Hierarchy,
    plan: &Plan,
) -> Option<Vec<Refinement>> {
    let operators = std::sync::Arc::clone(&workshop.operators);
    let children: FxHashMap<_, _> =
        plan.actions.iter().zip(0..).filter_map(|(it, id)| Some((it.refines?, id))).collect();
    // At one instant, a method looks at the state before an action changes it. A task that waits for
    // one without length starts no sooner, and ends no sooner either.
    let entry = |id: u32, parent: Option<(usize, usize)>| {
        let it = &plan.actions[id as usize];
        Reverse((
            it.valuation.start(),
            !operators.source.outline().model.is_method(it.template),
            parent.map(|it| (Reverse(it.0), it.1)),
            Some(id),
        ))
    };
    let free = plan.actions.iter().zip(0..).filter(|it| it.0.refines.is_none());
    let mut ready: BinaryHeap<_> = free.map(|it| entry(it.1, None)).collect();
    ready.push(Reverse((i32::MIN, false, None, None)));
    let (mut steps, mut state) = (Vec::<Refinement>::new(), 0);
    while let Some(Reverse((.., parent, owner))) = ready.pop() {
        let parent = parent.map(|(Reverse(parent), place)| (parent, place));
        let candidates = match (parent, owner) {
            (Some((parent, place)), _) => {
                &hierarchy.refiners[hierarchy.calls[steps[parent].action as usize][place] as usize]
            }
            (None, Some(_)) => &hierarchy.free,
            (None, None) => &hierarchy.refiners[hierarchy.root as usize],
        };
        let (template, values) =
            (owner.map(|id| plan.actions[id as usize].template), &plan.valuation(owner).values);
        // A ground method leaves some variables to its subtasks, and has other values for those.
        let likeness = |&action: &u32| {
            let (own, arguments) = operators.source.head(action as usize);
            (own == template)
                .then(|| (arguments.iter().zip(values).filter(|(a, b)| a == b).count(), action))
        };
        workshop.work += 200 + 50 * candidates.len() as u64;
        let (_, action) = candidates.iter().filter_map(likeness).max()?;
        state = workshop.after(state, action)?;
        for (place, &task) in hierarchy.order(action).sequence.iter().enumerate() {
            ready.push(entry(
                *children.get(&TaskRef { owner, task: task as u32 })?,
                Some((steps.len(), place)),
            ));
        }
        steps.push(Refinement { action, parent });
    }
    Some(steps)
}
