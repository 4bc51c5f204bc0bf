//! The length of a tick, and exact times as ticks.

use super::limits::Budget;
use super::{Comparison, Expr, Number, Op, Problem, Schema, Value, is_close, number_text};
use crate::model::source::messages::{Outcome, Report, fail};
use crate::model::source::{Diagnostic, Span, shift_advice};
use crate::model::{MAX_TICKS, Ticks, TimeScale};

/// How far apart competition validators and TAMER expect dependent events to be.
pub const USUAL_SEPARATION: Number = Number::new_raw(1, 100);
const USUAL_DECIMALS: u32 = 2;
/// A plan should have room for this many of its longest action in a row.
const HEADROOM: i128 = 20;
/// The most combinations of arguments for which durations are computed while a problem is read.
const SAMPLED_DURATIONS: u64 = 250_000;

/// A positive time that the problem states.
struct Stated {
    time: Number,
    /// Whether a nearby time will not do, as it does for one side of a range.
    exact: bool,
    span: Span,
}

impl Problem {
    /// Chooses a tick fine enough to state every time and to fit several into the shortest, and
    /// the [separation](Self::separation) that the shortest leaves room for.
    pub fn set_clock(&mut self, report: &mut Report) -> Outcome {
        if self.is_sequential() {
            return Ok(());
        }
        let (times, is_complete) = self.stated_times()?;
        let shortest = times.iter().map(|it| it.time).min().unwrap_or(Number::ONE);
        let longest = times.iter().max_by_key(|it| it.time);
        let (longest, place) =
            longest.map_or((Number::ONE, self.root.span), |it| (it.time, it.span));
        let (finest, scale) = (TimeScale::MAX_DECIMALS, TimeScale::with_decimals);
        let first = |test: &dyn Fn(TimeScale) -> bool| (0..=finest).find(|&it| test(scale(it)));
        let last = |room| {
            (0..=finest)
                .rfind(|&it| scale(it).floor(longest).saturating_mul(room) < MAX_TICKS.into())
        };
        let Some(fitting) = last(1) else {
            let beyond = times.iter().filter(|it| scale(0).floor(it.time) >= MAX_TICKS.into());
            let (earliest, place) =
                beyond.map(|it| (it.time, it.span)).min().unwrap_or((longest, place));
            let error =
                Diagnostic::error(place, format!("this passes the limit of {MAX_TICKS} on times"));
            return Err(error.with_help(shift_advice(earliest.to_integer().unsigned_abs())));
        };
        let exact = first(&|scale| times.iter().all(|it| scale.is_whole(it.time)));
        let close =
            first(&|scale| times.iter().all(|it| scale.is_close(it.time))).unwrap_or(finest);
        let roomy = first(&|scale| scale.floor(shortest) >= 10).unwrap_or(finest);
        // Three decimals are close enough for a duration that was not computed.
        let least = USUAL_DECIMALS + u32::from(!is_complete);
        let wanted = exact.unwrap_or(close).max(roomy).max(least);
        let decimals = wanted.min(last(HEADROOM).unwrap_or(0).max(close)).min(fitting);
        let apart =
            first(&|scale| scale.floor(shortest) >= 1).unwrap_or(finest).max(USUAL_DECIMALS);
        self.scale = scale(decimals);
        self.separation = scale(apart.min(decimals)).exact(1);
        self.longest_time = longest;
        check_rounding(self.scale, &times, report)
    }

    /// Also says whether every duration was computed.
    fn stated_times(&self) -> Outcome<(Vec<Stated>, bool)> {
        let (mut times, mut budget) = (Vec::new(), Budget::new(SAMPLED_DURATIONS, "durations"));
        let mut add = |time: Number, exact, span| {
            if time != Number::ZERO {
                times.push(Stated { time: time.max(-time), exact, span });
            }
        };
        for schema in self.schemas().chain([&self.root]) {
            let guards = schema.effects.iter().flat_map(|effect| &effect.when);
            for it in schema.conditions.iter().chain(guards) {
                add(it.interval.from.offset, true, it.formula.span);
                add(it.interval.to.offset, true, it.formula.span);
            }
            schema.assignments().for_each(|it| add(it.at.offset, true, it.span));
            for bound in schema.bounds() {
                let mut types = Vec::new();
                let value = self.over_variables(schema, &bound.value, &mut types);
                let domains = self.types.domains(&types.iter().map(|it| it.1).collect::<Vec<_>>());
                let outcome = self.each_row(&value, &domains, false, &mut budget, |_, value| {
                    if let Value::Number(time) = value {
                        let exact = bound.comparison == Comparison::Equal
                            && !self.reads_level(&bound.value);
                        add(time.max(Number::ZERO), exact, bound.span);
                    }
                });
                outcome.or_else(|error| if budget.is_spent() { Ok(()) } else { Err(error) })?;
            }
        }
        // A duration that reads a level was computed only for the initial state.
        let varies = self.schemas().flat_map(Schema::bounds).any(|it| self.reads_level(&it.value));
        Ok((times, !budget.is_spent() && !varies))
    }

    /// The term with a variable for each parameter and fluent. Those are added to `found`.
    fn over_variables(&self, schema: &Schema, term: &Expr, found: &mut Vec<(Expr, usize)>) -> Expr {
        let ty = match term.op {
            Op::Variable(variable) => Some(schema.variables[variable].ty),
            Op::Apply(function) => {
                Some(&self.functions[function]).filter(|it| it.changes).and_then(|it| it.range)
            }
            _ => None,
        };
        let Some(ty) = ty else {
            let args = term.args.iter().map(|arg| self.over_variables(schema, arg, found));
            return Expr::new(term.op, args.collect(), term.span);
        };
        let position = found.iter().position(|(known, _)| known == term).unwrap_or_else(|| {
            found.push((term.clone(), ty));
            found.len() - 1
        });
        Expr::leaf(Op::Variable(position), term.span)
    }
}

fn check_rounding(scale: TimeScale, times: &[Stated], report: &mut Report) -> Outcome {
    let tick = scale.to_units(1);
    if let Some(it) = times.iter().find(|it| it.exact && !scale.is_close(it.time)) {
        let time = number_text(it.time);
        return fail(
            it.span,
            format!("the time {time} is too fine: the limit here is a step of {tick}"),
        );
    }
    if let Some(it) = times.iter().find(|it| !scale.is_whole(it.time)) {
        let time = number_text(it.time);
        report.note(it.span, format!("times such as {time} are rounded to a multiple of {tick}"));
    }
    Ok(())
}

impl TimeScale {
    /// The numerator and the denominator of a time in ticks.
    fn fraction(self, time: Number) -> (i128, i128) {
        // Digits past the thirtieth make no difference to a time, and would overflow.
        let bits =
            128 - (time.numer().unsigned_abs() | time.denom().unsigned_abs()).leading_zeros();
        let surplus = bits.saturating_sub(100);
        (
            (time.numer() >> surplus) * i128::from(self.ticks_per_unit()),
            (time.denom() >> surplus).max(1),
        )
    }

    pub(crate) fn floor(self, time: Number) -> i128 {
        let (numerator, denominator) = self.fraction(time);
        numerator.div_euclid(denominator)
    }

    pub(crate) fn is_whole(self, time: Number) -> bool {
        let (numerator, denominator) = self.fraction(time);
        numerator % denominator == 0
    }

    fn nearest(self, time: Number) -> i128 {
        let (numerator, denominator) = self.fraction(time);
        (2 * numerator + denominator).div_euclid(2 * denominator)
    }

    fn is_close(self, time: Number) -> bool {
        is_close(Number::new(self.nearest(time), self.ticks_per_unit().into()), time)
    }

    /// The nearest tick.
    pub(crate) fn ticks(self, time: Number) -> Ticks {
        self.nearest(time).clamp((-Ticks::MAX).into(), Ticks::MAX.into()) as Ticks
    }

    pub(crate) fn exact(self, ticks: Ticks) -> Number {
        Number::new(ticks.into(), self.ticks_per_unit().into())
    }

    /// A bound on a duration in ticks, inclusive, unless no positive duration meets it.
    pub(crate) fn bound(self, value: Value, comparison: Comparison) -> Option<Ticks> {
        let Value::Number(time) = value else { return None };
        let (floor, ceiling) = (self.floor(time), -self.floor(-time));
        let ticks = match comparison {
            Comparison::Less => ceiling - 1,
            Comparison::AtMost => floor,
            Comparison::Equal => self.nearest(time),
            Comparison::AtLeast => ceiling.max(1),
            Comparison::Greater => (floor + 1).max(1),
        };
        (ticks >= 1).then(|| ticks.min(MAX_TICKS.into()) as Ticks)
    }
}
