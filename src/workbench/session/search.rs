//! One lane of a search, with its pace.

use std::sync::Arc;

use super::{Ending, Lane};
use crate::model::plan::Plan;
use crate::model::{Model, Total};
use crate::planner::{Limit, Options, Solver, Status, Strategy};
use crate::workbench::standing::Standing;

/// A first plan within this much work is improved without being asked. It is about a fifth of a second.
const MOMENT: u64 = 150_000_000;
/// The work that then goes into that.
const SETTLING: u64 = 400_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pace {
    /// It runs the whole portfolio for a moment, and has no plan yet.
    Leading,
    /// It improves its plan until it has done this much work.
    Settling(u64),
    /// It ends with its first plan.
    Racing,
    Improving,
}

pub(super) enum News {
    None,
    Unled,
    Plan,
    /// With a last plan, or without.
    Ended(bool, Ending),
}

pub(super) struct Search {
    pub solver: Solver,
    pub options: Options,
    pub is_running: bool,
    pub standing: Standing,
    pub memory_limit: u64,
    lanes: usize,
    pace: Pace,
}

impl Search {
    pub fn new(
        model: &Arc<Model>,
        &Lane { ref options, index, count, memory_limit }: &Lane,
    ) -> Self {
        let leads =
            index == 0 && !options.anytime && options.configuration.strategy == Strategy::Portfolio;
        let (solver, pace) = match (leads, options.anytime) {
            (true, _) => (
                Solver::new(Arc::clone(model), &Options { anytime: true, ..options.clone() }),
                Pace::Leading,
            ),
            (false, anytime) => {
                let pace = if anytime { Pace::Improving } else { Pace::Racing };
                (Solver::lane(Arc::clone(model), options, index, count), pace)
            }
        };
        let (standing, options) = (Standing::new(model, options.objective), options.clone());
        Self { solver, options, is_running: true, standing, lanes: count, memory_limit, pace }
    }

    pub fn leads(&self) -> bool {
        self.pace == Pace::Leading
    }

    /// Hears of the host's best plan, which is one of `own`: the model in that plan's ticks.
    pub fn rival(&mut self, model: &Model, own: &Model, plan: &Plan) {
        let objective = self.standing.objective;
        match self.pace {
            Pace::Leading | Pace::Settling(_) | Pace::Racing => {}
            Pace::Improving if self.solver.plan() == Some(plan) => {}
            Pace::Improving => {
                let is_adopted = own.scale == model.scale && self.solver.adopt(plan);
                if !is_adopted
                    && self.solver.plan().is_none()
                    && model.metric_for(objective).is_least(Total::Makespan)
                {
                    self.solver.tighten(-model.scale.floor(own.scale.exact(-plan.makespan())) as _);
                }
            }
        }
    }

    /// Steps until there is news, or the host has no more time for it.
    pub fn work(&mut self, mut has_time: impl FnMut() -> bool) -> News {
        loop {
            let (status, work) = (self.solver.step(), self.solver.work());
            let ending = match (status, self.pace) {
                (Status::Solved | Status::Improved, Pace::Racing) => {
                    return News::Ended(true, Ending::Solved);
                }
                (Status::Solved | Status::Improved, pace) => {
                    self.pace =
                        if pace == Pace::Leading { Pace::Settling(work + SETTLING) } else { pace };
                    return News::Plan;
                }
                (Status::Running, Pace::Leading) if work > MOMENT => {
                    self.solver.narrow(0, self.lanes);
                    self.pace = Pace::Racing;
                    return News::Unled;
                }
                (Status::Running, Pace::Settling(until)) if work > until => Ending::Solved,
                (Status::Running, _) if has_time() => continue,
                (Status::Running, _) => return News::None,
                (Status::Optimal, _) => Ending::Optimal { caveat: self.solver.caveat() },
                (Status::Unsolvable, _) => Ending::Unsolvable { caveat: self.solver.caveat() },
                (Status::Limit(_), Pace::Settling(_)) => Ending::Solved,
                (Status::Limit(limit), _) => Ending::Limit(self.reason(limit)),
            };
            return News::Ended(false, ending);
        }
    }

    fn reason(&self, limit: Limit) -> String {
        match self.solver.plan().is_none().then(|| self.solver.caveat()).flatten() {
            Some(caveat) => format!("{limit}. {}", caveat.trim_end_matches('.')),
            None => limit.to_string(),
        }
    }

    /// The standing, if its bound is new.
    pub fn new_bound(&mut self) -> Option<Standing> {
        self.standing.raise(self.solver.bound()?).then(|| self.standing.clone())
    }
}
