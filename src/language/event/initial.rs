//! The initial state: defaults, wildcards and the assignments at time 0.

use std::cmp::Reverse;

use super::Reader;
use super::tree::{Body, Form, Item, Range, Statement, Term};
use crate::model::events::{At, Defaults, Domain, Evaluator, Expr, Function, Interval, Value};
use crate::model::source::messages::{Outcome, check_arity, fail};
use crate::model::source::{Diagnostic, Span};

impl Reader<'_> {
    pub(super) fn initial_values(&mut self, item: &Item) -> Outcome {
        match item {
            Item::Statement(statement) => self.initial_statement(statement, true),
            Item::Function(declaration) => {
                let Some(default) = &declaration.default else { return Ok(()) };
                let function =
                    self.functions.find("fluent", declaration.name.text, default.span)?;
                let range = self.problem.functions[function].range;
                let value = self.expect(default, range)?;
                let value = self.initial(&value, range, &[])?;
                // A wildcard in a statement overrides it, so it comes last.
                self.problem.functions[function].defaults.push(Defaults::everywhere(value));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Refuses a level that starts outside its range, and a duration that reads itself.
    pub(super) fn check_levels(&mut self) {
        let problem = &self.problem;
        for level in problem.functions.iter().filter(|it| it.changes && it.range.is_none()) {
            let defaults = level.default_values().map(|value| (value, level.span));
            for (value, span) in level.listed.values().copied().chain(defaults) {
                if matches!(value, Value::Number(number) if !level.numbers.has(number)) {
                    let (value, name, range) =
                        (problem.value_text(value), &level.name, level.numbers.text());
                    self.report.push(Diagnostic::error(
                        span,
                        format!("`{name}` starts at {value}, but it must be {range}"),
                    ));
                }
            }
        }
        for bound in
            problem.schemas().flat_map(|it| it.bounds()).filter(|it| it.value.reads_duration())
        {
            self.report.push(Diagnostic::error(bound.span, "a duration cannot depend on itself"));
        }
    }

    /// Takes the assignments at time 0 from a statement, and leaves the rest for later.
    fn initial_statement(&mut self, statement: &Statement, outer_is_initial: bool) -> Outcome {
        let is_initial =
            statement.interval.as_ref().map_or(outer_is_initial, |at| self.is_origin(at));
        let (inner, params) = match &statement.body {
            Body::Assignment { target, operator: ":=", value } if is_initial => {
                return self.initial_assignment(target, value, statement.span);
            }
            Body::Block(inner) => (inner, [].as_slice()),
            Body::Forall(params, inner) => (inner, params.as_slice()),
            _ => return Ok(()),
        };
        let depth = self.bound.len();
        self.bind(params, statement.span)?;
        let outcome = inner.iter().try_for_each(|part| self.initial_statement(part, is_initial));
        self.bound.truncate(depth);
        outcome
    }

    fn is_origin(&mut self, range: &Range) -> bool {
        self.interval(range).is_ok_and(|interval| interval == Interval::point(At::START))
    }

    fn initial_assignment(&mut self, target: &Term, value: &Term, span: Span) -> Outcome {
        let function = self.function(target)?;
        let Function { name, params, range, .. } = &self.problem.functions[function];
        let is_wild = |arg: &Term| matches!(arg.form, Form::Wildcard);
        let has_wildcard = target.args.iter().any(is_wild);
        if !has_wildcard || target.args.len() > 1 || params.is_empty() {
            check_arity(target.span, name, params.len(), target.args.len())?;
        }
        let (params, range) = (params.clone(), *range);
        let positions: Vec<_> =
            (0..target.args.len()).filter(|&at| !is_wild(&target.args[at])).collect();
        let args = positions.iter().map(|&at| self.expect(&target.args[at], Some(params[at])));
        let args = args.collect::<Outcome<Vec<_>>>()?;
        let value = self.expect(value, range)?;
        let types: Vec<_> = self.bound.iter().map(|variable| variable.ty).collect();
        let domains = self.problem.types.domains(&types);
        if !domains.is_empty() {
            let weight = 1 + value.size() / 8 + args.iter().map(Expr::size).sum::<u64>() / 8;
            self.rows.spend(Domain::count_tuples(&domains).saturating_mul(weight), span)?;
        }
        Domain::each_tuple(&domains, |bound| {
            let key = args
                .iter()
                .zip(&positions)
                .map(|(arg, &at)| self.initial(arg, Some(params[at]), bound));
            let key = key.collect::<Outcome<_>>()?;
            let value = self.initial(&value, range, bound)?;
            let function = &mut self.problem.functions[function];
            if has_wildcard {
                return add_default(function, &positions, key, value, span);
            }
            // As in unified-planning, the last of several values counts.
            if function.listed.insert(key, (value, span)).is_some_and(|(old, _)| old != value) {
                self.report.warn(
                    span,
                    format!("this replaces an earlier initial value of `{}`", function.name),
                );
            }
            Ok(())
        })
    }

    /// The value of an expression, given the initial values stated before it.
    fn initial(&mut self, expr: &Expr, ty: Option<usize>, bound: &[Value]) -> Outcome<Value> {
        let mut evaluator = Evaluator::new(&self.problem, |_| None, &mut self.rows);
        evaluator.bound = bound.to_vec();
        match (evaluator.value(expr)?, ty.map(|ty| &self.problem.types[ty])) {
            (None, _) => fail(expr.span, "this has no value yet"),
            (Some(value), Some(ty)) if !ty.values.has(value) => {
                let value = self.problem.value_text(value);
                fail(expr.span, format!("`{value}` is not of type `{}`", ty.name))
            }
            (Some(value), _) => Ok(value),
        }
    }
}

/// How many different placings of `*` one function may have.
const PATTERNS: usize = 64;

fn add_default(
    function: &mut Function,
    positions: &[usize],
    key: Vec<Value>,
    value: Value,
    span: Span,
) -> Outcome {
    let defaults = &mut function.defaults;
    let rank = |positions: &[usize]| (Reverse(positions.len()), positions.to_vec());
    let index = defaults.partition_point(|other| rank(&other.positions) < rank(positions));
    if defaults.get(index).is_none_or(|other| other.positions != positions) {
        if defaults.len() >= PATTERNS {
            return fail(span, format!("this passes the limit of {PATTERNS} patterns with `*`"));
        }
        defaults
            .insert(index, Defaults { positions: positions.to_vec(), values: Default::default() });
    }
    let earlier = defaults[index].values.insert(key, value);
    if !positions.is_empty() && earlier.is_some_and(|earlier| earlier != value) {
        return fail(span, format!("this gives `{}` a second default value", function.name));
    }
    Ok(())
}
