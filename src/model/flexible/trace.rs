//! A plan on point events as timed statements, in the user's own atoms.
//!
//! The replay says what each action read and changed. Each action then gets a template of its own
//! that states just that, so links, slack, views and dispatch work alike in every language.

use std::collections::BTreeMap;

use crate::model::events::{At, Comparison, Fact, Number, Problem, Rules, USUAL_SEPARATION, Value};
use crate::model::plan::{AssertionRef, Owner, Plan, Valuation};
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::validator::replay::{History, Instant, Role, Step, Use, replay};
use crate::model::{
    Amount, Assertion, AssertionKind, Body, Delay, MAX_TICKS, Model, Origin, PointId, Precedence,
    Relation, Template, TemplateId, Term, Ticks, Time, ValueConstraint, VariableId, VariableKind,
    pair_changes,
};

pub struct Trace {
    pub model: Model,
    /// Its actions have the ids that they had.
    pub plan: Plan,
    /// Events that may not coincide, though no change of value says so, the earlier one first.
    pub separations: Vec<[(AssertionRef, Time); 2]>,
}

/// A time of a body, and its tick in the plan.
type Moment = (Time, Ticks);

/// A use of a fact, at its place in the plan.
pub(super) struct Placed<'h> {
    pub usage: &'h Use,
    pub start: Moment,
    pub end: Moment,
}

pub(super) struct Tracer<'a> {
    pub problem: &'a Problem,
    source: &'a Plan,
    pub steps: &'a [Step<'a>],
    /// The problem's, then each action's, like the steps of the replay.
    pub bodies: Vec<Body>,
    trace: Trace,
    pub is_sequential: bool,
}

fn owner_of(step: usize) -> Owner {
    step.checked_sub(1).map(|action| action as u32)
}

impl Trace {
    /// The plan must be valid.
    pub fn new(model: &Model, problem: &Problem, plan: &Plan) -> Self {
        let steps = Step::all(model, problem, plan);
        let history = replay(problem, &steps).expect("the plan is valid");
        let mut tracer = Tracer {
            problem,
            source: plan,
            steps: &steps,
            bodies: plan.instances(model).map(|it| it.body.clone()).collect(),
            trace: Self { model: model.derive(), plan: plan.clone(), separations: Vec::new() },
            is_sequential: problem.is_sequential(),
        };
        // The order of the first mention keeps the statements of a body close to that of its text.
        let mut facts =
            indexmap::IndexMap::<&Fact, Vec<Placed>, rustc_hash::FxBuildHasher>::default();
        for usage in history.uses.iter().filter(|it| it.value.is_some()) {
            facts.entry(&usage.fact).or_default().push(tracer.place(usage));
        }
        let gaps = facts.values().flat_map(|uses| tracer.gaps(uses));
        let lengths = plan.actions.iter().filter(|it| !model.is_method(it.template));
        let lengths =
            lengths.map(|it| it.valuation.end() - it.valuation.start()).filter(|&it| it > 0);
        let lag = gaps.chain(lengths).fold(model.scale.ticks(USUAL_SEPARATION).max(1), Ticks::min);
        let levels: Vec<_> = facts.extract_if(.., |fact, _| problem.is_level(fact.0)).collect();
        levels.iter().for_each(|(fact, uses)| tracer.add_level(fact, uses, lag));
        tracer.bodies[1..].iter_mut().for_each(|body| pair_changes(&mut body.levels));
        tracer.add_initial_state(&facts);
        facts.iter().for_each(|(fact, uses)| tracer.add_timeline(fact, uses, lag));
        tracer.finish(model, &history, lag)
    }
}

impl Tracer<'_> {
    fn moment(&mut self, step: usize, instant: Instant) -> Moment {
        let (scale, owner) = (self.trace.model.scale, owner_of(step));
        let time = match instant {
            Instant::Own(At { from_end, offset }) => {
                match owner.map(|it| &self.source.actions[it as usize].valuation) {
                    None if !from_end => Time::absolute(scale.ticks(offset)),
                    Some(own) if !from_end || self.is_sequential || own.start() == own.end() => {
                        Time::START.plus(scale.ticks(offset))
                    }
                    _ => Time::END.plus(scale.ticks(offset)),
                }
            }
            Instant::Switch(time) => {
                // What holds before a switch and what holds after it meet at one point.
                let (times, tick) =
                    (&mut self.trace.plan.valuation_mut(owner).times, scale.ticks(time));
                let first = Body::default().points.len() + 2 * self.bodies[step].tasks.len();
                let known = times.iter().skip(first).position(|&it| it == tick);
                known.map_or_else(
                    || {
                        times.push(tick);
                        self.bodies[step].add_unnamed_point()
                    },
                    |at| Time::at(PointId::new(first + at)),
                )
            }
        };
        // The problem ends after all else.
        let is_last = owner.is_none() && time.point == Time::END.point;
        (time, if is_last { Ticks::MAX } else { self.trace.plan.valuation(owner).time(time) })
    }

    fn place<'h>(&mut self, usage: &'h Use) -> Placed<'h> {
        let ends = match usage.role {
            Role::Reads { at, .. } | Role::Sets(at) | Role::Shifts(at) => [Instant::Own(at); 2],
            Role::Holds { from, to } => [from, to],
        };
        let [start, end] = ends.map(|instant| self.moment(usage.step, instant));
        Placed { usage, start, end }
    }

    /// Whether nobody else may set the fact at this instant.
    fn is_exclusive(&self, usage: &Use) -> bool {
        matches!(usage.role, Role::Reads { .. })
            && self.steps[usage.step].is_primitive
            && (self.is_sequential || self.problem.rules == Rules::Pddl)
    }

    /// The times that the plan leaves between the dependent events on one fact.
    fn gaps(&self, uses: &[Placed]) -> Vec<Ticks> {
        let (mut gaps, mut last_set, mut last_read) = (Vec::new(), None, None);
        for instant in uses.chunk_by(|a, b| a.start.1 == b.start.1) {
            let now = instant[0].start.1;
            let since = |earlier: Option<Ticks>| earlier.map(|earlier| now - earlier);
            for it in instant.iter().filter(|_| now < Ticks::MAX) {
                match it.usage.role {
                    Role::Holds { .. } => gaps.push(it.end.1.saturating_sub(now)),
                    Role::Reads { .. } => gaps.extend(since(last_set)),
                    Role::Sets(_) | Role::Shifts(_) => gaps.extend(since(last_set.max(last_read))),
                }
            }
            last_set = instant
                .iter()
                .any(|it| matches!(it.usage.role, Role::Sets(_) | Role::Shifts(_)))
                .then_some(now)
                .or(last_set);
            last_read =
                instant.iter().any(|it| self.is_exclusive(it.usage)).then_some(now).or(last_read);
        }
        gaps.retain(|&gap| gap > 0);
        gaps
    }

    fn state(
        &mut self,
        step: usize,
        (function, args): &Fact,
        kind: AssertionKind,
        times: [Time; 2],
        span: Span,
    ) -> AssertionRef {
        let (numbering, assertions) = (&self.problem.numbering, &mut self.bodies[step].assertions);
        let args = args.iter().map(|&arg| Term::Object(numbering.object(arg))).collect();
        assertions.push(Assertion::new(numbering.fluents[function], args, kind, times, span));
        AssertionRef { owner: owner_of(step), assertion: assertions.len() as u32 - 1 }
    }

    fn term(&self, value: Value) -> Term {
        Term::Object(self.problem.numbering.object(value))
    }

    /// The facts that the text lists, and those that the plan uses.
    fn add_initial_state<V, S>(&mut self, used: &indexmap::IndexMap<&Fact, V, S>) {
        let (problem, mut initial) = (self.problem, BTreeMap::new());
        for &function in problem.numbering.fluents.keys() {
            let listed = problem.functions[function].listed.iter();
            initial.extend(listed.map(|(args, &entry)| ((function, args.clone()), entry)));
        }
        for &fact in used.keys() {
            let declared = &problem.functions[fact.0];
            if let Some(value) = declared.initial(&fact.1) {
                initial.entry(fact.clone()).or_insert((value, declared.span));
            }
        }
        for (fact, (value, span)) in initial {
            let kind = AssertionKind::Assignment { value: self.term(value) };
            self.state(0, &fact, kind, [-1, 0].map(Time::absolute), span);
        }
    }

    /// States the uses of one fact, an instant at a time.
    fn add_timeline(&mut self, fact: &Fact, uses: &[Placed], lag: Ticks) {
        let mut value = self.problem.functions[fact.0].initial(&fact.1);
        // The events that are not kept apart by a change between them, and until when it is held.
        let (mut events, mut held_until) = (Vec::new(), Ticks::MIN);
        for instant in uses.chunk_by(|a, b| a.start.1 == b.start.1) {
            let now = instant[0].start.1;
            let is_read_by = |step| {
                instant.iter().any(|it| it.usage.step != step && self.is_exclusive(it.usage))
            };
            let mut sets = instant.iter().filter(|it| matches!(it.usage.role, Role::Sets(_)));
            // An effect that restates a value on which others rely is no change.
            let change = sets.next().filter(|it| {
                it.usage.value != value || !(held_until > now || is_read_by(it.usage.step))
            });
            value = change.map_or(value, |it| it.usage.value);
            let mut stated = Vec::new();
            for it @ &Placed { usage, start: (start, _), end } in instant {
                let (Some(own), false) = (usage.value, stated.contains(&(usage.step, usage.role)))
                else {
                    continue;
                };
                stated.push((usage.step, usage.role));
                let (term, is_change) =
                    (self.term(own), change.is_some_and(|change| std::ptr::eq(change, it)));
                let (times, is_aside) = match usage.role {
                    Role::Holds { .. } => ([start.plus(lag), end.0], false),
                    Role::Reads { is_decisive, .. }
                        if self.is_exclusive(usage) && change.is_none() =>
                    {
                        ([start, start.plus(lag)], !is_decisive)
                    }
                    Role::Reads { is_decisive, .. } => ([start; 2], !is_decisive),
                    Role::Sets(_) if is_change || change.is_none() => {
                        ([start, start.plus(lag)], !is_change)
                    }
                    Role::Sets(_) | Role::Shifts(_) => ([start.plus(lag); 2], true),
                };
                let kind = if is_change {
                    AssertionKind::Assignment { value: term }
                } else {
                    AssertionKind::Persistence { value: term }
                };
                let id = self.state(usage.step, fact, kind, times, usage.span);
                self.bodies[usage.step].assertions[id.assertion as usize].atoms.is_aside = is_aside;
                match usage.role {
                    Role::Holds { .. } => held_until = held_until.max(end.1),
                    Role::Sets(_) => events.push((now, !is_change, (id, start))),
                    Role::Reads { .. } if self.is_exclusive(usage) => {
                        events.push((now, false, (id, start)))
                    }
                    Role::Reads { .. } | Role::Shifts(_) => {}
                }
            }
        }
        if !self.is_sequential {
            self.separate(&events);
        }
    }

    /// Keeps each effect that is no change apart from the events as far as the next such effect.
    fn separate(&mut self, events: &[(Ticks, bool, (AssertionRef, Time))]) {
        for (index, &(time, _, own)) in events.iter().enumerate().filter(|(_, it)| it.1) {
            for side in [
                &mut events[..index].iter().rev() as &mut dyn Iterator<Item = _>,
                &mut events[index..].iter(),
            ] {
                for &(other_time, restates, other) in side.filter(|it| it.0 != time) {
                    self.trace.separations.push(if other_time < time {
                        [other, own]
                    } else {
                        [own, other]
                    });
                    if restates {
                        break;
                    }
                }
            }
        }
    }

    fn finish(mut self, source: &Model, history: &History, lag: Ticks) -> Trace {
        let (mut bodies, steps) = (std::mem::take(&mut self.bodies), self.steps);
        let Trace { model, plan, .. } = &mut self.trace;
        for action in &mut plan.actions {
            // As in compiled models, an instant takes a tick.
            action.valuation.times[Time::END.point.index()] =
                action.valuation.end().max(action.valuation.start() + 1);
        }
        plan.fit_tasks(source);
        for ((body, step), index) in bodies.iter_mut().zip(steps).zip(0..) {
            let (owner, own) = (step.owner, plan.valuation(step.owner));
            body.tasks
                .iter_mut()
                .flat_map(|task| &mut task.args)
                .for_each(|arg| *arg = Term::Object(own.value(*arg)));
            for (index, variable) in
                body.variables.iter().enumerate().filter(|(_, it)| it.kind == VariableKind::Local)
            {
                let relation = Relation::Equal(
                    Term::Variable(VariableId::new(index)),
                    Term::Object(own.values[index]),
                );
                body.value_constraints.push(ValueConstraint { relation, span: variable.span });
            }
            let written = self.source.valuation(owner);
            let is_instant = owner.is_some() && written.start() == written.end();
            if step.is_primitive || is_instant {
                let limits = history
                    .limits
                    .get(&index)
                    .filter(|_| !is_instant && !step.schema.reads_duration())
                    .map_or(&[][..], Vec::as_slice);
                body.delays.push(duration(model, step, limits, own.end() - own.start()));
            } else if owner.is_some() {
                hug_subtasks(body, own);
            }
            // The added tick may reach past what follows.
            body.precedences.iter_mut().for_each(|it| {
                it.later.offset += (own.time(it.earlier) - own.time(it.later)).max(0)
            });
        }
        let ends = bodies.iter().zip(steps).flat_map(|(body, step)| {
            let own = plan.valuation(step.owner);
            let statements = body.intervals().flat_map(|it| it.0);
            statements
                .filter(move |it| step.owner.is_some() || it.point != Time::END.point)
                .map(|it| own.time(it))
        });
        plan.problem.times[Time::END.point.index()] = ends.fold(plan.makespan(), Ticks::max);

        let origin = |template, body: &Body| Origin {
            template,
            terms: (0..body.variables.len())
                .map(|it| Term::Variable(VariableId::new(it)))
                .collect(),
        };
        let mut bodies = bodies.into_iter();
        model.problem = bodies.next().expect("the problem is the first step");
        model.derivation.origins.insert(None, origin(None, &model.problem));
        for ((action, body), old) in plan.actions.iter_mut().zip(bodies).zip(&self.source.actions) {
            let (id, template) = (
                TemplateId::new(model.templates.len()),
                &source.templates[action.template.index()],
            );
            model.derivation.origins.insert(Some(id), origin(Some(action.template), &body));
            model
                .derivation
                .instantaneous
                .extend((old.valuation.start() == old.valuation.end()).then_some(id));
            model.actions[template.action.index()].templates.push(id);
            model.templates.push(Template { body, method: template.method.clone(), ..*template });
            action.template = id;
        }
        model.derivation.effect_lag = if self.is_sequential { 0 } else { lag };
        self.trace.separations.order();
        self.trace.separations.dedup();
        self.trace
    }
}

/// The lengths that a primitive action may have. A rounded one counts as one of them.
fn duration(model: &Model, step: &Step, limits: &[(Comparison, Number)], length: Ticks) -> Delay {
    let (mut min, mut max) = if limits.is_empty() { (length, length) } else { (1, MAX_TICKS) };
    for &(comparison, limit) in limits {
        let ticks = model.scale.bound(Value::Number(limit), comparison).unwrap_or(length);
        match comparison {
            Comparison::Equal => (min, max) = (length, length),
            Comparison::AtLeast | Comparison::Greater => min = min.max(ticks.min(length)),
            Comparison::AtMost | Comparison::Less => max = max.min(ticks.max(length)),
        }
    }
    let schema = step.schema;
    Delay {
        from: Time::START,
        to: Time::END,
        min: Amount::Literal(min),
        max: Amount::Literal(max.max(length)),
        contingent: min < max && schema.duration.as_ref().is_some_and(|it| it.contingent),
        span: schema.bounds().next().map_or(schema.span, |bound| bound.span),
    }
}

/// A method that starts or ends with just one of its subtasks does so in every schedule.
fn hug_subtasks(body: &mut Body, own: &Valuation) {
    for is_start in [true, false] {
        let outer = if is_start { Time::START } else { Time::END };
        let inner =
            body.tasks.iter().map(|task| (if is_start { task.start } else { task.end }, task.span));
        if let [(inner, span)] =
            inner.filter(|&(it, _)| own.time(it) == own.time(outer)).collect::<Vec<_>>()[..]
        {
            let (earlier, later) = if is_start { (inner, outer) } else { (outer, inner) };
            body.precedences.push(Precedence { earlier, later, span });
        }
    }
}
