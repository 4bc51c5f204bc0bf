//! Takes the conditions and effects on levels out of each schema, before any branching.
//!
//! Timed statements test one level at a time, and move it by amounts that no state affects. With
//! other arithmetic compilation fails, and plan-space search stands aside.

use std::mem::take;

use super::Context;
use super::case::Term;
use crate::model::events::{At, Comparison, Condition, Domain, Expr, Interval, Op, Schema, Value};
use crate::model::source::messages::Outcome;
use crate::model::source::{Diagnostic, Span};

#[derive(Clone, Debug)]
pub struct LevelUse {
    pub function: usize,
    pub args: Vec<Term>,
    pub role: LevelRole,
    pub amount: Expr,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum LevelRole {
    Tests(Interval, Comparison),
    Sets(At),
    /// With `x := x + q` it is still an assignment, which no other change may meet.
    Adds {
        at: At,
        is_assignment: bool,
    },
}

pub fn extract(context: &mut Context) -> Outcome {
    let actions = context.problem.actions.iter().enumerate();
    let owners = actions.flat_map(|(action, it)| (0..it.schemas.len()).map(move |at| (action, at)));
    for owner in owners.map(Some).chain([None]).collect::<Vec<_>>() {
        fn schema_of(context: &mut Context, owner: Option<(usize, usize)>) -> &mut Schema {
            let problem = &mut context.problem;
            owner.map_or(&mut problem.root, |(action, at)| &mut problem.actions[action].schemas[at])
        }
        let (mut schema, mut uses) = (take(schema_of(context, owner)), Vec::new());
        for condition in take(&mut schema.conditions) {
            split(context, condition, &mut schema.conditions, &mut uses)?;
        }
        extract_effects(context, &mut schema, &mut uses)?;
        let problem = &context.problem;
        if let Some(bound) = schema.bounds().find(|it| problem.reads_level(&it.value)) {
            return Err(beyond(bound.span, "a duration that depends on a changing number"));
        }
        if let Some(expr) = schema.expressions().find(|it| is_numeric(context, it)) {
            return Err(beyond(
                expr.span,
                "an effect that depends on a changing number or a duration",
            ));
        }
        *schema_of(context, owner) = schema;
        context.levels.extend((!uses.is_empty()).then_some((owner, uses)));
    }
    Ok(())
}

fn beyond(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(span, format!("this has {what}"))
        .with_help("that search compares one number at a time with an amount that no state affects")
}

fn is_numeric(context: &Context, expr: &Expr) -> bool {
    context.problem.reads_level(expr) || expr.reads_duration()
}

/// An expression with the outermost quantified variables replaced by values.
fn instance(expr: &Expr, values: &[Value]) -> Expr {
    expr.map(&|op| match op {
        Op::Bound(level) => {
            values.get(level).map_or_else(|| Op::Bound(level - values.len()), |&it| Op::Value(it))
        }
        _ => op,
    })
}

fn arguments(args: &[Expr], span: Span) -> Outcome<Vec<Term>> {
    let terms: Option<_> = args.iter().map(Term::of).collect();
    terms.ok_or_else(|| beyond(span, "a changing number whose arguments are computed"))
}

fn split(
    context: &mut Context,
    Condition { interval, formula }: Condition,
    kept: &mut Vec<Condition>,
    uses: &mut Vec<LevelUse>,
) -> Outcome {
    let parts = match formula.op {
        _ if !is_numeric(context, &formula) => {
            kept.push(Condition { interval, formula });
            return Ok(());
        }
        Op::And => formula.args,
        Op::Forall(ty) => {
            let values = context.problem.types[ty].values.clone();
            context.instances.spend(values.len() as u64, formula.span)?;
            context.steps.spend(values.len() as u64 * formula.size(), formula.span)?;
            values.iter().map(|&value| instance(&formula.args[0], &[value])).collect()
        }
        _ => {
            let (span, what) = (formula.span, "a condition that is not a plain test of one number");
            let test = context.problem.level_test(&formula).ok_or_else(|| beyond(span, what))?;
            let Op::Apply(function) = test.level.op else { return Err(beyond(span, what)) };
            let (args, role) =
                (arguments(&test.level.args, span)?, LevelRole::Tests(interval, test.comparison));
            uses.push(LevelUse { function, args, role, amount: test.amount, span });
            return Ok(());
        }
    };
    parts
        .into_iter()
        .try_for_each(|formula| split(context, Condition { interval, formula }, kept, uses))
}

fn extract_effects(
    context: &mut Context,
    schema: &mut Schema,
    uses: &mut Vec<LevelUse>,
) -> Outcome {
    for effect in &mut schema.effects {
        let problem = &context.problem;
        for change in effect.assignments.extract_if(.., |it| problem.is_level(it.function)) {
            let (at, span) = (change.at, change.span);
            let (role, amount) = match change.increment() {
                Some(amount) => (LevelRole::Adds { at, is_assignment: !change.relative }, amount),
                None => (LevelRole::Sets(at), change.value),
            };
            if !effect.when.is_empty() || !problem.is_fixed(&amount) {
                return Err(beyond(span, "a change of a number that depends on the state"));
            }
            let domains = problem.types.domains(&effect.forall);
            context
                .instances
                .spend(Domain::count_tuples(&domains) - u64::from(domains.is_empty()), span)?;
            Domain::each_tuple(&domains, |values| {
                let args: Vec<_> = change.args.iter().map(|arg| instance(arg, values)).collect();
                let (args, amount) = (arguments(&args, span)?, instance(&amount, values));
                uses.push(LevelUse { function: change.function, args, role, amount, span });
                Outcome::Ok(())
            })?;
        }
    }
    schema.effects.retain(|effect| !effect.assignments.is_empty());
    Ok(())
}
