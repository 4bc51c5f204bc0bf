//! The panes, which take turns on a narrow screen.

use almanac::workbench::session::Race;
use leptos::prelude::*;

use super::Frame;
use super::code::Code;
use crate::course::{Course, LessonPanel};
use crate::preferences::Preferences;
use crate::results::Results;
use crate::stepping::StepperPane;
use crate::widgets::{Icon, Split};
use crate::work::Page;
use crate::{browser, by_hand};

/// There the steps go under the editor, so that the picture keeps the whole height.
const SHORT_SCREEN: &str = "(max-height: 50rem) and (min-width: 60rem)";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Pane {
    Lesson,
    #[default]
    Editor,
    Results,
    Steps,
}

impl Pane {
    fn name(self) -> &'static str {
        match self {
            Self::Lesson => "Lesson",
            Self::Editor => "Editor",
            Self::Results => "Results",
            Self::Steps => "Steps",
        }
    }
}

#[component]
pub fn Panes() -> impl IntoView {
    let (page, course) = (expect_context::<Page>(), expect_context::<Course>());
    let (shown, preferences) = (expect_context::<Frame>().pane, expect_context::<Preferences>());
    follow_news(page, course, shown);
    let button = move |pane: Pane| {
        let is_absent = move || match pane {
            Pane::Lesson => !course.is_open(),
            Pane::Steps => !page.planner.stepping.get(),
            Pane::Editor | Pane::Results => false,
        };
        let pressed = move || (shown.get() == pane).to_string();
        view! { <button hidden=is_absent aria-pressed=pressed on:click=move |_| shown.set(pane)>{pane.name()}</button> }
    };
    let (is_short, wish) =
        (browser::follow_media(SHORT_SCREEN), expect_context::<Frame>().maximised);
    let is_offered = move |pane: &Pane| *pane != Pane::Steps || page.planner.stepping.get();
    let maximised = move || wish.get().filter(is_offered).map(Pane::name);
    let left = move || {
        let steps = move || view! { <Show when=move || is_short.get()><StepperPane /></Show> };
        view! {
            <div class="left">
                <Split label="Height of the editor above the steps" share=RwSignal::new(26.0) stacked=true first=Code second=steps />
            </div>
        }
    };
    let side_by_side = move || {
        view! {
            <div class="panes">
                <Split label="Width of the editor" share=preferences.editor_width first=left second=Results />
            </div>
        }
    };
    view! {
        <main data-pane=move || shown.get().name() data-maximised=maximised class:beside=is_short>
            <div class="pane-switch">{[Pane::Lesson, Pane::Editor, Pane::Results, Pane::Steps].map(button)}</div>
            <div class="desk">
                <LessonPanel />
                <div class="bench">
                    <Split
                        label="Height of the views"
                        share=preferences.view_height
                        stacked=true
                        first=side_by_side
                        second=move || view! { <Show when=move || !is_short.get()><StepperPane /></Show> }
                    />
                </div>
            </div>
        </main>
    }
}

/// Gives a pane all the room, or gives that back.
#[component]
pub fn MaximiseButton(pane: Pane) -> impl IntoView {
    let maximised = expect_context::<Frame>().maximised;
    let is_on = move || maximised.get() == Some(pane);
    let label = if pane == Pane::Steps { "Maximise the steps" } else { "Maximise the view" };
    view! {
        <button
            type="button"
            class="icon-button maximise"
            aria-label=label
            title=label
            aria-pressed=move || is_on().to_string()
            on:click=move |_| maximised.set((!is_on()).then_some(pane))
        >
            {move || if is_on() { Icon::Restore } else { Icon::Maximise }.view()}
        </button>
    }
}

/// Turns to the pane where something has just happened.
fn follow_news(page: Page, course: Course, shown: RwSignal<Pane>) {
    let is_unreadable =
        Memo::new(move |_| page.planner.race.read().as_ref().map(Race::is_unreadable));
    let is_stepping = Memo::new(move |_| page.planner.stepping.get());
    Effect::new(move || {
        page.planner.searching.track();
        let now = shown.get_untracked();
        shown.set(match is_unreadable.get() {
            _ if is_stepping.get() => {
                page.stepping.frame.track();
                // Someone who is watching the views may step on without leaving them.
                let is_watching = now == Pane::Results && page.stepping.frame.read().is_some();
                if is_watching { now } else { Pane::Steps }
            }
            Some(false) => Pane::Results,
            None if now == Pane::Lesson => now,
            None if page.workspace.view.read_untracked().tab == by_hand::TAB => now,
            _ => Pane::Editor,
        });
    });
    Effect::new(move || match course.is_open() {
        true => shown.set(Pane::Lesson),
        false if shown.get_untracked() == Pane::Lesson => shown.set(Pane::Editor),
        false => {}
    });
}
