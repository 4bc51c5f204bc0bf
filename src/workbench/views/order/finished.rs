//! The orderings that a finished plan needs, whichever search found it.
//!
//! They are those of the textbook: its tasks' own, one for each causal link, and one that keeps
//! each step which would undo a link on the side of it where the plan has that step.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::{Activity, Orderless, StepOrder, steps_of};
use crate::model::flexible::{FlexiblePlan, Reason};
use crate::model::plan::{AssertionRef, Owner, Plan, Sketch, TaskRef};
use crate::model::sorting::{Gather, Sort, topological};
use crate::model::{Model, PointId, Ticks, Time};

/// Orderings between the starts and the ends of a plan's actions.
#[derive(Clone)]
pub(super) struct Precedences<'a> {
    model: &'a Model,
    plan: &'a Plan,
    edges: Vec<(usize, usize)>,
}

fn start(action: u32) -> usize {
    2 * action as usize
}

fn end(action: u32) -> usize {
    start(action) + 1
}

impl<'a> Precedences<'a> {
    /// Those that the text gives the tasks.
    pub fn of_tasks(model: &'a Model, plan: &'a Plan) -> Self {
        let actions = 0..plan.actions.len() as u32;
        let refined = plan.actions.iter().zip(0..).filter_map(|(it, at)| Some((it.refines?, at)));
        let refiners: BTreeMap<TaskRef, u32> = refined.gather();
        let mut edges: Vec<_> = actions.map(|it| (start(it), end(it))).collect();
        for instance in plan.instances(model) {
            let owner = instance.owner;
            let mut nodes = vec![None; instance.body.points.len()];
            nodes[PointId::START.index()] = owner.map(start);
            nodes[PointId::END.index()] = owner.map(end);
            for (call, task) in instance.body.tasks.iter().zip(0..) {
                let refiner = refiners.get(&TaskRef { owner, task }).copied();
                nodes[call.start.point.index()] = refiner.map(start);
                nodes[call.end.point.index()] = refiner.map(end);
            }
            let node = |time: Time| nodes[time.point.index()];
            let stated = instance.body.precedences.iter();
            edges.extend(stated.filter_map(|it| node(it.earlier).zip(node(it.later))));
        }
        Self { model, plan, edges }
    }

    pub fn is_primitive(&self, action: u32) -> bool {
        !self.model.is_method(self.plan.actions[action as usize].template)
    }

    /// As a step, a method is only its conditions, which are done with as it starts.
    fn done(&self, action: u32) -> usize {
        if self.is_primitive(action) { end(action) } else { start(action) }
    }

    /// The problem's own statements come first or last in any case.
    pub fn add(&mut self, first: Owner, second: Owner) {
        if let Some((first, second)) = first.zip(second).filter(|(first, second)| first != second) {
            self.edges.push((self.done(first), start(second)));
        }
    }

    /// Each node with those just before it, the earlier ones first. `None` if there is a cycle.
    fn sorted(&self) -> Option<Vec<(usize, Vec<usize>)>> {
        let count = 2 * self.plan.actions.len();
        let (nodes, _) = topological(count, self.edges.iter().copied());
        let mut before = vec![Vec::new(); count];
        self.edges.iter().for_each(|&(first, second)| before[second].push(first));
        let sorted = nodes.into_iter().map(|node| (node, std::mem::take(&mut before[node])));
        Some(sorted.collect::<Vec<_>>()).filter(|sorted| sorted.len() == count)
    }

    /// The plan with every action as early as these orderings allow.
    pub fn schedule(&self) -> Option<Plan> {
        let (mut plan, mut times) = (self.plan.clone(), vec![0; 2 * self.plan.actions.len()]);
        for (node, before) in self.sorted()? {
            let (action, is_end) = (node as u32 / 2, node % 2 == 1);
            let own = self.plan.valuation(Some(action));
            let is_busy = is_end && self.is_primitive(action);
            let length = if is_busy { (own.end() - own.start()).max(1) } else { 0 };
            times[node] = before.into_iter().map(|it| times[it]).fold(0, Ticks::max) + length;
            let point = if is_end { PointId::END } else { PointId::START };
            plan.valuation_mut(Some(action)).times[point.index()] = times[node];
        }
        plan.fit_tasks(self.model);
        plan.problem.times[PointId::END.index()] = plan.makespan();
        Some(plan)
    }

    fn protect_links(&mut self, flexible: &FlexiblePlan) {
        let (model, plan) = (flexible.model(), flexible.plan());
        let describe = |at: AssertionRef| {
            let instance = plan.instance(model, at.owner);
            let own = &instance.body.assertions[at.assertion as usize];
            let value =
                own.kind.effect().or(own.kind.condition()).map(|it| instance.valuation.value(it));
            ((own.fluent, instance.values(&own.args)), value, instance.time(own.end))
        };
        let mut writers = BTreeMap::<_, Vec<_>>::new();
        for instance in plan.instances(model).skip(1) {
            for (own, assertion) in instance.body.assertions.iter().zip(0..) {
                // An effect that restates a value is set aside, but would change it in another order.
                if own.kind.effect().is_some() || own.atoms.is_aside {
                    let (fact, value, time) =
                        describe(AssertionRef { owner: instance.owner, assertion });
                    writers.entry(fact).or_default().push((instance.owner, value, time));
                }
            }
        }
        for link in flexible.links() {
            let (fact, given, since) = describe(link.supporter);
            self.add(link.supporter.owner, link.consumer.owner);
            for &(writer, _, time) in
                writers.get(&fact).into_iter().flatten().filter(|it| it.1 != given)
            {
                match time < since {
                    true => self.add(writer, link.supporter.owner),
                    false if writer != link.supporter.owner => {
                        self.add(link.consumer.owner, writer)
                    }
                    false => {}
                }
            }
        }
    }
}

impl StepOrder {
    /// The plan must be valid, and `flexible` and `sketch` must be its own.
    pub fn of_plan(
        model: &Model,
        plan: &Plan,
        flexible: &FlexiblePlan,
        sketch: &Sketch,
    ) -> Result<Self, Orderless> {
        steps_of(flexible.model(), sketch)?;
        let mut precedences = Precedences::of_tasks(model, plan);
        precedences.protect_links(flexible);
        for constraint in flexible.constraints() {
            if let Reason::Level { first, second } = constraint.reason {
                precedences.add(first.owner, second.owner);
            }
        }
        precedences.edges.order();
        precedences.edges.dedup();
        let count = 2 * plan.actions.len();
        let mut earlier = vec![FixedBitSet::new(); count];
        for (node, before) in precedences.sorted().ok_or(Orderless::Overlapping)? {
            let mut all = FixedBitSet::with_capacity(count);
            for other in before {
                all.union_with(&earlier[other]);
                all.insert(other);
            }
            earlier[node] = all;
        }
        Self::new(flexible.model(), sketch, &|first, second| match (first, second) {
            (Activity::Action(a), Activity::Action(b)) => {
                earlier[start(b)].contains(precedences.done(a))
            }
            _ => false,
        })
    }
}
