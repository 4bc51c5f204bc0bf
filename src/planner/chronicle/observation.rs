//! The flaw of a point that the plan has to see and does not, and the watchers that resolve it.
//!
//! An action that must keep close to such a point shows the flaw at once. Any other need shows
//! when the plan is otherwise complete, and the check of controllability can run on it.

use std::sync::Arc;

use super::{ActionInstance, Chronicle, Decision};
use crate::model::flexible::{PointRef, Sighting};
use crate::model::plan::{Owner, Plan, Valuation};
use crate::model::{Delay, TemplateId, Watcher};
use crate::planner::constraints::{Conflict, Consistent, Instant, Var};
use crate::planner::controllability::watching::Vigil;

/// The work to check one action of a plan for controllability.
const CHECK: usize = 20_000;

/// A watcher in the chronicle.
#[derive(Clone, Copy, Debug)]
pub struct Watch {
    /// Its position among the actions.
    pub action: u32,
    pub point: PointRef,
}

impl Chronicle {
    pub fn watches(&self) -> &[Watch] {
        &self.watches
    }

    /// Whether this search plans what to watch.
    fn heeds_sight(&self) -> bool {
        self.domain.model.derivation.watchers.is_some()
    }

    /// The unseen points that some action must keep closer to than it can know them.
    pub fn evident_needs(&self) -> Vec<PointRef> {
        if !self.heeds_sight() {
            return Vec::new();
        }
        let points = self.owners().flat_map(|owner| {
            let template = self.instance(owner).template;
            let is_watcher = template.is_some_and(|it| self.domain.model.watcher(it).is_some());
            let notes = self.domain.model.body(template).unseen.iter().filter(move |_| !is_watcher);
            notes.map(move |it| PointRef { owner, point: it.point })
        });
        points.filter(|&it| !self.is_watched(it) && self.reacting_action(it).is_some()).collect()
    }

    /// An action whose start has less room beside a point than the world has for that point.
    pub fn reacting_action(&self, point: PointRef) -> Option<u32> {
        let (model, instance) = (&self.domain.model, self.instance(point.owner));
        let ends_there = |it: &&Delay| it.contingent && it.to.point == point.point;
        let delay = model.body(instance.template).delays.iter().find(ends_there)?;
        let range =
            self.known_amount(instance, &delay.max)? - self.known_amount(instance, &delay.min)?;
        let event = self.instant_of(point);
        // A deadline binds only the earliest schedule, so what it narrows may be fine.
        if self.deadline.is_some() || self.may_leave_a_sign(event) {
            return None;
        }
        self.add_work(8 * self.instances.len());
        let is_primitive = |it: TemplateId| !model.is_method(it) && model.watcher(it).is_none();
        let is_close = |action: &ActionInstance| {
            let [start, _] = self.extent_of(action);
            let room = self
                .times
                .max_delay(event, start)
                .saturating_sub(self.times.min_delay(event, start));
            action.template.is_some_and(is_primitive) && room < range.into()
        };
        self.actions().iter().position(is_close).map(|action| action as u32)
    }

    /// In a plan with no other flaw, a hidden point that it must see unless it sees another.
    pub(super) fn late_need(&self) -> Option<PointRef> {
        self.wanted_points().into_iter().find(|&point| self.ways_to_see(point).next().is_some())
    }

    /// The points of which the plan must see at least one more. It must have no other flaw.
    fn wanted_points(&self) -> Vec<PointRef> {
        let Some((plan, positions, sightings)) = self.sighted_plan() else { return Vec::new() };
        let vigil = self.vigil(&plan, &sightings);
        let Err(breakdown) = &vigil.verdict else { return Vec::new() };
        // The plan may happen to meet some observation conditions without having set out to.
        if breakdown.unseen.is_empty() || Vigil::new(&self.domain.model, &plan).verdict.is_ok() {
            return Vec::new();
        }
        self.has_doubted.set(self.has_doubted() || !breakdown.is_proof);
        let own = |node: usize| {
            let PointRef { owner, point } = vigil.flexible.points()[node];
            let action = owner.and_then(|_| positions.iter().position(|&it| it == owner));
            PointRef { owner: action.map(|it| it as u32), point }
        };
        vigil.wanted().into_iter().map(own).collect()
    }

    /// The points of which the flaw on this one asks for any.
    pub fn points_to_see(&self, point: PointRef) -> Vec<PointRef> {
        if self.reacting_action(point).is_some() { vec![point] } else { self.wanted_points() }
    }

    /// Each way to see one of them.
    pub(super) fn observations(&self, point: PointRef) -> Vec<Decision> {
        self.points_to_see(point).into_iter().flat_map(|it| self.ways_to_see(it)).collect()
    }

    fn ways_to_see(&self, PointRef { owner, point }: PointRef) -> impl Iterator<Item = Decision> {
        let (model, of) = (&self.domain.model, self.instance(owner).template);
        let fits = move |it: &&Watcher| {
            it.of == of
                && model.body(of).unseen[it.unseen].point == point
                && self.domain.schema(it.template).is_some()
        };
        model
            .watchers()
            .iter()
            .filter(fits)
            .map(move |it| Decision::Observe { owner, template: it.template })
    }

    /// The point that a watcher of an owner is for.
    pub fn watched_point(&self, owner: Owner, watcher: TemplateId) -> PointRef {
        PointRef { owner, point: self.domain.model.body(Some(watcher)).unseen[0].point }
    }

    /// In a chronicle without flaws, a point that later watches have made needless. Another branch
    /// leads to the same plan without it, and without the actions that serve it.
    pub fn needless_watch(&self) -> Option<PointRef> {
        let earlier = &self.watches[..self.watches.len().checked_sub(1)?];
        let is_doubtful = |index: &usize| self.reacting_action(earlier[*index].point).is_none();
        let doubtful: Vec<_> = (0..earlier.len()).filter(is_doubtful).collect();
        if doubtful.is_empty() || !self.flaws().is_empty() {
            return None;
        }
        let (plan, _, sightings) = self.sighted_plan()?;
        let is_needless = |&index: &usize| {
            let others = [&sightings[..index], &sightings[index + 1..]].concat();
            self.vigil(&plan, &others).verdict.is_ok()
        };
        doubtful.into_iter().find(is_needless).map(|index| earlier[index].point)
    }

    /// Whether the check has failed a plan that may be controllable.
    pub fn has_doubted(&self) -> bool {
        self.has_doubted.get()
    }

    pub(super) fn observe(&mut self, owner: Owner, template: TemplateId) -> Consistent {
        let domain = Arc::clone(&self.domain);
        let schema = domain.schema(template).ok_or(Conflict::NoValue(Var(0)))?;
        let (watched, own) = (self.instance(owner), self.schema_of(self.instance(owner)));
        let vars = own.variables.iter().map(|&it| watched.var(own, it));
        let vars: Vec<_> = schema.variables.iter().copied().zip(vars).collect();
        let times = own.times.iter().map(|&it| watched.instant(it));
        let times: Vec<_> = schema.times.iter().copied().zip(times).collect();
        let instance = ActionInstance {
            template: Some(template),
            refines: None,
            vars: self.add_variables(schema, vars)?.into(),
            points: self.add_points(schema, times)?.into(),
        };
        // It belongs to the goal or task that is being worked on.
        let root = self.assertions.last().map_or(0, |it| it.root);
        let (action, point) = (self.actions().len() as u32, self.watched_point(owner, template));
        self.add_instance(schema, instance, root)?;
        self.watches.push(Watch { action, point });
        Ok(())
    }

    pub fn instant_of(&self, PointRef { owner, point }: PointRef) -> Instant {
        let instance = self.instance(owner);
        instance.instant(self.schema_of(instance).times[point.index()])
    }

    fn is_watched(&self, point: PointRef) -> bool {
        self.watches.iter().any(|it| it.point == point)
    }

    /// Whether another uncertain delay begins at an instant, or may do so once a task is refined.
    fn may_leave_a_sign(&self, event: Instant) -> bool {
        let begins_there = |owner: Owner| {
            let mut delays = self.domain.model.body(self.instance(owner).template).delays.iter();
            delays.any(|it| {
                it.contingent
                    && self.instant_of(PointRef { owner, point: it.from.point }).point
                        == event.point
            })
        };
        self.owners().any(begins_there)
            || self.unrefined_tasks().any(|it| self[it].end.point == event.point)
    }

    /// The plan without its watchers, the position there of each action, and what it watches.
    fn sighted_plan(&self) -> Option<(Plan, Vec<Option<u32>>, Vec<Sighting>)> {
        let model = &self.domain.model;
        let is_wanted = self.heeds_sight() && self.level_faults().is_empty();
        let whole = is_wanted.then(|| self.schedule().ok())??;
        let (plan, positions) = whole.lifted(model);
        let sighting = |&Watch { action, point }: &Watch| {
            let watcher = &whole.actions[action as usize];
            let &Watcher { of, unseen, lookout, .. } = model.watcher(watcher.template)?;
            let ([variables, points], Valuation { values, times }) =
                (model.body(of).counts(), &watcher.valuation);
            let own =
                Valuation { values: values[variables..].to_vec(), times: times[points..].to_vec() };
            Some(Sighting {
                owner: point.owner.and_then(|it| positions[it as usize]),
                unseen,
                lookout,
                own,
            })
        };
        let sightings = self.watches.iter().filter_map(sighting).collect();
        Some((plan, positions, sightings))
    }

    fn vigil(&self, plan: &Plan, sightings: &[Sighting]) -> Vigil {
        self.add_work(CHECK * self.instances.len());
        Vigil::of(&self.domain.model, plan, sightings)
    }
}
