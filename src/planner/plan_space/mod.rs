//! Search in the space of partial plans.
//!
//! There is one chronicle. A node is only its parent, a decision and a score; to visit it, the
//! chronicle is undone to the common ancestor and the decisions below that are replayed.

mod agenda;
mod budget;
mod estimate;
mod flaw_order;
mod frontier;
mod restarts;
mod settle;
mod steering;
mod tree;

use std::sync::Arc;

pub use budget::Budget;
pub use flaw_order::Preference;
pub use settle::{DeadEnd, Settler};
pub use tree::{Node, NodeId, NodeState, Tree};

use self::agenda::Agenda;
use self::flaw_order::FlawOrder;
use self::frontier::{Frontier, Score};
use self::restarts::Restarts;
use super::{Configuration, GoalReport, Limit, Outcome, Random, Stats, Strategy};
use crate::model::plan::Sketch;
use crate::planner::analysis::Knowledge;
use crate::planner::chronicle::{Chronicle, Decision, Flaw};
use crate::planner::constraints::Conflict;

/// A node whose children are being scored, one a step.
#[derive(Debug)]
struct Expansion {
    node: NodeId,
    /// Last first.
    resolvers: Vec<Decision>,
    children: Vec<(Score, NodeId)>,
}

#[derive(Debug)]
pub struct PlanSpace {
    pub chronicle: Chronicle,
    pub tree: Tree,
    pub settler: Settler,
    /// With it, only better plans than some other are sought.
    pub budget: Option<Budget>,
    configuration: Configuration,
    flaw_order: FlawOrder,
    agenda: Option<Agenda>,
    restarts: Option<Restarts>,
    frontier: Frontier,
    expansion: Option<Expansion>,
    /// The node last taken from the frontier, until a watcher asks for it.
    opened: Option<NodeId>,
    random: Random,
    /// Whether a branch was cut for its size, so that running dry proves nothing.
    truncated: bool,
    stats: Stats,
}

impl PlanSpace {
    /// Searches from an initial chronicle, by one of the plan-space strategies.
    pub fn new(
        mut chronicle: Chronicle,
        knowledge: Option<Arc<Knowledge>>,
        configuration: Configuration,
    ) -> Self {
        let mut random = Random::new(configuration.seed.into());
        let has_agenda = configuration.strategy.has_agenda();
        chronicle.is_textbook = configuration.strategy == Strategy::Textbook;
        let depth_first = configuration.strategy.is_depth_first()
            || chronicle.is_textbook && !chronicle.tasks().is_empty();
        let restarts = (configuration.restarts && has_agenda).then(Restarts::default);
        chronicle.independent_tasks = restarts.is_some() && chronicle.tasks().len() > 1;
        Self {
            tree: Tree::new(&chronicle),
            settler: Settler::new(knowledge, configuration),
            flaw_order: FlawOrder::new(&chronicle.domain, configuration.strategy),
            agenda: has_agenda
                .then(|| Agenda::new(&chronicle, (configuration.seed != 0).then_some(&mut random))),
            frontier: Frontier::new(depth_first, configuration.epsilon),
            expansion: None,
            budget: None,
            restarts,
            opened: None,
            truncated: chronicle.domain.truncated,
            stats: Stats { generated: 1, ..Stats::default() },
            chronicle,
            configuration,
            random,
        }
    }

    /// Scores one child, or opens the next node.
    pub fn step(&mut self) -> Outcome {
        if let Some(expansion) = self.expansion.take() {
            self.continue_expansion(expansion);
            return Outcome::Running;
        }
        if self.restarts.as_ref().is_some_and(Restarts::is_stalled) {
            self.restart();
        }
        match self.frontier.pop(&self.tree) {
            Some(node) => self.expand(node),
            None if self.chronicle.independent_tasks && self.restarts.is_none() => {
                Outcome::GaveUp(Limit::Exhausted)
            }
            None if self.chronicle.independent_tasks => {
                self.restart();
                Outcome::Running
            }
            None if self.truncated => Outcome::GaveUp(Limit::Size),
            None if self.chronicle.has_doubted() => Outcome::GaveUp(Limit::Observation),
            None if !self.chronicle.covers_every_plan() => Outcome::GaveUp(Limit::Exhausted),
            None => Outcome::Refuted,
        }
    }

    /// Whether the last node opened still has children to score.
    pub fn is_expanding(&self) -> bool {
        self.expansion.is_some()
    }

    pub fn stats(&self) -> Stats {
        let memory =
            self.chronicle.memory_bytes() + self.tree.memory_bytes() + self.frontier.memory_bytes();
        Stats { memory_bytes: memory as u64, ..self.stats }
    }

    /// The tasks and goals that an agenda has finished.
    pub fn goals(&self) -> Option<GoalReport> {
        self.agenda.as_ref().filter(|_| self.restarts.is_some())?.report(&self.chronicle)
    }

    pub fn sketch(&self) -> Sketch {
        let network = self.settler.causal_network(&self.chronicle).and_then(Result::ok);
        self.chronicle.sketch(|condition| match &network {
            Some(network) => network.possible_supporters(condition),
            None if self.chronicle.is_textbook => {
                self.chronicle.direct_supporters(condition).to_vec()
            }
            None => self.chronicle.predecessors(condition, |_| true).to_vec(),
        })
    }

    /// Takes the chronicle to a node, with the forced decisions that follow the node's own. After
    /// a dead end the chronicle is at the node's parent.
    pub fn visit(&mut self, node: NodeId) -> Result<(), DeadEnd> {
        self.tree.visit(node, &mut self.chronicle, &self.settler)
    }

    /// The flaw that this strategy resolves next in the current chronicle.
    pub fn choose_flaw(&self) -> Option<Flaw> {
        self.flaw_order.choose(&self.chronicle, self.agenda.as_ref())
    }

    /// The resolvers of a flaw that are worth trying at the current node.
    pub fn resolvers(&self, flaw: Flaw) -> Vec<Decision> {
        let mut resolvers = self.chronicle.resolvers(flaw);
        self.settler.drop_unreachable(self.tree.reachable_actions(), &mut resolvers);
        resolvers
    }

    fn expand(&mut self, node: NodeId) -> Outcome {
        self.opened = Some(node);
        if let Some(restarts) = &mut self.restarts {
            restarts.spend(&self.tree[node]);
        }
        if let Err(dead_end) = self.visit(node) {
            self.bury(node, dead_end);
            return Outcome::Running;
        }
        if self.budget.as_ref().is_some_and(|budget| budget.is_spent(&self.chronicle)) {
            self.tree[node].state = NodeState::Dead;
            return Outcome::Running;
        }
        self.stats.expanded += 1;
        let Some(flaw) = self.choose_flaw() else { return self.conclude(node) };
        self.tree[node].state = NodeState::Expanded;
        if let Some((restarts, agenda)) = self.restarts.as_mut().zip(self.agenda.as_mut()) {
            let finished = agenda.finished(&self.chronicle);
            if finished > restarts.furthest {
                agenda.note_finished(finished);
            }
            restarts.reach(finished);
        }
        let mut resolvers = self.resolvers(flaw);
        let attempts = self.restarts.as_ref().map_or(0, |restarts| restarts.attempts);
        if (self.configuration.seed != 0 || attempts > 0)
            && !matches!(flaw, Flaw::UnrefinedTask(_) | Flaw::Unbound(_))
        {
            self.random.shuffle(&mut resolvers);
        }
        resolvers.reverse();
        self.continue_expansion(Expansion { node, resolvers, children: Vec::new() });
        Outcome::Running
    }

    fn continue_expansion(&mut self, mut expansion: Expansion) {
        if let Some(decision) = expansion.resolvers.pop() {
            self.stats.generated += 1;
            let child = self.tree.add(expansion.node, decision);
            let mut script = Vec::new();
            match self.score(expansion.node, decision, &mut script) {
                Ok(score) => {
                    if !script.is_empty()
                        && expansion.children.iter().all(|&(sibling, _)| score < sibling)
                    {
                        self.tree.rehearsal = Some((child, script));
                    }
                    self.tree[child].estimate = score.total;
                    expansion.children.push((score, child));
                }
                Err(dead_end) => self.bury(child, dead_end),
            }
        }
        if expansion.resolvers.is_empty() {
            self.frontier.push_children(expansion.children);
        } else {
            self.expansion = Some(expansion);
        }
    }

    fn score(
        &mut self,
        parent: NodeId,
        decision: Decision,
        script: &mut Vec<Decision>,
    ) -> Result<Score, DeadEnd> {
        // Depth-first search takes these in the order given, so trying them now would be wasted.
        if self.frontier.is_depth_first() {
            match decision {
                Decision::Refine { .. } | Decision::Bind { .. } | Decision::Exclude { .. } => {
                    return Ok(Score::default());
                }
                Decision::Await { .. } if self.restarts.is_none() => return Ok(Score::LAST),
                Decision::Await { .. } => return Ok(Score { total: 1, ..Score::default() }),
                // Extending a timeline leaves room for what follows; fitting into its past rarely does.
                Decision::Link { supporter, .. } if self.restarts.is_some() => {
                    return Ok(Score {
                        remaining: u32::from(!self.chronicle.ends_timeline(supporter)),
                        ..Score::default()
                    });
                }
                _ => {}
            }
        }
        self.visit(parent)?;
        let mark = self.chronicle.mark();
        let settled = self.settler.apply(&mut self.chronicle, decision, script);
        let score =
            settled.map(|missing| estimate::score(&self.chronicle, missing, self.agenda.as_ref()));
        self.chronicle.undo(mark);
        score
    }

    fn bury(&mut self, node: NodeId, dead_end: DeadEnd) {
        self.truncated |= dead_end == DeadEnd::Conflict(Conflict::Overflow);
        self.tree[node].state = NodeState::Dead;
    }

    fn conclude(&mut self, node: NodeId) -> Outcome {
        match self.chronicle.plan() {
            Ok(plan) => {
                self.tree[node].state = NodeState::Solved;
                Outcome::Plan(plan)
            }
            Err(conflict) => {
                self.bury(node, DeadEnd::Conflict(conflict));
                Outcome::Running
            }
        }
    }

    fn restart(&mut self) {
        let Some(restarts) = &mut self.restarts else { return };
        if let Some(agenda) = self.agenda.as_mut().filter(|_| restarts.is_restricted()) {
            agenda.reorder(restarts.furthest, &mut self.random);
        }
        restarts.next_attempt();
        self.tree.clear(&mut self.chronicle);
        self.frontier.reset();
        self.chronicle.independent_tasks =
            restarts.is_restricted() && self.chronicle.tasks().len() > 1;
    }
}
