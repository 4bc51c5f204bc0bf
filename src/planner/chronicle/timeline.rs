//! Timelines and the threats between them.
//!
//! A timeline is a chain of causally linked changes with the persistences they support, and is
//! named by its first change. Nothing else may touch its state variable while it lasts, so
//! conflicts are found between whole timelines. An open persistence is on no timeline: its
//! conflicts surface when it is supported.

use smallvec::SmallVec;

use super::schema::Args;
use super::{Assertion, AssertionId, Chronicle, Decision};
use crate::planner::constraints::{Consistent, Instant};

impl Chronicle {
    /// Whether a change has no supporter, and so starts a timeline.
    #[inline(always)]
    pub fn starts_timeline(&self, change: AssertionId) -> bool {
        self[change].links.supporter.is_none()
    }

    /// Whether a change supports no transition, and so ends a timeline.
    #[inline(always)]
    pub fn ends_timeline(&self, change: AssertionId) -> bool {
        self[change].links.successor.is_none()
    }

    /// The last change of the timeline that `end` starts, or the first of the one it ends.
    #[inline(always)]
    pub fn other_end(&self, end: AssertionId) -> AssertionId {
        self[end].links.other_end
    }

    pub fn first_of_timeline(&self, change: AssertionId) -> AssertionId {
        if self.ends_timeline(change) {
            return self.other_end(change);
        }
        std::iter::successors(Some(change), |&later| self[later].supporter())
            .last()
            .unwrap_or(change)
    }

    /// The instants at which a change and the persistences that it supports end.
    pub(super) fn releases(&self, change: AssertionId) -> impl Iterator<Item = Instant> + '_ {
        std::iter::successors(Some(&self[change]), |last| last.links.reader.map(|id| &self[id]))
            .map(|last| last.end)
    }

    /// Whether a change and its persistences can all be over by `instant`.
    #[inline]
    pub fn can_release_by(&self, change: AssertionId, instant: Instant) -> bool {
        self.releases(change).all(|end| self.times.can_precede(end, instant))
    }

    pub(super) fn release_by(&mut self, change: AssertionId, instant: Instant) -> Consistent {
        let ends: SmallVec<[Instant; 8]> = self.releases(change).collect();
        ends.into_iter().try_for_each(|end| self.times.require(end, instant, 0))
    }

    pub fn same_variable(&self, a: &Assertion, b: &Assertion) -> bool {
        a.args.iter().zip(&b.args).all(|(&a, &b)| self.bindings.equal(a, b))
    }

    #[inline]
    pub(super) fn may_share_variable(&self, a: &Assertion, b: &Assertion) -> bool {
        a.args.iter().zip(&b.args).all(|(&a, &b)| self.bindings.unifiable(a, b))
    }

    /// The other changes that may be on an assertion's state variable.
    pub fn changes_near(&self, id: AssertionId) -> impl Iterator<Item = AssertionId> + '_ {
        let assertion = &self[id];
        let args: Args = assertion.args.iter().map(|&arg| self.bindings.class(arg)).collect();
        let ground = if args.iter().all(|&arg| self.bindings.value(arg).is_some()) {
            self.ground_index.get(&(assertion.fluent, args)).map_or(&[][..], Vec::as_slice)
        } else {
            &self.ground_changes[assertion.fluent.index()]
        };
        let others = &self.changes[assertion.fluent.index()];
        self.add_work(30 + 4 * (ground.len() + others.len()));
        let all = ground.iter().chain(others).copied();
        all.filter(move |&other| other != id && self.may_share_variable(assertion, &self[other]))
    }

    fn surely_precedes(&self, first: AssertionId, second: AssertionId) -> bool {
        self.releases(self.other_end(first))
            .all(|end| self.times.must_precede(end, self[second].start))
    }

    fn may_overlap(&self, a: AssertionId, b: AssertionId) -> bool {
        !self.surely_precedes(a, b) && !self.surely_precedes(b, a)
    }

    /// Records the threats of a timeline that is new or has grown, to those that start before `limit`.
    pub(super) fn watch(&mut self, first: AssertionId, limit: u32) {
        self.links_mut(first).version += 1;
        let is_rival = |&other: &AssertionId| {
            other.0 < limit && self.starts_timeline(other) && self.may_overlap(first, other)
        };
        let rivals: SmallVec<[AssertionId; 16]> =
            self.changes_near(first).filter(is_rival).collect();
        self.add_work(10 * rivals.len());
        rivals.into_iter().for_each(|rival| self.suspect(rival, first));
    }

    pub(super) fn suspect(&mut self, a: AssertionId, b: AssertionId) {
        self.live_suspects.set(self.suspects.len(), true);
        self.suspects.push([a, b].map(|id| (id, self[id].links.version)));
    }

    /// Watches each timeline that starts with one of the assertions numbered `from` and up.
    pub(super) fn watch_new_changes(&mut self, from: usize) {
        if self.is_textbook {
            return self.watch_new_step(from);
        }
        for id in (from as u32..self.assertions.len() as u32).map(AssertionId) {
            if self[id].effect.is_some() && self.starts_timeline(id) {
                self.watch(id, id.0);
            }
        }
    }

    pub fn is_threat(&self, a: AssertionId, b: AssertionId) -> bool {
        self.add_work(12);
        if self.is_textbook {
            return self.endangers(a, b);
        }
        self.starts_timeline(a)
            && self.starts_timeline(b)
            && self.may_overlap(a, b)
            && self.may_share_variable(&self[a], &self[b])
    }

    fn threat_at(&self, index: usize) -> Option<(AssertionId, AssertionId)> {
        let [a, b] = self.suspects[index];
        let current = |(id, version): (AssertionId, u32)| self[id].links.version == version;
        (current(a) && current(b) && self.is_threat(a.0, b.0)).then_some((a.0, b.0))
    }

    /// The pairs of timelines that may overlap on one state variable. Under the textbook's rules,
    /// a linked condition and a change that could undo it.
    pub fn threats(&self) -> impl Iterator<Item = (AssertionId, AssertionId)> + '_ {
        self.live_suspects.iter().filter_map(|index| self.threat_at(index))
    }

    /// Like [`Self::threats`], and forgets the other pairs: further down a branch they stay safe.
    pub fn sift_threats(&mut self) -> Vec<(AssertionId, AssertionId)> {
        let mut threats = Vec::new();
        for index in self.live_suspects.iter().collect::<Vec<_>>() {
            match self.threat_at(index) {
                Some(threat) => threats.push(threat),
                None => self.live_suspects.set(index, false),
            }
        }
        threats
    }

    /// The ways to keep two timelines apart: in time, or on different state variables.
    pub(super) fn separations(
        &self,
        a: AssertionId,
        b: AssertionId,
    ) -> impl Iterator<Item = Decision> + '_ {
        let orders = [(a, b), (b, a)]
            .into_iter()
            .filter(|&(first, second)| {
                self.can_release_by(self.other_end(first), self[second].start)
            })
            .map(|(first, second)| Decision::Order { first, second });
        let differences = (0..)
            .zip(self[a].args.iter().zip(&self[b].args))
            .filter(|&(_, (&x, &y))| !self.bindings.equal(x, y))
            .map(move |(position, _)| Decision::Separate { a, b, position });
        orders.chain(differences)
    }
}
