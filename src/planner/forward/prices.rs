//! What each operator costs under an objective, in whole numbers.
//!
//! Prices are exact where a common denominator fits, and else rounded down, so that a sum of them
//! is always a lower bound.

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::source::{Charge, Source};
use super::task::{Amounts, GroundTask, NumberId, OperatorId, Term, Vocabulary, calculate};
use crate::model::events::{Number, Op, as_float};
use crate::model::{Objective, Rank, Ticks, Total};
use crate::planner::analysis::Fact;

pub type Cost = i64;

/// The price of a charge that has no value. No other comes near it.
pub const UNVALUED: Cost = 1 << 50;
/// A charge is cut to this either way. A reward that was cut makes a sum no lower bound.
pub const MOST_CHARGE: Cost = UNVALUED / 2;
const MOST_PRICE: f64 = (1_u64 << 36) as f64;
/// Room for the decimals of a charge that is known only in a state.
const VARYING_SCALE: i128 = 10_000;

#[derive(Debug)]
pub struct Prices {
    /// By operator, what it costs in every state.
    pub fixed: Vec<Cost>,
    varying: FxHashMap<OperatorId, Vec<Charge>>,
    /// For each tick of the makespan.
    pub per_tick: Cost,
    /// How many of these make 1.
    scale: Number,
    /// The rank of a plan that costs nothing, if prices say anything certain about ranks.
    base: Option<Number>,
    /// Whether it is certain that no operator lowers the cost, nor does waiting.
    pub is_monotone: bool,
    /// The operators that may lower it.
    pub rewarding: Vec<OperatorId>,
}

impl Prices {
    /// `actions` has the action of the source that each operator begins, if any.
    pub fn new(
        source: &dyn Source,
        task: &GroundTask,
        objective: Objective,
        actions: impl Iterator<Item = Option<u32>>,
    ) -> Self {
        let (outline, model) = (source.outline(), &source.outline().model);
        let tariff = Some(&outline.tariff).filter(|_| objective == Objective::Metric);
        let weight = |total, own| match tariff {
            Some(tariff) => tariff.sum.weight(&total),
            None => i128::from(objective == own).into(),
        };
        let each = weight(Total::Actions, Objective::Actions);
        let per_tick = calculate(
            Op::Multiply,
            weight(Total::Makespan, Objective::Makespan),
            model.scale.exact(1),
        );
        let mut base = tariff.map_or(Some(Number::ZERO), |it| it.base).filter(|_| per_tick.is_ok());
        let (per_tick, mut varying) =
            (per_tick.unwrap_or_default(), FxHashMap::<_, Vec<_>>::default());
        let mut sums = Vec::with_capacity(task.len());
        for (action, operator) in actions.zip(0..) {
            let is_counted = |&action: &u32| {
                each != Number::ZERO
                    && source.head(action as usize).0.is_some_and(|it| model.is_counted(it))
            };
            let mut sum = action.filter(is_counted).map_or(Number::ZERO, |_| each);
            for charge in tariff.zip(action).map_or(&[][..], |(it, action)| it.of(action as usize))
            {
                match charge.fixed().and_then(|it| calculate(Op::Add, sum, it).ok()) {
                    Some(more) => sum = more,
                    None => varying.entry(operator).or_default().push(charge.clone()),
                }
            }
            sums.push(sum);
        }
        // What a durative action reads depends on what runs beside it.
        base = base.filter(|_| varying.is_empty() || outline.is_sequential);
        let scale = scale(sums.iter().copied().chain([per_tick]), !varying.is_empty());
        let fixed: Vec<_> = sums.into_iter().map(|sum| scaled(sum, scale)).collect();
        let signs = if varying.is_empty() { Vec::new() } else { unsigned_numbers(task) };
        let rewards = |operator: &OperatorId| {
            let mut charges = varying.get(operator).into_iter().flatten();
            fixed[*operator as usize] < 0 || charges.any(|it| !is_unsigned(&it.term, &signs))
        };
        let rewarding: Vec<_> = (0..fixed.len() as OperatorId).filter(rewards).collect();
        let is_monotone = rewarding.is_empty() && per_tick >= Number::ZERO;
        Self {
            per_tick: scaled(per_tick, scale),
            fixed,
            varying,
            scale,
            base,
            is_monotone,
            rewarding,
        }
    }

    /// What an operator costs in a state.
    #[inline]
    pub fn of(
        &self,
        operator: OperatorId,
        vocabulary: &Vocabulary,
        values: &[Fact],
        amounts: &Amounts,
    ) -> Cost {
        let mut price = self.fixed[operator as usize];
        for Charge { when, term } in self.charges(operator) {
            if vocabulary.holds(values, *when) {
                let Ok(amount) = term.value(&amounts.exact) else { return UNVALUED };
                price = price.saturating_add(scaled(amount, self.scale));
            }
        }
        price
    }

    pub fn varies(&self) -> bool {
        !self.varying.is_empty()
    }

    /// Those that depend on the state.
    #[inline(always)]
    pub fn charges(&self, operator: OperatorId) -> &[Charge] {
        if self.varying.is_empty() {
            &[]
        } else {
            self.varying.get(&operator).map_or(&[], Vec::as_slice)
        }
    }

    /// Whether no plan can rank lower than its prices say.
    pub fn is_exact(&self) -> bool {
        self.base.is_some()
    }

    pub fn of_time(&self, ticks: Ticks) -> Cost {
        self.per_tick.saturating_mul(ticks.into())
    }

    /// The least rank of a plan that costs this much.
    pub fn rank(&self, cost: Cost) -> Option<Number> {
        let part = calculate(Op::Divide, i128::from(cost).into(), self.scale).ok()?;
        calculate(Op::Add, self.base?, part).ok()
    }

    /// The cost from which a partial sequence is sure to end no better than a plan of this rank.
    pub fn cut_off(&self, rank: Option<Rank>) -> Option<Cost> {
        rank.filter(|_| self.is_monotone && self.is_exact()).map(|rank| self.ceiling(rank))
    }

    /// The least cost at which a plan is no better than one of this rank.
    pub fn ceiling(&self, rank: Rank) -> Cost {
        let (Rank::Valued(rank), Some(base)) = (rank, self.base) else { return UNVALUED };
        let cost = calculate(Op::Subtract, rank, base)
            .and_then(|it| calculate(Op::Multiply, it, self.scale));
        cost.map_or(Cost::MAX, |it| {
            it.numer().div_ceil(it.denom()).clamp(Cost::MIN.into(), Cost::MAX.into()) as Cost
        })
    }
}

fn scale(numbers: impl Iterator<Item = Number>, varies: bool) -> Number {
    let (mut common, mut largest) = (if varies { VARYING_SCALE } else { 1 }, 0.0_f64);
    for number in numbers {
        largest = largest.max(as_float(number).abs());
        if !number.is_integer() && common.max(*number.denom()) < 1 << 60 {
            common = common.lcm(number.denom());
        }
    }
    match MOST_PRICE / largest {
        room if room >= common as f64 => common.into(),
        room if room >= 1.0 => (room as i128).into(),
        room => Number::new(1, (1.0 / room) as i128 + 1),
    }
}

fn scaled(number: Number, scale: Number) -> Cost {
    let floor = match number {
        _ if scale == Number::ONE && number.is_integer() => *number.numer(),
        _ => match calculate(Op::Multiply, number, scale) {
            Ok(exact) => exact.numer().div_floor(exact.denom()),
            Err(_) => ((as_float(number) * as_float(scale)) as i128).saturating_sub(1),
        },
    };
    floor.clamp((-MOST_CHARGE).into(), MOST_CHARGE.into()) as Cost
}

/// By number, whether it is never below 0.
fn unsigned_numbers(task: &GroundTask) -> Vec<bool> {
    let numbers = &task.vocabulary.numbers;
    let is_bounded = |number: NumberId| {
        let mut bounds = numbers.levels[number as usize].range.bounds.iter();
        bounds.any(|it| it.0.is_lower_bound() && it.1 >= Number::ZERO)
    };
    let mut signs: Vec<_> =
        numbers.initial.exact.iter().map(|it| it.is_none_or(|it| it >= Number::ZERO)).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for it in &numbers.updates {
            if signs[it.number as usize] && !is_bounded(it.number) && !is_unsigned(&it.term, &signs)
            {
                (signs[it.number as usize], has_changed) = (false, true);
            }
        }
    }
    signs
}

fn is_unsigned(term: &Term, numbers: &[bool]) -> bool {
    match term {
        Term::Constant(constant) => *constant >= Number::ZERO,
        Term::Number(number) => numbers[*number as usize],
        Term::Rounded(..) => true,
        Term::Operation(op, sides) => {
            *op != Op::Subtract && sides.iter().all(|it| is_unsigned(it, numbers))
        }
    }
}
