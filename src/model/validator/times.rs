//! Durations, minimum lengths, time constraints and the problem's end.

use super::{Rule, Violation};
use crate::model::plan::Instance;
use crate::model::{Assertion, Delay, PlanFormat, Precedence, Ticks};

pub(super) fn check(instance: Instance, horizon: Ticks) -> Result<(), Violation> {
    check_extent(instance)?;
    let body = instance.body;
    body.delays.iter().try_for_each(|delay| check_delay(instance, delay))?;
    body.precedences.iter().try_for_each(|precedence| check_precedence(instance, precedence))?;
    body.assertions.iter().try_for_each(|assertion| check_length(instance, assertion))?;
    if let Some(it) = body.levels.iter().find(|it| instance.time(it.end) < instance.time(it.start))
    {
        let (statement, name) = (instance.wording().on_level(it), instance.name());
        let message = format!("`{statement}` in {name} ends before it starts");
        return Err(Violation::new(Rule::Times, message)
            .at(instance.time(it.start))
            .stated(instance, it.span));
    }
    check_horizon(instance, horizon)
}

fn check_extent(instance: Instance) -> Result<(), Violation> {
    let (start, end) = (instance.valuation.start(), instance.valuation.end());
    let complaint = match instance.owner {
        None if start != 0 => "must start at 0",
        Some(_) if start < 0 => "starts before time 0",
        Some(_) if end < start || end == start && instance.model.events.is_none() => {
            "must end after it starts"
        }
        Some(_) if end > start && is_instant(instance) => "takes no time",
        _ => return Ok(()),
    };
    let (from, to) = (instance.model.time_text(start), instance.model.time_text(end));
    let message = format!("{} over [{from}, {to}] {complaint}", instance.name());
    Err(Violation::new(Rule::Times, message).at(start).defined(instance))
}

/// Whether it is a primitive action without a duration, in a problem that has times.
fn is_instant(Instance { model, template, .. }: Instance) -> bool {
    let Some((problem, template)) = model.events.as_ref().zip(template) else { return false };
    let is_timed = !matches!(model.plan_format, PlanFormat::Classical | PlanFormat::Hierarchical);
    is_timed
        && !model.is_method(template)
        && problem.schema_of(model, Some(template)).duration.is_none()
}

fn check_delay(instance: Instance, delay: &Delay) -> Result<(), Violation> {
    let (from, to) = (instance.time(delay.from), instance.time(delay.to));
    let bound = |amount| instance.amount(amount).expect("the rule on values checks the entries");
    let (min, max) = (bound(&delay.min), bound(&delay.max));
    if (min..=max).contains(&to.saturating_sub(from)) {
        return Ok(());
    }
    let text = |ticks| instance.model.time_text(ticks);
    let allowed = if min == max { text(min) } else { format!("{} to {}", text(min), text(max)) };
    let message = format!(
        "`{}` in {} takes {allowed}, but the plan has it from {} to {}",
        instance.wording().delay(delay),
        instance.name(),
        text(from),
        text(to),
    );
    Err(Violation::new(Rule::Times, message).at(from).stated(instance, delay.span))
}

fn check_precedence(instance: Instance, precedence: &Precedence) -> Result<(), Violation> {
    let (earlier, later) = (instance.time(precedence.earlier), instance.time(precedence.later));
    if earlier <= later {
        return Ok(());
    }
    let message = format!(
        "{} needs `{}`, but {} is after {}",
        instance.name(),
        instance.wording().precedence(precedence),
        instance.model.time_text(earlier),
        instance.model.time_text(later),
    );
    Err(Violation::new(Rule::Times, message).at(later).stated(instance, precedence.span))
}

fn check_length(instance: Instance, assertion: &Assertion) -> Result<(), Violation> {
    let (start, end) = (instance.time(assertion.start), instance.time(assertion.end));
    let complaint = match assertion.kind.effect() {
        Some(_) if end <= start => "is a change, so it must end after it starts",
        None if end < start => "ends before it starts",
        _ => return Ok(()),
    };
    let message = format!(
        "`{}` in {} over [{}, {}] {complaint}",
        instance.wording().assertion(assertion),
        instance.name(),
        instance.model.time_text(start),
        instance.model.time_text(end),
    );
    Err(Violation::new(Rule::Times, message).at(start).stated(instance, assertion.span))
}

fn check_horizon(instance: Instance, horizon: Ticks) -> Result<(), Violation> {
    let body = instance.body;
    let assertions = body.intervals().map(|([_, end], _, span)| (instance.time(end), span));
    let tasks = body.tasks.iter().map(|task| (instance.time(task.end), task.span));
    let points = instance.valuation.times.iter().zip(&body.points).map(|(&at, p)| (at, p.span));
    let mut times = assertions.chain(tasks).chain(points);
    let Some((time, span)) = times.find(|&(time, _)| time > horizon) else { return Ok(()) };
    let message = format!(
        "{} reaches time {}, after the problem's end at {}",
        instance.name(),
        instance.model.time_text(time),
        instance.model.time_text(horizon),
    );
    Err(Violation::new(Rule::Times, message).at(time).stated(instance, span))
}
