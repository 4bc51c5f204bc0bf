//! The part of the search tree around the node on show.
//!
//! However large the tree, a window has a bounded number of nodes. Each says how many lie hidden
//! below it, and going to it moves the window there.

use std::collections::{BTreeSet, VecDeque};

use serde::{Deserialize, Serialize};

use crate::model::sorting::Gather;
use crate::planner::plan_space::{NodeId, NodeState};
use crate::workbench::stepper::Standing;
use crate::workbench::stepper::record::lineage;
use crate::workbench::stepper::walk::Walk;

/// Far more than a pane shows at once. The browser lays out the text of each at every step.
const MOST_NODES: usize = 80;
const MOST_ANCESTORS: usize = 24;
/// Of one node's children, those nearest to the way to the node on show.
const MOST_CHILDREN: usize = 24;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TreeWindow {
    /// A parent comes before its children.
    pub nodes: Vec<TreeNode>,
    /// The number of nodes in the whole tree.
    pub total: u32,
    /// The ancestors above the window's first node.
    pub hidden_above: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TreeNode {
    pub id: u32,
    /// A position in the window.
    pub parent: Option<u32>,
    pub column: u32,
    pub row: u32,
    /// `Open` for a node that is neither dead nor solved.
    pub standing: Standing,
    pub is_expanded: bool,
    /// The search's estimate of the whole effort, where it made one. Lower goes first.
    pub score: Option<u32>,
    /// Whether it is the node on show or one of its ancestors.
    pub is_on_path: bool,
    /// How many of its descendants are outside the window.
    pub hidden: u32,
}

pub fn tree_window(walk: &Walk) -> TreeWindow {
    let tree = &walk.replay.space.tree;
    let path = lineage(tree, walk.node());
    let hidden_above = path.len().saturating_sub(MOST_ANCESTORS + 1);
    let path = &path[hidden_above..];
    let members = members(walk, path);
    let mut sizes = vec![1_u32; tree.nodes().len()];
    for (id, node) in tree.nodes().iter().enumerate().skip(1).rev() {
        sizes[node.parent.0 as usize] += sizes[id];
    }
    let mut nodes: Vec<TreeNode> = Vec::new();
    let (mut stack, mut row) = (vec![(path[0], None)], 0);
    while let Some((id, parent)) = stack.pop() {
        let children: Vec<_> = walk.record.children(id).filter(|it| members.contains(it)).collect();
        let shown: u32 = children.iter().map(|child| sizes[child.0 as usize]).sum();
        let standing = match tree[id].state {
            NodeState::Dead => Standing::DeadEnd,
            NodeState::Solved => Standing::Plan,
            NodeState::Open | NodeState::Expanded => Standing::Open,
        };
        let position = Some(nodes.len() as u32);
        nodes.push(TreeNode {
            id: id.0,
            parent,
            column: tree[id].depth - tree[path[0]].depth,
            row,
            standing,
            is_expanded: tree[id].state == NodeState::Expanded,
            score: Some(tree[id].estimate).filter(|&score| score > 0),
            is_on_path: path.contains(&id),
            hidden: sizes[id.0 as usize] - 1 - shown,
        });
        row += u32::from(children.is_empty());
        stack.extend(children.into_iter().map(|child| (child, position)));
    }
    TreeWindow { nodes, total: sizes[0], hidden_above: hidden_above as u32 }
}

/// The path, and then the nodes nearest to its end.
fn members(walk: &Walk, path: &[NodeId]) -> BTreeSet<NodeId> {
    let mut members: BTreeSet<_> = path.iter().copied().gather();
    let mut queue: VecDeque<_> = path.iter().rev().copied().collect();
    while let Some(node) = queue.pop_front().filter(|_| members.len() < MOST_NODES) {
        let mut children: Vec<_> = walk.record.children(node).collect();
        children.reverse();
        let on_path = children.iter().position(|child| path.contains(child)).unwrap_or(0);
        let first = on_path.saturating_sub(MOST_CHILDREN / 2);
        for &child in children.iter().skip(first).take(MOST_CHILDREN) {
            if members.insert(child) {
                queue.push_back(child);
            }
        }
    }
    members
}
