//! Morris's cubic check of dynamic controllability ("Dynamic Controllability and Dispatchability
//! Relationships", 2014), with reaction at the instant of an observation allowed.
//!
//! From each node with a negative edge into it, Dijkstra's algorithm runs backwards along
//! non-negative edges for as long as the distance is negative. Meeting another such node first
//! finishes that one; meeting one that is not finished closes a negative cycle. The negative
//! distances found on the way are all that a dispatcher needs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::network::Network;
use crate::model::flexible::Node;
use crate::model::sorting::Sort;

/// What a node must wait for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prerequisite {
    /// Until `gap` after another node.
    After { node: Node, gap: i64 },
    /// Until the link's event, or `gap` after its activation at the latest.
    Wait { link: usize, gap: i64 },
}

/// What a negative cycle is made of.
#[derive(Clone, Debug, Default)]
pub struct Cycle {
    pub requirements: Vec<usize>,
    /// The links that it takes at their lower bound.
    pub shortest: Vec<usize>,
    pub longest: Vec<usize>,
}

/// The prerequisites of each node, under which every outcome meets every requirement.
pub fn guarded(network: &Network) -> Result<Vec<Vec<Prerequisite>>, Cycle> {
    let mut closure = Closure::new(network);
    for (index, link) in network.links.iter().enumerate().filter(|(_, link)| link.range() > 0) {
        closure.add(link.activation, link.event, 0, Cause::Shortest(index));
        closure.add(link.event, link.activation, -link.range(), Cause::Longest(index));
    }
    closure.run()?;
    Ok(closure.prerequisites)
}

/// Prerequisites that hope for kind durations, and only wait for events that a node must follow.
pub fn hopeful(network: &Network) -> Result<Vec<Vec<Prerequisite>>, Cycle> {
    let mut closure = Closure::new(network);
    closure.run()?;
    for link in &network.links {
        let mut seen = FxHashSet::from_iter([link.event]);
        let mut pending = vec![link.event];
        // A delay that can only be instant could never begin if its start waited for its end.
        seen.extend([link.activation, link.from]);
        while let Some(node) = pending.pop() {
            for arc in closure.incoming[node].iter().map(|&arc| &closure.arcs[arc]) {
                if arc.weight == 0 && seen.insert(arc.from) {
                    let event = Prerequisite::After { node: link.event, gap: 0 };
                    closure.prerequisites[arc.from].push(event);
                    pending.push(arc.from);
                }
            }
        }
    }
    Ok(closure.prerequisites)
}

#[derive(Clone, Copy)]
struct Arc {
    from: Node,
    weight: i64,
    cause: Cause,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    Edge(Option<usize>),
    /// A link's lower-case edge.
    Shortest(usize),
    /// A link's upper-case edge.
    Longest(usize),
    /// Stands for the path that begins with this step.
    Path(usize),
}

/// An arc of a path, and the rest of the way to the source.
struct Step {
    arc: usize,
    next: Option<usize>,
}

/// A distance, the node at that distance, and the first step from it.
type Reach = (i64, Node, usize);

/// One backward search. They nest as deep as the plan is long, so they are kept on the heap.
struct Search {
    source: Node,
    /// The link whose upper-case edge it begins with.
    link: Option<usize>,
    distances: FxHashMap<Node, i64>,
    queue: BinaryHeap<Reverse<Reach>>,
    /// The node whose own search it is waiting for.
    suspended: Option<Reach>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Waiting,
    Searching,
    Finished,
}

struct Closure {
    arcs: Vec<Arc>,
    incoming: Vec<Vec<usize>>,
    steps: Vec<Step>,
    states: Vec<State>,
    prerequisites: Vec<Vec<Prerequisite>>,
}

impl Closure {
    fn new(network: &Network) -> Self {
        let mut closure = Self {
            arcs: Vec::new(),
            incoming: vec![Vec::new(); network.size()],
            steps: Vec::new(),
            states: vec![State::Finished; network.size()],
            prerequisites: vec![Vec::new(); network.size()],
        };
        for edge in &network.edges {
            closure.add(edge.from, edge.to, edge.weight, Cause::Edge(edge.requirement));
        }
        closure
    }

    fn add(&mut self, from: Node, to: Node, weight: i64, cause: Cause) {
        if weight < 0 {
            self.states[to] = State::Waiting;
        }
        self.incoming[to].push(self.arcs.len());
        self.arcs.push(Arc { from, weight, cause });
    }

    fn run(&mut self) -> Result<(), Cycle> {
        for node in 0..self.states.len() {
            if self.states[node] == State::Waiting {
                self.finish(node)?;
            }
        }
        Ok(())
    }

    fn finish(&mut self, first: Node) -> Result<(), Cycle> {
        let mut stack = vec![self.begin(first)];
        while let Some(search) = stack.last_mut() {
            let Some(reach @ (distance, node, step)) = search.next() else {
                self.states[search.source] = State::Finished;
                stack.pop();
                continue;
            };
            if distance >= 0 {
                self.add(node, search.source, distance, Cause::Path(step));
            } else if self.states[node] == State::Finished {
                self.extend(search, reach);
            } else {
                search.suspended = Some(reach);
                if self.states[node] == State::Searching {
                    let cycle = stack.iter().skip_while(|search| search.source != node);
                    return Err(self.unfold(cycle.filter_map(|it| Some(it.suspended?.2)).collect()));
                }
                stack.push(self.begin(node));
            }
        }
        Ok(())
    }

    fn begin(&mut self, source: Node) -> Search {
        self.states[source] = State::Searching;
        let distances = FxHashMap::from_iter([(source, 0)]);
        let mut search =
            Search { source, link: None, distances, queue: BinaryHeap::new(), suspended: None };
        for &index in &self.incoming[source] {
            let arc = self.arcs[index];
            if let Cause::Longest(link) = arc.cause {
                search.link = Some(link);
            }
            if arc.weight < 0 {
                search.offer(
                    arc.from,
                    arc.weight,
                    Step { arc: index, next: None },
                    &mut self.steps,
                );
            }
        }
        search
    }

    fn extend(&mut self, search: &mut Search, (distance, node, step): Reach) {
        self.prerequisites[node].push(match search.link {
            Some(link) => Prerequisite::Wait { link, gap: -distance },
            None => Prerequisite::After { node: search.source, gap: -distance },
        });
        // One delay cannot be at both of its bounds.
        let unsuitable = search.link.map(Cause::Shortest);
        for &index in &self.incoming[node] {
            let arc = self.arcs[index];
            if arc.weight >= 0 && Some(arc.cause) != unsuitable {
                let step = Step { arc: index, next: Some(step) };
                search.offer(arc.from, distance + arc.weight, step, &mut self.steps);
            }
        }
    }

    /// Expands paths into the edges that they were derived from.
    fn unfold(&self, mut pending: Vec<usize>) -> Cycle {
        let mut cycle = Cycle::default();
        let mut seen = FxHashSet::default();
        while let Some(step) = pending.pop() {
            if !seen.insert(step) {
                continue;
            }
            pending.extend(self.steps[step].next);
            match self.arcs[self.steps[step].arc].cause {
                Cause::Edge(requirement) => cycle.requirements.extend(requirement),
                Cause::Shortest(link) => cycle.shortest.push(link),
                Cause::Longest(link) => cycle.longest.push(link),
                Cause::Path(first) => pending.push(first),
            }
        }
        for list in [&mut cycle.requirements, &mut cycle.shortest, &mut cycle.longest] {
            list.order();
            list.dedup();
        }
        cycle
    }
}

impl Search {
    fn offer(&mut self, node: Node, distance: i64, step: Step, steps: &mut Vec<Step>) {
        let best = self.distances.entry(node).or_insert(i64::MAX);
        if distance < *best {
            *best = distance;
            self.queue.push(Reverse((distance, node, steps.len())));
            steps.push(step);
        }
    }

    fn next(&mut self) -> Option<Reach> {
        let is_current = |&(distance, node, _): &Reach| self.distances[&node] == distance;
        let mut queue = std::iter::from_fn(|| self.queue.pop().map(|Reverse(reach)| reach));
        self.suspended.take().or_else(|| queue.find(is_current))
    }
}
