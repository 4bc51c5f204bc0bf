//! The uncertain delays as trees, in which the world alone decides the time between any two points.

use super::network::{Outline, Uncertainty};
use crate::model::flexible::Node;

#[derive(Clone, Debug)]
pub struct Forest {
    /// For each node, the delay that it ends, with its position in the outline.
    parents: Vec<Option<(usize, Uncertainty)>>,
}

impl Forest {
    /// A delay that would give a node a second parent, or close a loop, is left out.
    pub fn new(outline: &Outline) -> Self {
        let mut forest = Self { parents: vec![None; outline.points] };
        for (index, &delay) in outline.uncertainties.iter().enumerate() {
            if forest.parents[delay.to].is_none()
                && forest.lineage(delay.from).all(|it| it != delay.to)
            {
                forest.parents[delay.to] = Some((index, delay));
            }
        }
        forest
    }

    pub fn parent(&self, node: Node) -> Option<(usize, Uncertainty)> {
        *self.parents.get(node)?
    }

    pub fn is_unseen(&self, node: Node) -> bool {
        self.parent(node).is_some_and(|(_, delay)| delay.lag.is_none())
    }

    /// The node, then each one above it.
    pub fn lineage(&self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(node), |&node| Some(self.parent(node)?.1.from))
    }

    /// The node itself if it is seen, and else the nearest one above it that is.
    pub fn anchor(&self, node: Node) -> Node {
        self.lineage(node).find(|&it| !self.is_unseen(it)).unwrap_or(node)
    }

    /// For an unseen node, the highest that only unseen nodes lead down from. To learn of one node
    /// below it is to learn something of all.
    pub fn top(&self, node: Node) -> Option<Node> {
        self.lineage(node).take_while(|&it| self.is_unseen(it)).last()
    }

    /// The most that `later` can come after `earlier`, if they are in one tree. `blame` hears of
    /// each delay between them, and whether it then takes its longest.
    pub fn most(
        &self,
        earlier: Node,
        later: Node,
        blame: &mut dyn FnMut(usize, bool),
    ) -> Option<i64> {
        let [own, other] = [earlier, later].map(|it| self.lineage(it).count());
        let (first, second) = (self.lineage(earlier), self.lineage(later));
        let mut pairs =
            first.skip(own.saturating_sub(other)).zip(second.skip(other.saturating_sub(own)));
        let (fork, _) = pairs.find(|(a, b)| a == b)?;
        let mut most = 0;
        for (node, is_longest) in [(earlier, false), (later, true)] {
            for (index, delay) in
                self.lineage(node).take_while(|&it| it != fork).filter_map(|it| self.parent(it))
            {
                blame(index, is_longest);
                most += if is_longest { delay.max } else { -delay.min };
            }
        }
        Some(most)
    }
}
