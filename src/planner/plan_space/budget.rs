//! The least rank that a partial plan can still reach, for any objective but the makespan alone.

use crate::model::events::{Number, Op, arithmetic};
use crate::model::{
    Body, LevelKind, LevelStatement, Metric, Model, ObjectId, Quantity, Rank, TemplateId, Term,
    Total, WeightedSum,
};
use crate::planner::chronicle::{ActionInstance, Chronicle};

/// Recursion can make a task's least cost rise for ever. Any round gives a lower bound.
const MOST_ROUNDS: usize = 16;

/// It exists only where no action can lower the rank, so that a plan is no better than its parts.
#[derive(Debug)]
pub struct Budget {
    sum: WeightedSum,
    /// By action, the least that refining a task with it costs, subtasks included.
    tasks: Vec<Number>,
    /// That of the plan to beat.
    pub limit: Rank,
}

fn add(a: Number, b: Number) -> Number {
    // The larger of two numbers that are not negative is still a lower bound.
    arithmetic(Op::Add, a, b, Default::default()).unwrap_or(a.max(b))
}

fn times(a: Number, b: Number) -> Option<Number> {
    arithmetic(Op::Multiply, a, b, Default::default()).ok()
}

/// By how many times its amount a statement leaves its level higher.
fn net(statement: &LevelStatement) -> Number {
    i128::from(statement.kind.signs().iter().sum::<i8>()).into()
}

impl Budget {
    /// `model` is the one that is searched, and `metric` that of the problem as it is written.
    pub fn new(model: &Model, metric: &Metric, limit: Rank) -> Option<Self> {
        let written = model.derivation.source.as_deref();
        let mut sum = metric.weighted_sum(written.unwrap_or(model))?;
        for (total, &weight) in &sum.weights.clone() {
            match total {
                Total::Makespan | Total::Actions => (weight > Number::ZERO).then_some(())?,
                // Compilation leaves the costs of point events behind.
                Total::Fact(_) => return None,
                _ if written.is_some() => return None,
                Total::Cost => {
                    let mut costs = model.templates.iter().flat_map(|it| &it.body.costs);
                    costs.all(|it| never_lowers(model, weight, it)).then_some(())?;
                }
                Total::Level(level, args) => {
                    let is_own = |it: &&LevelStatement| it.level == *level && it.kind.is_change();
                    let mut changes =
                        model.templates.iter().flat_map(|it| &it.body.levels).filter(is_own);
                    let is_steady = |it: &LevelStatement| {
                        it.kind != LevelKind::Set
                            && never_lowers(model, weight * net(it), &it.amount)
                    };
                    changes.all(is_steady).then_some(())?;
                    for it in model.problem.levels.iter().filter(is_own) {
                        let (own, amount) = ground(model, it, &Term::object)
                            .filter(|_| it.is_initial() || it.kind != LevelKind::Set)?;
                        let sign = if it.is_initial() { weight } else { weight * net(it) };
                        let part = if own == *args { times(sign, amount)? } else { Number::ZERO };
                        sum.constant = arithmetic(Op::Add, sum.constant, part, it.span).ok()?;
                    }
                }
            }
        }
        let mut budget = Self { sum, tasks: vec![Number::ZERO; model.actions.len()], limit };
        for _ in 0..MOST_ROUNDS {
            let least = |&template: &TemplateId| {
                let calls = model
                    .body(Some(template))
                    .tasks
                    .iter()
                    .map(|it| budget.tasks[it.action.index()]);
                calls.fold(budget.own_cost(model, template, &Term::object), add)
            };
            let tasks = model
                .actions
                .iter()
                .map(|it| it.templates.iter().map(least).min().unwrap_or_default());
            let tasks: Vec<_> = tasks.collect();
            if tasks == budget.tasks {
                break;
            }
            budget.tasks = tasks;
        }
        Some(budget)
    }

    /// What is certain of an action's cost, given the terms that have values.
    fn own_cost(
        &self,
        model: &Model,
        template: TemplateId,
        value: &dyn Fn(Term) -> Option<ObjectId>,
    ) -> Number {
        let Body { costs, levels, .. } = model.body(Some(template));
        let is_counted = model.is_counted(template);
        let stated = costs
            .iter()
            .filter_map(|it| times(self.sum.weight(&Total::Cost), known(model, it, value)?));
        let moved = levels.iter().filter(|it| it.kind.is_change()).filter_map(|it| {
            let (args, amount) = ground(model, it, value)?;
            times(self.sum.weight(&Total::Level(it.level, args)) * net(it), amount)
        });
        stated
            .chain(moved)
            .fold(if is_counted { self.sum.weight(&Total::Actions) } else { Number::ZERO }, add)
    }

    /// Whether no plan below a chronicle can be better than the limit.
    pub fn is_spent(&self, chronicle: &Chronicle) -> bool {
        let (model, Rank::Valued(limit)) = (&*chronicle.domain.model, self.limit) else {
            return false;
        };
        chronicle.add_work(150 * chronicle.actions().len());
        let cost = |it: &ActionInstance| {
            let schema = chronicle.schema_of(it);
            let value = |term| match term {
                Term::Variable(id) => {
                    chronicle.bindings.value(it.var(schema, schema.variables[id.index()]))
                }
                Term::Object(object) => Some(object),
            };
            Some(self.own_cost(model, it.template?, &value))
        };
        let end = |it: &ActionInstance| {
            let end = chronicle.times.earliest(it.instant(chronicle.schema_of(it).end()));
            let shown = it.template.filter(|&it| !model.is_hidden_template(it))?;
            Some(end - i64::from(model.may_end_in_an_instant(Some(shown))))
        };
        let makespan = chronicle.actions().iter().filter_map(end).fold(0, i64::max);
        let time = times(self.sum.weight(&Total::Makespan), model.scale.exact(makespan as i32));
        let tasks =
            chronicle.unrefined_tasks().map(|task| self.tasks[chronicle[task].action.index()]);
        let least = chronicle
            .actions()
            .iter()
            .filter_map(cost)
            .chain(tasks)
            .chain(time)
            .fold(Number::ZERO, add);
        arithmetic(Op::Add, least, self.sum.constant, Default::default())
            .is_ok_and(|least| least >= limit)
    }
}

/// The earliest schedule need not make an action as short as it can be, so a cost that reads the
/// duration could be lower in another.
fn never_lowers(model: &Model, weight: Number, amount: &Quantity) -> bool {
    let [below, above] = amount.signs(model);
    weight == Number::ZERO
        || !amount.reads_duration() && !(if weight > Number::ZERO { below } else { above })
}

fn known(
    model: &Model,
    amount: &Quantity,
    value: &dyn Fn(Term) -> Option<ObjectId>,
) -> Option<Number> {
    (!amount.reads_duration() && amount.terms().all(|term| value(term).is_some())).then_some(())?;
    amount.value(model, &|term| value(term).unwrap_or(ObjectId::FALSE), Number::ZERO).ok()
}

fn ground(
    model: &Model,
    statement: &LevelStatement,
    value: &dyn Fn(Term) -> Option<ObjectId>,
) -> Option<(Vec<ObjectId>, Number)> {
    let args = statement.args.iter().map(|&arg| value(arg)).collect::<Option<_>>()?;
    Some((args, known(model, &statement.amount, value)?))
}
