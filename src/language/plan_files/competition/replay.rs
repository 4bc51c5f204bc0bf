//! Replays a plan, instant by instant, by the rules of its problem's language.

use std::collections::BTreeMap;

use super::steps::Step;
use crate::language::plan_files::PlanError;
use crate::model::events::limits::Budget;
use crate::model::events::{
    Assignment, At, Bound, Comparison, Condition, Domain, Environment, Evaluator, Expr, Interval,
    Number, Op, Problem, Rules, Schema, Value, arithmetic, is_close, number_text,
};
use crate::model::source::{Diagnostic, Span};
use crate::model::validator::{Place, Rule, Violation};

type Checked<T = ()> = Result<T, PlanError>;
type Fact = (usize, Vec<Value>);
/// A step's position in the plan, or `None` for the problem.
type Owner = Option<usize>;

impl From<Diagnostic> for PlanError {
    fn from(limit: Diagnostic) -> Self {
        Self::malformed(None, format!("the plan cannot be checked: {}", limit.message))
    }
}

/// What happens at one instant.
#[derive(Default)]
struct Happening<'p> {
    durations: Vec<(Owner, &'p Bound)>,
    conditions: Vec<(Owner, &'p Expr)>,
    /// Conditions that last from here until a time, or for ever.
    begun: Vec<(Owner, &'p Expr, Option<Number>)>,
    /// Each with the position of its effect in `Replay::effects`.
    guards: Vec<(usize, &'p Expr)>,
    assignments: Vec<(usize, &'p Assignment)>,
}

/// An effect for one value of its quantified variables.
struct Instance {
    owner: Owner,
    bound: Vec<Value>,
    enabled: bool,
}

struct Change {
    owner: Owner,
    value: Value,
    relative: bool,
    span: Span,
}

struct Replay<'p> {
    problem: &'p Problem,
    steps: &'p [Step<'p>],
    effects: Vec<Instance>,
    state: BTreeMap<Fact, Value>,
    /// Who read what at this instant.
    reads: Vec<(Fact, Owner, Span)>,
    /// `None` after the last instant.
    now: Option<Number>,
    budget: Budget,
}

struct Scope<'a> {
    args: &'a [Value],
    state: &'a BTreeMap<Fact, Value>,
    read: Vec<Fact>,
}

impl Environment for Scope<'_> {
    fn variable(&self, variable: usize) -> Option<Value> {
        self.args.get(variable).copied()
    }

    fn changed(&mut self, function: usize, args: &[Value]) -> Option<Value> {
        self.read.push((function, args.to_vec()));
        self.state.get(self.read.last()?).copied()
    }
}

pub fn replay(problem: &Problem, steps: &[Step]) -> Checked {
    let budget = Budget::new(20_000_000, "steps of replay");
    let (effects, state, reads) = Default::default();
    let mut replay = Replay { problem, steps, effects, state, reads, now: None, budget };
    let mut agenda = BTreeMap::new();
    for owner in (0..steps.len()).map(Some).chain([None]) {
        replay.schedule(owner, &mut agenda)?;
    }
    let mut lasting = Vec::new();
    for (time, happening) in agenda {
        replay.now = Some(time);
        replay.happen(&happening)?;
        lasting.extend(happening.begun);
        lasting.retain(|&(_, _, until)| until.is_none_or(|until| time < until));
        lasting
            .iter()
            .try_for_each(|&(owner, formula, _)| replay.require(owner, formula, "after"))?;
    }
    replay.now = None;
    let mut goals =
        problem.root.conditions.iter().filter(|goal| goal.interval == Interval::point(At::END));
    goals.try_for_each(|goal| replay.require(None, &goal.formula, ""))
}

impl<'p> Replay<'p> {
    fn schema(&self, owner: Owner) -> &'p Schema {
        owner.map_or(&self.problem.root, |step| self.steps[step].schema)
    }

    /// `None` for the problem's end.
    fn time(&self, owner: Owner, at: At, span: Span) -> Checked<Option<Number>> {
        let base = match (owner.map(|step| &self.steps[step]), at.from_end) {
            (None, true) => return Ok(None),
            (None, false) => Number::ZERO,
            (Some(step), from_end) => {
                if from_end {
                    step.end
                } else {
                    step.start
                }
            }
        };
        Ok(Some(arithmetic(Op::Add, base, at.offset, span)?))
    }

    fn schedule(&mut self, owner: Owner, agenda: &mut BTreeMap<Number, Happening<'p>>) -> Checked {
        let schema = self.schema(owner);
        for bound in schema.duration.iter().flat_map(|duration| &duration.bounds) {
            let start = self.time(owner, At::START, bound.span)?.unwrap_or_default();
            agenda.entry(start).or_default().durations.push((owner, bound));
        }
        for Condition { interval, formula } in &schema.conditions {
            let Some(from) = self.time(owner, interval.from, formula.span)? else { continue };
            let happening = agenda.entry(from).or_default();
            happening.conditions.extend((!interval.open).then_some((owner, formula)));
            happening.begun.push((owner, formula, self.time(owner, interval.to, formula.span)?));
        }
        for effect in &schema.effects {
            let domains = self.problem.types.domains(&effect.forall);
            let weight = 4 * (1 + effect.when.len() + effect.assignments.len()) as u64;
            self.budget
                .spend(Domain::count_tuples(&domains).saturating_mul(weight), schema.span)?;
            Domain::each_tuple(&domains, |bound| {
                let instance = self.effects.len();
                self.effects.push(Instance { owner, bound: bound.to_vec(), enabled: true });
                for Condition { interval, formula } in &effect.when {
                    let time = self.time(owner, interval.from, formula.span)?.unwrap_or_default();
                    agenda.entry(time).or_default().guards.push((instance, formula));
                }
                for assignment in &effect.assignments {
                    let time =
                        self.time(owner, assignment.at, assignment.span)?.unwrap_or_default();
                    agenda.entry(time).or_default().assignments.push((instance, assignment));
                }
                Checked::Ok(())
            })?;
        }
        Ok(())
    }

    fn happen(&mut self, happening: &Happening) -> Checked {
        self.reads.clear();
        happening
            .conditions
            .iter()
            .try_for_each(|&(owner, formula)| self.require(owner, formula, "at"))?;
        happening
            .durations
            .iter()
            .try_for_each(|&(owner, bound)| self.check_duration(owner, bound))?;
        for &(instance, guard) in &happening.guards {
            self.effects[instance].enabled &= self.value_in(instance, guard)? == Value::TRUE;
        }
        let mut changes = BTreeMap::<Fact, Vec<Change>>::new();
        for &(instance, assignment) in &happening.assignments {
            if self.effects[instance].enabled {
                let args = assignment.args.iter().map(|arg| self.value_in(instance, arg));
                let fact = (assignment.function, args.collect::<Checked<_>>()?);
                let (owner, value) =
                    (self.effects[instance].owner, self.value_in(instance, &assignment.value)?);
                let Assignment { relative, span, .. } = *assignment;
                changes.entry(fact).or_default().push(Change { owner, value, relative, span });
            }
        }
        self.check_interference(&changes)?;
        for (fact, changes) in changes {
            let value = self.outcome(&fact, &changes)?;
            self.state.insert(fact, value);
        }
        Ok(())
    }

    fn value(&mut self, owner: Owner, bound: &[Value], expr: &Expr) -> Checked<Option<Value>> {
        self.budget.spend(1 + expr.size() / 8, expr.span)?;
        let args = owner.map_or([].as_slice(), |step| &self.steps[step].args);
        let scope = Scope { args, state: &self.state, read: Vec::new() };
        let mut evaluator = Evaluator::new(self.problem, scope, &mut self.budget);
        evaluator.bound = bound.to_vec();
        let value = evaluator.value(expr)?;
        self.reads
            .extend(evaluator.environment.read.into_iter().map(|fact| (fact, owner, expr.span)));
        Ok(value)
    }

    fn value_in(&mut self, instance: usize, expr: &Expr) -> Checked<Value> {
        let Instance { owner, ref bound, .. } = self.effects[instance];
        self.value(owner, &bound.clone(), expr)?.ok_or_else(|| {
            let message =
                format!("an effect of {} reads a value that is not defined", self.name(owner));
            self.violation(Rule::Values, message, &[(owner, expr.span)])
        })
    }

    fn require(&mut self, owner: Owner, formula: &Expr, when: &str) -> Checked {
        if formula.op == Op::And {
            return formula.args.iter().try_for_each(|part| self.require(owner, part, when));
        } else if self.value(owner, &[], formula)? == Some(Value::TRUE) {
            return Ok(());
        }
        let when = match self.now {
            None => " at the end".to_owned(),
            Some(_) if self.problem.is_sequential() => String::new(),
            Some(time) => format!(" {when} time {}", number_text(time)),
        };
        let args = owner.map_or([].as_slice(), |step| &self.steps[step].args);
        let text =
            self.problem.expr_text(formula, &|variable| self.problem.value_text(args[variable]));
        let message = format!("{} needs `{text}`, which does not hold{when}", self.name(owner));
        let rule = if self.problem.is_static(formula) { Rule::Values } else { Rule::Timelines };
        Err(self.violation(rule, message, &[(owner, formula.span)]))
    }

    fn check_duration(&mut self, owner: Owner, bound: &Bound) -> Checked {
        let Some(step) = owner.map(|step| &self.steps[step]) else { return Ok(()) };
        let length = arithmetic(Op::Subtract, step.end, step.start, bound.span)?;
        let fault = match self.value(owner, &[], &bound.value)? {
            Some(Value::Number(limit)) => {
                let (holds, words) = match bound.comparison {
                    Comparison::Less => (length < limit, "less than "),
                    Comparison::AtMost => (length <= limit, "at most "),
                    Comparison::Equal => (is_close(length, limit), ""),
                    Comparison::AtLeast => (length >= limit, "at least "),
                    Comparison::Greater => (length > limit, "more than "),
                };
                if holds {
                    return Ok(());
                }
                format!("must last {words}{}, not {}", number_text(limit), number_text(length))
            }
            _ => "has no duration for these arguments".to_owned(),
        };
        Err(self.violation(
            Rule::Times,
            format!("{} {fault}", self.name(owner)),
            &[(owner, bound.span)],
        ))
    }

    fn current(&self, (function, args): &Fact) -> Option<Value> {
        let changed = self.state.get(&(*function, args.clone())).copied();
        changed.or_else(|| self.problem.functions[*function].initial(args))
    }

    /// PDDL's rule of no moving targets.
    fn check_interference(&self, changes: &BTreeMap<Fact, Vec<Change>>) -> Checked {
        if self.problem.rules == Rules::Event {
            return Ok(());
        }
        for (fact, reader, span) in &self.reads {
            let is_idle = |change: &Change| {
                change.owner.is_none() && self.current(fact) == Some(change.value)
            };
            let mut rivals = changes.get(fact).into_iter().flatten();
            if let Some(change) = rivals.find(|change| change.owner != *reader && !is_idle(change))
            {
                return Err(self.clash(fact, "reads", (*reader, *span), change));
            }
        }
        Ok(())
    }

    /// The value that an instant's changes give a fact.
    fn outcome(&self, fact: &Fact, changes: &[Change]) -> Checked<Value> {
        let first = &changes[0];
        let is_shared = changes.iter().any(|change| change.owner != first.owner);
        let agrees = |change: &Change| match (first.relative || change.relative, is_shared) {
            (true, _) => first.relative && change.relative,
            (false, false) => change.value == first.value || matches!(change.value, Value::Bool(_)),
            (false, true) => change.value == first.value && self.problem.rules == Rules::Pddl,
        };
        if changes.len() > 1 && !changes.iter().all(agrees) {
            let other =
                changes.iter().find(|change| change.owner != first.owner).unwrap_or(&changes[1]);
            return Err(self.clash(fact, "changes", (first.owner, first.span), other));
        }
        // Within one action, true wins over false.
        let mut value = changes.iter().map(|change| change.value).max();
        if first.relative {
            value = self.current(fact);
            for change in changes {
                value = match (value, change.value) {
                    (Some(Value::Number(a)), Value::Number(b)) => {
                        Some(Value::Number(arithmetic(Op::Add, a, b, change.span)?))
                    }
                    _ => None,
                };
            }
        }
        let (function, types) = (&self.problem.functions[fact.0], &self.problem.types);
        let exists =
            fact.1.iter().zip(&function.params).all(|(&arg, &ty)| types[ty].values.has(arg));
        let fits =
            |&value: &Value| exists && function.range.is_some_and(|ty| types[ty].values.has(value));
        value.filter(fits).ok_or_else(|| {
            let message = format!(
                "{} takes `{}` outside its type",
                self.name(first.owner),
                self.fact_text(fact)
            );
            self.violation(Rule::Values, message, &[(first.owner, first.span)])
        })
    }

    fn clash(&self, fact: &Fact, verb: &str, first: (Owner, Span), second: &Change) -> PlanError {
        let (one, other, fact) =
            (self.name(first.0), self.name(second.owner), self.fact_text(fact));
        let time = number_text(self.now.unwrap_or_default());
        let message = format!("{one} {verb} `{fact}` at time {time}, just as {other} changes it");
        self.violation(Rule::Timelines, message, &[first, (second.owner, second.span)])
    }

    fn fact_text(&self, (function, args): &Fact) -> String {
        let args = args.iter().map(|&arg| Expr::value(arg, Span::default())).collect();
        self.problem
            .expr_text(&Expr::new(Op::Apply(*function), args, Span::default()), &|_| String::new())
    }

    fn name(&self, owner: Owner) -> String {
        let Some(step) = owner.map(|step| &self.steps[step]) else {
            return "the problem".to_owned();
        };
        let args: String =
            step.args.iter().map(|&arg| format!(" {}", self.problem.value_text(arg))).collect();
        format!("({}{args}) on line {}", step.schema.name, step.line)
    }

    fn violation(&self, rule: Rule, message: String, places: &[(Owner, Span)]) -> PlanError {
        let place = |&(owner, span): &(Owner, Span)| Place {
            span,
            action: owner.map(|step| step as u32),
            label: format!("in {}", self.name(owner)),
        };
        PlanError::Invalid(Violation {
            places: places.iter().map(place).collect(),
            ..Violation::new(rule, message)
        })
    }
}
