//! What the portfolio asks of a search, whichever engine it belongs to.

use std::any::Any;
use std::fmt::{self, Debug};
use std::panic::UnwindSafe;

use super::{Configuration, GoalReport, Outcome, Stats};
use crate::model::events::Number;
use crate::model::plan::Plan;
use crate::model::validator::Totals;
use crate::model::{Rank, Ticks};

/// What a plan must beat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Ceiling {
    /// The latest end that is still an improvement.
    pub deadline: Option<Ticks>,
    /// That of the best plan.
    pub rank: Option<Rank>,
}

/// With the plan that sets it, if that is at hand.
pub(super) type Rival<'a> = (Ceiling, Option<&'a Incumbent>);

/// A plan as the operators that a forward search took.
#[derive(Clone, Debug)]
pub(super) struct Route {
    pub operators: Vec<u32>,
    /// What finding it took, apart from all that other searches shared in.
    pub work: u64,
}

/// The best plan so far.
#[derive(Debug)]
pub(super) struct Incumbent {
    pub plan: Plan,
    pub totals: Totals,
    pub rank: Rank,
    /// The search that found it, unless it was adopted.
    pub configuration: Option<Configuration>,
    pub route: Option<Route>,
}

pub(super) trait Engine: Any + Send + UnwindSafe {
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

    /// Its last plan, if it is a forward search.
    fn route(&self) -> Option<Route> {
        None
    }

    /// Hears of a better plan, which may be its own. Says whether it can go on, or must start again.
    fn heed(&mut self, _best: &Incumbent) -> bool {
        false
    }

    /// A rank below which it has proven that there is no plan.
    fn bound(&self) -> Option<Number> {
        None
    }

    /// How far it has got with each goal, if it keeps track of that.
    fn goals(&self) -> Option<GoalReport> {
        None
    }
}

/// As a supertrait, `Debug` would put the code that prints every search into the page.
impl Debug for dyn Engine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Engine").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
