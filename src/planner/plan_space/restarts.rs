//! When a search gives up an attempt and starts again.

use super::Node;
use crate::planner::chronicle::Decision;

/// The nodes that the shortest attempts may open without making progress.
const PATIENCE: u64 = 60;
/// The patience that a node takes, where one that follows a recipe takes 1.
const NODE_COST: u64 = 8;
/// One attempt in this many may use every resolver, which keeps the search complete.
const UNRESTRICTED_EVERY: u32 = 16;

#[derive(Debug, Default)]
pub(super) struct Restarts {
    pub attempts: u32,
    /// The furthest that this attempt has come.
    pub furthest: u32,
    deepest: u32,
    idle: u64,
}

impl Restarts {
    /// A long recipe is no sign of trouble, so following one ever deeper costs little patience.
    pub fn spend(&mut self, node: &Node) {
        let follows_recipe = node.depth > self.deepest
            && !matches!(node.decision, Some(Decision::Insert { .. } | Decision::Supply { .. }));
        self.deepest = self.deepest.max(node.depth);
        self.idle += if follows_recipe { 1 } else { NODE_COST };
    }

    pub fn reach(&mut self, progress: u32) {
        if progress > self.furthest {
            (self.furthest, self.idle) = (progress, 0);
        }
    }

    pub fn is_stalled(&self) -> bool {
        // Each kind of attempt follows its own sequence, so that both get long ones.
        let number =
            if self.is_restricted() { self.attempts } else { self.attempts / UNRESTRICTED_EVERY };
        self.idle > NODE_COST * PATIENCE * luby(number + 1)
    }

    /// Whether this attempt keeps the problem's tasks from relying on each other.
    pub fn is_restricted(&self) -> bool {
        !(self.attempts + 1).is_multiple_of(UNRESTRICTED_EVERY)
    }

    pub fn next_attempt(&mut self) {
        *self = Self { attempts: self.attempts + 1, ..Self::default() };
    }
}

/// 1, 1, 2, 1, 1, 2, 4, ...: mostly short attempts, and in the end one of any length.
fn luby(mut attempt: u32) -> u64 {
    while !(attempt + 1).is_power_of_two() {
        attempt -= (1 << attempt.ilog2()) - 1;
    }
    u64::from(attempt + 1) / 2
}
