//! Tells the user which goals a long search has reached.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use almanac::{GoalReport, Solver};

/// A search that has no plan by then says how far it is, and again at twice the time if that is new.
const FIRST_NOTE: Duration = Duration::from_secs(3);
const REFRESH: Duration = Duration::from_millis(200);

/// What all lanes have reached.
#[derive(Default)]
pub struct Board(Mutex<Option<GoalReport>>);

impl Board {
    pub fn report(&self) -> Option<GoalReport> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn post(&self, solver: &Solver) {
        let own = solver.goals();
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *all = all.take().into_iter().chain(own).reduce(GoalReport::merged);
    }

    /// Posts, unless that was done a moment ago.
    pub fn refresh(&self, solver: &Solver, last: &mut Instant) {
        if last.elapsed() > REFRESH {
            self.post(solver);
            *last = Instant::now();
        }
    }
}

pub struct Notes {
    due: Duration,
    told: Option<GoalReport>,
}

impl Default for Notes {
    fn default() -> Self {
        Self { due: FIRST_NOTE, told: None }
    }
}

impl Notes {
    pub fn next(&mut self, board: &Board, elapsed: Duration) -> Option<String> {
        (elapsed >= self.due).then_some(())?;
        let report = board.report()?;
        self.due = 2 * elapsed;
        let text = format!("No plan after {} s.{}", elapsed.as_secs(), lines(&report));
        (self.told.replace(report) != self.told).then_some(text)
    }
}

/// Each sentence on a line of its own, after a line break.
pub fn lines(report: &GoalReport) -> String {
    report.sentences().iter().map(|sentence| format!("\n  {sentence}")).collect()
}
