//! A world that picks the uncertain durations, for driving a dispatcher without an executor.
//!
//! The world knows when every delay ends, and tells the dispatcher only of those that are seen.

use serde::{Deserialize, Serialize};

use super::{Command, Dispatcher, Failure, Repaired};
use crate::model::flexible::{Node, Reason};
use crate::model::plan::Plan;
use crate::model::validator::validate;
use crate::model::{PointId, Ticks};
use crate::planner::controllability::network::Uncertainty;

/// How the world picks within each range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Durations {
    Shortest,
    Longest,
    /// Uniformly, from this seed.
    Random(u32),
}

impl Durations {
    /// A length for each of the dispatcher's delays.
    pub fn pick(self, dispatcher: &Dispatcher) -> Vec<Ticks> {
        let seed = if let Self::Random(seed) = self { seed } else { 0 };
        let mut random = fastrand::Rng::with_seed(seed.into());
        let length = |delay: &super::UncertainDelay| match self {
            Self::Shortest => delay.min,
            Self::Longest => delay.max,
            Self::Random(_) => random.i32(delay.min..=delay.max),
        };
        dispatcher.delays().iter().map(length).collect()
    }
}

impl Repaired {
    /// For each delay of the new plan, the same one of the old.
    #[doc(hidden)]
    pub fn former_delays(&self, old: &Dispatcher) -> Vec<Option<usize>> {
        let former = |delay: &super::UncertainDelay| {
            let origin = delay.action.map(|action| self.origins[action as usize]);
            old.delays()
                .iter()
                .position(|it| it.action.map(Some) == origin && it.point == delay.point)
        };
        self.dispatcher.delays().iter().map(former).collect()
    }
}

/// One thing that takes place in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Happening {
    Commanded(Command),
    /// The delay at this position ended.
    Observed(usize),
    /// The same, but the dispatcher is not told.
    Unseen(usize),
}

/// A whole run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    /// When everything took place. After a failure, the last schedule that was still possible.
    pub trace: Plan,
    pub failure: Option<Failure>,
    /// Whether the executor went on to the end, since it could not see the failure.
    #[serde(default)]
    pub is_unnoticed: bool,
}

impl Run {
    /// What has truly taken place in a run that the dispatcher has finished. The trace is a plan for
    /// the model of its flexible plan.
    pub fn ended(dispatcher: &Dispatcher, lengths: &[Ticks]) -> Self {
        let (flexible, believed) = (dispatcher.flexible(), dispatcher.trace());
        if dispatcher.delays().iter().all(|it| it.is_seen) {
            return Self { trace: believed, failure: None, is_unnoticed: false };
        }
        let time = |node| true_time(dispatcher, lengths, node).unwrap_or(flexible.scheduled(node));
        let end = flexible.node(None, PointId::END);
        let before_end =
            flexible.constraints().iter().filter(|it| matches!(it.reason, Reason::ProblemEnd(_)));
        let last = before_end.map(|it| time(it.earlier) + it.gap).fold(time(end), Ticks::max);
        let trace = flexible.rescheduled(|node| if node == end { last } else { time(node) });
        let failure =
            validate(dispatcher.model(), &dispatcher.as_written(&trace)).err().map(|it| Failure {
                time: it.time.unwrap_or(last),
                span: it.places.first().map(|place| place.span),
                message: it.message,
            });
        Self { trace, is_unnoticed: failure.is_some(), failure }
    }

    /// The same with a trace for the dispatcher's own model.
    pub fn as_written(self, dispatcher: &Dispatcher) -> Self {
        Self { trace: dispatcher.as_written(&self.trace), ..self }
    }
}

/// When a node takes place, if the dispatcher has timed it or it is unseen and already decided.
pub fn true_time(dispatcher: &Dispatcher, lengths: &[Ticks], node: Node) -> Option<Ticks> {
    let forest = dispatcher.forest();
    let unseen = forest.lineage(node).take_while(|&it| forest.is_unseen(it));
    let length = |(index, delay): (usize, Uncertainty)| {
        lengths.get(index).copied().unwrap_or(delay.min as Ticks)
    };
    let since = dispatcher.time_of(forest.anchor(node))?;
    Some(unseen.filter_map(|it| forest.parent(it)).map(length).fold(since, Ticks::saturating_add))
}

/// Runs a copy of the dispatcher to the end, with one length for each of its delays.
pub fn simulate(dispatcher: &Dispatcher, lengths: &[Ticks]) -> Run {
    let mut dispatcher = dispatcher.clone();
    match play(&mut dispatcher, lengths, Ticks::MAX, |_, _| ()).err() {
        None => Run::ended(&dispatcher, lengths).as_written(&dispatcher),
        failure => Run { trace: dispatcher.schedule(), failure, is_unnoticed: false },
    }
}

/// Drives the dispatcher through all that takes place before `until`, telling `log` of each thing.
pub fn play(
    dispatcher: &mut Dispatcher,
    lengths: &[Ticks],
    until: Ticks,
    mut log: impl FnMut(Ticks, Happening),
) -> Result<(), Failure> {
    while !dispatcher.is_finished() {
        let end = |(delay, since): (usize, Ticks)| {
            let from =
                dispatcher.flexible().contingents()[dispatcher.delays()[delay].contingent].from;
            (
                delay,
                true_time(dispatcher, lengths, from)
                    .unwrap_or(since)
                    .saturating_add(lengths[delay]),
            )
        };
        let ends: Vec<_> = dispatcher.pending().map(end).collect();
        let next = ends.iter().map(|&(_, end)| end).chain(dispatcher.next_time()).min();
        let stuck = || dispatcher.failure("everything left waits for something else".into(), None);
        let now = next.ok_or_else(stuck)?.max(dispatcher.now());
        if now >= until && until < Ticks::MAX {
            break;
        }
        // Every end at this instant is a fact, even if the first of them already breaks the plan.
        let mut outcome = Ok(());
        for &(delay, _) in ends.iter().filter(|&&(_, end)| end <= now) {
            log(now, Happening::Observed(delay));
            outcome = outcome.and(dispatcher.observe(delay, now));
        }
        outcome?;
        dispatcher.advance(now)?.into_iter().for_each(|it| log(now, Happening::Commanded(it)));
    }
    Ok(())
}
