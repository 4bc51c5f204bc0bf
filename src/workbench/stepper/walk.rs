//! A prepared search, the record of it, and the place in that record that is on show.

use std::collections::VecDeque;

use super::record::{Author, Entry, Record, choices};
use super::replay::{End, Episode, Replay};
use super::words::Remark;
use crate::model::source::Span;
use crate::planner::chronicle::{Decision, Flaw};
use crate::planner::constraints::Consistent;
use crate::planner::plan_space::{NodeId, NodeState, PlanSpace};
use crate::planner::{Limit, Options, Outcome, Refusal, Stats, Status, accept};

/// Each node is held twice, so this many take about 200 MB.
const MOST_NODES: usize = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cursor {
    pub step: usize,
    /// How many of the step's moves have been made; `None` for all.
    pub moves: Option<usize>,
    /// A node that no step has gone to, shown in place of the step's.
    pub detour: Option<NodeId>,
}

impl Cursor {
    pub const START: Self = Self { step: 0, moves: Some(0), detour: None };

    pub fn after(step: usize) -> Self {
        if step == 0 { Self::START } else { Self { step, moves: None, detour: None } }
    }
}

pub struct Walk {
    pub replay: Replay,
    pub record: Record,
    pub cursor: Cursor,
    /// The flaw whose resolvers are listed, if the user has picked one.
    pub selected: Option<Flaw>,
    /// A resolver whose effect is shown without being taken.
    pub previewed: Option<Decision>,
    /// Something to say about the last control.
    pub notice: Option<Remark>,
    /// The marked place that the last control stopped at.
    pub breakpoint: Option<Span>,
    /// `None` after the user's own choice, until the search is handed the result.
    pub follower: Option<Follower>,
    options: Options,
}

/// A search, with the way from its nodes to the record's.
pub struct Follower {
    search: PlanSpace,
    /// By the search's node.
    nodes: Vec<NodeId>,
    /// Steps that are held back until the node last opened has all its children.
    pending: VecDeque<NodeId>,
    /// The node that it was handed and is kept below.
    pub origin: NodeId,
    /// Whether its next node is one that the last step has shown already.
    repeats: bool,
    refused: bool,
    solved: bool,
    /// Why it has no more steps.
    pub ending: Option<Status>,
}

impl Follower {
    fn new(search: PlanSpace, nodes: Vec<NodeId>, origin: NodeId) -> Self {
        let pending = VecDeque::new();
        let (repeats, refused, solved) = (false, false, false);
        Self { search, nodes, pending, origin, repeats, refused, solved, ending: None }
    }

    fn exhausted(&self) -> Status {
        let model = &self.search.chronicle.domain.model;
        match self.origin {
            _ if self.solved => Status::Solved,
            NodeId::ROOT if !self.refused && model.supports_proofs() => Status::Unsolvable,
            _ => Status::Limit(Limit::Exhausted),
        }
    }
}

impl Walk {
    pub fn new(search: PlanSpace, options: &Options) -> Consistent<Self> {
        Ok(Self {
            replay: Replay::new(search.twin()?, options),
            record: Record::new(),
            cursor: Cursor::START,
            selected: None,
            previewed: None,
            notice: None,
            breakpoint: None,
            follower: Some(Follower::new(search, vec![NodeId::ROOT], NodeId::ROOT)),
            options: options.clone(),
        })
    }

    /// Reads the history of a search off its tree: children are numbered as their parents open.
    pub fn adopt(mut search: PlanSpace, options: &Options) -> Consistent<Self> {
        while search.is_expanding() {
            search.step();
        }
        search.take_opened();
        let mut walk = Self::new(search, options)?;
        let Some(Follower { search, nodes, .. }) = &mut walk.follower else { return Ok(walk) };
        let (tree, record) = (&mut walk.replay.space.tree, &mut walk.record);
        for (node, generated) in search.tree.nodes().iter().zip(1..) {
            let Some(decision) = node.decision else { continue };
            let step = |node| Entry { node, author: Author::Search, generated };
            let parent = nodes[node.parent.0 as usize];
            if record.step_of(parent).is_none() {
                record.push(step(parent));
            }
            let child = record.child(tree, parent, decision);
            (tree[child].estimate, tree[child].state) = (node.estimate, node.state);
            nodes.push(child);
            if node.state == NodeState::Dead {
                record.push(step(child));
            }
        }
        walk.cursor = Cursor::after(walk.record.last_step());
        Ok(walk)
    }

    pub fn restart(&mut self) {
        let fresh = self.replay.space.afresh().and_then(|search| Self::new(search, &self.options));
        if let Ok(fresh) = fresh {
            *self = fresh;
        }
    }

    /// The node on show.
    pub fn node(&self) -> NodeId {
        self.cursor.detour.unwrap_or(self.record.steps[self.cursor.step].node)
    }

    pub fn state(&self, node: NodeId) -> NodeState {
        self.replay.space.tree[node].state
    }

    pub fn episode(&mut self) -> Episode {
        self.replay.episode_of(self.node())
    }

    /// Whether no forced move is still to come. The textbook has none to make before its first choice.
    pub fn is_settled(&mut self) -> bool {
        self.cursor.moves.is_none()
            || self.replay.chronicle().is_textbook && {
                let episode = self.episode();
                episode.script.is_empty() && matches!(episode.end, End::Flawed)
            }
    }

    pub fn place(&mut self, cursor: Cursor) {
        (self.cursor, self.selected, self.previewed) = (cursor, None, None);
    }

    pub fn stats(&self) -> Stats {
        self.follower.as_ref().map(|follower| follower.search.stats()).unwrap_or_default()
    }

    /// Forgets the steps after the one on show, and the search that took them.
    pub fn cut(&mut self) {
        self.follower = None;
        self.record.steps.truncate(self.cursor.step + 1);
        if self.cursor.detour.is_some() || self.cursor.step == 0 {
            self.append(self.node(), Author::User);
        }
    }

    /// Adds a step that no search took, and goes there.
    pub fn append(&mut self, node: NodeId, author: Author) {
        self.record.push(Entry { node, author, generated: 0 });
        self.place(Cursor::after(self.record.last_step()));
    }

    /// A new search, of the partial plans below a node.
    pub fn search_below(&self, node: NodeId) -> Option<PlanSpace> {
        let mut search = self.replay.space.twin().ok()?;
        search.confine(&choices(&self.replay.space.tree, node));
        Some(search)
    }

    /// Searches a little. Says whether there are or may come further steps.
    pub fn extend(&mut self) -> bool {
        if self.follower.is_none() {
            let node = self.record.steps[self.record.last_step()].node;
            let nodes = super::record::lineage(&self.replay.space.tree, node);
            let follower = self.search_below(node).map(|search| Follower::new(search, nodes, node));
            self.follower = follower.map(|follower| Follower { repeats: true, ..follower });
        }
        let Some(mut follower) = self.follower.take() else { return false };
        let goes_on = follower.ending.is_none();
        if goes_on {
            self.follow(&mut follower);
        }
        self.follower = Some(follower);
        goes_on
    }

    fn follow(&mut self, follower: &mut Follower) {
        let generated = follower.search.stats().generated;
        if self.options.node_limit.is_some_and(|limit| generated >= limit)
            || self.replay.space.tree.nodes().len() >= MOST_NODES
        {
            follower.ending = Some(Status::Limit(Limit::Nodes));
        } else {
            self.step_search(follower);
        }
        if follower.ending.is_some() || !follower.search.is_expanding() {
            let generated = follower.search.stats().generated as u32;
            for node in follower.pending.drain(..) {
                self.record.push(Entry { node, author: Author::Search, generated });
            }
        }
    }

    /// An attempt under other rules forces other moves, so it cannot share the earlier tree.
    fn follow_rules_of(&mut self, search: &PlanSpace) {
        if search.chronicle.independent_tasks != self.replay.chronicle().independent_tasks
            && let Ok(space) = search.twin()
        {
            (self.replay, self.record) = (Replay::new(space, &self.options), Record::new());
            self.place(Cursor::START);
            let text = "The search has started again under other rules, and so has its history.";
            self.notice = Some(Remark::new(text));
        }
    }

    fn step_search(&mut self, follower: &mut Follower) {
        let outcome = follower.search.step();
        let mut is_refused = false;
        match outcome {
            Outcome::Refuted => return follower.ending = Some(follower.exhausted()),
            Outcome::GaveUp(limit) => return follower.ending = Some(Status::Limit(limit)),
            Outcome::Plan(plan) => {
                let model = &follower.search.chronicle.domain.model;
                let verdict = accept(model, &self.options, &plan);
                is_refused = verdict.is_err();
                follower.refused |= verdict.is_err_and(|it| it != Refusal::Uncontrollable);
                follower.solved |= !is_refused;
            }
            Outcome::Running => {}
        }
        let opened = follower.search.take_opened();
        if opened == Some(NodeId::ROOT) {
            // The first step, or a restart, after which the search numbers its nodes anew.
            follower.nodes.truncate(1);
            self.follow_rules_of(&follower.search);
        }
        let (search, tree) = (&follower.search, &mut self.replay.space.tree);
        if let Some(opened) = opened {
            let node = follower.nodes[opened.0 as usize];
            tree[node].state = if is_refused { NodeState::Dead } else { search.tree[opened].state };
            if !std::mem::take(&mut follower.repeats) {
                follower.pending.push_back(node);
            }
        }
        for new in search.tree.nodes().iter().skip(follower.nodes.len()) {
            let Some(decision) = new.decision else { continue };
            let child = self.record.child(tree, follower.nodes[new.parent.0 as usize], decision);
            tree[child].estimate = new.estimate;
            follower.nodes.push(child);
            if new.state == NodeState::Dead {
                tree[child].state = NodeState::Dead;
                follower.pending.push_back(child);
            }
        }
    }
}
