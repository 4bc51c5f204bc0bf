//! Tells an executor what to start, from the time and what has been observed.

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::executive::{Breach, Executive};
use super::resumption::Resumption;
use crate::model::Model;
use crate::model::flexible::{FlexiblePlan, Node};
use crate::model::plan::Plan;
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::validator::MAX_PLAN_TICKS;
use crate::model::validator::Violation;
use crate::model::{PointId, Ticks};
use crate::planner::controllability::forest::Forest;
use crate::planner::controllability::network::Outline;
use crate::planner::controllability::watching::Vigil;
use crate::planner::controllability::{projection, wording};

/// Carries out a plan. It has no clock: the caller [observes](Self::observe) the ends of uncertain
/// delays, and [advances](Self::advance) after each and at every [`next_time`](Self::next_time).
///
/// Everything happens as early as is safe. A dynamically controllable plan then succeeds for all
/// durations within their ranges. Any other plan is tried in the hope of kind durations.
/// It is never told of a point that the plan [does not see](UncertainDelay::is_seen).
#[derive(Clone, Debug)]
pub struct Dispatcher {
    model: Arc<Model>,
    briefing: Arc<Briefing>,
    executive: Executive,
    delays: Vec<UncertainDelay>,
    /// When each delay was seen to end, even if the plan did not allow it.
    observations: Vec<Option<Ticks>>,
    is_safe: bool,
    /// The latest time that it has been told.
    now: Ticks,
    /// The latest time for which it has given commands.
    advanced: Option<Ticks>,
}

/// The part that never changes, which copies of a dispatcher share.
#[derive(Debug)]
struct Briefing {
    flexible: FlexiblePlan,
    /// The same without the conditions of what it watches, if there are any.
    plain: Option<FlexiblePlan>,
    outline: Outline,
    forest: Forest,
    /// For each delay that is seen to end, the executive's link.
    links: Vec<Option<usize>>,
}

/// Something for the executor to do. Actions go by [their ids](crate::model::plan::ScheduledAction::id).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Command {
    /// Start this action.
    Start(u32),
    /// End this action, whose duration is not uncertain.
    End(u32),
}

/// A delay that the world picks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UncertainDelay {
    /// The action that it belongs to, or `None` for the problem.
    pub action: Option<u32>,
    /// The point at which it ends: `end` for a duration.
    pub point: String,
    /// The least that it can take.
    pub min: Ticks,
    /// The most that it can take.
    pub max: Ticks,
    /// Whether the executor sees it end, and must report that. It does unless the point is
    /// invisible, or hidden and not watched.
    #[serde(default = "always")]
    pub is_seen: bool,
    /// Its position in [`FlexiblePlan::contingents`].
    #[doc(hidden)]
    pub contingent: usize,
}

fn always() -> bool {
    true
}

/// Why the plan cannot go on as it is.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Failure {
    /// When it became clear.
    pub time: Ticks,
    /// What can no longer hold.
    pub message: String,
    /// Where that is written.
    pub span: Option<Span>,
}

impl Dispatcher {
    /// Prepares to carry out a plan from time 0.
    ///
    /// # Errors
    ///
    /// If the plan is not valid for the model.
    pub fn new(model: Arc<Model>, plan: &Plan) -> Result<Self, Violation> {
        crate::model::validator::validate(&model, plan)?;
        Ok(Self::over(Vigil::new(&model, plan), model, plan, |_, _| false))
    }

    /// Takes up a valid plan in mid-run.
    pub(super) fn resume(model: Arc<Model>, plan: &Plan, resumption: &Resumption) -> Self {
        let vigil = Vigil::within(resumption, &model, plan);
        let is_past = |flexible: &FlexiblePlan, node| resumption.is_past(flexible, node);
        let mut dispatcher =
            Self { now: resumption.now, ..Self::over(vigil, model, plan, is_past) };
        let flexible = &dispatcher.briefing.flexible;
        for node in (0..flexible.points().len()).filter(|&node| is_past(flexible, node)) {
            let fixed = dispatcher.executive.fix(node, flexible.scheduled(node).into());
            debug_assert!(fixed.is_ok(), "the network pins the past");
        }
        dispatcher
    }

    fn over(
        Vigil { flexible, outline, verdict }: Vigil,
        model: Arc<Model>,
        plan: &Plan,
        is_past: impl Fn(&FlexiblePlan, Node) -> bool,
    ) -> Self {
        let is_safe = verdict.is_ok();
        let guard = verdict
            .unwrap_or_else(|_| projection::hope(&outline, |node| flexible.scheduled(node).into()));
        let open =
            flexible.contingents().iter().enumerate().filter(|(_, it)| !is_past(&flexible, it.to));
        let delays = open.zip(&outline.uncertainties).map(|((contingent, delay), range)| {
            let point = wording::point_name(&flexible, delay.to).to_owned();
            let [min, max] = [range.min, range.max].map(|it| ticks(it + range.lag.unwrap_or(0)));
            UncertainDelay { action: delay.owner, point, min, max, is_seen: false, contingent }
        });
        let (mut delays, mut links): (Vec<_>, _) =
            (delays.collect(), vec![None; outline.uncertainties.len()]);
        for (link, &delay) in guard.delays.iter().enumerate() {
            (links[delay], delays[delay].is_seen) = (Some(link), true);
        }
        let is_watching = model.has_unseen_points() && !Arc::ptr_eq(flexible.model(), &model);
        let plain = is_watching.then(|| FlexiblePlan::new(&model, plan));
        Self {
            observations: vec![None; delays.len()],
            delays,
            executive: Executive::new(&outline, guard),
            model,
            briefing: Arc::new(Briefing {
                forest: Forest::new(&outline),
                flexible,
                plain,
                outline,
                links,
            }),
            is_safe,
            now: 0,
            advanced: None,
        }
    }

    /// The problem that is being solved.
    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    /// Whether the plan is dynamically controllable, so that it cannot fail if every delay keeps
    /// to its range and every command is obeyed on time.
    pub fn is_safe(&self) -> bool {
        self.is_safe
    }

    /// The plan's uncertain delays. The other methods refer to them by position.
    pub fn delays(&self) -> &[UncertainDelay] {
        &self.delays
    }

    /// The delays whose end is to be reported next, each with the time that it began. If its
    /// beginning is not seen, that is the earliest time at which it can have begun.
    pub fn pending(&self) -> impl Iterator<Item = (usize, Ticks)> {
        let since = |delay| Some((delay, self.expected(delay)?.start() - self.delays[delay].min));
        (0..self.delays.len()).filter_map(since)
    }

    /// The times at which a pending delay can end.
    pub fn expected(&self, delay: usize) -> Option<RangeInclusive<Ticks>> {
        let link = (*self.briefing.links.get(delay)?)?;
        let (since, link) = (self.executive.pending_since(link)?, self.executive.links()[link]);
        Some(ticks(since + link.min)..=ticks(since + link.max))
    }

    /// A pending delay that has outlasted its range. Nothing advances until it is seen to end, or
    /// a [repair](super::Repair) learns that its action is late or has failed.
    pub fn overdue(&self) -> Option<usize> {
        (0..self.delays.len())
            .find(|&delay| self.expected(delay).is_some_and(|it| self.now > *it.end()))
    }

    /// When to advance next if nothing is observed before: something is due then, or it is then
    /// too late for the plan. `None` while all waits on the world.
    pub fn next_time(&self) -> Option<Ticks> {
        let alarm = self.executive.alarm(self.now.into());
        alarm.or(self.executive.next_time()).map(|time| ticks(time).max(self.now))
    }

    /// Whether everything in the plan has taken place.
    pub fn is_finished(&self) -> bool {
        self.pending().next().is_none()
            && self.seen_nodes().all(|node| self.time_of(node).is_some())
    }

    /// The past as it took place, and the rest as early as it still can. It is a valid plan. An
    /// unseen point has the earliest time that fits, which need not be the true one.
    pub fn schedule(&self) -> Plan {
        self.as_written(&self.trace())
    }

    /// A plan for the flexible plan's model as one for the dispatcher's.
    pub(super) fn as_written(&self, trace: &Plan) -> Plan {
        let Some(plain) = &self.briefing.plain else {
            let is_traced = self.model.events.is_some();
            return if is_traced { trace.lifted(self.flexible().model()).0 } else { trace.clone() };
        };
        plain.rescheduled(|node| {
            let at = plain.points()[node];
            trace.valuation(at.owner).times[at.point.index()]
        })
    }

    /// The same, as a plan for the flexible plan's model.
    #[doc(hidden)]
    pub fn trace(&self) -> Plan {
        self.flexible().rescheduled(|node| ticks(self.executive.forecast(node)))
    }

    /// Reports that a pending delay ended at `time`.
    ///
    /// # Errors
    ///
    /// If the delay is not pending or `time` is in the past, in which case nothing is recorded,
    /// or if the plan cannot go on from this outcome.
    pub fn observe(&mut self, delay: usize, time: Ticks) -> Result<(), Failure> {
        let link = self.briefing.links.get(delay).copied().flatten();
        let Some((link, expected)) = link.zip(self.expected(delay)) else {
            let is_unseen = self.delays.get(delay).is_some_and(|it| !it.is_seen);
            let state = if is_unseen { "not seen in this plan" } else { "not under way" };
            return Err(self.failure(format!("delay {delay} is {state}"), None));
        };
        self.set_time(time)?;
        self.observations[delay] = Some(time);
        if !expected.contains(&time) {
            return Err(self.out_of_range(delay, "came outside its range"));
        }
        let event = self.executive.links()[link].event;
        self.executive.fix(event, time.into()).map_err(|breach| self.breached(&breach))
    }

    /// Moves on to `now`, and says what to do at once. Starts that were due earlier take place
    /// now, and the plan adjusts if it can.
    ///
    /// # Errors
    ///
    /// If `now` is in the past, a delay is overdue, or a constraint can no longer hold.
    pub fn advance(&mut self, now: Ticks) -> Result<Vec<Command>, Failure> {
        self.set_time(now)?;
        if let Some(delay) = self.overdue() {
            return Err(self.out_of_range(delay, "is overdue"));
        }
        // Working on a copy means that no action counts as started without its command.
        let mut executive = self.executive.clone();
        let mut timed = Vec::new();
        (executive.postpone(self.starts(), now.into()))
            .and_then(|()| executive.run(now.into(), &mut timed))
            .and_then(|()| executive.postpone(self.seen_nodes(), now.into()))
            .map_err(|breach| self.breached(&breach))?;
        self.executive = executive;
        self.advanced = Some(now);
        let mut commands: Vec<_> = timed.into_iter().filter_map(|it| self.command(it)).collect();
        commands.order_by_key(|command| matches!(command, Command::Start(_)));
        Ok(commands)
    }

    /// With the conditions of what the plan watches.
    #[doc(hidden)]
    pub fn flexible(&self) -> &FlexiblePlan {
        &self.briefing.flexible
    }

    /// Without them.
    pub(super) fn plain(&self) -> &FlexiblePlan {
        self.briefing.plain.as_ref().unwrap_or(self.flexible())
    }

    pub(super) fn forest(&self) -> &Forest {
        &self.briefing.forest
    }

    /// The earliest and the latest end of a delay, from what had been seen by some time.
    #[doc(hidden)]
    pub fn belief(&self, delay: usize, time: Ticks) -> Option<[Ticks; 2]> {
        let node = self.flexible().contingents()[self.delays[delay].contingent].to;
        self.beliefs(|it| self.time_of(it).filter(|&seen| seen <= time))[node]
    }

    /// The earliest and the latest time of each node, for one who knows the times in `seen`.
    pub(crate) fn beliefs(&self, seen: impl Fn(Node) -> Option<Ticks>) -> Vec<Option<[Ticks; 2]>> {
        let seen = |node| seen(node).filter(|_| !self.forest().is_unseen(node)).map(i64::from);
        self.briefing
            .outline
            .beliefs(seen, |_| None)
            .into_iter()
            .map(|it| Some(it?.map(ticks)))
            .collect()
    }

    /// When a node of the flexible plan took place, if it has.
    #[doc(hidden)]
    pub fn time_of(&self, node: Node) -> Option<Ticks> {
        self.executive.time(node).map(ticks)
    }

    /// The latest time that it has been told.
    pub fn now(&self) -> Ticks {
        self.now
    }

    pub(super) fn has_advanced_to(&self, time: Ticks) -> bool {
        self.advanced.is_some_and(|advanced| advanced >= time)
    }

    /// The time of every node that has taken place by itself or by command before `now`, and of
    /// every end that was observed, whether or not the plan allowed it. An unseen node that no
    /// longer bears on the future gets a time that fits.
    pub(super) fn history(&self, now: Ticks) -> Vec<Option<Ticks>> {
        let mut executive = self.executive.clone();
        // A breach leaves the rest of the nodes open, which is all that a repair needs.
        if executive.postpone(self.starts(), now.into()).is_ok() {
            let _ = executive.run(i64::from(now) - 1, &mut Vec::new());
        }
        let mut times: Vec<_> = self.nodes().map(|node| executive.time(node).map(ticks)).collect();
        for (delay, observed) in self.delays.iter().zip(&self.observations) {
            let contingent = &self.flexible().contingents()[delay.contingent];
            let shift = (-contingent.min).max(0);
            times[contingent.to] = times[contingent.to].or(observed.map(|time| time - shift));
        }
        for node in self.surely_over(&times, now) {
            times[node] = Some(ticks(executive.forecast(node)));
        }
        times
    }

    /// The unseen nodes that, with all that is stated about them and their kin, lie before `now`.
    fn surely_over(&self, times: &[Option<Ticks>], now: Ticks) -> Vec<Node> {
        let (flexible, forest, beliefs) =
            (self.flexible(), self.forest(), self.beliefs(|it| times[it]));
        let is_over = |&node: &Node| {
            let at = flexible.points()[node];
            let ends = flexible.plan().instance(flexible.model(), at.owner).body.intervals();
            let ends = ends.flat_map(|(ends, ..)| ends).filter(|it| it.point == at.point);
            let reach = ends.map(|it| it.offset).fold(0, Ticks::max);
            beliefs[node].is_some_and(|[_, latest]| latest.saturating_add(reach) < now)
        };
        let (mut over, open): (Vec<_>, Vec<_>) =
            self.nodes().filter(|&it| forest.is_unseen(it)).partition(is_over);
        over.retain(|&node| open.iter().all(|&other| forest.top(other) != forest.top(node)));
        over
    }

    pub(super) fn failure(&self, message: String, span: Option<Span>) -> Failure {
        Failure { time: self.now, message, span: span.filter(|&span| span != Span::default()) }
    }

    fn nodes(&self) -> std::ops::Range<Node> {
        0..self.flexible().points().len()
    }

    fn seen_nodes(&self) -> impl Iterator<Item = Node> {
        self.nodes().filter(|&node| !self.forest().is_unseen(node))
    }

    fn starts(&self) -> impl Iterator<Item = Node> {
        let actions = 0..self.flexible().plan().actions.len() as u32;
        actions.map(|action| self.flexible().node(Some(action), PointId::START))
    }

    fn set_time(&mut self, time: Ticks) -> Result<(), Failure> {
        if !(self.now..=MAX_PLAN_TICKS).contains(&time) {
            let [time, now] = [time, self.now].map(|time| self.model.time_text(time));
            return Err(self.failure(format!("time cannot go from {now} to {time}"), None));
        }
        self.now = time;
        Ok(())
    }

    fn command(&self, node: Node) -> Option<Command> {
        let point = self.flexible().points().get(node)?;
        let action = point.owner?;
        let is_observed = || self.flexible().contingents().iter().any(|delay| delay.to == node);
        match point.point {
            _ if self
                .flexible()
                .model()
                .is_hidden_template(self.flexible().plan().actions[action as usize].template) =>
            {
                None
            }
            PointId::START => Some(Command::Start(action)),
            PointId::END if !is_observed() => Some(Command::End(action)),
            _ => None,
        }
    }

    fn out_of_range(&self, delay: usize, complaint: &str) -> Failure {
        let contingent = &self.flexible().contingents()[self.delays[delay].contingent];
        let point = wording::point_text(self.flexible(), contingent.to);
        self.failure(format!("{point} {complaint}"), Some(contingent.span))
    }

    fn breached(&self, breach: &Breach) -> Failure {
        let Some(&culprit) = wording::most_telling(self.flexible(), breach).first() else {
            return self.failure("the plan's time constraints can no longer hold".to_owned(), None);
        };
        let constraint = &self.flexible().constraints()[culprit];
        let text = wording::constraint_text(self.flexible(), constraint);
        self.failure(format!("it is no longer possible that {text}"), Some(constraint.span))
    }
}

fn ticks(time: i64) -> Ticks {
    time.clamp(Ticks::MIN.into(), Ticks::MAX.into()) as Ticks
}
