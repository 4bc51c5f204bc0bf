//! Which hidden points a plan watches: as few as make it dynamically controllable.
//!
//! A breakdown names delays of which one must be seen to end. The search tries each way in which
//! the plan lets one be seen, and checks again.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::forest::Forest;
use super::network::Outline;
use super::projection::{Breakdown, Guard, check};
use crate::model::Model;
use crate::model::flexible::{FlexiblePlan, Node, PointRef, Sighting, Sightings};
use crate::model::paths::UNBOUNDED;
use crate::model::plan::Plan;

/// The search checks this many sets of sightings, and two more for each hidden point.
const SPARE_CHECKS: usize = 32;

/// A flexible plan with the conditions of what it watches, and how it fares.
pub struct Vigil {
    pub flexible: FlexiblePlan,
    pub outline: Outline,
    pub verdict: Result<Guard, Breakdown>,
}

/// Where a plan is taken up.
pub trait Setting {
    fn outline(&self, flexible: &FlexiblePlan) -> Outline;
    fn may_watch(&self, point: PointRef) -> bool;
}

struct Outset;

impl Setting for Outset {
    fn outline(&self, flexible: &FlexiblePlan) -> Outline {
        Outline::of(flexible)
    }

    fn may_watch(&self, _: PointRef) -> bool {
        true
    }
}

/// The flexible plan of a valid plan, with the conditions of what it watches.
pub fn watchful(model: &Arc<Model>, plan: &Plan) -> FlexiblePlan {
    match model.has_unseen_points() {
        true => Vigil::new(model, plan).flexible,
        false => FlexiblePlan::new(model, plan),
    }
}

impl Vigil {
    /// The plan must be valid.
    pub fn new(model: &Arc<Model>, plan: &Plan) -> Self {
        Self::within(&Outset, model, plan)
    }

    /// Watches exactly these.
    pub fn of(model: &Arc<Model>, plan: &Plan, sightings: &[Sighting]) -> Self {
        Self::over(&Outset, FlexiblePlan::watching(model, plan, sightings))
    }

    /// If no choice makes the plan controllable, it watches what the first attempt had to.
    pub fn within(setting: &dyn Setting, model: &Arc<Model>, plan: &Plan) -> Self {
        let plain = Self::over(setting, FlexiblePlan::new(model, plan));
        if plain.verdict.is_ok() || !model.has_unseen_points() {
            return plain;
        }
        let mut search = Search { setting, model, plan, known: FxHashMap::default() };
        let evident = search.evident(&plain);
        let hidden: usize = plan.instances(model).map(|it| it.body.unseen.len()).sum();
        let (needed, mut checks) = (evident.len(), 0..SPARE_CHECKS + 2 * hidden);
        let (mut pending, mut first, mut is_proof) = (vec![evident], None, true);
        while let Some(sightings) = pending.pop() {
            if checks.next().is_none() {
                is_proof = false;
                break;
            }
            let vigil = search.attempt(&sightings);
            let Err(breakdown) = &vigil.verdict else {
                return search.pared(vigil, sightings, needed);
            };
            is_proof &= breakdown.is_proof;
            let before = pending.len();
            for node in vigil.wanted().into_iter().rev() {
                let ways = search.sightings(&vigil.flexible, node);
                is_proof &= !ways.is_partial;
                let more = |way| [&sightings[..], std::slice::from_ref(way)].concat();
                pending.extend(ways.list.iter().rev().map(more));
            }
            if pending.len() == before {
                first.get_or_insert(vigil);
            }
        }
        let mut vigil = first.unwrap_or(plain);
        if let Err(breakdown) = &mut vigil.verdict {
            breakdown.is_proof = is_proof;
        }
        vigil
    }

    fn over(setting: &dyn Setting, flexible: FlexiblePlan) -> Self {
        let outline = setting.outline(&flexible);
        Self { verdict: check(&outline), flexible, outline }
    }

    /// The hidden or invisible points of which at least one would have to be seen.
    pub fn wanted(&self) -> Vec<Node> {
        let delays = self.verdict.as_ref().err().into_iter().flat_map(|it| &it.unseen);
        let ends = delays.map(|&delay| self.outline.uncertainties[delay].to);
        ends.filter(|&node| self.flexible.note_on(node).is_some()).collect()
    }
}

struct Search<'a> {
    setting: &'a dyn Setting,
    model: &'a Arc<Model>,
    plan: &'a Plan,
    known: FxHashMap<PointRef, Sightings>,
}

impl Search<'_> {
    fn attempt(&self, sightings: &[Sighting]) -> Vigil {
        Vigil::over(self.setting, FlexiblePlan::watching(self.model, self.plan, sightings))
    }

    fn sightings(&mut self, flexible: &FlexiblePlan, node: Node) -> &Sightings {
        let point = flexible.points()[node];
        let note = flexible.note_on(node).filter(|_| self.setting.may_watch(point));
        let find = |(unseen, _)| self.plan.sightings(self.model, point.owner, unseen);
        self.known.entry(point).or_insert_with(|| note.map(find).unwrap_or_default())
    }

    /// The only sightings of the points that some other must keep closer to than they are known.
    /// Taking these at once spares a check for each.
    fn evident(&mut self, plain: &Vigil) -> Vec<Sighting> {
        let (outline, mut found) = (&plain.outline, Vec::new());
        let forest = Forest::new(outline);
        for delay in outline.uncertainties.iter().filter(|it| it.lag.is_none()) {
            let is_below = |node| forest.lineage(node).any(|it| it == delay.to);
            let mut later = outline.uncertainties.iter().filter(|it| is_below(it.from));
            if later.any(|it| it.lag.is_some() || plain.flexible.note_on(it.to).is_some()) {
                continue;
            }
            let mut paths = [outline.paths(), outline.paths().reversed()];
            let is_consistent = paths.iter_mut().all(|it| it.raise([(delay.to, 0)]).is_ok());
            let is_close = |node: Node| {
                let [least, most] = [0, 1].map(|side| paths[side].times[node]);
                least != UNBOUNDED && most != UNBOUNDED && -most - least < delay.max - delay.min
            };
            if is_consistent && (0..outline.points).any(|it| is_close(it) && !is_below(it)) {
                let ways = self.sightings(&plain.flexible, delay.to);
                found.extend(
                    ways.list.iter().filter(|_| ways.list.len() == 1 && !ways.is_partial).cloned(),
                );
            }
        }
        found
    }

    /// Drops what later sightings have made needless. The first `needed` stay, and so does the last.
    fn pared(&self, mut best: Vigil, mut sightings: Vec<Sighting>, needed: usize) -> Vigil {
        for index in (needed..sightings.len().saturating_sub(1)).rev() {
            let mut fewer = sightings.clone();
            fewer.remove(index);
            let vigil = self.attempt(&fewer);
            if vigil.verdict.is_ok() {
                (best, sightings) = (vigil, fewer);
            }
        }
        best
    }
}
