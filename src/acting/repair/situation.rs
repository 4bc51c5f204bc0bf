//! A plan in mid-run, with its problem changed so that what really took place is valid.
//!
//! New values, goals and tasks join the problem's body. An action that behaved otherwise than its
//! template says gets a template of its own, which is pinned to its start and so fits no other.

use std::collections::{BTreeMap, BTreeSet};

use super::disturbance::{self, Disturbance, DisturbanceError, GroundFluent, GroundLevel};
use super::events::open_to_planning;
use super::levels;
use crate::acting::Dispatcher;
use crate::acting::resumption::Tense;
use crate::model::events::{Comparison, Number};
use crate::model::plan::{Owner, TaskRef};
use crate::model::source::Span;
use crate::model::{
    Amount, Assertion, AssertionKind, Body, Delay, LevelKind, MAX_TICKS, Model, ObjectId, PointId,
    Precedence, Task, TemplateId, Term, Ticks, Time,
};

#[derive(Clone)]
pub(super) struct Situation {
    pub model: Model,
    /// The problem, then each action of the plan.
    pub parts: Vec<Part>,
    /// The first time at which the plan can still change.
    pub now: Ticks,
    /// The values that the world has just given to fluents.
    pub changes: BTreeMap<GroundFluent, ObjectId>,
    pub new_levels: BTreeMap<GroundLevel, Number>,
    /// The parts that are late or have failed.
    pub disturbed: BTreeSet<usize>,
}

#[derive(Clone)]
pub(super) struct Part {
    pub template: Option<TemplateId>,
    pub values: Vec<ObjectId>,
    /// The time of each point that has taken place.
    pub past: Vec<Option<Ticks>>,
    /// The points that may have taken place unseen. `past` has a guess for those that surely have.
    pub unseen: Vec<PointId>,
    /// The duration that the amounts on levels read.
    pub length: Ticks,
    pub refines: Option<TaskRef>,
    pub has_failed: bool,
}

pub(super) fn part_of(owner: Owner) -> usize {
    owner.map_or(0, |action| action as usize + 1)
}

impl Part {
    pub fn value(&self, term: Term) -> ObjectId {
        match term {
            Term::Object(object) => object,
            Term::Variable(variable) => self.values[variable.index()],
        }
    }

    pub fn fluent(&self, assertion: &Assertion) -> GroundFluent {
        (assertion.fluent, assertion.args.iter().map(|&term| self.value(term)).collect())
    }

    pub fn time(&self, time: Time) -> Option<Ticks> {
        Some(self.past[time.point.index()]? + time.offset)
    }

    pub fn tense(&self, point: PointId) -> Tense {
        match self.past.get(point.index()) {
            _ if self.unseen.contains(&point) => Tense::Unknown,
            Some(Some(_)) => Tense::Past,
            _ => Tense::Future,
        }
    }

    /// Whether a point may lie on either side of now.
    pub fn is_in_doubt(&self, point: PointId) -> bool {
        self.unseen.contains(&point) && self.past[point.index()].is_none()
    }

    pub fn has_started(&self) -> bool {
        self.time(Time::START).is_some()
    }

    pub fn is_running(&self) -> bool {
        self.template.is_some() && self.has_started() && self.time(Time::END).is_none()
    }

    pub fn parent(&self) -> Option<usize> {
        self.refines.map(|task| part_of(task.owner))
    }
}

impl Situation {
    pub fn new(dispatcher: &Dispatcher, now: Ticks) -> Self {
        let (source, flexible) = (dispatcher.model(), dispatcher.flexible());
        let (model, plan) = (dispatcher.plain().model(), dispatcher.plain().plan());
        let history = dispatcher.history(now);
        let beliefs = dispatcher.beliefs(|node| history[node]);
        let may_be_past = |node| {
            dispatcher.forest().is_unseen(node)
                && beliefs[node].is_some_and(|[first, _]| first <= now)
        };
        let part = |instance: crate::model::plan::Instance| {
            let points = (0..instance.body.points.len()).map(PointId::new);
            Part {
                template: instance.template,
                values: instance.valuation.values.clone(),
                unseen: points
                    .clone()
                    .filter(|&it| may_be_past(flexible.node(instance.owner, it)))
                    .collect(),
                past: points.map(|point| history[flexible.node(instance.owner, point)]).collect(),
                length: instance.valuation.end() - instance.valuation.start(),
                refines: instance.owner.and_then(|it| plan.actions[it as usize].refines),
                has_failed: false,
            }
        };
        let mut situation = Self {
            model: if source.events.is_some() {
                open_to_planning(source, model)
            } else {
                Model::clone(model)
            },
            parts: plan.instances(model).map(part).collect(),
            now,
            changes: BTreeMap::new(),
            new_levels: BTreeMap::new(),
            disturbed: BTreeSet::new(),
        };
        // There may be more to do, even if the plan was over.
        situation.parts[0].past[PointId::END.index()] = None;
        (0..situation.parts.len()).for_each(|part| situation.admit_observed_lengths(part));
        situation
    }

    pub fn is_in_doubt(&self) -> bool {
        self.parts.iter().any(|part| part.unseen.iter().any(|&it| part.is_in_doubt(it)))
    }

    pub fn body(&self, part: usize) -> &Body {
        self.model.body(self.parts[part].template)
    }

    pub fn amount(&self, part: usize, amount: &Amount) -> Ticks {
        match amount {
            Amount::Literal(ticks) => *ticks,
            Amount::Table(entry) => {
                let args: Vec<_> =
                    entry.args.iter().map(|&it| self.parts[part].value(it)).collect();
                let listed = self.model.tables[entry.table.index()].rows.integer(&args);
                listed.expect("the plan is valid")
            }
        }
    }

    /// Which parts cannot be taken back: those that have started, and their ancestors.
    pub fn committed(&self) -> Vec<bool> {
        let mut committed = vec![false; self.parts.len()];
        for started in (0..self.parts.len()).filter(|&part| self.parts[part].has_started()) {
            let mut next = Some(started);
            while let Some(part) = next.filter(|&part| !committed[part]) {
                committed[part] = true;
                next = self.parts[part].parent();
            }
        }
        committed
    }

    /// Takes in one disturbance. Failures are only marked, until `settle`.
    pub fn disturb(&mut self, disturbance: &Disturbance) -> Result<(), DisturbanceError> {
        match disturbance {
            Disturbance::Late { action, end } => {
                let (part, end) = (self.running(*action)?, self.future(*end)?);
                self.delay(part, end);
            }
            Disturbance::Failed { action } => {
                let part = self.running(*action)?;
                self.parts[part].has_failed = true;
            }
            Disturbance::Changed { fluent, value }
                if let Some((level, comparison, number)) =
                    disturbance::level(&self.model, fluent, value)? =>
            {
                let range = &self.model.levels[level.0.index()].range;
                if comparison != Comparison::Equal {
                    return Err(DisturbanceError(format!("`{fluent}` must be given a number")));
                } else if !range.has(number) {
                    return Err(DisturbanceError(format!("`{fluent}` must be {}", range.text())));
                }
                self.state_initial_level(&level);
                self.new_levels.insert(level, number);
            }
            Disturbance::Changed { fluent, value } => {
                self.changes.extend(disturbance::facts(&self.model, fluent, value)?);
            }
            Disturbance::Goal { fluent, value, by } => {
                let time = if by.is_some() { self.point_by(*by)? } else { Time::END };
                if let Some((level, test, amount)) = disturbance::level(&self.model, fluent, value)?
                {
                    self.state_initial_level(&level);
                    let goal = levels::statement(&level, LevelKind::Test(test), amount, [time; 2]);
                    self.model.problem.levels.push(goal);
                    return Ok(());
                }
                for (fluent, value) in disturbance::facts(&self.model, fluent, value)? {
                    self.state_initial_value(&fluent);
                    let kind = AssertionKind::Persistence { value: Term::Object(value) };
                    self.model.problem.assertions.push(statement(&fluent, kind, time, time));
                }
            }
            Disturbance::Task { name, args, by } => {
                let (action, args) = disturbance::call(&self.model, name, args)?;
                let (end, start) = (self.point_by(*by)?, self.add_point());
                let args = args.into_iter().map(Term::Object).collect();
                self.model.problem.tasks.push(Task {
                    action,
                    args,
                    start,
                    end,
                    span: Span::default(),
                });
            }
        }
        Ok(())
    }

    /// Compilation leaves out the initial values that nothing read.
    fn state_initial_value(&mut self, fluent: &GroundFluent) {
        let Some(value) = self.model.initial_value(fluent.0, &fluent.1) else { return };
        let initial = Assertion {
            span: self.model.fluents[fluent.0.index()].span,
            ..assignment(fluent, value, 0)
        };
        let is_it = |it: &Assertion| {
            (it.fluent, &it.args, it.start) == (initial.fluent, &initial.args, initial.start)
        };
        if !self.model.problem.assertions.iter().any(is_it) {
            self.model.problem.assertions.push(initial);
        }
    }

    /// A body that only this part uses, and that may be edited.
    pub fn own_body(&mut self, part: usize) -> &mut Body {
        let Some(shared) = self.parts[part].template else { return &mut self.model.problem };
        let own = TemplateId::new(self.model.templates.len());
        let mut template = self.model.templates[shared.index()].clone();
        template.body.precedences.extend(
            self.parts[part].time(Time::START).into_iter().flat_map(|it| pin(Time::START, it)),
        );
        self.model.actions[template.action.index()].templates.push(own);
        self.model.templates.push(template);
        let origins = &mut self.model.derivation.origins;
        origins.extend(origins.get(&Some(shared)).map(|it| (Some(own), it.clone())));
        self.parts[part].template = Some(own);
        &mut self.model.templates[own.index()].body
    }

    /// Adds a point that has not taken place to the problem.
    fn add_point(&mut self) -> Time {
        self.parts[0].past.push(None);
        self.model.problem.add_unnamed_point()
    }

    fn point_by(&mut self, deadline: Option<Ticks>) -> Result<Time, DisturbanceError> {
        let deadline = deadline.map(|time| self.future(time)).transpose()?;
        let point = self.add_point();
        self.model.problem.precedences.extend(deadline.map(|it| before(point, Time::absolute(it))));
        Ok(point)
    }

    fn running(&self, action: u32) -> Result<usize, DisturbanceError> {
        let index = part_of(Some(action));
        let Some(part) = self.parts.get(index) else {
            return Err(DisturbanceError(format!("the plan has no action {action}")));
        };
        let name = self.model.wording(part.template).with_values(&part.values).action();
        part.is_running().then_some(index).ok_or(DisturbanceError(format!("{name} is not running")))
    }

    fn future(&self, time: Ticks) -> Result<Ticks, DisturbanceError> {
        let [given, first, last] = [time, self.now, MAX_TICKS].map(|it| self.model.time_text(it));
        let error = DisturbanceError(format!("the time {given} is not between {first} and {last}"));
        (self.now..=MAX_TICKS).contains(&time).then_some(time).ok_or(error)
    }

    /// Replaces all that a running action says about its own length.
    fn delay(&mut self, part: usize, end: Ticks) {
        let length = end - self.parts[part].time(Time::START).unwrap_or_default();
        let spans_action = |a: Time, b: Time| {
            a.point.min(b.point) == PointId::START && a.point.max(b.point) == PointId::END
        };
        self.set_length(part, length);
        self.parts[part].unseen.retain(|&point| point != PointId::END);
        let body = self.own_body(part);
        body.delays.retain(|delay| !spans_action(delay.from, delay.to));
        body.precedences.retain(|it| !spans_action(it.earlier, it.later));
        body.delays.push(exactly(Time::START, Time::END, length, Span::default()));
        self.disturbed.insert(part);
    }

    /// An uncertain delay that was seen to end outside its range now has the length that it took.
    fn admit_observed_lengths(&mut self, part: usize) {
        for index in 0..self.body(part).delays.len() {
            let Delay { from, to, ref min, ref max, contingent, span } =
                self.body(part).delays[index];
            let ends = self.parts[part].time(from).zip(self.parts[part].time(to));
            let range = self.amount(part, min)..=self.amount(part, max);
            if let Some((start, end)) =
                ends.filter(|(start, end)| contingent && !range.contains(&(end - start)))
            {
                self.own_body(part).delays[index] = exactly(from, to, end - start, span);
                self.disturbed.insert(part);
            }
        }
        let ends = self.parts[part].time(Time::START).zip(self.parts[part].time(Time::END));
        if let Some((start, end)) = ends.filter(|it| it.1 - it.0 != self.parts[part].length) {
            self.set_length(part, end - start);
        }
    }
}

pub(super) fn statement(
    fluent: &GroundFluent,
    kind: AssertionKind,
    start: Time,
    end: Time,
) -> Assertion {
    let args = fluent.1.iter().copied().map(Term::Object).collect();
    Assertion::new(fluent.0, args, kind, [start, end], Span::default())
}

pub(super) fn assignment(fluent: &GroundFluent, value: ObjectId, time: Ticks) -> Assertion {
    let kind = AssertionKind::Assignment { value: Term::Object(value) };
    statement(fluent, kind, Time::absolute(time - 1), Time::absolute(time))
}

pub(super) fn before(earlier: Time, later: Time) -> Precedence {
    Precedence { earlier, later, span: Span::default() }
}

pub(super) fn pin(point: Time, time: Ticks) -> [Precedence; 2] {
    [before(point, Time::absolute(time)), before(Time::absolute(time), point)]
}

fn exactly(from: Time, to: Time, length: Ticks, span: Span) -> Delay {
    let length = Amount::Literal(length);
    Delay { from, to, min: length.clone(), max: length, contingent: false, span }
}
