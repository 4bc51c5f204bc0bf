//! Moving through the steps.

use serde::{Deserialize, Serialize};

use super::record::Author;
use super::walk::{Cursor, Walk};
use super::words::Remark;
use super::{Bookmark, Settings, Stepper};
use crate::model::source::Span;
use crate::planner::plan_space::{NodeId, NodeState};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Control {
    Step,
    Back,
    /// Forgets every step and every choice.
    Restart,
    /// Steps until something happens, or a breakpoint is met.
    Run(Until),
    /// Ends a run where it is.
    Pause,
    /// Goes to a step of the history.
    Seek(u32),
    /// Goes to a node of the tree.
    Visit(u32),
    /// Whether each forced move is a step of its own.
    ShowForced(bool),
    /// The lines to stop at.
    Breakpoints(Vec<Span>),
    /// Lists the resolvers of this one of the frame's flaws.
    Select(u32),
    /// Shows what a resolver would do, or stops doing so.
    Preview(Option<Choice>),
    Choose(Choice),
    /// Goes to the parent of the node on show.
    TakeBack,
    Hint,
    /// Searches below the node on show, until there is a plan.
    HandOver,
    /// Makes the decisions of a link, as far as they apply.
    Restore(Bookmark),
    /// The same, for decisions that were the user's own.
    Resume(Bookmark),
}

/// A resolver, by its position in a frame. It is ignored once another node is on show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Choice {
    pub node: u32,
    pub flaw: u32,
    pub resolver: u32,
}

/// A run always stops at a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Until {
    /// The next flaw has several resolvers.
    Choice,
    DeadEnd,
    Plan,
}

#[derive(Clone, Debug)]
pub(super) enum Aim {
    Step,
    Run(Until),
    /// A control that came before the search was prepared.
    Deferred(Box<Control>),
}

impl Stepper {
    pub fn control(&mut self, control: Control) {
        match control {
            Control::ShowForced(shown) => self.settings.shows_forced = shown,
            Control::Breakpoints(lines) => self.settings.breakpoints = lines,
            control => {
                if let Control::Restore(bookmark) | Control::Resume(bookmark) = &control {
                    self.follow_rules_of(bookmark);
                }
                let settings = self.settings.clone();
                self.aim = match self.walk() {
                    Some(walk) => walk.obey(control, &settings),
                    None => Some(Aim::Deferred(Box::new(control))),
                };
            }
        }
    }
}

impl Walk {
    fn obey(&mut self, control: Control, settings: &Settings) -> Option<Aim> {
        if !matches!(control, Control::Preview(_) | Control::Pause) {
            (self.notice, self.breakpoint) = (None, None);
        }
        match control {
            Control::Step => return Some(Aim::Step),
            Control::Run(until) => return Some(Aim::Run(until)),
            Control::HandOver => {
                self.cut();
                self.place(Cursor::after(self.record.last_step()));
                return (self.state(self.node()) != NodeState::Solved)
                    .then_some(Aim::Run(Until::Plan));
            }
            Control::Back => self.back(settings),
            Control::Restart => self.restart(),
            Control::Seek(step) => {
                self.place(Cursor::after(self.record.last_step().min(step as usize)))
            }
            Control::Visit(node) => self.visit(NodeId(node)),
            Control::TakeBack => self.take_back(),
            Control::Select(flaw) => self.select(flaw),
            Control::Preview(choice) => self.previewed = choice.and_then(|it| self.resolver(it)),
            Control::Choose(choice) => self.choose(choice),
            Control::Hint => self.hint(),
            Control::Restore(bookmark) => self.restore(&bookmark, Author::Sender),
            Control::Resume(bookmark) => self.restore(&bookmark, Author::User),
            Control::Pause | Control::ShowForced(_) | Control::Breakpoints(_) => {}
        }
        None
    }

    /// Takes at most one step towards an aim, and gives the aim back unless it is reached.
    pub(super) fn pursue(&mut self, aim: Aim, settings: &Settings) -> Option<Aim> {
        let until = match aim {
            Aim::Deferred(control) => return self.obey(*control, settings),
            Aim::Step => None,
            Aim::Run(until) => Some(until),
        };
        let Cursor { mut step, moves, .. } = self.cursor;
        let mut made = moves.unwrap_or(0);
        if moves.is_none() || step == 0 {
            if step == self.record.last_step() {
                return self.extend().then_some(aim);
            }
            (step, made) = (step + 1, 0);
        }
        self.place(Cursor::after(step));
        let one_move = until.is_none() && settings.shows_forced;
        if one_move || !settings.breakpoints.is_empty() {
            let episode = self.episode();
            let hit = self.replay.breakpoint(&episode, made, &settings.breakpoints);
            let hit = hit.filter(|&(moves, _)| !one_move || moves == made + 1);
            let stop = hit.map(|(moves, _)| moves).or(one_move.then_some(made + 1));
            self.breakpoint = hit.map(|(_, span)| span);
            if stop.is_some() {
                self.cursor.moves = stop.filter(|&moves| moves < episode.moves.len());
                return None;
            }
        }
        until.filter(|&until| !self.has_reached(until)).map(Aim::Run)
    }

    fn has_reached(&self, until: Until) -> bool {
        let node = self.node();
        match (self.state(node), until) {
            (NodeState::Solved, _) | (NodeState::Dead, Until::DeadEnd) => true,
            (_, Until::Choice) => self.record.children(node).nth(1).is_some(),
            _ => false,
        }
    }

    fn back(&mut self, settings: &Settings) {
        let Cursor { step, moves, detour } = self.cursor;
        if detour.is_some() {
            return self.place(Cursor::after(step));
        }
        let made = match moves {
            _ if !settings.shows_forced => 0,
            Some(made) => made,
            None => self.episode().moves.len(),
        };
        self.place(match made {
            0 | 1 => Cursor::after(step.saturating_sub(1)),
            _ => Cursor { moves: Some(made - 1), ..self.cursor },
        });
    }

    fn visit(&mut self, node: NodeId) {
        if node.0 as usize >= self.replay.space.tree.nodes().len() {
            return self.notice = Some(Remark::new(format!("There is no node {}.", node.0)));
        }
        let detour = Cursor { moves: None, detour: Some(node), ..self.cursor };
        self.place(self.record.step_of(node).map_or(detour, Cursor::after));
    }

    fn take_back(&mut self) {
        if self.node() != NodeId::ROOT {
            self.visit(self.replay.space.tree[self.node()].parent);
        }
    }
}
