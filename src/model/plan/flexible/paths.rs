//! Earliest and latest times by Dijkstra's algorithm.
//!
//! A valid schedule leaves every constraint some room, zero or more. With that room as the length
//! of the edge, a shortest path says how far a point can move from its scheduled time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Constraint, Node};
use crate::model::Ticks;

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Earliest,
    Latest,
}

pub(super) struct Graph<'a> {
    constraints: &'a [Constraint],
    schedule: &'a [Ticks],
    /// The constraints in which each node is the earlier one.
    outgoing: Vec<Vec<usize>>,
    incoming: Vec<Vec<usize>>,
}

pub(super) struct Bounds {
    /// `None` for a node that no seed bounds.
    pub times: Vec<Option<Ticks>>,
    /// The last constraint on the path from a seed.
    pub causes: Vec<Option<usize>>,
}

impl<'a> Graph<'a> {
    pub fn new(constraints: &'a [Constraint], schedule: &'a [Ticks]) -> Self {
        let mut outgoing = vec![Vec::new(); schedule.len()];
        let mut incoming = outgoing.clone();
        for (index, constraint) in constraints.iter().enumerate() {
            outgoing[constraint.earlier].push(index);
            incoming[constraint.later].push(index);
        }
        Self { constraints, schedule, outgoing, incoming }
    }

    /// The bounds on all nodes that follow from bounds on the seeds.
    pub fn bounds(
        &self,
        direction: Direction,
        seeds: impl IntoIterator<Item = (Node, Ticks)>,
    ) -> Bounds {
        let (sign, edges) = match direction {
            Direction::Earliest => (-1, &self.outgoing),
            Direction::Latest => (1, &self.incoming),
        };
        let scheduled = |node: Node| i64::from(self.schedule[node]);
        let count = self.schedule.len();
        let mut bounds = Bounds { times: vec![None; count], causes: vec![None; count] };
        let mut settled = vec![false; count];
        // Ties go to the path of fewest constraints, which makes the shortest explanation.
        let mut queue: BinaryHeap<_> = seeds
            .into_iter()
            .map(|(node, time)| (sign * (i64::from(time) - scheduled(node)), 0u32, node, None))
            .map(Reverse)
            .collect();
        while let Some(Reverse((distance, steps, node, cause))) = queue.pop() {
            if std::mem::replace(&mut settled[node], true) {
                continue;
            }
            bounds.times[node] = Some(saturate(scheduled(node) + sign * distance));
            bounds.causes[node] = cause;
            for &index in &edges[node] {
                let Constraint { earlier, later, gap, .. } = self.constraints[index];
                let next = if node == earlier { later } else { earlier };
                if !settled[next] {
                    let room = scheduled(later) - scheduled(earlier) - i64::from(gap);
                    queue.push(Reverse((distance + room, steps + 1, next, Some(index))));
                }
            }
        }
        bounds
    }
}

fn saturate(time: i64) -> Ticks {
    time.clamp(Ticks::MIN.into(), Ticks::MAX.into()) as Ticks
}
