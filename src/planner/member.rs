//! One search of a portfolio.

use std::any::Any;

use super::engine::{Incumbent, Rival};
use super::plan_space::PlanSpace;
use super::portfolio::Share;
use super::preparation::Preparation;
use super::{Configuration, Engine, GoalReport, Outcome, Stats};

/// What any step costs beyond the operations that it counts, mostly in allocation.
const STEP_WORK: u64 = 2000;
/// The same for one state of a forward search. Those are too cheap to be a step each.
const STATE_WORK: u64 = 300;
const LEAST_WORK: u64 = 20_000;

#[derive(Debug)]
pub(super) struct Member {
    pub configuration: Configuration,
    share: Share,
    pub work: u64,
    /// Its work when it had had its larger share.
    spent_at: Option<u64>,
    /// Whether one of its plans was refused, so that running dry proves nothing.
    pub refused: bool,
    /// `None` while it is being prepared.
    pub search: Option<Box<dyn Engine>>,
}

impl Member {
    pub fn new(configuration: Configuration, share: Share) -> Self {
        Self { configuration, share, work: 0, spent_at: None, refused: false, search: None }
    }

    /// The lowest goes next.
    pub fn rank(&self) -> u64 {
        self.share.rank(self.work, self.work - self.spent_at.unwrap_or(self.work))
    }

    pub fn step(&mut self, preparation: &mut Preparation, rival: Rival) -> Outcome {
        let is_plan_space = self.configuration.strategy.is_plan_space();
        self.work += STEP_WORK;
        if let Some(search) = &mut self.search {
            let (before, mut outcome) = (search.work(), search.step());
            let mut steps = 0;
            while matches!(outcome, Outcome::Running)
                && !is_plan_space
                && search.work() - before + steps * STATE_WORK < LEAST_WORK
            {
                (outcome, steps) = (search.step(), steps + 1);
            }
            self.work += search.work() - before + steps * STATE_WORK;
            if self.spent_at.is_none() && self.share.is_spent(&**search) {
                self.spent_at = Some(self.work);
            }
            return outcome;
        }
        match preparation.start(self.configuration, rival, &mut self.work) {
            Ok(search) => self.work += self.search.insert(search).work(),
            Err(outcome) => return outcome,
        }
        Outcome::Running
    }

    /// Has its search hear of a better plan, or else start again with another seed. Gives the effort
    /// of a search that it has dropped.
    pub fn heed(&mut self, best: &Incumbent) -> Stats {
        let Some(dropped) = self.search.take_if(|search| !search.heed(best)) else {
            return Stats::default();
        };
        self.configuration.seed = self.configuration.seed.wrapping_add(1);
        self.refused = false;
        dropped.stats()
    }

    pub fn stats(&self) -> Stats {
        self.search.as_ref().map(|search| search.stats()).unwrap_or_default()
    }

    pub fn plan_space(&self) -> Option<&PlanSpace> {
        (self.search.as_deref()? as &dyn Any).downcast_ref()
    }

    pub fn into_plan_space(self) -> Option<PlanSpace> {
        (self.search? as Box<dyn Any>).downcast().ok().map(|search| *search)
    }
}

impl Engine for PlanSpace {
    fn step(&mut self) -> Outcome {
        Self::step(self)
    }

    fn work(&self) -> u64 {
        self.chronicle.work()
    }

    fn stats(&self) -> Stats {
        Self::stats(self)
    }

    fn heed(&mut self, best: &Incumbent) -> bool {
        self.budget.as_mut().map(|budget| budget.limit = best.rank).is_some()
    }

    fn goals(&self) -> Option<GoalReport> {
        Self::goals(self)
    }
}
