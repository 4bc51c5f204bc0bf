//! Longest paths through a fixed set of time constraints, with the reason for each bound.
//!
//! The search's network answers every query at once and undoes its changes, and the check of
//! controllability follows labelled edges. All else that propagates times over a finished list of
//! constraints is here.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The time of a point that nothing bounds.
pub const UNBOUNDED: i64 = i64::MIN;

/// `(earlier, later, gap)` stands for `earlier + gap <= later`.
pub type Edge = (usize, usize, i64);

pub struct Paths {
    edges: Vec<Edge>,
    outgoing: Vec<Vec<usize>>,
    /// The least time of each point.
    pub times: Vec<i64>,
    /// The edge that last raised each point.
    pub causes: Vec<Option<usize>>,
    /// The points that no edge may move.
    pub fixed: Vec<bool>,
    /// Times that meet every constraint, if some are known. With them each point is settled
    /// once, as in Dijkstra's algorithm; without, this is Bellman and Ford's.
    pub solution: Option<Vec<i64>>,
}

impl Paths {
    pub fn new(points: usize, edges: impl IntoIterator<Item = Edge>) -> Self {
        let (edges, mut outgoing): (Vec<_>, _) =
            (edges.into_iter().collect(), vec![Vec::new(); points]);
        edges.iter().enumerate().for_each(|(index, edge)| outgoing[edge.0].push(index));
        let (times, causes, fixed) =
            (vec![UNBOUNDED; points], vec![None; points], vec![false; points]);
        Self { edges, outgoing, times, causes, fixed, solution: None }
    }

    /// The same constraints with time running backwards, whose least times are minus the latest.
    pub fn reversed(&self) -> Self {
        let edges = self.edges.iter().map(|&(earlier, later, gap)| (later, earlier, gap));
        let solution = self.solution.as_ref().map(|times| times.iter().map(|time| -time).collect());
        Self { fixed: self.fixed.clone(), solution, ..Self::new(self.times.len(), edges) }
    }

    /// Gives the seeds their times, and raises the other points until every constraint holds.
    ///
    /// # Errors
    ///
    /// The edges of a cycle that cannot hold, in order.
    pub fn raise(
        &mut self,
        seeds: impl IntoIterator<Item = (usize, i64)>,
    ) -> Result<(), Vec<usize>> {
        let mut queue = BinaryHeap::new();
        for (point, time) in seeds {
            self.times[point] = self.times[point].max(time);
            queue.push(self.entry(point, 0));
        }
        while let Some(Reverse((_, steps, point, time))) = queue.pop() {
            if time != self.times[point] {
                continue;
            } else if steps >= self.times.len()
                && let Some(cycle) = self.cycle_behind(point)
            {
                return Err(cycle);
            }
            for &index in &self.outgoing[point] {
                let (_, next, gap) = self.edges[index];
                if !self.fixed[next] && time + gap > self.times[next] {
                    (self.times[next], self.causes[next]) = (time + gap, Some(index));
                    queue.push(self.entry(next, steps + 1));
                }
            }
        }
        Ok(())
    }

    /// Ties go to the path of fewest edges, which makes the shortest explanation.
    fn entry(&self, point: usize, steps: usize) -> Reverse<(i64, usize, usize, i64)> {
        let room = self.solution.as_ref().map_or(0, |it| it[point] - self.times[point]);
        Reverse((room, steps, point, self.times[point]))
    }

    fn cycle_behind(&self, point: usize) -> Option<Vec<usize>> {
        let back = |&point: &usize| self.causes[point].map(|edge| self.edges[edge].0);
        let first = std::iter::successors(Some(point), back).nth(self.times.len())?;
        let around = std::iter::successors(back(&first), back).take_while(|&it| it != first);
        let mut cycle: Vec<_> =
            std::iter::once(first).chain(around).filter_map(|it| self.causes[it]).collect();
        cycle.reverse();
        Some(cycle)
    }
}

/// The edges of a cycle of constraints that cannot hold together, if there is one.
pub fn positive_cycle(points: usize, edges: &[Edge]) -> Option<Vec<usize>> {
    Paths::new(points, edges.iter().copied()).raise((0..points).map(|point| (point, 0))).err()
}

#[cfg(test)]
mod tests {
    use super::positive_cycle;

    #[test]
    fn a_cycle_is_reported_only_if_it_cannot_hold() {
        let around = |back| positive_cycle(4, &[(0, 1, 9), (1, 2, 2), (2, 3, 3), (3, 1, back)]);
        assert_eq!(around(-5), None);
        let mut cycle = around(-4).unwrap();
        cycle.sort_unstable();
        assert_eq!(cycle, [1, 2, 3]);
    }
}
