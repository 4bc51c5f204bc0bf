//! The successors that a progression has not tried yet.

use std::collections::{BTreeMap, VecDeque};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::planner::analysis::Fact;
use crate::planner::forward::task::OperatorId;

/// How many extra turns the preferred successors get after the estimate improves.
const BOOST: i64 = 200;

/// Only the node in front has its operators listed, so that a waiting node takes four bytes.
#[derive(Debug, Default)]
struct Bucket {
    waiting: VecDeque<u32>,
    front: u32,
    operators: std::vec::IntoIter<OperatorId>,
}

/// By whether a state is stale, and by its estimate.
type Queue = BTreeMap<(bool, u32), Bucket>;

/// The oldest entry under the least key. No bucket is left empty.
pub(super) fn pop_least<K: Ord, T>(buckets: &mut BTreeMap<K, VecDeque<T>>) -> Option<T> {
    let mut bucket = buckets.first_entry()?;
    let entry = bucket.get_mut().pop_front();
    if bucket.get().is_empty() {
        bucket.remove();
    }
    entry
}

/// Two queues take turns. One has the operators of relaxed plans, by estimate. The other has all,
/// and puts first the states that hold a fact never seen with their estimate: that is what gets a
/// greedy search off a plateau.
#[derive(Debug, Default)]
pub(super) struct OpenList {
    preferred: Queue,
    all: Queue,
    /// Positive while it is the turn of the preferred.
    credit: i64,
    /// By estimate.
    seen_facts: FxHashMap<u32, FixedBitSet>,
}

impl OpenList {
    pub fn push(&mut self, node: u32, estimate: u32, facts: impl Iterator<Item = Fact>) {
        let seen = self.seen_facts.entry(estimate).or_default();
        let mut stale = true;
        for fact in facts {
            seen.grow(fact as usize + 1);
            stale &= seen.put(fact as usize);
        }
        for queue in [&mut self.preferred, &mut self.all] {
            queue.entry((stale, estimate)).or_default().waiting.push_back(node);
        }
    }

    pub fn boost(&mut self) {
        self.credit = BOOST;
    }

    /// `list` gives a node's operators: the preferred ones, or all.
    pub fn pop(
        &mut self,
        mut list: impl FnMut(u32, bool) -> Vec<OperatorId>,
    ) -> Option<(u32, OperatorId)> {
        let prefers = self.credit > 0;
        self.credit += if prefers { -1 } else { 1 };
        [prefers, !prefers].into_iter().find_map(|is_preferred| {
            let queue = if is_preferred { &mut self.preferred } else { &mut self.all };
            loop {
                let mut entry = queue.first_entry()?;
                let bucket = entry.get_mut();
                if let Some(operator) = bucket.operators.next() {
                    return Some((bucket.front, operator));
                }
                match bucket.waiting.pop_front() {
                    Some(node) => {
                        (bucket.front, bucket.operators) =
                            (node, list(node, is_preferred).into_iter())
                    }
                    None => drop(entry.remove()),
                }
            }
        })
    }
}
