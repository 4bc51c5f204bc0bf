//! Stepping through a search, and the views that explain one. The first worker does the work.

mod comparison;
mod controls;
mod diagnosis;
mod flaws;
mod inquiry;
mod networks;
mod prose;
mod story;
mod tree;
mod why;

use std::sync::Arc;

use almanac::workbench::session::{Answer, Ask, Query, Stepped, StudyReply};
use almanac::workbench::stepper::{Bookmark, Control, Frame, Standing};
use almanac::{Options, Strategy};
pub use comparison::CompareTab;
pub use controls::{StepButtons, StepperPane};
pub use flaws::resolver_list;
use gloo_timers::callback::Timeout;
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
pub use networks::NetworksTab;
pub use prose::{counted, prose, sourced};
pub use why::{WhyBanner, WhyTab};

use crate::notices::Notices;
use crate::planner::Planner;
use crate::results::ORDER_TAB;
use crate::wire;
use crate::work::Workspace;

/// While a run goes on, frames come at first quickly and then at this interval.
const SLOWEST_POLL_MS: u32 = 200;

#[derive(Clone, Copy)]
pub struct Stepping {
    pub frame: RwSignal<Option<Arc<Frame>>>,
    pub is_playing: RwSignal<bool>,
    /// Milliseconds between steps, when playing.
    pub pace: RwSignal<u32>,
    pub shows_forced: RwSignal<bool>,
    /// The options that the search on show began with.
    options: StoredValue<Options>,
    /// What waits for the worker's last reply.
    queue: StoredValue<Vec<Ask>>,
    is_asking: RwSignal<bool>,
    /// Whether the next frame may turn to another view. A link and a restart keep theirs.
    picks_view: StoredValue<bool>,
    next_beat: StoredValue<Option<Timeout>, LocalStorage>,
    planner: Planner,
    workspace: Workspace,
    notices: Notices,
}

pub async fn ask(planner: Planner, ask: Ask) -> Option<StudyReply> {
    match planner.ask(&Query::Study(ask)).await? {
        Answer::Study(reply) => Some(reply),
        _ => None,
    }
}

impl Stepping {
    pub fn new(planner: Planner, workspace: Workspace, notices: Notices) -> Self {
        let stepping = Self {
            frame: RwSignal::new(None),
            is_playing: RwSignal::new(false),
            pace: RwSignal::new(1000),
            shows_forced: RwSignal::new(false),
            options: StoredValue::default(),
            queue: StoredValue::default(),
            is_asking: RwSignal::new(false),
            picks_view: StoredValue::new(false),
            next_beat: StoredValue::new_local(None),
            planner,
            workspace,
            notices,
        };
        Effect::new(move || {
            if !planner.stepping.get() {
                stepping.halt();
                stepping.frame.set(None);
            }
        });
        stepping
    }

    /// Starts at the first step, with the text and the options as they are now.
    pub fn begin(self) {
        self.planner.clear();
        self.open(false);
    }

    pub fn restore(self, bookmark: Bookmark) {
        self.begin();
        self.enqueue(Control::Restore(bookmark));
    }

    pub fn step(self) {
        if self.planner.searching.get_untracked() {
            self.pause();
        } else if self.is_current() {
            self.steer(Control::Step);
        } else {
            self.begin();
            self.picks_view.set_value(true);
        }
    }

    /// Stops playing or running. An ordinary search is turned over to stepping.
    pub fn pause(self) {
        if self.planner.searching.get_untracked() {
            self.open(true);
        } else {
            self.steer(Control::Pause);
        }
    }

    pub fn play(self) {
        self.is_playing.set(true);
        self.enqueue(Control::Step);
    }

    pub fn steer(self, control: Control) {
        if self.planner.stepping.get_untracked() {
            if !matches!(control, Control::Preview(_)) {
                self.halt();
            }
            self.enqueue(control);
        }
    }

    pub fn show_forced(self, shown: bool) {
        self.shows_forced.set(shown);
        self.enqueue(Control::ShowForced(shown));
    }

    pub fn is_running(self) -> bool {
        self.is_playing.get() || self.frame.read().as_ref().is_some_and(|frame| frame.is_busy)
    }

    /// The way to the step on show, and the options that it was taken under.
    pub async fn bookmark(self) -> Option<(Bookmark, Options)> {
        if !untrack(|| self.is_current()) {
            return None;
        }
        let StudyReply::Bookmark(bookmark) = ask(self.planner, Ask::Bookmark).await? else {
            return None;
        };
        Some((bookmark, self.options.get_value()))
    }

    /// The step on show in a few words, for the status bar.
    pub fn status(self) -> Option<String> {
        let frame = self.frame.get()?;
        let Some(step) = frame.step.as_ref() else { return Some("Preparing the search…".into()) };
        let place =
            step.number.map_or_else(|| format!("Node {}", step.node), |it| format!("Step {it}"));
        Some(match (step.standing, frame.flaws.total) {
            _ if frame.is_busy => format!("Running: step {}…", frame.last_step),
            (Standing::DeadEnd, _) => format!("{place}: a dead end"),
            (_, 1) => format!("{place}: 1 flaw"),
            (_, flaws) => format!("{place}: {flaws} flaws"),
        })
    }

    fn is_current(self) -> bool {
        self.planner.stepping.get_untracked() && !self.planner.stale.get_untracked()
    }

    fn open(self, adopt: bool) {
        let options = self.workspace.project.read_untracked().settings.options.clone();
        self.halt();
        self.planner.begin_stepping();
        self.options.set_value(options.clone());
        self.queue.set_value(vec![Ask::Begin { options, adopt }]);
        if self.shows_forced.get_untracked() {
            self.enqueue(Control::ShowForced(true));
        }
        self.start_asking();
    }

    fn halt(self) {
        self.next_beat.set_value(None);
        if self.is_playing.get_untracked() {
            self.is_playing.set(false);
        }
    }

    fn enqueue(self, control: Control) {
        let mut controls = Vec::new();
        if matches!(control, Control::Step | Control::Run(_) | Control::HandOver) {
            controls
                .push(Control::Breakpoints(wire::decode(self.workspace.editor().breakpoints())));
        }
        controls.push(control);
        self.queue.update_value(|queue| {
            // Scrubbing and hovering outrun the worker, and only the latest place matters.
            let fleeting = |ask: &mut Ask| {
                matches!(
                    (&*ask, &controls[..]),
                    (Ask::Steer(old), [new @ (Control::Seek(_) | Control::Preview(_))])
                        if old.first().map(std::mem::discriminant) == Some(std::mem::discriminant(new))
                )
            };
            queue.pop_if(fleeting);
            queue.push(Ask::Steer(controls));
        });
        self.start_asking();
    }

    fn start_asking(self) {
        if !self.is_asking.get_untracked() {
            self.is_asking.set(true);
            spawn_local(self.converse());
        }
    }

    /// Asks one thing at a time, and follows a run to its end.
    async fn converse(self) {
        let mut rest = 4;
        let next =
            || self.queue.try_update_value(|queue| (!queue.is_empty()).then(|| queue.remove(0)));
        while let Some(question) =
            next().flatten().filter(|_| self.planner.stepping.get_untracked())
        {
            let adopts = matches!(question, Ask::Begin { adopt: true, .. });
            let is_beginning = matches!(question, Ask::Begin { .. });
            let reply = ask(self.planner, question).await;
            let is_outdated = matches!(self.queue.read_value().first(), Some(Ask::Begin { .. }));
            match reply {
                _ if is_outdated || !self.planner.stepping.get_untracked() => {}
                Some(StudyReply::Frame(stepped)) => self.show(*stepped, adopts),
                // Solving reports the errors that keep the text from being stepped.
                _ if is_beginning => self.planner.solve(),
                _ => self.planner.clear(),
            }
            let is_busy = self.frame.read_untracked().as_ref().is_some_and(|frame| frame.is_busy);
            if is_busy && self.queue.read_value().is_empty() {
                TimeoutFuture::new(rest).await;
                rest = SLOWEST_POLL_MS.min(rest * 3 / 2);
                self.queue.write_value().push(Ask::Steer(Vec::new()));
            }
        }
        self.is_asking.set(false);
    }

    fn show(self, Stepped { frame, solution, ending }: Stepped, adopts: bool) {
        if adopts && frame.last_step == 0 {
            let text = "The search that was running has no partial plans to show, so a \
                        plan-space search starts here from its first step.";
            self.notices.inform("stepping", text);
        } else if adopts {
            self.options.write_value().configuration = frame.configuration;
        }
        if self.is_playing.get_untracked() && !frame.is_busy {
            if solution.is_some() || frame.ending.is_some() || frame.is_at_breakpoint {
                self.halt();
            } else if self.next_beat.read_value().is_none() {
                let beat = move || {
                    // The timer must outlive its own callback.
                    self.next_beat.write_value().take().map(Timeout::forget);
                    self.enqueue(Control::Step);
                };
                self.next_beat.set_value(Some(Timeout::new(self.pace.get_untracked(), beat)));
            }
        }
        let picks_view = self.picks_view.try_update_value(std::mem::take) == Some(true);
        if picks_view && frame.configuration.strategy == Strategy::Textbook {
            self.turn_to_order();
        }
        // The views ask first, so that the worker lays them out while the page draws the step.
        self.planner.show_step(solution, ending);
        self.frame.set(Some(Arc::new(frame)));
    }

    /// A chart of times says little about steps without any. Another view was the user's choice.
    fn turn_to_order(self) {
        if matches!(self.workspace.view.read_untracked().tab.as_str(), "" | "plan") {
            self.workspace.view.write().tab = ORDER_TAB.to_owned();
        }
    }
}
