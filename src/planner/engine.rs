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

    /// How many nodes it holds. An eager search counts one as generated only when it opens it, so
    /// that one step cannot use up a node limit.
    fn stored(&self) -> u64 {
        self.stats().generated
    }

    /// How far it has got with each goal, if it keeps track of that.
    fn goals(&self) -> Option<GoalReport> {
        None
    }
}
