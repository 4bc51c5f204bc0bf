//! How much of the old plan each attempt at a repair keeps.

use serde::{Deserialize, Serialize};

use super::situation::{Situation, part_of};
use crate::model::flexible::FlexiblePlan;
use crate::model::plan::{AssertionRef, CausalLink};

/// The attempts at a repair, in the order in which they are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stage {
    /// Keep every action in its order, except those that relied on a value that has been changed.
    Patch,
    /// Also drop all that depends on what went wrong.
    Prune,
    /// Drop all that has not started.
    Afresh,
    /// Also give up the methods under way, so that their tasks can be refined in another way.
    Abandon,
}

impl Stage {
    pub(super) const ALL: [Self; 4] = [Self::Patch, Self::Prune, Self::Afresh, Self::Abandon];

    /// Which parts of the situation stay. `old` is the plan that was being run.
    pub(super) fn staying(self, situation: &Situation, old: &FlexiblePlan) -> Vec<bool> {
        let committed = situation.committed();
        let mut stay = committed.clone();
        if self >= Self::Afresh {
            return stay;
        }
        let mut lost = vec![false; stay.len()];
        let broken = old.links().iter().filter(|link| is_broken(situation, link));
        broken.for_each(|link| lost[part_of(link.consumer.owner)] = true);
        if self == Self::Prune {
            situation.disturbed.iter().for_each(|&part| lost[part] = true);
            (1..lost.len()).for_each(|it| lost[it] |= situation.unfinished(it).next().is_some());
            spread(situation, old, &committed, &mut lost);
        }
        // A part shares the fate of its nearest ancestor, or itself, that is committed or gone.
        for (part, stays) in stay.iter_mut().enumerate() {
            let mut lineage = std::iter::successors(Some(part), |&it| situation.parts[it].parent());
            let is_gone =
                |it: usize| situation.parts[it].has_failed || (lost[it] && !committed[it]);
            let decisive = lineage.find(|&it| committed[it] || is_gone(it));
            *stays |= !decisive.is_some_and(is_gone);
        }
        stay
    }
}

/// Whether the world has replaced the value that a link carries from the past.
fn is_broken(situation: &Situation, link: &CausalLink) -> bool {
    let statement = |reference: AssertionRef| {
        let index = part_of(reference.owner);
        let part = Some(&situation.parts[index]).filter(|part| !part.has_failed)?;
        Some((part, &situation.body(index).assertions[reference.assertion as usize]))
    };
    let Some((consumer, condition)) = statement(link.consumer) else { return false };
    let is_given = statement(link.supporter)
        .is_none_or(|(part, change)| part.time(change.start).is_some_and(|it| it < situation.now));
    let needed = condition.kind.condition().map(|term| consumer.value(term));
    let new = situation.changes.get(&consumer.fluent(condition));
    is_given && new.is_some_and(|&value| Some(value) != needed)
}

/// Loss spreads along links, and to every method that could still make other choices.
fn spread(situation: &Situation, old: &FlexiblePlan, committed: &[bool], lost: &mut [bool]) {
    let mut dependents = vec![Vec::new(); lost.len()];
    for link in old.links().iter().filter(|link| link.supporter.owner.is_some()) {
        dependents[part_of(link.supporter.owner)].push(part_of(link.consumer.owner));
    }
    for (child, part) in situation.parts.iter().enumerate() {
        if let Some(parent) = part.parent().filter(|&parent| !committed[parent]) {
            dependents[child].push(parent);
            dependents[parent].push(child);
        }
    }
    let mut pending: Vec<_> = (0..lost.len()).filter(|&part| lost[part]).collect();
    while let Some(part) = pending.pop() {
        let newly_lost =
            dependents[part].iter().filter(|&&it| !std::mem::replace(&mut lost[it], true));
        pending.extend(newly_lost);
    }
}
