//! Which searches run side by side, chosen from the shape of the problem alone.

use super::{Configuration, Strategy};
use crate::planner::chronicle::Domain;
use crate::planner::forward;

/// A configuration, and its share of its lane's time.
pub(super) type Share = (Configuration, u64);

/// The searches of one lane out of `lanes`. Together the lanes always cover the whole portfolio.
pub(super) fn lane(domain: &Domain, base: Configuration, lane: usize, lanes: usize) -> Vec<Share> {
    let all =
        if base.strategy == Strategy::Portfolio { members(domain, base) } else { vec![(base, 1)] };
    if lane < all.len() || base.strategy != Strategy::Portfolio {
        return all.into_iter().skip(lane).step_by(lanes.max(1)).collect();
    }
    let (configuration, share) = all[lane % all.len()];
    vec![(Configuration { seed: base.seed.wrapping_add(lane as u32), ..configuration }, share)]
}

/// On two lanes, the first, third and so on share one.
fn members(domain: &Domain, base: Configuration) -> Vec<Share> {
    let ground = |strategy| Configuration { strategy, ..base };
    let lifted = |strategy| Configuration { strategy, grounding: false, ..base };
    let mut members = if !domain.problem.calls.is_empty() {
        vec![
            (lifted(Strategy::DeepAgenda), 3),
            (lifted(Strategy::General), 3),
            (ground(Strategy::Hierarchical), 2),
            (ground(Strategy::General), 2),
            (lifted(Strategy::Agenda), 1),
            (lifted(Strategy::Hierarchical), 1),
        ]
    } else if base.grounding && forward::applies_to(domain) {
        vec![
            (ground(Strategy::TimedProgression), 8),
            (ground(Strategy::Progression), 8),
            (ground(Strategy::General), 1),
            (lifted(Strategy::Agenda), 1),
        ]
    } else {
        vec![
            (ground(Strategy::General), 2),
            (ground(Strategy::Agenda), 2),
            (lifted(Strategy::General), 1),
            (lifted(Strategy::Agenda), 1),
        ]
    };
    // Without grounding, a ground member is the same as its lifted twin.
    let mut seen = Vec::new();
    members.retain(|&(configuration, _)| {
        seen.push(configuration);
        !seen[..seen.len() - 1].contains(&configuration)
    });
    members
}
