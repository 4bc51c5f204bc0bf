//! The assertions of a plan, gathered by fluent, for the timelines and the causal network.

use std::collections::{BTreeMap, BTreeSet};

use super::subject::{Subject, listed};
use crate::model::plan::AssertionRef;
use crate::model::sorting::Sort;
use crate::model::{AssertionKind, Notation, PointId, Ticks};
use crate::workbench::views::{Item, Key, Role};

/// The columns of [`Assertions::item`].
pub const ASSERTION_COLUMNS: [&str; 8] =
    ["Statement", "Kind", "Start", "End", "From", "Supported by", "Flaw", "Variables"];

/// The assertions that are, so far, written with the same fluent.
pub struct Track {
    pub fluent: String,
    /// Each is joined by causal links, and is in the order of time.
    pub chains: Vec<Vec<AssertionRef>>,
}

pub struct Assertions<'a> {
    subject: &'a Subject<'a>,
    pub supporters: BTreeMap<AssertionRef, AssertionRef>,
    open: BTreeSet<AssertionRef>,
    threatened: BTreeSet<AssertionRef>,
}

impl<'a> Assertions<'a> {
    pub fn new(subject: &'a Subject<'a>) -> Self {
        let sketch = subject.sketch;
        Self {
            subject,
            supporters: sketch.links.iter().map(|link| (link.consumer, link.supporter)).collect(),
            open: sketch.open_conditions.iter().map(|open| open.assertion).collect(),
            threatened: sketch
                .threats
                .iter()
                .flat_map(|&(first, second)| [first, second])
                .collect(),
        }
    }

    pub fn is_open(&self, id: AssertionRef) -> bool {
        self.open.contains(&id)
    }

    pub fn is_threatened(&self, id: AssertionRef) -> bool {
        self.threatened.contains(&id)
    }

    /// Sorts the assertions of any one fluent into the order in which they happen.
    pub fn order(&self, id: AssertionRef) -> (Ticks, u8) {
        let assertion = self.subject.assertion(id);
        let (time, phase) = match assertion.kind {
            AssertionKind::Assignment { .. } => (assertion.end, 0),
            AssertionKind::Persistence { .. } => (assertion.start, 1),
            AssertionKind::Transition { .. } => (assertion.start, 2),
        };
        (self.subject.earliest(id.owner, time), phase)
    }

    pub fn is_initial(&self, id: AssertionRef) -> bool {
        let assertion = self.subject.assertion(id);
        let at_zero = assertion.end.point <= PointId::START && assertion.end.offset == 0;
        id.owner.is_none() && at_zero && assertion.kind.condition().is_none()
    }

    pub fn is_goal(&self, id: AssertionRef) -> bool {
        id.owner.is_none()
            && self.subject.assertion(id).kind.condition().is_some()
            && !self.is_watch(id)
    }

    /// Whether it is there so that some point is seen.
    pub fn is_watch(&self, id: AssertionRef) -> bool {
        self.subject.body(id.owner).watched_by(id.assertion).is_some()
    }

    /// The tracks that match the filter, the earliest used first. One that holds only values
    /// of the problem that nothing reads is left out, unless one of them is `wanted`.
    pub fn tracks(&self, wanted: impl Fn(AssertionRef) -> bool) -> Vec<Track> {
        let subject = self.subject;
        let mut consumers = BTreeMap::<AssertionRef, Vec<AssertionRef>>::new();
        for (&consumer, &supporter) in &self.supporters {
            consumers.entry(supporter).or_default().push(consumer);
        }
        let owners =
            std::iter::once(None).chain((0..subject.sketch.actions.len() as u32).map(Some));
        let all = owners.flat_map(|owner| subject.assertions(owner).map(|(id, _)| id));
        let mut by_fluent = BTreeMap::<String, Vec<Vec<AssertionRef>>>::new();
        for root in all.filter(|id| !self.supporters.contains_key(id)) {
            let (mut chain, mut next) = (vec![root], 0);
            while let Some(id) = chain.get(next) {
                chain.extend(consumers.remove(id).unwrap_or_default());
                next += 1;
            }
            chain.order_by_key(|&id| self.order(id));
            let fluent = subject.wording(root.owner).fluent(subject.assertion(root));
            by_fluent.entry(fluent).or_default().push(chain);
        }
        let is_used = |chain: &Vec<AssertionRef>| {
            let id = chain[0];
            chain.len() > 1
                || id.owner.is_some()
                || self.is_goal(id)
                || self.is_threatened(id)
                || wanted(id)
        };
        let mut tracks: Vec<_> = by_fluent
            .into_iter()
            .filter(|(fluent, chains)| subject.matches(fluent) && chains.iter().any(is_used))
            .map(|(fluent, chains)| Track { fluent, chains })
            .collect();
        tracks.sort_by_cached_key(|track| {
            let uses = track.chains.iter().flatten().filter(|&&id| !self.is_initial(id));
            uses.map(|&id| (self.order(id), id.owner)).min().unwrap_or(((Ticks::MAX, 0), None))
        });
        tracks
    }

    /// What an assertion is, in a word or two, and its role when it has no flaw.
    pub fn kind(&self, id: AssertionRef) -> (&'static str, Role) {
        let is_fape = self.subject.model.notation == Notation::Fape;
        match (self.subject.assertion(id).kind, id.owner) {
            _ if self.is_watch(id) => ("observation condition", Role::Persistence),
            (AssertionKind::Assignment { .. }, None) if self.is_initial(id) => {
                ("initial value", Role::Event)
            }
            (AssertionKind::Assignment { .. }, None) => ("event", Role::Event),
            (_, None) => ("goal", Role::Goal),
            (AssertionKind::Persistence { .. }, _) if !is_fape => ("condition", Role::Persistence),
            _ if !is_fape => ("effect", Role::Change),
            (AssertionKind::Persistence { .. }, _) => ("persistence", Role::Persistence),
            (AssertionKind::Transition { .. }, _) => ("transition", Role::Change),
            (AssertionKind::Assignment { .. }, _) => ("assignment", Role::Change),
        }
    }

    /// The action that an assertion is part of, or its place in the problem.
    pub fn source(&self, id: AssertionRef) -> String {
        match id.owner {
            None if self.is_initial(id) => "the initial state".to_owned(),
            Some(_) if !self.subject.is_hidden(id.owner) => self.subject.wording(id.owner).action(),
            _ => "the problem".to_owned(),
        }
    }

    pub fn text(&self, id: AssertionRef) -> String {
        self.subject.wording(id.owner).assertion(self.subject.assertion(id))
    }

    pub fn item(&self, id: AssertionRef) -> Item {
        let (subject, assertion) = (self.subject, self.subject.assertion(id));
        let flaws = [(self.is_open(id), "open condition"), (self.is_threatened(id), "threat")];
        let flaws: Vec<_> = flaws.into_iter().filter_map(|(is, name)| is.then_some(name)).collect();
        let mut terms = assertion.args.clone();
        terms.extend(assertion.kind.condition().into_iter().chain(assertion.kind.effect()));
        let [start, end] = subject.model.written_times(assertion);
        let mut spans = vec![assertion.condition_span(), assertion.span];
        // A transition that is still open is about its condition, and otherwise about its effect.
        if !self.is_open(id) {
            spans.reverse();
        }
        spans.dedup();
        let facts = vec![
            self.text(id),
            self.kind(id).0.to_owned(),
            subject.time_text(id.owner, start),
            subject.time_text(id.owner, end),
            self.source(id),
            self.supporters.get(&id).map(|&supporter| self.source(supporter)).unwrap_or_default(),
            listed(flaws.into_iter()),
            subject.variables_text(id.owner, Some(&terms)),
        ];
        Item::new(Key::Assertion(id), spans, facts)
            .related_to(id.owner.map(Key::Action))
            .related_to([Key::Fluent(assertion.fluent)])
            .related_to(subject.template(id.owner).map(|it| Key::Statement(it, id.assertion)))
    }
}
