//! Gives each node of a network its time, as early as its prerequisites allow.
//!
//! Beside that it keeps a forecast: the earliest schedule that agrees with all that has happened.
//! When none is left, execution has failed, often well before the deadline that will be missed.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::model::flexible::{Node, ORIGIN};
use crate::planner::controllability::closure::Prerequisite;
use crate::planner::controllability::forest::Forest;
use crate::planner::controllability::network::{Link, Network, Outline};
use crate::planner::controllability::projection::Guard;

/// The requirements along which a late or early node pushed against the past, the last one first.
pub type Breach = Vec<usize>;

/// The part that never changes, which copies of an executive share.
#[derive(Debug)]
struct Strategy {
    network: Network,
    prerequisites: Vec<Vec<Prerequisite>>,
    /// The nodes that cannot be ready before each node has its time.
    dependents: Vec<Vec<Node>>,
    is_event: Vec<bool>,
}

#[derive(Clone, Debug)]
pub struct Executive {
    strategy: Arc<Strategy>,
    is_done: Vec<bool>,
    /// The time of each node that is done, and the earliest time of the others.
    forecast: Vec<i64>,
    /// The edge that last raised each forecast.
    raised_by: Vec<Option<usize>>,
    /// How many nodes each node still depends on.
    blockers: Vec<usize>,
    /// The nodes that are ours to time and depend on none.
    ready: Vec<Node>,
}

impl Executive {
    /// The outline must be consistent, and the guard made for it. Its unseen points get a forecast,
    /// and never a time.
    pub fn new(outline: &Outline, Guard { seen, prerequisites, .. }: Guard) -> Self {
        let network = Network::new(&Outline { requirements: outline.requirements.clone(), ..seen });
        let (size, forest) = (network.size(), Forest::new(outline));
        let mut is_event: Vec<_> = (0..size).map(|node| forest.is_unseen(node)).collect();
        network.links.iter().for_each(|link| is_event[link.event] = true);
        let mut dependents = vec![Vec::new(); size];
        for (node, list) in prerequisites.iter().enumerate() {
            for prerequisite in list {
                dependents[blocker(&network, prerequisite)].push(node);
            }
        }
        let blockers: Vec<_> = prerequisites.iter().map(Vec::len).collect();
        let (root, floor) = (network.root, network.floor);
        let mut executive = Self {
            is_done: vec![false; size],
            forecast: vec![floor; size],
            raised_by: vec![None; size],
            ready: (0..size).filter(|&node| blockers[node] == 0 && !is_event[node]).collect(),
            blockers,
            strategy: Arc::new(Strategy { network, prerequisites, dependents, is_event }),
        };
        let propagated = executive.propagate((0..size).collect(), &mut Vec::new());
        debug_assert!(propagated.is_ok(), "nothing is fixed yet");
        executive.mark_done(root);
        executive.mark_done(ORIGIN);
        executive
    }

    pub fn links(&self) -> &[Link] {
        &self.strategy.network.links
    }

    fn prerequisites(&self, node: Node) -> &[Prerequisite] {
        &self.strategy.prerequisites[node]
    }

    pub fn time(&self, node: Node) -> Option<i64> {
        self.is_done[node].then(|| self.forecast[node])
    }

    pub fn forecast(&self, node: Node) -> i64 {
        self.forecast[node]
    }

    /// When the link's delay began, if it has begun and not ended.
    pub fn pending_since(&self, link: usize) -> Option<i64> {
        let Link { from, event, .. } = self.links()[link];
        self.time(from).filter(|_| !self.is_done[event])
    }

    /// The next time at which a node is due, unless an event comes first.
    pub fn next_time(&self) -> Option<i64> {
        self.ready.iter().filter(|&&node| !self.is_done[node]).map(|&node| self.due(node)).min()
    }

    /// The first time after `now` at which it breaks a requirement that no pending event has come.
    /// `None` if a node is due, or a delay is at its longest, before that.
    pub fn alarm(&self, now: i64) -> Option<i64> {
        let pending = || {
            let links = self.links().iter().enumerate();
            links.filter_map(|(index, link)| Some((link, self.pending_since(index)?)))
        };
        let is_too_late =
            |time| self.clone().postpone(pending().map(|(link, _)| link.event), time).is_err();
        let longest = pending().map(|(link, since)| since + link.max).min()?;
        let (mut fine, mut late) = (now, longest.min(self.next_time().unwrap_or(longest)));
        if late <= now || !is_too_late(late) {
            return None;
        }
        while fine + 1 < late {
            let middle = fine + (late - fine) / 2;
            *(if is_too_late(middle) { &mut late } else { &mut fine }) = middle;
        }
        Some(late)
    }

    /// Records that a node took place. After an error nothing has changed.
    pub fn fix(&mut self, node: Node, time: i64) -> Result<(), Breach> {
        if time < self.forecast[node] {
            return Err(self.chain(self.raised_by[node]));
        }
        self.postpone([node], time)?;
        self.mark_done(node);
        Ok(())
    }

    /// Times every node that is due by `until`, and adds it to `timed`.
    pub fn run(&mut self, until: i64, timed: &mut Vec<Node>) -> Result<(), Breach> {
        while let Some(time) = self.next_time().filter(|&time| time <= until) {
            self.ready.retain(|&node| !self.is_done[node]);
            let due = self.ready.iter().copied().filter(|&node| self.due(node) == time);
            let due: Vec<_> = due.collect();
            // Nodes that are tied together must succeed or fail together.
            self.postpone(due.iter().copied(), time)?;
            for node in due {
                if self.forecast[node] == time {
                    self.mark_done(node);
                    timed.push(node);
                }
            }
        }
        Ok(())
    }

    /// Learns that none of these nodes, unless done, came before `time`. After an error nothing
    /// has changed.
    pub fn postpone(
        &mut self,
        nodes: impl IntoIterator<Item = Node>,
        time: i64,
    ) -> Result<(), Breach> {
        let mut trail = Vec::new();
        for node in nodes {
            if !self.is_done[node] && self.forecast[node] < time {
                self.raise(node, time, None, &mut trail);
            }
        }
        let result = self.propagate(trail.iter().map(|&(node, ..)| node).collect(), &mut trail);
        if result.is_err() {
            for (node, time, edge) in trail.into_iter().rev() {
                (self.forecast[node], self.raised_by[node]) = (time, edge);
            }
        }
        result
    }

    fn due(&self, node: Node) -> i64 {
        let bound = |prerequisite: &Prerequisite| match *prerequisite {
            Prerequisite::After { node, gap } => self.forecast[node] + gap,
            Prerequisite::Wait { link, gap } => {
                let link = &self.links()[link];
                let latest = self.forecast[link.activation] + gap;
                self.time(link.event).map_or(latest, |observed| observed.min(latest))
            }
        };
        self.prerequisites(node).iter().map(bound).fold(self.forecast[node], i64::max)
    }

    fn mark_done(&mut self, node: Node) {
        if std::mem::replace(&mut self.is_done[node], true) {
            return;
        }
        for &dependent in &self.strategy.dependents[node] {
            self.blockers[dependent] -= 1;
            if self.blockers[dependent] == 0 && !self.strategy.is_event[dependent] {
                self.ready.push(dependent);
            }
        }
    }

    fn raise(&mut self, node: Node, time: i64, edge: Option<usize>, trail: &mut Trail) {
        trail.push((node, self.forecast[node], self.raised_by[node]));
        (self.forecast[node], self.raised_by[node]) = (time, edge);
    }

    fn propagate(&mut self, seeds: Vec<Node>, trail: &mut Trail) -> Result<(), Breach> {
        let strategy = Arc::clone(&self.strategy);
        let mut queue: VecDeque<_> = seeds.into_iter().map(|it| (it, self.forecast[it])).collect();
        while let Some((node, time)) = queue.pop_front() {
            if time < self.forecast[node] {
                continue;
            }
            for &index in &strategy.network.incoming[node] {
                let edge = &strategy.network.edges[index];
                let bound = time - edge.weight;
                if bound <= self.forecast[edge.from] {
                    continue;
                } else if self.is_done[edge.from] {
                    return Err(self.chain(Some(index)));
                }
                self.raise(edge.from, bound, Some(index), trail);
                queue.push_back((edge.from, bound));
            }
        }
        Ok(())
    }

    fn chain(&self, last: Option<usize>) -> Breach {
        let edges = &self.strategy.network.edges;
        let before = |&edge: &usize| {
            let node = edges[edge].to;
            self.raised_by[node].filter(|_| !self.is_done[node])
        };
        let chain = std::iter::successors(last, before).take(self.forecast.len());
        chain.filter_map(|edge| edges[edge].requirement).collect()
    }
}

/// The earlier forecasts of the nodes that were raised, with what had raised them.
type Trail = Vec<(Node, i64, Option<usize>)>;

/// The node that must have its time before a prerequisite can be evaluated.
fn blocker(network: &Network, prerequisite: &Prerequisite) -> Node {
    match *prerequisite {
        Prerequisite::After { node, .. } => node,
        // A wait for the whole range never times out, even if the event is overdue.
        Prerequisite::Wait { link, gap } if gap >= network.links[link].range() => {
            network.links[link].event
        }
        Prerequisite::Wait { link, .. } => network.links[link].activation,
    }
}
