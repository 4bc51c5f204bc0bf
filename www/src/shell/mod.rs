//! The frame of the page: the toolbar, the panes and the status bar.

mod choices;
mod code;
mod findings;
mod keys;
mod menus;
mod options;
mod panes;
mod share;
mod status;
mod toolbar;
mod welcome;

use leptos::prelude::*;
use web_sys::{DragEvent, FileList, HtmlInputElement};

use self::panes::Panes;
pub use self::panes::{MaximiseButton, Pane};
pub use self::welcome::Welcome;
use crate::course::Course;
use crate::notices::NoticeBoard;
use crate::preferences::Preferences;

use crate::selection::Selection;

use crate::work::Page;

/// The hidden inputs that open the browser's file picker.
pub const FILE_PICKER: &str = "file-picker";
pub const PLAN_PICKER: &str = "plan-picker";

/// What the user has opened of the frame.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    /// The only one that a narrow screen shows.
    pane: RwSignal<Pane>,
    /// The one that has all the room of a wide screen.
    maximised: RwSignal<Option<Pane>>,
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
    page.protect_storage();
    let name = Memo::new(move |_| page.workspace.project.read().name.clone());
    Effect::new(move || document().set_title(&format!("{} · Almanac", name.get())));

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
            on:dragover=hover
            on:dragleave=move |_| dropping.set(false)
            on:drop=drop
        >
            <toolbar::Toolbar />
            <welcome::WelcomeStrip />
            <Panes />
            <status::StatusBar />
            <NoticeBoard />
            <keys::KeysDialog />
            <Picker id=FILE_PICKER multiple=true open=Page::open_files />
            <Picker id=PLAN_PICKER multiple=false open=Page::open_plan_file />
        </div>
    }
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
