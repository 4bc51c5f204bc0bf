//! Which searches run side by side, chosen from the shape of the problem alone.

use super::chronicle::Domain;
use super::{Configuration, Strategy, forward};
use crate::model::Model;

/// The work, about a third of a second, after which a search for a proof makes way for the others.
const PROOF_WORK: u64 = 300_000_000;
/// For each term of a problem, the work that others get before it is compiled for plan space.
const HEAD_START: u64 = 10_000;

/// A member's part of its lane's time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Share {
    weight: u64,
    /// The work past which it gets a sixteenth of that.
    ample: u64,
    /// The work that it counts as having done before it starts.
    handicap: u64,
}

impl Share {
    fn new(weight: u64) -> Self {
        Self { weight, ample: u64::MAX, handicap: 0 }
    }

    pub fn rank(self, work: u64) -> u64 {
        (self.handicap + work + 15 * work.saturating_sub(self.ample)) / self.weight
    }
}

/// The searches of one lane out of `lanes`. Together the lanes always cover the whole portfolio.
/// A problem of timed statements comes with its `domain`.
pub(super) fn lane(
    model: &Model,
    domain: Option<&Domain>,
    base: Configuration,
    (lane, lanes): (usize, usize),
) -> Vec<(Configuration, Share)> {
    let is_portfolio = base.strategy == Strategy::Portfolio;
    let all = if is_portfolio { members(model, domain, base) } else { vec![(base, Share::new(1))] };
    let mut own: Vec<_> = all.iter().copied().skip(lane).step_by(lanes.max(1)).collect();
    // A lane that has nothing, or only a search that soon ends, varies the seed of another.
    if is_portfolio && own.iter().all(|it| it.0.strategy == Strategy::Exhaustive) {
        let others: Vec<_> =
            all.iter().filter(|it| it.0.strategy != Strategy::Exhaustive).collect();
        let &(configuration, share) = others[lane % others.len()];
        own.push((
            Configuration { seed: base.seed.wrapping_add(lane as u32), ..configuration },
            share,
        ));
    }
    own
}

/// On two lanes, the first, third and so on share one.
fn members(
    model: &Model,
    domain: Option<&Domain>,
    base: Configuration,
) -> Vec<(Configuration, Share)> {
    let handicap =
        model.events.as_ref().filter(|_| base.grounding).map_or(0, |it| HEAD_START * it.size());
    let ground = |strategy: Strategy, weight| {
        let handicap = if strategy.is_plan_space() { handicap } else { 0 };
        (Configuration { strategy, ..base }, Share { handicap, ..Share::new(weight) })
    };
    let lifted = |strategy, weight| {
        (Configuration { strategy, grounding: false, ..base }, Share::new(weight))
    };
    let proof = |weight| {
        (
            Configuration { strategy: Strategy::Exhaustive, ..base },
            Share { ample: PROOF_WORK, ..Share::new(weight) },
        )
    };
    let is_plain = base.grounding && domain.is_none_or(forward::is_ground_and_timed);
    let late = |(configuration, share)| (configuration, Share { handicap, ..share });
    let mut members = if !model.problem.tasks.is_empty() {
        vec![
            ground(Strategy::TaskProgression, 8),
            ground(Strategy::DeepTaskProgression, 4),
            late(lifted(Strategy::DeepAgenda, 3)),
            late(lifted(Strategy::General, 3)),
            ground(Strategy::Hierarchical, 2),
            ground(Strategy::General, 2),
            late(lifted(Strategy::Agenda, 1)),
            late(lifted(Strategy::Hierarchical, 1)),
            proof(2),
        ]
    } else if is_plain {
        vec![
            ground(Strategy::TimedProgression, 8),
            ground(Strategy::Progression, 8),
            ground(Strategy::General, 1),
            late(lifted(Strategy::Agenda, 1)),
            proof(8),
        ]
    } else {
        vec![
            ground(Strategy::General, 2),
            ground(Strategy::Agenda, 2),
            lifted(Strategy::General, 1),
            lifted(Strategy::Agenda, 1),
            proof(2),
        ]
    };
    // Without grounding, a ground member is the same as its lifted twin.
    let mut seen = Vec::new();
    members.retain(|&(configuration, _)| {
        seen.push(configuration);
        !seen[..seen.len() - 1].contains(&configuration)
            && (base.grounding || configuration.strategy.is_plan_space())
    });
    members
}
