//! Reading a chronicle out, as a plan or as a sketch for the views.

use std::borrow::Cow;

use super::{ActionInstance, AssertionId, Chronicle, Schema};
use crate::model::Ticks;
use crate::model::plan::{
    CausalLink, Latitude, OpenCondition, Plan, PlannedAction, Sketch, SketchedAction, Valuation,
    Window,
};
use crate::planner::constraints::{Conflict, Consistent, Instant, TemporalNetwork, UNBOUNDED};

impl Chronicle {
    /// The earliest schedule of a chronicle that has no flaw.
    pub fn plan(&mut self) -> Consistent<Plan> {
        // What is left of the faults on levels has no resolver, and refutes nothing.
        if !self.level_faults().is_empty() {
            return Err(Conflict::Overflow);
        }
        let mark = self.times.mark();
        let ordered = if self.is_textbook { self.linearise() } else { Ok(()) };
        let plan = ordered.and_then(|()| self.schedule());
        self.times.undo(mark);
        plan
    }

    /// The earliest schedule under the orderings that there are. Every variable must have a value.
    pub(super) fn schedule(&self) -> Consistent<Plan> {
        let times = &*pin_floating_points(&self.times)?;
        let actions = self.actions().iter().filter_map(|action| {
            let refines = action.refines.map(|task| self[task].source);
            Some(PlannedAction {
                template: action.template?,
                valuation: self.valuation(action, times),
                refines,
            })
        });
        Ok(Plan { problem: self.valuation(self.instance(None), times), actions: actions.collect() })
    }

    /// The partial plan. `possible_supporters` is asked about each open condition.
    pub fn sketch(&self, possible_supporters: impl Fn(AssertionId) -> Vec<AssertionId>) -> Sketch {
        let source = |id: AssertionId| self[id].source;
        let actions = self.actions().iter().filter_map(|action| {
            let refines = action.refines.map(|task| self[task].source);
            Some(SketchedAction {
                template: action.template?,
                latitude: self.latitude(action),
                refines,
            })
        });
        let links = self.assertions.iter().filter_map(|consumer| {
            Some(CausalLink { supporter: source(consumer.supporter()?), consumer: consumer.source })
        });
        let open_conditions = self.open_conditions().map(|id| OpenCondition {
            assertion: source(id),
            possible_supporters: possible_supporters(id).into_iter().map(source).collect(),
        });
        Sketch {
            problem: self.latitude(self.instance(None)),
            actions: actions.collect(),
            links: links.collect(),
            open_conditions: open_conditions.collect(),
            threats: self.threats().map(|(a, b)| (source(a), source(b))).collect(),
            unrefined_tasks: self.unrefined_tasks().map(|task| self[task].source).collect(),
        }
    }

    pub fn schema_of(&self, instance: &ActionInstance) -> &Schema {
        instance
            .template
            .and_then(|template| self.domain.schema(template))
            .unwrap_or(&self.domain.problem)
    }

    fn valuation(&self, instance: &ActionInstance, times: &TemporalNetwork) -> Valuation {
        let schema = self.schema_of(instance);
        Valuation {
            values: schema
                .variables
                .iter()
                .filter_map(|&var| self.bindings.value(instance.var(schema, var)))
                .collect(),
            times: schema
                .times
                .iter()
                .map(|&time| times.earliest(instance.instant(time)) as Ticks)
                .collect(),
        }
    }

    fn latitude(&self, instance: &ActionInstance) -> Latitude {
        let schema = self.schema_of(instance);
        let window = |&time: &Instant| {
            let instant = instance.instant(time);
            let (earliest, latest) = (self.times.earliest(instant), self.times.latest(instant));
            let earliest = if earliest == -UNBOUNDED { latest.min(0) } else { earliest };
            Window {
                earliest: earliest as Ticks,
                latest: (latest != UNBOUNDED).then_some(latest as Ticks),
            }
        };
        Latitude {
            domains: schema
                .variables
                .iter()
                .map(|&var| self.bindings.values(instance.var(schema, var)).collect())
                .collect(),
            windows: schema.times.iter().map(window).collect(),
        }
    }
}

/// A point that nothing bounds from below has no earliest time. It goes as near to 0 as it can
/// without delaying any other.
fn pin_floating_points(times: &TemporalNetwork) -> Consistent<Cow<'_, TemporalNetwork>> {
    let points = (0..times.points() as u32).map(|point| Instant { point, offset: 0 });
    let (floating, bounded): (Vec<_>, Vec<_>) =
        points.partition(|&point| times.earliest(point) == -UNBOUNDED);
    if floating.is_empty() {
        return Ok(Cow::Borrowed(times));
    }
    let mut times = times.clone();
    for point in bounded {
        times.require(point, Instant::ORIGIN, -times.earliest(point))?;
    }
    for point in floating {
        let time = times.latest(point).min(0).max(times.earliest(point));
        times.require_equal(point, Instant::ORIGIN.plus(time as Ticks))?;
    }
    Ok(Cow::Owned(times))
}
