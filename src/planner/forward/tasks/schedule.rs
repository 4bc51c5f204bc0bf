//! From a refinement of the problem to a plan with its tree and its earliest times.

use std::borrow::Cow;

use super::refinement::Refinement;
use crate::model::paths::{Edge, Paths};
use crate::model::plan::{Instance, Owner, Plan, PlannedAction, TaskRef, Valuation};
use crate::model::{MAX_TICKS, Model, PointId, Term, Ticks, Time};
use crate::planner::forward::operators::{Operators, Use};
use crate::planner::forward::source::Hierarchy;
use crate::planner::forward::task::States;
use crate::planner::spacing;

/// `None` if the times of the problem and its methods leave no room for that order of actions.
/// The first step is the problem itself.
pub fn plan(operators: &Operators, hierarchy: &Hierarchy, steps: &[Refinement]) -> Option<Plan> {
    let shapes = shapes(operators, steps)?;
    let mut plan = tree(operators, hierarchy, steps, &shapes)?;
    let model = &operators.source.outline().model;
    let instances: Vec<_> = plan.instances(model).collect();
    let mut firsts = vec![0];
    instances.iter().for_each(|it| firsts.push(firsts[firsts.len() - 1] + it.body.points.len()));
    let mut network = Network { firsts, edges: Vec::new() };
    for (instance, step) in instances.iter().zip(steps) {
        network.add_body(instance, hierarchy.calls[step.action as usize].is_empty())?;
    }
    for (action, child) in plan.actions.iter().zip(0..) {
        let Some(TaskRef { owner, task }) = action.refines else { continue };
        let task = &plan.instance(model, owner).body.tasks[task as usize];
        network.tie((owner, task.start), (Some(child), Time::START));
        network.tie((owner, task.end), (Some(child), Time::END));
    }
    network.add_timelines(operators, steps, &shapes);

    let points = network.firsts[instances.len()];
    let mut paths = Paths::new(points, network.edges.iter().copied());
    paths.solution = Some(network.rough_order(&plan, model));
    paths.raise((0..points).map(|point| (point, 0))).ok()?;
    (paths.times[0] == 0 && paths.times.iter().all(|&time| time <= MAX_TICKS.into()))
        .then_some(())?;
    for (instance, span) in network.firsts.windows(2).enumerate() {
        let times = paths.times[span[0]..span[1]].iter().map(|&time| time as Ticks);
        plan.valuation_mut(owner(instance)).times = times.collect();
    }
    // The uses of a number have waited for each other, and may not need to.
    let outline = operators.source.outline();
    let may_wait = !outline.vocabulary.numbers.is_empty() && !outline.is_sequential;
    Some(may_wait.then(|| spacing::compact(model, &plan)).flatten().unwrap_or(plan))
}

/// The uses and the duration of a step.
type Shape<'a> = (Cow<'a, [Use]>, Ticks);

fn shapes<'a>(operators: &'a Operators, steps: &[Refinement]) -> Option<Vec<Shape<'a>>> {
    let numbers = &operators.task.vocabulary.numbers;
    let mut states = (!numbers.lengths.is_empty()).then(|| States::new(&operators.task));
    let shape = |step: &Refinement| {
        let shape = operators
            .shape(step.action, states.as_ref().map_or(&numbers.initial, |it| &it.amounts));
        if let Some(states) = &mut states {
            let next = states.successor(step.action)?;
            states.visit(next);
        }
        shape
    };
    steps.iter().map(shape).collect()
}

fn owner(instance: usize) -> Owner {
    instance.checked_sub(1).map(|action| action as u32)
}

/// The actions in the order of the steps, each timed as if it started at 0.
fn tree(
    operators: &Operators,
    hierarchy: &Hierarchy,
    steps: &[Refinement],
    shapes: &[Shape],
) -> Option<Plan> {
    let (source, model) = (&operators.source, &operators.source.outline().model);
    let mut plan =
        Plan { problem: Valuation { values: Vec::new(), times: Vec::new() }, actions: Vec::new() };
    for (instance, &Refinement { action, parent }) in steps.iter().enumerate() {
        let refines = parent.map(|(parent, place)| TaskRef {
            owner: owner(parent),
            task: hierarchy.order(steps[parent].action).sequence[place] as u32,
        });
        let (template, valuation) = source.instance(action as usize, 0, shapes[instance].1);
        if let Some(TaskRef { owner, task }) = refines {
            for (arg, &value) in plan.instance(model, owner).body.tasks[task as usize]
                .args
                .clone()
                .iter()
                .zip(&valuation.values)
            {
                if let Term::Variable(variable) = arg {
                    plan.valuation_mut(owner).values[variable.index()] = value;
                }
            }
        }
        match template {
            Some(template) => plan.actions.push(PlannedAction { template, valuation, refines }),
            None => plan.problem = valuation,
        }
    }
    Some(plan)
}

struct Network {
    /// By instance, the number of its first point, and then the number of all.
    firsts: Vec<usize>,
    edges: Vec<Edge>,
}

type Moment = (Owner, Time);

impl Network {
    fn point(&self, (owner, time): Moment) -> usize {
        self.firsts[owner.map_or(0, |action| action as usize + 1)] + time.point.index()
    }

    fn order(&mut self, earlier: Moment, later: Moment) {
        self.edges.push((
            self.point(earlier),
            self.point(later),
            (earlier.1.offset - later.1.offset).into(),
        ));
    }

    fn tie(&mut self, a: Moment, b: Moment) {
        self.order(a, b);
        self.order(b, a);
    }

    /// An action without subtasks keeps the shape that the search took it to have.
    fn add_body(&mut self, instance: &Instance, is_leaf: bool) -> Option<()> {
        let Instance { model, owner, body, valuation, template } = *instance;
        let (own, origin) = (|time| (owner, time), Time::absolute(0));
        let is_timed = model.events.is_none();
        if owner.is_none() {
            self.tie(own(origin), own(Time::START));
        }
        self.order(own(Time::START.plus(Ticks::from(is_timed && owner.is_some()))), own(Time::END));
        let is_rigid = is_leaf && template.is_some_and(|it| is_timed || !model.is_method(it));
        for (index, &time) in valuation.times.iter().enumerate().skip(1) {
            let point = Time::at(PointId::new(index));
            self.order(own(point), (None, Time::END));
            if is_rigid {
                self.tie(own(point), own(Time::START.plus(time)));
            }
        }
        // Each body's origin is the problem's.
        let own = |time: Time| (owner.filter(|_| time.point != PointId::ORIGIN), time);
        body.precedences.iter().for_each(|it| self.order(own(it.earlier), own(it.later)));
        for delay in &body.delays {
            self.order(own(delay.from.plus(instance.amount(&delay.min)?)), own(delay.to));
            self.order(own(delay.to), own(delay.from.plus(instance.amount(&delay.max)?)));
        }
        for ([start, end], length, _) in body.intervals() {
            self.order(own(start.plus(length)), own(end));
            self.order(own(end), (None, Time::END));
        }
        body.tasks.iter().for_each(|it| self.order(own(it.end), (None, Time::END)));
        Some(())
    }

    /// Each use follows the last change of its variable, and a change follows the uses since then.
    fn add_timelines(&mut self, operators: &Operators, steps: &[Refinement], shapes: &[Shape]) {
        let model = &operators.source.outline().model;
        let first = |&since: &Ticks| ((None, Time::absolute(since)), Vec::new());
        let mut timelines: Vec<(Moment, Vec<Moment>)> =
            operators.timetable.since.iter().map(first).collect();
        for (instance, step) in steps.iter().enumerate() {
            let at = |offset| (owner(instance), Time::START.plus(offset));
            // A method of point events only looks, and so delays nobody beyond its own instant.
            let template = operators.source.head(step.action as usize).0;
            let looks = model.events.is_some() && template.is_none_or(|it| model.is_method(it));
            for used in &*shapes[instance].0 {
                let (since, users) = &mut timelines[used.variable as usize];
                self.order(*since, at(used.start));
                if used.changes() {
                    users.drain(..).for_each(|end| self.order(end, at(used.change.0)));
                    *since = at(used.change.1);
                }
                users.push(at(if looks { used.start } else { used.end }));
            }
        }
    }

    /// Times far apart in the order of the search, with which the paths settle each point once.
    fn rough_order(&self, plan: &Plan, model: &Model) -> Vec<i64> {
        let mut lasts: Vec<_> = (0..=plan.actions.len()).collect();
        let mut ranks = vec![0; self.firsts[lasts.len()]];
        lasts[0] = plan.actions.len() + 1;
        for instance in (0..lasts.len()).rev() {
            let (own, span) = (owner(instance), [2 * instance, 2 * lasts[instance] + 1]);
            ranks[self.point((own, Time::START))] = span[0];
            ranks[self.point((own, Time::END))] = span[1];
            if let Some(TaskRef { owner: parent, task }) =
                own.and_then(|it| plan.actions[it as usize].refines)
            {
                let task = &plan.instance(model, parent).body.tasks[task as usize];
                [ranks[self.point((parent, task.start))], ranks[self.point((parent, task.end))]] =
                    span;
                let parent = parent.map_or(0, |action| action as usize + 1);
                lasts[parent] = lasts[parent].max(lasts[instance]);
            }
        }
        ranks.into_iter().map(|rank| (rank as i64) << 32).collect()
    }
}
