//! The successors that a progression has not tried yet.

use std::collections::{BTreeMap, VecDeque};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::operators::OperatorId;
use crate::planner::analysis::Fact;

/// How many extra turns the preferred successors get after the estimate improves.
const BOOST: i64 = 200;

/// By whether a state is stale and by its estimate: each node with the operators left to try.
type Queue = BTreeMap<(bool, u32), VecDeque<(u32, std::vec::IntoIter<OperatorId>)>>;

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
    entries: usize,
}

impl OpenList {
    pub fn push(
        &mut self,
        node: u32,
        estimate: u32,
        facts: impl Iterator<Item = Fact>,
        preferred: impl Iterator<Item = OperatorId>,
        applicable: Vec<OperatorId>,
    ) {
        let seen = self.seen_facts.entry(estimate).or_default();
        let mut stale = true;
        for fact in facts {
            seen.grow(fact as usize + 1);
            stale &= seen.put(fact as usize);
        }
        let preferred: Vec<_> = preferred.collect();
        self.entries += preferred.len() + applicable.len() + 24;
        self.preferred
            .entry((stale, estimate))
            .or_default()
            .push_back((node, preferred.into_iter()));
        self.all.entry((stale, estimate)).or_default().push_back((node, applicable.into_iter()));
    }

    pub fn boost(&mut self) {
        self.credit = BOOST;
    }

    pub fn pop(&mut self) -> Option<(u32, OperatorId)> {
        if self.credit > 0 {
            self.credit -= 1;
            pop(&mut self.preferred).or_else(|| pop(&mut self.all))
        } else {
            self.credit += 1;
            pop(&mut self.all).or_else(|| pop(&mut self.preferred))
        }
    }

    pub fn memory_bytes(&self) -> usize {
        self.entries * size_of::<OperatorId>()
    }
}

fn pop(queue: &mut Queue) -> Option<(u32, OperatorId)> {
    loop {
        let mut bucket = queue.first_entry()?;
        let Some((node, operators)) = bucket.get_mut().front_mut() else {
            bucket.remove();
            continue;
        };
        match operators.next() {
            Some(operator) => return Some((*node, operator)),
            None => drop(bucket.get_mut().pop_front()),
        }
    }
}
