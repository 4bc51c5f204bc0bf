//! A world that picks the uncertain durations, for driving a dispatcher without an executor.

use serde::{Deserialize, Serialize};

use super::{Command, Dispatcher, Failure};
use crate::model::Ticks;
use crate::model::plan::Plan;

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

/// One thing that takes place in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Happening {
    Commanded(Command),
    /// The delay at this position ended.
    Observed(usize),
}

/// A whole run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    /// When everything took place. After a failure, the last schedule that was still possible.
    pub trace: Plan,
    pub failure: Option<Failure>,
}

/// Runs a copy of the dispatcher to the end, with one length for each of its delays.
pub fn simulate(dispatcher: &Dispatcher, lengths: &[Ticks]) -> Run {
    let mut dispatcher = dispatcher.clone();
    let failure = play(&mut dispatcher, lengths, Ticks::MAX, |_, _| ()).err();
    Run { trace: dispatcher.schedule(), failure }
}

/// Drives the dispatcher through all that takes place before `until`, telling `log` of each thing.
pub fn play(
    dispatcher: &mut Dispatcher,
    lengths: &[Ticks],
    until: Ticks,
    mut log: impl FnMut(Ticks, Happening),
) -> Result<(), Failure> {
    while !dispatcher.is_finished() {
        let end = |(delay, since): (usize, Ticks)| (delay, since.saturating_add(lengths[delay]));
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
