//! Why a plan is invalid.

use serde::{Deserialize, Serialize};

use crate::model::Ticks;
use crate::model::plan::Instance;
use crate::model::source::Span;

/// The first rule that a plan breaks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Violation {
    /// The rule.
    pub rule: Rule,
    /// What is wrong, in the model's names.
    pub message: String,
    /// When it goes wrong, if the rule concerns time.
    pub time: Option<Ticks>,
    /// The statements involved, the one at fault first.
    pub places: Vec<Place>,
}

/// A statement involved in a [`Violation`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Place {
    /// Where it is written.
    pub span: Span,
    /// The position in the plan of the action that states it, or `None` for the problem.
    pub action: Option<u32>,
    /// Its part in the fault.
    pub label: String,
}

/// The rules of plan validity, in the order in which they are checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Rule {
    /// The plan names only what the model has, and gives every variable and point a value.
    Shape,
    /// Values fit their types, table entries are listed, and value constraints hold.
    Values,
    /// Spans, durations, minimum lengths and time constraints hold.
    Times,
    /// Every task is refined exactly once, and every motivated action refines one.
    Refinement,
    /// Changes of a fluent do not overlap, and every condition has its value throughout.
    Timelines,
    /// Every level keeps to its range, and meets its tests.
    Levels,
}

impl std::fmt::Display for Rule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Shape => "shape",
            Self::Values => "values",
            Self::Times => "times",
            Self::Refinement => "refinement",
            Self::Timelines => "timelines",
            Self::Levels => "levels",
        })
    }
}

impl Violation {
    pub(crate) fn new(rule: Rule, message: impl Into<String>) -> Self {
        Self { rule, message: message.into(), time: None, places: Vec::new() }
    }

    pub(crate) fn at(self, time: Ticks) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Adds a statement of `instance`, labelled with the instance's name.
    pub(crate) fn stated(self, instance: Instance, span: Span) -> Self {
        self.labelled(instance, span, format!("in {}", instance.name()))
    }

    pub(crate) fn labelled(self, instance: Instance, span: Span, label: String) -> Self {
        self.placed(span, instance.owner, label)
    }

    /// Adds a statement of an action. One that nobody wrote has no place and is left out.
    pub(crate) fn placed(mut self, span: Span, action: Option<u32>, label: String) -> Self {
        self.places.extend((span != Span::default()).then_some(Place { span, action, label }));
        self
    }

    /// Adds the definition of the instance's action.
    pub(crate) fn defined(self, instance: Instance) -> Self {
        let Some(template) = instance.template else { return self };
        self.labelled(instance, instance.model.action_of(template).span, instance.name())
    }
}
