//! The causal network of a chronicle: which change could be the last one before each open
//! condition, what that says about time, and how many assertions are still missing.

use smallvec::SmallVec;

use super::Knowledge;
use super::transition_graph::{LONGEST, NO_PATH};
use crate::model::{MAX_TICKS, Ticks};
use crate::planner::chronicle::{Assertion, AssertionId, Chronicle, Decision};

/// A condition with more instances than this is not worth enumerating, and is taken to be easy.
const MOST_INSTANCES: usize = 128;

#[derive(Clone, Copy, Debug)]
struct Supporter {
    change: AssertionId,
    /// Of the new changes that would lead from it to the condition.
    cost: u32,
    duration: u32,
}

#[derive(Debug)]
struct Node {
    condition: AssertionId,
    supporters: SmallVec<[Supporter; 4]>,
    /// The cost of a chain that starts with a new assignment, and so needs no supporter.
    afresh: u32,
    /// The cost of the cheapest whole chain back to an assignment.
    chain: u32,
}

#[derive(Debug)]
pub struct CausalNetwork {
    /// One for each open condition, ascending.
    nodes: Vec<Node>,
}

impl CausalNetwork {
    /// Fails with an open condition that no chain of changes can reach.
    pub fn new(chronicle: &Chronicle, knowledge: &Knowledge) -> Result<Self, AssertionId> {
        let nodes =
            chronicle.open_conditions().map(|id| Node::new(chronicle, knowledge, id)).collect();
        let mut network = Self { nodes };
        network.find_cheapest_chains(chronicle);
        match network.nodes.iter().find(|node| node.chain == NO_PATH) {
            Some(node) => Err(node.condition),
            None => Ok(network),
        }
    }

    pub fn possible_supporters(&self, condition: AssertionId) -> Vec<AssertionId> {
        self.node(condition)
            .iter()
            .flat_map(|node| &node.supporters)
            .map(|supporter| supporter.change)
            .collect()
    }

    /// How many assertions must be added to support a condition.
    pub fn missing_assertions(&self, condition: AssertionId) -> u32 {
        self.node(condition).map_or(0, |node| node.chain)
    }

    /// The bounds on time that the chronicle does not have yet.
    pub fn infer(&self, chronicle: &Chronicle, inferred: &mut Vec<Decision>) {
        let times = &chronicle.times;
        for node in self.nodes.iter().filter(|node| node.afresh == NO_PATH) {
            let (condition, start) = (node.condition, chronicle[node.condition].start);
            if let [Supporter { change, duration, .. }] = node.supporters[..] {
                if times.min_delay(chronicle[change].end, start) < duration.into() {
                    inferred.push(Decision::Follow {
                        supporter: change,
                        consumer: condition,
                        gap: duration as Ticks,
                    });
                }
                continue;
            }
            let arrivals = node
                .supporters
                .iter()
                .map(|s| times.earliest(chronicle[s.change].end) + i64::from(s.duration));
            if let Some(time) = arrivals
                .min()
                .filter(|&time| time > times.earliest(start) && time.abs() <= MAX_TICKS.into())
            {
                inferred.push(Decision::ConditionNotBefore { condition, time: time as Ticks });
            }
        }
    }

    fn node(&self, condition: AssertionId) -> Option<&Node> {
        self.nodes
            .binary_search_by_key(&condition, |node| node.condition)
            .ok()
            .map(|at| &self.nodes[at])
    }

    /// A supporter's timeline may itself start with an open condition, whose chain then counts too.
    fn find_cheapest_chains(&mut self, chronicle: &Chronicle) {
        let mut edges = Vec::new();
        for at in 0..self.nodes.len() {
            for index in 0..self.nodes[at].supporters.len() {
                let Supporter { change, cost, .. } = self.nodes[at].supporters[index];
                let first = chronicle.first_of_timeline(change);
                match self.nodes.binary_search_by_key(&first, |node| node.condition) {
                    Ok(earlier) => edges.push((earlier, at, cost)),
                    Err(_) => self.nodes[at].chain = self.nodes[at].chain.min(cost),
                }
            }
        }
        let mut improved = true;
        while std::mem::take(&mut improved) {
            chronicle.add_work(2 * edges.len());
            for &(earlier, at, cost) in &edges {
                let before = self.nodes[earlier].chain;
                if before != NO_PATH && (before + cost).min(LONGEST) < self.nodes[at].chain {
                    self.nodes[at].chain = (before + cost).min(LONGEST);
                    improved = true;
                }
            }
        }
    }
}

impl Node {
    fn new(chronicle: &Chronicle, knowledge: &Knowledge, condition: AssertionId) -> Self {
        let (consumer, bindings) = (&chronicle[condition], &chronicle.bindings);
        let (facts, graphs) = (&knowledge.grounding().facts, &knowledge.graphs);
        let gives = |change: &Assertion| {
            change.effect.zip(consumer.condition).is_some_and(|(a, b)| bindings.unifiable(a, b))
        };
        let candidate = |change: AssertionId| {
            let distance = if gives(&chronicle[change]) { 0 } else { NO_PATH };
            Supporter { change, cost: distance, duration: distance }
        };
        let mut supporters: SmallVec<[_; 4]> =
            chronicle.predecessors(condition, |_| true).into_iter().map(candidate).collect();
        let mut afresh = NO_PATH;
        let targets = consumer
            .condition
            .into_iter()
            .flat_map(|v| facts.matching(consumer.fluent, &consumer.args, v, bindings));
        for (count, target) in targets.enumerate() {
            chronicle.add_work(30 + 20 * supporters.len());
            if count == MOST_INSTANCES {
                afresh = afresh.min(1);
                break;
            }
            let (variable, paths) = (facts.variable(target), graphs.paths_to(target));
            afresh = afresh.min(paths.costs.last().copied().unwrap_or(NO_PATH));
            for supporter in
                supporters.iter_mut().filter(|s| s.cost > 0 && chronicle.ends_timeline(s.change))
            {
                let change = &chronicle[supporter.change];
                let Some(value) = change
                    .effect
                    .filter(|_| facts.variables.fits(variable, &change.args, bindings))
                else {
                    continue;
                };
                for from in facts.with_value(variable, value, bindings) {
                    let at = graphs.positions[from as usize] as usize;
                    supporter.cost = supporter.cost.min(paths.costs[at]);
                    supporter.duration = supporter.duration.min(paths.durations[at]);
                }
            }
        }
        supporters.retain(|supporter| {
            supporter.cost != NO_PATH
                && chronicle.times.max_delay(chronicle[supporter.change].end, consumer.start)
                    >= supporter.duration.into()
        });
        Self { condition, supporters, afresh, chain: afresh }
    }
}
