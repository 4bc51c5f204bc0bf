//! What a person who watches or steers a search needs from it. The search uses none of this.

use std::sync::Arc;

use super::frontier::Score;
use super::{NodeId, NodeState, PlanSpace, Preference};
use crate::planner::Configuration;
use crate::planner::chronicle::{Chronicle, Decision, Flaw};
use crate::planner::constraints::Consistent;

impl PlanSpace {
    pub fn configuration(&self) -> Configuration {
        self.configuration
    }

    /// The node that has been taken from the frontier since this was last asked.
    pub fn take_opened(&mut self) -> Option<NodeId> {
        self.opened.take()
    }

    /// The same search from its beginning, on a chronicle of its own.
    pub fn afresh(&self) -> Consistent<Self> {
        let domain = Arc::clone(&self.chronicle.domain);
        let chronicle = Chronicle::new(domain, self.configuration.delay_check, None)?;
        let mut search = Self::new(chronicle, self.settler.knowledge.clone(), self.configuration);
        search.settler.keeps_ranges = self.settler.keeps_ranges;
        Ok(search)
    }

    /// Like [`Self::afresh`], under the rules of the present attempt instead of the first.
    pub fn twin(&self) -> Consistent<Self> {
        let mut search = self.afresh()?;
        search.chronicle.independent_tasks = self.chronicle.independent_tasks;
        Ok(search)
    }

    /// Keeps a search that has not begun below the node that these resolvers lead to.
    pub fn confine(&mut self, path: &[Decision]) {
        let mut node = NodeId::ROOT;
        for &decision in path {
            self.tree[node].state = NodeState::Expanded;
            node = self.tree.add(node, decision);
        }
        if node != NodeId::ROOT {
            self.frontier.push_children(vec![(Score::default(), node)]);
            self.restarts = None;
        }
    }

    /// Why this strategy takes a flaw before the others of the current chronicle.
    pub fn preference(&self, flaw: Flaw) -> Preference {
        self.flaw_order.preference(&self.chronicle, self.agenda.as_ref(), flaw)
    }
}
