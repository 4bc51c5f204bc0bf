//! The problem has one body, so its choices go into hidden actions, which have alternatives.

use std::collections::BTreeMap;
use std::mem::take;

use super::Context;
use super::case::Case;
use super::normal::Normaliser;
use crate::model::Meaning;
use crate::model::events::{
    Action, ActionKind, Assignment, At, BOOLEAN, Condition, Defaults, Domain, Effect, Expr,
    Function, Interval, Op, Problem, Schema, Subtask, Value,
};
use crate::model::source::Span;
use crate::model::source::messages::Outcome;

pub fn extract_choices(context: &mut Context) -> Outcome {
    let mut choices = Vec::new();
    for condition in take(&mut context.problem.root.conditions) {
        for formula in conjuncts(context, condition.formula.clone())? {
            let part = Condition { interval: condition.interval, formula };
            if has_choice(context, &part.formula)? {
                choices.push(part);
            } else {
                context.problem.root.conditions.push(part);
            }
        }
    }
    let problem = &mut context.problem;
    let (last, timed): (Vec<_>, Vec<_>) =
        choices.into_iter().partition(|choice| choice.interval == Interval::point(At::END));
    let last_event =
        problem.root.effects.iter().flat_map(|effect| &effect.assignments).map(|a| a.at).max();
    schedule_effects(problem);
    for condition in timed {
        let span = condition.formula.span;
        schedule(problem, Schema { conditions: vec![condition], span, ..Schema::default() });
    }
    if !last.is_empty() {
        check_at_the_end(problem, last, last_event);
    }
    Ok(())
}

/// Splits `and`, and `forall` too when that lets each instance make its choice alone.
fn conjuncts(context: &mut Context, formula: Expr) -> Outcome<Vec<Expr>> {
    let parts = match formula.op {
        Op::And => formula.args,
        Op::Forall(ty)
            if formula.any(&mut |part| matches!(part.op, Op::Or | Op::Not | Op::Equal)) =>
        {
            let values: Domain = context.problem.types[ty].values.clone();
            context.foresee(values.len(), &formula.args[0], true)?;
            context.instances.spend(values.len() as u64, formula.span)?;
            context.steps.spend(values.len() as u64 * formula.size(), formula.span)?;
            let instance = |&value: &Value| {
                formula.args[0].map(&|op| match op {
                    Op::Bound(0) => Op::Value(value),
                    Op::Bound(level) => Op::Bound(level - 1),
                    _ => op,
                })
            };
            values.iter().map(instance).collect()
        }
        _ => return Ok(vec![formula]),
    };
    let nested = parts.into_iter().map(|part| conjuncts(context, part));
    Ok(nested.collect::<Outcome<Vec<_>>>()?.into_iter().flatten().collect())
}

fn has_choice(context: &mut Context, formula: &Expr) -> Outcome<bool> {
    if context.problem.is_static(formula) {
        return Ok(false);
    }
    // This trial run is not the expansion that counts.
    let instances = context.instances.clone();
    let normal = Normaliser { context, case: &mut Case::default(), bound: Vec::new() }
        .formula(formula, true)?;
    context.instances = instances;
    Ok(normal.any(&mut |part| part.op == Op::Or && !context.problem.is_static(part)))
}

/// Moves the effects of each instant into a hidden action, unless all of them are fixed.
fn schedule_effects(problem: &mut Problem) {
    let is_fixed = |effect: &Effect| {
        let plain = |expr: &Expr| matches!(expr.op, Op::Value(_) | Op::Bound(_));
        let fixed = |a: &Assignment| {
            !a.relative && matches!(a.value.op, Op::Value(_)) && a.args.iter().all(plain)
        };
        effect.when.is_empty() && effect.assignments.iter().all(fixed)
    };
    let mut instants = BTreeMap::<At, Vec<Effect>>::new();
    for mut effect in take(&mut problem.root.effects) {
        for assignment in take(&mut effect.assignments) {
            let effects = instants.entry(assignment.at).or_default();
            effects.push(Effect { assignments: vec![assignment], ..effect.clone() });
        }
    }
    for effects in instants.into_values() {
        match effects.iter().find(|effect| !is_fixed(effect)) {
            Some(open) => {
                let span = open.assignments[0].span;
                schedule(problem, Schema { effects, span, ..Schema::default() });
            }
            None => problem.root.effects.extend(effects),
        }
    }
}

fn schedule(problem: &mut Problem, schema: Schema) {
    let (action, span) = (problem.actions.len(), schema.span);
    add_action(problem, ActionKind::Scheduled, schema);
    problem.root.subtasks.push(Subtask { action, args: Vec::new(), label: None, span });
}

/// A hidden action stops all changes to what the goals read; then one for each goal checks it.
fn check_at_the_end(problem: &mut Problem, goals: Vec<Condition>, last_event: Option<At>) {
    let span = goals[0].formula.span;
    let mut watched = vec![false; problem.functions.len()];
    for goal in &goals {
        goal.formula.each_function(&mut |function| watched[function] = true);
    }
    let stopped = Flag::new(problem, Meaning::Closed, span);
    let primitives =
        problem.actions.iter_mut().filter(|action| action.kind == ActionKind::Primitive);
    for schema in primitives.flat_map(|action| &mut action.schemas) {
        let changes = schema.effects.iter().flat_map(|effect| &effect.assignments);
        let instants = changes.filter(|change| watched[change.function]).map(|change| change.at);
        schema.conditions.extend(instants.map(|at| stopped.is(false, at)));
    }
    let mut conditions = vec![stopped.is(false, At::START)];
    if let Some(at) = last_event {
        let events_are_over = Flag::new(problem, Meaning::EventsOver, span);
        problem.root.effects.push(events_are_over.raise(at));
        conditions.push(events_are_over.is(true, At::START));
    }
    let effects = vec![stopped.raise(At::START)];
    add_action(
        problem,
        ActionKind::Check,
        Schema { conditions, effects, span, ..Schema::default() },
    );
    for Condition { formula, .. } in goals {
        let (span, interval) = (formula.span, Interval::point(At::START));
        let reached = Flag::new(problem, Meaning::Goal(problem.goal_text(&formula)), span);
        problem.root.conditions.push(reached.is(true, At::END));
        let conditions = vec![stopped.is(true, At::START), Condition { interval, formula }];
        let effects = vec![reached.raise(At::START)];
        add_action(
            problem,
            ActionKind::Check,
            Schema { conditions, effects, span, ..Schema::default() },
        );
    }
}

/// The brackets keep a made-up name apart from the user's.
fn add_action(problem: &mut Problem, kind: ActionKind, schema: Schema) {
    let role = if kind == ActionKind::Check { "goal" } else { "event" };
    let (name, span) = (format!("({role} {})", problem.actions.len() + 1), schema.span);
    problem.actions.push(Action { name, params: Vec::new(), kind, schemas: vec![schema], span });
}

/// A hidden fact that starts false.
struct Flag {
    function: usize,
    span: Span,
}

impl Flag {
    fn new(problem: &mut Problem, meaning: Meaning, span: Span) -> Self {
        let function = problem.functions.len();
        problem.functions.push(Function {
            defaults: vec![Defaults::everywhere(Value::FALSE)],
            changes: true,
            hidden: Some(meaning),
            ..Function::new(&format!("(goal {function})"), Vec::new(), Some(BOOLEAN), span)
        });
        Self { function, span }
    }

    fn is(&self, truth: bool, at: At) -> Condition {
        let fact = Expr::leaf(Op::Apply(self.function), self.span);
        Condition {
            interval: Interval::point(at),
            formula: if truth { fact } else { fact.negated() },
        }
    }

    fn raise(&self, at: At) -> Effect {
        let Self { function, span } = *self;
        let value = Expr::truth(true, span);
        let assignment =
            Assignment { at, function, args: Vec::new(), value, relative: false, span };
        Effect { assignments: vec![assignment], ..Effect::default() }
    }
}
