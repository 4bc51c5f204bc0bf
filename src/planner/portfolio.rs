//! Which searches run side by side, chosen from the shape of the problem alone.

use super::chronicle::Domain;
use super::{Configuration, Engine, Strategy, forward};
use crate::model::{Metric, Model};

/// The work and the states after which a search for a proof makes way for the others.
const PROOF: Effort = Effort { work: 500_000_000, nodes: 200_000 };
/// The same for A*, which by then is unlikely to end.
const BOUND: Effort = Effort { work: 1_000_000_000, nodes: 2_000_000 };
/// Where a lifted agenda is quick at all, it needs no more than this, which is less than grounding.
const SPRINT: Effort = Effort { work: 50_000_000, nodes: u64::MAX };
/// For each term of a problem, the head start that others get before it is compiled for plan space.
const COMPILATION: u64 = 5_000;
/// A head start of some milliseconds, for the searches whose plans are the better ones.
const COURTESY: u64 = 2_000_000;

#[derive(Clone, Copy, Debug)]
struct Effort {
    work: u64,
    nodes: u64,
}

/// A member's part of its lane's time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Share {
    weight: u64,
    /// Past either measure of its search, it gets a sixteenth of that.
    ample: Option<Effort>,
    /// Its rank before it has done anything.
    handicap: u64,
}

impl Share {
    fn new(weight: u64) -> Self {
        Self { weight, ample: None, handicap: 0 }
    }

    pub fn is_spent(self, search: &dyn Engine) -> bool {
        self.ample.is_some_and(|it| search.work() > it.work || search.stored() > it.nodes)
    }

    /// From all the work that a member has done, and the part of it that was more than ample.
    pub fn rank(self, work: u64, surplus: u64) -> u64 {
        self.handicap + (work + 15 * surplus) / self.weight
    }
}

/// The searches of one lane out of `lanes`. Together the lanes always cover the whole portfolio.
/// A problem of timed statements comes with its `domain`. The `aim` is the metric, and whether there
/// is a plan to improve on.
pub(super) fn lane(
    model: &Model,
    domain: Option<&Domain>,
    base: Configuration,
    aim: (&Metric, bool),
    (lane, lanes): (usize, usize),
) -> Vec<(Configuration, Share)> {
    let is_portfolio = base.strategy == Strategy::Portfolio;
    let all =
        if is_portfolio { members(model, domain, base, aim) } else { vec![(base, Share::new(1))] };
    let mut own: Vec<_> = all.iter().copied().skip(lane).step_by(lanes.max(1)).collect();
    // Local search gains most from more time, and from other seeds.
    let local = all.first().filter(|it| it.0.strategy == Strategy::LocalSearch && lane > 0);
    if let Some(&(configuration, share)) = local {
        own.insert(
            0,
            (Configuration { seed: base.seed.wrapping_add(lane as u32), ..configuration }, share),
        );
    }
    // A lane that has nothing, or only a search that soon ends, varies the seed of another.
    if is_portfolio && own.iter().all(|it| it.0.strategy.is_prover()) {
        let others: Vec<_> = all.iter().filter(|it| !it.0.strategy.is_prover()).collect();
        let &(configuration, share) = others[lane % others.len()];
        own.push((
            Configuration { seed: base.seed.wrapping_add(lane as u32), ..configuration },
            share,
        ));
    }
    own
}

/// The search that joins a named strategy which cannot plan for uncertain delays.
pub(super) fn companion(base: Configuration) -> (Configuration, Share) {
    (Configuration { strategy: Strategy::General, ..base }, Share::new(1))
}

/// On two lanes, the first, third and so on share one.
fn members(
    model: &Model,
    domain: Option<&Domain>,
    base: Configuration,
    (metric, is_improving): (&Metric, bool),
) -> Vec<(Configuration, Share)> {
    let compilation =
        model.events.as_ref().filter(|_| base.grounding).map_or(0, |it| COMPILATION * it.size());
    let member = |strategy, weight, handicap| {
        (Configuration { strategy, ..base }, Share { handicap, ..Share::new(weight) })
    };
    let ground = |strategy, weight| {
        let (configuration, share) = member(strategy, weight, compilation);
        (Configuration { mutex_pruning: base.mutexes && base.grounding, ..configuration }, share)
    };
    let lifted = |strategy, weight| {
        let (configuration, share) = member(strategy, weight, compilation);
        (Configuration { grounding: false, mutex_pruning: false, ..configuration }, share)
    };
    let sprinting = |strategy, weight| {
        let share = Share { weight: 16 * weight, ample: Some(SPRINT), handicap: compilation / 10 };
        (lifted(strategy, weight).0, share)
    };
    let proof = |strategy, weight| {
        (Configuration { strategy, ..base }, Share { ample: Some(PROOF), ..Share::new(weight) })
    };
    let is_sequential = model.events.as_ref().is_some_and(|it| it.is_sequential());
    let is_timed = metric.reads_makespan();
    let mut members = if is_improving {
        let bounding = Share { ample: Some(BOUND), ..Share::new(8) };
        let mut members = vec![
            member(Strategy::LocalSearch, 16, 0),
            (Configuration { strategy: Strategy::AStar, ..base }, bounding),
        ];
        let has_tasks = !model.problem.tasks.is_empty();
        match (is_timed, has_tasks) {
            (true, false) => members.push(member(Strategy::TimedProgression, 4, 0)),
            (true, true) => {}
            (false, _) => members.push(member(Strategy::WeightedAStar, 4, 0)),
        }
        // In a sequence, A* proves all that they could of costs.
        if is_timed || !is_sequential {
            members.push(ground(Strategy::General, 2));
            members.push(lifted(Strategy::Agenda, 1));
            if has_tasks {
                members
                    .extend([ground(Strategy::Hierarchical, 2), lifted(Strategy::DeepAgenda, 1)]);
            }
        }
        members
    } else if !model.problem.tasks.is_empty() {
        // Timed statements say more about methods than a progression heeds.
        let late = if model.events.is_some() { 0 } else { COURTESY };
        vec![
            member(Strategy::TaskProgression, 12, late),
            member(Strategy::DeepTaskProgression, 12, late + COURTESY),
            sprinting(Strategy::DeepAgenda, 3),
            lifted(Strategy::General, 3),
            ground(Strategy::Hierarchical, 2),
            ground(Strategy::General, 2),
            lifted(Strategy::Agenda, 1),
            lifted(Strategy::Hierarchical, 1),
            proof(Strategy::Exhaustive, 2),
            proof(Strategy::Tabulation, 8),
        ]
    } else if base.grounding && domain.is_none_or(forward::is_ground_and_timed) {
        vec![
            member(Strategy::TimedProgression, 8, if is_timed { 0 } else { COURTESY }),
            member(Strategy::Progression, 8, if is_timed { COURTESY } else { 0 }),
            proof(Strategy::Exhaustive, 12),
            member(Strategy::Width, 8, COURTESY),
            ground(Strategy::General, 1),
            lifted(Strategy::Agenda, 1),
        ]
    } else {
        vec![
            ground(Strategy::General, 2),
            ground(Strategy::Agenda, 2),
            lifted(Strategy::General, 1),
            lifted(Strategy::Agenda, 1),
            proof(Strategy::Exhaustive, 2),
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
