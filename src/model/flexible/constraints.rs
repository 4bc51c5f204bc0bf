//! Collects the links and time constraints that keep a plan valid.

use std::collections::BTreeMap;

use super::{Constraint, Contingent, Node, Nodes, ORIGIN, Reason, levels};
use crate::model::plan::{AssertionRef, CausalLink, Entered, Owner, Plan, Profile};
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::{Assertion, Body, Delay, FluentId, Model, ObjectId, PointId, Ticks, Time};

#[derive(Default)]
pub(super) struct Found {
    pub links: Vec<CausalLink>,
    pub constraints: Vec<Constraint>,
    pub contingents: Vec<Contingent>,
}

pub(super) fn collect(
    model: &Model,
    plan: &Plan,
    nodes: &Nodes,
    separations: &[[(AssertionRef, Time); 2]],
) -> Found {
    let mut collector = Collector { model, plan, nodes, found: Found::default() };
    let mut timelines = BTreeMap::<(FluentId, Vec<ObjectId>), Timeline>::new();
    for owner in std::iter::once(None).chain((0..plan.actions.len() as u32).map(Some)) {
        collector.add_body(owner);
        let valuation = plan.valuation(owner);
        for (assertion, index) in collector.body(owner).assertions.iter().zip(0..) {
            let args = assertion.args.iter().map(|&term| valuation.value(term)).collect();
            let timeline = timelines.entry((assertion.fluent, args)).or_default();
            let list = match assertion.kind.effect() {
                Some(_) => &mut timeline.changes,
                None => &mut timeline.persistences,
            };
            list.push(Placed {
                id: AssertionRef { owner, assertion: index },
                assertion,
                start: valuation.time(assertion.start),
                end: valuation.time(assertion.end),
            });
        }
    }
    for action in 0..plan.actions.len() as u32 {
        collector.add_action(action);
    }
    for timeline in timelines.into_values() {
        collector.add_timeline(timeline);
    }
    for profile in Profile::all(model, plan) {
        collector.add_level(&profile);
    }
    for &[(first, earlier), (second, later)] in separations {
        let earlier = collector.moment(first.owner, earlier.plus(model.derivation.effect_lag));
        let span = collector.body(second.owner).assertions[second.assertion as usize].span;
        collector.require(
            earlier,
            collector.moment(second.owner, later),
            Reason::Order { first, second },
            span,
        );
    }
    collector.found
}

/// The assertions on one ground fluent.
#[derive(Default)]
struct Timeline<'a> {
    changes: Vec<Placed<'a>>,
    persistences: Vec<Placed<'a>>,
}

struct Placed<'a> {
    id: AssertionRef,
    assertion: &'a Assertion,
    start: Ticks,
    end: Ticks,
}

/// A node plus an offset.
type Moment = (Node, Ticks);

struct Collector<'a> {
    model: &'a Model,
    plan: &'a Plan,
    nodes: &'a Nodes,
    found: Found,
}

impl<'a> Collector<'a> {
    fn body(&self, owner: Owner) -> &'a Body {
        self.plan.instance(self.model, owner).body
    }

    fn moment(&self, owner: Owner, time: Time) -> Moment {
        (self.nodes.of(owner, time.point), time.offset)
    }

    /// Requires `earlier <= later`. Between offsets of one node there is nothing left to say.
    fn require(&mut self, earlier: Moment, later: Moment, reason: Reason, span: Span) {
        let time = |node: Node| {
            let at = self.nodes.points[node];
            self.plan.valuation(at.owner).times[at.point.index()]
        };
        // A trace can round two instants into one tick. No constraint asks for more than the plan has.
        let gap = (earlier.1 - later.1).min(time(later.0).saturating_sub(time(earlier.0)));
        let (earlier, later) = (earlier.0, later.0);
        if earlier != later {
            self.found.constraints.push(Constraint { earlier, later, gap, reason, span });
        }
    }

    fn require_in(&mut self, owner: Owner, [earlier, later]: [Time; 2], why: Reason, span: Span) {
        self.require(self.moment(owner, earlier), self.moment(owner, later), why, span);
    }

    fn add_body(&mut self, owner: Owner) {
        let body = self.body(owner);
        for stated in &body.precedences {
            let times = [stated.earlier, stated.later];
            self.require_in(owner, times, Reason::Stated(owner), stated.span);
        }
        for delay in &body.delays {
            self.add_delay(owner, delay);
        }
        for (assertion, index) in body.assertions.iter().zip(0..) {
            let length = Ticks::from(assertion.kind.effect().is_some());
            let times = [assertion.start.plus(length), assertion.end];
            let implied = owner.is_some()
                && (assertion.start.point, assertion.end.point) == (PointId::START, PointId::END)
                && times[0].offset - times[1].offset <= 1;
            if !implied {
                let reason = Reason::AssertionLength(AssertionRef { owner, assertion: index });
                self.require_in(owner, times, reason, assertion.span);
            }
        }
        for it in &body.levels {
            self.require_in(owner, [it.start, it.end], Reason::Stated(owner), it.span);
            // Another length would be another amount.
            if it.amount.reads_duration() {
                let own = self.plan.valuation(owner);
                let end = Time::START.plus(own.end() - own.start());
                self.require_in(owner, [end, Time::END], Reason::Duration(owner), it.span);
                self.require_in(owner, [Time::END, end], Reason::Duration(owner), it.span);
            }
        }
        self.add_problem_end(owner);
    }

    fn add_level(&mut self, profile: &Profile) {
        for (first, second, gap) in levels::orderings(self.model, profile) {
            let [(first, earlier), (second, later)] = [first, second].map(|(index, side)| {
                let Entered { id, statement, .. } = profile.statements[index];
                (
                    id,
                    (self.moment(id.owner, [statement.start, statement.end][side]), statement.span),
                )
            });
            let ((node, offset), _) = earlier;
            // That nothing comes before time 0 is said already.
            if node != ORIGIN
                || offset + gap > 0
                || later.0.1 < 0
                || self.nodes.points[later.0.0].point > PointId::END
            {
                self.require(
                    (node, offset + gap),
                    later.0,
                    Reason::Level { first, second },
                    later.1,
                );
            }
        }
    }

    fn add_delay(&mut self, owner: Owner, delay: &Delay) {
        let instance = self.plan.instance(self.model, owner);
        let [min, max] = [&delay.min, &delay.max].map(|it| instance.amount(it));
        let (Some(min), Some(max)) = (min, max) else { return };
        let mut reason = Reason::Duration(owner);
        if delay.contingent {
            reason = Reason::Contingent(self.found.contingents.len());
            let shift = delay.from.offset - delay.to.offset;
            self.found.contingents.push(Contingent {
                owner,
                from: self.nodes.of(owner, delay.from.point),
                to: self.nodes.of(owner, delay.to.point),
                min: min + shift,
                max: max + shift,
                span: delay.span,
            });
        }
        self.require_in(owner, [delay.from.plus(min), delay.to], reason, delay.span);
        self.require_in(owner, [delay.to, delay.from.plus(max)], reason, delay.span);
    }

    /// One constraint for each point, at the furthest offset that a statement reaches from it.
    fn add_problem_end(&mut self, owner: Owner) {
        let body = self.body(owner);
        let mut furthest: Vec<_> = body.points.iter().map(|point| (0, point.span)).collect();
        for ([_, end], _, span) in body.intervals() {
            let entry = &mut furthest[end.point.index()];
            if end.offset > entry.0 {
                *entry = (end.offset, span);
            }
        }
        let end = self.moment(None, Time::END);
        for (point, (offset, span)) in furthest.into_iter().enumerate() {
            let point = PointId::new(point);
            let precedes_own_end = owner.is_some() && point <= PointId::START && offset == 0;
            if !precedes_own_end {
                let moment = self.moment(owner, Time { point, offset });
                self.require(moment, end, Reason::ProblemEnd(owner), span);
            }
        }
    }

    fn add_action(&mut self, action: u32) {
        let planned = &self.plan.actions[action as usize];
        let (owner, span) = (Some(action), self.model.action_of(planned.template).span);
        let start = self.moment(owner, Time::START);
        self.require((ORIGIN, 0), start, Reason::NotBeforeZero(action), span);
        let times = [Time::START.plus(1), Time::END];
        self.require_in(owner, times, Reason::ActionLength(action), span);

        let Some(task) = planned.refines else { return };
        let call = &self.body(task.owner).tasks[task.task as usize];
        let reason = Reason::Refinement { task, action };
        for (outer, inner) in [(call.start, Time::START), (call.end, Time::END)] {
            let (outer, inner) = (self.moment(task.owner, outer), self.moment(owner, inner));
            self.require(outer, inner, reason, call.span);
            self.require(inner, outer, reason, call.span);
        }
    }

    fn add_timeline(&mut self, Timeline { mut changes, persistences }: Timeline) {
        changes.order_by_key(|change| change.start);
        // Whether a persistence already orders each change before the next.
        let mut bridged = vec![false; changes.len()];
        for persistence in &persistences {
            let next = changes.partition_point(|change| change.end <= persistence.start);
            let Some(supporter) = next.checked_sub(1) else { continue };
            self.add_link(&changes[supporter], persistence);
            if let Some(next) = changes.get(next) {
                self.add_order(persistence, next);
                bridged[supporter] = true;
            }
        }
        for (pair, bridged) in changes.windows(2).zip(bridged) {
            if pair[1].assertion.kind.condition().is_some() {
                self.add_link(&pair[0], &pair[1]);
            } else if !bridged {
                self.add_order(&pair[0], &pair[1]);
            }
        }
    }

    fn add_link(&mut self, supporter: &Placed, consumer: &Placed) {
        if consumer.assertion.atoms.is_aside {
            return self.add_order(supporter, consumer);
        }
        let link = CausalLink { supporter: supporter.id, consumer: consumer.id };
        self.found.links.push(link);
        self.add_sequence(supporter, consumer, Reason::Link(link));
    }

    fn add_order(&mut self, first: &Placed, second: &Placed) {
        self.add_sequence(first, second, Reason::Order { first: first.id, second: second.id });
    }

    fn add_sequence(&mut self, first: &Placed, second: &Placed, reason: Reason) {
        let end = self.moment(first.id.owner, first.assertion.end);
        let start = self.moment(second.id.owner, second.assertion.start);
        self.require(end, start, reason, second.assertion.span);
    }
}
