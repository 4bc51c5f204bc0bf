//! Domain transition graphs: how each state variable can get from one value to another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use super::relaxation::Relaxation;
use super::{Fact, Grounding, Groups};

pub(super) const NO_PATH: u32 = u32::MAX;
/// Sums are capped here, so that they never wrap or read as [`NO_PATH`].
pub(super) const LONGEST: u32 = 1 << 26;

#[derive(Clone, Copy, Debug, Default)]
struct Edge {
    /// `None` for an assignment, which starts from any value.
    from: Option<Fact>,
    /// The assertions that the edge's action brings.
    assertions: u32,
    /// The same, with the relaxed cost of the action's other conditions.
    additive: u32,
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
    /// By fact, with plain and with additive costs.
    paths: Vec<[OnceLock<Box<Paths>>; 2]>,
}

impl TransitionGraphs {
    pub fn new(
        relaxation: &Relaxation,
        actions: &FixedBitSet,
        initial: impl Iterator<Item = Fact>,
    ) -> Self {
        let grounding = &relaxation.grounding;
        let costs = additive_costs(relaxation, actions, initial);
        let edges = Groups::by_key(grounding.facts.len(), || {
            actions.ones().flat_map(|action| {
                let (ground, costs) = (&grounding.statements[action], &costs);
                let (template, timing) =
                    &grounding.timings[grounding.actions[action].timing as usize];
                ground.iter().zip(&grounding.schema(*template).statements).filter_map(
                    move |(change, statement)| {
                        let to = change.effect()?;
                        let others =
                            ground.iter().filter(|other| other.variable != change.variable);
                        let needs = others
                            .filter_map(|other| other.condition())
                            .map(|fact| costs[fact as usize]);
                        let edge = Edge {
                            from: change.condition(),
                            assertions: ground.len() as u32,
                            additive: needs
                                .fold(ground.len() as u32, |sum, cost| (sum + cost).min(LONGEST)),
                            duration: timing
                                .min_delay(statement.start, statement.end)
                                .clamp(1, LONGEST.into())
                                as u32,
                        };
                        Some((to as usize, edge))
                    },
                )
            })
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

    pub fn paths_to(&self, target: Fact, additive: bool) -> &Paths {
        self.paths[target as usize][usize::from(additive)].get_or_init(|| {
            Box::new(Paths {
                costs: self.distances(target, |edge| {
                    if additive { edge.additive } else { edge.assertions }
                }),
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

/// The additive heuristic from the initial facts, in assertions. A fact that only interdependent
/// actions reach costs nothing here: this is an estimate, and must not prune.
fn additive_costs(
    relaxation: &Relaxation,
    actions: &FixedBitSet,
    initial: impl Iterator<Item = Fact>,
) -> Vec<u32> {
    let grounding = &relaxation.grounding;
    let statements = &grounding.statements;
    let mut costs = vec![NO_PATH; grounding.facts.len()];
    let mut pending: Vec<(u32, u32)> = (0..statements.len())
        .map(|action| {
            (
                statements[action].iter().filter_map(|s| s.condition()).count() as u32,
                statements[action].len() as u32,
            )
        })
        .collect();
    let mut queue = BinaryHeap::new();
    let mut offer = |queue: &mut BinaryHeap<_>, fact: Fact, cost: u32| {
        if cost < costs[fact as usize] {
            costs[fact as usize] = cost;
            queue.push(Reverse((cost, fact)));
        }
    };
    let effects =
        |action: usize| statements[action].iter().filter_map(|statement| statement.effect());
    initial.for_each(|fact| offer(&mut queue, fact, 0));
    for action in actions.ones().filter(|&action| pending[action].0 == 0) {
        effects(action).for_each(|fact| offer(&mut queue, fact, pending[action].1));
    }
    let mut settled = FixedBitSet::with_capacity(grounding.facts.len());
    while let Some(Reverse((cost, fact))) = queue.pop() {
        if settled.put(fact as usize) {
            continue;
        }
        for action in
            relaxation.consumers[fact as usize].iter().map(|consumer| consumer.action as usize)
        {
            let (waiting, sum) = &mut pending[action];
            (*waiting, *sum) = (*waiting - 1, (*sum + cost).min(LONGEST));
            if *waiting == 0 && actions[action] {
                effects(action).for_each(|fact| offer(&mut queue, fact, *sum));
            }
        }
    }
    costs.into_iter().map(|cost| if cost == NO_PATH { 0 } else { cost }).collect()
}
