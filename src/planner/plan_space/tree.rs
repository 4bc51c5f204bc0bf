//! The search tree, and the path of it that the chronicle is on.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{DeadEnd, Settler};
use crate::planner::chronicle::{Chronicle, Decision, Mark};
use crate::planner::constraints::Groups;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

impl NodeId {
    pub const ROOT: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeState {
    Open,
    Expanded,
    Dead,
    Solved,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// The root is its own parent.
    pub parent: NodeId,
    /// `None` at the root.
    pub decision: Option<Decision>,
    pub depth: u32,
    /// The paper's f; 0 where depth-first search did not need it.
    pub estimate: u32,
    pub state: NodeState,
    /// Which script is this node's, once it has been visited.
    script: u32,
}

const UNVISITED: u32 = u32::MAX;

#[derive(Debug)]
pub struct Tree {
    nodes: Vec<Node>,
    /// For each visited node, its decision and the forced ones after it. Replaying those is far
    /// cheaper than finding them again.
    scripts: Groups<Decision>,
    /// By script, the ground actions still reachable, where that has been worked out.
    reachable: Vec<Option<Arc<FixedBitSet>>>,
    /// From the root down, each node with the mark just after its script.
    path: Vec<(NodeId, Mark)>,
    initial: Mark,
    /// The script of the child that is likely to be visited next, kept from when it was scored.
    pub(super) rehearsal: Option<(NodeId, Vec<Decision>)>,
}

impl Index<NodeId> for Tree {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl IndexMut<NodeId> for Tree {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0 as usize]
    }
}

impl Tree {
    pub fn new(chronicle: &Chronicle) -> Self {
        let root = Node {
            parent: NodeId::ROOT,
            decision: None,
            depth: 0,
            estimate: 0,
            state: NodeState::Open,
            script: UNVISITED,
        };
        Self {
            nodes: vec![root],
            scripts: Groups::default(),
            reachable: Vec::new(),
            path: Vec::new(),
            initial: chronicle.mark(),
            rehearsal: None,
        }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn add(&mut self, parent: NodeId, decision: Decision) -> NodeId {
        let (decision, depth) = (Some(decision), self[parent].depth + 1);
        self.nodes.push(Node {
            parent,
            decision,
            depth,
            estimate: 0,
            state: NodeState::Open,
            script: UNVISITED,
        });
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// A visited node's decision and the forced ones after it.
    pub fn script(&self, node: NodeId) -> Option<&[Decision]> {
        (self[node].script != UNVISITED).then(|| &self.scripts[self[node].script as usize])
    }

    /// The ground actions still reachable at the current node, if search has narrowed them.
    pub fn reachable_actions(&self) -> Option<&Arc<FixedBitSet>> {
        self.reachable[self[self.path.last()?.0].script as usize].as_ref()
    }

    /// Takes the chronicle back to before the root's forced decisions.
    pub fn leave(&mut self, chronicle: &mut Chronicle) {
        self.path.clear();
        chronicle.undo(self.initial);
    }

    /// Works out the script of a child of the current node, or of the root for `None`.
    pub fn derive(
        &self,
        decision: Option<Decision>,
        chronicle: &mut Chronicle,
        settler: &Settler,
        script: &mut Vec<Decision>,
    ) -> Result<Option<Arc<FixedBitSet>>, DeadEnd> {
        match decision {
            Some(decision) => settler.apply(chronicle, decision, script)?,
            None => settler.settle(chronicle, script)?,
        };
        settler.reach(chronicle, self.reachable_actions(), script)
    }

    pub fn clear(&mut self, chronicle: &mut Chronicle) {
        chronicle.undo(self.initial);
        *self = Self::new(chronicle);
    }

    pub fn visit(
        &mut self,
        node: NodeId,
        chronicle: &mut Chronicle,
        settler: &Settler,
    ) -> Result<(), DeadEnd> {
        let on_path = |id: NodeId| {
            self.path.get(self[id].depth as usize).is_some_and(|&(there, _)| there == id)
        };
        let ancestors =
            std::iter::successors(Some(node), |&id| (id != NodeId::ROOT).then(|| self[id].parent));
        let descent: Vec<NodeId> = ancestors.take_while(|&id| !on_path(id)).collect();
        self.path.truncate(self[node].depth as usize + 1 - descent.len());
        chronicle.undo(self.current_mark());
        for id in descent.into_iter().rev() {
            if let Err(dead_end) = self.enter(id, chronicle, settler) {
                chronicle.undo(self.current_mark());
                return Err(dead_end);
            }
            self.path.push((id, chronicle.mark()));
        }
        Ok(())
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + self.scripts.memory_bytes()
            + size_of_val(&self.reachable[..])
    }

    fn current_mark(&self) -> Mark {
        self.path.last().map_or(self.initial, |&(_, mark)| mark)
    }

    fn enter(
        &mut self,
        node: NodeId,
        chronicle: &mut Chronicle,
        settler: &Settler,
    ) -> Result<(), DeadEnd> {
        if let Some(script) = self.script(node) {
            return replay(script, chronicle);
        }
        let mut script = Vec::new();
        let reachable = match self.rehearsal.take_if(|(rehearsed, _)| *rehearsed == node) {
            Some((_, rehearsed)) => {
                script = rehearsed;
                replay(&script, chronicle)?;
                settler.reach(chronicle, self.reachable_actions(), &mut script)?
            }
            None => self.derive(self[node].decision, chronicle, settler, &mut script)?,
        };
        self[node].script = self.scripts.len() as u32;
        self.scripts.push(script);
        self.reachable.push(reachable);
        Ok(())
    }
}

fn replay(script: &[Decision], chronicle: &mut Chronicle) -> Result<(), DeadEnd> {
    script.iter().try_for_each(|&decision| Ok(chronicle.apply(decision)?))
}
