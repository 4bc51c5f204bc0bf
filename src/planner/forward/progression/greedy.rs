//! Greedy search by the length of a relaxed plan.

use std::sync::Arc;

use super::lookahead;
use super::open_list::OpenList;
use super::walker::Walker;
use crate::planner::constraints::Groups;
use crate::planner::engine::{Ceiling, Route};

use crate::planner::forward::operators::Operators;
use crate::planner::forward::task::OperatorId;
use crate::planner::{Configuration, Engine, GoalReport, Limit, Outcome, Stats, Strategy};

/// The work that a first attempt may do without a better estimate. Every third attempt doubles it.
const PATIENCE: u64 = 100_000_000;

#[derive(Debug)]
pub struct Progression {
    walker: Walker,
    /// By node, the steps of its relaxed plan that can be taken at once.
    preferred: Groups<OperatorId>,
    open: OpenList,
    /// A long step that goes before the open list: a lookahead, or nothing at all for the root.
    leap: Option<(u32, Vec<OperatorId>)>,
}

impl Progression {
    pub fn new(operators: Arc<Operators>, configuration: Configuration, ceiling: Ceiling) -> Self {
        let (walker, (preferred, open)) =
            (Walker::new(operators, configuration, ceiling), Default::default());
        Self { walker, preferred, open, leap: Some((0, Vec::new())) }
    }

    fn is_timed(&self) -> bool {
        self.walker.configuration.strategy == Strategy::TimedProgression
    }

    fn pop(&mut self) -> Option<(u32, Vec<OperatorId>)> {
        let list = |node: u32, is_preferred| {
            if is_preferred {
                return self.preferred[node as usize].to_vec();
            }
            self.walker.go_to(node);
            self.walker.applicable()
        };
        self.open.pop(list).map(|(node, operator)| (node, vec![operator]))
    }

    fn expand(&mut self, parent: u32, step: &[OperatorId], estimate: u32) {
        // A substitute ignores time, and would heap all the work on whoever was nearest at first.
        let (may_substitute, walker) = (!self.is_timed(), &mut self.walker);
        let node = walker.tree.enter(parent, step, &walker.state);
        walker.stats.expanded += 1;
        if walker.note_progress(estimate) {
            self.open.boost();
        }
        let Walker { operators, state, relaxed, .. } = walker;
        let steps = relaxed.plan.iter().map(|&(operator, _)| operator);
        self.preferred.push(steps.filter(|&operator| state.allows(operators, operator)));
        self.open.push(node, estimate, operators.task.facts(&state.values));
        if walker.configuration.lookahead && walker.attempts % 3 != 2 {
            let leap = lookahead::follow(operators, state, relaxed, may_substitute);
            self.leap = (leap.len() > 1).then_some((node, leap));
        }
    }
}

impl Engine for Progression {
    /// Opens one state. A state is estimated only when it is opened; until then it has its
    /// parent's estimate.
    fn step(&mut self) -> Outcome {
        if self.walker.has_stalled(PATIENCE << (self.walker.attempts / 3).min(24)) {
            if !self.walker.restart() {
                return Outcome::Running;
            }
            // Attempts take turns: the whole relaxed plan, the nearest goal alone, and no lookahead.
            self.walker.relaxed.nearest_goal = self.walker.attempts % 3 == 1;
            (self.preferred, self.open) = Default::default();
            self.leap = Some((0, Vec::new()));
        }
        let Some((parent, step)) = self.leap.take().or_else(|| self.pop()) else {
            return Outcome::GaveUp(Limit::Exhausted);
        };
        self.walker.go_to(parent);
        self.walker.stats.generated += 1;
        if !self.walker.take(&step) {
            return Outcome::Running;
        } else if let Some(plan) = self.walker.plan() {
            return Outcome::Plan(plan);
        }
        self.walker.note_goals();
        if !self.walker.is_dead_end(step.iter().copied())
            && let Some(estimate) = self.walker.evaluate(self.is_timed())
        {
            self.expand(parent, &step, estimate);
        }
        Outcome::Running
    }

    fn work(&self) -> u64 {
        self.walker.work()
    }

    fn stats(&self) -> Stats {
        self.walker.stats(self.preferred.memory_bytes())
    }

    fn route(&self) -> Option<Route> {
        self.walker.route()
    }

    fn goals(&self) -> Option<GoalReport> {
        self.walker.goals()
    }
}
