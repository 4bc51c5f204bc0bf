//! The choices that a search through tasks has not tried yet.

use std::collections::BTreeMap;

use super::refinement::Choice;

/// A choice that is yet to be made at a node.
#[derive(Clone, Copy, Debug)]
pub struct Successor {
    pub parent: u32,
    pub choice: Choice,
    /// How often the path to it leaves a task unfinished to turn to another. Most plans never do.
    pub switches: u16,
    pub is_preferred: bool,
}

/// By switches and estimate, the newest first.
type Queue = BTreeMap<(u16, u32), Vec<Successor>>;

/// Whose turn it is: the preferred choices, the others, or those that switch, by estimate alone.
const TURNS: [usize; 16] = [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 2];

#[derive(Debug, Default)]
pub struct OpenList {
    queues: [Queue; 3],
    turn: usize,
    entries: usize,
}

impl OpenList {
    pub fn push(&mut self, estimate: u32, successor: Successor) {
        let own = (usize::from(!successor.is_preferred), successor.switches);
        for (queue, switches) in [own].into_iter().chain((successor.switches > 0).then_some((2, 0)))
        {
            self.queues[queue].entry((switches, estimate)).or_default().push(successor);
            self.entries += 1;
        }
    }

    pub fn pop(&mut self) -> Option<(u32, Successor)> {
        self.turn = (self.turn + 1) % TURNS.len();
        let front = |queue: usize| Some(*self.queues[queue].first_key_value()?.0);
        let queue = match (TURNS[self.turn], front(0), front(1)) {
            (2, ..) if front(2).is_some() => 2,
            (1, Some(preferred), Some(other)) => usize::from(other.0 <= preferred.0),
            (_, Some(preferred), Some(other)) => usize::from(other.0 < preferred.0),
            (_, preferred, _) => usize::from(preferred.is_none()),
        };
        let mut bucket = self.queues[queue].first_entry()?;
        let (estimate, successor) = (bucket.key().1, bucket.get_mut().pop()?);
        if bucket.get().is_empty() {
            bucket.remove();
        }
        self.entries -= 1;
        Some((estimate, successor))
    }

    pub fn memory_bytes(&self) -> usize {
        self.entries * size_of::<Successor>()
    }
}
