//! Plays a plan: a cursor over the charts, the state of the world, durations and disturbances.

mod disturb;
mod guarantee;
mod panel;

use std::sync::Arc;

use almanac::workbench::session::{Answer, Cue, Query, RunState};
use almanac::workbench::views::Key;
use gloo_timers::callback::Interval;
pub use guarantee::GuaranteeBanner;
use leptos::prelude::*;
use leptos::task::spawn_local;
pub use panel::{SimulateButton, SimulationPanel};

use super::gestures::Drag;
use crate::browser;
use crate::planner::Planner;

/// How long a whole run takes to play at normal speed, and a frame of it, in milliseconds.
const RUN_MS: f64 = 10_000.0;
const FRAME_MS: u32 = 33;

/// The simulated run, which the Gantt chart and the timelines share.
#[derive(Clone, Copy)]
pub struct Player {
    /// `None` while no run is on show.
    run: RwSignal<Option<Arc<RunState>>>,
    /// In ticks, with the fraction that smooth motion needs.
    position: RwSignal<f64>,
    speed: RwSignal<f64>,
    timer: RwSignal<Option<Interval>, LocalStorage>,
    /// The cues to send, of which the first is on its way.
    queue: StoredValue<Vec<Cue>>,
    planner: Planner,
}

impl Player {
    pub fn new(planner: Planner) -> Self {
        let player = Self {
            run: RwSignal::new(None),
            position: RwSignal::new(0.0),
            speed: RwSignal::new(1.0),
            timer: RwSignal::new_local(None),
            queue: StoredValue::default(),
            planner,
        };
        // A run belongs to one plan.
        let close = move |_: &_, _: Option<&_>, _| {
            if player.run.read_untracked().is_some() {
                player.cue(Cue::Close);
            }
        };
        Effect::watch(move || planner.race.track(), close, false);
        player
    }

    /// The time of the cursor in the user's unit, while a run is on show.
    pub fn cursor(self) -> Option<f64> {
        let scale = self.run.read().as_ref()?.scale;
        Some(self.position.get() / f64::from(scale.ticks_per_unit()))
    }

    /// Takes a drag along the axis, which moves the cursor, or of an action with an uncertain end.
    pub fn drag(self, drag: Drag) -> bool {
        let Some(run) = self.run.get_untracked() else { return false };
        let time = (drag.x * f64::from(run.scale.ticks_per_unit())).round();
        if drag.on_axis {
            self.seek(time);
            return true;
        }
        let pressed = |it: &_| drag.key.is_some() && Option::map(*it, Key::Action) == drag.key;
        let Some(delay) = run.delays.iter().position(|it| pressed(&it.ends)) else { return false };
        let length = (time as i32).saturating_sub(run.delays[delay].start);
        self.cue(Cue::SetLength { delay, length });
        true
    }

    fn run(self) -> Arc<RunState> {
        self.run.get().unwrap_or_default()
    }

    fn now(self) -> i32 {
        self.position.get() as i32
    }

    fn time_text(self, ticks: i32) -> String {
        self.run().scale.to_units(ticks).to_string()
    }

    fn end(self) -> f64 {
        self.run.read_untracked().as_ref().map_or(0.0, |run| run.end.into())
    }

    fn seek(self, ticks: f64) {
        self.pause();
        self.position.set(ticks.min(self.end()).max(0.0));
    }

    fn is_playing(self) -> bool {
        self.timer.read().is_some()
    }

    fn pause(self) {
        if self.timer.read_untracked().is_some() {
            self.timer.set(None);
            self.position.update(|position| *position = position.floor());
        }
    }

    fn play(self) {
        if self.position.get_untracked() >= self.end() {
            self.position.set(0.0);
        }
        let mut last = browser::now();
        self.timer.set(Some(Interval::new(FRAME_MS, move || {
            let elapsed = browser::now() - std::mem::replace(&mut last, browser::now());
            let step = self.end() * self.speed.get_untracked() * elapsed / RUN_MS;
            self.position.update(|position| *position = self.end().min(*position + step));
            if self.position.get_untracked() >= self.end() {
                // A timer cannot be dropped from within its own callback.
                spawn_local(async move { self.pause() });
            }
        })));
    }

    /// Sends cues one at a time. While a length is dragged, only the newest waits.
    fn cue(self, cue: Cue) {
        let mut queue = self.queue.write_value();
        if let ([_, .., Cue::SetLength { delay: old, .. }], Cue::SetLength { delay, .. }) =
            (&queue[..], &cue)
            && old == delay
        {
            queue.pop();
        }
        queue.push(cue);
        if queue.len() == 1 {
            spawn_local(self.send());
        }
    }

    async fn send(self) {
        while let Some(cue) = self.queue.with_value(|queue| queue.first().cloned()) {
            let run = match self.planner.ask(&Query::Cue(cue.clone())).await {
                Some(Answer::Run(run)) => Some(Arc::<RunState>::from(run)),
                _ => None,
            };
            let is_repairing = run.as_ref().is_some_and(|run| run.is_repairing);
            self.queue.update_value(|queue| {
                queue.remove(0);
                if is_repairing && queue.is_empty() {
                    queue.push(Cue::GoOnRepairing);
                }
            });
            if !(is_repairing && cue == Cue::GoOnRepairing) {
                self.show(run, &cue);
            }
        }
    }

    fn show(self, run: Option<Arc<RunState>>, cue: &Cue) {
        let fixed_until = run.as_ref().map_or(0.0, |run| run.fixed_until.into());
        self.run.set(run);
        match cue {
            Cue::Begin | Cue::Close => self.seek(0.0),
            Cue::ProvokeConflict => self.seek(f64::MAX),
            // A disturbance may take effect a tick late, and the next one cannot come before it.
            Cue::Repair { .. } | Cue::GoOnRepairing => {
                self.seek(self.position.get_untracked().max(fixed_until));
            }
            _ => self.position.update(|position| *position = position.min(self.end())),
        }
        self.planner.revision.update(|revision| *revision += 1);
    }
}
