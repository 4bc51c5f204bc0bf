//! What Almanac is, and the ways to its manual.

use leptos::prelude::*;

use super::Frame;
use crate::widgets::{Icon, MenuItem, Popover};
use crate::work::Page;

const TUTORIAL: &str = "manual/tutorial.html";
const MANUAL: &str = "manual/page.html";

/// Stands where the plan will be, so it costs no room.
#[component]
pub fn Welcome() -> impl IntoView {
    view! {
        <p class="welcome">
            <strong>"Almanac is a planning IDE for ANML, PDDL and HDDL."</strong>
            " The "
            <a href=TUTORIAL target="_blank">"manual"</a>
            " opens with a ten-minute tutorial."
        </p>
    }
}

/// The same for a screen that shows one pane at a time, until the first search.
#[component]
pub fn WelcomeStrip() -> impl IntoView {
    let page = expect_context::<Page>();
    let is_over = Memo::new(move |was_over: Option<&bool>| {
        page.embedded
            || was_over == Some(&true)
            || page.planner.race.read().is_some()
            || page.planner.stepping.get()
    });
    view! {
        <p class="welcome-strip" hidden=is_over>
            "Almanac plans in ANML, PDDL and HDDL. "
            <a href=TUTORIAL target="_blank">"Manual"</a>
        </p>
    }
}

#[component]
pub fn HelpMenu() -> impl IntoView {
    let frame = expect_context::<Frame>();
    let open = |address: &str| drop(window().open_with_url_and_target(address, "_blank"));
    view! {
        <Popover id="help" label="Help" icon=Icon::Question compact=true>
            <MenuItem label="Ten-minute tutorial" action=move || open(TUTORIAL) />
            <MenuItem label="Manual" action=move || open(MANUAL) />
            <MenuItem label="Keyboard shortcuts" keys="F1" action=move || frame.shows_keys.set(true) />
        </Popover>
    }
}
