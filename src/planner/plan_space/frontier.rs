//! The open nodes, and which is taken next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{NodeId, NodeState, Tree};

/// Lower is better, field by field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    /// The items of the agenda that are not done, if there is one.
    pub unfinished: u32,
    pub total: u32,
    pub remaining: u32,
    pub makespan: u32,
}

impl Score {
    pub const LAST: Self = Self { unfinished: u32::MAX, total: 0, remaining: 0, makespan: 0 };
}

#[derive(Debug)]
pub(super) enum Frontier {
    DepthFirst(Vec<NodeId>),
    /// Stays with the best child of the last node until that is `epsilon` percent worse than the
    /// best node overall.
    AEpsilon {
        others: BinaryHeap<Reverse<(Score, NodeId)>>,
        best_child: Option<(Score, NodeId)>,
        epsilon: u32,
    },
}

impl Frontier {
    /// A frontier of the root alone.
    pub fn new(depth_first: bool, epsilon: u32) -> Self {
        if depth_first {
            Self::DepthFirst(vec![NodeId::ROOT])
        } else {
            Self::AEpsilon {
                others: BinaryHeap::new(),
                best_child: Some((Score::default(), NodeId::ROOT)),
                epsilon,
            }
        }
    }

    pub fn reset(&mut self) {
        *self = match *self {
            Self::DepthFirst(_) => Self::new(true, 0),
            Self::AEpsilon { epsilon, .. } => Self::new(false, epsilon),
        };
    }

    pub fn is_depth_first(&self) -> bool {
        matches!(self, Self::DepthFirst(_))
    }

    /// Among equals, the earlier child goes first.
    pub fn push_children(&mut self, mut children: Vec<(Score, NodeId)>) {
        children.sort_by_key(|&child| Reverse(child));
        match self {
            Self::DepthFirst(stack) => stack.extend(children.into_iter().map(|(_, node)| node)),
            Self::AEpsilon { others, best_child, .. } => {
                *best_child = children.pop();
                others.extend(children.into_iter().map(Reverse));
            }
        }
    }

    /// Skips nodes that a user has opened by hand.
    pub fn pop(&mut self, tree: &Tree) -> Option<NodeId> {
        std::iter::from_fn(|| self.take()).find(|&node| tree[node].state == NodeState::Open)
    }

    pub fn memory_bytes(&self) -> usize {
        match self {
            Self::DepthFirst(stack) => size_of_val(&stack[..]),
            Self::AEpsilon { others, .. } => size_of_val(others.as_slice()),
        }
    }

    fn take(&mut self) -> Option<NodeId> {
        match self {
            Self::DepthFirst(stack) => stack.pop(),
            Self::AEpsilon { others, best_child, epsilon } => {
                if let Some((score, child)) = best_child.take() {
                    let tolerable = |Reverse((best, _)): &Reverse<(Score, NodeId)>| {
                        (score.unfinished, u64::from(score.total) * 100)
                            <= (
                                best.unfinished,
                                u64::from(best.total) * (100 + u64::from(*epsilon)),
                            )
                    };
                    if others.peek().is_none_or(tolerable) {
                        return Some(child);
                    }
                    others.push(Reverse((score, child)));
                }
                others.pop().map(|Reverse((_, node))| node)
            }
        }
    }
}
