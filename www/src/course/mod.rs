//! Lessons: those of the course, which are files beside the page, and those that come in links.

mod author;
mod hand_in;
mod keeping;
mod menu;
mod panel;
mod question;

use std::sync::Arc;

use almanac::SourceFile;
use almanac::workbench::course::{Heading, Lesson};
use almanac::workbench::homework::{Handout, Progress, Submission};
use almanac::workbench::link::{Content, Link, LinkError, Shared};
use almanac::workbench::project::{Project, store};
use leptos::prelude::*;
use leptos::task::spawn_local;
pub use menu::LessonsMenu;
pub use panel::LessonPanel;
use wasm_bindgen::prelude::*;

use crate::browser;
use crate::work::{BrowserShelf, Page};

#[wasm_bindgen(raw_module = "almanac-script")]
extern "C" {
    #[wasm_bindgen(catch, js_name = fetchLessonFile)]
    async fn fetch_lesson_file(name: &str) -> Result<JsValue, JsValue>;
}

#[derive(Clone, Copy)]
pub struct Course {
    index: RwSignal<Vec<Heading>>,
    open: RwSignal<Option<Arc<OpenLesson>>>,
    /// In the open lesson.
    progress: RwSignal<Progress>,
    /// A lesson is being written. While it is tried, it is also the open one.
    is_writing: RwSignal<bool>,
    /// A lesson is being fetched, or an answer checked.
    is_busy: RwSignal<bool>,
    /// Which of the page's openings was the course's own. Any later one leaves the lesson.
    opening: StoredValue<u32>,
    page: Page,
}

#[derive(Clone)]
struct OpenLesson {
    handout: Handout,
    /// Its name in the course, if it is part of that.
    id: Option<String>,
    /// The progress is stored.
    is_kept: bool,
    /// While its author tries it: the project to go back to, and its id if it is saved.
    home: Option<(Project, Option<String>)>,
}

async fn fetch(name: &str) -> Result<String, String> {
    let text = fetch_lesson_file(name).await.ok().and_then(|text| text.as_string());
    text.ok_or_else(|| format!("`{name}` could not be loaded"))
}

impl Course {
    pub fn new(page: Page) -> Self {
        let course = Self {
            index: RwSignal::default(),
            open: RwSignal::new(None),
            progress: RwSignal::default(),
            is_writing: RwSignal::new(false),
            is_busy: RwSignal::new(false),
            opening: StoredValue::new(0),
            page,
        };
        course.go_on_writing();
        course.keep_up();
        Effect::new(move || {
            page.lesson.track();
            if let Some(link) = page.lesson.write_untracked().take() {
                course.start(link);
            }
        });
        Effect::new(move || {
            page.openings.track();
            if !course.has_project() && untrack(|| course.is_open()) {
                course.leave();
            }
        });
        course
    }

    pub fn is_open(self) -> bool {
        self.open.read().is_some() || self.is_writing.get()
    }

    /// Whether the open project is the one that the lesson is about.
    fn has_project(self) -> bool {
        self.opening.get_value() == self.page.openings.get_untracked()
    }

    fn claim_project(self) {
        self.opening.set_value(self.page.openings.get_untracked());
    }

    /// Closes the lesson, whose progress stays stored, or the form.
    fn leave(self) {
        self.open.set(None);
        self.set_writing(false);
        if location().hash().is_ok_and(|fragment| fragment.starts_with("#lesson=")) {
            browser::replace_fragment("");
        }
    }

    async fn load_index(self) -> Result<Vec<Heading>, String> {
        let index = Heading::parse_index(&fetch("index.json").await?)?;
        if index != *self.index.read_untracked() {
            self.index.set(index.clone());
        }
        Ok(index)
    }

    async fn load(self, content: Content) -> Result<Handout, String> {
        let id = match content {
            Content::Lesson { id } => id,
            Content::Problem(shared) => return Handout::of_link(*shared),
            Content::Example { .. } => return Handout::of_link(Shared::default()),
        };
        let heading = self.load_index().await?.into_iter().find(|heading| heading.id == id);
        let heading = heading.ok_or_else(|| LinkError::UnknownLesson(id.clone()).to_string())?;
        let (text, mut files) = (fetch(&format!("{id}.json")).await?, Vec::new());
        for name in Lesson::parse(&text)?.files {
            files.push(SourceFile::new(&name, fetch(&name).await?));
        }
        Handout::of_file(heading.title, text, files)
    }

    fn start(self, link: Link) {
        self.is_busy.set(true);
        spawn_local(async move {
            let fragment = link.fragment();
            let id =
                if let Content::Lesson { id } = &link.content { Some(id.clone()) } else { None };
            let loaded = self.load(link.content).await;
            self.is_busy.set(false);
            match loaded {
                Ok(handout) => self.resume(handout, id, fragment),
                Err(cause) => {
                    let text = format!("The lesson cannot be opened: {cause}.");
                    self.page.notices.warn("lesson", text);
                    // The page has started for this lesson, with nothing else to show.
                    if *self.page.workspace.project.read_untracked() == Project::blank() {
                        self.page.open_latest();
                    }
                }
            }
        });
    }

    fn start_by_name(self, id: String) {
        self.start(Link { content: Content::Lesson { id }, embed: self.page.embedded });
    }

    /// Opens a lesson where it was left.
    fn resume(self, handout: Handout, id: Option<String>, link: String) {
        let fresh = Progress { work: Submission::new(&handout), link, ..Progress::default() };
        let stored = if self.page.embedded { Err(()) } else { self.recall(&fresh) };
        let is_kept = stored.is_ok();
        let progress =
            Progress { link: fresh.link.clone(), ..stored.ok().flatten().unwrap_or(fresh) };
        self.show(OpenLesson { handout, id, is_kept, home: None }, progress);
    }

    fn show(self, lesson: OpenLesson, mut progress: Progress) {
        let (page, handout) = (self.page, &lesson.handout);
        progress.page = progress.page.min(handout.pages.len());
        page.keeper.flush();
        let saved = store::list(&BrowserShelf::local());
        let is_saved = |id: &String| saved.iter().any(|label| label.id == *id);
        if !progress.project.as_ref().is_some_and(|id| is_saved(id) && page.open_saved(id)) {
            if progress.project.take().is_some() {
                progress.shown = Default::default();
            }
            self.open_model(handout, &progress);
        }
        self.claim_project();
        let tab = handout.pages.iter().take(progress.page + 1).rev().find_map(|it| it.tab.clone());
        page.workspace.view.write().tab = tab.unwrap_or_default();
        if let Some(control) = progress.shown.control() {
            page.stepping.begin();
            page.stepping.steer(control);
        } else if let Some(plan) = progress.shown.plan.clone() {
            page.show_kept_plan(plan, "the plan that you had");
        }
        if lesson.home.is_none() {
            self.set_writing(false);
            // A reload then brings the lesson back.
            browser::replace_fragment(&progress.link);
        }
        self.progress.set(progress);
        self.open.set(Some(Arc::new(lesson)));
        self.save();
    }

    /// Opens the model that the page on show starts from, as a project of its own, so that no
    /// work is overwritten.
    fn open_model(self, handout: &Handout, progress: &Progress) {
        let latest = handout.models(&progress.work.pages[..progress.page]).next();
        let mut shared = handout.problem.clone();
        shared.files = latest.unwrap_or_default().to_vec();
        shared.view.tab.clone_from(&self.page.workspace.view.read_untracked().tab);
        self.page.open_shared(shared);
        self.claim_project();
    }

    /// The id of the lesson that follows in the course.
    fn after(self, lesson: &OpenLesson) -> Option<String> {
        let (index, id) = (self.index.read_untracked(), lesson.id.as_ref()?);
        index.iter().skip_while(|other| other.id != *id).nth(1).map(|next| next.id.clone())
    }
}
