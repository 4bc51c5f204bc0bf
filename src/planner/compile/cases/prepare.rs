//! The case that a schema starts from, before any branching.

use std::rc::Rc;

use super::Context;
use super::case::{Case, Guarded, Step, Stop, Term};
use super::normal::Normaliser;
use super::split::Owner;
use crate::model::events::{
    ActionKind, Assignment, At, BOOLEAN, Bound, Comparison, Condition, Domain, Effect, Evaluator,
    Expr, Interval, Number, Op, Rules, Schema, Value, arithmetic,
};
use crate::model::source::Span;
use crate::model::source::messages::Outcome;

/// One start, or two when the event dialect lets some instances of an action take no time.
pub fn starts(context: &mut Context, schema: &Schema, owner: Owner) -> Outcome<Vec<Case>> {
    let kind = owner.schema.map(|(action, _)| context.problem.actions[action].kind);
    let lengths = match &schema.duration {
        None if owner.is_method || kind == Some(ActionKind::Scheduled) => vec![None],
        None => vec![Some(Number::ZERO)],
        Some(duration) => {
            let fixed = duration.bounds.iter().find(|bound| bound.comparison == Comparison::Equal);
            let fixed = fixed.map(|bound| constant(context, &bound.value)).transpose()?.flatten();
            let may_be_instant = context.problem.rules == Rules::Event;
            match fixed {
                Some(length) if length > Number::ZERO || may_be_instant => vec![Some(length)],
                None if may_be_instant => vec![None, Some(Number::ZERO)],
                Some(length) if length == Number::ZERO => vec![Some(length)],
                _ => vec![None],
            }
        }
    };
    let mut cases = Vec::new();
    for length in lengths.into_iter().filter(|length| length.is_none_or(|d| d >= Number::ZERO)) {
        match start(context, schema, owner, length) {
            Ok(case) => cases.push(case),
            Err(Stop::Impossible(_)) => {}
            Err(Stop::Refused(error)) => return Err(*error),
        }
    }
    Ok(cases)
}

/// The number that an expression always has, if it has one.
fn constant(context: &mut Context, expr: &Expr) -> Outcome<Option<Number>> {
    if !context.problem.is_static(expr) {
        return Ok(None);
    }
    Ok(match Evaluator::new(&context.problem, |_| None, &mut context.steps).value(expr)? {
        Some(Value::Number(number)) => Some(number),
        _ => None,
    })
}

pub fn start(
    context: &mut Context,
    schema: &Schema,
    owner: Owner,
    length: Option<Number>,
) -> Step<Case> {
    let mut case = Case { schema: owner.schema, length, ..Case::default() };
    for variable in &schema.variables {
        let slot = case.add_variable(context, variable.ty, variable.span);
        if case.domain(slot).is_empty() {
            return Err(Stop::Impossible(variable.span));
        }
    }
    let mut builder = Normaliser { context, case: &mut case, bound: Vec::new() };
    for condition in &schema.conditions {
        let interval = builder.place_interval(condition.interval, condition.formula.span)?;
        let is_empty = interval
            .from
            .order(interval.to)
            .is_some_and(|order| order.is_gt() || order.is_eq() && interval.open);
        if !is_empty {
            let formula = builder.formula(&condition.formula, true)?;
            builder.case.assume(builder.context, &Condition { interval, formula })?;
        }
    }
    for bound in schema.duration.iter().flat_map(|duration| &duration.bounds) {
        builder.bound_duration(bound)?;
    }
    schema.effects.iter().try_for_each(|effect| builder.effect(effect))?;
    for subtask in &schema.subtasks {
        let params = context.problem.actions[subtask.action].params.clone();
        let args = subtask.args.iter().zip(params);
        let args = args.map(|(arg, ty)| case.term(context, arg, ty, Interval::point(At::START)));
        let args = args.collect::<Step<_>>()?;
        case.calls.push(args);
    }
    Ok(case)
}

impl Normaliser<'_> {
    /// Measures from the start when the length is known, so that equal instants look equal.
    fn place(&self, at: At, span: Span) -> Outcome<At> {
        Ok(match self.case.length {
            Some(length) if at.from_end => {
                At::after_start(arithmetic(Op::Add, length, at.offset, span)?)
            }
            _ => at,
        })
    }

    fn place_interval(&self, interval: Interval, span: Span) -> Outcome<Interval> {
        Ok(Interval {
            from: self.place(interval.from, span)?,
            to: self.place(interval.to, span)?,
            ..interval
        })
    }

    fn bound_duration(&mut self, bound: &Bound) -> Step {
        let value = self.case.flatten(self.context, &bound.value, Interval::point(At::START))?;
        match self.case.length {
            Some(length) => {
                let test =
                    bound.comparison.between(Expr::number(length, bound.span), value, bound.span);
                self.case.require_static(self.context, test)
            }
            None => {
                self.case.bounds.push(Bound { value, ..*bound });
                Ok(())
            }
        }
    }

    fn effect(&mut self, effect: &Effect) -> Step {
        let domains = self.context.problem.types.domains(&effect.forall);
        if let (false, Some(first)) = (domains.is_empty(), effect.assignments.first()) {
            self.context.instances.spend(Domain::count_tuples(&domains), first.span)?;
        }
        Domain::each_tuple(&domains, |values| {
            self.bound = values.iter().copied().map(Term::Value).collect();
            let mut plain = Vec::new();
            for assignment in &effect.assignments {
                let Assignment { function, value, .. } = assignment;
                let is_boolean = self.context.problem.functions[*function].range == Some(BOOLEAN);
                if !is_boolean || matches!(value.op, Op::Value(_)) {
                    plain.push(assignment.clone());
                    continue;
                }
                // A computed truth value is two conditional effects.
                for (formula, truth) in [(value.clone(), true), (value.clone().negated(), false)] {
                    let mut when = effect.when.clone();
                    when.push(Condition { interval: Interval::point(assignment.at), formula });
                    let value = Expr::truth(truth, value.span);
                    self.guarded(&when, &[Assignment { value, ..assignment.clone() }])?;
                }
            }
            self.guarded(&effect.when, &plain)
        })
    }

    fn guarded(&mut self, when: &[Condition], assignments: &[Assignment]) -> Step {
        let mut guarded = Guarded { holds: Vec::new(), fails: Vec::new(), assignments: Vec::new() };
        for assignment in assignments {
            guarded.assignments.push(Assignment {
                at: self.place(assignment.at, assignment.span)?,
                args: assignment.args.iter().map(|arg| self.term(arg)).collect::<Outcome<_>>()?,
                value: self.term(&assignment.value)?,
                ..*assignment
            });
        }
        for condition in when {
            let interval = self.place_interval(condition.interval, condition.formula.span)?;
            let fails = self.formula(&condition.formula, false)?;
            if fails.is(true) {
                return Ok(());
            }
            let holds = self.formula(&condition.formula, true)?;
            if !holds.is(true) {
                guarded.holds.push(Condition { interval, formula: holds });
                guarded.fails.push(Condition { interval, formula: fails });
            }
        }
        if self.context.sequential && self.deletes_its_condition(&guarded) {
            guarded.holds.clear();
        }
        if guarded.holds.is_empty() {
            return self.case.apply(self.context, &guarded);
        } else if !guarded.assignments.is_empty() {
            self.case.guarded.push(Rc::new(guarded));
        }
        Ok(())
    }

    /// "When p, delete p" is just "delete p".
    fn deletes_its_condition(&self, guarded: &Guarded) -> bool {
        let ([condition], [delete]) = (&guarded.holds[..], &guarded.assignments[..]) else {
            return false;
        };
        delete.value.is(false)
            && condition.formula.op == Op::Apply(delete.function)
            && condition.formula.args == delete.args
            && self.context.problem.functions[delete.function].is_total()
    }
}
