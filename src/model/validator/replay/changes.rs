//! The effects of one instant: which of them clash, and what they leave.

use std::collections::BTreeMap;

use super::agenda::Happening;
use super::{Checked, Replay, Role, Use};
use crate::model::events::{
    Assignment, At, Fact, Number, Op, Reading, Rules, Value, arithmetic, number_text,
};
use crate::model::source::Span;
use crate::model::validator::{Rule, Violation};

/// At most one for each step that sets a fact.
pub type Changes = BTreeMap<Fact, Vec<Change>>;

pub struct Change {
    pub step: usize,
    at: At,
    value: Value,
    relative: bool,
    /// What it adds to a level, if it is written that way.
    shift: Option<Value>,
    /// Whether the step also deletes the fact that it adds.
    flickers: bool,
    span: Span,
}

impl Change {
    pub fn alters(&self, value: Option<Value>) -> bool {
        self.relative || Some(self.value) != value
    }
}

impl Replay<'_> {
    pub(super) fn changes(&mut self, happening: &Happening) -> Checked<Changes> {
        let mut all = Changes::new();
        for &(effect, assignment) in &happening.assignments {
            let &Assignment { at, function, ref args, ref value, relative, span } = assignment;
            if !self.effects[effect].is_enabled {
                continue;
            }
            let args = args.iter().map(|arg| self.value_in(effect, at, arg));
            let fact = (function, args.collect::<Checked<_>>()?);
            let (step, value) = (self.effects[effect].step, self.value_in(effect, at, value)?);
            let shift = assignment.increment().filter(|_| self.problem.is_level(function));
            let shift = match shift {
                Some(increment) if !relative => Some(self.value_in(effect, at, &increment)?),
                other => other.and(Some(value)),
            };
            let change = Change { step, at, value, relative, shift, flickers: false, span };
            let changes = all.entry(fact.clone()).or_default();
            match changes.last_mut().filter(|last| last.step == step) {
                Some(own) => self.combine(&fact, own, change)?,
                None => changes.push(change),
            }
        }
        Ok(all)
    }

    /// Within one step increments add up, and true wins over false.
    fn combine(&self, fact: &Fact, own: &mut Change, other: Change) -> Checked {
        match (own.value, other.value) {
            _ if own.relative != other.relative => {}
            (Value::Number(a), Value::Number(b)) if own.relative => {
                own.value = Value::Number(arithmetic(Op::Add, a, b, other.span)?);
                own.shift = own.shift.and(Some(own.value));
                return Ok(());
            }
            (a, b) if a == b => return Ok(()),
            (Value::Bool(_), Value::Bool(is_added)) => {
                (own.value, own.flickers) = (Value::TRUE, true);
                own.span = if is_added { other.span } else { own.span };
                return Ok(());
            }
            _ => {}
        }
        Err(self.clash(fact, "changes", (own.step, own.span), &other))
    }

    /// PDDL's rule of no moving targets, for the uses from `first` on.
    pub(super) fn check_interference(&self, first: usize, changes: &Changes) -> Checked {
        for it in self.history.uses[first..].iter().filter(|it| self.steps[it.step].is_primitive) {
            // A timed literal that restates a value moves nothing.
            let moves =
                |change: &&Change| self.steps[change.step].is_primitive || change.alters(it.value);
            let mut rivals = changes.get(&it.fact).into_iter().flatten().filter(moves);
            if let Some(change) = rivals.find(|change| change.step != it.step) {
                return Err(self.clash(&it.fact, "reads", (it.step, it.span), change));
            }
        }
        Ok(())
    }

    /// The fault, if a step of a sequence has read what another action of that step changes.
    pub(super) fn dependence(&self, step: usize, readings: &[Reading]) -> Option<Violation> {
        readings.iter().filter(|it| it.value.is_none()).find_map(|it| {
            let change =
                self.unsettled.as_ref()?.get(&it.fact)?.iter().find(|it| it.step != step)?;
            Some(self.clash(&it.fact, "reads", (step, it.span), change))
        })
    }

    pub(super) fn apply(&mut self, fact: Fact, changes: &[Change], time: Number) -> Checked {
        let (first, old) = (&changes[0], self.history.value(self.problem, &fact));
        let agrees = |other: &Change| match self.problem.rules {
            _ if first.relative || other.relative => first.relative && other.relative,
            _ if first.value != other.value || self.problem.is_level(fact.0) => false,
            Rules::Pddl => self.is_sequential || !(first.flickers || other.flickers),
            Rules::Event => self.is_sequential && !first.alters(old),
        };
        if let Some(other) = changes[1..].iter().find(|other| !agrees(other)) {
            return Err(self.clash(&fact, "changes", (first.step, first.span), other));
        }
        let mut value = if first.relative { old } else { Some(first.value) };
        for change in changes.iter().filter(|it| it.relative) {
            value = match (value, change.value) {
                (Some(Value::Number(a)), Value::Number(b)) => {
                    Some(Value::Number(arithmetic(Op::Add, a, b, change.span)?))
                }
                _ => None,
            };
        }
        let (function, types) = (&self.problem.functions[fact.0], &self.problem.types);
        let exists =
            fact.1.iter().zip(&function.params).all(|(&arg, &ty)| types[ty].values.has(arg));
        let fits = |&value: &Value| match (function.range, value) {
            (None, Value::Number(number)) => exists && function.numbers.has(number),
            (range, _) => exists && range.is_some_and(|ty| types[ty].values.has(value)),
        };
        let Some(value) = value.filter(fits) else {
            let (who, fact) = (self.name(first.step), self.fact_text(&fact));
            let (rule, message) = match (function.range, value) {
                (None, None) => {
                    (Rule::Levels, format!("{who} changes `{fact}`, which has no value"))
                }
                (None, Some(value)) if exists => {
                    let (value, range) = (self.problem.value_text(value), function.numbers.text());
                    (
                        Rule::Levels,
                        format!("{who} takes `{fact}` to {value}, but it must be {range}"),
                    )
                }
                _ => (Rule::Values, format!("{who} takes `{fact}` outside its type")),
            };
            return Err(self.violation(rule, message, &[(first.step, first.span)]));
        };
        for &Change { step, at, relative, shift, span, .. } in changes {
            let mut note = |value, role| {
                self.history.uses.push(Use { step, fact: fact.clone(), value, role, span })
            };
            if shift.is_some() {
                note(shift, Role::Shifts(at));
                continue;
            } else if relative && step == first.step {
                note(old, Role::Reads { at, is_decisive: true });
            }
            note(Some(value), Role::Sets(at));
        }
        self.history.values.entry(fact).or_default().push((time, value));
        Ok(())
    }

    fn clash(&self, fact: &Fact, verb: &str, first: (usize, Span), second: &Change) -> Violation {
        let (one, other, fact) = (self.name(first.0), self.name(second.step), self.fact_text(fact));
        let time = number_text(self.now.unwrap_or_default());
        let message = format!("{one} {verb} `{fact}` at time {time}, just as {other} changes it");
        self.violation(Rule::Timelines, message, &[first, (second.step, second.span)])
    }

    pub(super) fn fact_text(&self, (function, args): &Fact) -> String {
        let args: Vec<_> = args.iter().map(|&arg| self.problem.value_text(arg)).collect();
        self.problem.notation().term(&self.problem.functions[*function].name, &args)
    }
}
