//! What disturbances and failures do to levels.
//!
//! The world's new value is recorded as a rise or a fall by the difference, so it may coincide with
//! the changes that actions make. Such a record has no place in the text, and starts at its time.

use super::disturbance::GroundLevel;
use super::situation::{Part, Situation};
use crate::model::events::{Comparison, Number, Op, Value, arithmetic};
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::{LevelKind, LevelStatement, Quantity, Term, Ticks, Time};

/// When a level changes, whether it is assigned, and the value or the difference.
pub(super) type LevelChange = (Ticks, bool, Number);

/// The value after some changes, unless there is none or it overflows.
pub(super) fn value_after(mut changes: Vec<LevelChange>) -> Option<Number> {
    changes.order_by_key(|&(time, is_assigned, _)| (time, !is_assigned));
    changes.into_iter().fold(None, |value, (_, is_assigned, amount)| match is_assigned {
        true => Some(amount),
        false => arithmetic(Op::Add, value?, amount, Span::default()).ok(),
    })
}

/// The changes that a statement makes, each with its time as the statement gives it.
pub(super) fn changes(it: &LevelStatement, amount: Number) -> Vec<(Time, bool, Number)> {
    if it.kind == LevelKind::Set {
        return vec![(it.end, true, amount)];
    }
    let sides = [it.start, it.end].into_iter().zip(it.kind.signs()).filter(|it| it.1 != 0);
    sides.map(|(time, sign)| (time, false, if sign > 0 { amount } else { -amount })).collect()
}

pub(super) fn statement(
    level: &GroundLevel,
    kind: LevelKind,
    amount: Number,
    [start, end]: [Time; 2],
) -> LevelStatement {
    let (args, amount) = (level.1.iter().copied().map(Term::Object), Quantity::Number(amount));
    let span = Span::default();
    LevelStatement { level: level.0, args: args.collect(), kind, amount, start, end, span }
}

pub(super) fn change(
    level: &GroundLevel,
    (time, is_assigned, amount): LevelChange,
) -> LevelStatement {
    let kind = if is_assigned { LevelKind::Set } else { LevelKind::Produce };
    statement(level, kind, amount, [Time::absolute(time); 2])
}

impl Part {
    pub fn level(&self, statement: &LevelStatement) -> GroundLevel {
        (statement.level, statement.args.iter().map(|&term| self.value(term)).collect())
    }
}

impl Situation {
    pub fn quantity(&self, part: &Part, quantity: &Quantity) -> Number {
        let length = self.model.scale.exact(part.length);
        // A late action can make an amount undefined, and then the validator refuses the repair.
        quantity.value(&self.model, &|term| part.value(term), length).unwrap_or_default()
    }

    /// The time of a change that has been made. That of a point event is complete a little later.
    fn when_made(&self, part: &Part, it: &LevelStatement, time: Time) -> Option<Ticks> {
        let first_open = self.now + self.model.derivation.effect_lag;
        part.time(time).filter(|&time| time < first_open || it.span == Span::default())
    }

    fn changes_made(&self, part: &Part, it: &LevelStatement) -> Vec<LevelChange> {
        let all = changes(it, self.quantity(part, &it.amount)).into_iter();
        all.filter_map(|(time, is_set, by)| Some((self.when_made(part, it, time)?, is_set, by)))
            .collect()
    }

    /// Gives an action another length. What it has already taken or given stays as it was.
    pub(super) fn set_length(&mut self, index: usize, length: Ticks) {
        for at in 0..self.body(index).levels.len() {
            let (part, it) = (&self.parts[index], &self.body(index).levels[at]);
            if it.amount.reads_duration() && !self.changes_made(part, it).is_empty() {
                let amount = Quantity::Number(self.quantity(part, &it.amount));
                self.own_body(index).levels[at].amount = amount;
            }
        }
        self.parts[index].length = length;
    }

    /// A trace leaves out the levels that its plan does not touch.
    pub(super) fn state_initial_level(&mut self, level: &GroundLevel) {
        let stated = || {
            let problem = self.model.derivation.source.as_ref()?.events.as_ref()?;
            let function = &problem.functions[problem.numbering.function_of_level(level.0)?];
            let args: Vec<_> = level.1.iter().map(|&arg| problem.numbering.value(arg)).collect();
            let Value::Number(value) = function.initial(&args)? else { return None };
            Some(LevelStatement { span: function.span, ..change(level, (0, true, value)) })
        };
        let is_it = |it: &LevelStatement| it.is_initial() && self.parts[0].level(it) == *level;
        let initial = stated().filter(|_| !self.model.problem.levels.iter().any(is_it));
        self.model.problem.levels.extend(initial);
    }

    /// Gives a level its value now, in place of one that the problem had scheduled for now.
    pub(super) fn assign_level(&mut self, level: &GroundLevel, value: Number) {
        let (problem, now) = (&self.parts[0], self.now);
        self.model.problem.levels.retain(|it| {
            it.kind != LevelKind::Set
                || problem.time(it.end) != Some(now)
                || problem.level(it) != *level
        });
        let mut made = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            for it in self.body(index).levels.iter().filter(|it| part.level(it) == *level) {
                made.extend(self.changes_made(part, it));
            }
        }
        let ends = made.iter().map(|&(time, is_assigned, _)| time + Ticks::from(is_assigned));
        let time = ends.fold(now, Ticks::max);
        let difference = value_after(made)
            .and_then(|old| arithmetic(Op::Subtract, value, old, Span::default()).ok());
        self.model.problem.levels.push(match difference {
            Some(by) => {
                LevelStatement { start: Time::absolute(now), ..change(level, (time, false, by)) }
            }
            None => change(level, (time, true, value)),
        });
    }

    /// Whether a new value breaks a test that the part has under way.
    pub(super) fn misses_a_level(&self, index: usize) -> bool {
        let part = &self.parts[index];
        self.unfinished(index).any(|(it, value)| match it.kind {
            LevelKind::Test(comparison) => {
                self.when_made(part, it, it.start).is_some()
                    && !Comparison::holds(comparison, value, self.quantity(part, &it.amount))
            }
            _ => false,
        })
    }

    /// The part's statements that are not over, on the levels that have a new value, with that.
    pub(super) fn unfinished(
        &self,
        index: usize,
    ) -> impl Iterator<Item = (&LevelStatement, Number)> {
        let part = &self.parts[index];
        let open = self.body(index).levels.iter();
        open.filter(|it| part.time(it.end).is_none_or(|end| end >= self.now))
            .filter_map(|it| Some((it, *self.new_levels.get(&part.level(it))?)))
    }

    /// The changes of a failed action that took place. What it was using or lending comes back now.
    pub(super) fn level_remains(&self, part: &Part, it: &LevelStatement) -> Vec<LevelStatement> {
        let (level, made) = (part.level(it), self.changes_made(part, it));
        let returned = match (it.kind, &made[..]) {
            (LevelKind::Use | LevelKind::Lend, &[(time, _, by)]) => Some(LevelStatement {
                start: Time::absolute(self.now),
                ..change(&level, (time.max(self.now), false, -by))
            }),
            _ => None,
        };
        let record = |made| LevelStatement { span: it.span, ..change(&level, made) };
        made.into_iter().map(record).chain(returned).collect()
    }
}
