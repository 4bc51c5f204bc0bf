//! Tells an executor what to start, from the time and what has been observed.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::executive::{Breach, Executive};
use crate::model::Model;
use crate::model::flexible::{FlexiblePlan, Node, ORIGIN};
use crate::model::plan::Plan;
use crate::model::sorting::Sort;
use crate::model::source::Span;
use crate::model::validator::MAX_PLAN_TICKS;
use crate::model::validator::Violation;
use crate::model::{PointId, Ticks};
use crate::planner::controllability::network::{Network, Outline, Requirement};
use crate::planner::controllability::{closure, wording};

/// Carries out a plan. It has no clock: the caller [observes](Self::observe) the ends of uncertain
/// delays, and [advances](Self::advance) after each and at every [`next_time`](Self::next_time).
///
/// Everything happens as early as is safe. A dynamically controllable plan then succeeds for all
/// durations within their ranges. Any other plan is tried in the hope of kind durations.
#[derive(Clone, Debug)]
pub struct Dispatcher {
    model: Arc<Model>,
    flexible: Arc<FlexiblePlan>,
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

/// A delay that the world picks, and whose end the executor must report.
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
    /// Its position in [`FlexiblePlan::contingents`].
    #[doc(hidden)]
    pub contingent: usize,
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
        let flexible = FlexiblePlan::new(&model, plan);
        let outline = Outline::of(&flexible);
        let open = (0..outline.uncertainties.len()).collect();
        Ok(Self::over(model, flexible, &outline, open))
    }

    /// Takes up a valid plan at `now`. The nodes in `past` took place as the plan schedules them.
    pub(super) fn resume(
        model: Arc<Model>,
        flexible: FlexiblePlan,
        past: &[bool],
        now: Ticks,
    ) -> Self {
        let mut outline = Outline::of(&flexible);
        let time = |node| i64::from(flexible.scheduled(node));
        for (node, &is_past) in past.iter().enumerate() {
            let gap = if is_past { time(node) } else { time(node).min(now.into()) };
            outline.requirements.push(Requirement { earlier: ORIGIN, later: node, gap });
            let pin = Requirement { earlier: node, later: ORIGIN, gap: -gap };
            outline.requirements.extend(is_past.then_some(pin));
        }
        let open =
            (0..outline.uncertainties.len()).filter(|&it| !past[outline.uncertainties[it].to]);
        let open: Vec<_> = open.collect();
        outline.uncertainties.retain(|it| !past[it.to]);
        for it in outline.uncertainties.iter_mut().filter(|it| past[it.from]) {
            it.min = it.min.max(time(it.to).min(now.into()) - time(it.from));
        }
        let done: Vec<_> =
            (0..past.len()).filter(|&it| past[it]).map(|it| (it, time(it))).collect();
        let mut dispatcher = Self { now, ..Self::over(model, flexible, &outline, open) };
        for (node, time) in done {
            let fixed = dispatcher.executive.fix(node, time);
            debug_assert!(fixed.is_ok(), "the network pins the past");
        }
        dispatcher
    }

    fn over(
        model: Arc<Model>,
        flexible: FlexiblePlan,
        outline: &Outline,
        open: Vec<usize>,
    ) -> Self {
        let network = Network::new(outline);
        let guarded = closure::guarded(&network);
        let is_safe = guarded.is_ok();
        let prerequisites = guarded.or_else(|_| closure::hopeful(&network));
        let delays = open.into_iter().zip(&network.links).map(|(contingent, link)| {
            let delay = &flexible.contingents()[contingent];
            let point = wording::point_name(&flexible, delay.to).to_owned();
            let (min, max) = (link.min as Ticks, link.max as Ticks);
            UncertainDelay { action: delay.owner, point, min, max, contingent }
        });
        Self {
            delays: delays.collect(),
            observations: vec![None; network.links.len()],
            executive: Executive::new(network, prerequisites.expect("a valid plan is consistent")),
            model,
            flexible: Arc::new(flexible),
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

    /// The delays that have begun and not been seen to end, each with the time that it began.
    pub fn pending(&self) -> impl Iterator<Item = (usize, Ticks)> {
        let since = |delay| Some((delay, ticks(self.executive.pending_since(delay)?)));
        (0..self.delays.len()).filter_map(since)
    }

    /// A pending delay that has outlasted its range. Nothing advances until it is seen to end, or
    /// a [repair](super::Repair) learns that its action is late or has failed.
    pub fn overdue(&self) -> Option<usize> {
        let is_overdue =
            |&(delay, since): &(usize, Ticks)| self.now - since > self.delays[delay].max;
        self.pending().find(is_overdue).map(|(delay, _)| delay)
    }

    /// When to advance next if nothing is observed before: something is due then, or it is then
    /// too late for the plan. `None` while all waits on the world.
    pub fn next_time(&self) -> Option<Ticks> {
        let alarm = self.executive.alarm(self.now.into());
        alarm.or(self.executive.next_time()).map(|time| ticks(time).max(self.now))
    }

    /// Whether everything in the plan has taken place.
    pub fn is_finished(&self) -> bool {
        self.pending().next().is_none() && self.nodes().all(|node| self.time_of(node).is_some())
    }

    /// The past as it took place, and the rest as early as it still can. It is a valid plan.
    pub fn schedule(&self) -> Plan {
        let trace = self.trace();
        if self.model.events.is_some() { trace.lifted(self.flexible.model()).0 } else { trace }
    }

    /// The same, as a plan for the flexible plan's model.
    #[doc(hidden)]
    pub fn trace(&self) -> Plan {
        self.flexible.rescheduled(|node| ticks(self.executive.forecast(node)))
    }

    /// Reports that a pending delay ended at `time`.
    ///
    /// # Errors
    ///
    /// If the delay is not pending or `time` is in the past, in which case nothing is recorded,
    /// or if the plan cannot go on from this outcome.
    pub fn observe(&mut self, delay: usize, time: Ticks) -> Result<(), Failure> {
        let Some((_, since)) = self.pending().find(|&(pending, _)| pending == delay) else {
            return Err(self.failure(format!("delay {delay} is not under way"), None));
        };
        self.set_time(time)?;
        self.observations[delay] = Some(time);
        let UncertainDelay { min, max, .. } = self.delays[delay];
        if !(min..=max).contains(&time.saturating_sub(since)) {
            return Err(self.out_of_range(delay, "came outside its range"));
        }
        let event = self.executive.links()[delay].event;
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
            .and_then(|()| executive.postpone(self.nodes(), now.into()))
            .map_err(|breach| self.breached(&breach))?;
        self.executive = executive;
        self.advanced = Some(now);
        let mut commands: Vec<_> = timed.into_iter().filter_map(|it| self.command(it)).collect();
        commands.order_by_key(|command| matches!(command, Command::Start(_)));
        Ok(commands)
    }

    #[doc(hidden)]
    pub fn flexible(&self) -> &FlexiblePlan {
        &self.flexible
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
    /// every end that was observed, whether or not the plan allowed it.
    pub(super) fn history(&self, now: Ticks) -> Vec<Option<Ticks>> {
        let mut executive = self.executive.clone();
        // A breach leaves the rest of the nodes open, which is all that a repair needs.
        if executive.postpone(self.starts(), now.into()).is_ok() {
            let _ = executive.run(i64::from(now) - 1, &mut Vec::new());
        }
        let mut times: Vec<_> = self.nodes().map(|node| executive.time(node).map(ticks)).collect();
        for (delay, observed) in self.delays.iter().zip(&self.observations) {
            let contingent = &self.flexible.contingents()[delay.contingent];
            let shift = (-contingent.min).max(0);
            times[contingent.to] = times[contingent.to].or(observed.map(|time| time - shift));
        }
        times
    }

    pub(super) fn failure(&self, message: String, span: Option<Span>) -> Failure {
        Failure { time: self.now, message, span: span.filter(|&span| span != Span::default()) }
    }

    fn nodes(&self) -> std::ops::Range<Node> {
        0..self.flexible.points().len()
    }

    fn starts(&self) -> impl Iterator<Item = Node> {
        let actions = 0..self.flexible.plan().actions.len() as u32;
        actions.map(|action| self.flexible.node(Some(action), PointId::START))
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
        let point = self.flexible.points().get(node)?;
        let action = point.owner?;
        let is_observed = || self.flexible.contingents().iter().any(|delay| delay.to == node);
        match point.point {
            _ if self
                .flexible
                .model()
                .is_hidden_template(self.flexible.plan().actions[action as usize].template) =>
            {
                None
            }
            PointId::START => Some(Command::Start(action)),
            PointId::END if !is_observed() => Some(Command::End(action)),
            _ => None,
        }
    }

    fn out_of_range(&self, delay: usize, complaint: &str) -> Failure {
        let contingent = &self.flexible.contingents()[self.delays[delay].contingent];
        let point = wording::point_text(&self.flexible, contingent.to);
        self.failure(format!("{point} {complaint}"), Some(contingent.span))
    }

    fn breached(&self, breach: &Breach) -> Failure {
        let Some(&culprit) = wording::most_telling(&self.flexible, breach).first() else {
            return self.failure("the plan's time constraints can no longer hold".to_owned(), None);
        };
        let constraint = &self.flexible.constraints()[culprit];
        let text = wording::constraint_text(&self.flexible, constraint);
        self.failure(format!("it is no longer possible that {text}"), Some(constraint.span))
    }
}

fn ticks(time: i64) -> Ticks {
    time.clamp(Ticks::MIN.into(), Ticks::MAX.into()) as Ticks
}
