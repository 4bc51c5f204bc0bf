//! The rules of partial-order causal-link planning, for problems without durations.
//!
//! The paper chains changes into timelines, which must never overlap. The textbook keeps each
//! causal link apart, and guards it only against the steps that could undo its value. So two steps
//! that give one value need no order, and a plan is any linearisation of its steps.

use smallvec::SmallVec;

use super::{AssertionId, Chronicle, Decision, Flaw};
use crate::model::sorting::Sort;
use crate::planner::constraints::{Consistent, Instant};

/// How a causal link is made safe from a step that could undo it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Protection {
    /// The step comes after the one that needs the value.
    Promotion,
    /// The step comes before the one that gives the value.
    Demotion,
    /// The two are about different facts, by the argument at this position.
    Separation(u32),
}

impl Chronicle {
    /// The flaw that a pair of [`threats`](Self::threats) stands for.
    pub fn threat(&self, (a, b): (AssertionId, AssertionId)) -> Flaw {
        if self.is_textbook && !self.share_owner(a, b) {
            Flaw::ThreatenedLink { consumer: a, change: b }
        } else {
            Flaw::Threat(a, b)
        }
    }

    pub fn share_owner(&self, a: AssertionId, b: AssertionId) -> bool {
        self[a].source.owner == self[b].source.owner
    }

    /// The start and the end of a statement's step. A method's condition is a step of its own.
    fn step_of(&self, id: AssertionId) -> [Instant; 2] {
        let instance = self.instance(self[id].source.owner);
        match instance.template {
            Some(template) if !self.domain.model.is_method(template) => self.extent_of(instance),
            _ => [self[id].start, self[id].end],
        }
    }

    fn can_go_before(&self, first: AssertionId, second: AssertionId) -> bool {
        self.times.can_precede(self.step_of(first)[1], self.step_of(second)[0])
    }

    fn goes_before(&self, first: AssertionId, second: AssertionId) -> bool {
        self.times.must_precede(self.step_of(first)[1], self.step_of(second)[0])
    }

    /// The changes that give the value of an open condition, and could come before it.
    pub(super) fn establishers(&self, consumer: AssertionId) -> SmallVec<[AssertionId; 8]> {
        let establishes = |&change: &AssertionId| {
            let values = self[change].effect.zip(self[consumer].condition);
            values.is_some_and(|(given, needed)| self.bindings.unifiable(given, needed))
                && self.can_go_before(change, consumer)
        };
        self.changes_near(consumer).filter(establishes).collect()
    }

    /// Whether a link from this change would surely meet a threat that nothing resolves.
    pub fn is_undone_between(&self, supporter: AssertionId, consumer: AssertionId) -> bool {
        self.changes_near(consumer).any(|change| {
            let is_rival = self[change].supporter() == Some(supporter);
            self.could_undo(change, supporter, consumer)
                && self.same_variable(&self[change], &self[supporter])
                && !self.can_go_before(change, supporter)
                && (!self.can_go_before(consumer, change)
                    || is_rival && self[consumer].effect.is_some())
        })
    }

    fn could_undo(
        &self,
        change: AssertionId,
        supporter: AssertionId,
        consumer: AssertionId,
    ) -> bool {
        let values = self[change].effect.zip(self[consumer].condition);
        values.is_some_and(|(given, needed)| !self.bindings.equal(given, needed))
            && !self.share_owner(change, supporter)
            && !self.share_owner(change, consumer)
            && !self.goes_before(change, supporter)
            && !self.goes_before(consumer, change)
    }

    /// Whether a change could undo the link to another statement, or clash with it in one step.
    pub(super) fn endangers(&self, statement: AssertionId, change: AssertionId) -> bool {
        let (own, other) = (&self[statement], &self[change]);
        own.fluent == other.fluent
            && self.may_share_variable(own, other)
            && if self.share_owner(statement, change) {
                !self.times.must_precede(own.end, other.start)
                    && !self.times.must_precede(other.end, own.start)
            } else {
                own.supporter().is_some_and(|it| self.could_undo(change, it, statement))
            }
    }

    /// Records the threats that come from the assertions numbered `from` and up, which are one step's.
    pub(super) fn watch_new_step(&mut self, from: usize) {
        let all = (0..self.assertions.len() as u32).map(AssertionId);
        let is_exposed =
            |&id: &AssertionId| id.0 as usize >= from || self[id].supporter().is_some();
        let exposed: Vec<_> = all.clone().filter(is_exposed).collect();
        self.add_work(self.assertions.len() + 4 * exposed.len() * (self.assertions.len() - from));
        for change in all.skip(from) {
            for &statement in &exposed {
                // Two changes of the step clash only once.
                let is_repeat = statement >= change && self[statement].effect.is_some();
                if self[change].effect.is_some() && !is_repeat && self.endangers(statement, change)
                {
                    self.suspect(statement, change);
                }
            }
        }
    }

    pub(super) fn watch_link(&mut self, consumer: AssertionId) {
        let threatens = |&change: &AssertionId| {
            !self.share_owner(consumer, change) && self.endangers(consumer, change)
        };
        let changes: Vec<_> = self.changes_near(consumer).filter(threatens).collect();
        changes.into_iter().for_each(|change| self.suspect(consumer, change));
    }

    /// The two steps that a protection puts in order, unless it is a separation.
    pub fn ordered_by(
        &self,
        consumer: AssertionId,
        change: AssertionId,
        by: Protection,
    ) -> Option<[AssertionId; 2]> {
        match by {
            Protection::Promotion => Some([consumer, change]),
            Protection::Demotion => Some([change, self[consumer].supporter()?]),
            Protection::Separation(_) => None,
        }
    }

    pub(super) fn protections(&self, consumer: AssertionId, change: AssertionId) -> Vec<Decision> {
        let arguments = self[consumer].args.iter().zip(&self[change].args).zip(0..);
        let separations = arguments
            .filter(|&((&a, &b), _)| !self.bindings.equal(a, b))
            .map(|(_, position)| Protection::Separation(position));
        let is_possible = |&by: &Protection| {
            self.ordered_by(consumer, change, by).is_some_and(|[a, b]| self.can_go_before(a, b))
        };
        let orders = [Protection::Promotion, Protection::Demotion].into_iter().filter(is_possible);
        orders.chain(separations).map(|by| Decision::Protect { consumer, change, by }).collect()
    }

    pub(super) fn protect(
        &mut self,
        consumer: AssertionId,
        change: AssertionId,
        by: Protection,
    ) -> Consistent {
        if let Protection::Separation(position) = by {
            let [a, b] = [consumer, change].map(|id| self[id].args[position as usize]);
            return self.bindings.separate(a, b);
        }
        let order = self.ordered_by(consumer, change, by);
        order.map_or(Ok(()), |[a, b]| self.times.require(self.step_of(a)[1], self.step_of(b)[0], 0))
    }

    /// Puts the steps one after the other, since those that are unordered may still interfere.
    pub(super) fn linearise(&mut self) -> Consistent {
        let model = &self.domain.model;
        let steps =
            self.actions().iter().filter(|it| it.template.is_some_and(|it| !model.is_method(it)));
        let mut steps: Vec<_> = steps.map(|step| self.extent_of(step)).collect();
        steps.order_by_key(|&[start, _]| self.times.earliest(start));
        steps.windows(2).try_for_each(|pair| self.times.require(pair[0][1], pair[1][0], 0))
    }

    /// Whether a search that runs dry has passed over no plan. A linearisation says nothing about
    /// how short a plan could be.
    pub fn covers_every_plan(&self) -> bool {
        !self.is_textbook || self.deadline.is_none() && self.domain.model.is_serialisable()
    }
}
