//! The amounts, ranges and tests of levels.

use super::{Rule, Violation};
use crate::model::events::limits::ARITHMETIC;
use crate::model::events::{Number, number_text};
use crate::model::plan::{Entered, Instance, Plan, Profile, Step};
use crate::model::{Model, NoValue, Ticks};

pub(super) fn check_amounts(instance: Instance) -> Result<(), Violation> {
    for statement in &instance.body.levels {
        let Err(cause) = instance.quantity(&statement.amount) else { continue };
        let (amount, name) = (instance.wording().quantity(&statement.amount), instance.name());
        let violation = match cause {
            NoValue::Overflow => overflow(&amount),
            NoValue::Undefined => Violation::new(
                Rule::Values,
                format!("{name} mentions `{amount}`, which is not listed or divides by 0"),
            ),
        };
        return Err(violation.stated(instance, statement.span));
    }
    Ok(())
}

pub(super) fn check(model: &Model, plan: &Plan) -> Result<(), Violation> {
    let profiles = Profile::all(model, plan);
    let faults = profiles.iter().filter_map(|profile| first_fault(model, profile));
    faults.min_by_key(|fault| fault.time).map_or(Ok(()), Err)
}

pub fn first_fault(model: &Model, profile: &Profile) -> Option<Violation> {
    let judge = Judge { model, profile };
    let change = profile.instants(Ticks::MIN, Ticks::MAX).find_map(|steps| judge.instant(steps));
    let tests = profile.statements.iter().filter_map(|test| judge.test(test));
    change.into_iter().chain(tests).min_by_key(|fault| fault.time)
}

/// Such as "needs 3 hands, and there are 2".
pub fn lack_text(needed: Number, what: &str, left: Number) -> String {
    let verb = if left == Number::ONE { "is" } else { "are" };
    format!("needs {} {what}, and there {verb} {}", number_text(needed), number_text(left))
}

fn overflow(what: &str) -> Violation {
    Violation::new(Rule::Shape, format!("the plan cannot be checked: `{what}` passes {ARITHMETIC}"))
}

struct Judge<'a> {
    model: &'a Model,
    profile: &'a Profile<'a>,
}

impl Judge<'_> {
    fn name(&self) -> String {
        self.model.level_text(self.profile.level, &self.profile.args)
    }

    fn fault(&self, time: Ticks, message: String, culprits: &[&Entered]) -> Violation {
        let violation = Violation::new(Rule::Levels, message).at(time);
        culprits.iter().fold(violation, |all, it| all.stated(it.instance, it.statement.span))
    }

    fn instant(&self, steps: &[Step]) -> Option<Violation> {
        let (first, last) = (steps.first()?, steps.last()?);
        let (time, of) = (first.time, |step: &Step| &self.profile.statements[step.statement]);
        let is_initial = |step| of(step).id.owner.is_none() && of(step).statement.is_initial();
        let when = || self.model.time_text(self.model.effect_time(time));
        if let [_, second, ..] = steps
            && first.shift.is_none()
            && (second.shift.is_none() || !is_initial(first))
        {
            let [one, other] = [first, second].map(|step| of(step).instance.name());
            let (name, when) = (self.name(), when());
            let message = format!("{one} assigns `{name}` at {when}, just as {other} changes it");
            return Some(self.fault(time, message, &[of(first), of(second)]));
        }
        let before = self.profile.value_at(time - 1);
        let Some(value) = last.value else {
            if before.is_some() || first.shift.is_none() {
                return Some(overflow(&self.name()).at(time));
            }
            let (who, name, when) = (of(first).instance.name(), self.name(), when());
            let message = format!("{who} changes `{name}` at {when}, before it has a value");
            return Some(self.fault(time, message, &[of(first)]));
        };
        let range = &self.model.levels[self.profile.level.index()].range;
        if range.has(value) {
            return None;
        }
        let broken = range.bounds.iter().find(|(it, bound)| !it.holds(value, *bound));
        let is_low = broken.is_some_and(|(it, _)| it.is_lower_bound());
        let is_culprit = |it: &&Step| it.shift.is_some_and(|it| (it < Number::ZERO) == is_low);
        let step = steps.iter().rfind(is_culprit).unwrap_or(last);
        let (who, name, when) = (of(step).instance.name(), self.name(), when());
        let message = match (broken, step.shift) {
            (Some(&(_, least)), Some(shift)) if is_low && least == Number::ZERO => {
                let what = format!("`{name}` at {when}");
                format!("{who} {}", lack_text(-shift, &what, (value - shift).max(least)))
            }
            _ => {
                let (value, range) = (number_text(value), range.text());
                format!("{who} takes `{name}` to {value} at {when}, but it must be {range}")
            }
        };
        Some(self.fault(time, message, &[of(step)]))
    }

    fn test(&self, test: &Entered) -> Option<Violation> {
        let (time, value) = self.profile.first_miss(test)?;
        let found = value.map_or("has no value".to_owned(), |it| format!("is {}", number_text(it)));
        let (who, need) = (test.instance.name(), test.instance.wording().on_level(test.statement));
        let (name, when) = (self.name(), self.model.time_text(time));
        Some(self.fault(
            time,
            format!("{who} needs `{need}`, but `{name}` {found} at {when}"),
            &[test],
        ))
    }
}
