//! Domain transition graphs: how each state variable can get from one value to another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use super::{Fact, Grounding};
use crate::planner::constraints::Groups;

pub(super) const NO_PATH: u32 = u32::MAX;
/// Sums are capped here, so that they never wrap or read as [`NO_PATH`].
pub(super) const LONGEST: u32 = 1 << 26;

#[derive(Clone, Copy, Debug, Default)]
struct Edge {
    /// `None` for an assignment, which starts from any value.
    from: Option<Fact>,
    /// The assertions that the edge's action brings.
    assertions: u32,
    duration: u32,
}

/// The shortest paths to one value. Each list follows the facts of its state variable, and ends
/// with the path from "any value".
#[derive(Debug)]
pub(super) struct Paths {
    pub costs: Vec<u32>,
    pub durations: Vec<u32>,
}

#[derive(Debug)]
pub(super) struct TransitionGraphs {
    grounding: Arc<Grounding>,
    /// By the fact that they lead to.
    edges: Groups<Edge>,
    /// Each fact's position among those of its state variable.
    pub positions: Vec<u32>,
    /// By fact, found when first asked for.
    paths: Vec<OnceLock<Box<Paths>>>,
}

impl TransitionGraphs {
    pub fn new(grounding: &Arc<Grounding>, actions: &FixedBitSet) -> Self {
        let edges = Groups::by_key(grounding.facts.len(), || {
            actions.ones().flat_map(|action| edges_of(grounding, action))
        });
        let mut positions = vec![0; grounding.facts.len()];
        for variable in 0..grounding.facts.state_variables() as u32 {
            (0..)
                .zip(grounding.facts.of_variable(variable))
                .for_each(|(at, &fact)| positions[fact as usize] = at);
        }
        let paths = positions.iter().map(|_| Default::default()).collect();
        Self { grounding: Arc::clone(grounding), edges, positions, paths }
    }

    pub fn paths_to(&self, target: Fact) -> &Paths {
        self.paths[target as usize].get_or_init(|| {
            Box::new(Paths {
                costs: self.distances(target, |edge| edge.assertions),
                durations: self.distances(target, |edge| edge.duration),
            })
        })
    }

    pub fn memory_bytes(&self) -> usize {
        self.edges.memory_bytes() + size_of_val(&self.paths[..])
    }

    fn distances(&self, target: Fact, length: impl Fn(&Edge) -> u32) -> Vec<u32> {
        let values = self.grounding.facts.of_variable(self.grounding.facts.variable(target)).len();
        let mut distances = vec![NO_PATH; values + 1];
        distances[self.positions[target as usize] as usize] = 0;
        let mut queue = BinaryHeap::from([Reverse((0, target))]);
        while let Some(Reverse((distance, fact))) = queue.pop() {
            if distance > distances[self.positions[fact as usize] as usize] {
                continue;
            }
            for edge in &self.edges[fact as usize] {
                let through = (distance + length(edge)).min(LONGEST);
                let known = &mut distances
                    [edge.from.map_or(values, |from| self.positions[from as usize] as usize)];
                if through < *known {
                    *known = through;
                    queue.extend(edge.from.map(|from| Reverse((through, from))));
                }
            }
        }
        distances
    }
}

/// An edge for each change of a ground action, with the fact that it leads to.
fn edges_of(grounding: &Grounding, action: usize) -> impl Iterator<Item = (usize, Edge)> {
    let ground = &grounding.statements[action];
    let (schema, timing) = grounding.timing(action);
    ground.iter().zip(&schema.statements).filter_map(move |(change, statement)| {
        let to = change.effect()?;
        let length = timing.min_delay(statement.start, statement.end);
        let duration = length.clamp(1, LONGEST.into()) as u32;
        let edge = Edge { from: change.condition(), assertions: ground.len() as u32, duration };
        Some((to as usize, edge))
    })
}
