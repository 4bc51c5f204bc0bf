//! The length of a tick, and exact times as ticks.

use crate::model::events::{Comparison, Number, Rules, Value, is_close, number_text};
use crate::model::source::Span;
use crate::model::source::messages::{Outcome, Report, fail};
use crate::model::{MAX_TICKS, Ticks, TimeScale};
use crate::planner::compile::cases::{Case, Context, Purpose};

/// Competition validators and TAMER separate dependent events by 0.01.
const USUAL_DECIMALS: u32 = 2;
/// A plan should have room for this many of its longest action in a row.
const HEADROOM: i128 = 20;

/// How a bound on a duration becomes whole ticks: the comparison says which way is safe.
pub type Rounding = Comparison;

#[derive(Clone, Copy)]
pub struct Clock {
    pub scale: TimeScale,
}

/// A positive time that the problem states.
struct Stated {
    time: Number,
    /// Whether a nearby time will not do, as it does for one side of a range.
    exact: bool,
    span: Span,
}

impl Clock {
    fn with_decimals(decimals: u32) -> Self {
        Self { scale: TimeScale::with_decimals(decimals) }
    }

    /// A tick fine enough to state every time and to fit several into the shortest.
    pub fn choose(
        context: &mut Context,
        cases: &[Case],
        root: Option<&Case>,
        report: &mut Report,
    ) -> Outcome<Self> {
        if context.sequential {
            return Ok(Self::with_decimals(0));
        }
        let times = stated_times(context, cases.iter().chain(root))?;
        let (Some(shortest), Some(longest)) =
            (times.iter().map(|t| t.time).min(), times.iter().max_by_key(|t| t.time))
        else {
            return Ok(Self::with_decimals(USUAL_DECIMALS));
        };
        let finest = TimeScale::MAX_DECIMALS;
        let first =
            |test: &dyn Fn(Self) -> bool| (0..=finest).find(|&d| test(Self::with_decimals(d)));
        let last = |room| {
            (0..=finest)
                .rfind(|&d| Self::with_decimals(d).floor(longest.time) * room < MAX_TICKS.into())
        };
        let Some(fitting) = last(1) else {
            return fail(longest.span, format!("this passes the limit of {MAX_TICKS} on times"));
        };
        let exact = first(&|clock| times.iter().all(|t| clock.is_whole(t.time)));
        let close = first(&|clock| times.iter().all(|t| clock.is_close(t.time))).unwrap_or(finest);
        let roomy = first(&|clock| clock.floor(shortest) >= 10).unwrap_or(finest);
        let wanted = exact.unwrap_or(close).max(roomy).max(USUAL_DECIMALS);
        let clock =
            Self::with_decimals(wanted.min(last(HEADROOM).unwrap_or(0).max(close)).min(fitting));
        clock.check_rounding(context, &times, report)?;
        Ok(clock)
    }

    fn check_rounding(
        self,
        context: &mut Context,
        times: &[Stated],
        report: &mut Report,
    ) -> Outcome {
        let tick = self.scale.to_units(1);
        if let Some(Stated { time, span, .. }) =
            times.iter().find(|t| t.exact && !self.is_close(t.time))
        {
            let time = number_text(*time);
            return fail(
                *span,
                format!("the time {time} is too fine: the limit here is a step of {tick}"),
            );
        }
        if let Some(Stated { time, span, .. }) = times.iter().find(|t| !self.is_whole(t.time)) {
            let time = number_text(*time);
            report.note(*span, format!("times such as {time} are rounded to a multiple of {tick}"));
            context.lose(|| format!("times were rounded to a multiple of {tick}"));
        }
        Ok(())
    }

    /// The numerator and the denominator of a time in ticks.
    fn fraction(self, time: Number) -> (i128, i128) {
        (
            i128::from(*time.numer()) * i128::from(self.scale.ticks_per_unit()),
            (*time.denom()).into(),
        )
    }

    fn floor(self, time: Number) -> i128 {
        let (numerator, denominator) = self.fraction(time);
        numerator.div_euclid(denominator)
    }

    fn is_whole(self, time: Number) -> bool {
        let (numerator, denominator) = self.fraction(time);
        numerator % denominator == 0
    }

    fn nearest(self, time: Number) -> i128 {
        let (numerator, denominator) = self.fraction(time);
        (2 * numerator + denominator).div_euclid(2 * denominator)
    }

    fn is_close(self, time: Number) -> bool {
        let ticks = i64::try_from(self.nearest(time)).unwrap_or(i64::MAX);
        is_close(Number::new(ticks, self.scale.ticks_per_unit().into()), time)
    }

    pub fn ticks(self, time: Number) -> Ticks {
        self.nearest(time).clamp((-MAX_TICKS).into(), MAX_TICKS.into()) as Ticks
    }

    /// The inclusive bound in ticks, unless no positive duration meets it.
    pub fn bound(self, value: Value, rounding: Rounding) -> Option<Ticks> {
        let Value::Number(time) = value else { return None };
        let (floor, ceiling) = (self.floor(time), -self.floor(-time));
        let ticks = match rounding {
            Comparison::Less => ceiling - 1,
            Comparison::AtMost => floor,
            Comparison::Equal => self.nearest(time),
            Comparison::AtLeast => ceiling.max(1),
            Comparison::Greater => (floor + 1).max(1),
        };
        (ticks >= 1).then(|| ticks.min(MAX_TICKS.into()) as Ticks)
    }
}

fn stated_times<'a>(
    context: &mut Context,
    cases: impl Iterator<Item = &'a Case>,
) -> Outcome<Vec<Stated>> {
    let (mut times, mut tables) = (Vec::new(), rustc_hash::FxHashSet::default());
    let mut add = |time: Number, exact, span| {
        if time != Number::ZERO {
            times.push(Stated { time: time.max(-time), exact, span });
        }
    };
    for case in cases {
        if let Some(length) = case.length {
            add(length, true, context.duration_span(case));
        }
        for ((interval, _), read) in &case.reads {
            add(interval.from.offset, true, read.span);
            add(interval.to.offset, true, read.span);
        }
        case.writes.iter().for_each(|write| add(write.at.offset, true, write.span));
        for bound in &case.bounds {
            let (table, _) = context.table(case, &case.substitute(&bound.value), Purpose::Time)?;
            let exact = bound.comparison == Comparison::Equal;
            if tables.insert((table, exact)) {
                let rows = &context.tables.list[table].rows;
                let has_zero = rows.iter().any(|row| row.1 == Value::Number(Number::ZERO));
                if exact && has_zero && context.problem.rules == Rules::Pddl {
                    context.lose(|| "durative actions that last 0 were left out".to_owned());
                }
                for (_, value) in &context.tables.list[table].rows {
                    if let &Value::Number(time) = value {
                        add(time.max(Number::ZERO), exact, bound.span);
                    }
                }
            }
        }
    }
    Ok(times)
}
