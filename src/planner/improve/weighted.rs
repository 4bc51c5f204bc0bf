//! Restarting weighted A*, after Richter, Thayer and Ruml: each plan lowers the weight.

use std::sync::Arc;

use super::best_first::{BestFirst, Builder, Progress, Style};
use crate::planner::engine::{Ceiling, Incumbent, Route};
use crate::planner::forward::operators::Operators;
use crate::planner::forward::prices::Cost;
use crate::planner::forward::schedule;
use crate::planner::forward::task::OperatorId;
use crate::planner::{Configuration, Engine, Limit, Outcome, Stats};

/// In tenths.
const GREEDS: [u64; 5] = [50, 30, 20, 15, 10];
/// The part of an operator's weight that does not depend on its effort.
const FLAT: f32 = 0.25;

#[derive(Debug)]
pub struct WeightedAStar {
    builder: Builder,
    search: Option<BestFirst>,
    attempts: usize,
    too_dear: Option<Cost>,
    found: Option<Vec<OperatorId>>,
    /// By the attempts that are over.
    opened: u64,
}

impl WeightedAStar {
    pub(super) fn new(
        operators: Arc<Operators>,
        configuration: Configuration,
        ceiling: Ceiling,
    ) -> Self {
        let mut builder = Builder::new(operators, configuration.seed.into());
        builder.state.deadline = ceiling.deadline;
        builder.relaxed.weigh(&builder.operators.efforts, FLAT);
        Self { builder, search: None, attempts: 0, too_dear: None, found: None, opened: 0 }
    }

    fn end_attempt(&mut self) {
        self.opened += self.search.take().map_or(0, |it| it.opened);
        self.attempts += 1;
    }
}

impl Engine for WeightedAStar {
    fn step(&mut self) -> Outcome {
        let builder = &mut self.builder;
        let search = self.search.get_or_insert_with(|| {
            let greed = GREEDS[self.attempts.min(GREEDS.len() - 1)];
            builder.state.truncate(0);
            if self.attempts > 0 {
                builder.relaxed.perturb(&mut builder.random);
            }
            BestFirst::new(
                builder,
                None,
                Style { greed, looks_ahead: self.attempts == 0, ..Style::GREEDY },
            )
        });
        search.limit_cost(self.too_dear);
        match search.step(builder) {
            Progress::Running => Outcome::Running,
            Progress::Exhausted => Outcome::GaveUp(Limit::Exhausted),
            Progress::Reached => {
                schedule::drop_detours(&builder.operators, &mut builder.state);
                self.found = Some(builder.state.operators());
                let plan = schedule::plan(&builder.operators, &builder.state);
                self.end_attempt();
                Outcome::Plan(plan)
            }
        }
    }

    fn work(&self) -> u64 {
        self.builder.work()
    }

    fn stats(&self) -> Stats {
        let (opened, bytes) =
            self.search.as_ref().map_or((0, 0), |it| (it.opened, it.memory_bytes()));
        let (generated, memory_bytes) =
            (self.opened + opened, (bytes + self.builder.relaxed.memory_bytes()) as u64);
        Stats { generated, expanded: generated, memory_bytes }
    }

    fn route(&self) -> Option<Route> {
        Some(Route { operators: self.found.clone()?, work: self.work() })
    }

    fn heed(&mut self, best: &Incumbent) -> bool {
        self.too_dear = self.builder.operators.prices.cut_off(Some(best.rank));
        true
    }
}
