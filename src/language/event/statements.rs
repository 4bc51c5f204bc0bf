//! Conditions, effects and durations, in actions and in the problem.

use super::Reader;
use super::expressions::comparison;
use super::tree::{self, Body, Form, Range, Statement, Term};
use crate::model::events::{
    Assignment, At, Bound, Comparison, Condition, Duration, Effect, Expr, Interval, Number, Schema,
};
use crate::model::source::Span;
use crate::model::source::messages::{Outcome, fail, unsupported};

/// What surrounds a statement.
#[derive(Clone, Copy)]
struct Place {
    interval: Option<Interval>,
    /// The effect of the schema that collects the assignments.
    effect: usize,
}

impl Reader<'_> {
    pub(super) fn action_schema(
        &mut self,
        action: &tree::Action,
        instantaneous: bool,
    ) -> Outcome<Schema> {
        let (name, span) = (action.name.text.to_owned(), action.name.span);
        let mut schema =
            Schema { name, variables: self.variables.clone(), span, ..Schema::default() };
        for statement in &action.body {
            self.bound.clear();
            let outcome = self.top_statement(statement, &mut schema);
            self.report.keep(outcome);
        }
        match (&schema.duration, instantaneous) {
            (Some(_), true) => return fail(span, "an instantaneous action cannot have a duration"),
            (None, false) => {
                add_bound(&mut schema, Comparison::Equal, Expr::number(Number::ZERO, span), span)
            }
            _ => {}
        }
        Ok(schema)
    }

    pub(super) fn problem_statement(&mut self, statement: &Statement) -> Outcome {
        let mut root = std::mem::take(&mut self.problem.root);
        let outcome = self.top_statement(statement, &mut root);
        self.problem.root = root;
        outcome
    }

    fn top_statement(&mut self, statement: &Statement, schema: &mut Schema) -> Outcome {
        let effect = schema.effects.len();
        schema.effects.push(Effect::default());
        let outcome = self.statement(statement, Place { interval: None, effect }, schema);
        let added = schema.effects.split_off(effect);
        schema.effects.extend(added.into_iter().filter(|effect| !effect.assignments.is_empty()));
        outcome
    }

    fn statement(&mut self, statement: &Statement, outer: Place, schema: &mut Schema) -> Outcome {
        let place = Place { interval: self.timing(&statement.interval, outer)?, ..outer };
        let span = statement.span;
        let (types, when, inner) = match &statement.body {
            Body::Condition(term) => return self.condition(term, place, schema),
            Body::Assignment { target, operator: ":=", value } if target.is_name("duration") => {
                return self.bound_duration(Comparison::Equal, value, span, place, schema);
            }
            Body::Assignment { target, operator, value } => {
                return self.assignment((target, operator, value), span, place, schema);
            }
            Body::Uncertain(range) => return self.uncertain_duration(range, place, schema),
            Body::Block(inner) => {
                return inner.iter().try_for_each(|part| self.statement(part, place, schema));
            }
            Body::Forall(params, inner) => (self.bind(params, span)?, Vec::new(), inner),
            Body::When(interval, condition, inner) => {
                let own_or_effect = match inner.first() {
                    Some(first) if interval.is_none() => &first.interval,
                    _ => interval,
                };
                let interval =
                    self.timing(own_or_effect, place)?.unwrap_or(Interval::point(At::START));
                (Vec::new(), vec![Condition { interval, formula: self.formula(condition)? }], inner)
            }
        };
        let interval = when.first().map(|condition| condition.interval).or(place.interval);
        let nested = schema.effects[place.effect].nested(&types, when);
        self.copies.spend(nested.size(), span)?;
        let place = Place { interval, effect: schema.effects.len() };
        schema.effects.push(nested);
        inner.iter().try_for_each(|part| self.statement(part, place, schema))?;
        self.bound.truncate(self.bound.len() - types.len());
        Ok(())
    }

    fn timing(&mut self, own: &Option<Box<Range>>, outer: Place) -> Outcome<Option<Interval>> {
        own.as_ref().map_or(Ok(outer.interval), |range| self.interval(range).map(Some))
    }

    fn condition(&mut self, term: &Term, place: Place, schema: &mut Schema) -> Outcome {
        match (&term.form, term.args.as_slice()) {
            (Form::Operator("and"), parts) => {
                return parts.iter().try_for_each(|part| self.condition(part, place, schema));
            }
            (Form::Operator(operator), [left, right]) => match comparison(operator) {
                _ if left.mentions("duration") && right.mentions("duration") => {}
                Some(order) if left.is_name("duration") => {
                    return self.bound_duration(order, right, term.span, place, schema);
                }
                Some(order) if right.is_name("duration") => {
                    return self.bound_duration(order.flipped(), left, term.span, place, schema);
                }
                _ => {}
            },
            _ => {}
        }
        let around = &schema.effects[place.effect];
        if !around.when.is_empty() {
            return fail(term.span, "only effects may stand inside `when`");
        }
        let formula = Expr::quantified(true, &around.forall, self.formula(term)?, term.span);
        let untimed = Interval::point(if self.in_action { At::START } else { At::END });
        schema.conditions.push(Condition { interval: place.interval.unwrap_or(untimed), formula });
        Ok(())
    }

    fn assignment(
        &mut self,
        (target, operator, value): (&Term, &str, &Term),
        span: Span,
        place: Place,
        schema: &mut Schema,
    ) -> Outcome {
        let interval = place.interval.unwrap_or(Interval::point(At::START));
        let (at, effect) = (interval.from, &mut schema.effects[place.effect]);
        if !interval.is_point() {
            return Err(unsupported(span, "continuous effects")
                .with_help("an effect happens at one instant"));
        } else if !self.in_action && at.from_end {
            return fail(span, "a scheduled effect needs a time, and the problem's end is not one");
        } else if !self.in_action && at == At::START {
            // Plain assignments at time 0 were taken as the initial state.
            let is_plain = operator == ":=" && effect.when.is_empty();
            return if is_plain { Ok(()) } else { fail(span, "the initial state takes only `:=`") };
        }
        let function = self.function(target)?;
        let range = self.changed_range(function, span)?;
        let args = self.arguments(function, target)?;
        let relative = operator != ":=";
        if relative && !self.is_numeric(range) {
            return fail(span, format!("`{operator}` needs a numeric fluent"));
        }
        let value = self.expect(value, range.filter(|_| !relative))?;
        let value = if matches!(operator, ":decrease" | ":-=") { value.minus(span) } else { value };
        effect.add(Assignment { at, function, args, value, relative, span })
    }

    /// Records that a fluent changes, and gives the type of its values.
    fn changed_range(&mut self, function: usize, span: Span) -> Outcome<Option<usize>> {
        let declared = &mut self.problem.functions[function];
        if self.constant[function] {
            return fail(span, format!("`{}` is a constant, so it cannot change", declared.name));
        }
        declared.changes = true;
        Ok(declared.range)
    }

    fn uncertain_duration(&mut self, range: &Range, place: Place, schema: &mut Schema) -> Outcome {
        let Some(high) = &range.high else { return fail(range.span, "a range has two bounds") };
        let lower = if range.open_low { Comparison::Greater } else { Comparison::AtLeast };
        let upper = if range.open_high { Comparison::Less } else { Comparison::AtMost };
        self.bound_duration(lower, &range.low, range.span, place, schema)?;
        self.bound_duration(upper, high, range.span, place, schema)?;
        schema.duration.get_or_insert_default().contingent = true;
        Ok(())
    }

    fn bound_duration(
        &mut self,
        comparison: Comparison,
        value: &Term,
        span: Span,
        place: Place,
        schema: &mut Schema,
    ) -> Outcome {
        let around = &schema.effects[place.effect];
        if !self.in_action || !around.when.is_empty() || !around.forall.is_empty() {
            return fail(span, "a duration belongs directly in an action");
        }
        let is_upper = matches!(comparison, Comparison::Less | Comparison::AtMost);
        if is_upper && value.is_name("infinity") {
            schema.duration.get_or_insert_default();
        } else {
            add_bound(schema, comparison, self.expect(value, None)?, span);
        }
        Ok(())
    }
}

fn add_bound(schema: &mut Schema, comparison: Comparison, value: Expr, span: Span) {
    let duration: &mut Duration = schema.duration.get_or_insert_default();
    duration.bounds.push(Bound { comparison, value, span });
}
