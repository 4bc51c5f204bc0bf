//! A simple temporal network with uncertainty, as a distance graph in Morris's normal form.
//!
//! Each uncertain delay gets two nodes of its own: an activation at its lower bound, and the event
//! that ends it. Models may then chain delays, share their ends or give them offsets, and the
//! algorithms still see only separate links whose lower bound is 0.

use crate::model::flexible::{FlexiblePlan, Node, ORIGIN};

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
    /// Its requirements and uncertainties are indexed like the plan's.
    pub fn of(flexible: &FlexiblePlan) -> Self {
        let points = flexible.points().len();
        let earliest = (0..points).map(|node| flexible.window(node).earliest);
        let requirements = flexible.constraints().iter().map(|it| Requirement {
            earlier: it.earlier,
            later: it.later,
            gap: it.gap.into(),
        });
        let uncertainties = flexible.contingents().iter().map(|it| Uncertainty {
            from: it.from,
            to: it.to,
            min: it.min.into(),
            max: it.max.into(),
        });
        Self {
            points,
            floor: earliest.min().unwrap_or(0).into(),
            requirements: requirements.collect(),
            uncertainties: uncertainties.collect(),
        }
    }
}

impl Link {
    pub fn range(&self) -> i64 {
        self.max - self.min
    }
}

impl Network {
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

    fn add_link(&mut self, &Uncertainty { from, to, min, max }: &Uncertainty, activation: Node) {
        // Offsets can put `to` before `from`, but nothing is observed before its delay begins.
        let shift = (-min).max(0);
        let event = activation + 1;
        let link = Link { from, activation, event, min: min + shift, max: max + shift };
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
