//! What is left of a problem with point events, as one whose time 0 is now.
//!
//! The past shrinks to the state that it left. What the running actions have yet to need and to do
//! joins the problem's own timed goals and scheduled effects.

use crate::model::Model;
use crate::model::events::limits::Budget;
use crate::model::events::{
    Assignment, At, Condition, Derivations, Domain, Effect, Environment, Expr, Fact, Interval,
    Number, Op, Problem, Schema, Value,
};
use crate::model::source::messages::Outcome;
use crate::model::validator::replay::{History, Step};
use crate::workbench::by_hand::events::{Events, after, time_of};

pub fn pose(written: &Model, problem: &Problem, world: &Events) -> Outcome<Model> {
    let mut rest = problem.clone();
    for ((function, args), values) in &world.history.values {
        let function = &mut rest.functions[*function];
        function
            .listed
            .extend(values.last().map(|&(_, value)| (args.clone(), (value, function.span))));
    }
    rest.root = Schema { conditions: Vec::new(), effects: Vec::new(), ..rest.root };
    let mut budget = Budget::steps(problem.size());
    for step in world.steps.iter().filter(|step| step.end.is_none_or(|end| end >= world.now)) {
        let part = Part { problem, step, history: &world.history, now: world.now };
        rest.root
            .conditions
            .extend(step.schema.conditions.iter().filter_map(|it| part.condition(it, &[])));
        for effect in &step.schema.effects {
            Domain::each_tuple(&problem.types.domains(&effect.forall), |bound| {
                rest.root.effects.extend(part.effect(effect, bound, &mut budget)?);
                Outcome::Ok(())
            })?;
        }
    }
    // With its last timed literal gone, it would be planned in steps and not in time.
    if rest.is_sequential() && !problem.is_sequential() {
        let formula = Expr::truth(true, rest.root.span);
        rest.root.conditions.push(Condition { interval: Interval::point(At::START), formula });
    }
    super::model_of(written, rest)
}

/// The problem or a running action.
struct Part<'a> {
    problem: &'a Problem,
    step: &'a Step<'a>,
    history: &'a History,
    now: Number,
}

impl Part<'_> {
    /// An instant as the new problem counts it, unless it is past.
    fn at(&self, at: At) -> Option<At> {
        let Some(time) = time_of(self.step, at) else { return Some(at) };
        (time >= self.now).then(|| At::after_start(after(time, -self.now)))
    }

    /// An expression with the values of the step, and of the variables that an effect binds.
    fn ground(&self, expr: &Expr, bound: &[Value]) -> Expr {
        let length = self.step.end.unwrap_or_default() - self.step.start;
        expr.map(&|op| match op {
            Op::Variable(variable) => Op::Value(self.step.values[variable]),
            Op::Duration => Op::Value(Value::Number(length)),
            Op::Bound(level) => {
                bound.get(level).map_or_else(|| Op::Bound(level - bound.len()), |&it| Op::Value(it))
            }
            _ => op,
        })
    }

    fn condition(&self, condition: &Condition, bound: &[Value]) -> Option<Condition> {
        let Interval { from, to, open } = condition.interval;
        let (from, open) = self.at(from).map_or((At::START, false), |from| (from, open));
        let interval = Interval { from, to: self.at(to)?, open };
        Some(Condition { interval, formula: self.ground(&condition.formula, bound) })
    }

    /// What is still to come of an effect, unless a condition of it has failed.
    fn effect(
        &self,
        effect: &Effect,
        bound: &[Value],
        budget: &mut Budget,
    ) -> Outcome<Option<Effect>> {
        let assignment = |it: &Assignment| {
            let args = it.args.iter().map(|arg| self.ground(arg, bound)).collect();
            Some(Assignment {
                at: self.at(it.at)?,
                args,
                value: self.ground(&it.value, bound),
                ..*it
            })
        };
        let mut rest = Effect {
            assignments: effect.assignments.iter().filter_map(assignment).collect(),
            ..Effect::default()
        };
        for guard in effect.when.iter().filter(|_| !rest.assignments.is_empty()) {
            if let Some(guard) = self.condition(guard, bound) {
                rest.when.push(guard);
                continue;
            }
            let then =
                Past(self.history, time_of(self.step, guard.interval.from).unwrap_or_default());
            let formula = self.ground(&guard.formula, bound);
            if Derivations::default().evaluate(self.problem, &then, &[], &formula, budget)?.0
                != Some(Value::TRUE)
            {
                return Ok(None);
            }
        }
        Ok((!rest.assignments.is_empty()).then_some(rest))
    }
}

/// The state just before a time.
struct Past<'a>(&'a History, Number);

impl Environment for Past<'_> {
    fn variable(&self, _: usize) -> Option<Value> {
        None
    }

    fn current(&self, fact: &Fact, initial: Option<Value>) -> Option<Value> {
        self.0.given_before(fact, self.1).or(initial)
    }
}
