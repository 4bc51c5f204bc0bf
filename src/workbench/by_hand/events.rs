//! Steps on conditions and point events: PDDL, HDDL and the event dialect.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::Row;
use super::bindings::Test;
use super::world::{self, Fault, World};
use crate::language::plan_files::{Layout, read_steps};
use crate::model::events::limits::Budget;
use crate::model::events::{
    At, Comparison, Derivations, Domain, Expr, Fact, Interval, Number, Op, Problem, Rules, Schema,
    Value, arithmetic, is_close, number_text,
};
use crate::model::sorting::{Gather, Sort};
use crate::model::source::Span;
use crate::model::validator::replay::{History, Scope, Step, Window, replay_within};
use crate::model::validator::{Rule, Violation};
use crate::model::{MAX_TICKS, Model, ObjectId, TemplateId, Ticks, TimeScale};

/// The entries that are looked at of the functions with a value everywhere, and of the others.
const MOST_DENSE_ENTRIES: u64 = 20_000;
const MOST_LISTED_ENTRIES: usize = 100_000;

pub struct Events<'a> {
    model: &'a Model,
    problem: &'a Problem,
    is_sequential: bool,
    /// The problem, then the actions.
    pub steps: Vec<Step<'a>>,
    layout: Layout,
    pub now: Number,
    /// Of all that has happened before now.
    pub history: History,
    fault: Option<Fault>,
    /// The problem and the actions that have not ended, and the latest value of each fact.
    running: Vec<Step<'a>>,
    latest: RefCell<History>,
    derivations: RefCell<Derivations>,
    budget: RefCell<Budget>,
}

/// The time of an instant of a step. The problem's end has none.
pub fn time_of(step: &Step, at: At) -> Option<Number> {
    Some(after(if at.from_end { step.end? } else { step.start }, at.offset))
}

/// Where a sum passes the limit of exact arithmetic, the replay says so.
pub fn after(time: Number, delay: Number) -> Number {
    arithmetic(Op::Add, time, delay, Span::default()).unwrap_or(time)
}

/// The times at which a step starts, ends or changes something.
fn instants<'a>(step: &'a Step) -> impl Iterator<Item = Number> + 'a {
    let own = [At::START, At::END].into_iter().filter(|_| step.is_primitive);
    own.chain(step.schema.assignments().map(|it| it.at)).filter_map(|at| time_of(step, at))
}

impl<'a> Events<'a> {
    pub fn new(
        model: &'a Model,
        problem: &'a Problem,
        text: &str,
        waited: Number,
        is_over: bool,
    ) -> Self {
        let (mut steps, layout) = read_steps(model, problem, text);
        steps.insert(0, Step::new(None, &problem.root, Vec::new()));
        let (is_sequential, gap) = (problem.is_sequential(), problem.separation);
        let reached =
            |step: &Step| if is_over { step.end.unwrap_or(step.start) } else { step.start };
        let waited = if is_sequential { Number::ZERO } else { waited };
        let mut now =
            steps[1..].iter().map(|step| after(reached(step), gap)).fold(waited, Number::max);
        // The next action keeps its distance from all that it might depend on.
        for time in steps.iter().flat_map(instants).gather::<BTreeSet<_>>() {
            now = if time <= now { now.max(after(time, gap)) } else { now };
        }
        let replay = |until| {
            replay_within(problem, &steps, History::default(), Window { from: None, until })
        };
        let (history, broken) = replay(Some(now));
        let is_ahead = broken.is_none();
        let violation = broken.or_else(|| (!is_sequential).then(|| replay(None).1)?);
        let fault = violation.map(|violation| {
            let culprit = violation.places.iter().find_map(|place| place.action);
            let line = culprit.and_then(|position| *layout.lines.get(position as usize)?);
            Fault { violation, line, is_ahead }
        });
        if !is_ahead {
            now = history.reached.unwrap_or(now);
        }
        let is_running = |step: &&Step| step.end.is_none_or(|end| step.start < now && now <= end);
        Self {
            running: steps.iter().filter(is_running).cloned().collect(),
            latest: RefCell::new(history.last_state()),
            derivations: RefCell::default(),
            budget: RefCell::new(Budget::new(20_000_000, "steps of evaluation")),
            model,
            problem,
            is_sequential,
            steps,
            layout,
            now,
            history,
            fault,
        }
    }

    fn step(&self, template: TemplateId, values: &[ObjectId]) -> Step<'a> {
        let values = values.iter().map(|&it| self.problem.numbering.value(it)).collect();
        let schema = self.problem.schema_of(self.model, Some(template));
        Step { start: self.now, ..Step::new(Some(u32::MAX), schema, values) }
    }

    /// The value now, or an error if evaluating has taken too long.
    fn value(&self, step: &Step, expr: &Expr) -> Result<Option<Value>, Violation> {
        let scope = Scope { index: 0, step, history: &self.history, unsettled: None };
        let (mut derivations, mut budget) =
            (self.derivations.borrow_mut(), self.budget.borrow_mut());
        Ok(derivations.evaluate(self.problem, &scope, &[], expr, &mut budget)?.0)
    }

    /// The shortest duration that the bounds allow, or 1 if they set no lower one.
    fn duration(&self, step: &Step) -> Option<Number> {
        step.schema.duration.as_ref()?;
        let scale = self.model.scale;
        let (mut least, mut most) = (None, Ticks::MAX);
        for bound in step.schema.bounds() {
            let value = self.value(step, &bound.value).ok().flatten();
            let ticks = value.and_then(|it| scale.bound(it, bound.comparison)).unwrap_or(0);
            if let (Comparison::Equal, Some(Value::Number(exact))) = (bound.comparison, value) {
                // A duration that is computed from the state may be finer than a tick.
                let will_do = ticks > 0 && self.problem.rules == Rules::Pddl
                    || is_close(scale.exact(ticks), exact);
                let scale =
                    if will_do { scale } else { TimeScale::with_decimals(TimeScale::MAX_DECIMALS) };
                return Some(scale.exact(scale.ticks(exact)));
            } else if bound.comparison.is_lower_bound() {
                least = least.max(Some(ticks));
            } else {
                most = most.min(ticks);
            }
        }
        Some(scale.exact(least.unwrap_or(most.min(scale.ticks_per_unit()))))
    }

    fn args(&self, step: &Step) -> Vec<String> {
        step.values.iter().map(|&value| self.problem.value_text(value)).collect()
    }

    fn line(&self, step: &Step) -> String {
        let length = step.schema.duration.as_ref().and(step.end).map(|end| end - step.start);
        let args = self.args(step);
        let args: Vec<_> = args.iter().map(String::as_str).collect();
        world::line(&step.schema.name, &args, self.now().and(Some(step.start)), length)
    }

    fn fact_text(&self, (function, args): &Fact, value: Value) -> String {
        let (problem, notation) = (self.problem, self.problem.notation());
        let args: Vec<_> = args.iter().map(|&arg| problem.value_text(arg)).collect();
        let truth = if let Value::Bool(truth) = value { Some(truth) } else { None };
        let term = notation.term(&problem.functions[*function].name, &args);
        notation.test(&term, &problem.value_text(value), truth)
    }

    /// The arguments for which a function may have a value other than false.
    fn entries(&self, function: usize, room: &mut u64) -> (BTreeSet<Vec<Value>>, bool) {
        let declared = &self.problem.functions[function];
        let changed = self.history.values.range((function, Vec::new())..(function + 1, Vec::new()));
        let listed = declared.listed.keys().take(MOST_LISTED_ENTRIES);
        let mut entries: BTreeSet<_> =
            changed.map(|(fact, _)| &fact.1).chain(listed).cloned().gather();
        let mut is_whole = declared.listed.len() <= MOST_LISTED_ENTRIES;
        if declared.stratum.is_some() || !self.problem.is_sparse(function, true) {
            let add = |tuple: &[Value]| {
                *room = room.checked_sub(1).ok_or(())?;
                entries.insert(tuple.to_vec());
                Ok::<_, ()>(())
            };
            is_whole &=
                Domain::each_tuple(&self.problem.types.domains(&declared.params), add).is_ok();
        }
        (entries, is_whole)
    }

    /// What must hold of an action's parameters at its start, with the fixed parts first.
    fn needs(&self, schema: &Schema) -> Vec<Expr> {
        let is_set_at_start =
            |function| schema.assignments().any(|it| it.at == At::START && it.function == function);
        let mut needs = Vec::new();
        for condition in &schema.conditions {
            let Interval { from, open, .. } = condition.interval;
            let is_unaffected = |part: &Expr| {
                !part.any(&mut |it| matches!(it.op, Op::Apply(f) if is_set_at_start(f) || self.problem.functions[f].stratum.is_some()))
            };
            let is_needed = |part: &&Expr| {
                self.problem.is_static(part)
                    || from == At::START && (!open || is_unaffected(part)) && !part.reads_duration()
            };
            needs.extend(condition.formula.conjuncts().into_iter().filter(is_needed).cloned());
        }
        needs.extend(
            schema.bounds().map(|it| Expr::new(Op::Defined, vec![it.value.clone()], it.span)),
        );
        let (fixed, others): (Vec<_>, _) =
            needs.into_iter().partition(|it| self.problem.is_static(it));
        [fixed, others].concat()
    }
}

impl World for Events<'_> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn fault(&self) -> Option<&Fault> {
        self.fault.as_ref()
    }

    fn now(&self) -> Option<Number> {
        (!self.is_sequential).then_some(self.now)
    }

    fn moment(&self) -> String {
        match self.steps[1..].iter().filter(|step| step.start < self.now).count() {
            _ if !self.is_sequential => format!("at time {}", number_text(self.now)),
            0 => "at the start".to_owned(),
            count => format!("after step {count}"),
        }
    }

    fn is_extensible(&self) -> bool {
        self.layout.is_plain && self.layout.has_starts != Some(self.is_sequential)
    }

    fn lines(&self) -> Vec<(Option<u32>, String)> {
        let mut steps: Vec<_> = self.steps[1..].iter().collect();
        steps.order_by_key(|step| step.start);
        steps.into_iter().map(|step| (step.line, self.line(step))).collect()
    }

    fn facts(&self, visit: &mut dyn FnMut(String, bool)) -> bool {
        let starts = self.steps[1..].iter().map(|step| step.start);
        let since = starts.filter(|&start| start < self.now).max().unwrap_or_default();
        let functions = &self.problem.functions;
        let (changing, fixed): (Vec<_>, Vec<_>) =
            (0..functions.len()).partition(|&it| functions[it].changes);
        let (mut room, mut is_whole) = (MOST_DENSE_ENTRIES, true);
        for function in changing.into_iter().chain(fixed) {
            let (entries, are_all) = self.entries(function, &mut room);
            is_whole &= are_all;
            for args in entries {
                let span = Span::default();
                let term = Expr::new(
                    Op::Apply(function),
                    args.iter().map(|&it| Expr::value(it, span)).collect(),
                    span,
                );
                let fact = (function, args);
                let Ok(value) = self.value(&self.steps[0], &term) else { return false };
                let earlier = self
                    .history
                    .given_before(&fact, since)
                    .or(functions[function].initial(&fact.1));
                let has_changed = self.history.values.contains_key(&fact) && earlier != value;
                if let Some(value) = value.filter(|&it| it != Value::FALSE || has_changed) {
                    visit(self.fact_text(&fact, value), has_changed);
                }
            }
        }
        is_whole
    }

    fn goals(&self) -> Vec<Row> {
        let mut goals: Vec<_> = world::tasks(self.model).collect();
        for goal in
            self.problem.root.conditions.iter().filter(|it| it.formula.variables().is_empty())
        {
            let time =
                |at: At| if at.from_end { "the end".to_owned() } else { number_text(at.offset) };
            let note = match goal.interval {
                it if it.from == At::END => String::new(),
                it if it.is_point() => format!("at {}", time(it.from)),
                it => format!("from {} to {}", time(it.from), time(it.to)),
            };
            let is_past = time_of(&self.steps[0], goal.interval.to).is_some_and(|it| it < self.now);
            goals.extend(goal.formula.conjuncts().into_iter().map(|part| Row {
                text: self.problem.goal_text(part),
                note: note.clone(),
                span: Some(part.span),
                is_marked: is_past || self.value(&self.steps[0], part) == Ok(Some(Value::TRUE)),
                ..Row::default()
            }));
        }
        goals
    }

    fn waits(&self) -> Vec<(Number, String)> {
        let mut waits = Vec::new();
        for step in &self.running {
            let call = self.problem.notation().call(&step.schema.name, &self.args(step));
            for time in instants(step).filter(|&time| time > self.now) {
                let note = match step.end {
                    None => "after a scheduled change".to_owned(),
                    Some(end) if end == time => format!("after `{call}` ends"),
                    Some(_) => format!("after an effect of `{call}`"),
                };
                waits.push((after(time, self.problem.separation), note));
            }
        }
        waits
    }

    fn tests(&self, template: TemplateId) -> Vec<Test<'_>> {
        let test = |need: Expr| {
            let (variables, span, written) = (need.variables(), need.span, need.clone());
            // What takes too long to tell is left to the attempt.
            let holds = move |values: &[ObjectId]| {
                self.value(&self.step(template, values), &need)
                    .map_or(true, |it| it == Some(Value::TRUE))
            };
            let text = move |values: &[ObjectId]| {
                let name = |variable: usize| self.model.object_name(values[variable]).to_owned();
                self.problem.expr_text(&written, self.problem.notation(), &name)
            };
            Test { variables, holds: Box::new(holds), text: Box::new(text), span }
        };
        self.needs(self.problem.schema_of(self.model, Some(template)))
            .into_iter()
            .map(test)
            .collect()
    }

    fn attempt(&self, template: TemplateId, values: &[ObjectId]) -> Result<String, Violation> {
        let mut step = self.step(template, values);
        let length = self.duration(&step).unwrap_or_default();
        if length < Number::ZERO || self.model.scale.ticks(length) > MAX_TICKS {
            let message = format!("it would last {}, which no plan can hold", number_text(length));
            return Err(Violation::new(Rule::Times, message));
        }
        step.end = Some(after(self.now, length));
        let line = self.line(&step);
        let steps = [&self.running[..], &[step]].concat();
        let window = Window {
            from: Some(self.now),
            until: Some(after(self.now, self.problem.separation / 2)),
        };
        let (history, violation) = replay_within(self.problem, &steps, self.latest.take(), window);
        self.latest.replace(history.rewound(self.now));
        violation.map_or(Ok(line), Err)
    }

    fn effort(&self) -> u64 {
        let parts = |step: &Step| step.schema.conditions.len() + step.schema.effects.len();
        (50 + self.history.values.len() / 16 + 4 * self.running.iter().map(parts).sum::<usize>())
            as u64
    }
}
