//! A* through networks of tasks, plain or with falling weights.

use std::sync::Arc;

use super::best_first::{Progress, TaskSearch, Workshop};
use crate::model::events::Number;
use crate::planner::engine::Incumbent;
use crate::planner::forward::operators::Operators;
use crate::planner::forward::prices::Cost;
use crate::planner::forward::tasks::schedule;
use crate::planner::improve::landmark_cut::LandmarkCut;
use crate::planner::{Configuration, Engine, Limit, Outcome, Stats, Strategy};

#[derive(Debug)]
pub struct TaskAStar {
    workshop: Workshop,
    search: TaskSearch,
    /// Those of the attempts that are still to come, in tenths. `None` for plain A*.
    greeds: Option<&'static [Cost]>,
    /// No plan costs less.
    floor: Cost,
    is_over: bool,
    /// By the attempts that are over.
    opened: u64,
}

impl TaskAStar {
    /// `None` unless prices are paid by actions alone. Plain A* also needs every plan to be a sequence.
    pub fn new(operators: &Arc<Operators>, configuration: Configuration) -> Option<Self> {
        let (prices, is_plain) = (&operators.prices, configuration.strategy == Strategy::AStar);
        let is_fixed =
            prices.is_monotone && prices.is_exact() && prices.per_tick == 0 && !prices.varies();
        (is_fixed && (!is_plain || operators.source.outline().is_serial)).then_some(())?;
        let mut workshop =
            Workshop::new(Arc::clone(operators), prices.fixed.clone(), configuration.seed)?;
        workshop.cut =
            is_plain.then(|| LandmarkCut::new(&operators.task, &operators.rules, &prices.fixed));
        let hierarchy = operators.hierarchy()?;
        let search = TaskSearch::new(
            hierarchy,
            0,
            hierarchy.root,
            if is_plain { 10 } else { 50 },
            Cost::MAX,
        );
        let greeds = (!is_plain).then_some(&[30, 20, 15][..]);
        Some(Self { workshop, search, greeds, floor: 0, is_over: false, opened: 0 })
    }

    fn is_proving(&self) -> bool {
        self.greeds.is_none() && self.search.is_complete && !self.workshop.states.has_overflowed
    }
}

impl Engine for TaskAStar {
    fn step(&mut self) -> Outcome {
        let operators = Arc::clone(&self.workshop.operators);
        let Some(hierarchy) = operators.hierarchy().filter(|_| !self.is_over) else {
            return Outcome::GaveUp(Limit::Exhausted);
        };
        let progress = self.search.step(&mut self.workshop, hierarchy);
        if self.is_proving() {
            let is_exhausted = matches!(progress, Progress::Exhausted);
            if is_exhausted && self.search.limit == Cost::MAX {
                return Outcome::Refuted;
            }
            self.floor = if is_exhausted {
                self.search.limit
            } else {
                self.search.front.min(self.search.limit)
            };
        }
        let steps = match progress {
            Progress::Running => return Outcome::Running,
            Progress::Exhausted => return Outcome::GaveUp(Limit::Exhausted),
            Progress::Refined(steps) => steps,
        };
        match &mut self.greeds {
            Some(greeds @ [_, ..]) => {
                self.opened += self.search.opened;
                self.search =
                    TaskSearch::new(hierarchy, 0, hierarchy.root, greeds[0], self.search.limit);
                *greeds = &greeds[1..];
            }
            _ => self.is_over = true,
        }
        self.workshop.work += 2000 * steps.len() as u64;
        schedule::plan(&operators, hierarchy, &steps).map_or(Outcome::Running, Outcome::Plan)
    }

    fn work(&self) -> u64 {
        self.workshop.work()
    }

    fn stats(&self) -> Stats {
        let cut = self.workshop.cut.as_ref().map_or(0, LandmarkCut::memory_bytes);
        let memory_bytes =
            (cut + self.search.memory_bytes() + self.workshop.states.memory_bytes()) as u64;
        let opened = self.opened + self.search.opened;
        Stats { generated: opened, expanded: opened, memory_bytes }
    }

    fn heed(&mut self, best: &Incumbent) -> bool {
        self.search.limit =
            self.search.limit.min(self.workshop.operators.prices.ceiling(best.rank));
        true
    }

    fn bound(&self) -> Option<Number> {
        self.workshop.operators.prices.rank(self.floor).filter(|_| self.greeds.is_none())
    }
}
