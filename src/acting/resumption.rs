//! A plan that is taken up in mid-run, as the check of controllability sees it.

use crate::model::Ticks;
use crate::model::flexible::{FlexiblePlan, ORIGIN, PointRef};
use crate::planner::controllability::forest::Forest;
use crate::planner::controllability::network::{Outline, Requirement};
use crate::planner::controllability::watching::Setting;

/// What the executor knows of a point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tense {
    /// It took place as the plan schedules it.
    Past,
    Future,
    /// It may have taken place unseen.
    Unknown,
}

pub(super) struct Resumption<'a> {
    pub now: Ticks,
    pub tense: &'a dyn Fn(PointRef) -> Tense,
}

impl Resumption<'_> {
    pub fn is_past(&self, flexible: &FlexiblePlan, node: usize) -> bool {
        (self.tense)(flexible.points()[node]) == Tense::Past
    }
}

impl Setting for Resumption<'_> {
    /// The past is pinned, the delays that it has ended are gone, and those under way are narrowed.
    fn outline(&self, flexible: &FlexiblePlan) -> Outline {
        let mut outline = Outline::of(flexible);
        let (forest, is_past) = (Forest::new(&outline), |node| self.is_past(flexible, node));
        let time = |node| i64::from(flexible.scheduled(node));
        let soonest = |node| time(node).min(self.now.into());
        let is_awaited = |node: usize| (self.tense)(flexible.points()[node]) == Tense::Future;
        let beliefs = outline
            .beliefs(|it| is_past(it).then(|| time(it)), |it| is_awaited(it).then(|| soonest(it)));
        for node in 0..outline.points {
            // For the world's points that is a fact, which a requirement would only doubt.
            let follows_unseen =
                forest.lineage(node).take(2).any(|it| forest.is_unseen(it) && !is_past(it));
            if is_past(node) {
                outline.requirements.push(Requirement {
                    earlier: ORIGIN,
                    later: node,
                    gap: time(node),
                });
                outline.requirements.push(Requirement {
                    earlier: node,
                    later: ORIGIN,
                    gap: -time(node),
                });
            } else if !follows_unseen {
                outline.requirements.push(Requirement {
                    earlier: ORIGIN,
                    later: node,
                    gap: soonest(node),
                });
            }
        }
        outline.uncertainties.retain(|it| !is_past(it.to));
        for it in outline.uncertainties.iter_mut().filter(|it| is_past(it.from)) {
            match beliefs[it.to].filter(|_| it.lag.is_none()) {
                Some(window) => [it.min, it.max] = window.map(|end| end - time(it.from)),
                None => it.min = it.min.max(soonest(it.to) - time(it.from)),
            }
            it.lag = it.lag.map(|_| (-it.min).max(0));
        }
        outline
    }

    fn may_watch(&self, point: PointRef) -> bool {
        (self.tense)(point) == Tense::Future
    }
}
