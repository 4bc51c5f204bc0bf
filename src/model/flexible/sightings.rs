//! The ways in which a plan meets the conditions for seeing a hidden point.
//!
//! A plan does not record what it watches. Like its causal links, that is read off its schedule.

use super::PointRef;
use crate::model::paths::{Edge, Paths};
use crate::model::plan::{Instance, Owner, Plan, Valuation};
use crate::model::sorting::Sort;
use crate::model::validator::validate;
use crate::model::{
    Assertion, Body, Model, ObjectId, PointId, Relation, TemplateId, Term, Ticks, Time,
    VariableKind,
};

/// For one point, the most sightings that are listed, and the most choices that are tried for them.
const MOST_SIGHTINGS: usize = 8;
const MOST_CHOICES: usize = 20_000;

/// A lookout of an owner's body, with a value and a time for each of its own variables and points.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sighting {
    pub owner: Owner,
    pub unseen: usize,
    pub lookout: usize,
    pub own: Valuation,
}

#[derive(Default)]
pub struct Sightings {
    pub list: Vec<Sighting>,
    /// Whether the plan may allow others.
    pub is_partial: bool,
}

impl Sighting {
    pub fn point(&self, model: &Model, plan: &Plan) -> PointRef {
        let point = plan.instance(model, self.owner).body.unseen[self.unseen].point;
        PointRef { owner: self.owner, point }
    }
}

impl Plan {
    /// The model in which the conditions of the sightings must hold, and this plan as one for it.
    pub(crate) fn watching(&self, model: &Model, sightings: &[Sighting]) -> (Model, Self) {
        let (mut watching, mut plan) = (model.clone(), self.clone());
        for sighting in sightings {
            let body = match sighting.owner.map(|it| &mut plan.actions[it as usize].template) {
                None => &mut watching.problem,
                Some(template) => {
                    // Other instances of the template may watch nothing.
                    if template.index() < model.templates.len() {
                        watching.templates.push(model.templates[template.index()].clone());
                        *template = TemplateId::new(watching.templates.len() - 1);
                    }
                    &mut watching.templates[template.index()].body
                }
            };
            body.watch(sighting.unseen, sighting.lookout);
            let valuation = plan.valuation_mut(sighting.owner);
            valuation.values.extend(&sighting.own.values);
            valuation.times.extend(&sighting.own.times);
            // A condition may outlast all else in the plan.
            let ends = body.intervals().map(|([_, end], ..)| valuation.time(end));
            let last = ends.chain(sighting.own.times.iter().copied()).max();
            let end = &mut plan.problem.times[PointId::END.index()];
            *end = last.map_or(*end, |last| last.max(*end));
        }
        (watching, plan)
    }

    /// The sightings of a hidden point that the validator accepts in this valid plan.
    pub(crate) fn sightings(&self, model: &Model, owner: Owner, unseen: usize) -> Sightings {
        let (instance, mut found) = (self.instance(model, owner), Sightings::default());
        for lookout in 0..instance.body.unseen[unseen].lookouts.len() {
            let body = instance.body.watcher(unseen, lookout);
            let own = Valuation { values: Vec::new(), times: Vec::new() };
            let mut search = Search {
                plan: self,
                owner: instance,
                body: &body,
                sighting: Sighting { owner, unseen, lookout, own },
                choices: 0,
                found: &mut found,
            };
            search.choose_values(&mut instance.valuation.clone());
            // Only the earliest times are tried, and a level may need others.
            found.is_partial |=
                body.points.len() > instance.body.points.len() && !body.levels.is_empty();
        }
        found
    }
}

/// Tries each value for each variable, then each stretch of time for each condition.
struct Search<'a> {
    plan: &'a Plan,
    owner: Instance<'a>,
    /// The watcher's.
    body: &'a Body,
    sighting: Sighting,
    choices: usize,
    found: &'a mut Sightings,
}

impl Search<'_> {
    fn may_go_on(&mut self) -> bool {
        self.choices += 1;
        let may = self.choices <= MOST_CHOICES && self.found.list.len() < MOST_SIGHTINGS;
        self.found.is_partial |= !may;
        may
    }

    fn choose_values(&mut self, valuation: &mut Valuation) {
        let instance = Instance { body: self.body, valuation, ..self.owner };
        let is_known = |term: &Term| !matches!(term, Term::Variable(id) if id.index() >= valuation.values.len());
        let is_broken = |relation: &Relation| {
            let is_decided = match relation {
                Relation::Equal(a, b) | Relation::Different(a, b) => is_known(a) && is_known(b),
                Relation::OneOf(a, choices) => choices.iter().chain([a]).all(is_known),
            };
            is_decided && !instance.satisfies(relation)
        };
        if self.body.value_constraints.iter().any(|it| is_broken(&it.relation)) {
            return;
        }
        let Some(variable) = self.body.variables.get(valuation.values.len()) else {
            return self.choose_stretches(instance, 0, &mut own_constraints(instance));
        };
        let values = match &variable.kind {
            VariableKind::Lookup(entry) => Vec::from_iter(instance.lookup(entry)),
            _ => self.owner.model.types[variable.ty.index()].objects.clone(),
        };
        for value in values {
            if !self.may_go_on() {
                return;
            }
            valuation.values.push(value);
            self.choose_values(valuation);
            valuation.values.pop();
        }
    }

    /// `edges` keep the conditions before the `next` within their stretches.
    fn choose_stretches(&mut self, instance: Instance, next: usize, edges: &mut Vec<Edge>) {
        let Some(times) = earliest_times(instance, edges) else { return };
        let Some(condition) = self.body.assertions.get(next) else {
            return self.confirm(&instance.valuation.values, &times);
        };
        for (from, until) in stretches(self.plan, instance, condition) {
            if !self.may_go_on() {
                return;
            }
            let known = edges.len();
            edges.push(edge(Time::absolute(from), condition.start));
            edges.extend(until.map(|until| edge(condition.end, Time::absolute(until))));
            self.choose_stretches(instance, next + 1, edges);
            edges.truncate(known);
        }
    }

    fn confirm(&mut self, values: &[ObjectId], times: &[Ticks]) {
        let [variables, points] = self.owner.body.counts();
        let own =
            Valuation { values: values[variables..].to_vec(), times: times[points..].to_vec() };
        let sighting = Sighting { own, ..self.sighting };
        let (model, plan) = self.plan.watching(self.owner.model, std::slice::from_ref(&sighting));
        self.found.list.extend(validate(&model, &plan).is_ok().then_some(sighting));
    }
}

fn edge(earlier: Time, later: Time) -> Edge {
    (
        earlier.point.index(),
        later.point.index(),
        i64::from(earlier.offset) - i64::from(later.offset),
    )
}

fn own_constraints(instance: Instance) -> Vec<Edge> {
    let body = instance.body;
    let mut edges: Vec<_> = body.precedences.iter().map(|it| edge(it.earlier, it.later)).collect();
    edges.extend(body.intervals().map(|([start, end], ..)| edge(start, end)));
    for delay in &body.delays {
        edges.extend(instance.amount(&delay.min).map(|min| edge(delay.from.plus(min), delay.to)));
        edges.extend(instance.amount(&delay.max).map(|max| edge(delay.to, delay.from.plus(max))));
    }
    edges
}

/// The instance's times, then the earliest for the other points of its body, from 0 if that can be.
fn earliest_times(instance: Instance, edges: &[Edge]) -> Option<Vec<Ticks>> {
    let (given, points) = (&instance.valuation.times, instance.body.points.len());
    let seeds = || given.iter().map(|&time| i64::from(time)).enumerate();
    let mut paths = Paths::new(points, edges.iter().copied());
    paths.fixed[..given.len()].fill(true);
    let mut backwards = paths.reversed();
    backwards.raise(seeds().map(|(point, time)| (point, -time))).ok()?;
    let floors = (given.len()..points).map(|point| (point, -backwards.times[point].max(0)));
    paths.raise(seeds().chain(floors)).ok()?;
    let holds = |&(earlier, later, gap): &Edge| paths.times[earlier] + gap <= paths.times[later];
    let times = paths.times.iter().map(|&time| time.try_into().ok());
    edges.iter().all(holds).then(|| times.collect())?
}

/// From when until when the plan gives a fluent the value that a condition needs.
fn stretches(
    plan: &Plan,
    instance: Instance,
    condition: &Assertion,
) -> Vec<(Ticks, Option<Ticks>)> {
    let (args, mut changes) = (instance.values(&condition.args), Vec::new());
    let needed = condition.kind.condition().map(|term| instance.value(term));
    for other in plan.instances(instance.model) {
        for it in other.body.assertions.iter().filter(|it| it.fluent == condition.fluent) {
            let value = it.kind.effect().filter(|_| other.values(&it.args) == args);
            let gives = value.map(|term| Some(other.value(term)) == needed);
            changes.extend(gives.map(|gives| (other.time(it.start), other.time(it.end), gives)));
        }
    }
    changes.order();
    let stretch = |(index, &(_, from, gives)): (usize, &(Ticks, Ticks, bool))| {
        gives.then(|| (from, changes.get(index + 1).map(|next| next.0)))
    };
    changes.iter().enumerate().filter_map(stretch).collect()
}
