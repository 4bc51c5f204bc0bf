//! Stores the progress in a lesson as it is made.

use almanac::workbench::homework::Progress;
use almanac::workbench::project::store::Shelf;
use gloo_timers::callback::Timeout;
use leptos::ev;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Course;
use crate::work::{BrowserShelf, Safety};

/// The ids of the finished lessons of the course, one a line.
const FINISHED_KEY: &str = "almanac/course/1";

/// The step on show is stored once it has stood for this long, so that stepping is not slowed.
const PAUSE_MS: u32 = 300;

impl Course {
    pub(super) fn change(self, change: impl FnOnce(&mut Progress)) {
        self.progress.update(change);
        self.save();
    }

    pub(super) fn save(self) {
        if !self.open.read_untracked().as_ref().is_some_and(|lesson| lesson.is_kept) {
            return;
        }
        let (progress, notices) = (self.progress.read_untracked(), self.page.notices);
        match BrowserShelf::local().set(&progress.key(), &progress.to_json()) {
            Ok(()) => notices.dismiss("progress"),
            Err(error) => notices.warn(
                "progress",
                format!("Your answers are not saved: {error}. Hand them in before you leave."),
            ),
        }
    }

    /// What is stored in the place of `fresh`. What cannot be read must not be overwritten.
    pub(super) fn recall(self, fresh: &Progress) -> Result<Option<Progress>, ()> {
        let Some(text) = BrowserShelf::local().get(&fresh.key()) else { return Ok(None) };
        let stored =
            Progress::parse(&text).filter(|it| it.work.pages.len() == fresh.work.pages.len());
        stored.map(Some).ok_or_else(|| {
            let text = "Your earlier work on this lesson is damaged, or from a newer release. \
                        It is left as it is, and what you do now is not saved.";
            self.page.notices.warn("progress", text);
        })
    }

    /// Follows the project that holds the edits, what is on show, and other tabs.
    pub(super) fn keep_up(self) {
        let page = self.page;
        let is_on = move || self.has_project() && self.open.read_untracked().is_some();
        Effect::new(move || {
            let is_saved = page.keeper.safety.get() == Safety::Saved;
            let id = page.keeper.label().map(|label| label.id);
            if is_saved && is_on() && id != self.progress.read_untracked().project {
                self.change(|progress| progress.project = id);
            }
        });
        let note = move || {
            spawn_local(async move {
                let opening = self.opening.get_value();
                let shown = page.on_show().await;
                let is_new = shown != self.progress.read_untracked().shown;
                if is_new && is_on() && opening == self.opening.get_value() {
                    self.change(|progress| progress.shown = shown);
                }
            });
        };
        Effect::new(move |_: Option<Option<Timeout>>| {
            page.planner.revision.track();
            // A reload must not bring an earlier text's plan to this one.
            if page.planner.stale.get() && is_on() {
                self.change(|progress| progress.shown = Default::default());
            }
            is_on().then(|| Timeout::new(PAUSE_MS, note))
        });
        window_event_listener(ev::storage, move |event| {
            if is_on() && event.key() == Some(self.progress.read_untracked().key()) {
                let pages = self.progress.read_untracked().work.pages.len();
                let other = event.new_value().and_then(|text| Progress::parse(&text));
                if let Some(other) = other.filter(|it| it.work.pages.len() == pages) {
                    self.progress.write().work = other.work;
                }
            }
        });
    }
}

/// The lessons that came in links and have been begun here.
pub fn begun() -> Vec<Progress> {
    let shelf = BrowserShelf::local();
    let keys = shelf.keys().into_iter().filter(|key| key.starts_with(Progress::KEY));
    let all = keys.filter_map(|key| Progress::parse(&shelf.get(&key)?));
    // The link to a lesson of the course has a name where the others have VERSION.DATA.
    all.filter(|progress| progress.link.contains('.')).collect()
}

pub fn is_finished(id: &str) -> bool {
    BrowserShelf::local().get(FINISHED_KEY).is_some_and(|ids| ids.lines().any(|other| other == id))
}

pub fn note_finished(id: &str) {
    if !is_finished(id) {
        let shelf = BrowserShelf::local();
        let ids = shelf.get(FINISHED_KEY).unwrap_or_default();
        // Where storage is refused, only the tick in the menu is lost.
        let _ = shelf.set(FINISHED_KEY, &format!("{ids}{id}\n"));
    }
}
