//! Answers the views: scenes, what a plan guarantees, and a simulated run of it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::playback::{Cue, Playback, RunState};
use crate::model::Model;
use crate::model::plan::{Plan, Sketch};
use crate::model::source::Span;
use crate::planner::Controllability;
use crate::planner::controllability::Assessment;
use crate::planner::controllability::watchful;
use crate::workbench::views::{Annotations, Key, Scene, View, Wait, layout, order_scene};

/// What has been worked out about one plan.
pub(super) struct Viewer {
    model: Arc<Model>,
    plan: Plan,
    /// The model that the sketch is of.
    traced: Arc<Model>,
    sketch: Sketch,
    assessment: Option<Assessment>,
    playback: Option<Playback>,
    /// What has steered the run since it began.
    pub cues: Vec<Cue>,
}

/// What a plan promises about its uncertain durations.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Guarantee {
    pub level: Controllability,
    /// The level and any conflict, in a sentence each.
    pub summary: String,
    /// The durations and constraints in conflict, each with its place.
    pub culprits: Vec<(String, Span)>,
    /// What the plan watches, in a sentence each.
    pub watches: Vec<(String, Span)>,
}

impl Viewer {
    /// The viewer in `slot`, made anew if it is of another plan.
    pub fn of<'a>(slot: &'a mut Option<Self>, model: &Arc<Model>, plan: &Plan) -> &'a mut Self {
        slot.take_if(|viewer| viewer.plan != *plan || viewer.model.scale != model.scale);
        slot.get_or_insert_with(|| {
            let flexible = watchful(model, plan);
            Self {
                model: Arc::clone(model),
                plan: plan.clone(),
                traced: Arc::clone(flexible.model()),
                sketch: flexible.sketch(),
                assessment: Assessment::of(model, plan),
                playback: None,
                cues: Vec::new(),
            }
        })
    }

    /// Of the simulated run if there is one, or else of the plan.
    pub fn scene(&self, view: View, filter: &str, changed: Vec<Key>) -> Scene {
        if view == View::Order {
            return order_scene(&self.model, &self.plan);
        } else if let Some(playback) = &self.playback {
            return playback.scene(view, filter);
        }
        let waits = self.assessment.iter().flat_map(|assessment| &assessment.waits);
        // A chart has one typeface, and needs no marks for code.
        let waits = waits.map(|it| Wait {
            action: it.action,
            until: it.latest,
            text: it.text.replace('`', ""),
        });
        let annotations = Annotations { changed, waits: waits.collect(), ..Annotations::default() };
        layout(&self.traced, &self.sketch, view, filter, &annotations)
    }

    pub fn is_repaired(&self) -> bool {
        self.playback.as_ref().is_some_and(Playback::is_repaired)
    }

    pub fn guarantee(&self) -> Option<Guarantee> {
        let assessment = self.assessment.as_ref()?;
        let mut culprits = Vec::new();
        if let Some(conflict) = &assessment.conflict {
            culprits.extend(conflict.extremes.iter().map(|extreme| {
                let owner = self.plan.instance(&self.model, extreme.action).name();
                let end = if extreme.is_longest { "longest" } else { "shortest" };
                (
                    format!("{owner} at its {end}, {}", self.model.time_text(extreme.length)),
                    extreme.span,
                )
            }));
            culprits.extend(conflict.constraints.iter().cloned());
        }
        let watches = assessment.watches.iter().map(|it| (it.text.clone(), it.span)).collect();
        Some(Guarantee {
            level: assessment.level,
            summary: assessment.summary(),
            culprits,
            watches,
        })
    }

    /// The state of the run after a cue, or `None` once it is closed.
    pub fn cue(&mut self, cue: Cue) -> Option<RunState> {
        if matches!(cue, Cue::Begin | Cue::ProvokeConflict) {
            self.playback = Playback::new(Arc::clone(&self.model), &self.plan);
            self.cues.clear();
        }
        let playback = self.playback.as_mut()?;
        if cue != Cue::GoOnRepairing {
            self.cues.push(cue.clone());
        }
        match cue {
            Cue::Begin => {}
            Cue::Close => self.playback = None,
            Cue::ProvokeConflict => {
                let conflict = self.assessment.as_ref().and_then(|it| it.conflict.as_ref());
                playback.provoke(conflict.map_or(&[], |conflict| &conflict.extremes));
            }
            Cue::Pick(durations) => playback.pick(durations),
            Cue::SetLength { delay, length } => playback.set_length(delay, length),
            Cue::Repair { time, disturbance, options } => {
                playback.begin_repair(time, disturbance, options)
            }
            Cue::GoOnRepairing => playback.go_on_repairing(),
            Cue::GiveUpRepairing => playback.give_up_repairing(),
        }
        self.playback.as_ref().map(Playback::state)
    }
}
