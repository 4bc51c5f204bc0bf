//! The nodes of a progression, and the one state that moves between them.

use crate::planner::constraints::Groups;
use crate::planner::forward::operators::Operators;
use crate::planner::forward::state::State;
use crate::planner::forward::task::OperatorId;

#[derive(Debug, Default)]
pub struct Tree {
    /// How many operators of the state come before the root.
    base: usize,
    /// By node, its parent; the root is node 0.
    parents: Vec<u32>,
    /// By node, the operators that lead to it from its parent.
    steps: Groups<OperatorId>,
    /// From the root down, each node with the number of operators applied up to it.
    path: Vec<(u32, usize)>,
}

impl Tree {
    pub fn after(base: usize) -> Self {
        Self { base, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.parents.is_empty()
    }

    pub fn add(&mut self, parent: u32, step: &[OperatorId]) -> u32 {
        self.parents.push(parent);
        self.steps.push(step.iter().copied());
        self.parents.len() as u32 - 1
    }

    /// Adds the node that the state is at.
    pub fn enter(&mut self, parent: u32, step: &[OperatorId], state: &State) -> u32 {
        let node = self.add(parent, step);
        self.path.push((node, state.len()));
        node
    }

    pub fn go_to(&mut self, operators: &Operators, state: &mut State, node: u32) {
        let mut descent = Vec::new();
        let mut ancestor = Some(node).filter(|_| !self.parents.is_empty());
        // A parent is always numbered before its children.
        while let Some(id) = ancestor {
            self.path.truncate(self.path.partition_point(|&(there, _)| there <= id));
            if self.path.last().is_some_and(|&(there, _)| there == id) {
                break;
            }
            descent.push(id);
            ancestor = (id != 0).then(|| self.parents[id as usize]);
        }
        state.truncate(self.path.last().map_or(self.base, |&(_, length)| length));
        for id in descent.into_iter().rev() {
            for &operator in &self.steps[id as usize] {
                state.apply(operators, operator);
            }
            self.path.push((id, state.len()));
        }
    }

    /// For when something else has used the state.
    pub fn forget_path(&mut self) {
        self.path.clear();
    }

    /// With the eight bytes that a node takes in an open list.
    pub fn memory_bytes(&self) -> usize {
        12 * self.parents.len() + self.steps.memory_bytes()
    }
}
