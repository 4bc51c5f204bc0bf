//! What the portfolio asks of a search, whichever engine it belongs to.

use std::any::Any;
use std::fmt::Debug;
use std::panic::UnwindSafe;

use super::{GoalReport, Outcome, Stats};

pub(super) trait Engine: Any + Debug + Send + UnwindSafe {
    /// Does a small piece of work.
    fn step(&mut self) -> Outcome;

    /// Counted operations so far, about one to a nanosecond.
    fn work(&self) -> u64;

    fn stats(&self) -> Stats;

    /// How far it has got with each goal, if it visits states.
    fn goals(&self) -> Option<GoalReport> {
        None
    }
}
