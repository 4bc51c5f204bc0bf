//! The statements on levels in the trace of a plan on point events.

use super::trace::{Placed, Tracer};
use crate::model::events::limits::Budget;
use crate::model::events::{
    Assignment, Comparison, Evaluator, Expr, Fact, Number, Op, Rules, Value,
};
use crate::model::validator::replay::{History, Role, Scope, Step, Use};
use crate::model::{LevelKind, LevelStatement, Quantity, Term, Ticks, Time};

impl Tracer<'_> {
    /// States the uses of one level. A change is complete a `lag` after its instant.
    pub(super) fn add_level(&mut self, fact: &Fact, uses: &[Placed], lag: Ticks) {
        let problem = self.problem;
        let level = problem.numbering.levels[&fact.0];
        let args = fact.1.iter().map(|&arg| Term::Object(problem.numbering.object(arg)));
        let args: Vec<_> = args.collect();
        let statement = |kind, amount, [start, end]: [Time; 2], span| LevelStatement {
            level,
            args: args.clone(),
            kind,
            amount: Quantity::Number(amount),
            start,
            end,
            span,
        };
        let declared = &problem.functions[fact.0];
        if let Some(Value::Number(first)) = declared.initial(&fact.1) {
            let span = declared.listed.get(&fact.1).map_or(declared.span, |entry| entry.1);
            let initial = statement(LevelKind::Set, first, [Time::absolute(0); 2], span);
            self.bodies[0].levels.push(initial);
        }
        for &Placed { usage, start: (start, now), end: (end, _) } in uses {
            let Some(Value::Number(value)) = usage.value else { continue };
            let (step, landing) = (&self.steps[usage.step], [start.plus(lag); 2]);
            let keeps_apart =
                step.is_primitive && (self.is_sequential || problem.rules == Rules::Pddl);
            let quiet = |start: Time, is_wide: bool| {
                (
                    LevelKind::Quiet,
                    Number::ZERO,
                    [start, start.plus(if is_wide { 2 * lag } else { lag })],
                )
            };
            let test = self.test(step, usage, value);
            let tests =
                |times| test.map(|(it, amount)| (LevelKind::Test(it), amount, times)).into_iter();
            let stated: Vec<_> = match usage.role {
                Role::Sets(_) => vec![(LevelKind::Set, value, landing), quiet(start, true)],
                Role::Shifts(_) if value < Number::ZERO => {
                    vec![(LevelKind::Consume, -value, landing)]
                }
                Role::Shifts(_) => vec![(LevelKind::Produce, value, landing)],
                Role::Reads { .. } if now == Ticks::MAX => tests([start; 2]).collect(),
                // What is read only to be added to is an assignment, which meets no other change.
                Role::Reads { .. } if test.is_none() => vec![quiet(start, true)],
                Role::Reads { .. } => {
                    tests([start; 2]).chain([quiet(start, keeps_apart)]).collect()
                }
                Role::Holds { .. } => {
                    let last =
                        (step.owner.is_some() || end != Time::END).then(|| quiet(end, false));
                    tests([start.plus(lag), end]).chain(last).collect()
                }
            };
            for (kind, amount, times) in stated {
                let (new, known) = (
                    statement(kind, amount, times, usage.span),
                    &mut self.bodies[usage.step].levels,
                );
                let mut recent =
                    known.iter().rev().take_while(|it| it.level == level && it.args == args);
                let is_same =
                    |it: &LevelStatement| LevelStatement { span: new.span, ..it.clone() } == new;
                if kind.is_change() || !recent.any(is_same) {
                    known.push(new);
                }
            }
        }
    }

    /// What a step asks of a level where it reads it: a comparison, or else the very value.
    fn test(&self, step: &Step, usage: &Use, value: Number) -> Option<(Comparison, Number)> {
        let exact = Some((Comparison::Equal, value));
        let conjuncts = step.schema.conditions.iter().flat_map(|it| it.formula.conjuncts());
        let mut tests = conjuncts.filter_map(|it| self.problem.level_test(it));
        let test = tests.find(|it| it.level.span == usage.span).and_then(|test| {
            let (mut budget, history) = (Budget::instances(), History::default());
            let scope = Scope { index: usage.step, step, history: &history, unsettled: None };
            match Evaluator::new(self.problem, scope, &mut budget).value(&test.amount) {
                Ok(Some(Value::Number(amount))) => Some((test.comparison, amount)),
                _ => None,
            }
        });
        // `x := x + q` reads the level only in order to add to it.
        let is_target = |it: &Assignment| {
            let own = |arg: &Expr| {
                arg.span == usage.span && arg.op == Op::Apply(it.function) && arg.args == it.args
            };
            !it.relative && it.increment().is_some() && it.value.args.iter().any(own)
        };
        test.or(exact).filter(|_| !step.schema.assignments().any(is_target))
    }
}
