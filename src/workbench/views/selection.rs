//! Names for the things on view, which are the same in every view.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Item;
use crate::model::plan::{AssertionRef, LevelRef, Plan, PlannedAction, Sketch, TaskRef};
use crate::model::source::Span;
use crate::model::{ActionId, FluentId, Model, TemplateId, TypeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Key {
    /// An action of the plan, by its position.
    Action(u32),
    Task(TaskRef),
    Assertion(AssertionRef),
    /// The link that supports this assertion.
    Link(AssertionRef),
    /// A supporter that this open condition could have.
    Candidate {
        supporter: AssertionRef,
        consumer: AssertionRef,
    },
    Threat(AssertionRef, AssertionRef),
    /// A time constraint of the problem, by its position.
    Deadline(u32),
    Type(TypeId),
    Fluent(FluentId),
    Declaration(ActionId),
    Template(TemplateId),
    /// An assertion of a template.
    Statement(TemplateId, u32),
    /// Anything else, numbered by the view that shows it.
    Other(u32),
    /// A test of a level, or the value that a change leaves at its start (0) or its end (1).
    Level(LevelRef, u8),
}

impl Key {
    /// Follows the plan's actions to their new `positions`, and says whether they all have one.
    pub fn renumber(&mut self, positions: &[Option<u32>]) -> bool {
        let owners = match self {
            Self::Action(action) => [Some(action), None],
            Self::Level(it, _) => [it.owner.as_mut(), None],
            Self::Task(task) => [task.owner.as_mut(), None],
            Self::Assertion(it) | Self::Link(it) => [it.owner.as_mut(), None],
            Self::Candidate { supporter: a, consumer: b } | Self::Threat(a, b) => {
                [a.owner.as_mut(), b.owner.as_mut()]
            }
            _ => [None, None],
        };
        owners.into_iter().flatten().all(|action| {
            positions.get(*action as usize).copied().flatten().map(|it| *action = it).is_some()
        })
    }
}

/// What the views and the editor light up together.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Selection {
    #[default]
    Nothing,
    Item {
        key: Key,
        related: Vec<Key>,
    },
    /// Whatever came from this text.
    Source(Span),
}

impl Selection {
    pub fn of(item: &Item) -> Self {
        Self::Item { key: item.key, related: item.related.clone() }
    }

    pub fn key(&self) -> Option<Key> {
        match self {
            Self::Item { key, .. } => Some(*key),
            Self::Nothing | Self::Source(_) => None,
        }
    }

    /// The same thing in a plan that has taken the place of its own, if that has it.
    pub fn followed(self, before: &Plan, after: &Plan) -> Self {
        let Self::Item { mut key, mut related } = self else { return self };
        let positions = counterparts(before, after);
        let follow = |key: &mut Key| !matches!(key, Key::Other(_)) && key.renumber(&positions);
        related.retain_mut(follow);
        if follow(&mut key) { Self::Item { key, related } } else { Self::Nothing }
    }

    pub fn lights(&self, item: &Item) -> bool {
        match self {
            Self::Nothing => false,
            Self::Item { key, related } => {
                item.key == *key || item.related.contains(key) || related.contains(&item.key)
            }
            Self::Source(text) => item.spans.iter().any(|span| {
                span.file == text.file && span.start <= text.end && text.start < span.end
            }),
        }
    }
}

/// For each action of one plan, its position in another. Repeats pair up in their order.
fn counterparts(before: &Plan, after: &Plan) -> Vec<Option<u32>> {
    let identity = |it: &PlannedAction| (it.template, it.valuation.values.clone());
    let mut positions = FxHashMap::<_, VecDeque<u32>>::default();
    for (action, position) in after.actions.iter().zip(0..) {
        positions.entry(identity(action)).or_default().push_back(position);
    }
    before.actions.iter().map(|it| positions.get_mut(&identity(it))?.pop_front()).collect()
}

/// What a step of the search added to a partial plan, or bound, or moved.
pub fn changes(model: &Model, before: &Sketch, after: &Sketch) -> Vec<Key> {
    let (mut keys, is_timed) = (Vec::new(), !model.is_untimed());
    for (action, index) in after.actions.iter().zip(0..) {
        let old = before.actions.get(index as usize).filter(|old| old.template == action.template);
        let is_rebound = old.is_none_or(|old| old.latitude.domains != action.latitude.domains);
        if is_rebound || is_timed && old != Some(action) {
            keys.push(Key::Action(index));
        }
        if old.is_none() {
            let count = model.body(Some(action.template)).assertions.len() as u32;
            let assertions =
                (0..count).map(|assertion| AssertionRef { owner: Some(index), assertion });
            keys.extend(assertions.map(Key::Assertion));
            for statement in 0..model.body(Some(action.template)).levels.len() as u32 {
                keys.extend(
                    [0, 1].map(|side| Key::Level(LevelRef { owner: Some(index), statement }, side)),
                );
            }
        }
    }
    let parts = |sketch: &Sketch| -> BTreeSet<Key> {
        let links = sketch.links.iter().map(|link| Key::Link(link.consumer));
        let threats = sketch.threats.iter().map(|&(first, second)| Key::Threat(first, second));
        links.chain(threats).chain(sketch.unrefined_tasks.iter().copied().map(Key::Task)).collect()
    };
    for &key in parts(after).difference(&parts(before)) {
        keys.push(key);
        if let Key::Link(consumer) = key {
            keys.push(Key::Assertion(consumer));
        }
    }
    keys
}
