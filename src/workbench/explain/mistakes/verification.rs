//! Solves the edited models, sharing the time among them by how likely each edit is.

use std::sync::Arc;

use super::candidates::Candidate;
use super::{Edited, Subject, Suggestion};
use crate::model::Model;
use crate::model::plan::Plan;
use crate::model::sorting::Sort;
use crate::planner::{Meter, Solver, Status};

/// How many suggestions are shown.
pub const MOST_SHOWN: usize = 3;
/// A suggestion whose score is this far below the best is not worth a reader's time.
pub const TOO_FAR_BEHIND: f64 = 5.0;

/// The work for all searches, in about nanoseconds, and what is left of it once one has a plan.
const EFFORT: u64 = 6_000_000_000;
const EFFORT_TO_IMPROVE: u64 = 1_000_000_000;
/// A search has this much work at a turn, and starting one is counted as much.
const TURN: u64 = 3_000_000;
/// The most searches that are held at once.
const MOST_RUNNING: usize = 16;

/// An edit with which the validator accepts a plan.
pub struct Verified {
    pub suggestion: Suggestion,
    pub model: Arc<Model>,
    pub plan: Plan,
}

struct Attempt {
    candidate: Candidate,
    search: Option<(Arc<Model>, Solver)>,
    work: u64,
}

impl Attempt {
    /// The attempt with the least goes next, so each gets time in proportion to its odds.
    fn usage(&self) -> f64 {
        ((self.work + TURN) as f64).ln() - 0.8 * self.candidate.score
    }
}

pub struct Verifier<'s> {
    subject: &'s Subject,
    attempts: Vec<Attempt>,
    /// The scores of the suggestions so far, the best first.
    scores: Vec<f64>,
    deadline: u64,
    meter: &'s Meter,
}

impl<'s> Verifier<'s> {
    pub fn new(subject: &'s Subject, candidates: Vec<Candidate>, meter: &'s Meter) -> Self {
        let attempts =
            candidates.into_iter().map(|candidate| Attempt { candidate, search: None, work: 0 });
        Self {
            subject,
            attempts: attempts.collect(),
            scores: Vec::new(),
            deadline: meter.work() + EFFORT,
            meter,
        }
    }

    /// The next edit that is found to work. A later one may be likelier.
    pub async fn next(&mut self) -> Option<Verified> {
        while self.meter.work() < self.deadline {
            let index = self.choose()?;
            match self.advance(index).await {
                Some(Status::Running) => {}
                _ => {
                    if let Some(verified) = self.conclude(index) {
                        return Some(verified);
                    }
                }
            }
        }
        None
    }

    /// The attempt whose turn it is. If too many are running, the one that has had the most ends.
    fn choose(&mut self) -> Option<usize> {
        let running = self.attempts.iter().filter(|it| it.search.is_some());
        if running.clone().count() > MOST_RUNNING {
            let greediest = running.map(Attempt::usage).fold(f64::MIN, f64::max);
            self.attempts.retain(|it| it.search.is_none() || it.usage() < greediest);
        }
        let usages = self.attempts.iter().map(Attempt::usage).enumerate();
        usages.min_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0)
    }

    /// Gives an attempt a turn. `None` if its text cannot be read.
    async fn advance(&mut self, index: usize) -> Option<Status> {
        let (attempt, started) = (&mut self.attempts[index], self.meter.work());
        if attempt.search.is_none() {
            let Edited { model, .. } =
                self.subject.edited(&attempt.candidate.edits, self.meter).await?;
            attempt.search = Some((Arc::clone(&model), Solver::new(model, &self.subject.options)));
        }
        let (solver, mut status) = (&mut attempt.search.as_mut()?.1, Status::Running);
        while status == Status::Running && self.meter.work() < started + TURN {
            let before = solver.work();
            status = solver.step();
            self.meter.spend(1000 + (solver.work() - before) as usize).await;
        }
        attempt.work += self.meter.work() - started;
        Some(status)
    }

    /// Ends an attempt. If it has a plan, those that can no longer be shown end too.
    fn conclude(&mut self, index: usize) -> Option<Verified> {
        let Attempt { candidate, search, .. } = self.attempts.remove(index);
        let (model, solver) = search?;
        let plan = solver.plan()?.clone();
        let Candidate { title, evidence, edits, score, topic, .. } = candidate;
        self.scores.push(score);
        self.scores.order_by(|a, b| b.total_cmp(a));
        let floor = self
            .scores
            .get(MOST_SHOWN - 1)
            .copied()
            .unwrap_or(f64::MIN)
            .max(self.scores[0] - TOO_FAR_BEHIND);
        self.attempts.retain(|it| {
            it.candidate.score > floor && (topic.is_none() || it.candidate.topic != topic)
        });
        self.deadline = self.deadline.min(self.meter.work() + EFFORT_TO_IMPROVE);
        let suggestion =
            Suggestion { title, evidence, edits, outcome: plan.summary(&model), score };
        Some(Verified { suggestion, model, plan })
    }
}
