//! The frame of the page: the toolbar, the panes and the status bar.

mod choices;
mod code;
mod findings;
mod keys;
mod menus;
mod options;
mod share;
mod status;
mod toolbar;

use almanac::session::Race;
use leptos::prelude::*;
use web_sys::{DragEvent, FileList, HtmlInputElement};

use crate::course::{Course, LessonPanel};
use crate::notices::NoticeBoard;
use crate::preferences::Preferences;
use crate::results::Results;
use crate::selection::Selection;
use crate::stepping::StepperPane;
use crate::widgets::Split;
use crate::work::Page;

/// The hidden inputs that open the browser's file picker.
pub const FILE_PICKER: &str = "file-picker";
pub const PLAN_PICKER: &str = "plan-picker";

/// What the user has opened of the frame.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    /// On a narrow screen, the results take the editor's place.
    pub shows_results: RwSignal<bool>,
    pub shows_keys: RwSignal<bool>,
}

#[component]
pub fn App() -> impl IntoView {
    let (preferences, page, frame) = (Preferences::restore(), Page::start(), Frame::default());
    provide_context(preferences);
    provide_context(page);
    provide_context(frame);
    provide_context(page.workspace);
    provide_context(page.planner);
    provide_context(page.notices);
    provide_context(page.stepping);
    provide_context(Course::new(page));
    provide_context(Selection::new(page.workspace));
    crate::views::provide_contexts(expect_context(), page.planner);
    keys::listen(page, frame);
    follow(page, frame);

    let dropping = RwSignal::new(false);
    let hover = move |event: DragEvent| {
        if event.data_transfer().is_some_and(|data| data.types().includes(&"Files".into(), 0)) {
            event.prevent_default();
            dropping.set(true);
        }
    };
    let drop = move |event: DragEvent| {
        dropping.set(false);
        let files = event.data_transfer().and_then(|data| data.files());
        if let Some(files) = files.filter(|files| files.length() > 0) {
            event.prevent_default();
            page.open_files(&files);
        }
    };
    view! {
        <div
            class="app"
            class:embedded=page.embedded
            class:dropping=dropping
            class:stepping=page.planner.stepping
            class:shows-results=frame.shows_results
            on:dragover=hover
            on:dragleave=move |_| dropping.set(false)
            on:drop=drop
        >
            <toolbar::Toolbar />
            <main>
                <PaneSwitch />
                <div class="desk">
                    <LessonPanel />
                    <div class="bench">
                        <Split
                            label="Height of the views"
                            share=preferences.view_height
                            stacked=true
                            first=Panes
                            second=StepperPane
                        />
                    </div>
                </div>
            </main>
            <status::StatusBar />
            <NoticeBoard />
            <keys::KeysDialog />
            <Picker id=FILE_PICKER multiple=true open=Page::open_files />
            <Picker id=PLAN_PICKER multiple=false open=Page::open_plan_file />
        </div>
    }
}

/// Names the window after the project, and on a narrow screen turns to where the news is.
fn follow(page: Page, frame: Frame) {
    let name = Memo::new(move |_| page.workspace.project.read().name.clone());
    Effect::new(move || document().set_title(&format!("{} · Almanac", name.get())));
    let is_unreadable =
        Memo::new(move |_| page.planner.race.read().as_ref().map(Race::is_unreadable));
    Effect::new(move || {
        page.planner.searching.track();
        frame.shows_results.set(is_unreadable.get() == Some(false) || page.planner.stepping.get());
    });
}

#[component]
fn Panes() -> impl IntoView {
    let share = expect_context::<Preferences>().editor_width;
    view! {
        <div class="panes">
            <Split label="Width of the editor" share first=code::Code second=Results />
        </div>
    }
}

#[component]
fn PaneSwitch() -> impl IntoView {
    let shows_results = expect_context::<Frame>().shows_results;
    let button = move |label: &'static str, results: bool| {
        let pressed = move || (shows_results.get() == results).to_string();
        let press = move |_| shows_results.set(results);
        view! { <button aria-pressed=pressed on:click=press>{label}</button> }
    };
    view! { <div class="pane-switch">{button("Editor", false)} {button("Results", true)}</div> }
}

#[component]
fn Picker(id: &'static str, multiple: bool, open: fn(Page, &FileList)) -> impl IntoView {
    let page = expect_context::<Page>();
    let picked = move |event| {
        let input = event_target::<HtmlInputElement>(&event);
        input.files().inspect(|files| open(page, files));
        // Picking the same file again must count as a change.
        input.set_value("");
    };
    view! { <input id=id type="file" multiple=multiple hidden on:change=picked /> }
}
