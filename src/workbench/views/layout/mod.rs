//! Lays out each view as a scene.

mod assertions;
mod causal;
mod gantt;
mod graph;
mod hierarchy;
mod levels;
mod milestones;
mod order;
mod series;
mod sight;
mod stack;
mod structure;
mod subject;
mod tasks;
mod timelines;

use std::sync::Arc;

pub use graph::Graph;
use serde::{Deserialize, Serialize};

use self::subject::Subject;
use super::{Key, Linearisations, Orderless, Scene, StepOrder};
use crate::model::flexible::FlexiblePlan;
use crate::model::plan::{Plan, Sketch};
use crate::model::{Model, Ticks};

/// Which view to lay out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum View {
    Gantt(Grouping),
    Timelines {
        /// Also show the fluents that the plan never reads or changes.
        unused: bool,
    },
    Causal {
        /// Show only what leads to this one of [`Scene::goals`].
        goal: Option<Key>,
        possible_supporters: bool,
    },
    Tasks,
    Model(Aspect),
    /// The partial order of a problem without durations.
    Order,
}

/// What the rows of a Gantt chart stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grouping {
    /// By task if the plan has any, and else by action.
    #[default]
    Usual,
    Action,
    Object,
    Task,
}

/// What the view of the model shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Aspect {
    #[default]
    Transitions,
    Types,
    Calls,
}

/// What a view shows besides the sketch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Annotations {
    /// What the last step or repair made or changed.
    pub changed: Vec<Key>,
    /// What the steps call the undecided variables of the problem, then of each action.
    pub symbols: Vec<Vec<String>>,
    pub waits: Vec<Wait>,
    /// The actions that failed during a run.
    pub failed: Vec<u32>,
    /// When the sketch is of a simulated run, a time that the charts must reach. A run has no slack.
    pub run_horizon: Option<Ticks>,
    /// For [`View::Order`].
    pub order: Option<Result<StepOrder, Orderless>>,
}

/// An action that holds back until something is observed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wait {
    pub action: u32,
    /// When it stops waiting even without the observation.
    pub until: Ticks,
    /// Such as "until boil(kettle) ends, or 12 at the latest".
    pub text: String,
}

/// The partial order of a valid plan, with its linearisations.
pub fn order_scene(model: &Arc<Model>, plan: &Plan) -> Scene {
    let flexible = FlexiblePlan::new(model, plan);
    let sketch = flexible.sketch();
    let order = StepOrder::of_plan(model, plan, &flexible, &sketch);
    let linearisations = order.as_ref().ok().map(|it| Linearisations::of(model, plan, it, &Some));
    let annotations = Annotations { order: Some(order), ..Annotations::default() };
    Scene { linearisations, ..layout(flexible.model(), &sketch, View::Order, "", &annotations) }
}

/// Lays out a view, keeping the actions, fluents or types whose names contain `filter`.
///
/// The sketch must be of this model.
pub fn layout(
    model: &Model,
    sketch: &Sketch,
    view: View,
    filter: &str,
    annotations: &Annotations,
) -> Scene {
    let subject = Subject::new(model, sketch, filter, annotations);
    let mut scene = match view {
        View::Gantt(grouping) => gantt::layout(&subject, grouping),
        View::Timelines { unused } => timelines::layout(&subject, unused),
        View::Causal { goal, possible_supporters } => {
            causal::layout(&subject, goal, possible_supporters)
        }
        View::Order => order::layout(&subject),
        View::Tasks => tasks::layout(&subject),
        View::Model(aspect) => structure::layout(&subject, aspect),
    };
    if scene.shapes.is_empty() && view != View::Order && !filter.trim().is_empty() {
        scene.empty = "Nothing matches the filter.".to_owned();
    }
    let mut changed = annotations.changed.clone();
    // There a halo would hide the red of a threat, and of the link that it threatens.
    changed.retain(|key| view != View::Order || matches!(key, Key::Action(_) | Key::Task(_)));
    scene.mark_changed(&changed);
    scene
}
