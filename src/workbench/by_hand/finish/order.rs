//! A problem with tasks, changed so that its plans begin with given actions.
//!
//! A new fact for each of them says that it is next, and another that all have been taken. Until
//! then an action applies only if it is the next one. The methods are left for the planner to find.

use crate::model::Model;
use crate::model::events::{
    ActionKind, Assignment, At, BOOLEAN, Comparison, Condition, Defaults, Effect, Expr, Function,
    Interval, Op, Problem, Value,
};
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::source::messages::Outcome;
use crate::model::validator::replay::Step;

pub fn begin_with(written: &Model, problem: &Problem, steps: &[Step]) -> Outcome<Model> {
    let (mut changed, span, mut steps) = (problem.clone(), Span::default(), steps.to_vec());
    if steps.is_empty() {
        return Ok(written.clone());
    }
    steps.order_by_key(|step| step.start);
    let first = changed.functions.len();
    for taken in 0..=steps.len() {
        let mut turn = Function::new(&format!("{taken} taken"), Vec::new(), Some(BOOLEAN), span);
        turn.defaults.push(Defaults::everywhere(Value::Bool(taken == 0)));
        turn.changes = true;
        changed.functions.push(turn);
    }
    let turn = |taken: usize| Expr::leaf(Op::Apply(first + taken), span);
    let at = |at, formula| Condition { interval: Interval::point(at), formula };
    let set = |taken: usize, truth| {
        let value = Expr::truth(truth, span);
        Assignment {
            at: At::START,
            function: first + taken,
            args: Vec::new(),
            value,
            relative: false,
            span,
        }
    };
    let primitives = changed.actions.iter_mut().filter(|it| it.kind == ActionKind::Primitive);
    for schema in primitives.flat_map(|action| &mut action.schemas) {
        let mut ways = vec![turn(steps.len())];
        for (taken, step) in steps.iter().enumerate().filter(|it| it.1.schema.name == schema.name) {
            let is_given = |(variable, &value): (usize, &Value)| {
                Comparison::Equal.between(
                    Expr::leaf(Op::Variable(variable), span),
                    Expr::value(value, span),
                    span,
                )
            };
            let parts = step.values.iter().enumerate().map(is_given).chain([turn(taken)]);
            let is_next = Expr::junction(Op::And, parts.collect(), span);
            let assignments = vec![set(taken, false), set(taken + 1, true)];
            schema.effects.push(Effect {
                forall: Vec::new(),
                when: vec![at(At::START, is_next.clone())],
                assignments,
            });
            ways.push(is_next);
        }
        schema.conditions.push(at(At::START, Expr::junction(Op::Or, ways, span)));
    }
    changed.root.conditions.push(at(At::END, turn(steps.len())));
    super::model_of(written, changed)
}
