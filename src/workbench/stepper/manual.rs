//! Being the planner: the user picks flaws and resolvers.

use super::record::{Author, lineage, listed_flaw};
use super::replay::End;
use super::walk::{Cursor, Walk};
use super::words::Remark;
use super::{Choice, Stepper};
use crate::planner::Outcome;
use crate::planner::chronicle::{Decision, Flaw};
use crate::planner::plan_space::{NodeId, NodeState, PlanSpace};

/// A hint looks ahead for this much work, a few hundredths of a second.
const HINT_WORK: u64 = 30_000_000;
const HINT_NODES: u64 = 5000;

/// What a short search below a node finds.
enum Lookahead {
    LeadsToPlan(Decision),
    Hopeless,
    Promising(Decision),
    Unknown,
}

impl Stepper {
    /// Whether the search took every step itself.
    pub fn is_unsteered(&mut self) -> bool {
        let mut steps = self.walk().into_iter().flat_map(|walk| &walk.record.steps);
        steps.all(|entry| entry.author == Author::Search)
    }

    /// Whether there are choices on the way to the node on show, and the user made them all.
    pub fn is_by_hand(&mut self) -> bool {
        self.walk().is_some_and(|walk| {
            let path = lineage(&walk.replay.space.tree, walk.node());
            let author =
                |&node: &NodeId| Some(walk.record.steps[walk.record.step_of(node)?].author);
            path.len() > 1 && path[1..].iter().all(|node| author(node) == Some(Author::User))
        })
    }
}

impl Walk {
    /// The flaws to choose from. There are none in the middle of a step or at a dead end.
    fn open_flaws(&mut self) -> Vec<Flaw> {
        let is_live = self.is_settled() && self.replay.space.visit(self.node()).is_ok();
        if is_live { self.replay.flaws() } else { Vec::new() }
    }

    pub fn select(&mut self, flaw: u32) {
        self.selected = self.open_flaws().get(flaw as usize).copied();
        self.previewed = None;
    }

    pub fn resolver(&mut self, choice: Choice) -> Option<Decision> {
        let flaws = if choice.node == self.node().0 { self.open_flaws() } else { Vec::new() };
        let flaw = *flaws.get(choice.flaw as usize)?;
        self.replay.space.resolvers(flaw).get(choice.resolver as usize).copied()
    }

    pub fn choose(&mut self, choice: Choice) {
        if let Some(decision) = self.resolver(choice) {
            self.take(decision, Author::User);
        }
    }

    /// Applies a resolver at the node on show, as the next step.
    pub fn take(&mut self, decision: Decision, author: Author) {
        self.cut();
        let parent = self.node();
        let child = self.record.child(&mut self.replay.space.tree, parent, decision);
        self.append(child, author);
        self.judge();
    }

    /// Marks the node on show as dead or solved, if it is.
    pub fn judge(&mut self) {
        let node = self.node();
        self.replay.space.tree[node].state = match self.episode().end {
            End::Flawed => self.state(node),
            End::Dead(_) | End::Refused(_) => NodeState::Dead,
            End::Plan(..) => NodeState::Solved,
        };
    }

    pub fn hint(&mut self) {
        if self.cursor.step == 0 && self.cursor.detour.is_none() {
            self.cut();
            self.judge();
        }
        self.place(Cursor { moves: None, ..self.cursor });
        let text = match self.episode().end {
            End::Plan(..) => "No flaw is left: this is a plan.".to_owned(),
            End::Dead(_) | End::Refused(_) => {
                "This is a dead end. Take the last choice back.".into()
            }
            End::Flawed => self.advise(),
        };
        self.notice = Some(Remark::new(format!("Hint: {text}")));
    }

    fn advise(&mut self) -> String {
        let depth = self.replay.space.tree[self.node()].depth as usize;
        let search = self.search_below(self.node());
        let (decision, verdict) = match search.map(|search| look_ahead(search, depth)) {
            Some(Lookahead::LeadsToPlan(decision)) => (decision, "That leads to a plan."),
            Some(Lookahead::Promising(decision)) => {
                (decision, "The planner would try that first, but it may not lead to a plan.")
            }
            Some(Lookahead::Hopeless) if depth == 0 => {
                return "every choice from here ends in a dead end.".to_owned();
            }
            Some(Lookahead::Hopeless) => {
                return "every choice from here ends in a dead end, so take one back.".to_owned();
            }
            Some(Lookahead::Unknown) | None => {
                return "a short search found nothing to advise.".into();
            }
        };
        let open = self.open_flaws();
        self.selected =
            listed_flaw(self.replay.chronicle(), decision).filter(|it| open.contains(it));
        let flaw = self.selected.map(|flaw| self.replay.names().flaw(flaw)).unwrap_or_default();
        format!("pick {flaw}, and {}. {verdict}", self.replay.resolver_text(decision))
    }
}

/// Runs a search that is confined below a node at `depth`.
fn look_ahead(mut search: PlanSpace, depth: usize) -> Lookahead {
    let first_below = |search: &mut PlanSpace| {
        let opened = search.take_opened()?;
        let child = *lineage(&search.tree, opened).get(depth + 1)?;
        search.tree[child].decision.filter(|_| search.tree[child].state != NodeState::Dead)
    };
    let mut favourite = None;
    while search.stats().generated < HINT_NODES
        && (favourite.is_none() || search.chronicle.work() < HINT_WORK)
    {
        match search.step() {
            Outcome::Running => favourite = favourite.or_else(|| first_below(&mut search)),
            Outcome::Plan(_) => {
                return first_below(&mut search).map_or(Lookahead::Unknown, Lookahead::LeadsToPlan);
            }
            Outcome::Refuted => return Lookahead::Hopeless,
            Outcome::GaveUp(_) => break,
        }
    }
    favourite.map_or(Lookahead::Unknown, Lookahead::Promising)
}
