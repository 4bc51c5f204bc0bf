//! A second chronicle, on which any node is played again one decision at a time.

use std::collections::VecDeque;

use super::record::lineage;
use super::words::Names;
use crate::model::plan::{Plan, Sketch};
use crate::planner::chronicle::{Chronicle, Decision, Flaw};
use crate::planner::plan_space::{DeadEnd, NodeId, PlanSpace};
use crate::planner::{Options, Refusal, accept};

const RECENT_EPISODES: usize = 4;

/// A node, which need not be in the tree: a resolver and where it is applied. `None` is the root.
pub type Branch = Option<(NodeId, Decision)>;

/// What happens on entering a node.
#[derive(Clone, Debug)]
pub struct Episode {
    pub branch: Branch,
    /// The node's own decision, then the forced and inferred ones.
    pub script: Vec<Decision>,
    /// The parts of the script that are worth a sentence, the node's own decision first.
    pub moves: Vec<std::ops::Range<usize>>,
    pub end: End,
}

#[derive(Clone, Debug)]
pub enum End {
    Flawed,
    Dead(DeadEnd),
    /// A plan of the problem as written, and where each action of the chronicle is in it.
    Plan(Plan, Vec<Option<u32>>),
    /// No flaw is left, but the plan is not accepted.
    Refused(Refusal),
}

impl Episode {
    /// How much of the script can be applied: a conflict's last decision cannot.
    pub fn sound(&self) -> usize {
        let fails = matches!(self.end, End::Dead(DeadEnd::Conflict(_)));
        self.script.len().saturating_sub(usize::from(fails))
    }

    /// How much of the script the first `moves` moves cover, or all of them for `None`.
    pub fn extent(&self, moves: Option<usize>) -> usize {
        match moves {
            Some(0) => 0,
            Some(count) if count < self.moves.len() => self.moves[count - 1].end,
            _ => self.script.len(),
        }
    }
}

pub struct Replay {
    /// Never stepped: only its tree, its chronicle and its rules are used.
    pub space: PlanSpace,
    options: Options,
    /// The latest first. Each view of a node asks for its episode again.
    recent: VecDeque<Episode>,
}

impl Replay {
    pub fn new(space: PlanSpace, options: &Options) -> Self {
        Self { space, options: options.clone(), recent: VecDeque::new() }
    }

    pub fn chronicle(&self) -> &Chronicle {
        &self.space.chronicle
    }

    pub fn names(&self) -> Names<'_> {
        Names::new(&self.space.chronicle)
    }

    pub fn branch(&self, node: NodeId) -> Branch {
        let node = &self.space.tree[node];
        node.decision.map(|decision| (node.parent, decision))
    }

    /// Leaves the chronicle at the episode's end.
    pub fn episode(&mut self, branch: Branch) -> Episode {
        if let Some(known) = self.recent.iter().find(|it| it.branch == branch).cloned() {
            self.seek(&known, known.script.len());
            return known;
        }
        let episode = self.derive(branch);
        self.recent.truncate(RECENT_EPISODES - 1);
        self.recent.push_front(episode.clone());
        episode
    }

    fn derive(&mut self, branch: Branch) -> Episode {
        self.rewind(branch);
        let (PlanSpace { chronicle, tree, settler, .. }, mut script) =
            (&mut self.space, Vec::new());
        let decision = branch.map(|(_, decision)| decision);
        let end = match tree.derive(decision, chronicle, settler, &mut script) {
            Err(dead_end) => End::Dead(dead_end),
            Ok(_) if chronicle.flaws().is_empty() => self.conclude(),
            Ok(_) => End::Flawed,
        };
        let mut episode = Episode { branch, script, moves: Vec::new(), end };
        self.seek(&episode, episode.script.len());
        episode.moves = self.moves(&episode);
        episode
    }

    pub fn episode_of(&mut self, node: NodeId) -> Episode {
        self.episode(self.branch(node))
    }

    /// Takes the chronicle to just after the first `extent` decisions of a script.
    pub fn seek(&mut self, episode: &Episode, extent: usize) {
        self.rewind(episode.branch);
        self.apply(&episode.script[..extent.min(episode.sound())]);
    }

    /// Goes on with decisions that are known to hold.
    pub fn apply(&mut self, decisions: &[Decision]) {
        for &decision in decisions {
            let applied = self.space.chronicle.apply(decision);
            debug_assert!(applied.is_ok(), "replay is deterministic");
        }
    }

    /// Every decision that comes before an episode's script. The chronicle has been there.
    pub fn past(&self, branch: Branch) -> Vec<Decision> {
        let tree = &self.space.tree;
        let ancestors = branch.map_or_else(Vec::new, |(parent, _)| lineage(tree, parent));
        ancestors.into_iter().filter_map(|node| tree.script(node)).flatten().copied().collect()
    }

    /// The flaws at the chronicle's place that the user may see, the strategy's own pick always.
    pub fn flaws(&self) -> Vec<Flaw> {
        let (names, pick) = (self.names(), self.space.choose_flaw());
        let mut flaws = self.chronicle().flaws();
        flaws.retain(|&flaw| Some(flaw) == pick || !names.is_hidden(flaw));
        flaws
    }

    /// Without possible supporters, which cost far more than the rest.
    pub fn outline(&self) -> Sketch {
        self.chronicle().sketch(|_| Vec::new())
    }

    fn rewind(&mut self, branch: Branch) {
        match branch {
            Some((parent, _)) => {
                let visited = self.space.visit(parent);
                debug_assert!(visited.is_ok(), "a dead end has no children");
            }
            None => self.space.tree.leave(&mut self.space.chronicle),
        }
    }

    fn conclude(&mut self) -> End {
        let Ok(plan) = self.space.chronicle.plan() else {
            return End::Refused(Refusal::Invalid);
        };
        let model = &self.space.chronicle.domain.model;
        accept(model, &self.options, &plan)
            .map_or_else(End::Refused, |it| End::Plan(it.plan, it.positions))
    }

    /// Values ruled out of one variable in a row are one move, and what compilation made is none.
    fn moves(&self, episode: &Episode) -> Vec<std::ops::Range<usize>> {
        let (names, own) = (self.names(), usize::from(episode.branch.is_some()));
        let mut moves: Vec<std::ops::Range<usize>> = Vec::new();
        for (at, &decision) in episode.script.iter().enumerate() {
            let joins = at > own
                && matches!(
                    (episode.script[at - 1], decision),
                    (Decision::Exclude { var: a, .. }, Decision::Exclude { var: b, .. }) if a == b
                );
            match moves.last_mut() {
                Some(last) if joins && last.end == at => last.end += 1,
                _ if at < own || !names.is_hidden_decision(decision) => moves.push(at..at + 1),
                _ => {}
            }
        }
        moves
    }
}
