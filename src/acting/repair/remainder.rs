//! What is left to plan, as an ordinary problem whose time 0 is now.
//!
//! The past shrinks to the state that it left. The actions that stay are written into the problem
//! as statements and time constraints, so their conditions and open tasks are the planner's flaws.

use std::collections::{BTreeMap, BTreeSet};

use super::disturbance::{GroundFluent, GroundLevel};
use super::levels::{self, LevelChange};
use super::situation::{Part, Situation, assignment, before, part_of};
use crate::model::flexible::{FlexiblePlan, Reason};
use crate::model::plan::{Plan, PlannedAction, TaskRef, Valuation};
use crate::model::sorting::Gather;
use crate::model::{
    Amount, Assertion, AssertionKind, Body, Delay, Entry, FluentId, LevelKind, LevelStatement,
    Model, ObjectId, PointId, Relation, Task, TemplateId, Term, Ticks, Time, Unseen,
    ValueConstraint, Variable, VariableId, VariableKind,
};

/// How the parts of a situation appear in the smaller problem.
pub(super) struct Remainder {
    /// By part, if it stays.
    images: Vec<Option<Image>>,
    /// The task of the situation that each task of the smaller problem stands for.
    tasks: Vec<TaskRef>,
}

/// What each variable and point of one body became.
struct Image {
    terms: Vec<Term>,
    times: Vec<Time>,
}

/// The past and the new future as one plan for the situation's model.
pub(super) struct Merged {
    pub plan: Plan,
    /// The part that the problem and each action continue. New actions follow those.
    pub parts: Vec<usize>,
}

impl Image {
    fn term(&self, term: Term) -> Term {
        if let Term::Variable(id) = term { self.terms[id.index()] } else { term }
    }

    fn all(&self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn time(&self, time: Time) -> Time {
        self.times[time.point.index()].plus(time.offset)
    }
}

fn constant(time: Time) -> Option<Ticks> {
    (time.point == PointId::ORIGIN).then_some(time.offset)
}

impl Remainder {
    /// The parts that `stay` must include their ancestors and all that is committed. With an
    /// `order`, their statements on each fluent keep the order that they have in it.
    pub fn new(
        situation: &Situation,
        stay: &[bool],
        order: Option<&FlexiblePlan>,
    ) -> (Self, Model) {
        let staying = || (0..stay.len()).filter(|&part| stay[part]);
        let refined = staying().filter_map(|part| situation.parts[part].refines).collect();
        let mut builder = Builder {
            situation,
            committed: situation.committed(),
            refined,
            problem: Body::default(),
            state: BTreeMap::new(),
            in_use: BTreeSet::new(),
            recalled: recalled_fluents(situation, staying()),
            level_changes: BTreeMap::new(),
            remainder: Self { images: stay.iter().map(|_| None).collect(), tasks: Vec::new() },
        };
        staying().for_each(|part| builder.add_part(part));
        staying().for_each(|part| builder.add_refinement(part));
        order.into_iter().for_each(|flexible| builder.add_order(flexible));
        builder.finish()
    }

    pub fn merge(&self, situation: &Situation, future: &Plan) -> Merged {
        let parts: Vec<_> =
            (0..self.images.len()).filter(|&it| self.images[it].is_some()).collect();
        let position = |task: TaskRef| {
            let index = parts.binary_search(&part_of(task.owner)).expect("ancestors stay");
            TaskRef { owner: index.checked_sub(1).map(|action| action as u32), ..task }
        };
        let valuation = |image: &Image| Valuation {
            values: image.terms.iter().map(|&term| future.problem.value(term)).collect(),
            times: image.times.iter().map(|&it| future.problem.time(it) + situation.now).collect(),
        };
        let mut valuations = self.images.iter().flatten().map(valuation);
        let problem = valuations.next().expect("the problem stays");
        let old = parts[1..].iter().zip(valuations).filter_map(|(&part, valuation)| {
            let Part { template, refines, .. } = situation.parts[part];
            Some(PlannedAction { template: template?, valuation, refines: refines.map(position) })
        });
        let new = future.actions.iter().cloned().map(|mut action| {
            action.valuation.times[1..].iter_mut().for_each(|time| *time += situation.now);
            action.refines = action.refines.map(|task| match task.owner {
                None => position(self.tasks[task.task as usize]),
                Some(parent) => TaskRef { owner: Some(parent + parts.len() as u32 - 1), ..task },
            });
            action
        });
        Merged { plan: Plan { problem, actions: old.chain(new).collect() }, parts }
    }
}

struct Builder<'a> {
    situation: &'a Situation,
    committed: Vec<bool>,
    /// The tasks whose action stays.
    refined: BTreeSet<TaskRef>,
    problem: Body,
    /// The last change that is over on each fluent: its end and its value.
    state: BTreeMap<GroundFluent, (Ticks, ObjectId)>,
    /// The fluents with a statement that may have begun and is not over.
    in_use: BTreeSet<GroundFluent>,
    /// The fluents whose whole past stays.
    recalled: BTreeSet<FluentId>,
    /// The changes of each level up to now.
    level_changes: BTreeMap<GroundLevel, Vec<LevelChange>>,
    remainder: Remainder,
}

impl Builder<'_> {
    fn add_part(&mut self, part: usize) {
        let body = self.situation.body(part);
        let image = Image { terms: self.add_variables(part), times: self.add_points(part) };
        if part > 0 {
            self.require(image.time(Time::START.plus(1)), image.time(Time::END));
        }
        for precedence in &body.precedences {
            self.require(image.time(precedence.earlier), image.time(precedence.later));
        }
        body.delays.iter().for_each(|delay| self.add_delay(part, &image, delay));
        body.assertions.iter().for_each(|assertion| self.add_assertion(part, &image, assertion));
        body.levels.iter().for_each(|statement| self.add_level(part, &image, statement));
        body.value_constraints.iter().for_each(|it| self.add_value_constraint(&image, it));
        for (reference, task) in tasks_of(part, body).filter(|(it, _)| !self.refined.contains(it)) {
            let (start, end) = (image.time(task.start), image.time(task.end));
            self.problem.tasks.push(Task { args: image.all(&task.args), start, end, ..*task });
            self.remainder.tasks.push(reference);
        }
        body.unseen.iter().for_each(|note| self.add_note(part, &image, note));
        self.remainder.images[part] = Some(image);
    }

    /// What is watched is planned anew. It is too late for a point that may have gone unseen.
    fn add_note(&mut self, part: usize, image: &Image, note: &Unseen) {
        let point = image.time(Time::at(note.point)).point;
        let ways =
            note.lookouts.iter().filter(|_| !self.situation.parts[part].is_in_doubt(note.point));
        let ways = ways.map(|it| {
            it.moved(self.problem.counts(), &|term| image.term(term), &|time| image.time(time))
        });
        let note = Unseen { point, lookouts: ways.collect(), watched: None, span: note.span };
        self.problem.unseen.extend((point != PointId::ORIGIN).then_some(note));
    }

    /// Which variables must keep their value: all but those that only the open future mentions.
    fn frozen(&self, index: usize) -> Vec<bool> {
        let (part, body) = (&self.situation.parts[index], self.situation.body(index));
        let is_given = |it: &Variable| !self.committed[index] || it.kind == VariableKind::Parameter;
        let mut frozen: Vec<_> = body.variables.iter().map(is_given).collect();
        let mut terms = Vec::<Term>::new();
        for assertion in body.assertions.iter().filter(|it| part.time(it.start).is_some()) {
            terms.extend(&assertion.args);
            terms.extend(assertion.kind.condition().into_iter().chain(assertion.kind.effect()));
        }
        for statement in &body.levels {
            terms.extend(statement.args.iter().copied().chain(statement.amount.terms()));
        }
        let refined = tasks_of(index, body).filter(|(it, _)| self.refined.contains(it));
        terms.extend(refined.flat_map(|(_, task)| &task.args));
        for amount in body.delays.iter().flat_map(|delay| [&delay.min, &delay.max]) {
            terms.extend(if let Amount::Table(entry) = amount { &entry.args[..] } else { &[] });
        }
        while let Some(term) = terms.pop() {
            if let Term::Variable(id) = term
                && !std::mem::replace(&mut frozen[id.index()], true)
                && let VariableKind::Lookup(entry) = &body.variables[id.index()].kind
            {
                terms.extend(&entry.args);
            }
        }
        frozen
    }

    fn add_variables(&mut self, part: usize) -> Vec<Term> {
        let mut image = Image { terms: Vec::new(), times: Vec::new() };
        let variables = self.situation.body(part).variables.iter().zip(self.frozen(part));
        for ((variable, is_frozen), &value) in variables.zip(&self.situation.parts[part].values) {
            let kind = match &variable.kind {
                VariableKind::Lookup(it) => {
                    VariableKind::Lookup(Entry { args: image.all(&it.args), ..*it })
                }
                _ => VariableKind::Implicit,
            };
            let is_settled =
                |entry: &Entry| entry.args.iter().all(|it| matches!(it, Term::Object(_)));
            if is_frozen || matches!(&kind, VariableKind::Lookup(entry) if is_settled(entry)) {
                image.terms.push(Term::Object(value));
            } else {
                image.terms.push(Term::Variable(VariableId::new(self.problem.variables.len())));
                self.problem.variables.push(Variable { kind, ..variable.clone() });
            }
        }
        image.terms
    }

    /// A point is a constant if it has taken place or lies a fixed delay after one that has.
    fn add_points(&mut self, part: usize) -> Vec<Time> {
        let situation = self.situation;
        let mut known = situation.parts[part].past.clone();
        for delay in situation.body(part).delays.iter().filter(|delay| delay.min == delay.max) {
            let length = delay.from.offset + situation.amount(part, &delay.min) - delay.to.offset;
            let implied = known[delay.from.point.index()].map(|from| from + length);
            known[delay.to.point.index()] = known[delay.to.point.index()].or(implied);
        }
        let image = |(point, known): (usize, Option<Ticks>)| {
            let time = match known {
                _ if part == 0 && point == PointId::END.index() => return Time::END,
                Some(time) => Time::absolute(time - situation.now),
                None => self.problem.add_unnamed_point(),
            };
            match constant(time) {
                Some(1..) => self.require(time, Time::END),
                Some(_) => {}
                None if situation.parts[part].is_in_doubt(PointId::new(point)) => {}
                None => self.require(Time::absolute(0), time),
            }
            time
        };
        known.into_iter().enumerate().map(image).collect()
    }

    fn require(&mut self, earlier: Time, later: Time) {
        if earlier.point != later.point || earlier.offset > later.offset {
            self.problem.precedences.push(before(earlier, later));
        }
    }

    fn add_delay(&mut self, part: usize, image: &Image, delay: &Delay) {
        let (from, to) = (image.time(delay.from), image.time(delay.to));
        let [mut min, max] = [&delay.min, &delay.max].map(|it| self.situation.amount(part, it));
        if !delay.contingent || constant(to).is_some() {
            self.require(from.plus(min), to);
            return self.require(to, from.plus(max));
        }
        // A delay that is known to be under way has already outlasted part of its range.
        let start =
            constant(from).filter(|_| !self.situation.parts[part].is_in_doubt(delay.to.point));
        min = start.map_or(min, |start| min.max(to.offset - start));
        let (min, max) = (Amount::Literal(min), Amount::Literal(max));
        self.problem.delays.push(Delay { from, to, min, max, ..*delay });
    }

    fn add_assertion(&mut self, index: usize, image: &Image, assertion: &Assertion) {
        let part = &self.situation.parts[index];
        let (start, end) = (image.time(assertion.start), image.time(assertion.end));
        if let (Some(..0), Some(end @ ..=0)) = (constant(start), constant(end))
            && part.time(assertion.start).is_some()
            && !self.recalled.contains(&assertion.fluent)
        {
            if let Some(change) = assertion.kind.effect().map(|term| (end, part.value(term))) {
                let last = self.state.entry(part.fluent(assertion)).or_insert(change);
                *last = change.max(*last);
            }
            return;
        }
        if start.offset < 0 && start.point != PointId::END {
            self.in_use.insert(part.fluent(assertion));
        }
        let kind = match assertion.kind {
            AssertionKind::Persistence { value } => {
                AssertionKind::Persistence { value: image.term(value) }
            }
            AssertionKind::Assignment { value } => {
                AssertionKind::Assignment { value: image.term(value) }
            }
            AssertionKind::Transition { from, to } => {
                AssertionKind::Transition { from: image.term(from), to: image.term(to) }
            }
        };
        let args = image.all(&assertion.args);
        self.problem.assertions.push(Assertion { args, kind, start, end, ..*assertion });
    }

    /// Its changes up to now go into the initial value, and the rest of it stays.
    fn add_level(&mut self, index: usize, image: &Image, statement: &LevelStatement) {
        let part = &self.situation.parts[index];
        let (level, amount) =
            (part.level(statement), self.situation.quantity(part, &statement.amount));
        if statement.amount.reads_duration() {
            let [planned, end] =
                [Time::START.plus(part.length), Time::END].map(|it| image.time(it));
            self.require(planned, end);
            self.require(end, planned);
        }
        let stated = |kind, amount, times| LevelStatement {
            span: statement.span,
            ..levels::statement(&level, kind, amount, times)
        };
        let [start, end] = [statement.start, statement.end].map(|it| image.time(it));
        if constant(start).is_none_or(|start| start > 0) {
            return self.problem.levels.push(stated(statement.kind, amount, [start, end]));
        }
        let first = if statement.kind == LevelKind::Quiet { -1 } else { 0 };
        if !statement.kind.is_change() && constant(end).is_none_or(|end| end + first >= 0) {
            let start = Time::absolute(start.offset.max(first));
            self.problem.levels.push(stated(statement.kind, amount, [start, end]));
        }
        for (time, is_assigned, amount) in levels::changes(statement, amount) {
            let time = image.time(time);
            let Some(time @ ..=0) = constant(time) else {
                self.problem.levels.push(stated(LevelKind::Produce, amount, [time; 2]));
                continue;
            };
            // An initial value may meet other changes, but what it stands for here may not.
            if is_assigned && time == 0 && self.situation.now > 0 {
                let times = [-1, 1].map(Time::absolute);
                self.problem.levels.push(stated(LevelKind::Quiet, amount, times));
            }
            self.level_changes.entry(level.clone()).or_default().push((time, is_assigned, amount));
        }
    }

    fn add_value_constraint(&mut self, image: &Image, constraint: &ValueConstraint) {
        let (relation, terms) = match &constraint.relation {
            Relation::Equal(a, b) => {
                (Relation::Equal(image.term(*a), image.term(*b)), vec![*a, *b])
            }
            Relation::Different(a, b) => {
                (Relation::Different(image.term(*a), image.term(*b)), vec![*a, *b])
            }
            Relation::OneOf(a, choices) => (
                Relation::OneOf(image.term(*a), image.all(choices)),
                [&[*a], &choices[..]].concat(),
            ),
        };
        if image.all(&terms).iter().any(|term| matches!(term, Term::Variable(_))) {
            self.problem.value_constraints.push(ValueConstraint { relation, ..*constraint });
        }
    }

    fn time(&self, part: usize, time: Time) -> Option<Time> {
        Some(self.remainder.images[part].as_ref()?.time(time))
    }

    fn add_refinement(&mut self, part: usize) {
        let Some(reference) = self.situation.parts[part].refines else { return };
        let parent = part_of(reference.owner);
        let task = &self.situation.body(parent).tasks[reference.task as usize];
        for (outer, inner) in [(task.start, Time::START), (task.end, Time::END)] {
            if let Some((outer, inner)) = self.time(parent, outer).zip(self.time(part, inner)) {
                self.require(outer, inner);
                self.require(inner, outer);
            }
        }
    }

    fn add_order(&mut self, flexible: &FlexiblePlan) {
        for constraint in flexible.constraints() {
            let owners = match constraint.reason {
                Reason::Link(link) => [link.supporter.owner, link.consumer.owner],
                Reason::Order { first, second } => [first.owner, second.owner],
                Reason::Level { first, second } => [first.owner, second.owner],
                _ => continue,
            };
            if owners.iter().any(|&owner| self.situation.parts[part_of(owner)].has_failed) {
                continue;
            }
            let [earlier, later] = [constraint.earlier, constraint.later].map(|node| {
                let point = flexible.points()[node];
                self.time(part_of(point.owner), Time::at(point.point))
            });
            if let Some((earlier, later)) = earlier.zip(later) {
                self.require(earlier.plus(constraint.gap), later);
            }
        }
    }

    fn finish(mut self) -> (Remainder, Model) {
        // A value that a statement under way relies on must be there since before that began.
        let initial = self.state.iter().map(|(fluent, &(end, value))| {
            assignment(fluent, value, if self.in_use.contains(fluent) { end } else { 0 })
        });
        self.problem.assertions.splice(..0, initial);
        let initial = self.level_changes.into_iter().filter_map(|(level, changes)| {
            Some(levels::change(&level, (0, true, levels::value_after(changes)?)))
        });
        self.problem.levels.splice(..0, initial);
        let mut model = Model { problem: self.problem, ..self.situation.model.clone() };
        model.derivation.source = None;
        let listed: BTreeSet<_> =
            model.actions.iter().flat_map(|action| &action.templates).gather();
        for (template, id) in model.templates.iter_mut().zip(0..) {
            if !listed.contains(&TemplateId(id)) {
                // It traces one action of the old plan, and fits no other.
                template.body.precedences.push(before(Time::END, Time::START));
            }
            shift(&mut template.body, -self.situation.now);
            keep_out_of_the_past(&mut template.body);
        }
        (self.remainder, model)
    }
}

/// The fluents on which a statement may yet come to lie in the past: at a point that may have gone
/// unseen, or as a condition for seeing one.
fn recalled_fluents(
    situation: &Situation,
    parts: impl Iterator<Item = usize>,
) -> BTreeSet<FluentId> {
    let mut fluents = BTreeSet::new();
    for index in parts {
        let (part, body) = (&situation.parts[index], situation.body(index));
        let is_in_doubt =
            |it: &&Assertion| part.is_in_doubt(it.start.point) || part.is_in_doubt(it.end.point);
        let notes = body.unseen.iter().filter(|it| part.past[it.point.index()].is_none());
        let conditions = notes.flat_map(|it| &it.lookouts).flat_map(|it| &it.conditions.assertions);
        fluents.extend(
            body.assertions.iter().filter(is_in_doubt).chain(conditions).map(|it| it.fluent),
        );
    }
    fluents
}

fn tasks_of(part: usize, body: &Body) -> impl Iterator<Item = (TaskRef, &Task)> {
    let owner = part.checked_sub(1).map(|action| action as u32);
    (0..).map(move |task| TaskRef { owner, task }).zip(&body.tasks)
}

/// An action starts at 0 or later, but its other points and its changes need not.
fn keep_out_of_the_past(body: &mut Body) {
    let points = (PointId::END.index() + 1..body.points.len()).map(|it| Time::at(PointId::new(it)));
    let changes =
        body.assertions.iter().filter(|it| it.kind.effect().is_some() && it.end.offset < 0);
    let on_levels = body.levels.iter().map(|it| it.start).filter(|start| start.offset < 0);
    let times = points.chain(changes.map(|change| change.end)).chain(on_levels);
    body.precedences.extend(times.map(|time| before(Time::absolute(0), time)));
}

/// Moves every absolute time in a body.
fn shift(body: &mut Body, by: Ticks) {
    for lookout in body.unseen.iter_mut().flat_map(|it| &mut it.lookouts) {
        shift(&mut lookout.conditions, by);
    }
    body.times_mut()
        .filter(|time| time.point == PointId::ORIGIN)
        .for_each(|time| time.offset += by);
}
