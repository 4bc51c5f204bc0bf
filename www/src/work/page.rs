//! Keeps the editor, the workers and the storage in step with the open project.

use almanac::workbench::gallery;
use almanac::workbench::link::{Link, LinkError, Shared};
use almanac::workbench::project::store;
use almanac::workbench::project::store::Label;
use almanac::workbench::project::{Project, Settings};
use almanac::workbench::session::{Answer, Ask, OnShow, Query, Race, StudyReply, Use};
use gloo_timers::callback::Timeout;
use leptos::ev;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::StorageEvent;

use super::{BrowserShelf, Keeper, Safety, Workspace};
use crate::analyst::Analyst;
use crate::notices::Notices;
use crate::planner::Planner;
use crate::stepping::Stepping;
use crate::{browser, wire};

const PAUSE_MS: u32 = 250;

#[derive(Clone, Copy)]
pub struct Page {
    pub workspace: Workspace,
    pub planner: Planner,
    pub stepping: Stepping,
    pub analyst: Analyst,
    pub keeper: Keeper,
    pub notices: Notices,
    /// What "Find uses" last found.
    pub uses: RwSignal<Option<Vec<Use>>>,
    /// A link to a lesson, until the course takes it.
    pub lesson: RwSignal<Option<Link>>,
    /// Counts the projects that have been opened.
    pub openings: RwSignal<u32>,
    /// The page is a frame in another.
    pub embedded: bool,
}

impl Page {
    /// Opens what the address names, or else the latest work, or else the first example.
    pub fn start() -> Self {
        let fragment = location().hash().unwrap_or_default();
        let embedded = Link::parse(&fragment).is_ok_and(|link| link.embed);
        let (workspace, notices) = (Workspace::new(), Notices::default());
        let planner = Planner::new(workspace, notices);
        let page = Self {
            workspace,
            planner,
            stepping: Stepping::new(planner, workspace, notices),
            analyst: Analyst::new(workspace, notices),
            keeper: Keeper::new(workspace, notices, !embedded),
            notices,
            uses: RwSignal::new(None),
            lesson: RwSignal::new(None),
            openings: RwSignal::new(0),
            embedded,
        };
        page.connect_editor();
        page.listen_to_window();
        match page.open_link(&fragment) {
            true => {}
            false if page.lesson.read_untracked().is_some() => page.open(Project::blank(), None),
            false => page.open_latest(),
        }
        page.prepare_in_pauses();
        page
    }

    /// Has the planner read the text once it is checked, and typing has paused. Reading it at every
    /// key would take the cores that the editor needs.
    fn prepare_in_pauses(self) {
        Effect::new(move |_: Option<Option<Timeout>>| {
            let prepare = move || {
                self.planner.prepare();
                self.analyst.deepen();
            };
            self.analyst.is_fresh.get().then(|| Timeout::new(PAUSE_MS, prepare))
        });
    }

    pub fn open_latest(self) {
        if !Keeper::latest().is_some_and(|id| self.open_saved(&id)) {
            let first = &gallery::EXAMPLES[0];
            self.open(Project::new(first.title, first.files()), None);
        }
    }

    pub fn open_saved(self, id: &str) -> bool {
        self.keeper.flush();
        match store::load(&BrowserShelf::local(), id) {
            Ok((project, label)) => self.open(project, Some(label)),
            Err(error) => {
                self.notices.warn("open", format!("The project cannot be opened: {error}."));
                return false;
            }
        }
        true
    }

    /// Opens a project and saves it as a new one.
    pub fn open_new(self, project: Project) {
        self.open(project, None);
        self.keeper.touch();
    }

    pub fn open_example(self, id: &str) {
        self.go_to(&format!("#example={id}"));
    }

    /// Opens a link and leaves it in the address bar, so that a reload brings it back.
    fn go_to(self, fragment: &str) {
        if self.open_link(fragment) {
            browser::replace_fragment(fragment);
        }
    }

    /// Whether a problem has been opened. It is not saved until it is changed. A lesson is left
    /// to the course, which opens it in a moment.
    pub fn open_link(self, address: &str) -> bool {
        let link = Link::parse(address);
        if link.as_ref().is_ok_and(Link::is_lesson) {
            self.lesson.set(link.ok());
            return false;
        }
        let shared = match link.and_then(Link::into_shared) {
            Ok(shared) => shared,
            Err(LinkError::Empty) if address.len() <= 1 => return false,
            Err(error) => {
                self.notices.warn("open", format!("This link cannot be opened: {error}."));
                return false;
            }
        };
        if shared.submission.is_some() {
            let text = "This is a student's submission, as it stood when it was handed in. \
                        To mark it, give the link or its file to `almanac grade`.";
            self.notices.warn("open", text);
        }
        self.open_shared(shared);
        true
    }

    pub fn open_shared(self, shared: Shared) {
        self.open(shared.project(), None);
        self.workspace.view.set(shared.view);
        if let Some(bookmark) = shared.step {
            self.stepping.restore(bookmark);
        } else if let Some(plan) = shared.plan {
            self.show_kept_plan(plan, "the link's plan");
        } else if shared.solve {
            self.planner.solve();
        }
    }

    /// Shows a plan file once it is validated, unless the user has gone on to something else.
    pub fn show_kept_plan(self, plan: String, source: &'static str) {
        let planner = self.planner;
        let revision = planner.revision.get_untracked();
        spawn_local(async move {
            let answer = planner.insist(Query::ReadPlan(plan)).await;
            let reason = match answer {
                _ if planner.revision.get_untracked() != revision || planner.has_result() => return,
                Some(Answer::Solution(plan)) => return planner.show(Race::kept(*plan, source)),
                Some(Answer::Refusal(refusal)) => refusal.reason,
                Some(_) => "is for a problem that has errors.".to_owned(),
                None => "could not be checked.".to_owned(),
            };
            let text = format!("Nothing is shown, because {source} {reason}");
            self.notices.offer("plan file", text, "Search for a plan", move || planner.solve());
        });
    }

    /// The plan or the step on show, if it is about the text as it is now.
    pub async fn on_show(self) -> OnShow {
        if !self.planner.has_result() || self.planner.stale.get_untracked() {
            return OnShow::default();
        }
        match self.planner.insist(Query::Study(Ask::OnShow)).await {
            Some(Answer::Study(StudyReply::OnShow(shown))) => shown,
            _ => OnShow::default(),
        }
    }

    /// What a link to the page as it is now would carry, but for what only the worker knows.
    pub fn shared(self) -> Shared {
        Shared {
            view: self.workspace.view.get_untracked(),
            // Earlier releases do not read a link's plan.
            solve: self.planner.has_plan.get_untracked() && !self.planner.stale.get_untracked(),
            ..Shared::of(&self.workspace.project.read_untracked())
        }
    }

    /// The same, with the plan on show or the way to the step on show.
    pub async fn shared_whole(self) -> Shared {
        let mut shared = self.shared();
        if let Some((bookmark, options)) = self.stepping.bookmark().await {
            (shared.step, shared.settings.options) = (Some(bookmark), options);
        } else {
            shared.plan = self.on_show().await.plan;
        }
        shared
    }

    fn open(self, project: Project, label: Option<Label>) {
        self.keeper.turn_to(label);
        *self.openings.write() += 1;
        self.notices.dismiss("plan file");
        self.workspace.view.write().settings.clear();
        self.workspace.project.set(project);
        self.follow_files(0);
    }

    /// Shows the project's file at `position`. Showing a problem makes it the one to solve.
    pub fn show_file(self, position: usize) {
        let (shared, problem) =
            self.workspace.project.with_untracked(|p| (p.shared(), p.problem()));
        if position < shared || position == problem {
            self.workspace.editor().show(position.min(shared) as u32);
            return;
        }
        self.workspace.project.write().choose(position);
        self.follow_files(shared as u32);
        if self.keeper.safety.get_untracked() != Safety::Untouched {
            self.keeper.touch();
        }
    }

    /// Adds, removes or renames files, and shows the current problem.
    pub fn change_files(self, change: impl FnOnce(&mut Project)) {
        self.workspace.project.update(change);
        let shared = self.workspace.project.read_untracked().shared();
        self.follow_files(shared as u32);
        self.keeper.touch();
    }

    pub fn change_settings(self, change: impl FnOnce(&mut Settings)) {
        let language = || self.workspace.project.read_untracked().settings.language;
        let before = language();
        change(&mut self.workspace.project.write().settings);
        if language() != before {
            self.analyst.reopen();
        }
        self.keeper.touch();
    }

    fn follow_files(self, shown: u32) {
        let project = self.workspace.project.read_untracked();
        let files = wire::encode(&project.active_files().collect::<Vec<_>>());
        drop(project);
        self.analyst.reopen();
        self.uses.set(None);
        self.workspace.editor().set_files(&files, shown);
        self.planner.clear();
    }

    fn listen_to_window(self) {
        window_event_listener(ev::hashchange, move |event| {
            // A save may have cleared the address bar since.
            let address = event.new_url();
            self.go_to(&address[address.find('#').unwrap_or(address.len())..]);
        });
        window_event_listener(ev::storage, move |event| self.hear_other_tab(&event));
        for leaving in ["pagehide", "visibilitychange"] {
            window_event_listener_untyped(leaving, move |_| self.keeper.flush());
        }
        window_event_listener_untyped("beforeunload", move |event| {
            self.keeper.flush();
            if self.keeper.has_unsaved_work() {
                event.prevent_default();
            }
        });
    }

    fn hear_other_tab(self, event: &StorageEvent) {
        let Some(own) = self.keeper.label() else { return };
        if event.key() != Some(own.key()) {
            return;
        }
        let parse = |text: Option<String>| text.and_then(|text| Label::parse(&text));
        let (Some(old), Some(_)) = (parse(event.old_value()), parse(event.new_value())) else {
            return;
        };
        if old == own {
            let text = "Another tab has changed this project. Typing here goes on in a copy.";
            self.notices.offer("other tab", text, "Load its version", move || {
                self.open_saved(&own.id);
            });
        } else if old.saved < own.saved {
            // Both tabs saved in the same instant, each before it could see the other.
            self.keeper.fork();
        }
    }
}
