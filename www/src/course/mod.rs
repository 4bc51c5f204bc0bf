//! The course. Its lessons are files beside the page, fetched when they are wanted.

mod panel;

use std::sync::Arc;

use almanac::SourceFile;
use almanac::workbench::course::{Heading, Lesson};
use almanac::workbench::link::Shared;
use almanac::workbench::project::store::Shelf;
use leptos::prelude::*;
use leptos::task::spawn_local;
pub use panel::LessonPanel;
use wasm_bindgen::prelude::*;

use crate::widgets::{MenuItem, Popover};
use crate::work::{BrowserShelf, Page};

/// The ids of the finished lessons, one a line.
const FINISHED_KEY: &str = "almanac/course/1";

#[wasm_bindgen(raw_module = "almanac-script")]
extern "C" {
    #[wasm_bindgen(catch, js_name = fetchLessonFile)]
    async fn fetch_lesson_file(name: &str) -> Result<JsValue, JsValue>;
}

#[derive(Clone, Copy)]
pub struct Course {
    index: RwSignal<Vec<Heading>>,
    open: RwSignal<Option<Arc<OpenLesson>>>,
    /// A lesson is being fetched, or an answer checked.
    is_busy: RwSignal<bool>,
    page: Page,
}

struct OpenLesson {
    heading: Heading,
    lesson: Lesson,
    files: Vec<SourceFile>,
}

async fn fetch(name: &str) -> Result<String, String> {
    let text = fetch_lesson_file(name).await.ok().and_then(|text| text.as_string());
    text.ok_or_else(|| format!("`{name}` could not be loaded"))
}

impl Course {
    pub fn new(page: Page) -> Self {
        Self {
            index: RwSignal::default(),
            open: RwSignal::new(None),
            is_busy: RwSignal::new(false),
            page,
        }
    }

    pub fn is_open(self) -> bool {
        self.open.read().is_some()
    }

    fn load_index(self) {
        spawn_local(async move {
            match fetch("index.json").await.and_then(|text| Heading::parse_index(&text)) {
                Ok(index) if index == *self.index.read_untracked() => {}
                Ok(index) => self.index.set(index),
                Err(cause) => self
                    .page
                    .notices
                    .warn("lesson", format!("The lessons cannot be listed: {cause}.")),
            }
        });
    }

    fn start(self, heading: Heading) {
        self.is_busy.set(true);
        spawn_local(async move {
            let loaded = load(heading).await;
            self.is_busy.set(false);
            match loaded {
                Ok(lesson) => {
                    self.reset(&lesson);
                    self.open.set(Some(Arc::new(lesson)));
                }
                Err(cause) => self
                    .page
                    .notices
                    .warn("lesson", format!("The lesson cannot be opened: {cause}.")),
            }
        });
    }

    /// Opens the lesson's problem as a project of its own, so that no work is overwritten.
    fn reset(self, open: &OpenLesson) {
        let mut shared = Shared {
            name: open.heading.title.clone(),
            files: open.files.clone(),
            ..Shared::default()
        };
        shared.settings.options = open.lesson.options.clone();
        shared.view.tab = open.lesson.pages[0].tab.clone().unwrap_or_default();
        crate::browser::replace_fragment("");
        self.page.open_shared(shared);
    }

    fn after(self, heading: &Heading) -> Option<Heading> {
        self.index
            .read_untracked()
            .iter()
            .skip_while(|other| other.id != heading.id)
            .nth(1)
            .cloned()
    }
}

async fn load(heading: Heading) -> Result<OpenLesson, String> {
    let lesson = Lesson::parse(&fetch(&format!("{}.json", heading.id)).await?)?;
    let mut files = Vec::new();
    for name in &lesson.files {
        files.push(SourceFile::new(name, fetch(name).await?));
    }
    Ok(OpenLesson { heading, lesson, files })
}

fn is_finished(id: &str) -> bool {
    BrowserShelf::local().get(FINISHED_KEY).is_some_and(|ids| ids.lines().any(|other| other == id))
}

fn note_finished(id: &str) {
    if !is_finished(id) {
        let shelf = BrowserShelf::local();
        let ids = shelf.get(FINISHED_KEY).unwrap_or_default();
        // Where storage is refused, only the tick in the menu is lost.
        let _ = shelf.set(FINISHED_KEY, &format!("{ids}{id}\n"));
    }
}

#[component]
pub fn LessonsMenu() -> impl IntoView {
    let course = expect_context::<Course>();
    let item = move |(heading, number): (Heading, u32)| {
        let tick = if is_finished(&heading.id) { " ✓" } else { "" };
        let (label, detail) =
            (format!("{number}. {}{tick}", heading.title), heading.summary.clone());
        view! { <MenuItem label detail action=move || course.start(heading.clone()) /> }
    };
    view! {
        <Popover id="lessons" label="Lessons">
            {course.load_index()}
            {move || course.index.get().into_iter().zip(1..).map(item).collect_view()}
        </Popover>
    }
}
