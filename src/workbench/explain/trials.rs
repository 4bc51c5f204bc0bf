//! Runs the planner on variants of a problem, within a budget.

use std::sync::Arc;
use std::task::Poll;

use crate::model::Model;
use crate::model::plan::Plan;
use crate::planner::{Options, Solver, Status};

/// A variant gets this many nodes, or twice what the first proof took if that is more.
const LEAST_NODES: u64 = 20_000;

/// The whole inquiry gets this many times the nodes of one variant, in at most so many trials.
const NODE_SHARES: u64 = 25;
const MOST_TRIALS: u32 = 400;

pub(super) enum Verdict {
    Plan(Plan),
    NoPlan,
    Unknown,
}

impl Verdict {
    pub fn plan(self) -> Option<Plan> {
        if let Self::Plan(plan) = self { Some(plan) } else { None }
    }
}

#[derive(Clone)]
pub(super) struct Trials {
    options: Options,
    nodes_left: u64,
    trials_left: u32,
}

impl Trials {
    pub fn new(first: &Options, nodes_of_proof: u64) -> Self {
        let nodes = LEAST_NODES.max(2 * nodes_of_proof);
        let options = Options {
            node_limit: Some(nodes),
            controllability: first.controllability,
            ..Options::default()
        };
        Self { options, nodes_left: NODE_SHARES * nodes, trials_left: MOST_TRIALS }
    }

    pub fn is_spent(&self) -> bool {
        self.nodes_left == 0 || self.trials_left == 0
    }

    pub async fn run(&mut self, mut variant: Model) -> Verdict {
        variant.derivation.source = None;
        if self.is_spent() {
            return Verdict::Unknown;
        }
        let mut solver = Solver::new(Arc::new(variant), &self.options);
        let status = solve(&mut solver).await;
        self.trials_left -= 1;
        self.nodes_left = self.nodes_left.saturating_sub(solver.stats().generated);
        match solver.plan() {
            Some(plan) => Verdict::Plan(plan.clone()),
            None if status == Status::Unsolvable => Verdict::NoPlan,
            None => Verdict::Unknown,
        }
    }
}

/// Takes one step each time that it is polled.
pub(super) async fn solve(solver: &mut Solver) -> Status {
    std::future::poll_fn(|_| match solver.step() {
        Status::Running => Poll::Pending,
        status => Poll::Ready(status),
    })
    .await
}
