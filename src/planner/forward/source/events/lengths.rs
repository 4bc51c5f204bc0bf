//! How long a ground action can last.

use smallvec::{SmallVec, smallvec};

use super::formulas::Instantiator;
use crate::model::events::{Comparison, Number, Rules, Schema, Value};
use crate::model::{MAX_TICKS, Ticks};
use crate::planner::forward::task::{Condition, TRUE};

/// One way for an action to last.
#[derive(Clone, Copy)]
pub struct Length {
    /// What its start must find for that.
    pub when: Condition,
    pub shortest: Ticks,
    pub longest: Ticks,
    /// Whether it has just one length, and that is a whole number of ticks.
    pub is_exact: bool,
    /// Whether a plan is valid with it only by the tolerance of the rules, so that no search takes it.
    pub is_doubtful: bool,
}

impl Length {
    pub const NONE: Self =
        Self { when: TRUE, shortest: 0, longest: 0, is_exact: true, is_doubtful: false };
}

/// A duration that reads the state has a length for each value that it can find.
pub fn lengths(world: &mut Instantiator, schema: &Schema, lag: Ticks) -> SmallVec<[Length; 2]> {
    if schema.duration.is_none() {
        return smallvec![Length::NONE];
    }
    let (problem, mut lengths) = (world.problem, SmallVec::new());
    let terms: Vec<_> = schema.bounds().map(|bound| bound.value.clone()).collect();
    let tolerance = if problem.rules == Rules::Pddl { problem.separation } else { Number::ZERO };
    for (when, limits) in world.tuples(&terms) {
        let (mut shortest, mut longest, mut may_be_zero) = (1, MAX_TICKS, true);
        let mut is_exact = false;
        for (bound, limit) in schema.bounds().zip(limits) {
            is_exact |= bound.comparison == Comparison::Equal
                && matches!(limit, Value::Number(it) if problem.scale.is_whole(it));
            let ticks = problem.scale.bound(limit, bound.comparison).unwrap_or(0);
            if bound.comparison.is_lower_bound() {
                shortest = shortest.max(ticks);
                may_be_zero &=
                    limit <= Value::Number(Number::ZERO) || limit < Value::Number(tolerance);
            }
            if bound.comparison.flipped().is_lower_bound() {
                longest = longest.min(ticks);
            }
        }
        let is_doubtful = shortest > longest;
        if longest > 0 || !may_be_zero || problem.rules == Rules::Pddl {
            let longest = longest.max(shortest);
            lengths.push(Length {
                when,
                shortest: shortest.max(lag.min(longest)),
                longest,
                is_exact,
                is_doubtful,
            });
        }
        let is_plain_zero = problem.rules == Rules::Event
            && schema.bounds().all(|it| it.comparison == Comparison::Equal);
        lengths.extend(may_be_zero.then_some(Length {
            when,
            is_doubtful: !(is_plain_zero && longest == 0),
            ..Length::NONE
        }));
    }
    lengths
}
