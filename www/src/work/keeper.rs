//! Saves the open project as it changes.

use almanac::workbench::project::Project;
use almanac::workbench::project::backup::Entry;
use almanac::workbench::project::store;
use almanac::workbench::project::store::{Label, Shelf, StoreError};
use gloo_timers::callback::Timeout;
use leptos::prelude::*;

use super::{BrowserShelf, Workspace};
use crate::browser;
use crate::notices::Notices;

const OPEN_KEY: &str = "almanac/open";
const SOON_MS: u32 = 50;
/// Writing megabytes blocks the page, so a large project waits for a pause, or at most so long.
const PAUSE_MS: u32 = 700;
const OVERDUE_MS: f64 = 15_000.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Safety {
    /// An example or a link, as it came. The first change makes it a project.
    Untouched,
    Pending,
    Saved,
    Failed,
}

#[derive(Clone, Copy)]
pub struct Keeper {
    pub safety: RwSignal<Safety>,
    /// Projects that were closed while they could not be saved.
    pub strays: RwSignal<Vec<Project>>,
    /// The saved version that the open project comes from.
    label: StoredValue<Option<Label>>,
    timer: StoredValue<Option<Timeout>, LocalStorage>,
    pending_since: StoredValue<f64>,
    /// An embedded page leaves the reader's storage alone.
    enabled: bool,
    workspace: Workspace,
    notices: Notices,
}

impl Keeper {
    pub fn new(workspace: Workspace, notices: Notices, enabled: bool) -> Self {
        Self {
            safety: RwSignal::new(Safety::Untouched),
            strays: RwSignal::default(),
            label: StoredValue::new(None),
            timer: StoredValue::new_local(None),
            pending_since: StoredValue::new(0.0),
            enabled,
            workspace,
            notices,
        }
    }

    pub fn label(self) -> Option<Label> {
        self.label.get_value()
    }

    /// The project that this tab had open, or else the one saved last.
    pub fn latest() -> Option<String> {
        let labels = store::list(&BrowserShelf::local());
        let own = BrowserShelf::session().get(OPEN_KEY);
        let own = labels.iter().find(|label| Some(&label.id) == own.as_ref());
        own.or(labels.first()).map(|label| label.id.clone())
    }

    /// Lets go of the open project, for one that comes from `label` or from elsewhere.
    pub fn turn_to(self, label: Option<Label>) {
        self.flush();
        if self.safety.get_untracked() == Safety::Failed {
            self.strays.write().push(self.workspace.project.get_untracked());
        }
        self.notices.dismiss("other tab");
        self.safety.set(if label.is_some() { Safety::Saved } else { Safety::Untouched });
        self.remember(label);
    }

    /// Notes a change of the project.
    pub fn touch(self) {
        if !self.enabled {
            return;
        }
        if self.safety.get_untracked() != Safety::Failed {
            self.safety.set(Safety::Pending);
        }
        if self.timer.read_value().is_none() {
            self.pending_since.set_value(browser::now());
        }
        let (delay, patience) =
            if self.workspace.is_large() { (PAUSE_MS, OVERDUE_MS) } else { (SOON_MS, 0.0) };
        let can_wait = browser::now() - self.pending_since.get_value() < patience;
        if can_wait || self.timer.read_value().is_none() {
            self.timer.set_value(Some(Timeout::new(delay, move || self.flush())));
        }
    }

    pub fn flush(self) {
        self.timer.set_value(None);
        if matches!(self.safety.get_untracked(), Safety::Untouched | Safety::Saved) {
            return;
        }
        match self.save() {
            Ok(()) => {
                self.safety.set(Safety::Saved);
                self.notices.dismiss("storage");
            }
            Err(StoreError::Conflict) => self.fork(),
            Err(error) => self.fail(error),
        }
    }

    pub fn has_unsaved_work(self) -> bool {
        self.safety.get_untracked() == Safety::Failed || !self.strays.read_untracked().is_empty()
    }

    /// Goes on in a copy, and leaves the project to the other tab.
    pub fn fork(self) {
        self.label.set_value(None);
        self.safety.set(Safety::Pending);
        self.flush();
        let name = self.workspace.project.read_untracked().name.clone();
        let text = format!("Another tab has changed this project, so yours goes on as “{name}”.");
        self.notices.warn("other tab", text);
    }

    /// Takes the open project out of the storage.
    pub fn delete(self) {
        if let Some(label) = self.label() {
            store::delete(&BrowserShelf::local(), &label.id);
        }
        self.safety.set(Safety::Untouched);
        self.remember(None);
    }

    /// Saves projects as new ones, listed in this order, and gives their ids. Those that do not fit
    /// become strays.
    pub fn shelve(self, projects: Vec<Entry>) -> Vec<String> {
        let (mut ids, now) = (Vec::new(), js_sys::Date::now() as u64);
        let shelf = BrowserShelf::local();
        for (age, Entry { project, draft }) in (0..).zip(projects) {
            match put(&project, None, now - age) {
                Ok(Label { id, .. })
                    if draft
                        .as_ref()
                        .is_none_or(|it| store::save_draft(&shelf, &id, it).is_ok()) =>
                {
                    ids.push(id);
                }
                half_saved => {
                    half_saved.iter().for_each(|label| store::delete(&shelf, &label.id));
                    self.strays.write().push(project);
                }
            }
        }
        ids
    }

    fn save(self) -> Result<(), StoreError> {
        let shelf = BrowserShelf::local();
        let previous = self.label();
        if previous.is_none() {
            let name = store::free_name(&shelf, &self.workspace.project.read_untracked().name);
            self.workspace.project.write().name = name;
        }
        let project = self.workspace.project.read_untracked();
        self.remember(Some(put(&project, previous.as_ref(), js_sys::Date::now() as u64)?));
        Ok(())
    }

    fn remember(self, label: Option<Label>) {
        if let Some(label) = &label {
            let _ = BrowserShelf::session().set(OPEN_KEY, &label.id);
            // A reload must now bring the project, and not the link that it began as.
            // A lesson's link finds its project by itself.
            if location().hash().is_ok_and(|it| !it.is_empty() && !it.starts_with("#lesson=")) {
                browser::replace_fragment("");
            }
        }
        self.label.set_value(label);
    }

    fn fail(self, error: StoreError) {
        if self.safety.get_untracked() != Safety::Failed {
            let text = format!("Your work is not saved: {error}. It lasts until this tab closes.");
            self.notices.offer("storage", text, "Download the files", move || {
                super::files::download_all(self.workspace);
            });
        }
        self.safety.set(Safety::Failed);
    }
}

fn put(project: &Project, previous: Option<&Label>, saved: u64) -> Result<Label, StoreError> {
    let shelf = BrowserShelf::local();
    let new_id = || format!("{:08x}{:08x}", browser::random(), browser::random());
    let id = previous.map_or_else(new_id, |label| label.id.clone());
    let next = Label { id, name: project.name.clone(), saved, stamp: browser::random() };
    store::save(&shelf, project, previous, &next).inspect_err(|_| {
        // Half of a first save would be left behind at every try.
        if previous.is_none() {
            store::delete(&shelf, &next.id);
        }
    })?;
    Ok(next)
}
