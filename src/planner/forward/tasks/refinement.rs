//! A way to carry out a task, as a tree whose nodes are in the order of execution.

use super::network::Networks;
use crate::planner::forward::source::Hierarchy;

/// A step through a network of tasks.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    /// Which of the first tasks it refines; `None` for a free action.
    pub first: Option<u16>,
    pub action: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refinement {
    pub action: u32,
    /// The position of the one whose subtask it refines, and that subtask's place in the sequence
    /// of its order. The root and free actions have none.
    pub parent: Option<(usize, usize)>,
}

/// From the choices that empty a network of one task.
pub fn refinements(hierarchy: &Hierarchy, choices: &[Choice]) -> Vec<Refinement> {
    let (mut networks, mut firsts) = (Networks::default(), Vec::new());
    // Here each task of the network is an occurrence of its own.
    let (mut network, mut occurrences) = (networks.of_task(0), vec![None]);
    let refinement = |(position, &Choice { first, action }): (usize, &Choice)| {
        let parent = first.and_then(|first| {
            firsts.clear();
            networks.firsts(hierarchy, network, &mut firsts);
            let known = occurrences.len() as u32;
            occurrences.extend(
                (0..hierarchy.calls[action as usize].len()).map(|place| Some((position, place))),
            );
            let subtasks: Vec<_> = (known..occurrences.len() as u32).collect();
            network = networks.refine(hierarchy, network, first.into(), action, &subtasks);
            occurrences[firsts[usize::from(first)] as usize]
        });
        Refinement { action, parent }
    };
    choices.iter().enumerate().map(refinement).collect()
}
