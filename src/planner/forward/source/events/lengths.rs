//! How long a ground action can last.

use smallvec::{SmallVec, smallvec};

use super::formulas::Instantiator;
use crate::model::events::{Comparison, Expr, Number, Rules, Schema, Value};
use crate::model::{MAX_TICKS, Ticks};
use crate::planner::forward::task::{Condition, Rounding, TRUE, Term};

const MOST_DOUBLINGS: u32 = 8;

/// One way for an action to last.
#[derive(Clone, Copy)]
pub struct Length {
    /// What its start must find for that.
    pub when: Condition,
    pub shortest: Ticks,
    pub longest: Ticks,
    /// Whether it has just one length, and that is a whole number of ticks.
    pub is_exact: bool,
    /// Whether a plan in exact times could make it shorter, by less than a tick.
    pub is_rounded: bool,
    /// Whether a plan is valid with it only by the tolerance of the rules, so that no search takes it.
    pub is_doubtful: bool,
    /// The vocabulary's term for it, if it depends on a level, and what its other bounds ask of that.
    pub stretch: Option<u32>,
    pub within_bounds: Condition,
}

impl Length {
    pub const NONE: Self = Self {
        when: TRUE,
        shortest: 0,
        longest: 0,
        is_exact: true,
        is_rounded: false,
        is_doubtful: false,
        stretch: None,
        within_bounds: TRUE,
    };
}

/// Where the length decides a number: its bounds, and the powers of two of a unit between them.
fn samples(range: Length, unit: Ticks) -> impl Iterator<Item = Length> {
    let powers = (0..MOST_DOUBLINGS).map(move |power| unit.saturating_mul(1 << power));
    let inside = powers.filter(move |&it| range.shortest < it && it < range.longest);
    let longest =
        (range.shortest < range.longest && range.longest < MAX_TICKS).then_some(range.longest);
    [range.shortest].into_iter().chain(inside).chain(longest).map(move |it| Length {
        shortest: it,
        longest: it,
        ..range
    })
}

/// A duration that reads a level is computed in each state, from one of its bounds.
fn stretches(
    world: &mut Instantiator,
    schema: &Schema,
    bounds: &[Expr],
    lag: Ticks,
) -> SmallVec<[Length; 2]> {
    let (problem, mut lengths) = (world.problem, SmallVec::new());
    for (when, terms) in world.term_tuples(bounds) {
        let mut limits: Vec<_> = schema.bounds().map(|it| it.comparison).zip(terms).collect();
        let is_fixed = limits.iter().any(|it| it.0 == Comparison::Equal);
        limits.extend((!is_fixed).then_some((Comparison::AtLeast, Term::ZERO)));
        let mut is_brief = when;
        for (index, (comparison, bound)) in limits.iter().enumerate() {
            if comparison.is_lower_bound() {
                let brief = world.vocabulary.compare(
                    bound.clone(),
                    Comparison::Less,
                    Term::Constant(problem.separation),
                );
                is_brief = world.both(is_brief, brief);
            }
            let is_tried = if is_fixed {
                *comparison == Comparison::Equal
            } else {
                comparison.is_lower_bound() || schema.reads_duration()
            };
            if !is_tried {
                continue;
            }
            let term = Term::Rounded(
                bound.clone().into(),
                Rounding { scale: problem.scale, comparison: *comparison, least: lag },
            );
            let others = limits.iter().enumerate().filter(|it| it.0 != index).map(|it| it.1);
            let others: Vec<_> = others
                .map(|(it, other)| world.vocabulary.compare(term.clone(), *it, other.clone()))
                .collect();
            let within_bounds = world.vocabulary.junction(true, &others);
            let stretch = Some(world.vocabulary.numbers.lengths.insert_full(term).0 as u32);
            lengths.push(Length {
                when,
                shortest: lag,
                longest: lag,
                is_exact: false,
                is_rounded: true,
                is_doubtful: false,
                stretch,
                within_bounds,
            });
        }
        lengths.push(Length { when: is_brief, is_doubtful: true, ..Length::NONE });
    }
    lengths
}

/// A duration that reads the state has a length for each value that it can find.
pub fn lengths(world: &mut Instantiator, schema: &Schema, lag: Ticks) -> SmallVec<[Length; 2]> {
    if schema.duration.is_none() {
        return smallvec![Length::NONE];
    }
    let (problem, mut lengths) = (world.problem, SmallVec::new());
    let terms: Vec<_> = schema.bounds().map(|bound| bound.value.clone()).collect();
    if terms.iter().any(|term| world.is_computed(term)) {
        return stretches(world, schema, &terms, lag);
    }
    let tolerance = if problem.rules == Rules::Pddl { problem.separation } else { Number::ZERO };
    for (when, limits) in world.tuples(&terms) {
        let (mut shortest, mut longest, mut may_be_zero) = (1, MAX_TICKS, true);
        let (mut is_exact, mut is_rounded) = (false, false);
        for (bound, limit) in schema.bounds().zip(limits) {
            let is_whole = matches!(limit, Value::Number(it) if problem.scale.is_whole(it));
            is_exact |= bound.comparison == Comparison::Equal && is_whole;
            is_rounded |= !is_whole || bound.comparison == Comparison::Greater;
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
            let length = Length {
                when,
                shortest: shortest.max(lag.min(longest)),
                longest,
                is_exact,
                is_rounded: is_rounded || shortest < lag,
                is_doubtful,
                ..Length::NONE
            };
            match world.has_numbers && schema.reads_duration() {
                true => lengths.extend(samples(length, problem.scale.ticks_per_unit())),
                false => lengths.push(length),
            }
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
