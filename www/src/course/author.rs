//! Writing a lesson. The form is a script, `www/script/author`, so that only a teacher fetches it.

use almanac::workbench::homework::{Handout, Progress, Submission};
use almanac::workbench::link::{Link, Shared};
use almanac::workbench::project::store::Shelf;
use js_sys::{Array, Promise};
use leptos::html;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::future_to_promise;
use web_sys::HtmlElement;

use super::{Course, OpenLesson};
use crate::widgets::{Icon, IconButton, Outbox};
use crate::work::BrowserShelf;
use crate::{browser, results};

/// In the tab's own storage: the project whose lesson is being written.
const WRITING_KEY: &str = "almanac/writing";

#[wasm_bindgen(raw_module = "almanac-script")]
extern "C" {
    #[wasm_bindgen(catch, js_name = openAuthor)]
    async fn open_author(panel: &HtmlElement, host: Host) -> Result<(), JsValue>;
}

impl Course {
    /// Opens the form on the open project, which is saved first, since its draft goes by its id.
    pub(super) fn write(self) {
        if self.is_writing.get_untracked() {
            return self.end_trial();
        }
        self.leave();
        self.take_up_project();
    }

    /// Brings the form back after a reload.
    pub(super) fn go_on_writing(self) {
        let is_plain = location().hash().is_ok_and(|fragment| fragment.is_empty());
        let id = BrowserShelf::session().get(WRITING_KEY).filter(|_| is_plain);
        if id.is_some_and(|id| self.page.open_saved(&id)) {
            self.take_up_project();
        }
    }

    fn take_up_project(self) {
        if self.page.keeper.label().is_none() {
            self.page.keeper.touch();
            self.page.keeper.flush();
        }
        self.claim_project();
        self.set_writing(true);
    }

    pub(super) fn set_writing(self, is_writing: bool) {
        self.is_writing.set(is_writing);
        match self.page.keeper.label().filter(|_| is_writing) {
            Some(label) => drop(BrowserShelf::session().set(WRITING_KEY, &label.id)),
            None => BrowserShelf::session().remove(WRITING_KEY),
        }
    }

    /// Drops the copy that the lesson was tried on, and goes back to the author's own project.
    pub(super) fn end_trial(self) {
        let Some((project, id)) = self.open.get_untracked().and_then(|it| it.home.clone()) else {
            return;
        };
        self.page.keeper.delete();
        if !id.is_some_and(|id| self.page.open_saved(&id)) {
            self.page.open_new(project);
        }
        self.open.set(None);
        self.take_up_project();
    }
}

pub(super) fn panel(course: Course) -> AnyView {
    let form = NodeRef::<html::Div>::new();
    form.on_load(move |form| {
        spawn_local(async move {
            if open_author(&form, Host(course)).await.is_err() {
                course.page.notices.warn("lesson", "The form for a lesson could not be loaded.");
                course.leave();
            }
        });
    });
    view! {
        <aside class="lesson author" aria-label="Write a lesson">
            <header>
                <h2>"Write a lesson"</h2>
                <IconButton icon=Icon::Close label="Close the form" on:click=move |_| course.leave() />
            </header>
            <div node_ref=form></div>
        </aside>
    }
    .into_any()
}

/// What the form may ask of the page. `author/host.ts` describes each method.
#[wasm_bindgen]
pub struct Host(Course);

#[wasm_bindgen]
impl Host {
    pub fn project(&self) -> Option<String> {
        self.0.page.keeper.label().map(|label| label.id)
    }

    pub fn name(&self) -> String {
        self.0.page.workspace.project.read_untracked().name.clone()
    }

    pub fn files(&self) -> Vec<String> {
        let project = self.0.page.workspace.project.read_untracked();
        project.active_files().map(|file| file.name.clone()).collect()
    }

    pub fn tabs(&self) -> Vec<String> {
        results::tab_names()
    }

    pub fn link(&self, title: String, lesson: String) -> Result<String, String> {
        Ok(browser::address() + &Link::to(self.handout(title, lesson)?.shared()).fragment())
    }

    pub fn warning(&self, address: &str) -> Option<String> {
        Outbox::warning(address)
    }

    pub fn download(&self, name: &str, address: &str) {
        browser::download_text(name, "application/octet-stream", address);
    }

    pub fn rehearse(&self, title: String, lesson: String, page: usize) -> Result<(), String> {
        let (course, handout) = (self.0, self.handout(title, lesson)?);
        let home = Some((course.page.workspace.project.get_untracked(), self.project()));
        let progress = Progress { work: Submission::new(&handout), page, ..Progress::default() };
        course.show(OpenLesson { handout, id: None, is_kept: false, home }, progress);
        Ok(())
    }

    pub fn adopt(&self, address: String) -> Promise {
        let course = self.0;
        future_to_promise(async move {
            let link = Link::parse(&address).map_err(|error| error.to_string())?;
            let Handout { problem, text, .. } = course.load(link.content).await?;
            course.page.open_new(problem.project());
            course.take_up_project();
            Ok(Array::of2(&problem.name.into(), &text.into()).into())
        })
    }

    fn handout(&self, name: String, lesson: String) -> Result<Handout, String> {
        let problem = Shared::of(&self.0.page.workspace.project.read_untracked());
        Handout::of_link(Shared { name, lesson: Some(lesson), ..problem })
    }
}
