//! Replays a plan on conditions and point events, instant by instant, in exact arithmetic.

mod agenda;
mod changes;
mod costs;
mod history;

use std::collections::BTreeMap;

pub use history::{History, Instant, Role, Scope, Use};

use self::agenda::{Happening, Lasting, Quantified};
use self::changes::Changes;

use super::{Place, Rule, Violation};
use crate::model::Model;
use crate::model::events::limits::Budget;
use crate::model::events::{
    At, Bound, Comparison, Derivations, Expr, Interval, Number, Op, Problem, Reading, Rules,
    Schema, USUAL_SEPARATION, Value, arithmetic, as_float, is_close, number_text,
};
use crate::model::plan::{Instance, Owner, Plan};
use crate::model::source::{Diagnostic, Span};

type Checked<T = ()> = Result<T, Violation>;

const MOST_LEVELS_NAMED: usize = 4;

/// An action or a method of a plan, or the problem.
#[derive(Clone)]
pub struct Step<'p> {
    pub owner: Owner,
    pub schema: &'p Schema,
    /// A method and the problem only look at the state, and so get in nobody's way.
    pub is_primitive: bool,
    /// One for each variable of the schema.
    pub values: Vec<Value>,
    pub start: Number,
    /// The problem has none, since it ends after all else.
    pub end: Option<Number>,
    /// Where a plan file has it.
    pub line: Option<u32>,
    /// Whether it was seen to take its time, whatever its duration says.
    pub is_observed: bool,
}

impl<'p> Step<'p> {
    pub fn new(owner: Owner, schema: &'p Schema, values: Vec<Value>) -> Self {
        let (start, is_primitive) = (Number::ZERO, owner.is_some());
        Self {
            owner,
            schema,
            is_primitive,
            values,
            start,
            end: None,
            line: None,
            is_observed: false,
        }
    }

    /// The problem, then every action of a plan for a model with point events.
    pub fn all(model: &Model, problem: &'p Problem, plan: &Plan) -> Vec<Self> {
        let is_sequential = problem.is_sequential();
        let step = |it: Instance| {
            let values =
                it.valuation.values.iter().map(|&it| problem.numbering.value(it)).collect();
            let is_primitive = it.template.is_some_and(|template| !model.is_method(template));
            let [start, end] =
                [it.valuation.start(), it.valuation.end()].map(|it| model.scale.exact(it));
            // In a sequence an action is drawn a step long, and happens at its start.
            let end = it.owner.map(|_| if is_sequential { start } else { end });
            Self {
                is_primitive,
                start,
                end,
                ..Self::new(it.owner, problem.schema_of(model, it.template), values)
            }
        };
        plan.instances(model).map(step).collect()
    }
}

impl From<Diagnostic> for Violation {
    fn from(limit: Diagnostic) -> Self {
        Self::new(Rule::Shape, format!("the plan cannot be checked: {}", limit.message))
    }
}

struct Replay<'p> {
    problem: &'p Problem,
    steps: &'p [Step<'p>],
    is_sequential: bool,
    effects: Vec<Quantified>,
    history: History,
    derivations: Derivations,
    /// What other actions of this step of a sequence change, on which nothing may rest.
    unsettled: Option<Changes>,
    /// `None` after the last instant.
    now: Option<Number>,
    budget: Budget,
}

/// Checks the conditions, effects and durations of `steps`, and says what they read and changed.
///
/// Actions that share a step of a problem without time must work in any order.
pub fn replay(problem: &Problem, steps: &[Step]) -> Checked<History> {
    let mut replay = Replay::new(problem, steps, History::default());
    replay.run(Window { from: None, until: None })?;
    replay.now = None;
    for (index, step) in steps.iter().enumerate().filter(|(_, step)| step.end.is_none()) {
        let mut goals =
            step.schema.conditions.iter().filter(|it| it.interval == Interval::point(At::END));
        goals.try_for_each(|goal| replay.require_at(index, At::END, &goal.formula))?;
    }
    Ok(replay.history)
}

/// The instants from one time on, and before another.
#[derive(Clone, Copy)]
pub struct Window {
    pub from: Option<Number>,
    pub until: Option<Number>,
}

/// Replays a part of a plan that may be unfinished, after what is `known` of the time before it.
/// The history ends where a rule is broken. The goals at the end are not looked at.
pub fn replay_within(
    problem: &Problem,
    steps: &[Step],
    known: History,
    window: Window,
) -> (History, Option<Violation>) {
    let mut replay = Replay::new(problem, steps, known);
    let violation = replay.run(window).err();
    (History { reached: replay.now, ..replay.history }, violation)
}

impl<'p> Replay<'p> {
    fn new(problem: &'p Problem, steps: &'p [Step<'p>], history: History) -> Self {
        // Each state can need every derived fact anew.
        let each_step = if problem.axioms().next().is_some() { 5_000_000 } else { 50_000 };
        Self {
            derivations: Derivations::default(),
            problem,
            steps,
            is_sequential: problem.is_sequential(),
            effects: Vec::new(),
            history,
            unsettled: None,
            now: None,
            budget: Budget::new(20_000_000 + each_step * steps.len() as u64, "steps of replay"),
        }
    }

    fn run(&mut self, Window { from, until }: Window) -> Checked {
        let mut agenda = BTreeMap::new();
        (0..self.steps.len()).try_for_each(|step| self.schedule(step, &mut agenda))?;
        let mut lasting = Vec::new();
        for (time, happening) in agenda {
            if until.is_some_and(|until| time >= until) {
                break;
            } else if from.is_some_and(|from| time < from) {
                lasting.extend(happening.begun);
                continue;
            }
            self.now = Some(time);
            self.happen(&happening, time)?;
            lasting.extend(happening.begun);
            lasting.retain(|it| it.until.is_none_or(|until| time < until));
            lasting.iter_mut().try_for_each(|it| self.uphold(it, time))?;
        }
        Ok(())
    }

    fn happen(&mut self, happening: &Happening, time: Number) -> Checked {
        let first = self.history.uses.len();
        let mut changes = self.read_state(happening)?;
        self.add_costs(happening);
        if self.is_sequential && happening.actions > 1 {
            self.history.uses.truncate(first);
            self.unsettled = Some(changes);
            changes = self.read_state(happening)?;
            self.unsettled = None;
        } else if self.problem.rules == Rules::Pddl {
            self.check_interference(first, &changes)?;
        }
        self.derivations = Derivations::default();
        changes.into_iter().try_for_each(|(fact, changes)| self.apply(fact, &changes, time))
    }

    /// Everything that an instant reads, before any of its effects.
    fn read_state(&mut self, happening: &Happening) -> Checked<Changes> {
        for &(step, at, formula) in &happening.conditions {
            self.require_at(step, at, formula)?;
        }
        happening
            .durations
            .iter()
            .try_for_each(|&(step, bound)| self.check_duration(step, bound))?;
        for &(effect, at, guard) in &happening.guards {
            self.effects[effect].is_enabled &= self.value_in(effect, at, guard)? == Value::TRUE;
        }
        self.changes(happening)
    }

    fn evaluate(
        &mut self,
        step: usize,
        bound: &[Value],
        expr: &Expr,
    ) -> Checked<(Option<Value>, Vec<Reading>)> {
        self.budget.spend(1 + expr.size() / 8, expr.span)?;
        let unsettled = self.unsettled.as_ref().filter(|_| self.steps[step].is_primitive);
        let scope =
            Scope { index: step, step: &self.steps[step], history: &self.history, unsettled };
        let mut own = Derivations::default();
        let derivations = if unsettled.is_some() { &mut own } else { &mut self.derivations };
        Ok(derivations.evaluate(self.problem, &scope, bound, expr, &mut self.budget)?)
    }

    /// Evaluates at an instant of a step, and notes what that reads.
    fn read(
        &mut self,
        step: usize,
        at: At,
        bound: &[Value],
        expr: &Expr,
    ) -> Checked<Option<Value>> {
        let (value, readings) = self.evaluate(step, bound, expr)?;
        if value.is_none()
            && let Some(clash) = self.dependence(step, &readings)
        {
            return Err(clash);
        }
        let is_event = self.steps[step].is_primitive
            && self.problem.rules == Rules::Pddl
            && !self.is_sequential;
        for Reading { fact, value, span, is_decisive } in readings {
            if is_decisive || is_event {
                self.history.uses.push(Use {
                    step,
                    fact,
                    value,
                    role: Role::Reads { at, is_decisive },
                    span,
                });
            }
        }
        Ok(value)
    }

    fn value_in(&mut self, effect: usize, at: At, expr: &Expr) -> Checked<Value> {
        let Quantified { step, ref bound, .. } = self.effects[effect];
        self.read(step, at, &bound.clone(), expr)?.ok_or_else(|| {
            let message =
                format!("an effect of {} reads a value that is not defined", self.name(step));
            self.violation(Rule::Values, message, &[(step, expr.span)])
        })
    }

    fn require_at(&mut self, step: usize, at: At, formula: &Expr) -> Checked {
        for part in formula.conjuncts() {
            if self.read(step, at, &[], part)? != Some(Value::TRUE) {
                return Err(self.unmet(step, part, "at"));
            }
        }
        Ok(())
    }

    /// Checks a lasting condition after an instant. When a fact that it rested on has changed,
    /// it goes on with others.
    fn uphold(&mut self, lasting: &mut Lasting, time: Number) -> Checked {
        let Lasting { step, formula, interval, .. } = *lasting;
        let mut from = Instant::Own(interval.from);
        if let Some(held) = lasting.held.clone() {
            // A test of one level rests on that level whatever its value.
            let is_test = self.problem.level_test(formula).is_some();
            let is_intact = |it: &Use| self.history.value(self.problem, &it.fact) == it.value;
            if !is_test && self.history.uses[held.clone()].iter().all(is_intact) {
                return Ok(());
            }
            if is_test && self.evaluate(step, &[], formula)?.0 == Some(Value::TRUE) {
                return Ok(());
            }
            from = Instant::Switch(time);
            for it in &mut self.history.uses[held] {
                if let Role::Holds { to, .. } = &mut it.role {
                    *to = from;
                }
            }
        }
        let (value, readings) = self.evaluate(step, &[], formula)?;
        if value != Some(Value::TRUE) {
            return Err(self.unmet(step, formula, "after"));
        }
        let (first, role) =
            (self.history.uses.len(), Role::Holds { from, to: Instant::Own(interval.to) });
        let decisive = readings.into_iter().filter(|it| it.is_decisive);
        self.history.uses.extend(decisive.map(|it| Use {
            step,
            fact: it.fact,
            value: it.value,
            role,
            span: it.span,
        }));
        lasting.held = Some(first..self.history.uses.len());
        Ok(())
    }

    fn unmet(&mut self, step: usize, formula: &Expr, when: &str) -> Violation {
        let mut levels = self.evaluate(step, &[], formula).map(|it| it.1).unwrap_or_default();
        levels.retain(|it| self.problem.is_level(it.fact.0) && it.is_decisive);
        let mut found: Vec<_> = levels
            .iter()
            .take(MOST_LEVELS_NAMED)
            .map(|it| match it.value {
                Some(value) => {
                    format!("`{}` is {}", self.fact_text(&it.fact), self.problem.value_text(value))
                }
                None => format!("`{}` has no value", self.fact_text(&it.fact)),
            })
            .collect();
        found.dedup();
        let found =
            if found.is_empty() { String::new() } else { format!(": {}", found.join(", ")) };
        let when = match self.now {
            None => " at the end".to_owned(),
            Some(_) if self.is_sequential => String::new(),
            Some(time) => format!(" {when} time {}", number_text(time)),
        };
        let value = |variable: usize| self.problem.value_text(self.steps[step].values[variable]);
        let text = self.problem.expr_text(formula, self.problem.notation(), &value);
        let message =
            format!("{} needs `{text}`, which does not hold{when}{found}", self.name(step));
        let rule = match () {
            () if self.problem.is_fixed(formula) => Rule::Values,
            () if self.problem.reads_level(formula) => Rule::Levels,
            () => Rule::Timelines,
        };
        self.violation(rule, message, &[(step, formula.span)])
    }

    fn check_duration(&mut self, step: usize, bound: &Bound) -> Checked {
        let Step { start, end, is_observed, .. } = self.steps[step];
        let length = arithmetic(Op::Subtract, end.unwrap_or(start), start, bound.span)?;
        let fault = match self.read(step, At::START, &[], &bound.value)? {
            Some(Value::Number(limit)) => {
                self.history.limits.entry(step).or_default().push((bound.comparison, limit));
                let (holds, words) =
                    (bound.comparison.holds(length, limit), bound.comparison.words());
                if holds || is_observed || self.is_rounding(length, limit, bound.comparison) {
                    return Ok(());
                }
                format!("must last {words}{}, not {}", number_text(limit), number_text(length))
            }
            _ => "has no duration for these arguments".to_owned(),
        };
        Err(self.violation(
            Rule::Times,
            format!("{} {fault}", self.name(step)),
            &[(step, bound.span)],
        ))
    }

    /// PDDL's validators let a duration be off by less than their tolerance. The event dialect
    /// allows only for a number that has no short decimal form.
    fn is_rounding(&self, length: Number, limit: Number, comparison: Comparison) -> bool {
        if self.problem.rules == Rules::Event {
            return !matches!(comparison, Comparison::Less | Comparison::Greater)
                && is_close(length, limit);
        }
        let tolerance = self.problem.separation.min(USUAL_SEPARATION);
        match arithmetic(Op::Subtract, length.max(limit), length.min(limit), Span::default()) {
            Ok(error) => error < tolerance,
            Err(_) => (as_float(length) - as_float(limit)).abs() < as_float(tolerance),
        }
    }

    fn name(&self, step: usize) -> String {
        let Step { owner, schema, ref values, line, .. } = self.steps[step];
        if owner.is_none() {
            return "the problem".to_owned();
        }
        let args: Vec<_> = values.iter().map(|&value| self.problem.value_text(value)).collect();
        let line = line.map(|line| format!(" on line {line}")).unwrap_or_default();
        self.problem.notation().call(&schema.name, &args) + &line
    }

    fn violation(&self, rule: Rule, message: String, places: &[(usize, Span)]) -> Violation {
        let place = |&(step, span): &(usize, Span)| Place {
            span,
            action: self.steps[step].owner,
            label: format!("in {}", self.name(step)),
        };
        let time = self.now.map(|now| self.problem.scale.ticks(now));
        Violation {
            places: places.iter().map(place).collect(),
            time,
            ..Violation::new(rule, message)
        }
    }
}
