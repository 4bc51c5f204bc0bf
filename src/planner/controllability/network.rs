//! A simple temporal network with uncertainty, as a distance graph in Morris's normal form.
//!
//! Each uncertain delay gets two nodes of its own: an activation at its lower bound, and the event
//! that ends it. Models may then chain delays, share their ends or give them offsets, and the
//! algorithms still see only separate links whose lower bound is 0.

use crate::model::PointId;
use crate::model::flexible::{FlexiblePlan, Node, ORIGIN, PointRef, Reason};
use crate::model::paths::{Paths, UNBOUNDED};

/// `earlier + gap <= later`
#[derive(Clone, Copy, Debug)]
pub struct Requirement {
    pub earlier: Node,
    pub later: Node,
    pub gap: i64,
}

/// The world picks `to - from` in `min..=max`.
#[derive(Clone, Copy, Debug)]
pub struct Uncertainty {
    pub from: Node,
    pub to: Node,
    pub min: i64,
    pub max: i64,
    /// How long after `to` it is seen to end, if ever. Offsets can put `to` before `from`, but
    /// nothing is observed before its delay begins.
    pub lag: Option<i64>,
}

/// What a network is made from.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub points: usize,
    /// No point comes before this time, which is at most 0.
    pub floor: i64,
    pub requirements: Vec<Requirement>,
    pub uncertainties: Vec<Uncertainty>,
}

/// `to - from <= weight`
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: Node,
    pub to: Node,
    pub weight: i64,
    /// The requirement that it stands for. Edges that only shape the normal form have none.
    pub requirement: Option<usize>,
}

/// The world picks `event - from` in `min..=max`, and `activation` is at `from + min`.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub from: Node,
    /// How long after the end of the delay the event comes.
    pub lag: i64,
    pub activation: Node,
    pub event: Node,
    pub min: i64,
    pub max: i64,
}

#[derive(Clone, Debug)]
pub struct Network {
    pub edges: Vec<Edge>,
    /// The edges into each node.
    pub incoming: Vec<Vec<usize>>,
    pub links: Vec<Link>,
    /// Precedes every node and is rigidly tied to the origin, so that time 0 waits for nothing.
    pub root: Node,
    pub floor: i64,
}

impl Outline {
    /// Its requirements and its first uncertainties are indexed like the plan's.
    pub fn of(flexible: &FlexiblePlan) -> Self {
        let points = flexible.points().len();
        let earliest = (0..points).map(|node| flexible.window(node).earliest);
        let requirements = flexible.constraints().iter().map(|it| Requirement {
            earlier: it.earlier,
            later: it.later,
            gap: it.gap.into(),
        });
        let uncertainties = flexible.contingents().iter().map(|it| {
            let is_seen = flexible.note_on(it.to).is_none_or(|(_, note)| note.watched.is_some());
            Uncertainty::new([it.from, it.to], [it.min, it.max].map(i64::from), is_seen)
        });
        let mut outline = Self {
            points,
            floor: earliest.min().unwrap_or(0).into(),
            requirements: requirements.collect(),
            uncertainties: uncertainties.collect(),
        };
        outline.add_echoes(flexible);
        outline
    }

    /// The end of a task or a method takes place by itself, with that of its action. If that is
    /// not seen, nobody has to time it, and it is not seen either.
    fn add_echoes(&mut self, flexible: &FlexiblePlan) {
        let unseen = self.uncertainties.iter().filter(|it| it.lag.is_none());
        let mut pending: Vec<_> = unseen.map(|it| it.to).collect();
        while let Some(from) = pending.pop() {
            for it in flexible.constraints().iter().filter(|it| it.earlier == from) {
                let PointRef { owner, point } = flexible.points()[it.later];
                let template = flexible.plan().instance(flexible.model(), owner).template;
                let is_method = template.is_none_or(|it| flexible.model().is_method(it));
                if matches!(it.reason, Reason::Refinement { .. })
                    && (point > PointId::END || point == PointId::END && is_method)
                    && self.uncertainties.iter().all(|known| known.to != it.later)
                {
                    self.uncertainties.push(Uncertainty::new(
                        [from, it.later],
                        [it.gap.into(); 2],
                        false,
                    ));
                    pending.push(it.later);
                }
            }
        }
    }

    /// Its requirements, with nothing propagated yet.
    pub fn paths(&self) -> Paths {
        Paths::new(self.points, self.requirements.iter().map(|it| (it.earlier, it.later, it.gap)))
    }

    /// The earliest and the latest time of each point, by the ranges of the delays alone. `past`
    /// gives what is known to have taken place, and `awaited` what is known to come no sooner.
    pub fn beliefs(
        &self,
        past: impl Fn(Node) -> Option<i64>,
        awaited: impl Fn(Node) -> Option<i64>,
    ) -> Vec<Option<[i64; 2]>> {
        let edges = self
            .uncertainties
            .iter()
            .flat_map(|it| [(it.from, it.to, it.min), (it.to, it.from, -it.max)]);
        let (mut paths, nodes) = (Paths::new(self.points, edges), 0..self.points);
        paths.fixed = nodes.clone().map(|node| past(node).is_some()).collect();
        let mut backwards = paths.reversed();
        // A contradiction among the delays leaves bounds that are true all the same.
        let _ = paths.raise(nodes.clone().filter_map(|it| Some((it, past(it).or(awaited(it))?))));
        let _ = backwards.raise(nodes.filter_map(|it| Some((it, -past(it)?))));
        let window = |(earliest, latest): (i64, i64)| {
            (earliest != UNBOUNDED && latest != UNBOUNDED).then(|| [earliest, -latest])
        };
        paths.times.into_iter().zip(backwards.times).map(window).collect()
    }
}

impl Uncertainty {
    pub fn new([from, to]: [Node; 2], [min, max]: [i64; 2], is_seen: bool) -> Self {
        Self { from, to, min, max, lag: is_seen.then_some((-min).max(0)) }
    }
}

impl Link {
    pub fn range(&self) -> i64 {
        self.max - self.min
    }
}

impl Network {
    /// It takes every delay to be seen.
    pub fn new(outline: &Outline) -> Self {
        let root = outline.points + 2 * outline.uncertainties.len();
        let incoming = vec![Vec::new(); root + 1];
        let mut network =
            Self { edges: Vec::new(), incoming, links: Vec::new(), root, floor: outline.floor };
        for (index, it) in outline.requirements.iter().enumerate() {
            network.add(it.later, it.earlier, -it.gap, Some(index));
        }
        for (index, uncertainty) in outline.uncertainties.iter().enumerate() {
            network.add_link(uncertainty, outline.points + 2 * index);
        }
        network.bound(root, ORIGIN, -outline.floor, -outline.floor);
        (0..root).for_each(|node| network.add(node, root, 0, None));
        network
    }

    pub fn size(&self) -> usize {
        self.incoming.len()
    }

    fn add_link(
        &mut self,
        &Uncertainty { from, to, min, max, lag }: &Uncertainty,
        activation: Node,
    ) {
        let shift = lag.unwrap_or(0).max(-min);
        let event = activation + 1;
        let link = Link { from, lag: shift, activation, event, min: min + shift, max: max + shift };
        self.bound(from, activation, link.min, link.min);
        self.bound(activation, event, 0, link.range());
        self.bound(to, event, shift, shift);
        self.links.push(link);
    }

    fn bound(&mut self, from: Node, to: Node, min: i64, max: i64) {
        self.add(from, to, max, None);
        self.add(to, from, -min, None);
    }

    fn add(&mut self, from: Node, to: Node, weight: i64, requirement: Option<usize>) {
        self.incoming[to].push(self.edges.len());
        self.edges.push(Edge { from, to, weight, requirement });
    }
}
