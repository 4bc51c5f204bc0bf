//! Conditions and effects on numbers as statements on levels.
//!
//! As with facts, a change is complete a separation after its instant. A quiet interval keeps the
//! changes of other actions that far from each instant at which a level is read or assigned.

use super::Lowering;
use super::body::Builder;
use crate::model::events::{ActionKind, At, Domain, Expr, Interval, Number, Op, Value};
use crate::model::source::messages::Outcome;
use crate::model::{Entry, LevelKind, LevelStatement, Quantity, Term, Time, pair_changes};
use crate::planner::compile::cases::{LevelRole, LevelUse, Purpose, Step, Stop};

impl Builder<'_> {
    pub fn levels(&mut self) -> Step {
        let uses = self.lowering.context.levels.get(&self.case.schema).cloned().unwrap_or_default();
        uses.iter().try_for_each(|it| self.level_use(it))?;
        pair_changes(&mut self.body.levels);
        Ok(())
    }

    fn level_use(&mut self, used: &LevelUse) -> Step {
        let (context, lag) = (&self.lowering.context, self.lowering.separation);
        let kind = self.case.schema.map(|(action, _)| context.problem.actions[action].kind);
        let is_event = kind == Some(ActionKind::Primitive) && context.reads_exclude_writes();
        let time = |at: At| {
            self.time(if self.case.is_instantaneous() { At { from_end: false, ..at } } else { at })
        };
        let quiet = |at: At, is_wide: bool| {
            let is_last = kind.is_none() && at.from_end;
            (!is_last).then(|| [time(at), time(at).plus(if is_wide { 2 * lag } else { lag })])
        };
        let mut amount = &used.amount;
        let (kind, times, quiet) = match used.role {
            LevelRole::Tests(Interval { open: true, .. }, _) if self.case.is_instantaneous() => {
                return Ok(());
            }
            LevelRole::Tests(Interval { from, to, open }, comparison) => {
                let times = [time(from).plus(if open { lag } else { 0 }), time(to)];
                let first = quiet(from, is_event).filter(|_| !open);
                (
                    LevelKind::Test(comparison),
                    times,
                    [first, quiet(to, false).filter(|_| from != to)],
                )
            }
            LevelRole::Sets(at) => {
                (LevelKind::Set, [time(at).plus(lag); 2], [quiet(at, true), None])
            }
            LevelRole::Adds { at, is_assignment } => {
                let kind = match (amount.op, &amount.args[..]) {
                    (Op::Subtract, [zero, taken])
                        if zero.op == Op::Value(Value::Number(Number::ZERO)) =>
                    {
                        amount = taken;
                        LevelKind::Consume
                    }
                    _ => LevelKind::Produce,
                };
                (kind, [time(at).plus(lag); 2], [quiet(at, true).filter(|_| is_assignment), None])
            }
        };
        let ([start, end], level) = (times, context.problem.numbering.levels[&used.function]);
        let (args, amount) = (self.terms(&used.args), self.quantity(amount)?);
        let statement = LevelStatement { level, args, kind, amount, start, end, span: used.span };
        for [start, end] in quiet.into_iter().flatten() {
            let (kind, amount) = (LevelKind::Quiet, Quantity::Number(Number::ZERO));
            self.body.levels.push(LevelStatement { kind, amount, start, end, ..statement.clone() });
        }
        let is_twin =
            |it: &LevelStatement| (it.level, it.kind, it.end) == (level, LevelKind::Set, end);
        if kind == LevelKind::Set
            && self.case.schema.is_some()
            && self.body.levels.iter().any(is_twin)
        {
            self.lowering
                .context
                .lose(|| "an action may assign one number twice at one instant".to_owned());
        }
        self.body.levels.push(statement);
        Ok(())
    }

    fn quantity(&mut self, expr: &Expr) -> Step<Quantity> {
        let context = &mut self.lowering.context;
        match (expr.op, self.case.length) {
            (Op::Value(Value::Number(number)), _) | (Op::Duration, Some(number)) => {
                return Ok(Quantity::Number(number));
            }
            (Op::Duration, None) => {
                context.lose(|| {
                    "a duration that changes a number was a whole number of steps".to_owned()
                });
                return Ok(Quantity::Duration);
            }
            (op, _) if op.is_arithmetic() => {
                let operands = expr.args.iter().map(|arg| self.quantity(arg));
                return Ok(Quantity::Operation(op, operands.collect::<Step<_>>()?));
            }
            _ if expr.reads_duration() => return Err(Stop::Impossible(expr.span)),
            _ => {}
        }
        let (table, args) = context.table(self.case, &self.case.substitute(expr), Purpose::Time)?;
        Ok(Quantity::Entry(Entry {
            table: self.lowering.table(table, None),
            args: self.terms(&args),
        }))
    }
}

impl Lowering {
    pub(super) fn initial_levels(&mut self) -> Outcome<Vec<LevelStatement>> {
        let (problem, mut statements) = (&self.context.problem, Vec::new());
        for (&function, &level) in &problem.numbering.levels {
            let declared = &problem.functions[function];
            let mut add = |args: &[Value]| {
                let Some(Value::Number(value)) = declared.initial(args) else { return Ok(()) };
                statements.push(LevelStatement {
                    level,
                    args: problem.numbering.objects(args).into_iter().map(Term::Object).collect(),
                    kind: LevelKind::Set,
                    amount: Quantity::Number(value),
                    start: Time::absolute(0),
                    end: Time::absolute(0),
                    span: declared.listed.get(args).map_or(declared.span, |entry| entry.1),
                });
                Outcome::Ok(())
            };
            if declared.defaults.is_empty() {
                declared.listed.keys().try_for_each(|args| add(args))?;
            } else {
                let domains = problem.types.domains(&declared.params);
                self.context
                    .rows
                    .spend(Domain::count_tuples(&domains).saturating_mul(4), declared.span)?;
                Domain::each_tuple(&domains, add)?;
            }
        }
        Ok(statements)
    }
}
